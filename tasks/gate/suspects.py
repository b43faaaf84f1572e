"""Finds the input files that may have caused what the gate found."""

from collections.abc import Sequence

from carbonledger_base.releases import Release
from schemas.checks import CHECKS
from schemas.nowcast.sources import VINTAGES
from tasks.building.build import Build, steps_for
from tasks.building.edition_files import BUDGET_SOURCE
from tasks.gate.rules import Finding, HoldReason, guard_of
from tasks.steps.registry import STEPS
from tasks.steps.step import Step
from warehouse.store.cache import Cache
from warehouse.store.snapshots import Snapshot


def suspect_files(
    build: Build, cache: Cache, findings: Sequence[Finding], before: Release | None
) -> list[Snapshot]:
    """List the new files that lie behind any of the findings, the likeliest first."""
    known = {(f["source"], f["part"]): f["parsed"] for f in before.manifest["inputs"]} if before else {}
    changed: dict[Snapshot, set[str]] = {}
    for item in build.recipe.inputs if build.recipe.edition is not None else ():
        old, new = known.get((item.source.name, item.snapshot.part), {}), item.parsed(cache).digests
        tables = {name for name in old | new if old.get(name) != new.get(name)}
        changed[item.snapshot] = tables | {kept.name for own, kept in VINTAGES.items() if own.name in tables}
    checkers = (
        _steps_by_check(build, cache) if any(f.rule is HoldReason.GROSS_CHECK for f in findings) else {}
    )
    suspects: dict[Snapshot, None] = {}
    for finding in findings:
        if finding.rule is HoldReason.FILE:
            suspects |= {snapshot: None for snapshot in changed if snapshot.sha256 == finding.subject}
            continue
        if finding.rule is HoldReason.GROSS_CHECK:
            steps = [checkers[finding.subject]]
        elif finding.rule is HoldReason.FAILED_STEP:
            steps = [step for step in STEPS if step.name == finding.subject]
        else:
            steps = [step for step in STEPS if any(t.name == finding.subject for t in step.makes)]
        record = guard_of(finding.subject).of_record
        unread = set(record.unread if record else ())
        suspects |= dict.fromkeys(_behind(steps, {file: tables - unread for file, tables in changed.items()}))
    # The workbook comes last: doing without it gives up a whole edition.
    return sorted(
        suspects, key=lambda s: (s.source == BUDGET_SOURCE, -sum(s.source in f.text for f in findings))
    )


def _behind(steps: list[Step], changed: dict[Snapshot, set[str]]) -> list[Snapshot]:
    """Find the changed files that these steps or their feeders read."""
    feeding = steps_for([table for step in steps for table in step.makes], STEPS)
    read = {table.name for step in feeding for table in (*step.needs, *step.optional)}
    return [snapshot for snapshot, tables in changed.items() if tables & read]


def _steps_by_check(build: Build, cache: Cache) -> dict[str, Step]:
    """Replay the steps from the cache, to see which of them records each check."""
    replay, failed = Build(build.recipe, cache), {result.name for result in build.failures()}
    steps: dict[str, Step] = {}
    for step in steps_for([CHECKS], STEPS):
        if step.name not in failed and replay.run(step):
            for part in (table for table in step.makes if table.part_of == CHECKS and replay.has(table)):
                steps |= dict.fromkeys(replay.frame(part)["name"], step)
    return steps
