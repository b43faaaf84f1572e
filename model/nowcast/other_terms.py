"""The running year's rise in the air, and the budget's other terms (Le Quéré et al. 2016, Sect. 3.3.2)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from model.nowcast.backtest import Estimate, Trial, baselines, does_better, ten_year_mean, with_lead
from model.nowcast.world import in_gtc
from schemas.table import WORLD

FEWEST_FITTED_YEARS = 10
# Middle months of the seasons that are averaged, in the year before: CO2 lags El Niño by some months.
ENSO_MONTHS = range(7, 13)
GLOBAL, MAUNA_LOA = "", "_mauna_loa"
_REVISED_AIR = "Revised, not as known at the time: CO2 growth"


@dataclass(frozen=True, eq=False)
class Atmosphere:
    """The records from which the rise in CO2 is forecast.

    Series are by year, on one index that runs to the last year to project. Frames are years by months.
    """

    growth_ppm: pd.Series
    base_year: int  # the last year that is scored
    emissions_gtc: pd.Series  # fossil, with the projected years
    oni: pd.DataFrame | None = None
    # Deseasonalised monthly means, by the suffix that they give to a method's name.
    monthly_ppm: Mapping[str, pd.DataFrame] = field(default_factory=dict)


def rolling_regression(target: pd.Series, predictors: pd.DataFrame) -> pd.Series:
    """Forecast each year by least squares, fitted on earlier years alone."""
    design = np.column_stack([np.ones(len(target)), predictors.reindex(target.index)])
    values = target.to_numpy()
    predictable = np.isfinite(design).all(axis=1)
    usable = np.flatnonzero(predictable & np.isfinite(values))
    forecast = np.full(len(values), np.nan)
    for row in np.flatnonzero(predictable):
        earlier = usable[usable < row]
        if len(earlier) >= FEWEST_FITTED_YEARS:
            forecast[row] = design[row] @ np.linalg.lstsq(design[earlier], values[earlier])[0]
    return pd.Series(forecast, target.index)


def rise_so_far(monthly_ppm: pd.DataFrame, months: int) -> pd.Series:
    """Compute the rise from 1 January (the mean of December and January) to the middle of month `months`."""
    december = monthly_ppm[12].set_axis(monthly_ppm.index + 1)
    return monthly_ppm[months] - (december + monthly_ppm[1]) / 2


def regression_trial(record: Atmosphere, *, enso: bool, months: int = 0, place: str = GLOBAL) -> Trial:
    predictors = {"the inventory": record.emissions_gtc.shift(1)}
    name = "enso_regression" if enso else "emissions_regression"
    if enso and record.oni is not None:
        index = record.oni[list(ENSO_MONTHS)].mean(axis=1, skipna=False)
        predictors["the Niño index"] = index.set_axis(index.index + 1)
    if months:
        predictors["monthly CO2 and its seasonal cycle"] = rise_so_far(record.monthly_ppm[place], months)
        name += f"_{months}_months{place}"
    forecast = rolling_regression(record.growth_ppm, pd.DataFrame(predictors))
    outturn = record.growth_ppm.loc[: record.base_year]
    return Trial(WORLD, "atmosphere", name, "ppm", ", ".join([_REVISED_AIR, *predictors]), forecast, outturn)


def standard_trials(record: Atmosphere) -> list[Trial]:
    """Backtest the baselines, and the regressions before the year begins and after September."""
    scored = record.growth_ppm.where(record.growth_ppm.index <= record.base_year)
    trials = baselines(WORLD, "atmosphere", "ppm", _REVISED_AIR, scored)
    for enso in (False, True) if record.oni is not None else (False,):
        trials.append(regression_trial(record, enso=enso))
        if GLOBAL in record.monthly_ppm:
            trials.append(regression_trial(record, enso=enso, months=9))
    return trials


def best_trial(record: Atmosphere, year: int) -> Trial | None:
    """Choose the regression that uses all that is known of `year`, on the monthly record that tests best."""
    for enso in (True, False) if record.oni is not None else (False,):
        best = None
        for place, monthly in record.monthly_ppm.items():
            months = monthly.loc[year].last_valid_index() if year in monthly.index else None
            trial = regression_trial(record, enso=enso, months=months, place=place) if months else None
            if trial and trial.reaches(year) and (best is None or does_better(trial, best)):
                best = trial
        best = best or regression_trial(record, enso=enso)
        if best.reaches(year):
            return best
    return None


RECORD_METHODS = {"land_use": "persistence", "ocean": "recent_trend", "carbonation": "recent_trend"}
_SIGNS = {"fossil": 1, "land_use": 1, "atmosphere": -1, "ocean": -1, "carbonation": -1}
_REVISED = "Revised, not as known at the time: the budget"


def record_trials(term: str, record: pd.Series, lead_years: int) -> dict[str, Trial]:
    """Backtest the two baselines, and the last value plus the mean yearly change of ten years."""
    last, mean = baselines(WORLD, term, "GtC", _REVISED, record, lead_years)
    forecast = (record + lead_years * ten_year_mean(record.diff())).shift(lead_years)
    trend = replace(last, method=with_lead("recent_trend", lead_years), forecast=forecast)
    return {"persistence": last, "ten_year_mean": mean, "recent_trend": trend}


def continue_record(term: str, record: pd.Series, year: int) -> Estimate | None:
    """Project a term from its own record. Returns None when the record is too short for a range."""
    lead_years = year - record.last_valid_index()
    trial = record_trials(term, record, lead_years)[RECORD_METHODS[term]]
    if not trial.reaches(year):
        return None
    before = record[year - 1]
    if lead_years > 1:
        before = record_trials(term, record, lead_years - 1)[RECORD_METHODS[term]].forecast[year - 1]
    return Estimate(WORLD, term, year, trial.forecast[year], trial.sigma[year], before, trial.method, trial)


def residual_land(
    terms: Mapping[str, Estimate], trials_gtc: Mapping[str, Trial], lead_years: int
) -> Estimate:
    """Compute the land sink that closes the budget (Eq. 1). It includes the budget imbalance."""
    trial = Trial(
        WORLD,
        "land",
        with_lead("residual", lead_years),
        "GtC",
        "Revised, not as known at the time: the other terms. The outturn includes the imbalance",
        forecast=sum(_SIGNS[term] * trial.forecast for term, trial in trials_gtc.items()),
        outturn=sum(_SIGNS[term] * trial.outturn for term, trial in trials_gtc.items()),
        lead_years=lead_years,
        parts_sigma=np.sqrt(sum(trial.sigma**2 for trial in trials_gtc.values())),
    )
    year = terms["fossil"].year
    gtc = sum(_SIGNS[term] * estimate.gtc for term, estimate in terms.items())
    sigma = max(math.hypot(*(estimate.sigma_gtc for estimate in terms.values())), trial.sigma.get(year, 0))
    # No growth is given: the year before is a mean of models, which is another definition.
    return Estimate(WORLD, "land", year, gtc, sigma, math.nan, trial.method, trial)


def project_other_terms(
    budget: pd.DataFrame,
    fossil: Sequence[Estimate],
    air: Atmosphere,
    observed_sigma_ppm: pd.Series,
    gtc_per_ppm: float,
) -> tuple[list[Estimate], list[Trial]]:
    """Project the other terms for each year of `fossil`, and return the standard backtests with them.

    `budget` is years by terms, in GtC.
    """
    base_year = fossil[0].year - 1
    recorded = [term for term in RECORD_METHODS if term in budget]
    trials = standard_trials(air)
    for term in recorded:
        trials += record_trials(term, budget[term], 1).values()
    estimates: list[Estimate] = []
    air_before = budget["atmosphere"][base_year]
    for emitted in fossil:
        year = emitted.year
        found = [continue_record(term, budget[term], year) for term in recorded]
        rise = _rise(air, observed_sigma_ppm.get(year), year, gtc_per_ppm)
        terms = {e.term: e for e in (*found, rise and replace(rise, previous_gtc=air_before)) if e}
        air_before = rise.gtc if rise else math.nan
        estimates += terms.values()
        # A residual needs every other term.
        if len(terms) == len(recorded) + 1:
            terms["fossil"] = emitted
            tested = {term: _trial_in_gtc(estimate, budget, gtc_per_ppm) for term, estimate in terms.items()}
            estimates.append(residual_land(terms, tested, year - base_year))
    return estimates, trials


def _rise(air: Atmosphere, sigma_ppm: float | None, year: int, gtc_per_ppm: float) -> Estimate | None:
    ppm, method, trial = air.growth_ppm[year], "observed", None
    if pd.isna(ppm):
        trial = best_trial(air, year)
        if trial is None:
            return None
        ppm, sigma_ppm, method = trial.forecast[year], trial.sigma[year], trial.method
    sigma_gtc = 0.0 if sigma_ppm is None or pd.isna(sigma_ppm) else sigma_ppm * gtc_per_ppm
    return Estimate(WORLD, "atmosphere", year, ppm * gtc_per_ppm, sigma_gtc, math.nan, method, trial)


def _trial_in_gtc(estimate: Estimate, budget: pd.DataFrame, gtc_per_ppm: float) -> Trial:
    trial, record = estimate.trial, budget[estimate.term]
    if trial is None:
        return Trial(WORLD, estimate.term, estimate.method, "GtC", "", record, record)
    if trial.unit == "%":
        return in_gtc(trial, record)
    if trial.unit == "ppm":
        return replace(trial, forecast=trial.forecast * gtc_per_ppm, outturn=trial.outturn * gtc_per_ppm)
    return trial
