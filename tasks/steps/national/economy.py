"""Population and GDP, and how they and energy account for each year's change in emissions."""

import numpy as np
import pandas as pd

from model.national.accounts import LEAST_COVERAGE, LEAST_ECONOMY, of_furthest_file
from schemas.national.accounts import ENTITY_GROUPS, KUWAITI_FIRES, NATIONAL_EMISSIONS, PEOPLE, POPULATION_GDP
from schemas.national.countries import COUNTRY_YEARS, KAYA_DECOMPOSITION
from schemas.national.sources import INDICATORS, OWID_ENERGY, OWID_POPULATION, TOTAL, WORLD_BANK
from tasks.files.entities import entity_groups_frame
from tasks.steps.step import Context, NotEnoughDataError, Tables, step

_PRICE_YEARS = {"gdp_usd": "gdp_price_year", "gdp_ppp_usd": "gdp_ppp_price_year"}


@step("Compiling population and GDP", needs=(WORLD_BANK,), makes=(POPULATION_GDP,))
def population_gdp(context: Context) -> Tables:
    indexed = context[WORLD_BANK].set_index(["code", "year", "indicator"]).astype(float)
    values = indexed["value"].unstack().reindex(columns=list(INDICATORS))
    prices = indexed["price_year"].unstack().reindex(columns=list(_PRICE_YEARS)).rename(columns=_PRICE_YEARS)
    return {POPULATION_GDP: values.join(prices).reset_index()}


_FIRST_POPULATION_YEAR = 1750


@step(
    "Counting each country's people",
    optional=(OWID_POPULATION, POPULATION_GDP, NATIONAL_EMISSIONS.part("fossil")),
    makes=(PEOPLE,),
)
def population(context: Context) -> Tables:
    parts = []
    if (owid := context.get(OWID_POPULATION)) is not None:
        parts.append(_every_year(owid))
    if (bank := context.get(POPULATION_GDP)) is not None:
        # A country's series comes from one of the two, never from both.
        rows = bank[
            bank["population"].notna() & ~bank["code"].isin([] if owid is None else owid["code"].unique())
        ]
        parts.append(rows[["code", "year", "population"]].assign(is_projected=False, method="worldbank"))
    countries = pd.concat(parts) if parts else pd.DataFrame()
    if countries.empty:
        raise NotEnoughDataError("no file of owid_population or worldbank")
    return {PEOPLE: pd.concat([countries, _groups(countries, context.get(NATIONAL_EMISSIONS))])}


def _every_year(owid: pd.DataFrame) -> pd.DataFrame:
    """Fill the years between the early estimates at a steady rate of growth."""
    given = owid.pivot(index="year", columns="code", values="people")
    given = given.reindex(range(given.index[0], given.index[-1] + 1))
    filled = given.fillna(np.exp(np.log(given.where(given > 0)).interpolate(limit_area="inside")))
    rows = (
        pd.DataFrame({"population": filled.stack(), "is_given": given.notna().stack()}).dropna().reset_index()
    )
    first_projected = min(owid.loc[owid["is_projected"], "year"], default=np.inf)
    method = np.where(rows.pop("is_given"), "owid_population", "owid_population; interpolated")
    return rows.assign(is_projected=rows["year"] >= first_projected, method=method)[
        rows["year"] >= _FIRST_POPULATION_YEAR
    ]


def _groups(countries: pd.DataFrame, emissions: pd.DataFrame | None) -> pd.DataFrame:
    """Sum each group's members, in the years in which those without a figure hardly emit.

    A territory that the inventory never lists is left out, so that a ratio has the same members on both
    sides.
    """
    memberships = entity_groups_frame().loc[lambda rows: rows["code"] != KUWAITI_FIRES]
    if emissions is not None:
        memberships = memberships[memberships["code"].isin(emissions["code"].unique())]
    rows = countries.merge(memberships, on="code").groupby(["group_code", "year"])
    groups = rows.agg(population=("population", "sum"), is_projected=("is_projected", "any"))
    if emissions is not None:
        fossil = emissions[(emissions["source"] == "fossil") & (emissions["accounting"] == "territorial")]
        own = fossil[["code", "year", "mtco2"]].merge(countries[["code", "year", "population"]], how="left")
        own = own.assign(counted=own["mtco2"].where(own["population"].notna(), 0)).merge(
            memberships, on="code"
        )
        sums = own.groupby(["group_code", "year"])[["counted", "mtco2"]].sum()
        groups = groups.drop(sums.index[sums["counted"] < LEAST_COVERAGE * sums["mtco2"]], errors="ignore")
    return groups.rename_axis(["code", "year"]).reset_index().assign(method="sum of members")


