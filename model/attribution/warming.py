"""The warming that each emitter's share of the CO2 in the air has caused."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from model.earth.climate import mean_temperatures
from model.earth.drivers import PREINDUSTRIAL_CO2_PPM, PREINDUSTRIAL_N2O_PPB
from model.earth.forcing import co2_forcing
from schemas.attribution import NOT_EMITTERS


def forcing_by_emitter(excess_ppm: np.ndarray) -> np.ndarray:
    """Share the forcing of CO2, in W/m2, in proportion to each emitter's ppm. Both are [year, emitter]."""
    total_ppm = excess_ppm.sum(axis=1)
    forcing = np.array([co2_forcing(PREINDUSTRIAL_CO2_PPM + ppm, PREINDUSTRIAL_N2O_PPB) for ppm in total_ppm])
    per_ppm = np.divide(forcing, total_ppm, out=np.zeros_like(forcing), where=total_ppm != 0)
    return excess_ppm * per_ppm[:, None]


def yearly_warming(forcing: np.ndarray, members: np.ndarray) -> Iterator[np.ndarray]:
    """Each year's mean warming as [member, emitter], from forcing as [year, emitter].

    The two-layer climate is linear, so each emitter's forcing can be run through it alone.
    """
    # The compiled loop calls `mean_temperatures` with scalars, as its types say; it takes arrays as well.
    step: Callable[..., Any] = mean_temperatures
    parameters = members[:, None]
    surface = deep = np.zeros((len(members), forcing.shape[1]))
    for this_year in forcing:
        mean_surface, mean_deep = step(parameters, surface, deep, parameters["co2_scale"] * this_year, 1.0)
        surface, deep = 2 * mean_surface - surface, 2 * mean_deep - deep
        yield mean_surface


def emitters_shares(warming_k: np.ndarray, codes: Sequence[str]) -> np.ndarray:
    """Each code's share of the warming by all emitters, as [year, code]. It is NaN for `NOT_EMITTERS`."""
    emitters_k = np.where(np.isin(codes, NOT_EMITTERS), np.nan, warming_k)
    total_k = np.nansum(emitters_k, axis=1, keepdims=True)
    return emitters_k / np.where(total_k == 0, np.nan, total_k)
