"""Emissions from yearly energy statistics: preliminary national figures, and the world's fuel use."""

import numpy as np
import pandas as pd

from model.national.accounts import of_furthest_file
from model.nowcast.energy import (
    Factors,
    emissions_range_gtc,
    extended_year,
    extension_changes,
    first_known,
    regional_growth,
    with_totals,
    yearly_ratios,
)
from schemas.budget.global_budget import FOSSIL_BY_FUEL
from schemas.national.accounts import NATIONAL_EMISSIONS, WORLD_PART_KINDS
from schemas.national.sources import OWID_ENERGY
from schemas.nowcast import sources as energy
from schemas.nowcast.sources import (
    CEMENT_EMISSIONS,
    CEMENT_PRODUCTION,
    ENERGY_FUELS,
    ENERGY_USE,
    EXTENSION_GROWTH,
    FUEL_USE_EMISSIONS,
)
from schemas.table import FUELS, WORLD
from tasks.files.entities import countries, kind_of
from tasks.steps.nowcast.evidence import region_members, rows_of
from tasks.steps.step import Context, NotEnoughDataError, Tables, step

_ENERGY_TABLES = (ENERGY_USE, OWID_ENERGY)
_EJ_PER_TWH = 0.0036


def fuel_use(context: Context) -> tuple[pd.DataFrame, str]:
    """Give coal, oil and gas in the form of `energy_use`, and the name of their source."""
    review, owid = rows_of(context, ENERGY_USE), of_furthest_file(rows_of(context, OWID_ENERGY), ENERGY_FUELS)
    if review.empty and owid.empty:
        raise NotEnoughDataError("no file of energy_institute or owid_energy")
    if max(review["year"], default=0) >= max(owid["year"], default=0):
        return review, "Statistical Review"
    ej = owid.pivot(index=["fuel", "year"], columns="code", values="twh") * _EJ_PER_TWH
    if WORLD not in ej:
        raise NotEnoughDataError("The file of owid_energy has no world total.")
    # It names no regions' remainders, so the world's serves them all. Its members stay the same over time.
    is_listed = ej.groupby("fuel").transform(lambda years: years.iloc[-1:].notna().any()).astype(bool)
    rest = ej[WORLD] - ej.where(is_listed).drop(columns=WORLD).sum(axis=1)
    ej = pd.concat([ej, pd.DataFrame(dict.fromkeys(energy.UNLISTED_REGIONS, rest))], axis=1).rename_axis(
        columns="code"
    )
    return ej.stack().dropna().reset_index(name="ej").assign(mt=np.nan), "Our World in Data"


# The Statistical Review's regions in terms of the UN's. Model-labelled.
_BY_CONTINENT = {
    "Africa": energy.OTHER_AFRICA,
    "America": energy.OTHER_AMERICAS,
    "Europe": energy.OTHER_EURASIA,
}
_BY_UN_REGION = {"Central Asia": energy.OTHER_EURASIA, "Western Asia": energy.OTHER_MIDDLE_EAST}
_BY_COUNTRY = {
    **dict.fromkeys(("ARM", "AZE", "CYP", "GEO", "TUR"), energy.OTHER_EURASIA),
    "IRN": energy.OTHER_MIDDLE_EAST,
}


def unlisted_region_of(code: str) -> str | None:
    country = countries().get(code)
    if country is None:
        return None
    by_region = _BY_UN_REGION.get(country["UNregion"]) or _BY_CONTINENT.get(country["continent"])
    return _BY_COUNTRY.get(code) or by_region or energy.OTHER_ASIA_PACIFIC


def growth_factors(context: Context, series: pd.MultiIndex, years: pd.Index) -> Factors:
    """Find the yearly growth of each pair of code and fuel in `series`, from the best statistic."""
    use, origin = fuel_use(context)
    fuel_ratios = _fuel_ratios(use)
    regional = [(unlisted_region_of(code), fuel) for code, fuel in series]
    bunkers = [(WORLD if kind_of(code) == "bunker" else None, fuel) for code, fuel in series]
    whose = "region's" if use is context.get(energy.ENERGY_USE) else "world's"
    candidates = {
        f"growth of the country's fuel use ({origin})": fuel_ratios,
        f"growth of fuel use in the {whose} unlisted countries ({origin})": _borrowed(
            fuel_ratios, regional, series
        ),
        f"growth of the world's fuel use ({origin})": _borrowed(fuel_ratios, bunkers, series),
    }
    if (emissions := context.get(energy.CEMENT_EMISSIONS)) is not None:
        candidates["growth of the country's cement emissions (Andrew)"] = _cement_ratios(emissions, "ktco2")
    if (production := context.get(energy.CEMENT_PRODUCTION)) is not None:
        ratios = _cement_ratios(production, "kt")
        others = [(energy.OTHER_COUNTRIES if code in countries() else None, fuel) for code, fuel in series]
        candidates["growth of the country's cement production (USGS)"] = ratios
        candidates["growth of unlisted countries' cement production (USGS)"] = _borrowed(
            ratios, others, series
        )
    return first_known(candidates, series, years)


