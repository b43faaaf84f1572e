"""Reads a user's file into scenarios, in the model's species and units."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np
import pandas as pd

from model.earth.completion import CO2_SERIES, TOTAL_CO2
from schemas.errors import InputError
from schemas.table import YEAR
from tasks.files.document import Document
from tasks.files.text import label
from tasks.tools.findings import (
    Findings,
    blaming_the_encoding,
    carbon_first,
    columns_found,
    listed,
    mentions_carbon,
    require_legible,
)
from tasks.tools.scenario.layouts import Series, series_of
from tasks.tools.scenario.names import species_named, species_with_part, to_model_units, usual_unit
from tasks.tools.tables import Table

MAX_SCENARIOS = 20_000
_NAMES_SHOWN = 8
_FIRST_YEAR = 1700
_DASHES = ("-", "--")
_LAYOUT_REMEDY = (
    "Give the IAMC columns Variable, Unit and one for each year, or a column Year and one for each species, "
    "such as 'Fossil CO2 (Gt CO2/yr)' and 'CH4 (Mt/yr)'."
)


@dataclass(frozen=True)
class UserScenario:
    name: str
    # By year, in the model's units, with a column for each species given and NaN where a year has no value.
    emissions: pd.DataFrame
    # The world's series that are not run, and those of them that speak of carbon by name or unit.
    unused: list[str]
    unused_carbon: list[str]
    # Sectors of a gas other than CO2 whose total is run.
    sectors: list[str]
    # The other regions, sheets, rows and columns that are not used.
    passed_over: list[str]
    # How blank labels and prefixes were read.
    notes: list[str]
    # Why it cannot be read, if so. The others are run without it.
    refusal: InputError | None = None


def read_scenarios(
    document: Document, wanted: Sequence[str] = (), *, prefix: str | None = None
) -> list[UserScenario]:
    """Read the scenarios named in `wanted` from a file, or all of them.

    `prefix` chooses among the sets of series that a database gives under several prefixes.
    """
    with blaming_the_encoding(document):
        scenarios = _read_scenarios(document, wanted, prefix)
    require_legible(document, (s.name for s in scenarios if not s.name.isascii() and s.name in document.text))
    return scenarios


def _read_scenarios(document: Document, wanted: Sequence[str], prefix: str | None) -> list[UserScenario]:
    findings = Findings(document.name)
    groups = _by_scenario(document, _tables(document, findings))
    if wanted:
        groups = _chosen(document, groups, wanted)
    if len(groups) > MAX_SCENARIOS:
        problem = f"it holds {len(groups):,} scenarios ({listed(groups)})"
        raise document.error(
            problem, f"Split it into files of up to {MAX_SCENARIOS:,}, or choose with --scenario."
        )
    # A fault in the layout may have misplaced any row, so it refuses the whole file.
    of_layout, every_fault, scenarios = findings.faults, dict(findings.faults), []
    for name, found in groups.items():
        findings.faults = {}
        with findings.collecting():
            one = _scenario(document, name, found, prefix, findings)
        if refusal := findings.as_one_error():
            one = UserScenario(name, pd.DataFrame(), [], [], [], [], [], refusal)
        scenarios.append(
            replace(one, passed_over=one.passed_over + findings.unused, notes=one.notes + findings.notes)
        )
        every_fault |= findings.faults
    if of_layout or all(one.refusal for one in scenarios):
        findings.faults = every_fault
        findings.raise_faults()
    return scenarios


def _tables(document: Document, findings: Findings) -> list[list[Series]]:
    """The series of each sheet. Beside sheets of emissions, one of other figures is no scenario."""
    tables = [found for grid in document.grids() if (found := series_of(grid, findings))]
    if not tables:
        findings.raise_faults()
        remedy = columns_found(document.grids()) + _LAYOUT_REMEDY
        raise document.error("it holds no table of emissions by year, so no value of a species", remedy)
    kept = [t for t in tables if any(series.scenario or species_named(series.name) for series in t)] or tables
    for found in tables:
        if found not in kept:
            names = carbon_first(dict.fromkeys(series.name for series in found), _NAMES_SHOWN)
            findings.unused.append(f"the sheet '{found[0].table.grid.sheet_name}' ({names})")
    return kept


def _by_scenario(document: Document, tables: list[list[Series]]) -> dict[str, list[Series]]:
    """Sort series into scenarios, each named by its column, else its sheet, else the file."""
    groups: dict[tuple[str, str], list[Series]] = defaultdict(list)
    names: dict[tuple[str, str], str] = {}
    for found in tables:
        unnamed = str(found[0].table.grid.sheet_name) if len(tables) > 1 else PurePath(document.name).stem
        is_named = any(series.scenario for series in found)
        for series in found:
            if is_named and not series.scenario:
                series.table.refuse("the scenario is not named", "Name it.", series.rows[0])
                continue
            key = label(series.model), label(series.scenario or unnamed)
            names.setdefault(key, series.scenario or unnamed)
            groups[key].append(series)
    counts = Counter(scenario for _, scenario in groups)
    return {
        f"{found[0].model}/{names[key]}" if counts[key[1]] > 1 else names[key]: found
        for key, found in groups.items()
    }


def _chosen(
    document: Document, groups: dict[str, list[Series]], wanted: Sequence[str]
) -> dict[str, list[Series]]:
    chosen: dict[str, list[Series]] = {}
    for name in wanted:
        matches = {k: e for k, e in groups.items() if label(name) in (label(k), label(e[0].scenario))}
        if not matches:
            raise document.error(f"it has no scenario '{name}'", f"Choose from {listed(groups)}.")
        chosen |= matches
    return chosen


def _scenario(
    document: Document, name: str, found: list[Series], wanted_prefix: str | None, findings: Findings
) -> UserScenario:
    world = [series for series in found if not series.region]
    regions = list(dict.fromkeys(series.region for series in found if series.region))
    if not world:
        problem = f"scenario '{name}' has rows for {listed(regions)}, but none for the world"
        raise document.error(problem, "Add the world's totals, with World as their region.")
    prefix = _prefix(document, world, wanted_prefix)
    values: dict[str, dict[int, float]] = defaultdict(dict)
    others: dict[str, Series] = {}
    for series in world:
        species = species_named(series.name) if _bare(series.prefix) == _bare(prefix) else None
        if species:
            _add_values(values[species], species, series)
        else:
            others.setdefault(series.prefix + series.name, series)
    if not values:
        problem = f"scenario '{name}' has no species that the model knows, only {listed(others)}"
        raise document.error(problem, _LAYOUT_REMEDY)
    given = {species: by_year for species, by_year in values.items() if by_year}
    if not given and not findings.faults:
        raise document.error(f"scenario '{name}' has no value of a species", _LAYOUT_REMEDY)
    sectors = _sectors(others, set(values if findings.faults else given), prefix)
    unused = [written for written in others if written not in sectors]
    return UserScenario(
        name,
        pd.DataFrame(given).sort_index(),
        unused,
        unused_carbon=[written for written in unused if mentions_carbon(f"{written} {others[written].unit}")],
        sectors=sectors,
        passed_over=[f"{species}, which has no values" for species in values if species not in given]
        + ([f"the rows for {', '.join(regions)}"] if regions else []),
        notes=[f"The prefix '{prefix.strip()}' is taken as no part of the series' names."] if prefix else [],
    )


def _prefix(document: Document, found: list[Series], wanted: str | None) -> str:
    """The prefix of the series to run: the one asked for, else none, else the only one."""
    prefixes = {_bare(series.prefix): series.prefix for series in found if species_named(series.name)}
    choices = ", ".join(f"'{prefix.strip(' |')}'" for prefix in prefixes.values())
    if wanted is not None:
        if _bare(wanted) not in prefixes:
            raise document.error(f"no species has the prefix '{wanted}'", f"The prefixes are {choices}.")
        return prefixes[_bare(wanted)]
    if len(prefixes) > 1 and "" not in prefixes:
        raise document.error(f"its emissions come under the prefixes {choices}", "Choose one with --prefix.")
    return "" if "" in prefixes else "".join(prefixes.values())


def _bare(prefix: str) -> str:
    return label(prefix).strip(" |") if prefix else ""


def _add_values(by_year: dict[int, float], species: str, series: Series) -> None:
    table, is_missing = series.table, np.isnan(series.values)
    for at in np.flatnonzero(is_missing).tolist():
        _require_missing(table, series.rows[at], series.columns[at])
    given = np.flatnonzero(~is_missing).tolist()
    if not given:
        return
    try:
        values = (series.values * to_model_units(species, series.name, series.unit)).tolist()
    except ValueError as error:
        remedy = f"Give a unit such as {usual_unit(species)}, in a column Unit or after the name."
        remedy = remedy if series.unit else columns_found([table.grid]) + remedy
        table.refuse(str(error), remedy, series.rows[given[0]], series.columns[given[0]])
        return
    for at in given:
        year, row, column = series.years[at], series.rows[at], series.columns[at]
        if not _FIRST_YEAR <= year <= (YEAR.maximum or year):
            table.refuse(f"{year} is not a year that can be run", "Correct the year.", row)
        elif year in by_year:
            remedy = "Keep one value, or tell them apart with a column Scenario, Region or Sector."
            table.refuse(f"{series.name} is given twice for {year}", remedy, row, column)
            return
        elif values[at] < 0 and species not in CO2_SERIES:
            problem = f"{series.name} is negative: '{table.text(row, column)}'"
            table.refuse(problem, "Only CO2 can be removed.", row, column)
        by_year[year] = values[at]


def _require_missing(table: Table, row: int, column: int) -> None:
    """Refuse a cell without a number, unless it plainly says that there is none."""
    if not (text := table.text(row, column)):
        return
    if label(text).strip("$€£ ") in _DASHES:
        problem = "a dash may mean zero, as in Excel's accounting format, or that the value is missing"
        table.refuse(problem, "Write 0, or leave the cell empty.", row, column)
    elif fault := table.fault(row, column):
        table.findings.refuse(fault)


def _sectors(others: dict[str, Series], given: set[str], prefix: str) -> list[str]:
    """List the sectors of gases other than CO2, and refuse any sector whose species has no total.

    Sectors need not be complete, so they are never summed; nor may an SSP replace them unseen.
    """
    totals = given | (set(CO2_SERIES) if given & {TOTAL_CO2, "co2_fossil"} else set())
    sectors = []
    for written, series in others.items():
        species = species_with_part(series.name) if _bare(series.prefix) == _bare(prefix) else None
        if species is not None and species not in totals:
            remedy = "Add the total of all sectors under the name of the species alone, or remove the series."
            problem = f"'{written}' is not a known species, and no total of {species} is given"
            series.table.refuse(problem, remedy, series.rows[0])
        elif species is not None and "|" in written and not mentions_carbon(written):
            sectors.append(written)
    return sectors


_FOSSIL, _LAND_USE = "co2_fossil", "co2_land_use"


def as_parts(given: pd.DataFrame, past: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Replace total CO2 by its two parts where `given` has one as well, and say which part it lacked.

    A year without a total is then the sum of its parts, and a part that was given stays as it is. Only where
    all three are given and disagree does the total prevail, and fossil takes the difference.
    """
    if TOTAL_CO2 not in given or not {_FOSSIL, _LAND_USE} & set(given):
        return given, []
    known, other = (_LAND_USE, _FOSSIL) if _LAND_USE in given else (_FOSSIL, _LAND_USE)
    total = given[TOTAL_CO2].dropna()
    own_other = given.get(other, pd.Series(np.nan, given.index))
    known_values = given[known].fillna(total - own_other)
    points = known_values.dropna()
    if points.index[0] > past.index[-1]:
        points = pd.concat([past[known].iloc[-1:], points])
    other_values = (total - np.interp(total.index, points.index, points)).combine_first(own_other)
    parts = given.drop(columns=TOTAL_CO2).assign(**{known: known_values, other: other_values})
    return parts, [] if other in given else [other]
