"""`show`: the headline budget of a release with its uncertainties, or one country or group."""

import calendar
import sys
import textwrap
from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import Annotated, Any

import typer

from carbonledger.console import print_table
from carbonledger.state import ReleaseArgument, state_of
from carbonledger_base.errors import LedgerError
from carbonledger_base.querying.history import History
from carbonledger_base.querying.profile import NOTES, names_in, profile
from carbonledger_base.querying.reader import Reader, reading
from carbonledger_base.querying.revisions import last_revisions
from carbonledger_base.releases import Release
from carbonledger_base.words import joined, month_and_year, span
from tasks import clock
from warehouse.figures import headline, present, twelve_months
from warehouse.figures.country import figure_words
from warehouse.figures.headline import Budget, Period
from warehouse.figures.labels import REGION_LABELS, TERM_LABELS
from warehouse.figures.style import PLAIN, Style
from warehouse.figures.twelve_months import TwelveMonths

_NET = "net_fossil"
_MONTHLY_COLUMNS = {
    "fossil": "Fossil",
    "atmosphere": "Air",
    "ocean": "Ocean",
    "carbonation": "Cement",
    "net_land": "Net land",
}
_MONTHS_SHOWN = 13  # so that the first row is a year before the last
_TEXT_WIDTH = 100
# What each form shows. Other tables' warnings are left out.
_MONTH_TABLES = {"monthly_budget", "monthly_fossil", "remaining_budget_countdown"}
_YEAR_TABLES = {
    *("global_budget", "budget_periods", "projections", "emissions_peak", "national_projections"),
    *("observed_temperature", "monthly_fossil", "remaining_budget_countdown"),
}
_COUNTRY_TABLES = {
    *("national_emissions", "national_projections", "national_greenhouse_gases", "national_sectors"),
    *("kaya_decomposition", "national_warming", "warming_by_gas", "monthly_fossil", "fair_shares"),
}


def show(
    context: typer.Context,
    release: ReleaseArgument = None,
    co2: Annotated[bool, typer.Option("--co2", help="Show the budget in GtCO2 in place of GtC.")] = False,
    monthly: Annotated[
        bool, typer.Option("--monthly", help="Show the twelve months that end with each recent month.")
    ] = False,
    country: Annotated[
        str | None, typer.Option(metavar="NAME", help="Show one country or group, by any usual name or code.")
    ] = None,
) -> None:
    """Show the newest year and months and the budget, with uncertainties, or one country."""
    chosen = state_of(context).release(release)
    style = Style("CO2" if co2 else "C")
    with reading(chosen) as reader:
        if country is not None:
            _print_country(reader, country)
        elif monthly:
            _print_months(reader, style)
        else:
            _print_years(reader, style)
    shown = _COUNTRY_TABLES if country is not None else _MONTH_TABLES if monthly else _YEAR_TABLES
    for warning in _warnings(chosen.manifest, shown):
        print(f"Warning: {warning}", file=sys.stderr)


def _title(release: Release) -> str:
    made = f"made {release.manifest['created_at'][:10]}"
    if release.is_held:
        made = f"a held candidate, not published, {made}"
    if release.edition is None:
        return (
            f"Release {release.name}, {made} from the bundled starter set.\n"
            "This is not the Global Carbon Budget: run `carbonledger update` online for that."
        )
    past = "" if release.manifest["is_current"] else ", as it stood then"
    return f"Release {release.name}, {made}: the Global Carbon Budget {release.edition}{past}"


def _print_paragraph(*sentences: str) -> None:
    print("", *textwrap.wrap(" ".join(filter(None, sentences)), _TEXT_WIDTH), sep="\n")


def _print_years(reader: Reader, style: Style) -> None:
    if not reader.has("global_budget", "budget_periods"):
        raise LedgerError(
            f"Release {reader.release.name} has no global budget. `carbonledger releases` lists others."
        )
    budget = headline.read_budget(reader)
    columns = [_cells(period, style) for period in budget.periods]
    rows = [
        [label, *(column.get(term, "") for column in columns)] for term, label in budget.term_labels().items()
    ]
    if all(_NET in column for column in columns):
        rows.insert(1, ["  net of carbonation", *(column[_NET] for column in columns)])
    titles = [
        f"{span(period.first_year, period.last_year)} {period.kind}".strip() for period in budget.periods
    ]
    units = [style.unit(period.unit) for period in budget.periods]
    print(_title(reader.release))
    _print_present(reader, budget)
    print()
    print_table(["", *titles], [["", *units], *rows], range(1, len(columns) + 1))
    print()
    for note in filter(None, _notes(budget, style)):
        print(textwrap.fill(note, _TEXT_WIDTH))
    _print_outlook(reader, style)
    if reader.has("monthly_budget"):
        print("`carbonledger show --monthly` has the newest months.")


