"""The opening sentence and the headline figures."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd
from markupsafe import Markup

from carbonledger_base.querying.reader import Reader
from warehouse.figures.labels import TERM_LABELS
from warehouse.site.units import GTC, PPM, percent, say, signed, span


@dataclass(frozen=True)
class Tile:
    label: str
    value: Markup
    unit: Markup
    note: Markup
    status: str = "final"
    row: tuple[str, dict[str, Any]] | None = None  # its table and key, for the trace


def lede(reader: Reader) -> Markup:
    terms = _last_year(reader)
    if "fossil" not in terms:
        return Markup()
    fossil = terms["fossil"]
    words = say(
        "In {}, fossil fuels and cement released <b>{}</b>", fossil.year, GTC.amount(fossil.gtc, decimals=1)
    )
    if fossil.status != "final":
        words += f" ({fossil.status})"
    if "land_use" in terms:
        words += say(
            ", and land-use change a further <b>{}</b>", GTC.amount(terms["land_use"].gtc, decimals=1)
        )
    shares = _decade_shares(reader)
    if {"atmosphere", "ocean", "land"} <= shares.keys():
        words += say(
            ". Over <span>{}</span>, {} of emissions stayed in the air, "
            "while the ocean took up {} and the land {}",
            span(shares["land"].first_year, shares["land"].last_year),
            *(percent(shares[term].fraction) for term in ("atmosphere", "ocean", "land")),
        )
        rest = 100 - sum(round(100 * shares[term].fraction) for term in ("atmosphere", "ocean", "land"))
        if rest and "imbalance" in shares:
            words += f". These add up to {100 - rest}%, since each is estimated on its own"
            words += ": the gap is the budget’s imbalance"
    return words + "."


def tiles(reader: Reader) -> Iterator[Tile]:
    terms = _last_year(reader)
    for term in ("fossil", "land_use"):
        label = TERM_LABELS[term]
        if row := terms.get(term):
            note = Markup() if pd.isna(row.sigma_gtc) else say("± {}", GTC.number(row.sigma_gtc, decimals=1))
            growth = _growth(reader, row.year) if term == "fossil" else ""
            note = Markup(" · ").join(filter(None, (note, growth)))
            yield Tile(
                f"{label}, {row.year}",
                GTC.number(row.gtc, decimals=1),
                GTC.label,
                note,
                row.status,
                ("global_budget", {"year": row.year, "term": term}),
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
    if reader.has("projections.low_with_revisions_gtc"):
        for row in reader.rows(
            "FROM projections WHERE code = 'WLD' AND term = 'fossil' ORDER BY year DESC LIMIT 1"
        ):
            ends = (row.low_with_revisions_gtc, row.high_with_revisions_gtc)
            note = say("68% range {} to {}", *(GTC.number(end, decimals=1) for end in ends))
            yield Tile(
                f"Fossil emissions, {row.year}",
                GTC.number(row.gtc, decimals=1),
                GTC.label,
                note,
                "projected",
                ("projections", {"code": "WLD", "term": "fossil", "year": row.year}),
            )


def _last_year(reader: Reader) -> dict[str, Any]:
    if not reader.has("global_budget"):
        return {}
    rows = reader.rows(
        """FROM global_budget WHERE status <> 'projected' AND year = (
            SELECT max(year) FROM global_budget WHERE term = 'fossil' AND status <> 'projected')"""
    )
    return {row.term: row for row in rows}


def _decade_shares(reader: Reader) -> dict[str, Any]:
    if not reader.has("budget_fractions"):
        return {}
    rows = reader.rows(
        "FROM budget_fractions WHERE last_year - first_year = 9 QUALIFY last_year = max(last_year) OVER ()"
    )
    return {row.term: row for row in rows}


def _growth(reader: Reader, year: int) -> str:
    if not reader.has("budget_periods"):
        return ""
    rows = reader.rows(
        """FROM budget_periods
        WHERE term = 'fossil' AND first_year = $1 AND last_year = $1 AND growth_pct NOTNULL""",
        year,
    )
    return f"{signed(rows[0].growth_pct)}% on {year - 1}, leap-year adjusted" if rows else ""
