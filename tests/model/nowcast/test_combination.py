import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize_scalar

from model.nowcast.growth import learnt_weight

YEARS = pd.RangeIndex(1980, 2021)


def errors(seed, size):
    return pd.Series(np.random.default_rng(seed).normal(0, size, len(YEARS)), YEARS)


def test_the_weight_minimises_twenty_years_of_errors_plus_the_pull_toward_a_half():
    first, second = errors(1, 2), errors(2, 1)
    a, b = first.loc[2000:2019], second.loc[2000:2019]
    noise = min((a**2).mean(), (b**2).mean())
    best = minimize_scalar(lambda w: (((1 - w) * a + w * b) ** 2).sum() / noise + 12 * (w - 0.5) ** 2)
    assert learnt_weight(first, second)[2020] == pytest.approx(best.x)


def test_weights_start_equal_and_one_year_moves_them_only_part_of_the_way():
    first, second = pd.Series([np.nan, 2, 0], range(3)), pd.Series([5.0, -1, 0], range(3))
    # Alone, that year would give 2/3. Its gap of 3 weighs 9 against the prior's 12.
    assert learnt_weight(first, second).tolist() == pytest.approx([0.5, 0.5, (9 * 2 / 3 + 12 / 2) / 21])


@pytest.mark.parametrize("lead", [1, 2])
def test_a_weight_knows_no_error_later_than_its_forecast(lead):
    first, second = errors(1, 2), errors(2, 1)
    changed = learnt_weight(first, second.mask(second.index >= 2010, 30), lead) != learnt_weight(
        first, second, lead
    )
    assert changed.idxmax() == 2010 + lead


def test_a_weight_stays_between_0_and_1_and_is_equal_where_nothing_tells_the_two_apart():
    first = errors(1, 2)
    assert learnt_weight(first, first * 0.1)[2020] == 1
    assert learnt_weight(first * 0, first * 0).eq(0.5).all()
    assert learnt_weight(first * np.nan, first).eq(0.5).all()
