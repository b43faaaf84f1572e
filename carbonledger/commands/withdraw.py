"""`withdraw`: take a stored file out of use."""

from typing import Annotated

import typer

from carbonledger.console import progress
from carbonledger.state import state_of
from carbonledger_base.releases import list_releases


def register(app: typer.Typer) -> None:
    app.command()(withdraw)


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
    from tasks.publish.holds import file_text, find_stored, withdraw_files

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
