"""Charts the global budget, each of its terms, and how the editions revised them."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd
from markupsafe import Markup

from carbonledger_base.querying.reader import Reader
from carbonledger_base.words import joined, month_and_year
from schemas.budget.global_budget import OWN_KIND
from warehouse.figures.headline import SIGNS, Period, read_budget
from warehouse.figures.labels import FUEL_LABELS, TERM_LABELS
from warehouse.site.blocks import (
    BLACK,
    BLUE,
    FUEL_COLOURS,
    GREY,
    PALE,
    PURPLE,
    SKY,
    TERM_COLOURS,
    VERMILION,
    Block,
    Chart,
    Flow,
    Listing,
    Plot,
    Schematic,
    Section,
    Series,
    View,
    ramp,
)
from warehouse.site.units import GTC, GTC_A_YEAR, PAGE, PPM, Unit, percent, say

FIRST_MEASURED_YEAR = 1959
_SOURCES = ("fossil", "land_use")
_FATES = ("ocean", "land", "carbonation", "atmosphere")
_RECORDS = {
    "law_dome": ("Law Dome ice core", GREY),
    "rcmip_global": ("Global (RCMIP)", BLUE),
    "noaa_mauna_loa": ("Mauna Loa (NOAA)", SKY),
    "noaa_global_deseasonalised": ("Global, without the seasons (NOAA)", BLUE),
    "noaa_global": ("Global (NOAA)", BLUE),
}
# Fire and peat are parts of land use, not estimates of all of it, so they are not drawn.
_MEMBER_KINDS = {
    "bookkeeping": ("Bookkeeping models", BLUE),
    "dgvm": ("Vegetation models", PALE),
    "ocean_model": ("Ocean models", PALE),
    "fco2_product": ("Observation-based products", VERMILION),
    "carbonation_model": ("Carbonation models", PALE),
    "inversion": ("Inversions", PALE),
    "satellite": ("Satellites", PURPLE),
    OWN_KIND: ("Our own model, not in the budget", BLACK),
}
_MEANINGS = {
    "fossil": "Burning coal, oil and gas, and making cement.",
    "land_use": "Clearing, logging and draining land, less regrowth.",
    "atmosphere": "The carbon that the air gained.",
    "ocean": "The carbon that the ocean took up.",
    "land": "The carbon that plants and soils took up, apart from land-use change.",
    "carbonation": "The carbon that ageing concrete took back.",
    "imbalance": "Emissions less all that is accounted for: a measure of what is not yet understood.",
}
_RESERVOIRS = {
    "carbonation": "Rock and cement",
    "fossil": "Rock and cement",
    "land_use": "Plants and soils",
    "land": "Plants and soils",
    "ocean": "Ocean",
}
_FIRST_YEAR_SHOWN = 1990
_YEARS_COMPARED = 10


def _stacked(reader: Reader) -> Iterator[Block]:
    rows = reader.frame("SELECT year, term, gtc, status FROM global_budget WHERE status <> 'projected'")
    fossil_years = rows.loc[rows["term"] == "fossil", "year"]
    if fossil_years.empty:
        return
    # A year that lacks a term would be drawn as if that term were zero.
    main = rows[rows["term"].isin([*_SOURCES, "ocean", "land", "atmosphere"])].groupby("term")["year"]
    first, last = main.min().max(), main.max().min()
    rows, tables = rows[rows["year"].between(first, last)], ["global_budget"]
    emitted = rows[rows["term"].isin(_SOURCES)].groupby("year")["gtc"].sum()
    if reader.has("projections"):
        # The land sink is there only when every other term is.
        ahead = reader.frame(
            """SELECT year, term, gtc, if(method = 'observed', method, 'projected') AS status FROM projections
            WHERE code = 'WLD' AND year > ? AND year IN (SELECT year FROM projections WHERE term = 'land')""",
            int(last),
        )
        rows, tables = pd.concat([rows, ahead]), [*tables, "projections"]
    starts = sorted({first, max(first, min(FIRST_MEASURED_YEAR, last))}, reverse=True)
    plots = [
        _stack(rows[rows["year"] >= start], emitted.loc[start:]) for start in starts if not emitted.empty
    ]
    yield Chart("stacked-budget", "Emissions, and where they went", plots, tables)


def _stack(rows: pd.DataFrame, emitted: pd.Series) -> Plot:
    series = [
        Series(
            TERM_LABELS[term],
            TERM_COLOURS[term],
            own["year"],
            own["gtc"],
            "bar" if term in _SOURCES else "mirrored",
            status=own["status"],
        )
        for term in (*_SOURCES, *_FATES)
        if not (own := rows[rows["term"] == term]).empty
    ]
    caption = say(
        "Emissions, above the axis, went from {} in {} to {} in {}. Below it is where that carbon ended up.",
        GTC.amount(emitted.iloc[0]),
        emitted.index[0],
        GTC.amount(emitted.iloc[-1]),
        emitted.index[-1],
    )
    if (rows["term"].isin(_FATES) & (rows["gtc"] < 0)).any():
        caption += " A sink that gave carbon back in a year is drawn above the axis."
    if (rows["term"] == "imbalance").any():
        caption += " Each term is estimated on its own, and the two halves differ by the budget imbalance."
    if (rows["status"] == "projected").any():
        caption += " In projected years the land sink is what the other terms leave over."
    return Plot(series, "Flow", GTC_A_YEAR, caption, f"Since {emitted.index[0]}")


def _flows(reader: Reader) -> Iterator[Block]:
    for period in read_budget(reader).periods:
        if period.kind == "mean" and {"fossil", "atmosphere"} <= period.values.keys():
            title = f"The flows of an average year, {PAGE.span(period.first_year, period.last_year)}"
            yield schematic("flows", title, period.values, GTC_A_YEAR, ["budget_periods"])


def schematic(
    anchor: str,
    title: str,
    values: Mapping[str, tuple[float, float | None]],
    unit: Unit,
    tables: Sequence[str],
) -> Schematic:
    """`values` has each term's yearly flow and its 1σ."""
    shown = {term: values[term] for term in _RESERVOIRS if term in values}
    largest = max(abs(gtc) for gtc, _ in shown.values()) or 1
    flows = [
        Flow(
            TERM_LABELS[term],
            unit.number(gtc, decimals=1),
            unit.number(sigma, decimals=1) if sigma else "",
            TERM_COLOURS[term],
            _RESERVOIRS[term],
            rises=(term in _SOURCES) == (gtc >= 0),
            size=abs(gtc) / largest,
        )
        for term, (gtc, sigma) in shown.items()
    ]
    caption = say(
        "What people have added to the natural carbon cycle, in {}. An arrow is as wide as its flow.",
        unit.label,
    )
    if "imbalance" in values:
        left = unit.amount(values["imbalance"][0], decimals=1)
        caption += say(" Each flow is estimated on its own, which leaves a budget imbalance of {}.", left)
    return Schematic(anchor, title, unit.amount(*values["atmosphere"], decimals=1), flows, caption, tables)


