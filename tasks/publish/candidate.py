"""Writes a build into the staging folder as a candidate release, and has the gate judge it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from carbonledger_base.errors import LedgerError
from carbonledger_base.manifest import Provenance
from carbonledger_base.querying.reader import reading
from carbonledger_base.releases import Release, earlier_releases, list_releases, next_name, write_manifest
from tasks.building.build import Build
from tasks.gate import rules
from tasks.gate.ranges import left_ranges
from tasks.gate.rules import corrections_between
from tasks.gate.screening import Screening, screen
from tasks.ingest.workspace import Workspace
from tasks.options import GateOptions
from tasks.publish.explain.causes import explain_briefly
from tasks.publish.provenance import describe_build, reusable_tables
from tasks.publish.records import write_data
from tasks.steps.registry import STEPS
from warehouse.diff.changes import changes_of, compare, first_release
from warehouse.diff.comparison import comparing
from warehouse.diff.formats import write_changes
from warehouse.diff.layout import Changes
from warehouse.releases.staging import staged
from warehouse.site import write_report


@dataclass(frozen=True)
class Candidate:
    """A release in staging that has its tables and its verdict, and not yet its diff or its report."""

    release: Release
    facts: Provenance
    earlier: list[Release]
    changes: Changes
    findings: list[rules.Finding]

    @property
    def before(self) -> Release | None:
        """The release that it is judged against."""
        return self.earlier[-1] if self.earlier else None


@contextmanager
def judged_candidate(
    workspace: Workspace, build: Build, options: GateOptions, facts: Provenance | None = None
) -> Iterator[Candidate]:
    """Stage the build as its edition's next release. It is removed again unless the block moves it."""
    home, facts = workspace.home, facts or describe_build(workspace, build)
    with staged(home, next_name(home, build.recipe.edition)) as release:
        earlier = earlier_releases(home, release)
        earlier[:-1] = filter(_is_legible, earlier[:-1])
        reused = reusable_tables(earlier[-1] if earlier else None, build, facts)
        write_data(release, build, earlier, facts, reused)
        write_manifest(release, facts, reused.hashes if reused else None)  # the diff and the report read it
        peers = [r for r in list_releases(home) if (r.edition is None) == (release.edition is None)]
        # In a home with no release, an incomplete one is better than none.
        findings = rules.failed_steps(build.failures(), (earlier or peers)[-1]) if peers else []
        spoiled = {table for step in build.failures() for table in (*step.absent, *step.partial)}
        screening = screen(workspace, build.recipe)
        with reading(release):  # one connection serves the diff and the gate
            compared = []
            if not earlier:
                changes = first_release(release)
            else:
                with comparing(earlier[-1], release) as comparison:
                    changes = changes_of(comparison)
                    excuses = _excuses(workspace, build, earlier, screening)
                    compared = rules.losses_and_revisions(comparison, changes, options, excuses)
                returned = (i for i in build.recipe.inputs if i.snapshot.sha256 in excuses.restored_sha256)
                excused = {*excuses.unreadable_sources, *(item.source.name for item in returned)}
                compared += left_ranges(workspace, build, earlier, excused | {*screening.corrected_years})
                if screening.corrections:
                    changes["corrected_inputs"] = screening.corrections
            findings_of_checks = rules.gross_checks(release, earlier[-1] if earlier else None)
        # A new failure has named its tables already.
        compared = [finding for finding in compared if not (findings and finding.subject in spoiled)]
        findings += [*findings_of_checks, *compared]
        findings += [
            rules.Finding(rules.HoldReason.IMPLAUSIBLE, s.sha256, t) for s, t in screening.doubts.items()
        ]
        yield Candidate(release, facts, earlier, changes, sorted(findings, key=str))


def finish(workspace: Workspace, candidate: Candidate) -> None:
    """Write the candidate's diff, its report and its final manifest."""
    release, changes, before = candidate.release, candidate.changes, candidate.before
    if before is not None:
        corrected = corrections_between(before.manifest["code_version"], candidate.facts["code_version"])
        older = [other for other in candidate.earlier if other.edition != release.edition]
        if older and changes["is_empty"] and before.manifest.get("follows", []) != candidate.facts["follows"]:
            # Only its history is new, so the diff that it lacked is that from the edition before.
            before, changes = older[-1], compare(older[-1], release)
        changes = explain_briefly(workspace, before, release, changes)
        moved = {table["table"] for table in changes["tables"]}
        changes["corrections"] = [
            f"{entry.reason} in version {entry.version}."
            for entry in corrected
            if moved.intersection(entry.tables)
        ]
    changes["accepted"] = list(map(str, candidate.findings))
    write_changes(release, changes)
    write_report(Release(release.folder))
    write_manifest(release, candidate.facts, release.manifest["outputs"])


def _is_legible(release: Release) -> bool:
    """Whether its descriptions can be read. `status` and `verify` name an old release where they cannot."""
    try:
        return bool(release.manifest and release.package)
    except LedgerError:
        return False


def _excuses(
    workspace: Workspace, build: Build, earlier: Sequence[Release], screening: Screening
) -> rules.Excuses:
    files_before = earlier[-1].manifest["inputs"]
    refused = {item.snapshot.sha256 for item in build.unreadable}
    unreadable = [file for file in files_before if file["sha256"] in refused and file["parsed"]]
    tables = {name for file in unreadable for name in file["parsed"]}
    for step in STEPS:
        if any(table.name in tables for table in (*step.needs, *step.optional)):
            tables.update(table.name for table in step.makes)
    withdrawn = {snapshot.sha256 for snapshot in workspace.store.withdrawn()}
    vacated = {(file["source"], file["part"]) for file in files_before if file["sha256"] in withdrawn}
    served = (file for release in (earlier if vacated else ()) for file in release.manifest["inputs"])
    restored = {file["sha256"] for file in served if (file["source"], file["part"]) in vacated}
    return rules.Excuses(restored, {file["source"] for file in unreadable}, tables, screening.corrected_years)
