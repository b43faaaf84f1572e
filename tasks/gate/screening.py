"""Screens a recipe's files before any model sees them, and lets a publisher's later file settle a doubt."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

from carbonledger_base.log import log
from carbonledger_base.releases import Release, created_at, held_releases, list_releases
from carbonledger_base.words import joined
from tasks.building.edition_files import recipe_for, recorded_input, stored_input
from tasks.building.recipe import Input, Recipe, Wait
from tasks.gate.judging import Verdict, judge
from tasks.ingest.workspace import Workspace
from tasks.sources.source import Timing
from warehouse.releases.staging import read_hold
from warehouse.store.snapshots import Snapshot

_EARLIER_FILES, _RELEASES_SEARCHED, _NAMED = 2, 50, 3


@dataclass
class Screening:
    recipe: Recipe  # without the values that wait, and without faulty older vintages
    faults: dict[Snapshot, str] = field(default_factory=dict)
    corrections: list[str] = field(default_factory=list)
    corrected_years: dict[str, set[int]] = field(default_factory=dict)  # by source
    noted: list[Snapshot] = field(default_factory=list)  # each file that was judged, with the gate's notes
    warnings: list[str] = field(default_factory=list)


def healed(workspace: Workspace, recipe: Recipe, *, trusting: bool = False) -> Recipe:
    """Note each file's doubts, choose the files again by them, and leave out the values that wait."""
    found, store = screen(workspace, recipe, trusting=trusting), workspace.store
    for snapshot in found.noted if recipe.is_current else ():
        store.note(snapshot)
    if found.noted and recipe.is_current and (again := recipe_for(store, None, recipe.options)) != recipe:
        return healed(workspace, again, trusting=trusting)
    for warning in found.warnings:
        log.warning(warning)
    return found.recipe


def screen(workspace: Workspace, recipe: Recipe, *, trusting: bool = False) -> Screening:
    """Judge the files that no release has had whole. With `trusting`, no doubtful value waits."""
    found, inputs, older = Screening(recipe), [], []
    if recipe.edition is None:
        return found
    behind = [r for r in list_releases(workspace.home) if r.edition and r.edition <= recipe.edition]
    releases = list(filter(created_at, behind[::-1][:_RELEASES_SEARCHED]))
    files = [f for r in releases for f in (*r.manifest["inputs"], *r.manifest.get("earlier_inputs", []))]
    recorded = {(file["sha256"], file["part"]): file for file in reversed(files)}
    held = {sha256 for candidate in held_releases(workspace.home) for sha256 in read_hold(candidate).suspects}
    serving = [replace(item, waiting=()) for item in recipe.inputs]
    for item in serving:
        own, record = item.snapshot, recorded.get((item.snapshot.sha256, item.snapshot.part))
        if record and not (record.get("waiting") or own.waiting or own.ranked_as or _rank(own)):
            inputs.append(item)
            continue
        earlier = _earlier(workspace, item, releases)
        is_live = item.source.timing is Timing.EDITION or (recipe.is_current and not item.source.is_closed)
        verdict = _verdict(workspace, item, earlier, serving if is_live and not trusting else ())
        if record:  # what has been published is not held, and never starts to wait
            waited = [[wait["table"], wait["key"]] for wait in record.get("waiting", [])]
            verdict.doubtful = [row for row in verdict.doubtful if row[:2] in waited]
        elif verdict.faults:
            found.faults[own], verdict.doubtful = _said(item, verdict.faults), []
        elif years := verdict.corrected_years:
            found.corrected_years.setdefault(own.source, set()).update(years)
            found.corrections.append(f"{own.name} is a correction of values of {_some(years)}.")
        rank = _rank(own, earlier, verdict.sound_to, own in found.faults or own.sha256 in held)
        rank = rank if item.source.timing is Timing.LIVING else ""  # a yearly file has only its edition
        found.noted.append(replace(own, waiting=_waiting_text(item, verdict), ranked_as=rank))
        waits = [Wait(table, tuple(key.items())) for table, key, _ in verdict.undated]
        waits += [_wait(table, key, earlier) for table, key, _ in verdict.doubtful]
        inputs.append(replace(item, waiting=tuple(dict.fromkeys(waits))))
    found.warnings = [snapshot.waiting for snapshot in found.noted if snapshot.waiting]
    for item in recipe.earlier:
        if record := recorded.get((item.snapshot.sha256, item.snapshot.part)):
            older.append(recorded_input(workspace.store, record) or item)
        elif faults := _verdict(workspace, item, _earlier(workspace, item, ()), ()).faults:
            found.warnings.append(f"{_said(item, faults)} That older file is not used. `withdraw` it.")
        else:
            older.append(item)
    found.recipe = replace(recipe, inputs=tuple(inputs), earlier=tuple(older))
    return found


