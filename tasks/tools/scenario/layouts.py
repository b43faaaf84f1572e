"""Finds the series in a user's table, whichever way round it is laid out."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tasks.files.grid import HEADER_SEARCH_ROWS, Grid
from tasks.files.text import MISSING_MARKS, label
from tasks.tools.findings import Findings
from tasks.tools.scenario.names import (
    is_mass_unit,
    species_named,
    species_with_part,
    split_prefix,
    split_unit,
    units_agree,
)
from tasks.tools.tables import Labels, Table, find_tables, leading_blanks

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
_MAY_REPEAT = ("region", "name", "sector")
_STARTS_ANOTHER_TABLE = {"variable", "species", "year", "years"}
_WORLD = ("", "world", "wld", "global", "glb", "glo", "earth", "owid_wrl")
_ALL_SECTORS = ("", "total", "all", "all sectors", "all sources", "all fuels", "total emissions")
# A blank in the other columns can mean "none", so it continues only where pandas would have left it.
_ALWAYS_CONTINUED = ("model", "scenario", "region")
_MID_YEAR = re.compile(r"\d{4}[.,]50*")
# A year, its middle as FaIR writes it, or a date in it as scmdata and spreadsheets do.
_YEAR = re.compile(
    r"[xy]?([12]\d{3})(?:[.,][05]0*)?"
    r"|(?:([12]\d{3})[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.]([12]\d{3}))(?:[ t]\d\d?:[\d:.+z]+)?"
)


class Layout(Enum):
    YEARS_ACROSS = auto()  # IAMC: a row for each series
    ONE_VALUE_A_ROW = auto()
    SPECIES_ACROSS = auto()  # a row for each year


class RowLabels(NamedTuple):
    model: str
    scenario: str
    region: str
    name: str
    sector: str
    unit: str


@dataclass(frozen=True, eq=False)
class Series:
    """Cells that share a scenario, a name and a unit, with each one's year, value and place in the table."""

    table: Table
    years: list[int]
    values: NDArray[np.float64]  # NaN where a cell holds no number
    rows: list[int]
    columns: list[int]
    model: str
    scenario: str
    region: str  # '' for the world
    name: str
    unit: str
    prefix: str  # what a database put before `name`


def series_of(grid: Grid, findings: Findings) -> list[Series]:
    """Find the series of a sheet. Faults and unused parts go to `findings`."""
    tables = find_tables(grid, _layout_of, findings, openers=_STARTS_ANOTHER_TABLE)
    if not tables:
        findings.pass_over_sheet(grid)
        return []
    readers = [_SeriesReader(table) for table in tables]
    found = [series for reader in readers for series in reader.series()]
    unread = {*range(tables[0].header_row), *(row for table in tables for row in table.rows)}
    unread -= {row for reader in readers for row in (reader.units_row, *reader.value_rows)}
    findings.pass_over_rows(grid, sorted(unread))
    return found


def _year_in(text: str) -> int | None:
    found = _YEAR.fullmatch(label(text))
    return int(found[1] or found[2] or found[3]) if found else None


def _headers(table: Table, role: str) -> tuple[str, ...]:
    """`Entity` is a gas in PRIMAP's files, and a country in those of Our World in Data."""
    if role not in ("name", "region") or not table.has(["entity"]):
        return _ROLES[role]
    column = table.grid.labels(table.header_row).index("entity")
    below = table.grid.rows[table.header_row + 1 : table.header_row + HEADER_SEARCH_ROWS]
    is_a_gas = any(species_named(str(cells[column])) for cells in below)
    return (*_ROLES[role], "entity") if is_a_gas == (role == "name") else _ROLES[role]


def _layout_of(table: Table) -> Layout | None:
    has_names, has_years = table.has(_headers(table, "name")), table.has(_ROLES["year"])
    if has_names and any(map(_year_in, table.titles)):
        return Layout.YEARS_ACROSS
    if has_names and has_years and table.has(_ROLES["value"]):
        return Layout.ONE_VALUE_A_ROW
    if has_years:
        names = [split_unit(split_prefix(label(title))[1])[0] for title in table.titles]
        is_plain = table.has(_PLAIN_YEAR_HEADERS)
        if any(species_named(name) or (is_plain and species_with_part(name)) for name in names):
            return Layout.SPECIES_ACROSS
    return None


