"""Finds the files of a dataset's versions at Zenodo, starting from any one of its records."""

import re
from collections.abc import Callable
from typing import Any
from urllib.parse import quote

from tasks.files.download_errors import FetchError
from tasks.sources.source import Client, Remote

_VERSIONS_A_PAGE = 25  # the most that Zenodo gives without an account
_MOST_PAGES = 20


def record_address(record_id: int) -> str:
    """For a source's `addresses`. Name one version's record: concept ids have been unreliable."""
    return f"https://zenodo.org/api/records/{record_id}"


def newest_files(client: Client, record_url: str, pattern: str) -> list[Remote]:
    """The files of the newest version whose whole name matches the regular expression `pattern`."""
    newest_id = None
    with client.searching("the search of Zenodo for the newest version"):
        newest_id = int(client.get_json(f"{record_url}/versions/latest")["id"])
    if newest_id is None:
        return record_files(client, record_url, pattern, may_be_old=True)
    return record_files(client, beside(record_url, newest_id), pattern)


def newest(key: str, pattern: str) -> Callable[[Client], list[Remote]]:
    """Make a `locate` that offers the `newest_files` of the dataset whose record is at the address `key`."""
    return lambda client: newest_files(client, client.address(key), pattern)


def beside(record_url: str, record_id: int) -> str:
    """Another record's address at the same host, so that a user's override holds for it too."""
    return f"{record_url.rsplit('/', 1)[0]}/{record_id}"


def newest_record_with(client: Client, record_url: str, pattern: str) -> str | None:
    """The address of the dataset's newest version that has a file named like `pattern`, if any has."""
    newest = client.get_json(f"{record_url}/versions/latest")
    if _has_file(newest, pattern):
        return beside(record_url, int(newest["id"]))
    versions: list[Any] = []
    for page in range(1, _MOST_PAGES + 1):
        listed = client.get_json(f"{record_url}/versions?size={_VERSIONS_A_PAGE}&page={page}")["hits"]
        versions += listed["hits"]
        if not listed["hits"] or len(versions) >= listed["total"]:
            break
    # Their order is not to be relied on, but a later record has a higher number.
    ids = [int(version["id"]) for version in versions if _has_file(version, pattern)]
    return beside(record_url, max(ids)) if ids else None


def _has_file(record: Any, pattern: str) -> bool:
    return any(re.fullmatch(pattern, file["key"], re.IGNORECASE) for file in record["files"])


def record_files(client: Client, record_url: str, pattern: str, *, may_be_old: bool = False) -> list[Remote]:
    """The matching files of exactly this version. A pattern that matches no file is an error."""
    entries = client.get_json(f"{record_url}/files")["entries"]
    checksums = {entry["key"]: entry.get("checksum") for entry in entries}
    if not (names := sorted(name for name in checksums if re.fullmatch(pattern, name, re.IGNORECASE))):
        raise FetchError(f"{record_url} has no file named like {pattern}")
    return [
        Remote(f"{record_url}/files/{quote(name)}/content", name, checksums[name], may_be_old=may_be_old)
        for name in names
    ]
