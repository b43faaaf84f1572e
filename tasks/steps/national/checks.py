"""Checks within and across the national files. Files of different editions are never compared."""

from collections.abc import Iterator

import pandas as pd

from model.national.accounts import CDIAC_ROUNDING_MTCO2, ROUNDING_MTCO2, world_less_parts
from schemas.budget.global_budget import PUBLISHED_BUDGET
from schemas.national.accounts import AVIATION, SHIPPING, STATISTICAL_DIFFERENCE, TRANSPORT, UNLISTED
from schemas.table import FUELS, MTCO2_PER_GTC, WORLD
from tasks.files.entities import entity_groups_frame
from tasks.steps.national.inventories import Inventory
from tasks.steps.step import Context, CrossCheck

_OF_WORLD = "% of the world"
# A tenth of a per cent: the workbooks leave out a few small territories that their world includes.
_WORLD_TOLERANCE_PCT = 0.1
# The global workbooks can give two decimals of GtC.
_BUDGET_TOLERANCE_MTCO2 = 0.005 * MTCO2_PER_GTC
_GROUP_ROUNDING_MTCO2 = 0.25  # of up to 200 members, whose roundings mostly cancel

# The gross limits. docs/gate.md sets each beside the worst that the real editions show.
GROSS_SUM_MTCO2 = 100.0  # a file against its own sums
_GROSS_WORLD_PCT = 2.0
_GROSS_BETWEEN_FILES_MTCO2 = 900.0
_GROSS_TRANSFER_MTCO2 = 1500.0
_GROSS_CONSUMPTION_PCT = 5.0
_GROSS_NEGATIVE_MTCO2 = 20.0


def within(inventory: Inventory) -> Iterator[CrossCheck]:
    name, method = inventory.source, inventory.method
    by_source = inventory.emissions.pivot(index=["code", "year"], columns="source", values="mtco2")
    gap = by_source.reindex(columns=list(FUELS)).sum(axis=1, min_count=1) - by_source["fossil"]
    fuels = f"{name}_fuels", f"Fuels sum to totals in {method}"
    totals = by_source["fossil"].drop([STATISTICAL_DIFFERENCE, UNLISTED], level="code", errors="ignore")
    yield CrossCheck(
        f"{name}_negative_totals",
        f"No territorial total is negative in {method}",
        totals.clip(upper=0),
        ROUNDING_MTCO2,
        _GROSS_NEGATIVE_MTCO2,
    )
    if name == "cdiac":
        # Its world has no stated statistical difference to test, and is rounded far more coarsely.
        yield CrossCheck(*fuels, gap.drop(WORLD, level="code"), CDIAC_ROUNDING_MTCO2, GROSS_SUM_MTCO2)
        return
    yield CrossCheck(*fuels, gap, ROUNDING_MTCO2, GROSS_SUM_MTCO2)
    rest = world_less_parts(inventory.totals, ["year"]).set_index("year")
    yield CrossCheck(
        f"{name}_world",
        f"Countries, bunkers and the statistical difference sum to the world in {method}",
        100 * rest["mtco2"] / rest["world"],
        _WORLD_TOLERANCE_PCT,
        _GROSS_WORLD_PCT,
        _OF_WORLD,
    )
    for entry, years in inventory.mismatches.items():
        description = f"The correction still matches {method}, or else it is not applied. {entry.reason}"
        yield CrossCheck(
            f"correction_{entry.name}",
            description,
            pd.Series({min(years, default=0): len(years)}),
            0,
            unit="years",
        )


def workbook_against_flat(workbook: Inventory, flat: Inventory) -> Iterator[CrossCheck]:
    """Compare the two files' totals, without what former states add, which the workbook omits."""
    if workbook.edition == flat.edition:
        own = flat.totals[flat.totals["method"] == flat.method]
        difference = _by_code_and_year(workbook.totals) - _by_code_and_year(own)
        description = f"Each country, bunkers and the world are equal in {workbook.method} and {flat.method}"
        yield CrossCheck(
            "national_workbook_vs_flat", description, difference, ROUNDING_MTCO2, _GROSS_BETWEEN_FILES_MTCO2
        )


