"""From recoverable resources to paths of extraction and their emissions (Quilcaille et al., Eqs. 1 to 3).

They are our reconstruction. The paper uses the yearly paths of Mohr et al., which are not available.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.special import expit, logit

from model.earth.co_emissions import two_piece_lognormal
from model.earth.drivers import CO2_FOSSIL, LAST_YEAR, SPECIES
from model.nowcast.energy import (
    CARBON_KG_PER_GJ,
    NET_CALORIFIC_GJ_PER_TONNE,
    OXIDISED_FRACTIONS,
    TYPICAL_FUEL,
    Bounds,
    gtc_from_energy,
)
from schemas.earth.experiment import CO_EMITTED, FOSSIL_FUELS, RESOURCES
from schemas.table import CO2_PER_CARBON

# Ultimately recoverable resources in EJ, past extraction included: the Low, Best Guess and High cases of
# Mohr et al. (2015), Fuel 141, 120-135. They are second-hand and rounded, as other work quotes them, and
# conventional oil is all oil less the unconventional. The sums are within 0.6 % of the abstract's totals.
RECOVERABLE_EJ = {
    "extraction_low": dict(zip(RESOURCES, (14_500, 14_203, 6_000, 11_000, 2_800), strict=True)),
    "extraction_medium": dict(zip(RESOURCES, (22_500, 14_596, 10_500, 13_200, 14_500), strict=True)),
    "extraction_high": dict(zip(RESOURCES, (31_500, 21_122, 22_000, 22_500, 24_000), strict=True)),
}


class ResourceSpentError(ValueError):
    """History has extracted about all that a scenario holds to be recoverable, or nothing of late."""


def supply_curve(history_ej: NDArray[np.float64], recoverable_ej: float, years: int) -> NDArray[np.float64]:
    """Extraction in each of the `years` after history, on a logistic (Hubbert) curve.

    The curve passes through the cumulative extraction of history's last two years, so there is no jump.
    Its asymptote lies just far enough above the resource that all of that is gone in the last year.
    """
    extracted, rate = history_ej.sum(), history_ej[-1]
    if not 0 < rate < min(extracted, recoverable_ej - extracted):
        raise ResourceSpentError(
            f"{extracted:,.0f} of {recoverable_ej:,.0f} EJ are gone, and {rate:,.0f} EJ went in the last year"
        )

    def cumulative(asymptote: float) -> NDArray[np.float64]:
        now, year_before = logit(extracted / asymptote), logit((extracted - rate) / asymptote)
        return asymptote * expit(now + (now - year_before) * np.arange(years + 1))

    asymptote = recoverable_ej
    if cumulative(asymptote)[-1] < recoverable_ej:
        asymptote = brentq(
            lambda a: cumulative(a)[-1] - recoverable_ej, recoverable_ej, 1000 * recoverable_ej
        )
    return np.diff(cumulative(asymptote))


def reconstructed_paths(history_ej: pd.DataFrame, recoverable_ej: Mapping[str, float]) -> pd.DataFrame:
    """EJ by year and resource, from the end of `history_ej` (the same layout) to 2300.

    Each fuel as a whole follows one curve and its conventional part another. The unconventional part is
    the difference, so it takes over as the conventional resource runs down.
    """
    years = _years_after(history_ej)

    def curve(*resources: str) -> NDArray[np.float64]:
        past = history_ej[list(resources)].sum(axis="columns").to_numpy()
        return supply_curve(past, sum(recoverable_ej[name] for name in resources), len(years))

    paths = {"coal": curve("coal")}
    for fuel in ("oil", "gas"):
        conventional, unconventional = f"conventional_{fuel}", f"unconventional_{fuel}"
        paths[conventional] = curve(conventional)
        paths[unconventional] = np.maximum(curve(conventional, unconventional) - paths[conventional], 0)
    return pd.DataFrame(paths, index=years)


def supplied_paths(history_ej: pd.DataFrame, given_ej: pd.DataFrame) -> pd.DataFrame:
    """A user's values for the years after history. Gaps, and any before the first value, are linear."""
    years, last_year = _years_after(history_ej), history_ej.index[-1]
    paths = {}
    for resource in RESOURCES:
        given = given_ej[resource].dropna() if resource in given_ej else pd.Series(0.0, years)
        if given.index[0] > years[0]:
            given = pd.concat([history_ej.loc[[last_year], resource], given])
        paths[resource] = np.interp(years, given.index, given)
    return pd.DataFrame(paths, index=years)


def _years_after(history_ej: pd.DataFrame) -> pd.RangeIndex:
    return pd.RangeIndex(history_ej.index[-1] + 1, LAST_YEAR + 1, name="year")


# The IPCC fuel that stands for each resource.
IPCC_FUELS = [
    "bitumen" if resource == "unconventional_oil" else TYPICAL_FUEL[fuel]
    for resource, fuel in RESOURCES.items()
]
_OXIDISED = {
    name: np.array([fractions[fuel] for fuel in RESOURCES.values()])
    for name, fractions in OXIDISED_FRACTIONS.items()
}

# One member's standard normal scores.
CARBON_SCORES = np.dtype(
    [
        ("method", float),
        ("oxidation", float),
        ("carbon_content", float, len(RESOURCES)),
        ("calorific_value", float, len(RESOURCES)),
    ]
)


