"""Finds and orders releases, reads and checks their manifests, and says which files may be handed out."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any, cast

from carbonledger_base.errors import LedgerError
from carbonledger_base.files import file_sha256, read_json, write_json
from carbonledger_base.home import FORMAT_VERSION, Home, require_known_format
from carbonledger_base.manifest import Manifest, Provenance

STARTER = "starter"
LATEST = "latest"
HELD = "held"
DATABASE_FILE = "warehouse.duckdb"
MANIFEST_FILE = "manifest.json"
PACKAGE_FILE = "datapackage.json"
RELEASE_COLUMNS = ("release", "published", "tables", "sources", "notes")

_NAME = re.compile(rf"([0-9]{{4}}|{STARTER})\.([1-9][0-9]*)")


@dataclass(frozen=True)
class Release:
    """A folder named EDITION.SERIAL, published, held or still in staging."""

    folder: Path

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def edition(self) -> int | None:
        """The edition that it rests on, or None for a starter release."""
        edition = self.name.split(".")[0]
        return None if edition == STARTER else int(edition)

    @property
    def serial(self) -> int:
        return int(self.name.split(".")[1])

    @property
    def rank(self) -> tuple[int, int]:
        return self.edition or 0, self.serial

    @property
    def is_held(self) -> bool:
        """Whether it is a candidate that the gate holds back."""
        return self.folder.parent.name == HELD

    @property
    def database(self) -> Path:
        return self.folder / DATABASE_FILE

    @cached_property
    def manifest(self) -> Manifest:
        manifest = self._read(MANIFEST_FILE)
        require_known_format(manifest.get("format_version"), f"Release {self.name}")
        return cast(Manifest, manifest)

    @cached_property
    def package(self) -> dict[str, Any]:
        """The Frictionless descriptor: the columns, keys and units that held when it was written."""
        return self._read(PACKAGE_FILE)

    @property
    def tables(self) -> dict[str, dict[str, Any]]:
        return {resource["name"]: resource for resource in self.package["resources"]}

    def has(self, name: str) -> bool:
        """Whether it has this table, or this `table.column`."""
        table, _, column = name.partition(".")
        found = self.tables.get(table)
        return found is not None and (
            not column or any(f["name"] == column for f in found["schema"]["fields"])
        )

    def _read(self, name: str) -> dict[str, Any]:
        try:
            return dict(read_json(self.folder / name))
        except (OSError, ValueError, TypeError):
            raise LedgerError(
                f"{self.folder / name} is missing or damaged. Restore release {self.name} from a backup."
            ) from None


def list_releases(home: Home) -> list[Release]:
    """List the published releases, oldest first. Starter releases rank below every real one."""
    return _releases_in(home.releases)


def releases_beside(release: Release) -> list[Release]:
    """List the published releases of the home that it lies in. A folder copied elsewhere stands alone."""
    home = Home(release.folder.parent.parent)
    if release.folder.parent in (home.releases, home.held, home.staging):
        return list_releases(home)
    return [release]


def latest_on(day: date | str, made: Mapping[str, str]) -> str:
    """Name the latest release at the end of a day in UTC. `made` has each one's time, in order of rank."""
    try:
        end = (day if isinstance(day, date) else date.fromisoformat(str(day).strip())).isoformat()[:10]
    except ValueError:
        raise LedgerError(f"'{day}' is not a date. Write it as year-month-day, such as 2026-06-30.") from None
    if names := [name for name, time in made.items() if time[:10] <= end]:
        return names[-1]
    remedy = f"The first came on {min(made.values())[:10]}." if made else "Run `carbonledger update`."
    raise LedgerError(f"No release had been published by {end}. {remedy}")


def release_as_of(home: Home, day: date | str) -> Release:
    return find_release(home, latest_on(day, {r.name: r.manifest["created_at"] for r in list_releases(home)}))


def held_releases(home: Home) -> list[Release]:
    """List the candidates that the gate holds back, oldest edition first."""
    return _releases_in(home.held)


def release_rows(releases: list[Release]) -> list[tuple[str, str, int, int, str]]:
    """Describe each release under `RELEASE_COLUMNS`, as the command and the function `releases` do."""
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


def _releases_in(folder: Path) -> list[Release]:
    folders = folder.iterdir() if folder.is_dir() else ()
    return sorted((Release(path) for path in folders if _NAME.fullmatch(path.name)), key=lambda r: r.rank)


