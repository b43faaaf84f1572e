"""Reads a user's labelled table: finds its header, and gives its columns, labels and numbers."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from schemas.errors import InputError
from tasks.files.grid import HEADER_SEARCH_ROWS, Grid
from tasks.files.text import as_text, label
from tasks.files.workbook import unmerged
from tasks.tools.findings import Findings, filled_rows, quoted

Labels = dict[int, str]  # by column


@dataclass(frozen=True, eq=False)
class Table:
    """A header and the filled rows under it. What cannot be used goes to `findings`."""

    grid: Grid
    header_row: int
    rows: list[int]
    findings: Findings

    @cached_property
    def titles(self) -> list[str]:
        return [as_text(cell) for cell in self.grid.rows[self.header_row]]

    @cached_property
    def _keys(self) -> list[str]:
        return [_key(title) for title in self.titles]

    def text(self, row: int, column: int) -> str:
        return as_text(self.grid.rows[row][column])

    def has(self, headers: Iterable[str]) -> bool:
        return any(_key(header) in self._keys for header in headers)

    def columns(self, headers: Iterable[str]) -> list[int]:
        """The column of each of `headers` that the table has, in their order. One that has two is refused."""
        found = []
        for key in dict.fromkeys(map(_key, headers)):
            matches = [column for column, own in enumerate(self._keys) if own == key]
            if len(matches) > 1:
                problem = f"{len(matches)} columns are named '{self.titles[matches[0]]}'"
                self.refuse(problem, "Rename or remove all but one of them.", self.header_row)
            found += matches[:1]
        return found

    def labels(
        self, columns: Sequence[int], continued: Callable[[Labels, Labels], Iterable[int]] | None = None
    ) -> dict[int, Labels]:
        """The labels of each row. A blank stays blank, unless a merged cell covers it.

        `continued` takes a row's labels and those above it, and names the blanks that repeat the one above.
        """
        found, repeating, above = {}, [], dict.fromkeys(columns, "")
        for row in self.rows:
            written = {column: self.text(row, column) for column in columns}
            blanks = continued(written, above) if continued and "" in written.values() else ()
            found[row] = above = written | {column: written[column] or above[column] for column in blanks}
            if above != written and self._has_more_than(row, columns):
                repeating.append(row)
        self.findings.note_continued(self.grid, repeating)
        return found

    def _has_more_than(self, row: int, columns: Collection[int]) -> bool:
        return any(cell != "" and column not in columns for column, cell in enumerate(self.grid.rows[row]))

    def sound_rows(self, rows: Iterable[int], label_columns: Sequence[int]) -> list[int]:
        """Refuse rows that a stray separator has shifted, or whose label is a formula with no saved value."""
        if error := self.grid.uncomputed(self.header_row, range(len(self.titles))):
            self.findings.refuse(error)
        sound = []
        for row in rows:
            if error := self.grid.uncomputed(row, label_columns):
                self.findings.refuse(error)
            elif any(self.grid.rows[row][self.width :]):
                problem = (
                    f"{quoted([', '.join(filter(None, self.grid.rows[row]))])} has more cells than the header"
                )
                remedy = (
                    "Look for a decimal comma or a comma in a name, and put that cell in quotation marks."
                )
                self.refuse(problem, remedy, row)
            else:
                sound.append(row)
        return sound

    @cached_property
    def width(self) -> int:
        """Delimited text ends with its header. A sheet may have notes further to the right."""
        if self.grid.sheet_name is not None:
            return len(self.titles)
        return max(column for column, title in enumerate(self.titles) if title) + 1

    def numbers(self, rows: Sequence[int], columns: Sequence[int]) -> NDArray[np.float64]:
        """Convert a block of cells. One without a number is NaN, and `fault` tells bad from missing."""
        values = np.full((len(rows), len(columns)), np.nan)
        for at, column in enumerate(columns):
            try:
                values[:, at] = self.grid.numbers(rows, column)
            except InputError:
                values[:, at] = [
                    np.nan if self.fault(row, column) else self.grid.number(row, column) for row in rows
                ]
        return values

    def fault(self, row: int, column: int) -> InputError | None:
        """Why a cell is neither a number nor a missing one."""
        try:
            self.grid.number(row, column)
        except InputError as error:
            return error
        return None

    def other_columns(self, used: Collection[int]) -> list[int]:
        return [column for column in range(self.width) if column not in used]

    def refuse(self, problem: str, remedy: str, row: int | None, column: int | None = None) -> None:
        self.findings.refuse(self.grid.error(problem, remedy, row, column))


def find_tables(
    grid: Grid, is_header: Callable[[Table], object], findings: Findings, *, openers: Collection[str] = ()
) -> list[Table]:
    """The tables of a sheet. `is_header` judges a row, which it is given as a table without rows.

    Another table starts only at a row that has one of `openers`, or that starts as the first header does.
    """
    grid = unmerged(grid)
    candidates = (Table(grid, row, [], findings) for row in range(min(len(grid.rows), HEADER_SEARCH_ROWS)))
    first = next(filter(is_header, candidates), None)
    if first is None:
        return []
    tables = [first]
    corner = next(column for column, title in enumerate(first.titles) if title)
    for row in filled_rows(grid, range(first.header_row + 1, len(grid.rows))):
        cells, last = grid.rows[row], tables[-1]
        # The row right below a header may hold its units, which can look like titles.
        may_open = (
            openers
            and last.rows
            and (
                as_text(cells[corner]).casefold() == first.titles[corner].casefold()
                or not {cell.casefold() for cell in cells if type(cell) is str}.isdisjoint(openers)
            )
        )
        if may_open and is_header(table := Table(grid, row, [], findings)):
            tables.append(table)
        elif cells != grid.rows[last.header_row]:
            last.rows.append(row)
    return tables


def leading_blanks(written: Labels, _above: Labels) -> list[int]:
    """The blanks before a row's first label, which pandas leaves for labels that repeat those above."""
    first = min((column for column, text in written.items() if text), default=0)
    return [column for column in written if column < first]


def _key(title: str) -> str:
    return label(title).replace("_", " ")
