"""Runs the extraction scenarios: their climate, and the factorial experiment."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from model.earth import drivers
from model.earth.co_emissions import background_emissions
from model.earth.experiment import (
    RANGE_YEARS,
    RUNS,
    VARIABLES,
    YEARS,
    Design,
    Outcome,
    variance_shares,
    varying_in,
)
from model.earth.extraction import Ratios, emissions_from_fuels, median_gtc_per_ej
from schemas.earth.experiment import (
    CO_EMISSION_RATIOS,
    CO_EMITTED,
    EXPERIMENT_RANGES,
    EXTRACTION_PATHS,
    EXTRACTION_SCENARIOS,
    FOSSIL_FUELS,
    RCP_EMISSIONS,
    RESOURCES,
    VARIANCE_SHARES,
)
from schemas.earth.results import CLIMATE_PROJECTIONS, SCENARIO_OUTCOMES
from schemas.table import Table
from tasks.steps.earth.extraction import RATIO_COLUMNS
from tasks.steps.earth.tables import EARTH_TABLES, Earth, load_earth
from tasks.steps.step import Context, NotEnoughDataError, Step

DESIGN_TABLES = (*EARTH_TABLES, EXTRACTION_PATHS, CO_EMISSION_RATIOS, RCP_EMISSIONS)

# Gives the forcing that the model takes as prescribed: halogenated gases, contrails, albedo, volcanoes, sun.
_PRESCRIBED_FROM = "ssp245"


def extraction_of(tables: Mapping[Table, pd.DataFrame]) -> dict[str, np.ndarray]:
    """EJ as [year, resource], by scenario."""
    paths = tables[EXTRACTION_PATHS].pivot(index=["scenario", "year"], columns="fuel", values="ej")
    return {scenario: paths.loc[scenario, list(RESOURCES)].to_numpy() for scenario in EXTRACTION_SCENARIOS}


def design_of(tables: Mapping[Table, pd.DataFrame], earth: Earth, extension: str = "sigmoid") -> Design:
    rcp = tables[RCP_EMISSIONS].query("scenario == 'rcp60'")
    if rcp.empty:
        raise NotEnoughDataError("there is no file of RCP6.0's emissions")
    if _PRESCRIBED_FROM not in earth.scenarios:
        raise NotEnoughDataError(f"there are no drivers of {_PRESCRIBED_FROM}")
    rows = tables[CO_EMISSION_RATIOS]
    rows = rows[rows["extension"] == extension]
    ratios = Ratios(
        **{name: _by_year_fuel_and_species(rows, column) for name, column in RATIO_COLUMNS.items()}
    )
    # Only history counts here, and the scenarios share it.
    extraction = extraction_of(tables)[EXTRACTION_SCENARIOS[0]]
    background = background_emissions(
        earth.history,
        emissions_from_fuels(extraction, median_gtc_per_ej(), ratios.median),
        rcp.pivot(index="year", columns="species", values="value"),
        last_inventory_year=rows[rows["method"] == "inventory"].groupby("species")["year"].max().min(),
    )
    return Design(
        earth.land, earth.default, earth.scenarios[_PRESCRIBED_FROM].with_emissions(background), ratios
    )


def _by_year_fuel_and_species(rows: pd.DataFrame, column: str) -> np.ndarray:
    wide = rows.pivot(index="year", columns=["fuel", "species"], values=column)
    return np.stack([wide[fuel][list(CO_EMITTED)].to_numpy() for fuel in FOSSIL_FUELS], axis=1).copy(
        order="C"
    )


def _run_experiment(context: Context) -> dict[Table, pd.DataFrame]:
    from model.earth.experiment import run_experiment

    earth = load_earth(context.tables)
    if len(earth.prior) < 2:
        raise NotEnoughDataError("a variance needs at least two members")
    design, extraction = design_of(context.tables, earth), extraction_of(context.tables)
    return tables_of(
        run_experiment(design, extraction, earth.prior, seed=context.options.seed, mapper=context.map)
    )


def tables_of(outcomes: Mapping[str, Outcome]) -> dict[Table, pd.DataFrame]:
    return {
        VARIANCE_SHARES: pd.concat(_shares(o).assign(scenario=name) for name, o in outcomes.items()),
        EXPERIMENT_RANGES: pd.concat(_ranges(o).assign(scenario=name) for name, o in outcomes.items()),
    }


def _shares(outcome: Outcome) -> pd.DataFrame:
    shares = variance_shares(outcome.variance)
    index = pd.MultiIndex.from_product([shares, VARIABLES, YEARS], names=["source", "variable", "year"])
    return pd.DataFrame({"share": np.ravel(list(shares.values()))}, index).reset_index()


def _ranges(outcome: Outcome) -> pd.DataFrame:
    from model.earth.projections import percentiles

    index = pd.MultiIndex.from_product([RUNS, VARIABLES, RANGE_YEARS], names=["run", "variable", "year"])
    rows = pd.DataFrame(percentiles(outcome.members.reshape(-1, len(index))), index).reset_index()
    varying = {run: ", ".join(varying_in(run)) or "none" for run in RUNS}
    return rows.assign(varying=rows["run"].map(varying), unit=rows["variable"].map(drivers.VARIABLES))


EXPERIMENT = Step(
    name="experiment",
    title="Running the uncertainty experiment",
    needs=DESIGN_TABLES,
    makes=(VARIANCE_SHARES, EXPERIMENT_RANGES),
    run=_run_experiment,
    current_only=True,
)


def _run_projections(context: Context) -> dict[Table, pd.DataFrame]:
    from model.earth.projections import outcomes, project

    earth = load_earth(context.tables)
    design = design_of(context.tables, earth)
    answers = []

    def note(scenario: str, variable: str, values: np.ndarray) -> None:
        if variable == "temperature":
            answers.append(outcomes(scenario, values))

    frames = [
        project(
            scenario,
            earth.constrained,
            earth.land,
            design.median_drivers(extraction),
            on_variable=partial(note, scenario),
            mapper=context.map,
            chunk_members=context.compute.chunk_members,
        )
        for scenario, extraction in extraction_of(context.tables).items()
    ]
    return {CLIMATE_PROJECTIONS: pd.concat(frames), SCENARIO_OUTCOMES: pd.concat(answers)}


EXTRACTION_PROJECTIONS = Step(
    name="extraction_projections",
    title="Projecting the extraction scenarios' climate",
    needs=DESIGN_TABLES,
    makes=(CLIMATE_PROJECTIONS.part("extraction"), SCENARIO_OUTCOMES.part("extraction")),
    run=_run_projections,
    current_only=True,
)
