"""Attributes the rise of CO2, and its warming, to countries and regions, with variants and ranges."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import cycle, product

import numpy as np
import pandas as pd

from model.attribution import results
from model.attribution.attribution import Sinks, attribute
from model.attribution.parties import Parties
from model.attribution.results import member_ppm, percentile_rows, population_of, sinks_for_each_ocean
from model.earth.carbon_cycle import FIRST_MEASURED_YEAR
from model.land.activity import EARLES_LIFETIMES_YEARS, HOUGHTON_LIFETIMES_YEARS
from model.land.bookkeeping import net_flux_gtc
from schemas.attribution import (
    APPROACHES,
    ATTRIBUTION_MEMBERS,
    ATTRIBUTION_RANGES,
    ATTRIBUTION_TOTALS,
    ATTRIBUTION_VARIANTS,
    CO2_ATTRIBUTION,
    EMITTER_EMISSIONS,
    EMITTER_LAND_USE,
    MEAN_OF_MODELS,
    NOT_EMITTERS,
    PAPER_YEARS,
    RANGED,
    SINK_SERVICES,
    START_YEAR,
)
from schemas.earth.experiment import GROUP_WARMING, NATIONAL_WARMING
from schemas.earth.handover import OBSERVED_CO2
from schemas.land import HISTORICAL, LAND_CELLS, LAND_PARAMETERS, NATIONAL_LAND
from schemas.national.accounts import POPULATION_GDP
from schemas.table import WORLD, Table
from tasks.files.entities import entities_frame, entity_groups_frame
from tasks.steps.attribution import parties as world
from tasks.steps.earth.tables import EARTH_TABLES, land_cells, land_from, load_earth, set_names
from tasks.steps.land import history
from tasks.steps.land.bookkeeping import sink_capacity_gtc
from tasks.steps.land.parameters import Choice, ParameterBook, parameters_of
from tasks.steps.step import Context, NotEnoughDataError, Step, map_on_threads

MAKES = (CO2_ATTRIBUTION, SINK_SERVICES, ATTRIBUTION_TOTALS, ATTRIBUTION_VARIANTS)


def chosen_years(parties: Parties, last_historical_year: int) -> list[int]:
    return sorted(year for year in {*PAPER_YEARS, last_historical_year} if year <= parties.years[-1])


def attribution_tables(
    grouping: str,
    parties: Parties,
    sinks: Sinks,
    last_historical_year: int,
    population: pd.DataFrame | None = None,
    land_use_basis: pd.Series | str = "bookkeeping",
) -> dict[Table, pd.DataFrame]:
    """Make the tables of one grouping. `population` holds shares of the world, years by codes."""
    parties = parties.counted_from(START_YEAR)
    result = attribute(parties, sinks)
    years = [int(year) for year in parties.years if year >= START_YEAR]
    # Countries by countries by years would be millions of rows.
    service_years = years[-1:] if grouping == "country" else years
    people = population_of(parties, population, _all_countries())
    basis = pd.Series(land_use_basis, index=years).where(
        lambda each: each.index <= last_historical_year, "scenario"
    )
    rows = results.attribution_rows(result, years)
    made = {
        CO2_ATTRIBUTION: rows.assign(land_use_basis=rows["year"].map(basis)),
        SINK_SERVICES: results.service_rows(result, service_years),
        ATTRIBUTION_TOTALS: results.total_rows(result, sinks, years),
        ATTRIBUTION_VARIANTS: results.variant_rows(
            result, sinks, chosen_years(parties, last_historical_year), people
        ),
    }
    return {
        table: results.with_scenario(rows, last_historical_year).assign(grouping=grouping)
        for table, rows in made.items()
    }


def _all_countries() -> list[str]:
    return list(entities_frame().query("kind == 'country'")["code"])


def _population_shares(rows: pd.DataFrame | None) -> dict[str, pd.DataFrame]:
    if rows is None:
        return {}
    national = rows.pivot(index="year", columns="code", values="population").astype(float)
    if WORLD not in national:
        return {}
    shares = national.div(national.pop(WORLD), axis=0).dropna(how="all").ffill().bfill()
    return {"country": shares, "sres4": shares.T.groupby(world.sres_groups(shares.columns)).sum().T}


def run_attribution(context: Context) -> dict[Table, pd.DataFrame]:
    countries = world.published_countries(context.tables)
    last_year = int(countries.years[-1])
    future = world.a2_emissions(context.tables, last_year)
    sinks = world.calibrated_sinks(context.tables, HISTORICAL if future is None else world.A2_LAND_USE)
    population = _population_shares(context.get(POPULATION_GDP))
    basis = world.land_use_basis(context.tables)
    made = [
        attribution_tables(grouping, parties, sinks, last_year, population.get(grouping), basis)
        for grouping, parties in world.groupings(countries, future).items()
    ]
    joined = {table: pd.concat(tables[table] for tables in made) for table in MAKES}
    return joined | {CO2_ATTRIBUTION: world.with_unknown_land_use(joined[CO2_ATTRIBUTION], context.tables)}


ATTRIBUTION_STEP = Step(
    name="attribution",
    title="Attributing the rise of CO2",
    needs=world.NEEDS,
    optional=(*world.OPTIONAL, *world.FUTURE_TABLES, POPULATION_GDP),
    makes=MAKES,
    run=run_attribution,
)


_WOOD_OPTIONS = list(product(("high", "low"), (HOUGHTON_LIFETIMES_YEARS, EARLES_LIFETIMES_YEARS)))


def _worlds(context: Context) -> Iterator[tuple[int, list[Parties]]]:
    """Each vegetation model's index, and the countries under it with each estimate of their land use.

    The estimates are the budget's models. Without those there is one, from the vegetation model's own
    bookkeeping, and the vegetation models take the wood options in turn.
    """
    past, book = history.load_history(context), ParameterBook(context[LAND_PARAMETERS])
    fossil, cells = world.fossil_by_code(context.tables), land_cells(context.tables)
    estimates = _budget_models(context)
    models = list(enumerate(set_names(context[LAND_CELLS]["parameter_set"])))[1:]
    for (index, name), wood in zip(models, cycle(_WOOD_OPTIONS)):
        parameters = parameters_of(book, past.places, Choice(name, *wood))
        own_gtc = past.prescribed_gtc
        if not estimates:  # they replace this flux, which is slow to work out
            own_gtc = net_flux_gtc(past.activity, parameters) + own_gtc
        land = world.NationalLand(
            past.activity.years,
            past.places["code"].tolist(),
            past.places["region"].to_numpy(),
            own_gtc,
            sink_capacity_gtc(past, parameters),
        )
        yield index, [world.countries(fossil, land, cells, gtc) for gtc in estimates or [None]]


def _budget_models(context: Context) -> list[pd.DataFrame]:
    rows = context.get(EMITTER_LAND_USE)
    if rows is None:
        return []
    by_model = rows[rows["model"] != MEAN_OF_MODELS].groupby("model")
    return [each.pivot(index="year", columns="code", values="gtc") for _, each in by_model]


def run_ranges(context: Context) -> dict[Table, pd.DataFrame]:
    last_year = int(min(context[table]["year"].max() for table in (EMITTER_EMISSIONS, NATIONAL_LAND)))
    future = world.a2_emissions(context.tables, last_year)
    land = land_from(context.tables, HISTORICAL if future is None else world.A2_LAND_USE)
    observed_ppm = context[OBSERVED_CO2].set_index("year")["ppm"].loc[FIRST_MEASURED_YEAR:]
    parties: dict[str, Parties] = {}
    members_ppm: dict[str, list[np.ndarray]] = defaultdict(list)
    for land_turnover, estimates in _worlds(context):
        # UNCLOSED gives every estimate the same world total, so one fit serves them all.
        ensemble = sinks_for_each_ocean(estimates[0], land, land_turnover, observed_ppm)
        for countries in estimates:
            for grouping, divided in world.groupings(countries, future).items():
                parties[grouping] = counted = divided.counted_from(START_YEAR)
                years = chosen_years(counted, last_year)
                members_ppm[grouping] += map_on_threads(
                    partial(member_ppm, counted, years=years), ensemble, workers=context.compute.workers
                )
    if not parties:
        raise NotEnoughDataError("the land parameters hold no single vegetation model")
    rows = pd.concat(
        percentile_rows(each, members_ppm[grouping], chosen_years(each, last_year)).assign(grouping=grouping)
        for grouping, each in parties.items()
    )
    net_ppm = np.array(members_ppm["country"])[:, :, list(RANGED).index("net"), -1]
    keys = pd.MultiIndex.from_product(
        [range(len(net_ppm)), APPROACHES, parties["country"].codes], names=ATTRIBUTION_MEMBERS.key
    )
    members = keys.to_frame(index=False).assign(net_ppm=net_ppm.ravel())
    return {ATTRIBUTION_RANGES: results.with_scenario(rows, last_year), ATTRIBUTION_MEMBERS: members}


RANGES_STEP = Step(
    name="attribution_ranges",
    title="Repeating the attribution over the parameter sets",
    needs=(*world.NEEDS, OBSERVED_CO2, *history.NEEDS),
    optional=(*world.OPTIONAL, *world.FUTURE_TABLES, *history.OPTIONAL),
    makes=(ATTRIBUTION_RANGES, ATTRIBUTION_MEMBERS),
    run=run_ranges,
)


def _run(context: Context) -> dict[Table, pd.DataFrame]:
    rows = context[CO2_ATTRIBUTION].query(
        "grouping == 'country' and approach == 'induced' and scenario == 'historical'"
    )
    if rows.empty:
        raise NotEnoughDataError("the rise of CO2 is not attributed to countries")
    year_end_ppm = rows.pivot(index="year", columns="code", values="net_ppm").fillna(0.0)
    codes, memberships = year_end_ppm.columns, entity_groups_frame()
    groups = pd.crosstab(memberships["code"], memberships["group_code"]).reindex(codes, fill_value=0)
    groups = groups.loc[:, groups.any()].assign(**{WORLD: ~codes.isin(NOT_EMITTERS)}).astype(float)
    warming = warming_rows(year_end_ppm, load_earth(context.tables).constrained, groups)
    is_group = warming["code"].isin(groups.columns) & ~warming.duplicated(["year", "code"], keep="last")
    is_emitter = warming["code"].isin(codes) & ~warming.duplicated(["year", "code"])
    return {NATIONAL_WARMING: warming[is_emitter], GROUP_WARMING: warming[is_group]}


def warming_rows(year_end_ppm: pd.DataFrame, members: np.ndarray, groups: pd.DataFrame) -> pd.DataFrame:
    """Give each emitter's warming by year, and then each group's. `groups` is 1 for an emitter's groups."""
    from model.attribution.warming import emitters_shares, forcing_by_emitter, yearly_warming
    from model.earth.projections import percentiles

    mean_ppm = (year_end_ppm + year_end_ppm.shift(fill_value=0.0)) / 2
    forcing = forcing_by_emitter(mean_ppm.to_numpy())
    yearly = [
        {"mean": warming.mean(axis=0), **percentiles(warming)}
        for warming in yearly_warming(np.hstack([forcing, forcing @ groups.to_numpy()]), members)
    ]
    columns = {f"{name}_k": np.array([year[name] for year in yearly]) for name in yearly[0]}
    shares = emitters_shares(columns["mean_k"][:, : forcing.shape[1]], list(mean_ppm.columns))
    columns["share"] = np.hstack([shares, np.nan_to_num(shares) @ groups.to_numpy()])
    keys = pd.MultiIndex.from_product([mean_ppm.index, [*mean_ppm, *groups]], names=["year", "code"])
    return keys.to_frame(index=False).assign(**{name: values.ravel() for name, values in columns.items()})


WARMING = Step(
    name="national_warming",
    title="Attributing warming to countries",
    needs=(*EARTH_TABLES, CO2_ATTRIBUTION),
    makes=(NATIONAL_WARMING, GROUP_WARMING),
    run=_run,
    current_only=True,
)
