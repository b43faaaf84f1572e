"""Finds the headline figures that leave, by far, the range that the last release gave them."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from carbonledger_base.querying.reader import whole_table
from carbonledger_base.releases import Release, created_at
from schemas.table import Range, Table
from tasks.building.build import Build, steps_for
from tasks.building.recipe import Input, Recipe
from tasks.gate.rules import Finding, HoldReason, corrections_between
from tasks.ingest.workspace import Workspace
from tasks.steps import registry
from tasks.version import code_version
from warehouse.diff.phrases import key_text

# A source agrees when, without the other, the figure still makes this share of its move.
_AGREEING_SHARE = 0.25
# A month that the last release lacked is held to its newest. The limit doubles in three times this.
_MONTHS_AHEAD = 3


def left_ranges(
    workspace: Workspace, build: Build, earlier: Sequence[Release], excused_sources: Collection[str]
) -> Iterator[Finding]:
    """Rule 6. A table that rests on one of `excused_sources`, or on a corrected method, may move."""
    own = [r for r in earlier[-2:] if r.edition == build.recipe.edition and created_at(r)]
    if not own or not build.recipe.is_current:
        return
    manifest = own[-1].manifest
    corrected = {t for c in corrections_between(manifest["code_version"], code_version()) for t in c.tables}
    for table in build.published_tables():
        is_same = manifest.get("digests", {}).get(table.name) == build.digest(table)
        if not (table.guard and table.guard.ranges) or is_same or table.name in corrected:
            continue
        feeding = _inputs_behind(table, build.recipe)
        if any(item.source.name in excused_sources for item in feeding):
            continue
        old = [whole_table(r, table.name, needed_for="the gate") for r in own if table.name in r.tables]
        for limit in table.guard.ranges if old else ():
            moves = _moves(table, limit, old[-1], build.frame(table))
            moves = moves[moves["score"] > 1]
            for before in old[:-1] if len(moves) else ():  # going back to the release before is a correction
                back = _moves(table, limit, before, build.frame(table))["score"] <= 1
                moves = moves[~back.reindex(moves.index, fill_value=False)]
            if len(moves) and not _sources_agree(workspace, build, own[-1], table, limit, old[-1], moves):
                yield Finding(HoldReason.RANGE, table.name, _text(table, limit, own[-1], moves))


def _moves(table: Table, limit: Range, old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Give `old`, `sigma`, `new` and `score` by key, for the figures that the earlier release bears on."""
    key = list(table.key)
    old, new = (rows.reindex(columns=table.column_names).query(limit.where) for rows in (old, new))
    old = old[key].assign(old=old[limit.column], sigma=old.eval(limit.sigma)).astype({"old": float})
    new = new[key].assign(new=new[limit.column])
    if "month" in key:
        series = [name for name in key if name not in ("year", "month")]
        old, new = (
            r.assign(at=(12 * r["year"] + r["month"]).astype(int)).sort_values("at") for r in (old, new)
        )
        old = old.drop(columns=["year", "month"]).astype(dict.fromkeys(series, "str")).assign(then=old["at"])
        both = pd.merge_asof(new, old, on="at", by=series)
        widened = np.sqrt(1 + (both["at"] - both["then"]) / _MONTHS_AHEAD)
    else:
        both, widened = new.merge(old, on=key), 1.0
    change = both["new"] - both["old"]
    least = np.where(change < 0, limit.least_fall, limit.least_rise)
    score = change.abs() / (widened * np.fmax(limit.sigmas * both["sigma"].astype(float), least))
    return both.assign(score=score).set_index(key).sort_values("score", ascending=False)


def _inputs_behind(table: Table, recipe: Recipe) -> list[Input]:
    read = {t for step in steps_for([table], registry.STEPS) for t in (*step.needs, *step.optional)}
    return [item for item in recipe.inputs if read & set(item.source.tables)]


def _sources_agree(
    workspace: Workspace,
    build: Build,
    before: Release,
    table: Table,
    limit: Range,
    old: pd.DataFrame,
    moves: pd.DataFrame,
) -> bool:
    """Whether the moves remain when any one source, or instrument, goes back to its earlier files."""
    served = {(file["source"], file["part"]): file["sha256"] for file in before.manifest["inputs"]}
    changed: dict[tuple[str, str], list[Input]] = {}
    for item in _inputs_behind(table, build.recipe):
        name, part = item.source.name, item.snapshot.part
        if served.get((name, part)) != item.snapshot.sha256:
            changed.setdefault((name, item.source.instrument_of(part)), []).append(item)

    def remain_without(items: list[Input]) -> bool:
        inputs = [item for item in build.recipe.inputs if item not in items]
        for item in items:
            sha256 = served.get((item.source.name, item.snapshot.part), "")
            if (snapshot := workspace.store.get(sha256, item.snapshot.part)) and workspace.store.holds(
                sha256
            ):
                inputs.append(Input(item.source, snapshot, partial(workspace.store.read, snapshot)))
        other = Build(replace(build.recipe, inputs=tuple(inputs)), workspace.cache, keep_going=True)
        if not other.run_all(steps_for([table], registry.STEPS)).has(table):
            return False
        rest = _moves(table, limit, old, other.frame(table))
        share = ((rest["new"] - rest["old"]) / (moves["new"] - moves["old"])).reindex(moves.index)
        # One source may reach further in time, so a series needs agreement in only one of its rows.
        series = [name for name in table.key if name not in ("year", "month")]
        return bool((share.groupby(series).max() >= _AGREEING_SHARE).all())

    return len(changed) > 1 and all(map(remain_without, changed.values()))


def _text(table: Table, limit: Range, before: Release, moves: pd.DataFrame) -> str:
    worst, unit = moves.iloc[0], next(c.unit or "" for c in table.columns if c.name == limit.column)
    place = key_text(dict(zip(table.key, moves.index[0], strict=True)), {})
    return (
        f"{table.name} gives {limit.column} of {place} as {worst['new']:.3g} {unit}, where {before.name} had "
        f"{worst['old']:.3g} ± {worst['sigma']:.2g}, and no second source agrees."
    )
