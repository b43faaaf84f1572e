"""Checks that a release can be made again from its snapshots."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from carbonledger_base.home import Home
from carbonledger_base.querying.reader import whole_table
from carbonledger_base.releases import Release
from schemas.table import Table
from tasks.building.build import Build
from tasks.building.edition_files import recipe_of_release
from tasks.options import ComputeOptions
from tasks.steps.registry import steps_of
from tasks.version import cache_version, code_version
from warehouse.store.cache import Cache
from warehouse.store.snapshots import SnapshotStore

# Another processor or maths library changes the last digits, and nothing more.
RELATIVE_TOLERANCE = 1e-9
ABSOLUTE_TOLERANCE = 1e-12


def rebuild_differences(home: Home, release: Release, compute: ComputeOptions) -> list[str]:
    """Builds the release again from its snapshots, with an empty cache, and compares every value."""
    recipe = recipe_of_release(SnapshotStore(home.snapshots), release)
    with tempfile.TemporaryDirectory(prefix="carbonledger-") as scratch:
        build = Build(recipe, Cache(Path(scratch), cache_version()), compute, keep_going=True)
        rebuilt = build.run_all(steps_of(build.recipe.edition)).published()
    # Tables drawn from earlier releases, not from snapshots, are not listed there.
    built = release.manifest["tables"]
    names = {table.name for table in rebuilt}
    problems = [f"table {name} is no longer made" for name in built if name not in names]
    for table, frame in rebuilt.items():
        if table.name in built:
            published = whole_table(release, table.name, needed_for="the comparison")
            if release.manifest["code_version"] != code_version() and set(table.key) <= set(published):
                # Later code may add rows, such as new checks, just as it may add columns.
                frame = frame.merge(published[list(table.key)])
            problems += _differences(table, published, frame)
    if problems and release.manifest["code_version"] != code_version():
        problems.append(
            f"it was made by code {release.manifest['code_version']}, and this is {code_version()}"
        )
    return [f"{release.name}: {problem}" for problem in problems]


def _differences(table: Table, published: pd.DataFrame, rebuilt: pd.DataFrame) -> list[str]:
    if len(published) != len(rebuilt):
        return [f"table {table.name} has {len(published):,} rows, and {len(rebuilt):,} when rebuilt"]
    problems = [f"column {table.name}.{name} is no longer made" for name in published if name not in rebuilt]
    for column in (column for column in table.columns if column.name in published):
        old, new = published[column.name], rebuilt[column.name]
        if column.type == "float":
            same = np.isclose(old, new, rtol=RELATIVE_TOLERANCE, atol=ABSOLUTE_TOLERANCE, equal_nan=True)
        else:
            same = (old == new).fillna(False).to_numpy(bool) | (old.isna() & new.isna()).to_numpy()
        if not same.all():
            row = int(np.argmin(same))
            key = ", ".join(f"{name} {rebuilt.at[row, name]}" for name in table.key)
            problems.append(
                f"{table.name}.{column.name} differs in {(~same).sum():,} rows when rebuilt, first at {key} "
                f"({old[row]} against {new[row]})"
            )
    return problems
