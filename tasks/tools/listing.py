"""Reads a user's list of which country belongs to which group or region, from every sheet."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from schemas.errors import InputError
from tasks.files.document import Document
from tasks.files.grid import HEADER_SEARCH_ROWS, Grid
from tasks.files.names import codes_by_number, known_code
from tasks.files.text import as_text, label
from tasks.files.workbook import unmerged
from tasks.tools.findings import Findings, filled_rows

# In order of preference, where a file has several.
CODE_HEADERS = ("code", "iso3", "iso_code", "iso code", "country code", "iso")
MEMBER_HEADERS = (
    *CODE_HEADERS,
    "country",
    "name",
    "country name",
    "economy",
    "country or area",
    "m49 code",
    "m49",
    "iso numeric",
    "numeric",
)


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


def read_listing(
    document: Document,
    member_headers: Sequence[str],
    group_headers: Sequence[str],
    findings: Findings,
    *,
    also: Sequence[str] = (),
) -> list[Listed] | None:
    """The rows of every sheet that has a header of each kind, or None if no sheet has.

    Columns headed as in `also` name the member too, but make no header.
    """
    tables = []
    for grid in map(unmerged, document.grids()):
        for row in range(min(len(grid.rows), HEADER_SEARCH_ROWS)):
            labels = grid.labels(row)
            groups = _columns(labels, group_headers)[:1]
            if groups and set(_columns(labels, member_headers)) - set(groups):
                members = [c for c in _columns(labels, [*member_headers, *also]) if c not in groups]
                tables.append(list(_rows(grid, row, members, groups[0], findings)))
                break
        else:
            findings.pass_over_sheet(grid)
    return [listed for table in tables for listed in table] if tables else None


def _columns(labels: list[str], headers: Sequence[str]) -> list[int]:
    return [labels.index(header) for header in dict.fromkeys(map(label, headers)) if header in labels]


def _rows(
    grid: Grid, header_row: int, members: list[int], group: int, findings: Findings
) -> Iterator[Listed]:
    header = grid.labels(header_row)
    rows = [
        row for row in filled_rows(grid, range(header_row + 1, len(grid.rows))) if grid.labels(row) != header
    ]
    width = max(column for column, title in enumerate(header) if title) + 1
    findings.pass_over_rows(grid, range(header_row))
    for column in range(len(header)):
        if column not in (*members, group):
            findings.pass_over_column(grid, header_row, rows, column)
    # pandas and pivot tables write a group once, before its members. Anywhere else a blank means no group.
    written = [as_text(grid.rows[row][group]) for row in rows]
    repeats = any(this and this == last for last, this in pairwise(filter(None, written)))
    may_continue = group < min(members) and not repeats
    above, continued = "", []
    for row in rows:
        cells = [as_text(cell) for cell in grid.rows[row]]
        names = [cells[column] for column in members if cells[column]]
        if uncomputed := grid.uncomputed(row, [*members, group]):
            findings.refuse(uncomputed)
        elif grid.sheet_name is None and any(cells[width:]):
            problem = f"'{', '.join(filter(None, cells))}' has more cells than the header"
            findings.refuse(grid.error(problem, "Put a name that has a comma in quotation marks.", row))
        elif names and above and may_continue and not cells[group] and _is_blank(cells[:group]):
            continued.append(row)
            yield Listed(grid, row, names, above)
        elif names or cells[group]:
            above = cells[group]
            yield Listed(grid, row, names, above)
        else:
            findings.pass_over_rows(grid, [row])
    findings.note_continued(grid, continued)


def _is_blank(cells: Sequence[str]) -> bool:
    """Whether the cells hold no label. A row's number is none."""
    return all(not cell or cell.isdigit() for cell in cells)
