import math

import numpy as np
import pandas as pd
import pytest

from model.budget.assembly import yearly_sigma
from model.budget.methods import method_of
from model.budget.periods import fractions, growth_pct, standard_periods, summarise_periods
from model.budget.terms import close_budget

RESIDUAL = method_of(2016)


def flat_budget(first_year=1750):
    terms = {"fossil": 10.0, "land_use": 1.0, "atmosphere": 5.0, "ocean": 2.0}
    return pd.DataFrame(terms, index=range(first_year, 2016))


def periods_of(budget, method=RESIDUAL, **options):
    budget = close_budget(budget, method)
    rows = summarise_periods(budget, yearly_sigma(budget, method), method, **options)
    return rows.set_index(["first_year", "last_year", "term"]).sort_index()


def test_standard_periods_hold_whole_decades_only():
    periods = standard_periods(1985, 2018)
    assert [period for period in periods if period[0] > 1959] == [
        (1990, 1999),
        (2000, 2009),
        (2009, 2018),
        (2018, 2018),
    ]
    assert {(1750, 2018), (1850, 2018), (1870, 2018)} <= set(periods)
    assert (2010, 2019) in standard_periods(1985, 2019)


def test_growth_is_the_slope_of_the_logarithm():
    values = pd.Series(np.exp(0.03 * np.arange(10)), index=range(2000, 2010))
    assert growth_pct(values, 2000, 2009) == pytest.approx(3.0)


def test_a_leap_day_is_not_growth():
    values = pd.Series({2015: 365.0, 2016: 366.0, 2017: 365.0 * 1.02})
    assert growth_pct(values, 2016, 2016) == pytest.approx(0.0)
    assert growth_pct(values, 2017, 2017) == pytest.approx(2.0)


@pytest.mark.parametrize("base", [0.0, -1.0, math.nan])
def test_there_is_no_growth_on_a_base_that_is_not_positive(base):
    assert math.isnan(growth_pct(pd.Series({2000: base, 2001: 1.0}), 2001, 2001))


def test_persistent_errors_add_up_and_the_atmospheres_cancel():
    decade = periods_of(flat_budget()).loc[(2000, 2009), "sigma_gtc"]
    atmosphere = math.sqrt(2) * 0.35 * 2.12 / 10
    assert decade[["fossil", "land_use", "ocean", "atmosphere"]].tolist() == pytest.approx(
        [0.5, 0.5, 0.5, atmosphere]
    )
    assert decade["land"] == pytest.approx(math.sqrt(0.75 + atmosphere**2))


def test_the_assessed_early_land_use_stands_in_only_for_a_record_that_starts_in_1850():
    budget = flat_budget()
    assert periods_of(budget).loc[(1750, 2015, "land_use"), "total_gtc"] == 266
    budget.loc[:1849, "land_use"] = np.nan
    periods = periods_of(budget)
    assert periods.loc[(1750, 2015, "land_use"), ["total_gtc", "covered_years"]].tolist() == [196, 166]
    assert periods.loc[(1750, 2015, "land"), "total_gtc"] == 3 * 266 + 196
    assert (1800, 1809, "land_use") not in periods.index


def test_a_partial_sum_is_not_published():
    periods = periods_of(flat_budget(1900)[["fossil"]])
    assert periods.loc[(1959, 2015, "fossil"), "total_gtc"] == 570
    assert periods.index.get_level_values("first_year").min() == 1900


def test_a_modelled_land_sink_takes_the_spread_of_the_models_means():
    swing = np.resize([1.0, -1.0], 57)
    models = pd.DataFrame({"a": 2 + swing, "b": 4 - swing}, index=range(1959, 2016))
    periods = periods_of(flat_budget().assign(land=3.0), method_of(2017), land_models=models)
    assert periods.loc[(2000, 2009, "land"), "sigma_gtc"] == pytest.approx(1.0)


def test_fractions_sum_to_one_and_their_errors_match_sampling():
    budget = close_budget(flat_budget(2015), RESIDUAL)
    sigma = yearly_sigma(budget, RESIDUAL)
    share, share_sigma = fractions(budget, sigma, RESIDUAL)
    assert share.sum(axis=1).item() == pytest.approx(1.0)
    drawn = np.random.default_rng(1).normal([10, 1, 5, 2], [0.5, 0.5, 0.2, 0.5], (200_000, 4)).T
    air, sea = drawn[2:] / (drawn[0] + drawn[1])
    sampled = [air.std(), sea.std(), (1 - air - sea).std()]
    assert share_sigma.loc[2015].tolist() == pytest.approx(sampled, rel=0.03)
