"""How a release was made, for its manifest, and what a build has in common with the newest release.

Whether to build at all is decided before, in `tasks.building.edition_files`.
"""

import shutil
from dataclasses import asdict

from carbonledger_base.files import file_sha256
from carbonledger_base.manifest import InputFile, Provenance, SourceRecord, TableSize
from carbonledger_base.querying.reader import reading
from carbonledger_base.releases import (
    DATABASE_FILE,
    MANIFEST_FILE,
    Release,
    earlier_releases,
    editions_before,
    file_hashes,
    newest_of_edition,
)
from tasks import clock
from tasks.building.build import Build
from tasks.building.recipe import Input, Recipe
from tasks.ingest.freshness import freshness_of, input_warnings
from tasks.ingest.workspace import Workspace
from tasks.publish.records import write_data
from tasks.sources.registry import SOURCES
from tasks.version import code_version, library_versions
from warehouse.diff.formats import CHANGES_JSON, CHANGES_MARKDOWN
from warehouse.releases.staging import staged
from warehouse.releases.tables import Reused, files_of
from warehouse.site import write_report


def describe_build(workspace: Workspace, build: Build) -> Provenance:
    recipe = build.recipe
    used = {item.source for item in recipe.inputs}
    is_live = recipe.is_current and recipe.edition is not None
    of_files = input_warnings(workspace, [item.snapshot for item in recipe.inputs]) if is_live else []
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
        "sources": _describe_sources(workspace, recipe),
        "absent_sources": [] if recipe.edition is None else [s.name for s in SOURCES if s not in used],
        "left_out": [{"step": s.step, "tables": s.tables, "reason": s.reason} for s in build.left_out()],
        "steps": [
            {
                "name": s.name,
                "title": s.title,
                "state": s.state.value,
                "reason": s.reason,
                "absent": list(s.absent),
                "partial": list(s.partial),
            }
            for s in build.results
        ],
        "incomplete": bool(build.failures()),
        "follows": editions_before(workspace.home, recipe.edition),
        "warnings": list(dict.fromkeys([*build.warnings, *of_files])),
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
    }


def _describe_sources(workspace: Workspace, recipe: Recipe) -> list[SourceRecord]:
    snapshots = [item.snapshot for item in recipe.inputs]
    # Only the current edition of real data is meant to be fresh.
    is_live = recipe.is_current and recipe.edition is not None
    described: list[SourceRecord] = []
    for source in dict.fromkeys(item.source for item in recipe.inputs):
        state = freshness_of(
            source, snapshots, workspace.fetch_log.error_of(source.name) if is_live else None
        )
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


def reusable_tables(before: Release | None, build: Build, facts: Provenance) -> Reused | None:
    """List the tables with the same rows, written by the same code, whose files are still intact."""
    if before is None or before.edition != facts["edition"]:
        return None
    old = before.manifest
    if (old["code_version"], old.get("libraries")) != (facts["code_version"], facts["libraries"]):
        return None

    def is_intact(name: str) -> bool:
        path = before.folder / name
        return path.is_file() and file_sha256(path) == old["outputs"].get(name)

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
