"""Finds a release at a web address, and fetches its files one at a time into a checked cache."""

import hashlib
import json
import os
import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import quote, urljoin

import requests
from platformdirs import user_cache_path

from carbonledger.api.errors import LedgerError, warn
from carbonledger_base import files, home, releases
from carbonledger_base.querying import query
from carbonledger_base.querying.history import History

CACHE_VARIABLE = "CARBONLEDGER_CACHE"
_TIMEOUT_SECONDS = (10, 60)  # to connect, and between bytes
# Names come from another machine and become paths on this one.
_SAFE_NAME = re.compile(r"\w[\w.-]*", re.ASCII)
_PAGE = re.compile(r"(?<=/)(index\.html|manifest\.json|datapackage\.json)$")
# Object stores answer 403 for a file that is not there.
_ABSENT = (403, 404, 410)


class _UnreachableError(LedgerError):
    """The host gave no answer."""


@dataclass(frozen=True)
class Remote:
    """A release's address, and the folder of the cache that holds what has been fetched of it."""

    address: str
    folder: Path
    _checked: set[str] = field(default_factory=set, repr=False)

    def fetch(self, name: str) -> Path:
        """The cached copy of one file, which has the hash that the manifest gives."""
        path = self.folder / name
        if name in self._checked and path.is_file():
            return path
        expected = releases.Release(self.folder).manifest["outputs"].get(name)
        if expected is None or not all(map(_SAFE_NAME.fullmatch, name.split("/"))):
            raise LedgerError(f"The release at {self.address} has no file {name}. Tell whoever publishes it.")
        if not path.is_file() or files.file_sha256(path) != expected:
            response = _get(self.address + quote(name))
            if response is None:
                raise LedgerError(f"{self.address}{name} is missing. Ask its host to copy the whole release.")
            if hashlib.sha256(response.content).hexdigest() != expected:
                raise LedgerError(
                    f"{self.address}{name} does not have the hash that the release's manifest gives, so it "
                    "was not used. Open the release again. If this persists, the host's copy is damaged."
                )
            _store(path, response.content)
        self._checked.add(name)
        return path

    @cached_property
    def history(self) -> History:
        """The releases that its site lists, or else itself. Tables are fetched when they are read."""
        site = urljoin(self.address, "../../")
        served = served_releases(site) if self.address == f"{site}releases/{self.folder.name}/" else None
        found = [self] if served is None else [_listed(site, release["name"]) for release in served]
        remotes = {
            releases.Release(r.folder): r for r in found if not r.folder.name.startswith(releases.STARTER)
        }
        return History(list(remotes), lambda release, name: remotes[release].fetch(name))


def _listed(site: str, name: str) -> Remote:
    if remote := _release_at(f"{site}releases/{quote(name, safe='')}/", name):
        return remote
    raise LedgerError(
        f"{site} lists release {name} and does not hold it. Ask its host to copy the whole site."
    )


def find_remote(address: str, name: str | None) -> Remote:
    """The release at `address`, which is that of a release's folder, of a home or of the download server."""
    base = _folder_address(address)
    last_seen = _cache() / "addresses" / f"{_digest(f'{base} {name}'.encode())}.json"
    try:
        remote = _release_at(base, name) or _release_under(base, name)
    except _UnreachableError as error:
        seen = files.read_json(last_seen) if last_seen.is_file() else None
        if seen is None or not (_cache() / seen["folder"]).is_dir():
            raise LedgerError(str(error)) from None
        remote = Remote(seen["address"], _cache() / seen["folder"])
        warn(
            f"{base} cannot be reached. Using the cached release {remote.folder.name}, which may be outdated."
        )
    else:
        seen = {"address": remote.address, "folder": remote.folder.relative_to(_cache()).as_posix()}
        _store(last_seen, json.dumps(seen).encode())
    remote.fetch(releases.PACKAGE_FILE)
    return remote


