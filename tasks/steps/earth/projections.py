"""Runs the constrained ensemble on the SSPs, and gives the remaining carbon budget."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from model.earth.assessments import AR6, ASSESSMENTS, remaining_budgets, with_editions
from model.earth.drivers import BASELINE
from model.earth.projections import outcomes, percentiles, project
from model.earth.references import RECENT_PERIOD
from model.earth.remaining_budget import NON_CO2_CUTS, net_zero_rows, peak_warming
from model.earth.system import period_mean
from schemas.earth.handover import CARBON_HISTORY, MEMBER_RESPONSES
from schemas.earth.remaining_budget import NET_ZERO_PATHS, REMAINING_CARBON_BUDGET
from schemas.earth.results import CLIMATE_PROJECTIONS, SCENARIO_OUTCOMES, WARMING_PERIODS
from schemas.earth.sources import IGCC_BUDGETS
from schemas.nowcast.forecast import PROJECTIONS
from schemas.table import CO2_PER_CARBON, WORLD, Table
from tasks.steps.earth.tables import EARTH_TABLES, load_earth
from tasks.steps.step import Context, NotEnoughDataError, Step

_PERIODS = ((2021, 2040), (2041, 2060), (2081, 2100))


def ssp_projections(context: Context) -> dict[Table, pd.DataFrame]:
    earth = load_earth(context.tables)
    projections, answers = [], []
    periods: list[dict[str, object]] = []
    for name, drivers in earth.scenarios.items():

        def note_periods(variable: str, values: np.ndarray, scenario: str = name) -> None:
            if variable == "temperature":
                periods.extend({"scenario": scenario, **period} for period in _warming_periods(values))
                answers.append(outcomes(scenario, values))

        projections.append(
            project(
                name,
                earth.constrained,
                earth.land,
                drivers,
                on_variable=note_periods,
                mapper=context.map,
                chunk_members=context.compute.chunk_members,
            )
        )
    return {
        CLIMATE_PROJECTIONS: pd.concat(projections, ignore_index=True),
        SCENARIO_OUTCOMES: pd.concat(answers, ignore_index=True),
        WARMING_PERIODS: pd.DataFrame(periods),
    }


def _warming_periods(warming: np.ndarray) -> Iterator[dict[str, object]]:
    first_year = BASELINE[0]
    baselines = {"1850-1900": 0.0, "1995-2014": period_mean(warming, first_year, RECENT_PERIOD)}
    for period in _PERIODS:
        for baseline, zero in baselines.items():
            spread = percentiles(period_mean(warming, first_year, period) - zero)
            labels = {"first_year": period[0], "last_year": period[1], "baseline": baseline}
            yield labels | {f"{name}_k": value for name, value in spread.items()}


SSP_STEP = Step(
    "ssp_projections",
    "Projecting the SSPs",
    needs=EARTH_TABLES,
    makes=(CLIMATE_PROJECTIONS.part("ssp"), SCENARIO_OUTCOMES.part("ssp"), WARMING_PERIODS),
    run=ssp_projections,
)


def remaining_budget(context: Context) -> dict[Table, pd.DataFrame]:
    """Count the assessments down to each start year, and repeat them with the ensemble's TCRE."""
    history = context[CARBON_HISTORY].set_index("year").sort_index()
    gtc = history["fossil_gtc"] - history["carbonation_gtc"] + history["land_use_gtc"]
    next_year = last_start = int(gtc.index[-1]) + 1
    assessments = with_editions(context.get(IGCC_BUDGETS))
    if not context.is_current and context.edition is not None:
        assessments = tuple(each for each in assessments if each.published_year <= context.edition)
        if not assessments:
            return {}
    elif not (projected := _projected_gtc(context, next_year)).empty:
        gtc, last_start = pd.concat([gtc, projected]), int(projected.index[-1])
    # In the years between, the IPCC's figure had been overtaken by editions of the IGCC that we lack.
    first_start = min(next_year, ASSESSMENTS[ASSESSMENTS.index(AR6) + 1].start_year)
    years = [*(each.start_year for each in assessments), *range(first_start, last_start + 1)]
    responses = context.get(MEMBER_RESPONSES)
    tcre_k = None if responses is None else responses["tcre_k"].to_numpy()
    return {REMAINING_CARBON_BUDGET: remaining_budgets(years, gtc * CO2_PER_CARBON, tcre_k, assessments)}


def _projected_gtc(context: Context, first_year: int) -> pd.Series:
    """The world's projected net emissions from `first_year`. A year is NaN without fossil or land use."""
    rows = context.get(PROJECTIONS)
    if rows is None:
        return pd.Series(dtype=float)
    rows = rows[(rows["code"] == WORLD) & (rows["year"] >= first_year)]
    terms = rows.pivot(index="year", columns="term", values="gtc")
    terms = terms.reindex(columns=["fossil", "land_use", "carbonation"])
    return terms["fossil"] - terms["carbonation"].fillna(0) + terms["land_use"]


def net_zero_paths(context: Context) -> dict[Table, pd.DataFrame]:
    """Find the largest straight path to net zero for each limit, chance and assumption on other emissions."""
    if context.edition is None:
        raise NotEnoughDataError("the starter set's history ends too early for a path from today")
    earth = load_earth(context.tables)
    start_year = earth.history.last_year + 1
    needed = sorted({name for by_limit in NON_CO2_CUTS.values() for name in by_limit.values()})
    if missing := [name for name in needed if name not in earth.scenarios]:
        raise NotEnoughDataError(f"there is no {' or '.join(missing)} for the other emissions to follow")
    members, chunk_members = earth.constrained, context.compute.chunk_members
    peaks = {
        name: peak_warming(members, earth.land, earth.scenarios[name], start_year, context.map, chunk_members)
        for name in needed
    }
    return {NET_ZERO_PATHS: net_zero_rows(members, earth.land, earth.scenarios, start_year, peaks)}


# Two steps, so that a new month's projection reruns no ensemble.
REMAINING_BUDGET_STEPS = (
    Step(
        "remaining_budget",
        "Counting down the remaining carbon budget",
        needs=(CARBON_HISTORY,),
        optional=(MEMBER_RESPONSES, PROJECTIONS, IGCC_BUDGETS),
        makes=(REMAINING_CARBON_BUDGET,),
        run=remaining_budget,
    ),
    Step(
        "net_zero_paths",
        "Running the ensemble on paths to net zero",
        needs=EARTH_TABLES,
        makes=(NET_ZERO_PATHS,),
        run=net_zero_paths,
    ),
)
