"""`probe`: whether each publisher still answers, and whether its files still read."""

import json
import platform
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from carbonledger.console import progress
from carbonledger.printing import Format, print_rows
from carbonledger.settings import load_settings
from carbonledger.state import state_of
from carbonledger_base.errors import LedgerError

if TYPE_CHECKING:
    from tasks.ingest.probing import Probe

_COLUMNS = ("source", "reached", "version", "read", "result")


def register(app: typer.Typer) -> None:
    app.command()(probe)


def probe(
    context: typer.Context,
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[SOURCE]...", help="Sources to ask. All if left out.")
    ] = None,
    output: Annotated[
        Format, typer.Option("--format", help="json holds every file and error, for a bug report.")
    ] = Format.TABLE,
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
    options = load_settings(state_of(context).folder.expanduser()).options.fetch
    with progress():
        probes = probe_sources(sources, options)
    if output is Format.JSON:
        _print_json(probes)
    else:
        print_rows(_COLUMNS, [_row(item) for item in probes], output)
    if failed := [item.source for item in probes if item.errors]:
        raise LedgerError(
            f"The probe failed for {', '.join(failed)}. If your network is in order, attach the output of "
            "`carbonledger probe --format json` to a bug report."
        )


def _row(item: "Probe") -> tuple[str, ...]:
    if not item.is_fetched:
        return item.source, "-", "-", "-", "not fetched: it comes through `add` or the inbox"
    said = item.errors or item.warnings
    result = "failed" if item.errors else "ok"
    if said:
        result += f": {said[0]}" + (f" (and {len(said) - 1} more)" if len(said) > 1 else "")
    read = f"{len(item.files)} file{'' if len(item.files) == 1 else 's'}"
    return item.source, "yes" if item.reached else "no", item.version or "-", read, result


def _print_json(probes: "list[Probe]") -> None:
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
