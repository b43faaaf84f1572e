"""Progress and warnings on standard error, and tables on standard output."""

import logging
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from carbonledger_base.log import logging_to

if TYPE_CHECKING:
    from rich.status import Status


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
    lines, right = [list(header), *map(list, rows)], set(right_aligned)
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        cells = (c.rjust(widths[i]) if i in right else c.ljust(widths[i]) for i, c in enumerate(line))
        print("  ".join(cells).rstrip())
