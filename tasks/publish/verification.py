"""Checks that releases and snapshots are what they were."""

from carbonledger_base.errors import LedgerError
from carbonledger_base.home import Home
from carbonledger_base.manifest import InputFile
from carbonledger_base.releases import Release, altered_files, list_releases
from warehouse.store.snapshots import SnapshotStore


def verify_release(home: Home, release: Release) -> list[str]:
    """One line for each of its files, and of the snapshots it was made from, that is not intact."""
    problems = _file_problems(release)
    if release.edition is not None:
        store = SnapshotStore(home.snapshots)
        absent = not_restored(home, store, release)
        inputs = [item for item in _files_used(release) if item not in absent]
        problems += [
            _damaged(item["name"], item["sha256"]) for item in inputs if not store.holds(item["sha256"])
        ]
    return problems


def not_restored(home: Home, store: SnapshotStore, release: Release) -> list[InputFile]:
    """List the files of a release from a site that this home has never had. That is no damage."""
    files = _files_used(release) if release.name in home.restored() else []
    return [item for item in files if not store.get(item["sha256"])]


def verify_home(home: Home) -> list[str]:
    store, problems = SnapshotStore(home.snapshots), []
    names = {snapshot.sha256: snapshot.name for snapshot in (*store.all(), *store.withdrawn())}
    for release in list_releases(home):
        try:
            problems += _file_problems(release)
            if release.edition is not None and release.name not in home.restored():
                names |= {item["sha256"]: item["name"] for item in _files_used(release)}
        except LedgerError as error:
            problems.append(str(error))
    return problems + [_damaged(name, sha256) for sha256, name in names.items() if not store.holds(sha256)]


def _files_used(release: Release) -> list[InputFile]:
    return [*release.manifest["inputs"], *release.manifest.get("earlier_inputs", [])]


def _file_problems(release: Release) -> list[str]:
    return [f"{release.name}: {problem}" for problem in altered_files(release)]


def _damaged(name: str, sha256: str) -> str:
    return f"the snapshot of {name} is damaged or missing (snapshots/{sha256})"
