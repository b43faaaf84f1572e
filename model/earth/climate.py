"""The two-layer energy balance, and global precipitation."""

import numpy as np

from model.earth.compiling import equation
from model.earth.drivers import PREINDUSTRIAL_CO2_PPM, PREINDUSTRIAL_N2O_PPB
from model.earth.forcing import co2_forcing

VOLCANIC_EFFICACY = 0.6
_ZJ_PER_W_YEAR_M2 = 5.10072e14 * 365.25 * 86400 / 1e21  # over the Earth's whole surface


@equation
def mean_temperatures(
    member: np.void, surface_k: float, deep_k: float, forcing: float, step_years: float
) -> tuple[float, float]:
    """Both layers' means over a step, by the implicit midpoint rule.

    Cs T' = F - lambda T - eps gamma (T - Td);  Cd Td' = gamma (T - Td).
    """
    surface_inertia = 2 * member["surface_capacity"] / step_years
    deep_inertia = 2 * member["deep_capacity"] / step_years
    exchange = member["heat_exchange"]
    followed = exchange / (deep_inertia + exchange)  # how much of T - Td the deep layer makes up
    uptake = member["deep_efficacy"] * exchange * (1 - followed)
    surface = (surface_inertia * surface_k + forcing + uptake * deep_k) / (
        surface_inertia + member["feedback"] + uptake
    )
    return surface, deep_k + followed * (surface - deep_k)


@equation
def heat_zj(member: np.void, surface_k: float, deep_k: float) -> float:
    """Compute the heat that the two layers have gained."""
    return _ZJ_PER_W_YEAR_M2 * (member["surface_capacity"] * surface_k + member["deep_capacity"] * deep_k)


@equation
def precipitation_change(member: np.void, warming_k: float, atmospheric_forcing: float) -> float:
    """Compute the change in precipitation in mm/yr, a dT + b Fatm / 0.8, as OSCAR v3.3 does."""
    return member["rain_per_k"] * warming_k + member["rain_per_forcing"] * atmospheric_forcing / 0.8


@equation
def absorbed_in_atmosphere(
    co2: float, other_gases: float, tropospheric_ozone: float, black_carbon: float, solar: float
) -> float:
    """Sum the forcing that heats the air (Fatm): each agent's, times its atmospheric share."""
    return 0.8 * co2 + 0.5 * other_gases - 0.3 * tropospheric_ozone + 2.5 * black_carbon + 0.2 * solar


def doubling_forcing(members: np.ndarray) -> np.ndarray:
    return members["co2_scale"] * co2_forcing(2 * PREINDUSTRIAL_CO2_PPM, PREINDUSTRIAL_N2O_PPB)


def equilibrium_sensitivity(members: np.ndarray) -> np.ndarray:
    """Compute each member's equilibrium climate sensitivity (ECS) in K."""
    return doubling_forcing(members) / members["feedback"]


def transient_response(members: np.ndarray) -> np.ndarray:
    """Compute each member's transient climate response (TCR) in K, over a 70-year rise to doubled CO2."""
    surface = deep = np.zeros(len(members))
    for year in range(70):
        forcing = doubling_forcing(members) * (year + 0.5) / 70
        mean_surface, mean_deep = mean_temperatures(members, surface, deep, forcing, 1.0)  # type: ignore[arg-type]
        surface, deep = 2 * mean_surface - surface, 2 * mean_deep - deep
    return surface
