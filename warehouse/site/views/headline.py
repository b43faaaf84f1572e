"""The opening sentences and the tiles of headline figures: of the newest twelve months, and of the year."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup

from carbonledger_base.querying.reader import Reader
from carbonledger_base.words import month_and_year
from warehouse.figures.headline import Budget, growth_words, left_words, projected_growth, shares_sentence
from warehouse.figures.labels import MONTHLY_TERM_LABELS, TERM_LABELS
from warehouse.figures.twelve_months import MonthlyNews, monthly_news, standing_of, twelve_months_sentence
from warehouse.site.units import CELSIUS, GTC, GTC_A_YEAR, GTCO2, PAGE, PPM, say


@dataclass(frozen=True)
class Tile:
    label: str
    value: str
    unit: str
    note: str
    status: str = "final"
    row: tuple[str, dict[str, Any]] | None = None  # its table and key, for the trace


@dataclass(frozen=True)
class Opening:
    lede: str
    tiles: list[Tile]
    standing: str


def opening(reader: Reader) -> Opening | None:
    """Word the newest twelve months. None if the release has no monthly budget."""
    news = monthly_news(None, reader.release)
    return (
        None
        if news is None
        else Opening(
            twelve_months_sentence(news, PAGE), list(_monthly_tiles(news)), standing_of(news["newest"])
        )
    )


def _monthly_tiles(news: MonthlyNews) -> Iterator[Tile]:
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
            month_and_year(newest),
            left["assessment"],
        )
        row = ("remaining_budget_countdown", {"limit_k": left["limit_k"], "probability": 0.5})
        amount, years = left_words(left, PAGE)
        if left["gtco2"] <= 0:
            yield Tile(label, amount.capitalize(), "", note, left["status"], row)
        else:
            yield Tile(label, amount, GTCO2.label, note + f": about {years} years", left["status"], row)


def lede(budget: Budget) -> Markup:
    if not (fossil := budget.last_year.get("fossil")):
        return Markup()
    words = say(
        "In {}, fossil fuels and cement released {}", fossil["year"], PAGE.main_amount(fossil["gtc"], "GtC")
    )
    if fossil["status"] != "final":
        words += f" ({fossil['status']})"
    if land_use := budget.last_year.get("land_use"):
        words += say(", and land-use change a further {}", PAGE.main_amount(land_use["gtc"], "GtC"))
    return say("{}. {}", words, shares_sentence(budget, PAGE)).strip()


def tiles(reader: Reader, budget: Budget) -> Iterator[Tile]:
    for term in ("fossil", "land_use"):
        if own := budget.last_year.get(term):
            year, sigma = own["year"], own["sigma_gtc"]
            notes: list[str] = [] if sigma is None else [say("± {}", GTC.number(sigma, decimals=1))]
            if term == "fossil":
                notes += [
                    growth_words(period, PAGE) for period in budget.periods if period.first_year == year
                ]
            yield Tile(
                f"{TERM_LABELS[term]}, {year}",
                GTC.number(own["gtc"], decimals=1),
                GTC.label,
                Markup(" · ").join(filter(None, notes)),
                own["status"],
                ("global_budget", {"year": year, "term": term}),
            )
    if reader.has("atmosphere"):
        for row in reader.rows(
            "FROM atmosphere WHERE series = 'noaa_global' AND month = 0 ORDER BY year DESC LIMIT 1"
        ):
            note = say("Global yearly mean, from NOAA")
            yield Tile(
                f"CO₂ in the air, {row.year}",
                PPM.number(row.ppm, decimals=1),
                PPM.label,
                note,
                row=("atmosphere", {"series": row.series, "year": row.year, "month": 0}),
            )
    if reader.has("projections.sigma_gtc"):
        for row in reader.rows(
            "FROM projections WHERE code = 'WLD' AND term = 'fossil' ORDER BY year DESC LIMIT 1"
        ):
            yield Tile(
                f"Fossil emissions, {row.year}",
                GTC.number(row.gtc, decimals=1),
                GTC.label,
                say(
                    "± {} · {} on the year before",
                    GTC.number(row.sigma_gtc, decimals=1),
                    projected_growth(vars(row), PAGE),
                ),
                "projected",
                ("projections", {"code": "WLD", "term": "fossil", "year": row.year}),
            )
