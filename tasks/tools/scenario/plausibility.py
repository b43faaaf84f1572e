"""Compares a user's emissions with history, since a wrong unit gives numbers that still run."""

import numpy as np
import pandas as pd

from model.earth.completion import CO2_SERIES, TOTAL_CO2
from model.earth.drivers import UNITS
from schemas.errors import InputError

# SSP5-8.5 peaks at under four times today's fossil CO2.
_MOST_TIMES_PEAK = 10
# Carbon for CO2 is a factor of 3.7, and nitrogen for NO2 one of 3.3.
_REFUSED_FACTOR = 3.0
# Sulfur for SO2 is a factor of 2, and nitrogen for N2O one of 1.6.
_WARNED_FACTOR = 1.5
# A series that starts within this many years of history's end should still be near it.
_NEAR_YEARS = 10
# Land-use CO2 is small, uncertain and may change sign, so only a gross gap shows a wrong unit.
_LAND_USE_GAP_GTC = 2.0
_LARGEST_CO2_MISMATCH_GTC = 0.01


def unit_of(species: str) -> str:
    return UNITS["co2_fossil" if species == TOTAL_CO2 else species]


def check_against_history(
    given: pd.DataFrame, past: pd.DataFrame, *, place: str, as_given: bool
) -> list[str]:
    """Warn of emissions that are far from history, and refuse those that cannot be meant."""
    warnings = []
    for species in given:
        series = given[species].dropna()
        _require_future(series, past.index[-1], place)
        _require_possible_size(series, past, place)
        warnings += _check_start(series, past[species], place, as_given)
    if set(CO2_SERIES) <= set(given):
        mismatch = (given[TOTAL_CO2] - given["co2_fossil"] - given["co2_land_use"]).abs()
        if mismatch.max() > _LARGEST_CO2_MISMATCH_GTC:
            warnings.append(
                f"The parts of CO2 miss their total by {mismatch.max():.2f} GtC in {mismatch.idxmax()}. "
                "The total is kept, and the difference is counted as fossil."
            )
    return warnings


def _require_future(series: pd.Series, last_year: int, place: str) -> None:
    if series.index[-1] <= last_year:
        problem = f"{series.name} ends in {series.index[-1]}, and history is used up to {last_year}"
        raise InputError(place, problem, "Give later years, or remove the series.")


def _require_possible_size(series: pd.Series, past: pd.DataFrame, place: str) -> None:
    species, year = series.name, series.abs().idxmax()
    peak = past[TOTAL_CO2 if species in CO2_SERIES else species].max()
    if abs(series[year]) > _MOST_TIMES_PEAK * peak:
        problem = (
            f"{species} comes to {series[year]:,.1f} {unit_of(species)} in {year}, "
            f"over {_MOST_TIMES_PEAK} times the most that the world has emitted"
        )
        raise InputError(place, problem, "Check the value and its unit.")


def _check_start(series: pd.Series, past: pd.Series, place: str, as_given: bool) -> list[str]:
    species, last_year, actual = series.name, past.index[-1], past.iloc[-1]
    year = max(series.index[0], last_year)
    value = np.interp(year, series.index, series)
    factor = max(value / actual, actual / value) if value > 0 and actual > 0 else np.inf
    gap = (
        f"{species} is {value:.4g} {unit_of(species)} in {year}, and history has {actual:.4g} in {last_year}"
    )
    if species == "co2_land_use":
        is_odd = abs(value - actual) > _LAND_USE_GAP_GTC or 0 < abs(value) < actual / 100
    elif year == last_year:
        if factor > _REFUSED_FACTOR and not as_given:
            remedy = "Check its unit, and that it covers all sectors. If it is right, pass --as-given."
            raise InputError(place, gap, remedy)
        is_odd = factor > _WARNED_FACTOR
    elif year <= last_year + _NEAR_YEARS:
        is_odd = factor > _REFUSED_FACTOR and value != 0
    else:
        is_odd = 0 < series.abs().max() < actual / 100
    return [f"{gap}. Check its unit, and that it covers all sectors."] if is_odd else []