def _print_present(reader: Reader, budget: Budget) -> None:
    """These are the figures that people quote, so they are in CO2 whatever the budget is in."""
    style = Style("CO2")
    if sentence := present.world_sentence(present.read_estimates(reader), budget, style):
        _print_paragraph(sentence)
    for at, tile in enumerate((*present.months_tiles(reader, style), *present.state_tiles(reader, style))):
        label = tile.label + f" ({tile.status})" * (tile.status != "final")
        parts = (
            f"{label}:",
            tile.value,
            tile.sigma and f"± {tile.sigma}",
            f"{tile.unit},".lstrip(","),
            tile.note,
        )
        print(
            "\n" * (not at)
            + textwrap.fill(" ".join(filter(None, parts)), _TEXT_WIDTH, subsequent_indent="  ")
        )
    if largest := present.read_largest(reader):
        (_, *header), *rows = present.largest_table(largest, style)
        print()
        print_table(
            [f"Estimates for {largest[0]['fossil']['year']}", *header], rows, range(1, len(header) + 1)
        )
        _print_paragraph("These are the largest emitters, and the EU.", present.fuels_sentence(reader, style))


def _cells(period: Period, style: Style) -> dict[str, str]:
    """Errors are padded to one width, so that the values line up."""
    decimals, values = 0 if period.kind == "total" else 2, dict(period.values)
    if {"fossil", "carbonation"} <= values.keys():
        values[_NET] = values["fossil"][0] - values["carbonation"][0], values["fossil"][1]
    parts = {
        term: style.number(gtc, "GtC", sigma, decimals=decimals).partition(" ")
        for term, (gtc, sigma) in values.items()
    }
    width = max(len(space + error) for _, space, error in parts.values())
    return {term: value + (space + error).ljust(width) for term, (value, space, error) in parts.items()}


def _notes(budget: Budget, style: Style) -> Iterator[str]:
    yield headline.SIGNS
    if rows := list(budget.last_year.values()):
        yield (
            budget.preliminary_note()
            or f"{rows[0]['year']} is the last complete year, and final in this edition."
        )
    if any(period.is_projected for period in budget.periods):
        yield "The projection is the publisher's, and is in no mean or total."
    if copied := [TERM_LABELS[row["term"]].lower() for row in rows if row["method"] == "published"]:
        yield f"Taken from the workbook, not rebuilt from members: {', '.join(copied)}."
    if rates := [rate for period in budget.periods[::-1] if (rate := headline.growth_words(period, style))]:
        yield f"Fossil emissions changed by {joined(rates)}."
    yield headline.shares_sentence(budget, style)


def _print_outlook(reader: Reader, style: Style) -> None:
    if not (regions := headline.read_outlook(reader)):
        return
    world = regions[0]
    titles = {
        "region": f"Fossil, forecast for {world['year']}",
        "level": style.unit("GtC"),
        "growth": "Growth",
        "growth_range": "68% range",
        "chance_of_fall": "Chance of a fall",
        "highest_year": "Highest so far",
    }
    worded = (headline.outlook_words(row, style) for row in regions)
    print()
    print_table(list(titles.values()), [[words[name] for name in titles] for words in worded], range(1, 5))
    net = world["net_gtc"] and style.amount(world["net_gtc"], "GtC", world["sigma_gtc"], decimals=2)
    net = net and f"Net of carbonation they are {net}."
    _print_paragraph(headline.peak_sentence(world, style), net, headline.WHY_SURER)


