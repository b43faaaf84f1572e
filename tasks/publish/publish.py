"""Turns a finished build into a release, or into a held candidate."""

from dataclasses import dataclass
from typing import Literal

from tasks.building.build import Build
from tasks.building.edition_files import remember_as_standing
from tasks.gate.rules import failure_text
from tasks.graph import StepState
from tasks.ingest.workspace import Workspace
from tasks.options import GateOptions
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


def publish(
    workspace: Workspace, build: Build, gate: GateOptions, *, accept: bool = False, keep_held: bool = True
) -> Outcome:
    """Publish a build as its edition's next release, unless it changes nothing or the gate holds it.

    `accept` overrides the gate. Without `keep_held`, a candidate that the gate holds is thrown away.
    """
    # These bring in every step, which an idle update does not need.
    from tasks.gate.suspects import suspect_files
    from tasks.publish.candidate import finish, judged_candidate
    from tasks.publish.provenance import describe_build, same_release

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
            return Outcome("published", commit(home, release).name, failures=failures)
        suspects = suspect_files(build, workspace.cache, candidate.findings, candidate.before)
        outcome = Outcome("held", release.name, tuple(map(str, candidate.findings)), tuple(suspects))
        if keep_held:
            staging.keep(home, release, staging.Hold(list(outcome.reasons), [s.sha256 for s in suspects]))
        return outcome
