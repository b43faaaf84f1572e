"""The three extraction scenarios: their co-emission ratios, their climate and the factorial experiment."""

from collections.abc import Mapping
from itertools import product

import numpy as np
import pandas as pd

from model.earth import drivers
from model.earth.co_emissions import (
    TABLE_2,
    background_emissions,
    ratio_with_range,
    spread_between_countries,
    world_ratio,
)
from model.earth.drivers import CO2_FOSSIL, FIRST_YEAR, LAST_YEAR, Drivers
from model.earth.experiment import (
    RANGE_YEARS,
    RUNS,
    VARIABLES,
    YEARS,
    Design,
    Outcome,
    run_experiment,
    variance_shares,
    varying_in,
)
from model.earth.extraction import (
    RECOVERABLE_EJ,
    Ratios,
    ResourceSpentError,
    emissions_from_fuels,
    extend_fuels_back,
    extraction_behind,
    median_gtc_per_ej,
    reconstructed_paths,
    supplied_paths,
)
from model.earth.projections import outcomes, outcomes_frame, percentiles, project
from schemas.budget.global_budget import FOSSIL_BY_FUEL
from schemas.earth.experiment import (
    CEDS_NATIONAL,
    CEDS_WORLD,
    CO_EMISSION_RATIOS,
    CO_EMITTED,
    EXPERIMENT_RANGES,
    EXTENSIONS,
    EXTRACTION_PATHS,
    EXTRACTION_SCENARIOS,
    FOSSIL_FUELS,
    RCP_EMISSIONS,
    RESOURCES,
    SUPPLIED_PATHS,
    VARIANCE_SHARES,
)
from schemas.earth.results import CLIMATE_PROJECTIONS, SCENARIO_OUTCOMES
from tasks.sources.ceds import BUNKERS
from tasks.steps.earth.tables import EARTH_TABLES, Earth, load_earth
from tasks.steps.step import Context, NotEnoughDataError, Tables, step

# A user's path that starts further than this from history is probably in another unit, or long out of date.
_LARGEST_QUIET_JUMP = 0.25


@step(
    "Building the extraction scenarios",
    needs=(*EARTH_TABLES, FOSSIL_BY_FUEL, CEDS_WORLD),
    optional=(SUPPLIED_PATHS,),
    makes=(EXTRACTION_PATHS,),
    current_only=True,
)
def extraction_paths(context: Context) -> Tables:
    history = load_earth(context.tables).history
    past = extraction_behind(_gtc_by_fuel(history, context[FOSSIL_BY_FUEL], context[CEDS_WORLD]))
    supplied = context.get(SUPPLIED_PATHS)
    given = {} if supplied is None else dict(iter(supplied.groupby("scenario")))
    frames = []
    for scenario in EXTRACTION_SCENARIOS:
        if scenario in given:
            future = supplied_paths(past, given[scenario].pivot(index="year", columns="fuel", values="ej"))
            _warn_of_jumps(context, scenario, past, future)
        else:
            try:
                future = reconstructed_paths(past, RECOVERABLE_EJ[scenario])
            except ResourceSpentError as error:
                raise NotEnoughDataError(
                    f"no supply curve of {scenario} continues history: {error}"
                ) from None
        frames.append(_rows(past, scenario, "history"))
        frames.append(_rows(future, scenario, "supplied" if scenario in given else "reconstruction"))
    return {EXTRACTION_PATHS: pd.concat(frames)}


def _gtc_by_fuel(history: Drivers, by_fuel: pd.DataFrame, ceds: pd.DataFrame) -> pd.DataFrame:
    """The budget's emissions of each fuel. Before it gives them, CEDS's mix shares out the total."""
    total = pd.Series(history.emissions[:, CO2_FOSSIL], index=pd.Index(history.years, name="year"))
    known = by_fuel.pivot(index="year", columns="fuel", values="gtc").reindex(
        total.index, columns=FOSSIL_FUELS
    )
    if known.iloc[-1].isna().any():
        raise NotEnoughDataError(f"the budget has no emissions of coal, oil and gas for {history.last_year}")
    co2 = ceds[ceds["species"] == "co2"].pivot_table(index="year", columns="fuel", values="mt")
    gtc = extend_fuels_back(known, total, co2.reindex(total.index, columns=FOSSIL_FUELS))
    if gtc.isna().any(axis=None):
        raise NotEnoughDataError("there is no CEDS file of CO2 by fuel, for the years before the budget's")
    return gtc


