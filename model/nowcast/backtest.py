"""Forecasts beside the outturns, and the ranges that follow from a method's earlier errors."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

RANGE_SHARE = 0.68
SCORED_YEARS = 20
FEWEST_ERRORS = 5
TREND_YEARS = 10

# One area's figures by year, or a column for each of several areas, which are then treated alike and at once.
Yearly: TypeAlias = pd.Series | pd.DataFrame


def like(template: Yearly, values: NDArray[np.float64]) -> Yearly:
    """Label `values` with the years and areas of `template`."""
    if template.ndim == 1:
        return pd.Series(values, template.index)
    return pd.DataFrame(values, template.index, template.columns)


@dataclass(frozen=True, eq=False)
class Trial:
    """The backtest of one method: its forecasts beside the outturns, by target year.

    The forecasts go on past the last outturn, and so give the projection.
    """

    code: str
    term: str
    method: str
    unit: str
    inputs: str
    forecast: Yearly
    outturn: Yearly
    lead_years: int = 1
    # For a sum of parts: their ranges in quadrature, by year.
    parts_sigma: pd.Series | None = None
    is_real_time: bool = False  # every forecast was made from files of its own time

    @cached_property
    def errors(self) -> Yearly:
        errors = self.forecast - self.outturn
        return errors[np.isfinite(errors.to_numpy(float)).reshape(len(errors), -1).any(axis=1)]

    @cached_property
    def sigma(self) -> Yearly:
        """Half the width of each year's range: the 68th percentile of the errors known by then.

        The RMSE would give too wide a range, since a few shocks such as 2020 dominate it.
        """
        sizes, years = _recent_percentile(np.abs(self.errors.to_numpy(float))), self.forecast.index
        own = like(self.forecast, last_known(sizes, self.errors.index, years - self.lead_years, np.nan))
        # Quadrature assumes independent parts, which a world recession belies.
        return own if self.parts_sigma is None else np.fmax(own, self.parts_sigma.reindex(own.index))

    def reached(self, year: int) -> NDArray[np.bool_]:
        """Tell for each area whether it has a forecast for `year`, and enough earlier errors for a range."""
        return np.asarray(np.isfinite(self.forecast.loc[year] + self.sigma.loc[year]))

    def reaches(self, year: int) -> bool:
        return year in self.forecast.index and bool(self.reached(year).all())

    def scored(self) -> pd.DataFrame:
        """List the scored years of each area that has enough of them."""
        years = self.errors.index[-SCORED_YEARS:]
        codes = [self.code] if self.forecast.ndim == 1 else self.forecast.columns
        forecast, sigma, outturn = (
            own.to_numpy()[own.index.get_indexer(years)].reshape(len(years), len(codes))
            for own in (self.forecast, self.sigma, self.outturn)
        )
        known = np.isfinite(forecast - outturn)
        at_year, at_code = at = np.nonzero(known & (known.sum(axis=0) >= FEWEST_ERRORS))
        columns = {
            "code": np.asarray(codes)[at_code],
            "year": years[at_year],
            "forecast": forecast[at],
            "low": (forecast - sigma)[at],
            "high": (forecast + sigma)[at],
            "outturn": outturn[at],
        }
        return pd.DataFrame(columns | {"term": self.term, "method": self.method, "unit": self.unit})


@dataclass(frozen=True, eq=False)
class Estimate:
    """One projected figure, with the trial that its range rests on."""

    code: str
    term: str
    year: int
    gtc: float
    sigma_gtc: float
    previous_gtc: float
    method: str
    trial: Trial | None
    weights: str | None = None  # of a combined forecast, in words
    revision_sigma_gtc: float = 0.0
    revision_method: str = "none"
    growth_sigma_pct: float = float("nan")  # of the change on the year before, for fossil emissions


def _recent_percentile(sizes: NDArray[np.float64]) -> NDArray[np.float64]:
    """Do what pandas' rolling quantile does, for all columns at once."""
    padded = np.concatenate([np.full((SCORED_YEARS, *sizes.shape[1:]), np.nan), sizes])
    windows = np.sort(sliding_window_view(padded, SCORED_YEARS, axis=0)[1:])
    count = np.isfinite(windows).sum(axis=-1, keepdims=True)
    place = RANGE_SHARE * (count - 1).clip(0)
    weights = (1 - np.abs(np.arange(SCORED_YEARS) - place)).clip(0)
    return np.where(count[..., 0] >= FEWEST_ERRORS, (weights * np.nan_to_num(windows)).sum(axis=-1), np.nan)


def last_known(
    values: NDArray[np.float64], years: pd.Index, asked: pd.Index, default: float
) -> NDArray[np.float64]:
    """For each year of `asked`, take the value at the last of `years` up to it, or else `default`."""
    padded = np.concatenate([np.full((1, *values.shape[1:]), default), values])
    return padded[np.searchsorted(years, asked, side="right")]


def skill_of(scored: pd.DataFrame) -> pd.DataFrame:
    """Sum up the rows of `Trial.scored` for each area and method."""
    error = scored["forecast"] - scored["outturn"]
    inside = scored["outturn"].between(scored["low"], scored["high"]).astype(float)
    rows = scored.assign(error=error, square=error**2, inside=inside.where(scored["low"].notna()))
    skill = rows.groupby(["code", "term", "method", "unit"], as_index=False, sort=False).agg(
        rmse=("square", "mean"),
        bias=("error", "mean"),
        coverage=("inside", "mean"),
        first_year=("year", "min"),
        last_year=("year", "max"),
    )
    return skill.assign(rmse=np.sqrt(skill["rmse"]))


def does_better(trial: Trial, rival: Trial) -> bool:
    """Tell whether `trial` has the smaller squared error, over the scored years that both have.

    Of several areas, most must say so.
    """
    gains = (rival.errors**2 - trial.errors**2).dropna(how="all").tail(SCORED_YEARS).sum()
    return bool(np.median(gains) > 0)


def ten_year_mean(series: Yearly) -> Yearly:
    return series.rolling(TREND_YEARS).mean()


def with_lead(name: str, lead_years: int) -> str:
    return name if lead_years == 1 else f"{name}_{lead_years}y"


def baselines(
    code: str, term: str, unit: str, inputs: str, record: pd.Series, lead_years: int = 1
) -> list[Trial]:
    """Backtest persistence and the ten-year mean. `record` runs to the last year to forecast."""
    return [
        Trial(
            code, term, with_lead(name, lead_years), unit, inputs, known.shift(lead_years), record, lead_years
        )
        for name, known in (("persistence", record), ("ten_year_mean", ten_year_mean(record)))
    ]
