import numpy as np
import pandas as pd
import pytest

from model.earth.extraction import (
    RECOVERABLE_EJ,
    ResourceSpentError,
    reconstructed_paths,
    supplied_paths,
    supply_curve,
)

YEARS = np.arange(1750, 2025)
HISTORY = pd.DataFrame(
    {
        "coal": 170 * np.exp(0.019 * (YEARS - 2024)),
        "conventional_oil": 185 * np.exp(0.02 * (YEARS - 2024)),
        "unconventional_oil": 0.0,
        "conventional_gas": 145 * np.exp(0.03 * (YEARS - 2024)),
        "unconventional_gas": 0.0,
    },
    index=YEARS,
)


def test_a_logistic_history_is_continued_exactly():
    extraction = np.diff(1000 / (1 + np.exp(-0.1 * np.arange(-400, 401))))
    assert supply_curve(extraction[:390], 1000, 410) == pytest.approx(extraction[390:], abs=1e-6)


@pytest.mark.parametrize("scenario", RECOVERABLE_EJ)
def test_every_resource_is_exhausted_by_2300_without_a_jump(scenario):
    paths = reconstructed_paths(HISTORY, RECOVERABLE_EJ[scenario])
    assert (HISTORY.sum() + paths.sum()).to_dict() == pytest.approx(RECOVERABLE_EJ[scenario], rel=1e-9)
    assert paths.index[[0, -1]].tolist() == [2025, 2300]
    assert (paths.iloc[0] - HISTORY.iloc[-1]).abs().max() < 5
    assert paths.min(axis=None) >= 0


def test_the_resources_sum_to_the_totals_in_the_abstract_of_mohr_et_al():
    totals = [sum(resources.values()) for resources in RECOVERABLE_EJ.values()]
    assert totals == pytest.approx([48_400, 75_700, 121_500], rel=0.006)


def test_a_resource_that_history_has_spent_is_refused():
    with pytest.raises(ResourceSpentError):
        supply_curve(np.full(100, 10.0), 1005, 50)


def test_supplied_values_are_kept_and_joined_by_straight_lines():
    given = pd.DataFrame({"coal": {2034: 70.0, 2044: 0.0}, "conventional_oil": {2020: 50.0, 2030: 0.0}})
    paths = supplied_paths(HISTORY, given)
    assert paths.loc[[2029, 2034, 2039, 2300], "coal"].tolist() == pytest.approx([120, 70, 35, 0])
    assert paths.loc[2025, "conventional_oil"] == pytest.approx(25)
    assert paths["unconventional_gas"].sum() == 0
