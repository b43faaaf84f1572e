"""Turns bytes into text, and text into labels and numbers. A number that reads in two ways is refused."""

import math
import re
import unicodedata
from collections.abc import Iterable

# Latin-1 takes any bytes. With more code pages, short Windows-1252 files are taken for one of the others.
CODE_PAGES = ("cp1252", "latin_1")
_ENCODINGS = ["ascii", "utf_8", "utf_16", "utf_32", *CODE_PAGES]
_PUNCTUATION = str.maketrans({"–": "-", "—": "-", "−": "-", "‐": "-", "’": "'", "‘": "'", "\u200b": ""})


def encoding_of(content: bytes) -> str:
    from charset_normalizer import from_bytes  # light commands seldom need it

    # With no sample to score, the first encoding that fits wins. Scores take UTF-8's "CO₂" for Windows-1252.
    matches = from_bytes(content, steps=1, chunk_size=0, cp_isolation=_ENCODINGS, preemptive_behaviour=False)
    return matches[0].encoding


def decode(content: bytes) -> str:
    """Text with `\\n` line ends, and without byte-order marks or DOS's end-of-file mark."""
    text = content.decode(encoding_of(content)).replace("\ufeff", "").rstrip("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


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
