"""Finds which new files may be published, by adding them to the last good ones a source at a time."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from carbonledger_base.errors import LedgerError
from carbonledger_base.log import log
from carbonledger_base.releases import list_releases
from tasks.building.build import Build
from tasks.building.edition_files import BUDGET_SOURCE, recipe_for, standing_release
from tasks.building.recipe import Recipe
from tasks.gate.screening import screen
from tasks.ingest.workspace import Workspace
from tasks.options import GateOptions
from warehouse.store.snapshots import Snapshot


@dataclass(frozen=True)
class SuspectSearch:
    """Tries an edition without some of its new files. It publishes nothing."""

    workspace: Workspace
    recipe: Recipe
    build_from: Callable[[Recipe], Build]
    gate: GateOptions

    def without(self, files: Iterable[Snapshot]) -> Recipe | None:
        """The recipe in which the last good files stand for these. None if no release can rest on it."""
        own, releases = self.recipe, list_releases(self.workspace.home)
        passed_over = {file.sha256 for file in files}
        try:
            recipe = recipe_for(
                self.workspace.store, None if own.is_current else own.edition, own.options, passed_over
            )
        except LedgerError:  # the workbook was the only one
            return None
        is_behind = recipe.is_current and bool(releases) and (recipe.edition or 0) < releases[-1].rank[0]
        if is_behind or recipe.is_current != own.is_current:
            return None
        return screen(self.workspace, recipe).recipe

    def faulty(self) -> list[Snapshot]:
        """List the files that are at fault by themselves, and any that would step in and are too."""
        found: list[Snapshot] = []
        recipe: Recipe | None = self.recipe
        while recipe and (faulty := list(screen(self.workspace, recipe).faults)):
            found += faulty
            recipe = self.without(found)
        return found

    def culprits(self, known: Sequence[Snapshot], suspects: Sequence[Snapshot]) -> list[Snapshot] | None:
        """Find the suspects that the gate holds, with the `known` ones left out throughout.

        `suspects` has the likeliest first. None means that the gate holds the release even without them all.
        """
        waiting = list(suspects)
        if self.without([*known, *waiting]) is None:
            waiting = [file for file in waiting if file.source != BUDGET_SOURCE]
        # One finding can hide another, whose files then join the suspects.
        while (more := self._objections([*known, *waiting])) is not None:
            if not (more := [file for file in more if file not in (*known, *waiting)]):
                return None
            waiting += more
        sources = sorted(dict.fromkeys(f.source for f in reversed(waiting)), key=BUDGET_SOURCE.__ne__)

        def admit(files: list[Snapshot]) -> bool:
            rest = [file for file in waiting if file not in files]
            # With nothing left out it is the candidate that has been held already.
            if passes := bool(rest) and self._objections([*known, *rest]) is None:
                waiting[:] = rest
            return passes

        for source in sources:
            if not admit(files := [f for f in waiting if f.source == source]) and len(files) > 1:
                for file in files:
                    admit([file])
        return waiting

    def _objections(self, left_out: Sequence[Snapshot]) -> list[Snapshot] | None:
        """None if the gate passes the release without these files. Else the files that it suspects."""
        from tasks.gate.suspects import suspect_files
        from tasks.publish.candidate import judged_candidate  # brings in every step

        if (recipe := self.without(left_out)) is None:
            return []
        if standing_release(self.workspace, recipe):
            return None
        names = ", ".join(file.name for file in left_out)
        log.info("Trying without %s", names)
        try:
            build = self.build_from(recipe)
        except LedgerError as error:
            log.info("Nothing can be built without %s: %s", names, error)
            return []
        with judged_candidate(self.workspace, build, self.gate) as candidate:
            findings, before = candidate.findings, candidate.before
            return suspect_files(build, self.workspace.cache, findings, before) if findings else None
