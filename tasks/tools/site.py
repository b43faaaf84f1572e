"""Writes every release as a static site, within a size."""

import hashlib
import json
from functools import cache
from pathlib import Path
from urllib.parse import urlsplit

from carbonledger_base.errors import LedgerError
from carbonledger_base.files import file_sha256
from carbonledger_base.home import Home
from carbonledger_base.log import log
from carbonledger_base.releases import MANIFEST_FILE, Release, created_at, public_releases
from tasks.options import SiteOptions
from tasks.version import code_version
from warehouse.releases.staging import used_names
from warehouse.site.folder import File, Part, SiteFolder, opened

_MEGABYTE = 1e6
_TOP_FILES = ("feed.xml", "404.html", "latest.js", "api/releases", "used-names", "index.html")
# Left free under a limit for the index, the feed and the records.
_SPARE_BYTES, _RECORD_BYTES_A_FILE = 200_000, 160


def write_site(home: Home, folder: Path, options: SiteOptions) -> str:
    """Bring the site in `folder` up to date, and say what was done."""
    folder, url = folder.expanduser().resolve(), folder_address(options.url)
    _require_apart(home, folder)
    releases = _readable_releases(home)
    if not url:
        log.warning(
            "The site's address is not known, so the feed's links are relative, and citations take it from "
            "the browser. Give --url, or set site.url."
        )
    # A release's pages tell of the releases before it, and a backfill adds to those.
    hashes = [file_sha256(release.folder / MANIFEST_FILE) for release in releases]
    stamps = {r.name: _stamp(code_version(), url, hashes[:at]) for at, r in enumerate(releases, 1)}
    stamp = _stamp(stamps, options.max_mb, used_names(home))
    with opened(folder) as site:
        if (
            site.top.stamp == stamp
            and all(part.is_whole() for part in (site.top, *site.parts.values()))
            and "latest" in site.parts
        ):
            return f"The site in {folder} is up to date."
        site.require_free("", _TOP_FILES)
        plan = _Plan(home, site, url, stamps, options.max_mb * _MEGABYTE)
        kept = plan.fill(releases)
        site.commit(plan.parts, site.stage("", stamp, plan.top_files(releases, kept, used_names(home))))
    count = f"{len(kept)} release{'s' * (len(kept) > 1)}"
    size_mb, written_mb = plan.size_bytes / _MEGABYTE, site.written_bytes / _MEGABYTE
    return f"The site in {folder} holds {count} in {size_mb:,.0f} MB. {written_mb:,.0f} MB were written now."


