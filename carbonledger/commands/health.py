"""`status` and `verify`: whether the sources are fresh, nothing waits, and the releases are intact."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from carbonledger.console import print_table
from carbonledger.state import ReleaseArgument, State, state_of
from carbonledger_base.errors import LedgerError
from carbonledger_base.files import read_json
from carbonledger_base.home import Home
from carbonledger_base.releases import created_at, held_releases, list_releases

if TYPE_CHECKING:
    from tasks.ingest.workspace import Workspace


def status(
    context: typer.Context,
    addresses: Annotated[
        bool, typer.Option("--addresses", help="List the publishers' addresses instead.")
    ] = False,
) -> None:
    """Show each source's edition, age and last error, and any held candidate. Exits 1 if one needs you."""
    from tasks.ingest.freshness import freshness_of_all
    from tasks.ingest.workspace import Workspace

    state = state_of(context)
    if addresses:
        _print_addresses(state)
        return
    workspace = Workspace.of(state.home)
    sources = freshness_of_all(workspace)
    rows = [
        (
            item.source.name,
            item.vintage or "-",
            str(item.age_days) if item.vintage else "-",
            item.state,
            item.data_to or "-",
            item.source.title,
        )
        for item in sources
    ]
    print_table(("source", "edition", "age_days", "state", "data_to", "title"), rows, right_aligned=(2,))
    _print_list("Overdue", [f"{s.source.name}: {s.overdue_because}" for s in sources if s.is_overdue])
    if missing := [item for item in sources if item.source.is_fetched and item.vintage is None]:
        print(f"\nNever had a file, and should be fetched: {', '.join(item.source.name for item in missing)}")
    _print_list("Last errors", [f"{s.source.name}: {s.last_error}" for s in sources if s.last_error])
    warnings = [(item.source.name, warning) for item in sources for warning in item.warnings]
    _print_list("Warnings", [text if text.startswith(name) else f"{name}: {text}" for name, text in warnings])
    problems = _print_last_failure(state.home) + _print_what_waits(workspace)
    if overdue := [item.source.name for item in sources if item.is_overdue]:
        problems.append(
            f"Overdue: {', '.join(overdue)}. Run `carbonledger update` online, or `add` a newer file."
        )
    if unfetched := [item.source.name for item in missing if item.last_error]:
        problems.append(f"Never fetched: {', '.join(unfetched)}. Read the last error, or `add` a file.")
    if problems:
        raise LedgerError(" ".join(problems))


def _print_list(title: str, lines: list[str]) -> None:
    if lines:
        print(f"\n{title}:", *lines, sep="\n  ")


def _print_what_waits(workspace: "Workspace") -> list[str]:
    """Print withdrawn files, holds and an incomplete latest release. Give those that need a person."""
    from tasks.publish.notify import outcome_text
    from tasks.publish.publish import Outcome, failures_of, held_outcome
    from tasks.publish.withdrawal import file_text

    home, problems = workspace.home, []
    withdrawn = sorted(workspace.store.withdrawn(), key=lambda snapshot: snapshot.withdrawn_at or "")
    _print_list("Withdrawn", list(map(file_text, withdrawn)))
    releases = list_releases(home)
    damaged = [r.name for r in releases if not created_at(r)]
    manifests = [f"The manifest of {name} is damaged. Restore it from a backup." for name in damaged]
    _print_list("Damaged", [*workspace.store.damage().values(), *manifests])
    for latest in releases[-1:]:
        if latest.name in damaged:
            problems.append(f"The latest release, {latest.name}, is damaged.")
        elif failures := failures_of(latest):
            print(f"\n{outcome_text(home, Outcome('unchanged', latest.name, failures=failures))}")
            problems.append(f"{latest.name} is incomplete.")
    for candidate in held_releases(home):
        print(f"\n{outcome_text(home, held_outcome(workspace, candidate))}")
        problems.append(f"{candidate.name} is held, and waits for your decision.")
    return problems


def _print_last_failure(home: Home) -> list[str]:
    try:
        failure = read_json(home.failure_file)
        text = f"The last update failed, at {failure['at'][:16].replace('T', ' ')} UTC: {failure['error']}"
    except FileNotFoundError:
        return []
    except (ValueError, LookupError, TypeError):
        text = "The last update failed."
    print(f"\n{text}\nThe traceback is in failures.log in the home folder.")
    return ["The last update failed."]


def _print_addresses(state: State) -> None:
    from tasks.sources.registry import SOURCES

    overrides = state.settings.options.fetch.addresses
    declared = {key: url for source in SOURCES for key, url in source.addresses.items()}
    print_table(("key", "address"), [(key, overrides.get(key, url)) for key, url in declared.items()])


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
    from tasks.publish.verification import verify_home, verify_release

    state = state_of(context)
    release = state.release(name)
    releases = list_releases(state.home) if everything else [release]
    if problems := verify_home(state.home) if everything else verify_release(state.home, release):
        mending = "`carbonledger add` on the same file mends a snapshot."
        raise _failure(problems, f"Restore a release's files from a backup. {mending}")
    for release in releases:
        print(f"{release.name}: all {len(release.manifest['outputs'])} files and their inputs are intact.")
        if rebuild:
            from tasks.publish.rebuilding import rebuild_differences

            print(f"Rebuilding {release.name} from its snapshots", file=sys.stderr)
            if problems := rebuild_differences(state.home, release, state.settings.options.compute):
                raise _failure(problems, "Rebuild with the version that its manifest.json names.")
            print(f"{release.name}: all {len(release.manifest['tables'])} tables are the same when rebuilt.")


def _failure(problems: list[str], remedy: str) -> LedgerError:
    return LedgerError(
        "\n".join(["Verification failed:", *(f"  - {problem}" for problem in problems), remedy])
    )
