"""The list of a home's releases, as the command `releases` and the function of that name give it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from carbonledger_base.errors import LedgerError

if TYPE_CHECKING:
    from carbonledger_base.releases import Release

RELEASE_COLUMNS = ("release", "published", "tables", "sources", "notes")


def release_rows(releases: "Sequence[Release]") -> list[tuple[str, str, int, int, str]]:
    rows = []
    for release in releases:
        notes = ["latest"] if release is releases[-1] else []
        try:
            manifest = release.manifest
        except LedgerError as error:
            rows.append((release.name, "", 0, 0, "; ".join([*notes, str(error)])))
            continue
        if release.edition is None:
            notes.append("bundled starter set")
        if stale := [source["name"] for source in manifest["sources"] if source["stale"]]:
            notes.append(f"stale: {', '.join(stale)}")
        published = manifest["created_at"][:16].replace("T", " ")
        rows.append(
            (release.name, published, len(manifest["tables"]), len(manifest["sources"]), "; ".join(notes))
        )
    return rows
