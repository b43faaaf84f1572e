"""An update from start to end. Prefect and `--direct` differ only in what runs its jobs."""

import logging
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from logging.handlers import RotatingFileHandler
from pathlib import Path

from carbonledger_base.failures import explain
from carbonledger_base.files import write_json
from carbonledger_base.home import Home
from carbonledger_base.log import log
from carbonledger_base.releases import public_releases
from tasks import clock
from tasks.building.build import Build
from tasks.building.edition_files import Wanted, plan
from tasks.building.recipe import Recipe
from tasks.building.source_tables import keep_source_tables
from tasks.graph import Job, RunGraph, StepResult, announce, run_directly, run_one
from tasks.ingest.downloads import fetch_all, fetch_job_name
from tasks.ingest.local_files import take_inbox, take_paths
from tasks.ingest.workspace import Workspace, writing_to
from tasks.options import Options
from tasks.publish.lost_files import loss_warnings, lost_files, wait_for_publishers
from tasks.publish.notify import Webhook
from tasks.publish.publish import Outcome, release_edition
from tasks.steps.step import ChunkMapper, Step, usable_cores

_MOST_STEPS_AT_ONCE = 3  # more would cost memory, and wait for the interpreter's lock
_FAILURE_LOG_BYTES = 1_000_000


@dataclass(frozen=True)
class UpdateRequest:
    home: Path
    options: Options
    paths: tuple[Path, ...] = ()
    offline: bool = False
    edition: int | None = None
    every_edition: bool = False
    accept: bool = False
    debug: bool = False  # stop at a step that fails, rather than leave it out
    allow_starter: bool = True
    only_for_inbox: bool = False  # stop early unless the inbox holds a usable file


def run_update(
    request: UpdateRequest, cluster: AbstractContextManager[ChunkMapper | None], run: RunGraph = run_directly
) -> list[Outcome]:
    home, options = Home.open(request.home), request.options
    webhook = Webhook(home, options.notify.webhook_url)
    outcomes: list[Outcome] = []
    with (
        webhook.telling_of_failure(),
        writing_to(home) as workspace,
        _logging_failures(home),
        cluster as mapper,
    ):
        recipes = _gather(workspace, request, run)
        if recipes and not request.accept:
            wait_for_publishers(workspace)
        for warning in loss_warnings(lost_files(workspace)):
            log.warning(warning)
        build_from = partial(_build, workspace, request, mapper, run)
        for recipe in recipes:
            outcomes += release_edition(
                workspace, recipe, build_from, options.gate, accept=request.accept, run=run
            )
        if recipes:
            keep_source_tables(workspace)
            home.failure_file.unlink(missing_ok=True)
    try:
        if recipes and options.site.folder:
            with webhook.telling_of_failure(), _logging_failures(home):
                run_one(run, "Updating the site", partial(_update_site, home, options))
    finally:  # a release is out even if its site failed
        webhook.tell_outcomes(outcomes)
    return outcomes


def _gather(workspace: Workspace, request: UpdateRequest, run: RunGraph) -> list[Recipe]:
    """Take in what is new, and choose the files of each edition that is asked for."""
    if request.paths:
        run_one(run, "Taking in files", partial(take_paths, workspace, request.paths))
    dropped = run_one(run, "Looking in the inbox", partial(take_inbox, workspace))
    if request.only_for_inbox and not any(item.snapshot for item in dropped):
        return []
    reached = False
    if not request.offline:
        announce("Checking the publishers")
        reached = fetch_all(
            workspace,
            request.options.fetch,
            edition=request.edition,
            every_edition=request.every_edition,
            run=run,
        )
    may_start = request.allow_starter and not reached and not request.paths
    wanted = Wanted(request.edition, request.every_edition, may_start)
    return run_one(run, "Choosing the inputs", partial(plan, workspace, wanted, request.options.model))


def _build(
    workspace: Workspace, request: UpdateRequest, mapper: ChunkMapper | None, run: RunGraph, recipe: Recipe
) -> Build:
    """Run the recipe's steps, each after the steps and downloads that feed it."""
    from tasks.steps.registry import steps_of  # brings in the compiler, which an idle update does without

    compute, edition = request.options.compute, recipe.edition or "starter"
    build = Build(recipe, workspace.cache, compute, mapper, keep_going=not request.debug)
    steps = build.expect(steps_of(recipe.edition))
    said: set[str] = set()

    def say(warnings: list[str]) -> None:
        for warning in warnings:
            if warning not in said:
                said.add(warning)
                log.warning(warning if str(edition) in warning[:20] else f"{edition}: {warning}")

    def job_of(step: Step) -> Job:
        title, read = f"{edition}: {step.title}", {*step.needs, *step.optional}

        def work() -> StepResult:
            if build.can_run(step):
                announce(title)
            result = build.run(step)
            say(build.warnings_of(step))
            return result

        feeders = [other.name for other in steps if read.intersection(other.makes)]
        fetches = {fetch_job_name(i.source) for i in recipe.inputs if read.intersection(i.source.tables)}
        return Job(step.name, title, work, (*feeders, *sorted(fetches)))

    say(build.warnings)
    run([job_of(step) for step in steps], min(compute.workers or usable_cores(), _MOST_STEPS_AT_ONCE))
    return build


def _update_site(home: Home, options: Options) -> None:
    from tasks.tools.site import write_site

    if public_releases(home):
        log.info(write_site(home, home.root / Path(options.site.folder).expanduser(), options.site))


@contextmanager
def _logging_failures(home: Home) -> Iterator[None]:
    """Copy the errors that are logged in the block to the home's failures.log, which the first one makes.

    An error that ends the block is noted for `status` too.
    """
    handler = RotatingFileHandler(
        home.root / "failures.log", maxBytes=_FAILURE_LOG_BYTES, backupCount=1, encoding="utf-8", delay=True
    )
    handler.setLevel(logging.ERROR)
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    log.addHandler(handler)
    with closing(handler):
        try:
            yield
        except Exception as error:
            record = log.makeRecord(log.name, logging.ERROR, "", 0, "The update failed", (), sys.exc_info())
            with suppress(OSError):  # the disk may be what failed, and the error itself goes on to the user
                write_json(home.failure_file, {"at": clock.timestamp(), "error": explain(error)})
                handler.handle(record)
            raise
        finally:
            log.removeHandler(handler)
