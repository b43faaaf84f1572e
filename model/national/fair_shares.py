"""Divides a remaining budget among countries, by a stated principle and from a stated year.

What is shared is the remaining budget plus all that the countries have emitted since that year. So what they
have left adds up to the remaining budget. Land use that is no country's comes off the top, and a place with
no record of emissions takes no share. Equal shares follow the fair-shares package (Pelz et al.).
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

    Emissions are GtCO2 a year, up to the running year, of which `months` have passed.
    """

    fossil: pd.DataFrame  # NaN for a place that has no record
    land_use: pd.DataFrame  # NaN where it is unknown
    other_land_use: pd.DataFrame  # years by the codes that complete the countries' to the world's
    bunkers: pd.Series
    people: pd.DataFrame
    income: pd.Series | None  # a person
    groups: Mapping[str, Sequence[str]]
    months: int = 0

    @property
    def year(self) -> int:
        return int(self.fossil.index[-1])

    @cached_property
    def has_record(self) -> pd.Series:
        return self.fossil.notna().any()

    @cached_property
    def emitted(self) -> pd.DataFrame:
        return (self.fossil + self.land_use.fillna(0)).fillna(0)

    def passed(self, from_year: int) -> pd.Series:
        """The part of each year that counts as used."""
        years = self.fossil.index
        return pd.Series(np.where(years == self.year, self.months / 12, years >= from_year), years)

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
        if from_year not in self.people.index or self.people.index[-1] < self.year:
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
    belongs, passed = countries.belongs, countries.passed(from_year)
    weights = weights.where(countries.has_record, 0)
    share = (weights / weights.sum() @ belongs).to_numpy()
    yearly = countries.emitted.mul(passed, axis=0).loc[from_year:] @ belongs
    so_far = np.vstack([np.zeros(len(share)), yearly.cumsum()])
    used, rate = so_far[-1], (countries.emitted.iloc[-1] @ belongs).to_numpy()
    allocated = (budgets_gtco2[:, None] + used[-1]) * share
    left = allocated - used
    # What is no country's is the world's all the same: allocated to it, used, and part of today's rate.
    is_world, others = belongs.columns == WORLD, passed @ countries.other_land_use
    rate = rate + is_world * countries.other_land_use.iloc[-1].sum()
    years_ahead = np.divide(left, rate, out=np.full_like(left, np.inf), where=rate > 0)
    # An overdrawn share ran out in the last year that began with some of it left.
    was_within = so_far <= allocated[:, None]
    ran_out = from_year + np.where(
        was_within.any(axis=1), len(so_far) - 1 - was_within[:, ::-1].argmax(axis=1), 0
    )
    lasts_to = np.floor(countries.year + countries.months / 12 + years_ahead)
    lasts_to = np.where(years_ahead < _MOST_YEARS_AHEAD, lasts_to, np.nan)
    has_land_use = countries.land_use.notna().any().astype(float) @ belongs > 0
    land_use = (passed @ countries.land_use.fillna(0) @ belongs).where(has_land_use)
    same_for_all = {
        "share": share,
        "used_gtco2": used + is_world * others.sum(),
        "land_use_gtco2": land_use + is_world * others.sum(),
        "bunkers_gtco2": np.where(is_world, passed @ countries.bunkers, np.nan),
    }
    budgets = pd.RangeIndex(len(budgets_gtco2))
    rows = pd.DataFrame(
        {
            **{name: np.tile(values, len(budgets)) for name, values in same_for_all.items()},
            "allocated_gtco2": (allocated + is_world * others.sum()).ravel(),
            "left_gtco2": left.ravel(),
            "runs_out_year": np.where(left < 0, ran_out, lasts_to).ravel(),
        },
        pd.MultiIndex.from_product([budgets, belongs.columns]),
    )
    rows.loc[np.tile(countries.has_record.astype(float) @ belongs == 0, len(budgets))] = np.nan
    unowned = pd.DataFrame(dict.fromkeys(("allocated_gtco2", "used_gtco2", "land_use_gtco2"), others))
    rows = pd.concat([rows, pd.concat(dict.fromkeys(budgets, unowned.assign(share=0.0, left_gtco2=0.0)))])
    rows = rows.rename_axis(["budget", "code"]).reset_index()
    return rows.assign(left_at_year=countries.year, left_at_month=countries.months)