_FIRST_KAYA_YEAR = 1950  # before the World Bank's record


@step(
    "Explaining each country's change",
    needs=(COUNTRY_YEARS, ENTITY_GROUPS),
    optional=(OWID_ENERGY,),
    makes=(KAYA_DECOMPOSITION,),
)
def kaya_decomposition(context: Context) -> Tables:
    rows = context[COUNTRY_YEARS].query("year >= @_FIRST_KAYA_YEAR and fossil_mtco2 > 0 and population > 0")
    if rows["gdp_usd"].isna().all():
        raise NotEnoughDataError("no country has both population and GDP")
    years = pd.RangeIndex(rows["year"].min(), rows["year"].max() + 1, name="year")
    mtco2, people, gdp = (
        rows.pivot(index="year", columns="code", values=name).reindex(years)
        for name in ("fossil_mtco2", "population", "gdp_usd")
    )
    owid = context.tables.get(OWID_ENERGY, pd.DataFrame(columns=OWID_ENERGY.column_names))
    energy = (
        of_furthest_file(owid, [TOTAL])
        .pivot(index="year", columns="code", values="twh")
        .reindex_like(mtco2)
        .astype(float)
    )
    memberships = context[ENTITY_GROUPS]
    belongs = pd.crosstab(memberships["code"], memberships["group_code"]).reindex(mtco2.columns, fill_value=0)
    of_gdp, of_energy = (_growth(amounts, mtco2, belongs.astype(float)) for amounts in (gdp, energy))
    of_co2, of_people, change = np.log(mtco2).diff(), np.log(people).diff(), mtco2.diff()
    weight = (change / of_co2.where(of_co2 != 0)).fillna(mtco2)  # the logarithmic mean of the two years
    growths = {
        "population": of_people,
        "affluence": of_gdp - of_people,
        "intensity": of_co2 - of_gdp,
        "energy_intensity": of_energy - of_gdp,
        "carbon_intensity": of_co2 - of_energy,
    }
    parts = {f"{name}_effect_mtco2": (weight * growth).stack() for name, growth in growths.items()}
    effects = pd.DataFrame({"change_mtco2": change.stack(), **parts}).dropna(subset="intensity_effect_mtco2")
    rows = rows[rows["gdp_usd"] > 0].merge(effects.reset_index(), on=["code", "year"])
    if rows.empty:
        raise NotEnoughDataError("no country has emissions, population and GDP in two years running")
    rows = rows.assign(
        mtco2=rows["fossil_mtco2"],
        gdp_usd_per_person=rows["gdp_usd"] / rows["population"],
        kgco2_per_usd=rows["fossil_kgco2_per_usd"],
    )
    return {KAYA_DECOMPOSITION: rows[KAYA_DECOMPOSITION.column_names]}


def _growth(amounts: pd.DataFrame, mtco2: pd.DataFrame, belongs: pd.DataFrame) -> pd.DataFrame:
    """Find the yearly change in the logarithm. A group's is that of the members that have both years."""
    own = np.log(amounts.where(amounts > 0)).diff()

    def summed(values: pd.DataFrame) -> pd.DataFrame:
        return values.where(own.notna()).fillna(0) @ belongs

    is_covered = summed(mtco2) >= LEAST_ECONOMY * (mtco2.fillna(0) @ belongs)
    groups = np.log(summed(amounts) / summed(amounts.shift())).where(is_covered)
    return pd.concat([own.drop(columns=groups.columns, errors="ignore"), groups], axis=1).reindex_like(mtco2)
