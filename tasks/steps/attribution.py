"""Attributes the rise of CO2 to countries and regions, with variants and ranges."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from functools import partial
from itertools import cycle, product

import numpy as np
import pandas as pd

from model.attribution import results
from model.attribution.attribution import Sinks, attribute
from model.attribution.parties import NationalLand, Parties, closed_land_use, completed_to_world, countries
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
    PAPER_YEARS,
    RANGED,
    SINK_SERVICES,
    START_YEAR,
)
from schemas.earth.handover import CARBON_HISTORY, OBSERVED_CO2
from schemas.earth.results import CARBON_CYCLE, CARBON_CYCLE_CALIBRATION
from schemas.land import (
    HISTORICAL,
    LAND_CELLS,
    LAND_PARAMETERS,
    LAND_USE_FUTURE,
    MAGICC_SCENARIOS,
    NATIONAL_LAND,
)
from schemas.national.accounts import (
    KUWAITI_FIRES,
    NATIONAL_EMISSIONS,
    NATIONAL_LAND_USE,
    POPULATION_GDP,
    TRANSPORT,
    UNLISTED,
)
from schemas.table import MTCO2_PER_GTC, SRES_REGIONS, WORLD
from tasks.files import entities
from tasks.files.entities import kind_of, sres_region_of
from tasks.steps.earth.tables import LAND_TABLES, land_cells, land_from, set_names
from tasks.steps.land import history
from tasks.steps.land.bookkeeping import sink_capacity_gtc
from tasks.steps.land.parameters import Choice, ParameterBook, parameters_of
from tasks.steps.step import Context, NotEnoughDataError, Tables, map_on_threads, step


@step(
    "Collecting each emitter's history",
    needs=(NATIONAL_EMISSIONS, CARBON_HISTORY),
    makes=(EMITTER_EMISSIONS,),
)
def emitters(context: Context) -> Tables:
    rows = context[NATIONAL_EMISSIONS].query("source == 'fossil' and status == 'final'")
    codes = [c for c in rows["code"].unique() if kind_of(c) in ("country", "bunker") or c == KUWAITI_FIRES]
    rows = rows[rows["code"].isin(codes)]

    def gtc(accounting: str) -> pd.DataFrame:
        chosen = rows[rows["accounting"] == accounting]
        return chosen.pivot(index="year", columns="code", values="mtco2") / MTCO2_PER_GTC

    territorial = gtc("territorial")
    if territorial.empty or territorial.index[0] > START_YEAR:
        raise NotEnoughDataError(f"the national fossil emissions do not reach back to {START_YEAR}")
    world = context[CARBON_HISTORY].set_index("year").loc[: territorial.index[-1]]
    territorial = completed_to_world(territorial, world["fossil_gtc"], world["carbonation_gtc"])
    transfer = gtc("transfer").reindex_like(territorial)
    transfer[UNLISTED] = -transfer.sum(axis=1, min_count=1)
    columns = {"territorial_gtc": territorial.stack(), "transfer_gtc": transfer.stack()}
    return {EMITTER_EMISSIONS: pd.DataFrame(columns).rename_axis(["year", "code"]).reset_index()}


@step(
    "Collecting each country's land use",
    # The national land is not read, but without it there is no attribution to warn about.
    needs=(EMITTER_EMISSIONS, CARBON_HISTORY, CARBON_CYCLE, NATIONAL_LAND),
    optional=(NATIONAL_LAND_USE,),
    makes=(EMITTER_LAND_USE,),
)
def emitter_land_use(context: Context) -> Tables:
    """Make no table where the workbook cannot serve. Regions then take our own bookkeeping."""
    workbook = context.get(NATIONAL_LAND_USE)
    if workbook is None or workbook["year"].min() > START_YEAR:
        context.warn(
            "The attribution counts only countries' fossil emissions, and has all land use in the row "
            f"LAND_USE. Add the budget's national land-use workbook, with its years from {START_YEAR}."
        )
        return {}
    fossil_gtc = context[EMITTER_EMISSIONS].groupby("year")["territorial_gtc"].sum()
    closed_gtc = context[CARBON_CYCLE].query("run == 'closed'").set_index("year")["emissions_gtc"]
    room_gtc = closed_gtc.loc[fossil_gtc.index] - fossil_gtc
    world_gtc = context[CARBON_HISTORY].set_index("year")["land_use_gtc"]
    last_year = workbook["year"].max()
    if last_year < fossil_gtc.index[-1]:
        context.warn(
            f"National land use ends in {last_year}, so the attribution carries that year forward to "
            f"{fossil_gtc.index[-1]}. Add a newer national land-use workbook."
        )
    rows = pd.concat(
        closed_land_use(gtc, world_gtc, room_gtc)
        .rename_axis(index="year", columns="code")
        .stack()
        .reset_index(name="gtc")
        .assign(model=model)
        for model, gtc in _by_model(workbook).items()
    )
    return {EMITTER_LAND_USE: rows.assign(is_carried_forward=rows["year"] > last_year)}


def _by_model(workbook: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """GtC/yr, years by codes, for each model and their mean. A model's gaps take the mean."""
    parts = workbook[workbook["code"] != WORLD]
    party_of = {code: code if kind_of(code) == "country" else UNLISTED for code in parts["code"].unique()}
    gtc = parts.pivot(index=["year", "code"], columns="model", values="mtco2") / MTCO2_PER_GTC
    mean = gtc.mean(axis=1)
    by_model = {MEAN_OF_MODELS: mean} | {model: gtc[model].fillna(mean) for model in gtc.columns}
    return {model: values.unstack("year").groupby(party_of).sum().T for model, values in by_model.items()}


