"""Methane and nitrous oxide beside CO2, and all gases by sector, for every country and group."""

import pandas as pd

from model.national.accounts import TONNES_PER_MT, close_against_world, group_totals, world_less_parts
from schemas.national.accounts import ENTITY_GROUPS, NATIONAL_EMISSIONS, PEOPLE, UNLISTED
from schemas.national.gases import CO2_GASES, GREENHOUSE_GASES, NATIONAL_SECTORS, OWID_GASES, OWID_SECTORS
from schemas.table import WORLD, Table
from tasks.steps.step import Context, NotEnoughDataError, Tables, step

_FOSSIL = NATIONAL_EMISSIONS.part("fossil")


def _with_rest_and_groups(context: Context, table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """Add what the world has beyond its countries, and each group's sum with its coverage."""
    series, memberships = table.key[-1], context[ENTITY_GROUPS]
    rows = rows.rename(columns={series: "source", "mtco2e": "mtco2"})
    rows = close_against_world(rows, ["year", "source"], code=UNLISTED, method="")
    groups = group_totals(rows.assign(accounting=table.name), memberships).dropna(subset="mtco2")
    # The source gives no hint of the countries that it never lists, so their CO2 tells how much they matter.
    fossil = context[NATIONAL_EMISSIONS].query("source == 'fossil' and accounting == 'territorial'")
    members = fossil[["code", "year"]].assign(weight=fossil["mtco2"].abs()).merge(memberships, on="code")
    listed = members.merge(rows, on=["code", "year"]).groupby(["group_code", "year", "source"])["weight"]
    coverage = listed.sum() / members.groupby(["group_code", "year"])["weight"].sum()
    groups["coverage"] = coverage.reindex(groups[["code", "year", "source"]]).clip(upper=1).to_numpy()
    return pd.concat([rows, groups]).rename(columns={"source": series, "mtco2": "mtco2e"})


@step(
    "Adding methane and nitrous oxide",
    needs=(OWID_GASES, _FOSSIL, ENTITY_GROUPS),
    optional=(NATIONAL_EMISSIONS.part("land_use"), PEOPLE),
    makes=(GREENHOUSE_GASES,),
)
def national_greenhouse_gases(context: Context) -> Tables:
    others = _with_rest_and_groups(context, OWID_GASES, context[OWID_GASES])
    co2 = context[NATIONAL_EMISSIONS].query("accounting == 'territorial' and source in @CO2_GASES")
    co2 = co2.assign(gas=co2["source"].map(CO2_GASES), mtco2e=co2["mtco2"])
    # A sum over the gases of a year must not lose one unseen.
    years = set(others["year"]) & set(co2.loc[co2["source"] == "fossil", "year"])
    if not years:
        raise NotEnoughDataError("owid_gases and the national inventory have no year in common")
    rows = pd.concat([part[part["year"].isin(years)] for part in (co2, others)])
    people = context.get(PEOPLE)
    if people is not None:
        rows = rows.merge(people.loc[people["population"] > 0, ["code", "year", "population"]], how="left")
    rows["tco2e_per_person"] = TONNES_PER_MT * rows["mtco2e"] / rows.get("population", float("nan"))
    return {GREENHOUSE_GASES: rows[GREENHOUSE_GASES.column_names]}


@step(
    "Compiling emissions by sector",
    needs=(OWID_SECTORS, _FOSSIL, ENTITY_GROUPS),
    makes=(NATIONAL_SECTORS,),
    current_only=True,  # its file appears years after its last year, so its vintage is too early
)
def national_sectors(context: Context) -> Tables:
    rows = context[OWID_SECTORS].rename(columns={"mtco2e": "mtco2"})
    world = world_less_parts(rows, ["sector", "year"]).set_index("year")
    bunkers = world.loc[world["sector"] == "bunkers", "world"]
    beyond_countries = world.loc[world["sector"] == "transport", "mtco2"].reindex(bunkers.index)
    # The publisher has the world's bunkers in its transport as well, as its excess over countries shows.
    twice = rows["year"].map(bunkers[beyond_countries > bunkers / 2]).fillna(0)
    rows["mtco2"] -= twice.where((rows["code"] == WORLD) & (rows["sector"] == "transport"), 0)
    return {
        NATIONAL_SECTORS: _with_rest_and_groups(context, OWID_SECTORS, rows)[NATIONAL_SECTORS.column_names]
    }
