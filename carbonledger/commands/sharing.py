"""`export`, `site` and `serve`: releases in forms to pass on. `restore` takes them back from a site."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import typer

from carbonledger.console import progress
from carbonledger.state import ReleaseArgument, state_of

ExportFormat = Literal["csv", "parquet", "xlsx", "iamc", "zip", "owid"]


def export(
    context: typer.Context,
    form: Annotated[
        ExportFormat, typer.Option("--format", help="iamc is CSV if --out ends in .csv, else xlsx.")
    ],
    out: Annotated[
        Path, typer.Option(metavar="PATH", help="A folder for csv, parquet and owid, else a file.")
    ],
    release: ReleaseArgument = None,
    tables: Annotated[
        list[str] | None,
        typer.Option(
            "--table", metavar="NAME", help="Only this table or view, in csv, parquet or xlsx. Repeatable."
        ),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace files of the same name.")] = False,
) -> None:
    """Write a release as CSV, Parquet, a workbook, IAMC series, Our World in Data's file or a zip."""
    is_folder = form in ("csv", "parquet", "owid")
    if tables and form not in ("csv", "parquet", "xlsx"):
        raise typer.BadParameter("it goes with --format csv, parquet or xlsx.", param_hint="--table")

    from warehouse.exports.export import export_release

    state = state_of(context)
    chosen = state.release(release)
    with progress():
        written = export_release(state.home, chosen, form, out, tables=tables or (), overwrite=force)
    where = f"{len(written)} files in the folder {out}" if is_folder else " and ".join(map(str, written))
    print(f"Wrote release {chosen.name} to {where}")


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
    with progress():
        written = write_site(state.home, folder, replace(options, url=url or options.url))
    print(written)


def restore(
    context: typer.Context, place: Annotated[str, typer.Argument(metavar="ADDRESS_OR_FOLDER")]
) -> None:
    """Take the releases of a published site into the home, so that updates carry on from them."""
    from carbonledger.site_copy import open_site
    from tasks.ingest.workspace import Workspace
    from tasks.publish.lost_files import lost_files
    from tasks.publish.restoring import restore_releases
    from tasks.sources.registry import SOURCES

    state = state_of(context)
    with progress():
        added = restore_releases(state.home, *open_site(place, state.settings.options.fetch))
    print(f"Restored {', '.join(added)}." if added else "The home has every release of the site already.")
    if lost := lost_files(Workspace.of(state.home)):
        print("A site holds no publishers' files. `carbonledger update` fetches them again.")
        fetched = {source.name for source in SOURCES if source.is_fetched}
        if by_hand := [f"  {f['name']} ({f['source']})" for f in lost if f["source"] not in fetched]:
            print("It cannot fetch these, so `carbonledger add` them first:", *by_hand, sep="\n")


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
