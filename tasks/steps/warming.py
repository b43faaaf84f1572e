"""Attributes warming to countries and groups: that of CO2, and that of methane and nitrous oxide."""

import pandas as pd

from model.attribution.warming import other_gases_rows
from schemas.attribution import NOT_EMITTERS, START_YEAR
from schemas.earth.experiment import GROUP_WARMING, NATIONAL_WARMING
from schemas.national.accounts import UNLISTED
from schemas.national.gases import GREENHOUSE_GASES, OTHER_GASES, WARMING_BY_GAS
from schemas.table import WORLD, Table
from tasks.steps.earth.tables import EARTH_TABLES, load_earth
from tasks.steps.step import Context, NotEnoughDataError, Step


def _run_gases(context: Context) -> dict[Table, pd.DataFrame]:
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


GASES_STEP = Step(
    name="warming_by_gas",
    title="Attributing warming to each gas",
    needs=(*EARTH_TABLES, NATIONAL_WARMING, GROUP_WARMING, GREENHOUSE_GASES),
    makes=(WARMING_BY_GAS,),
    run=_run_gases,
    current_only=True,
)
