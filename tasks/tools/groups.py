"""Reads a user's list of which country belongs to which group or region, from every sheet."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from schemas.attribution import CARBONATION, EARLIER, LAND_USE, OCEAN, UNCLOSED
from schemas.errors import InputError
from schemas.national.accounts import AVIATION, SHIPPING, TRANSPORT, UNASSIGNED, UNLISTED
from tasks.files.document import Document
from tasks.files.entities import kind_of
from tasks.files.grid import Grid
from tasks.files.names import codes_by_number, known_code
from tasks.files.text import label
from tasks.tools.findings import (
    Findings,
    blaming_the_encoding,
    columns_found,
    listed,
    quoted_rows,
    require_legible,
)
from tasks.tools.tables import Table, find_tables

# The group of the countries that a user's file does not list.
REST = "REST"
# In order of preference, where a file has several.
_CODE_HEADERS = ("code", "iso3", "iso code", "country code", "iso")
_NAME_HEADERS = ("country", "name", "country name", "economy", "country or area")
MEMBER_HEADERS = (*_CODE_HEADERS, *_NAME_HEADERS, "m49 code", "m49", "iso numeric", "numeric")
_GROUP_HEADERS = ("group", "group_code", "region")
_NO_COUNTRIES = (UNLISTED, UNASSIGNED, AVIATION, SHIPPING, TRANSPORT)
_RESERVED = (CARBONATION, EARLIER, LAND_USE, OCEAN, UNCLOSED, *_NO_COUNTRIES)
_LOOKS_LIKE_A_CODE = re.compile(r"(OWID_)?[A-Z0-9]{2,3}")
_LAYOUT = (
    "Give a file with the header 'country,group' and one country name or ISO code on each line, or choose "
    "its columns with --country-column and --group-column."
)
_PUBLISHED = "In a published table, --country-column and --group-column leave such rows out."
_BLANK_GROUP = (
    "a blank is not read as the group above it. To keep them, write the group on every row, as a pivot "
    "table does with 'Repeat All Item Labels'"
)
_MOST_COUNTRIES = 300


@dataclass(frozen=True)
class Listed:
    """One row of a list."""

    grid: Grid
    row: int
    names: list[str]  # the filled cells that name its member, such as a code and a name
    group: str

    @property
    def name(self) -> str:
        return self.names[0] if self.names else ""

    def code(self) -> str | None:
        """The code that the row's names stand for. Two that disagree are an error."""
        codes = {code: name for name in self.names if (code := known_code(name))}
        # Beside a name, a number may be of any publisher's own list.
        numbers = [name.lstrip("'") for name in self.names]
        if numbers and all(re.fullmatch("[0-9]{1,3}", number) for number in numbers):
            codes = {code: name for name in numbers if (code := codes_by_number().get(int(name)))}
        if len(codes) > 1:
            named = " and ".join(f"'{name}'" for name in codes.values())
            raise self.error(f"{named} are different places", "Correct one of them.")
        return next(iter(codes), None)

    def error(self, problem: str, remedy: str) -> InputError:
        return self.grid.error(problem, remedy, self.row)


class OwnGroups(dict[str, str]):
    """The group of each code, in upper case, and in `names` each group as its user spelt it."""

    names: dict[str, str]


def read_listing(
    document: Document,
    member_headers: Sequence[str],
    group_headers: Sequence[str],
    findings: Findings,
    *,
    also: Sequence[str] = (),
) -> list[Listed] | None:
    """The rows of every table that has a header of each kind, or None if there is no such table.

    Columns headed as in `also` name the member too, but make no header.
    """
    member_headers = [header for header in member_headers if label(header) not in map(label, group_headers)]

    def is_header(table: Table) -> bool:
        return table.has(group_headers) and table.has(member_headers)

    openers, found = {label(header) for header in group_headers}, []
    for grid in document.grids():
        if tables := find_tables(grid, is_header, findings, openers=openers):
            findings.pass_over_rows(grid, range(tables[0].header_row))
        else:
            findings.pass_over_sheet(grid)
        found += [list(_rows(table, [*member_headers, *also], group_headers)) for table in tables]
    return [row for rows in found for row in rows] if found else None