def _periods(reader: Reader) -> Iterator[Block]:
    budget = read_budget(reader)
    periods = [period for period in budget.periods if not period.is_projected]
    rows = [
        [label, *(_cell(period, term) for period in periods)] for term, label in budget.term_labels().items()
    ]
    caption = say("{} {}", SIGNS, budget.preliminary_note())
    header = ["Term", *map(_heading, periods)]
    where = (
        " OR ".join(f"(first_year, last_year) = ({p.first_year}, {p.last_year})" for p in periods) or "true"
    )
    yield Listing(
        "budget-periods", "The budget in figures", header, rows, caption, ["budget_periods"], where=where
    )


def _cell(period: Period, term: str) -> str:
    if term not in period.values:
        return "–"
    return GTC.number(*period.values[term], decimals=0 if period.kind == "total" else 1)


def _heading(period: Period) -> str:
    years, kind = PAGE.span(period.first_year, period.last_year), period.kind and f"{period.kind}, "
    return say("<span>{}</span><small>{}{}</small>", years, kind, PAGE.unit(period.unit))


def _atmosphere(reader: Reader) -> Iterator[Block]:
    rows = reader.frame("FROM atmosphere WHERE year >= 1750 ORDER BY year, month")
    monthly = rows[rows["month"] > 0].assign(at=lambda r: (r["year"] + (r["month"] - 0.5) / 12).round(3))
    views = (
        ("Monthly", monthly, ("noaa_mauna_loa", "noaa_global_deseasonalised")),
        (
            "Yearly, since 1750",
            rows[rows["month"] == 0],
            ("law_dome", "rcmip_global", "noaa_mauna_loa", "noaa_global"),
        ),
    )
    plots = []
    for label, chosen, names in views:
        records = {name: own for name in names if not (own := chosen[chosen["series"] == name]).empty}
        if records:
            series = [
                Series(*_RECORDS[name], own["at"], own["ppm"], "fine")
                if "at" in own
                else Series(*_RECORDS[name], own["year"], own["ppm"])
                for name, own in records.items()
            ]
            plots.append(Plot(series, "CO₂", PPM, _rise(list(records.values())), label, from_zero=False))
    yield Chart("atmosphere", "CO₂ in the air", plots, ["atmosphere"])


