"""Undisturbed land, what was done to it, and how that continues past the reported years."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from schemas.land import COVERS

Array = NDArray[np.float64]

FOREST, NON_FOREST, CROPLAND, PASTURE = map(COVERS.index, ("forest", "non_forest", "cropland", "pasture"))


@dataclass(frozen=True)
class Activity:
    """Yearly land use in any number of places."""

    first_year: int
    converted_mha: Array  # [year, place, cover before, cover after]
    shifted_mha: Array  # the same axes, with both directions listed
    harvested_gtc: Array  # [year, place, cover]

    @property
    def years(self) -> NDArray[np.int64]:
        return np.arange(self.first_year, self.first_year + len(self.converted_mha))

    def until(self, last_year: int) -> "Activity":
        kept = slice(last_year - self.first_year + 1)
        return Activity(
            self.first_year, self.converted_mha[kept], self.shifted_mha[kept], self.harvested_gtc[kept]
        )

    def followed_by(self, converted_mha: Array, shifted_mha: Array, harvested_gtc: Array) -> "Activity":
        return Activity(
            self.first_year,
            np.concatenate([self.converted_mha, converted_mha]),
            np.concatenate([self.shifted_mha, shifted_mha]),
            np.concatenate([self.harvested_gtc, harvested_gtc]),
        )


def net_change_mha(converted_mha: Array) -> Array:
    """Gains less losses of each cover. The last two axes become one."""
    return converted_mha.sum(axis=-2) - converted_mha.sum(axis=-1)


def areas_mha(activity: Activity, known_mha: Array, known_year: int) -> Array:
    """End-of-year areas [year, place, cover], given those at the end of `known_year`."""
    change = net_change_mha(activity.converted_mha).cumsum(axis=0)
    return known_mha + change - change[known_year - activity.first_year]


# Fuel, paper and timber (Le Quéré et al. 2016, Sect. 2.2.1), and the shorter ones after Earles et al. 2012.
HOUGHTON_LIFETIMES_YEARS = (1.0, 10.0, 100.0)
EARLES_LIFETIMES_YEARS = (0.5, 2.0, 30.0)


@dataclass(frozen=True)
class LandParameters:
    """Arrays are [place, cover], and rates are per year."""

    npp_gtc_per_mha: Array
    direct_loss: Array  # vegetation straight to the air: wildfire, crop harvest and grazing
    vegetation_to_litter: Array  # mu1
    vegetation_to_soil: Array  # mu2
    litter_to_soil: Array  # muM
    litter_respiration: Array  # rho1
    soil_respiration: Array  # rho2
    above_ground_share: Array
    product_shares: Array  # [place, cover, product]; the rest of what is cut is slash
    product_lifetimes_years: tuple[float, float, float] = HOUGHTON_LIFETIMES_YEARS

    @property
    def vegetation_turnover(self) -> Array:
        return self.direct_loss + self.vegetation_to_litter + self.vegetation_to_soil

    @property
    def litter_turnover(self) -> Array:
        return self.litter_to_soil + self.litter_respiration


def ratio(above: Array, below: Array) -> Array:
    """Zero where `below` is, as for the litter of a model without that pool."""
    return np.divide(above, below, out=np.zeros(np.broadcast(above, below).shape), where=below != 0)


def densities_gtc_per_mha(land: LandParameters, growth_per_year: float = 0.0) -> tuple[Array, Array, Array]:
    """Vegetation, litter and soil in the steady state, or under an NPP that has long grown at one rate."""
    vegetation = ratio(land.npp_gtc_per_mha, land.vegetation_turnover + growth_per_year)
    litter = ratio(land.vegetation_to_litter * vegetation, land.litter_turnover + growth_per_year)
    soil_input = land.vegetation_to_soil * vegetation + land.litter_to_soil * litter
    return vegetation, litter, ratio(soil_input, land.soil_respiration + growth_per_year)


def uptake_gtc_per_mha(land: LandParameters, growth_per_year: float = 0.02) -> Array:
    """Net uptake per unit of relative NPP gain, when that gain grows about as excess CO2 has."""
    vegetation, litter, soil = densities_gtc_per_mha(land, growth_per_year)
    return growth_per_year * (vegetation + litter + soil)


RECENT_YEARS = 5
# Peat fires follow El Niño, so their mean needs more years than that of the other activities.
_PEAT_MEAN_YEARS = 10


def extend(activity: Activity, last_areas_mha: Array, observed_change_mha: Array) -> Activity:
    """Add a year for each row of `observed_change_mha` [year, place, cover], in which unknown is NaN.

    An unknown change is the median of the last five known ones, so that one reclassification of land is not
    repeated. Non-forest takes up the balance. Harvest, shifting cultivation and the replacement of forest by
    plantations stay at their mean of the last five reported years.
    """
    recent = slice(-RECENT_YEARS, None)
    known = net_change_mha(activity.converted_mha[recent])
    replanted = activity.converted_mha[recent].mean(axis=0) * np.eye(known.shape[-1])
    converted = np.empty((len(observed_change_mha), *replanted.shape))
    areas = last_areas_mha
    for year, observed in enumerate(observed_change_mha):
        is_known = ~np.isnan(observed)
        known = np.where(is_known, np.concatenate([known[1:], observed[None]]), known)
        change = _balanced(np.where(is_known, observed, np.median(known, axis=0)), areas)
        converted[year] = transitions_mha(change) + replanted
        areas = areas + change

    def held(values: Array) -> Array:
        return np.repeat(values[recent].mean(axis=0, keepdims=True), len(converted), axis=0)

    return activity.followed_by(converted, held(activity.shifted_mha), held(activity.harvested_gtc))


def extend_peat_gtc(peat_gtc: Array, year_count: int) -> Array:
    """Add years to peat emissions [year, place], at their mean of the last ten."""
    return np.concatenate([peat_gtc, np.tile(peat_gtc[-_PEAT_MEAN_YEARS:].mean(axis=0), (year_count, 1))])


def transitions_mha(change_mha: Array) -> Array:
    """The least conversion that gives these net changes: each loss goes to the gains in proportion."""
    losses, gains = np.maximum(-change_mha, 0), np.maximum(change_mha, 0)
    return losses[..., :, None] * ratio(gains, gains.sum(axis=-1, keepdims=True))[..., None, :]


def _balanced(change: Array, areas: Array) -> Array:
    """Changes that sum to zero in each place, and take no more of a cover than there is."""
    available = np.maximum(areas, 0)
    change = np.maximum(change, -available)
    change[:, NON_FOREST] = 0
    change[:, NON_FOREST] = np.maximum(-change.sum(axis=1), -available[:, NON_FOREST])
    losses, gains = np.minimum(change, 0), np.maximum(change, 0)
    return losses + gains * ratio(-losses.sum(axis=1), gains.sum(axis=1))[:, None]


REFERENCE_YEARS = range(1997, 2011)


def fire_anomaly_gtc(years: NDArray[np.int64], fire_gtc: Array) -> Array:
    """Fire emissions [year, place] less their mean of 1997-2010. Years without data (NaN) stay NaN."""
    return fire_gtc - fire_gtc[np.isin(years, REFERENCE_YEARS)].mean(axis=0)
