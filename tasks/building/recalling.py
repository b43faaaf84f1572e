"""Gives a tool the unpublished tables behind a release, without loading every step and source each time."""

from collections.abc import Sequence

import pandas as pd

from carbonledger_base.releases import Release
from schemas.table import Table
from tasks.ingest.workspace import Workspace
from tasks.options import ComputeOptions
from warehouse.store.cache import Entry, frame_digest


def recall_tables(
    workspace: Workspace, release: Release, wanted: Sequence[Table], compute: ComputeOptions | None = None
) -> tuple[dict[Table, pd.DataFrame], str]:
    """Give those of `wanted` that the release's files can make, and why any are missing."""
    cache, key = workspace.cache, _key(release)
    known = entry.digests if (entry := cache.get(key)) else {}
    tables = {table: cache.frame(known[table.name]) for table in wanted if table.name in known}
    if tables.keys() == set(wanted) and all(frame is not None for frame in tables.values()):
        return tables, ""
    from tasks.building.edition_files import rebuild_tables

    build = rebuild_tables(workspace, release, wanted, compute)
    tables = {table: build.frame(table) for table in wanted if build.has(table)}
    frames = {table.name: frame for table, frame in tables.items()}
    cache.put(key, Entry(known | {name: frame_digest(frame) for name, frame in frames.items()}), frames)
    return tables, "; ".join(sorted({why for item in build.left_out() for why in item.reason.split("; ")}))


def note_tables(workspace: Workspace, release: Release, digests: dict[str, str]) -> None:
    """Record which cached tables a new release rests on, so that even a tool's first call finds them."""
    workspace.cache.put(_key(release), Entry(digests), {})


def _key(release: Release) -> str:
    return f"tables-{release.manifest['fingerprint']}"
