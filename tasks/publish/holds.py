"""What an operator can do about a hold: read it, accept the candidate, or withdraw a file."""

from pathlib import Path

from carbonledger_base.errors import LedgerError
from carbonledger_base.files import file_sha256
from carbonledger_base.releases import Release, altered_files, held_releases, next_name
from tasks import clock
from tasks.files.document import Document
from tasks.gate.rules import failure_text
from tasks.graph import StepResult, StepState
from tasks.ingest.workspace import Workspace
from tasks.publish.publish import Outcome
from warehouse.releases import staging
from warehouse.releases.staging import commit
from warehouse.store.snapshots import Snapshot, SnapshotStore

_SHORTEST_HASH = 8


def held_outcome(workspace: Workspace, candidate: Release) -> Outcome:
    hold = staging.read_hold(candidate)
    suspects = filter(None, map(workspace.store.get, hold.suspects))
    return Outcome("held", candidate.name, tuple(hold.reasons), tuple(suspects))


def failures_of(release: Release) -> tuple[str, ...]:
    """Word each failed step of a release, from its manifest."""
    return tuple(
        failure_text(
            StepResult(
                s["name"], s["title"], StepState.FAILED, s["reason"], (*s["absent"],), (*s["partial"],)
            )
        )
        for s in release.manifest.get("steps", [])
        if s["state"] == StepState.FAILED
    )


def accept_held(workspace: Workspace, candidate: Release) -> Outcome:
    """Publish a held candidate, byte for byte."""
    problems = altered_files(candidate)
    if candidate.name != next_name(workspace.home, candidate.edition):
        problems.append("another release has taken its name")
    if problems:
        staging.write_hold(candidate, staging.Hold(problems, []))
        raise LedgerError(
            f"The held candidate {candidate.name} cannot be published: {'; '.join(problems)}. Run "
            "`carbonledger update` to make it again, look at it, and then accept it."
        )
    release = commit(workspace.home, candidate)
    staging.discard(candidate)
    return Outcome("published", release.name, failures=failures_of(release))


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
