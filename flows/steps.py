"""Runs the steps of one recipe as stages."""

import logging
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from flows.stages import Ending, Runner, Stage
from tasks.building.build import Build, feeders_of, run_side_by_side
from tasks.building.step_results import StepResult, StepState
from tasks.steps.order import with_joins
from tasks.steps.step import Step

log = logging.getLogger("carbonledger")


def run_steps(
    build: Build, steps: Sequence[Step], run: Runner, fetches: Mapping[str, Stage[Any]], threads: int = 1
) -> list[Stage[Any]]:
    """Give every step that concerns the build to `run`. Each follows the steps and fetches that feed it."""
    edition = build.recipe.edition or "starter"
    stages: dict[Step, Stage[Any]] = {}
    said: set[str] = set()

    def say(warnings: Sequence[str]) -> None:
        for warning in (warning for warning in warnings if warning not in said):
            said.add(warning)
            log.warning(warning if str(edition) in warning[:20] else f"{edition}: {warning}")

    def work(step: Step) -> StepResult | None:
        result = build.run(step)
        say(build.warnings_of(step))
        return result

    def run_as_stage(step: Step) -> None:
        if not build.concerns(step):
            return
        read = {*step.needs, *step.optional}
        sources = dict.fromkeys(i.source.name for i in build.recipe.inputs if read & {*i.source.tables})
        after = [stages[feeder] for feeder in feeders_of(step, steps) if feeder in stages]
        after += [fetches[name] for name in sources if name in fetches]
        stages[step] = Stage(step.name, partial(work, step), tuple(after), _ending, not build.can_run(step))
        run(f"{edition}: {step.title}", stages[step])

    say(build.warnings)
    steps = with_joins(steps)
    build.expect(steps)
    run_side_by_side(steps, run_as_stage, threads)
    return list(stages.values())


def _ending(result: StepResult | None) -> Ending:
    return Ending(result.state, result.reason) if result else Ending(StepState.SKIPPED)
