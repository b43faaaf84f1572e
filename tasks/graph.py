"""An update's work as a graph of jobs, and how `--direct` runs it. `flows.update` gives it to Prefect."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing
from contextvars import copy_context
from dataclasses import dataclass
from enum import StrEnum
from graphlib import TopologicalSorter
from time import sleep
from typing import Any, TypeVar

from carbonledger_base.log import log

Result = TypeVar("Result")


class StepState(StrEnum):
    COMPUTED = "computed"
    CACHED = "cached"
    SKIPPED = "skipped"  # its inputs are absent or too few
    FAILED = "failed"


@dataclass(frozen=True)
class StepResult:
    """How a step ended. The manifest, the gate and Prefect all read this one record."""

    name: str
    title: str
    state: StepState
    reason: str | None = None  # why it was skipped, or how it failed
    # Published tables that the release lacks, or holds only in part, for want of this step.
    # For a failure they include those of every later step that rests on it.
    absent: tuple[str, ...] = ()
    partial: tuple[str, ...] = ()


@dataclass(frozen=True)
class Job:
    name: str  # the same in every run and edition
    title: str
    work: Callable[[], Any]  # if its result has a `state` and a `reason`, Prefect shows them
    after: tuple[str, ...] = ()  # names of jobs; one that is not in the graph is not waited for


class TryAgainError(Exception):
    """A job asks to be run again after a wait. It is the only error that is retried."""

    def __init__(self, problem: str, wait_seconds: float) -> None:
        super().__init__(problem)
        self.wait_seconds = wait_seconds


# Runs jobs, at most so many at once, and gives their results by name.
RunGraph = Callable[[Sequence[Job], int], dict[str, Any]]


def run_directly(jobs: Sequence[Job], at_once: int) -> dict[str, Any]:
    if len(jobs) <= 1:  # on this thread, where Ctrl-C reaches it
        return {job.name: with_retries(job.work) for job in jobs}
    workers, futures = Workers(at_once), dict[str, Future[Any]]()

    def run(job: Job, before: list[Future[Any]]) -> Any:
        wait(before)
        return with_retries(lambda: workers.run(job))

    with closing(workers), ThreadPoolExecutor(len(jobs)) as pool:
        try:
            for job in feeders_first(jobs):
                futures[job.name] = pool.submit(run, job, [futures[n] for n in job.after if n in futures])
            return {job.name: futures[job.name].result() for job in jobs}
        finally:
            workers.stop()


def with_retries(work: Callable[[], Result]) -> Result:
    from tenacity import Retrying, retry_if_exception_type  # slow to import

    def asked_wait_seconds(attempt: Any) -> float:
        return float(attempt.outcome.exception().wait_seconds)

    return Retrying(retry=retry_if_exception_type(TryAgainError), wait=asked_wait_seconds, sleep=sleep)(work)


def feeders_first(jobs: Sequence[Job]) -> list[Job]:
    by_name = {job.name: job for job in jobs}
    order = TopologicalSorter({job.name: job.after for job in jobs}).static_order()
    return [by_name[name] for name in order if name in by_name]


class Workers:
    """The threads on which jobs work, once their feeders have ended. After an error, no further one starts.

    Jobs wait for their feeders elsewhere, or they would fill this pool. They do not work where they wait,
    since each thread keeps the memory that it has used.
    """

    def __init__(self, count: int) -> None:
        self._pool = ThreadPoolExecutor(max(count, 1))
        self._is_stopped = False

    def stop(self) -> None:
        self._is_stopped = True

    def close(self) -> None:
        self._pool.shutdown()

    def run(self, job: Job) -> Any:
        return self._pool.submit(copy_context().run, self._unless_stopped, job).result()

    def _unless_stopped(self, job: Job) -> Any:
        if self._is_stopped:
            return StepResult(job.name, job.title, StepState.SKIPPED, "The update has stopped.")
        try:
            return job.work()
        except Exception as error:
            if not isinstance(error, TryAgainError):
                self.stop()
            raise


def run_one(
    run: RunGraph, title: str, work: Callable[[], Result], name: str = "", after: Sequence[str] = ()
) -> Result:
    """Run a single job, and show its title as progress."""

    def announced() -> Result:
        announce(title)
        return work()

    job = Job(name or title, title, announced, tuple(after))
    result: Result = run([job], 1)[job.name]
    return result


def announce(title: str) -> None:
    log.info(title, extra={"is_stage": True})
