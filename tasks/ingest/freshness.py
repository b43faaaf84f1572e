"""How old each source is, and whether it is stale or overdue."""

import calendar
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import NamedTuple

import pandas as pd

from carbonledger_base.errors import LedgerError
from carbonledger_base.log import log
from schemas.budget.global_budget import NOAA_CO2, NOAA_GROWTH
from schemas.earth.sources import HADCRUT
from schemas.nowcast.monthly import CARBON_MONITOR_MONTHS, POWER_MONTHS
from schemas.nowcast.sources import MONTHLY_EMISSIONS, OCEANIC_NINO_INDEX
from schemas.table import Table
from tasks import clock
from tasks.ingest.intake import newest_of_each_part, rivalry_warning, rivals_of, twin_warning
from tasks.ingest.parsing import parse_stored, parsed_key
from tasks.ingest.workspace import Workspace
from tasks.sources.gcb_global import WORKBOOK
from tasks.sources.registry import SOURCES
from tasks.sources.source import Source, Timing
from warehouse.store.snapshots import Snapshot

_DATE = re.compile(r"(\d{4})(?:-(0[1-9]|1[0-2]))?(?:-([0-3]\d))?")


class _Series(NamedTuple):
    table: Table
    where: str  # a pandas query
    overdue_days: int  # above the usual delay of its publisher


_REGIONS = {"CHN": "China", "USA": "the USA", "EU27": "the EU", "IND": "India"}
# The series that headlines use. A file can be new while one of these has stopped.
_SERIES = {
    "global monthly CO2": _Series(NOAA_CO2, "series == 'noaa_global' and month > 0", 150),
    "Mauna Loa's monthly CO2": _Series(NOAA_CO2, "series == 'noaa_mauna_loa' and month > 0", 90),
    "global yearly CO2": _Series(NOAA_CO2, "series == 'noaa_global' and month == 0", 550),
    "global yearly growth of CO2": _Series(NOAA_GROWTH, "series == 'noaa_global'", 550),
    "yearly temperature": _Series(HADCRUT, "complete", 550),
    "Carbon Monitor's emissions": _Series(CARBON_MONITOR_MONTHS, "month > 0", 240),
    "the El Niño index": _Series(OCEANIC_NINO_INDEX, "month > 0", 120),
    **{
        f"power in {name}": _Series(POWER_MONTHS, f"code == '{code}'", 150) for code, name in _REGIONS.items()
    },
    **{
        f"monthly emissions of {name}": _Series(MONTHLY_EMISSIONS, f"code == '{code}'", 180)
        for code, name in _REGIONS.items()
    },
}


@dataclass(frozen=True)
class Freshness:
    source: Source
    vintage: str | None  # of its newest file; None when there is no file
    age_from: date | None  # the end of `data_to`, or without that the day of issue
    last_error: str | None
    data_to: str | None = None  # the last month, as 2025-10, of the series that is furthest behind
    overdue_because: str | None = None
    warnings: tuple[str, ...] = ()

    @property
    def age_days(self) -> int | None:
        return max(0, (clock.now().date() - self.age_from).days) if self.age_from else None

    @property
    def is_overdue(self) -> bool:
        return self.overdue_because is not None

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


def freshness_of(
    workspace: Workspace, source: Source, snapshots: Sequence[Snapshot], last_error: str | None
) -> Freshness:
    own = [snapshot for snapshot in snapshots if snapshot.source == source.name]
    if not own:
        return Freshness(source, None, None, last_error)
    newest, today = max(own, key=lambda snapshot: snapshot.recency), clock.now().date()
    issued, last, reasons = _issued_by(newest, source), None, []
    if source.timing is Timing.EDITION:
        last = date(newest.year - 1, 12, 31)
        out = [pin.edition for pin in WORKBOOK.pins if date(pin.edition, source.usual_month, 1) <= today]
        if max(out, default=0) > newest.year:
            reasons.append(f"the edition of {max(out)} is out")
    elif ends := _last_observations(workspace, source, own):
        lateness = {name: (today - end).days / _SERIES[name].overdue_days for name, end in ends.items()}
        last = ends[max(lateness, key=lateness.__getitem__)]
        reasons += [
            f"the record of {name} ends in {end:%Y-%m}" for name, end in ends.items() if lateness[name] > 1
        ]
    if not reasons and source.overdue_days is not None and (today - issued).days > source.overdue_days:
        reasons.append(f"its newest file is of {newest.vintage}")
    data_to = f"{last:%Y-%m}" if last else None
    return Freshness(source, newest.vintage, last or issued, last_error, data_to, "; ".join(reasons) or None)


def _last_observations(workspace: Workspace, source: Source, files: Sequence[Snapshot]) -> dict[str, date]:
    """Find the last day that each of the source's headline series covers."""
    wanted, ends = {name: own for name, own in _SERIES.items() if own.table in source.tables}, {}
    for snapshot in files if wanted else ():
        frames = _frames_of(workspace, source, snapshot)
        for name, series in wanted.items():
            if series.table in frames and len(rows := frames[series.table].query(series.where)):
                year = int(rows["year"].max())
                month = int(rows[rows["year"] == year]["month"].max() or 12) if "month" in rows else 12
                ends[name] = date(year, month, calendar.monthrange(year, month)[1])
    return ends


def _frames_of(workspace: Workspace, source: Source, snapshot: Snapshot) -> Mapping[Table, pd.DataFrame]:
    if entry := workspace.cache.get(parsed_key(snapshot)):
        digests = {table: entry.digests[table.name] for table in source.tables if table.name in entry.digests}
        frames = {table: workspace.cache.frame(digest) for table, digest in digests.items()}
        if all(frame is not None for frame in frames.values()):
            return frames
    try:
        return parse_stored(source, snapshot, workspace.store.read(snapshot))
    except LedgerError as error:
        log.warning("%s is dated by its vintage, since it cannot be read: %s", snapshot.name, error)
        return {}


def freshness_of_all(workspace: Workspace) -> list[Freshness]:
    newest = newest_of_each_part(workspace.store.all())
    return [
        replace(
            freshness_of(workspace, source, newest, workspace.fetch_log.error_of(source.name)),
            warnings=tuple(input_warnings(workspace, [s for s in newest if s.source == source.name])),
        )
        for source in SOURCES
    ]


def input_warnings(workspace: Workspace, used: Sequence[Snapshot]) -> list[str]:
    """What a user should know about these files: rival files, and what the fetch or the reader noticed."""
    warnings, store = [], workspace.store
    for snapshot in used:
        # A file that its publisher has overwritten leaves no doubt about which one is right.
        overwritten = snapshot.origin if "://" in snapshot.origin else None
        if rivals := [rival for rival in rivals_of(snapshot, store) if rival.origin != overwritten]:
            warnings.append(rivalry_warning(snapshot, rivals))
        warnings += [s.waiting for s in store.like(snapshot) if s == snapshot and s.waiting]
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
