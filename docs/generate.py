"""Writes the pages that follow from the declarations: `make docs`."""

from collections.abc import Iterable, Sequence
from operator import attrgetter
from pathlib import Path

from schemas.budget.global_budget import BUDGET_BY_RELEASE
from schemas.declared import published_tables
from schemas.table import Column, Table, View
from tasks.sources.registry import SOURCES
from tasks.sources.source import Source, Timing
from tasks.steps.registry import STEPS

_NOTICE = "<!-- Written by `make docs` from {}. Edit those, not this page. -->"
_BY_NAME = attrgetter("name")
_TIMINGS = {Timing.EDITION: "each edition", Timing.LIVING: "own calendar", Timing.FIXED: "once"}


def data_dictionary() -> str:
    tables = sorted(published_tables().values(), key=_BY_NAME)
    views = sorted({BUDGET_BY_RELEASE, *(view for step in STEPS for view in step.views)}, key=_BY_NAME)
    return _page(
        "# Data dictionary",
        _NOTICE.format("the declarations in schemas/"),
        "Every table that a release can hold. One whose sources are absent is left out, and the release's "
        "manifest says why. Key columns are in bold. A missing value is NULL, never NaN or infinity. "
        "Sinks are positive in budget tables and negative in attribution tables. 1 GtC is 3.664 GtCO2.",
        "Tables: " + ", ".join(f"[{table.name}](#{table.name})" for table in tables) + ".",
        "Views, in the database and on the site: "
        + ", ".join(f"[{view.name}](#{view.name})" for view in views)
        + ".",
        *map(_described, (*tables, *views)),
    )


def sources() -> str:
    listed = sorted(SOURCES, key=_BY_NAME)
    return _page(
        "# Sources and licences",
        _NOTICE.format("the declarations in tasks/sources/"),
        "The code is under the MIT licence. The data stay under their publishers' terms, so cite the sources "
        "that a release lists with any figure you quote. A source that is not redistributed shapes "
        "results, but none of its values is in a release or an export. "
        "The [starter set](starter.md) has its own credits.",
        "Only `gcb_global` is required. Without another source, what depends on it is left out. A source "
        "that is not fetched comes through `carbonledger add` or the inbox. The publishers' addresses, which "
        "`carbonledger status --addresses` lists, are tested against stand-ins only. A download from the "
        "ICOS Carbon Portal accepts its licence, CC BY 4.0, for you.",
        _table(("Source", "Title", "Issued", "Overdue after", "Fetched", "Redistributed"), map(_row, listed)),
        "## Credits",
        _table(
            ("Source", "Publisher", "Cite", "Licence"),
            ((f"`{source.name}`", source.publisher, source.citation, source.licence) for source in listed),
        ),
    )


PAGES = {"data-dictionary.md": data_dictionary, "sources.md": sources}


def _row(source: Source) -> tuple[str, ...]:
    return (
        f"`{source.name}`",
        f"[{source.title}]({source.homepage})",
        _TIMINGS[source.timing],
        f"{source.overdue_days} days" if source.overdue_days else "",
        "yes" if source.is_fetched else "no",
        "yes" if source.redistributable else "no",
    )


def _described(subject: Table | View) -> str:
    key = subject.key if isinstance(subject, Table) else ()
    rows = (
        (f"**{c.name}**" if c.name in key else c.name, c.type + "?" * c.nullable, c.unit or "", _meaning(c))
        for c in subject.columns
    )
    header = ("Column", "Type (? if it may be NULL)", "Unit", "Meaning")
    return f"## {subject.name}\n\n{subject.description}\n\n{_table(header, rows)}"


def _meaning(column: Column) -> str:
    values = ", ".join(f"`{value}`" for value in column.allowed or ())
    return f"{column.description.rstrip('.')}. One of {values}" if values else column.description


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = (header, ["---"] * len(header), *rows)
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


def _page(*blocks: str) -> str:
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    for name, write in PAGES.items():
        Path(__file__).with_name(name).write_text(write(), encoding="utf-8")
