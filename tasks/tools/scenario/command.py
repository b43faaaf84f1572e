"""`scenario` from start to end: reads a user's file, runs it, and writes or keeps the results."""

from collections.abc import Iterable
from contextlib import nullcontext
from functools import partial
from pathlib import Path

from carbonledger_base.errors import LedgerError
from carbonledger_base.home import Home
from carbonledger_base.releases import Release
from carbonledger_base.tool_options import ScenarioOptions, as_list
from schemas.errors import InputError
from tasks.files.document import Document
from tasks.ingest.workspace import Workspace
from tasks.options import ComputeOptions
from tasks.steps.step import ChunkMapper, map_on_threads
from tasks.tools.scenario import running
from tasks.tools.scenario.chart import chart_page
from tasks.tools.scenario.output import Results, answers, require_writable, writing
from tasks.tools.scenario.reading import read_scenarios

# Scenarios whose results are held at once.
_AT_ONCE, _AT_ONCE_ON_A_CLUSTER = 32, 512
# Members of all scenarios together. To 2100 they make a frame of about 5 GB.
_MOST_MEMBERS_IN_A_FRAME = 400_000


def run_file(
    home: Home,
    release: Release,
    document: Document,
    options: ScenarioOptions,
    compute: ComputeOptions,
    cluster: ChunkMapper | None,
) -> Results:
    scenarios = read_scenarios(document, as_list(options.scenario), prefix=options.prefix)
    out = None if options.out is None else Path(options.out)
    if out is not None:
        require_writable(out, input_file=Path(document.name), releases=home.releases)
    earth = running.earth_of(Workspace.of(home), release, compute)
    most = _MOST_MEMBERS_IN_A_FRAME / len(earth.constrained)
    if options.result == "members" and len(scenarios) > most:
        raise LedgerError(
            f"The members of {len(scenarios):,} scenarios are too many for one frame. Choose up to "
            f"{most:,.0f} with --scenario, or write them to a file with --members and --out."
        )
    runner, results = running.Runner(earth, options, document.name), Results(options.result)
    runs: Iterable[running.Run | InputError] = runner.each(
        scenarios,
        cluster or partial(map_on_threads, workers=compute.workers),
        _AT_ONCE_ON_A_CLUSTER if cluster and not runner.keeps_members else _AT_ONCE,
    )
    if len(scenarios) > _AT_ONCE:
        from rich import console, progress  # slow to import

        label = f"Running {len(scenarios):,} scenarios"
        runs = progress.track(runs, label, len(scenarios), console=console.Console(stderr=True))
    with writing(out, with_members=options.members) if out else nullcontext() as folder:
        for scenario, run in zip(scenarios, runs, strict=True):
            if folder:
                folder.add(scenario.name, run)
            results.add(scenario.name, run)
        notes, shown = results.tell(document.name), results.shown
        if folder:
            ssp = runner.reference(
                shown[0].nearest_ssp, max(run.completed.drivers.last_year for run in shown)
            )
            title = f"Climate under {Path(document.name).name}"
            page = chart_page(
                shown, ssp, title=title, release_name=release.name, notes=notes, answers=answers(shown)
            )
            folder.finish(results, page)
    return results
