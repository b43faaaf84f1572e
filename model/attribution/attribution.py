"""Attributes the rise of CO2 to emitters and absorbers, with carbon tagged by emitter (Ciais et al. 2013).

Pools and boxes are linear, so each emitter has its own. Only fertilisation and the sea's pCO2 are not, and
they are shared out. The steps are those of `model.earth.loop`, so the tags sum to its run.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from model.attribution.parties import Parties
from model.earth import biosphere, land_response, ocean
from model.earth.biosphere import Land
from model.earth.compiling import equation, kernel
from model.earth.drivers import GTC_PER_PPM, PREINDUSTRIAL_CO2_PPM
from model.earth.ocean import BOXES, OCEANS, box_coefficients, ocean_constants
from model.earth.system import STEPS_PER_YEAR
from schemas.attribution import APPROACHES

# An emitter's weight, for a response f, the whole excess X and the emitter's own part x:
LINEARISATIONS = (
    "residual",  # f(X) - f(X - x), the paper's normalised residual method
    "proportional",  # x
    "standalone",  # f(x)
)
RESIDUAL, PROPORTIONAL, STANDALONE = range(len(LINEARISATIONS))

# Below this ratio of net to gross weight, sources and removals nearly cancel.
_CANCELLING = 0.1


@equation
def probe(method: int, whole: float, own: float) -> float:
    """The excess at which the response must be known for `weight`."""
    return whole - own if method == RESIDUAL else own


@equation
def weight(method: int, own: float, whole_response: float, probed_response: float, slope: float) -> float:
    """`slope` only gives the proportional weight the response's unit."""
    if own == 0:
        return 0.0
    if method == RESIDUAL:
        return whole_response - probed_response
    return slope * own if method == PROPORTIONAL else probed_response


@equation
def normalise(weights: np.ndarray, whole_response: float) -> None:
    """Scale the weights to sum to the response. Where they nearly cancel, spread the gap by their size."""
    net, gross = 0.0, 0.0
    for value in weights:
        net += value
        gross += abs(value)
    if gross == 0:
        return
    for emitter in range(len(weights)):
        if abs(net) > _CANCELLING * gross:
            weights[emitter] *= whole_response / net
        else:
            weights[emitter] += (whole_response - net) * abs(weights[emitter]) / gross


# Rows of the state, each by emitter. Flows are those of the last step, in ppm/yr.
AIR, LAND_FLOW, OCEAN_FLOW, EXCESS, SHARE = range(5)
STATE_ROWS = 5

_LOWEST_CO2_RATIO = 0.01


@equation
def _total(values: np.ndarray) -> float:
    total = 0.0
    for value in values:
        total += value
    return total


@equation
def _npp_gain(excess_ppm: float, beta: float) -> float:
    co2_ratio = max(1 + excess_ppm / PREINDUSTRIAL_CO2_PPM, _LOWEST_CO2_RATIO)
    return land_response.logarithmic_fertilisation(math.log(co2_ratio), beta)


@equation
def _share_fertilisation(excess_ppm: np.ndarray, beta: float, method: int, shares: np.ndarray) -> None:
    whole = _total(excess_ppm)
    gain = _npp_gain(whole, beta)
    for emitter, own in enumerate(excess_ppm):
        probed = _npp_gain(probe(method, whole, own), beta)
        shares[emitter] = weight(method, own, gain, probed, beta / PREINDUSTRIAL_CO2_PPM)
    normalise(shares, gain)


@equation
def _share_pco2(dic: np.ndarray, temperature_c: float, method: int, shares: np.ndarray) -> float:
    """Returns the slope of pCO2."""
    whole = _total(dic)
    rise, slope = ocean.pco2_rise(whole, temperature_c)
    for emitter, own in enumerate(dic):
        probed = ocean.pco2_rise(probe(method, whole, own), temperature_c)[0]
        shares[emitter] = weight(method, own, rise, probed, slope)
    normalise(shares, rise)
    return slope


@kernel
def integrate(
    emitted_ppm: np.ndarray,  # [year, emitter]
    area: np.ndarray,  # [year, cell]
    turnover: np.ndarray,  # [row, cell]
    beta: float,
    coefficients: np.ndarray,  # [row, box]
    constants: np.ndarray,
    steps: int,  # a year
    method: int,
    debited: np.ndarray,  # [year, party, cell]: whose excess a cell's uptake lowers. Empty for the emitter's
    state: np.ndarray,  # scratch, like the two below, and all zero: [STATE_ROWS, emitter]
    boxes: np.ndarray,  # [emitter, box]
    pools: np.ndarray,  # [emitter, pool, cell]
    land_ppm: np.ndarray,  # out, starting at zero: uptake by [year, cell, emitter]
    ocean_ppm: np.ndarray,  # out, starting at zero: uptake by [year, emitter]
    air_ppm: np.ndarray,  # out: excess at the end of each year, [year, emitter]
) -> None:
    step_years = 1 / steps
    half_step = 0.5 * step_years
    air, land_flow, ocean_flow = state[AIR], state[LAND_FLOW], state[OCEAN_FLOW]
    excess, share = state[EXCESS], state[SHARE]
    dic_per_ppm, exchange_rate = constants[ocean.DIC_PER_PPM], constants[ocean.EXCHANGE_RATE]
    emitters, per_flux = len(air), 0.0
    for year in range(len(emitted_ppm)):
        emitted = emitted_ppm[year]
        for _ in range(steps):
            for i in range(emitters):
                excess[i] = air[i] + half_step * (emitted[i] - land_flow[i] - ocean_flow[i])
            _share_fertilisation(excess, beta, method, share)
            for i in range(emitters):
                land_flow[i] = 0.0
            for i in range(emitters):
                own_pools = pools[i]
                for cell in range(area.shape[1]):
                    per_mha = biosphere.advance_pools(
                        own_pools, turnover, cell, share[i], 1.0, 0.0, step_years
                    )
                    uptake = per_mha * area[year, cell] / GTC_PER_PPM
                    if len(debited) == 0:
                        land_flow[i] += uptake
                    else:
                        for party in range(emitters):
                            land_flow[party] += debited[year, party, cell] * uptake
                    land_ppm[year, cell, i] += step_years * uptake
                unforced, per_flux = ocean.mixed_layer_mean(boxes[i], coefficients)
                excess[i] = dic_per_ppm * (unforced + per_flux * ocean_flow[i])
            slope = _share_pco2(excess, constants[ocean.TEMPERATURE_C], method, share)
            gap_per_flux = half_step + slope * dic_per_ppm * per_flux
            for i in range(emitters):
                gap = air[i] + half_step * (emitted[i] - land_flow[i] - ocean_flow[i]) - share[i]
                ocean_flow[i] = ocean.air_sea_flux(ocean_flow[i], gap, gap_per_flux, exchange_rate)
                ocean.advance_boxes(boxes[i], coefficients, ocean_flow[i])
                ocean_ppm[year, i] += step_years * ocean_flow[i]
                air[i] += step_years * (emitted[i] - land_flow[i] - ocean_flow[i])
                air_ppm[year, i] = air[i]


