"""Reads a user's own grouping of countries."""

import re
from pathlib import Path

from schemas.attribution import CARBONATION, EARLIER, LAND_USE, OCEAN, UNCLOSED
from schemas.national.accounts import AVIATION, SHIPPING, TRANSPORT, UNLISTED
from tasks.files.document import Document
from tasks.files.entities import kind_of
from tasks.files.text import label
from tasks.tools.findings import Findings, blaming_the_encoding, columns_found, quoted_rows, require_legible
from tasks.tools.listing import CODE_HEADERS, MEMBER_HEADERS, Listed, read_listing

_GROUP_HEADERS = ("group", "group_code", "region")
_RESERVED = (CARBONATION, EARLIER, LAND_USE, OCEAN, UNCLOSED, UNLISTED, AVIATION, SHIPPING, TRANSPORT)
_LOOKS_LIKE_A_CODE = re.compile(r"(OWID_)?[A-Z0-9]{2,3}")
_LAYOUT = (
    "Give a file with the header 'country,group' and one country name or ISO code on each line, or choose "
    "its columns with --country-column and --group-column."
)
_PUBLISHED = "In a published table, --country-column and --group-column leave such rows out."


def read_groups(
    path: Path | Document, *, country_column: str | None = None, group_column: str | None = None
) -> dict[str, str]:
    """The group, in upper case, of each country or bunker that the file lists.

    A file whose columns are chosen by name is taken for a published table: its rows without a group, and its
    codes that are no country, are listed and left out. In any other file they are faults.
    """
    document = path if isinstance(path, Document) else Document.from_path(path)
    with blaming_the_encoding(document):
        return _read_groups(document, country_column, group_column)


def _read_groups(document: Document, country_column: str | None, group_column: str | None) -> dict[str, str]:
    findings = Findings(document.name)
    members = (country_column,) if country_column else MEMBER_HEADERS
    groups = (group_column,) if group_column else _GROUP_HEADERS
    rows = read_listing(document, members, groups, findings, also=CODE_HEADERS)
    if rows is None:
        problem = f"no row holds the headers '{country_column or 'country'}' and '{group_column or 'group'}'"
        raise document.error(problem, columns_found(document.grids()) + _LAYOUT)
    if country_column or group_column:
        rows = _without_aggregates(rows, findings)
    group_of: dict[str, str] = {}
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
    for reason, names in (
        ("with no group", ungrouped),
        ("that are no country", no_country),
        ("with no code", unnamed),
    ):
        if names:
            findings.unused.append(f"the rows {reason} ({', '.join(map(repr, names))})")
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