def _rows(table: Table, member_headers: Sequence[str], group_headers: Sequence[str]) -> Iterator[Listed]:
    group, findings = table.columns(group_headers)[0], table.findings
    members = [column for column in table.columns(member_headers) if column != group]
    used = [*members, group]
    for column in table.other_columns(used):
        findings.pass_over_column(table.grid, table.header_row, table.rows, column)
    labels, others, ungrouped = table.labels(used), [], []
    # A pivot table names each group once, before its members. Its blanks cannot be told from "no group".
    may_be_a_pivot = all(group < column for column in members)
    for row in table.sound_rows(table.rows, used):
        names = [labels[row][column] for column in members if labels[row][column]]
        if names and not labels[row][group] and may_be_a_pivot:
            ungrouped.append(names[0])
        elif names or labels[row][group]:
            yield Listed(table.grid, row, names, labels[row][group])
        else:
            others.append(row)
    findings.pass_over_rows(table.grid, others)
    _leave_out(ungrouped, "with no group", findings, _BLANK_GROUP)


def _leave_out(names: list[str], reason: str, findings: Findings, remedy: str = "") -> None:
    if names:
        rows = f"the rows {reason} ({listed(map(repr, names), _MOST_COUNTRIES)})"
        findings.unused.append(f"{rows}, since {remedy}" if remedy else rows)


def read_groups(
    path: Path | Document, *, country_column: str | None = None, group_column: str | None = None
) -> OwnGroups:
    """The group, in upper case, of each country or bunker that the file lists.

    A file whose columns are chosen by name is taken for a published table: its rows without a group, and its
    codes that are no country, are listed and left out. In any other file they are faults.
    """
    document = path if isinstance(path, Document) else Document.from_path(path)
    with blaming_the_encoding(document):
        return _read_groups(document, country_column, group_column)


def _read_groups(document: Document, country_column: str | None, group_column: str | None) -> OwnGroups:
    findings = Findings(document.name)
    members = (country_column,) if country_column else MEMBER_HEADERS
    groups = (group_column,) if group_column else _GROUP_HEADERS
    rows = read_listing(document, members, groups, findings, also=_CODE_HEADERS)
    if rows is None:
        problem = f"no row holds the headers '{country_column or 'country'}' and '{group_column or 'group'}'"
        raise document.error(problem, columns_found(document.grids()) + _LAYOUT)
    if country_column or group_column:
        rows = _without_aggregates(rows, findings)
    group_of = OwnGroups()
    group_of.names = {label(row.group).upper(): row.group for row in reversed(rows)}
    for row in rows:
        with findings.collecting():
            code, group = _placed(row)
            if group_of.setdefault(code, group) != group:
                problem = f"'{row.name}' ({code}) is in both {group_of[code]} and {group}"
                raise row.error(problem, "Keep a country in one group, so that it counts once.")
    findings.raise_faults()
    if not group_of:
        raise document.error("it lists no country with a group", _LAYOUT)
    require_legible(document, (row.group for row in rows))
    findings.tell()
    return group_of


def _without_aggregates(rows: list[Listed], findings: Findings) -> list[Listed]:
    kept, ungrouped, no_country, unnamed = [], [], [], []
    for row in rows:
        with findings.collecting():
            if not row.group:
                ungrouped.append(row.name)
            elif not row.name:
                unnamed.append(quoted_rows(row.grid, [row.row]).strip("'"))
            elif _is_no_country(row):
                no_country.append(row.name)
            else:
                kept.append(row)
    _leave_out(ungrouped, "with no group", findings, _BLANK_GROUP)
    _leave_out(no_country, "that are no country", findings)
    _leave_out(unnamed, "with no code", findings)
    return kept


def _is_no_country(row: Listed) -> bool:
    """An unknown name with no code beside it does not count: it may be a misspelt country."""
    if code := row.code():
        return kind_of(code) not in ("country", "bunker")
    return any(map(_LOOKS_LIKE_A_CODE.fullmatch, row.names))


def _placed(row: Listed) -> tuple[str, str]:
    """A row's code and group."""
    group = label(row.group).upper()
    if not row.name:
        raise row.error(f"the group '{row.group}' has no country", "Fill in the cell, or remove the row.")
    if not group:
        raise row.error(f"'{row.name}' has no group", f"Give every row a group. {_PUBLISHED}")
    if group in _RESERVED:
        raise row.error(f"{group} names a row of its own", "Rename the group.")
    code = row.code()
    if code is None:
        remedy = "Give one country a row, by its whole name or its ISO code, as in the table entities."
        raise row.error(f"'{row.name}' is no known country", remedy)
    if kind_of(code) not in ("country", "bunker"):
        remedy = "List today's countries in its place: the emissions of former states are shared among them."
        raise row.error(f"'{row.name}' is not a country of today", remedy)
    return code, group
