"""Gives back a release's tables, unpublished ones too, from its snapshots."""

from collections.abc import Iterable

from carbonledger_base.releases import Release
from schemas.table import Table
from tasks.building.build import Build, steps_for
from tasks.building.edition_files import recipe_of_release
from tasks.ingest.workspace import Workspace
from tasks.options import ComputeOptions
from tasks.steps.registry import steps_of


def rebuild_tables(
    workspace: Workspace, release: Release, tables: Iterable[Table], compute: ComputeOptions | None = None
) -> Build:
    """Rebuild `tables` of a release, mostly from the cache. Ask the result's `has` before its `frame`."""
    build = Build(recipe_of_release(workspace.store, release), workspace.cache, compute)
    return build.run_all(steps_for(tables, steps_of(release.edition)))
