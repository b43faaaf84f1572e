"""Twelve-month fossil emissions of each area: monthly indicators, fitted to yearly totals.

This is Denton's proportional first-difference method, applied to twelve-month totals. The result
equals the yearly total in each December, and between Decembers its ratio to the indicator's twelve-month
total changes as little as it can. Each change is weighted by how far that month's indicator is trusted.
Where no yearly total is known yet, the months simply add up.

An indicator enters only through the growth of its twelve-month total from one month to the next. Its level
and its single months cannot be worked back from the result, so it may be one that we cannot redistribute.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from model.budget.assembly import FOSSIL_SHARE
from model.nowcast.backtest import SCORED_YEARS
from model.nowcast.growth import REVISION_SIGMA_PCT
from model.nowcast.months import between_decembers, level_sigma, months_from, of_own_year, status_of
from model.nowcast.sectors import OIL, POWER, STATISTICS, WHOLE_ECONOMY, Signals
from schemas.table import WORLD

# The 1σ error of one month's change in a twelve-month total, as a share of the total. See the methods page.
STATISTICS_SIGMA = 0.002
CARBON_MONITOR_SIGMA = 0.003
UNINFORMED_SIGMA = 0.0074
UNINFORMED = "interpolated"
_SECTOR_SIGMA = 0.003
_DRIFT_YEARS = 3


@dataclass(frozen=True, eq=False)
class Indicator:
    """A monthly series that stands for all of an area's emissions."""

    name: str
    amounts: pd.Series  # by month number, in any unit, or a frame of several areas. It may have gaps
    sigma: float = STATISTICS_SIGMA

    def totals(self) -> pd.Series:
        """Add up each twelve months that have no gap."""
        months = months_from(self.amounts.index.min(), self.amounts.index.max())
        return self.amounts.reindex(months).rolling(12).sum().where(lambda total: total > 0)

    def steps(self) -> pd.Series:
        """Give each month's change in the logarithm of the twelve-month total."""
        return np.log(self.totals()).diff()


@dataclass(frozen=True, eq=False)
class MonthlyEvidence:
    """What is known of one area's months, beside its yearly totals."""

    indicators: Sequence[Indicator] = ()  # the best first
    signals: Signals = field(default_factory=Signals)
    # growth_pct and sigma_pct of the years after the inventory, as expected before their months.
    expected: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=["growth_pct", "sigma_pct"]))
    # From this year on the months run free: no yearly figure holds their sum.
    first_free_year: int = 9999
    # How many times as large as a region's its monthly errors are.
    roughness: float = 1.0


def roughness_of(record: pd.Series) -> float:
    """Compare a country's months with a region's, taking a year's swing as the sum of twelve at random."""
    return float(np.fmax(1, np.log(record).diff().tail(SCORED_YEARS).std() / 12**0.5 / UNINFORMED_SIGMA))


def benchmarked(yearly: pd.Series, evidence: MonthlyEvidence, last_recorded_year: int) -> pd.DataFrame:
    """Find the twelve-month total for every month of every year of `yearly` but its first.

    The result has `total`, the name of the month's `indicator`, its `measured` and `unknown` shares, and
    `timing_sigma`: the error, as a share of the total, that remains if `yearly` is exact.
    """
    growth = np.log(yearly.astype(float)).diff().iloc[1:]
    months = months_from(12 * growth.index[0], 12 * growth.index[-1] + 11)
    steps = _steps(growth, evidence, last_recorded_year, months)
    # One row a year. What the steps miss of the year's growth goes mostly to the least certain months.
    risen = steps.pop("step").reshape(-1, 12).cumsum(axis=1)
    variance = (steps.pop("sigma").reshape(-1, 12) ** 2).cumsum(axis=1)
    share = variance / variance[:, -1:]
    still_to_rise = (growth.to_numpy()[:, None] - risen[:, -1:]) * (1 - share) + risen[:, -1:] - risen
    totals = np.vstack(
        [np.full(12, yearly.iloc[0]), yearly.to_numpy(float)[1:, None] * np.exp(-still_to_rise)]
    )
    for row in np.flatnonzero(growth.index >= evidence.first_free_year):
        totals[row + 1] = totals[row, -1] * np.exp(risen[row])
    columns = {
        "total": totals[1:].ravel(),
        "timing_sigma": evidence.roughness * np.sqrt(variance * (1 - share)).ravel(),
    }
    return pd.DataFrame(columns | steps, months)


