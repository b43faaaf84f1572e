"""Lays any source table out as series through time, and says what is ordinary for each series."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from schemas.table import Table

_SEASON_YEARS, _LEVEL_STEPS, _DRIFT_STEPS = 3, 5, 12
# The ordinary surprise is that of this many recent years, and needs a few values.
_ORDINARY_YEARS, _FEWEST_SURPRISES = {12: 6, 1: 25}, 6
_FOR_THE_SEASON = 0.7  # the other guesses miss most where the season turns, which a median hides
_SIGMAS_PER_MEDIAN = 1.4826  # of the absolute values of a normal variable


@dataclass(frozen=True)
class Panel:
    """A table's monthly rows or its yearly ones. A table with no time is one period."""

    table: Table
    per_year: int
    # A row for each period, counted from year 0. A column for each series: its float column, then its key.
    values: pd.DataFrame
    first_forecast: float = np.inf

    @cached_property
    def grid(self) -> np.ndarray:
        return self.values.to_numpy(float)

    @property
    def periods(self) -> np.ndarray:
        return self.values.index.to_numpy()[:, None]

    @cached_property
    def series(self) -> pd.DataFrame:
        return self.values.columns.to_frame(index=False)

    @property
    def codes(self) -> np.ndarray:
        return self.series.assign(code=self.series.get("code", self.table.watch.code))["code"].to_numpy()

    def like(self, other: "Panel", *, forecasts: bool = False) -> np.ndarray:
        """Give its values in the cells of another panel."""
        own = self.values if forecasts else self.values[self.values.index < self.first_forecast]
        return own.reindex(index=other.values.index, columns=other.values.columns).to_numpy(float)

    def of_series(self, chosen: np.ndarray) -> "Panel":
        return replace(self, values=self.values.loc[:, chosen])

    def small(self, grid: np.ndarray) -> np.ndarray:
        """Give for each series the size of a move that is too small to matter."""
        watch, largest = self.table.watch, pd.DataFrame(np.abs(grid)).max()
        if watch.large_codes:
            return np.where(np.isin(self.codes, watch.large_codes), 0, np.inf)
        share = np.where(self.is_among(watch.reworked), 1, watch.small_share)
        return share * largest.groupby(self.series["column"]).transform("max").to_numpy()

    def is_among(self, names: Sequence[str]) -> np.ndarray:
        """Mark the series whose column or key has one of these names."""
        return self.series.isin(names).any(axis=1).to_numpy()

    def key(self, row: int, series: int) -> dict[str, object]:
        year, month = divmod(int(self.values.index[row]), self.per_year)
        key = self.series.iloc[[series]].to_dict("records")[0] | {"year": year}
        key = key | {"month": month + 1} if self.per_year > 1 else key
        return {name: key[name] for name in self.table.key if name in key}

    def name(self, series: int, row: int | None = None) -> str:
        column, *key = self.values.columns[series]
        return " ".join(dict.fromkeys([*map(str, key), column])) + (
            "" if row is None else f" in {self.when(row)}"
        )

    def when(self, row: int) -> str:
        year, month = divmod(int(self.values.index[row]), self.per_year)
        return f"{year}-{month + 1:02}" if self.per_year > 1 else str(year or "this issue")

    def expected(self, grid: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Give what the values before each cell suggest, and each series' ordinary surprise as a 1σ.

        Each series takes the guess that has suited it best: its last value and trend, its recent level, or
        its season. The surprise is NaN in a series that is too short to have one.
        """
        drift = np.nan_to_num(_median_before(grid - _lagged(grid, 1), range(1, _DRIFT_STEPS + 1)))
        guesses = [_level(grid, 1) + drift, _level(grid, _LEVEL_STEPS)]
        if self.per_year > 1:
            season = _median_before(grid, range(12, 12 * _SEASON_YEARS + 1, 12))
            guesses.append(season * _level(grid / np.where(season > 0, season, np.nan), _LEVEL_STEPS))
        observed = np.isfinite(grid) & (self.periods < self.first_forecast)
        is_recent = from_end(observed) <= _ORDINARY_YEARS[self.per_year] * self.per_year
        misses = np.where(observed & is_recent, np.abs(grid - np.array(guesses)), np.nan).swapaxes(0, 1)
        sigmas = np.where(np.isfinite(misses).sum(0) >= _FEWEST_SURPRISES, median(misses), np.nan)
        merits = np.nan_to_num(sigmas, nan=np.inf)
        merits[2:] *= _FOR_THE_SEASON
        best, each = merits.argmin(0), np.arange(grid.shape[1])
        return np.array(guesses)[best, :, each].T, _SIGMAS_PER_MEDIAN * sigmas[best, each]


Panels = dict[tuple[str, int], Panel]


def panels_of(frames: Mapping[Table, pd.DataFrame], vintage: str = "") -> Panels:
    return {(p.table.name, p.per_year): p for t, rows in frames.items() for p in _panels(t, rows, vintage)}


def _panels(table: Table, rows: pd.DataFrame, vintage: str) -> Iterator[Panel]:
    key = table.watch.matched_by or table.key
    names = [name for name in key if name not in ("year", "month")]
    columns = [c.name for c in table.columns if c.type == "float" and c.name not in table.key]
    columns = [name for name in columns if name in rows and not name.startswith("sigma")]
    is_month = rows["month"].between(1, 12) if "month" in key else pd.Series(False, rows.index)
    for per_year, own in ((12, rows[is_month]), (1, rows[~is_month])):
        months = own.get("month", 1) - 1 if per_year > 1 else 0
        period = own["year"] * per_year + months if "year" in key else 0
        long = own.assign(period=period).melt(["period", *names], columns, "column", "_value").dropna()
        if long.empty:
            continue
        series = long.groupby(["column", *names])
        first = int(long["period"].min())
        grid = np.full((int(long["period"].max()) - first + 1, series.ngroups), np.nan)
        grid[long["period"].to_numpy(int) - first, series.ngroup()] = long["_value"]
        labels = pd.MultiIndex.from_frame(series.size().index.to_frame())
        values = pd.DataFrame(grid, first + np.arange(len(grid)), labels)
        has_forecasts = table.watch.has_forecasts and vintage
        yield Panel(table, per_year, values, period_of(vintage, per_year) if has_forecasts else np.inf)


def period_of(date: str, per_year: int) -> int:
    """The period of a date that starts as 2026 or as 2026-08."""
    month = int(date[5:7]) if per_year > 1 and date[4:5] == "-" else 1
    return int(date[:4]) * per_year + month - 1


def median(grids: np.ndarray | Sequence[np.ndarray]) -> np.ndarray:
    """The median of the known values along the first axis. NumPy's own is slow with missing values."""
    ordered = np.sort(grids, axis=0)
    count = np.isfinite(ordered).sum(axis=0, keepdims=True)
    middle = (np.take_along_axis(ordered, at, axis=0)[0] for at in ((count - 1) // 2, count // 2))
    return np.asarray(sum(middle) / 2)


def from_end(marks: np.ndarray) -> np.ndarray:
    """Count the marks in each period and those after it."""
    return marks[::-1].cumsum(0)[::-1]


def _level(grid: np.ndarray, steps: int) -> np.ndarray:
    return pd.DataFrame(_median_before(grid, range(1, steps + 1))).ffill().to_numpy()


def _median_before(grid: np.ndarray, lags: range) -> np.ndarray:
    return median([_lagged(grid, lag) for lag in lags])


def _lagged(grid: np.ndarray, steps: int) -> np.ndarray:
    return np.concatenate([np.full((steps, grid.shape[1]), np.nan), grid])[: len(grid)]
