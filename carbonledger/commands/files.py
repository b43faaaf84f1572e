"""`add` and `inspect`: publishers' files that a user has at hand."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from carbonledger.console import print_table, progress
from carbonledger.state import state_of
from carbonledger_base.cells import csv_text
from carbonledger_base.errors import LedgerError


def register(app: typer.Typer) -> None:
    app.command()(add)
    app.command()(inspect)


def add(
    context: typer.Context,
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files, zip archives or folders.")],
) -> None:
    """Take in files, recognised by their content, without building."""
    from tasks.ingest.intake import Fate
    from tasks.ingest.local_files import take_paths
    from tasks.ingest.workspace import writing_to

    with progress(), writing_to(state_of(context).home) as workspace:
        results = take_paths(workspace, paths)
    rows = [
        (r.snapshot.name, r.snapshot.source, r.snapshot.vintage, r.fate.value) for r in results if r.snapshot
    ]
    if rows:
        print_table(("file", "source", "vintage", "result"), rows)
    if refused := sum(result.fate is Fate.REFUSED for result in results):
        raise LedgerError(f"{refused} of the files could not be taken in. The warnings above say why.")
    if not rows:
        raise LedgerError("No file there is of a known source. `carbonledger status` lists the sources.")


def inspect(file: Annotated[Path, typer.Argument(metavar="FILE", help="Any supported file.")]) -> None:
    """Print a publisher's file as tidy CSV. Stores nothing."""
    from tasks.ingest.probing import tidy_file

    with progress():
        frame = tidy_file(file)
    sys.stdout.write(csv_text(frame))
