"""Turns bytes into text, and text into labels and numbers. A number that reads in two ways is refused."""

import codecs
import math
import re
import unicodedata
from collections.abc import Iterable

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PUNCTUATION = str.maketrans({"–": "-", "—": "-", "−": "-", "‐": "-", "’": "'", "‘": "'", "\u200b": ""})
_LINE_END = re.compile(r"\r\r\n|\r\n|\r")


def decode(content: bytes) -> str:
    """Text with `\\n` line ends. Bytes that are not UTF-8 and carry no mark are taken as cp1252."""
    encoding = marked_encoding(content)
    if encoding is not None:
        text = content.decode(encoding, errors="replace")
    else:
        try:
            # Not final, so that a sample cut inside a character still counts as UTF-8.
            text = codecs.getincrementaldecoder("utf-8")().decode(content, final=False)
        except UnicodeDecodeError:
            text = content.decode("cp1252", errors="replace")
    text = text.replace("\ufeff", "").rstrip("\x1a")
    return _LINE_END.sub("\n", text) if "\r" in text else text


def marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows itself: every other byte of Latin text is zero.
    even, odd = content[0:200:2], content[1:200:2]
    if odd.count(0) > 0.8 * len(odd) and 0 not in even:
        return "utf-16-le"
    if even.count(0) > 0.8 * len(even) and 0 not in odd:
        return "utf-16-be"
    return None


def label(cell: object) -> str:
    """A cell as a label: lower case, single spaces, plain dashes, `CO₂` as `co2`, `1990.0` as `1990`."""
    return " ".join(unicodedata.normalize("NFKC", as_text(cell)).translate(_PUNCTUATION).casefold().split())


def as_text(cell: object) -> str:
    if cell is None:
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell).strip()


MISSING_MARKS = frozenset({"", "nan", "na", "n/a", "#n/a", "null", "none", ".", "..", "...", "-", "–", "—"})

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUP_SPACES = re.compile(r"(?<=\d)[ \u00a0\u202f'’](?=\d{3}(\D|$))")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_FRACTION = {mark: re.compile(rf"[+-]?[\d.,]*[{mark}]\d+([eE][+-]?\d+)?") for mark in ".,"}


def decimal_mark(cells: Iterable[object]) -> str | None:
    """The decimal mark that most cells prove. `1,234` and `1.234` prove nothing; None if no cell does."""
    votes = {".": 0, ",": 0}
    for cell in cells:
        if isinstance(cell, str):
            for mark, other in (".,", ",."):
                if cell.count(mark) == 1 and _FRACTION[mark].fullmatch(cell):
                    votes[mark] += not _GROUPED[other].fullmatch(cell)
    if not any(votes.values()):
        return None
    return "," if votes[","] > votes["."] else "."


def parse_number(cell: object, mark: str | None) -> float:
    """The cell's value, NaN if it is marked missing, or a `ValueError` that says what is wrong with it."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    text = "" if cell is None else str(cell).strip()
    if text.casefold() in MISSING_MARKS:
        return math.nan
    text = _GROUP_SPACES.sub("", text.replace("−", "-"))
    if mark is None:
        if any(pattern.fullmatch(text) for pattern in _GROUPED.values()):
            raise ValueError(f"'{cell}' could have a decimal mark or a thousands separator")
        mark = "," if "," in text else "."
    separator = "," if mark == "." else "."
    if separator in text:
        if not _GROUPED[mark].fullmatch(text):
            raise ValueError(f"'{cell}' is not a number with this file's decimal mark, '{mark}'")
        text = text.replace(separator, "")
    text = text.replace(",", ".")
    if not _PLAIN.fullmatch(text) or math.isinf(float(text)):
        raise ValueError(f"'{str(cell)[:40]}' is not a number")
    return float(text)
