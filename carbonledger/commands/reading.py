"""`releases`, `sql`, `diff` and `trace`: questions to the releases."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from carbonledger import jobs
from carbonledger.console import FormatOption, print_rows, progress
from carbonledger.state import ReleaseOption, state_of
from carbonledger_base.releases import RELEASE_COLUMNS, list_releases, release_as_of, release_rows

DiffFormat = Literal["text", "markdown", "json", "html"]


def releases(context: typer.Context) -> None:
    """List the releases, oldest first."""
    home = state_of(context).home
    found = list_releases(home)
    if not found:
        print(f"There is no release in {home.root} yet. Run `carbonledger update`.", file=sys.stderr)
        return
    print_rows(RELEASE_COLUMNS, release_rows(found))


def sql(
    context: typer.Context,
    query: Annotated[
        str, typer.Argument(metavar="QUERY", help="One SELECT. 'SHOW TABLES' lists the tables.")
    ],
    release: ReleaseOption = None,
    as_of: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="The release that was the latest at the end of this day, in UTC."),
    ] = None,
    output: FormatOption = "table",
    timeout: Annotated[float, typer.Option(metavar="SECONDS", min=0.1, help="Stop a longer query.")] = 60,
) -> None:
    """Run one read-only query on a release, and on every release as history.TABLE."""
    from carbonledger_base.querying.query import run_query

    if as_of is not None and release is not None:
        raise typer.BadParameter("it chooses the release, so leave out --release.", param_hint="--as-of")
    state = state_of(context)
    chosen = state.release(release) if as_of is None else release_as_of(state.home, as_of)
    result = run_query(chosen, query, timeout_seconds=timeout)
    print_rows(result.columns, result.rows, output)


def diff(
    context: typer.Context,
    old: Annotated[str, typer.Argument(metavar="OLD", help="A release, such as 2024.1.")],
    new: Annotated[str, typer.Argument(metavar="NEW", help="Another release, or latest.")],
    output: Annotated[DiffFormat, typer.Option("--format", help="json keeps every digit.")] = "text",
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

    state = state_of(context)
    if cells is not None and (country is not None or year is not None):
        raise typer.BadParameter("it goes with neither --country nor --year.", param_hint="--cells")
    with progress():
        _, text = jobs.diff(
            state, old=old, new=new, explain=with_causes, country=country, year=year, outputs=(output,)
        )
    if cells is not None:
        written = write_cells(state.release(old), state.release(new), cells)
        print(f"Tables with differing rows, written to {cells}: {len(written)}", file=sys.stderr)
    print(text, end="")


def trace(
    context: typer.Context,
    table: Annotated[str, typer.Argument(metavar="TABLE")],
    pairs: Annotated[list[str], typer.Argument(metavar="KEY=VALUE...", help="Such as year=2024 term=ocean.")],
    release: ReleaseOption = None,
    output: Annotated[Literal["text", "json"], typer.Option("--format")] = "text",
) -> None:
    """Follow a figure to its method and to the publishers' files."""
    if odd := [pair for pair in pairs if "=" not in pair]:
        raise typer.BadParameter(f"Write '{odd[0]}' as KEY=VALUE, such as year=2024.")
    key = dict(pair.split("=", 1) for pair in pairs)
    found = jobs.trace(state_of(context), release=release, table=table, key=key)
    print(
        json.dumps(found, indent=2, ensure_ascii=False, default=str)
        if output == "json"
        else "\n".join(_trace_lines(found))
    )


def _trace_lines(found: dict[str, Any]) -> Iterator[str]:
    yield f"{found['table']} in release {found['release']}"
    for name, value in found["row"].items():
        if value is not None:
            shown = format(value, ".7g" if isinstance(value, float) else "")
            yield f"  {name}: {shown} {found['units'].get(name, '')}".rstrip()
    parts = {
        "Method": [found["description"], *found["steps"]],
        "Arithmetic": found["arithmetic"],
        "Cells": found["places"],
        "Files": [
            f"{file['name']}: {file['title']}, dated {file['date']}\n    SHA-256 {file['sha256']}\n    "
            + (
                "Fetched on {taken_on} from {address}"
                if file["is_download"]
                else "Brought by hand on {taken_on}. Its publisher is at {address}"
                if file["taken_on"]
                else "Its publisher is at {address}"
            ).format(**file)
            for file in found["files"]
        ],
        "Notes": found["notes"],
    }
    for title, lines in parts.items():
        if lines:
            yield "\n  ".join([f"\n{title}", *lines])
