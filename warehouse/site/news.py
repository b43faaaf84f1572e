"""What changed in a release, in a reader's words and in the unit that the page shows."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from markdown_it import MarkdownIt
from markupsafe import Markup

from carbonledger_base.files import read_json
from carbonledger_base.querying.reader import Reader
from carbonledger_base.releases import Release
from warehouse.diff.formats import CHANGES_JSON, CHANGES_MARKDOWN
from warehouse.diff.phrases import capitalised, month_and_year, series_name
from warehouse.diff.summary import main_cause
from warehouse.figures.labels import MONTHLY_TERM_LABELS
from warehouse.figures.twelve_months import end_of
from warehouse.site.units import GTC, GTC_A_YEAR, MTCO2_A_YEAR, Unit, say

_UNITS = {"GtC": GTC, "GtC/yr": GTC_A_YEAR, "MtCO2/yr": MTCO2_A_YEAR}
_NOTABLE_GTC = 0.005


def news(reader: Reader) -> list[Markup]:
    """Word the changes afresh, since the sentences in the release's own file are rounded in carbon."""
    path = reader.release.folder / CHANGES_JSON
    if not path.is_file():
        return []
    changes = read_json(path)
    if changes["is_first"]:
        return [say("This is the first release, so there is no earlier one to compare it with.")]
    found = [*_additions(changes), *_revisions(changes)]
    if changes["is_empty"]:
        return [say("No value differs from release {}.", changes["old"])]
    return found or [say("No headline figure differs from release {}, but other values do.", changes["old"])]


def _additions(changes: dict[str, Any]) -> Iterator[Markup]:
    if changes["old_edition"] != changes["new_edition"]:
        yield say(
            "This release rests on the {new_edition} edition of the Global Carbon Budget, and release "
            "{old} on that of {old_edition}.",
            **changes,
        )
    if year := changes["news"]["budget_year"]:
        yield say(
            "It adds {}, when fossil emissions were {}.",
            year["year"],
            GTC.amount(year["fossil_gtc"], decimals=1),
        )
    if months := changes.get("monthly"):
        newest, earlier = months["newest"], months["earlier"]
        if not earlier or end_of(earlier) != end_of(newest):
            fossil, air = (
                GTC.amount(newest["terms"][term]["gtc"], decimals=1) for term in ("fossil", "atmosphere")
            )
            yield say(
                "The monthly budget now reaches {}. In those twelve months fossil emissions were {}, and "
                "the air gained {}.",
                end_of(newest),
                fossil,
                air,
            )
    for month in changes["news"]["months"]:
        yield say(
            "{} was {:.2f} ppm in {}, a new measurement.",
            capitalised(series_name(month["series"])),
            month["ppm"],
            month_and_year(month),
        )


def _revisions(changes: dict[str, Any]) -> Iterator[Markup]:
    months = changes.get("monthly") or {}
    if (earlier := months.get("earlier")) and (revised := months.get("earlier_revised")):
        for term, label in MONTHLY_TERM_LABELS.items():
            old, new = (own["terms"].get(term, {}).get("gtc") for own in (earlier, revised))
            if old is not None and new is not None and abs(new - old) >= _NOTABLE_GTC:
                yield _revised(f"{label}, twelve months to {end_of(earlier)}", old, new, GTC)
    for headline in changes["headlines"]:
        unit = _UNITS.get(headline["unit"]) or Unit.fixed(headline["unit"] or "")
        yield _revised(headline["label"], headline["old"], headline["new"], unit) + main_cause(headline)


def _revised(label: str, old: float, new: float, unit: Unit) -> Markup:
    decimals = next(
        (
            places
            for places in (0, 1, 2)[2 * (unit is not MTCO2_A_YEAR) :]
            if abs(new - old) * unit.to_carbon >= 10**-places
        ),
        3,
    )
    return say(
        "{}: revised {} from {} to {}.",
        capitalised(label),
        "up" if new > old else "down",
        unit.number(old, decimals=decimals),
        unit.amount(new, decimals=decimals),
    )


@dataclass(frozen=True)
class Changes:
    summary: Markup
    details: Markup


def changes_of(release: Release) -> Changes | None:
    path = release.folder / CHANGES_MARKDOWN
    if not path.is_file():
        return None
    # Names in it come from publishers' files, so nothing in it may become a tag, a link or a picture.
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    markdown.disable(["link", "image", "autolink", "reference"])
    tokens = markdown.parse(path.read_text(encoding="utf-8"))
    if tokens and tokens[0].tag == "h1":
        tokens = tokens[3:]  # its opening, text and closing: the section has a title of its own
    headings = [index for index, token in enumerate(tokens) if token.type.startswith("heading_")]
    for index in headings:
        tokens[index].tag = f"h{min(int(tokens[index].tag[1]) + 1, 6)}"
    split = headings[0] if headings else len(tokens)
    parts = (tokens[:split], tokens[split:])
    return Changes(*(Markup(markdown.renderer.render(part, markdown.options, {})) for part in parts))
