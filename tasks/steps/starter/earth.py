"""Gives the Earth system's steps what a real release takes from the budget, OSCAR and AR6."""

import math

import numpy as np
import pandas as pd
from scipy.special import ndtri

from model.earth.carbon_cycle import FIRST_MEASURED_YEAR, calibrate_fertilisation
from model.earth.constraint import (
    INTERNAL_VARIABILITY_K,
    WARMING_YEARS,
    Target,
    co2_target,
    early_co2_targets,
)
from model.earth.drivers import BASELINE, FIRST_YEAR, land_use_sigma_gtc
from model.earth.prior import RAIN_PARAMETERS
from schemas.earth.handover import CARBON_HISTORY, CONSTRAINT_TARGETS, OBSERVED_CO2
from schemas.earth.parameters import PARAMETERS
from schemas.earth.sources import AR6_CLIMATES
from schemas.land import (
    HISTORICAL,
    LAND_AREAS,
    LAND_CELLS,
    LAND_FIRE,
    LAND_RAINFALL,
    LAND_SENSITIVITIES,
    LAND_WARMING,
    MEAN_SET,
)
from schemas.starter import CO2_SERIES, STARTER_CONSTANTS, STARTER_WORLD
from schemas.table import SRES_REGIONS, Table
from tasks.steps.earth.tables import EARTH_LAND_TABLES, land_from
from tasks.steps.step import Context, Step

# With one cover that never changes, its name is only a label, and the area cancels.
_COVER, _AREA_MHA = "forest", 5000.0
_FITS = (MEAN_SET, "logarithmic", "saturating")


def land_tables(constants: pd.Series, fertilisation: float = 1.0) -> dict[Table, pd.DataFrame]:
    """Regions share production as they share the land sink in Ciais et al. (2013), Table 1."""
    sinks_ppm = constants[[f"land_sink_{region}" for region in SRES_REGIONS]].to_numpy()
    cells = pd.DataFrame({"region": SRES_REGIONS, "cover": _COVER})
    npp_gtc = constants["npp"]
    # Two pools in the steady state, with detritus counted as soil.
    rates = {name: 0.0 for name in LAND_CELLS.column_names if name.endswith("_rate")} | {
        "vegetation_to_soil_rate": npp_gtc / constants["vegetation_carbon"],
        "soil_respiration_rate": npp_gtc / (constants["detritus_carbon"] + constants["soil_carbon"]),
    }
    responses = cells.assign(
        beta=fertilisation,
        npp_per_k=0.0,
        npp_per_mm=0.0,
        respiration_per_k=math.log(constants["respiration_q10"]) / 10,
        respiration_per_k2=0.0,
        respiration_per_mm=0.0,
    )
    return {
        LAND_CELLS: cells.assign(
            parameter_set=MEAN_SET, npp_gtc_per_mha=npp_gtc * sinks_ppm / sinks_ppm.sum() / _AREA_MHA, **rates
        ),
        LAND_AREAS: cells.assign(scenario=HISTORICAL, year=FIRST_YEAR, area_mha=_AREA_MHA),
        LAND_SENSITIVITIES: pd.concat(
            [responses.assign(fit=fit, saturating=fit == "saturating") for fit in _FITS], ignore_index=True
        ),
        LAND_FIRE: cells.assign(model=MEAN_SET, fire_per_ppm=0.0, fire_per_k=0.0, fire_per_mm=0.0),
        LAND_RAINFALL: cells[["region"]].assign(
            model=MEAN_SET, ratio=0.0, **{name: PARAMETERS[name].default for name in RAIN_PARAMETERS}
        ),
        # That Q10 was fitted against global warming, not the land's own.
        LAND_WARMING: cells[["region"]].assign(model=MEAN_SET, ratio=1.0),
    }


_CLIMATES = 200
_FITTED = ("quadrupling_forcing", "heat_exchange", "surface_capacity", "deep_capacity", "deep_efficacy")


def run(context: Context) -> dict[Table, pd.DataFrame]:
    world = context[STARTER_WORLD].sort_values("year")
    constants = context[STARTER_CONSTANTS].set_index("name")
    ppm = world.set_index("year")["ppm"]
    # The centre of the ensemble's prior, which has climate feedback.
    fertilisation = calibrate_fertilisation(
        (world["fossil_gtc"] + world["land_use_gtc"]).to_numpy(),
        land_from(land_tables(constants["value"])),
        ppm.loc[FIRST_MEASURED_YEAR:],
        feedback=True,
    )
    return {
        CARBON_HISTORY: world.drop(columns="ppm").assign(
            carbonation_gtc=0.0, land_use_sigma_gtc=land_use_sigma_gtc(world["land_use_gtc"].to_numpy())
        ),
        OBSERVED_CO2: world[["year", "ppm"]].assign(series=CO2_SERIES),
        CONSTRAINT_TARGETS: pd.DataFrame(
            [*_warming_targets(constants), *early_co2_targets(ppm), co2_target(ppm)]
        ),
        AR6_CLIMATES: climates(constants, context.options.seed),
        **land_tables(constants["value"], fertilisation),
    }


def climates(constants: pd.DataFrame, seed: int) -> pd.DataFrame:
    """A Latin hypercube of independent log-normals, with the mean and spread of the CMIP6 fits.

    The feedback follows from AR6's assessed sensitivity instead: CMIP6 runs warm, and the one observed
    warming at hand cannot correct that.
    """
    random = np.random.default_rng(seed)
    normal = ndtri((np.arange(_CLIMATES) + 0.5) / _CLIMATES)
    rows = pd.DataFrame({"model": [f"draw {number:03}" for number in range(_CLIMATES)]})
    for name in _FITTED:
        mean, sigma = constants.loc[name, ["value", "sigma"]]
        log_variance = math.log1p((sigma / mean) ** 2)
        rows[name] = mean * np.exp(random.permutation(normal) * math.sqrt(log_variance) - log_variance / 2)
    low, median, high = (constants.at[f"sensitivity_{name}", "value"] for name in ("p05", "p50", "p95"))
    # Each side of the median has its own spread, so that all three figures are met.
    log_ratio = np.where(normal < 0, math.log(median / low), math.log(high / median))
    sensitivity_k = random.permutation(median * np.exp(log_ratio * normal / ndtri(0.95)))
    return rows.assign(feedback=rows["quadrupling_forcing"] / 2 / sensitivity_k)


def _warming_targets(constants: pd.DataFrame) -> list[Target]:
    """Both periods have internal variability. The observed error is that of their difference."""
    warming_k, sigma_k = constants.loc["warming_1995_2014", ["value", "sigma"]]
    baseline_sigma_k = INTERNAL_VARIABILITY_K * math.sqrt(WARMING_YEARS / (BASELINE[1] - BASELINE[0] + 1))
    return [
        Target("temperature", *BASELINE, 0.0, baseline_sigma_k),
        Target("temperature", 1995, 2014, warming_k, math.hypot(INTERNAL_VARIABILITY_K, sigma_k)),
    ]


STEP = Step(
    "starter_earth",
    "Setting up the land and the climate",
    needs=(STARTER_WORLD, STARTER_CONSTANTS),
    makes=(CARBON_HISTORY, OBSERVED_CO2, CONSTRAINT_TARGETS, AR6_CLIMATES, *EARTH_LAND_TABLES),
    run=run,
)
