"""Opens a published site, at an address or in a folder, for `restore`."""

import re
from dataclasses import replace
from pathlib import Path
from urllib.parse import quote

from carbonledger.api import errors, remote
from carbonledger_base.errors import LedgerError
from carbonledger_base.files import read_json
from carbonledger_base.home import Home
from carbonledger_base.releases import list_releases
from tasks.files.download_errors import AbsentError, BadDownloadError
from tasks.files.http import HttpClient, Network
from tasks.graph import with_retries
from tasks.options import FetchOptions
from tasks.publish.restoring import Read


def open_site(place: str, options: FetchOptions) -> tuple[list[str], Read]:
    """Give the names of its releases, oldest first, and what reads its files."""
    try:
        names, read = _at_address(place, options) if "://" in place else _in_folder(Path(place).expanduser())
    except errors.LedgerError as error:
        raise LedgerError(str(error)) from None
    except (ValueError, LookupError, TypeError):
        raise LedgerError(f"The list of releases of {place} is damaged. Use another copy.") from None
    if not names:
        raise LedgerError(f"{place} lists no releases. Give the top of the site, where feed.xml is.")
    if odd := [name for name in names if not re.fullmatch(r"(\d{4}|starter)\.[1-9]\d*", str(name), re.ASCII)]:
        raise LedgerError(f"{place} lists '{odd[0]}', which is no name of a release. Use another copy.")
    return names, read


def _at_address(address: str, options: FetchOptions) -> tuple[list[str], Read]:
    base = address.removesuffix("index.html").rstrip("/") + "/"
    names = [release["name"] for release in remote.served_releases(base) or []]
    network = Network(replace(options, mirror=""))  # a mirror stands for the publishers alone
    network.answered.set()
    client = HttpClient(network, {})

    def read(path: str) -> bytes | None:
        try:
            return with_retries(lambda: client.download(base + quote(path), {})).content
        except (AbsentError, BadDownloadError):  # some hosts answer any address with a page
            return None

    return names, read


def _in_folder(folder: Path) -> tuple[list[str], Read]:
    # The site's own list shows up a copy that has lost a release.
    listed = read_json(path)["releases"][::-1] if (path := folder / "api/releases").is_file() else []
    names = [release["name"] for release in listed] or [r.name for r in list_releases(Home(folder))]
    return names, lambda path: (folder / path).read_bytes() if (folder / path).is_file() else None
