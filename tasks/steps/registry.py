"""Every step, in the order that follows from what each needs. A `Step` in any module here is found."""

from schemas.declared import declared_in
from schemas.nowcast.sources import VINTAGES
from tasks.sources.registry import SOURCES
from tasks.steps import starter
from tasks.steps.order import in_order
from tasks.steps.step import Step

_FOUND = declared_in("tasks.steps", Step, leaving=("registry", "starter"))
_OF_SOURCES = {*VINTAGES.values(), *(table for source in SOURCES for table in source.tables)}

STEPS: tuple[Step, ...] = in_order(_FOUND, _OF_SOURCES)
STARTER_STEPS: tuple[Step, ...] = in_order(
    starter.steps_with(_FOUND),
    starter.BUNDLED_TABLES,
    may_lack={table for step in STEPS for table in step.optional},
)


def steps_of(edition: int | None) -> tuple[Step, ...]:
    """The steps of an edition, or those of the starter set for None."""
    return STARTER_STEPS if edition is None else STEPS
