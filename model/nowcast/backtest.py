"""Forecasts beside the outturns, and the ranges that follow from a method's earlier errors."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

RANGE_SHARE = 0.68
SCORED_YEARS = 20
FEWEST_ERRORS = 5
TREND_YEARS = 10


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
    forecast: pd.Series
    outturn: pd.Series
    lead_years: int = 1
    # For a sum of parts: their ranges in quadrature, by year.
    parts_sigma: pd.Series | None = None
    is_real_time: bool = False  # every forecast was made from files of its own time

    @cached_property
    def errors(self) -> pd.Series:
        return (self.forecast - self.outturn).dropna()

    @cached_property
    def sigma(self) -> pd.Series:
        """Half the width of each year's range: the 68th percentile of the errors known by then.

        The RMSE would give too wide a range, since a few shocks such as 2020 dominate it.
        """
        sizes = self.errors.abs().rolling(SCORED_YEARS, min_periods=FEWEST_ERRORS).quantile(RANGE_SHARE)
        years = self.forecast.index
        own = pd.Series(last_known(sizes.to_numpy(), sizes.index, years - self.lead_years, np.nan), years)
        # Quadrature assumes independent parts, which a world recession belies.
        return own if self.parts_sigma is None else np.fmax(own, self.parts_sigma.reindex(own.index))

    def reaches(self, year: int) -> bool:
        """Whether it has a forecast for `year`, and enough earlier errors for a range."""
        return bool(np.isfinite(self.forecast.get(year, np.nan) + self.sigma.get(year, np.nan)))

    def scored(self) -> pd.DataFrame:
        years = self.errors.index[-SCORED_YEARS:]
        forecast, sigma, outturn = (
            series.to_numpy()[series.index.get_indexer(years)]
            for series in (self.forecast, self.sigma, self.outturn)
        )
        columns = {
            "forecast": forecast,
            "low": forecast - sigma,
            "high": forecast + sigma,
            "outturn": outturn,
        }
        return pd.DataFrame(columns, years.rename("year"))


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


def last_known(
    values: NDArray[np.float64], years: pd.Index, asked: pd.Index, default: float
) -> NDArray[np.float64]:
    """For each year of `asked`, take the value at the last of `years` up to it, or else `default`."""
    return np.append(default, values)[np.searchsorted(years, asked, side="right")]


def skill_of(scored: pd.DataFrame) -> dict[str, float]:
    forecast, low, high, outturn = (
        scored[name].to_numpy() for name in ("forecast", "low", "high", "outturn")
    )
    inside = ((low <= outturn) & (outturn <= high))[np.isfinite(low)]
    return {
        "rmse": float(np.sqrt(np.mean((forecast - outturn) ** 2))),
        "bias": float(np.mean(forecast - outturn)),
        "coverage": float(inside.mean()) if len(inside) else np.nan,
        "first_year": scored.index[0],
        "last_year": scored.index[-1],
    }


def does_better(trial: Trial, rival: Trial) -> bool:
    """Tell whether `trial` has the smaller squared error over the scored years that both have."""
    errors = pd.concat([trial.errors, rival.errors], axis=1, sort=True).dropna().tail(SCORED_YEARS)
    own, other = (errors**2).sum()
    return bool(own < other)


def in_quadrature(sigmas: Sequence[pd.Series]) -> pd.Series:
    return np.sqrt(sum(sigma**2 for sigma in sigmas))


def ten_year_mean(series: pd.Series) -> pd.Series:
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
