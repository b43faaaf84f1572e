import numpy as np
import pandas as pd
import pytest

from model.earth.co_emissions import TABLE_2, extend, ratio_with_range, spread_between_countries, world_ratio

YEARS = np.arange(1750, 2301)
OBSERVED = np.arange(1970, 2020)


def test_the_constant_rule_holds_six_year_averages():
    extended = extend(pd.Series(OBSERVED * 1.0, OBSERVED), YEARS, "constant")
    assert extended[[1750, 1969, 1970, 2019, 2020, 2300]].tolist() == [
        1972.5,
        1972.5,
        1970,
        2019,
        2016.5,
        2016.5,
    ]


@pytest.mark.parametrize(("first", "final"), [(10, 2), (1, 3)])
def test_the_sigmoid_rule_recovers_a_logistic_curve(first, final):
    true = pd.Series(first + (final - first) / (1 + np.exp(-(YEARS - 2005) / 10)), YEARS)
    extended = extend(true[OBSERVED], YEARS, "sigmoid")
    assert extended.loc[2020:].to_numpy() == pytest.approx(true.loc[2020:].to_numpy(), rel=0.03)


def test_a_steady_fall_levels_off_above_zero_without_a_jump():
    extended = extend(pd.Series(np.linspace(10, 1, 50), OBSERVED), YEARS, "sigmoid")
    assert 0.8 < extended[2020] < 1
    assert extended[2300] == pytest.approx(0.25, abs=1e-3)


def test_a_ratio_starts_when_the_fuel_comes_into_use():
    ratio = world_ratio(pd.Series([1.0, 1, 2, 9]), pd.Series([0.0, 1, 1000]))
    assert ratio.to_dict() == {2: 2.0}


def test_the_spread_is_weighted_by_co2():
    co2 = pd.DataFrame([[49.5, 49.5, 1.0, 0.0]], index=[2000])
    emitted = co2 * [1, 3, 102, 0]
    assert spread_between_countries(emitted, co2)[2000] == pytest.approx((3 - 1) / 3)


def test_table_2_holds_in_its_years_and_the_width_follows_the_spread():
    spread = pd.Series(np.where(OBSERVED < 2010, 1.5, 3.0), OBSERVED)
    ratio = ratio_with_range(pd.Series(2.0, OBSERVED), spread, TABLE_2["bc"], YEARS, "constant")
    assert ratio.loc[1996].tolist() == pytest.approx([2, 2 * 0.68, 2 * 2.18])
    assert ratio.loc[2100].tolist() == pytest.approx([2, 2 * 0.68**2, 2 * (1 + 2 * 1.18)])


def test_without_countries_table_2_holds_throughout():
    ratio = ratio_with_range(pd.Series(2.0, OBSERVED), None, TABLE_2["nox"], YEARS, "sigmoid")
    assert ratio.to_numpy() == pytest.approx(np.tile([2, 1.4, 2.6], (len(YEARS), 1)))
