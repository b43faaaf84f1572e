"""The prior ensemble. Member i depends on the seed and on i alone, so members can be drawn in any chunks."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import ndtri

from model.budget.assembly import FOSSIL_SHARE
from model.earth.biosphere import Land
from model.earth.climate import equilibrium_sensitivity
from model.earth.drivers import BC, OC, SO2, Drivers, default_members
from model.earth.idealised import carbon_feedbacks, match_ocean
from model.earth.ocean import OCEANS
from model.earth.references import LAND_BETA, OCEAN_BETA, OCEAN_GAMMA, PERMAFROST, SENSITIVITY_K
from model.earth.system import period_mean, slices

_STRUCTURAL_DRAWS = ("fossil_error", "land_feedback", "other_sink", "aerosol_efficacy")
# The fits to CMIP5 span less than CMIP6's range of the land's gamma. This factor gives the calibration tails.
_LAND_FEEDBACK_SIGMA = 0.9
# Uptake from nitrogen deposition and regrowth, and the efficacy of aerosols. Both are assumed.
_OTHER_SINK_GTC, _OTHER_SINK_SIGMA_GTC, _AEROSOL_EFFICACY_SIGMA = 0.5, 0.5, 0.2
_LEAST_BETA = 0.1
# The calibration can thin out tails, and cannot add any. So the models' covariance is widened by this.
CLIMATE_SPREAD = 1.5


@dataclass(frozen=True, eq=False)
class Structure:
    # The error of past land use, in standard deviations, that closes the budget's imbalance.
    land_use_error: float
    betas: np.ndarray  # of the land, by its set of turnover and its set of responses
    feedback_factor: float  # takes the models' median sensitivity to the assessed one

    @classmethod
    def of(cls, land: Land, land_use_error: float, climates: pd.DataFrame) -> "Structure":
        counts = land.set_counts()
        turnover, response = np.indices((counts["land_turnover"], counts["land_response"]))
        members = default_members(
            turnover.size, land_turnover=turnover.ravel(), land_response=response.ravel()
        )
        betas = carbon_feedbacks(members, land).land_beta.reshape(turnover.shape)
        median_feedback = float(np.exp(np.log(climates["feedback"]).mean()))
        sensitivity_k = equilibrium_sensitivity(default_members(feedback=median_feedback))[0]
        return cls(land_use_error, betas, float(sensitivity_k / SENSITIVITY_K.p50))

    def apply(self, members: np.ndarray, uniform: Mapping[str, np.ndarray]) -> None:
        """Centre the members, and give them their structural draws."""
        own_beta = self.betas[members["land_turnover"], members["land_response"]]
        wanted_beta = np.maximum(LAND_BETA.at(uniform["fertilisation"]), _LEAST_BETA)
        members["fertilisation"] = wanted_beta / np.maximum(own_beta, _LEAST_BETA)
        members["land_use_error"] += self.land_use_error
        members["fossil_error"] = FOSSIL_SHARE * ndtri(uniform["fossil_error"])
        members["feedback"] *= self.feedback_factor
        members["land_feedback"] = 1 + _LAND_FEEDBACK_SIGMA * ndtri(uniform["land_feedback"])
        members["other_sink"] = _OTHER_SINK_GTC + _OTHER_SINK_SIGMA_GTC * ndtri(uniform["other_sink"])
        members["aerosol_efficacy"] = 1 + _AEROSOL_EFFICACY_SIGMA * ndtri(uniform["aerosol_efficacy"])


_SIGMAS_IN_HALF_RANGE = 1.6449  # of a normal 90 % range

CLIMATE_PARAMETERS = ("feedback", "heat_exchange", "surface_capacity", "deep_capacity", "deep_efficacy")
RAIN_PARAMETERS = ("rain_per_k", "rain_per_forcing")

# Half of the 90 % range, as a share of the central value. Each is drawn on its own, from a normal.
RELATIVE_HALF_RANGES = {
    # AR6 WG1 chapter 7, as fair-calibrate lists them
    "ch4_scale": 0.20,
    "n2o_scale": 0.14,
    "halogen_scale": 0.19,
    "water_scale": 1.00,
    "contrail_scale": 0.70,
    "snow_bc": 1.25,
    "albedo_scale": 0.50,
    "volcanic_scale": 0.25,
    "solar_scale": 0.50,
    # Together these give the direct aerosol effect about AR6's ±0.3 W/m2
    **{f"direct_{species}": 0.80 for species in ("so2", "bc", "oc", "nh3", "nox", "voc")},
    # Assumed
    "ch4_lifetime": 0.15,
    "n2o_lifetime": 0.12,
}
CO2_HALF_RANGE = 0.12
# AR6's aerosol-cloud effect over this period, in W/m2: best estimate and half of the 90 % range.
CLOUD_PERIOD, CLOUD_FORCING, CLOUD_HALF_RANGE = (2005, 2014), -1.0, 0.7
# Half of the 90 % range of each ozone coefficient, as a share, where no table of fits is given.
_OZONE_HALF_RANGE = 0.5
_OZONE = tuple(f"ozone_{precursor}" for precursor in ("ch4", "n2o", "chlorine", "co", "voc", "nox"))
_CLIMATE_COLUMNS = ("quadrupling_forcing", *CLIMATE_PARAMETERS)

# One uniform number each for every member.
DRAWS = (
    "acceptance", "ocean", "land_turnover", "land_response", "land_fire", "land_climate", "cloud_shape",
    *_CLIMATE_COLUMNS, "fertilisation", "ocean_beta", "ocean_gamma", "permafrost", "land_use_error",
    "cloud_scale", *_OZONE, *RELATIVE_HALF_RANGES, *_STRUCTURAL_DRAWS,
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Prior:
    land: Land
    history: Drivers  # from 1750 to 2014 at least
    # One row for each model: quadrupling_forcing and CLIMATE_PARAMETERS.
    climates: pd.DataFrame
    structure: Structure
    # One row for each model's shape of the cloud effect: so2_mt and carbon_mt. None keeps the default shape.
    clouds: pd.DataFrame | None = None
    # By parameter, such as ozone_nox: the mean and half of the 90 % range.
    ozone: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    # One row for each of the land's climate patterns, from the same model: RAIN_PARAMETERS.
    rain: pd.DataFrame | None = None


def draw(prior: Prior, seed: int, first: int, count: int) -> np.ndarray:
    """Draw the members numbered `first` to `first + count - 1`."""
    return members_of(prior, uniform_draws(seed, first, count))


def members_of(prior: Prior, uniform: Mapping[str, np.ndarray]) -> np.ndarray:
    """Turn the numbers of `uniform_draws` into members."""
    members = default_members(len(uniform["acceptance"]))
    _draw_carbon_cycle(members, prior.land, uniform)
    _draw_climate(members, prior.climates, uniform)
    _draw_clouds(members, prior, uniform)
    if prior.rain is not None:
        for name in RAIN_PARAMETERS:
            members[name] = prior.rain[name].to_numpy()[members["land_climate"]]
    for name in _OZONE:
        mean, half_range = prior.ozone.get(name, (members[name], abs(members[name]) * _OZONE_HALF_RANGE))
        members[name] = _normal(uniform[name], mean, half_range)
    for name, half_range in RELATIVE_HALF_RANGES.items():
        # No forcing changes its sign.
        members[name] *= np.maximum(_normal(uniform[name], 1.0, half_range), 0)
    prior.structure.apply(members, uniform)
    return members


def uniform_draws(
    seed: int, first: int, count: int, keeps: Callable[[np.ndarray], np.ndarray] | None = None
) -> dict[str, np.ndarray]:
    """Draw the members' uniform random numbers, each member's from its own stretch of one stream.

    With `keeps`, only the members stay that it chooses from their numbers as [member, draw].
    """
    stream = np.random.Generator(np.random.PCG64(seed).advance(first * len(DRAWS)))
    pieces = [np.empty((len(DRAWS), 0))]
    # In pieces that fit the processor's cache, since each is turned to lie draw by draw.
    for rows in slices(count, 1000):
        numbers = stream.random((rows.stop - rows.start, len(DRAWS)))
        pieces.append(
            np.ascontiguousarray(
                (numbers if keeps is None else numbers[keeps(numbers)]).clip(1e-9, 1 - 1e-9).T
            )
        )
    return dict(zip(DRAWS, np.hstack(pieces), strict=True))


def option_counts(prior: Prior) -> dict[str, int]:
    """Count the options of each draw that picks one. All other draws are of a smooth quantity."""
    counts = {choice: max(sets - 1, 1) for choice, sets in prior.land.set_counts().items()}
    return counts | {"ocean": len(OCEANS), "cloud_shape": 1 if prior.clouds is None else len(prior.clouds)}


def _normal(uniform: np.ndarray, mean: float | np.ndarray, half_range: float | np.ndarray) -> np.ndarray:
    return mean + ndtri(uniform) * half_range / _SIGMAS_IN_HALF_RANGE


def _choice(uniform: np.ndarray, options: int) -> np.ndarray:
    return (uniform * options).astype(int)


def _model_set(uniform: np.ndarray, sets: int) -> np.ndarray:
    """The first set is the mean of the others, and is drawn only if it is alone."""
    return 1 + _choice(uniform, sets - 1) if sets > 1 else _choice(uniform, 1)


def _draw_carbon_cycle(members: np.ndarray, land: Land, uniform: Mapping[str, np.ndarray]) -> None:
    members["ocean"] = _choice(uniform["ocean"], len(OCEANS))
    for choice, sets in land.set_counts().items():
        members[choice] = _model_set(uniform[choice], sets)
    match_ocean(members, OCEAN_BETA.at(uniform["ocean_beta"]), OCEAN_GAMMA.at(uniform["ocean_gamma"]))
    members["permafrost"] = np.maximum(PERMAFROST.at(uniform["permafrost"]), 0)
    members["land_use_error"] = ndtri(uniform["land_use_error"])


def _draw_climate(members: np.ndarray, climates: pd.DataFrame, uniform: Mapping[str, np.ndarray]) -> None:
    """Draw from the joint log-normal that has the models' means and covariance.

    CO2 forcing keeps its link to the feedback, but is rescaled to AR6's range.
    """
    logs = np.log(climates[list(_CLIMATE_COLUMNS)].to_numpy(dtype=float))
    root = _covariance_root(logs)
    scores = [ndtri(uniform[name]) for name in _CLIMATE_COLUMNS]
    # Summed term by term, since the rounding of a matrix product depends on how many members it holds.
    forcing, *others = (sum(map(np.multiply, row, scores)) for row in root)
    for name, mean, departure in zip(CLIMATE_PARAMETERS, logs.mean(axis=0)[1:], others, strict=True):
        members[name] = np.exp(mean + CLIMATE_SPREAD * departure)
    if root[0, 0] > 0:
        members["co2_scale"] = 1 + forcing / root[0, 0] * CO2_HALF_RANGE / _SIGMAS_IN_HALF_RANGE


def _covariance_root(samples: np.ndarray) -> np.ndarray:
    """Find the Cholesky factor of the columns' covariance. Unlike NumPy's, it accepts a singular one."""
    left = (samples - samples.mean(axis=0)).T / np.sqrt(max(len(samples) - 1, 1))
    root = np.zeros((len(left), len(left)))
    for column in range(len(left)):
        length = np.sqrt((left[column] ** 2).sum())
        if length > 1e-9:
            direction = left[column] / length
            root[:, column] = (left * direction).sum(axis=1)
            left = left - np.outer(root[:, column], direction)
    return root


def _draw_clouds(members: np.ndarray, prior: Prior, uniform: Mapping[str, np.ndarray]) -> None:
    """One model's shape, scaled to a strength drawn from AR6's range."""
    if prior.clouds is not None:
        rows = _choice(uniform["cloud_shape"], len(prior.clouds))
        members["cloud_so2"] = 1 / prior.clouds["so2_mt"].to_numpy()[rows]
        members["cloud_bc"] = members["cloud_oc"] = 1 / prior.clouds["carbon_mt"].to_numpy()[rows]

    def shape(emitted: np.ndarray) -> np.ndarray:
        carbon = members["cloud_bc"] * emitted[BC] + members["cloud_oc"] * emitted[OC]
        return np.log1p(members["cloud_so2"] * emitted[SO2] + carbon)

    emissions = prior.history.emissions
    rise = shape(period_mean(emissions.T, prior.history.first_year, CLOUD_PERIOD)) - shape(emissions[0])
    strength = np.minimum(_normal(uniform["cloud_scale"], CLOUD_FORCING, CLOUD_HALF_RANGE), 0)
    members["cloud_scale"] = np.divide(strength, rise, out=np.zeros(len(members)), where=rise > 0)
