"""The steps of the starter set: its land and climate, its budget, its attribution, and those it shares."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from model.attribution.attribution import Sinks
from model.attribution.parties import Parties
from model.budget.assembly import FIRST_MEASURED_YEAR, yearly_sigma
from model.budget.methods import method_of
from model.budget.periods import summarise_periods
from model.budget.terms import close_budget, ocean_sink
from model.earth.carbon_cycle import calibrate_fertilisation, ocean_sink_under
from model.earth.constraint import (
    INTERNAL_VARIABILITY_K,
    WARMING_YEARS,
    Target,
    co2_target,
    early_co2_targets,
)
from model.earth.drivers import BASELINE, FIRST_YEAR, PREINDUSTRIAL_CO2_PPM, land_use_sigma_gtc
from model.earth.prior import RAIN_PARAMETERS
from schemas.budget.analysis import BUDGET_FRACTIONS
from schemas.budget.global_budget import (
    ANNUAL,
    ATMOSPHERE,
    BUDGET_PERIODS,
    COMPONENT_ESTIMATES,
    GLOBAL_BUDGET,
)
from schemas.earth.handover import BUDGET_CLOSURE, CARBON_HISTORY, CONSTRAINT_TARGETS, OBSERVED_CO2
from schemas.earth.parameters import PARAMETERS
from schemas.earth.results import CARBON_CYCLE_CALIBRATION
from schemas.earth.sources import AR6_CLIMATES, AR6_FORCING, RCMIP_CONCENTRATIONS, RCMIP_EMISSIONS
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
from schemas.national.accounts import UNLISTED
from schemas.starter import CO2_SERIES, STARTER_CONSTANTS, STARTER_REGIONS, STARTER_WORLD
from schemas.table import SRES_REGIONS
from tasks.steps.attribution import MAKES, attribution_tables
from tasks.steps.budget import fraction_rows, stacked
from tasks.steps.earth.tables import EARTH_LAND_TABLES, LAND_TABLES, land_cells, land_from
from tasks.steps.step import Context, Step, Tables, step

# With one cover that never changes, its name is only a label, and the area cancels.
_COVER, _AREA_MHA = "forest", 5000.0
_FITS = (MEAN_SET, "logarithmic", "saturating")


def land_tables(constants: pd.Series, fertilisation: float = 1.0) -> Tables:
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


@step(
    "Setting up the land and the climate",
    needs=(STARTER_WORLD, STARTER_CONSTANTS),
    makes=(CARBON_HISTORY, OBSERVED_CO2, CONSTRAINT_TARGETS, AR6_CLIMATES, *EARTH_LAND_TABLES),
)
def starter_earth(context: Context) -> Tables:
    """Give the Earth system's steps what a real release takes from the budget, OSCAR and AR6."""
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


@step(
    "Attributing the rise of CO2 to four regions",
    needs=(STARTER_REGIONS, STARTER_WORLD, CARBON_CYCLE_CALIBRATION, *LAND_TABLES),
    makes=MAKES,
)
def starter_attribution(context: Context) -> Tables:
    regions = context[STARTER_REGIONS].pivot(index="year", columns="region")
    last_year = int(regions.index.max())
    world = context[STARTER_WORLD].set_index("year").sort_index().loc[:last_year]
    parties = Parties.owning_cells(
        (*SRES_REGIONS, UNLISTED),
        int(world.index[0]),
        _with_remainder(regions["fossil_gtc"], world["fossil_gtc"]),
        _with_remainder(regions["land_use_gtc"], world["land_use_gtc"]),
        land_cells(context.tables).get_level_values("region"),
    )
    fertilisation = context[CARBON_CYCLE_CALIBRATION].set_index("run").at["budget", "fertilisation"]
    sinks = Sinks(land_from(context.tables), fertilisation)
    return attribution_tables("sres4", parties, sinks, last_year, land_use_basis="starter")


