"""What a release's pages hold: its views, why any is left out, and what changed."""

import re
from dataclasses import dataclass, replace
from datetime import date

from markupsafe import Markup, escape

from carbonledger_base.files import read_json
from carbonledger_base.querying.paging import relations_of
from carbonledger_base.querying.reader import Reader
from carbonledger_base.releases import Release
from warehouse.diff.formats import CHANGES_JSON, CHANGES_MARKDOWN, markdown_parser
from warehouse.diff.summary import headline_news
from warehouse.site.blocks import Block, Chart, Listing, Section
from warehouse.site.units import FORMS, PAGE, Unit
from warehouse.site.views import attribution, budget, climate, countries, inversions, monthly, projection

SECTIONS = (
    monthly.SECTION,
    budget.BUDGET_SECTION,
    budget.TERMS_SECTION,
    inversions.SECTION,
    budget.FUELS_SECTION,
    countries.SECTION,
    projection.SECTION,
    attribution.SECTION,
    climate.REMAINING_BUDGET_SECTION,
    climate.CLIMATE_SECTION,
)
_REMEDY = re.compile(r"`|^(Add|Give|Run|Set|Download|Correct|Keep|Use|Get|Remove) ")


@dataclass(frozen=True)
class Contents:
    sections: list[tuple[Section, list[Block]]]  # those with something to show
    absent: dict[str, list[str]]  # the titles of the views left out, by reason
    revisions: list[Chart]  # shown under "What changed"

    @property
    def charts(self) -> list[Chart]:
        blocks = (block for _, blocks in self.sections for block in blocks)
        return [block for block in blocks if isinstance(block, Chart)] + self.revisions


def contents_of(reader: Reader) -> Contents:
    sections = []
    reasons: dict[str, str] = {}
    for section in SECTIONS:
        blocks: list[Block] = []
        for view in section.views:
            missing = [table for table in view.needs if not reader.has(table)]
            made = [] if missing else [block for block in view.blocks(reader) if not _is_empty(block)]
            if not made:
                own_reason = None if missing else view.when_empty
                reasons.setdefault(view.title, own_reason or _reason(reader.release, missing))
            blocks += [_with_numbers(reader, block) for block in made]
        if blocks:
            sections.append((section, blocks))
    absent: dict[str, list[str]] = {}
    for title, reason in reasons.items():
        absent.setdefault(reason, []).append(title)
    return Contents(sections, absent, list(budget.revision_charts(reader)))


def _with_numbers(reader: Reader, block: Block) -> Block:
    if not isinstance(block, Listing) or block.numbers:
        return block
    relation = relations_of(reader.release)[block.tables[0]]
    units = {field["name"]: Unit.of(field["unit"]) for field in relation["fields"] if "unit" in field}
    named = "code" in relation["key"] and reader.has("entities")
    name = "(SELECT name FROM entities WHERE code = own.code) AS name, " * named
    rows = reader.records(f"SELECT {name}* FROM {block.tables[0]} own WHERE {block.where}")

    def column(name: str, form: str) -> list[object]:
        if name not in units:
            return [name, *(str(row[name]) if isinstance(row[name], date) else row[name] for row in rows)]
        unit, scale = units[name].in_form(form)
        title = re.sub("(^|_)[gm]t(c|co2)$", "", name) or "value"
        return [f"{title} ({unit})", *(row[name] and row[name] * scale for row in rows)]

    names = rows[0] if rows else relation["key"]
    numbers = {form: list(zip(*(column(name, form) for name in names), strict=True)) for form in FORMS}
    return replace(block, numbers=numbers)


def _is_empty(block: Block) -> bool:
    return not (block.plots if isinstance(block, Chart) else block.rows)


def _reason(release: Release, missing: list[str]) -> str:
    if any(name.partition(".")[0] in release.tables for name in missing):
        return "The version that made this release did not publish all that this needs."
    if release.edition is None:
        return "The starter set has no data for this."
    stated = [item["reason"] for item in release.manifest["left_out"] if set(item["tables"]) & set(missing)]
    if causes := "; ".join(dict.fromkeys(cause for reason in stated for cause in reason.split("; "))):
        return f"{causes[0].upper()}{causes[1:]}."
    if missing and not release.manifest["is_current"]:
        return "A past edition goes without this."
    return "The release’s sources hold no data for this."


def news(release: Release) -> list[str]:
    """Word the changes afresh, since the sentences in the release's own file are rounded in carbon."""
    path = release.folder / CHANGES_JSON
    sentences = headline_news(read_json(path), PAGE) if path.is_file() else []
    return [Markup(re.sub(r" \([a-z][a-z0-9_]*\)(?=[.,])", "", escape(sentence))) for sentence in sentences]


def for_readers(release: Release, warning: str) -> str:
    """Keep what a warning says of the figures, with sources by their titles and without its remedy."""
    titles = {source["name"]: source["title"] for source in release.manifest["sources"]}
    warning = re.sub(
        r"^Check \w+ failed by(.*?)It expects:", r"Figures that should agree differ by\1We expect:", warning
    )
    text = " ".join(part for part in re.split(r"(?<=\.) (?=[A-Z`])", warning) if not _REMEDY.search(part))
    text = re.sub(r" \([0-9a-f]{12}\)", "", text).replace("of vintage", "dated").replace("CO2", "CO₂")
    return re.sub(
        r"(?<![\w.-])\w+(?![\w-]|\.\w)",
        lambda word: f"“{titles[word[0]]}”" if word[0] in titles else word[0],
        text,
    )


@dataclass(frozen=True)
class Changes:
    summary: Markup
    details: Markup


def changes_of(release: Release) -> Changes | None:
    path = release.folder / CHANGES_MARKDOWN
    if not path.is_file():
        return None
    markdown = markdown_parser()
    tokens = markdown.parse(path.read_text(encoding="utf-8"))
    if tokens and tokens[0].tag == "h1":
        tokens = tokens[3:]  # its opening, text and closing: the section has a title of its own
    headings = [index for index, token in enumerate(tokens) if token.type.startswith("heading_")]
    for index in headings:
        tokens[index].tag = f"h{min(int(tokens[index].tag[1]) + 1, 6)}"
    split = headings[0] if headings else len(tokens)
    parts = (tokens[:split], tokens[split:])
    return Changes(*(Markup(markdown.renderer.render(part, markdown.options, {})) for part in parts))
