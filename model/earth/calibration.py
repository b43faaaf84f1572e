"""Calibrates the ensemble's spread, after fair-calibrate (Smith et al. 2024, doi:10.5194/gmd-17-8569-2024).

The members that are near the observations form a pool. They are weighted until the assessed distributions
hold together, and the ensemble is drawn by those weights. No weight may exceed a member's one place, so none
repeats.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

from model.earth import forcing, references
from model.earth.climate import equilibrium_sensitivity, transient_response
from model.earth.constraint import MID_CENTURY, Target, constrain, modelled_value
from model.earth.idealised import carbon_feedbacks
from model.earth.prior import CLOUD_PERIOD, Prior
from model.earth.references import Reference
from model.earth.system import period_mean, run_ensemble
from model.workers import Workers

# Raise it with any change to the prior or to this method. Releases record it.
VERSION = 2
_NAME = "fair-calibrate"
WARMING_PERIOD = (2004, 2023)
DISTRIBUTIONS = {
    "equilibrium_climate_sensitivity": references.SENSITIVITY_K,
    "transient_climate_response": references.TRANSIENT_RESPONSE_K,
    "heat_gain": references.HEAT_GAIN_ZJ,
    "warming_2004_2023": Reference(0.90, 1.05, 1.16, _NAME),
    "aerosol_radiation_forcing": Reference(-0.6, -0.3, 0.0, references.SENSITIVITY_K.name),
    "aerosol_cloud_forcing": Reference(-1.7, -1.0, -0.3, references.SENSITIVITY_K.name),
    "land_gamma": references.LAND_GAMMA,
}
_POOL_PER_MEMBER, _ROUNDS, _LEAST_WEIGHT = 2.5, 60, 1e-6
_BIN_EDGES = np.array([0.02, 0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95, 0.98])
# fair-calibrate's limit on the misfit of warming. Held tighter, that period rules out AR6's strong aerosols.
_MID_CENTURY_SIGMA_K = 0.17
# The weights set the final shape, so the pool may lose some candidates to a quick screen.
_MARGIN = 0.3
_CO2_SIGMA_PPM = 0.4
_PROBE = 0.1  # standard deviations of past land use


class Calibration(NamedTuple):
    members: np.ndarray
    pool: int
    effective_size: float
    measures: dict[str, np.ndarray]  # of the members, for each of DISTRIBUTIONS that history reaches


def calibrate(
    prior: Prior, targets: Sequence[Target], *, seed: int, count: int, workers: Workers
) -> Calibration:
    history, random = prior.history, np.random.default_rng([seed, VERSION])
    targets = [
        t._replace(sigma=_MID_CENTURY_SIGMA_K) if t[:3] == ("temperature", *MID_CENTURY) else t
        for t in targets
    ]
    pool = constrain(
        prior,
        targets,
        seed=seed,
        count=round(_POOL_PER_MEMBER * count),
        workers=workers,
        margin=_MARGIN,
    )

    def run(members: np.ndarray, *variables: str) -> dict[str, np.ndarray]:
        return run_ensemble(members, prior.land, history, variables=variables, workers=workers)

    found = run(pool, "temperature", "heat", "co2")
    gamma = carbon_feedbacks(pool, prior.land, workers).land_gamma
    measures = _measures(pool, prior, found) | {"land_gamma": gamma}
    chances = inclusion_chances(measures, DISTRIBUTIONS, count)
    chosen = _systematic(chances, np.argsort(measures["transient_climate_response"], kind="stable"), random)
    members = pool[chosen]
    if recent := max((t for t in targets if t.variable == "co2"), key=lambda t: t.last_year, default=None):
        # Weighting for so narrow a range would cost most of the pool. CO2 is all but linear in this error.
        probe = members[:50].copy()
        probe["land_use_error"] += _PROBE
        ppm, probed = (
            period_mean(co2, history.first_year, recent[1:3])
            for co2 in (found["co2"][chosen], run(probe, "co2")["co2"])
        )
        if (slope := np.median(probed - ppm[:50]) / _PROBE) > 0:
            wanted = recent.value + _CO2_SIGMA_PPM * ndtri((ppm.argsort().argsort() + 0.5) / count)
            members["land_use_error"] += (wanted - ppm) / slope
    effective_size = float(chances.sum() ** 2 / (chances**2).sum())
    measures = _measures(members, prior, run(members, "temperature", "heat")) | {"land_gamma": gamma[chosen]}
    return Calibration(members, len(pool), effective_size, measures)


def _measures(members: np.ndarray, prior: Prior, found: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    history = prior.history
    then, first = period_mean(history.emissions.T, history.first_year, CLOUD_PERIOD), history.emissions[0]

    def cloud(emitted: np.ndarray) -> np.ndarray:
        nuclei = sum(
            members[f"cloud_{name}"] * emitted[at]
            for name, at in (("so2", forcing.SO2), ("bc", forcing.BC), ("oc", forcing.OC))
        )
        return np.asarray(members["cloud_scale"] * np.log1p(nuclei))

    measures = {
        "equilibrium_climate_sensitivity": equilibrium_sensitivity(members),
        "transient_climate_response": transient_response(members),
        "aerosol_radiation_forcing": np.asarray(forcing.aerosol_direct(members, then - first)),  # type: ignore[arg-type]
        "aerosol_cloud_forcing": cloud(then) - cloud(first),
    }
    periods = {
        "heat_gain": ("heat", references.HEAT_PERIOD),
        "warming_2004_2023": ("temperature", WARMING_PERIOD),
    }
    for name, (variable, period) in periods.items():
        if history.last_year >= period[1]:
            measures[name] = modelled_value(found[variable], history.first_year, variable, period)
    return measures


def inclusion_chances(
    measures: Mapping[str, np.ndarray], wanted: Mapping[str, Reference], count: int
) -> np.ndarray:
    """Find each candidate's chance of a place, by scaling each distribution's bins to their shares."""
    bins = [np.searchsorted(wanted[name].at(_BIN_EDGES), values) for name, values in measures.items()][::-1]
    places = count * np.diff([0, *_BIN_EDGES, 1])
    weights = np.full(len(bins[0]), count / len(bins[0]))
    for _ in range(_ROUNDS):
        for own in bins:
            held = np.bincount(own, np.minimum(weights, 1), len(places))
            # A bin that the pool cannot fill takes all that it has, and no more.
            weights = (weights * (places / np.maximum(held, 1e-9))[own]).clip(_LEAST_WEIGHT, 20)
    scale = brentq(lambda factor: np.minimum(factor * weights, 1).sum() - count, 0, 2 / _LEAST_WEIGHT)
    return np.asarray(np.minimum(scale * weights, 1))


def _systematic(chances: np.ndarray, order: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Take evenly spaced candidates along `order`, shuffled so that any first few are a fair sample."""
    reach = np.cumsum(chances[order])
    count = round(reach[-1])
    marks = (random.random() + np.arange(count)) * reach[-1] / count
    return random.permutation(order[np.searchsorted(reach, marks)])