NEEDS = (EMITTER_EMISSIONS, NATIONAL_LAND, CARBON_CYCLE_CALIBRATION, *LAND_TABLES)
# Without this table, land use is that of our own bookkeeping.
OPTIONAL = (EMITTER_LAND_USE,)
FUTURE_TABLES = (MAGICC_SCENARIOS, LAND_USE_FUTURE)

# SRES A2's own land cover is not available. Of the two RCPs at hand, this one has emissions like A2's.
A2_LAND_USE = "rcp85"
_LAST_A2_YEAR = 2100


def fossil_by_code(tables: Tables, *, consumption: bool = False) -> pd.DataFrame:
    """Fossil emissions in GtC/yr, years by codes. Consumption ends with the last year of known transfers."""
    wide = tables[EMITTER_EMISSIONS].pivot(index="year", columns="code")
    if not consumption:
        return wide["territorial_gtc"]
    transfers = wide["transfer_gtc"]
    return (wide["territorial_gtc"] - transfers.fillna(0)).loc[: transfers.last_valid_index()]


def _land_uses(tables: Tables) -> dict[Hashable, pd.DataFrame]:
    """GtC/yr, years by codes, for each of the budget's models and their mean."""
    by_model = tables[EMITTER_LAND_USE].groupby("model") if EMITTER_LAND_USE in tables else ()
    return {model: rows.pivot(index="year", columns="code", values="gtc") for model, rows in by_model}


def published_countries(tables: Tables, *, consumption: bool = False) -> Parties:
    """The countries, with the land use of the budget's models, or else that of our own bookkeeping."""
    land, land_use = NationalLand.from_rows(tables[NATIONAL_LAND]), _land_uses(tables).get(MEAN_OF_MODELS)
    return countries(fossil_by_code(tables, consumption=consumption), land, land_cells(tables), land_use)