def served_releases(address: str) -> list[dict[str, Any]] | None:
    """What the download server lists, oldest first, or None if `address` is not that of the server."""
    base = _folder_address(address)
    listed: list[dict[str, Any]] = []
    while page := _json_with(_get(f"{base}api/releases?offset={len(listed)}"), "releases"):
        listed += page["releases"]
        if not page.get("next") or not page["releases"]:
            return listed[::-1]
    return None


def _release_at(base: str, name: str | None) -> Remote | None:
    response = _get(base + releases.MANIFEST_FILE)
    manifest = _json_with(response, "release", "outputs")
    if response is None or manifest is None or not _SAFE_NAME.fullmatch(str(manifest["release"])):
        return None
    found = manifest["release"]
    home.require_known_format(manifest.get("format_version"), f"The release at {base}")
    if name not in (None, releases.LATEST, found):
        raise LedgerError(f"{base} holds release {found}, not {name}. Give the address of its home instead.")
    # `latest` redirects to a release's own address, which stays the same when a newer one comes.
    if response.url.endswith(f"/{found}/{releases.MANIFEST_FILE}"):
        base = urljoin(response.url, ".")
    elif base.endswith(f"/{releases.LATEST}/"):  # a static site, where it is a copy
        own = urljoin(base, f"../releases/{found}/")
        base = own if _get(own + releases.MANIFEST_FILE) is not None else base
    folder = _cache() / _digest(response.content) / found
    _store(folder / releases.MANIFEST_FILE, response.content)
    return Remote(base, folder)


def _release_under(base: str, name: str | None) -> Remote:
    served = served_releases(base)
    names = [release["name"] for release in served] if served is not None else _latest_of_copied_home(base)
    wanted = next(reversed(names), None) if name in (None, releases.LATEST) else name
    remote = _release_at(f"{base}releases/{quote(wanted, safe='')}/", wanted) if wanted else None
    if remote is not None:
        return remote
    if names and wanted:
        remedy = f"{query.nearest(wanted, names)}The latest is {names[-1]}."
        raise LedgerError(f"There is no release '{wanted}' at {base}. {remedy}")
    raise LedgerError(
        f"There is no release at {base}, or it needs a log-in. Give the address of a site, or "
        f"of a folder that holds a release's {releases.MANIFEST_FILE}."
    )


def _latest_of_copied_home(base: str) -> list[str]:
    response = _get(base + releases.LATEST)
    name = response.content[:100].decode(errors="replace").strip() if response is not None else ""
    return [name] if _SAFE_NAME.fullmatch(name) else []


def _get(address: str) -> requests.Response | None:
    """The host's answer, or None if it has no such file."""
    try:
        response = requests.get(address, timeout=_TIMEOUT_SECONDS)
    except requests.RequestException as error:
        raise _UnreachableError(
            f"{address} cannot be fetched ({type(error).__name__}). Check the address and the network."
        ) from error
    if response.status_code in _ABSENT:
        return None
    if not response.ok:
        problem = f"{address} answered {response.status_code} {response.reason}."
        raise _UnreachableError(f"{problem} Try again later, or ask whoever runs it.")
    return response


def _json_with(response: requests.Response | None, *keys: str) -> dict[str, Any] | None:
    """The answer as an object that has `keys`, or None: some hosts answer any address with a page."""
    try:
        found = None if response is None else json.loads(response.content)
    except ValueError:
        return None
    return found if isinstance(found, dict) and set(keys) <= set(found) else None


def _folder_address(address: str) -> str:
    return _PAGE.sub("", re.split("[?#]", address.strip())[0]).rstrip("/") + "/"


def _cache() -> Path:
    return Path(os.environ.get(CACHE_VARIABLE) or user_cache_path("carbonledger")).expanduser().absolute()


def _store(path: Path, content: bytes) -> None:
    try:
        files.write_atomically(path, content)
    except OSError as error:
        raise LedgerError(
            f"{path} cannot be written ({error.strerror}). Set {CACHE_VARIABLE} to a folder that can."
        ) from None


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
