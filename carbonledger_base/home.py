"""The home folder: where it is, its layout, its format version and its one writer."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from carbonledger_base.errors import LedgerError
from carbonledger_base.files import read_json, write_json

FORMAT_VERSION = 1
LOCK_WAIT_SECONDS = 1800
DEFAULT_HOME = Path("carbonledger-data")
HOME_VARIABLE = "CARBONLEDGER_HOME"

log = logging.getLogger("carbonledger")


def home_folder(flag: Path | None) -> Path:
    """The folder that was asked for, else that of the environment variable, else the default."""
    return (flag or Path(os.environ.get(HOME_VARIABLE) or DEFAULT_HOME)).expanduser()


def require_known_format(version: object, what: str) -> None:
    if not isinstance(version, int) or version > FORMAT_VERSION:
        raise LedgerError(
            f"{what} has format version {version}, and this carbonledger reads up to {FORMAT_VERSION}. "
            "Nothing was changed. Upgrade carbonledger, or choose another folder with --home."
        )


@dataclass(frozen=True)
class Home:
    root: Path

    @classmethod
    def open(cls, root: Path) -> "Home":
        """Open a home without creating anything. Refuse one that a newer format wrote."""
        home = cls(root.absolute())
        if root.exists() and not root.is_dir():
            raise LedgerError(f"The home {root} is a file. Choose a folder with --home.")
        if home._format_file.exists():
            try:
                version = read_json(home._format_file)["format_version"]
            except (ValueError, LookupError, TypeError):
                raise LedgerError(
                    f"{home._format_file} is damaged. Restore it from a backup, or delete it if no newer "
                    "carbonledger has used this home."
                ) from None
            require_known_format(version, f"The home {root}")
        return home

    @property
    def snapshots(self) -> Path:
        return self.root / "snapshots"

    @property
    def sources(self) -> Path:
        return self.root / "sources"

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def releases(self) -> Path:
        return self.root / "releases"

    @property
    def held(self) -> Path:
        return self.root / "held"

    @property
    def latest_file(self) -> Path:
        return self.root / "latest"

    @property
    def staging(self) -> Path:
        return self.root / ".staging"

    @property
    def cache(self) -> Path:
        return self.root / ".cache-carbonledger"

    @property
    def names_file(self) -> Path:
        """Lists the last name that each edition has used."""
        return self.root / "used-names"

    @property
    def restored_file(self) -> Path:
        return self.root / "restored.json"

    def restored(self) -> dict[str, str]:
        """Give the releases that came from a site, and so without their snapshots, each with the time."""
        try:
            return dict(read_json(self.restored_file)) if self.restored_file.exists() else {}
        except (ValueError, TypeError):
            raise LedgerError(f"{self.restored_file} is damaged. Delete it.") from None

    @property
    def failure_file(self) -> Path:
        """Exists while the last update has failed, and says why."""
        return self.root / "last-failure.json"

    @property
    def _format_file(self) -> Path:
        return self.root / "format.json"

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Hold the operating system's lock on the home. It is released however the process ends."""
        from filelock import FileLock, Timeout  # slow to import, and readers need no lock

        self.root.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self.root / ".lock")
        try:
            lock.acquire(timeout=0)
        except Timeout:
            log.info("Waiting for another carbonledger run that is writing to %s", self.root)
            try:
                lock.acquire(timeout=LOCK_WAIT_SECONDS)
            except Timeout:
                raise LedgerError(
                    f"Another run has been writing to {self.root} for {LOCK_WAIT_SECONDS // 60} minutes. "
                    "Let it finish, or stop it, and try again."
                ) from None
        try:
            for folder in (self.snapshots, self.inbox, self.releases):
                folder.mkdir(exist_ok=True)
            if not self._format_file.exists():
                write_json(self._format_file, {"format_version": FORMAT_VERSION})
            yield
        finally:
            lock.release()
