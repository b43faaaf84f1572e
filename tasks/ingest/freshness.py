"""How old each source is, and whether it is stale or overdue."""

import calendar
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

from tasks import clock
from tasks.ingest.intake import newest_of_each_part, rivalry_warning, rivals_of, twin_warning
from tasks.ingest.parsing import parsed_key
from tasks.ingest.workspace import Workspace
from tasks.sources.registry import SOURCES
from tasks.sources.source import Source
from warehouse.store.snapshots import Snapshot

_DATE = re.compile(r"(\d{4})(?:-(0[1-9]|1[0-2]))?(?:-([0-3]\d))?")


@dataclass(frozen=True)
class Freshness:
    source: Source
    vintage: str | None  # of its newest file; None when there is no file
    age_days: int | None
    last_error: str | None
    warnings: tuple[str, ...] = ()

    @property
    def is_overdue(self) -> bool:
        limit = self.source.overdue_days
        return limit is not None and self.age_days is not None and self.age_days > limit

    @property
    def is_stale(self) -> bool:
        """Whether the last attempt at a newer file failed, so that an older one is in use."""
        return self.last_error is not None and self.vintage is not None

    @property
    def state(self) -> str:
        if self.vintage is None:
            return "no file" if self.source.is_fetched else "no file (add by hand)"
        flags = {"stale": self.is_stale, "overdue": self.is_overdue}
        return ", ".join(word for word, holds in flags.items() if holds) or "ok"


def freshness_of(source: Source, snapshots: Sequence[Snapshot], last_error: str | None) -> Freshness:
    own = [snapshot for snapshot in snapshots if snapshot.source == source.name]
    if not own:
        return Freshness(source, None, None, last_error)
    newest = max(own, key=lambda snapshot: snapshot.recency)
    return Freshness(
        source, newest.vintage, max(0, (clock.now().date() - _issued_by(newest, source)).days), last_error
    )


def freshness_of_all(workspace: Workspace) -> list[Freshness]:
    newest = newest_of_each_part(workspace.store.all())
    return [
        replace(
            freshness_of(source, newest, workspace.fetch_log.error_of(source.name)),
            warnings=tuple(input_warnings(workspace, [s for s in newest if s.source == source.name])),
        )
        for source in SOURCES
    ]


def input_warnings(workspace: Workspace, used: Sequence[Snapshot]) -> list[str]:
    """What a user should know about these files: rival files, and what the fetch or the reader noticed."""
    warnings, stored = [], workspace.store.all()
    for snapshot in used:
        # A file that its publisher has overwritten leaves no doubt about which one is right.
        is_download = "://" in snapshot.origin
        if rivals := [
            r for r in rivals_of(snapshot, stored) if not is_download or r.origin != snapshot.origin
        ]:
            warnings.append(rivalry_warning(snapshot, rivals))
        warnings += [twin_warning(snapshot, s) for s in used if s.sha256 == snapshot.sha256 and s != snapshot]
        warnings += [
            f"{snapshot.source}: {text}" for text in workspace.fetch_log.warnings_of(snapshot.source)
        ]
        if entry := workspace.cache.get(parsed_key(snapshot)):
            warnings += entry.warnings
    return list(dict.fromkeys(warnings))


def _issued_by(snapshot: Snapshot, source: Source) -> date:
    """The day on which the file was published, by its vintage, its source's calendar and its arrival."""
    match = _DATE.match(snapshot.vintage)
    year, month, day = (int(part or 0) for part in match.groups()) if match else (1, 1, 1)
    arrived = date.fromisoformat(snapshot.taken_at[:10]) if snapshot.taken_at else date.max
    if not month:
        # One that came before its usual month was out at some time in the year before it came.
        usual = date(year, source.usual_month, 1)
        return usual if usual < arrived else date((arrived - timedelta(days=1)).year, 1, 1)
    last_day = calendar.monthrange(year, month)[1]
    return min(date(year, month, min(day or last_day, last_day)), arrived)
