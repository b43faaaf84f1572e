"""Ways to forecast a year's growth in fossil emissions, in % (Le Quéré et al. 2016, Sect. 2.1.4)."""

import calendar
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from model.nowcast.backtest import SCORED_YEARS, Yearly, last_known, like, ten_year_mean
from model.nowcast.energy import REST_OF_WORLD
from model.nowcast.months import Array
from schemas.table import WORLD

# The uncertainty of the IMF's forecast for the current year (Sect. 3.3.1).
GDP_FORECAST_SIGMA_PCT = 0.5
# Monthly series are revised until they match the inventory, which flatters their backtest. This is the RMS
# revision, by edition 2025, of the last year's growth in the EU, India and the USA in 2018, 2022 and 2024.
REVISION_SIGMA_PCT = 0.6


@dataclass(frozen=True, eq=False)
class Method:
    """One way to forecast growth, with what its backtest needs."""

    name: str
    revised_inputs: tuple[str, ...]
    # Growth by year, using no inventory later than the given number of years before.
    growth_pct: Callable[[int], Yearly]
    # Takes its place in the backtest, when there is no record of its own past forecasts.
    stand_in: "Method | None" = None
    # An error that the backtest cannot see, added in quadrature.
    unseen_sigma_pct: float | Array = 0.0
    # Those of which the backtest takes the vintage of the time, in the years for which one is stored.
    dated_inputs: tuple[str, ...] = ()
    weights: str | None = None  # of a combination in the year that it projects, in words


def growth_pct_of(levels: Yearly) -> Yearly:
    """Compute growth on the year before, NaN on a base at or below zero. The index must have no gaps."""
    base = levels.shift(1)
    return 100 * (levels / base.where(base > 0) - 1)


def leap_adjusted_pct(growth_pct: float, year: int) -> float:
    """Convert yearly growth to the growth of emissions per day (Sect. 2.1.3)."""
    return (100 + growth_pct) * _days(year - 1) / _days(year) - 100


def persistence(emissions: Yearly) -> Method:
    return Method("persistence", (), growth_pct_of(emissions).shift)


def mean_growth(emissions: Yearly) -> Method:
    return Method("ten_year_mean", (), ten_year_mean(growth_pct_of(emissions)).shift)


def gdp_intensity(emissions: Yearly, gdp_growth_pct: Yearly, gdp_of_the_time_pct: Yearly | None) -> Method:
    """Forecast growth as that of GDP plus the ten-year mean change in carbon intensity (Eq. 6).

    `gdp_of_the_time_pct` holds past years' GDP growth as it was forecast then, for the backtest.
    """
    gdp = gdp_growth_pct.reindex(emissions.index)
    intensity_trend = ten_year_mean(growth_pct_of(emissions) - gdp)
    dated: tuple[str, ...] = ()
    if gdp_of_the_time_pct is not None:
        gdp, dated = gdp_of_the_time_pct.reindex(gdp.index).fillna(gdp), ("the year's GDP",)
    return Method(
        "gdp_intensity", ("GDP",), cache(lambda lead: gdp + intensity_trend.shift(lead)), dated_inputs=dated
    )


def year_to_date(monthly: Mapping[int, Yearly], months: int) -> Method:
    """Forecast growth as the change per day in the first `months`. `monthly` has the years of each month."""
    years = pd.RangeIndex(monthly[1].index.min(), monthly[1].index.max() + 1)
    so_far = like(monthly[1], np.sum([monthly[month] for month in range(1, months + 1)], axis=0))
    to_year = [_days(year) / _days(year, months) for year in years]
    growth = growth_pct_of(so_far.reindex(years).mul(to_year, axis=0))
    name = f"year_to_date_{months}_months"
    return Method(name, ("monthly emissions",), lambda _: growth, unseen_sigma_pct=REVISION_SIGMA_PCT)


