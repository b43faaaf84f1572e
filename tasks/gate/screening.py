"""Judges each new file by the general rules, before any model sees it."""

import logging
from collections.abc import Collection, Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from carbonledger_base.failures import machine_limit
from carbonledger_base.releases import Release, created_at, list_releases
from tasks.building.edition_files import recorded_input, stored_input
from tasks.building.recipe import Input, Recipe, Wait, digest_of
from tasks.gate import known, newest
from tasks.gate.panels import Panel, Panels, panels_of, period_of
from tasks.ingest.workspace import Workspace
from tasks.sources.source import Timing
from tasks.version import code_version
from warehouse.store.cache import Cache, Entry
from warehouse.store.snapshots import Snapshot

log = logging.getLogger("carbonledger")

_EARLIER_FILES, _RELEASES_SEARCHED, _NAMED = 2, 50, 3


@dataclass
class Verdict:
    """What the rules make of one file. A row is its table's name, its key, and its name in words."""

    faults: list[str] = field(default_factory=list)
    doubtful: list[Any] = field(default_factory=list)
    undated: list[Any] = field(default_factory=list)  # rows dated after the file arrived
    corrected_years: list[int] = field(default_factory=list)


@dataclass
class Screening:
    recipe: Recipe  # without the values that wait, and without faulty older vintages
    faults: dict[Snapshot, str] = field(default_factory=dict)
    corrections: list[str] = field(default_factory=list)
    corrected_years: dict[str, set[int]] = field(default_factory=dict)  # by source
    waiting: dict[Snapshot, str] = field(default_factory=dict)  # in words
    unused: list[str] = field(default_factory=list)  # what is wrong with each older vintage


def releases_behind(workspace: Workspace, recipe: Recipe) -> list[Release]:
    """List the recent releases of this edition and those before it, newest first."""
    behind = [r for r in list_releases(workspace.home) if r.edition and r.edition <= (recipe.edition or 0)]
    return list(filter(created_at, behind[::-1][:_RELEASES_SEARCHED]))


def screen(workspace: Workspace, recipe: Recipe, *, trusting: bool = False) -> Screening:
    """Judge the recipe's files. With `trusting`, no doubtful value waits."""
    found, releases = Screening(recipe), releases_behind(workspace, recipe)
    if recipe.edition is None:
        return found
    files = [f for r in releases for f in (*r.manifest["inputs"], *r.manifest.get("earlier_inputs", []))]
    recorded = {(file["sha256"], file["part"]): file for file in reversed(files)}
    inputs, older = [], []
    for item in (replace(item, waiting=()) for item in (*recipe.inputs, *recipe.earlier)):
        snapshot, is_older = item.snapshot, any(item.snapshot is i.snapshot for i in recipe.earlier)
        record = recorded.get((snapshot.sha256, snapshot.part))
        if record and (is_older or not (record.get("waiting") or snapshot.is_misdated)):
            (older if is_older else inputs).append(recorded_input(workspace.store, record) or item)
            continue
        earlier = _earlier(workspace, item, () if is_older else releases)
        verdict = _verdict(workspace, item, earlier, recipe.inputs, is_older or not recipe.is_current)
        named = f"{snapshot.name} ({item.source.name})"
        if verdict.faults and not record:
            fault = f"In {named}, {_some(verdict.faults, '; ')}."
            if is_older:
                found.unused.append(fault)
                continue
            found.faults[snapshot] = fault
        doubtful = [] if trusting or snapshot in found.faults else verdict.doubtful
        if record:  # what has been published never starts to wait
            waited = [[wait["table"], wait["key"]] for wait in record.get("waiting", [])]
            doubtful = [row for row in doubtful if row[:2] in waited]
        elif verdict.corrected_years:
            years = verdict.corrected_years
            found.corrected_years.setdefault(item.source.name, set()).update(years)
            found.corrections.append(
                f"{named} is a correction of values that had stood out, in {_some(list(map(str, years)))}."
            )
        if words := _waiting_text(named, doubtful, verdict.undated):
            found.waiting[snapshot] = words
        waits = [Wait(table, tuple(key.items())) for table, key, _ in verdict.undated]
        waits += [_wait(table, key, earlier) for table, key, _ in doubtful]
        (older if is_older else inputs).append(replace(item, waiting=tuple(dict.fromkeys(waits))))
    found.recipe = replace(recipe, inputs=tuple(inputs), earlier=tuple(older))
    return found


def _wait(table: str, key: dict[str, object], earlier: Sequence[Input]) -> Wait:
    """Meanwhile the row stays as the last file had it, if it had it."""
    own = Wait(table, tuple(key.items()), replace(earlier[0], waiting=()) if earlier else None)
    return next((w for e in earlier[:1] for w in e.waiting if (w.table, dict(w.key)) == (table, key)), own)


def _waiting_text(named: str, doubtful: Sequence[Any], undated: Sequence[Any]) -> str:
    said = {
        "is far outside the ordinary, and waits for a second source or the publisher's next file": doubtful,
        "is dated after the file arrived, and is left out": undated,
    }
    return " ".join(
        f"In {named}, this {s}: {_some([r[2] for r in rows])}." for s, rows in said.items() if rows
    )


def _some(texts: Sequence[str], joint: str = ", ") -> str:
    more = f"{joint}and {len(texts) - _NAMED:,} more" if len(texts) > _NAMED else ""
    return joint.join(texts[:_NAMED]) + more