def with_unknown_land_use(rows: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    """Blank the land use of the countries that have none on record, so that it does not pass for zero."""
    known = set(tables[EMITTER_LAND_USE]["code"].unique()) if EMITTER_LAND_USE in tables else set()
    unknown = set(entities.countries()) - known
    return rows.assign(land_use_ppm=rows["land_use_ppm"].mask(rows["code"].isin(unknown)))


def land_use_basis(tables: Tables, grouping: str) -> pd.Series | str:
    """What the land use of a grouping rests on, by year or in all years."""
    if EMITTER_LAND_USE not in tables:
        return "world_only" if grouping == "country" else "bookkeeping"
    is_carried = tables[EMITTER_LAND_USE].groupby("year")["is_carried_forward"].any()
    return is_carried.map({False: "budget", True: "budget_carried_forward"})


def sres_groups(codes: Iterable[str]) -> dict[str, str]:
    """Map each country to its SRES region, and every bunker to international transport."""
    bunkers = {code: TRANSPORT for code in entities.entities() if kind_of(code) == "bunker"}
    return {code: region for code in codes if (region := sres_region_of(code))} | bunkers


def calibrated_sinks(tables: Tables, land_scenario: str = HISTORICAL) -> Sinks:
    """The carbon cycle that was fitted with the emissions of `published_countries`."""
    fitted = tables[CARBON_CYCLE_CALIBRATION].set_index("run")["fertilisation"]
    run = "closed" if EMITTER_LAND_USE in tables else "bookkeeping"
    if run not in fitted:
        raise NotEnoughDataError(f"the carbon cycle is not calibrated for its run `{run}`")
    return Sinks(land_from(tables, land_scenario), float(fitted[run]))


def a2_emissions(tables: Tables, last_year: int) -> tuple[pd.DataFrame, pd.DataFrame] | None:
    """Fossil and land-use GtC/yr after `last_year`, years by regions. None without the scenario's files."""
    if not all(table in tables for table in FUTURE_TABLES):
        return None
    listed = tables[MAGICC_SCENARIOS].query("scenario == 'sres_a2' and species == 'fossilco2'")
    future = tables[LAND_USE_FUTURE][tables[LAND_USE_FUTURE]["scenario"] == A2_LAND_USE]
    if future.empty or not set(SRES_REGIONS) <= set(listed["region"]) or listed["year"].max() < _LAST_A2_YEAR:
        return None
    years = range(last_year + 1, _LAST_A2_YEAR + 1)
    fossil = listed.pivot(index="year", columns="region", values="value")
    fossil = fossil.reindex(fossil.index.union(years)).interpolate("index").loc[years]
    # The national emissions may end before the bookkeeping's historical years do.
    land_use = pd.concat([tables[NATIONAL_LAND], future]).pivot_table("gtc", "year", "region", "sum")
    return fossil[list(SRES_REGIONS)], land_use.loc[years]


def regions(parties: Parties, future: tuple[pd.DataFrame, pd.DataFrame] | None) -> Parties:
    """Group the parties into the four regions, and append the scenario, whose regions include bunkers."""
    grouped = parties.grouped(sres_groups(parties.codes))
    if future is None:
        return grouped
    return grouped.followed_by(
        *(gtc.reindex(columns=grouped.codes, fill_value=0).to_numpy() for gtc in future)
    )


def groupings(
    parties: Parties, tables: Tables, future: tuple[pd.DataFrame, pd.DataFrame] | None = None
) -> dict[str, Parties]:
    """The parties of each published grouping. Only the regions have a future, or our own bookkeeping."""
    national = parties if EMITTER_LAND_USE in tables else parties.with_land_use_apart()
    return {"country": national, "sres4": regions(parties, future)}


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
) -> Tables:
    """Make the tables of one grouping. `population` holds shares of the world, years by codes."""
    parties = parties.counted_from(START_YEAR)
    result = attribute(parties, sinks)
    years = [int(year) for year in parties.years if year >= START_YEAR]
    # Countries by countries by years would be millions of rows.
    service_years = years[-1:] if grouping == "country" else years
    people = results.population_of(parties, population, entities.countries())
    basis = pd.Series(land_use_basis, index=years).where(
        lambda each: each.index <= last_historical_year, "scenario"
    )
    rows = results.attribution_rows(result, years)
    made = {
        CO2_ATTRIBUTION: rows.assign(land_use_basis=rows["year"].map(basis)),
        SINK_SERVICES: results.with_service_sigma(results.service_rows(result, service_years)),
        ATTRIBUTION_TOTALS: results.total_rows(result, sinks, years),
        ATTRIBUTION_VARIANTS: results.variant_rows(
            result, sinks, chosen_years(parties, last_historical_year), people
        ),
    }
    return {
        table: results.with_scenario(rows, last_historical_year).assign(grouping=grouping)
        for table, rows in made.items()
    }


def _population_shares(rows: pd.DataFrame | None) -> dict[str, pd.DataFrame]:
    if rows is None:
        return {}
    national = rows.pivot(index="year", columns="code", values="population").astype(float)
    if WORLD not in national:
        return {}
    shares = national.div(national.pop(WORLD), axis=0).dropna(how="all").ffill().bfill()
    return {"country": shares, "sres4": shares.T.groupby(sres_groups(shares.columns)).sum().T}


@step(
    "Attributing the rise of CO2",
    needs=NEEDS,
    optional=(*OPTIONAL, *FUTURE_TABLES, POPULATION_GDP),
    makes=MAKES,
)
def attribution(context: Context) -> Tables:
    national = published_countries(context.tables)
    last_year = int(national.years[-1])
    future = a2_emissions(context.tables, last_year)
    sinks = calibrated_sinks(context.tables, HISTORICAL if future is None else A2_LAND_USE)
    population = _population_shares(context.get(POPULATION_GDP))
    basis = partial(land_use_basis, context.tables)
    made = [
        attribution_tables(grouping, parties, sinks, last_year, population.get(grouping), basis(grouping))
        for grouping, parties in groupings(national, context.tables, future).items()
    ]
    joined = {table: pd.concat(tables[table] for tables in made) for table in MAKES}
    return joined | {CO2_ATTRIBUTION: with_unknown_land_use(joined[CO2_ATTRIBUTION], context.tables)}


