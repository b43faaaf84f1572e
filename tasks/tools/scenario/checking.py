"""Holds a user's scenario against history and the model's range, and says how its numbers were used."""

import numpy as np
import pandas as pd

from model.earth.completion import CO2_SERIES, TOTAL_CO2, Completed, complete, continued, points_of, series_of
from model.earth.drivers import BASELINE, FADE_YEARS, LAST_YEAR, UNITS, Drivers
from model.earth.projections import Spreads, beyond_ocean_chemistry
from schemas.errors import InputError
from tasks.steps.earth.tables import Earth
from tasks.tools.findings import carbon_first
from tasks.tools.scenario.reading import UserScenario

# Removals that take CO2 below its ice-age level are far outside what the model was made for.
_LEAST_CO2_PPM = 180
_UNUSED_SHOWN = 12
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


def check_against_history(given: pd.DataFrame, history: Drivers, *, place: str, as_given: bool) -> list[str]:
    """Warn of emissions far from history, and refuse those that cannot be meant: a wrong unit still runs."""
    warnings, past, last_year = [], series_of(history), history.last_year
    for species, (years, values) in points_of(given).items():
        if years[-1] <= last_year:
            problem = f"{species} ends in {years[-1]}, and history is used up to {last_year}"
            raise InputError(place, problem, "Give later years, or remove the series.")
        at, peak = np.abs(values).argmax(), past[TOTAL_CO2 if species in CO2_SERIES else species].max()
        if abs(values[at]) > _MOST_TIMES_PEAK * peak:
            problem = (
                f"{species} comes to {values[at]:,.1f} {_unit_of(species)} in {years[at]}, "
                f"over {_MOST_TIMES_PEAK} times the most that the world has emitted"
            )
            raise InputError(place, problem, "Check the value and its unit.")
        warnings += _check_start(species, years, values, history, place, as_given)
    if set(CO2_SERIES) <= set(given):
        mismatch = (given[TOTAL_CO2] - given["co2_fossil"] - given["co2_land_use"]).abs()
        if mismatch.max() > _LARGEST_CO2_MISMATCH_GTC:
            warnings.append(
                f"The parts of CO2 miss their total by {mismatch.max():.2f} GtC in {mismatch.idxmax()}. "
                "The total is kept, and the difference is counted as fossil."
            )
    return warnings


def _check_start(
    species: str, years: np.ndarray, values: np.ndarray, history: Drivers, place: str, as_given: bool
) -> list[str]:
    last_year, actual = history.last_year, series_of(history)[species][-1]
    year = max(years[0], last_year)
    value = np.interp(year, years, values)
    factor = max(value / actual, actual / value) if value > 0 and actual > 0 else np.inf
    gap = (
        f"{species} is {value:.4g} {_unit_of(species)} in {year}, and history has {actual:.4g} in {last_year}"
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
        is_odd = 0 < np.abs(values).max() < actual / 100
    return [f"{gap}. Check its unit, and that it covers all sectors."] if is_odd else []


def _unit_of(species: str) -> str:
    return UNITS["co2_fossil" if species == TOTAL_CO2 else species]


def describe_unused(scenario: UserScenario) -> list[str]:
    """Name what the file holds and the run lacks. Only series that are not of carbon are cut short."""
    notes = []
    if scenario.unused_carbon:
        notes.append(
            f"These series speak of carbon and are not run: {', '.join(scenario.unused_carbon)}. If one "
            "is an emission or a removal that the series which are run do not include, add it to them."
        )
    if others := [name for name in scenario.unused if name not in scenario.unused_carbon]:
        notes.append(f"The model has no use for: {carbon_first(others, _UNUSED_SHOWN)}.")
    if scenario.sectors:
        notes.append(
            f"Totals are run, and not their sectors: {carbon_first(scenario.sectors, _UNUSED_SHOWN)}."
        )
    if max(len(others), len(scenario.sectors)) > _UNUSED_SHOWN:
        notes.append("The table not_used lists every series that is not run.")
    if scenario.passed_over:
        notes.append(f"Not used: {'; '.join(scenario.passed_over)}.")
    return notes


def describe(
    scenario: UserScenario,
    parts: pd.DataFrame,
    completed: Completed,
    earth: Earth,
    fill: Drivers,
    fill_from: str,
) -> list[str]:
    """Describe how the user's numbers were filled, held and joined to history."""
    history = earth.history
    given, last_year = scenario.emissions, completed.drivers.last_year
    notes = [
        f"From the file, for {history.last_year + 1}-{last_year}: {', '.join(given)}. "
        "Earlier years are history, up to the release's newest estimates."
    ]
    if filled := [species for species, origin in completed.origins.items() if origin == "fill"]:
        notes.append(f"Filled from {fill_from}: {', '.join(filled)}.")
    notes.append(f"Halogenated gases, contrails, albedo and natural forcing are those of {fill_from}.")
    for species, origin in completed.origins.items():
        if origin == "remainder":
            notes.append(
                f"co2 is taken as fossil and land use together, and {species} as what is left of it."
            )
    if TOTAL_CO2 in given and TOTAL_CO2 not in parts and given[TOTAL_CO2].hasnans:
        notes.append("In years without a total, co2 is the sum of its parts.")
    if short := [species for species, (years, _) in points_of(parts).items() if years[-1] < last_year]:
        notes.append(f"Held at the last value given: {', '.join(short)}.")
    if given.index.max() > LAST_YEAR:
        notes.append(f"The model ends in {LAST_YEAR}, so later years are left out.")
    unshifted = series_of(complete(continued(parts, history, fade_gap=False), history, fill).drivers)
    shifts = {
        species: values - unshifted[species] for species, values in series_of(completed.drivers).items()
    }
    if np.abs(list(shifts.values())).max() > 1e-9:
        notes.append(
            f"The gap to history in {history.last_year} fades out over {FADE_YEARS} years, which changes the "
            f"CO2 emitted by {shifts[TOTAL_CO2].sum():+.1f} GtC. --as-given runs the file's values unchanged."
        )
        if earth.carbonation_gtc and np.abs(shifts["co2_fossil"]).max() > 1e-9:
            notes.append(
                f"History is net of the {earth.carbonation_gtc:.2f} GtC that cement took up in "
                f"{history.last_year}. "
                "If the file's CO2 is gross, as `fossil` in our tables is, that uptake goes on and fades, "
                f"which is {-earth.carbonation_gtc * (FADE_YEARS - 1) / 2:+.1f} GtC of the change."
            )
    return notes


def check_results(spreads: Spreads, place: str) -> list[str]:
    """Refuse a run that left the model's range, and warn of one that is an extrapolation."""
    is_sound = np.isfinite([values for spread in spreads.values() for values in spread.values()]).all(axis=0)
    is_sound &= spreads["co2"]["p05"] >= _LEAST_CO2_PPM
    if not is_sound.all():
        year = BASELINE[0] + is_sound.argmin()
        problem = f"by {year} its emissions take the air far outside the range that the model holds for"
        raise InputError(place, problem, "Check the values and their units, or end the scenario earlier.")
    is_beyond = beyond_ocean_chemistry(spreads)
    year = BASELINE[0] + is_beyond.argmax()
    warning = f"From {year}, CO2 is past the range of the ocean's chemistry, so figures are extrapolations."
    return [warning] if is_beyond.any() else []