def find_release(home: Home, name: str | None = None) -> Release:
    """Find a release by name: the newest for None or `latest`, and the waiting candidate for `held`."""
    if name == HELD:
        if not (waiting := held_releases(home)):
            raise LedgerError(
                f"No candidate is held in {home.root}. `carbonledger releases` lists the releases."
            )
        return waiting[-1]
    if name not in (None, LATEST) and _NAME.fullmatch(name or "") and (home.releases / str(name)).is_dir():
        return Release(home.releases / str(name))
    releases = list_releases(home)
    if not releases:
        raise LedgerError(f"There is no release in {home.root}. Run `carbonledger update`, or check --home.")
    if name in (None, LATEST):
        return releases[-1]
    newest = ", ".join(release.name for release in releases[-12:])
    raise LedgerError(
        f"There is no release '{name}'. Choose one of {newest}, or see `carbonledger releases`."
    )


def newest_of_edition(home: Home, edition: int | None) -> Release | None:
    return next((release for release in reversed(list_releases(home)) if release.edition == edition), None)


def next_name(home: Home, edition: int | None) -> str:
    """Name the edition's next release. A name is never used twice, even if its release was deleted."""
    return f"{edition or STARTER}.{last_serials(home).get(str(edition or STARTER), 0) + 1}"


def last_serials(home: Home) -> dict[str, int]:
    """The highest serial that each edition has had, by every trace that the home keeps of it."""
    names = [release.name for release in list_releases(home)]
    for path in (home.names_file, home.latest_file):
        with suppress(FileNotFoundError):
            names += path.read_text(encoding="utf-8", errors="replace").split()
    used = sorted((int(found[2]), found[1]) for found in map(_NAME.fullmatch, names) if found)
    return {edition: serial for serial, edition in used}


def editions_before(home: Home, edition: int | None) -> list[str]:
    """Name the newest release of each earlier edition. A release's history rests on these."""
    older = (r for r in list_releases(home) if r.edition is not None and r.edition < (edition or 0))
    return list({release.edition: release.name for release in older}.values())


def earlier_releases(home: Home, release: Release) -> list[Release]:
    """List the releases before this one, oldest first. Starter and real releases are never mixed."""
    same_kind = (
        other for other in list_releases(home) if (other.edition is None) == (release.edition is None)
    )
    return [other for other in same_kind if other.rank < release.rank]


def public_releases(home: Home) -> list[Release]:
    """Oldest first, as they are on disk now."""
    needed = (MANIFEST_FILE, PACKAGE_FILE, DATABASE_FILE)
    return [release for release in list_releases(home) if all(_is_own(release, name) for name in needed)]


def public_release(home: Home, name: str) -> Release | None:
    releases = public_releases(home)
    if name == LATEST:
        return releases[-1] if releases else None
    return next((release for release in releases if release.name == name), None)


def public_file(release: Release, name: str) -> Path | None:
    is_listed = name == MANIFEST_FILE or name in release.manifest["outputs"]
    return release.folder / name if is_listed and _is_own(release, name) else None


def created_at(release: Release) -> str | None:
    """None if the manifest is damaged or of a newer format: one such release must not hide the others."""
    try:
        return release.manifest["created_at"]
    except LedgerError:
        return None


def _is_own(release: Release, name: str) -> bool:
    """The home or `releases/` may be a link, to another disk say. Nothing below may."""
    expected = release.folder.parent.resolve() / release.name / name
    return expected.is_file() and expected.resolve() == expected


# What file managers leave in a folder that somebody looks at.
_LITTER = ("._*", ".DS_Store", ".directory", "Thumbs.db", "desktop.ini")


def write_manifest(
    release: Release, facts: Provenance, known_hashes: Mapping[str, str] | None = None
) -> None:
    """Write manifest.json with the hash of each file so far. Call it again after the last file."""
    manifest: Manifest = {
        "format_version": FORMAT_VERSION,
        "release": release.name,
        **facts,
        "outputs": file_hashes(release, known_hashes),
    }
    write_json(release.folder / MANIFEST_FILE, manifest)


def altered_files(release: Release) -> list[str]:
    """One line for each file that is missing, changed or not the release's own."""
    expected, found = release.manifest["outputs"], file_hashes(release)
    problems = [f"{path} is missing" for path in expected if path not in found]
    problems += [
        f"{path} has changed" for path in expected if found.get(path, expected[path]) != expected[path]
    ]
    return problems + [f"{path} is not part of the release" for path in found if path not in expected]


def file_hashes(release: Release, known: Mapping[str, str] | None = None) -> dict[str, str]:
    files = (
        path
        for path in sorted(release.folder.rglob("*"))
        if path.is_file() and not any(map(path.match, _LITTER))
    )
    names = {path.relative_to(release.folder).as_posix(): path for path in files}
    return {
        name: (known or {}).get(name) or file_sha256(path)
        for name, path in names.items()
        if name != MANIFEST_FILE
    }
