"""Checks that releases and snapshots are what they were, and that a release can be made again."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from carbonledger_base.errors import LedgerError
from carbonledger_base.home import Home
from carbonledger_base.manifest import InputFile
from carbonledger_base.querying.reader import whole_table
from carbonledger_base.releases import Release, altered_files, list_releases
from schemas.table import Table
from tasks.building.build import Build
from tasks.building.edition_files import recipe_of_release
from tasks.options import ComputeOptions
from tasks.version import cache_version, code_version
from warehouse.store.cache import Cache
from warehouse.store.snapshots import SnapshotStore

# Another processor or maths library changes the last digits, and nothing more.
RELATIVE_TOLERANCE = 1e-9
ABSOLUTE_TOLERANCE = 1e-12


def verify_release(home: Home, release: Release) -> list[str]:
    """One line for each of its files, and of the snapshots it was made from, that is not intact."""
    problems = _file_problems(release)
    if release.edition is not None:
        store = SnapshotStore(home.snapshots)
        absent = not_restored(home, store, release)
        inputs = [item for item in _files_used(release) if item not in absent]
        problems += [
            _damaged(item["name"], item["sha256"]) for item in inputs if not store.holds(item["sha256"])
        ]
    return problems


def not_restored(home: Home, store: SnapshotStore, release: Release) -> list[InputFile]:
    """List the files of a release from a site that this home has never had. That is no damage."""
    files = _files_used(release) if release.name in home.restored() else []
    return [item for item in files if not store.get(item["sha256"])]


def verify_home(home: Home) -> list[str]:
    store, problems = SnapshotStore(home.snapshots), []
    names = {snapshot.sha256: snapshot.name for snapshot in (*store.all(), *store.withdrawn())}
    for release in list_releases(home):
        try:
            problems += _file_problems(release)
            if release.edition is not None and release.name not in home.restored():
                names |= {item["sha256"]: item["name"] for item in _files_used(release)}
        except LedgerError as error:
            problems.append(str(error))
    return problems + [_damaged(name, sha256) for sha256, name in names.items() if not store.holds(sha256)]


def rebuild_differences(home: Home, release: Release, compute: ComputeOptions) -> list[str]:
    """Builds the release again from its snapshots, with an empty cache, and compares every value."""
    from tasks.steps.registry import steps_of  # brings in the compiler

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


def _files_used(release: Release) -> list[InputFile]:
    return [*release.manifest["inputs"], *release.manifest.get("earlier_inputs", [])]


def _file_problems(release: Release) -> list[str]:
    return [f"{release.name}: {problem}" for problem in altered_files(release)]


def _damaged(name: str, sha256: str) -> str:
    return f"the snapshot of {name} is damaged or missing (snapshots/{sha256})"
