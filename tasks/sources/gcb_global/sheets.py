"""Finds what each sheet of the global workbook is for, and reads its notes, headers and years."""

import math
import re
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

from tasks.files.document import Document
from tasks.files.grid import HEADER_SEARCH_ROWS, Grid
from tasks.files.oddities import optional_part
from tasks.files.places import cells
from tasks.files.text import as_text, label, parse_number

_YEAR = re.compile(r"(1[7-9]\d\d|2[0-4]\d\d)(?:[.,]0+)? ?(\*?)")
_LONGEST_HEADING = 80
_NOTE_START = 100  # characters; the rest is citations
_UNIT_CELL = re.compile(r"[(\[]?([kmgpt]?[tg]) ?(c|co2)(/yr|/year| yr-1| per year)?[)\]]?")
_UNIT_NOTE = re.compile(r"all values in (\w+ tonnes of (?:carbon dioxide|carbon|co2))")
_GTC_PER_UNIT = {
    "gtc": 1.0,
    "pgc": 1.0,
    "billion tonnes of carbon": 1.0,
    "mtc": 1e-3,
    "tgc": 1e-3,
    "million tonnes of carbon": 1e-3,
}

ByYear = dict[int, float]


@dataclass(frozen=True)
class Heading:
    column: int
    name: str  # as typed
    group: str  # the label that spans it from the row above
    detail: str  # the label in the row below, where a name spans several columns

    @cached_property
    def label(self) -> str:
        return label(self.name).replace(".", " ").replace("_", " ")


def find_year_header(grid: Grid) -> tuple[int, int] | None:
    """The row and column of the cell `Year`."""
    for row, line in enumerate(grid.rows[:HEADER_SEARCH_ROWS]):
        for column, cell in enumerate(line):
            if type(cell) is str and len(cell) == len("year") and cell.casefold() == "year":
                return row, column
    return None


class YearSheet:
    def __init__(self, grid: Grid) -> None:
        header = find_year_header(grid)
        if header is None:
            raise grid.error("no header row has a cell 'Year'")
        self.grid = grid
        self.header_row, self.year_column = header
        self.row_of: dict[int, int] = {}
        self.starred: dict[int, int] = {}  # the rows of the years that are marked as projected
        self.undated_rows: list[int] = []
        for row in range(self.header_row + 1, len(grid.rows)):
            self._note_row(row)
        if not self.row_of:
            raise grid.error("there are no years under the header", row=self.header_row)

    def _note_row(self, row: int) -> None:
        dated = _YEAR.fullmatch(as_text(self.grid.rows[row][self.year_column]))
        if dated is None:
            if self.row_of:
                self.undated_rows.append(row)
            return
        year = int(dated[1])
        if year in self.row_of:
            raise self.grid.error(f"the year {year} is there twice", "Keep one of the rows.", row)
        self.row_of[year] = row
        if dated[2]:
            self.starred[year] = row

    @cached_property
    def notes(self) -> list[str]:
        """The start of each text above the header, as a label."""
        above = chain.from_iterable(self.grid.rows[: self.header_row])
        return [label(as_text(cell)[:_NOTE_START]) for cell in above if cell != ""]

    @cached_property
    def headings(self) -> list[Heading]:
        above = self._nearest_filled(range(self.header_row - 1, -1, -1))
        below = self._nearest_filled(range(self.header_row + 1, min(self.row_of.values())))
        headings, name, group = [], "", ""
        for column, cell in enumerate(self.grid.rows[self.header_row]):
            group = label(above[column]) if 0 < len(above[column]) <= _LONGEST_HEADING else group
            name = " ".join(as_text(cell).split()) or (name if below[column] else "")
            if name and column != self.year_column:
                headings.append(Heading(column, name, group, label(below[column])))
        return headings

    def _nearest_filled(self, rows: range) -> list[str]:
        filled = (texts for row in rows if any(texts := [as_text(cell) for cell in self.grid.rows[row]]))
        return next(filled, [""] * len(self.grid.rows[0]))

    def heading(self, pattern: str) -> Heading | None:
        """The one column whose label matches, or of those that a name spans, its net flux."""
        found = [h for h in self.headings if re.search(pattern, h.label) and h.detail in ("", "net")]
        if len(found) > 1:
            problem = f"the columns '{found[0].name}' and '{found[1].name}' seem to hold the same thing"
            raise self.grid.error(problem, "Keep one of them.", self.header_row, found[1].column)
        return found[0] if found else None

    @cached_property
    def gtc_per_unit(self) -> float:
        """From the unit cell, or where there is none from the note on units."""
        in_cells = [found[1] + found[2] for note in self.notes if (found := _UNIT_CELL.fullmatch(note))]
        in_notes = [found[1] for note in self.notes if (found := _UNIT_NOTE.match(note))]
        unit = next(iter(in_cells + in_notes), None)
        if unit not in _GTC_PER_UNIT:
            problem = "it does not state its unit" if unit is None else f"its unit, '{unit}', is not known"
            raise self.grid.error(
                problem, "Give the values in GtC/yr or MtC/yr, and say which above the header."
            )
        return _GTC_PER_UNIT[unit]

    def by_year(self, heading: Heading, first: int = 0, last: float = math.inf) -> ByYear:
        """The column's values in those years, in GtC. An empty cell has no entry."""
        rows = {year: row for year, row in self.row_of.items() if first <= year <= last}
        gtc = {year: self.number(row, heading.column) * self.gtc_per_unit for year, row in rows.items()}
        return {year: value for year, value in gtc.items() if not math.isnan(value)}

    def place(self, heading: Heading, year: int) -> int:
        return int(cells(self.grid, self.row_of[year], heading.column))

    def holds_number(self, row: int, heading: Heading) -> bool:
        try:
            cell = self.grid.rows[row][heading.column]
            return cell != "" and not math.isnan(parse_number(cell, self.grid.mark))
        except ValueError:
            return False

    def number(self, row: int, column: int) -> float:
        cell = self.grid.rows[row][column]
        if type(cell) in (float, int) or cell == "":  # these need no look at the sheet for its decimal mark
            return parse_number(cell, None)
        if isinstance(cell, str) and cell.startswith("~") and row in self.starred.values():
            with suppress(ValueError):  # then it is an odd cell like any other
                return parse_number(cell[1:], None)  # a projection, as in "~9.3"
        return self.grid.number(row, column)


