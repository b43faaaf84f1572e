"""Emissions from the use of energy and cement (Le Quéré et al. 2016, 2.1.1; Quilcaille et al., 2.2)."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from schemas.table import WORLD

HELD = "held constant"
REST_OF_WORLD = "ROW"
_SUMMED = "the sum of the changes in its parts"


class Factors(NamedTuple):
    """Two frames of series by years: each year's ratio to the year before, and where that comes from."""

    ratios: pd.DataFrame
    origins: pd.DataFrame


def yearly_ratios(amounts: pd.DataFrame) -> pd.DataFrame:
    """Divide each year (a column) by the year before. NaN unless both amounts are above zero."""
    years = pd.RangeIndex(amounts.columns.min(), amounts.columns.max() + 1)
    positive = amounts.where(amounts > 0).reindex(columns=years)
    return positive / positive.shift(1, axis=1)


def first_known(candidates: Mapping[str, pd.DataFrame], series: pd.Index, years: pd.Index) -> Factors:
    """Take each ratio from the first of `candidates` that has it, and use 1 where none does."""
    ratios = np.ones((len(series), len(years)))
    origins = np.full(ratios.shape, HELD, dtype=object)
    for origin, candidate in reversed(list(candidates.items())):
        offered = candidate.reindex(index=series, columns=years).to_numpy(dtype=float)
        known = np.isfinite(offered)
        ratios[known], origins[known] = offered[known], origin
    return Factors(pd.DataFrame(ratios, series, years), pd.DataFrame(origins, series, years, dtype=object))


def extension_changes(inventory: pd.DataFrame, ratios: pd.DataFrame, lead_years: int) -> pd.DataFrame:
    """Compute how much each series changes over `lead_years` if it follows the ratios, by target year.

    A negative figure is an artefact of trade statistics, and is held constant.
    """
    factor = pd.DataFrame(1.0, ratios.index, ratios.columns)
    for back in range(lead_years):
        factor *= ratios.shift(back, axis=1)
    return inventory.reindex_like(ratios).shift(lead_years, axis=1).clip(lower=0) * (factor - 1)


def with_totals(changes: pd.DataFrame) -> pd.DataFrame:
    """Add each country's fossil total and the world to changes that are indexed by code and source.

    Totals move with their parts, so whatever else a total holds stays constant.
    """
    totals = pd.concat({"fossil": changes.groupby("code").sum(min_count=1)}, names=["source"]).swaplevel()
    parts = pd.concat([changes, totals])
    return pd.concat([parts, pd.concat({WORLD: parts.groupby("source").sum(min_count=1)}, names=["code"])])


def extended_year(
    base_mtco2: pd.Series, change_mtco2: pd.Series, origins: pd.DataFrame, base_year: int, year: int
) -> pd.DataFrame:
    """Add the changes to the inventory's last year, and describe the method of each resulting figure."""
    base = base_mtco2.dropna()
    change = change_mtco2.reindex(base.index)
    used = origins.loc[:, base_year + 1 : year].apply(lambda row: ", then ".join(dict.fromkeys(row)), axis=1)
    how = used.reindex(base.index).fillna(_SUMMED).where(change.notna() & (base >= 0), HELD)
    method = f"Inventory of {base_year}, " + how.where(how == HELD, "extended by " + how)
    return pd.DataFrame({"mtco2": base + change.fillna(0), "method": method})


def regional_growth(
    inventory: pd.DataFrame, changes: Mapping[int, pd.DataFrame], members: Mapping[str, Sequence[str]]
) -> pd.DataFrame:
    """Compute the yearly growth that the extension gives to each series, the regions' among them.

    `changes` is keyed by lead in years, from 1 up. The result has year, code, growth_pct and lead_years.
    """
    base = _with_regions(inventory, members).reindex(changes[1].columns)
    frames, before = [], base
    for lead, change in changes.items():
        extended = base.shift(lead) + _with_regions(change, members)
        growth = 100 * (extended / before.where(before > 0).shift(1) - 1)
        frames.append(growth.stack().rename_axis(["year", "code"]).reset_index(name="growth_pct"))
        frames[-1]["lead_years"] = lead
        before = extended
    return pd.concat(frames).replace([np.inf, -np.inf], np.nan).dropna()


def series_name(code: str, source: str) -> str:
    """Name an area's total by its code, and one of its fuels as in `DEU coal`."""
    return code if source == "fossil" else f"{code} {source}"


