"""Writes out a figure's arithmetic. The factors in it are measured on the model's own functions."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from carbonledger_base.querying.reader import Reader
from tasks.tools.trace.walk import Walk

Row = dict[str, Any]
Values = Mapping[Any, float]  # by the label that each has in the formula
Sum = tuple[str, float]  # a formula and its result


def figure(value: float) -> str:
    return f"{Decimal(f'{value:.7g}'):f}"


@dataclass
class Working:
    reader: Reader
    walk: Walk
    arithmetic: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def conclude(self, subject: str, formula: str, result: float, published: float, unit: str) -> None:
        """Note a sum. If it misses the release's figure, that is said and not hidden."""
        self.arithmetic.append(
            f"{subject} = {formula} = {figure(result)} {unit}"
            if formula
            else f"{subject} = {figure(result)} {unit}, as in the file"
        )
        if not math.isclose(result, published, rel_tol=1e-6, abs_tol=1e-6):
            self.notes.append(f"This does not give the release's {figure(published)} {unit} for {subject}.")


def added(values: Values) -> Sum:
    return " + ".join(f"{figure(value)} ({label})" for label, value in values.items()), sum(values.values())


def mean_of(values: Values) -> Sum:
    formula, total = added(values)
    return f"({formula}) / {len(values)}", total / len(values)


def of_cell(cell: Any, value: float) -> Sum:
    """A source row's `value`, with the factor by which its reader converted the cell."""
    is_converted = cell.written and not cell.is_derived and not math.isclose(cell.written, value)
    return f"{figure(cell.written)} × {value / cell.written:.6g}" if is_converted else "", value


def weighed(function: Callable[[Values], float], values: Values, per: int | None = None) -> Sum:
    """Run a function, and word it as a weighted sum by moving each value in turn.

    What the weights leave over comes from the function's constants and its other inputs.
    """
    step, result = 1e-3, float(function(values))
    by_weight: defaultdict[float, dict[Any, float]] = defaultdict(dict)
    for label, value in values.items():
        weight = (function({**values, label: value + step}) - result) / step
        by_weight[round(weight, 8)][label] = value
    terms, rest = [], result
    for weight, own in sorted(by_weight.items(), key=lambda item: item[0] < 0):
        formula, total = added(own)
        size, rest = abs(weight), rest - weight * total
        if per:
            factor = f" × {size * per:.6g}/{per}"
        elif size == 1:
            factor = ""
        else:
            factor = (
                f" / {len(own)}" if math.isclose(size * len(own), 1, rel_tol=1e-6) else f" × {figure(size)}"
            )
        if weight:
            terms.append(
                f"{'-' if weight < 0 else '+'} {f'({formula})' if len(own) > 1 else formula}{factor}"
            )
    if abs(rest) > 1e-6 * max(1, abs(result)):
        terms.append(
            f"{'-' if rest < 0 else '+'} {figure(abs(rest))} (the method's constants and other years)"
        )
    return " ".join(terms).removeprefix("+ "), result
