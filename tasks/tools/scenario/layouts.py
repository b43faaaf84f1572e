"""Finds the series in a user's table, whichever way round it is laid out."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, NamedTuple

from tasks.files.grid import HEADER_SEARCH_ROWS, Grid
from tasks.files.text import MISSING_MARKS, as_text, label
from tasks.files.workbook import unmerged
from tasks.tools.findings import Findings, filled_rows
from tasks.tools.scenario.names import (
    is_mass_unit,
    species_named,
    species_with_part,
    split_prefix,
    split_unit,
    units_agree,
)

_PLAIN_YEAR_HEADERS = ("year", "years", "v years/gas >")
_ROLES = {
    "model": ("model",),
    "scenario": ("scenario", "scenario name"),
    "region": (
        *("region", "regions", "region name", "country", "countries", "country name", "country code"),
        *("country/region", "area", "area (iso3)", "location", "geography", "nation", "territory"),
        *("iso", "iso3", "iso code"),
    ),
    "name": ("variable", "variable name", "species", "specie", "gas"),
    "sector": ("sector", "subsector", "category", "fuel"),
    "unit": ("unit", "units"),
    "year": (*_PLAIN_YEAR_HEADERS, "time", "date", "period"),
    "value": ("value", "values"),
}
_ROLE_OF = {header: role for role, headers in _ROLES.items() for header in headers}
_MAY_REPEAT = ("region", "name", "sector")
_STARTS_ANOTHER_TABLE = {"variable", "species", "year", "years"}
# A year, its middle as FaIR writes it, or a date in it as scmdata and spreadsheets do.
_YEAR = re.compile(
    r"[xy]?([12]\d{3})(?:[.,][05]0*)?"
    r"|(?:([12]\d{3})[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.]([12]\d{3}))(?:[ t]\d\d?:[\d:.+z]+)?"
)


class Layout(Enum):
    YEARS_ACROSS = auto()  # IAMC: a row for each series
    ONE_VALUE_A_ROW = auto()
    SPECIES_ACROSS = auto()  # a row for each year


@dataclass(frozen=True)
class Header:
    row: int
    layout: Layout
    roles: dict[str, list[int]]  # the columns of each role that the table has
    years: dict[int, int]  # by column, in the layout that has years across

    @property
    def label_columns(self) -> list[int]:
        return sorted(column for role, columns in self.roles.items() if role != "value" for column in columns)


def year_in(cell: Any) -> int | None:
    found = _YEAR.fullmatch(label(cell))
    return int(found[1] or found[2] or found[3]) if found else None


def find_tables(grid: Grid) -> list[tuple[Header, list[int]]]:
    """Each header on the sheet with the filled rows below it. One table may stand under another."""
    searched = (_header_at(grid, row) for row in range(min(len(grid.rows), HEADER_SEARCH_ROWS)))
    first = next(filter(None, searched), None)
    if first is None:
        return []
    key_column = (first.roles.get("name") or first.roles["year"])[0]
    key = label(grid.rows[first.row][key_column])
    tables: list[tuple[Header, list[int]]] = [(first, [])]
    for row in filled_rows(grid, range(first.row + 1, len(grid.rows))):
        cells = grid.rows[row]
        texts = {cell.casefold() for cell in cells if type(cell) is str}
        is_likely = texts & _STARTS_ANOTHER_TABLE or (key in texts and label(cells[key_column]) == key)
        # The row right below a header may hold its units, which can look like species.
        if is_likely and tables[-1][1] and (header := _header_at(grid, row)):
            tables.append((header, []))
        else:
            tables[-1][1].append(row)
    return tables


def _header_at(grid: Grid, row: int) -> Header | None:
    labels = grid.labels(row)
    roles = _roles(grid, row, labels)
    years = {column: year for column, text in enumerate(labels) if (year := year_in(text))}
    if "name" in roles and years:
        return Header(row, Layout.YEARS_ACROSS, _without(roles, "year", "value"), years)
    if {"name", "year", "value"} <= set(roles):
        return Header(row, Layout.ONE_VALUE_A_ROW, roles, {})
    if "year" in roles:
        names = [split_unit(split_prefix(text)[1])[0] for text in labels]
        is_plain = labels[roles["year"][0]] in _PLAIN_YEAR_HEADERS
        if any(species_named(name) or (is_plain and species_with_part(name)) for name in names):
            return Header(row, Layout.SPECIES_ACROSS, _without(roles, "name", "value"), {})
    return None


def _roles(grid: Grid, row: int, labels: list[str]) -> dict[str, list[int]]:
    roles: dict[str, list[int]] = defaultdict(list)
    for column, text in enumerate(labels):
        role = _ROLE_OF.get(text.replace("_", " "))
        if text == "entity":  # a gas in PRIMAP's files, and a country in those of Our World in Data
            below = grid.rows[row + 1 : row + HEADER_SEARCH_ROWS]
            role = "name" if any(species_named(str(cells[column])) for cells in below) else "region"
        if role and (role in _MAY_REPEAT or role not in roles):
            roles[role].append(column)
    return dict(roles)


def _without(roles: dict[str, list[int]], *unwanted: str) -> dict[str, list[int]]:
    return {role: columns for role, columns in roles.items() if role not in unwanted}


WORLD = ("", "world", "wld", "global", "glb", "glo", "earth", "owid_wrl")
_ALL_SECTORS = ("", "total", "all", "all sectors", "all sources", "all fuels", "total emissions")
# A blank in the other columns can mean "none", so it continues only where pandas would have left it.
_ALWAYS_CONTINUED = ("model", "scenario", "region")


class Labels(NamedTuple):
    model: str
    scenario: str
    region: str
    name: str
    sector: str
    unit: str
    year: str
    is_continued: bool


def read_labels(grid: Grid, header: Header, rows: Sequence[int]) -> list[Labels]:
    columns, names = header.label_columns, header.roles.get("name", [])
    above = dict.fromkeys(columns, "")
    found = []
    for row in rows:
        written = {column: as_text(grid.rows[row][column]) for column in columns}
        filled = [column for column in columns if written[column]]
        continued = [column for column in columns if filled and column < filled[0]]
        for role in _ALWAYS_CONTINUED:
            if not any(written[column] for column in header.roles.get(role, [])):
                continued += header.roles.get(role, [])
        changed = [column for column in filled if written[column] != above[column]]
        # A new label before a blank name starts something else, such as a row of totals.
        if names and not set(names) & set(filled) and not any(column < names[0] for column in changed):
            continued += names
        if not set(names) & set(changed):
            continued += header.roles.get("unit", [])
        above = written | {column: written[column] or above[column] for column in continued}
        found.append(_labels(header, above, is_continued=above != written))
    return found


def _labels(header: Header, cells: dict[int, str], is_continued: bool) -> Labels:
    def texts(role: str, *meaning_none: str) -> list[str]:
        written = (cells[column] for column in header.roles.get(role, []))
        return [text for text in written if text and not (meaning_none and label(text) in meaning_none)]

    return Labels(
        model="".join(texts("model")),
        scenario="".join(texts("scenario")),
        region=", ".join(texts("region", *WORLD)),
        name="|".join(texts("name")),
        sector="|".join(texts("sector", *_ALL_SECTORS)),
        unit="".join(texts("unit")),
        year="".join(texts("year")),
        is_continued=is_continued,
    )


_MID_YEAR = re.compile(r"\d{4}[.,]50*")


@dataclass(frozen=True)
class Entry:
    """Cells of one row that share a name and a unit."""

    grid: Grid
    row: int
    columns: dict[int, int]  # by year
    model: str
    scenario: str
    region: str  # '' for the world
    name: str
    unit: str
    prefix: str = ""  # what a database put before `name`


def entries_of(grid: Grid, findings: Findings | None = None) -> list[Entry]:
    """Find the series of a sheet. Faults and unused parts go to `findings`; without it, faults are raised."""
    found, grid = findings or Findings(grid.file_name), unmerged(grid)
    tables = find_tables(grid)
    if not tables:
        found.pass_over_sheet(grid)
        return []
    readers = [_TableReader(grid, header, rows, found) for header, rows in tables]
    entries = [entry for reader in readers for entry in reader.entries()]
    read = {row for reader in readers for row in (reader.header.row, reader.units_row, *reader.value_rows)}
    found.pass_over_rows(grid, (row for row in range(len(grid.rows)) if row not in read))
    if findings is None:
        found.raise_faults()
    return entries


class _TableReader:
    """Turns the rows under one header into entries."""

    def __init__(self, grid: Grid, header: Header, rows: list[int], findings: Findings) -> None:
        self.grid, self.header, self.findings = grid, header, findings
        self.titles = [as_text(cell) for cell in grid.rows[header.row]]
        self.value_columns = self._value_columns()
        self.units_row = self._units_row(rows)
        self.rows = [row for row in rows if row != self.units_row]
        self.value_rows = [r for r in self.rows if any(grid.rows[r][c] != "" for c in self.value_columns)]

    def entries(self) -> Iterator[Entry]:
        if error := self.grid.uncomputed(self.header.row, range(len(self.titles))):
            self.findings.refuse(error)
        self._account_for_other_columns()
        every_label = dict(zip(self.rows, read_labels(self.grid, self.header, self.rows), strict=True))
        labels = {row: every_label[row] for row in self.value_rows}
        self.findings.note_continued(self.grid, [row for row in labels if labels[row].is_continued])
        across = self._columns_by_year()
        are_mid_years = all(_MID_YEAR.fullmatch(found.year) for found in labels.values())
        for row, found in labels.items():
            with self.findings.collecting():
                if error := self.grid.uncomputed(row, self.header.label_columns):
                    raise error
                if self.header.layout is Layout.YEARS_ACROSS:
                    yield self._entry(row, across, found, found.name)
                    continue
                year = self._year(row, found.year, are_mid_years)
                for column in self.value_columns:
                    name = self.titles[column] if self.header.layout is Layout.SPECIES_ACROSS else found.name
                    unit = "" if self.units_row is None else as_text(self.grid.rows[self.units_row][column])
                    yield self._entry(row, {year: column}, found, name, unit)

    def _value_columns(self) -> list[int]:
        if self.header.layout is Layout.SPECIES_ACROSS:
            return [c for c, title in enumerate(self.titles) if title and c not in self.header.label_columns]
        return list(self.header.years) or self.header.roles["value"]

    def _units_row(self, rows: list[int]) -> int | None:
        """The row of units: above the header as in the RCPs' files, or the first below it."""
        if self.header.layout is not Layout.SPECIES_ACROSS:
            return None
        year_column, above = self.header.roles["year"][0], self.header.row - 1
        if above >= 0 and label(self.grid.rows[above][year_column]).rstrip(":") in ("unit", "units"):
            return above
        below = [as_text(cell) for cell in self.grid.rows[rows[0]]] if rows else []
        if not below or re.search(r"\d", below[year_column]):
            return None
        texts = [below[column] for column in self.value_columns if below[column]]
        return rows[0] if texts and not all(map(_is_number, texts)) and not self._has_values(below) else None

    def _has_values(self, cells: list[str]) -> bool:
        species_columns = (c for c in self.value_columns if species_named(split_unit(self.titles[c])[0]))
        return any(_is_number(cells[column]) for column in species_columns)

    def _columns_by_year(self) -> dict[int, int]:
        columns: dict[int, int] = {}
        for column, year in self.header.years.items():
            if columns.setdefault(year, column) != column:
                self._refuse(f"the year {year} has two columns", "Keep one of them.", self.header.row, column)
        return columns

    def _year(self, row: int, written: str, are_mid_years: bool) -> int:
        column, remedy = self.header.roles["year"][0], "Give a year such as 2050, or remove the row."
        if not written:
            raise self.grid.error("the row has values but no year", remedy, row)
        year = year_in(written) or (int(written) if re.fullmatch("[0-9]{1,4}", written) else None)
        if year is None or (_MID_YEAR.fullmatch(written) and not are_mid_years):
            raise self.grid.error(f"the year must be a whole number, but is '{written}'", remedy, row, column)
        return year

    def _entry(
        self, row: int, columns: dict[int, int], labels: Labels, written: str, unit: str = ""
    ) -> Entry:
        if not written:
            raise self.grid.error("the row has values but no name", "Name its species, or remove it.", row)
        prefix, written = split_prefix(written)
        name, own_unit = split_unit(written)
        unit = next((text for text in (unit, labels.unit) if label(text) not in MISSING_MARKS), "")
        if unit and not is_mass_unit(own_unit):
            name, own_unit = written, ""  # the brackets are part of the name, as in AFOLU [NGHGI]
        if unit and own_unit and not units_agree(name, unit, own_unit):
            raise self.grid.error(f"'{written}' also has the unit '{unit}'", "Keep the right one.", row)
        name = f"{name}|{labels.sector}" if labels.sector else name
        place = labels.model, labels.scenario, labels.region
        return Entry(self.grid, row, columns, *place, name, own_unit or unit, prefix)

    def _account_for_other_columns(self) -> None:
        """Refuse a column whose numbers may be meant for the run, and name any other as unused."""
        known, last_named = {*self.header.label_columns, *self.value_columns}, _last_filled(self.titles)
        for column, title in enumerate(self.titles):
            if column in known:
                continue
            cells = {row: text for row in self.value_rows if (text := as_text(self.grid.rows[row][column]))}
            has_numbers = any(map(_is_number, cells.values()))
            if column > last_named and self.grid.sheet_name is None:
                remedy = (
                    "Look for a decimal comma or a comma in a name, and put that cell in quotation marks."
                )
                for row, text in cells.items():
                    self._refuse(f"the row has more cells than the header: '{text}'", remedy, row, column)
            elif has_numbers and self._may_be_a_mistyped_year(column):
                remedy = "Head it with a year such as 2050, or remove it."
                self._refuse(f"'{label(title)}' is not a year", remedy, self.header.row, column)
            elif has_numbers and not title and column > 0:  # pandas and R number the rows in the first
                self._refuse(
                    "a column of numbers has no name", "Name it or remove it.", self.header.row, column
                )
            else:
                self.findings.pass_over_column(self.grid, self.header.row, self.value_rows, column)

    def _may_be_a_mistyped_year(self, column: int) -> bool:
        years, title = list(self.header.years), self.titles[column]
        if not years or not years[0] - 1 <= column <= years[-1] + 1:
            return False
        return years[0] < column < years[-1] or not re.fullmatch(r"\D*[^\W\d]{2}\D*", title)

    def _refuse(self, problem: str, remedy: str, row: int, column: int) -> None:
        self.findings.refuse(self.grid.error(problem, remedy, row, column))


def _last_filled(texts: list[str]) -> int:
    return max(column for column, text in enumerate(texts) if text)


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(r"[-−+\d.,eE ]*\d", text))