def _warn_of_jumps(context: Context, scenario: str, past: pd.DataFrame, future: pd.DataFrame) -> None:
    before, after = past.iloc[-1].groupby(RESOURCES).sum(), future.iloc[0].groupby(RESOURCES).sum()
    jumps = [
        f"{fuel} from {before[fuel]:.0f} to {after[fuel]:.0f} EJ"
        for fuel in FOSSIL_FUELS
        if abs(after[fuel] - before[fuel]) > _LARGEST_QUIET_JUMP * before[fuel]
    ]
    if jumps:
        context.warn(
            f"Your paths for {scenario} jump where history ends in {past.index[-1]}: {', '.join(jumps)}."
        )


def _rows(ej: pd.DataFrame, scenario: str, method: str) -> pd.DataFrame:
    rows = ej.rename_axis(index="year", columns="fuel").stack().rename("ej").reset_index()
    return rows.assign(scenario=scenario, method=method)


RATIO_COLUMNS = {"median": "kg_per_tco2", "low": "low_kg_per_tco2", "high": "high_kg_per_tco2"}
_FEWEST_YEARS = 10


@step(
    "Deriving co-emission ratios",
    needs=(CEDS_WORLD,),
    optional=(CEDS_NATIONAL,),
    makes=(CO_EMISSION_RATIOS,),
    current_only=True,
)
def co_emission_ratios(context: Context) -> Tables:
    files = _world_files(context[CEDS_WORLD])
    national = _national(context.get(CEDS_NATIONAL))
    years = np.arange(FIRST_YEAR, LAST_YEAR + 1)
    frames = []
    for species, fuel in product(CO_EMITTED, FOSSIL_FUELS):
        emitted, co2 = _best_pair(files[species], files["co2"])
        observed = world_ratio(emitted[fuel], co2[fuel])
        if len(observed) < _FEWEST_YEARS:
            raise NotEnoughDataError(f"CEDS has under {_FEWEST_YEARS} years of {species} and CO2 from {fuel}")
        spread = None
        if (species, fuel) in national and ("co2", fuel) in national:
            spread = spread_between_countries(national[species, fuel], national["co2", fuel])
        method = np.where(np.isin(years, observed.index), "inventory", "extended")
        for rule in EXTENSIONS:
            ratio = ratio_with_range(observed, spread, TABLE_2[species], years, rule).rename(
                columns=RATIO_COLUMNS
            )
            frames.append(ratio.assign(extension=rule, species=species, fuel=fuel, year=years, method=method))
    return {CO_EMISSION_RATIOS: pd.concat(frames)}


def _world_files(world: pd.DataFrame) -> dict[str, list[pd.DataFrame]]:
    """For each species, the world totals of each of its files, by year and fuel."""
    files: dict[str, list[pd.DataFrame]] = {}
    for (species, _), rows in world.groupby(["species", "layout"]):
        files.setdefault(species, []).append(rows.pivot(index="year", columns="fuel", values="mt"))
    if absent := [species for species in ("co2", *CO_EMITTED) if species not in files]:
        raise NotEnoughDataError(f"there is no CEDS file by fuel of {', '.join(absent)}")
    return files


