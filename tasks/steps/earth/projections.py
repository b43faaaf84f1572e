"""Runs the constrained ensemble on the SSPs, and gives the remaining carbon budget."""

from functools import partial

import numpy as np
import pandas as pd

from model.earth.assessments import AR6, ASSESSMENTS, remaining_budgets, with_editions
from model.earth.drivers import BASELINE, co2_on_new_year
from model.earth.projections import outcomes, outcomes_frame, percentiles, project
from model.earth.references import LATE_PERIOD, RECENT_PERIOD
from model.earth.system import period_mean
from schemas.earth.handover import CARBON_HISTORY
from schemas.earth.remaining_budget import REMAINING_CARBON_BUDGET
from schemas.earth.results import CLIMATE_PROJECTIONS, SCENARIO_OUTCOMES, WARMING_PERIODS
from schemas.earth.sources import IGCC_BUDGETS, RCMIP_CONCENTRATIONS
from schemas.nowcast.forecast import PROJECTIONS
from schemas.table import CO2_PER_CARBON
from tasks.steps.earth.tables import EARTH_TABLES, load_earth, projected_carbon
from tasks.steps.step import Context, Tables, step

_PERIODS = ((2021, 2040), (2041, 2060), (2081, 2100))


@step(
    "Projecting the SSPs",
    needs=(*EARTH_TABLES, RCMIP_CONCENTRATIONS),
    makes=(CLIMATE_PROJECTIONS.part("ssp"), SCENARIO_OUTCOMES.part("ssp"), WARMING_PERIODS),
)
def ssp_projections(context: Context) -> Tables:
    earth = load_earth(context.tables)
    run = partial(project, members=earth.constrained, land=earth.land, workers=context.workers)
    co2 = context[RCMIP_CONCENTRATIONS].query("gas == 'co2'").sort_values("year")
    projections, answers, periods = [], [], []
    for name, drivers in earth.scenarios.items():
        rows, warming_k = run(name, drivers=drivers)
        projections.append(rows)
        answers += outcomes(name, warming_k)
        spreads = _warming_periods(warming_k)
        if len(given := co2[co2["scenario"] == name]):
            drivers = drivers.until(LATE_PERIOD[1])
            ppm = co2_on_new_year(np.interp(drivers.years, given["year"], given["value"]))
            rows, warming_k = run(name, drivers=drivers, variables=["temperature"], given_co2_ppm=ppm)
            projections.append(rows.assign(variable="temperature_prescribed_co2"))
            spreads = spreads.join(_warming_periods(warming_k).add_prefix("prescribed_co2_"))
        periods.append(spreads.reset_index().assign(scenario=name))
    return {
        CLIMATE_PROJECTIONS: pd.concat(projections, ignore_index=True),
        SCENARIO_OUTCOMES: outcomes_frame(answers),
        WARMING_PERIODS: pd.concat(periods, ignore_index=True).reindex(columns=WARMING_PERIODS.column_names),
    }


def _warming_periods(warming: np.ndarray) -> pd.DataFrame:
    first_year = BASELINE[0]
    baselines = {"1850-1900": 0.0, "1995-2014": period_mean(warming, first_year, RECENT_PERIOD)}
    spreads = {
        (*period, baseline): percentiles(period_mean(warming, first_year, period) - zero)
        for period in _PERIODS
        for baseline, zero in baselines.items()
    }
    return pd.DataFrame(spreads).T.add_suffix("_k").rename_axis(["first_year", "last_year", "baseline"])


@step(
    "Counting down the remaining carbon budget",
    needs=(CARBON_HISTORY,),
    optional=(PROJECTIONS, IGCC_BUDGETS),
    makes=(REMAINING_CARBON_BUDGET,),
)
def remaining_budget(context: Context) -> Tables:
    """Count the assessments down to each start year. It stands apart, so a new month reruns no ensemble."""
    history = context[CARBON_HISTORY].set_index("year").sort_index()
    gtc = history["fossil_gtc"] - history["carbonation_gtc"] + history["land_use_gtc"]
    next_year = last_start = int(gtc.index[-1]) + 1
    assessments = with_editions(context.get(IGCC_BUDGETS))
    if not context.is_current and context.edition is not None:
        assessments = tuple(each for each in assessments if each.published_year <= context.edition)
        if not assessments:
            return {}
    elif not (later := projected_carbon(context.get(PROJECTIONS), next_year)).empty:
        gtc = pd.concat([gtc, later["fossil"] - later["carbonation"] + later["land_use"]])
        last_start = int(later.index[-1])
    # In the years between, the IPCC's figure had been overtaken by editions of the IGCC that we lack.
    first_start = min(next_year, ASSESSMENTS[ASSESSMENTS.index(AR6) + 1].start_year)
    years = [*(each.start_year for each in assessments), *range(first_start, last_start + 1)]
    return {REMAINING_CARBON_BUDGET: remaining_budgets(years, gtc * CO2_PER_CARBON, assessments)}
