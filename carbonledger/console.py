"""Progress and warnings on standard error, and rows on standard output: as a table, CSV or JSON."""

import csv
import json
import logging
import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from carbonledger_base.cells import as_cell
from carbonledger_base.log import logging_to

if TYPE_CHECKING:
    import pandas as pd
    from rich.status import Status


Format = Literal["table", "csv", "json"]
FormatOption = Annotated[Format, typer.Option("--format", help="csv and json keep every digit.")]


class _Progress(logging.Handler):
    """Prints log records on standard error. On a terminal, each stage replaces the one before."""

    def __init__(self) -> None:
        super().__init__()
        self.spinner: Status | None = None

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if getattr(record, "is_stage", False) and sys.stderr.isatty():
            self._spin(message)
        else:
            print(f"Warning: {message}" if record.levelno >= logging.WARNING else message, file=sys.stderr)

    def _spin(self, message: str) -> None:
        from rich.console import Console
        from rich.text import Text

        if self.spinner is None:
            self.spinner = Console(stderr=True).status("")
            self.spinner.start()
        self.spinner.update(Text(message))


@contextmanager
def progress() -> Iterator[None]:
    """Show the product's log while the block runs. Results are printed after it."""
    handler = _Progress()
    try:
        with logging_to(handler):
            yield
    finally:
        if handler.spinner is not None:
            handler.spinner.stop()


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], right_aligned: Iterable[int] = ()
) -> None:
    """Print rows in aligned columns. No cell is cut short, since a shortened number would be wrong."""
    # tabulate takes four times as long for a large table, and as long to import as a small query takes.
    lines, right = [header, *rows], set(right_aligned)
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    layout = "  ".join(f"%{'' if i in right else '-'}{width}s" for i, width in enumerate(widths))
    print("\n".join((layout % tuple(line)).rstrip() for line in lines))


def print_rows(
    columns: Sequence[str],
    rows: Iterable[Sequence[Any]],
    output: Format = "table",
    *,
    digits: str = ".10g",
    footer: Sequence[Any] = (),
) -> None:
    """Print rows in the chosen format. Only a table rounds to `digits` and ends with the row `footer`."""
    if output == "csv":
        csv.writer(sys.stdout, lineterminator="\n").writerows(map(as_cell, row) for row in (columns, *rows))
    elif output == "json":
        names = _distinct(list(columns))
        records = [dict(zip(names, map(_json_value, row), strict=True)) for row in rows]
        print(json.dumps(records, ensure_ascii=False, default=str))
    else:
        lines = [*rows, footer] if footer else list(rows)
        numeric = {i for line in lines[:100] for i, cell in enumerate(line) if _is_number(cell)}
        print_table(columns, ([_shown(cell, digits) for cell in line] for line in lines), numeric)


def print_frame(
    frame: "pd.DataFrame", output: Format = "table", *, digits: str = ".10g", footer: Sequence[Any] = ()
) -> None:
    """Print a frame as `print_rows` does, with its missing values as NULL."""
    cells = frame.astype(object).where(frame.notna(), None)
    print_rows(list(frame), cells.to_numpy().tolist(), output, digits=digits, footer=footer)


def _distinct(columns: list[str]) -> list[str]:
    """Number repeated column names, since a JSON object would keep only one of them."""
    return [f"{name}_{seen}" if (seen := columns[:i].count(name)) else name for i, name in enumerate(columns)]


def _is_number(cell: Any) -> bool:
    return isinstance(cell, int | float | Decimal) and not isinstance(cell, bool)


def _json_value(cell: Any) -> Any:
    if isinstance(cell, Decimal):
        return float(cell)
    return None if isinstance(cell, float) and not math.isfinite(cell) else cell


def _shown(cell: Any, digits: str) -> str:
    if cell is None:
        return "NULL"
    return format(cell, digits) if isinstance(cell, float) else str(cell)
