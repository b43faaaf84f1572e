"""Gathers the inventory, and what is known of the time after it, in the form that the model takes.

The nowcast's steps share this module, and otherwise meet only through tables.
"""

import re
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from model.nowcast import other_terms
from model.nowcast.backtest import FEWEST_ERRORS, TREND_YEARS
from model.nowcast.energy import REST_OF_WORLD
from model.nowcast.growth import growth_pct_of, outlooks_by_month, regional_gdp_growth
from model.nowcast.monthly_air import Co2Records
from model.nowcast.monthly_fossil import CARBON_MONITOR_SIGMA, Indicator
from model.nowcast.months import (
    FIRST_YEAR,
    by_month,
    days_in,
    month_numbers,
    of_own_year,
    with_year_and_month,
)
from model.nowcast.regions import Region
from model.nowcast.revisions import Editions
from model.nowcast.sectors import ESTIMATES, STATISTICS, Signals
from model.nowcast.world import rest_of_world
from schemas.budget.global_budget import ANNUAL, ATMOSPHERE, ATMOSPHERIC_GROWTH, GLOBAL_BUDGET
from schemas.national.accounts import POPULATION_GDP
from schemas.nowcast import sources
from schemas.nowcast.monthly import CARBON_MONITOR_MONTHS, EU_AND_UK, OTHER_AREAS, POWER_MONTHS, SECTOR_STEPS
from schemas.nowcast.sources import (
    BUDGET_VINTAGES,
    GDP_GROWTH_VINTAGES,
    US_OUTLOOK_VINTAGES,
)
from schemas.table import MTCO2_PER_GTC, WORLD, Table
from tasks.files.entities import members_of
from tasks.steps.step import Context

REGIONS = ("CHN", "USA", "EU27", "IND")


def region_members() -> dict[str, list[str]]:
    """List the countries of each projected region."""
    return {code: members_of(code) or [code] for code in REGIONS}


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
INDICATOR_TABLES = (sources.MONTHLY_EMISSIONS, sources.US_OUTLOOK, CARBON_MONITOR_MONTHS)
_MONTHLY_CO2 = {
    other_terms.GLOBAL: "noaa_global_deseasonalised",
    other_terms.MAUNA_LOA: "noaa_mauna_loa_deseasonalised",
}
_MONTHS = range(1, 13)
# The growth of the first months compares them with twelve months that began two years earlier.
_FIRST_YEAR_NEEDED = FIRST_YEAR - 2
# A monthly series that is further than this from the inventory is of something else, or in another unit.
LEVEL_TOLERANCE = 0.3
# Carbon Monitor's exports skip the odd day. It is taken as the mean of its month.
_MOST_DAYS_MISSING = 2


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


def regional_gtc(context: Context, years: pd.Index) -> pd.DataFrame:
    """Give the inventory as years by regions."""
    gtc = rows_of(context, sources.REGIONAL_INVENTORY).pivot(index="year", columns="code", values="gtc")
    return gtc.reindex(index=years, columns=REGIONS).astype(float)


def rest_of(amounts: pd.DataFrame) -> pd.Series:
    """Subtract the regions' columns from the world's. NaN where one of them is missing."""
    parts = amounts.reindex(columns=[WORLD, *REGIONS])
    return parts[WORLD] - parts[list(REGIONS)].sum(axis=1, skipna=False)


def recorded(context: Context, term: str) -> pd.DataFrame:
    """Select one term of the yearly budget by year, without any projection by its publisher."""
    rows = rows_of(context, GLOBAL_BUDGET, term=term)
    return rows[rows["status"] != "projected"].set_index("year").sort_index().loc[_FIRST_YEAR_NEEDED:]


def co2_records(context: Context, gtc_per_ppm: float) -> Co2Records:
    def monthly(series: str) -> pd.Series:
        rows = rows_of(context, ATMOSPHERE, series=f"{series}_deseasonalised")
        return by_month(rows[rows["month"] != ANNUAL], "ppm")

    newer = rows_of(context, ATMOSPHERIC_GROWTH, series="noaa_global").set_index("year")["growth_ppm"]
    yearly = (recorded(context, "atmosphere")["gtc"] / gtc_per_ppm).combine_first(newer.astype(float))
    nino = by_month(rows_of(context, sources.OCEANIC_NINO_INDEX), "anomaly_k")
    return Co2Records(monthly("noaa_global"), monthly("noaa_mauna_loa"), nino, yearly.rename(index=int))