def energy_statistics(growth_by_lead: Mapping[int, Yearly]) -> Method:
    """Take growth from the extension of the inventory, which gives it for each lead."""
    return Method(
        "energy_statistics",
        ("energy and cement statistics",),
        lambda lead: growth_by_lead.get(lead, growth_by_lead[1] * np.nan),
    )


def rest_of_world_gdp_growth(growth_pct: pd.DataFrame, shares: pd.DataFrame) -> pd.Series:
    """Subtract the regions' GDP growth from the world's, each weighted by its share of the year before."""
    years = growth_pct.index.union(shares.index)
    weights = shares.reindex(years).ffill().bfill().shift(1).reindex(growth_pct.index)
    regions = (growth_pct[shares.columns] * weights).sum(axis=1, skipna=False)
    return (growth_pct[WORLD] - regions) / (1 - weights.sum(axis=1)).replace(0, np.nan)


@cache
def _days(year: int, months: int = 12) -> int:
    return sum(calendar.monthrange(year, month)[1] for month in range(1, months + 1))


def regional_gdp_growth(
    gdp_ppp: pd.DataFrame, growth_pct: pd.DataFrame | None, members: Mapping[str, Sequence[str]]
) -> pd.DataFrame:
    """Compute GDP growth in %, years by regions, from two frames of years by codes.

    `gdp_ppp` gives the weights, and the growth too when `growth_pct` is None.
    """
    levels = pd.DataFrame(
        {
            code: gdp_ppp.reindex(columns=own).sum(axis=1, skipna=False)
            for code, own in {**members, WORLD: [WORLD]}.items()
        }
    ).astype(float)
    growth = (growth_pct_of(levels) if growth_pct is None else growth_pct).reindex(columns=levels.columns)
    shares = levels[list(members)].div(levels[WORLD], axis=0).dropna()
    # Without weights, the world's growth serves for the rest; the trend in intensity takes up the offset.
    weighted = len(shares) > 0 and growth.notna().any().all()
    growth[REST_OF_WORLD] = rest_of_world_gdp_growth(growth, shares) if weighted else growth[WORLD]
    return growth.dropna(axis=1, how="all")


Issue = tuple[int, int]  # year and month

# Statistics of a month come out two to three months later, so October's outlook goes with data to August.
OUTLOOK_LAG_MONTHS = 2


def months_behind_outlook(issue: Issue, year: int) -> int:
    """Count the months of `year` that an outlook stands for: 1 to 12, or 0 if it came before that year."""
    issue_year, issue_month = issue
    months = 12 * (issue_year - year) + issue_month - OUTLOOK_LAG_MONTHS
    return min(max(months, 1), 12) if issue_year >= year else 0


def outlooks_by_month(growth_pct: Mapping[Issue, pd.Series]) -> pd.DataFrame:
    """Arrange the growth that each outlook gave, as years by the months of data that it stands for.

    An outlook counts for its own year and the one before. Of two for one month, the earlier is taken.
    """
    cells: dict[int, dict[int, float]] = {}
    for issue in sorted(growth_pct):
        for year in (issue[0] - 1, issue[0]):
            growth = growth_pct[issue].get(year, np.nan)
            if np.isfinite(growth):
                cells.setdefault(year, {}).setdefault(months_behind_outlook(issue, year), growth)
    return pd.DataFrame.from_dict(cells, orient="index").sort_index().reindex(columns=range(1, 13))


MONTH_NAMES = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
# Before any year is scored, every weight from 0 to 1 is taken as equally likely.
_PRIOR_WEIGHT, _PRIOR_VARIANCE = 1 / 2, 1 / 12


def with_month(name: str, months: int) -> str:
    """Append the last month of data to a method's name, as in combined_august."""
    return f"{name}_{MONTH_NAMES[months - 1]}" if months else name


def without_month(name: str) -> str:
    stem, _, last_word = name.rpartition("_")
    return stem if last_word in MONTH_NAMES else name


