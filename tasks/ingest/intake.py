"""Takes one file into the snapshot store if it reads cleanly, and ranks it among the files of its kind."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum

from carbonledger_base.failures import machine_limit
from carbonledger_base.log import log
from schemas.errors import InputError
from tasks import clock
from tasks.files.document import Document
from tasks.ingest.parsing import document_key, read_and_remember, recognise
from tasks.ingest.workspace import Workspace
from tasks.sources.registry import SOURCES_BY_NAME
from tasks.sources.source import Source, Timing
from warehouse.store.cache import Entry
from warehouse.store.snapshots import Snapshot, SnapshotStore

_VERSION = re.compile(r"(?:(?<![a-z])v|hadcrut\.)(\d+(?:\.\d+)*)", re.IGNORECASE)


def newest_of_each_part(snapshots: Iterable[Snapshot]) -> list[Snapshot]:
    newest = {(s.source, s.part): s for s in sorted(snapshots, key=lambda snapshot: snapshot.recency)}
    return [newest[key] for key in sorted(newest)]


def version_in(file_name: str) -> tuple[int, ...]:
    """The version that a file's name states, as (1, 0) for `..._2025_v1.0.xlsx`. Empty if there is none."""
    versions = _VERSION.findall(file_name)
    return tuple(map(int, versions[-1].split("."))) if versions else ()


def rivals_of(snapshot: Snapshot, store: SnapshotStore) -> list[Snapshot]:
    """The other files that have the same source, part and vintage, in the order of their arrival."""
    sound = (other for other in store.like(snapshot) if not (other.ranked_as or other.waiting))
    return [other for other in sound if other.vintage == snapshot.vintage and other.sha256 != snapshot.sha256]


def rivalry_warning(used: Snapshot, rivals: list[Snapshot]) -> str:
    others = ", ".join(f"{rival.name} ({rival.sha256[:12]})" for rival in rivals)
    return (
        f"{used.source} has {len(rivals) + 1} differing files of vintage {used.vintage}. {used.name} "
        f"({used.sha256[:12]}) is used, and not {others}. To settle it, `carbonledger withdraw` the one that "
        "you do not want."
    )


def twin_warning(one: Snapshot, other: Snapshot) -> str:
    first, second = sorted((one.part, other.part))
    return (
        f"{one.source} has the very same file ({one.sha256[:12]}) as '{first}' and as '{second}'. Both are "
        "used. If one was saved under the wrong path, add the right file for it."
    )


# A file that arrives unattended with less than this share of its predecessor's rows was probably cut off.
SHORTEST_SHARE = 2 / 3


class FileState(Enum):
    ADDED = "added"
    KNOWN = "already stored"
    RESTORED = "back in use"
    WITHDRAWN = "withdrawn, so not used"
    OUTRANKED = "not needed"
    UNKNOWN = "unknown"
    SKIPPED_BEFORE = "unknown, as before"
    REFUSED = "refused"


@dataclass(frozen=True)
class Taken:
    name: str
    state: FileState
    snapshot: Snapshot | None = None
    source: str | None = None
    reason: str | None = None