def _rise(records: list[pd.DataFrame]) -> Markup:
    first = records[0].iloc[0]
    last = (records[0] if "at" in records[0] else records[-1]).iloc[-1]
    when = map(month_and_year, (first, last))
    amounts = (PPM.amount(end["ppm"], decimals=0) for end in (first, last))
    caption = say("The record runs from {2} in {0} to {3} in {1}.", *when, *amounts)
    return caption + (" The yearly zigzag is northern plants growing and decaying." if last["month"] else "")


def _terms(reader: Reader) -> Iterator[Block]:
    budget = reader.frame("FROM global_budget WHERE year >= ? ORDER BY year", FIRST_MEASURED_YEAR)
    for term, label in TERM_LABELS.items():
        rows = budget[budget["term"] == term]
        if (rows["status"] == "projected").all():
            continue
        members = _members(reader, term)
        gtc, sigma = rows["gtc"], rows["sigma_gtc"]
        name = "Budget, ±1σ" if sigma.notna().any() else "Budget"
        ours = Series(
            name, TERM_COLOURS[term], rows["year"], gtc, "line", gtc - sigma, gtc + sigma, rows["status"]
        )
        plot = Plot([*members, ours], label, GTC_A_YEAR, _term_caption(term, rows, members))
        tables = ["global_budget", "component_estimates"] if members else ["global_budget"]
        yield Chart(f"term-{term}", label, [plot], tables, is_half=True)


def _members(reader: Reader, term: str) -> list[Series]:
    if not reader.has("component_estimates"):
        return []
    rows = reader.frame("FROM component_estimates WHERE term = ? AND year >= ?", term, FIRST_MEASURED_YEAR)
    members = []
    for (kind, estimate), own in rows[rows["kind"].isin(list(_MEMBER_KINDS))].groupby(["kind", "estimate"]):
        group, colour = _MEMBER_KINDS[kind]
        members.append(Series(estimate, colour, own["year"], own["gtc"], "faint", group=group))
    return sorted(members, key=lambda member: member.colour != PALE)  # the crowd goes underneath


def _term_caption(term: str, rows: pd.DataFrame, members: list[Series]) -> Markup:
    last = rows[rows["status"] != "projected"].iloc[-1]
    caption = say(
        "{} {} in {}", _MEANINGS[term], GTC.amount(last["gtc"], last["sigma_gtc"], decimals=1), last["year"]
    )
    caption += "." if last["status"] == "final" else " (preliminary)."
    if last["method"] == "residual" and term == "land":
        caption += " Here it is what the other terms leave over."
    if members:
        caption += " Thin lines are single estimates, before any adjustment."
    if (rows["status"] == "projected").any():
        caption += " The projection is the Global Carbon Budget’s own."
    return caption


