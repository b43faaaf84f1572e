"""Attributes warming to countries and groups: that of CO2, and that of methane and nitrous oxide."""

import pandas as pd

from model.attribution.warming import other_gases_rows, warming_rows
from schemas.attribution import CO2_ATTRIBUTION, NOT_EMITTERS, START_YEAR
from schemas.earth.experiment import GROUP_WARMING, NATIONAL_WARMING
from schemas.national.accounts import UNLISTED
from schemas.national.gases import GREENHOUSE_GASES, OTHER_GASES, WARMING_BY_GAS
from schemas.table import WORLD
from tasks.files.entities import entity_groups_frame
from tasks.steps.earth.tables import EARTH_TABLES, load_earth
from tasks.steps.step import Context, NotEnoughDataError, Tables, step


@step(
    "Attributing warming to countries",
    needs=(*EARTH_TABLES, CO2_ATTRIBUTION),
    makes=(NATIONAL_WARMING, GROUP_WARMING),
    current_only=True,
)
def national_warming(context: Context) -> Tables:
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


@step(
    "Attributing warming to each gas",
    needs=(*EARTH_TABLES, NATIONAL_WARMING, GROUP_WARMING, GREENHOUSE_GASES),
    makes=(WARMING_BY_GAS,),
    current_only=True,
)
def warming_by_gas(context: Context) -> Tables:
    earth, emitted = load_earth(context.tables), context[GREENHOUSE_GASES]
    co2 = pd.concat([context[NATIONAL_WARMING], context[GROUP_WARMING]]).assign(gas="co2")
    years = range(START_YEAR, min(emitted["year"].max(), co2["year"].max(), earth.history.last_year) + 1)
    shares = {}
    for gas in OTHER_GASES:
        wide = emitted[emitted["gas"] == gas].pivot(index="year", columns="code", values="mtco2e")
        # Warming rests on every earlier year, so a place that lacks one has none.
        wide = wide.reindex(years).fillna({UNLISTED: 0}).dropna(axis="columns")
        if WORLD not in wide:
            raise NotEnoughDataError(f"owid_gases lacks the world's {gas} in some year since {START_YEAR}")
        shares[gas] = wide.div(wide[WORLD], axis="index")
    others = other_gases_rows(shares, earth.constrained, earth.land, earth.history)
    rows = pd.concat([co2[co2["year"].isin(years) & ~co2["code"].isin(NOT_EMITTERS)], others])
    return {WARMING_BY_GAS: rows[WARMING_BY_GAS.column_names]}