@dataclass(frozen=True)
class Intake:
    workspace: Workspace
    # Nobody has looked at the file, so a much shorter one is refused.
    unattended: bool = False
    # The file was chosen just now, so it wins over stored ones of the same date even if it is stored already.
    chosen: bool = False
    expected: Source | None = None
    # The file is a fall-back, so it is not stored beside another of the same date.
    gives_way: bool = False

    def take(self, document: Document, origin: str) -> list[Taken]:
        """Store a file, or each member of a zip archive, and say what became of each."""
        try:
            if document.kind == "archive":
                members = [
                    self._take_file(member, origin + member.origin.removeprefix(document.origin))
                    for member in document.members()
                ]
                return members or [Taken(document.name, FileState.UNKNOWN)]
        except InputError as error:
            return [self._refuse(document, origin, error, self.expected)]
        return [self._take_file(document, origin)]

    def put_first(self, snapshot: Snapshot) -> None:
        """Make a stored file the one that is used among those of its vintage, and those in doubt since."""
        store, (date, _) = self.workspace.store, snapshot.recency
        if any(
            other.recency[0] == date and other.recency > snapshot.recency for other in store.like(snapshot)
        ):
            store.note(replace(snapshot, taken_at=store.arrival(clock.now())))
            self._warn_of_rivals(snapshot)

    def _take_file(self, document: Document, origin: str) -> Taken:
        store, cache = self.workspace.store, self.workspace.cache
        twins = [s for s in (*store.all(), *store.withdrawn()) if s.sha256 == document.sha256]
        if known := _same_file(twins, document):
            return self._take_again(known, document)
        unknown_key = f"unknown-{document_key(document)}"
        if not self.chosen and cache.get(unknown_key):
            return Taken(document.name, FileState.SKIPPED_BEFORE)
        source = self.expected
        try:
            if ahead := cache.get(f"read-{document_key(document)}"):  # as `reading_ahead` has left it
                snapshot, remarks = Snapshot(**ahead.facts), ahead.warnings
            elif found := recognise(document):
                source = found[0]
                snapshot, remarks = read_and_remember(cache, document, *found)
            else:
                cache.put(unknown_key, Entry({}), {})
                return Taken(document.name, FileState.UNKNOWN)
            source = SOURCES_BY_NAME[snapshot.source]
            snapshot = replace(snapshot, origin=origin, taken_at=store.arrival(clock.now()))
            rivals = rivals_of(snapshot, store)
            if self.gives_way and rivals:
                return Taken(document.name, FileState.OUTRANKED, source=source.name)
            self._require_plausible(snapshot, document, source)
        except InputError as error:
            return self._refuse(document, origin, error, source)
        except Exception as error:  # whatever else it sets off must cost only this file
            if machine_limit(error) or isinstance(error, OSError):
                raise
            log.error("Reading %s failed", document.name, exc_info=error)
            crash = document.error(f"reading it failed with {error!r}", "Report this, with the file.")
            return self._refuse(document, origin, crash, source)
        store.put(snapshot, document.content)
        for warning in remarks:
            log.warning(warning)
        for twin in twins:
            log.warning(twin_warning(snapshot, twin))
        self._rank(snapshot, rivals)
        return Taken(document.name, FileState.ADDED, snapshot, source.name)

    def _rank(self, new: Snapshot, rivals: list[Snapshot]) -> None:
        """Unless it was chosen, a new file stays behind one whose name states a higher version."""
        is_older = rivals and () < version_in(new.name) < version_in(rivals[-1].name)
        if is_older and not self.chosen and self.workspace.store.holds(rivals[-1].sha256):
            self.put_first(rivals[-1])
        else:
            self._warn_of_rivals(new)

    def _warn_of_rivals(self, used: Snapshot) -> None:
        if rivals := rivals_of(used, self.workspace.store):
            log.warning(rivalry_warning(used, rivals))

    def _take_again(self, known: Snapshot, document: Document) -> Taken:
        store = self.workspace.store
        if not store.holds(known.sha256):
            store.put(known, document.content)
        if known.withdrawn_at:
            if self.unattended or not self.chosen:
                return Taken(document.name, FileState.WITHDRAWN, known, known.source)
            restored = replace(known, withdrawn_at=None, taken_at=store.arrival(clock.now()))
            store.put(restored, document.content)
            return Taken(document.name, FileState.RESTORED, restored, known.source)
        if self.chosen and not self.gives_way:
            self.put_first(known)
        return Taken(document.name, FileState.KNOWN, known, known.source)

    def _require_plausible(self, snapshot: Snapshot, document: Document, source: Source) -> None:
        # A file dated far ahead would outrank every later one for good.
        if not re.match(r"\d{4}", snapshot.vintage) or snapshot.year > clock.now().year + 1:
            raise document.error(
                f"it dates itself '{snapshot.vintage}'", "Check the file and this machine's clock."
            )
        kin = (other for other in self.workspace.store.like(snapshot) if not other.ranked_as)
        earlier = [other.rows for other in kin if other.recency <= snapshot.recency]
        # An edition's workbook can lose whole sheets and be right. Its reader sees that it is not cut off.
        may_shrink = source.timing is Timing.EDITION and document.kind == "workbook"
        if self.unattended and earlier and not may_shrink and snapshot.rows < SHORTEST_SHARE * earlier[-1]:
            raise document.error(
                f"it is much shorter than the last one ({snapshot.rows:,} rows, not {earlier[-1]:,})",
                "If that is right, take it in with `carbonledger add`.",
            )

    def _refuse(self, document: Document, origin: str, error: InputError, source: Source | None) -> Taken:
        reason = str(error)
        self.workspace.store.set_aside(document.content, origin=origin, reason=reason, when=clock.timestamp())
        return Taken(document.name, FileState.REFUSED, source=source.name if source else None, reason=reason)


def _same_file(twins: list[Snapshot], document: Document) -> Snapshot | None:
    """The one of the stored files with these bytes that this is. None if its path makes it another."""
    source = SOURCES_BY_NAME.get(twins[0].source) if twins else None
    if source is None or not source.identified_by_path:
        return next(iter(twins), None)
    try:
        found = recognise(document)
    except InputError:
        return twins[0]  # its path says nothing, as when a stored file is added by its hash
    return next((twin for twin in twins if found is None or twin.part == found[1].part), None)
