"""`show`: the headline budget of a release with its uncertainties, or one country or group."""

import sys
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING, Annotated, Any

import typer

from carbonledger.console import print_table
from carbonledger.state import ReleaseArgument, state_of
from carbonledger_base.querying.profile import NOTES, Figure, names_in, profile
from carbonledger_base.querying.reader import reading
from carbonledger_base.releases import Release
from schemas.table import CO2_PER_CARBON
from warehouse.figures.labels import REGION_LABELS, TERM_LABELS

if TYPE_CHECKING:
    from warehouse.figures.headline import Headline, Row

_FATES = {"atmosphere": "air", "ocean": "ocean", "land": "land", "imbalance": "imbalance"}
_MARK, _NET = "*", "net_fossil"


@dataclass(frozen=True)
class _Column:
    title: str
    is_total: bool
    values: dict[str, tuple[float, float | None]]  # by term, in GtC, with 1σ


def register(app: typer.Typer) -> None:
    app.command()(show)


def show(
    context: typer.Context,
    release: ReleaseArgument = None,
    co2: Annotated[bool, typer.Option("--co2", help="Show GtCO2 in place of GtC.")] = False,
    monthly: Annotated[
        bool, typer.Option("--monthly", help="Show the twelve months that end with each recent month.")
    ] = False,
    country: Annotated[
        str | None, typer.Option(metavar="NAME", help="Show one country or group, by any usual name or code.")
    ] = None,
) -> None:
    """Show a release's headline budget with uncertainties, or one country."""
    chosen = state_of(context).release(release)
    unit, scale = ("GtCO2", CO2_PER_CARBON) if co2 else ("GtC", 1.0)
    if country is not None:
        pass

        print_country(chosen, _title(chosen), country)
    elif monthly:
        from carbonledger.commands.show_monthly import print_months

        print_months(chosen, _title(chosen), unit, scale)
    else:
        _print_years(chosen, unit, scale)
    for warning in _warnings(chosen.manifest):
        print(f"Warning: {warning}", file=sys.stderr)


def _print_years(chosen: Release, unit: str, scale: float) -> None:
    from warehouse.figures.headline import read_headline

    headline = read_headline(chosen)
    columns = _columns(headline)
    preliminary = {row["term"] for row in headline.years if row["status"] == "preliminary"}
    cells = [_cells(column, scale) for column in columns]
    rows = [
        [name + _MARK * (term in preliminary), *(column.get(term, "") for column in cells)]
        for term, name in TERM_LABELS.items()
        if any(term in column for column in cells)
    ]
    if all({"fossil", "carbonation"} <= column.values.keys() for column in columns):
        rows.insert(1, ["  net of carbonation", *(column[_NET] for column in cells)])
    units = ["", *(unit if column.is_total else f"{unit}/yr" for column in columns)]
    print(_title(chosen), end="\n\n")
    print_table(["", *(column.title for column in columns)], [units, *rows], range(1, len(columns) + 1))
    print("", *_notes(headline), sep="\n")
    _print_outlook(chosen, unit, scale)
    if "monthly_budget" in chosen.tables:
        print("`carbonledger show --monthly` has the newest months.")


def _print_outlook(release: Release, unit: str, scale: float) -> None:
    from carbonledger_base.querying.reader import reading
    from warehouse.figures import headline as _outlook

    with reading(release) as reader:
        if not (regions := _outlook.read_outlook(reader)):
            return
        world = regions[0]
        query = "SELECT code, sigma_gtc FROM projections WHERE term = 'fossil' AND year = ?"
        sigma = dict(reader.result(query, world["year"]).rows)
    rows = [
        [
            REGION_LABELS[row["code"]],
            f"{row['gtc'] * scale:.2f} ± {sigma[row['code']] * scale:.2f}",
            f"{row['growth_pct']:+z.1f}%",
            _outlook.growth_range(row),
            _outlook.chance_words(row["chance_of_fall"]),
            _outlook.highest_year(row),
        ]
        for row in regions
    ]
    print()
    header = [
        f"Fossil, forecast for {world['year']}",
        unit,
        "Growth",
        "68% range",
        "Chance of a fall",
        "Highest so far",
    ]
    print_table(header, rows, range(1, 5))
    net = (
        ""
        if world["net_gtc"] is None
        else f" Net of carbonation they are {world['net_gtc'] * scale:.2f} {unit}."
    )
    print("", *textwrap.wrap(f"{_outlook.peak_sentence(world)}{net} {_outlook.WHY_SURER}", 100), sep="\n")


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


