"""A restored release comes without the publishers' files. An update waits a while for them to come back."""

from datetime import datetime, timedelta

from carbonledger_base.errors import LedgerError
from carbonledger_base.manifest import InputFile
from carbonledger_base.releases import list_releases
from tasks import clock
from tasks.ingest.workspace import Workspace
from tasks.sources.registry import SOURCES

_WAIT = timedelta(days=7)


def lost_files(workspace: Workspace) -> list[InputFile]:
    """List the files of a restored latest release for which the store has no successor."""
    latest = [
        r for r in list_releases(workspace.home)[-1:] if r.edition and r.name in workspace.home.restored()
    ]
    stored = (*workspace.store.all(), *workspace.store.withdrawn())
    years = {(s.source, s.part): s.year for s in sorted(stored, key=lambda s: s.year)}
    files = (file for release in latest for file in release.manifest["inputs"])
    return [f for f in files if years.get((f["source"], f["part"]), 0) < int(f["vintage"][:4])]


def loss_warnings(files: list[InputFile]) -> list[str]:
    return [
        f"The service was restored from its site, and has not got back its files of {source}. Figures that "
        "rested on them are left out or made without them."
        for source in sorted({file["source"] for file in files})
    ]


def wait_for_publishers(workspace: Workspace) -> None:
    """Stop an update that would be poorer only because a publisher is down."""
    fetched = {source.name for source in SOURCES if source.is_fetched}
    if awaited := sorted(fetched.intersection(file["source"] for file in lost_files(workspace))):
        latest = list_releases(workspace.home)[-1].name
        until = datetime.fromisoformat(workspace.home.restored()[latest]) + _WAIT
        if clock.now() < until:
            raise LedgerError(
                f"The restored release {latest} stays the latest, because its files of {', '.join(awaited)} "
                f"have not come back. After {until:%Y-%m-%d} updates go on without them. Before that, "
                "run `carbonledger update` online, `add` the files, or pass --accept."
            )
