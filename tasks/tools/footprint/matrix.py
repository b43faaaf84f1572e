"""One labelled matrix of a pymrio folder: a row of regions, a row of sectors, then the rows of figures."""

import csv
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pyarrow import csv as arrow_csv

from schemas.errors import InputError
from tasks.files.document import Document
from tasks.files.grid import Grid
from tasks.files.text import as_text, label
from tasks.tools.findings import Findings, listed
from tasks.tools.tables import Table, find_tables, leading_blanks

Name = tuple[str, ...]

SUFFIXES = (".txt", ".tsv", ".csv", ".xlsx", ".xls", ".ods", ".parquet")
SAVE_AGAIN = "Save the table again with pymrio's save_all."
# Nobody edits a larger file in a spreadsheet, and a grid of its cells would not fit in memory.
LARGEST_EDITED_BYTES = 20_000_000
_BLOCK_BYTES = 20_000_000  # each block costs time for every column
_CELLS_EXAMINED = 100
_INCOMPLETE = "it lacks a row of regions, a row of sectors or rows of figures"


def key_of(name: Name) -> Name:
    return tuple(map(label, name))


def shown(name: Name) -> str:
    return " / ".join(name)


@dataclass(frozen=True)
class Matrix:
    path: Path
    rows: list[Name]
    columns: list[Name]
    values: NDArray[np.float64]  # NaN where a cell holds no figure
    # Where the values stand, in a file that is small enough to have been edited.
    table: Table | None = None
    first_column: int = 0

    def require_figures(self, rows: Sequence[int]) -> None:
        """Refuse the cells of these rows that hold no figure, and name what else the file holds."""
        is_bad, findings = ~np.isfinite(self.values)[rows], Findings(str(self.path))
        first_rows = np.flatnonzero(is_bad.any(axis=1))[:_CELLS_EXAMINED]
        cells = np.argwhere(is_bad[first_rows])[:_CELLS_EXAMINED].tolist()
        for at, column in cells:
            findings.refuse(self._fault(rows[first_rows[at]], column))
        findings.raise_faults(unexamined=int(is_bad.sum()) - len(cells))
        if self.table:
            self.table.findings.tell()

    def _fault(self, row: int, column: int) -> InputError:
        if self.table and (fault := self.table.fault(self.table.rows[row], self.first_column + column)):
            return fault
        place = f"{self.path}, row '{shown(self.rows[row])}', column '{shown(self.columns[column])}'"
        return InputError(place, "there is no figure", "Write 0 if there is no flow.")

    def positions(self, axis: str, wanted: list[Name], origin: Path) -> list[int]:
        """Where each of `wanted` is among the "row" or "column" names, which must be just those."""
        own = self.rows if axis == "row" else self.columns
        index, keys = {key_of(name): i for i, name in enumerate(own)}, dict.fromkeys(map(key_of, wanted))
        problems = []
        if missing := [f"'{shown(name)}'" for name in wanted if key_of(name) not in index]:
            problems.append(f"it has no {axis} {listed(missing)}, unlike the rows of {origin.name}")
        if extra := [f"'{shown(name)}'" for name in own if key_of(name) not in keys]:
            problems.append(f"its {axis} {listed(extra)} is not among the rows of {origin.name}")
        if problems:
            remedy = "Give every file the same regions, sectors and stressors."
            raise InputError(str(self.path), ", and ".join(problems), remedy)
        return [index[key] for key in keys]


def read_matrix(path: Path) -> Matrix:
    """Read a matrix of which every figure is needed."""
    matrix = read_with_gaps(path)
    matrix.require_figures(range(len(matrix.rows)))
    return matrix


def read_with_gaps(path: Path) -> Matrix:
    """Read a matrix without judging its cells, for a caller that needs only some rows."""
    if path.suffix.lower() == ".parquet" or path.stat().st_size > LARGEST_EDITED_BYTES:
        matrix = _read_as_pymrio_wrote(path)
    else:
        grid, *later = filled_grids(path)
        matrix = _read_grid(path, grid, findings := Findings(str(path)))
        for sheet in later:
            findings.pass_over_sheet(sheet)
    for axis, names in (("row", matrix.rows), ("column", matrix.columns)):
        counts = Counter(map(key_of, names)).items()
        if repeated := [f"{count} {axis}s are named '{shown(name)}'" for name, count in counts if count > 1]:
            raise InputError(str(path), listed(repeated), "Keep one of each.")
    return matrix


