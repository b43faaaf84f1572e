"""Who emits and who holds the land: countries, regions or any other division of the world."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from schemas.attribution import CARBONATION, EARLIER, LAND_USE, UNCLOSED
from schemas.land import COVERS
from schemas.national.accounts import UNASSIGNED, UNLISTED


@dataclass(frozen=True, eq=False)
class Parties:
    """A division of the world into parties, which together emit everything and hold all land."""

    codes: tuple[str, ...]
    first_year: int
    fossil_gtc: np.ndarray  # [year, party]
    land_use_gtc: np.ndarray  # [year, party]
    territory: np.ndarray  # [year, party, cell]: the party's share of the cell's sink

    @classmethod
    def owning_cells(
        cls,
        codes: Sequence[str],
        first_year: int,
        fossil_gtc: np.ndarray,
        land_use_gtc: np.ndarray,
        owner_of_cell: Sequence[str],
    ) -> "Parties":
        """Parties that hold whole cells of the land model, as the SRES regions do."""
        owns = np.array([[owner == code for owner in owner_of_cell] for code in codes], dtype=float)
        return cls(tuple(codes), first_year, fossil_gtc, land_use_gtc, np.tile(owns, (len(fossil_gtc), 1, 1)))

    @property
    def years(self) -> np.ndarray:
        return np.arange(self.first_year, self.first_year + len(self.fossil_gtc))

    @property
    def emissions_gtc(self) -> np.ndarray:
        return self.fossil_gtc + self.land_use_gtc

    @cached_property
    def hold_all_land(self) -> bool:
        """Whether the shares sum to 1 in every year and cell."""
        return np.allclose(np.ones(len(self.codes)) @ self.territory, 1)

    def grouped(self, group_of: Mapping[str, str]) -> "Parties":
        """Merge parties into groups. A party that `group_of` does not name stays as it is."""
        groups = [group_of.get(code, code) for code in self.codes]
        codes = tuple(dict.fromkeys(groups))
        member = np.array([[group == code for code in codes] for group in groups], dtype=float)
        return Parties(
            codes,
            self.first_year,
            self.fossil_gtc @ member,
            self.land_use_gtc @ member,
            member.T @ self.territory,
        )

    def until(self, last_year: int) -> "Parties":
        kept = self.years <= last_year
        return Parties(
            self.codes, self.first_year, self.fossil_gtc[kept], self.land_use_gtc[kept], self.territory[kept]
        )

    def counted_from(self, start_year: int) -> "Parties":
        """Give the emissions and sinks before `start_year` to a party of their own, `EARLIER`."""
        if start_year <= self.first_year:
            return self
        before = self.years < start_year
        return Parties(
            (*self.codes, EARLIER),
            self.first_year,
            *(_moved(values, before) for values in (self.fossil_gtc, self.land_use_gtc, self.territory)),
        )

    def with_land_use_apart(self) -> "Parties":
        """Give all land-use emissions to a party of their own, `LAND_USE`. `UNCLOSED` keeps its row."""
        never, always = np.zeros(len(self.years), bool), np.ones(len(self.years), bool)
        kept_gtc = self.land_use_gtc * (np.array(self.codes) == UNCLOSED)
        return replace(
            self,
            codes=(*self.codes, LAND_USE),
            fossil_gtc=_moved(self.fossil_gtc, never),
            land_use_gtc=_moved(self.land_use_gtc - kept_gtc, always) + _moved(kept_gtc, never),
            territory=_moved(self.territory, never),
        )

    def followed_by(self, fossil_gtc: np.ndarray, land_use_gtc: np.ndarray) -> "Parties":
        """Append years, in which every party keeps its share of each cell."""
        held = np.repeat(self.territory[-1:], len(fossil_gtc), axis=0)
        return replace(
            self,
            fossil_gtc=np.concatenate([self.fossil_gtc, fossil_gtc]),
            land_use_gtc=np.concatenate([self.land_use_gtc, land_use_gtc]),
            territory=np.concatenate([self.territory, held]),
        )


def _moved(values: np.ndarray, in_year: np.ndarray) -> np.ndarray:
    """Add a party, which takes everything in the chosen years."""
    result = np.concatenate([values, np.zeros_like(values[:, :1])], axis=1)
    result[in_year] = 0
    result[in_year, -1] = values[in_year].sum(axis=1)
    return result


@dataclass(frozen=True, eq=False)
class NationalLand:
    """The table `national_land` as arrays."""

    years: np.ndarray
    codes: list[str]
    regions: np.ndarray  # [country]
    flux_gtc: np.ndarray  # [year, country]
    capacity_gtc: np.ndarray  # [year, country, cover]

    @classmethod
    def from_rows(cls, rows: pd.DataFrame) -> "NationalLand":
        wide = rows.pivot(index="year", columns="code", values=["gtc", *(f"{c}_capacity" for c in COVERS)])
        codes = list(wide["gtc"].columns)
        regions = rows.drop_duplicates("code").set_index("code").loc[codes, "region"].to_numpy()
        capacity = np.stack([wide[f"{cover}_capacity"].to_numpy() for cover in COVERS], axis=-1)
        return cls(wide.index.to_numpy(), codes, regions, wide["gtc"].to_numpy(), capacity)


def completed_to_world(
    national_gtc: pd.DataFrame, world_gtc: pd.Series, carbonation_gtc: pd.Series
) -> pd.DataFrame:
    """Add two columns, so that national fossil emissions sum to the world's net of carbonation."""
    national_gtc = national_gtc.reindex(world_gtc.index).fillna(0)
    others = pd.DataFrame({UNLISTED: world_gtc - national_gtc.sum(axis=1), CARBONATION: -carbonation_gtc})
    return pd.concat([national_gtc, others], axis=1)


