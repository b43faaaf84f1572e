"""Collects what a reader cannot use in a user's file, so that all of it is told at once."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from itertools import groupby

from carbonledger_base.log import log
from schemas.errors import InputError
from tasks.files.document import Document
from tasks.files.grid import HEADER_SEARCH_ROWS, Grid
from tasks.files.text import CODE_PAGES, as_text, encoding_of, label

_FAULTS_SHOWN = 10
_PLACES_SHOWN = 5
_ROWS_QUOTED = 5
_CHARACTERS_QUOTED = 70
_CARBON = re.compile(r"co2|(?<!black )(?<!organic )carbon|remov|sequest|captur|cdr|ccs|\b[gmkpt][tg] ?c\b")


class InputErrors(InputError):
    """Several faults of one file, with a line for each."""

    def __str__(self) -> str:
        return f"{self.place}: {self.problem}\n{self.remedy}"


class Findings:
    """The faults of one file, the parts of it that are not used, and how doubtful parts were read."""

    def __init__(self, file_name: str) -> None:
        self.file_name = file_name
        self.unused: list[str] = []
        self.notes: list[str] = []
        self.faults: dict[tuple[str, str], InputError] = {}  # by place and problem

    def refuse(self, error: InputError) -> None:
        self.faults.setdefault((error.place, error.problem), error)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep the block's `InputError` for `raise_faults`, and go on after the block."""
        try:
            yield
        except InputError as error:
            self.refuse(error)

    def raise_faults(self, *, unexamined: int = 0) -> None:
        if error := self.as_one_error(unexamined):
            raise error

    def as_one_error(self, unexamined: int = 0) -> InputError | None:
        """Make one error of the first faults and a count of all, which takes in `unexamined` more."""
        if not self.faults:
            return None
        count = len(self.faults) + unexamined
        if count == 1:
            return next(iter(self.faults.values()))
        places: dict[tuple[str, str], list[str]] = defaultdict(list)
        for error in self.faults.values():
            places[error.problem, error.remedy].append(error.place.removeprefix(f"{self.file_name}, "))
        shown = list(places.items())[:_FAULTS_SHOWN]
        lines = [f"it has {count:,} faults{', among them' * (len(places) > len(shown))}:"]
        for (problem, _), (first, *others) in shown:
            likewise = f" (likewise {listed(others, _PLACES_SHOWN, '; ')})" if others else ""
            lines.append(f"  {first}: {problem}{likewise}")
        remedies = dict.fromkeys(remedy for (_, remedy), _ in shown)
        return InputErrors(self.file_name, "\n".join(lines), " ".join(remedies))

    def tell(self) -> None:
        """Log how doubtful parts were read, and what was not used."""
        for note in self.notes:
            log.info("%s: %s", self.file_name, note)
        if self.unused:
            log.warning("Not used from %s: %s.", self.file_name, "; ".join(self.unused))

    def pass_over_sheet(self, grid: Grid) -> None:
        if filled := filled_rows(grid, range(len(grid.rows))):
            self.unused.append(f"the sheet '{grid.sheet_name}' ({quoted_rows(grid, filled)})")

    def pass_over_rows(self, grid: Grid, rows: Iterable[int]) -> None:
        if filled := filled_rows(grid, rows):
            self.unused.append(f"{_row_numbers(grid, filled)} ({quoted_rows(grid, filled)})")

    def pass_over_column(self, grid: Grid, header_row: int, rows: Sequence[int], column: int) -> None:
        if cells := list(dict.fromkeys(filter(None, (as_text(grid.rows[row][column]) for row in rows)))):
            header = as_text(grid.rows[header_row][column])
            name = f"the column '{header}'" if header else f"column {column + 1}"
            self.unused.append(f"{name}{_of_sheet(grid)} ({quoted(cells)})")

    def note_continued(self, grid: Grid, rows: Sequence[int]) -> None:
        if rows:
            self.notes.append(f"Blank labels in {_row_numbers(grid, rows)} are read as the ones above them.")


