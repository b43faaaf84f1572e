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

    def passed(self, from_year: int) -> np.ndarray:
        """The part of each year that counts as used."""
        years = self.fossil.index
        return np.where(years == self.year, self.months / 12, years >= from_year)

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
    codes, belongs = countries.belongs.columns, countries.belongs.to_numpy()
    passed, emitted = countries.passed(from_year), countries.emitted.to_numpy()
    has_record, unowned = countries.has_record.to_numpy(), countries.other_land_use.to_numpy(float)
    counted = np.where(has_record, weights[countries.fossil.columns], 0)
    share = counted / np.nansum(counted) @ belongs
    yearly = (emitted * passed[:, None])[countries.fossil.index >= from_year] @ belongs
    so_far = np.vstack([np.zeros(len(share)), yearly.cumsum(axis=0)])
    used, rate = so_far[-1], emitted[-1] @ belongs
    allocated = (budgets_gtco2[:, None] + used[-1]) * share
    left = allocated - used
    # What is no country's is the world's all the same: allocated to it, used, and part of today's rate.
    is_world, others = codes == WORLD, passed @ unowned
    rate = rate + is_world * np.nansum(unowned[-1])
    years_ahead = np.divide(left, rate, out=np.full_like(left, np.inf), where=rate > 0)
    # An overdrawn share ran out in the last year that began with some of it left.
    was_within = so_far <= allocated[:, None]
    ran_out = from_year + np.where(
        was_within.any(axis=1), len(so_far) - 1 - was_within[:, ::-1].argmax(axis=1), 0
    )
    lasts_to = np.floor(countries.year + countries.months / 12 + years_ahead)
    lasts_to = np.where(years_ahead < _MOST_YEARS_AHEAD, lasts_to, np.nan)
    known = countries.land_use.to_numpy(float)
    has_land_use = ~np.isnan(known).all(axis=0) @ belongs > 0
    land_use = np.where(has_land_use, passed @ np.nan_to_num(known) @ belongs, np.nan)
    nobodys = is_world * np.nansum(others)
    # Each column's values for the countries, groups and world, and then for the land that is no country's.
    columns = {
        "share": (share, 0.0),
        "used_gtco2": (used + nobodys, others),
        "land_use_gtco2": (land_use + nobodys, others),
        "bunkers_gtco2": (np.where(is_world, passed @ countries.bunkers.to_numpy(), np.nan), np.nan),
        "allocated_gtco2": (allocated + nobodys, others),
        "left_gtco2": (left, 0.0),
        "runs_out_year": (np.where(left < 0, ran_out, lasts_to), np.nan),
    }
    names, is_known = [*codes, *countries.other_land_use], has_record @ belongs > 0
    values = np.empty((len(budgets_gtco2), len(names), len(columns)))
    for at, (own, other) in enumerate(columns.values()):
        values[:, : len(codes), at], values[:, len(codes) :, at] = np.where(is_known, own, np.nan), other
    return pd.DataFrame(values.reshape(-1, len(columns)), columns=list(columns)).assign(
        budget=np.arange(len(values)).repeat(len(names)),
        code=names * len(values),
        left_at_year=countries.year,
        left_at_month=countries.months,
    )
