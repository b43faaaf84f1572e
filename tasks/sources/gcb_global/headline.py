"""The workbook's own budget: its budget sheet, and its historical sheet for the years before."""

import math
import re
from dataclasses import dataclass

import pandas as pd

from model.budget.methods import has_method
from schemas.budget.global_budget import LARGEST_SIGMA_GTC, WORKBOOK_BUDGET
from schemas.errors import InputError
from tasks.files.odd_cells import MOST_ODD_CELLS, valid_tables
from tasks.files.oddities import collecting, every_cell_needed, optional_part
from tasks.sources.gcb_global.sheets import BUDGET, HISTORY, ByYear, Heading, YearSheet

FIRST_YEAR = 1959
# The column of a term's own sheet that repeats the budget sheet.
OWN_COLUMN = r"^gcb( adjusted)?$|global carbon budget$|^total$|^fossil(?!.*including)"

_COLUMNS = {
    "fossil": r"^fossil(?!.*including)",
    "land_use": r"^land.use change",
    "atmosphere": r"^atmospheric growth",
    "ocean": r"^ocean sink",
    "land": r"^land sink",
    "carbonation": r"^cement carbonation",
    "imbalance": r"^budget imbalance",
}
_FIRST_EDITION_WITH = {"imbalance": 2017, "carbonation": 2020}
_PRELIMINARY_NOTE = re.compile(
    r"(\d{4})[-\d, and]* (estimates|values for \S+ \(in red\)) are (preliminary|based on energy statistics)"
)
_UNCERTAINTY_NOTE = re.compile(r"(.*?)uncertainty\D*?(?:±|\+/-) ?(\d*\.?\d+) ?(gtc|%)")
_NOTED_AS = {
    "fossil": "fossil",
    "land_use": "land.use",
    "ocean": "ocean sink",
    "land": "(land|terrestrial) sink",
}
_LARGEST_UNIT_SLIP = 2.0


@dataclass(frozen=True)
class Headline:
    gtc: dict[str, ByYear]
    sigma_gtc: dict[str, ByYear]
    last_complete_year: int
    preliminary_from: dict[str, int]
    sound_terms: tuple[str, ...] = ()  # those whose own sheet fits the budget sheet

    def status(self, term: str, year: int) -> str:
        if year > self.last_complete_year:
            return "projected"
        return "preliminary" if year >= self.preliminary_from.get(term, math.inf) else "final"

    def frame(self) -> pd.DataFrame:
        rows = [
            (year, term, gtc, self.status(term, year), self.sigma_gtc.get(term, {}).get(year, math.nan))
            for term, values in self.gtc.items()
            for year, gtc in values.items()
        ]
        return pd.DataFrame(rows, columns=["year", "term", "gtc", "status", "sigma_gtc"])


def read_headline(sheets: dict[str, YearSheet], edition: int) -> Headline:
    """Only a fault of the budget sheet is an error. Any other sheet with one is passed over."""
    with every_cell_needed():
        gtc, last_year = _read_budget_sheet(sheets[BUDGET], edition)
    sound_sheets = _agreeing_sheets(sheets, gtc, last_year, edition)
    sigma_gtc, preliminary_from = {}, {}
    for term, sheet in sound_sheets.items():
        with optional_part(sheet.grid.place) as oddities:
            stated = _stated_sigma(sheet, last_year)
            if len(oddities.cells) > MOST_ODD_CELLS:
                raise oddities.cells[0]
            sigma_gtc[term] = stated
        if years := [int(found[1]) for note in sheet.notes if (found := _PRELIMINARY_NOTE.match(note))]:
            preliminary_from[term] = min(years)
    sound_terms = tuple(sigma_gtc)
    if not has_method(edition):
        notes = [note for sheet in (sheets[BUDGET], *sound_sheets.values()) for note in sheet.notes]
        sigma_gtc |= {term: noted for term in _NOTED_AS if (noted := _noted_sigma(notes, term, gtc[term]))}
    if sheet_of_history := sheets.get(HISTORY):
        with optional_part(sheet_of_history.grid.place) as oddities, every_cell_needed():
            columns = term_columns(sheet_of_history).items()
            history = {term: _history(sheet_of_history, heading) for term, heading in columns if term in gtc}
            early = Headline(history, {}, last_year, {}).frame().assign(sigma_gtc=0.0)
            valid_tables({WORKBOOK_BUDGET: early}, oddities, sheet_of_history.grid.place)
            gtc = {term: values | history.get(term, {}) for term, values in gtc.items()}
    return Headline(gtc, sigma_gtc, last_year, preliminary_from, sound_terms)


def _noted_sigma(notes: list[str], term: str, gtc: ByYear) -> ByYear:
    """Each year's 1σ by the first note that gives the term one, as "(uncertainty of ±0.4 GtC/yr)"."""
    for found in filter(None, map(_UNCERTAINTY_NOTE.match, notes)):
        if re.search(_NOTED_AS[term], found[1]):
            size = float(found[2])
            return {year: abs(own) * size / 100 if found[3] == "%" else size for year, own in gtc.items()}
    return {}


