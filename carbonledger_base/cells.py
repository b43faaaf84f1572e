"""Keeps text as text in CSV. A spreadsheet runs a cell such as `=1+1` as a formula, quoted or not."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

FORMULA_START = r"^\s*[=+\-@]"
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def as_cell(value: Any) -> Any:
    """Put an apostrophe before text that would be run."""
    is_formula = isinstance(value, str) and re.match(FORMULA_START, value) and not _NUMBER.fullmatch(value)
    return f"'{value}" if is_formula else value


def csv_text(frame: pd.DataFrame, float_format: str | None = None) -> str:
    texts = frame.select_dtypes(exclude=["number", "bool"])
    safe = frame.assign(**{name: texts[name].map(as_cell) for name in texts}).rename(columns=as_cell)
    return str(safe.to_csv(index=False, lineterminator="\n", float_format=float_format))
