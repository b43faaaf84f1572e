"""Chooses the snapshots that an edition is built from, and says when a release of them stands already.

A recipe's fingerprint says whether anything has changed, both since a release and since a hold.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial

from carbonledger_base.errors import LedgerError
from carbonledger_base.log import log
from carbonledger_base.manifest import InputFile
from carbonledger_base.releases import Release, editions_before, list_releases, newest_of_edition
from schemas.nowcast.sources import VINTAGES
from schemas.table import Table
from tasks.building.build import Build, steps_for
from tasks.building.recipe import Input, Recipe, Wait, digest_of
from tasks.files.document import Document
from tasks.ingest.intake import newest_of_each_part
from tasks.ingest.parsing import snapshot_of
from tasks.ingest.workspace import Workspace
from tasks.options import ComputeOptions, GateOptions, ModelOptions
from tasks.sources.layouts import still_found
from tasks.sources.registry import SOURCES_BY_NAME
from tasks.sources.source import Source, Timing
from tasks.starter import bundled_files
from warehouse.store.cache import Entry
from warehouse.store.snapshots import Snapshot, SnapshotStore

# The global workbook defines an edition.
BUDGET_SOURCE = "gcb_global"


@dataclass(frozen=True)
class Wanted:
    edition: int | None = None  # None for the newest
    every_edition: bool = False
    starter_if_empty: bool = False


def plan(workspace: Workspace, wanted: Wanted, options: ModelOptions) -> list[Recipe]:
    store = workspace.store
    _tell_of_damaged_records(workspace)
    is_empty = not store.all() and not store.withdrawn() and not store.damage()
    is_empty &= not any(release.edition for release in list_releases(workspace.home))
    if wanted.starter_if_empty and wanted.edition is None and not wanted.every_edition and is_empty:
        log.warning(
            "There are no publishers' files here, so this run uses the small bundled starter set. It is real "
            "but old, and is not the Global Carbon Budget. For that, run `carbonledger update` online."
        )
        return [starter_recipe(options)]
    editions = editions_in(store) if wanted.every_edition else [wanted.edition]
    recipes = [recipe_for(store, edition, options) for edition in editions]
    # A release must be rebuildable, so a damaged snapshot stops it even when the cache could serve.
    for snapshot in {item.snapshot for recipe in recipes for item in (*recipe.inputs, *recipe.earlier)}:
        store.read(snapshot)
    return recipes


def _tell_of_damaged_records(workspace: Workspace) -> None:
    """Warn of each, but stop at that of a file in the latest release: an older file would take its place."""
    if damage := workspace.store.damage():
        used = {f["sha256"] for r in list_releases(workspace.home)[-1:] for f in r.manifest["inputs"]}
        for sha256, text in damage.items():
            if sha256 in used:
                raise LedgerError(text.removesuffix(", or delete the record.") + ".")
            log.warning(text)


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
    inputs, older = (tuple(stored_input(store, file) for file in files) for files in (serving, earlier))
    return Recipe(edition, is_current, inputs, options, older)


def _older_vintages(serving: Snapshot, stored: Sequence[Snapshot]) -> list[Snapshot]:
    """List the best file of each older vintage, oldest first, for a source whose vintages are kept."""
    if not any(table in VINTAGES for table in SOURCES_BY_NAME[serving.source].tables):
        return []
    kin = (s for s in stored if (s.source, s.part) == (serving.source, serving.part) and not s.ranked_as)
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


def rebuild_tables(
    workspace: Workspace, release: Release, tables: Iterable[Table], compute: ComputeOptions | None = None
) -> Build:
    """Rebuild `tables` of a release, mostly from the cache. Ask the result's `has` before its `frame`."""
    from tasks.steps.registry import steps_of  # brings in the compiler

    build = Build(recipe_of_release(workspace.store, release), workspace.cache, compute)
    return build.run_all(steps_for(tables, steps_of(release.edition)))


def _recorded_inputs(store: SnapshotStore, release: Release, files: list[InputFile]) -> tuple[Input, ...]:
    inputs = []
    for recorded in files:
        if (item := recorded_input(store, recorded)) is None:
            raise LedgerError(
                f"Release {release.name} was made from {recorded['name']} (SHA-256 {recorded['sha256']}), "
                "which is not in the store. Take that file in with `carbonledger add`."
            )
        inputs.append(item)
    return tuple(inputs)


def recorded_input(store: SnapshotStore, file: InputFile) -> Input | None:
    """A file as a release used it, without the rows that waited. None if it is not in the store."""

    def stored(sha256: str | None) -> Input | None:
        snapshot = store.get(sha256, file["part"]) if sha256 else None
        return stored_input(store, snapshot) if snapshot else None

    waits = (Wait(w["table"], tuple(w["key"].items()), stored(w["instead"])) for w in file.get("waiting", []))
    item = stored(file["sha256"])
    return item and replace(item, waiting=tuple(waits))


def stored_input(store: SnapshotStore, snapshot: Snapshot) -> Input:
    return Input(SOURCES_BY_NAME[snapshot.source], snapshot, partial(store.read, snapshot))


def _belongs(snapshot: Snapshot, edition: int, is_current: bool) -> bool:
    timing = SOURCES_BY_NAME[snapshot.source].timing
    if timing is Timing.EDITION:
        return snapshot.year <= edition if is_current else snapshot.year == edition
    if is_current:
        return True
    return snapshot.year <= edition and (timing is Timing.FIXED or snapshot.year >= edition - 1)


def _bundled_input(source: Source, document: Document) -> Input:
    snapshot = snapshot_of(document, source, still_found(source.recognise(document), document))
    return Input(source, replace(snapshot, origin="bundled"), lambda: document.content)


def standing_release(workspace: Workspace, recipe: Recipe) -> Release | None:
    """Find the edition's newest release, if it is known without building that the recipe gives no other."""
    newest = newest_of_edition(workspace.home, recipe.edition)
    if newest is None or newest.manifest.get("incomplete"):  # a failed step is tried again
        return None
    # The current edition is made again when earlier ones have been backfilled, to gain their history.
    if recipe.is_current and newest.manifest.get("follows", []) != editions_before(
        workspace.home, recipe.edition
    ):
        return None
    is_same = newest.manifest["fingerprint"] == recipe.fingerprint(workspace.cache)
    return newest if is_same or workspace.cache.get(_standing_key(workspace, recipe, newest)) else None


def remember_as_standing(workspace: Workspace, recipe: Recipe, release: Release) -> None:
    """Note that today's code makes this very release of the recipe, so that the next update is idle."""
    workspace.cache.put(_standing_key(workspace, recipe, release), Entry({}), {})


def circumstances_of(workspace: Workspace, recipe: Recipe, gate: GateOptions) -> str:
    """Digest all that the gate's verdict on the recipe rests on. While that stays, so does a hold."""
    files = sorted((snapshot.sha256, snapshot.taken_at) for snapshot in workspace.store.all())
    names = [release.name for release in list_releases(workspace.home)]
    return digest_of([recipe.fingerprint(workspace.cache), asdict(gate), files, names])


def _standing_key(workspace: Workspace, recipe: Recipe, release: Release) -> str:
    return f"standing-{digest_of([recipe.fingerprint(workspace.cache), release.manifest['outputs']])}"
