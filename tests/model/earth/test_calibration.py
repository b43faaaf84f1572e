import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from model.earth.calibration import _systematic, inclusion_chances
from model.earth.completion import continued, mixed, nearest_mix
from model.earth.drivers import Drivers
from model.earth.projections import outcomes, outcomes_frame
from model.earth.references import Reference


def test_a_wide_pool_is_thinned_to_the_wanted_distribution_with_no_repeats():
    values = norm.ppf((np.arange(4000) + 0.5) / 4000, 0.3, 1.6)
    chances = inclusion_chances({"x": values}, {"x": Reference.normal(0, 1, "")}, 1000)
    chosen = _systematic(chances, np.arange(4000), np.random.default_rng(1))
    assert len(set(chosen)) == 1000
    assert np.percentile(values[chosen], [5, 50, 95]) == pytest.approx([-1.645, 0, 1.645], abs=0.03)


def test_a_pool_that_can_barely_meet_its_target_still_fills_every_place():
    values = np.r_[norm.ppf((np.arange(990) + 0.5) / 990), np.full(1510, 9.0)]
    wanted = {"x": Reference.normal(0, 1, ""), "y": Reference.normal(1, 0.5, "")}
    assert inclusion_chances({"x": values, "y": -values}, wanted, 1000).sum() == pytest.approx(1000)


def test_outcomes_of_a_tent_that_peaks_in_2060():
    years = np.arange(1850, 2301)
    tent = np.interp(years, [1850, 1960, 2060, 2100, 2300], [0, 0, 1, 0.9, 5])
    rows = outcomes_frame(outcomes("tent", np.outer([1.2, 1.4, 1.8, 1.9, 2.4], tent))).set_index("limit_k")
    assert rows["chance_below"].tolist() == [0.4, 0.8]
    assert rows["crossing_year"][1.5] == 2044  # 1.5 / 1.8 of the century after 1960
    assert pd.isna(rows["crossing_year"][2.0])
    assert rows.loc[1.5, ["peak_p50_k", "peak_year", "last_year"]].tolist() == [1.8, 2060, 2100]


@pytest.mark.parametrize(
    ("gtc", "wanted"),
    [(2.5, {"ssp119": 0.25, "ssp126": 0.75}), (-5, {"ssp119": 1}), (10, {"ssp245": 1}), (30, {"ssp245": 1})],
)
def test_the_filling_lies_between_the_ssps_as_the_co2_does(gtc, wanted):
    history = Drivers.of_co2(np.full(21, 10.0), 2000)
    ssps = {
        name: Drivers.of_co2(np.r_[np.full(21, 10.0), np.full(80, level)], 2000)
        for name, level in (("ssp119", 1), ("ssp126", 3), ("ssp245", 10))
    }
    given = continued(pd.DataFrame({"co2": gtc}, index=[2021, 2100]), history, fade_gap=False)
    mix = nearest_mix(given, history, ssps)
    assert mix == wanted
    assert mixed(ssps, mix).emissions[-1, 0] == np.clip(gtc, 1, 10)
