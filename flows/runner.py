"""Runs the stages of an update as Prefect tasks."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from prefect import allow_failure, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.exceptions import MissingContextError
from prefect.states import Completed, Failed, State

from carbonledger_base.log import logging_to
from flows.order import run_directly
from flows.stages import Result, Stage
from tasks.building.step_results import StepState

_RETRY_DELAY_SECONDS = 5
_STATES: dict[StepState, Callable[..., State]] = {
    StepState.COMPUTED: Completed,
    StepState.CACHED: partial(Completed, name="Cached"),
    StepState.SKIPPED: partial(Completed, name="Skipped"),
    StepState.FAILED: Failed,
}


def run_as_task(title: str, work: Callable[[], Result], retries: int = 0) -> Result:
    """Run one stage as a task. A stage that ends as failed turns its task red, and the update goes on."""
    stage = work if isinstance(work, Stage) else Stage(title, work)
    results: list[Result] = []

    # No parameters: Prefect would walk and hash them. Results are cached by content, a layer below.
    @task(
        name=stage.name,
        task_run_name=title.replace("{", "{{").replace("}", "}}"),
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=retries,
        retry_delay_seconds=_RETRY_DELAY_SECONDS,
        retry_condition_fn=_may_pass,
    )
    def run() -> State:
        results.append(run_directly(title, stage))
        ending = stage.ending(results[-1])
        return _STATES[ending.state](message=ending.message)

    run.task_key = stage.name  # by default a hash of the function, which every stage shares
    edges: Any = [allow_failure(before.record) for before in stage.after if before.record is not None]
    stage.record = run(return_state=True, wait_for=edges)
    if not results:
        stage.record.result()  # raises what the stage raised
    return results[-1]


def _may_pass(task: Any, task_run: Any, state: State) -> bool:
    """A fault of the disk or the system may pass. Bad input will not."""
    return isinstance(state.data, OSError)


@contextmanager
def logging_to_prefect() -> Iterator[None]:
    """Copy each line of the product's log to the task that wrote it, or else to the flow run."""
    flow_log = get_run_logger()

    class Copy(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            try:
                run_log = get_run_logger()
            except MissingContextError:
                run_log = flow_log
            run_log.log(record.levelno, record.getMessage(), exc_info=record.exc_info)

    with logging_to(Copy()):
        yield