BUDGET, HISTORY = "budget", "history"
# How a sheet's name, or else its first line, starts. The others are named by the term that they detail.
_TITLES = {
    HISTORY: r"historical",
    BUDGET: r"global carbon budget",
    "fossil": r"fossil.* by (fuel|category)",
    "land_use": r"land.use change",
    "atmosphere": r"atmospheric growth|growth in atmospheric",
    "ocean": r"ocean (co2 )?sink",
    "land": r"(terrestrial|land) (co2 )?sink",
    "carbonation": r"cement carbonation",
}
# Sheets that are never needed, of which the 2014 edition's national ones are large.
_OTHER_NAMES = re.compile(r"summary|territorial|consumption|transfers|countr|regions")
_EDITION = re.compile(r"global carbon budget (20\d\d)")
_TITLE_ROWS = 12


def is_global_workbook(document: Document) -> bool:
    if document.kind != "workbook":
        return False
    is_likely = any(_role(name) in (BUDGET, HISTORY) for name in document.sheet_names)
    if not is_likely and not document.mentions("global carbon budget", "previous updates"):
        return False
    names = sorted(_candidates(document), key=lambda name: _role(name) != BUDGET)
    return any(_has_budget_header(document.sheet(name)) for name in names)


def edition_of(document: Document) -> int:
    for name in sorted(document.sheet_names, key=lambda name: label(name) != "summary"):
        # The title, or in 2023 only the citation, names it. Earlier editions are cited below.
        if years := _EDITION.findall(" ".join(_first_lines(document.sheet(name)))):
            return max(map(int, years))
    raise document.error(
        "no sheet says which edition of the Global Carbon Budget this is",
        "Give the whole workbook, with its Summary sheet.",
    )


def find_sheets(document: Document) -> dict[str, YearSheet]:
    """The budget sheet and those of the others that can be read, by role. The rest are passed over."""
    sheets: dict[str, YearSheet] = {}
    # Of two sheets with one role, that with the plainer name is the publisher's usual one.
    for name in sorted(_candidates(document), key=lambda name: (_role(name) is None, len(name))):
        is_budget = _role(name) == BUDGET and BUDGET not in sheets
        with nullcontext() if is_budget else optional_part(document.place_of(name)):
            grid = document.sheet(name)
            role = _role(name) or _role_by_content(grid)
            if role in sheets:
                raise grid.error(
                    f"it repeats the sheet '{sheets[role].grid.sheet_name}'", "Keep one of them."
                )
            if role is not None:
                sheets[role] = YearSheet(grid)
            elif find_year_header(grid):
                raise grid.error("it holds no term that carbonledger knows")
    if BUDGET not in sheets:
        raise document.error("it has no sheet 'Global Carbon Budget'")
    return sheets


def _candidates(document: Document) -> list[str]:
    return [name for name in document.sheet_names if not _OTHER_NAMES.search(label(name))]


def _role(title: str) -> str | None:
    title = label(title).replace("_", " ")
    return next((role for role, pattern in _TITLES.items() if re.match(pattern, title)), None)


def _role_by_content(grid: Grid) -> str | None:
    if find_year_header(grid) is None:
        return None
    # Before 2023 the budget sheet has no title.
    return _role(next(iter(_first_lines(grid)), "")) or (BUDGET if _has_budget_header(grid) else None)


def _first_lines(grid: Grid) -> list[str]:
    return [label(cell) for line in grid.rows[:_TITLE_ROWS] for cell in line if cell and type(cell) is str]


def _has_budget_header(grid: Grid) -> bool:
    header = find_year_header(grid)
    labels = " ".join(grid.labels(header[0])) if header else ""
    return bool(re.search("atmospheric.growth", labels) and re.search("ocean.sink", labels))
