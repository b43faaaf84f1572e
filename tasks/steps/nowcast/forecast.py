"""The years after the inventory: fossil emissions and the other terms, with ranges from backtests."""

import math
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pandas as pd

from model.budget.methods import method_of
from model.nowcast import other_terms, revisions
from model.nowcast.backtest import Estimate, Trial
from model.nowcast.energy import REST_OF_WORLD
from model.nowcast.growth import leap_adjusted_pct
from model.nowcast.monthly_air import twelve_month_growth
from model.nowcast.monthly_fossil import inventory_share
from model.nowcast.world import project_emissions, standard_trials
from schemas.budget.global_budget import ATMOSPHERIC_GROWTH, GLOBAL_BUDGET, PUBLISHED_BUDGET
from schemas.national.accounts import NATIONAL_EMISSIONS
from schemas.nowcast import forecast as tables
from schemas.nowcast.forecast import EMISSIONS_PEAK, PROJECTIONS
from schemas.nowcast.monthly import EXPECTED_GROWTH
from schemas.nowcast.sources import BUDGET_VINTAGES, REGIONAL_INVENTORY
from schemas.table import CO2_PER_CARBON, WORLD
from tasks.steps.nowcast import evidence
from tasks.steps.nowcast.evidence import REGIONS, rows_of
from tasks.steps.nowcast.skill import backtest_parts, backtest_tables
from tasks.steps.step import Context, NotEnoughDataError, Tables, step


@step(
    "Selecting the regions to project",
    needs=(NATIONAL_EMISSIONS.part("fossil"),),
    makes=(REGIONAL_INVENTORY,),
)
def regional_inventory(context: Context) -> Tables:
    national = context[NATIONAL_EMISSIONS]
    wanted = national["code"].isin(REGIONS) & (national["status"] != "projected")
    totals = national[wanted].query("accounting == 'territorial' and source == 'fossil' and mtco2 > 0")
    if totals.empty:
        raise NotEnoughDataError(f"The national inventory has none of {', '.join(REGIONS)}.")
    return {REGIONAL_INVENTORY: totals[["code", "year"]].assign(gtc=totals["mtco2"] / CO2_PER_CARBON / 1000)}


_FIRST_YEAR = 1958  # the year before the first measured rise in CO2


@step(
    "Finding the years to project",
    needs=(GLOBAL_BUDGET,),
    optional=evidence.DATED_TABLES,
    makes=(tables.WORLD_INVENTORY,),
)
def world_inventory(context: Context) -> Tables:
    rows = rows_of(context, GLOBAL_BUDGET, term="fossil")
    gtc = rows[rows["status"] != "projected"].set_index("year")["gtc"]
    last_year = max(int(gtc.last_valid_index()) + 1, evidence.newest_year(context))
    return {
        tables.WORLD_INVENTORY: gtc.reindex(
            pd.RangeIndex(_FIRST_YEAR, last_year + 1, name="year")
        ).reset_index()
    }


def _row(estimate: Estimate) -> dict[str, object]:
    growth = 100 * (estimate.gtc / estimate.previous_gtc - 1) if estimate.previous_gtc > 0 else math.nan
    is_fossil = estimate.term == "fossil"
    return {
        "code": estimate.code,
        "year": estimate.year,
        "term": estimate.term,
        "gtc": estimate.gtc,
        "growth_pct": growth,
        "leap_adjusted_growth_pct": leap_adjusted_pct(growth, estimate.year) if is_fossil else math.nan,
        "method": estimate.method,
        "range_method": estimate.trial.method if estimate.trial else None,
        "revision_method": estimate.revision_method,
        "weights": estimate.weights,
        "sigma_growth_pct": estimate.growth_sigma_pct,
        "forecast_sigma_gtc": estimate.sigma_gtc,
        "error_sigma_gtc": math.hypot(estimate.sigma_gtc, estimate.revision_sigma_gtc),
    }


_UNINFORMED = ("persistence", "ten_year_mean", "combined_without_gdp")