def newest_year(context: Context) -> int:
    """Find the last year that has an observation, or in which a forecast was issued."""
    observed = (*AIR_TABLES, sources.EXTENSION_GROWTH, sources.MONTHLY_EMISSIONS, POWER_MONTHS)
    years = [max(rows_of(context, table)["year"], default=0) for table in observed]
    return int(max(*years, _outlook_year(context) or 0, _us_outlook_issue(context)[0]))


def regions_of(context: Context, world: pd.Series) -> list[Region]:
    """Gather the data of the four regions and the rest, or of the world if there is no national inventory."""
    inventory = regional_gtc(context, world.dropna().index).dropna()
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
        None if oni is None else _years_by_months(oni, "anomaly_k"),
        {
            place: _years_by_months(rows[rows["month"] != ANNUAL], "ppm")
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


def sector_signals(steps: pd.DataFrame) -> Signals:
    """Arrange one area's rows of `sector_steps` by signal."""
    return Signals(dict(iter(steps.set_axis(month_numbers(steps)).groupby("signal"))))


def _outlook_growth_pct(outlook: pd.DataFrame) -> pd.Series:
    totals = outlook.groupby("year")["mtco2"].sum(min_count=len(_MONTHS))
    return growth_pct_of(totals.reindex(range(totals.index[0], totals.index[-1] + 1)))


def _monthly_emissions(context: Context, code: str, inventory_gtc: pd.Series) -> pd.DataFrame | None:
    statistics = _statistics(context, code)
    if statistics.amounts.empty:
        return None
    if (ratio := misfit(statistics, inventory_gtc)) is not None:
        context.warn(
            f"The monthly emissions of {code} are {ratio:.0%} of its inventory, so the projection "
            "ignores them. Check that the file is of that region and in MtCO2."
        )
        return None
    return _years_by_months(with_year_and_month(statistics.amounts.to_frame("mtco2")), "mtco2")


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


def _years_by_months(rows: pd.DataFrame, column: str) -> pd.DataFrame:
    return rows.pivot(index="year", columns="month", values=column).reindex(columns=_MONTHS)


def indicators_of(context: Context, code: str) -> list[Indicator]:
    """List the monthly series that stand for a whole region, the best first."""
    found = [_statistics(context, code)]
    if code == "USA":
        outlook = rows_of(context, sources.US_OUTLOOK, fuel="total")
        found.append(Indicator(ESTIMATES, by_month(outlook[~outlook["is_forecast"].astype(bool)], "mtco2")))
    found.append(Indicator("carbon_monitor", carbon_monitor_region(context, code), CARBON_MONITOR_SIGMA))
    return [indicator for indicator in found if len(indicator.amounts)]


def misfit(indicator: Indicator, yearly_gtc: pd.Series) -> float | None:
    """Give an indicator's ratio to the inventory if that is too far from 1, and else None."""
    totals = indicator.totals().dropna()
    ratio = (totals / of_own_year(yearly_gtc, totals.index) / MTCO2_PER_GTC).dropna()
    return float(ratio.median()) if len(ratio) and abs(ratio.median() - 1) > LEVEL_TOLERANCE else None


def _statistics(context: Context, code: str) -> Indicator:
    """Sum a region's fuels by month, leaving out months that lack a fuel."""
    fuels = rows_of(context, sources.MONTHLY_EMISSIONS, code=code)
    totals = fuels.groupby(["year", "month"])["mtco2"].sum(min_count=fuels["fuel"].nunique())
    return Indicator(STATISTICS, by_month(totals.reset_index(), "mtco2"))


def carbon_monitor_region(context: Context, code: str) -> pd.Series:
    """Work out one of our regions from Carbon Monitor's areas, which overlap and differ between its files."""
    rows = rows_of(context, CARBON_MONITOR_MONTHS)
    lengths = days_in(pd.Index(month_numbers(rows)))
    whole = rows.assign(mtco2=rows["mtco2_per_day"] * lengths)[rows["days"] + _MOST_DAYS_MISSING >= lengths]
    given = pd.DataFrame({area: by_month(months, "mtco2") for area, months in whole.groupby("code")})
    areas = given.reindex(columns=list({*given, *REGIONS, WORLD, EU_AND_UK, OTHER_AREAS, "GBR"}))
    areas["EU27"] = areas["EU27"].fillna(areas[EU_AND_UK] - areas["GBR"])
    inside_others = {*REGIONS, *members_of("EU27"), EU_AND_UK, WORLD}
    rest = areas[sorted({*given, OTHER_AREAS} - inside_others)].sum(axis=1, skipna=False)
    regions = areas[list(REGIONS)].sum(axis=1, skipna=False)
    areas[WORLD] = areas[WORLD].fillna(regions + rest)
    areas[REST_OF_WORLD] = rest_of(areas)
    return areas[code].dropna()
