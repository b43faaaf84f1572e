"""The assessed remaining budgets, and the IPCC's formula."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from model.earth.assessments import ASSESSMENTS, PROBABILITIES, remaining_budgets

FORTY_A_YEAR = pd.Series(40.0, index=range(2015, 2031))


def medians(rows, limit_k=1.5):
    return rows[(rows["limit_k"] == limit_k) & (rows["probability"] == 0.5)].set_index("start_year")


def test_each_year_counts_down_from_the_newest_assessment_that_has_started():
    rows = medians(remaining_budgets([2019, 2020, 2022, 2025, 2026, 2028, 2030], FORTY_A_YEAR))
    assert rows["assessed_gtco2"].to_dict() == {
        2020: 500,
        2022: 420,
        2025: 127,
        2026: 134,
        2028: 54,
        2030: -26,
    }
    assert rows["assessment"][[2022, 2025, 2028]].tolist() == ["IPCC AR6", "IGCC 2024", "IGCC 2025"]
    assert rows["assessed_years"][[2028, 2030]].tolist() == [1.35, 0]
    assert rows.loc[2028, "ipcc_gtco2"] == 180


def test_a_year_after_unknown_emissions_has_no_row():
    rows = medians(remaining_budgets([2026, 2027, 2028], FORTY_A_YEAR.drop(2027).drop(2022)))
    assert rows.index.tolist() == [2026, 2027]
    assert rows["ipcc_gtco2"].isna().all()


def test_the_formula_with_the_ipccs_own_tcre_gives_the_assessed_chances():
    # AR6: normal, and likely (one sigma) between 1.0 and 2.3 K. Only the medians fix our terms.
    # The assessment also draws the strength of its feedbacks, which moves its outer chances a little.
    repeated = ASSESSMENTS[2].repeated_gtco2(2.0, norm(1.65, 0.65).ppf(PROBABILITIES))
    assert repeated.tolist() == pytest.approx([1800, 1313, 1047, 856, 689], rel=0.03)
    assert ASSESSMENTS[2].non_co2_warming_k(2.0) == pytest.approx(0.20, abs=0.01)


def test_the_plain_column_is_the_assessed_figure():
    rows = remaining_budgets([2026, 2028], FORTY_A_YEAR)
    assert rows.query("limit_k == 1.5 and probability == 0.83")["gtco2"].tolist() == [34, 34 - 80]
    assert rows["gtco2"].equals(rows["assessed_gtco2"])
    assert medians(rows).loc[2028, "emitted_gtco2"] == 213 + 80


def test_the_constants_are_those_of_the_igccs_file(real_data):
    theirs = pd.read_csv(real_data / "reference/igcc/remaining_budget_from_2025.csv").round(2)
    theirs = theirs.set_index("dT_targets").loc[[1.5, 1.7, 2.0], ["0.17", "0.33", "0.5", "0.66", "0.83"]]
    ours = remaining_budgets([2025], FORTY_A_YEAR)["assessed_gtco2"]
    np.testing.assert_allclose(ours, theirs.to_numpy().ravel(), atol=0.5)