def closed_land_use(national_gtc: pd.DataFrame, world_gtc: pd.Series, room_gtc: pd.Series) -> pd.DataFrame:
    """Extend national land use, years by codes, to the years of `room_gtc`, and make it sum to that.

    Later years repeat the last one. Earlier years are `world_gtc`, and belong to no listed country. The
    column UNASSIGNED completes them to `world_gtc`, and UNCLOSED to `room_gtc`. No country's figure changes.
    """
    gtc = national_gtc.fillna(0).reindex(room_gtc.index, method="ffill")
    gtc = gtc.reindex(columns=gtc.columns.union([UNLISTED])).fillna(0)
    earlier = gtc.index[gtc.index < national_gtc.index[0]]
    gtc.loc[earlier, UNLISTED] = world_gtc[earlier]
    gtc = pd.concat([gtc, (world_gtc[gtc.index] - gtc.sum(axis=1)).rename(UNASSIGNED)], axis=1)
    return pd.concat([gtc, (room_gtc - gtc.sum(axis=1)).rename(UNCLOSED)], axis=1)


def countries(
    fossil_gtc: pd.DataFrame,
    land: NationalLand,
    cells: pd.MultiIndex,
    land_use_gtc: pd.DataFrame | None = None,
) -> Parties:
    """Make each country a party, with its emissions and its share of the land sink.

    A cell is one cover in one region. Its sink is shared among the region's countries by their capacity in
    that cover. `fossil_gtc` has years as rows and codes as columns. So has `land_use_gtc`, which takes the
    place of the flux in `land`.
    """
    fossil_gtc = fossil_gtc.loc[: land.years[-1]]
    years = fossil_gtc.index.to_numpy()
    if land_use_gtc is None:
        land_use_gtc = pd.DataFrame(land.flux_gtc, land.years, land.codes)
    codes = pd.Index(sorted({*fossil_gtc.columns, *land.codes, *land_use_gtc.columns}))
    rows, columns = np.searchsorted(land.years, years), codes.get_indexer(land.codes)
    land_use = land_use_gtc.loc[years].reindex(columns=codes, fill_value=0).to_numpy()
    territory = np.zeros((len(years), len(codes), len(cells)))
    for cell, (region, cover) in enumerate(cells):
        inside = land.regions == region
        capacity = land.capacity_gtc[:, inside, COVERS.index(cover)][rows]
        territory[:, columns[inside], cell] = capacity
        territory[:, codes.get_loc(UNLISTED), cell] = capacity.sum(axis=1) == 0
    territory /= territory.sum(axis=1, keepdims=True)
    fossil = fossil_gtc.reindex(columns=codes, fill_value=0).to_numpy()
    return Parties(tuple(codes), int(years[0]), fossil, land_use, territory)
