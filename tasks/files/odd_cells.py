"""Validates the tables that were read from a file. A few impossible values go; many refuse the file."""

from collections.abc import Callable, Mapping
from functools import partial

import pandas as pd

from schemas.errors import InputError, TableError
from schemas.table import Column, Table
from schemas.validation import describe, out_of_range, validate
from tasks.files.grid import NEW_LAYOUT_REMEDY
from tasks.files.oddities import Oddities, optional_part

# A changed unit can push only a file's largest series out of range, so the count is limited too.
MOST_ODD_CELLS = 10
LARGEST_ODD_SHARE = 0.02


def valid_tables(
    frames: Mapping[Table, pd.DataFrame], oddities: Oddities, place: str
) -> dict[Table, pd.DataFrame]:
    """The frames in their tables' form, or an `InputError` that names `place`."""
    valid, faulty, checked = {}, {}, partial(validate, origin=place, with_places=True)
    for table, frame in frames.items():
        try:
            valid[table] = checked(table, frame)
        except TableError:  # it gets a second try below
            faulty[table] = _without_odd_values(table, frame, oddities, place)
    _require_few(oddities, valid | faulty)
    try:
        valid |= {table: checked(table, frame) for table, frame in faulty.items()}
    except TableError as error:
        raise InputError(place, str(error).removeprefix(f"{place}: "), NEW_LAYOUT_REMEDY) from error
    return {table: valid[table] for table in frames}


def read_apart(place: str, read: Callable[[], Mapping[Table, pd.DataFrame]]) -> dict[Table, pd.DataFrame]:
    """Read and validate a sheet that the file can do without. With a fault, it is named and left out."""
    with optional_part(place) as oddities:
        return valid_tables(
            {table: frame for table, frame in read().items() if not frame.empty}, oddities, place
        )
    return {}


def _without_odd_values(table: Table, frame: pd.DataFrame, oddities: Oddities, place: str) -> pd.DataFrame:
    """The frame without its values outside their column's range. With too many, it is left as it is."""
    if not oddities.allows_cells or table.consecutive_years or set(table.column_names) - set(frame.columns):
        return frame
    frame, columns = frame.reset_index(drop=True), _value_columns(table)
    cases = out_of_range(table, frame)
    cases = cases[cases["column"].isin([column.name for column in columns])]
    if _are_many(len(cases), len(frame) * len(columns)):
        return frame
    oddities.cells += [InputError(place, text, NEW_LAYOUT_REMEDY) for text in describe(table, frame, cases)]
    for name, row in zip(cases["column"], cases["index"], strict=True):
        frame[name] = frame[name].mask(frame.index == row)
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