class _SeriesReader:
    """Turns the rows under one header into series."""

    def __init__(self, table: Table) -> None:
        self.table, self.layout = table, _layout_of(table)
        self.roles = {role: self._columns_of(role) for role in _ROLES}
        self.label_columns = sorted(c for role, own in self.roles.items() if role != "value" for c in own)
        self.value_columns = self._value_columns()
        self.units_row = self._units_row()
        if self.units_row in table.rows:
            table.rows.remove(self.units_row)
        cells = table.grid.rows
        self.value_rows = [row for row in table.rows if any(cells[row][c] != "" for c in self.value_columns)]

    def series(self) -> Iterator[Series]:
        table, columns = self.table, self.value_columns
        rows = table.sound_rows(self.value_rows, self.label_columns)
        self._account_for_other_columns(rows)
        labels, values = table.labels(self.label_columns, self._continued), table.numbers(rows, columns)
        if self.layout is Layout.YEARS_ACROSS:
            years = self._years_across()
            for row, own in zip(rows, values, strict=True):
                with table.findings.collecting():
                    yield self._series(self._meaning(labels[row]), years, own, [row] * len(years), columns)
            return
        year_of = self._years_down({row: labels[row][self.roles["year"][0]] for row in rows})
        alike: dict[RowLabels, list[int]] = defaultdict(list)
        for at, row in enumerate(rows):
            if row in year_of:
                alike[self._meaning(labels[row])].append(at)
        for meaning, positions in alike.items():
            own_rows = [rows[at] for at in positions]
            years = [year_of[row] for row in own_rows]
            for column, own in zip(columns, values[positions].T, strict=True):
                with table.findings.collecting():
                    yield self._series(meaning, years, own, own_rows, [column] * len(years))

    def _columns_of(self, role: str) -> list[int]:
        is_across = {"year": Layout.YEARS_ACROSS, "name": Layout.SPECIES_ACROSS}.get(role) is self.layout
        if is_across or (role == "value" and self.layout is not Layout.ONE_VALUE_A_ROW):
            return []
        columns = self.table.columns(_headers(self.table, role))
        return sorted(columns) if role in _MAY_REPEAT else columns[:1]

    def _value_columns(self) -> list[int]:
        titles = enumerate(self.table.titles)
        if self.layout is Layout.SPECIES_ACROSS:
            return [column for column, title in titles if title and column not in self.label_columns]
        return self.roles["value"] or [column for column, title in titles if _year_in(title)]

    def _units_row(self) -> int | None:
        """The row of units: above the header as in the RCPs' files, or the first below it."""
        if self.layout is not Layout.SPECIES_ACROSS:
            return None
        table, year_column, above = self.table, self.roles["year"][0], self.table.header_row - 1
        if above >= 0 and label(table.text(above, year_column)).rstrip(":") in ("unit", "units"):
            return above
        if not table.rows or re.search(r"\d", table.text(table.rows[0], year_column)):
            return None
        texts = {c: text for c in self.value_columns if (text := table.text(table.rows[0], c))}
        numbers = [column for column, text in texts.items() if _is_number(text)]
        has_values = any(species_named(split_unit(table.titles[column])[0]) for column in numbers)
        return table.rows[0] if len(numbers) < len(texts) and not has_values else None

    def _continued(self, written: Labels, above: Labels) -> list[int]:
        continued, names = leading_blanks(written, above), self.roles["name"]
        for role in _ALWAYS_CONTINUED:
            if not any(written[column] for column in self.roles[role]):
                continued += self.roles[role]
        changed = [column for column, text in written.items() if text and text != above[column]]
        # A new label before a blank name starts something else, such as a row of totals.
        if names and not any(written[c] for c in names) and not any(c < names[0] for c in changed):
            continued += names
        if not set(names) & set(changed):
            continued += self.roles["unit"]
        return continued

    def _meaning(self, labels: Labels) -> RowLabels:
        def texts(role: str, *meaning_none: str) -> list[str]:
            written = (labels[column] for column in self.roles[role])
            return [t for t in written if t and not (meaning_none and label(t).rstrip(".") in meaning_none)]

        return RowLabels(
            model="".join(texts("model")),
            scenario="".join(texts("scenario")),
            region=", ".join(texts("region", *_WORLD)),
            name="|".join(texts("name")),
            sector="|".join(texts("sector", *_ALL_SECTORS)),
            unit="".join(texts("unit")),
        )

    def _years_across(self) -> list[int]:
        years = [_year_in(self.table.titles[column]) or 0 for column in self.value_columns]
        for at, (year, column) in enumerate(zip(years, self.value_columns, strict=True)):
            if year in years[:at]:
                problem = f"the year {year} has two columns"
                self.table.refuse(problem, "Keep one of them.", self.table.header_row, column)
        return years

    def _years_down(self, written: dict[int, str]) -> dict[int, int]:
        """The year of each row that has one."""
        texts, remedy = set(written.values()), "Give a year such as 2050, or remove the row."
        mid_years = set(filter(_MID_YEAR.fullmatch, texts))
        years = {
            text: year
            for text in (texts if mid_years == texts else texts - mid_years)
            if (year := int(text) if re.fullmatch("[0-9]{1,4}", text) else _year_in(text)) is not None
        }
        for row, text in written.items():
            if not text:
                self.table.refuse("the row has values but no year", remedy, row)
            elif text not in years:
                problem = f"the year must be a whole number, but is '{text}'"
                self.table.refuse(problem, remedy, row, self.roles["year"][0])
        return {row: years[text] for row, text in written.items() if text in years}

    def _series(
        self,
        labels: RowLabels,
        years: list[int],
        values: NDArray[np.float64],
        rows: list[int],
        columns: list[int],
    ) -> Series:
        table, row = self.table, rows[0]
        written = table.titles[columns[0]] if self.layout is Layout.SPECIES_ACROSS else labels.name
        if not written:
            raise table.grid.error("the row has values but no name", "Name its species, or remove it.", row)
        prefix, written = split_prefix(written)
        name, own_unit = split_unit(written)
        unit = "" if self.units_row is None else table.text(self.units_row, columns[0])
        unit = next((text for text in (unit, labels.unit) if label(text) not in MISSING_MARKS), "")
        if unit and not is_mass_unit(own_unit):
            name, own_unit = written, ""  # the brackets are part of the name, as in AFOLU [NGHGI]
        if unit and own_unit and not units_agree(name, unit, own_unit):
            raise table.grid.error(f"'{written}' also has the unit '{unit}'", "Keep the right one.", row)
        name = f"{name}|{labels.sector}" if labels.sector else name
        place = labels.model, labels.scenario, labels.region
        return Series(table, years, values, rows, columns, *place, name, own_unit or unit, prefix)

    def _account_for_other_columns(self, rows: list[int]) -> None:
        """Refuse a column whose numbers may be meant for the run, and name any other as unused."""
        table = self.table
        for column in table.other_columns({*self.label_columns, *self.value_columns}):
            title, has_numbers = table.titles[column], any(_is_number(table.text(r, column)) for r in rows)
            if has_numbers and self._may_be_a_mistyped_year(column):
                remedy = "Head it with a year such as 2050, or remove it."
                table.refuse(f"'{label(title)}' is not a year", remedy, table.header_row, column)
            elif has_numbers and not title and column > 0:  # pandas and R number the rows in the first
                remedy = "Name it or remove it."
                table.refuse("a column of numbers has no name", remedy, table.header_row, column)
            else:
                table.findings.pass_over_column(table.grid, table.header_row, rows, column)

    def _may_be_a_mistyped_year(self, column: int) -> bool:
        first, last = self.value_columns[0], self.value_columns[-1]
        if self.layout is not Layout.YEARS_ACROSS or not first - 1 <= column <= last + 1:
            return False
        return first < column < last or not re.fullmatch(r"\D*[^\W\d]{2}\D*", self.table.titles[column])


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(r"[-−+\d.,eE ]*\d", text))
