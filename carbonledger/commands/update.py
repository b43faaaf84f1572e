"""`update` and `backfill`: the main job."""

from __future__ import annotations

import sys
from contextlib import nullcontext
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from carbonledger.console import progress
from carbonledger.state import State, state_of
from tasks.options import NotifyOptions

if TYPE_CHECKING:
    from carbonledger_base.manifest import LeftOutStep
    from tasks.publish.publish import Outcome

From = Annotated[
    list[Path] | None,
    typer.Option("--from", metavar="PATH", help="Take in this file or folder first. Repeatable."),
]
Offline = Annotated[bool, typer.Option("--offline", help="Use no network.")]
Direct = Annotated[bool, typer.Option("--direct", help="Run the same steps with no Prefect server.")]
Accept = Annotated[
    bool,
    typer.Option("--accept", help="Publish the held candidate as it is. If none is held, override the gate."),
]


def update(
    context: typer.Context,
    paths: From = None,
    offline: Offline = False,
    edition: Annotated[
        int | None, typer.Option(metavar="YEAR", help="Build this edition, not the newest.")
    ] = None,
    direct: Direct = False,
    accept: Accept = False,
) -> None:
    """Fetch, validate and model, and publish a release if anything has changed."""
    _run(state_of(context), paths, direct, offline=offline, edition=edition, accept=accept)


def backfill(
    context: typer.Context,
    paths: From = None,
    offline: Offline = False,
    direct: Direct = False,
    accept: Accept = False,
) -> None:
    """Publish one release for every edition that the publishers or the store have, oldest first."""
    _run(state_of(context), paths, direct, offline=offline, every_edition=True, accept=accept)


def _run(state: State, paths: list[Path] | None, direct: bool, **choices: Any) -> None:
    from flows.server import prefect_server, prepare_environment
    from tasks.ingest.local_files import reading_ahead, require_paths

    home, given, options = state.home, tuple(paths or ()), state.settings.options
    if choices["offline"]:
        options = replace(options, notify=NotifyOptions())
    if options.compute.dask_address:
        prepare_environment(home.root)  # prefect-dask imports Prefect, even with --direct
    require_paths(given)  # a typing error should not wait for a server
    server = nullcontext() if direct else prefect_server(home.root, meanwhile=_load_the_code)
    # The other processes start first, and work while this one loads its libraries.
    with progress(), reading_ahead(home, given, options.compute.workers), server:
        from flows.cluster import chunk_mapper
        from tasks.update import UpdateRequest, run_update

        request = UpdateRequest(home.root, options, given, debug=state.debug, **choices)
        if direct:
            outcomes = run_update(request, chunk_mapper(options.compute))
        else:
            from flows.update import run_update_flow

            outcomes = run_update_flow(request)
    for outcome in outcomes:
        _report(state, outcome)
    if any(outcome.needs_attention for outcome in outcomes):
        raise typer.Exit(1)


def _load_the_code() -> None:
    for module in ("flows.update", "tasks.publish.candidate"):
        import_module(module)


def _report(state: State, outcome: Outcome) -> None:
    from tasks.publish.notify import incomplete_text, outcome_text

    if outcome.kind != "published" and outcome.needs_attention:
        print(f"Error: {outcome_text(state.home, outcome)}", file=sys.stderr)
    elif outcome.kind == "unchanged":
        print(outcome_text(state.home, outcome))
    else:
        release = state.release(outcome.name)
        if release.manifest["is_current"]:
            _report_left_out(release.manifest["left_out"])
        print(f"Published {release.name} in {release.folder}")
        if outcome.failures:
            print(f"Error: {incomplete_text(state.home, outcome)}", file=sys.stderr)


def _report_left_out(steps: list[LeftOutStep]) -> None:
    tables_by_reason: dict[str, list[str]] = {}
    for step in steps:
        tables_by_reason.setdefault(step["reason"], []).extend(step["tables"])
    for reason, tables in tables_by_reason.items():
        if tables:
            print(f"Left out ({reason}): {', '.join(dict.fromkeys(tables))}", file=sys.stderr)
