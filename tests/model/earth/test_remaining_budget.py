"""The assessed remaining budgets, the IPCC's formula, and the years of a path to net zero."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from model.earth.assessments import remaining_budgets
from model.earth.drivers import default_members
from model.earth.remaining_budget import NON_CO2_CUTS, drivers_to_net_zero, net_zero_rows, peak_warming
from model.earth.system import run
from tests.support.earth import small_drivers, small_land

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
    tcre_k = norm(1.65, 0.65).ppf(np.linspace(0.0005, 0.9995, 1000))
    rows = remaining_budgets([2026], FORTY_A_YEAR, tcre_k).query("limit_k == 2")
    assert rows["gtco2"].tolist() == pytest.approx([1800, 1313, 1047, 856, 689], rel=0.03)
    assert rows["non_co2_warming_k"].iloc[0] == pytest.approx(0.20, abs=0.01)


def test_the_columns_give_the_estimate():
    rows = remaining_budgets([2020, 2028], FORTY_A_YEAR, np.linspace(1, 2, 101))
    formula = (
        "(limit_k - human_warming_k - non_co2_warming_k - after_net_zero_k) / tcre_k * 3664 - emitted_gtco2"
    )
    np.testing.assert_allclose(rows["gtco2"], rows.eval(formula))
    np.testing.assert_allclose(rows["tcre_k"], 1 + rows["probability"])
    assert medians(rows).loc[2028, "emitted_gtco2"] == 213 + 80


def test_the_constants_are_those_of_the_igccs_file(real_data):
    theirs = pd.read_csv(real_data / "reference/igcc/remaining_budget_from_2025.csv").round(2)
    theirs = theirs.set_index("dT_targets").loc[[1.5, 1.7, 2.0], ["0.17", "0.33", "0.5", "0.66", "0.83"]]
    ours = remaining_budgets([2025], FORTY_A_YEAR)["assessed_gtco2"]
    np.testing.assert_allclose(ours, theirs.to_numpy().ravel(), atol=0.5)


@pytest.mark.slow
def test_a_path_meets_its_limit_and_says_when_it_ends_and_peaks():
    members, land, scenario = default_members(), small_land(), small_drivers(2150)
    scenarios = {name: scenario for by_limit in NON_CO2_CUTS.values() for name in by_limit.values()}
    peaks = dict.fromkeys(scenarios, peak_warming(members, land, scenario, 2021))
    rows = net_zero_rows(members, land, scenarios, 2021, peaks)
    row = rows.query("limit_k == 2 and probability == 0.5 and non_co2_cuts == 'deep'").iloc[0]
    # A triangle that starts at 2020's 11.5 GtC.
    assert row["net_zero_year"] == 2021 + np.ceil(2 * row["gtco2"] / 3.664 / 11.5)
    path = drivers_to_net_zero(scenario, 2021, row["gtco2"])
    warming_k = pd.Series(run(members, land, path, variables=["temperature"])["temperature"][0], path.years)
    assert (warming_k.idxmax(), warming_k.max()) == (row["peak_year"], pytest.approx(2, abs=0.02))