def learnt_weight(first_errors: Yearly, second_errors: Yearly, lead_years: int = 1) -> pd.Series:
    """Compute each year's weight of the second forecast from the errors known `lead_years` before it.

    The weight minimises the squared error of the combination over the last scored years, and is shrunk
    toward a half: much when the years are few or the two forecasts alike, and little otherwise. Several
    areas learn one weight together, and the erratic ones count for less. The two share one index of years.
    """
    first, second = (e.to_numpy(dtype=float).reshape(len(e), -1) for e in (first_errors, second_errors))
    known = np.isfinite(first + second)
    scored = known.any(axis=1)
    first, second = (np.where(known, errors, 0.0)[scored] for errors in (first, second))
    gap = first - second
    noise = np.minimum(_recent_sum(first**2), _recent_sum(second**2)) / _recent_sum(known[scored]).clip(1)
    noise = np.maximum(noise, np.median(noise, axis=1, keepdims=True)).clip(1e-18)
    pull, total = ((_recent_sum(product) / noise).sum(axis=1) for product in (first * gap, gap**2))
    weight = ((pull + _PRIOR_WEIGHT / _PRIOR_VARIANCE) / (total + 1 / _PRIOR_VARIANCE)).clip(0, 1)
    years = first_errors.index
    return pd.Series(last_known(weight, years[scored], years - lead_years, _PRIOR_WEIGHT), years)


def combine(
    economy: Method, recent: Method, outturn_pct: Yearly, *, months: int, year: int, lead_years: int = 1
) -> Method:
    """Combine a forecast from the economy with one from recent emissions, which has data to month `months`.

    `year` and `lead_years` say which projection the method's `weights` and unseen error describe.
    """
    years = outturn_pct.index
    tested = economy.stand_in or economy

    @cache
    def weight(lead: int) -> pd.Series:
        first, second = (method.growth_pct(lead).reindex(years) - outturn_pct for method in (tested, recent))
        return learnt_weight(first, second, lead)

    def blend(first: Method, stand_in: Method | None) -> Method:
        @cache
        def growth_pct(lead: int) -> Yearly:
            own, other = (method.growth_pct(lead).reindex(years).to_numpy() for method in (first, recent))
            return like(outturn_pct, own + (weight(lead).to_numpy() * (other - own).T).T)

        share = weight(lead_years)[year]
        return Method(
            with_month("combined" if "GDP" in first.revised_inputs else "combined_without_gdp", months),
            first.revised_inputs + recent.revised_inputs,
            growth_pct,
            stand_in,
            np.hypot((1 - share) * first.unseen_sigma_pct, share * recent.unseen_sigma_pct),
            first.dated_inputs + recent.dated_inputs,
            f"{1 - share:.2f} {first.name} + {share:.2f} {recent.name}",
        )

    return blend(economy, economy.stand_in and blend(tested, None))


def _recent_sum(values: np.ndarray) -> Array:
    """Sum each value with those before it, over at most the scored years."""
    return np.asarray((np.tri(len(values)) - np.tri(len(values), k=-SCORED_YEARS)) @ values)


def by_sector(name: str, rest: Method, known: Array, left: Array, years: pd.Index, year: int) -> Method:
    """`known` is each year's logarithmic growth by the signals, and `left` the share that follows `rest`."""

    @cache
    def growth_pct(lead: int) -> Yearly:
        expected = rest.growth_pct(lead).reindex(years)
        logarithm = np.log1p(expected.to_numpy(float).clip(-99) / 100)
        return like(expected, 100 * np.expm1(known + left * logarithm))

    own = left[years.get_loc(year)]
    return Method(
        name,
        (*rest.revised_inputs, "monthly statistics"),
        growth_pct,
        rest.stand_in and by_sector(name, rest.stand_in, known, left, years, year),
        np.hypot(own * rest.unseen_sigma_pct, (1 - own) * REVISION_SIGMA_PCT),
        rest.dated_inputs,
        f"{1 - own.mean():.2f} monthly series + {own.mean():.2f} {rest.name}",
    )
