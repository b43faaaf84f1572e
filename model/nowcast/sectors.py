"""Growth of emissions by sector: what has a monthly series moves with it, and the rest as expected.

A **signal** is a monthly series that speaks for a `share` of an area's emissions. Its `step` is what its
change on the same month a year before adds to the growth of all twelve months. Only changes enter, so a
series that starts, stops or is late leaves its share to the expected growth, and does not look like a change.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from model.nowcast.backtest import Yearly
from model.nowcast.months import Array

STATISTICS, ESTIMATES, POWER, OIL = "monthly_statistics", "eia_estimates", "power", "oil"
WHOLE_ECONOMY = (STATISTICS, ESTIMATES)
# Ember's emissions are life-cycle CO2 equivalents. The stack gives 760 of coal's 820 g/kWh and 370 of gas's
# 490 (IPCC AR5, WG III, Table A.III.2), and this lies between the two.
STACK_SHARE = 0.85
_FEWEST_MONTHS = 9


def joined_by_growth(files: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Join frames of month numbers by areas, the newest first.

    What the newer lack is filled from a year before or after, by the older's ratio between the two months.
    """
    months = pd.RangeIndex(min(f.index.min() for f in files), max(f.index.max() for f in files) + 1)
    areas = sorted({area for file in files for area in file})
    joined, *older = (file.reindex(index=months, columns=areas).to_numpy(float, copy=True) for file in files)
    for old in older:
        is_new_area = np.isnan(joined).all(axis=0)
        joined[:, is_new_area] = old[:, is_new_area]
        old = np.where(old > 0, old, np.nan)
        for later in range(len(months) - 12, 0, -12):
            _fill(joined, old, slice(max(later - 12, 0), later), 12)
        for earlier in range(12, len(months), 12):
            _fill(joined, old, slice(earlier, min(earlier + 12, len(months))), -12)
    return pd.DataFrame(joined, months, areas)


def _fill(joined: Array, old: Array, wanted: slice, apart: int) -> None:
    known = slice(wanted.start + apart, wanted.stop + apart)
    joined[wanted] = np.where(
        np.isnan(joined[wanted]), joined[known] * old[wanted] / old[known], joined[wanted]
    )


def changes_of(amounts: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Give each month's change on a year before, and the total of the twelve months before it."""
    before = 12 * amounts.rolling(12, min_periods=_FEWEST_MONTHS).mean().shift()
    change = amounts.diff(12).where(before > 0)
    return change, before.where(change.notna())


@dataclass(frozen=True, eq=False)
class Signals:
    """The step and the share of each signal by month number, for one area or with a column for each."""

    frames: Mapping[str, tuple[Yearly, Yearly]] = field(default_factory=dict)

    def only(self, codes: str | pd.Index) -> "Signals":
        """Pick one area, or some, with the signals that they have."""
        picked = {name: (step[codes], share[codes]) for name, (step, share) in self.frames.items()}
        return Signals({name: pair for name, pair in picked.items() if pair[1].to_numpy().any()})

    def grids(self, name: str, years: pd.Index) -> tuple[Array, Array]:
        """Give steps and shares as years by months (by areas), with zero where there is none."""
        areas = next((step.shape[1:] for step, _ in self.frames.values()), ())
        grids = np.zeros((2, 12 * len(years), *areas))
        for grid, given in zip(grids, self.frames.get(name, ()), strict=False):
            at = given.index.to_numpy() - 12 * years[0]
            inside = (at >= 0) & (at < len(grid))
            grid[at[inside]] = given.to_numpy()[inside]
        step, share = grids.reshape(2, len(years), 12, *areas)
        return step, share

    def _as_in(self, year: int, name: str, years: pd.Index) -> tuple[Array, Array]:
        """Cut every year's signal down to what `year` has of it, so that a backtest knows no more."""
        step, share = self.grids(name, years)
        own = share[years.get_loc(year)]
        if name in WHOLE_ECONOMY:
            return step * (own > 0), share * (own > 0)
        # A sector's share drifts by itself, so only a panel that is plainly smaller counts.
        kept = np.divide(own, share, out=np.zeros_like(share), where=share > 0)
        kept = np.where(kept > 0.75, 1.0, kept) if name == POWER else kept > 0
        return step * kept, share * kept

    def of_whole_years(self, year: int, years: pd.Index) -> tuple[Array, Array]:
        """Add up each year's months. Give the growth that is known, and the share that is left to expect."""
        (power, power_share), (oil, oil_share) = (self._as_in(year, name, years) for name in (POWER, OIL))
        known, covered = power + oil, power_share + oil_share
        for name in (ESTIMATES, STATISTICS):
            step, share = self._as_in(year, name, years)
            known, covered = np.where(share > 0, step, known), np.where(share > 0, 1.0, covered)
        return known.sum(axis=1), 1 - covered.mean(axis=1)

    def after(self, months: int, year: int, years: pd.Index) -> tuple[Array, Array]:
        """The same for the months after the first `months`, with power keeping its pace to December."""
        power, power_share, oil, oil_share = (
            grid[:, months:] for name in (POWER, OIL) for grid in self._as_in(year, name, years)
        )
        own = power_share[years.get_loc(year)]
        to_december = len(own) * own.max(axis=0) / own.sum(axis=0).clip(1e-18)
        known = to_december * power.sum(axis=1) + oil.sum(axis=1)
        return known, 1 - (to_december * power_share.sum(axis=1) + oil_share.sum(axis=1)) / 12

    def last_month(self, year: int, name: str) -> Array:
        """Find each area's last month of `year`, from 1 to 12, that has this signal. 0 if there is none."""
        is_known = self.grids(name, pd.RangeIndex(year, year + 1))[1][0] > 0
        return np.asarray((is_known.T * np.arange(1, 13)).max(axis=-1))