def median_gtc_per_ej() -> NDArray[np.float64]:
    """By resource: the IPCC's default carbon content and CDIAC's oxidation. Both methods agree on it."""
    carbon = _percentiles(CARBON_KG_PER_GJ, IPCC_FUELS)["median"]
    return gtc_from_energy(1.0, carbon_kg_per_gj=carbon, oxidised_fraction=_OXIDISED["cdiac"])


def drawn_gtc_per_ej(scores: NDArray[np.void], fuels: Sequence[str] = IPCC_FUELS) -> NDArray[np.float64]:
    """By member and resource. The two methods are equally likely, and so are the three oxidation sets."""
    sets = np.array(list(_OXIDISED.values()))
    boundaries = [NormalDist().inv_cdf(index / len(sets)) for index in range(1, len(sets))]
    oxidised = sets[np.searchsorted(boundaries, scores["oxidation"])]
    carbon = two_piece_lognormal(scores["carbon_content"], **_percentiles(CARBON_KG_PER_GJ, fuels))
    # The mass-based method takes the tonnes as known, and the energy in each as uncertain.
    calorific = _percentiles(NET_CALORIFIC_GJ_PER_TONNE, fuels)
    by_mass = 1 / calorific["median"] * two_piece_lognormal(scores["calorific_value"], **calorific)
    energy_ej = np.where(scores["method"][:, None] < 0, 1.0, by_mass)
    return gtc_from_energy(energy_ej, carbon_kg_per_gj=carbon, oxidised_fraction=oxidised)


def extraction_behind(gtc_by_fuel: pd.DataFrame) -> pd.DataFrame:
    """EJ by year and resource that give these emissions at the median factors, all of it conventional."""
    extraction = {}
    for (resource, fuel), gtc_per_ej in zip(RESOURCES.items(), median_gtc_per_ej(), strict=True):
        extraction[resource] = (
            0.0 if resource.startswith("unconventional") else gtc_by_fuel[fuel] / gtc_per_ej
        )
    return pd.DataFrame(extraction)


def extend_fuels_back(known_gtc: pd.DataFrame, total_gtc: pd.Series, inventory: pd.DataFrame) -> pd.DataFrame:
    """Fill the years before `known_gtc` starts, by sharing out the total as an inventory's fuels do.

    Frames are by year and fuel. A year that neither frame gives stays missing.
    """
    inventory = inventory.bfill()
    mix = inventory.div(inventory.sum(axis="columns"), axis="index")
    fuels_share = (known_gtc.sum(axis="columns", min_count=1) / total_gtc).bfill()
    estimated = mix.mul(total_gtc * fuels_share, axis="index")
    # Where coal is known and oil or gas is not, those were not yet in use.
    return known_gtc.fillna(0).where(known_gtc["coal"].notna(), estimated, axis="index")


def _percentiles(table: Mapping[str, Bounds], fuels: Sequence[str]) -> dict[str, NDArray[np.float64]]:
    low, median, high = np.array([table[fuel] for fuel in fuels]).T
    return {"low": low, "median": median, "high": high}


# All that is drawn for one member, as standard normal scores. A score holds for every year.
SCORES = np.dtype([("carbon", CARBON_SCORES), ("ratios", float, (len(FOSSIL_FUELS), len(CO_EMITTED)))])

# Keeps these draws apart from the others that the same seed gives.
_STREAM = 2018
_CO_EMITTED_COLUMNS = [SPECIES.index(species) for species in CO_EMITTED]
_YIELDS_FUEL = np.array([[fuel == other for other in FOSSIL_FUELS] for fuel in RESOURCES.values()], float)


@dataclass(frozen=True, eq=False)
class Ratios:
    """The 2.5th, 50th and 97.5th percentiles in kg for each tonne of CO2, as [year, fuel, species]."""

    low: np.ndarray
    median: np.ndarray
    high: np.ndarray

    def drawn(self, scores: np.ndarray) -> np.ndarray:
        """[member, year, fuel, species]"""
        return two_piece_lognormal(scores[:, None], low=self.low, median=self.median, high=self.high)


def draw_scores(members: int, seed: int) -> np.ndarray:
    """A member's scores do not depend on how many members there are."""
    width = SCORES.itemsize // np.dtype(float).itemsize
    return np.random.default_rng([seed, _STREAM]).standard_normal((members, width)).view(SCORES)[:, 0]


def emissions_from_fuels(extraction_ej: np.ndarray, gtc_per_ej: np.ndarray, ratios: np.ndarray) -> np.ndarray:
    """[..., year, SPECIES] from [year, resource], [..., resource] and [..., year, fuel, species].

    Leading axes, for members, broadcast. GtCO2 times kg/tCO2 gives Mt.
    """
    # The order of a sum follows the arrays' layout, which a journey to a cluster may change.
    extraction_ej, ratios = np.ascontiguousarray(extraction_ej), np.ascontiguousarray(ratios)
    gtc_by_fuel = (extraction_ej * gtc_per_ej[..., None, :]) @ _YIELDS_FUEL
    co_emitted = np.einsum("...f,...fs->...s", gtc_by_fuel * CO2_PER_CARBON, ratios)
    emissions = np.zeros((*co_emitted.shape[:-1], len(SPECIES)))
    emissions[..., CO2_FOSSIL] = gtc_by_fuel.sum(axis=-1)
    emissions[..., _CO_EMITTED_COLUMNS] = co_emitted
    return emissions
