"""Holds each new file to its source's rules of plausibility, before any model sees it."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from itertools import islice

import pandas as pd

from carbonledger_base.manifest import InputFile
from carbonledger_base.releases import Release, created_at, list_releases
from schemas.table import Table
from tasks.building.recipe import Input, Recipe, digest_of
from tasks.ingest.workspace import Workspace
from tasks.sources.plausibility import Evidence, Frames, PlausibilityRule
from warehouse.store.cache import Cache, Entry
from warehouse.store.snapshots import Snapshot

# A value that scored this much, and now scores under half of that, has been corrected.
_NOTABLE_SCORE = 0.4
# A doubt that has been published once does not hold again, unless it grows by this factor.
_GROWN = 1.5
_EARLIER_FILES, _RELEASES_SEARCHED, _NAMED = 2, 50, 3


@dataclass(frozen=True)
class Remark:
    """A value that lies notably far from the one expected."""

    rule: int
    place: str
    year: int
    value: float
    expected: float
    score: float


@dataclass
class Screening:
    doubts: dict[Snapshot, str] = field(default_factory=dict)
    corrections: list[str] = field(default_factory=list)
    corrected_years: dict[str, set[int]] = field(default_factory=dict)  # by source


def releases_behind(workspace: Workspace, recipe: Recipe) -> list[Release]:
    """List the recent releases of this edition and those before it, newest first."""
    behind = [r for r in list_releases(workspace.home) if r.edition and r.edition <= (recipe.edition or 0)]
    return behind[::-1][:_RELEASES_SEARCHED]


def files_of(releases: Sequence[Release]) -> list[InputFile]:
    """List the files of the first of these releases, its older vintages included."""
    return [f for r in releases[:1] for f in (*r.manifest["inputs"], *r.manifest.get("earlier_inputs", []))]


def screen(workspace: Workspace, recipe: Recipe) -> Screening:
    """Judge the files that the last release did not have."""
    found, releases = Screening(), releases_behind(workspace, recipe)
    standing = {file["sha256"] for release in releases[:1] for file in release.manifest["inputs"]}
    for item in recipe.inputs if recipe.edition is not None else ():
        if not item.source.plausible or item.snapshot.sha256 in standing:
            continue
        served = list(islice(_served(workspace, item, releases), _EARLIER_FILES + 1))
        # In a first release nothing has served, and older files stand in.
        earlier = served[:_EARLIER_FILES] if releases else _older(workspace, item)
        new = remarks_on(workspace.cache, item, earlier, recipe)
        old = remarks_on(workspace.cache, served[0], served[1:], recipe) if served else []
        allowed = {(r.rule, r.place): _GROWN * r.score for r in old if r.score > 1}
        if doubted := [r for r in new if r.score > allowed.get((r.rule, r.place), 1)]:
            found.doubts[item.snapshot] = _doubt_text(item, doubted)
        if mended := _mended(workspace.cache, item, old, new):
            found.corrected_years.setdefault(item.source.name, set()).update(r.year for r in mended)
            found.corrections.append(
                f"{item.snapshot.name} ({item.source.title}) is a correction of values that had been "
                f"published and were less plausible: {_places(mended)}."
            )
    return found


def without_doubted_vintages(workspace: Workspace, recipe: Recipe) -> tuple[Recipe, list[str]]:
    """Drop the older vintages that are implausible and never served. Give what was wrong with each."""
    used = {file["sha256"] for file in files_of(releases_behind(workspace, recipe))}
    doubts = {
        item: _doubt_text(item, doubted)
        for item in recipe.earlier
        if item.snapshot.sha256 not in used
        and (doubted := [r for r in remarks_on(workspace.cache, item, (), recipe) if r.score > 1])
    }
    return replace(recipe, earlier=tuple(i for i in recipe.earlier if i not in doubts)), [*doubts.values()]


def remarks_on(cache: Cache, item: Input, earlier: Sequence[Input], recipe: Recipe) -> list[Remark]:
    """Apply the source's rules to a file, and give the values that stand out, the worst first."""
    if not item.source.plausible:
        return []
    wanted = {other.table for rule in item.source.plausible for other in rule.others}
    others = [i for i in recipe.inputs if i.source is not item.source and wanted & set(i.source.tables)]
    digests = [[i.parsed(cache).digests for i in group] for group in ([item], earlier, others)]
    key = f"screened-{digest_of([item.source.name, digests])}"
    if entry := cache.get(key):
        return [Remark(**remark) for remark in entry.facts["remarks"]]
    past = [_frames(cache, [one]) for one in earlier]
    evidence = Evidence(_frames(cache, [item]), past, _frames(cache, others))
    remarks = [r for at, rule in enumerate(item.source.plausible) for r in _notable(at, rule, evidence)]
    remarks.sort(key=lambda remark: -remark.score)
    cache.put(key, Entry({}, facts={"remarks": list(map(asdict, remarks))}), {})
    return remarks


