"""Chooses the snapshots that an edition is built from."""

from collections.abc import Collection, Iterable, Sequence
from functools import partial

from carbonledger_base.errors import LedgerError
from carbonledger_base.manifest import InputFile
from carbonledger_base.releases import Release
from schemas.nowcast.sources import VINTAGES
from tasks.building.recipe import Input, Recipe
from tasks.files.document import Document
from tasks.ingest.intake import newest_of_each_part
from tasks.options import ModelOptions
from tasks.sources.registry import SOURCES_BY_NAME
from tasks.sources.source import Source, Timing
from tasks.starter import bundled_files
from warehouse.store.snapshots import Snapshot, SnapshotStore

# The global workbook defines an edition.
BUDGET_SOURCE = "gcb_global"


def editions_in(store: SnapshotStore, without: Collection[str] = ()) -> list[int]:
    editions = sorted({s.year for s in store.all() if s.source == BUDGET_SOURCE and s.sha256 not in without})
    if not editions:
        raise LedgerError(
            "The store has no Global Carbon Budget workbook, on which every release rests. Run `carbonledger "
            "update` online, or download it from globalcarbonbudget.org and pass it with --from."
        )
    return editions


def recipe_for(
    store: SnapshotStore, edition: int | None, options: ModelOptions, without: Collection[str] = ()
) -> Recipe:
    """Choose the files of `edition`, or of the newest one, passing over the hashes in `without`."""
    editions = editions_in(store, without)
    edition = editions[-1] if edition is None else edition
    if edition not in editions:
        raise LedgerError(
            f"The store has no workbook of edition {edition}, only of {', '.join(map(str, editions))}. "
            "Choose one of those, or pass the workbook with --from."
        )
    is_current = edition == editions[-1]
    usable = [s for s in store.all() if s.source in SOURCES_BY_NAME and s.sha256 not in without]
    serving = newest_of_each_part(s for s in usable if _belongs(s, edition, is_current))
    earlier = [older for snapshot in serving for older in _older_vintages(snapshot, usable)]
    return Recipe(edition, is_current, _inputs(store, serving), options, _inputs(store, earlier))


def _older_vintages(serving: Snapshot, stored: Sequence[Snapshot]) -> list[Snapshot]:
    """List the best file of each older vintage, oldest first, for a source whose vintages are kept."""
    if not any(table in VINTAGES for table in SOURCES_BY_NAME[serving.source].tables):
        return []
    kin = (s for s in stored if (s.source, s.part) == (serving.source, serving.part))
    best = {s.vintage: s for s in sorted(kin, key=lambda s: s.recency) if s.recency[0] < serving.recency[0]}
    return list(best.values())


def starter_recipe(options: ModelOptions) -> Recipe:
    return Recipe(None, True, tuple(_bundled_input(*bundled) for bundled in bundled_files()), options)


def recipe_of_release(store: SnapshotStore, release: Release) -> Recipe:
    """The recipe that the release's manifest records."""
    options = ModelOptions(**release.manifest["settings"])
    if release.edition is None:
        return starter_recipe(options)
    inputs = _recorded_inputs(store, release, release.manifest["inputs"])
    earlier = _recorded_inputs(store, release, release.manifest.get("earlier_inputs", []))
    return Recipe(release.edition, release.manifest["is_current"], inputs, options, earlier)


def _recorded_inputs(store: SnapshotStore, release: Release, files: list[InputFile]) -> tuple[Input, ...]:
    snapshots = []
    for recorded in files:
        snapshot = store.get(recorded["sha256"], recorded["part"])
        if snapshot is None:
            raise LedgerError(
                f"Release {release.name} was made from {recorded['name']} (SHA-256 {recorded['sha256']}), "
                "which is not in the store. Take that file in with `carbonledger add`."
            )
        snapshots.append(snapshot)
    return _inputs(store, snapshots)


def _belongs(snapshot: Snapshot, edition: int, is_current: bool) -> bool:
    timing = SOURCES_BY_NAME[snapshot.source].timing
    if timing is Timing.EDITION:
        return snapshot.year <= edition if is_current else snapshot.year == edition
    if is_current:
        return True
    return snapshot.year <= edition and (timing is Timing.FIXED or snapshot.year >= edition - 1)


def _inputs(store: SnapshotStore, snapshots: Iterable[Snapshot]) -> tuple[Input, ...]:
    return tuple(Input(SOURCES_BY_NAME[s.source], s, partial(store.read, s)) for s in snapshots)


def _bundled_input(source: Source, document: Document) -> Input:
    identity = source.recognise(document)
    if identity is None:
        raise LedgerError(f"The bundled file {document.name} is damaged. Install carbonledger again.")
    snapshot = Snapshot(
        sha256=document.sha256,
        source=source.name,
        part=identity.part,
        vintage=identity.vintage,
        name=document.name,
        origin="bundled",
        taken_at="",
        size_bytes=len(document.content),
        rows=0,
    )
    return Input(source, snapshot, lambda: document.content)
