"""Names and numbers as a reader meets them."""

import calendar
import math
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from schemas.table import CO2_PER_CARBON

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


def series_name(series: str) -> str:
    return _SERIES_NAMES.get(series, series)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}-{last}"


def spans(years: Sequence[int]) -> str:
    """1990-1992, 1995 for four such years."""
    runs = [[year for _, year in run] for _, run in groupby(enumerate(years), lambda at: at[1] - at[0])]
    return ", ".join(span(run[0], run[-1]) for run in runs)


def month_and_year(key: Mapping[str, Any]) -> str:
    return f"{calendar.month_name[key['month']]} {key['year']}".strip()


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


def number(value: float, decimals: int) -> str:
    return f"{value:z,.{decimals}f}"


def signed(value: float, decimals: int) -> str:
    return f"{value:+z,.{decimals}f}"


def with_co2(gtc: float, unit: str = "GtC") -> str:
    """0.73 GtC/yr (2.67 GtCO2/yr)."""
    decimals = decimals_for(gtc, unit)
    co2 = number(gtc * CO2_PER_CARBON, decimals)
    return f"{number(gtc, decimals)} {unit} ({co2} {unit.replace('GtC', 'GtCO2')})"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def joined(items: Sequence[str], total: int | None = None) -> str:
    """A, B and C. With a larger `total`: A, B, C and 4 more."""
    parts = [*items, f"{total - len(items):,} more"] if total and total > len(items) else list(items)
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
