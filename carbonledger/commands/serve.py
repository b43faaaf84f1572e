"""`serve`: the reports, files and JSON of every release over HTTP."""

from typing import Annotated

import typer

from carbonledger.state import state_of


def register(app: typer.Typer) -> None:
    app.command()(serve)


def serve(
    context: typer.Context,
    host: Annotated[str, typer.Option(metavar="H", help="0.0.0.0 opens it to other machines.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(metavar="P", min=0, max=65535, help="0 takes any free port.")] = 8000,
    url: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where a proxy offers it, for links and citations.")
    ] = "",
) -> None:
    """Serve the site, downloads and read-only JSON until stopped."""
    from carbonledger.server.app import run_server
    from tasks.tools.site import folder_address

    run_server(state_of(context).home, host, port, folder_address(url))