def _notable(number: int, rule: PlausibilityRule, evidence: Evidence) -> Iterator[Remark]:
    values = rule.values.of(evidence.own)
    if values is None or values.empty:
        return
    judged = rule.judge(values, evidence)
    for key, value, expected, score in judged[judged["score"] >= _NOTABLE_SCORE].itertuples():
        named = dict(zip(judged.index.names, key, strict=True))
        yield Remark(number, _place(named), int(named["year"]), value, expected, score)


def _place(key: dict[str, object]) -> str:
    when = f"{key['year']}-{key['month']:02}" if key.get("month") else str(key["year"])
    return " ".join([*(str(part) for name, part in key.items() if name not in ("year", "month")), when])


def _frames(cache: Cache, items: Sequence[Input]) -> Frames:
    parts: dict[Table, list[pd.DataFrame]] = {}
    for item in items:
        digests = item.parsed(cache).digests
        for table in (table for table in item.source.tables if table.name in digests):
            cached = cache.frame(digests[table.name])
            parts.setdefault(table, []).append(item.read()[table] if cached is None else cached)
    return {table: pd.concat(frames, ignore_index=True) for table, frames in parts.items()}


def _served(workspace: Workspace, item: Input, releases: Sequence[Release]) -> Iterator[Input]:
    """Give the files that served in this one's place, the newest first."""
    seen = set()
    for release in filter(created_at, releases):
        for file in release.manifest["inputs"]:
            if _is_kin(file, item) and file["sha256"] not in seen:
                seen.add(file["sha256"])
                snapshot = workspace.store.get(file["sha256"], file["part"])
                if snapshot and workspace.store.holds(snapshot.sha256):
                    yield _as_input(workspace, item, snapshot)


def _is_kin(file: InputFile, item: Input) -> bool:
    return (file["source"], file["part"]) == (item.source.name, item.snapshot.part)


def _older(workspace: Workspace, item: Input) -> list[Input]:
    own = item.snapshot
    kin = (s for s in workspace.store.all() if (s.source, s.part) == (own.source, own.part))
    older = sorted((s for s in kin if s.recency < own.recency), key=lambda s: s.recency)
    return [_as_input(workspace, item, s) for s in older[-1:] if workspace.store.holds(s.sha256)]


def _as_input(workspace: Workspace, like: Input, snapshot: Snapshot) -> Input:
    return Input(like.source, snapshot, partial(workspace.store.read, snapshot))


def _mended(cache: Cache, item: Input, old: Sequence[Remark], new: Sequence[Remark]) -> list[Remark]:
    """Pick the old remarks whose value has since moved at least halfway back, or has been taken out."""
    scores = {(remark.rule, remark.place): remark.score for remark in new}
    eased = [r for r in old if scores.get((r.rule, r.place), 0) < r.score / 2]
    if not eased:
        return []
    frames = _frames(cache, [item])
    today: dict[tuple[int, str], float] = {}
    for number in {remark.rule for remark in eased}:
        if (values := item.source.plausible[number].values.of(frames)) is not None:
            values = values[values.index.isin({remark.year for remark in eased}, level="year")]
            names = values.index.names
            today |= {(number, _place(dict(zip(names, k, strict=True)))): v for k, v in values.items()}
    return [
        r
        for r in eased
        if (r.score > 1 if (now := today.get((r.rule, r.place))) is None else _is_halfway_back(r, now))
    ]


def _is_halfway_back(remark: Remark, value: float) -> bool:
    return abs(value - remark.expected) < abs(remark.value - remark.expected) / 2


def _doubt_text(item: Input, doubted: Sequence[Remark]) -> str:
    worst = doubted[0]
    rule = item.source.plausible[worst.rule]
    if item.source.redistributable:
        unit = f" {rule.values.unit}".rstrip()
        said = f"{worst.value:,.6g}{unit}, where {rule.grounds} suggests {worst.expected:,.4g}"
    else:  # an accepted reason is published
        said = f"far {'above' if worst.value > worst.expected else 'below'} what {rule.grounds} suggests"
    others = [remark for remark in doubted if remark.place != worst.place]
    likewise = f" Likewise {_places(others)}." if others else ""
    return f"{item.snapshot.name} ({item.source.name}) gives {worst.place} as {said}.{likewise}"


def _places(remarks: Sequence[Remark]) -> str:
    places = list(dict.fromkeys(remark.place for remark in remarks))
    more = f", and {len(places) - _NAMED:,} more" if len(places) > _NAMED else ""
    return ", ".join(places[:_NAMED]) + more
