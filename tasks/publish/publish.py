"""Releases one edition: publishes it or holds it, and lets other news pass while a suspect file waits."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal, cast

from carbonledger_base.errors import LedgerError
from carbonledger_base.log import log
from carbonledger_base.releases import Release, altered_files, held_releases, list_releases, next_name
from tasks.building.build import Build
from tasks.building.edition_files import (
    BUDGET_SOURCE,
    circumstances_of,
    recipe_for,
    remember_as_standing,
    standing_release,
)
from tasks.building.recalling import note_tables
from tasks.building.recipe import Recipe
from tasks.gate.rules import failure_text
from tasks.gate.screening import healed
from tasks.graph import RunGraph, StepResult, StepState, run_one
from tasks.ingest.workspace import Workspace
from tasks.options import GateOptions
from tasks.publish.sifting import SuspectSearch
from warehouse.releases import staging
from warehouse.releases.staging import commit, share_files
from warehouse.store.snapshots import Snapshot


@dataclass(frozen=True)
class Outcome:
    kind: Literal["published", "unchanged", "held"]
    name: str  # the release that was published, that still stands, or that was held back
    reasons: tuple[str, ...] = ()  # why it was held
    suspects: tuple[Snapshot, ...] = ()  # the files that may have caused that
    failures: tuple[str, ...] = ()  # the failed steps of a release that is out, and so incomplete

    @property
    def needs_attention(self) -> bool:
        """Whether the run must end as a failure."""
        return self.kind == "held" or bool(self.failures)

    @property
    def state(self) -> StepState:
        states = {"published": StepState.COMPUTED, "unchanged": StepState.SKIPPED, "held": StepState.FAILED}
        return states[self.kind]

    @property
    def reason(self) -> str:
        if self.kind == "unchanged":
            return f"Nothing has changed since {self.name}."
        return self.problem if self.kind == "held" else f"Published {self.name}."

    @property
    def problem(self) -> str:
        """Say in one line why it needs attention."""
        if self.kind == "held":
            return f"{self.name} was held back: {' '.join(self.reasons)}"
        return f"{self.name} is incomplete: {' '.join(self.failures)}"


def release_edition(
    workspace: Workspace,
    recipe: Recipe,
    build_from: Callable[[Recipe], Build],
    gate: GateOptions,
    *,
    accept: bool,
    run: RunGraph,
) -> list[Outcome]:
    """Bring the recipe's edition up to date, and give each release that was published or held.

    With `accept`, a candidate that is already held is published as it is, and whatever has arrived since
    must pass the gate. If none is held, `accept` overrides the gate for this recipe.
    """
    edition = _Edition(workspace, recipe, build_from, gate, run)
    is_overridden = accept and not edition.waiting()
    edition = replace(edition, recipe=healed(workspace, recipe, trusting=is_overridden))
    if accept and (waiting := edition.waiting()):
        accepted = edition.as_job(
            "Publishing the held candidate", partial(accept_held, workspace, waiting[-1])
        )
        edition = replace(edition, recipe=healed(workspace, recipe))  # what was accepted is now known
        return [accepted, *(outcome for outcome in edition.release() if outcome.kind != "unchanged")]
    return edition.release(accept)


@dataclass(frozen=True)
class _Edition:
    workspace: Workspace
    recipe: Recipe
    build_from: Callable[[Recipe], Build]
    gate: GateOptions
    run: RunGraph

    def as_job(self, title: str, work: Callable[[], Outcome], build: Build | None = None) -> Outcome:
        steps = [result.name for result in build.results] if build else []
        return run_one(self.run, f"{self.recipe.edition or 'starter'}: {title}", work, "publishing", steps)

    def waiting(self) -> list[Release]:
        """List the held candidates whose place this recipe's would take."""
        recipe, found = self.recipe, held_releases(self.workspace.home)
        if recipe.is_current:
            return [r for r in found if r.manifest["is_current"] or r.edition == recipe.edition]
        return [r for r in found if not r.manifest["is_current"] and r.edition == recipe.edition]

    def release(self, accept: bool = False) -> list[Outcome]:
        if standing := standing_release(self.workspace, self.recipe):
            return self._settled([Outcome("unchanged", standing.name)])
        circumstances = partial(circumstances_of, self.workspace, self.recipe, self.gate)
        for candidate in self.waiting():
            if staging.read_hold(candidate).circumstances == circumstances():
                return [held_outcome(self.workspace, candidate)]
        if not accept and self._would_strip_latest():
            log.warning("Edition %s is left as it is while the newest edition is held.", self.recipe.edition)
            return []
        if accept:
            return self._settled([self._publish(self.recipe, accept=True)])
        suspects, outcomes = self._publish_what_passes()
        if suspects is None:
            return self._settled(outcomes)
        # The whole candidate is kept for a person to look at, under the next name.
        build = self.build_from(self.recipe)
        outcome = self.as_job("Holding", partial(publish, self.workspace, build, self.gate), build)
        if outcome.kind == "held":
            outcome = replace(outcome, suspects=tuple(suspects))
            # A failed step is tried again by every run.
            lasts_while = None if build.failures() else circumstances()
            hold = staging.Hold(list(outcome.reasons), [s.sha256 for s in suspects], lasts_while)
            staging.write_hold(Release(self.workspace.home.held / outcome.name), hold)
        return self._settled([*(other for other in outcomes if other.kind == "published"), outcome])

    def _publish_what_passes(self) -> tuple[list[Snapshot] | None, list[Outcome]]:
        """Publish once, from the files that the gate lets pass. Give the others, or None if all is well."""
        search = SuspectSearch(self.workspace, self.recipe, self.build_from, self.gate)
        doubted = search.faulty()
        if (recipe := search.without(doubted) if doubted else self.recipe) is None:
            return doubted, []
        outcome = self._publish(recipe)
        if outcome.kind != "held":
            return doubted or None, [outcome]
        culprits = search.culprits(doubted, outcome.suspects) if outcome.suspects else None
        if culprits is None:
            workbooks = [file for file in outcome.suspects if file.source == BUDGET_SOURCE]
            return doubted + (workbooks if search.without(workbooks) is None else []), []
        rest = search.without([*doubted, *culprits])
        return [*doubted, *culprits], [self._publish(rest)] if rest else []

    def _publish(self, recipe: Recipe, *, accept: bool = False) -> Outcome:
        if standing := standing_release(self.workspace, recipe):
            return Outcome("unchanged", standing.name)
        build = self.build_from(recipe)
        publishing = partial(publish, self.workspace, build, self.gate, accept=accept, keep_held=False)
        return self.as_job("Publishing", publishing, build)

    def _settled(self, outcomes: list[Outcome]) -> list[Outcome]:
        """Discard the held candidates that these outcomes have overtaken."""
        still_held = {outcome.name for outcome in outcomes if outcome.kind == "held"}
        for candidate in self.waiting():
            if candidate.name not in still_held:
                staging.discard(candidate)
        return outcomes

    def _would_strip_latest(self) -> bool:
        """Whether this past edition would become `latest` and stay so, because the newest will be held."""
        releases, recipe = list_releases(self.workspace.home), self.recipe
        if recipe.is_current or not releases or releases[-1].edition is None:
            return False
        if not releases[-1].manifest["is_current"] or releases[-1].rank[0] > (recipe.edition or 0):
            return False
        from tasks.publish.candidate import judged_candidate  # brings in every step

        newest = self.build_from(
            healed(self.workspace, recipe_for(self.workspace.store, None, recipe.options))
        )
        with judged_candidate(self.workspace, newest, self.gate) as candidate:
            return bool(candidate.findings)


