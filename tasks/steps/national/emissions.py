"""The countries and groups, and their fossil and land-use emissions, long and as one wide table."""

import pandas as pd

from model.national.accounts import close_against_world, group_totals, wide_rows, world_less_parts
from schemas.budget.global_budget import GLOBAL_BUDGET, PUBLISHED_BUDGET
from schemas.checks import CHECKS
from schemas.national.accounts import (
    ENTITIES,
    ENTITY_GROUPS,
    ENTITY_NAMES,
    NATIONAL_EMISSIONS,
    NATIONAL_LAND_USE,
    PEOPLE,
    POPULATION_GDP,
    STATE_SUCCESSIONS,
    STATISTICAL_DIFFERENCE,
    UNASSIGNED,
    UNLISTED,
)
from schemas.national.countries import COUNTRY_YEARS
from schemas.national.gases import GREENHOUSE_GASES
from schemas.national.sources import (
    CDIAC_NATIONS,
    CDIAC_WORLD,
    FOSSIL_FLAT,
    LAND_USE_WORKBOOK,
    NATIONAL_WORKBOOK,
)
from schemas.national.views import NATIONAL_VIEWS
from schemas.table import MTCO2_PER_GTC, STATUSES, WORLD
from tasks.files.entities import SUCCESSORS, countries, entities_frame, entity_groups_frame, members_of
from tasks.files.names import every_name
from tasks.steps.national import checks
from tasks.steps.national.inventories import (
    Inventory,
    cdiac_inventory,
    edition_of,
    gcb_inventory,
    world_and_parts,
)
from tasks.steps.step import Context, CrossCheck, NotEnoughDataError, Tables, record, step


@step("Listing countries and groups", makes=(ENTITIES, ENTITY_GROUPS, ENTITY_NAMES))
def entities(context: Context) -> Tables:
    names = pd.DataFrame(every_name(), columns=ENTITY_NAMES.column_names)
    return {ENTITIES: entities_frame(), ENTITY_GROUPS: entity_groups_frame(), ENTITY_NAMES: names}


_SERIES_YEAR = ["year", "accounting", "source"]


def final_rows(emissions: pd.DataFrame, stated: pd.DataFrame | None = None) -> pd.DataFrame:
    """An inventory's rows and its groups', in the layout of `national_emissions`.

    A group's row that the publisher has `stated` takes the place of its members' sum.
    """
    rows = emissions.assign(status="final", coverage=float("nan"))[NATIONAL_EMISSIONS.column_names]
    groups = group_rows(rows).set_index(list(NATIONAL_EMISSIONS.key))
    if stated is not None:
        groups.update(stated.set_index(groups.index.names))
    return pd.concat([rows, groups.dropna(subset="mtco2").reset_index()], ignore_index=True)


def group_rows(emissions: pd.DataFrame) -> pd.DataFrame:
    """Each is as settled as the least settled country of its year, and names the countries' file."""
    memberships = entity_groups_frame()
    members = emissions[emissions["code"].isin(memberships["code"])]
    labels = members[[*_SERIES_YEAR, "status", "method"]].drop_duplicates()
    labels = labels.assign(rank=labels["status"].map(STATUSES.index)).sort_values(["rank", "method"])
    labels = labels.drop_duplicates(_SERIES_YEAR, keep="last")
    origin = labels["method"].str.split(";").str[0] + "; sum of members"
    labels["method"] = origin.where(labels["status"] == "final", "sum of members")
    totals = group_totals(emissions, memberships).merge(labels, on=_SERIES_YEAR)
    return totals[NATIONAL_EMISSIONS.column_names]


@step(
    "Summing the groups' preliminary years",
    needs=(NATIONAL_EMISSIONS.part("fossil"),),
    optional=(NATIONAL_EMISSIONS.part("extension"),),
    makes=(NATIONAL_EMISSIONS.part("preliminary_groups"),),
)
def preliminary_groups(context: Context) -> Tables:
    emissions = context[NATIONAL_EMISSIONS]
    if (emissions["status"] == "final").all():
        return {}
    groups = group_rows(emissions).dropna(subset="mtco2")
    groups = groups.merge(emissions[list(NATIONAL_EMISSIONS.key)], how="left", indicator=True)
    added = groups.loc[(groups["_merge"] == "left_only") & (groups["status"] != "final"), emissions.columns]
    return {} if added.empty else {NATIONAL_EMISSIONS: added}


