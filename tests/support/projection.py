"""A made-up world in the tables that the projection's steps take."""

import numpy as np
import pandas as pd

from schemas.budget.global_budget import ATMOSPHERE, ATMOSPHERIC_GROWTH, GLOBAL_BUDGET
from schemas.nowcast import sources
from schemas.nowcast.forecast import PROJECTION_BACKTEST, PROJECTION_SKILL
from schemas.validation import validate
from tasks.steps.step import Context

SHARES = {"CHN": 0.3, "USA": 0.15, "EU27": 0.1, "IND": 0.05, "ROW": 0.4}
YEARS = np.arange(1959, 2032)
GTC_PER_PPM = 2.124


def run_step(step, tables, **context):
    read = {table.whole for table in (*step.needs, *step.optional)}
    given = {table: frame for table, frame in tables.items() if table in read}
    made = step.run(Context(given, **{"edition": 2025, **context}))
    return {table: validate(table, frame, origin=step.name) for table, frame in made.items()}


def with_step(tables, step, **context):
    """Add what the step makes. A part of the backtests joins the other parts."""
    made = run_step(step, tables, **context)
    parts = {PROJECTION_SKILL, PROJECTION_BACKTEST} & set(tables) & set(made)
    return tables | made | {t: pd.concat([tables[t], made[t]], ignore_index=True) for t in parts}


def made_up_tables(base_year=2024, national_year=2024, outlook_year=2026, last_month=(2026, 6)):
    """Emissions follow GDP, and the rise in CO2 follows emissions and El Niño, each with seeded noise."""
    random = np.random.default_rng(3)
    gdp = pd.DataFrame(random.normal(3, 2, (len(YEARS), len(SHARES))), YEARS, list(SHARES))
    gtc = (1 + (gdp - 1.5 + random.normal(0, 0.5, gdp.shape)) / 100).cumprod() * pd.Series(SHARES) * 3.5
    fossil = gtc.sum(axis=1)
    nino = pd.Series(random.normal(0, 0.9, len(YEARS)), YEARS)
    rise = (0.22 * fossil + 0.4 * nino).shift(1).bfill() + random.normal(0, 0.15, len(YEARS))
    budget = pd.DataFrame({"fossil": fossil, "atmosphere": rise * GTC_PER_PPM, "carbonation": fossil / 60})
    budget["land_use"] = random.normal(1.3, 0.1, len(YEARS))
    budget["ocean"] = 1 + 0.03 * (YEARS - 1959)
    months = pd.MultiIndex.from_product([YEARS, range(1, 13)], names=["year", "month"])
    monthly_rise = np.repeat(rise.to_numpy() / 12, 12)
    monthly = pd.DataFrame({"ppm": 315 + monthly_rise.cumsum() - monthly_rise / 2}, months)
    monthly["anomaly_k"] = np.repeat(nino.to_numpy(), 12)
    monthly = monthly.loc[:last_month].reset_index()
    growth = pd.DataFrame({"series": "noaa_global", "year": YEARS, "growth_ppm": rise, "sigma_ppm": 0.1})
    return {
        GLOBAL_BUDGET: _long(budget.loc[:base_year], "term", "gtc").assign(status="final", sigma_gtc=0.2),
        sources.REGIONAL_INVENTORY: _long(gtc.loc[:national_year].drop(columns="ROW"), "code", "gtc"),
        sources.GDP_GROWTH: _long(
            gdp.rename(columns={"ROW": "WLD"}).loc[: outlook_year + 5], "code", "growth_pct"
        ),
        sources.OCEANIC_NINO_INDEX: monthly.drop(columns="ppm"),
        ATMOSPHERE: monthly.drop(columns="anomaly_k").assign(series="noaa_global_deseasonalised"),
        ATMOSPHERIC_GROWTH: growth[growth["year"] < last_month[0]],
    }


def monthly_emissions(tables, code):
    """The region's inventory spread over its months, with seeded noise."""
    rows = (
        tables[sources.REGIONAL_INVENTORY]
        .query("code == @code")
        .merge(pd.Series(range(1, 13), name="month"), "cross")
    )
    noise = np.random.default_rng(4).normal(1, 0.02, len(rows))
    return rows.assign(fuel="coal", mtco2=rows["gtc"] * 3664 / 12 * noise).drop(columns="gtc")


def _long(wide, name, value):
    return wide.rename_axis(index="year", columns=name).stack().reset_index(name=value)


def leaked_columns(energy_use, tables):
    """The published columns that hold a value of the Statistical Review. Round values can recur by chance."""
    values = energy_use[["ej", "mt"]].stack().dropna()
    secret = values[(values - values.round(8)).abs() > 1e-11]
    return [
        f"{table.name}.{name}"
        for table, frame in tables.items()
        for name in frame.select_dtypes("float")
        if table.published and frame[name].isin(secret).any()
    ]
