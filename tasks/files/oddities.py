"""Lets a reader pass over one odd cell, name or sheet of a publisher's file, and keeps a list of them.

Outside `collecting`, as when a user's own file is read, the first oddity is an error.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from schemas.errors import InputError

UNFORESEEN = "the sheet has a layout that its reader did not foresee"


@dataclass
class Oddities:
    allows_cells: bool
    cells: list[InputError] = field(default_factory=list)  # values that were read as missing
    parts: list[InputError] = field(default_factory=list)  # rows, columns and sheets that were left out
    remarks: list[str] = field(default_factory=list)  # about values that were kept
    notices: list[str] = field(default_factory=list)  # the same, but only for whoever takes the file in

    def warnings(self) -> list[str]:
        return [
            *(f"{odd.place}: {odd.problem.rstrip('.')}. That value is left out." for odd in self.cells),
            *(f"{odd.place}: {odd.problem.rstrip('.')}. The rest of the file is used." for odd in self.parts),
            *self.remarks,
        ]


_CURRENT: ContextVar[Oddities | None] = ContextVar("oddities", default=None)


@contextmanager
def collecting(*, allows_cells: bool = True) -> Iterator[Oddities]:
    """Collect what readers pass over while the block runs."""
    oddities = Oddities(allows_cells)
    token = _CURRENT.set(oddities)
    try:
        yield oddities
    finally:
        _CURRENT.reset(token)


@contextmanager
def every_cell_needed() -> Iterator[None]:
    """Make an odd cell an error again, for a part of a file that is of no use with a gap."""
    oddities = _CURRENT.get() or Oddities(allows_cells=False)
    before, oddities.allows_cells = oddities.allows_cells, False
    try:
        yield
    finally:
        oddities.allows_cells = before


def pass_over_cell(error: InputError) -> None:
    """Note a cell that the caller reads as missing, or raise `error` where every cell is needed."""
    oddities = _CURRENT.get()
    if oddities is None or not oddities.allows_cells:
        raise error from None
    oddities.cells.append(error)


def pass_over(error: InputError) -> None:
    """Note a row, column or sheet that the caller leaves out. Outside `collecting`, raise `error`."""
    oddities = _CURRENT.get()
    if oddities is None:
        raise error from None
    oddities.parts.append(error)


@contextmanager
def optional_part(place: str) -> Iterator[Oddities]:
    """Make any failure in the block cost only the sheet at `place`. Its odd cells are counted apart."""
    outer = _CURRENT.get()
    try:
        with collecting(allows_cells=outer is not None and outer.allows_cells) as inner:
            yield inner
    except InputError as error:
        pass_over(
            InputError(error.place, f"{error.problem.rstrip('.')}, so the sheet is left out", error.remedy)
        )
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError) as error:
        pass_over(InputError(place, f"{UNFORESEEN} ({error!r}), so it is left out", "Please report this."))
    else:
        if outer is not None:
            outer.remarks += inner.warnings()
            outer.notices += inner.notices


def remark(place: str, text: str, *, once: bool = False) -> None:
    """Warn of something that is kept as given. With `once` only `add` and `inspect` do, and no release."""
    if (oddities := _CURRENT.get()) is not None:
        (oddities.notices if once else oddities.remarks).append(f"{place}: {text}")
