"""Lists releases and opens one, in a home folder or at a web address."""

from __future__ import annotations

import os
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from carbonledger.api.errors import LedgerError, public_errors, warn
from carbonledger.api.release import Release
from carbonledger_base.home import Home, home_folder
from carbonledger_base.releases import (
    MANIFEST_FILE,
    RELEASE_COLUMNS,
    find_release,
    latest_on,
    list_releases,
    release_as_of,
    release_rows,
)
from carbonledger_base.tool_options import Place, as_list

if TYPE_CHECKING:
    import pandas as pd


def open(
    release: Place | None = None, home: Place | None = None, *, as_of: date | str | None = None
) -> Release:
    """Open a release for reading.

    `release` is a name such as "2025.1", a release's folder or a web address. It is the latest if left out.
    `home` is the folder or the address in which a name is looked up. If it is left out, that is
    CARBONLEDGER_HOME, else ./carbonledger-data. With `as_of`, such as "2026-06-30", it opens the release
    that was the latest at the end of that day, in UTC.
    """
    if as_of is not None:
        if home is None and (_is_address(release) or Path(str(release), "releases").expanduser().is_dir()):
            release, home = None, release
        if release is not None:
            raise LedgerError(
                "`as_of` chooses the release, so give no other. A folder or address goes in `home`."
            )
        with public_errors():
            if _is_address(home):
                release = latest_on(as_of, {name: made for name, made in _remote_rows(str(home)) if made})
            else:
                release = release_as_of(Home.open(home_folder(_local(home))), as_of).name
    if not isinstance(release, str | os.PathLike | None):
        raise LedgerError(f'A release is named by text, such as "2025.1", not by {release!r}.')
    name = None if release is None else os.fspath(release)
    with public_errors():
        if _is_address(name) or (_is_address(home) and not _is_release(name)):
            from carbonledger.api.remote import find_remote  # requests is slow to load

            remote = find_remote(str(name), None) if _is_address(name) else find_remote(str(home), name)
            return Release(remote.folder, _local(home), remote)
        if name and _is_release(name) and (home is None or Path(name).name != name):
            folder = Path(name).expanduser().absolute()
            own_home = folder.parent.parent if (folder.parent.parent / "snapshots").is_dir() else None
            return Release(folder, _local(home) or own_home)
        if name and (Path(name).expanduser() / "releases").is_dir():
            name, home = None, name
        elif name and Path(name).name != name:
            raise LedgerError(f"{name} is not a release's folder: it has no manifest.json. Check the path.")
        opened = Home.open(home_folder(_local(home)))
        return Release(find_release(opened, name).folder, opened.root)


def history(
    table: str, /, *, home: Place | None = None, columns: str | Sequence[str] = (), **filters: Any
) -> pd.DataFrame:
    """Read a table as each release gave it, with `release`, `edition` and `serial` in front.

    `home` is as in `open`, and the filters are as in `Release.table`. What a release lacked is empty.
    """
    with public_errors():
        return open(home=home)._tables.select_history(table, as_list(columns), filters)


def releases(home: Place | None = None) -> pd.DataFrame:
    """List the releases of a home folder or of a web address, oldest first."""
    import pandas as pd

    with public_errors():
        if _is_address(home):
            listed = pd.DataFrame(_remote_rows(str(home)), columns=["release", "published"])
        else:
            found = list_releases(Home.open(home_folder(_local(home))))
            listed = pd.DataFrame(release_rows(found), columns=RELEASE_COLUMNS)
    if listed.empty:
        warn(f"There is no release in {home or home_folder(None)} yet. Run `carbonledger update`.")
    return listed.assign(published=pd.to_datetime(listed["published"], utc=True))


def _remote_rows(address: str) -> list[tuple[str, str]]:
    from carbonledger.api.remote import served_releases

    served = served_releases(address)
    if served is not None:
        return [(release["name"], release["created_at"]) for release in served]
    newest = open(address)
    warn(f"{address} does not list its releases, so only the one that opens there is shown.")
    return [(newest.name, newest.manifest["created_at"])]


def _is_address(place: Place | None) -> bool:
    return isinstance(place, str) and place.strip().lower().startswith(("http://", "https://"))


def _is_release(name: str | None) -> bool:
    return bool(name and (Path(name).expanduser() / MANIFEST_FILE).is_file())


def _local(home: Place | None) -> Path | None:
    return None if home is None or _is_address(home) else Path(home).expanduser().absolute()