@lru_cache(maxsize=4096)
def mentions_carbon(text: str) -> bool:
    """Whether a name or a unit speaks of CO2, carbon or its removal."""
    return bool(_CARBON.search(label(text)))


def listed(names: Iterable[str], most: int = 8, separator: str = ", ") -> str:
    """The first of the names, and how many more there are."""
    names = list(names)
    return separator.join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def carbon_first(names: Iterable[str], most_others: int) -> str:
    """List every name that speaks of carbon, and then the first of the others."""
    names = sorted(names, key=mentions_carbon, reverse=True)
    return listed(names, sum(map(mentions_carbon, names)) + most_others)


def filled_rows(grid: Grid, rows: Iterable[int]) -> list[int]:
    return [row for row in rows if grid.rows[row].count("") < len(grid.rows[row])]


def _row_numbers(grid: Grid, rows: Sequence[int]) -> str:
    """Name rows as a user counts them, such as "rows 2-4, 9 of sheet 'A'"."""
    runs = ([row + 1 for _, row in run] for _, run in groupby(enumerate(rows), lambda at: at[1] - at[0]))
    spans = listed((str(run[0]) if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs), most=20)
    return f"row{'s' * (len(rows) > 1)} {spans}{_of_sheet(grid)}"


def quoted_rows(grid: Grid, rows: Sequence[int]) -> str:
    return quoted([", ".join(filter(None, map(as_text, grid.rows[row]))) for row in rows[: _ROWS_QUOTED + 1]])


def columns_found(grids: Iterable[Grid]) -> str:
    """A sentence for each sheet that quotes its likeliest header: the first row with the most cells."""
    sentences = []
    for grid in grids:
        rows = [list(filter(None, map(as_text, row))) for row in grid.rows[:HEADER_SEARCH_ROWS]]
        if cells := max((row for row in rows if row and row[0][0] not in "#;"), key=len, default=None):
            sentences.append(f"The columns{_of_sheet(grid)} are {quoted(cells, most=40)}. ")
    return "".join(sentences)


def quoted(texts: Sequence[str], most: int = _ROWS_QUOTED) -> str:
    shortened = (t if len(t) <= _CHARACTERS_QUOTED else f"{t[:_CHARACTERS_QUOTED]}..." for t in texts[:most])
    return ", ".join(map(repr, shortened)) + (" and more" if len(texts) > most else "")


def _of_sheet(grid: Grid) -> str:
    return "" if grid.sheet_name is None else f" of sheet '{grid.sheet_name}'"


_REMEDY = "Its encoding is not UTF-8, so it was read as Windows-1252. Save it again as CSV UTF-8."
# What Mac, DOS, Cyrillic or Asian text looks like in Windows-1252: signs among letters, or accents in a row.
_GARBLED = re.compile(
    r"\ufffd|[^\x00-\x7f]{3}|[a-z][À-ÞŠŽŸŒ]|[A-Z][ŠŽŸŒ][a-z]|\w[™‚ƒ„†‡ˆ‰‹›˜“”¡-¿×÷]\w|[™‚ƒ„†‡ˆ‰‹›˜£-©][A-Za-z]"
)


def _is_legacy(document: Document) -> bool:
    return document.kind == "text" and encoding_of(document.content) in CODE_PAGES


@contextmanager
def blaming_the_encoding(document: Document) -> Iterator[None]:
    """Add the encoding to a refusal that quotes letters which it may have garbled."""
    try:
        yield
    except InputError as error:
        if error.problem.isascii() or not _is_legacy(document):
            raise
        raise InputError(
            error.place, error.problem, f"{_REMEDY} If the fault stays: {error.remedy}"
        ) from None


def require_legible(document: Document, names: Iterable[str]) -> None:
    """Refuse names that the encoding has plainly garbled, and warn of those that it may have."""
    doubtful = [name for name in dict.fromkeys(names) if not name.isascii()]
    if doubtful and _is_legacy(document):
        if garbled := next(filter(_GARBLED.search, doubtful), None):
            raise document.error(f"its encoding has garbled the name '{garbled}'", _REMEDY)
        log.warning("%s: check the names %s. %s", document.name, ", ".join(doubtful[:5]), _REMEDY)
