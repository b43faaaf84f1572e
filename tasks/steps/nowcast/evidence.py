"""Gathers the inventory, and what is known of the years after it, in the form that the model takes."""

import re
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from model.nowcast import energy as extension
from model.nowcast import other_terms
from model.nowcast.backtest import FEWEST_ERRORS, TREND_YEARS
from model.nowcast.growth import growth_pct_of, outlooks_by_month, regional_gdp_growth
from model.nowcast.regions import Region
from model.nowcast.revisions import Editions
from model.nowcast.sectors import Signals
from model.nowcast.world import rest_of_world
from schemas.budget.global_budget import ANNUAL, ATMOSPHERE, ATMOSPHERIC_GROWTH, GLOBAL_BUDGET
from schemas.national.accounts import NATIONAL_EMISSIONS, POPULATION_GDP
from schemas.nowcast import sources
from schemas.nowcast.forecast import WORLD_INVENTORY
from schemas.nowcast.monthly import POWER_MONTHS, SECTOR_STEPS
from schemas.nowcast.sources import (
    BUDGET_VINTAGES,
    GDP_GROWTH_VINTAGES,
    REGIONAL_INVENTORY,
    US_OUTLOOK_VINTAGES,
)
from schemas.table import CO2_PER_CARBON, WORLD, Table
from tasks.files.entities import members_of
from tasks.steps.step import Context, NotEnoughDataError, Step

REGIONS = ("CHN", "USA", "EU27", "IND")
REST_OF_WORLD = extension.REST_OF_WORLD


def region_members() -> dict[str, list[str]]:
    """List the countries of each projected region."""
    return {code: members_of(code) or [code] for code in REGIONS}


def run_regional_inventory(context: Context) -> dict[Table, pd.DataFrame]:
    national = context[NATIONAL_EMISSIONS]
    wanted = national["code"].isin(REGIONS) & (national["status"] != "projected")
    totals = national[wanted].query("accounting == 'territorial' and source == 'fossil' and mtco2 > 0")
    if totals.empty:
        raise NotEnoughDataError(f"The national inventory has none of {', '.join(REGIONS)}.")
    return {REGIONAL_INVENTORY: totals[["code", "year"]].assign(gtc=totals["mtco2"] / CO2_PER_CARBON / 1000)}


STEPS = (
    Step(
        name="regional_inventory",
        title="Selecting the regions to project",
        needs=(NATIONAL_EMISSIONS.part("fossil"),),
        makes=(REGIONAL_INVENTORY,),
        run=run_regional_inventory,
    ),
)


FOSSIL_TABLES = (
    sources.REGIONAL_INVENTORY,
    sources.EXTENSION_GROWTH,
    sources.GDP_GROWTH,
    sources.MONTHLY_EMISSIONS,
    sources.US_OUTLOOK,
    SECTOR_STEPS,
    POPULATION_GDP,
    GDP_GROWTH_VINTAGES,
    US_OUTLOOK_VINTAGES,
    BUDGET_VINTAGES,
)
AIR_TABLES = (sources.OCEANIC_NINO_INDEX, ATMOSPHERE, ATMOSPHERIC_GROWTH)
# Those from which `newest_year` is read.
DATED_TABLES = (
    *AIR_TABLES,
    sources.EXTENSION_GROWTH,
    sources.MONTHLY_EMISSIONS,
    POWER_MONTHS,
    sources.GDP_GROWTH,
    sources.US_OUTLOOK,
)
TABLES = (*FOSSIL_TABLES, *AIR_TABLES)
_MONTHLY_CO2 = {
    other_terms.GLOBAL: "noaa_global_deseasonalised",
    other_terms.MAUNA_LOA: "noaa_mauna_loa_deseasonalised",
}
_MONTHS = range(1, 13)
# A monthly file that is further than this from the inventory is of another region or in another unit.
_LEVEL_TOLERANCE = 0.3


class _GdpGrowth(NamedTuple):
    """Two frames of years by regions, in %."""

    newest: pd.DataFrame
    of_the_time: pd.DataFrame  # each year as the outlook of that year gave it


