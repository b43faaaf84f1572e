"""Charts the budget and each region's fossil emissions, twelve months at a time."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from markupsafe import Markup

from carbonledger_base.querying.reader import Reader
from carbonledger_base.words import month_and_year
from warehouse.figures.labels import MONTHLY_TERM_LABELS, REGION_LABELS
from warehouse.figures.twelve_months import gained, read_regions, region_words
from warehouse.site.blocks import TERM_COLOURS, Block, Chart, Plot, Section, Series, View
from warehouse.site.units import GTC_A_YEAR, GTCO2, GTCO2_A_YEAR, PAGE, say

_COLOURS = TERM_COLOURS | {"net_land": TERM_COLOURS["land"]}
_RECENT_YEARS = 11
_TIMED = "SELECT *, round(year + (month - 0.5) / 12, 3) AS time FROM"


def _budget(reader: Reader) -> Iterator[Block]:
    rows = reader.frame(f"{_TIMED} monthly_budget ORDER BY time")
    episodes, note = _el_nino(reader)
    first_years = dict.fromkeys([int(rows["year"].max()) - _RECENT_YEARS, int(rows["year"].min())])
    plots = []
    for first_year in first_years:
        shown = rows[rows["year"] >= first_year]
        series = [
            _line(MONTHLY_TERM_LABELS[term], _COLOURS[term], shown[shown["term"] == term], "gtc", "sigma_gtc")
            for term in ("fossil", "atmosphere", "ocean", "net_land")
        ]
        plots.append(
            Plot(
                series,
                "Twelve-month total",
                GTC_A_YEAR,
                _weakest_land(shown),
                f"Since {first_year}",
                shaded=[(max(start, first_year), end) for start, end in episodes if end > first_year],
                shaded_name="El Niño",
            )
        )
    tables = [name for name in ("monthly_budget", "el_nino_index") if reader.has(name)]
    note = f"Bands are ±1σ. The small uptake by cement is not drawn. {note}"
    yield Chart("twelve-months", "Where the carbon went, month by month", plots, tables, note=note)


def _line(name: str, colour: str, rows: pd.DataFrame, value: str, sigma: str) -> Series:
    low, high = rows[value] - rows[sigma], rows[value] + rows[sigma]
    return Series(name, colour, rows["time"].tolist(), rows[value], "fine", low, high, rows["status"])


def _el_nino(reader: Reader) -> tuple[list[tuple[float, float]], str]:
    """Find the start and end of each El Niño in decimal years, and say how far the index reaches."""
    if not reader.has("el_nino_index"):
        return [], "El Niño is not shaded, since the release has no index of it."
    index = reader.frame(f"{_TIMED} el_nino_index ORDER BY time")
    runs = index[index["is_el_nino"]].groupby((~index["is_el_nino"]).cumsum())["time"]
    episodes = [(round(times.min() - 1 / 24, 3), round(times.max() + 1 / 24, 3)) for _, times in runs]
    return episodes, (
        "El Niño warms and dries the tropics, so the land takes up less and more stays in the air. "
        f"The index behind the shading ends with {month_and_year(index.iloc[-1])}."
    )


def _weakest_land(rows: pd.DataFrame) -> Markup:
    land = rows[rows["term"] == "net_land"]
    weakest = land.loc[land["gtc"].idxmin()]
    return say(
        "Since {}, the land has gained {} on average. It did worst in the twelve months to {}, when it {}.",
        land["year"].min(),
        GTC_A_YEAR.amount(land["gtc"].mean(), decimals=1),
        month_and_year(weakest),
        gained(weakest, PAGE),
    )


def _regions(reader: Reader) -> Iterator[Block]:
    rows = reader.frame(
        f"{_TIMED} monthly_fossil WHERE year >= (SELECT max(year) - $1 FROM monthly_fossil) ORDER BY time",
        _RECENT_YEARS,
    )
    plots, newest = [], read_regions(reader)
    for code, name in REGION_LABELS.items():
        if code in newest:
            own = rows[rows["code"] == code]
            line = Series(
                name,
                _COLOURS["fossil"],
                own["time"].tolist(),
                own["mtco2"] / 1000,
                "fine",
                status=own["status"],
            )
            plots.append(
                Plot(
                    [line],
                    "Twelve-month total",
                    GTCO2_A_YEAR,
                    _region_caption(name, newest[code]),
                    name,
                    False,
                )
            )
    note = (
        "After the inventory’s last year the line follows monthly statistics where there are any. The axis "
        "does not start at zero, and the "
        "uncertainty is not drawn: it is mostly that of the level, which shifts every month alike."
    )
    yield Chart(
        "twelve-month-fossil", "Fossil emissions by region", plots, ["monthly_fossil"], "Region", note=note
    )


def _region_caption(name: str, newest: dict[str, Any]) -> Markup:
    words = region_words(newest, PAGE)
    return say(
        "{}: {}\N{NO-BREAK SPACE}{} in the twelve months to {}{}.{}",
        name,
        words["level"],
        GTCO2.label,
        month_and_year(newest),
        words["growth"] and f", {words['growth']} on a year earlier",
        words["measured"] and f" This is {words['measured']}.",
    )


SECTION = Section(
    "months",
    "Months",
    "The budget, month by month",
    "Each point covers the twelve months that end with it, so the seasons cancel out.",
    (
        View("The monthly budget", ("monthly_budget",), _budget),
        View("Monthly fossil emissions", ("monthly_fossil",), _regions),
    ),
)
