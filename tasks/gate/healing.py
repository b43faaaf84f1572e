"""Lets the publisher's later file take the place of one that was held, doubted or misdated."""

import logging
from collections.abc import Collection
from dataclasses import replace

from carbonledger_base.releases import held_releases
from tasks.building.edition_files import recipe_for
from tasks.building.recipe import Recipe
from tasks.gate.screening import releases_behind, screen
from tasks.ingest.workspace import Workspace
from tasks.sources.registry import SOURCES_BY_NAME
from tasks.sources.source import Timing
from warehouse.releases.staging import read_hold
from warehouse.store.snapshots import Snapshot

log = logging.getLogger("carbonledger")


def healed(workspace: Workspace, recipe: Recipe, *, trusting: bool = False) -> Recipe:
    """Give the recipe without the overtaken files and the values that wait, and say what those are."""
    store = workspace.store
    held = {sha256 for candidate in held_releases(workspace.home) for sha256 in read_hold(candidate).suspects}
    while recipe.edition is not None:
        found = screen(workspace, recipe, trusting=trusting)
        for snapshot in (item.snapshot for item in recipe.inputs if recipe.is_current):
            if snapshot.waiting != found.waiting.get(snapshot):
                store.note(replace(snapshot, waiting=found.waiting.get(snapshot)))
        if not (overtaken := _overtaken(workspace, recipe, held | {s.sha256 for s in found.faults})):
            for text in found.waiting.values():
                log.warning(text)
            for text in found.unused:
                log.warning("An older file is not used. %s `carbonledger withdraw` ends this warning.", text)
            return found.recipe
        for snapshot in overtaken:
            log.info("%s (%s) gives way to a file that came after it", snapshot.name, snapshot.sha256[:12])
            store.note(replace(snapshot, is_overtaken=True))
        recipe = recipe_for(store, None if recipe.is_current else recipe.edition, recipe.options)
    return recipe


def _overtaken(workspace: Workspace, recipe: Recipe, held: Collection[str]) -> list[Snapshot]:
    """List the files in doubt after which another came that is no older than the last sound one."""
    stored, releases = (
        [s for s in workspace.store.all() if not s.is_overtaken],
        releases_behind(workspace, recipe),
    )
    in_doubt = [s for s in stored if s.sha256 in held or s.is_misdated or s.waiting]
    served = {file["sha256"] for release in releases if in_doubt for file in release.manifest["inputs"]}

    def is_overtaken(file: Snapshot) -> bool:
        kin = [s for s in stored if (s.source, s.part) == (file.source, file.part)]
        later = [s for s in kin if s.taken_at > file.taken_at]
        if SOURCES_BY_NAME[file.source].timing is Timing.EDITION:  # each edition has a file of its own
            return file.sha256 in held and any(s.year == file.year for s in later)
        sound = [s.recency[0] for s in kin if s.sha256 in served and s not in in_doubt]
        if file.sha256 not in held and not file.is_misdated:
            # A newer file needs no help, and files that came together have no order.
            since = "" if sound else max((r.manifest["created_at"] for r in releases), default="~")
            later = [s for s in later if s.recency[0] <= file.recency[0] and s.taken_at[:19] >= since[:19]]
        return any(s.recency[0] >= max(sound, default=()) for s in later)

    return [file for file in in_doubt if file.source in SOURCES_BY_NAME and is_overtaken(file)]
