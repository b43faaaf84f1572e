"""Says in which cell a row of a source table was found.

A reader gives its frame a column `place`, of whole numbers from `places` or `cells`, which pass through any
reshaping. A negative one names one of several cells that the row is worked out from. A file without cells,
such as JSON, has text there instead.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from tasks.files.grid import Grid, Records
from tasks.files.text import parse_number

# Below 2**53 in all, so that a place stays exact in a column of floats.
_SHAPE = (2**11, 2**24, 2**18)  # grids, rows, columns
_GRIDS: ContextVar[dict[Grid, int] | None] = ContextVar("placed_grids", default=None)


@contextmanager
def placing() -> Iterator[dict[Grid, int]]:
    """Number the grids in which places are given while the block runs, for `spelled_out`."""
    grids: dict[Grid, int] = {}
    token = _GRIDS.set(grids)
    try:
        yield grids
    finally:
        _GRIDS.reset(token)


def cells(grid: Grid, rows: ArrayLike, columns: ArrayLike) -> NDArray[np.int64]:
    """The place of each cell. `rows` and `columns` are broadcast against each other."""
    grids = _GRIDS.get()
    number = 1 if grids is None else grids.setdefault(grid, len(grids) + 1)
    return (number * _SHAPE[1] + np.asarray(rows, np.int64)) * _SHAPE[2] + np.asarray(columns, np.int64)


def places(records: Records, header: str) -> NDArray[np.int64]:
    """The place of each value that `records.numbers(header)` gives."""
    return cells(records.grid, records.rows, records.column(header))


def first_of(grouped: Any) -> Any:
    """The place of each sum, from the places of its terms, grouped as they are."""
    return grouped.min() * (1 - 2 * (grouped.count() > 1))


def figures(
    records: Records, name: str, header: str, factor: ArrayLike = 1, /, **others: Any
) -> pd.DataFrame:
    """One row for each record: the `others`, its number under `header` as `name`, and that cell's place."""
    values = records.numbers(header) * np.asarray(factor)
    return pd.DataFrame({**others, name: values, "place": places(records, header)})


def stacked(
    records: Records, keys: pd.DataFrame, columns: Mapping[Any, int | str], name: str, value: str = "value"
) -> pd.DataFrame:
    """One row for each cell of `columns`, by number or header: its `keys`, `name`, `value` and place."""
    numbers = [records.column(column) if isinstance(column, str) else column for column in columns.values()]
    values = {
        label: records.grid.numbers(records.rows, at) for label, at in zip(columns, numbers, strict=True)
    }
    wide = pd.concat([keys.reset_index(drop=True), pd.DataFrame(values)], axis="columns")
    found = cells(records.grid, records.rows, np.array(numbers)[:, None])
    return wide.melt(list(keys), var_name=name, value_name=value).assign(place=found.ravel())


def spelled_out(place: pd.Series, grids: Mapping[Grid, int]) -> pd.DataFrame:
    """Turn places into `sheet`, `line`, `column_number`, `path`, `written` and `is_derived`."""
    has_cells = pd.api.types.is_numeric_dtype(place)
    signed = place.fillna(0).to_numpy(np.int64) if has_cells else np.zeros(len(place), np.int64)
    numbers, rows, columns = np.unravel_index(np.abs(signed), _SHAPE)
    lines, written = rows + 1, np.full(len(place), np.nan)
    for grid, number in grids.items():
        own = np.flatnonzero(numbers == number)
        found = [grid.rows[r][c] for r, c in zip(rows[own].tolist(), columns[own].tolist(), strict=True)]
        written[own] = _as_numbers(found, grid)
        if grid.lines:
            lines[own] = np.asarray(grid.lines)[rows[own]]
    return pd.DataFrame(
        {
            "sheet": pd.array([None, *(grid.sheet_name for grid in grids)], "str").take(numbers),
            "line": pd.arrays.IntegerArray(lines.astype(np.int32), numbers == 0),
            "column_number": pd.arrays.IntegerArray(columns.astype(np.int32) + 1, numbers == 0),
            "path": pd.array([None], "str").repeat(len(place)) if has_cells else place.array,
            "written": written,
            "is_derived": signed < 0,
        }
    )


def _as_numbers(found: Sequence[Any], grid: Grid) -> ArrayLike:
    def number(cell: Any, mark: str | None) -> float:
        try:
            return parse_number(cell.lstrip("~") if isinstance(cell, str) else cell, mark)
        except ValueError:  # the reader has named it already
            return np.nan

    try:
        if grid.usual_mark == ".":  # looking for the decimal mark is slow
            return np.fromiter(map(float, found), np.float64, len(found))
    except (TypeError, ValueError):
        pass
    return [number(cell, grid.mark) for cell in found]