_WOOD_OPTIONS = list(product(("high", "low"), (HOUGHTON_LIFETIMES_YEARS, EARLES_LIFETIMES_YEARS)))


def _worlds(context: Context) -> Iterator[tuple[int, list[Parties]]]:
    """Each vegetation model's index, and the countries under it with each estimate of their land use.

    The estimates are the budget's models. Without those there is one, from the vegetation model's own
    bookkeeping, and the vegetation models take the wood options in turn.
    """
    past, book = history.load_history(context), ParameterBook(context[LAND_PARAMETERS])
    fossil, cells = fossil_by_code(context.tables), land_cells(context.tables)
    estimates = [gtc for model, gtc in _land_uses(context.tables).items() if model != MEAN_OF_MODELS]
    models = list(enumerate(set_names(context[LAND_CELLS]["parameter_set"])))[1:]
    for (index, name), wood in zip(models, cycle(_WOOD_OPTIONS)):
        parameters = parameters_of(book, past.places, Choice(name, *wood))
        own_gtc = past.prescribed_gtc
        if not estimates:  # they replace this flux, which is slow to work out
            own_gtc = net_flux_gtc(past.activity, parameters) + own_gtc
        land = NationalLand(
            past.activity.years,
            past.places["code"].tolist(),
            past.places["region"].to_numpy(),
            own_gtc,
            sink_capacity_gtc(past, parameters),
        )
        yield index, [countries(fossil, land, cells, gtc) for gtc in estimates or [None]]


@step(
    "Repeating the attribution over the parameter sets",
    needs=(*NEEDS, CO2_ATTRIBUTION, OBSERVED_CO2, *history.NEEDS),
    optional=(*OPTIONAL, *FUTURE_TABLES, *history.OPTIONAL),
    makes=(ATTRIBUTION_RANGES, ATTRIBUTION_MEMBERS),
)
def attribution_ranges(context: Context) -> Tables:
    last_year = int(min(context[table]["year"].max() for table in (EMITTER_EMISSIONS, NATIONAL_LAND)))
    future = a2_emissions(context.tables, last_year)
    land = land_from(context.tables, HISTORICAL if future is None else A2_LAND_USE)
    observed_ppm = context[OBSERVED_CO2].set_index("year")["ppm"].loc[FIRST_MEASURED_YEAR:]
    parties: dict[str, Parties] = {}
    members_ppm: dict[str, list[np.ndarray]] = defaultdict(list)
    for land_turnover, estimates in _worlds(context):
        # UNCLOSED gives every estimate the same world total, so one fit serves them all.
        ensemble = results.sinks_for_each_ocean(estimates[0], land, land_turnover, observed_ppm)
        for estimate in estimates:
            for grouping, divided in groupings(estimate, context.tables, future).items():
                parties[grouping] = counted = divided.counted_from(START_YEAR)
                years = chosen_years(counted, last_year)
                members_ppm[grouping] += map_on_threads(
                    partial(results.member_ppm, counted, years=years),
                    ensemble,
                    workers=context.compute.workers,
                )
    if not parties:
        raise NotEnoughDataError("the land parameters hold no single vegetation model")
    rows = pd.concat(
        results.percentile_rows(each, members_ppm[grouping], chosen_years(each, last_year)).assign(
            grouping=grouping
        )
        for grouping, each in parties.items()
    )
    key, sigma = list(CO2_ATTRIBUTION.key), "land_sink_sigma_ppm"
    rows = results.with_scenario(rows, last_year).merge(context[CO2_ATTRIBUTION][[*key, sigma]], "left", key)
    rows = results.widened(rows, "land_sink", "net").drop(columns=sigma)
    net_ppm = np.array(members_ppm["country"])[:, :, list(RANGED).index("net"), -1]
    keys = pd.MultiIndex.from_product(
        [range(len(net_ppm)), APPROACHES, parties["country"].codes], names=ATTRIBUTION_MEMBERS.key
    )
    members = keys.to_frame(index=False).assign(net_ppm=net_ppm.ravel())
    return {ATTRIBUTION_RANGES: rows, ATTRIBUTION_MEMBERS: members}
