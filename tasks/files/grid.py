"""A sheet or a delimited file as rows of cells, in which headers are found by their content."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice
from operator import itemgetter
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from schemas.errors import InputError
from tasks.files.oddities import every_cell_needed, pass_over_cell
from tasks.files.text import as_text, decimal_mark, label, parse_number

Meaning = TypeVar("Meaning")

HEADER_SEARCH_ROWS = 200
NEW_LAYOUT_REMEDY = "Get the publisher's file again; if its layout has changed, carbonledger needs an update."
_FILLED_CELLS_SAMPLED = 20_000
# Stands in a cell for what it says. Messages that quote the cell then name the cause and the remedy.
NO_SAVED_VALUE = "a formula with no saved value (open and save the workbook)"


@dataclass(frozen=True, eq=False)
class Grid:
    """The cells of one sheet, in equally long rows from row 0. Text is trimmed, and an empty cell is ''."""

    file_name: str
    sheet_name: str | None
    rows: Sequence[Sequence[Any]]
    # The decimal mark to assume when no cell proves one. None where either is likely, as beside semicolons.
    usual_mark: str | None = "."
    # The row in which the file seems to break off. No number is read from it.
    cut_row: int | None = None
    # The line on which each row ends, from 1. Empty unless a quoted cell runs over several lines.
    lines: Sequence[int] = field(default=(), kw_only=True)

    @cached_property
    def mark(self) -> str | None:
        cells = (c for c in chain.from_iterable(self.rows) if isinstance(c, str) and ("." in c or "," in c))
        sample = list(islice(cells, _FILLED_CELLS_SAMPLED))
        # Only a cell with a comma can speak against the point, and judging every cell is slow.
        if self.usual_mark == "." and decimal_mark(cell for cell in sample if "," in cell) != ",":
            return "."
        return decimal_mark(sample) or self.usual_mark

    def error(
        self, problem: str, remedy: str = NEW_LAYOUT_REMEDY, row: int | None = None, column: int | None = None
    ) -> InputError:
        """An error that names the file, the sheet and the place, counted from 1 as a user sees it."""
        place = [self.file_name]
        if self.sheet_name is not None:
            place.append(f"sheet '{self.sheet_name}'")
        if row is not None:
            place.append(f"row {row + 1}")
        if column is not None:
            place.append(f"column {column + 1}")
        return InputError(", ".join(place), problem, remedy)

    @property
    def place(self) -> str:
        return self.error("").place

    def labels(self, row: int) -> list[str]:
        return [label(cell) for cell in self.rows[row]]

    def number(self, row: int, column: int) -> float:
        """Read one cell as a number. A missing value is NaN, and anything else is an odd cell."""
        self._require_whole([row])
        try:
            return parse_number(self.rows[row][column], self.mark)
        except ValueError as error:
            remedy = "Write it as a plain number such as 1234.5, or leave it empty if it is missing."
            uncomputed = self.uncomputed(row, [column])
            pass_over_cell(uncomputed or self.error(str(error), remedy, row, column))
            return np.nan

    def uncomputed(self, row: int, columns: Iterable[int]) -> InputError | None:
        """The error for the first of these cells that is a formula with no saved value."""
        column = next((column for column in columns if self.rows[row][column] == NO_SAVED_VALUE), None)
        remedy = "Open the workbook in a spreadsheet and save it, so that its formulas are computed."
        return None if column is None else self.error("the formula has no saved value", remedy, row, column)

    def numbers(self, rows: Sequence[int], column: int) -> NDArray[np.float64]:
        self._require_whole(rows)
        if self.mark == ".":
            values = _plain_floats(list(map(itemgetter(column), map(self.rows.__getitem__, rows))))
            if values is not None:
                return values
        return np.array([self.number(row, column) for row in rows], dtype=np.float64)

    def _require_whole(self, rows: Sequence[int]) -> None:
        if self.cut_row is not None and self.cut_row in rows:
            problem = "the last line is cut short: it has fewer cells or digits than those above it"
            remedy = "Download the file again. If the line is whole, end it with a line break."
            raise self.error(problem, remedy, self.cut_row)

    def find_header(self, *names: str) -> "Records | None":
        """The records under the first row that holds every one of `names`, compared as labels."""
        wanted = {label(name) for name in names}
        for row in range(min(len(self.rows), HEADER_SEARCH_ROWS)):
            if wanted <= set(self.labels(row)):
                return Records(self, row)
        return None


def _plain_floats(cells: list[Any]) -> NDArray[np.float64] | None:
    """Convert a column at once, if it holds only plain numbers and empty cells."""
    # float() would take True and "1_000".
    try:
        if "_" in "".join(cells):
            return None
    except TypeError:
        if any(type(cell) is bool or (type(cell) is str and "_" in cell) for cell in cells):
            return None
    if "" in cells:
        cells = [np.nan if cell == "" else cell for cell in cells]
    try:
        values = np.fromiter(map(float, cells), np.float64, len(cells))
    except (TypeError, ValueError):
        return None
    return None if np.isinf(values).any() else values


@dataclass(frozen=True, eq=False)
class Records:
    """The rows below a header, read a column at a time. Empty rows and repeated headers are skipped."""

    grid: Grid
    header_row: int
    only_rows: Sequence[int] | None = None

    @cached_property
    def header(self) -> list[str]:
        return self.grid.labels(self.header_row)

    @cached_property
    def rows(self) -> Sequence[int]:
        if self.only_rows is not None:
            return self.only_rows
        cells, header = self.grid.rows, self.grid.rows[self.header_row]
        below = range(self.header_row + 1, len(cells))
        rows = [row for row in below if cells[row].count("") < len(header) and cells[row] != header]
        self._require_no_overflow(rows)
        return rows

    def _require_no_overflow(self, rows: Sequence[int]) -> None:
        """Refuse a row of delimited text that is longer than the header: a stray separator shifted it."""
        width = max((column + 1 for column, name in enumerate(self.header) if name), default=0)
        if self.grid.sheet_name is None and width < len(self.header):
            for row in rows:
                if any(self.grid.rows[row][width:]):
                    remedy = (
                        "Look for a decimal comma or a comma in a name, and put that cell in quotation marks."
                    )
                    raise self.grid.error("this row has more cells than the header", remedy, row, width)

    def where(self, keep: Sequence[bool] | NDArray[np.bool_]) -> "Records":
        return Records(
            self.grid, self.header_row, [r for r, kept in zip(self.rows, keep, strict=True) if kept]
        )

    def has(self, name: str) -> bool:
        return label(name) in self.header

    def column(self, name: str) -> int:
        count = self.header.count(label(name))
        if count == 0:
            raise self.grid.error(f"there is no column '{name}'", row=self.header_row)
        if count > 1:
            raise self.grid.error(f"{count} columns are named '{name}'", "Keep one of them.", self.header_row)
        return self.header.index(label(name))

    def columns_by(self, meaning_of: Callable[[str], Meaning | None]) -> dict[Meaning, int]:
        """The column of each meaning that a header has. Two columns of one meaning refuse the file."""
        found: dict[Meaning, int] = {}
        for column, meaning in enumerate(map(meaning_of, self.header)):
            if meaning is not None and found.setdefault(meaning, column) != column:
                first, second = (self.grid.rows[self.header_row][at] for at in (found[meaning], column))
                problem = f"the columns '{as_text(first)}' and '{as_text(second)}' could be the same figure"
                raise self.grid.error(problem, "Keep one of them.", self.header_row, column)
        return found

    def texts(self, name: str) -> list[str]:
        column, cells = self.column(name), self.grid.rows
        return [c if type(c := cells[row][column]) is str else as_text(c) for row in self.rows]

    def labels(self, name: str) -> list[str]:
        texts = self.texts(name)
        folded = {text: label(text) for text in set(texts)}
        return [folded[text] for text in texts]

    def meanings(self, name: str, known: Mapping[str, Meaning], what: str) -> list[Meaning]:
        """What `known` gives for each label in the column. Another label refuses the file."""
        labels = self.labels(name)
        problem = f"the {what} '{{}}' is not known (expected: {', '.join(known)})"
        self.refuse_any([text not in known for text in labels], problem, name=name)
        return [known[text] for text in labels]

    def refuse_any(
        self, is_wrong: ArrayLike, problem: str, remedy: str = NEW_LAYOUT_REMEDY, *, name: str | None = None
    ) -> None:
        """Refuse the file at the first wrong row. `{}` in `problem` quotes its cell of the column `name`."""
        if (wrong := np.flatnonzero(is_wrong)).size:
            problem = problem.replace("{}", self.labels(name)[wrong[0]]) if name else problem
            raise self.grid.error(problem, remedy, self.rows[wrong[0]], self.column(name) if name else None)

    def filled(self) -> "Records":
        if not self.rows:
            raise self.grid.error("it has a header but no values", "Download it again.")
        return self

    def numbers(self, name: str) -> NDArray[np.float64]:
        return self.grid.numbers(self.rows, self.column(name))

    def integers(self, name: str) -> NDArray[np.int64]:
        with every_cell_needed():
            values = self.numbers(name)
        is_broken = (values != np.round(values)) | (np.abs(values) > 2**53)
        problem = f"'{name}' must be a whole number, but is '{{}}'"
        self.refuse_any(is_broken, problem, "Correct the cell or remove the row.", name=name)
        return values.astype(np.int64)