@step(
    "Compiling national fossil emissions",
    optional=(FOSSIL_FLAT, NATIONAL_WORKBOOK, CDIAC_NATIONS, CDIAC_WORLD, PUBLISHED_BUDGET),
    makes=(NATIONAL_EMISSIONS.part("fossil"), STATE_SUCCESSIONS, CHECKS.part("national_fossil")),
)
def national_fossil(context: Context) -> Tables:
    flat, workbook = gcb_inventory(context, FOSSIL_FLAT), gcb_inventory(context, NATIONAL_WORKBOOK)
    # The newest edition leads. Within one, the flat file does: it has fuels, and starts in 1750.
    ranked = sorted(filter(None, (flat, workbook)), key=lambda inventory: -inventory.edition)
    cdiac = cdiac_inventory(context) if flat is None else None
    ranked += [cdiac] if cdiac else []
    if not ranked:
        raise NotEnoughDataError(
            "no national fossil inventory of this edition (gcb_fossil_flat, gcb_national_fossil or cdiac)"
        )
    territorial, shares = _territorial(context, ranked)
    rows, stated = [territorial.assign(accounting="territorial")], None
    found = [check for inventory in ranked for check in checks.within(inventory)]
    for inventory in filter(None, (flat, workbook)):
        found += checks.against_budget(
            context, inventory.source, inventory.edition, "fossil", inventory.totals
        )
    if workbook:
        rows.append(_consumption(context[NATIONAL_WORKBOOK], workbook.method))
        stated = _consumption_of_groups(context[NATIONAL_WORKBOOK], workbook.method)
        found += checks.of_consumption(context[NATIONAL_WORKBOOK], workbook.method, list(countries()))
    if workbook and flat:
        found += checks.workbook_against_flat(workbook, flat)
        _warn_of_mixed_editions(context, workbook, flat)
    published = final_rows(pd.concat(rows, ignore_index=True), stated)
    has_older_fuels = flat and workbook and workbook.edition > flat.edition
    compared = published[published["source"] == "fossil"] if has_older_fuels else published
    found += checks.of_groups(compared, "national_fossil")
    made = {
        NATIONAL_EMISSIONS: _with_status(context, published),
        STATE_SUCCESSIONS: shares,
        CHECKS: record(context, found),
    }
    return {table: frame for table, frame in made.items() if not frame.empty}


