"""`trace`: where a figure comes from."""

import json
from collections.abc import Iterator
from enum import StrEnum
from typing import Annotated, Any

import typer

from carbonledger import jobs
from carbonledger.state import ReleaseOption, state_of


class _Format(StrEnum):
    TEXT = "text"
    JSON = "json"


def register(app: typer.Typer) -> None:
    app.command()(trace)


def trace(
    context: typer.Context,
    table: Annotated[str, typer.Argument(metavar="TABLE")],
    pairs: Annotated[list[str], typer.Argument(metavar="KEY=VALUE...", help="Such as year=2024 term=ocean.")],
    release: ReleaseOption = None,
    output: Annotated[_Format, typer.Option("--format")] = _Format.TEXT,
) -> None:
    """Follow a figure to its method and to the publishers' files."""
    if odd := [pair for pair in pairs if "=" not in pair]:
        raise typer.BadParameter(f"Write '{odd[0]}' as KEY=VALUE, such as year=2024.")
    key = dict(pair.split("=", 1) for pair in pairs)
    found = jobs.trace(state_of(context), release=release, table=table, key=key)
    print(
        json.dumps(found, indent=2, ensure_ascii=False, default=str)
        if output is _Format.JSON
        else "\n".join(_lines(found))
    )


def _lines(found: dict[str, Any]) -> Iterator[str]:
    yield f"{found['table']} in release {found['release']}"
    for name, value in found["row"].items():
        if value is not None:
            shown = format(value, ".7g" if isinstance(value, float) else "")
            yield f"  {name}: {shown} {found['units'].get(name, '')}".rstrip()
    parts = {
        "Method": [found["description"], *found["steps"]],
        "Arithmetic": found["arithmetic"],
        "Cells": [
            f"{cell['file']}, "
            + ("sheet '{sheet}', cell {cell}" if "sheet" in cell else "line {line}, column {column}").format(
                **cell
            )
            + f": {cell['value']:.10g} ({cell['label']})"
            for cell in found["cells"]
        ],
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
