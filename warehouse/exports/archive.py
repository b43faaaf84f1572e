"""The whole release as one zip, with checksums. The same release always gives the same bytes."""

import hashlib
import zipfile
from collections.abc import Callable, Mapping
from datetime import datetime
from pathlib import Path
from typing import BinaryIO

from carbonledger_base.releases import MANIFEST_FILE, Release
from warehouse.exports.credits import CREDITS_FILE, credits_text

CHECKSUMS_FILE = "SHA256SUMS"
_READABLE_FILE = 0o100644


def write_zip(
    release: Release, path: Path | BinaryIO, files: Mapping[str, Callable[[], bytes]] | None = None
) -> None:
    """Pack the whole release, or only `files`."""
    files = files or {
        name: (release.folder / name).read_bytes for name in (*release.manifest["outputs"], MANIFEST_FILE)
    }
    made = datetime.fromisoformat(release.manifest["created_at"]).timetuple()[:6]
    checksums = []
    with zipfile.ZipFile(path, "w") as archive:

        def add(name: str, content: bytes) -> None:
            member = zipfile.ZipInfo(f"carbonledger-{release.name}/{name}", made)
            member.external_attr = _READABLE_FILE << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
            checksums.append(f"{hashlib.sha256(content).hexdigest()}  {name}\n")

        for name in sorted(files):
            add(name, files[name]())
        add(CREDITS_FILE, credits_text(release).encode())
        add(CHECKSUMS_FILE, "".join(checksums).encode())