def _territorial(context: Context, ranked: list[Inventory]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Take the leading inventory, and the next one for the years and fuels that it lacks."""
    leader, *others = ranked
    emissions, shares = _closed(leader), leader.shares
    for inventory in others:
        first_year = emissions["year"].min()
        if inventory.emissions["year"].min() < first_year:
            earlier = _closed(inventory).query("year < @first_year")
            emissions = pd.concat([earlier, emissions], ignore_index=True)
            shares = inventory.shares if shares.empty else shares
            context.warn(
                f"National fossil emissions come from {inventory.method} before {first_year} and from "
                f"{leader.method} after, so a series can step there. The column `method` tells them apart."
            )
        if inventory.source == "gcb_fossil_flat":
            # The workbook has only totals, so the older flat file's fuels stay until its successor comes.
            fuels = _closed(inventory).query("year >= @first_year and source != 'fossil'")
            emissions = pd.concat([emissions, fuels], ignore_index=True)
    return emissions, shares


def _with_status(context: Context, rows: pd.DataFrame) -> pd.DataFrame:
    """The years that an edition calls preliminary for the world are so in its national files too."""
    budget = context.get(PUBLISHED_BUDGET)
    if budget is None:
        return rows
    years = budget.loc[(budget["term"] == "fossil") & (budget["status"] == "preliminary"), "year"]
    is_own = rows["method"].str.match(rf"gcb_\w+ {context.edition}")
    return rows.assign(status=rows["status"].mask(is_own & rows["year"].isin(years), "preliminary"))


def _closed(inventory: Inventory) -> pd.DataFrame:
    code = STATISTICAL_DIFFERENCE if inventory.source == "cdiac" else UNLISTED
    method = f"{inventory.method}; world less the rest"
    return close_against_world(inventory.emissions, ["year", "source"], code=code, method=method)


def _consumption(workbook: pd.DataFrame, method: str) -> pd.DataFrame:
    """Only years that have countries: the world and bunkers alone are filled in for others too."""
    rows = world_and_parts(workbook[workbook["accounting"] != "territorial"])
    years = rows.loc[rows["code"].isin(list(countries())), "year"]
    rows = rows[rows["year"].isin(years) & ~rows["code"].isin(list(SUCCESSORS))].assign(method=method)
    rest = f"{method}; world less the rest"
    return close_against_world(rows, ["year", "accounting"], code=UNLISTED, method=rest).assign(
        source="fossil"
    )


# The workbook's regions that make up each group. They include the countries that have no figure of their own.
_REGIONS = {
    "NON_ANNEX_B": ["NON_ANNEX_B"],
    "AFRICA": ["GCB_AFRICA"],
    "ASIA_CONTINENT": ["GCB_ASIA", "GCB_MIDDLE_EAST"],
    "EUROPE": ["GCB_EUROPE"],
    "NORTH_AMERICA": ["GCB_NORTH_AMERICA", "GCB_CENTRAL_AMERICA"],
    "OCEANIA": ["GCB_OCEANIA"],
    "SOUTH_AMERICA": ["GCB_SOUTH_AMERICA"],
    "ANNEX_B": ["ANNEX_B"],
    "NON_OECD": ["ANNEX_B", "NON_ANNEX_B"],  # less our OECD, which has four more members than the workbook's
}


def _consumption_of_groups(workbook: pd.DataFrame, method: str) -> pd.DataFrame:
    """Take each region's trade off our group's territorial emissions, so that both have the same members."""
    territorial, consumed = (
        workbook[workbook["accounting"] == accounting].pivot(index="year", columns="code", values="mtco2")
        for accounting in ("territorial", "consumption")
    )
    traded, rows = territorial - consumed, []
    for group, regions in _REGIONS.items():
        transfer = traded.reindex(columns=regions).sum(axis=1, skipna=False)
        origin = f"{method}; by the trade of {' + '.join(regions)}"
        if group == "NON_OECD":
            transfer -= traded.reindex(columns=members_of("OECD")).sum(axis=1)
            origin += " - OECD"
        own = territorial.reindex(columns=members_of(group)).sum(axis=1)
        both = pd.DataFrame({"consumption": own - transfer, "transfer": transfer}).rename_axis(
            columns="accounting"
        )
        rows.append(both.stack().dropna().reset_index(name="mtco2").assign(code=group, method=origin))
    return pd.concat(rows).assign(source="fossil")


def _warn_of_mixed_editions(context: Context, workbook: Inventory, flat: Inventory) -> None:
    if workbook.edition > flat.edition:
        context.warn(
            f"National emissions by fuel are still those of {flat.method}, so they end earlier than the "
            f"totals of {workbook.method} and do not add up to them. The column `method` tells them apart. "
            f"Add the flat file of {workbook.edition}."
        )
    elif workbook.edition < flat.edition:
        context.warn(
            f"Consumption and transfers come from {workbook.method}, so they do not add up to the "
            f"territorial emissions of {flat.method}. Add the national workbook of {flat.edition}."
        )


_SOURCE = "gcb_national_luc"
# Half of the last of the two decimals of MtC that older workbooks give, for each of 200 countries.
_ROUNDING_MTCO2 = 3.7


@step(
    "Compiling national land-use emissions",
    needs=(LAND_USE_WORKBOOK,),
    optional=(GLOBAL_BUDGET, PUBLISHED_BUDGET),
    makes=(NATIONAL_LAND_USE, NATIONAL_EMISSIONS.part("land_use"), CHECKS.part("national_land_use")),
)
def national_land_use(context: Context) -> Tables:
    workbook = context[LAND_USE_WORKBOOK]
    edition = edition_of(workbook)
    method = f"{_SOURCE} {edition}"
    estimates = world_and_parts(workbook)
    # A former state here runs to the last year, so its successors have no first year to split it by.
    estimates = estimates.assign(
        code=estimates["code"].where(~estimates["code"].isin(list(SUCCESSORS)), UNLISTED)
    )
    estimates = (
        estimates.groupby(["code", "year", "model"], as_index=False)["mtco2"].sum().assign(method=method)
    )
    rest = world_less_parts(estimates, ["model", "year"]).set_index(["model", "year"])["mtco2"]
    estimates = _with_world(estimates, method)
    mean = _mean(estimates, method)
    published = _with_budgets_world(context, mean).assign(accounting="territorial", source="land_use")
    published = final_rows(published)
    found = [
        CrossCheck(
            f"{_SOURCE}_world",
            f"Each model's countries sum to its world in {method}",
            rest,
            _ROUNDING_MTCO2,
            gross_limit=checks.GROSS_SUM_MTCO2,
        ),
        *checks.against_budget(context, _SOURCE, edition, "land_use", mean),
        *checks.of_groups(published, "national_land_use"),
    ]
    made = {
        NATIONAL_LAND_USE: estimates,
        NATIONAL_EMISSIONS: published,
        CHECKS: record(context, found),
    }
    return {table: frame for table, frame in made.items() if not frame.empty}


def _with_budgets_world(context: Context, mean: pd.DataFrame) -> pd.DataFrame:
    """Make the world the budget's, and give UNASSIGNED what the workbook leaves of it."""
    budget = context.get(GLOBAL_BUDGET)
    if budget is None:
        return mean
    budget = budget[(budget["term"] == "land_use") & (budget["status"] == "final")].dropna(subset="gtc")
    method = f"gcb_global {context.edition}"
    world = budget[["year"]].assign(code=WORLD, mtco2=budget["gtc"] * MTCO2_PER_GTC, method=method)
    rows = pd.concat([mean, world]).drop_duplicates(["code", "year"], keep="last")
    return close_against_world(rows, ["year"], code=UNASSIGNED, method=f"{method}; world less the rest")


def _with_world(estimates: pd.DataFrame, method: str) -> pd.DataFrame:
    """The workbook of 2022 has no column for the world."""
    stated = estimates.loc[estimates["code"] == WORLD, "model"]
    summed = (
        estimates[~estimates["model"].isin(stated)].groupby(["year", "model"], as_index=False)["mtco2"].sum()
    )
    return pd.concat(
        [estimates, summed.assign(code=WORLD, method=f"{method}; sum of parts")], ignore_index=True
    )


def _mean(estimates: pd.DataFrame, method: str) -> pd.DataFrame:
    """Average the models that have a figure, and say how many those are."""
    mean = estimates.groupby(["code", "year"], as_index=False)["mtco2"].agg(mtco2="mean", models="count")
    mean["method"] = (
        f"{method}; mean of " + mean["models"].astype(str) + f" of {estimates['model'].nunique()} models"
    )
    return close_against_world(mean, ["year"], code=UNLISTED, method=f"{method}; world less the rest")


@step(
    "Laying out the country-year table",
    needs=(NATIONAL_EMISSIONS, ENTITIES, ENTITY_GROUPS),
    optional=(POPULATION_GDP, PEOPLE, GREENHOUSE_GASES),
    makes=(COUNTRY_YEARS,),
    views=NATIONAL_VIEWS,
)
def country_years(context: Context) -> Tables:
    tables = context[NATIONAL_EMISSIONS], context[ENTITIES], context[ENTITY_GROUPS]
    rows = wide_rows(*tables, *map(context.get, (POPULATION_GDP, PEOPLE, GREENHOUSE_GASES)))
    notes = pd.Series(None, rows.index, dtype=object)
    notes[(rows["kind"] == "country") & (rows["consumption_mtco2"] < 0)] = (
        "Consumption is below zero as published: the trade model puts more CO2 into exports than was emitted."
    )
    return {COUNTRY_YEARS: rows.assign(note=notes)}
