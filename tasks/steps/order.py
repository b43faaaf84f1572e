"""Puts steps in order by what they need, and refuses a set of steps that cannot work."""

from collections.abc import Collection, Iterable, Sequence
from graphlib import CycleError, TopologicalSorter

from carbonledger_base.manifest import StepLineage
from schemas.table import Table
from tasks.steps.step import Step


class WiringError(Exception):
    """The steps do not fit together. It is a developer's mistake, and is raised at import."""


def in_order(
    steps: Iterable[Step], given: Collection[Table], *, may_lack: Collection[Table] = ()
) -> tuple[Step, ...]:
    """The steps and their joins, each after those that feed it, and the longest chains first.

    Sources make the `given` tables. Those in `may_lack` need no maker, as long as they are only optional.
    """
    joined = with_joins(list(steps))
    makers = _makers(joined, given)
    for step in joined:
        read = (*step.needs, *(table for table in step.optional if table not in may_lack))
        if unmade := [table.name for table in read if table not in makers and table not in given]:
            raise WiringError(f"The step {step.name} reads {', '.join(unmade)}, which nothing makes.")
    feeders = {step: [makers[t] for t in (*step.needs, *step.optional) if t in makers] for step in joined}
    try:
        last_first = [*TopologicalSorter(feeders).static_order()][::-1]
    except CycleError as error:
        circle = " -> ".join(step.name for step in error.args[1])
        raise WiringError(f"These steps feed each other: {circle}. Let one read only a part.") from None
    steps_after = dict.fromkeys(joined, 0)
    for step in last_first:
        for feeder in feeders[step]:
            steps_after[feeder] = max(steps_after[feeder], steps_after[step] + 1)
    return tuple(sorted(joined, key=lambda step: -steps_after[step]))


def _makers(steps: Sequence[Step], given: Collection[Table]) -> dict[Table, Step]:
    makers: dict[Table, Step] = {}
    names: set[str] = set()
    for step in steps:
        if step.name in names:
            raise WiringError(f"Two steps are named {step.name}.")
        names.add(step.name)
        for table in step.makes:
            if table in makers or table in given:
                other = makers[table].name if table in makers else "a source"
                raise WiringError(
                    f"Both {step.name} and {other} make {table.name}. Give each a `part` of the table."
                )
            makers[table] = step
    return makers


def with_joins(steps: Sequence[Step]) -> list[Step]:
    """Add the step that joins a table's parts, after the last of them, wherever there is none."""
    already = {table for step in steps if is_join(step) for table in step.makes}
    parts = [table for step in steps for table in step.makes if table.part_of and table.whole not in already]
    last = {part.whole: part for part in parts}
    joined = []
    for step in steps:
        ended = [table.whole for table in step.makes if last.get(table.whole) == table]
        joined += [step, *(_join(whole, [p for p in parts if p.whole == whole]) for whole in ended)]
    return joined


def lineage_of(steps: Iterable[Step]) -> list[StepLineage]:
    return [
        {
            "title": "" if is_join(step) else step.title,
            "reads": [table.name for table in (*step.needs, *step.optional)],
            "makes": [table.name for table in step.makes],
        }
        for step in steps
    ]


def is_join(step: Step) -> bool:
    return not step.needs and {table.part_of for table in step.optional} == set(step.makes) != set()


def _join(whole: Table, parts: Sequence[Table]) -> Step:
    # A step is given the parts that it reads as one table, so there is nothing left to do.
    title = f"Joining the parts of {whole.name}"
    return Step(f"join_{whole.name}", title, (), (whole,), lambda context: context.tables, tuple(parts))