def rows_of(context: Context, table: Table, **equal: str) -> pd.DataFrame:
    """Select the rows with the given column values. An absent table gives no rows."""
    rows = context.get(table)
    rows = pd.DataFrame(columns=table.column_names) if rows is None else rows
    for column, value in equal.items():
        rows = rows[rows[column] == value]
    return rows


def newest_year(context: Context) -> int:
    """Find the last year that has an observation, or in which a forecast was issued."""
    observed = (*AIR_TABLES, sources.EXTENSION_GROWTH, sources.MONTHLY_EMISSIONS, POWER_MONTHS)
    years = [max(rows_of(context, table)["year"], default=0) for table in observed]
    return int(max(*years, _outlook_year(context) or 0, _us_outlook_issue(context)[0]))


def regions_of(context: Context, world: pd.Series) -> list[Region]:
    """Gather the data of the four regions and the rest, or of the world if there is no national inventory."""
    inventory = rows_of(context, sources.REGIONAL_INVENTORY).pivot(index="year", columns="code", values="gtc")
    inventory = inventory.reindex(index=world.dropna().index, columns=REGIONS).dropna().astype(float)
    gdp = _gdp_growth(context, world.index)
    if len(inventory) <= TREND_YEARS + FEWEST_ERRORS:
        return [_region(context, WORLD, world, gdp)]
    regions = [_region(context, code, inventory[code].reindex(world.index), gdp) for code in REGIONS]
    return [*regions, _region(context, REST_OF_WORLD, rest_of_world(world, regions), gdp)]


def atmosphere_of(
    context: Context, growth_ppm: pd.Series, emissions_gtc: pd.Series, base_year: int
) -> other_terms.Atmosphere:
    monthly = {place: rows_of(context, ATMOSPHERE, series=name) for place, name in _MONTHLY_CO2.items()}
    oni = context.get(sources.OCEANIC_NINO_INDEX)
    return other_terms.Atmosphere(
        growth_ppm,
        base_year,
        emissions_gtc,
        None if oni is None else _by_month(oni, "anomaly_k"),
        {
            place: _by_month(rows[rows["month"] != ANNUAL], "ppm")
            for place, rows in monthly.items()
            if len(rows)
        },
    )


def editions_of(context: Context) -> Editions:
    """Gather each term's record in every stored edition of the budget, up to the one being built."""
    rows = rows_of(context, BUDGET_VINTAGES)
    rows = rows[rows["status"] != "projected"]
    # An edition can be issued in several versions, of which the last counts.
    last = {int(vintage[:4]): vintage for vintage in sorted(set(rows["vintage"]), key=_numbers_in)}
    rows = rows.assign(edition=rows["vintage"].map({vintage: year for year, vintage in last.items()}))
    rows = rows.dropna(subset=["edition", "gtc"]).astype({"edition": int})
    return {
        term: own.pivot(index="year", columns="edition", values="gtc") for term, own in rows.groupby("term")
    }