def _with_regions(amounts: pd.DataFrame, members: Mapping[str, Sequence[str]]) -> pd.DataFrame:
    """Turn rows of code and source into columns of series, and add those of the regions and the rest."""
    codes = amounts.index.get_level_values("code")
    sums = {
        code: amounts[codes.isin(own)].groupby("source").sum(min_count=1) for code, own in members.items()
    }
    rows = pd.concat([amounts[~codes.isin(members)], pd.concat(sums)])
    series = rows.set_axis([series_name(*key) for key in rows.index]).T
    rest = series.reindex(columns=[WORLD])[WORLD] - series.filter(members).sum(axis=1)
    return series.assign(**{REST_OF_WORLD: rest})


class Bounds(NamedTuple):
    """A default value between the limits of its 95 % confidence interval."""

    low: float
    central: float
    high: float


# 2006 IPCC Guidelines for National Greenhouse Gas Inventories, Vol. 2, Ch. 1, Table 1.3. Per net GJ.
CARBON_KG_PER_GJ = {
    "crude_oil": Bounds(19.4, 20.0, 20.6),
    "bitumen": Bounds(19.9, 22.0, 24.5),
    "oil_shale_and_tar_sands": Bounds(24.6, 29.1, 34.0),
    "other_bituminous_coal": Bounds(24.4, 25.8, 27.2),
    "natural_gas": Bounds(14.8, 15.3, 15.9),
}

# The same chapter, Table 1.2.
NET_CALORIFIC_GJ_PER_TONNE = {
    "crude_oil": Bounds(40.1, 42.3, 44.8),
    "bitumen": Bounds(33.5, 40.2, 41.2),
    "oil_shale_and_tar_sands": Bounds(7.1, 8.9, 11.1),
    "other_bituminous_coal": Bounds(19.9, 25.8, 30.5),
    "natural_gas": Bounds(46.5, 48.0, 50.4),
}

# Quilcaille et al. 2018, Table 1. The CDIAC set counts non-energy uses; `lower` mirrors `full` about it.
OXIDISED_FRACTIONS = {
    "full": {"coal": 1.0, "oil": 1.0, "gas": 1.0},
    "cdiac": {"coal": 0.982, "oil": 0.918, "gas": 0.98},
    "lower": {"coal": 0.964, "oil": 0.836, "gas": 0.96},
}
_OXIDATION_BY_BOUND = {"low": "lower", "central": "cdiac", "high": "full"}

# The IPCC fuel that stands for a whole class, where statistics give no more detail.
TYPICAL_FUEL = {"coal": "other_bituminous_coal", "oil": "crude_oil", "gas": "natural_gas"}


def gtc_from_energy(
    energy_ej: ArrayLike, *, carbon_kg_per_gj: ArrayLike, oxidised_fraction: ArrayLike
) -> NDArray[np.float64]:
    """Compute emissions from a fuel's energy (Eq. 1). One EJ at 1 kg/GJ holds one MtC."""
    return np.multiply(energy_ej, carbon_kg_per_gj) * np.asarray(oxidised_fraction) / 1000


def emissions_range_gtc(
    energy_ej: Mapping[str, ArrayLike], mass_gt: Mapping[str, ArrayLike]
) -> dict[str, NDArray[np.float64]]:
    """Compute the central, low and high emissions of coal, oil and gas together.

    A fuel that is in `mass_gt` is taken by mass (Eq. 2: one Gt at 1 GJ/t holds one EJ), any other by energy.
    """

    def gtc(fuel: str, bound: str) -> NDArray[np.float64]:
        carbon = getattr(CARBON_KG_PER_GJ[TYPICAL_FUEL[fuel]], bound)
        oxidised = OXIDISED_FRACTIONS[_OXIDATION_BY_BOUND[bound]][fuel]
        calorific = getattr(NET_CALORIFIC_GJ_PER_TONNE[TYPICAL_FUEL[fuel]], bound)
        ej = np.multiply(mass_gt[fuel], calorific) if fuel in mass_gt else energy_ej[fuel]
        return gtc_from_energy(ej, carbon_kg_per_gj=carbon, oxidised_fraction=oxidised)

    return {bound: np.sum([gtc(fuel, bound) for fuel in TYPICAL_FUEL], axis=0) for bound in Bounds._fields}
