"""Checks the publishers, with one stage for each source."""

from collections.abc import Callable
from dataclasses import dataclass, field

from flows.stages import Ending, Runner, Stage
from tasks.building.step_results import StepState
from tasks.ingest.downloads import SourceOutcome
from tasks.sources.source import Source


@dataclass
class SourceStages:
    """The `each` of `fetch_all`. It keeps the stages by source name, for the steps that follow them."""

    run: Runner
    retries: int
    stages: dict[str, Stage[SourceOutcome]] = field(default_factory=dict)

    def __call__(self, source: Source, work: Callable[[], SourceOutcome]) -> SourceOutcome:
        self.stages[source.name] = Stage(f"fetch_{source.name}", work, ending=_ending, is_quiet=True)
        return self.run(f"Fetching {source.name}", self.stages[source.name], self.retries)


def _ending(outcome: SourceOutcome) -> Ending:
    if outcome.error:
        return Ending(StepState.FAILED, outcome.error)
    state = StepState.COMPUTED if outcome.added else StepState.CACHED
    return Ending(state, " ".join(outcome.warnings) or None)
