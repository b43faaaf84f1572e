"""Writes a build as a candidate release, with a manifest of how it was made, and has the gate judge it."""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from functools import partial
from typing import cast

from carbonledger_base.errors import LedgerError
from carbonledger_base.manifest import InputFile, LeftOutStep, Provenance, SourceRecord, StepRecord, TableSize
from carbonledger_base.querying.reader import reading
from carbonledger_base.releases import (
    DATABASE_FILE,
    MANIFEST_FILE,
    Release,
    earlier_releases,
    editions_before,
    file_hashes,
    list_releases,
    newest_of_edition,
    next_name,
    write_manifest,
)
from tasks import clock
from tasks.building.build import Build
from tasks.building.recipe import Input
from tasks.gate import rules
from tasks.gate.screening import Screening, screen
from tasks.ingest.freshness import freshness_of, input_warnings
from tasks.ingest.workspace import Workspace
from tasks.options import GateOptions
from tasks.publish.bearing import resting_on, warning_tables
from tasks.publish.explain.causes import explain_briefly
from tasks.publish.lost_files import loss_warnings, lost_files
from tasks.publish.records import is_as_published, write_data
from tasks.sources.registry import SOURCES
from tasks.steps.order import lineage_of
from tasks.steps.registry import STEPS, steps_of
from tasks.version import code_version, library_versions
from warehouse.diff.changes import changes_of, compare, first_release
from warehouse.diff.comparison import comparing
from warehouse.diff.formats import CHANGES_JSON, CHANGES_MARKDOWN, write_changes
from warehouse.diff.layout import Changes
from warehouse.releases.staging import staged
from warehouse.releases.tables import Reused, files_of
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
        reused = _reusable_tables(earlier[-1] if earlier else None, build, facts)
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
                if screening.corrections:
                    changes["corrected_inputs"] = screening.corrections
            findings_of_checks = rules.gross_checks(release, earlier[-1] if earlier else None)
        # A new failure has named its tables already.
        compared = [finding for finding in compared if not (findings and finding.subject in spoiled)]
        findings += [*findings_of_checks, *compared]
        findings += [rules.Finding(rules.HoldReason.FILE, s.sha256, t) for s, t in screening.faults.items()]
        yield Candidate(release, facts, earlier, changes, sorted(findings, key=str))


def finish(workspace: Workspace, candidate: Candidate) -> None:
    """Write the candidate's diff, its report and its final manifest."""
    release, changes, before = candidate.release, candidate.changes, candidate.before
    if before is not None:
        versions = before.manifest["code_version"], candidate.facts["code_version"]
        older = [other for other in candidate.earlier if other.edition != release.edition]
        if older and changes["is_empty"] and before.manifest.get("follows", []) != candidate.facts["follows"]:
            # Only its history is new, so the diff that it lacked is that from the edition before.
            before, changes = older[-1], compare(older[-1], release)
        changes = explain_briefly(workspace, before, release, changes)
        corrected = {
            c for table in changes["tables"] for c in rules.corrections_of(table["table"], *versions)
        }
        changes["corrections"] = sorted(f"{entry.reason} in version {entry.version}." for entry in corrected)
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
    refused |= {file["sha256"] for file in lost_files(workspace)}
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


def describe_build(workspace: Workspace, build: Build) -> Provenance:
    recipe = build.recipe
    used = {item.source for item in recipe.inputs}
    is_live = recipe.is_current and recipe.edition is not None
    of_files = input_warnings(workspace, [item.snapshot for item in recipe.inputs]) if is_live else []
    of_files += loss_warnings(lost_files(workspace)) if is_live else []
    warnings = list(dict.fromkeys([*build.warnings, *of_files]))
    return {
        "edition": recipe.edition,
        "is_current": recipe.is_current,
        "created_at": clock.now().isoformat(timespec="seconds"),
        "code_version": code_version(),
        "libraries": library_versions(),
        "settings": asdict(recipe.options),
        "seed": recipe.options.seed,
        "fingerprint": recipe.fingerprint(workspace.cache),
        "inputs": [_describe_input(workspace, item) for item in recipe.inputs],
        "earlier_inputs": [_describe_input(workspace, item) for item in recipe.earlier],
        "sources": _describe_sources(workspace, build),
        "absent_sources": [] if recipe.edition is None else [s.name for s in SOURCES if s not in used],
        "left_out": [cast(LeftOutStep, asdict(step)) for step in build.left_out()],
        "steps": [cast(StepRecord, asdict(result)) for result in build.results],
        "lineage": lineage_of(steps_of(recipe.edition)),
        "incomplete": bool(build.failures()),
        "follows": editions_before(workspace.home, recipe.edition),
        "warnings": warnings,
        "warning_tables": warning_tables(workspace, build, warnings),
        "tables": _table_sizes(workspace, build),
        "digests": {table.name: build.digest(table) for table in build.published_tables()},
    }