def _best_pair(emitted: list[pd.DataFrame], co2: list[pd.DataFrame]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Files of one release if there are such, and otherwise the newest. A release shows in its last year."""

    def merit(pair: tuple[pd.DataFrame, pd.DataFrame]) -> tuple[bool, int]:
        first, second = (frame.index[-1] for frame in pair)
        return first == second, first + second

    return max(product(emitted, co2), key=merit)


def _national(national: pd.DataFrame | None) -> dict[tuple[str, str], pd.DataFrame]:
    if national is None:
        return {}
    countries = national[(national["code"] != BUNKERS) & national["fuel"].isin(FOSSIL_FUELS)]
    return {
        key: rows.pivot(index="year", columns="code", values="mt")
        for key, rows in countries.groupby(["species", "fuel"])
    }


DESIGN_TABLES = (*EARTH_TABLES, EXTRACTION_PATHS, CO_EMISSION_RATIOS, RCP_EMISSIONS)

# Gives the forcing that the model takes as prescribed: halogenated gases, contrails, albedo, volcanoes, sun.
_PRESCRIBED_FROM = "ssp245"


def extraction_of(tables: Tables) -> dict[str, np.ndarray]:
    """EJ as [year, resource], by scenario."""
    paths = tables[EXTRACTION_PATHS].pivot(index=["scenario", "year"], columns="fuel", values="ej")
    return {scenario: paths.loc[scenario, list(RESOURCES)].to_numpy() for scenario in EXTRACTION_SCENARIOS}


def design_of(tables: Tables, earth: Earth) -> Design:
    rcp = tables[RCP_EMISSIONS].query("scenario == 'rcp60'")
    if rcp.empty:
        raise NotEnoughDataError("there is no file of RCP6.0's emissions")
    if _PRESCRIBED_FROM not in earth.scenarios:
        raise NotEnoughDataError(f"there are no drivers of {_PRESCRIBED_FROM}")
    rows = tables[CO_EMISSION_RATIOS]
    rows = rows[rows["extension"] == "sigmoid"]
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
    return Design(earth.land, earth.scenarios[_PRESCRIBED_FROM].with_emissions(background), ratios)


def _by_year_fuel_and_species(rows: pd.DataFrame, column: str) -> np.ndarray:
    wide = rows.pivot(index="year", columns=["fuel", "species"], values=column)
    return np.stack([wide[fuel][list(CO_EMITTED)].to_numpy() for fuel in FOSSIL_FUELS], axis=1).copy(
        order="C"
    )


@step(
    "Running the uncertainty experiment",
    needs=DESIGN_TABLES,
    makes=(VARIANCE_SHARES, EXPERIMENT_RANGES),
    current_only=True,
)
def experiment(context: Context) -> Tables:
    earth = load_earth(context.tables)
    design, extraction = design_of(context.tables, earth), extraction_of(context.tables)
    return tables_of(
        run_experiment(
            design, extraction, earth.constrained, seed=context.options.seed, mapper=context.workers.mapper
        )
    )


def tables_of(outcomes: Mapping[str, Outcome]) -> Tables:
    return {
        VARIANCE_SHARES: pd.concat(_shares(o).assign(scenario=name) for name, o in outcomes.items()),
        EXPERIMENT_RANGES: pd.concat(_ranges(o).assign(scenario=name) for name, o in outcomes.items()),
    }


def _shares(outcome: Outcome) -> pd.DataFrame:
    shares = variance_shares(outcome.variance)
    index = pd.MultiIndex.from_product([shares, VARIABLES, YEARS], names=["source", "variable", "year"])
    return pd.DataFrame({"share": np.ravel(list(shares.values()))}, index).reset_index()


def _ranges(outcome: Outcome) -> pd.DataFrame:
    index = pd.MultiIndex.from_product([RUNS, VARIABLES, RANGE_YEARS], names=["run", "variable", "year"])
    rows = pd.DataFrame(percentiles(outcome.members.reshape(-1, len(index))), index).reset_index()
    varying = {run: ", ".join(varying_in(run)) or "none" for run in RUNS}
    return rows.assign(varying=rows["run"].map(varying), unit=rows["variable"].map(drivers.VARIABLES))


@step(
    "Projecting the extraction scenarios' climate",
    needs=DESIGN_TABLES,
    makes=(CLIMATE_PROJECTIONS.part("extraction"), SCENARIO_OUTCOMES.part("extraction")),
    current_only=True,
)
def extraction_projections(context: Context) -> Tables:
    earth = load_earth(context.tables)
    design = design_of(context.tables, earth)
    frames, answers = [], []
    for scenario, extraction in extraction_of(context.tables).items():
        rows, warming_k = project(
            scenario,
            earth.constrained,
            earth.land,
            design.median_drivers(extraction),
            workers=context.workers,
        )
        frames.append(rows)
        answers += outcomes(scenario, warming_k)
    return {CLIMATE_PROJECTIONS: pd.concat(frames), SCENARIO_OUTCOMES: outcomes_frame(answers)}
