"""`verify`: is a release what it was, and can it be made again?"""

import sys
from typing import Annotated

import typer

from carbonledger.state import ReleaseArgument, state_of
from carbonledger_base.errors import LedgerError
from carbonledger_base.releases import list_releases


def register(app: typer.Typer) -> None:
    app.command()(verify)


def verify(
    context: typer.Context,
    name: ReleaseArgument = None,
    rebuild: Annotated[
        bool, typer.Option("--rebuild", help="Also build it again from its snapshots, and compare.")
    ] = False,
    everything: Annotated[
        bool, typer.Option("--all", help="Check every release and every snapshot.")
    ] = False,
) -> None:
    """Check the hashes of a release's files and of the snapshots it was made from."""
    if name and everything:
        raise typer.BadParameter("Give a release or --all, not both.")
    from tasks.publish.verification import rebuild_differences, verify_home, verify_release

    state = state_of(context)
    release = state.release(name)
    releases = list_releases(state.home) if everything else [release]
    if problems := verify_home(state.home) if everything else verify_release(state.home, release):
        remedy = (
            "Restore a release's files from a backup. `carbonledger add` on the same file mends a snapshot."
        )
        raise _failure(problems, remedy)
    for release in releases:
        print(f"{release.name}: all {len(release.manifest['outputs'])} files and their inputs are intact.")
        if rebuild:
            print(f"Rebuilding {release.name} from its snapshots", file=sys.stderr)
            if problems := rebuild_differences(state.home, release, state.settings.options.compute):
                raise _failure(problems, "Rebuild with the version that its manifest.json names.")
            print(f"{release.name}: all {len(release.manifest['tables'])} tables are the same when rebuilt.")


def _failure(problems: list[str], remedy: str) -> LedgerError:
    return LedgerError(
        "\n".join(["Verification failed:", *(f"  - {problem}" for problem in problems), remedy])
    )
