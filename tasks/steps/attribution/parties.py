"""Prepares the parties and the sinks of an attribution from the national accounts and the budget."""

from collections.abc import Iterable
from functools import cache

import pandas as pd

from model.attribution.attribution import Sinks
from model.attribution.parties import NationalLand, Parties, closed_land_use, completed_to_world, countries
from schemas.attribution import EMITTER_EMISSIONS, EMITTER_LAND_USE, MEAN_OF_MODELS, START_YEAR
from schemas.earth.handover import CARBON_HISTORY
from schemas.earth.results import CARBON_CYCLE, CARBON_CYCLE_CALIBRATION
from schemas.land import HISTORICAL, LAND_USE_FUTURE, MAGICC_SCENARIOS, NATIONAL_LAND
from schemas.national.accounts import (
    KUWAITI_FIRES,
    NATIONAL_EMISSIONS,
    NATIONAL_LAND_USE,
    TRANSPORT,
    UNLISTED,
)
from schemas.table import CO2_PER_CARBON, SRES_REGIONS, WORLD, Table
from tasks.files.entities import entities_frame, kind_of, sres_region_of
from tasks.steps.earth.tables import LAND_TABLES, Tables, land_cells, land_from
from tasks.steps.step import Context, NotEnoughDataError, Step

_MTCO2_PER_GTC = 1000 * CO2_PER_CARBON


def run_emitters(context: Context) -> dict[Table, pd.DataFrame]:
    rows = context[NATIONAL_EMISSIONS].query("source == 'fossil' and status == 'final'")
    codes = [c for c in rows["code"].unique() if kind_of(c) in ("country", "bunker") or c == KUWAITI_FIRES]
    rows = rows[rows["code"].isin(codes)]

    def gtc(accounting: str) -> pd.DataFrame:
        chosen = rows[rows["accounting"] == accounting]
        return chosen.pivot(index="year", columns="code", values="mtco2") / _MTCO2_PER_GTC

    territorial = gtc("territorial")
    if territorial.empty or territorial.index[0] > START_YEAR:
        raise NotEnoughDataError(f"the national fossil emissions do not reach back to {START_YEAR}")
    world = context[CARBON_HISTORY].set_index("year").loc[: territorial.index[-1]]
    territorial = completed_to_world(territorial, world["fossil_gtc"], world["carbonation_gtc"])
    transfer = gtc("transfer").reindex_like(territorial)
    transfer[UNLISTED] = -transfer.sum(axis=1, min_count=1)
    columns = {"territorial_gtc": territorial.stack(), "transfer_gtc": transfer.stack()}
    return {EMITTER_EMISSIONS: pd.DataFrame(columns).rename_axis(["year", "code"]).reset_index()}


EMITTERS_STEP = Step(
    name="emitters",
    title="Collecting each emitter's history",
    needs=(NATIONAL_EMISSIONS, CARBON_HISTORY),
    makes=(EMITTER_EMISSIONS,),
    run=run_emitters,
)


def run_land_use(context: Context) -> dict[Table, pd.DataFrame]:
    """Make no table where the workbook cannot serve. The attribution then takes our own bookkeeping."""
    workbook = context.get(NATIONAL_LAND_USE)
    if workbook is None or workbook["year"].min() > START_YEAR:
        context.warn(
            "The attribution takes national land use from our own bookkeeping, which is far off for some "
            "countries, so do not quote their shares. Add the budget's national land-use workbook, with its "
            f"years from {START_YEAR}."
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
    gtc = parts.pivot(index=["year", "code"], columns="model", values="mtco2") / _MTCO2_PER_GTC
    mean = gtc.mean(axis=1)
    by_model = {MEAN_OF_MODELS: mean} | {model: gtc[model].fillna(mean) for model in gtc.columns}
    return {model: values.unstack("year").groupby(party_of).sum().T for model, values in by_model.items()}


LAND_USE_STEP = Step(
    name="emitter_land_use",
    title="Collecting each country's land use",
    # The national land is not read, but without it there is no attribution to warn about.
    needs=(EMITTER_EMISSIONS, CARBON_HISTORY, CARBON_CYCLE, NATIONAL_LAND),
    optional=(NATIONAL_LAND_USE,),
    makes=(EMITTER_LAND_USE,),
    run=run_land_use,
)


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


def published_countries(tables: Tables, *, consumption: bool = False) -> Parties:
    """The countries, with the land use of the budget's models, or else that of our own bookkeeping."""
    land, land_use = NationalLand.from_rows(tables[NATIONAL_LAND]), None
    if (rows := tables.get(EMITTER_LAND_USE)) is not None:
        land_use = rows[rows["model"] == MEAN_OF_MODELS].pivot(index="year", columns="code", values="gtc")
    return countries(fossil_by_code(tables, consumption=consumption), land, land_cells(tables), land_use)


def with_unknown_land_use(rows: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    """Blank the land use of the countries that have none on record, so that it does not pass for zero."""
    known = set(tables[EMITTER_LAND_USE if EMITTER_LAND_USE in tables else NATIONAL_LAND]["code"].unique())
    unknown = set(entities_frame().query("kind == 'country'")["code"]) - known
    return rows.assign(land_use_ppm=rows["land_use_ppm"].mask(rows["code"].isin(unknown)))


def land_use_basis(tables: Tables) -> pd.Series | str:
    """What the land use of `published_countries` rests on, by year or in all years."""
    if EMITTER_LAND_USE not in tables:
        return "bookkeeping"
    is_carried = tables[EMITTER_LAND_USE].groupby("year")["is_carried_forward"].any()
    return is_carried.map({False: "budget", True: "budget_carried_forward"})


def sres_groups(codes: Iterable[str]) -> dict[str, str]:
    """Map each country to its SRES region, and every bunker to international transport."""
    regions = {code: region for code in codes if (region := sres_region_of(code))}
    return regions | dict.fromkeys(_bunkers(), TRANSPORT)


@cache
def _bunkers() -> tuple[str, ...]:
    return tuple(entities_frame().query("kind == 'bunker'")["code"])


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


def groupings(parties: Parties, future: tuple[pd.DataFrame, pd.DataFrame] | None) -> dict[str, Parties]:
    """The parties of each published grouping. Only the regions have a future."""
    return {"country": parties, "sres4": regions(parties, future)}
