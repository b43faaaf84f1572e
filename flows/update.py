"""Updates and checks under Prefect: jobs become tasks, and results become states and artifacts."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from prefect import Task, allow_failure, flow, get_run_logger, task
from prefect.artifacts import create_markdown_artifact, create_table_artifact
from prefect.cache_policies import NO_CACHE
from prefect.events.worker import EventsWorker
from prefect.exceptions import MissingContextError
from prefect.futures import PrefectFuture, wait
from prefect.logging.handlers import APILogWorker
from prefect.states import Completed, Failed, State

from carbonledger_base.errors import LedgerError
from carbonledger_base.home import Home
from carbonledger_base.log import log, logging_to
from flows.cluster import chunk_mapper
from tasks.graph import Job, StepState, TryAgainError, Workers, feeders_first, run_one
from tasks.publish.notify import Webhook, changes_text, check_rows, source_rows
from tasks.publish.publish import Outcome
from tasks.publish.verification import verify_home
from tasks.update import UpdateRequest, run_update

_DRAIN_SECONDS = 30
_MOST_RETRIES = 10_000  # Prefect wants a number. The `fetch` settings set the limit, for each address.
_STATES: dict[StepState, Callable[..., State]] = {
    StepState.COMPUTED: Completed,
    StepState.CACHED: partial(Completed, name="Cached"),
    StepState.SKIPPED: partial(Completed, name="Skipped"),
    StepState.FAILED: Failed,
}


class TaskGraph:
    """Submits jobs as tasks of the running flow. A job may follow one that was submitted earlier."""

    def __init__(self) -> None:
        self._runs: dict[str, Any] = {}  # by name: the latest task's future, or its state

    def __call__(self, jobs: Sequence[Job], at_once: int) -> dict[str, Any]:
        results: dict[str, Any] = {}
        if len(jobs) == 1:  # on this thread, where Ctrl-C reaches it
            (job,) = jobs
            only = _task_of(job, job.work, results)
            self._runs[job.name] = only(return_state=True, wait_for=self._edges(job))
        else:
            self._submit(jobs, Workers(at_once), results)
        for job in jobs:
            if job.name not in results:
                self._runs[job.name].result()  # raises what the job raised
        return {job.name: results[job.name] for job in jobs}

    def _submit(self, jobs: Sequence[Job], workers: Workers, results: dict[str, Any]) -> None:
        futures: list[PrefectFuture[State]] = []
        try:
            for job in feeders_first(jobs):
                job_task = _task_of(job, partial(workers.run, job), results)
                futures.append(job_task.submit(return_state=False, wait_for=self._edges(job)))
                self._runs[job.name] = futures[-1]
            wait(futures)
        finally:
            workers.stop()
            wait(futures)  # after Ctrl-C too, since the home is unlocked next
            workers.close()

    def _edges(self, job: Job) -> Any:
        # A source or a step that has failed costs only its own tables.
        return [allow_failure(self._runs[name]) for name in job.after if name in self._runs]


def _task_of(job: Job, work: Callable[[], Any], results: dict[str, Any]) -> Task[[], State]:
    # No parameters and no data: Prefect would walk and hash them. Tables are cached by content, in `tasks`.
    @task(
        name=job.name,
        task_run_name=job.title.replace("{", "{{").replace("}", "}}"),
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=_MOST_RETRIES,
        retry_condition_fn=_asks_for_retry,
    )
    def run() -> State:
        result = results[job.name] = work()
        return _STATES[getattr(result, "state", StepState.COMPUTED)](message=getattr(result, "reason", None))

    run.task_key = job.name  # by default a hash of the function, which every job shares
    return run


def _asks_for_retry(task: Any, task_run: Any, state: State) -> bool:
    if isinstance(state.data, TryAgainError):
        task.retry_delay_seconds = state.data.wait_seconds  # a Retry-After header is not known beforehand
        return True
    if isinstance(state.data, Exception):  # Prefect logs it only when no retries are left
        get_run_logger().error("The task failed", exc_info=state.data)
    return False


class HeldError(LedgerError):
    """Ends the flow run as Failed, since a held or incomplete release needs a person."""

    def __init__(self, outcomes: Sequence[Outcome]) -> None:
        super().__init__(outcomes)
        self.outcomes = list(outcomes)

    def __str__(self) -> str:
        return " ".join(outcome.problem for outcome in self.outcomes if outcome.needs_attention)


def update_with_tasks(request: UpdateRequest) -> list[Outcome]:
    """The body of every flow that updates."""
    home = Home.open(request.home)
    outcomes: list[Outcome] = []
    with _logging_to_prefect():
        try:
            outcomes = run_update(request, chunk_mapper(request.options.compute), TaskGraph())
        finally:
            if outcomes or not request.only_for_inbox:  # the inbox is looked at every quarter of an hour
                _leave_artifacts(home, outcomes)
    if any(outcome.needs_attention for outcome in outcomes):
        raise HeldError(outcomes)
    return outcomes


def run_update_flow(request: UpdateRequest) -> list[Outcome]:
    # The request stays out of the flow's parameters, which the server stores: it may hold a secret address.
    @flow(name="backfill" if request.every_edition else "update", persist_result=False)
    def by_hand() -> list[Outcome]:
        return update_with_tasks(request)

    try:
        return by_hand()
    except HeldError as held:
        return held.outcomes
    finally:
        # Prefect would send these at exit, by when a temporary server is gone.
        APILogWorker.drain_all(timeout=_DRAIN_SECONDS)
        EventsWorker.drain_all(timeout=_DRAIN_SECONDS)


def verify_with_tasks(home: Home, webhook_url: str) -> None:
    with _logging_to_prefect(), Webhook(home, webhook_url).telling_of_failure():
        problems = run_one(TaskGraph(), "Verifying releases and snapshots", partial(verify_home, home))
        text = "\n".join(f"- {problem}" for problem in problems)
        create_markdown_artifact(text or "Every release and snapshot is intact.", key="verification")
        if problems:
            raise LedgerError(f"Verification found damage:\n{text}")


def _leave_artifacts(home: Home, outcomes: Sequence[Outcome]) -> None:
    """Attach the run's changes, the latest checks and the state of each source to the flow run."""
    try:
        create_markdown_artifact(
            changes_text(home, outcomes), key="changes", description="What this run changed"
        )
        create_table_artifact(check_rows(home), key="checks", description="Checks of the latest release")
        create_table_artifact(source_rows(home), key="sources", description="Age and state of each source")
    except LedgerError as error:  # raising would hide the error that stopped the update
        log.warning("Prefect's artifacts are incomplete: %s", error)


@contextmanager
def _logging_to_prefect() -> Iterator[None]:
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
