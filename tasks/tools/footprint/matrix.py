"""One labelled matrix of a pymrio folder: a row of regions, a row of sectors, then the rows of figures."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from schemas.errors import InputError
from tasks.files.document import Document
from tasks.files.grid import Grid
from tasks.files.text import as_text, label
from tasks.tools.findings import Findings

Name = tuple[str, ...]

SUFFIXES = (".txt", ".tsv", ".csv", ".xlsx", ".xls", ".ods", ".parquet")
SAVE_AGAIN = "Save the table again with pymrio's save_all."
# Nobody edits a larger file in a spreadsheet, and a grid of its cells would not fit in memory.
LARGEST_EDITED_BYTES = 20_000_000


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
    findings: Findings | None = field(default=None, compare=False)  # the rows and sheets that are not used
    # By row and column, the error of each cell that holds something other than a number.
    faults: dict[tuple[int, int], InputError] = field(default_factory=dict, compare=False)

    def require_figures(self, rows: Iterable[int]) -> None:
        """Refuse, all at once, the cells of these rows that hold no figure."""
        findings = Findings(str(self.path))
        for row in rows:
            bad = np.flatnonzero(~np.isfinite(self.values[row])).tolist()
            for column in bad:
                if (row, column) in self.faults:
                    findings.refuse(self.faults[row, column])
            if blank := [column for column in bad if (row, column) not in self.faults]:
                more = f" and {len(blank) - 1} more" if len(blank) > 1 else ""
                place = (
                    f"{self.path}, row '{shown(self.rows[row])}', column '{shown(self.columns[blank[0]])}'"
                )
                findings.refuse(
                    InputError(place + more, "there is no figure", "Write 0 if there is no flow.")
                )
        findings.raise_faults()

    def tell_unused(self) -> None:
        if self.findings:
            self.findings.tell()

    def positions(self, axis: str, wanted: list[Name], origin: Path) -> list[int]:
        """Where each of `wanted` is among the "row" or "column" names, which must be just those."""
        own = self.rows if axis == "row" else self.columns
        index, keys = {key_of(name): i for i, name in enumerate(own)}, dict.fromkeys(map(key_of, wanted))
        problems = []
        if missing := [f"'{shown(name)}'" for name in wanted if key_of(name) not in index]:
            problems.append(f"it has no {axis} {', '.join(missing)}, unlike the rows of {origin.name}")
        if extra := [f"'{shown(name)}'" for name in own if key_of(name) not in keys]:
            problems.append(f"its {axis} {', '.join(extra)} is not among the rows of {origin.name}")
        if problems:
            remedy = "Give every file the same regions, sectors and stressors."
            raise InputError(str(self.path), ", and ".join(problems), remedy)
        return [index[key] for key in keys]


def read_matrix(path: Path) -> Matrix:
    """Read a matrix of which every figure is needed."""
    matrix = read_with_gaps(path)
    matrix.require_figures(range(len(matrix.rows)))
    matrix.tell_unused()
    return matrix


def read_with_gaps(path: Path) -> Matrix:
    """Read a matrix without judging its cells, for a caller that needs only some rows."""
    if path.suffix.lower() == ".parquet" or path.stat().st_size > LARGEST_EDITED_BYTES:
        matrix = _read_as_pymrio_wrote(path)
    else:
        grid, *later = _filled_grids(path)
        findings = Findings(str(path))
        matrix = replace(_read_grid(path, grid, findings), findings=findings)
        for sheet in later:
            findings.pass_over_sheet(sheet)
    for axis, names in (("row", matrix.rows), ("column", matrix.columns)):
        counts = Counter(map(key_of, names)).items()
        if repeated := [f"{count} {axis}s are named '{shown(name)}'" for name, count in counts if count > 1]:
            raise InputError(str(path), ", and ".join(repeated), "Keep one of each.")
    return matrix


def first_grid(path: Path) -> Grid:
    return _filled_grids(path)[0]


def _filled_grids(path: Path) -> list[Grid]:
    document = Document.from_path(path)
    grids = [grid for grid in document.grids() if any(map(any, grid.rows))]
    if not grids:
        raise document.error("it is empty, or is not a table", SAVE_AGAIN)
    return grids


def _read_grid(path: Path, grid: Grid, findings: Findings) -> Matrix:
    used = {
        row: found
        for row, cells in enumerate(grid.rows)
        if (found := [i for i, c in enumerate(cells) if c != ""])
    }
    # A title does not reach as far to the right as the table does.
    right = max(columns[-1] for columns in used.values())
    named = (row for row, columns in used.items() if label(grid.rows[row][columns[0]]) == "region")
    region_row = next(named, next(row for row, columns in used.items() if columns[-1] == right))
    below = [row for row in used if row > region_row]
    if len(below) < 2:
        raise grid.error("it lacks a row of regions, a row of sectors or rows of figures", SAVE_AGAIN)
    sector_row, *body = below
    left = min(used[row][0] for row in body)
    # In a workbook, pandas writes the word "region" above the last column of labels.
    corner = used[region_row][0]
    last_label = max(left, corner) if label(grid.rows[region_row][corner]) == "region" else left
    first = next((column for column in used[region_row] if column > last_label), None)
    if first is None or len(body) == (used[body[0]][-1] < first):
        raise grid.error("it has no columns of figures under a row of regions", SAVE_AGAIN, region_row)
    if used[body[0]][-1] < first:
        del body[0]  # the names of the label columns
    findings.pass_over_rows(grid, range(region_row))
    columns: list[Name] = []
    for column in range(first, right + 1):
        # pandas writes a region once, above its first sector or beside it.
        region = as_text(grid.rows[region_row][column]) or columns[-1][0]
        columns.append((region, as_text(grid.rows[sector_row][column])))
        if "" in columns[-1]:
            raise grid.error(
                "the column lacks its region or its sector", "Name it or remove it.", column=column
            )
    values, faults = _figures(grid, body, range(first, right + 1))
    return Matrix(path, _row_names(grid, body, slice(left, first)), columns, values, faults=faults)


def _row_names(grid: Grid, body: list[int], labels: slice) -> list[Name]:
    """The labels of each row. Blank ones before the first that is written continue from the row above."""
    names: list[Name] = []
    findings = Findings(grid.file_name)
    for row in body:
        own = tuple(map(as_text, grid.rows[row][labels]))
        if not any(own):
            findings.refuse(grid.error("the row has figures but no name", "Name it or remove it.", row))
        blank = next((level for level, text in enumerate(own) if text), 0)
        names.append(names[-1][:blank] + own[blank:] if names else own)
    findings.raise_faults()
    return names


def _figures(
    grid: Grid, body: list[int], columns: range
) -> tuple[NDArray[np.float64], dict[tuple[int, int], InputError]]:
    values, faults = np.full((len(body), len(columns)), np.nan), {}
    for j, column in enumerate(columns):
        try:
            values[:, j] = grid.numbers(body, column)
        except InputError:
            for i, row in enumerate(body):
                try:
                    values[i, j] = grid.number(row, column)
                except InputError as error:
                    faults[i, j] = error
    return values, faults


def _read_as_pymrio_wrote(path: Path) -> Matrix:
    try:
        if path.suffix.lower() == ".parquet":
            frame = pd.read_parquet(path)
        else:
            with path.open(encoding="utf-8-sig") as stream:
                regions = stream.readline().split("\t")
            labels = list(range(next((i for i, cell in enumerate(regions) if i and cell), 1)))
            # Namibia is NA.
            frame = pd.read_csv(path, sep="\t", header=[0, 1], index_col=labels, keep_default_na=False)
            frame = frame.replace("", np.nan)
        if frame.columns.nlevels != 2 or frame.empty:
            raise ValueError("it lacks a row of regions, a row of sectors or rows of figures")
        return Matrix(path, names_of(frame.index), names_of(frame.columns), frame.to_numpy(dtype=np.float64))
    except (ValueError, OSError) as error:
        raise InputError(str(path), f"it is not as pymrio writes it ({error})", SAVE_AGAIN) from None


def names_of(index: pd.Index) -> list[Name]:
    return [tuple(map(as_text, name if isinstance(name, tuple) else (name,))) for name in index]