def _earlier(workspace: Workspace, item: Input, releases: Sequence[Release]) -> list[Input]:
    """List the files that last served in this one's place, the newest first, or else its older vintage."""
    own, store = item.snapshot, workspace.store
    any_part = any(table.watch.matched_by for table in item.source.tables)
    files = (f for release in releases for f in release.manifest["inputs"] if f["source"] == own.source)
    kin = (f for f in files if (any_part or f["part"] == own.part) and f["sha256"] != own.sha256)
    newest_records: dict[str, Any] = {}
    for file in kin:
        newest_records.setdefault(file["sha256"], file)
    served = filter(None, (recorded_input(store, file) for file in newest_records.values()))
    usable = (one for one in served if not one.snapshot.withdrawn_at and store.holds(one.snapshot.sha256))
    older = (one for one in _siblings(workspace, item) if not releases and one.snapshot.recency < own.recency)
    return list(islice(usable, _EARLIER_FILES)) or [o for o in older if not o.snapshot.is_overtaken][:1]


def _siblings(workspace: Workspace, item: Input) -> list[Input]:
    """List the publisher's files that are nearest to this one: the two before it, and the last to arrive."""
    own, store = item.snapshot, workspace.store
    kin = [s for s in store.all() if (s.source, s.part) == (own.source, own.part) and s.sha256 != own.sha256]
    before = sorted((s for s in kin if s.recency < own.recency), key=lambda s: s.recency)[::-1][:2]
    nearest = dict.fromkeys([*before, *sorted(kin, key=lambda s: s.taken_at)[-1:]])
    return [stored_input(store, snapshot) for snapshot in nearest if store.holds(snapshot.sha256)]


def _verdict(
    workspace: Workspace, item: Input, earlier: Sequence[Input], serving: Collection[Input], is_past: bool
) -> Verdict:
    """A rule that raises costs only this file."""
    cache, timing = workspace.cache, item.source.timing
    if timing is Timing.FIXED and not earlier and not item.source.built_in:
        return Verdict()
    try:
        # The same values under the same date are one file, whatever else differs.
        siblings = [s for s in _siblings(workspace, item) if _content(cache, s) != _content(cache, item)]
        is_live = timing is Timing.EDITION or (
            timing is Timing.LIVING and not (is_past or item.source.is_closed)
        )
        verdict = _judged(cache, item, earlier, siblings, () if is_live else None)
        if verdict.doubtful:
            others = [
                i for i in serving if i.snapshot != item.snapshot and i.source.timing is not Timing.FIXED
            ]
            verdict = _judged(cache, item, earlier, siblings, [replace(i, waiting=()) for i in others])
        if verdict.doubtful and timing is Timing.EDITION:  # its sums must close, so no value can wait
            verdict.faults += [f"{row[2]} is far outside the ordinary" for row in verdict.doubtful]
            verdict.doubtful = []
        # A source's only file so far gives way to two later ones that agree.
        later = [s for s in siblings if earlier and s.snapshot.taken_at > earlier[0].snapshot.taken_at]
        is_two_to_one = len(earlier) == len(later) == len(siblings) - 1 == 1 and not item.source.built_in
        if verdict.faults and is_two_to_one and not _judged(cache, item, later, (), None).faults:
            verdict.faults = []
    except Exception as error:
        if machine_limit(error):
            raise
        log.error("The gate could not judge %s", item.snapshot.name, exc_info=error)
        return Verdict([f"a rule failed with {error!r}, so the file is set aside"])
    return verdict


def _content(cache: Cache, item: Input) -> list[object]:
    return [item.snapshot.vintage, item.parsed(cache).digests]


def _judged(
    cache: Cache,
    item: Input,
    earlier: Sequence[Input],
    siblings: Sequence[Input],
    others: Sequence[Input] | None,
) -> Verdict:
    """Apply the rules. `others` are other sources' files, or None if no value can be doubtful."""
    contents = [g and [_content(cache, one) for one in g] for g in ([item], earlier, siblings, others)]
    key = f"judged-{digest_of([code_version(), item.snapshot.taken_at[:10], contents])}"
    if entry := cache.get(key):
        return Verdict(**entry.facts)

    def panels(files: Sequence[Input]) -> list[Panels]:
        return [panels_of(one.frames(cache), one.snapshot.vintage) for one in files]

    built_in = panels_of({table: pd.DataFrame(rows) for table, rows in item.source.built_in.items()})
    verdict, before, beside = Verdict(), panels(earlier), panels(() if others is None else siblings)
    for name, new in panels([item])[0].items():
        is_dated = not (new.table.watch.has_forecasts or "scenario" in new.table.key)
        is_ahead = new.periods > period_of(item.snapshot.taken_at, new.per_year)
        if is_dated and item.source.timing is Timing.LIVING and is_ahead.any():
            verdict.undated += _rows(new, is_ahead & np.isfinite(new.grid))
            if (new := replace(new, values=new.values[~is_ahead[:, 0]])).values.empty:
                continue
        olds = [file[name] for file in before if name in file]
        doubts = np.zeros(new.grid.shape, bool)
        if others is not None:
            doubts = newest.doubtful(new, olds, [file[name] for file in beside if name in file])
        if others and doubts.any():
            peers = [
                one for one in others if new.per_year == 1 or any("month" in t.key for t in one.source.tables)
            ]
            doubts &= ~newest.shown_by(new, doubts, (p for file in panels(peers) for p in file.values()))
        verdict.doubtful += _rows(new, doubts)
        if witnesses := [*olds, *filter(None, [built_in.get(name)])]:
            verdict.faults += known.faults(new, witnesses, doubts)
        if olds and "year" in new.table.key:
            periods = new.values.index[known.corrected(new, olds).any(1)]
            verdict.corrected_years += sorted({int(period) // new.per_year for period in periods})
    cache.put(key, Entry({}, facts=asdict(verdict)), {})
    return verdict


def _rows(panel: Panel, cells: np.ndarray) -> Iterator[Any]:
    for row, series in np.argwhere(cells).tolist():
        yield [panel.table.name, panel.key(row, series), panel.name(series) + panel.when(row)]
