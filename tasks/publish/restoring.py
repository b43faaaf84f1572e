"""Takes a site's releases back into a home, checked by hash, and remakes the files that the site lacks."""

import hashlib
import json
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from carbonledger_base.errors import LedgerError
from carbonledger_base.files import link_or_copy, remove_folder, write_atomically, write_json
from carbonledger_base.home import Home
from carbonledger_base.log import log
from carbonledger_base.querying.reader import whole_table
from carbonledger_base.releases import DATABASE_FILE, MANIFEST_FILE, PACKAGE_FILE, Release, file_hashes
from schemas.table import Column, Table, View
from tasks import clock
from tasks.ingest.workspace import writing_to
from warehouse.releases.staging import commit, point_latest
from warehouse.releases.tables import FRICTIONLESS_TYPES, write_tables
from warehouse.site import write_report

# Gives a file by its path in the site, or None if the site has no such file.
Read = Callable[[str], bytes | None]
_TYPES: dict[str, Any] = {theirs: ours for ours, theirs in FRICTIONLESS_TYPES.items()}
_UNCHANGED = "Nothing was restored."


def restore_releases(home: Home, names: Sequence[str], read: Read) -> list[str]:
    """Add those of the named releases that the home lacks, all or none, and give their names."""
    with writing_to(home):
        try:
            fetched = [release for name in names if (release := _staged(home, name, read))]
            # The site may have left releases out for room. Their names stay taken.
            used = [*names, *(read(home.names_file.name) or b"").decode(errors="replace").split()]
            used += home.names_file.read_text("utf-8", "replace").split() if home.names_file.exists() else []
            write_atomically(home.names_file, "\n".join(used).encode())
            if fetched:
                write_json(home.restored_file, home.restored() | {r.name: clock.timestamp() for r in fetched})
            for release in reversed(fetched):  # so that `latest` is right from the first
                commit(home, release)
            point_latest(home)
        finally:
            remove_folder(home.staging)
    return [release.name for release in fetched]


def _staged(home: Home, name: str, read: Read) -> Release | None:
    release, own = Release(home.staging / name), Release(home.releases / name)
    content = read(f"releases/{name}/{MANIFEST_FILE}") or b""
    try:
        theirs = json.loads(content)
        made, outputs = (theirs["release"], theirs["created_at"]), dict(theirs["outputs"])
    except (ValueError, LookupError, TypeError):
        raise LedgerError(f"The site's manifest of {name} is missing or damaged. {_UNCHANGED}") from None
    if made != (name, own.manifest["created_at"] if own.folder.exists() else made[1]):
        raise LedgerError(
            f"The site's release {name} is not the one that {home.root} knows by that name. {_UNCHANGED} "
            "Restore into a new folder, with --home."
        )
    if own.folder.exists():
        return None
    log.info("Restoring %s", name, extra={"is_stage": True})
    write_atomically(release.folder / MANIFEST_FILE, content)
    for path in release.manifest["outputs"]:
        # The paths come from another machine.
        if not (target := release.folder / path).resolve().is_relative_to(release.folder.resolve()):
            raise LedgerError(f"The site's manifest of {name} names a file outside it, {path}. {_UNCHANGED}")
        if (found := read(f"releases/{name}/{path}")) and hashlib.sha256(found).hexdigest() == outputs[path]:
            write_atomically(target, found, flush=False)
        elif path.startswith("parquet/") or path.lower().startswith(("changes.", PACKAGE_FILE)):
            problem = "does not have the hash that its manifest gives" if found else "is missing"
            raise LedgerError(
                f"The site's releases/{name}/{path} {problem}. {_UNCHANGED} Try again, or use another copy."
            )
    _remake(release)
    return release


def _remake(release: Release) -> None:
    """Write the CSV files, database and report that the site lacks, from the checked Parquet files."""
    expected = release.manifest["outputs"]
    absent = [path for path in expected if not (release.folder / path).exists()]
    if of_tables := [path for path in absent if path == DATABASE_FILE or path.startswith("csv/")]:
        tables = {
            name: Table(name, resource["description"], (), _columns(resource["schema"]["fields"]))
            for name, resource in release.tables.items()
        }
        frames = {table: whole_table(release, name, needed_for="a restore") for name, table in tables.items()}
        views = [
            View(view["name"], view["description"], (), _columns(view["fields"]), view["sql"])
            for view in release.package.get("database_views", [])
            if "sql" in view
        ]
        with tempfile.TemporaryDirectory(dir=release.folder.parent) as scratch:
            write_tables(Release(Path(scratch)), frames, views)
            (release.folder / "csv").mkdir(exist_ok=True)
            for path in of_tables:
                link_or_copy(Path(scratch, path), release.folder / path)
    if absent != of_tables:
        write_report(release)
    # A database never has the same bytes twice, and another version writes another report.
    if (found := file_hashes(release)) != expected:
        write_json(release.folder / MANIFEST_FILE, {**release.manifest, "outputs": found})


def _columns(fields: list[dict[str, Any]]) -> tuple[Column, ...]:
    return tuple(
        Column(
            f["name"], _TYPES[f["type"]], f["description"], f.get("unit"), not f["constraints"]["required"]
        )
        for f in fields
    )
