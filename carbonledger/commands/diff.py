"""`diff`: what changed between two releases, and why."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from carbonledger import jobs
from carbonledger.state import state_of


class Format(StrEnum):
    TEXT = "text"
    MARKDOWN = "markdown"
    JSON = "json"
    HTML = "html"


def register(app: typer.Typer) -> None:
    app.command()(diff)


def diff(
    context: typer.Context,
    old: Annotated[str, typer.Argument(metavar="OLD", help="A release, such as 2024.1.")],
    new: Annotated[str, typer.Argument(metavar="NEW", help="Another release, or latest.")],
    output: Annotated[Format, typer.Option("--format", help="json keeps every digit.")] = Format.TEXT,
    with_causes: Annotated[
        bool, typer.Option("--explain", help="Split each headline revision into its causes, by rebuilding.")
    ] = False,
    cells: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Also write every differing row here, as one Parquet file a table."),
    ] = None,
    country: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this country's or group's emissions.")
    ] = None,
    year: Annotated[
        int | None, typer.Option(help="With --country: this year. The newest that both have if left out.")
    ] = None,
) -> None:
    """Show what changed between two releases."""
    from warehouse.diff.comparison import write_cells
    from warehouse.diff.country import render_country
    from warehouse.diff.formats import render

    state = state_of(context)
    if country is not None or year is not None:
        if cells is not None:
            raise typer.BadParameter("it goes with neither --country nor --year.", param_hint="--cells")
        found = jobs.country_diff(
            state, old=old, new=new, country=country or "WLD", year=year, explain=with_causes
        )
        print(render_country(found, output), end="")
        return
    with jobs.as_command():
        changes = jobs.diff(state, old=old, new=new, explain=with_causes)
    if cells is not None:
        written = write_cells(state.release(old), state.release(new), cells)
        print(f"Tables with differing rows, written to {cells}: {len(written)}", file=sys.stderr)
    print(render(changes, output), end="")
