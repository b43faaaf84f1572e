"""The mixed-layer ocean of Joos et al. (1996), run as boxes. Carbon is in ppm of the atmosphere."""

import math
from typing import NamedTuple

import numpy as np

from model.earth.compiling import equation
from model.earth.drivers import PREINDUSTRIAL_CO2_PPM
from model.earth.lanes import exp, log


class Ocean(NamedTuple):
    depth_m: float
    area_m2: float
    temperature_c: float
    exchange_years: float
    # The mixed layer's response to a pulse: a constant and terms a exp(-t / tau).
    constant: float
    weights: tuple[float, ...]
    years: tuple[float, ...]


# The one-piece fits of BernSCM and OSCAR v3.3.
HILDA = Ocean(
    75.0, 3.62e14, 18.17, 9.06, 0.022936,
    (0.24014, 0.27830, 0.23337, 0.13733, 0.051541, 0.035033),
    (0.03855, 0.45254, 2.1990, 12.038, 59.584, 237.31),
)  # fmt: skip
BERN_2_5D = Ocean(
    50.0, 3.5375e14, 18.30, 7.46, 0.013691,
    (0.27022, 0.45937, 0.094671, 0.10292, 0.0392835, 0.012986),
    (0.07027, 0.57621, 2.69, 13.617, 86.797, 337.30),
)  # fmt: skip
PRINCETON = Ocean(
    50.9, 3.55e14, 17.70, 7.66, 0.014818,
    (2.2745, -2.7093, 1.2817, 0.061618, 0.037265, 0.019565),
    (1.1976, 1.5521, 2.0090, 16.676, 65.102, 347.58),
)  # fmt: skip
OCEANS = (HILDA, BERN_2_5D, PRINCETON)

BOXES = 7
# Rows of `box_coefficients`. A box holding b, under a flux F, ends a step at KEPT b + GAINED F,
# and its mean over the step is MEAN_KEPT b + MEAN_GAINED F.
KEPT, GAINED, MEAN_KEPT, MEAN_GAINED, WEIGHT, DECAY = range(6)
# Places in `ocean_constants`.
DIC_PER_PPM, EXCHANGE_RATE, TEMPERATURE_C = range(3)

_LN_10 = math.log(10)
_UMOL_M3_PER_PPM_KG = 1.722e17
SEA_WARMING_PER_K = 0.7  # of the sea surface, per degree of global warming: the CMIP5 mean in OSCAR v3.3
# `pco2_rise` was fitted for rises of up to 1,320 ppm. The sea lags the air, so this limit on the air is safe.
CHEMISTRY_LIMIT_PPM = PREINDUSTRIAL_CO2_PPM + 1320


def ocean_constants(ocean: Ocean) -> np.ndarray:
    """Dissolved carbon (µmol/kg) per ppm in the layer, c / (h A); gas exchange per year; temperature."""
    dic_per_ppm = _UMOL_M3_PER_PPM_KG / (ocean.depth_m * ocean.area_m2)
    return np.array([dic_per_ppm, 1 / ocean.exchange_years, ocean.temperature_c])


def box_coefficients(ocean: Ocean, step_years: float) -> np.ndarray:
    """Tabulate the exact step of each box, b' = a F - b / tau under constant F, so none is too stiff."""
    weights, years = np.array(ocean.weights), np.array(ocean.years)
    mean_kept = -np.expm1(-step_years / years) * years / step_years
    decaying = [
        np.exp(-step_years / years),
        weights * step_years * mean_kept,
        mean_kept,
        weights * years * (1 - mean_kept),
        weights,
        1 / years,
    ]
    lasting = [1, ocean.constant * step_years, 1, ocean.constant * step_years / 2, ocean.constant, 0]
    return np.column_stack([decaying, lasting])


@equation
def pco2_rise(dic: float, temperature_c: float) -> tuple[float, float]:
    """Rise of sea-surface pCO2 (ppm) with dissolved carbon (µmol/kg), and its slope (Joos et al. 1996)."""
    a1 = 1.5568 - 0.013993 * temperature_c
    a2 = (7.4706 - 0.20207 * temperature_c) * 1e-3
    a3 = -(1.2748 - 0.12015 * temperature_c) * 1e-5
    a4 = (2.4491 - 0.12639 * temperature_c) * 1e-7
    a5 = -(1.5468 - 0.15326 * temperature_c) * 1e-10
    rise = dic * (a1 + dic * (a2 + dic * (a3 + dic * (a4 + dic * a5))))
    slope = a1 + dic * (2 * a2 + dic * (3 * a3 + dic * (4 * a4 + dic * 5 * a5)))
    return rise, slope


@equation
def warming_factor(sea_warming_k: float) -> float:
    """Compute the factor by which warming raises the sea's pCO2."""
    return exp(0.0423 * sea_warming_k)


@equation
def relative_depth(sea_warming_k: float, shoaling: float = 0.360) -> float:
    """Compute the mixed layer's depth as a share of its first: it shoals as it warms (OSCAR v3.3)."""
    return 1 + shoaling * (exp(-0.271 * sea_warming_k) - 1)


@equation
def mixed_layer_mean(boxes: np.ndarray, coefficients: np.ndarray, stride: int = 1) -> tuple[float, float]:
    """The layer's mean carbon over the coming step with no flux, and what a unit of flux adds to it."""
    unforced, per_flux = 0.0, 0.0
    for index in range(BOXES):
        box = index * stride
        unforced += coefficients[MEAN_KEPT, box] * boxes[box]
        per_flux += coefficients[MEAN_GAINED, box]
    return unforced, per_flux


@equation
def air_sea_flux(guess: float, gap_ppm: float, gap_per_flux: float, exchange_rate: float) -> float:
    """Solve F = k (CO2_air - pCO2_sea) over a step, by one Newton iteration.

    `gap_ppm` is the step's mean difference if the flux is `guess`; each further unit of flux closes it by
    `gap_per_flux`.
    """
    return guess + (exchange_rate * gap_ppm - guess) / (1 + exchange_rate * gap_per_flux)


@equation
def advance_boxes(boxes: np.ndarray, coefficients: np.ndarray, flux: float, stride: int = 1) -> float:
    """Step the boxes under `flux` (ppm/yr), and return the mean flux on to the deep ocean.

    The boxes lie `stride` apart on the last axis of both arrays.
    """
    export = flux  # the fitted weights fall a little short of 1, and the rest sinks at once
    for index in range(BOXES):
        box = index * stride
        mean = coefficients[MEAN_KEPT, box] * boxes[box] + coefficients[MEAN_GAINED, box] * flux
        export += coefficients[DECAY, box] * mean - coefficients[WEIGHT, box] * flux
        boxes[box] = coefficients[KEPT, box] * boxes[box] + coefficients[GAINED, box] * flux
    return export


@equation
def ph_change(co2_ppm: float, preindustrial_ppm: float) -> float:
    """Surface pH against preindustrial (Bernie et al. 2010).

    The cubic bends the wrong way beyond about 1,000 ppm, so from there pH follows -0.85 log10(CO2).
    """
    co2 = min(co2_ppm, 1000.0)
    change = (
        -0.00173 * (co2 - preindustrial_ppm)
        + 1.3264e-6 * (co2**2 - preindustrial_ppm**2)
        - 4.4943e-10 * (co2**3 - preindustrial_ppm**3)
    )
    return change - 0.85 / _LN_10 * log(max(co2_ppm / 1000, 1.0))
