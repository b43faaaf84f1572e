"""Splits delimited text into a grid, whichever its separator, and refuses a file that is cut off."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice

from schemas.errors import InputError
from tasks import limits
from tasks.files.grid import Grid

_NUMBER = re.compile(r"[+-]?\d+(?:[.,](\d*))?")
_ROWS_COMPARED = 24
_LEAST_ROWS_COMPARED = 8
# Where trailing zeros are dropped, a whole number can be a digit or two shorter than its neighbours.
_SURELY_LOST_DIGITS = 3


def cut_off_row(text: str, rows: Sequence[Sequence[str]]) -> int | None:
    """The last of the unpadded `rows`, if it has no line end and is shorter than the rows above it.

    Many editors save no last line end, so that alone proves nothing.
    """
    if not rows or not any(rows[-1]) or text.endswith("\n"):
        return None
    last, *above = islice(filter(any, reversed(rows)), _ROWS_COMPARED + 1)
    if len(above) < _LEAST_ROWS_COMPARED:
        return None
    lacks_cells = len(last) < min(map(len, above))
    if lacks_cells or _lacks_digits(last[-1], [row[-1] for row in above if len(row) == len(last)]):
        return len(rows) - 1
    return None


def _lacks_digits(cell: str, above: list[str]) -> bool:
    number = _NUMBER.fullmatch(cell)
    fractions = [found[1] or "" for found in map(_NUMBER.fullmatch, above) if found]
    if number is None or len(fractions) < _LEAST_ROWS_COMPARED:
        return False
    lost_digits = min(map(len, fractions)) - len(number[1] or "")
    keeps_zeros = any(fraction.endswith("0") for fraction in fractions)
    repeats = all(other.startswith(cell) for other in above)
    is_fixed_width = (keeps_zeros or repeats) and len(set(map(len, fractions))) == 1
    return lost_digits >= (1 if is_fixed_width else _SURELY_LOST_DIGITS)


# On a tie the earlier one wins: commas beside semicolons or tabs are decimal commas.
_SEPARATORS = "\t;,|"
_SAMPLE_LINES = 300
_TOO_LARGE_REMEDY = "Leave out what is not needed."
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
_RARE_SPACES = [space for space in map(chr, range(0x3001)) if space.isspace() and space not in " \n"]
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")


def split_delimited(text: str, file_name: str) -> Grid:
    if text.count("\n") > limits.MAX_ROWS:
        raise InputError(file_name, f"it has more than {limits.MAX_ROWS:,} rows", _TOO_LARGE_REMEDY)
    if hint := _EXCEL_HINT.match(text):
        separator, text = hint[1], text[hint.end() - 1 :]
    else:
        separator = _separator_of(text)
    try:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != " ")
        rows = list(reader)
    except (csv.Error, ValueError) as error:
        remedy = "Look for a quotation mark that is never closed, or save it again as CSV."
        raise InputError(file_name, f"it cannot be read as a table ({error})", remedy) from None
    if reader.line_num != len(rows) or _may_have_padding(text, separator):
        rows = [list(map(str.strip, row)) for row in rows]
    lines = []
    if reader.line_num != len(rows):
        again = csv.reader(io.StringIO(text), reader.dialect)
        lines = [again.line_num for _ in again]
    width = max(map(len, rows), default=0)
    if width * len(rows) > limits.MAX_SHEET_CELLS:
        raise InputError(file_name, f"it spans more than {limits.MAX_SHEET_CELLS:,} cells", _TOO_LARGE_REMEDY)
    cut_row = cut_off_row(text, rows)
    for row in rows:
        if len(row) < width:
            row.extend([""] * (width - len(row)))
    return Grid(file_name, None, rows, usual_mark=_usual_mark(text, separator), cut_row=cut_row, lines=lines)


def split_spaced(text: str, file_name: str) -> Grid:
    """Split text whose columns are aligned with spaces."""
    rows = [line.split() for line in text.split("\n")]
    width = max(map(len, rows))
    padded = [row + [""] * (width - len(row)) for row in rows]
    return Grid(file_name, None, padded, cut_row=cut_off_row(text, rows))


def _may_have_padding(text: str, separator: str) -> bool:
    """Whether a cell might start or end with a space. Looking is far quicker than trimming every cell."""
    if any(space in text for space in _RARE_SPACES):
        return True
    edges = (f" {separator}", " \n", ' "', '" ')
    return " " in text and (separator == " " or text.endswith(" ") or any(edge in text for edge in edges))


def _usual_mark(text: str, separator: str) -> str | None:
    """The decimal mark to assume with this separator, or None where a comma is as likely as a point."""
    # Spreadsheets of every language save tabs, so beside them a comma in a number can be either mark.
    is_open = separator == ";" or (separator != "," and _DECIMAL_COMMA.search(text))
    return None if is_open else "."


def _separator_of(text: str) -> str:
    """The separator that gives the most lines the same number of cells."""
    lines = [_QUOTED.sub("x", line) for line in text[:500_000].split("\n")[:_SAMPLE_LINES]]
    lines = [line for line in lines if line.strip() and not line.startswith("#")]

    def agreement(separator: str) -> tuple[int, int]:
        counts = Counter(line.count(separator) for line in lines if separator in line)
        if not counts:
            return 0, 0
        count, agreeing = counts.most_common(1)[0]
        only_decimals = separator == "," and not any("," in _DECIMAL_COMMA.sub("", line) for line in lines)
        return agreeing, 0 if only_decimals else count

    best = max(_SEPARATORS, key=agreement)
    return best if agreement(best)[0] else ","