def _table_sizes(workspace: Workspace, build: Build) -> dict[str, TableSize]:
    """Count each table's rows, without loading those that the edition's newest release has counted."""
    newest = newest_of_edition(workspace.home, build.recipe.edition)
    digests, sizes = (newest.manifest.get("digests", {}), newest.manifest["tables"]) if newest else ({}, {})
    return {
        t.name: sizes[t.name] if digests.get(t.name) == build.digest(t) else {"rows": len(build.frame(t))}
        for t in build.published_tables()
    }


def _describe_input(workspace: Workspace, item: Input) -> InputFile:
    """Describe an input file, without its local path, since releases are public."""
    snapshot = item.snapshot
    return {
        "source": snapshot.source,
        "part": snapshot.part,
        "vintage": snapshot.vintage,
        "name": snapshot.name,
        "sha256": snapshot.sha256,
        "parsed": item.parsed(workspace.cache).digests,
        "waiting": [wait.record() for wait in item.waiting],
    }


def _describe_sources(workspace: Workspace, build: Build) -> list[SourceRecord]:
    recipe = build.recipe
    snapshots = [item.snapshot for item in recipe.inputs]
    # Only the current edition of real data is meant to be fresh.
    is_live = recipe.is_current and recipe.edition is not None
    described: list[SourceRecord] = []
    for source in dict.fromkeys(item.source for item in recipe.inputs):
        last_error = workspace.fetch_log.error_of(source.name) if is_live else None
        state = freshness_of(workspace, source, snapshots, last_error)
        described.append(
            {
                "name": source.name,
                "title": source.title,
                "publisher": source.publisher,
                "citation": source.citation,
                "licence": source.licence,
                "homepage": source.homepage,
                "redistributable": source.redistributable,
                "vintage": state.vintage,
                "age_days": state.age_days,
                "overdue": is_live and state.is_overdue,
                "overdue_because": state.overdue_because if is_live else None,
                "data_to": state.data_to,
                "age_from": str(state.age_from),
                "tables": resting_on(source.tables, build),
                "stale": state.is_stale,
                "last_error": state.last_error,
            }
        )
    return described


def same_release(workspace: Workspace, build: Build, facts: Provenance) -> Release | None:
    """Find the edition's newest release, if writing it again from this build changes none of its files."""
    home = workspace.home
    newest = newest_of_edition(home, build.recipe.edition)
    if newest is None or _substance(newest.manifest) != _substance(facts):
        return None
    facts = facts.copy()
    facts["created_at"] = newest.manifest["created_at"]
    with staged(home, newest.name) as again:
        write_data(again, build, earlier_releases(home, newest), facts)
        # These say when, after what and by which code it was made, which is no reason for another release.
        for name in (MANIFEST_FILE, CHANGES_MARKDOWN, CHANGES_JSON):
            shutil.copyfile(newest.folder / name, again.folder / name)
        if _views(again) != _views(newest):
            return None
        # The bytes of these vary with the library. The CSV files hold the same values.
        for name in newest.manifest["outputs"]:
            if name == DATABASE_FILE or name.endswith(".parquet"):
                shutil.copyfile(newest.folder / name, again.folder / name)
        write_report(again)
        return newest if file_hashes(again) == newest.manifest["outputs"] else None


def _reusable_tables(before: Release | None, build: Build, facts: Provenance) -> Reused | None:
    """List the tables with the same rows, written by the same code, whose files are still intact."""
    if before is None or before.edition != facts["edition"]:
        return None
    old = before.manifest
    if (old["code_version"], old.get("libraries")) != (facts["code_version"], facts["libraries"]):
        return None
    is_intact = partial(is_as_published, before)
    same = [t for t in build.published_tables() if old.get("digests", {}).get(t.name) == build.digest(t)]
    if not same or not is_intact(DATABASE_FILE):
        return None
    return Reused(before, [table for table in same if all(map(is_intact, files_of(table)))])


def _substance(facts: Provenance) -> list[object]:
    """Pick what a manifest says of the release's content, without its dates and versions."""
    files = (*facts["inputs"], *facts.get("earlier_inputs", []))
    return [
        [(file["source"], file["part"], file["parsed"]) for file in files],
        facts["settings"],
        facts["is_current"],
        facts["tables"],
        facts["left_out"],
        facts["warnings"],
        facts.get("follows") if facts["is_current"] else None,
    ]


def _views(release: Release) -> list[dict[str, object]]:
    sql = "SELECT view_name, sql FROM duckdb_views() WHERE NOT internal ORDER BY ALL"
    with reading(release) as reader:
        return reader.records(sql)
