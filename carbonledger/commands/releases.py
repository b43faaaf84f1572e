"""`releases`: lists the releases in a home."""

import sys

import typer

from carbonledger.printing import print_rows
from carbonledger.release_list import RELEASE_COLUMNS, release_rows
from carbonledger.state import state_of
from carbonledger_base.releases import list_releases


def register(app: typer.Typer) -> None:
    app.command()(releases)


def releases(context: typer.Context) -> None:
    """List the releases, oldest first."""
    home = state_of(context).home
    found = list_releases(home)
    if not found:
        print(f"There is no release in {home.root} yet. Run `carbonledger update`.", file=sys.stderr)
        return
    print_rows(RELEASE_COLUMNS, release_rows(found))