def filled_grids(path: Path) -> list[Grid]:
    document = Document.from_path(path)
    grids = [grid for grid in document.grids() if any(map(any, grid.rows))]
    if not grids:
        raise document.error("it is empty, or is not a table", SAVE_AGAIN)
    return grids


def _read_grid(path: Path, grid: Grid, findings: Findings) -> Matrix:
    right = next(c for c in reversed(range(len(grid.rows[0]))) if any(row[c] != "" for row in grid.rows))
    # Without the word "region", a title is known by not reaching as far to the right as the table does.
    found = find_tables(grid, _starts_with_region, findings) or find_tables(
        grid, lambda table: table.titles[right], findings
    )
    if not found or len(found[0].rows) < 2:
        raise grid.error(_INCOMPLETE, SAVE_AGAIN)
    regions = found[0]
    findings.pass_over_rows(grid, range(regions.header_row))
    # Merged cells stay as they are: a figure that held for all its cells would count twice.
    table = Table(grid, regions.rows[0], regions.rows[1:], findings)
    left = next(c for c in range(right + 1) if any(table.text(row, c) for row in table.rows))
    named = [column for column, title in enumerate(regions.titles) if title]
    # In a workbook, pandas writes the word "region" above the last column of labels.
    last_label = max(left, named[0]) if _starts_with_region(regions) else left
    first = next((column for column in named if column > last_label), right + 1)
    figures = range(first, right + 1)
    if not any(table.text(table.rows[0], column) for column in figures):
        del table.rows[0]  # the names of the label columns
    if not figures or not table.rows:
        raise grid.error(
            "it has no columns of figures under a row of regions", SAVE_AGAIN, regions.header_row
        )
    columns: list[Name] = []
    for column in figures:
        # pandas writes a region once, above its first sector or beside it.
        columns.append((regions.titles[column] or columns[-1][0], table.titles[column]))
        if "" in columns[-1]:
            table.refuse("the column lacks its region or its sector", "Name it or remove it.", None, column)
    findings.raise_faults()
    labels = table.labels(range(left, first), leading_blanks)
    for row in table.sound_rows(table.rows, range(left, first)):
        if not any(labels[row].values()):
            table.refuse("the row has figures but no name", "Name it or remove it.", row)
    findings.raise_faults()
    names = [tuple(own.values()) for own in labels.values()]
    return Matrix(path, names, columns, table.numbers(table.rows, figures), table, first)


def _starts_with_region(table: Table) -> bool:
    return label(next(filter(None, table.titles), "")) == "region"


def _read_as_pymrio_wrote(path: Path) -> Matrix:
    try:
        if path.suffix.lower() != ".parquet":
            return _read_large_text(path)
        frame = pd.read_parquet(path)
        if frame.columns.nlevels != 2 or frame.empty:
            raise ValueError(_INCOMPLETE)
        return Matrix(path, names_of(frame.index), names_of(frame.columns), frame.to_numpy(dtype=np.float64))
    except (ValueError, OSError, csv.Error) as error:
        raise InputError(str(path), f"it is not as pymrio writes it ({error})", SAVE_AGAIN) from None


def _read_large_text(path: Path) -> Matrix:
    with path.open(encoding="utf-8-sig", newline="") as stream:
        lines = csv.reader(stream, delimiter="\t")
        regions, sectors, third = (next(lines, []) for _ in range(3))
    first = next((i for i, cell in enumerate(regions) if i and cell), 0)
    if not first or len(sectors) != len(regions):
        raise ValueError(_INCOMPLETE)
    types = {f"f{i}": "string" if i < first else "float64" for i in range(len(regions))}
    # The third line may hold only the names of the label columns.
    reading = arrow_csv.ReadOptions(
        skip_rows=2 if any(third[first:]) else 3, column_names=list(types), block_size=_BLOCK_BYTES
    )
    parsing, converting = arrow_csv.ParseOptions(delimiter="\t"), arrow_csv.ConvertOptions(column_types=types)
    rows: list[Name] = []
    blocks = []
    for block in arrow_csv.open_csv(path, reading, parsing, converting):
        rows += zip(*(map(as_text, column.to_pylist()) for column in block.columns[:first]), strict=True)
        blocks.append(block.select(range(first, len(types))).to_tensor(null_to_nan=True).to_numpy())
    if not rows:
        raise ValueError(_INCOMPLETE)
    columns: list[Name] = list(zip(map(as_text, regions[first:]), map(as_text, sectors[first:]), strict=True))
    return Matrix(path, rows, columns, np.concatenate(blocks))


def names_of(index: pd.Index) -> list[Name]:
    return [tuple(map(as_text, name if isinstance(name, tuple) else (name,))) for name in index]
