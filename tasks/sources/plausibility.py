"""Rules by which a source says which of its values are plausible.

A rule gives each value an `expected` one and a `score`: the distance between them, where 1 is the limit.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pandas as pd

from schemas.table import Table

Frames = Mapping[Table, pd.DataFrame]
_TIME = ("year", "month")
_SEASON_YEARS, _DRIFT_STEPS = 3, 12


@dataclass(frozen=True)
class Values:
    """One column of a source table, by its key."""

    table: Table
    column: str
    where: str = ""  # a pandas query
    by: tuple[str, ...] = ()  # the part of the key that tells the chosen rows apart, if not all of it

    @property
    def unit(self) -> str:
        return next(column.unit or "" for column in self.table.columns if column.name == self.column)

    def of(self, frames: Frames) -> pd.Series | None:
        rows = frames.get(self.table)
        rows = rows.query(self.where) if rows is not None and self.where else rows
        if rows is None or rows.empty:
            return None
        key = pd.MultiIndex.from_frame(rows[list(self.by or self.table.key)])
        return pd.Series(rows[self.column].to_numpy(float), key).dropna()


@dataclass(frozen=True)
class Limit:
    """A value is implausible when it is off by more than `amount`, and by more than `factor` too."""

    amount: float
    factor: float = 1.0
    amount_below: float | None = None  # where a fall may be deeper than a rise is high

    def judge(self, value: pd.Series, expected: pd.Series) -> pd.DataFrame:
        gap = value - expected
        score = gap.abs() / np.where(gap < 0, self.amount_below or self.amount, self.amount)
        if self.factor > 1:
            score = np.minimum(score, (self.log(value) - self.log(expected)).abs() / np.log(self.factor))
        return pd.DataFrame({"value": value, "expected": expected, "score": score}).dropna()

    def log(self, values: pd.Series) -> pd.Series:
        return np.log(values.clip(lower=self.amount / 1000))


@dataclass(frozen=True)
class Evidence:
    own: Frames
    earlier: Sequence[Frames] = ()  # files of the same kind that have served before
    others: Frames | None = None  # other sources' tables


class PlausibilityRule(Protocol):
    @property
    def values(self) -> Values: ...

    @property
    def others(self) -> tuple[Values, ...]: ...

    @property
    def grounds(self) -> str: ...

    def judge(self, value: pd.Series, evidence: Evidence) -> pd.DataFrame: ...


@dataclass(frozen=True)
class Continuity:
    """Each value follows from the median of those before it, so that one wrong value accuses no other."""

    values: Values
    limit: Limit
    steps: int = 5
    is_seasonal: bool = False
    has_trend: bool = False
    others: tuple[Values, ...] = ()
    grounds: str = "its own past"

    def judge(self, value: pd.Series, evidence: Evidence) -> pd.DataFrame:
        key = value.index.to_frame(index=False)
        time = (12 * key["year"] + key["month"] if "month" in key else key["year"]).to_numpy()
        names = [name for name in key if name not in _TIME]
        series = key.groupby(names).ngroup().to_numpy() if names else np.zeros(len(key), int)
        in_ratios, place = self.limit.factor > 1, (time - time.min(), series)
        grid = np.full((np.ptp(time) + 1, series.max() + 1), np.nan)
        grid[place] = self.limit.log(value) if in_ratios else value
        expected = pd.Series(self._expected(grid)[place], value.index)
        return self.limit.judge(value, np.exp(expected) if in_ratios else expected)

    def _expected(self, grid: np.ndarray) -> np.ndarray:
        years_back = range(12, 12 * _SEASON_YEARS + 1, 12)
        season = _median([_lagged(grid, lag) for lag in years_back]) if self.is_seasonal else 0.0
        rest, drift = grid - season, np.zeros_like(grid)
        if self.has_trend:
            changes = rest - _lagged(rest, 1)
            drift = _median([_lagged(changes, lag) for lag in range(1, _DRIFT_STEPS + 1)])
        return season + _median([_lagged(rest, lag) + lag * drift for lag in range(1, self.steps + 1)])


@dataclass(frozen=True)
class Agreement:
    """Each value lies near that of an earlier file or of another source. One that agrees is enough."""

    values: Values
    limit: Limit
    others: tuple[Values, ...] = ()
    grounds: str = "the nearest of the other files"

    def judge(self, value: pd.Series, evidence: Evidence) -> pd.DataFrame:
        references = [self.values.of(frames) for frames in evidence.earlier]
        references += [other.of(evidence.others or {}) for other in self.others]
        said = [
            reference.reindex(value.index).to_numpy() for reference in references if reference is not None
        ]
        gaps = np.nan_to_num(np.abs(np.array(said) - value.to_numpy()), nan=np.inf) if said else None
        nearest = np.nan if gaps is None else np.array(said)[gaps.argmin(axis=0), np.arange(len(value))]
        return self.limit.judge(value, pd.Series(nearest, value.index))


@dataclass(frozen=True)
class Level:
    """The median of the values lies near a known figure. This catches another unit in a first file."""

    values: Values
    known: float
    limit: Limit
    others: tuple[Values, ...] = ()
    grounds: str = "the known median of the series"

    def judge(self, value: pd.Series, evidence: Evidence) -> pd.DataFrame:
        middle = value.sort_values().iloc[[len(value) // 2]]
        return self.limit.judge(middle, pd.Series(self.known, middle.index))


def _lagged(grid: np.ndarray, steps: int) -> np.ndarray:
    return np.concatenate([np.full((steps, grid.shape[1]), np.nan), grid])[: len(grid)]


def _median(grids: Sequence[np.ndarray]) -> np.ndarray:
    """The median of the values that are known, cell by cell. NumPy's own is slow with missing values."""
    ordered = np.sort(grids, axis=0)
    count = np.isfinite(ordered).sum(axis=0, keepdims=True)
    middle = (np.take_along_axis(ordered, at, axis=0)[0] for at in ((count - 1) // 2, count // 2))
    return np.asarray(sum(middle) / 2)