def _stated_sigma(sheet: YearSheet, last_year: int) -> ByYear:
    heading = sheet.heading("sigma uncertainty")
    sigma_gtc = {} if heading is None else sheet.by_year(heading, FIRST_YEAR, last_year)
    for year, gtc in sigma_gtc.items():
        if not 0 <= gtc <= LARGEST_SIGMA_GTC:
            raise sheet.grid.error(f"an uncertainty of {gtc:g} GtC cannot be right", row=sheet.row_of[year])
    return sigma_gtc


def _agreeing_sheets(
    sheets: dict[str, YearSheet], gtc: dict[str, ByYear], last_year: int, edition: int
) -> dict[str, YearSheet]:
    """The terms' sheets that fit the budget sheet. If most do not, the budget sheet is the one at fault."""
    verdicts: dict[str, InputError | None] = {}
    for term in [term for term in gtc if term in sheets]:
        # Odd cells are named when the sheet itself is read, so the list made here is dropped.
        with optional_part(sheets[term].grid.place), collecting():
            verdicts[term] = _disagreement(sheets[term], gtc[term], last_year, edition)
    errors = [error for error in verdicts.values() if error is not None]
    if len(errors) > max(1, len(verdicts) / 2):
        raise errors[0]
    for error in errors:
        with optional_part(error.place):
            raise error
    return {term: sheets[term] for term, error in verdicts.items() if error is None}


def _read_budget_sheet(sheet: YearSheet, edition: int) -> tuple[dict[str, ByYear], int]:
    """Each term's values, and the last complete year."""
    columns = term_columns(sheet)
    for term in _COLUMNS:
        if term not in columns and edition >= _FIRST_EDITION_WITH.get(term, 0):
            raise sheet.grid.error(f"there is no column for the term {term}", row=sheet.header_row)
    gtc = {term: sheet.by_year(heading, FIRST_YEAR) for term, heading in columns.items()}
    unmarked = {year for values in gtc.values() for year in values} - set(sheet.starred)
    # An edition's own year is not over when it appears, whether or not the row is marked.
    last_year = max((year for year in unmarked if year < edition), default=FIRST_YEAR)
    for term, heading in columns.items():
        _require_years(sheet, heading, gtc[term], range(FIRST_YEAR, last_year + 1))
    if (latest := max(unmarked)) > edition:
        problem = f"it has values for {latest}, although the workbook is of the {edition} edition"
        raise sheet.grid.error(problem, "Remove the row, or get the publisher's file.", sheet.row_of[latest])
    # The publisher's projection is marked or fills its row. Part of a row is somebody's own addition.
    partial = {year for year in unmarked for term in gtc if term != "imbalance" and year not in gtc[term]}
    return {term: {y: v for y, v in gtc[term].items() if y not in partial} for term in gtc}, last_year


def term_columns(sheet: YearSheet) -> dict[str, Heading]:
    return {term: heading for term, pattern in _COLUMNS.items() if (heading := sheet.heading(pattern))}


def _require_years(sheet: YearSheet, heading: Heading, values: ByYear, years: range) -> None:
    remedy = "A budget needs every term in every year: restore it, or get the publisher's file again."
    for year in years:
        if year not in sheet.row_of:
            raise sheet.grid.error(f"there is no row for {year}", remedy)
        if year not in values:
            problem = f"'{heading.name}' has no value for {year}"
            raise sheet.grid.error(problem, remedy, sheet.row_of[year], heading.column)


def _history(sheet: YearSheet, heading: Heading) -> ByYear:
    values = sheet.by_year(heading, last=FIRST_YEAR - 1)
    _require_years(sheet, heading, values, range(min(values, default=FIRST_YEAR), FIRST_YEAR))
    return values


def _disagreement(sheet: YearSheet, budget: ByYear, last_year: int, edition: int) -> InputError | None:
    """Find a wrong unit on either sheet, or a budget sheet that lost its end, by a term's own sheet."""
    heading = sheet.heading(OWN_COLUMN)
    if heading is None:
        return None
    own = sheet.by_year(heading, FIRST_YEAR, edition - 1)
    if later := [year for year in own if year > last_year and year not in budget]:
        problem = f"it has a value for {later[0]}, but the budget sheet ends in {last_year}"
        return sheet.grid.error(problem, "Restore the budget sheet's last rows.", sheet.row_of[later[0]])
    here, there = (sum(abs(values[year]) for year in own if year in budget) for values in (own, budget))
    if here > _LARGEST_UNIT_SLIP * there or there > _LARGEST_UNIT_SLIP * here:
        problem = f"'{heading.name}' sums to {here:.4g} GtC, but to {there:.4g} GtC on the budget sheet"
        return sheet.grid.error(problem, "Check the unit that each sheet states.", column=heading.column)
    return None


def with_places(budget: pd.DataFrame, sheets: dict[str, YearSheet]) -> pd.DataFrame:
    """Add to the rows of `Headline.frame` the cell of each."""
    roles = [BUDGET if year >= FIRST_YEAR else HISTORY for year in budget["year"]]
    columns = {role: term_columns(sheets[role]) for role in set(roles)}
    rows = zip(roles, budget["term"], budget["year"], strict=True)
    return budget.assign(place=[sheets[role].place(columns[role][term], year) for role, term, year in rows])
