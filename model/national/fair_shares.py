"""Divides a remaining budget among countries, by a stated principle and from a stated year.

What is shared is the remaining budget plus all that the countries have emitted since that year. So what they
have left adds up to the remaining budget. Equal shares follow the fair-shares package (Pelz et al.).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from schemas.table import WORLD

_MOST_YEARS_AHEAD = 1000


@dataclass(frozen=True, eq=False)
class Countries:
    """Frames are years by the same countries.

    Emissions are GtCO2, up to the year before the budget starts.
    """

    fossil: pd.DataFrame
    land_use: pd.DataFrame  # NaN where it is unknown
    bunkers: pd.Series
    people: pd.DataFrame
    income: pd.Series | None  # a person
    groups: Mapping[str, Sequence[str]]

    @property
    def start_year(self) -> int:
        return int(self.fossil.index[-1]) + 1

    @cached_property
    def emitted(self) -> pd.DataFrame:
        return self.fossil + self.land_use.fillna(0)

    @cached_property
    def belongs(self) -> pd.DataFrame:
        """1 where the country of a row counts toward the country, group or world of a column."""
        codes = self.fossil.columns
        wholes = {group: codes.isin(members) for group, members in self.groups.items()} | {WORLD: True}
        sums = pd.DataFrame(wholes, codes)
        return pd.concat(
            [pd.DataFrame(np.eye(len(codes)), codes, codes), sums.loc[:, sums.any()]], axis=1
        ).astype(float)

    def weights(self, principle: str, from_year: int) -> pd.Series | None:
        """Weigh each country by the principle. None if the data that it needs are lacking."""
        if principle == "current_emissions":
            return self.emitted.iloc[-1].clip(lower=0)
        if from_year not in self.people.index or self.people.index[-1] < self.start_year:
            return None
        if principle == "equal_per_person_first_year":
            return self.people.loc[from_year].fillna(0)
        people = self.people.loc[from_year:].sum()
        if principle == "equal_per_person":
            return people
        return None if self.income is None else people / np.sqrt(self.income)


def divided(
    countries: Countries, weights: pd.Series, from_year: int, budgets_gtco2: np.ndarray
) -> pd.DataFrame:
    """Give the rows of every country, group and the world for each budget in turn. `budget` is its place."""
    belongs = countries.belongs
    share = (weights / weights.sum() @ belongs).to_numpy()
    so_far = np.vstack([np.zeros(len(share)), (countries.emitted.loc[from_year:] @ belongs).cumsum()])
    used, rate = so_far[-1], (countries.emitted.iloc[-1] @ belongs).to_numpy()
    allocated = (budgets_gtco2[:, None] + used[-1]) * share
    left = allocated - used
    years_ahead = np.divide(left, rate, out=np.full_like(left, np.inf), where=rate > 0)
    # An overdrawn share ran out in the last year that began with some of it left.
    was_within = so_far <= allocated[:, None]
    ran_out = from_year + np.where(
        was_within.any(axis=1), len(so_far) - 1 - was_within[:, ::-1].argmax(axis=1), 0
    )
    lasts_to = np.where(years_ahead < _MOST_YEARS_AHEAD, countries.start_year + np.floor(years_ahead), np.nan)
    has_land_use = countries.land_use.notna().any().astype(float) @ belongs > 0
    same_for_all = {
        "code": belongs.columns,
        "share": share,
        "used_gtco2": used,
        "land_use_gtco2": (countries.land_use.loc[from_year:].sum() @ belongs).where(has_land_use),
        "bunkers_gtco2": np.where(belongs.columns == WORLD, countries.bunkers.loc[from_year:].sum(), np.nan),
    }
    return pd.DataFrame(
        {
            "budget": np.repeat(np.arange(len(budgets_gtco2)), len(share)),
            **{name: np.tile(values, len(budgets_gtco2)) for name, values in same_for_all.items()},
            "allocated_gtco2": allocated.ravel(),
            "left_gtco2": left.ravel(),
            "runs_out_year": np.where(left < 0, ran_out, lasts_to).ravel(),
            "left_at_year": countries.start_year,
        }
    )