@step(
    "Projecting fossil emissions",
    needs=(tables.WORLD_INVENTORY,),
    optional=evidence.FOSSIL_TABLES,
    makes=(tables.FOSSIL_PROJECTIONS, tables.WORLD_FOSSIL_TRIALS, EXPECTED_GROWTH, *backtest_parts("fossil")),
)
def fossil_forecast(context: Context) -> Tables:
    inventory = _world_inventory(context)
    regions = evidence.regions_of(context, inventory)
    editions = evidence.editions_of(context)
    estimates, expected = project_emissions(regions)
    # The regions' inventory can end before the world's, so each area counts from its own.
    base_years = {estimate.code: estimate.year - 1 for estimate in reversed(estimates)}
    estimates = [revisions.with_revisions([e], editions, base_years[e.code])[0] for e in estimates]
    world = [estimate for estimate in estimates if estimate.code == WORLD]
    if not world:
        raise NotEnoughDataError("The record of fossil emissions is too short for a backtest.")
    if not context.is_current and any(estimate.method.startswith(_UNINFORMED) for estimate in estimates):
        raise NotEnoughDataError(f"There is no forecast of GDP from the time of edition {context.edition}.")
    if world[-1].year < inventory.index[-1]:
        context.warn(
            f"The projection stops at {world[-1].year}: the inventory is too old to reach "
            f"{inventory.index[-1]}. Take in a newer Global Carbon Budget."
        )
    used = [estimate.trial for estimate in estimates if estimate.trial is not None]
    return {
        **backtest_tables([*standard_trials(regions), *revisions.real_time_trials(editions), *used]),
        tables.FOSSIL_PROJECTIONS: pd.DataFrame(map(_row, estimates)),
        EXPECTED_GROWTH: expected.dropna(),
        tables.WORLD_FOSSIL_TRIALS: pd.concat([_trial_frame(e.year, e.trial) for e in world if e.trial]),
    }


def _world_inventory(context: Context) -> pd.Series:
    """Get world fossil emissions in GtC, on an index that runs to the last year to project."""
    rows = context[tables.WORLD_INVENTORY]
    return pd.Series(rows["gtc"].to_numpy(), pd.RangeIndex(rows["year"].min(), rows["year"].max() + 1))


def _world_estimates(context: Context) -> list[Estimate]:
    """Read the world's projected years back from the tables that `fossil_forecast` made."""
    trials = context[tables.WORLD_FOSSIL_TRIALS].set_index(["projected_year", "year"])
    estimates = []
    for lead, row in enumerate(rows_of(context, tables.FOSSIL_PROJECTIONS, code=WORLD).itertuples(), 1):
        own = trials.loc[row.year]
        trial = Trial(
            WORLD,
            "fossil",
            row.range_method,
            "%",
            "",
            own["forecast_pct"],
            own["outturn_pct"],
            lead,
            own["sigma_pct"],
        )
        previous_gtc = row.gtc / (1 + row.growth_pct / 100)
        estimates.append(
            Estimate(
                WORLD, "fossil", row.year, row.gtc, row.forecast_sigma_gtc, previous_gtc, row.method, trial
            )
        )
    return estimates


def _trial_frame(projected_year: int, trial: Trial) -> pd.DataFrame:
    columns = {"forecast_pct": trial.forecast, "outturn_pct": trial.outturn, "sigma_pct": trial.sigma}
    return pd.DataFrame(columns).rename_axis("year").reset_index().assign(projected_year=projected_year)


@step(
    "Projecting the budget",
    needs=(GLOBAL_BUDGET, tables.WORLD_INVENTORY, tables.FOSSIL_PROJECTIONS, tables.WORLD_FOSSIL_TRIALS),
    optional=(*evidence.AIR_TABLES, BUDGET_VINTAGES),
    makes=(PROJECTIONS, *backtest_parts("budget")),
)
def projection(context: Context) -> Tables:
    world = _world_estimates(context)
    base_year = world[0].year - 1
    rows = context[GLOBAL_BUDGET]
    budget = rows[rows["status"] != "projected"].pivot(index="year", columns="term", values="gtc")
    budget = budget.loc[:base_year].reindex(_world_inventory(context).index)
    gtc_per_ppm = method_of(context.edition or base_year + 1).gtc_per_ppm
    observed = rows_of(context, ATMOSPHERIC_GROWTH, series="noaa_global").set_index("year")
    growth_ppm = observed["growth_ppm"].astype(float).reindex(budget.index)
    growth_ppm = growth_ppm.fillna(budget["atmosphere"] / gtc_per_ppm)
    emissions = budget["fossil"].fillna({estimate.year: estimate.gtc for estimate in world})
    air = evidence.atmosphere_of(context, growth_ppm, emissions, base_year)
    sigma_ppm = _sigma_as_in_the_months(
        context, observed[observed.index.astype(int) > base_year], gtc_per_ppm
    )
    estimates, trials = other_terms.project_other_terms(budget, world, air, sigma_ppm, gtc_per_ppm)
    # The land's revisions include those of fossil emissions.
    estimates = revisions.with_revisions(world + estimates, evidence.editions_of(context), base_year)[
        len(world) :
    ]
    # The range of a measured rise has NOAA's revisions in it already.
    estimates = [
        replace(e, revision_sigma_gtc=0.0, revision_method="noaa_prints") if e.method == "observed" else e
        for e in estimates
    ]
    trials += [estimate.trial for estimate in estimates if estimate.trial is not None]
    projected = pd.concat(
        [context[tables.FOSSIL_PROJECTIONS], pd.DataFrame(map(_row, estimates))], ignore_index=True
    )
    sigma_gtc = _whole_sigma(projected, rows[rows["year"] == base_year])
    half_range = sigma_gtc.fillna(projected["error_sigma_gtc"])
    low, high = projected["gtc"] - half_range, projected["gtc"] + half_range
    projected = projected.assign(
        sigma_gtc=sigma_gtc,
        low_gtc=low,
        high_gtc=high,
        low_with_revisions_gtc=low,
        high_with_revisions_gtc=high,
    )
    return {PROJECTIONS: projected, **backtest_tables(trials)}


