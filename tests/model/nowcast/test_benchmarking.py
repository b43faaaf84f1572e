import numpy as np
import pandas as pd
import pytest

from model.nowcast.monthly_fossil import (
    STATISTICS_SIGMA,
    UNINFORMED_SIGMA,
    Indicator,
    MonthlyEvidence,
    benchmarked,
)
from model.nowcast.months import month_number, months_from
from model.nowcast.sectors import STATISTICS

MONTHS = months_from(month_number(2010, 1), month_number(2015, 12))
TRUTH = pd.Series(
    100 + 20 * np.sin(MONTHS * np.pi / 6) + np.random.default_rng(1).normal(0, 5, len(MONTHS)), MONTHS
)
YEARLY = TRUTH.groupby(MONTHS // 12).sum()
TOTALS = TRUTH.rolling(12).sum().iloc[12:]


def totals(*indicators, yearly=YEARLY, last_recorded_year=2015):
    return benchmarked(yearly, MonthlyEvidence(indicators), last_recorded_year)["total"]


def test_an_indicator_in_proportion_to_the_truth_gives_the_truth():
    assert np.allclose(totals(Indicator("share", 0.3 * TRUTH)), TOTALS, rtol=1e-12)


def test_the_result_solves_dentons_problem():
    """The least squares of the changes in log(result / indicator), solved directly, with Decembers fixed."""
    yearly = YEARLY * [1, 1.03, 0.98, 1.0, 1.05, 1.01]
    indicator = TRUTH.rolling(12).sum().dropna()
    changes = np.diff(np.eye(len(indicator)), axis=0)
    is_fixed = indicator.index % 12 == 11
    log_ratio = np.zeros(len(indicator))
    log_ratio[is_fixed] = np.log(yearly.to_numpy() / indicator[is_fixed])
    log_ratio[~is_fixed] = np.linalg.lstsq(changes[:, ~is_fixed], -changes @ log_ratio)[0]
    expected = (indicator * np.exp(log_ratio)).iloc[1:]
    assert np.allclose(totals(Indicator("x", TRUTH), yearly=yearly), expected, rtol=1e-12)


def test_without_an_indicator_growth_is_even_and_least_certain_in_june():
    fitted = benchmarked(pd.Series({2020: 100.0, 2021: 121.0}), MonthlyEvidence(), 2021)
    assert fitted.loc[month_number(2021, 6), ["total", "timing_sigma", "indicator"]].tolist() == [
        pytest.approx(110),
        pytest.approx(UNINFORMED_SIGMA * 3**0.5),  # the middle of a Brownian bridge of twelve steps
        "interpolated",
    ]
    assert fitted.iloc[-1].tolist()[:2] == [121, 0]


def test_a_projection_bends_the_months_to_come_more_than_those_seen():
    seen, april = Indicator(STATISTICS, TRUTH.loc[: month_number(2015, 4)]), month_number(2015, 4)
    low, high = (
        totals(seen, yearly=YEARLY * [1, 1, 1, 1, 1, factor], last_recorded_year=2014) for factor in (1, 1.12)
    )
    # Of the 12 % more, the eight unseen months expect two thirds. The last third is shared by variance.
    share_seen = 4 * STATISTICS_SIGMA**2 / (4 * STATISTICS_SIGMA**2 + 8 * UNINFORMED_SIGMA**2)
    assert high[april] / low[april] == pytest.approx(1.12 ** (share_seen / 3))
    assert high.loc[: april - 4].equals(low.loc[: april - 4])


def test_an_indicator_that_always_grows_too_slowly_does_not_dent_a_part_year():
    steady = pd.Series(100.0, MONTHS)
    lagging = Indicator("x", (steady * 0.97 ** (np.arange(len(MONTHS)) / 12)).loc[: month_number(2015, 8)])
    found = totals(lagging, yearly=steady.groupby(MONTHS // 12).sum())
    assert np.allclose(found, 1200)


def test_each_month_takes_the_first_indicator_that_has_its_thirteen_months():
    gapped = Indicator("first", TRUTH.drop(month_number(2013, 3)))
    names = benchmarked(YEARLY, MonthlyEvidence([gapped, Indicator("second", TRUTH)]), 2015)["indicator"]
    assert list(names.index[names == "second"]) == [*range(month_number(2013, 3), month_number(2014, 4))]
