"""Gathers the inventory, and what is known of the time after it, in the form that the model takes.

The nowcast's steps share this module, and otherwise meet only through tables.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from model.nowcast import other_terms
from model.nowcast.backtest import FEWEST_ERRORS, TREND_YEARS
from model.nowcast.energy import REST_OF_WORLD, series_name
from model.nowcast.growth import growth_pct_of, outlooks_by_month, regional_gdp_growth
from model.nowcast.monthly_air import Co2Records
from model.nowcast.monthly_fossil import CARBON_MONITOR_SIGMA, Indicator
from model.nowcast.months import (
    FIRST_YEAR,
    by_month,
    days_in,
    month_numbers,
)
from model.nowcast.regions import Region
from model.nowcast.revisions import Editions
from model.nowcast.sectors import ESTIMATES, STATISTICS, Signals
from model.nowcast.world import rest_of_world
from schemas.budget.global_budget import ANNUAL, ATMOSPHERE, ATMOSPHERIC_GROWTH, GLOBAL_BUDGET
from schemas.national.accounts import AVIATION, NATIONAL_EMISSIONS, POPULATION_GDP, SHIPPING, TRANSPORT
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
MONTHLY_FUELS = (*sources.ENERGY_FUELS, "cement")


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
    if len(inventory) <= TREND_YEARS + FEWEST_ERRORS:
        return [areas_of(context, world.to_frame(WORLD)).only(WORLD)]
    # The rest is what the regions' projections leave, so its emissions are put in afterwards.
    areas = areas_of(context, inventory.reindex(index=world.index, columns=[*REGIONS, REST_OF_WORLD]))
    regions = [_with_outlook(context, areas.only(code)) for code in REGIONS]
    return [*regions, replace(areas.only(REST_OF_WORLD), emissions=rest_of_world(world, regions))]


def areas_of(context: Context, gtc: pd.DataFrame) -> Region:
    """Gather the evidence on each column of `gtc`, which is a region, a country or one of their fuels."""
    names = gtc.columns
    newest, of_the_time = (
        growth.reindex(index=gtc.index, columns=[name.split()[0] for name in names]).set_axis(names, axis=1)
        for growth in _gdp_growth(context)
    )
    extension = rows_of(context, sources.EXTENSION_GROWTH)
    by_lead = {
        lead: rows.pivot(index="year", columns="code", values="growth_pct").reindex(columns=names)
        for lead, rows in extension[extension["code"].isin(names)].groupby("lead_years")
    }
    mtco2 = monthly_statistics(context, names)
    ratios = misfits(mtco2, gtc)
    for name, ratio in ratios[~ratios.index.str.contains(" ")].items():
        context.warn(
            f"The monthly emissions of {name} are {ratio:.0%} of its inventory, so the projection "
            "ignores them. Check that the file is of that region and in MtCO2."
        )
    mtco2 = mtco2.drop(columns=ratios.index)
    by_months = {
        month: mtco2.reindex(index=12 * gtc.index + month - 1, columns=names).set_axis(gtc.index)
        for month in _MONTHS
    }
    return Region(
        "",
        gtc,
        gdp_growth_pct=newest,
        gdp_of_the_time_pct=of_the_time,
        gdp_forecast_year=_outlook_year(context),
        energy_growth_pct=by_lead,
        monthly=by_months,
        signals=sector_signals(context, names),
    ).only(names)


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


def _with_outlook(context: Context, region: Region) -> Region:
    outlook = rows_of(context, sources.US_OUTLOOK, fuel="total")
    if region.code != "USA" or outlook.empty:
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


def sector_signals(context: Context, names: Sequence[str]) -> Signals:
    """Arrange the rows of `sector_steps` by signal, with a column for each of `names`."""
    steps, frames = rows_of(context, SECTOR_STEPS), {}
    steps = steps[steps["code"].isin(names)]
    for signal, rows in steps.assign(number=month_numbers(steps)).groupby("signal"):
        wide = rows.pivot(index="number", columns="code", values=["step", "share"])
        step, share = (wide[column].reindex(columns=names).fillna(0.0) for column in ("step", "share"))
        frames[signal] = step, share
    return Signals(frames)


def _outlook_growth_pct(outlook: pd.DataFrame) -> pd.Series:
    totals = outlook.groupby("year")["mtco2"].sum(min_count=len(_MONTHS))
    return growth_pct_of(totals.reindex(range(totals.index[0], totals.index[-1] + 1)))


def _gdp_growth(context: Context) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Get GDP growth by year and area, as now known and as each year's own outlook gave it.

    It is the IMF's, or else the World Bank's, which has no forecast. Bunkers follow the world.
    """
    levels = rows_of(context, POPULATION_GDP).pivot(index="year", columns="code", values="gdp_ppp_usd")

    def by_area(imf: pd.DataFrame | None) -> pd.DataFrame:
        growth = None if imf is None else imf.pivot(index="year", columns="code", values="growth_pct")
        regions = regional_gdp_growth(levels, growth, region_members())
        others = growth_pct_of(levels.astype(float)) if growth is None else growth
        bunkers = dict.fromkeys((AVIATION, SHIPPING, TRANSPORT), regions.get(WORLD))
        return pd.concat(
            [regions.assign(**bunkers), others.drop(columns=regions.columns, errors="ignore")], axis=1
        ).astype(float)

    vintages = rows_of(context, GDP_GROWTH_VINTAGES)
    own_year = vintages[vintages["vintage"] == vintages["year"].astype(str)]
    return by_area(context.get(sources.GDP_GROWTH)), by_area(own_year) if len(own_year) else pd.DataFrame()


