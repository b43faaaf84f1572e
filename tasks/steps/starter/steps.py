"""The steps of the starter set: its budget, its attribution, and those that it shares with the editions."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from model.attribution.attribution import Sinks
from model.attribution.parties import Parties
from model.budget.assembly import FIRST_MEASURED_YEAR, yearly_sigma
from model.budget.methods import method_of
from model.budget.periods import summarise_periods
from model.budget.terms import close_budget, ocean_sink
from model.earth.carbon_cycle import ocean_sink_under
from model.earth.drivers import PREINDUSTRIAL_CO2_PPM
from schemas.budget.analysis import BUDGET_FRACTIONS
from schemas.budget.global_budget import (
    ANNUAL,
    ATMOSPHERE,
    BUDGET_PERIODS,
    COMPONENT_ESTIMATES,
    GLOBAL_BUDGET,
)
from schemas.earth.handover import BUDGET_CLOSURE
from schemas.earth.results import CARBON_CYCLE_CALIBRATION
from schemas.earth.sources import AR6_FORCING, RCMIP_CONCENTRATIONS, RCMIP_EMISSIONS
from schemas.national.accounts import UNLISTED
from schemas.starter import CO2_SERIES, STARTER_CONSTANTS, STARTER_REGIONS, STARTER_WORLD
from schemas.table import SRES_REGIONS, Table
from tasks.steps.attribution.results import MAKES, attribution_tables
from tasks.steps.budget.analysis import fraction_rows, stacked
from tasks.steps.earth.tables import LAND_TABLES, land_cells, land_from
from tasks.steps.starter import earth
from tasks.steps.step import Context, Step


def run_attribution(context: Context) -> dict[Table, pd.DataFrame]:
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


ATTRIBUTION_STEP = Step(
    "starter_attribution",
    "Attributing the rise of CO2 to four regions",
    needs=(STARTER_REGIONS, STARTER_WORLD, CARBON_CYCLE_CALIBRATION, *LAND_TABLES),
    makes=MAKES,
    run=run_attribution,
)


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


def run_budget(context: Context) -> dict[Table, pd.DataFrame]:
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
    gtc = ocean_sink_under(driving_ppm.to_numpy(), int(ppm.index[0]))
    return pd.DataFrame(
        {"year": ppm.index, "term": "ocean", "estimate": "HILDA", "kind": "ocean_model", "gtc": gtc}
    )


BUDGET_STEP = Step(
    "starter_budget",
    "Computing a budget from the starter set",
    needs=(STARTER_WORLD,),
    makes=(GLOBAL_BUDGET, BUDGET_PERIODS, BUDGET_FRACTIONS, COMPONENT_ESTIMATES, ATMOSPHERE),
    run=run_budget,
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
    "net_zero_paths",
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
    return [earth.STEP, *shared, BUDGET_STEP, ATTRIBUTION_STEP]
