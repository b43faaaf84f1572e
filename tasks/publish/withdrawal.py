"""Finds a stored file by what a user calls it, and takes it out of use."""

from pathlib import Path

from carbonledger_base.errors import LedgerError
from carbonledger_base.files import file_sha256
from carbonledger_base.releases import held_releases
from tasks import clock
from tasks.files.document import Document
from tasks.ingest.workspace import Workspace
from warehouse.releases import staging
from warehouse.store.snapshots import Snapshot, SnapshotStore

_SHORTEST_HASH = 8


def withdraw_files(workspace: Workspace, snapshots: list[Snapshot]) -> list[str]:
    """Take files out of use, and discard the held candidates that rest on them. Give those ones' names."""
    hashes = {snapshot.sha256 for snapshot in snapshots}
    resting = [
        r for r in held_releases(workspace.home) if any(f["sha256"] in hashes for f in r.manifest["inputs"])
    ]
    for candidate in resting:
        staging.discard(candidate)
    for sha256 in hashes:
        workspace.store.withdraw(sha256, clock.timestamp())
    return [candidate.name for candidate in resting]


def find_stored(store: SnapshotStore, wanted: str) -> list[Snapshot]:
    """Find stored files by a path to a copy or to their zip archive, by SHA-256, or by name."""
    stored, path = [*store.all(), *store.withdrawn()], Path(wanted)
    if path.is_file():
        hashes = {file_sha256(path)}
        if not store.get(*hashes) and (document := Document.from_path(path)).kind == "archive":
            hashes = {member.sha256 for member in document.members()}
        if found := [snapshot for snapshot in stored if snapshot.sha256 in hashes]:
            return found
        raise LedgerError(
            f"No stored file has the content of {wanted}, so nothing was withdrawn. If it has been edited "
            "since it was added, give the stored file's name or SHA-256 instead."
        )
    is_hash = len(wanted) >= _SHORTEST_HASH
    found = [s for s in stored if s.name == wanted or (is_hash and s.sha256.startswith(wanted.lower()))]
    if not found:
        raise LedgerError(
            f"'{wanted}' is no file here, and no stored file's name or SHA-256 (at least {_SHORTEST_HASH} "
            "digits). `carbonledger status` names a suspect file, and manifest.json lists a release's files."
        )
    if len({snapshot.sha256 for snapshot in found}) > 1:
        choices = "".join(
            f"\n  {file_text(s)}, taken in {s.taken_at[:10]}" for s in sorted(found, key=lambda s: s.recency)
        )
        raise LedgerError(f"Several stored files match '{wanted}'. Give the SHA-256 of one:{choices}")
    return found


def file_text(snapshot: Snapshot) -> str:
    return f"{snapshot.name} ({snapshot.source} {snapshot.vintage}, SHA-256 {snapshot.sha256[:12]})"
