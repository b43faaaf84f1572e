"""Checks a frame against its table with pandera, and puts it in one canonical form."""

from __future__ import annotations

import threading
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from schemas.errors import TableError
from schemas.table import PLACE, Column, Table

if TYPE_CHECKING:
    import pandera.pandas as pa

_EXAMPLES_SHOWN = 3
_BELOW, _ABOVE = "is below", "is above"
_CASE_COLUMNS = ["schema_context", "column", "check", "failure_case", "index"]
# pandera loads its backends at first use and changes a schema while it validates, so threads take turns.
_PANDERA = threading.Lock()


def validate(table: Table, frame: pd.DataFrame, *, origin: str, with_places: bool = False) -> pd.DataFrame:
    """Return `frame` with the declared types and column order, sorted by key, or raise `TableError`."""
    try:
        typed = _typed(table, frame)
        if (cases := _failure_cases(table, typed)) is not None:
            raise ValueError(_summary(table, typed, cases))
        if with_places and PLACE in frame:
            typed[PLACE] = frame[PLACE].array
        ordered = typed.sort_values(list(table.key), ignore_index=True)
        if table.consecutive_years:
            _require_consecutive_years(table, ordered)
    except ValueError as error:
        raise TableError(f"{origin}: table {table.name} is not valid: {error}.") from None
    return ordered


def out_of_range(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """pandera's failure cases for the values outside their column's range. `index` is the row's position."""
    try:
        cases = _failure_cases(table, _typed(table, frame))
    except ValueError:  # not even the columns and types are right, which `validate` reports
        cases = None
    if cases is None:
        return pd.DataFrame(columns=_CASE_COLUMNS)
    return cases[cases["check"].str.startswith((_BELOW, _ABOVE))]


@cache
def pandera_schema(table: Table) -> pa.DataFrameSchema:
    import pandera.pandas as pa  # slow to import, and light commands need none of it

    def of_column(column: Column) -> pa.Column:
        unit = f" {column.unit}" if column.unit else ""
        checks = []
        if column.type == "float":
            checks.append(pa.Check(lambda values: ~np.isinf(values), error="is not finite"))
        if column.minimum is not None:
            checks.append(pa.Check.ge(column.minimum, error=f"{_BELOW} {column.minimum:g}{unit}"))
        if column.maximum is not None:
            checks.append(pa.Check.le(column.maximum, error=f"{_ABOVE} {column.maximum:g}{unit}"))
        if column.allowed is not None:
            checks.append(pa.Check.isin(column.allowed, error=f"is not one of {', '.join(column.allowed)}"))
        if column.nullable and not column.may_be_blank:
            checks.append(pa.Check(_has_a_value, error="has no value at all", ignore_na=False))
        return pa.Column(checks=checks, nullable=column.nullable)

    key = list(table.key)
    return pa.DataFrameSchema(
        {column.name: of_column(column) for column in table.columns},
        checks=[
            pa.Check(lambda frame: len(frame) > 0, error="it has no rows", ignore_na=False),
            pa.Check(lambda frame: ~frame.duplicated(key), error="a key repeats", ignore_na=False),
        ],
        strict=True,
        name=table.name,
    )


def _has_a_value(values: pd.Series) -> bool:
    return bool(values.empty or values.notna().any())


def _failure_cases(table: Table, typed: pd.DataFrame) -> pd.DataFrame | None:
    with _PANDERA:
        schema = pandera_schema(table)
        from pandera.config import ValidationDepth, config_context
        from pandera.errors import SchemaErrors

        try:
            # The environment can switch pandera off, and publishing must not depend on that.
            with config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA):
                schema.validate(typed, lazy=True, inplace=True)
        except SchemaErrors as errors:
            return errors.failure_cases[_CASE_COLUMNS]
    return None


def _summary(table: Table, frame: pd.DataFrame, failures: pd.DataFrame) -> str:
    cases = failures.drop_duplicates(["check", "index"])
    problems = describe(table, frame, cases.head(_EXAMPLES_SHOWN))
    if len(cases) > _EXAMPLES_SHOWN:
        problems.append(f"and {len(cases) - _EXAMPLES_SHOWN} more")
    return "; ".join(problems)


def describe(table: Table, frame: pd.DataFrame, cases: pd.DataFrame) -> list[str]:
    """Word each of pandera's failure cases, with its column, its value and its row's key."""
    problems = []
    for case in cases.to_dict("records"):
        check = "is missing" if case["check"] == "not_nullable" else case["check"]
        if case["schema_context"] == "Column":
            shown = pd.notna(case["index"]) and pd.notna(case["failure_case"])
            check = f"{case['column']}{' ' + str(case['failure_case']) if shown else ''} {check}"
        if pd.notna(case["index"]):
            check += f" at {_key_of(table, frame, int(case['index']))}"
        problems.append(check)
    return problems


def _key_of(table: Table, frame: pd.DataFrame, row: int) -> str:
    return ", ".join(f"{name} {frame.at[row, name]}" for name in table.key)


def _typed(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    if sorted(str(name) for name in frame.columns if name != PLACE) != sorted(table.column_names):
        raise ValueError(f"its columns are {list(frame.columns)}, not {table.column_names}")
    return pd.DataFrame({column.name: _cast(column, frame[column.name]) for column in table.columns})


def _cast(column: Column, values: pd.Series) -> Any:
    """The values as a bare array of the column's type."""
    if column.type == "str":
        return values.astype("str").array
    if column.type == "bool":
        flags = values.astype("boolean")
        return flags.array if column.nullable or flags.hasnans else flags.to_numpy(dtype="bool")
    try:
        numbers = values.to_numpy(dtype="float64", na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{column.name} holds something other than numbers ({error})") from error
    if column.type == "float":
        return numbers + 0.0  # turns -0.0 into 0.0
    # pandera's own coercion would turn 1990.7 into 1990.
    is_missing = np.isnan(numbers)
    broken = ~is_missing & ((numbers != numbers.round()) | (np.abs(numbers) > 2**53))
    if broken.any():
        raise ValueError(f"{column.name} holds {numbers[broken][0]}, which is not a whole number")
    return (
        pd.array(numbers, dtype="Int64") if column.nullable or is_missing.any() else numbers.astype(np.int64)
    )


def _require_consecutive_years(table: Table, frame: pd.DataFrame) -> None:
    series = [name for name in table.key if name != "year"]
    by_year = frame.sort_values("year", kind="stable")
    step = (by_year.groupby(series, dropna=False)["year"] if series else by_year["year"]).diff()
    if (step > 1).any():
        row = step.index[step > 1][0]
        raise ValueError(f"years are missing before {_key_of(table, frame, row)}")
