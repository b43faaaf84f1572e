"""The standard experiments by which Earth system models are compared, and an ocean matched to their results.

Beta follows from the mixed layer's depth alone. Gamma, as a share of beta, then follows from its shoaling.
Both relations are tabulated for each ocean, under the default climate, and read backwards.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from model.earth.biosphere import NO_LAND, Land
from model.earth.drivers import (
    PREINDUSTRIAL_CO2_PPM,
    SOLAR,
    VOLCANIC,
    Drivers,
    default_members,
)
from model.earth.ocean import OCEANS
from model.earth.references import HUMAN_WARMING_PERIOD, OCEAN_BETA
from model.earth.system import period_mean, run_ensemble
from model.workers import IN_TURN, Workers

# Land cover is constant before and after its record, so the start chooses between 1750's and today's.
_PREINDUSTRIAL_START, _MODERN_START = 1500, 2150
_QUADRUPLING_YEARS = 140
_EMITTING_YEARS, _EMITTED_GTC = 100, 10.0


class Feedbacks(NamedTuple):
    """For each member, the GtC that a reservoir gains for each ppm (beta) and for each K (gamma)."""

    ocean_beta: np.ndarray
    ocean_gamma: np.ndarray
    land_beta: np.ndarray
    land_gamma: np.ndarray


class Responses(NamedTuple):
    """For each member, the warming from 1,000 GtC, and how it changes once emissions stop."""

    tcre_k: np.ndarray
    after_net_zero_50_k: np.ndarray
    after_net_zero_100_k: np.ndarray


def carbon_feedbacks(members: np.ndarray, land: Land, workers: Workers = IN_TURN) -> Feedbacks:
    """Raise CO2 by 1 % a year to four times its start, once with climate feedback and once without.

    This is CMIP6's 1pctCO2, read as Arora et al. (2020) do. Permafrost is off, as in most of their models.
    """
    co2_ppm = PREINDUSTRIAL_CO2_PPM * 1.01 ** np.arange(_QUADRUPLING_YEARS + 1)
    drivers = Drivers.of_co2(np.zeros(_QUADRUPLING_YEARS), _PREINDUSTRIAL_START)
    twice = np.tile(members, 2)
    twice["permafrost"] = 0
    twice["carbon_feedback"][len(members) :] = 0
    found = run_ensemble(
        twice,
        land,
        drivers,
        variables=["ocean_carbon", "land_carbon", "temperature"],
        years=[drivers.last_year],
        given_co2_ppm=co2_ppm,
        workers=workers,
    )
    warming_k = found["temperature"][: len(members), 0]
    measures = []
    for reservoir in ("ocean_carbon", "land_carbon"):
        coupled, uncoupled = np.split(found[reservoir][:, 0], 2)
        measures += [uncoupled / (co2_ppm[-1] - co2_ppm[0]), (coupled - uncoupled) / warming_k]
    return Feedbacks(*measures)


def responses_to_emissions(members: np.ndarray, land: Land, workers: Workers = IN_TURN) -> Responses:
    """Emit 10 GtC a year for a century on today's land cover, and then nothing (the flat10 experiment)."""
    drivers = Drivers.of_co2(np.repeat([_EMITTED_GTC, 0.0], _EMITTING_YEARS), _MODERN_START)
    warming = run_ensemble(members, land, drivers, variables=["temperature"], workers=workers)["temperature"]
    # The model gives yearly means, so the end of a year is extrapolated from the last two.
    at_stop, after_50, after_100 = (
        1.5 * warming[:, years - 1] - 0.5 * warming[:, years - 2]
        for years in (_EMITTING_YEARS, _EMITTING_YEARS + 50, _EMITTING_YEARS + 100)
    )
    return Responses(at_stop, after_50 - at_stop, after_100 - at_stop)


def human_caused_warming(
    members: np.ndarray, land: Land, drivers: Drivers, workers: Workers = IN_TURN
) -> np.ndarray:
    """Compute warming in 2015-2024 against 1850-1900, in a run without the Sun's changes or volcanoes."""
    drivers = drivers.until(HUMAN_WARMING_PERIOD[1])
    prescribed = drivers.prescribed.copy()
    prescribed[:, [SOLAR, VOLCANIC]] = 0
    warming = run_ensemble(
        members,
        land,
        Drivers(drivers.first_year, drivers.emissions, prescribed),
        variables=["temperature"],
        workers=workers,
    )["temperature"]
    return period_mean(warming, drivers.first_year, HUMAN_WARMING_PERIOD)


# Wide enough for four standard deviations of either measure. Below zero, the layer deepens as it warms.
_DEPTHS, _SHOALINGS = np.linspace(0.4, 1.6, 16), np.linspace(0.45, -0.45, 16)


def match_ocean(members: np.ndarray, beta: np.ndarray, gamma: np.ndarray) -> None:
    """Set each member's `ocean_depth` and `ocean_shoaling`, for the ocean that it has."""
    for ocean in range(len(OCEANS)):
        own = members["ocean"] == ocean
        betas, ratios = _relations(ocean)
        members["ocean_depth"][own] = np.interp(beta[own], betas, _DEPTHS)
        members["ocean_shoaling"][own] = np.interp(gamma[own] / beta[own], ratios, _SHOALINGS)


@cache
def _relations(ocean: int) -> tuple[np.ndarray, np.ndarray]:
    """Beta at each of _DEPTHS, and gamma over beta at each of _SHOALINGS. Both rise."""

    def measured(**settings: float | np.ndarray) -> Feedbacks:
        return carbon_feedbacks(default_members(len(_DEPTHS), ocean=ocean, **settings), NO_LAND)

    betas = measured(ocean_depth=_DEPTHS).ocean_beta
    central = measured(ocean_depth=np.interp(OCEAN_BETA.p50, betas, _DEPTHS), ocean_shoaling=_SHOALINGS)
    return betas, central.ocean_gamma / central.ocean_beta
