"""Validates the tables that were read from a file. A few impossible values go; many refuse the file."""

from collections.abc import Callable, Mapping

import pandas as pd

from schemas.errors import InputError, TableError
from schemas.table import Column, Table
from schemas.validation import validate
from tasks.files.grid import NEW_LAYOUT_REMEDY
from tasks.files.oddities import Oddities, optional_part

# A changed unit can push only a file's largest series out of range, so the count is limited too.
MOST_ODD_CELLS = 10
LARGEST_ODD_SHARE = 0.02


def valid_tables(
    frames: Mapping[Table, pd.DataFrame], oddities: Oddities, place: str
) -> dict[Table, pd.DataFrame]:
    """The frames in their tables' form, or an `InputError` that names `place`."""
    if oddities.allows_cells:
        frames = {
            table: _without_odd_values(table, frame, oddities, place) for table, frame in frames.items()
        }
    _require_few(oddities, frames)
    try:
        return {table: validate(table, frame, origin=place) for table, frame in frames.items()}
    except TableError as error:
        raise InputError(place, str(error).removeprefix(f"{place}: "), NEW_LAYOUT_REMEDY) from error


def read_apart(place: str, read: Callable[[], Mapping[Table, pd.DataFrame]]) -> dict[Table, pd.DataFrame]:
    """Read and validate a sheet that the file can do without. With a fault, it is named and left out."""
    with optional_part(place) as oddities:
        return valid_tables(
            {table: frame for table, frame in read().items() if not frame.empty}, oddities, place
        )
    return {}


def _without_odd_values(table: Table, frame: pd.DataFrame, oddities: Oddities, place: str) -> pd.DataFrame:
    """The frame without its values outside their column's range. With too many, it is left as it is."""
    if table.consecutive_years or not set(table.column_names) <= set(frame.columns):
        return frame
    frame = frame.reset_index(drop=True)
    columns = [column for column in _value_columns(table) if frame[column.name].dtype.kind in "fi"]
    outside = {column: _is_outside(frame[column.name], column) for column in columns}
    count = sum(int(found.sum()) for found in outside.values())
    if not (count or oddities.cells) or _are_many(count, len(frame) * len(columns)):
        return frame
    for column, found in outside.items():
        oddities.cells += [_out_of_range(table, frame.loc[row], column, place) for row in found.index[found]]
        frame[column.name] = frame[column.name].mask(found)
    is_empty = frame[[column.name for column in columns if not column.nullable]].isna().any(axis="columns")
    return frame[~is_empty] if is_empty.sum() <= len(oddities.cells) else frame


def _require_few(oddities: Oddities, frames: Mapping[Table, pd.DataFrame]) -> None:
    """Refuse a file with many odd cells, since that is how a changed unit or layout looks."""
    odd = list(dict.fromkeys(map(str, oddities.cells)))
    values = sum(len(frame) * len(_value_columns(table)) for table, frame in frames.items())
    if _are_many(len(odd), values):
        first = oddities.cells[0]
        problem = first.problem + (f", and {len(odd) - 1:,} more cells are odd" if len(odd) > 1 else "")
        raise InputError(first.place, problem, first.remedy)


def _are_many(odd_cells: int, values: int) -> bool:
    return odd_cells > min(MOST_ODD_CELLS, LARGEST_ODD_SHARE * values)


def _value_columns(table: Table) -> list[Column]:
    return [column for column in table.columns if column.type == "float" and column.name not in table.key]


def _is_outside(values: pd.Series, column: Column) -> pd.Series:
    lowest = float("-inf") if column.minimum is None else column.minimum
    highest = float("inf") if column.maximum is None else column.maximum
    return (values < lowest) | (values > highest)


def _out_of_range(table: Table, row: pd.Series, column: Column, place: str) -> InputError:
    value = row[column.name]
    is_low = column.minimum is not None and value < column.minimum
    limit = f"below {column.minimum:g}" if is_low else f"above {column.maximum:g}"
    key = ", ".join(f"{name} {row[name]}" for name in table.key)
    problem = f"{column.name} {value:g} is {limit} {column.unit or ''}".rstrip()
    return InputError(place, f"{problem} at {key}", NEW_LAYOUT_REMEDY)
