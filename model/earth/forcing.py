"""Methane, nitrous oxide and halogenated gases, and the effective radiative forcing in W/m2 against 1750.

Greenhouse gases follow the AR6 expressions; ozone and aerosols the short forms of FaIR 2.2.
`member` is one record of `parameters.MEMBER`, and `emitted` a row of `species.SPECIES`.

Natural emissions are constant, at the level that balances each gas's preindustrial loss.
"""

import math

import numpy as np
import pandas as pd

from model.earth.compiling import equation
from model.earth.drivers import (
    BC,
    CO,
    NH3,
    NOX,
    OC,
    PREINDUSTRIAL_CH4_PPB,
    PREINDUSTRIAL_CO2_PPM,
    PREINDUSTRIAL_N2O_PPB,
    SO2,
    VOC,
)
from model.earth.halogens import HALOGENS
from model.earth.lanes import exp, log

STRATOSPHERIC_WATER_PER_CH4 = 0.092


@equation
def co2_forcing(co2_ppm: float, n2o_ppb: float) -> float:
    """Compute the forcing of CO2, with its overlap with N2O."""
    excess = min(max(co2_ppm - PREINDUSTRIAL_CO2_PPM, 0.0), 1531.0)
    strength = 5.2488 - 2.4785e-7 * excess**2 + 7.5906e-4 * excess - 2.1492e-3 * math.sqrt(n2o_ppb)
    return 1.05 * strength * log(co2_ppm / PREINDUSTRIAL_CO2_PPM)


@equation
def ch4_forcing(ch4_ppb: float, n2o_ppb: float) -> float:
    """Compute the forcing of methane, with its overlap with N2O."""
    strength = 0.045194 - 8.9603e-5 * math.sqrt(ch4_ppb) - 1.2462e-4 * math.sqrt(n2o_ppb)
    return 0.86 * strength * (math.sqrt(ch4_ppb) - math.sqrt(PREINDUSTRIAL_CH4_PPB))


@equation
def n2o_forcing(co2_ppm: float, ch4_ppb: float, n2o_ppb: float) -> float:
    """Compute the forcing of nitrous oxide, with its overlaps with CO2 and methane."""
    overlap = 3.4197e-4 * math.sqrt(co2_ppm) + 2.4357e-4 * math.sqrt(ch4_ppb)
    strength = 0.12173 + 2.5455e-4 * math.sqrt(n2o_ppb) - overlap
    return 1.07 * strength * (math.sqrt(n2o_ppb) - math.sqrt(PREINDUSTRIAL_N2O_PPB))


@equation
def ozone_from_gases(member: np.void, ch4_ppb: float, n2o_ppb: float) -> float:
    """Compute the ozone forcing that comes from the rise of CH4 and of N2O."""
    from_ch4 = member["ozone_ch4"] * (ch4_ppb - PREINDUSTRIAL_CH4_PPB)
    return from_ch4 + member["ozone_n2o"] * (n2o_ppb - PREINDUSTRIAL_N2O_PPB)


@equation
def ozone_from_precursors(member: np.void, emitted: np.ndarray) -> float:
    """Compute the ozone forcing of CO, VOC and NOx. The caller takes off its 1750 value, as below."""
    return (
        member["ozone_co"] * emitted[CO]
        + member["ozone_voc"] * emitted[VOC]
        + member["ozone_nox"] * emitted[NOX]
    )


@equation
def aerosol_direct(member: np.void, emitted: np.ndarray) -> float:
    """Aerosol-radiation interactions, linear in each precursor."""
    return (
        member["direct_so2"] * emitted[SO2]
        + member["direct_bc"] * emitted[BC]
        + member["direct_oc"] * emitted[OC]
        + member["direct_nh3"] * emitted[NH3]
        + member["direct_nox"] * emitted[NOX]
        + member["direct_voc"] * emitted[VOC]
    )


@equation
def aerosol_cloud(member: np.void, emitted: np.ndarray) -> float:
    """Aerosol-cloud interactions, scale × ln(1 + weighted SO2, BC and OC)."""
    nuclei = (
        member["cloud_so2"] * emitted[SO2]
        + member["cloud_bc"] * emitted[BC]
        + member["cloud_oc"] * emitted[OC]
    )
    return member["cloud_scale"] * log(1 + max(nuclei, 0.0))