PARTS = ("fossil_ppm", "land_use_ppm", "land_sink_ppm", "ocean_sink_ppm")


@dataclass(frozen=True, eq=False)
class Sinks:
    """The carbon cycle that an attribution runs on."""

    land: Land
    fertilisation: float
    ocean: int = 0  # place in OCEANS
    land_turnover: int = 0  # place among the land's parameter sets


@dataclass(frozen=True, eq=False)
class Attribution:
    parties: Parties
    airborne_ppm: np.ndarray  # [year, emitter], at the end of the year
    land_uptake_ppm: np.ndarray  # [year, cell, emitter], during the year
    ocean_uptake_ppm: np.ndarray  # [year, emitter], during the year

    def parts_ppm(self, approach: str) -> dict[str, np.ndarray]:
        """Each of `PARTS` and their sum, `net_ppm`: cumulative, by [year, party], with sinks negative."""
        cumulative = np.cumsum(self.yearly_parts_ppm(approach), axis=1)
        return dict(zip(PARTS, cumulative, strict=True)) | {"net_ppm": cumulative.sum(axis=0)}

    def yearly_parts_ppm(self, approach: str) -> list[np.ndarray]:
        if approach not in APPROACHES:
            raise ValueError(f"Unknown approach {approach}: choose from {', '.join(APPROACHES)}")
        parties, uptake = self.parties, self.land_uptake_ppm
        # A product with ones sums several times faster than `sum`.
        if approach == "induced":
            land = np.ones(uptake.shape[1]) @ uptake
        else:
            land = (parties.territory @ (uptake @ np.ones(uptake.shape[2]))[..., np.newaxis])[..., 0]
        emitted = (parties.fossil_gtc / GTC_PER_PPM, parties.land_use_gtc / GTC_PER_PPM)
        return [*emitted, -land, -self.ocean_uptake_ppm]

    def land_services_ppm(self, years: Sequence[int]) -> Iterator[np.ndarray]:
        """For each of the rising `years`: cumulative uptake, negative, by [absorber, emitter]."""
        count, start = len(self.parties.codes), 0
        services = np.zeros((count, count))
        for year in years:
            end = year - self.parties.first_year + 1
            territory, uptake = self.parties.territory[start:end], self.land_uptake_ppm[start:end]
            services = services - np.tensordot(territory, uptake, axes=([0, 2], [0, 1]))
            start = end
            yield services


def attribute(
    parties: Parties,
    sinks: Sinks,
    *,
    linearisation: str = "residual",
    excess: str = "tagged",
    steps_per_year: int = STEPS_PER_YEAR,
) -> Attribution:
    """Runs the carbon cycle from equilibrium in the parties' first year.

    The sinks are shared by each party's `excess` of CO2: what is left in the air of its own carbon
    ("tagged"), or its emissions less the uptake on its own land ("territorial"). The ocean lowers both alike.
    """
    emitted_ppm = np.ascontiguousarray(parties.emissions_gtc / GTC_PER_PPM, dtype=float)
    area = sinks.land.areas(parties.years)
    (years, count), cells = emitted_ppm.shape, area.shape[1]
    if parties.territory.shape != (years, count, cells) or not parties.hold_all_land:
        raise ValueError("The parties' shares must sum to 1 in every year and every cell of the land")
    if not np.isfinite(emitted_ppm).all():
        raise ValueError("Emissions have a missing or infinite value")
    result = Attribution(
        parties, np.zeros((years, count)), np.zeros((years, cells, count)), np.zeros((years, count))
    )
    integrate(
        emitted_ppm,
        area,
        sinks.land.turnover_table()[sinks.land_turnover],
        float(sinks.fertilisation),
        np.ascontiguousarray(box_coefficients(OCEANS[sinks.ocean], 1 / steps_per_year)),
        ocean_constants(OCEANS[sinks.ocean]),
        int(steps_per_year),
        LINEARISATIONS.index(linearisation),
        np.ascontiguousarray(parties.territory[: {"tagged": 0, "territorial": years}[excess]], dtype=float),
        np.zeros((STATE_ROWS, count)),
        np.zeros((count, BOXES)),
        np.zeros((count, 3, cells)),
        result.land_uptake_ppm,
        result.ocean_uptake_ppm,
        result.airborne_ppm,
    )
    return result