def _fuel_ratios(use: pd.DataFrame) -> pd.DataFrame:
    amounts = use.set_index(["code", "fuel", "year"])
    # BP's older workbooks give oil by mass alone.
    return yearly_ratios(amounts["ej"].unstack()).fillna(yearly_ratios(amounts["mt"].unstack()))


def _cement_ratios(cement: pd.DataFrame, column: str) -> pd.DataFrame:
    return yearly_ratios(cement.assign(fuel="cement").set_index(["code", "fuel", "year"])[column].unstack())


def _borrowed(ratios: pd.DataFrame, lenders: list[tuple[str | None, str]], series: pd.Index) -> pd.DataFrame:
    return ratios.reindex([(code or "", fuel) for code, fuel in lenders]).set_axis(series)


@step(
    "Extending the inventory with energy statistics",
    needs=(NATIONAL_EMISSIONS.part("fossil"),),
    optional=(*_ENERGY_TABLES, CEMENT_EMISSIONS, CEMENT_PRODUCTION),
    makes=(NATIONAL_EMISSIONS.part("extension"), EXTENSION_GROWTH),
)
def energy_extension(context: Context) -> Tables:
    energy_years = fuel_use(context)[0]["year"]
    inventory = _national_inventory(context[NATIONAL_EMISSIONS], energy_years.min())
    base_year = inventory.columns.max()
    codes, sources = inventory.index.get_level_values("code"), inventory.index.get_level_values("source")
    fuels = inventory[(codes != WORLD) & sources.isin(FUELS)]
    if fuels.empty or fuels[base_year].isna().all():
        raise NotEnoughDataError("The national inventory has no figures by fuel for its last year.")
    years = pd.RangeIndex(energy_years.min(), energy_years.max() + 1)
    factors = growth_factors(context, fuels.index, years)
    leads = range(1, max(2, years[-1] - base_year) + 1)
    changes = {lead: with_totals(extension_changes(fuels, factors.ratios, lead)) for lead in leads}
    growth = regional_growth(inventory, changes, region_members())
    if growth.empty:
        raise NotEnoughDataError("The national inventory and the energy statistics share no year.")
    made = {EXTENSION_GROWTH: growth}
    preliminary = [
        extended_year(inventory[base_year], changes[year - base_year][year], factors.origins, base_year, year)
        .reset_index()
        .assign(year=year, accounting="territorial", status="preliminary", coverage=np.nan)
        for year in years[years > base_year]
    ]
    return made | {NATIONAL_EMISSIONS: pd.concat(preliminary)} if preliminary else made


def _national_inventory(national: pd.DataFrame, first_year: int) -> pd.DataFrame:
    """Select the MtCO2 of the world and its parts, with a row a code and source and a column a year."""
    codes = [code for code in national["code"].unique() if code == WORLD or kind_of(code) in WORLD_PART_KINDS]
    wanted = (national["accounting"] == "territorial") & (national["source"] != "land_use")
    rows = national[wanted & national["code"].isin(codes) & (national["year"] >= first_year)]
    if rows.empty:
        raise NotEnoughDataError("The national inventory ends before the energy statistics begin.")
    return rows.set_index(["code", "source", "year"])["mtco2"].unstack()


_COLUMNS = {"central": "gtc", "low": "low_gtc", "high": "high_gtc"}


@step(
    "Computing emissions from fuel use",
    optional=(*_ENERGY_TABLES, FOSSIL_BY_FUEL),
    makes=(FUEL_USE_EMISSIONS,),
)
def fuel_use_emissions(context: Context) -> Tables:
    use = fuel_use(context)[0]
    world = use[use["code"] == WORLD].pivot(index="year", columns="fuel", values=["ej", "mt"])
    energy_ej = {fuel: world["ej", fuel] for fuel in ENERGY_FUELS}
    # Only the sum is published: a fuel's own emissions would give its consumption away.
    bases = [
        pd.DataFrame(emissions_range_gtc(energy_ej, mass_gt), world.index).dropna().assign(basis=basis)
        for basis, mass_gt in (("energy", {}), ("oil_by_mass", {"oil": world["mt", "oil"] / 1000}))
    ]
    emissions = pd.concat(bases).rename(columns=_COLUMNS).reset_index()
    return {
        FUEL_USE_EMISSIONS: emissions.assign(inventory_gtc=emissions["year"].map(_world_inventory(context)))
    }


def _world_inventory(context: Context) -> pd.Series:
    fuels = context.get(FOSSIL_BY_FUEL)
    if fuels is None:
        return pd.Series(dtype=float)
    burned = fuels[fuels["fuel"].isin(ENERGY_FUELS) & (fuels["status"] != "projected")]
    return burned.groupby("year")["gtc"].sum(min_count=len(ENERGY_FUELS))
