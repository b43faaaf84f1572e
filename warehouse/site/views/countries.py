"""Charts the largest emitters, a world map, and a country that the reader chooses."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import Any

import pandas as pd
from markupsafe import Markup, escape

from carbonledger_base.querying.profile import ESTIMATES
from carbonledger_base.querying.reader import Reader
from carbonledger_base.words import joined
from schemas.attribution import NOT_EMITTERS, START_YEAR
from warehouse.figures import present
from warehouse.figures.country import estimates_sentence
from warehouse.figures.labels import FUEL_LABELS, TERM_LABELS
from warehouse.site.blocks import (
    BLACK,
    BLUE,
    BROWN,
    FUEL_COLOURS,
    GREEN,
    GREY,
    TERM_COLOURS,
    Block,
    Chart,
    Listing,
    Plot,
    Section,
    Series,
    View,
)
from warehouse.site.units import (
    CELSIUS,
    GTCO2,
    GTCO2_A_YEAR,
    MTCO2,
    MTCO2_A_YEAR,
    PAGE,
    PERCENT,
    PPM,
    TCO2,
    TCO2_A_PERSON,
    percent,
    say,
    with_article,
)
from warehouse.site.views.inversions import land_chart

_LEAST_SHARE_SHOWN = 0.0001
RANKED = 12
THIS_YEAR = "this-year"  # a block that the front page shows too
_FIRST_YEAR_SHOWN = 1900
_LEAST_POPULATION = 1_000_000
_LINES = {
    "fossil": ("All fossil", BLACK),
    **{fuel: (FUEL_LABELS[fuel], FUEL_COLOURS[fuel]) for fuel in FUEL_LABELS},
    "consumption": ("Fossil, by consumption", BROWN),
    "land_use": (TERM_LABELS["land_use"], GREEN),
}
_FOSSIL = "accounting = 'territorial' AND source = 'fossil'"
# The last year of the inventory. Later years are our own extension of it, and rank nobody.
_RANKED_YEAR = f"""(
    SELECT coalesce(max(year) FILTER (status = 'final'), max(year)) FROM national_emissions
    JOIN entities USING (code) WHERE {_FOSSIL} AND kind = 'country')"""
_STANDINGS = f"""
    SELECT * FROM country_years JOIN (SELECT code, year, status AS fossil_status FROM national_emissions
        WHERE {_FOSSIL}) USING (code, year)
    WHERE year = {_RANKED_YEAR} AND kind IN ('country', 'world') ORDER BY fossil_mtco2 DESC, code"""
_NEEDS = ("national_emissions", "entities", "country_years")


def _rise_shares(reader: Reader) -> pd.DataFrame:
    """Return `year`, `net_ppm` and `share` by country code, for the last historical year."""
    if not reader.has("co2_attribution", "entities"):
        return pd.DataFrame()
    return reader.frame(
        """SELECT code, year, net_ppm, share FROM (
            SELECT *, net_ppm / sum(net_ppm) OVER (PARTITION BY year) AS share FROM co2_attribution
            WHERE scenario = 'historical' AND "grouping" = 'country' AND approach = 'induced'
                AND NOT list_contains(?, code)
            QUALIFY year = max(year) OVER ())
        JOIN entities USING (code) WHERE kind = 'country' ORDER BY code""",
        list(NOT_EMITTERS),
    ).set_index("code")


def _responsibility_sentences(reader: Reader) -> dict[str, Markup]:
    """Return, by country code, a sentence that gives its share of the rise and of the warming."""
    warming = {}
    if reader.has("national_warming.share"):
        rows = reader.rows("FROM national_warming WHERE share NOTNULL QUALIFY year = max(year) OVER ()")
        warming = {row.code: row for row in rows}
    sentences = {}
    for code, rise in _rise_shares(reader).iterrows():
        parts = [_part(rise["share"], "the rise in CO₂", PPM.amount(rise["net_ppm"]))]
        if own := warming.get(code):
            parts.append(_part(own.share, "the warming by CO₂", CELSIUS.amount(own.mean_k)))
        sentences[str(code)] = say(
            " Counted from {} to {}, with land use where it is known, it accounts for {}.",
            START_YEAR,
            int(rise["year"]),
            Markup(joined(parts)),
        )
    return sentences


def _part(share: float, of_what: str, amount: Markup) -> str:
    if abs(share) < _LEAST_SHARE_SHOWN:
        return f"under 0.01% of {of_what}"
    digits = 1 if abs(share) >= 0.01 else 2
    return say("{} of {} ({})", f"{share:.{digits}%}".replace("-", "−"), of_what, amount)


def _standings(reader: Reader) -> tuple[list[Any], Any]:
    """Return the countries' rows, largest emitter first, and the world's row if there is one."""
    rows = reader.rows(_STANDINGS)
    return [row for row in rows if row.kind == "country"], next((r for r in rows if r.kind == "world"), None)


def _ranking(rows: list[Any], column: str, colour: str, scale: float = 1.0) -> list[Series]:
    values = [getattr(row, column) * scale for row in rows]
    names, statuses = [row.name for row in rows], [row.fossil_status for row in rows]
    return [Series("Fossil emissions", colour, names, values, "ranking", status=statuses)]


def _largest(rows: list[Any], column: str) -> list[Any]:
    known = (row for row in rows if getattr(row, column) is not None)
    return sorted(known, key=lambda row: -getattr(row, column))[:RANKED]


def _top_emitters(reader: Reader) -> Iterator[Block]:
    if largest := present.read_largest(reader):
        (header, *rows), year = present.largest_table(largest, PAGE), largest[0]["fossil"]["year"]
        title, tables = f"The largest emitters in {year}, estimated", ["national_projections"]
        caption = escape(present.fuels_sentence(reader, PAGE))
        yield Listing(THIS_YEAR, title, header, rows, caption, tables, True, where=f"year = {year}")
    countries, world = _standings(reader)
    if not countries:
        return
    top, year, colour = countries[:RANKED], countries[0].year, TERM_COLOURS["fossil"]
    caption = say(
        "{} emitted the most fossil CO₂ in {}: {}.",
        with_article(top[0].name, "The"),
        year,
        GTCO2.amount(top[0].fossil_mtco2 / 1e3),
    )
    if world and world.fossil_mtco2 > 0:
        share = sum(row.fossil_mtco2 for row in top) / world.fossil_mtco2
        caption += f" These {len(top)} countries emitted {percent(share)} of the world’s."
    plots = [
        Plot(
            _ranking(top, "fossil_mtco2", colour, 1e-3),
            f"Fossil emissions in {year}",
            GTCO2_A_YEAR,
            caption,
            f"In {year}",
        )
    ]
    if top := _largest(countries, "cumulative_fossil_mtco2"):
        first = reader.rows(f"SELECT min(year) AS year FROM national_emissions WHERE {_FOSSIL}")[0].year
        total = GTCO2.amount(top[0].cumulative_fossil_mtco2 / 1e3)
        caption = say(
            "Summed from {} to {}, {} has emitted the most: {}.",
            first,
            year,
            with_article(top[0].name),
            total,
        )
        series = _ranking(top, "cumulative_fossil_mtco2", colour, 1e-3)
        quantity = f"Cumulative fossil emissions, {PAGE.span(first, year)}"
        plots.append(Plot(series, quantity, GTCO2, caption, f"Since {first}"))
    yield Chart("top-emitters", "The largest emitters", plots, ["country_years"], is_half=True)


def _per_person(reader: Reader) -> Iterator[Block]:
    countries, world = _standings(reader)
    column = "fossil_tco2_per_person"
    populous = [row for row in countries if (row.population or 0) >= _LEAST_POPULATION]
    choices = (
        ("Largest emitters", "the largest emitters", countries[:RANKED]),
        ("Highest", "countries of over a million people", populous),
    )
    plots = []
    for label, among, rows in choices:
        if top := _largest(rows, column):
            first = top[0]
            caption = say(
                "Of {}, {} emitted the most per person in {}: {}.",
                among,
                with_article(first.name),
                first.year,
                TCO2.amount(first.fossil_tco2_per_person),
            )
            if world and world.fossil_tco2_per_person:
                caption += say(" The world’s average was {}.", TCO2.amount(world.fossil_tco2_per_person))
            quantity = f"Fossil emissions in {first.year}"
            plots.append(Plot(_ranking(top, column, BLUE), quantity, TCO2_A_PERSON, caption, label))
    yield Chart("per-person", "Emissions per person", plots, ["country_years"], is_half=True)


def _world_map(reader: Reader) -> Iterator[Block]:
    countries, _ = _standings(reader)
    plots, tables = [], ["country_years"]
    for label, column, unit, how in (
        ("In all", "fossil_mtco2", MTCO2_A_YEAR, "in all"),
        ("Per person", "fossil_tco2_per_person", TCO2_A_PERSON, "per person"),
    ):
        if known := {row.code: value for row in countries if (value := getattr(row, column)) is not None}:
            caption = say("Each country’s fossil emissions in {}, {}.", countries[0].year, how)
            quantity = f"Fossil emissions in {countries[0].year}"
            series = Series(quantity, GREY, list(known), list(known.values()), "map")
            plots.append(Plot([series], quantity, unit, caption, label))
    shares = _rise_shares(reader)
    if plots and not shares.empty:
        caption = say(
            "Each country’s share of the CO₂ that emissions from 1850 to {} have added to the air, from "
            "fossil fuels and land use. Each is credited with the uptake that its own CO₂ caused.",
            shares["year"].max(),
        )
        series = Series("Share", GREY, list(shares.index), 100 * shares["share"], "map")
        quantity = f"Share of the rise in CO₂, {PAGE.span(START_YEAR, shares['year'].max())}"
        plots.append(Plot([series], quantity, PERCENT, caption, "Share of the rise"))
        tables.append("co2_attribution")
    note = (
        "Small countries are dots. The outlines are Natural Earth’s, in an "
        "equal-area projection, and show disputed borders as Germany recognises them."
    )
    yield Chart("world-map", "CO₂ by country", plots, tables, note=note)


def _picker(reader: Reader) -> Iterator[Block]:
    lines = reader.rows(
        """SELECT code, name, if(accounting = 'consumption', accounting, source) AS line,
            list(year ORDER BY year) AS years, list(mtco2 ORDER BY year) AS values,
            list(status ORDER BY year) AS statuses
        FROM national_emissions JOIN entities USING (code)
        WHERE kind IN ('country', 'world', 'group') AND year >= ?
            AND (accounting = 'territorial' OR (accounting = 'consumption' AND source = 'fossil'))
        GROUP BY code, name, line HAVING bool_or(mtco2 <> 0) ORDER BY strip_accents(name), code""",
        _FIRST_YEAR_SHOWN,
    )
    facts = {row.code: row for row in reader.rows(f"FROM country_years WHERE year = {_RANKED_YEAR}")}
    ranks = {row.code: rank for rank, row in enumerate(_standings(reader)[0], start=1)}
    plots, codes, estimates = [], [], defaultdict(list)
    if reader.has("national_projections"):
        for row in reader.records(f"FROM ({ESTIMATES}) WHERE source = 'fossil' ORDER BY year DESC"):
            estimates[row["code"]].append(row)
    responsibilities = _responsibility_sentences(reader)
    for (code, name), own in groupby(lines, key=lambda row: (row.code, row.name)):
        found = {row.line: row for row in own}
        series = [
            Series(*_LINES[key], found[key].years, found[key].values, status=found[key].statuses)
            for key in _LINES
            if key in found
        ]
        if series:
            caption = _country_caption(name, facts.get(code), ranks.get(code), len(ranks))
            caption += responsibilities.get(code, "")
            if later := estimates[code]:
                series.append(_estimated(later[::-1]))
                caption = say(
                    "{} {}",
                    estimates_sentence(f"The fossil emissions of {with_article(name)}", later, PAGE),
                    caption,
                )
            plots.append(Plot(series, "Emissions", MTCO2_A_YEAR, caption, name, code=code))
            codes.append(code)
    if not plots:
        return
    chosen = min(range(len(codes)), key=lambda index: ranks.get(codes[index], len(ranks) + 1))
    tables = list(
        filter(
            reader.has, ("national_emissions", "national_projections", "co2_attribution", "national_warming")
        )
    )
    picker = Chart("country", "One country", plots, tables, "Country", chosen)
    yield picker
    if reader.has("national_land_estimates"):
        yield land_chart(reader, picker, codes)


def _estimated(rows: list[dict[str, Any]]) -> Series:
    years, mtco2, status = ([row[name] for row in rows] for name in ("year", "mtco2", "status"))
    low, high = ([row["mtco2"] + sign * row["sigma_mtco2"] for row in rows] for sign in (-1, 1))
    return Series("All fossil, estimated (± 1σ)", BLACK, years, mtco2, "points", low, high, status)


def _country_caption(name: str, facts: Any, rank: int | None, countries: int) -> Markup:
    if facts is None or facts.fossil_mtco2 is None:
        return say("{}: the inventory has no fossil figure for its last year.", name)
    caption = say(
        "By the inventory, {} emitted {} from fossil sources in {}",
        with_article(name),
        MTCO2.amount(facts.fossil_mtco2),
        facts.year,
    )
    if facts.fossil_growth_pct is not None:
        caption += f" ({PAGE.signed(facts.fossil_growth_pct)}% on {facts.year - 1})"
    if facts.fossil_tco2_per_person is not None:
        caption += say(", or {} a person", TCO2.amount(facts.fossil_tco2_per_person))
    return caption + (f". By its total it ranks {rank} of {countries} countries." if rank else ".")


SECTION = Section(
    "countries",
    "Countries",
    "Countries",
    "Emissions count where they are released. International aviation and shipping belong to no country.",
    (
        View("The largest emitters", _NEEDS, _top_emitters),
        View("Emissions per person", (*_NEEDS, "population_gdp"), _per_person),
        View("The world map", _NEEDS, _world_map),
        View("The country picker", _NEEDS, _picker),
    ),
)
