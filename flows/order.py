"""The order of an update, written once. Prefect and `--direct` differ only in the `Runner` they pass."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from carbonledger_base.home import Home
from carbonledger_base.releases import public_releases
from flows.cluster import chunk_mapper
from flows.failure_log import logging_failures
from flows.sources import SourceStages
from flows.stages import Ending, Result, Runner, Stage
from flows.steps import run_steps
from tasks.building.build import Build
from tasks.building.due_releases import Wanted, plan
from tasks.building.recipe import Recipe
from tasks.building.step_results import StepState
from tasks.ingest.downloads import fetch_all
from tasks.ingest.local_files import take_inbox, take_paths
from tasks.ingest.workspace import Workspace, writing_to
from tasks.options import Options
from tasks.publish.edition import release_edition
from tasks.publish.notify import Webhook
from tasks.publish.publish import Outcome
from tasks.steps.step import ChunkMapper, usable_cores

log = logging.getLogger("carbonledger")

_RETRIES = 2  # for the stages that are safe to repeat
_MOST_STEPS_AT_ONCE = 3  # more would cost memory, and wait for the interpreter's lock


def run_directly(title: str, work: Callable[[], Result], retries: int = 0) -> Result:
    if not (isinstance(work, Stage) and work.is_quiet):
        log.info(title, extra={"is_stage": True})
    return work()


@dataclass(frozen=True)
class UpdateRequest:
    home: Path
    options: Options = field(default_factory=Options)
    paths: tuple[Path, ...] = ()
    offline: bool = False
    edition: int | None = None
    every_edition: bool = False
    accept: bool = False
    debug: bool = False  # stop at a step that fails, rather than leave it out
    allow_starter: bool = True
    only_for_inbox: bool = False  # stop early unless the inbox holds a usable file


def run_update(request: UpdateRequest, run: Runner = run_directly) -> list[Outcome]:
    home = Home.open(request.home)
    webhook = Webhook(home, request.options.notify.webhook_url)
    with (
        webhook.telling_of_failure(),
        writing_to(home) as workspace,
        logging_failures(home),
        chunk_mapper(request.options.compute) as mapper,
    ):
        fetches = SourceStages(run, _RETRIES)
        recipes = _gather(workspace, request, run, fetches)
        outcomes = [
            outcome
            for recipe in recipes
            for outcome in _release(workspace, recipe, request, run, mapper, fetches)
        ]
        if recipes:
            home.failure_file.unlink(missing_ok=True)
    try:
        if recipes and request.options.site.folder:
            with webhook.telling_of_failure(), logging_failures(home):
                run("Updating the site", partial(_update_site, home, request.options))
    finally:  # a release is out even if its site failed
        webhook.tell_outcomes(outcomes)
    return outcomes


def _update_site(home: Home, options: Options) -> None:
    from tasks.tools.site import write_site

    if public_releases(home):
        log.info(write_site(home, home.root / Path(options.site.folder).expanduser(), options.site))


def _gather(workspace: Workspace, request: UpdateRequest, run: Runner, fetches: SourceStages) -> list[Recipe]:
    if request.paths:
        run("Taking in files", partial(take_paths, workspace, request.paths), _RETRIES)
    dropped = run("Looking in the inbox", partial(take_inbox, workspace), _RETRIES)
    if request.only_for_inbox and not any(item.snapshot for item in dropped):
        return []
    # No task around the sources' own: Prefect would roll them all back when one fails.
    reached = not request.offline and run_directly(
        "Checking the publishers",
        partial(
            fetch_all,
            workspace,
            request.options.fetch,
            edition=request.edition,
            every_edition=request.every_edition,
            each=fetches,
        ),
    )
    may_start = request.allow_starter and not reached and not request.paths
    wanted = Wanted(request.edition, request.every_edition, may_start)
    return run("Choosing the inputs", partial(plan, workspace, wanted, request.options.model))


def _release(
    workspace: Workspace,
    recipe: Recipe,
    request: UpdateRequest,
    run: Runner,
    mapper: ChunkMapper | None,
    fetches: SourceStages,
) -> list[Outcome]:
    stages: list[Stage[Any]] = []  # of the last build

    def build_from(chosen: Recipe) -> Build:
        from tasks.steps.registry import steps_of  # brings in the compiler, which an idle update does without

        build = Build(chosen, workspace.cache, request.options.compute, mapper, keep_going=not request.debug)
        threads = min(request.options.compute.workers or usable_cores(), _MOST_STEPS_AT_ONCE)
        stages[:] = run_steps(build, steps_of(chosen.edition), run, fetches.stages, threads)
        return build

    def publishing(title: str, work: Callable[[], Result]) -> Result:
        return run(title, Stage("publishing", work, tuple(stages), _ending_of_publishing))

    gate = request.options.gate
    return release_edition(workspace, recipe, build_from, gate, accept=request.accept, run=publishing)


def _ending_of_publishing(outcome: Any) -> Ending:
    if outcome.kind == "held":
        return Ending(StepState.FAILED, outcome.problem)
    if outcome.kind == "unchanged":
        return Ending(StepState.SKIPPED, f"Nothing has changed since {outcome.name}.")
    return Ending(message=f"Published {outcome.name}.")