class _Plan:
    """Stages the parts that are to be on the site. The pages' libraries load only once one is needed."""

    def __init__(
        self, home: Home, site: SiteFolder, url: str, stamps: dict[str, str], limit_bytes: float
    ) -> None:
        from tasks.tools.site_content import ReleaseContent

        self._home, self._site, self._url, self._stamps = home, site, url, stamps
        self._limit_bytes = limit_bytes or float("inf")
        self._content = cache(lambda release: ReleaseContent(home, release, url))
        self.parts: dict[str, Part] = {}

    @property
    def size_bytes(self) -> int:
        """As a host counts it, to which files that share their bytes here are each a copy."""
        return _SPARE_BYTES + sum(map(_cost, self.parts.values()))

    def fill(self, releases: list[Release]) -> list[Release]:
        from tasks.tools.reproduce.page import site_files, site_stamp
        from tasks.tools.site_content import is_bulk
        from warehouse.site.rendering import shared_files, shared_folder

        site, newest, assets = self._site, releases[-1], shared_folder()
        self.parts[assets] = site.current(assets, "") or site.stage(
            assets, "", ((name, File.of(raw)) for name, raw in shared_files().items())
        )
        self.parts["papers"] = site.current("papers", stamp := site_stamp(releases)) or site.stage(
            "papers", stamp, ((name, File.of(text)) for name, text in site_files(self._home).items())
        )
        own = self.parts[f"releases/{newest.name}"] = self._part(newest, has_bulk=True)
        self.parts["latest"] = site.current("latest", own.stamp) or site.stage(
            "latest", own.stamp, self._content(newest).as_latest(list(own.files))
        )
        if self.size_bytes > self._limit_bytes:
            raise LedgerError(
                f"Release {newest.name} alone needs {self.size_bytes / _MEGABYTE:,.0f} MB of the site, so "
                "the site is left as it was. Raise site.max_mb."
            )
        last_of_editions = {release.edition: release for release in releases}.values()
        wanted = sorted(releases[:-1], key=lambda r: (r in last_of_editions, r.rank), reverse=True)
        room, kept = self._limit_bytes - self.size_bytes, {}
        for release in wanted:
            whole = site.current(f"releases/{release.name}", self._stamps[release.name])
            part = whole or self._part(release, has_bulk=room == float("inf"))
            if (room := room - (size := _cost(part) - part.size_bytes(is_bulk))) < 0:
                room += size
                break
            kept[release] = part
        for release, part in kept.items():
            # What the site makes of the CSV files and the database is under half their size, with a
            # megabyte's grace.
            bulk = part.size_bytes(is_bulk) or _MEGABYTE + 1.5 * sum(
                path.stat().st_size for path in (release.database, *release.folder.glob("csv/*"))
            )
            has_bulk = bulk <= room
            room -= bulk * has_bulk
            is_as_wanted = bool(part.size_bytes(is_bulk)) == has_bulk
            self.parts[f"releases/{release.name}"] = (
                part if is_as_wanted else self._part(release, has_bulk=has_bulk)
            )
            if not has_bulk:
                log.info("To stay under site.max_mb, %s has its tables only as Parquet.", release.name)
        if dropped := [release.name for release in wanted if release not in kept]:
            log.warning("To stay under site.max_mb, the site leaves out %s.", ", ".join(dropped))
        self.parts["latest"] = self.parts.pop("latest")  # it leads to the others, so it moves in last
        return [release for release in releases if release is newest or release in kept]

    def _part(self, release: Release, *, has_bulk: bool) -> Part:
        name, stamp = f"releases/{release.name}", self._stamps[release.name] + ("" if has_bulk else " slim")
        if part := self._site.current(name, stamp):
            return part
        log.info("Writing the pages of %s", release.name, extra={"is_stage": True})
        content = self._content(release)
        content.require_sound_database()
        return self._site.stage(name, stamp, content.files(self._site.size_of, has_bulk=has_bulk))

    def top_files(self, releases: list[Release], kept: list[Release], used: str) -> list[tuple[str, File]]:
        from tasks.tools.site_content import release_list
        from warehouse.site.feed import atom_feed
        from warehouse.site.rendering import index_page, latest_js, lost_page

        index = index_page(
            kept, has_api=False, dropped=[release for release in releases if release not in kept]
        )
        contents: tuple[str | bytes, ...] = (
            atom_feed(kept, self._url, first=releases),
            lost_page(urlsplit(self._url).path),
            latest_js(kept),
            release_list(kept),
            used,
            index,
        )
        return list(zip(_TOP_FILES, map(File.of, contents), strict=True))


def _cost(part: Part) -> int:
    return part.size_bytes() + _RECORD_BYTES_A_FILE * len(part.files)


def _stamp(*facts: object) -> str:
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:16]


def folder_address(url: str) -> str:
    parts = urlsplit(url)
    if url and (
        parts.scheme not in ("http", "https")
        or not parts.netloc
        or parts.query
        or parts.fragment
        or "@" in parts.netloc
        or any(sign in url for sign in ' "<>{}\\')
    ):
        raise LedgerError(
            f"'{url}' cannot be the site's address. Give one such as https://example.org/carbon/."
        )
    return url and url.rstrip("/") + "/"


def _require_apart(home: Home, folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise LedgerError(f"{folder} is a file, and the site needs a folder. Choose another.")
    # A host serves all that is in the folder, and the home holds files that may not be passed on.
    if home.root.resolve().is_relative_to(folder) or any(
        folder.is_relative_to(own.resolve()) for own in (home.releases, home.snapshots, home.inbox)
    ):
        raise LedgerError(f"{folder} overlaps the home's own files. Give the site a folder to itself.")


def _readable_releases(home: Home) -> list[Release]:
    releases = public_releases(home)
    if not releases:
        raise LedgerError(f"There is no release in {home.root} yet. Run `carbonledger update`.")
    if damaged := [release.name for release in releases if not created_at(release)]:
        raise LedgerError(
            f"The manifest of {damaged[0]} cannot be read, so the site is left as it was. Restore the "
            "release from a backup, or move its folder away."
        )
    return releases
