"""`add`, `inspect`, `withdraw` and `probe`: the publishers and their files."""

import json
import platform
import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from carbonledger.console import Format, print_rows, print_table, progress
from carbonledger.settings import load_settings
from carbonledger.state import state_of
from carbonledger_base.cells import csv_text
from carbonledger_base.errors import LedgerError
from carbonledger_base.releases import list_releases

if TYPE_CHECKING:
    from tasks.ingest.probing import Probe


_PROBE_COLUMNS = ("source", "reached", "version", "read", "result")


def add(
    context: typer.Context,
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files, zip archives or folders.")],
) -> None:
    """Take in files, recognised by their content, without building."""
    from tasks.ingest.intake import FileState
    from tasks.ingest.local_files import take_paths
    from tasks.ingest.workspace import writing_to

    with progress(), writing_to(state_of(context).home) as workspace:
        results = take_paths(workspace, paths)
    rows = [
        (r.snapshot.name, r.snapshot.source, r.snapshot.vintage, r.state.value) for r in results if r.snapshot
    ]
    if rows:
        print_table(("file", "source", "vintage", "result"), rows)
    if refused := sum(result.state is FileState.REFUSED for result in results):
        raise LedgerError(f"{refused} of the files could not be taken in. The warnings above say why.")
    if not rows:
        raise LedgerError("No file there is of a known source. `carbonledger status` lists the sources.")


def inspect(file: Annotated[Path, typer.Argument(metavar="FILE", help="Any supported file.")]) -> None:
    """Print a publisher's file as tidy CSV. Stores nothing."""
    from tasks.ingest.probing import tidy_file

    with progress():
        frame = tidy_file(file)
    sys.stdout.write(csv_text(frame))


def withdraw(
    context: typer.Context,
    wanted: Annotated[
        str,
        typer.Argument(
            metavar="FILE_OR_SHA256", help="A copy of the file, its stored name, or the start of its SHA-256."
        ),
    ],
) -> None:
    """Take a stored file out of use. Nothing is deleted, and `add` brings it back."""
    from tasks.building.edition_files import BUDGET_SOURCE
    from tasks.ingest.workspace import Workspace, writing_to
    from tasks.publish.withdrawal import file_text, find_stored, withdraw_files

    home = state_of(context).home
    snapshots = find_stored(Workspace.of(home).store, wanted)  # before the lock, which would create a home
    with progress(), writing_to(home) as workspace:
        discarded = withdraw_files(workspace, snapshots)
    for snapshot in snapshots:
        print(f"{'Already withdrawn' if snapshot.withdrawn_at else 'Withdrawn'}: {file_text(snapshot)}.")
        print(f"  To bring it back: carbonledger add {home.snapshots / snapshot.sha256}")
    for name in discarded:
        print(f"The held candidate {name} rested on it, and is discarded.")
    hashes = {snapshot.sha256 for snapshot in snapshots}
    for latest in list_releases(home)[-1:]:
        if not any(file["sha256"] in hashes for file in latest.manifest["inputs"]):
            continue
        print(f"The latest release, {latest.name}, was made from it, and releases never change.")
        if not any(s.source == BUDGET_SOURCE and s.year >= latest.rank[0] for s in workspace.store.all()):
            print(f"It stays the latest until you add another workbook of {latest.edition} or later.")
    print("Run `carbonledger update` to build without it.")


def probe(
    context: typer.Context,
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[SOURCE]...", help="Sources to ask. All if left out.")
    ] = None,
    output: Annotated[
        Format, typer.Option("--format", help="json holds every file and error, for a bug report.")
    ] = "table",
) -> None:
    """Ask every publisher and read what comes, storing nothing. Exits 1 if any fails."""
    from tasks.ingest.probing import probe_sources
    from tasks.sources.registry import SOURCES_BY_NAME

    if unknown := [name for name in names or () if name not in SOURCES_BY_NAME]:
        raise LedgerError(
            f"No source is called {', '.join(unknown)}. Choose from {', '.join(SOURCES_BY_NAME)}."
        )
    sources = [SOURCES_BY_NAME[name] for name in dict.fromkeys(names or SOURCES_BY_NAME)]
    # Opening the home would create it, so only its settings are read.
    options = load_settings(state_of(context).folder).options.fetch
    with progress():
        probes = probe_sources(sources, options)
    if output == "json":
        _print_report(probes)
    else:
        print_rows(_PROBE_COLUMNS, [_probe_row(item) for item in probes], output)
    if failed := [item.source for item in probes if item.errors]:
        raise LedgerError(
            f"The probe failed for {', '.join(failed)}. If your network is in order, attach the output of "
            "`carbonledger probe --format json` to a bug report."
        )


def _probe_row(item: "Probe") -> tuple[str, ...]:
    if not item.is_fetched:
        return item.source, "-", "-", "-", "not fetched: it comes through `add` or the inbox"
    said = item.errors or item.warnings
    result = "failed" if item.errors else "ok"
    if said:
        result += f": {said[0]}" + (f" (and {len(said) - 1} more)" if len(said) > 1 else "")
    read = f"{len(item.files)} file{'' if len(item.files) == 1 else 's'}"
    return item.source, "yes" if item.reached else "no", item.version or "-", read, result


def _print_report(probes: "list[Probe]") -> None:
    from tasks import clock
    from tasks.version import code_version

    report = {
        "carbonledger": code_version(),
        "python": platform.python_version(),
        "system": platform.system(),
        "probed_at": clock.now().isoformat(timespec="seconds"),
        "sources": [asdict(item) for item in probes],
    }
    print(json.dumps(report, indent=2))