def _fuels(reader: Reader) -> Iterator[Block]:
    rows = reader.frame("FROM fossil_by_fuel ORDER BY year")
    complete = rows[rows["status"] != "projected"]
    last = complete[complete["year"] == complete["year"].max()].nlargest(len(FUEL_LABELS), "gtc")
    if not last["gtc"].sum() > 0:
        return
    shares = [f"{row.fuel} {percent(row.gtc / last['gtc'].sum())}" for row in last.head(3).itertuples()]
    caption = say(
        "The largest shares of fossil emissions in {} were {}.", last["year"].iloc[0], joined(shares)
    )
    first = rows["year"].min()
    plots = []
    for start in sorted({first, max(first, FIRST_MEASURED_YEAR)}, reverse=True):
        series = [
            Series(label, FUEL_COLOURS[fuel], own["year"], own["gtc"], status=own["status"])
            for fuel, label in FUEL_LABELS.items()
            if not (own := rows[(rows["fuel"] == fuel) & (rows["year"] >= start)]).empty
        ]
        plots.append(Plot(series, "Emissions", GTC_A_YEAR, caption, f"Since {start}"))
    yield Chart("by-fuel", "World fossil emissions by fuel", plots, ["fossil_by_fuel"])


def revision_charts(reader: Reader) -> Iterator[Chart]:
    """Yield the chart that compares editions, or nothing while there is only one."""
    if not reader.has("revision_history"):
        return
    rows = reader.frame(
        """FROM budget_by_release WHERE year >= ? AND edition NOTNULL
        QUALIFY serial = max(serial) OVER (PARTITION BY edition) ORDER BY edition, year""",
        _FIRST_YEAR_SHOWN,
    )
    editions = sorted(set(rows["edition"]))
    colours = dict(zip(editions, [*ramp(len(editions) - 1), BLACK], strict=False))
    plots = []
    for term, label in TERM_LABELS.items():
        own = rows[(rows["term"] == term) & (rows["status"] != "projected")]
        if own["edition"].nunique() > 1:
            series = [
                Series(str(edition), colours[edition], said["year"], said["gtc"], status=said["status"])
                for edition, said in own.groupby("edition")
            ]
            plots.append(Plot(series, label, GTC_A_YEAR, _spread(own), label, from_zero=False))
    if plots:
        yield Chart("revisions", "What each edition said", plots, ["revision_history"], "Term")


def _spread(rows: pd.DataFrame) -> Markup:
    caption = say("One line for each edition, in its last release.")
    shared = rows.pivot(index="year", columns="edition", values="gtc").dropna().tail(_YEARS_COMPARED)
    if shared.empty:
        return caption
    means = shared.mean()
    return caption + say(
        " For {}, their means range from {} (the {} edition) to {} ({}).",
        PAGE.span(shared.index[0], shared.index[-1]),
        GTC_A_YEAR.number(means.min(), decimals=1),
        means.idxmin(),
        GTC_A_YEAR.amount(means.max(), decimals=1),
        means.idxmax(),
    )


BUDGET_SECTION = Section(
    "budget",
    "Budget",
    "The global budget",
    "What people emit either stays in the air or is taken up by the ocean and the land.",
    (
        View("The stacked budget", ("global_budget",), _stacked),
        View("A decade’s flows", ("global_budget", "budget_periods"), _flows),
        View("The budget by period", ("global_budget", "budget_periods"), _periods),
        View("CO₂ in the air", ("atmosphere",), _atmosphere),
    ),
)
TERMS_SECTION = Section(
    "terms",
    "Terms",
    "Each term, and how well it is known",
    "A shaded band is one standard deviation (1σ) either way. It holds the truth about two times in three.",
    (View("Each term", ("global_budget",), _terms),),
)
FUELS_SECTION = Section(
    "fuels",
    "Fuels",
    "Fuels",
    "Fossil emissions come from three fuels, and in small part from cement and the flaring of gas.",
    (View("Emissions by fuel", ("fossil_by_fuel",), _fuels),),
)