def _outlook_year(context: Context) -> int | None:
    imf = context.get(sources.GDP_GROWTH)
    return None if imf is None else int(imf["year"].max()) - sources.OUTLOOK_YEARS


def _us_outlook_issue(context: Context) -> tuple[int, int]:
    outlook = rows_of(context, sources.US_OUTLOOK)
    forecast = outlook[outlook["is_forecast"].astype(bool)]
    return min(zip(forecast["year"], forecast["month"], strict=True), default=(0, 0))


def _years_by_months(rows: pd.DataFrame, column: str) -> pd.DataFrame:
    return rows.pivot(index="year", columns="month", values=column).reindex(columns=_MONTHS)


def indicators_of(context: Context, codes: Sequence[str]) -> dict[str, list[Indicator]]:
    """List the monthly series that stand for the whole of each area, the best first."""
    statistics = monthly_statistics(context, codes).reindex(columns=codes)
    found = {code: [Indicator(STATISTICS, statistics[code].dropna())] for code in codes}
    found.get("USA", []).append(Indicator(ESTIMATES, agency_estimates(context)))
    for code in {*REGIONS, REST_OF_WORLD, WORLD}.intersection(codes):
        found[code].append(
            Indicator("carbon_monitor", carbon_monitor_region(context, code), CARBON_MONITOR_SIGMA)
        )
    return {code: [indicator for indicator in own if len(indicator.amounts)] for code, own in found.items()}


def agency_estimates(context: Context) -> pd.Series:
    """Give the USA's past months in the EIA's outlook."""
    outlook = rows_of(context, sources.US_OUTLOOK, fuel="total")
    return by_month(outlook[~outlook["is_forecast"].astype(bool)], "mtco2")


def misfits(mtco2: pd.DataFrame, yearly_gtc: pd.DataFrame) -> pd.Series:
    """Give the ratio to the inventory of each monthly series for which that is too far from 1."""
    if mtco2.empty:
        return pd.Series([], pd.Index([], dtype=str), float)
    totals = Indicator(STATISTICS, mtco2).totals()
    ratios = (totals / yearly_gtc[mtco2.columns].reindex(totals.index // 12).to_numpy(float)).median()
    ratios /= MTCO2_PER_GTC
    return ratios[(ratios - 1).abs() > LEVEL_TOLERANCE]


def inventory_series(context: Context, first_year: int) -> pd.DataFrame:
    """Arrange the national inventory in GtC, as years by series: each area's total, and each of its fuels."""
    rows = context[NATIONAL_EMISSIONS]
    rows = rows[(rows["year"] >= first_year) & (rows["accounting"] == "territorial")]
    return _by_series(rows[rows["source"].isin(["fossil", *MONTHLY_FUELS])], "year") / MTCO2_PER_GTC


def _by_series(rows: pd.DataFrame, time: str) -> pd.DataFrame:
    mtco2 = rows.pivot(index=time, columns=["code", "source"], values="mtco2").astype(float)
    return mtco2.set_axis(pd.Index([series_name(*key) for key in mtco2], dtype=str), axis=1)


def monthly_statistics(context: Context, names: Sequence[str]) -> pd.DataFrame:
    """Arrange the named fuels and totals in MtCO2 by month number. A month that lacks a fuel has no total."""
    rows = rows_of(context, sources.MONTHLY_EMISSIONS).rename(columns={"fuel": "source"})
    rows = rows.assign(number=month_numbers(rows))[rows["code"].isin({name.split()[0] for name in names})]
    totals = rows.groupby(["code", "number"], as_index=False)["mtco2"].agg(mtco2="sum", fuels="size")
    totals = totals[totals["fuels"] == totals["code"].map(rows.groupby("code")["source"].nunique())]
    return _by_series(pd.concat([rows, totals.assign(source="fossil")]), "number").filter(names)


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
