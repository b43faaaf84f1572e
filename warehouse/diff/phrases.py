"""What a diff is worded in: blocks of plain text, which a format escapes, and the names of rows."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from carbonledger_base.words import number, span
from warehouse.diff.layout import Measure

# Starts a cell that is a part of the row above. Em spaces, since Markdown and HTML drop plain ones.
INDENT = "\u2003\u2003"
MEMBER_MOVES = {"left": "left the ensemble", "joined": "joined the ensemble", "revised": "revised"}
_SERIES_NAMES = {
    "noaa_global": "NOAA's global mean CO2",
    "noaa_global_deseasonalised": "NOAA's deseasonalised global mean CO2",
    "noaa_mauna_loa": "NOAA's CO2 at Mauna Loa",
    "noaa_mauna_loa_deseasonalised": "NOAA's deseasonalised CO2 at Mauna Loa",
    "scripps_mauna_loa": "Scripps' CO2 at Mauna Loa",
    "scripps_south_pole": "Scripps' CO2 at the South Pole",
    "law_dome": "CO2 in the Law Dome ice core",
}
_MOST_DECIMALS = 10


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 2


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Bullets:
    items: list[str]


@dataclass(frozen=True)
class Grid:
    header: list[str]
    rows: list[list[str]]
    numeric: range = range(0)  # the columns that are set to the right


Block = Heading | Paragraph | Bullets | Grid


def series_name(series: str) -> str:
    return _SERIES_NAMES.get(series, series)


def spans(years: Sequence[int]) -> str:
    """1990-1992, 1995 for four such years."""
    runs = [[year for _, year in run] for _, run in groupby(enumerate(years), lambda at: at[1] - at[0])]
    return ", ".join(span(run[0], run[-1]) for run in runs)


def key_text(key: Mapping[str, Any], names: Mapping[str, str]) -> str:
    """A row's key as its series and then its time: "China (CHN), coal, 2023"."""
    parts = dict(key)
    if parts.get("code") in names:
        parts["code"] = f"{names[parts['code']]} ({parts['code']})"
    time = []
    if "year" in parts:
        year, month = parts.pop("year"), parts.pop("month", 0)
        time = [f"{year}-{month:02}" if month else str(year)]
    elif {"first_year", "last_year"} <= set(parts):
        time = [span(parts.pop("first_year"), parts.pop("last_year"))]
    return ", ".join([*map(str, parts.values()), *time])


def decimals_for(change: float, unit: str | None) -> int:
    """Enough to show the change, and for GtC and ppm at least the two that publishers give."""
    fewest = 0 if (unit or "").startswith(("Mt", "persons", "US$", "international")) else 2
    if not change:
        return fewest
    first_digit = -math.floor(math.log10(abs(change)) + 1e-6)
    return min(_MOST_DECIMALS, max(fewest, first_digit + (fewest == 0)))


def keys_text(keys: Sequence[Mapping[str, Any]], total: int, names: Mapping[str, str]) -> str:
    """Name some of `total` rows or series: "China (CHN), coal; India (IND), oil; and 4 more"."""
    more = [f"and {total - len(keys):,} more"] if total > len(keys) else []
    return "; ".join([*(key_text(key, names) for key in keys), *more])


def old_and_new(revision: Measure) -> tuple[str, str]:
    decimals = decimals_for(revision["change"], revision["unit"])
    return number(revision["old"], decimals), number(revision["new"], decimals)
