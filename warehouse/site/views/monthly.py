"""The report's opening: the newest twelve months in a sentence, in figures and in charts."""

import calendar
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd
from markupsafe import Markup

from carbonledger_base.querying.reader import Reader
from carbonledger_base.words import measured_words
from warehouse.figures.labels import MONTHLY_TERM_LABELS, REGION_LABELS
from warehouse.figures.twelve_months import (
    Flux,
    MonthlyNews,
    end_of,
    fossil_change,
    monthly_news,
    standing_of,
)
from warehouse.site.blocks import TERM_COLOURS, Block, Chart, Plot, Section, Series, View
from warehouse.site.units import CELSIUS, GTC, GTC_A_YEAR, GTCO2, GTCO2_A_YEAR, say, signed
from warehouse.site.views.headline import Tile

_COLOURS = TERM_COLOURS | {"net_land": TERM_COLOURS["land"]}
_RECENT_YEARS = 11
_TIMED = "SELECT *, round(year + (month - 0.5) / 12, 3) AS time FROM"


@dataclass(frozen=True)
class Opening:
    lede: Markup
    tiles: list[Tile]
    standing: str


def opening(reader: Reader) -> Opening | None:
    """Word the newest twelve months. None if the release has no monthly budget."""
    news = monthly_news(None, reader.release)
    return None if news is None else Opening(_lede(news), list(_tiles(news)), standing_of(news["newest"]))


def _lede(news: MonthlyNews) -> Markup:
    newest = news["newest"]
    fossil, air, ocean, land = (
        newest["terms"][term] for term in ("fossil", "atmosphere", "ocean", "net_land")
    )
    cement = newest["terms"].get("carbonation")
    return say(
        "In the twelve months to <span>{}</span>, fossil fuels and cement released {}<b>{}</b>, {}. "
        "The air {}, the ocean {}, and the land {} net of land use.{}",
        end_of(newest),
        "" if fossil["status"] == "final" else "an estimated ",
        GTC.amount(fossil["gtc"], decimals=1),
        fossil_change(newest, news["year_before"]),
        *map(_gained, (air, ocean, land)),
        say(" Cement took back {}.", GTC.amount(cement["gtc"], decimals=1)) if cement else "",
    )


def _gained(flux: Flux) -> Markup:
    verb = "gained" if flux["gtc"] >= 0 else "lost"
    return say("{} {}", verb, GTC.amount(abs(flux["gtc"]), flux["sigma_gtc"], decimals=1))


def _tiles(news: MonthlyNews) -> Iterator[Tile]:
    newest = news["newest"]
    for term in ("fossil", "atmosphere", "ocean", "net_land"):
        flux, before = newest["terms"][term], news["year_before"]["terms"][term]
        note = say(
            "±\N{NO-BREAK SPACE}{}. A year earlier: {}",
            *(GTC.number(gtc or 0.0, decimals=1) for gtc in (flux["sigma_gtc"], before["gtc"])),
        )
        yield Tile(
            MONTHLY_TERM_LABELS[term],
            GTC.number(flux["gtc"], decimals=1),
            GTC_A_YEAR.label,
            note,
            flux["status"],
            ("monthly_budget", {"year": newest["year"], "month": newest["month"], "term": term}),
        )
    if left := news["remaining"]:
        label = say("Left for {}", CELSIUS.amount(left["limit_k"], decimals=1))
        note = say(
            "for an even chance, at the end of {} ({})",
            end_of(newest),
            left["assessment"],
        )
        row = ("remaining_budget_countdown", {"limit_k": left["limit_k"], "probability": 0.5})
        if left["gtco2"] <= 0:
            yield Tile(label, say("Used up"), Markup(), note, left["status"], row)
        else:
            note += f": about {left['years_left']:.1f} years"
            yield Tile(label, GTCO2.number(left["gtco2"], decimals=0), GTCO2.label, note, left["status"], row)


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
        f"The index behind the shading ends with {_month(index.iloc[-1])}."
    )


def _weakest_land(rows: pd.DataFrame) -> Markup:
    land = rows[rows["term"] == "net_land"]
    weakest = land.loc[land["gtc"].idxmin()]
    return say(
        "Since {}, the land has gained {} on average. It did worst in the twelve months to {}, when it {}.",
        land["year"].min(),
        GTC_A_YEAR.amount(land["gtc"].mean(), decimals=1),
        _month(weakest),
        _gained(weakest),
    )


def _regions(reader: Reader) -> Iterator[Block]:
    rows = reader.frame(
        f"{_TIMED} monthly_fossil WHERE year >= (SELECT max(year) - $1 FROM monthly_fossil) ORDER BY time",
        _RECENT_YEARS,
    )
    plots = []
    for code, name in REGION_LABELS.items():
        if len(own := rows[rows["code"] == code]):
            line = Series(
                name,
                _COLOURS["fossil"],
                own["time"].tolist(),
                own["mtco2"] / 1000,
                "fine",
                status=own["status"],
            )
            plots.append(
                Plot([line], "Twelve-month total", GTCO2_A_YEAR, _region_caption(name, own), name, False)
            )
    note = (
        "After the inventory’s last year the line follows monthly statistics where there are any. The axis "
        "does not start at zero, and the "
        "uncertainty is not drawn: it is mostly that of the level, which shifts every month alike."
    )
    yield Chart(
        "twelve-month-fossil", "Fossil emissions by region", plots, ["monthly_fossil"], "Region", note=note
    )


def _region_caption(name: str, rows: pd.DataFrame) -> Markup:
    newest = rows.iloc[-1]
    amount = GTCO2.amount(newest["mtco2"] / 1000, newest["sigma_mtco2"] / 1000)
    growth = ""
    if pd.notna(newest["growth_pct"]):
        error = f" ± {newest['sigma_growth_pct']:.1f}" if newest["sigma_growth_pct"] else ""
        growth = f", {signed(newest['growth_pct'])}{error}% on a year earlier"
    caption = say("{}: {} in the twelve months to {}{}.", name, amount, _month(newest), growth)
    return caption + f" This is {measured_words(newest.get('measured_share'), newest.get('measured_to'))}."


def _month(row: pd.Series) -> str:
    return f"{calendar.month_name[int(row['month'])]} {int(row['year'])}"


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
