"""Builds a release in a staging folder, then renames it into place or keeps it as a held candidate."""

import filecmp
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

from carbonledger_base.errors import LedgerError
from carbonledger_base.files import (
    PARTIAL_SUFFIX,
    flush_to_disk,
    link_or_copy,
    read_json,
    remove_folder,
    write_atomically,
    write_json,
)
from carbonledger_base.home import Home
from carbonledger_base.releases import Release, held_releases, last_serials, list_releases
from warehouse.releases.history import history_script

_READ_ONLY = 0o444


@contextmanager
def staged(home: Home, name: str) -> Iterator[Release]:
    """An empty folder for the release, removed again unless `commit` moves it."""
    release = Release(home.staging / name)
    release.folder.mkdir(parents=True)
    try:
        yield release
    finally:
        remove_folder(home.staging)


def share_files(release: Release, earlier: Release) -> None:
    """Replace each file that `earlier` has byte for byte by a hard link to it, where the disk can."""
    for path in [path for path in release.folder.rglob("*") if path.is_file()]:
        twin = earlier.folder / path.relative_to(release.folder)
        is_other_file = twin.is_file() and not twin.is_symlink() and not twin.samefile(path)
        if is_other_file and filecmp.cmp(path, twin, shallow=False):
            path.unlink()
            link_or_copy(twin, path)


def seal(release: Release) -> None:
    """Flush a finished release to the disk, and make its files read-only."""
    for path in (*release.folder.rglob("*"), release.folder):
        flush_to_disk(path)
        if path.is_file():
            path.chmod(_READ_ONLY)


def commit(home: Home, release: Release) -> Release:
    """Move a finished release into `releases/`, and point `latest` at the newest."""
    seal(release)
    published = Release(release.folder.rename(home.releases / release.name))
    flush_to_disk(home.releases)
    point_latest(home)
    return published


def used_names(home: Home) -> str:
    return "".join(f"{edition}.{serial}\n" for edition, serial in sorted(last_serials(home).items()))


def point_latest(home: Home) -> None:
    # The names first, since `latest` may be the last trace of a deleted release.
    latest = "".join(f"{release.name}\n" for release in list_releases(home)[-1:])
    texts = {home.names_file: used_names(home), home.root / "history.sql": history_script(home)}
    for path, text in (texts | {home.latest_file: latest}).items():
        if text and (not path.is_file() or path.read_bytes() != text.encode()):
            write_atomically(path, text.encode())


def recover(home: Home) -> None:
    """Clear up after a run that was killed. The caller holds the home's lock."""
    remove_folder(home.staging)
    for path in home.root.glob(f".*{PARTIAL_SUFFIX}"):
        path.unlink()
    point_latest(home)


@dataclass(frozen=True)
class Hold:
    reasons: list[str]
    suspects: list[str]  # the SHA-256 of each file that may have caused them
    # A digest of all that the verdict rests on. While that stays the same, no update needs to build.
    circumstances: str | None = None


def keep(home: Home, release: Release, hold: Hold) -> None:
    """Move a finished candidate from staging to `held/`, in place of any other of its edition."""
    for other in held_releases(home):
        if other.edition == release.edition:
            discard(other)
    kept = Release(home.held / release.name)
    write_hold(kept, hold)  # first, so that no held candidate lacks its reasons
    seal(release)
    release.folder.rename(kept.folder)


def discard(release: Release) -> None:
    """Remove a held candidate, or what is left of one that was accepted. Its input files stay."""
    if release.folder.exists():
        # Renamed first, so that no reader meets half of it.
        remove_folder(leaving := release.folder.with_name(".leaving"))
        remove_folder(release.folder.rename(leaving))
    _record_of(release).unlink(missing_ok=True)


def write_hold(release: Release, hold: Hold) -> None:
    write_json(_record_of(release), asdict(hold))


def read_hold(release: Release) -> Hold:
    try:
        return Hold(**read_json(_record_of(release)))
    except (OSError, ValueError, TypeError):
        raise LedgerError(
            f"{_record_of(release)} is missing or damaged. Delete the folder {release.folder.parent}, and "
            "run `carbonledger update` to judge the candidate again."
        ) from None


def _record_of(release: Release) -> Path:
    return release.folder.with_name(f"{release.name}.json")
