"""Keeps the validated tables of every release's files in the home's `sources/`, for queries and traces."""

from contextlib import suppress
from pathlib import Path

from carbonledger_base.errors import LedgerError
from carbonledger_base.files import PARTIAL_SUFFIX, link_or_copy
from carbonledger_base.manifest import InputFile
from carbonledger_base.querying.sources import files_of, folder_of
from carbonledger_base.releases import Release, held_releases, list_releases
from tasks.building.edition_files import recipe_of_release, recorded_input
from tasks.ingest.parsing import parse_stored, placed_file, remember_parsed
from tasks.ingest.workspace import Workspace


def keep_source_tables(workspace: Workspace) -> None:
    """Link them from the cache, where reading left them. A file that neither place has is read again."""
    home = workspace.home
    files: dict[Path, tuple[Release, InputFile]] = {}
    for release in (*list_releases(home), *held_releases(home)):
        with suppress(LedgerError):  # `verify` tells of a damaged release
            files |= {folder_of(home, file): (release, file) for file in files_of(release)}
    for folder, (release, file) in files.items():
        for table in file["parsed"]:
            kept = folder / f"{table}.parquet"
            cached = placed_file(workspace.cache, file["sha256"], file["part"], table)
            if not kept.is_file():
                with suppress(LedgerError):  # a lost or refused file has a warning of its own
                    read_table(workspace, release, file, table)
            if cached.is_file() and not (kept.is_file() and kept.samefile(cached)):
                folder.mkdir(parents=True, exist_ok=True)
                (partial := kept.with_suffix(PARTIAL_SUFFIX)).unlink(missing_ok=True)
                link_or_copy(cached, partial)
                partial.replace(kept)


def read_table(workspace: Workspace, release: Release, file: InputFile, table: str) -> Path:
    """Find a file's table in the cache, and read the stored file if it is not there."""
    if not (path := placed_file(workspace.cache, file["sha256"], file["part"], table)).is_file():
        bundled = recipe_of_release(workspace.store, release).inputs if release.edition is None else ()
        item = next((item for item in bundled if item.snapshot.sha256 == file["sha256"]), None)
        if not (item := item or recorded_input(workspace.store, file | {"waiting": []})):
            raise LedgerError(f"{file['name']} is no longer in the store. `carbonledger add` it again.")
        if table not in item.parsed(workspace.cache).digests:
            raise LedgerError(f"this version does not read {table} from {file['name']}.")
        if not path.is_file():
            remember_parsed(
                workspace.cache, item.snapshot, parse_stored(item.source, item.snapshot, item.content())
            )
    return path