def _with_remainder(regions_gtc: pd.DataFrame, world_gtc: pd.Series) -> np.ndarray:
    """[year, party]. The regions stay as published, and a last party makes up the budget's world total."""
    listed = regions_gtc[list(SRES_REGIONS)].reindex(world_gtc.index, fill_value=0.0)
    return np.column_stack([listed, world_gtc - listed.sum(axis="columns")])


_METHOD = method_of(2016)
_METHOD_NAMES = {
    "fossil": "starter_rcmip",
    "land_use": "starter_rcmip",
    "atmosphere": "starter_centred_difference",
    "ocean": "starter_normalised_hilda",
    "land": "starter_residual",
}
# Differences of yearly means blur single years, so the network's 0.2 GtC/yr does not apply. This is the
# error of two stations (Le Quéré et al. 2016, Sect. 2.3).
_YEARLY_GROWTH_SIGMA_GTC = 0.61


@step(
    "Computing a budget from the starter set",
    needs=(STARTER_WORLD,),
    makes=(GLOBAL_BUDGET, BUDGET_PERIODS, BUDGET_FRACTIONS, COMPONENT_ESTIMATES, ATMOSPHERE),
)
def starter_budget(context: Context) -> Tables:
    world = context[STARTER_WORLD].set_index("year").sort_index()
    hilda = _hilda(world["ppm"])
    terms = {
        "fossil": world["fossil_gtc"],
        "land_use": world["land_use_gtc"],
        "atmosphere": np.gradient(world["ppm"]) * _METHOD.gtc_per_ppm,
        "ocean": ocean_sink(hilda, _METHOD.ocean),
    }
    budget = close_budget(pd.DataFrame(terms), _METHOD)
    measured = budget.loc[FIRST_MEASURED_YEAR:]
    stated = pd.DataFrame({"atmosphere": _YEARLY_GROWTH_SIGMA_GTC}, index=measured.index)
    sigma = yearly_sigma(budget, _METHOD, stated)
    method = pd.DataFrame(_METHOD_NAMES, index=budget.index)
    # The year after the last is a scenario's, and is not used.
    method.loc[budget.index[[0, -1]], "atmosphere"] = "starter_one_sided_difference"
    periods = summarise_periods(budget, sigma, _METHOD)
    recent = periods[periods["last_year"] > FIRST_MEASURED_YEAR]
    return {
        GLOBAL_BUDGET: stacked(gtc=budget, sigma_gtc=sigma, method=method).assign(status="final"),
        BUDGET_PERIODS: periods,
        BUDGET_FRACTIONS: fraction_rows(measured, sigma.loc[measured.index], recent, _METHOD),
        COMPONENT_ESTIMATES: hilda,
        ATMOSPHERE: world["ppm"].reset_index().assign(series=CO2_SERIES, month=ANNUAL),
    }


def _hilda(ppm: pd.Series) -> pd.DataFrame:
    """As a member of the budget. It is driven by the rise of CO2, so that it starts in balance."""
    driving_ppm = ppm - ppm.iloc[0] + PREINDUSTRIAL_CO2_PPM
    gtc = ocean_sink_under(driving_ppm.to_numpy())
    return pd.DataFrame(
        {"year": ppm.index, "term": "ocean", "estimate": "HILDA", "kind": "ocean_model", "gtc": gtc}
    )


BUNDLED_TABLES = (
    STARTER_WORLD,
    STARTER_REGIONS,
    STARTER_CONSTANTS,
    RCMIP_EMISSIONS,
    RCMIP_CONCENTRATIONS,
    AR6_FORCING,
)
_SHARED = (
    "entities",
    "carbon_cycle",
    "earth_drivers",
    "ensemble",
    "ssp_projections",
    "climate_validation",
    "remaining_budget",
)


def steps_with(of_editions: Iterable[Step]) -> list[Step]:
    by_name = {step.name: step for step in of_editions}
    # The starter set's budget is a coarse one, which no shared step may take for an edition's.
    shared = [
        replace(
            by_name[name],
            optional=tuple(t for t in by_name[name].optional if t not in (GLOBAL_BUDGET, BUDGET_CLOSURE)),
        )
        for name in _SHARED
    ]
    return [starter_earth, *shared, starter_budget, starter_attribution]
