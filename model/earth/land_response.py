"""How a cell's production, respiration and fire respond to CO2, warming and rainfall, after OSCAR v3.3."""

import numpy as np

from model.earth.biosphere import Land
from model.earth.compiling import equation
from model.earth.lanes import LN_2

# Rows of `response_table`. Those to climate are per unit of the global change.
ROWS = 10
(
    LOGARITHMIC_BETA,
    SATURATION,
    NPP_PER_K,
    NPP_PER_MM,
    RESPIRATION_PER_K,
    RESPIRATION_PER_K2,
    RESPIRATION_PER_MM,
    FIRE_PER_PPM,
    FIRE_PER_K,
    FIRE_PER_MM,
) = range(ROWS)


def response_table(members: np.ndarray, land: Land) -> np.ndarray:
    """Tabulate each member's responses to CO2 and to its regional climate, as [member, cell, row]."""
    of = land.chosen_by(members)
    beta = members["fertilisation"][:, np.newaxis] * of["fertilisation"]
    saturates = of["saturating"] != 0
    felt = members["carbon_feedback"][:, np.newaxis]
    on_land = felt * members["land_feedback"][:, np.newaxis]
    warming, rainfall = on_land * of["warming_ratio"], on_land * of["rainfall_ratio"]
    rows = [
        # The form of fertilisation that is not chosen adds nothing.
        np.where(saturates, 0.0, beta),
        np.where(saturates, saturation_for(beta), 1.0),
        of["npp_per_k"] * warming,
        of["npp_per_mm"] * rainfall,
        of["respiration_per_k"] * warming,
        of["respiration_per_k2"] * warming**2,
        of["respiration_per_mm"] * rainfall,
        of["fire_per_ppm"] * felt,
        of["fire_per_k"] * warming,
        of["fire_per_mm"] * rainfall,
    ]
    return np.moveaxis(np.stack(rows), 0, -1)


def saturation_for(beta: np.ndarray) -> np.ndarray:
    """Find the saturation at which the hyperbolic gain equals the logarithmic one at doubled CO2."""
    return np.maximum(2 / (1 + beta * LN_2) - 1, 0.0)


@equation
def logarithmic_fertilisation(log_co2_ratio: float, beta: float) -> float:
    """The relative gain in NPP, beta ln(C / C0)."""
    return beta * log_co2_ratio


@equation
def saturating_fertilisation(co2_ratio: float, saturation: float) -> float:
    """The hyperbolic gain in NPP. Its compensation point is zero, as OSCAR's fits all but are."""
    excess = co2_ratio - 1
    return excess * (1 - saturation) / (1 + excess * saturation)


@equation
def respiration_exp(exponent: float) -> float:
    """Approximate exp by a short series that vectorises, within 1e-5 up to a factor of 7."""
    x = max(exponent / 16, -1.0)  # further down, the series turns back up
    root = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24))))
    square = root * root
    fourth = square * square
    eighth = fourth * fourth
    return eighth * eighth


@equation
def npp_gain(
    response: np.ndarray, lane: int, co2_ratio: float, log_co2_ratio: float, warming_k: float, rain_mm: float
) -> float:
    """The relative gain in NPP = npp0 (1 + fertilisation) (1 + gT dT + gP dP)."""
    logarithmic = logarithmic_fertilisation(log_co2_ratio, response[LOGARITHMIC_BETA, lane])
    saturating = saturating_fertilisation(co2_ratio, response[SATURATION, lane])
    climate = max(1 + response[NPP_PER_K, lane] * warming_k + response[NPP_PER_MM, lane] * rain_mm, 0.0)
    return (1 + logarithmic + saturating) * climate - 1


@equation
def respiration_factor(response: np.ndarray, lane: int, warming_k: float, rain_mm: float) -> float:
    """Compute the factor on respiration, exp(g1 dT + g2 dT²) (1 + g3 dP): the Q10 law if g2 is zero."""
    per_k = response[RESPIRATION_PER_K, lane] + response[RESPIRATION_PER_K2, lane] * warming_k
    return respiration_exp(per_k * warming_k) * max(1 + response[RESPIRATION_PER_MM, lane] * rain_mm, 0.0)


@equation
def fire_gain(response: np.ndarray, lane: int, excess_ppm: float, warming_k: float, rain_mm: float) -> float:
    """The relative gain in the rate of fire: linear in all three, until nothing burns."""
    from_climate = response[FIRE_PER_K, lane] * warming_k + response[FIRE_PER_MM, lane] * rain_mm
    return max(response[FIRE_PER_PPM, lane] * excess_ppm + from_climate, -1.0)
