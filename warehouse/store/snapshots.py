"""Stores publishers' files by SHA-256, with a record of what each is and of what each address last served."""

import hashlib
import re
from dataclasses import asdict, dataclass, field, fields, replace
from datetime import datetime, timedelta
from pathlib import Path

from carbonledger_base.errors import LedgerError
from carbonledger_base.files import PARTIAL_SUFFIX, file_sha256, read_json, write_atomically, write_json

_RECORD_NAME = re.compile(r"[0-9a-f]{64}(-[0-9a-f]{12})?")
_TICK = timedelta(microseconds=1)


@dataclass(frozen=True)
class Snapshot:
    sha256: str
    source: str
    part: str
    vintage: str
    name: str  # the file's own name, without its folder
    origin: str  # the address or path that it came from
    taken_at: str  # ISO 8601, UTC
    size_bytes: int
    rows: int
    # Fields added since format 1 need a default, which older records get.
    withdrawn_at: str | None = None
    # The gate's notes: which of its values are left out, and the vintage that it counts as while in doubt.
    waiting: str = field(default="", compare=False)
    ranked_as: str = field(default="", compare=False)

    @property
    def year(self) -> int:
        return int(self.vintage[:4])

    @property
    def recency(self) -> tuple[tuple[int, ...], str]:
        """A sort key: the date inside the file, and then when the file was taken in."""
        return tuple(map(int, re.findall(r"\d+", self.ranked_as or self.vintage))), self.taken_at


class SnapshotStore:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        # By the name of the record's file. The same bytes can be several parts, told apart by their paths.
        paths = (path for path in sorted(folder.glob("*.json")) if _RECORD_NAME.fullmatch(path.stem))
        read = {path: _read_record(path) for path in paths}
        self._records = {path.stem: record for path, record in read.items() if record}
        self._damaged = [path for path, record in read.items() if not record]

    def damage(self) -> dict[str, str]:
        """Say, by SHA-256, which files are out of use because their record cannot be read."""
        return {
            path.stem[:64]: f"The snapshot record {path} is damaged, so its file is not used. Run "
            f"`carbonledger add {path.with_name(path.stem[:64])}` to record it again, or delete the record."
            for path in self._damaged
            if path.stem not in self._records
        }

    def arrival(self, now: datetime) -> str:
        """When a file arrives: now, but after every stored one even if the clock was set back."""
        last = max((datetime.fromisoformat(s.taken_at) for s in self._records.values()), default=now - _TICK)
        return max(now, last + _TICK).isoformat(timespec="microseconds")

    def all(self) -> list[Snapshot]:
        """The files in use, which leaves out those that are withdrawn."""
        return [snapshot for snapshot in self._records.values() if not snapshot.withdrawn_at]

    def like(self, file: Snapshot) -> list[Snapshot]:
        """The files in use of its source and part, from old to new."""
        kin = (s for s in self.all() if (s.source, s.part) == (file.source, file.part))
        return sorted(kin, key=lambda snapshot: snapshot.recency)

    def withdrawn(self) -> list[Snapshot]:
        return [snapshot for snapshot in self._records.values() if snapshot.withdrawn_at]

    def get(self, sha256: str, part: str | None = None) -> Snapshot | None:
        """Find the record of these bytes, withdrawn or not, as that part or as any."""
        return next((s for s in self._records_of(sha256) if part in (None, s.part)), None)

    def holds(self, sha256: str) -> bool:
        """Whether the file is recorded and its bytes are intact."""
        path = self.folder / sha256
        return self.get(sha256) is not None and path.is_file() and file_sha256(path) == sha256

    def put(self, snapshot: Snapshot, content: bytes) -> None:
        # Bytes first: a record must never name a file that is not there.
        write_atomically(self.folder / snapshot.sha256, content)
        self.note(snapshot)

    def withdraw(self, sha256: str, when: str) -> None:
        """Take a file out of use. Its bytes stay, so releases made from it can still be rebuilt."""
        for snapshot in self._records_of(sha256):
            self.note(replace(snapshot, withdrawn_at=snapshot.withdrawn_at or when))

    def _records_of(self, sha256: str) -> list[Snapshot]:
        return [snapshot for snapshot in self._records.values() if snapshot.sha256 == sha256]

    def note(self, snapshot: Snapshot) -> None:
        """Write the record of a file whose bytes are stored."""
        name = snapshot.sha256
        if self._records.get(name, snapshot).part != snapshot.part:
            name += f"-{hashlib.sha256(snapshot.part.encode()).hexdigest()[:12]}"
        write_json(self.folder / f"{name}.json", asdict(snapshot))
        self._records[name] = snapshot

    def read(self, snapshot: Snapshot) -> bytes:
        path = self.folder / snapshot.sha256
        content = path.read_bytes() if path.is_file() else b""
        if hashlib.sha256(content).hexdigest() != snapshot.sha256:
            raise LedgerError(
                f"The snapshot of {snapshot.name} ({snapshot.source}, {snapshot.vintage}) is damaged or "
                f"missing: {path}. Run `carbonledger add` on the same file, or `carbonledger update` online. "
                f"To go on without it, run `carbonledger withdraw {snapshot.sha256[:12]}`."
            )
        return content

    def set_aside(self, content: bytes, *, origin: str, reason: str, when: str) -> Path:
        """Keep a refused file, with the reason, where no build will use it."""
        path = self.folder / "set-aside" / hashlib.sha256(content).hexdigest()
        write_atomically(path, content)
        write_json(path.with_suffix(".json"), {"origin": origin, "reason": reason, "set_aside_at": when})
        return path

    def sweep(self) -> None:
        """Remove what a killed run left half written."""
        for path in self.folder.rglob(f".*{PARTIAL_SUFFIX}"):
            path.unlink()


