"""Which of a release's tables a file or a step bears on, so that a reader is told only what concerns them."""

from collections.abc import Iterable, Sequence

from schemas.checks import CHECKS
from schemas.table import Table
from tasks.building.build import Build
from tasks.ingest.freshness import input_warnings
from tasks.ingest.workspace import Workspace
from tasks.steps.order import with_joins
from tasks.steps.registry import steps_of


def resting_on(tables: Iterable[Table], build: Build) -> list[str]:
    """Name the published tables that are among these, or are made from them."""
    reached = set(tables)
    for step in with_joins(steps_of(build.recipe.edition)):
        if reached.intersection((*step.needs, *step.optional)):
            reached.update(step.makes)
    return [table.name for table in build.published_tables() if table in reached]


def warning_tables(workspace: Workspace, build: Build, warnings: Sequence[str]) -> dict[str, list[str]]:
    """Give each of the warnings the tables that rest on the file or the step which raised it."""
    raised: dict[str, set[Table]] = {}
    for source in dict.fromkeys(item.source for item in build.recipe.inputs):
        snapshots = [item.snapshot for item in build.recipe.inputs if item.source is source]
        for warning in input_warnings(workspace, snapshots):
            raised.setdefault(warning, set()).update(source.tables)
    for step in steps_of(build.recipe.edition):
        # A step that only checks speaks of what it checks.
        only_checks = all(table.whole == CHECKS for table in step.makes)
        for warning in build.warnings_of(step):
            raised.setdefault(warning, set()).update(step.needs[:1] if only_checks else step.makes)
    return {warning: resting_on(raised[warning], build) for warning in warnings if warning in raised}
