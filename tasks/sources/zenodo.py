"""Finds the files of a dataset's versions at Zenodo, starting from any one of its records."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any
from urllib.parse import quote

from tasks.files.download_errors import FetchError
from tasks.sources.source import UNEXPECTED_REPLY, Client, Remote

_VERSIONS_A_PAGE = 25  # the most that Zenodo gives without an account
_MOST_PAGES = 20


def record_address(record_id: int) -> str:
    """For a source's `addresses`. Name one version's record: concept ids have been unreliable."""
    return f"https://zenodo.org/api/records/{record_id}"


def newest_files(client: Client, record_url: str, patterns: Sequence[str]) -> Iterator[Remote]:
    """The files of the newest version whose whole name matches one of the regular expressions `patterns`."""
    try:
        newest_id = int(client.get_json(f"{record_url}/versions/latest")["id"])
    except (FetchError, *UNEXPECTED_REPLY) as error:
        client.search_failed("the search of Zenodo for the newest version", error)
        yield from (replace(remote, may_be_old=True) for remote in record_files(client, record_url, patterns))
    else:
        yield from record_files(client, beside(record_url, newest_id), patterns)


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


def record_files(client: Client, record_url: str, patterns: Sequence[str]) -> list[Remote]:
    """The matching files of exactly this version. A pattern that matches no file is an error."""
    entries = client.get_json(f"{record_url}/files")["entries"]
    checksums = {entry["key"]: entry.get("checksum") for entry in entries}
    chosen: list[str] = []
    for pattern in patterns:
        names = sorted(name for name in checksums if re.fullmatch(pattern, name, re.IGNORECASE))
        if not names:
            raise FetchError(f"{record_url} has no file named like {pattern}")
        chosen += names
    return [
        Remote(f"{record_url}/files/{quote(name)}/content", name, checksums[name])
        for name in dict.fromkeys(chosen)
    ]