BROMINE_PER_CHLORINE = 45  # how much more ozone an atom of bromine destroys


def halogen_forcing(ppt: pd.DataFrame) -> np.ndarray:
    """Compute the gases' forcing in W/m2 against the first row, from a column for each gas."""
    weights = [gas.efficiency * (1 + gas.adjustment) / 1000 for gas in HALOGENS.values()]
    return _weighted_change(ppt, weights)


def effective_chlorine(ppt: pd.DataFrame) -> np.ndarray:
    """Equivalent effective stratospheric chlorine in ppt, against the first row."""
    weights = [gas.release * (gas.chlorine + BROMINE_PER_CHLORINE * gas.bromine) for gas in HALOGENS.values()]
    return _weighted_change(ppt, weights)


def _weighted_change(ppt: pd.DataFrame, weights: list[float]) -> np.ndarray:
    total = (ppt[list(HALOGENS)].to_numpy() * weights).sum(axis=1)
    return total - total[0]


MT_CH4_PER_PPB = 2.118 * 16 / 12
MT_N2O_PER_PPB = 4.942 * 44 / 28

# OSCAR tunes the 11.2 years by 0.80 for its own emissions. With RCMIP's, 0.90 fits CH4 in 2005-2014.
CH4_OH_YEARS = 11.2 * 0.90
CH4_OTHER_LOSS_PER_YEAR = 1 / (120 * 1.06) + 1 / 150 + 1 / 200  # stratosphere, soil and ocean
N2O_YEARS = 109.0  # as in FaIR 2.2
STRATOSPHERIC_LAG_YEARS = 3.0

_NATURAL_NOX_MT = 13 * 46 / 14
_NATURAL_CO_MT = 77 * 28 / 12
_NATURAL_VOC_MT = 434.0
_STRATOSPHERIC_OZONE_DU = 280.0


@equation
def _log_ratio(relative_change: float) -> float:
    # The floor is reached only by inputs that have no meaning, such as negative total emissions.
    return log(max(1 + relative_change, 1e-3))


@equation
def oh_from_precursors(nox_mt: float, co_mt: float, voc_mt: float, chlorine_ppt: float) -> float:
    """Compute ln(OH / OH0) from the changes in NOx, CO, VOC and stratospheric ozone, by power laws."""
    return (
        0.14 * _log_ratio(nox_mt / _NATURAL_NOX_MT)
        - 0.06 * _log_ratio(co_mt / _NATURAL_CO_MT)
        - 0.04 * _log_ratio(voc_mt / _NATURAL_VOC_MT)
        - 0.55 * _log_ratio(-0.0125 * chlorine_ppt / _STRATOSPHERIC_OZONE_DU)
    )


@equation
def oh_from_warming(warming_k: float) -> float:
    """Compute ln(OH / OH0) from warming, by power laws in air temperature and humidity."""
    air_warming = 0.94 * warming_k
    humidity_change = 1.5 * (exp(17.67 * air_warming / 221.35) - 1)
    return 3.0 * _log_ratio(air_warming / 251) + 0.32 * _log_ratio(humidity_change)


@equation
def ch4_loss_rate(ch4_ppb: float, log_oh_ratio: float, lifetime_factor: float) -> float:
    """Compute the share of methane lost each year. It uses up its own sink: OH goes as CH4^-0.31."""
    own_effect = -0.31 * _log_ratio(ch4_ppb / PREINDUSTRIAL_CH4_PPB - 1)
    return exp(log_oh_ratio + own_effect) / (CH4_OH_YEARS * lifetime_factor) + CH4_OTHER_LOSS_PER_YEAR


@equation
def n2o_loss(lagged_ppb: float, lifetime_factor: float) -> float:
    """Compute the loss in ppb/yr of the N2O that has reached the stratosphere, at a rate of N2O^0.065."""
    speeding = exp(0.065 * _log_ratio(lagged_ppb / PREINDUSTRIAL_N2O_PPB - 1))
    return lagged_ppb * speeding / (N2O_YEARS * lifetime_factor)
