"""Every country's fossil emissions, and its fuels, from the end of the inventory to the running year."""

import numpy as np
import pandas as pd

from model.nowcast.energy import REST_OF_WORLD, series_name
from model.nowcast.monthly_fossil import inventory_share
from model.nowcast.parts import HELD, project_parts
from model.nowcast.regions import trial_of
from schemas.national.accounts import NATIONAL_EMISSIONS, STATISTICAL_DIFFERENCE, WORLD_PART_KINDS
from schemas.nowcast.countries import COUNTRY_EXPECTED_GROWTH, NATIONAL_PROJECTIONS
from schemas.nowcast.forecast import FOSSIL_PROJECTIONS, PROJECTION_BACKTEST
from schemas.nowcast.sources import EXTENSION_GROWTH, MONTHLY_EMISSIONS
from schemas.table import MTCO2_PER_GTC, WORLD
from tasks.files.entities import kind_of, members_of
from tasks.steps.nowcast import evidence
from tasks.steps.nowcast.evidence import MONTHLY_FUELS, REGIONS, areas_of, inventory_series, rows_of
from tasks.steps.nowcast.skill import backtest_parts, backtest_tables
from tasks.steps.step import Context, NotEnoughDataError, Tables, step

_YEARS_NEEDED = 55  # twenty to score, twenty of errors before them, ten for a trend, and the leads
_BASELINES = ("ten_year_mean", "gdp_intensity")


@step(
    "Estimating each country's emissions to this year",
    needs=(NATIONAL_EMISSIONS.part("fossil"), FOSSIL_PROJECTIONS, PROJECTION_BACKTEST.part("fossil")),
    optional=evidence.FOSSIL_TABLES,
    makes=(NATIONAL_PROJECTIONS, COUNTRY_EXPECTED_GROWTH, *backtest_parts("countries")),
    current_only=True,
)
def national_projections(context: Context) -> Tables:
    regional = context[FOSSIL_PROJECTIONS].rename(columns={"code": "name"})
    base_year, last_year = regional["year"].min() - 1, regional["year"].max()
    years = pd.RangeIndex(base_year - _YEARS_NEEDED, last_year + 1)
    gtc = inventory_series(context, years[0]).loc[:base_year].reindex(years)
    last = gtc.loc[base_year].dropna()
    parts = [name for name in last.index if " " not in name and kind_of(name) in WORLD_PART_KINDS]
    moving = [name for name in parts if last[name] > 0 and name not in (*REGIONS, STATISTICAL_DIFFERENCE)]
    if not moving or REST_OF_WORLD not in set(regional["name"]):
        raise NotEnoughDataError("The national inventory is too short, or has only the large regions.")
    region_of = pd.Series(np.where(np.isin(moving, members_of("EU27")), "EU27", REST_OF_WORLD), moving)
    gtc = gtc.where(gtc > 0)
    rest = gtc[region_of.index[region_of == REST_OF_WORLD]].sum(axis=1).rename(REST_OF_WORLD)
    changes = _regional_changes(context, gtc.reindex(columns=REGIONS).join(rest))
    areas = areas_of(context, gtc[moving])
    totals = project_parts(areas, region_of, changes)
    rows = [totals.rows, regional[regional["name"] != REST_OF_WORLD]]

    codes = {*moving, *REGIONS}
    if not rows_of(context, EXTENSION_GROWTH)["year"].gt(base_year).any():
        codes &= {*rows_of(context, MONTHLY_EMISSIONS)["code"]}
    whole_of = {series_name(code, fuel): code for code in codes for fuel in MONTHLY_FUELS}
    if fuels := sorted(name for name in whole_of if last.get(name, 0) > 0):
        changes = [pd.concat(both, axis=1) for both in zip(changes, totals.changes, strict=True)]
        by_fuel = project_parts(areas_of(context, gtc[fuels]), pd.Series(whole_of)[fuels], changes).rows
        rows.append(by_fuel[by_fuel["has_statistics"]].assign(range_method=None))

    estimates = pd.concat(rows, ignore_index=True)
    held = last[[name for name in parts if name not in (*moving, *REGIONS)]]
    baselines = [trial_of(areas, [m]) for name, m in areas.yearly_methods.items() if name in _BASELINES]
    expected = totals.rows[["name", "year", "expected_pct", "sigma_expected_pct", "has_ended"]].dropna()
    return {
        NATIONAL_PROJECTIONS: _published(pd.concat([estimates, _unmoved(estimates, held, parts)]), last),
        COUNTRY_EXPECTED_GROWTH: expected.set_axis(COUNTRY_EXPECTED_GROWTH.column_names, axis=1),
        **backtest_tables([*baselines, *totals.trials]),
    }


def _regional_changes(context: Context, gtc: pd.DataFrame) -> list[pd.DataFrame]:
    """Give each region's change on the base year for each lead, as projected and as backtested."""
    backtest = context[PROJECTION_BACKTEST].query("unit == '%'").rename(columns={"method": "range_method"})
    projected = context[FOSSIL_PROJECTIONS].sort_values("year").query("code != @WORLD")
    first = projected.groupby("code").first()
    base = first["gtc"] / (1 + first["growth_pct"] / 100)
    # After a year that only the world's inventory has, the rest's backtest looks less far ahead.
    in_step = projected["range_method"].notna().groupby(projected["code"]).cummin()
    changes = []
    for lead, (year, own) in enumerate(projected.assign(in_step=in_step).groupby("year"), 1):
        past = backtest.merge(own.loc[own["in_step"], ["code", "range_method"]])
        growth_pct = past.pivot(index="year", columns="code", values="forecast")
        change = gtc.shift(lead) * growth_pct.reindex_like(gtc) / 100
        change.loc[year] = own.set_index("code")["gtc"] - base
        changes.append(change)
    return changes


def _unmoved(estimates: pd.DataFrame, held: pd.Series, parts: list[str]) -> pd.DataFrame:
    """Hold what emits nothing. Any gap between the world's inventory and the nations' stays where it is."""
    gtc = estimates.pivot(index="year", columns="name", values="gtc").reindex(columns=[WORLD, *parts])
    gtc = gtc.fillna(held).drop(columns=STATISTICAL_DIFFERENCE, errors="ignore").dropna(subset=WORLD)
    gap = gtc.pop(WORLD) - gtc.sum(axis=1)
    rows = gtc.filter(held.index).assign(**{STATISTICAL_DIFFERENCE: gap}).rename_axis(columns="name")
    return rows.stack().reset_index(name="gtc").assign(forecast_sigma_gtc=0.0, method=HELD)


def _published(rows: pd.DataFrame, last_gtc: pd.Series) -> pd.DataFrame:
    names = rows["name"].str.partition(" ")
    of_inventory = names[0].map(inventory_share) * rows["name"].map(last_gtc).fillna(0)
    return rows.assign(
        code=names[0],
        source=names[2].replace("", "fossil"),
        mtco2=rows["gtc"] * MTCO2_PER_GTC,
        sigma_mtco2=np.hypot(of_inventory, rows["forecast_sigma_gtc"]) * MTCO2_PER_GTC,
        forecast_sigma_mtco2=rows["forecast_sigma_gtc"] * MTCO2_PER_GTC,
        status=np.where(rows["method"].str.fullmatch(r"energy_statistics\w*"), "preliminary", "projected"),
    )[NATIONAL_PROJECTIONS.column_names]