def _steps(
    growth: pd.Series, evidence: MonthlyEvidence, last_recorded_year: int, months: pd.Index
) -> dict[str, np.ndarray]:
    """Find each month's change in the logarithm of the total.

    Each kind of evidence overrides those before it: even growth, an estimate such as Carbon Monitor's, power
    and oil for their shares, and statistics of the whole economy.
    """
    even = np.log1p(evidence.expected["growth_pct"].astype(float) / 100).reindex(growth.index).fillna(growth)
    step, sigma = np.repeat(even.to_numpy() / 12, 12), np.full(len(months), UNINFORMED_SIGMA)
    name = np.full(len(months), UNINFORMED, object)

    def signal(which: str) -> list[np.ndarray]:
        return [grid.ravel() for grid in evidence.signals.grids(which, growth.index)]

    def follow(indicator: Indicator) -> np.ndarray:
        own = _steps_without_drift(indicator, growth.loc[:last_recorded_year], months).to_numpy()
        # After the inventory a measurement stands as it is, and an estimate that runs low is not used.
        as_given = indicator.steps().reindex(months) if indicator.name in WHOLE_ECONOMY else np.nan
        own = np.where(months // 12 > last_recorded_year, as_given, own)
        known = np.isfinite(own)
        step[known], sigma[known], name[known] = own[known], indicator.sigma, indicator.name
        return np.asarray(known)

    for indicator in (one for one in reversed(evidence.indicators) if one.name not in WHOLE_ECONOMY):
        follow(indicator)
    (power, power_share), (oil, oil_share) = signal(POWER), signal(OIL)
    left = 1 - power_share - oil_share
    step[:], sigma[:] = power + oil + left * step, np.hypot(left * sigma, (1 - left) * _SECTOR_SIGMA)
    name[oil_share > 0] = OIL
    name[power_share > 0] = POWER
    name[oil_share * power_share > 0] = "power_and_oil"
    # Oil use is an agency's estimate: not measured, and taken to tell half of what a statistic would.
    measured, unknown = power_share, left + oil_share / 2
    for indicator in (one for one in reversed(evidence.indicators) if one.name in WHOLE_ECONOMY):
        known, share = follow(indicator), signal(STATISTICS)[1]
        unknown[known] = 0.0
        measured[known] = np.where(share > 0, share, 1.0)[known] * (indicator.name == STATISTICS)
    return {"step": step, "sigma": sigma, "indicator": name, "measured": measured, "unknown": unknown}


def _steps_without_drift(indicator: Indicator, recorded_growth: pd.Series, months: pd.Index) -> pd.Series:
    """Take off what the indicator gained on the record in the years before, or it would bend a part year."""
    steps = indicator.steps().reindex(months)
    gained = (steps.groupby(months // 12).sum(min_count=12) - recorded_growth).dropna()
    years = pd.RangeIndex(months[0] // 12, months[-1] // 12 + 1)
    drift = gained.rolling(_DRIFT_YEARS, min_periods=1).mean().reindex(years).ffill().shift().fillna(0.0)
    return steps - np.repeat(drift.to_numpy() / 12, 12)


INVENTORY = "inventory"
_SUMMED = "sum_of_regions"
# Le Quéré et al. (2016, Sect. 2.1.1) give 10 % for China, and a few per cent where statistics are good.
# We take the world's 5 % for the latter, and China's figure for India and the rest.
_GOOD_STATISTICS, _OTHERS_SHARE = (WORLD, "USA", "EU27"), 0.10


def inventory_share(code: str) -> float:
    """Give the 1σ uncertainty of an area's inventory, as a share of its emissions."""
    return FOSSIL_SHARE if code in _GOOD_STATISTICS else _OTHERS_SHARE


def twelve_month_fossil(
    yearly: Mapping[str, pd.DataFrame], evidence: Mapping[str, MonthlyEvidence]
) -> dict[str, pd.DataFrame]:
    """Find gtc and growth_pct with their errors, method, status and measured share, by month and code.

    Each frame of `yearly` comes from `continued`. If it holds the world, any other codes sum to that.
    """
    amounts = {code: _amounts(own, evidence[code]) for code, own in yearly.items()}
    if WORLD in amounts and (regions := [own for code, own in amounts.items() if code != WORLD]):
        summed = pd.DataFrame(sum(region.drop(columns="indicator") for region in regions)).dropna()
        amounts[WORLD] = summed.assign(indicator=_SUMMED).combine_first(amounts[WORLD])
    return {code: _described(own, yearly[code], evidence[code]) for code, own in amounts.items()}


def _amounts(yearly: pd.DataFrame, evidence: MonthlyEvidence) -> pd.DataFrame:
    """Give the benchmarked totals and their shares in GtC, so that regions can be added up."""
    fitted = benchmarked(yearly["gtc"], evidence, yearly.index[yearly["basis"] == INVENTORY].max())
    shares = {"timing_gtc": "timing_sigma", "measured_gtc": "measured", "unknown_gtc": "unknown"}
    columns = {name: fitted["total"] * fitted[share] for name, share in shares.items()}
    return pd.DataFrame({"gtc": fitted["total"], **columns, "indicator": fitted["indicator"]})


def _described(amounts: pd.DataFrame, yearly: pd.DataFrame, evidence: MonthlyEvidence) -> pd.DataFrame:
    months, names, gtc = amounts.index, amounts["indicator"], amounts["gtc"]
    basis = of_own_year(yearly["basis"], months)
    method = basis + "_" + names.where(names.isin([UNINFORMED, _SUMMED]), "shaped_by_" + names)
    # The inventory's own error shifts both years alike. A projection's builds up from year to year.
    timing = (amounts["timing_gtc"] / gtc) ** 2
    ahead = ((between_decembers(yearly["forecast_sigma_gtc"], months) / gtc) ** 2).diff(12).clip(lower=0)
    if len(evidence.expected):
        is_expected = pd.Series(months // 12, months).isin(evidence.expected.index)
        variance = _growth_variance(amounts["unknown_gtc"] / gtc, yearly, evidence)
        ahead = variance.rolling(12, min_periods=1).sum().where(is_expected, ahead)
        timing = timing.mask(is_expected, 0.0)  # their errors are counted month by month
        method = method.mask(is_expected, "extended_by_" + names.replace(UNINFORMED, "expected_growth"))
    measured = amounts["measured_gtc"] / gtc
    return pd.DataFrame(
        {
            "gtc": gtc,
            "sigma_gtc": np.hypot(level_sigma(yearly, months), amounts["timing_gtc"]),
            "growth_pct": 100 * (gtc / gtc.shift(12) - 1),
            "sigma_growth_pct": 100 * np.sqrt(timing + timing.shift(12) + ahead),
            "method": method,
            "status": status_of(yearly, months),
            "measured_share": (measured.rolling(12, min_periods=1).sum() / 12).clip(0, 1).round(12),
            "last_measured_month": pd.Series(months, months).where(measured > 0).ffill(),
        }
    )


def _growth_variance(unknown: pd.Series, yearly: pd.DataFrame, evidence: MonthlyEvidence) -> pd.Series:
    """Find what each month after the inventory adds to the variance of twelve months' growth."""
    months = unknown.index
    expected = of_own_year(evidence.expected["sigma_pct"].astype(float), months)
    measured = np.minimum(expected, evidence.roughness * REVISION_SIGMA_PCT)
    variance = (unknown * expected**2 + (1 - unknown) * measured**2) / 12
    # The months of a year that has ended share its projection's range, so that the two agree.
    ended = yearly.reindex(columns=["sigma_growth_pct"]).loc[
        : evidence.first_free_year - 1, "sigma_growth_pct"
    ]
    scale = of_own_year(ended.astype(float), months) ** 2 / variance.groupby(months // 12).transform("sum")
    return (variance * scale.fillna(1.0)).fillna(0.0) / 100**2