def _sigma_as_in_the_months(context: Context, observed: pd.DataFrame, gtc_per_ppm: float) -> pd.Series:
    """Give NOAA's new yearly figures the range of their Decembers, with the revisions that they await."""
    if observed.empty:
        return observed["sigma_ppm"]
    co2, yearly = evidence.co2_records(context, gtc_per_ppm), evidence.recorded(context, "atmosphere")
    growth = twelve_month_growth(co2, yearly, 12 * observed.index.astype(int) + 11, gtc_per_ppm)
    return growth["sigma_gtc"].set_axis(observed.index) / gtc_per_ppm


def _whole_sigma(projected: pd.DataFrame, last_year: pd.DataFrame) -> pd.Series:
    """Add the record's own uncertainty to the projection's. The air's rise starts from no earlier figure."""
    of_terms = last_year.set_index("term")["sigma_gtc"].astype(float)
    own = projected["term"].map(of_terms).mask(projected["term"] == "atmosphere", 0.0)
    base = (
        (projected["gtc"] / (1 + projected["growth_pct"] / 100))
        .groupby([projected["code"], projected["term"]])
        .transform("first")
    )
    own = own.where(projected["code"] == WORLD, projected["code"].map(inventory_share) * base)
    sigma = np.hypot(own, projected["forecast_sigma_gtc"])
    is_land = projected["term"] == "land"
    others = (sigma[(projected["code"] == WORLD) & ~is_land] ** 2).groupby(projected["year"]).sum() ** 0.5
    return sigma.mask(is_land, projected["year"].map(others))


@step(
    "Asking whether emissions have peaked",
    needs=(PROJECTIONS, GLOBAL_BUDGET),
    optional=(REGIONAL_INVENTORY, PUBLISHED_BUDGET),
    makes=(EMISSIONS_PEAK,),
)
def emissions_peak(context: Context) -> Tables:
    projected = rows_of(context, PROJECTIONS, term="fossil")
    year = projected["year"].max()
    budget = rows_of(context, GLOBAL_BUDGET, term="fossil").set_index("year")
    record = evidence.regional_gtc(context, budget.index)
    record[WORLD] = budget["gtc"]
    record[REST_OF_WORLD] = evidence.rest_of(record)
    record = record[budget["status"] != "projected"]
    so_far = record.combine_first(projected.pivot(index="year", columns="code", values="gtc")).loc[: year - 1]
    cement = rows_of(context, PROJECTIONS, term="carbonation").set_index("year")["gtc"].get(year)
    theirs = rows_of(context, PUBLISHED_BUDGET, term="fossil").set_index("year")["gtc"]
    published = 100 * (theirs[year] / theirs[year - 1] - 1) if {year, year - 1} <= set(theirs.index) else None
    rows = [
        {
            "code": row.code,
            "highest_year": (highest := so_far[row.code].idxmax()),
            "highest_gtc": so_far.at[highest, row.code],
            "highest_is_estimated": highest not in record[row.code].dropna().index,
            "year": year,
            "gtc": row.gtc,
            "sigma_gtc": row.sigma_gtc,
            "net_gtc": row.gtc - cement if row.code == WORLD and cement is not None else None,
            "growth_pct": row.growth_pct,
            "low_growth_pct": row.growth_pct - row.sigma_growth_pct,
            "high_growth_pct": row.growth_pct + row.sigma_growth_pct,
            "chance_of_fall": NormalDist(row.growth_pct, max(row.sigma_growth_pct, 1e-9)).cdf(0),
            "published_growth_pct": published if row.code == WORLD else None,
        }
        for row in projected[projected["year"] == year].dropna(subset="sigma_growth_pct").itertuples()
    ]
    if not rows:
        raise NotEnoughDataError("The record is too short to give the growth a range.")
    return {EMISSIONS_PEAK: pd.DataFrame(rows)}