def _by_code_and_year(totals: pd.DataFrame) -> pd.Series:
    codes = totals["code"].replace([AVIATION, SHIPPING], TRANSPORT)
    return totals.groupby([codes, "year"])["mtco2"].sum()


def against_budget(
    context: Context, source: str, edition: int, term: str, rows: pd.DataFrame
) -> Iterator[CrossCheck]:
    budget = context.get(PUBLISHED_BUDGET)
    if budget is not None and edition == context.edition:
        published = budget[budget["term"] == term].set_index("year")["gtc"] * MTCO2_PER_GTC
        world = rows[rows["code"] == WORLD].set_index("year")["mtco2"]
        description = f"The world in {source} {edition} equals the term {term} of the global budget {edition}"
        yield CrossCheck(
            f"{source}_vs_budget",
            description,
            world - published,
            _BUDGET_TOLERANCE_MTCO2,
            _GROSS_BETWEEN_FILES_MTCO2,
        )


def of_groups(rows: pd.DataFrame, name: str) -> Iterator[CrossCheck]:
    """Add up the published rows of each group, year and source, by member and by fuel."""
    rows = rows[rows["accounting"] == "territorial"]
    key, memberships = ["code", "year", "source"], entity_groups_frame()
    mtco2 = rows.set_index(key)["mtco2"]
    members = rows.merge(memberships, on="code").groupby(["group_code", *key[1:]])["mtco2"].sum()
    own = mtco2[mtco2.index.isin(memberships["group_code"].unique(), level="code")]
    # A group that lacks a row misses all that its members have, unless it has no total that year either.
    gaps = own.sub(members.rename_axis(key), fill_value=0)
    gaps = gaps[gaps.index.droplevel("source").isin(own.index.droplevel("source"))]
    yield CrossCheck(f"{name}_groups", "Each group is the sum of its members", gaps, ROUNDING_MTCO2)
    by_source = own.unstack("source").reindex(columns=["fossil", *FUELS])
    gaps = by_source[list(FUELS)].sum(axis=1, min_count=1) - by_source["fossil"]
    yield CrossCheck(
        f"{name}_group_fuels", "Each group's fuels sum to its total", gaps, _GROUP_ROUNDING_MTCO2
    )


def of_consumption(workbook: pd.DataFrame, method: str, countries: list[str]) -> Iterator[CrossCheck]:
    figures = workbook.pivot(index=["code", "year"], columns="accounting", values="mtco2")
    figures = figures.reindex(columns=["territorial", "consumption", "transfer"])
    traded = figures["territorial"] - figures["consumption"]
    description = f"World consumption equals world production in {method}"
    yield CrossCheck("consumption_world", description, traded.loc[WORLD], ROUNDING_MTCO2, GROSS_SUM_MTCO2)
    of_countries = (traded - figures["transfer"])[figures.index.get_level_values("code").isin(countries)]
    description = f"Each country's transfer is its territorial less its consumption emissions in {method}"
    yield CrossCheck(
        "consumption_transfers", description, of_countries, ROUNDING_MTCO2, _GROSS_TRANSFER_MTCO2
    )
    # Many countries have no figure, but the workbook's two halves of the world include them.
    consumed = figures["consumption"].unstack("code")
    halves = consumed.reindex(columns=["ANNEX_B", "NON_ANNEX_B"]).sum(axis=1, min_count=2)
    others = consumed.reindex(columns=[AVIATION, SHIPPING, TRANSPORT, STATISTICAL_DIFFERENCE]).sum(axis=1)
    yield CrossCheck(
        "consumption_parts",
        f"Consumption in and outside Annex B, bunkers and the statistical difference "
        f"sum to world production in {method}",
        100 * ((halves + others) / figures["territorial"].loc[WORLD] - 1),
        _WORLD_TOLERANCE_PCT,
        _GROSS_CONSUMPTION_PCT,
        _OF_WORLD,
    )
