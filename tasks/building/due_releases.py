"""Decides which releases an update should try to make, and which need no build.

A recipe's fingerprint says whether anything has changed, both since a release and since a hold.
"""

import logging
from dataclasses import asdict, dataclass

from carbonledger_base.errors import LedgerError
from carbonledger_base.releases import Release, editions_before, list_releases, newest_of_edition
from tasks.building.edition_files import editions_in, recipe_for, starter_recipe
from tasks.building.recipe import Recipe, digest_of
from tasks.ingest.workspace import Workspace
from tasks.options import GateOptions, ModelOptions
from warehouse.store.cache import Entry

log = logging.getLogger("carbonledger")


@dataclass(frozen=True)
class Wanted:
    edition: int | None = None  # None for the newest
    every_edition: bool = False
    starter_if_empty: bool = False


def plan(workspace: Workspace, wanted: Wanted, options: ModelOptions) -> list[Recipe]:
    store = workspace.store
    _tell_of_damaged_records(workspace)
    is_empty = not store.all() and not store.withdrawn() and not store.damage()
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
