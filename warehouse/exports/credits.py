"""The credit that goes with every export."""

from carbonledger_base.releases import Release
from warehouse.figures.labels import STARTER_NOTICE

CREDITS_FILE = "CREDITS.md"
SOURCE_HEADINGS = ("Source", "Publisher", "Vintage", "Cite as", "Licence", "Homepage")
_WITHHELD = "It shaped results, and its own values are not included."


def introduction(release: Release) -> list[str]:
    manifest = release.manifest
    made = f"Made on {manifest['created_at'][:10]} by carbonledger {manifest['code_version']}."
    basis = (
        STARTER_NOTICE
        if release.edition is None
        else f"It is rebuilt from the Global Carbon Budget {release.edition} and the other sources below, "
        "and is not their publishers' own product."
    )
    return [f"{made} {basis}", "Cite the sources with the release. Each source's own terms apply."]


def source_rows(release: Release) -> list[tuple[str, ...]]:
    """One row of SOURCE_HEADINGS for each source that the release was made from."""
    return [
        (
            source["title"],
            source["publisher"],
            source["vintage"] or "",
            source["citation"],
            source["licence"]
            if source["redistributable"]
            else f"{source['licence'].rstrip('.')}. {_WITHHELD}",
            source["homepage"],
        )
        for source in release.manifest["sources"]
    ]


def credits_text(release: Release) -> str:
    paragraphs = [f"# carbonledger release {release.name}", *introduction(release)]
    for title, *facts in source_rows(release):
        lines = (f"- {heading}: {fact}" for heading, fact in zip(SOURCE_HEADINGS[1:], facts, strict=True))
        paragraphs += [f"## {title}", "\n".join(lines)]
    return "\n\n".join(paragraphs) + "\n"
