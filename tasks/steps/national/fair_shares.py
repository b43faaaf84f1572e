"""Each country's share of the remaining budget, under each principle."""

from collections.abc import Iterable, Sequence

import pandas as pd

from model.national.fair_shares import Countries, divided
from schemas.earth.remaining_budget import REMAINING_CARBON_BUDGET
from schemas.national.accounts import ENTITY_GROUPS, KUWAITI_FIRES, PEOPLE, UNASSIGNED
from schemas.national.countries import COUNTRY_YEARS, FAIR_SHARES, PRINCIPLES
from schemas.nowcast.monthly import REMAINING_BUDGET_COUNTDOWN
from schemas.table import WORLD
from tasks.steps.step import Context, NotEnoughDataError, Tables, step

NEEDS = (COUNTRY_YEARS, ENTITY_GROUPS, REMAINING_CARBON_BUDGET)
OPTIONAL = (PEOPLE, REMAINING_BUDGET_COUNTDOWN)
FROM_YEARS = (1850, 1990, 2015)


def budgets_left(tables: Tables) -> pd.DataFrame:
    """Give the headline's budgets: `gtco2` is what is left after `month` months of `year`."""
    if REMAINING_BUDGET_COUNTDOWN in tables:
        return tables[REMAINING_BUDGET_COUNTDOWN].reset_index(drop=True)
    budgets = tables[REMAINING_CARBON_BUDGET]
    budgets = budgets[budgets["start_year"] == budgets["start_year"].max()].reset_index(drop=True)
    return budgets.assign(year=budgets["start_year"], month=0, gtco2=budgets.get("assessed_gtco2"))


def countries_of(tables: Tables) -> Countries:
    """Gather every country that has emissions or people.

    Each one's last year is held until the headline's month.
    """
    rows, memberships, now = tables[COUNTRY_YEARS], tables[ENTITY_GROUPS], budgets_left(tables).iloc[0]
    years = pd.RangeIndex(rows["year"].min(), now["year"] + 1)
    own = rows[(rows["kind"] == "country") | (rows["code"] == KUWAITI_FIRES)]
    own = own.assign(code=own["code"].replace(KUWAITI_FIRES, "KWT"))
    people = tables.get(PEOPLE, pd.DataFrame(columns=PEOPLE.column_names))
    people = people[people["code"].isin(memberships["code"])].pivot(
        index="year", columns="code", values="population"
    )
    codes = sorted({*own["code"].unique(), *people.columns})

    def gtco2(chosen: pd.DataFrame, column: str) -> pd.DataFrame:
        known = chosen.dropna(subset=column).groupby(["year", "code"])[column].sum().unstack() / 1000
        # A gap within a record is a year without emissions, but a record that has none stays unknown.
        return (
            known.fillna(0).reindex(years, method="ffill").fillna(0)
            if len(known)
            else pd.DataFrame(index=years)
        )

    fossil = gtco2(own, "fossil_mtco2").reindex(columns=codes)
    land_use = gtco2(own[own["code"].isin(fossil.dropna(axis=1).columns)], "land_use_mtco2")
    others = gtco2(rows[(rows["kind"] == "other") & (rows["code"] != UNASSIGNED)], "land_use_mtco2")
    if WORLD in (world := gtco2(rows[rows["code"] == WORLD], "land_use_mtco2")):
        others[UNASSIGNED] = world[WORLD] - land_use.sum(axis=1) - others.sum(axis=1)
    groups = {str(group): list(members) for group, members in memberships.groupby("group_code")["code"]}
    return Countries(
        fossil,
        land_use.reindex(columns=codes).astype(float),
        others.astype(float),
        gtco2(rows[rows["kind"] == "bunker"], "fossil_mtco2").sum(axis=1),
        people.reindex(columns=codes).astype(float),
        _income(rows, memberships, codes),
        groups,
        int(now["month"]),
    )


def _income(rows: pd.DataFrame, memberships: pd.DataFrame, codes: Sequence[str]) -> pd.Series | None:
    """Take the newest GDP a person at purchasing power parity: a country's own, its income class's or the
    world's.
    """
    known = (rows["gdp_ppp_usd"] / rows["population"]).groupby(rows["code"]).last().dropna()
    if WORLD not in known:
        return None
    classes = memberships[memberships["grouping"] == "income"].set_index("code")["group_code"].reindex(codes)
    own = known.reindex(codes)
    return own.fillna(own.groupby(classes).transform("median")).fillna(known[WORLD])


def share_rows(
    countries: Countries,
    budgets: pd.DataFrame,
    from_years: Iterable[int],
    principles: Iterable[str] = PRINCIPLES,
) -> pd.DataFrame:
    """Make rows of `fair_shares`, leaving out what the data cannot give. Today's emissions have no past."""
    made = []
    for principle in principles:
        for year in [countries.year] if principle == "current_emissions" else sorted(set(from_years)):
            weights = countries.weights(principle, year)
            if weights is not None and weights.sum() > 0 and year >= countries.fossil.index[0]:
                rows = divided(countries, weights, year, budgets["gtco2"].to_numpy())
                made.append(rows.assign(principle=principle, from_year=year))
    if not made:
        raise NotEnoughDataError(
            "The release lacks the long-run population or the GDP that these shares need."
        )
    rows = pd.concat(made).join(budgets[["limit_k", "probability"]], on="budget")
    kinds = dict.fromkeys(countries.groups, "group") | dict.fromkeys(countries.other_land_use, "other")
    rows = rows.assign(
        kind=rows["code"].map(kinds | {WORLD: "world"}).fillna("country"),
        runs_out_year=rows["runs_out_year"].astype("Int64"),
    )
    return rows[FAIR_SHARES.column_names].reset_index(drop=True)


@step(
    "Dividing what is left among the countries",
    needs=NEEDS,
    optional=OPTIONAL,
    makes=(FAIR_SHARES,),
    current_only=True,
)
def fair_shares(context: Context) -> Tables:
    countries = countries_of(context.tables)
    return {FAIR_SHARES: share_rows(countries, budgets_left(context.tables), (*FROM_YEARS, countries.year))}