def _numbers_in(vintage: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", vintage)))


def _region(context: Context, code: str, emissions: pd.Series, gdp: _GdpGrowth) -> Region:
    extension = rows_of(context, sources.EXTENSION_GROWTH, code=code)
    by_lead = extension.pivot(index="year", columns="lead_years", values="growth_pct")
    region = Region(
        code,
        emissions,
        gdp_growth_pct=gdp.newest.get(code),
        gdp_of_the_time_pct=gdp.of_the_time.get(code),
        gdp_forecast_year=_outlook_year(context),
        energy_growth_pct=by_lead if len(by_lead) else None,
        monthly=_monthly_emissions(context, code, emissions),
        signals=sector_signals(rows_of(context, SECTOR_STEPS, code=code)),
    )
    outlook = rows_of(context, sources.US_OUTLOOK, fuel="total")
    if code != "USA" or outlook.empty:
        return region
    past = {
        (int(vintage[:4]), int(vintage[5:])): _outlook_growth_pct(rows)
        for vintage, rows in rows_of(context, US_OUTLOOK_VINTAGES, fuel="total").groupby("vintage")
    }
    return replace(
        region,
        agency_growth_pct=_outlook_growth_pct(outlook),
        agency_issue=_us_outlook_issue(context),
        agency_of_the_time_pct=outlooks_by_month(past) if past else None,
    )


def sector_signals(steps: pd.DataFrame) -> Signals | None:
    """Arrange one area's rows of `sector_steps` by signal."""
    by_month = steps.set_axis((12 * steps["year"] + steps["month"] - 1).to_numpy(int))
    return Signals(dict(iter(by_month.groupby("signal")))) if len(steps) else None


def _outlook_growth_pct(outlook: pd.DataFrame) -> pd.Series:
    totals = outlook.groupby("year")["mtco2"].sum(min_count=len(_MONTHS))
    return growth_pct_of(totals.reindex(range(totals.index[0], totals.index[-1] + 1)))


def _monthly_emissions(context: Context, code: str, inventory_gtc: pd.Series) -> pd.DataFrame | None:
    """Sum a region's fuels by month, leaving out months that lack a fuel."""
    rows = rows_of(context, sources.MONTHLY_EMISSIONS, code=code)
    if rows.empty:
        return None
    totals = rows.groupby(["year", "month"])["mtco2"].sum(min_count=rows["fuel"].nunique())
    monthly = _by_month(totals.reset_index(), "mtco2")
    ratio = (monthly.sum(axis=1, skipna=False) / (inventory_gtc * CO2_PER_CARBON * 1000)).dropna()
    if len(ratio) and abs(ratio.median() - 1) > _LEVEL_TOLERANCE:
        context.warn(
            f"The monthly emissions of {code} are {ratio.median():.0%} of its inventory, so the projection "
            "ignores them. Check that the file is of that region and in MtCO2."
        )
        return None
    return monthly


def _gdp_growth(context: Context, years: pd.Index) -> _GdpGrowth:
    """Get each region's GDP growth from the IMF, or else from the World Bank, which has no forecast."""
    levels = rows_of(context, POPULATION_GDP).pivot(index="year", columns="code", values="gdp_ppp_usd")

    def by_region(imf: pd.DataFrame | None) -> pd.DataFrame:
        growth = None if imf is None else imf.pivot(index="year", columns="code", values="growth_pct")
        return regional_gdp_growth(levels, growth, region_members()).reindex(years)

    newest = by_region(context.get(sources.GDP_GROWTH))
    vintages = rows_of(context, GDP_GROWTH_VINTAGES)
    own_year = vintages[vintages["vintage"] == vintages["year"].astype(str)]
    return _GdpGrowth(newest, by_region(own_year) if len(own_year) else pd.DataFrame())


def _outlook_year(context: Context) -> int | None:
    imf = context.get(sources.GDP_GROWTH)
    return None if imf is None else int(imf["year"].max()) - sources.OUTLOOK_YEARS


def _us_outlook_issue(context: Context) -> tuple[int, int]:
    outlook = rows_of(context, sources.US_OUTLOOK)
    forecast = outlook[outlook["is_forecast"].astype(bool)]
    return min(zip(forecast["year"], forecast["month"], strict=True), default=(0, 0))


def _by_month(rows: pd.DataFrame, column: str) -> pd.DataFrame:
    return rows.pivot(index="year", columns="month", values=column).reindex(columns=_MONTHS)


_FIRST_YEAR = 1958  # the year before the first measured rise in CO2


def run_world_inventory(context: Context) -> dict[Table, pd.DataFrame]:
    rows = rows_of(context, GLOBAL_BUDGET, term="fossil")
    gtc = rows[rows["status"] != "projected"].set_index("year")["gtc"]
    last_year = max(int(gtc.last_valid_index()) + 1, newest_year(context))
    return {
        WORLD_INVENTORY: gtc.reindex(pd.RangeIndex(_FIRST_YEAR, last_year + 1, name="year")).reset_index()
    }


WORLD_INVENTORY_STEP = Step(
    name="world_inventory",
    title="Finding the years to project",
    needs=(GLOBAL_BUDGET,),
    optional=DATED_TABLES,
    makes=(WORLD_INVENTORY,),
    run=run_world_inventory,
)