def _print_months(reader: Reader, style: Style) -> None:
    release = reader.release
    months = twelve_months.read_twelve_months(release)[-_MONTHS_SHOWN:]
    if not months:
        raise LedgerError(f"Release {release.name} has no monthly budget. {_why_no_months(release)}")
    print(_title(release))
    if news := twelve_months.monthly_news(None, release):
        _print_paragraph(twelve_months.twelve_months_sentence(news, style))
    terms = [term for term in _MONTHLY_COLUMNS if term in months[-1]["terms"]]
    rows = [
        [
            _short_name(own),
            *(
                style.number(flux["gtc"], "GtC", flux["sigma_gtc"], decimals=2)
                for flux in map(own["terms"].__getitem__, terms)
            ),
            own["terms"]["net_land"]["status"],
        ]
        for own in months
    ]
    header = ["12 months to", *(_MONTHLY_COLUMNS[term] for term in terms), "Status"]
    print()
    print_table(header, [["", *[style.unit("GtC")] * len(terms), ""], *rows], range(1, len(terms) + 1))
    _print_paragraph(
        "± is 1σ. Sinks are positive and add up to fossil emissions.",
        "Net land is the land sink less land use.",
        twelve_months.standing_of(months[-1]),
    )
    _print_regions(reader, months[-1], style)
    _print_left(reader, months[-1], style)


def _why_no_months(release: Release) -> str:
    if release.edition is None:
        return "The starter set has no monthly records: run `carbonledger update` online."
    if not release.manifest["is_current"]:
        return "Only the current edition has one: leave the release's name out."
    for item in release.manifest["left_out"]:
        if "monthly_budget" in item["tables"]:
            return f"It was left out: {item['reason']}."
    return "It was made by an earlier version: run `carbonledger update`."


def _short_name(months: TwelveMonths) -> str:
    return f"{calendar.month_abbr[months['month']]} {months['year']}"


def _print_regions(reader: Reader, newest: TwelveMonths, style: Style) -> None:
    regions = twelve_months.read_regions(reader)
    rows = [
        [name, *twelve_months.region_words(row, style).values(), row["method"]]
        for code, name in REGION_LABELS.items()
        if (row := regions.get(code))
    ]
    title = f"Fossil, 12 months to {_short_name(newest)}"
    print()
    print_table([title, style.unit("GtC"), "On a year earlier", "Evidence", "Method"], rows, (1, 2))


def _print_left(reader: Reader, newest: TwelveMonths, style: Style) -> None:
    if not (limits := twelve_months.read_remaining(reader.release)):
        return
    rows = [[f"{left['limit_k']:.1f} °C", *headline.left_words(left, style)] for left in limits]
    source = limits[0]["assessment"]
    print(f"\nLeft at the end of {month_and_year(newest)} for an even chance, counted down from {source}\n")
    print_table(["Limit", style.unit("GtC"), "Years at present emissions"], rows, (1, 2))
    _print_paragraph(*headline.explanation(reader, style, clock.now().date()))


def _warnings(manifest: Mapping[str, Any], shown: set[str]) -> Iterator[str]:
    """Give those that bear on the tables shown. An older release does not say which do, and gives all."""
    if manifest.get("incomplete"):
        failed = (
            f"the step '{step['title']}' failed" for step in manifest["steps"] if step["state"] == "failed"
        )
        yield f"This release is incomplete: {'; '.join(failed)}."
    tables_of = manifest.get("warning_tables", {})
    yield from (
        text for text in manifest.get("warnings", []) if shown.intersection(tables_of.get(text, shown))
    )
    used = [source for source in manifest["sources"] if shown.intersection(source.get("tables", shown))]
    for state in ("stale", "overdue"):
        late = [
            f"{source['name']} ({f'data to {end}' if (end := source.get('data_to')) else source['vintage']})"
            for source in used
            if source[state]
        ]
        if late:
            yield f"These sources were {state} when the release was made: {', '.join(late)}."


def _print_country(reader: Reader, name: str) -> None:
    code = names_in(reader).require(name)
    revisions = last_revisions(reader.release, History.around(reader.release), code)
    figures = profile(reader, code, revisions)
    (entity,) = reader.records("FROM entities WHERE code = ?", code)
    print(
        f"{entity['name']} ({code})",
        *filter(None, [entity.get("definition")]),
        _title(reader.release),
        sep="\n",
    )
    width = max(len(figure.figure) for figure in figures)
    for topic, own in groupby(figures, lambda figure: figure.topic):
        print(f"\n{topic}")
        for figure in own:
            value, unit, note = figure_words(figure, PLAIN)
            print(
                f"  {figure.figure:<{width}}  {figure.year or '':<4}  {value:>14} {unit:<9}  {note}".rstrip()
            )
        if topic in NOTES:
            print(textwrap.fill(NOTES[topic], _TEXT_WIDTH, initial_indent="  ", subsequent_indent="  "))