def _columns(headline: "Headline") -> list[_Column]:
    columns: dict[str, _Column] = {}
    for row in headline.periods:
        first, last = row["first_year"], row["last_year"]
        is_total = last - first >= 10
        title = str(last) if first == last else f"{first}-{last} {'total' if is_total else 'mean'}"
        value = (
            (row["total_gtc"], row["total_sigma_gtc"]) if is_total else (row["mean_gtc"], row["sigma_gtc"])
        )
        columns.setdefault(title, _Column(title, is_total, {})).values[row["term"]] = value
    for row in headline.years:
        if row["status"] == "projected":
            title = f"{row['year']} projected"
            column = columns.setdefault(title, _Column(title, False, {}))
            column.values[row["term"]] = (row["gtc"], row["sigma_gtc"])
    return list(columns.values())


def _cells(column: _Column, scale: float) -> dict[str, str]:
    """Errors are padded to one width, so that the values line up."""
    digits, values = 0 if column.is_total else 2, dict(column.values)
    if {"fossil", "carbonation"} <= values.keys():
        values[_NET] = values["fossil"][0] - values["carbonation"][0], values["fossil"][1]
    errors = {
        term: "" if sigma is None else f" ± {sigma * scale:.{digits}f}" for term, (_, sigma) in values.items()
    }
    width = max(map(len, errors.values()))
    return {term: f"{gtc * scale:z.{digits}f}{errors[term]:<{width}}" for term, (gtc, _) in values.items()}


def _notes(headline: "Headline") -> Iterator[str]:
    yield "± is 1σ. Sinks are positive, and fossil emissions are gross of carbonation."
    complete = [row for row in headline.years if row["status"] != "projected"]
    if any(row["status"] == "preliminary" for row in complete):
        yield f"{_MARK} Preliminary in {complete[0]['year']}."
    elif complete:
        yield f"{complete[0]['year']} is the last complete year, and final in this edition."
    if len(complete) < len(headline.years):
        yield "The projection is the publisher's, and is in no mean or total."
    if copied := [TERM_LABELS[row["term"]].lower() for row in complete if row["method"] == "published"]:
        yield f"Taken from the workbook, not rebuilt from members: {', '.join(copied)}."
    if rates := [_rate(r) for r in headline.periods[::-1] if _is_recent_fossil_rate(r)]:
        yield f"Fossil emissions changed by {' and '.join(rates)}."
    if shares := {row["term"]: row for row in headline.fractions}:
        first = headline.fractions[0]
        parts = ", ".join(f"{name} {shares[t]['fraction']:z.0%}" for t, name in _FATES.items() if t in shares)
        yield f"Shares of emissions in {first['first_year']}-{first['last_year']}: {parts}."


def _is_recent_fossil_rate(row: "Row") -> bool:
    is_recent = row["last_year"] - row["first_year"] < 10
    return bool(row["term"] == "fossil" and is_recent and row["growth_pct"] is not None)


def _rate(row: "Row") -> str:
    if row["first_year"] == row["last_year"]:
        return f"{row['growth_pct']:+.1f}% in {row['last_year']} (leap-year adjusted)"
    return f"{row['growth_pct']:+.1f}%/yr in {row['first_year']}-{row['last_year']}"


def _warnings(manifest: Mapping[str, Any]) -> Iterator[str]:
    if manifest.get("incomplete"):
        failed = (
            f"the step '{step['title']}' failed" for step in manifest["steps"] if step["state"] == "failed"
        )
        yield f"This release is incomplete: {'; '.join(failed)}."
    yield from manifest.get("warnings", [])
    for state in ("stale", "overdue"):
        late = [f"{source['name']} ({source['vintage']})" for source in manifest["sources"] if source[state]]
        if late:
            yield f"These sources were {state} when the release was made: {', '.join(late)}."


def print_country(release: Release, title: str, name: str) -> None:
    with reading(release) as reader:
        code = names_in(reader).require(name)
        figures, (entity,) = profile(reader, code), reader.records("FROM entities WHERE code = ?", code)
    print(f"{entity['name']} ({code})", *filter(None, [entity.get("definition")]), title, sep="\n")
    width = max(len(figure.figure) for figure in figures)
    for topic, own in groupby(figures, lambda figure: figure.topic):
        print(f"\n{topic}")
        for figure in own:
            print(
                f"  {figure.figure:<{width}}  {figure.year or '':<4}  "
                f"{_amount(figure)}  {figure.note}".rstrip()
            )
        if topic in NOTES:
            print(textwrap.fill(NOTES[topic], 100, initial_indent="  ", subsequent_indent="  "))


def _amount(figure: Figure) -> str:
    if figure.value is None:
        return f"{'unknown':>10}" if figure.unit else ""
    size = abs(figure.value)
    digits = 1 if size >= 10 else 2 if size >= 0.1 or not size else 4
    return f"{figure.value:>z10,.{digits}f} {figure.unit:<8}"
