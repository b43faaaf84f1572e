"""Checks a user's scenarios against history, completes them and runs the constrained ensemble on them."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from carbonledger_base.errors import LedgerError
from carbonledger_base.querying.reader import whole_table
from carbonledger_base.releases import Release
from model.earth import completion
from model.earth.completion import CO2_SERIES, TOTAL_CO2, Completed, complete, emissions_frame
from model.earth.drivers import BASELINE, FADE_YEARS, LAST_YEAR, SPECIES, UNITS, Drivers, join_history
from model.earth.projections import outcomes, project
from model.earth.system import run_ensemble
from schemas.earth.handover import CARBON_HISTORY
from schemas.errors import InputError
from schemas.nowcast.forecast import PROJECTIONS
from tasks.building.edition_files import rebuild_tables
from tasks.ingest.workspace import Workspace
from tasks.options import ComputeOptions
from tasks.steps.earth.drivers import BRIDGE
from tasks.steps.earth.tables import EARTH_TABLES, Earth, load_earth, projected_carbon
from tasks.steps.step import map_on_threads
from tasks.tools.findings import carbon_first
from tasks.tools.scenario.reading import UserScenario, as_parts

log = logging.getLogger("carbonledger")

# Removals that take CO2 below its ice-age level are far outside what the model was made for.
_LEAST_CO2_PPM = 180
_UNUSED_SHOWN = 12
# Enough for the difference that another filling makes.
_MEMBERS_TO_COMPARE = 100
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


@dataclass(frozen=True, eq=False)
class Results:
    projections: pd.DataFrame  # as in climate_projections
    emissions: pd.DataFrame  # scenario, year, species, value, unit, origin
    reference: pd.DataFrame  # the projections of the SSP that filled the gaps
    reference_emissions: pd.DataFrame
    notes: list[str]
    # scenario, not_used: all that the file holds beside what was run
    not_used: pd.DataFrame = field(default_factory=pd.DataFrame)
    # As scenario_outcomes, with filled_from, and the median peak under the coolest and warmest filling.
    outcomes: pd.DataFrame = field(default_factory=pd.DataFrame)


def earth_of(workspace: Workspace, release: Release, compute: ComputeOptions) -> Earth:
    """Rebuild the climate model that a release was made with, with history up to its newest estimates."""
    build = rebuild_tables(workspace, release, (*EARTH_TABLES, CARBON_HISTORY), compute)
    if not all(map(build.has, EARTH_TABLES)):
        reasons = {cause for left_out in build.left_out() for cause in left_out.reason.split("; ")}
        why = "; ".join(sorted(reasons)) or "it is of a past edition"
        raise LedgerError(
            f"Release {release.name} has no climate model ({why}). "
            "Run `carbonledger update`, or choose another with --release."
        )
    earth = load_earth({table: build.frame(table) for table in EARTH_TABLES})
    carbonation_gtc = float(build.frame(CARBON_HISTORY).sort_values("year")["carbonation_gtc"].iloc[-1])
    earth = replace(earth, carbonation_gtc=carbonation_gtc)
    if PROJECTIONS.name not in release.tables:
        return earth
    return up_to_date(earth, whole_table(release, PROJECTIONS.name, needed_for="the newest emissions"))


def up_to_date(earth: Earth, projections: pd.DataFrame) -> Earth:
    """Count the projected years as history, and join the SSPs on after them."""
    later = projected_carbon(projections, earth.history.last_year + 1)
    later = later[later.notna().all(axis="columns").cummin()]
    if later.empty:
        return earth
    history = completion.with_estimates(
        earth.history, earth.scenarios[BRIDGE], later["fossil"] - later["carbonation"], later["land_use"]
    )
    return replace(
        earth,
        history=history,
        scenarios={name: join_history(history, ssp) for name, ssp in earth.scenarios.items()},
        carbonation_gtc=float(later["carbonation"].iloc[-1]),
    )


def run_scenarios(
    scenarios: Sequence[UserScenario],
    earth: Earth,
    *,
    file_name: str,
    fill_from: str | None,
    as_given: bool,
    compute: ComputeOptions,
) -> Results:
    """Run each scenario. Without `fill_from`, what it lacks comes from the SSPs whose CO2 is nearest."""
    if fill_from is not None and fill_from not in earth.scenarios:
        raise LedgerError(f"The release has no {fill_from}. Choose one of {', '.join(earth.scenarios)}.")
    past = emissions_frame(earth.history)
    mapper = partial(map_on_threads, workers=compute.workers)
    run = partial(
        project,
        members=earth.constrained,
        land=earth.land,
        mapper=mapper,
        chunk_members=compute.chunk_members,
    )
    projections, emissions, answers, mixes = [], [], [], []
    concerned: dict[tuple[int, str], list[str]] = defaultdict(list)
    for scenario in scenarios:
        place = f"{file_name}, scenario '{scenario.name}'"
        warnings = _check_against_history(scenario.emissions, past, place=place, as_given=as_given)
        warnings += _describe_unused(scenario)
        parts, remainders = as_parts(scenario.emissions, past)
        mix = (
            {fill_from: 1.0}
            if fill_from
            else completion.nearest_mix(parts, earth.history, earth.scenarios, fade_gap=not as_given)
        )
        fill, filled_from = completion.mixed(earth.scenarios, mix), completion.name_of(mix)
        mixes.append(mix)
        completed = complete(parts, earth.history, fill, fade_gap=not as_given)
        completed = replace(completed, origins=completed.origins | dict.fromkeys(remainders, "remainder"))
        described = scenario.notes + _describe(scenario, parts, completed, earth, fill, filled_from)
        rows, warming_k = run(scenario.name, drivers=completed.drivers)
        found = {"temperature": warming_k}
        projections.append(rows)
        _require_sound(projections[-1], place)
        answer = outcomes(scenario.name, found["temperature"])
        low, high = answer["peak_p50_k"].iloc[0] + _filling_effects_k(
            parts, earth, found["temperature"], as_given
        )
        answers.append(answer.assign(filled_from=filled_from, coolest_fill_k=low, warmest_fill_k=high))
        warnings += _describe_extrapolation(projections[-1])
        for level, messages in ((logging.INFO, described), (logging.WARNING, warnings)):
            for message in messages:
                concerned[level, message].append(scenario.name)
        origins = {
            name: filled_from if origin == "fill" else origin for name, origin in completed.origins.items()
        }
        emissions.append(_emission_rows(scenario.name, completed.drivers, origins, earth.history.last_year))
    fill_from = max(mixes[0], key=mixes[0].__getitem__)
    fill = earth.scenarios[fill_from].until(max(frame["year"].max() for frame in projections))
    return Results(
        pd.concat(projections, ignore_index=True),
        pd.concat(emissions, ignore_index=True),
        run(fill_from, drivers=fill)[0],
        _emission_rows(fill_from, fill, dict.fromkeys(SPECIES, fill_from), earth.history.last_year),
        _tell(concerned, len(scenarios)),
        pd.DataFrame(
            [(one.name, part) for one in scenarios for part in one.unused + one.sectors + one.passed_over],
            columns=["scenario", "not_used"],
        ),
        pd.concat(answers, ignore_index=True),
    )


def _check_against_history(
    given: pd.DataFrame, past: pd.DataFrame, *, place: str, as_given: bool
) -> list[str]:
    """Warn of emissions far from history, and refuse those that cannot be meant: a wrong unit still runs."""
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
            f"{species} comes to {series[year]:,.1f} {_unit_of(species)} in {year}, "
            f"over {_MOST_TIMES_PEAK} times the most that the world has emitted"
        )
        raise InputError(place, problem, "Check the value and its unit.")


def _check_start(series: pd.Series, past: pd.Series, place: str, as_given: bool) -> list[str]:
    species, last_year, actual = series.name, past.index[-1], past.iloc[-1]
    year = max(series.index[0], last_year)
    value = np.interp(year, series.index, series)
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
        is_odd = 0 < series.abs().max() < actual / 100
    return [f"{gap}. Check its unit, and that it covers all sectors."] if is_odd else []


def _unit_of(species: str) -> str:
    return UNITS["co2_fossil" if species == TOTAL_CO2 else species]


def _filling_effects_k(
    parts: pd.DataFrame, earth: Earth, warming_k: np.ndarray, as_given: bool
) -> np.ndarray:
    """Find how far the median peak moves with the coolest and the warmest SSP as the filling."""
    members, peaks = earth.constrained[:_MEMBERS_TO_COMPARE], []
    for fill in earth.scenarios.values():
        drivers = complete(parts, earth.history, fill, fade_gap=not as_given).drivers
        years = drivers.years[drivers.years >= BASELINE[0]]
        found = run_ensemble(members, earth.land, drivers, variables=["temperature"], years=years)
        peaks.append(outcomes("", found["temperature"])["peak_p50_k"].iloc[0])
    return np.asarray(
        np.array([min(peaks), max(peaks)]) - outcomes("", warming_k[: len(members)])["peak_p50_k"].iloc[0]
    )


def _describe_unused(scenario: UserScenario) -> list[str]:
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


def _tell(concerned: dict[tuple[int, str], list[str]], scenario_count: int) -> list[str]:
    """Log each message once, naming its scenarios unless it holds for all."""
    notes = []
    for (level, message), names in sorted(concerned.items(), key=lambda item: item[0][0]):
        notes.append(message if len(names) == scenario_count else f"{', '.join(names)}: {message}")
        log.log(level, "%s", notes[-1])
    return notes


def _describe(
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
    if short := [species for species in parts if parts[species].last_valid_index() < last_year]:
        notes.append(f"Held at the last value given: {', '.join(short)}.")
    if given.index.max() > LAST_YEAR:
        notes.append(f"The model ends in {LAST_YEAR}, so later years are left out.")
    unshifted = complete(parts, history, fill, fade_gap=False)
    shifts = emissions_frame(completed.drivers) - emissions_frame(unshifted.drivers)
    if shifts.abs().max(axis=None) > 1e-9:
        notes.append(
            f"The gap to history in {history.last_year} fades out over {FADE_YEARS} years, which changes the "
            f"CO2 emitted by {shifts[TOTAL_CO2].sum():+.1f} GtC. --as-given runs the file's values unchanged."
        )
        if earth.carbonation_gtc and shifts["co2_fossil"].abs().max() > 1e-9:
            notes.append(
                f"History is net of the {earth.carbonation_gtc:.2f} GtC that cement took up in "
                f"{history.last_year}. "
                "If the file's CO2 is gross, as `fossil` in our tables is, that uptake goes on and fades, "
                f"which is {-earth.carbonation_gtc * (FADE_YEARS - 1) / 2:+.1f} GtC of the change."
            )
    return notes


def _describe_extrapolation(projection: pd.DataFrame) -> list[str]:
    years = projection.loc[projection["beyond_ocean_chemistry"], "year"]
    if years.empty:
        return []
    return [
        f"From {years.min()}, CO2 is past the range of the ocean's chemistry, so figures are extrapolations."
    ]


def _require_sound(projection: pd.DataFrame, place: str) -> None:
    co2 = projection[projection["variable"] == "co2"]
    years = [
        *co2.loc[~(co2["p05"] >= _LEAST_CO2_PPM), "year"],
        *projection.loc[~np.isfinite(projection[["p05", "p50", "p95"]]).all(axis="columns"), "year"],
    ]
    if years:
        problem = f"by {min(years)} its emissions take the air far outside the range that the model holds for"
        raise InputError(place, problem, "Check the values and their units, or end the scenario earlier.")


def _emission_rows(
    name: str, drivers: Drivers, origins: dict[str, str], last_history_year: int
) -> pd.DataFrame:
    wide = emissions_frame(drivers).loc[BASELINE[0] :, list(SPECIES)].rename_axis(columns="species")
    rows = wide.stack().rename("value").reset_index()
    rows.insert(0, "scenario", name)
    origin = rows["species"].map(origins).where(rows["year"] > last_history_year, "history")
    return rows.assign(unit=rows["species"].map(UNITS), origin=origin)