def _rank(own: Snapshot, earlier: Sequence[Input] = (), sound_to: str = "", is_held: bool = False) -> str:
    """Date a file in doubt no later than what is sound, so that the publisher's next one outranks it."""
    served = [s.ranked_as or s.vintage for e in earlier[:1] if (s := e.snapshot).taken_at < own.taken_at]
    if sound_to or (is_held and served):
        return served[0] if is_held and served else max([*served, sound_to])
    return own.taken_at[:10] if own.vintage[:7] > own.taken_at[:7] else ""


def _verdict(workspace: Workspace, item: Input, earlier: Sequence[Input], peers: Sequence[Input]) -> Verdict:
    if item.source.timing is Timing.FIXED:  # it has no newest value
        return judge(workspace.cache, item, earlier, (), ()) if earlier else Verdict()
    cache, own, kin = workspace.cache, item.snapshot, _kin(workspace, item)
    # The same values under the same date are one file, whatever else differs.
    digests = item.parsed(cache).digests
    kin = [k for k in kin if (k.snapshot.vintage, k.parsed(cache).digests) != (own.vintage, digests)]
    verdict = judge(cache, item, earlier, kin, peers)
    # A source's only file so far gives way to two later ones that agree.
    later = [k for k in kin if k.snapshot.recency > earlier[0].snapshot.recency] if len(earlier) == 1 else []
    is_two_to_one = len(later) == len(kin) - 1 == 1 and not item.source.built_in
    if verdict.faults and is_two_to_one and not judge(cache, item, later, (), ()).faults:
        return judge(cache, item, later, kin, peers)
    return verdict


def _earlier(workspace: Workspace, item: Input, releases: Sequence[Release]) -> list[Input]:
    """List the files that last served in this one's place, the newest first, or else its older vintage."""
    own, store = item.snapshot, workspace.store
    any_part = any(table.watch.matched_by for table in item.source.tables)
    files = [f for release in releases for f in release.manifest["inputs"] if f["source"] == own.source]
    records = {f["sha256"]: f for f in reversed(files) if any_part or f["part"] == own.part}
    hashes = dict.fromkeys(f["sha256"] for f in files if f["sha256"] in records.keys() - {own.sha256})
    served = filter(None, (recorded_input(store, records[sha256]) for sha256 in hashes))
    usable = (one for one in served if not one.snapshot.withdrawn_at and store.holds(one.snapshot.sha256))
    older = [one for one in _kin(workspace, item) if not releases and one.snapshot.recency < own.recency]
    return list(islice(usable, _EARLIER_FILES)) or older[:1]


def _kin(workspace: Workspace, item: Input) -> list[Input]:
    """List the publisher's files that are nearest to this one: the two before it, and the last to arrive."""
    own, store = item.snapshot, workspace.store
    kin = [s for s in store.like(own) if s != own]
    nearest = [s for s in kin if s.recency < own.recency][::-1][:2] + sorted(kin, key=lambda s: s.taken_at)[
        -1:
    ]
    return [
        stored_input(store, snapshot) for snapshot in dict.fromkeys(nearest) if store.holds(snapshot.sha256)
    ]


def _wait(table: str, key: dict[str, object], earlier: Sequence[Input]) -> Wait:
    """Meanwhile the row stays as the last file had it, if it had it."""
    own = Wait(table, tuple(key.items()), replace(earlier[0], waiting=()) if earlier else None)
    return next((w for e in earlier[:1] for w in e.waiting if (w.table, dict(w.key)) == (table, key)), own)


def _waiting_text(item: Input, verdict: Verdict) -> str:
    waits = "is far outside the ordinary, and waits for a second source or the publisher's next file"
    said = {waits: verdict.doubtful, "is dated after the file arrived, and is left out": verdict.undated}
    texts = [f"this {why}: {_some([row[2] for row in rows])}" for why, rows in said.items() if rows]
    return _said(item, texts) if texts else ""


def _said(item: Input, texts: Sequence[str]) -> str:
    return f"In {item.snapshot.name} ({item.source.name}), {'; '.join(list(dict.fromkeys(texts))[:_NAMED])}."


def _some(things: Sequence[object]) -> str:
    distinct = list(dict.fromkeys(map(str, things)))
    return joined(distinct[:_NAMED], len(distinct))
