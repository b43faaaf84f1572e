"""`site`: every release as plain files, for any static host."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from carbonledger import jobs
from carbonledger.state import state_of


def register(app: typer.Typer) -> None:
    app.command()(site)


def site(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
    url: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where it will be served, for citations and the feed.")
    ] = "",
) -> None:
    """Write every release as a static site, or bring one up to date."""
    from tasks.tools.site import write_site

    state = state_of(context)
    options = state.settings.options.site
    with jobs.as_command():
        written = write_site(state.home, folder, replace(options, url=url or options.url))
    print(written)
