"""Where a revision lies: in which fuels, countries or other terms. Each breakdown sums to the revision."""

from carbonledger_base.querying.database import literal
from schemas.national.accounts import WORLD_PART_KINDS
from schemas.table import FUELS
from warehouse.diff.comparison import NOISE_ABSOLUTE, Comparison, gtc_per
from warehouse.diff.layout import Breakdown, Headline, Part
from warehouse.figures.labels import TERM_NAMES


def part(kind: str, name: str, change: float) -> Part:
    return {"kind": kind, "name": name, "change": change}


def closed(parts: list[Part], total: float, rest: str) -> list[Part]:
    """Sort the parts that are not noise, and add one named `rest` so that they sum to `total`."""
    active = sorted((p for p in parts if abs(p["change"]) > NOISE_ABSOLUTE), key=lambda p: -abs(p["change"]))
    left_over = total - sum(p["change"] for p in active)
    return [*active, part("rest", rest, left_over)] if active and abs(left_over) > NOISE_ABSOLUTE else active


_COUNTRIES_NAMED = 10


def breakdowns(comparison: Comparison, headline: Headline) -> list[Breakdown]:
    term, found = headline["where"].get("term"), {}
    if headline["kind"] == "country":
        code = literal(str(headline["where"]["code"]))
        rows = (
            "SELECT source AS name, year, mtco2 AS value FROM SIDE.national_emissions WHERE "
            f"code = {code} AND accounting = 'territorial' AND source IN {FUELS}"
        )
        found["fuel"] = _split(comparison, headline, "fuel", rows)
    elif headline["table"] == "global_budget" and term == "fossil":
        if comparison.comparable("fossil_by_fuel", "year", "fuel", "gtc"):
            rows = "SELECT fuel AS name, year, gtc AS value FROM SIDE.fossil_by_fuel"
            found["fuel"] = _split(comparison, headline, "fuel", rows)
        found["country"] = _countries(comparison, headline)
    elif headline["table"] == "global_budget" and _closes_both(comparison, headline):
        rows = (
            "SELECT term AS name, year, if(term IN ('fossil', 'land_use'), gtc, -gtc) AS value "
            f"FROM SIDE.global_budget WHERE term <> {literal(str(term))}"
        )
        found["term"] = _split(comparison, headline, "term", rows)
    return [{"by": by, "parts": parts} for by, parts in found.items() if parts]


def _split(comparison: Comparison, headline: Headline, kind: str, rows: str) -> list[Part]:
    changes = _changes(comparison, headline, rows).items()
    parts = [part(kind, TERM_NAMES.get(name, name), change) for name, change in changes]
    return closed(parts, headline["change"], f"what no {kind} accounts for")


def _changes(comparison: Comparison, headline: Headline, rows: str) -> dict[str, float]:
    """Give the change in each name's mean over the headline's years, if both releases have them all.

    `rows` is SQL that selects name, year and value from tables of `SIDE`.
    """
    first, last = headline["first_year"], headline["last_year"]
    sums, years = [], last - first + 1
    for side in ("earlier", "later"):
        chosen = f"({rows.replace('SIDE.', f'{side}.')}) WHERE year BETWEEN {first} AND {last}"
        if comparison.records(f"SELECT count(DISTINCT year) AS years FROM {chosen}")[0]["years"] < years:
            return {}
        totals = comparison.records(
            f"SELECT name, sum(value ORDER BY year) AS total FROM {chosen} GROUP BY ALL"
        )
        sums.append({row["name"]: row["total"] for row in totals})
    old, new = sums
    return {name: (new.get(name, 0.0) - old.get(name, 0.0)) / years for name in sorted(old | new)}


def _countries(comparison: Comparison, headline: Headline) -> list[Part]:
    pair = comparison.comparable("national_emissions", "code", "year", "accounting", "source", "mtco2")
    if pair is None or not comparison.comparable("entities", "code", "name", "kind"):
        return []
    # Files split the bunkers differently, and a change of split is no revision.
    rows = (
        "SELECT if(e.kind = 'bunker', 'International transport', e.name) AS name, year, "
        f"mtco2 * {gtc_per(pair.unit('mtco2'))}::DOUBLE AS value "
        "FROM SIDE.national_emissions JOIN later.entities e USING (code) "
        f"WHERE accounting = 'territorial' AND source = 'fossil' AND e.kind IN {WORLD_PART_KINDS}"
    )
    changes = _changes(comparison, headline, rows).items()
    ranked = sorted((part("country", *change) for change in changes), key=lambda p: -abs(p["change"]))
    named, others = ranked[:_COUNTRIES_NAMED], ranked[_COUNTRIES_NAMED:]
    named.append(part("others", "all other countries", sum(other["change"] for other in others)))
    return closed(named, headline["change"], "the gap between the national and the global file")


def _closes_both(comparison: Comparison, headline: Headline) -> bool:
    if not comparison.comparable("global_budget", "method"):
        return False
    row = f"WHERE term = {literal(str(headline['where']['term']))} AND year = {headline['last_year']}"
    return all(
        comparison.records(f"SELECT method FROM {side}.global_budget {row}") == [{"method": "residual"}]
        for side in ("earlier", "later")
    )
