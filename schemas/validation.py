"""Checks a frame against its table with pandera, and puts it in one canonical form."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from schemas.errors import TableError
from schemas.table import Column, Table

if TYPE_CHECKING:
    import pandera.pandas as pa

_EXAMPLES_SHOWN = 3


@dataclass(frozen=True)
class Rule:
    holds: Callable[[Any], Any]  # for each of a column's values that is not missing
    otherwise: str


@cache
def rules_of(column: Column) -> list[Rule]:
    unit, low, high, allowed = (
        f" {column.unit}" if column.unit else "",
        column.minimum,
        column.maximum,
        column.allowed,
    )
    rules = []
    if column.type == "float":
        rules.append(Rule(lambda values: ~np.isinf(values), "is not finite"))
    if low is not None:
        rules.append(Rule(lambda values: values >= low, f"is below {low:g}{unit}"))
    if high is not None:
        rules.append(Rule(lambda values: values <= high, f"is above {high:g}{unit}"))
    if allowed is not None:
        rules.append(
            Rule(lambda values: pd.Series(values).isin(allowed), f"is not one of {', '.join(allowed)}")
        )
    return rules


def keeps_the_rules(column: Column, values: pd.Series) -> bool:
    """Apply the column's rules directly, which takes a small part of the time that pandera needs."""
    array = values.array
    is_missing = np.asarray(array.isna())
    if is_missing.any():
        if not column.nullable or (is_missing.all() and not column.may_be_blank):
            return False
        array = array[~is_missing]
    if not (rules := rules_of(column)):
        return True
    present = np.asarray(array.unique() if column.type == "str" else array)
    return all(rule.holds(present).all() for rule in rules)


@cache
def pandera_schema(table: Table) -> pa.DataFrameSchema:
    import pandera.pandas as pa  # slow to import

    def of_column(column: Column) -> pa.Column:
        checks = [pa.Check(rule.holds, error=rule.otherwise) for rule in rules_of(column)]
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


def require_pandera_to_pass(table: Table, frame: pd.DataFrame) -> None:
    """Raise a `ValueError` that names the first broken rules and their rows."""
    from pandera.config import ValidationDepth, config_context
    from pandera.errors import SchemaErrors

    schema = pandera_schema(table)
    try:
        # The environment can switch pandera off, and publishing must not depend on that.
        with config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA):
            schema.validate(frame, lazy=True, inplace=True)
    except SchemaErrors as errors:
        raise ValueError(_describe(table, frame, errors.failure_cases)) from None


def key_of(table: Table, frame: pd.DataFrame, row: int) -> str:
    return ", ".join(f"{name} {frame.at[row, name]}" for name in table.key)


def _describe(table: Table, frame: pd.DataFrame, failures: pd.DataFrame) -> str:
    cases = failures.drop_duplicates(["check", "index"])
    problems = []
    for case in cases.head(_EXAMPLES_SHOWN).to_dict("records"):
        check = "is missing" if case["check"] == "not_nullable" else case["check"]
        if case["schema_context"] == "Column":
            shown = pd.notna(case["index"]) and pd.notna(case["failure_case"])
            check = f"{case['column']}{' ' + str(case['failure_case']) if shown else ''} {check}"
        if pd.notna(case["index"]):
            check += f" at {key_of(table, frame, int(case['index']))}"
        problems.append(check)
    if len(cases) > _EXAMPLES_SHOWN:
        problems.append(f"and {len(cases) - _EXAMPLES_SHOWN} more")
    return "; ".join(problems)


_MOST_RANKS = 2**62


def validate(table: Table, frame: pd.DataFrame, *, origin: str) -> pd.DataFrame:
    """Return `frame` with the declared types and column order, sorted by key, or raise `TableError`."""
    try:
        typed = _typed(table, frame)
        ranks = _key_ranks(table, typed)
        order = None if (ranks[1:] > ranks[:-1]).all() else np.argsort(ranks, kind="stable")
        has_repeats = order is not None and not np.diff(ranks[order]).all()
        if typed.empty or has_repeats or not all(keeps_the_rules(c, typed[c.name]) for c in table.columns):
            require_pandera_to_pass(table, typed)
        ordered = typed if order is None else typed.take(order).reset_index(drop=True)
        if table.consecutive_years:
            _require_consecutive_years(table, ordered)
    except ValueError as error:
        problem = str(error)
    else:
        return ordered
    raise TableError(f"{origin}: table {table.name} is not valid: {problem}.")


def _key_ranks(table: Table, frame: pd.DataFrame) -> NDArray[np.int64]:
    """A number for each row that sorts as its key does. A missing value sorts last."""
    ranks, count = np.zeros(len(frame), dtype=np.int64), 1
    for name in table.key:
        values = frame[name]
        codes, distinct = pd.factorize(
            values.to_numpy() if isinstance(values.dtype, np.dtype) else values.array, sort=True
        )
        choices = len(distinct) + 1
        if count * choices > _MOST_RANKS:
            ranks, count = pd.factorize(ranks, sort=True)[0], len(frame)
        ranks, count = ranks * choices + codes % choices, count * choices  # the code of a missing value is -1
    return ranks


def _typed(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    absent = [column for column in table.columns if column.name not in frame]
    frame = frame.assign(**{column.name: column.default for column in absent if column.default is not None})
    if sorted(map(str, frame.columns)) != sorted(table.column_names):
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
        raise ValueError(f"years are missing before {key_of(table, frame, row)}")