def publish(
    workspace: Workspace, build: Build, gate: GateOptions, *, accept: bool = False, keep_held: bool = True
) -> Outcome:
    """Publish a build as its edition's next release, unless it changes nothing or the gate holds it.

    `accept` overrides the gate. Without `keep_held`, a candidate that the gate holds is thrown away.
    """
    # These bring in every step, which an idle update does not need.
    from tasks.gate.suspects import suspect_files
    from tasks.publish.candidate import describe_build, finish, judged_candidate, same_release

    home, failures = workspace.home, tuple(map(failure_text, build.failures()))
    facts = describe_build(workspace, build)
    if same := same_release(workspace, build, facts):
        remember_as_standing(workspace, build.recipe, same)
        return Outcome("unchanged", same.name, failures=failures)
    with judged_candidate(workspace, build, gate, facts) as candidate:
        release, is_held = candidate.release, bool(candidate.findings) and not accept
        if keep_held or not is_held:
            finish(workspace, candidate)
            if candidate.before:
                share_files(release, candidate.before)
        if not is_held:
            note_tables(workspace, release, build.cached_digests())
            return Outcome("published", commit(home, release).name, failures=failures)
        suspects = suspect_files(build, workspace.cache, candidate.findings, candidate.before)
        outcome = Outcome("held", release.name, tuple(map(str, candidate.findings)), tuple(suspects))
        if keep_held:
            staging.keep(home, release, staging.Hold(list(outcome.reasons), [s.sha256 for s in suspects]))
        return outcome


def held_outcome(workspace: Workspace, candidate: Release) -> Outcome:
    hold = staging.read_hold(candidate)
    suspects = filter(None, map(workspace.store.get, hold.suspects))
    return Outcome("held", candidate.name, tuple(hold.reasons), tuple(suspects))


def failures_of(release: Release) -> tuple[str, ...]:
    """Word each failed step of a release, from its manifest."""
    failed = [step for step in release.manifest.get("steps", []) if step["state"] == StepState.FAILED]
    return tuple(failure_text(StepResult(**cast(dict[str, Any], step))) for step in failed)


def accept_held(workspace: Workspace, candidate: Release) -> Outcome:
    """Publish a held candidate, byte for byte."""
    problems = altered_files(candidate)
    if candidate.name != next_name(workspace.home, candidate.edition):
        problems.append("another release has taken its name")
    if problems:
        staging.write_hold(candidate, staging.Hold(problems, []))
        raise LedgerError(
            f"The held candidate {candidate.name} cannot be published: {'; '.join(problems)}. Run "
            "`carbonledger update` to make it again, look at it, and then accept it."
        )
    release = commit(workspace.home, candidate)
    staging.discard(candidate)
    return Outcome("published", release.name, failures=failures_of(release))