def _read_record(path: Path) -> Snapshot | None:
    try:
        record = read_json(path)
        snapshot = Snapshot(
            **{field.name: record[field.name] for field in fields(Snapshot) if field.name in record}
        )
        is_whole = snapshot.year and datetime.fromisoformat(snapshot.taken_at).tzinfo
    except (ValueError, LookupError, TypeError):
        return None
    return snapshot if is_whole and snapshot.sha256 == path.stem[:64] else None


@dataclass
class Download:
    snapshots: list[str]  # more than one when the download was an archive
    etag: str | None = None
    last_modified: str | None = None
    checksum: str | None = None
    warnings: list[str] = field(default_factory=list)  # said again for as long as this is the file on offer


@dataclass
class FetchAttempt:
    checked_at: str
    error: str | None = None
    warnings: list[str] = field(default_factory=list)


@dataclass
class FetchLog:
    path: Path
    downloads: dict[str, Download] = field(default_factory=dict)  # by address
    checks: dict[str, FetchAttempt] = field(default_factory=dict)  # by source

    @classmethod
    def load(cls, snapshots_folder: Path) -> "FetchLog":
        path = snapshots_folder / "fetch-log.json"
        try:
            saved = read_json(path)
            downloads = {url: Download(**entry) for url, entry in saved["downloads"].items()}
            return cls(
                path, downloads, {name: FetchAttempt(**entry) for name, entry in saved["checks"].items()}
            )
        except (FileNotFoundError, ValueError, LookupError, TypeError, AttributeError):
            return cls(path)  # losing it costs only one full download of each file

    def save(self) -> None:
        downloads = {url: asdict(entry) for url, entry in self.downloads.items()}
        checks = {name: asdict(entry) for name, entry in self.checks.items()}
        write_json(self.path, {"downloads": downloads, "checks": checks})

    def error_of(self, source: str) -> str | None:
        return self.checks[source].error if source in self.checks else None

    def warnings_of(self, source: str) -> list[str]:
        return self.checks[source].warnings if source in self.checks else []
