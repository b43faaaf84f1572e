"""Times the diff of two releases of a million rows, and revision history as releases pile up.

Run: python -m benchmarks.diff
"""

import tempfile
import time
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from carbonledger_base.releases import Release, write_manifest
from schemas.budget.global_budget import GLOBAL_BUDGET, REVISION_HISTORY
from schemas.national.accounts import NATIONAL_EMISSIONS
from schemas.table import FUELS, TERMS, Table
from warehouse.diff.changes import compare
from warehouse.diff.formats import render
from warehouse.releases.history import revision_history
from warehouse.releases.tables import write_package, write_tables

ROWS = 1_000_000
TARGET_SECONDS = 2.0
REPEATS = 3


def release_of(folder: Path, frames: Mapping[Table, pd.DataFrame]) -> Release:
    release = Release(folder)
    folder.mkdir(parents=True)
    write_tables(release, frames, [])
    write_package(release, frames, [], [])
    facts = {"inputs": [], "sources": [], "settings": {}, "code_version": "", "is_current": True}
    write_manifest(release, facts)
    return release


def best_of(work: Callable[[], object]) -> str:
    timings = []
    for _ in range(REPEATS):
        wall, cpu = time.perf_counter(), time.process_time()
        work()
        timings.append((time.perf_counter() - wall, time.process_time() - cpu))
    return "{:.2f} s ({:.2f} s of CPU)".format(*map(min, zip(*timings, strict=True)))


def changes_text(old: Release, new: Release) -> str:
    return render(compare(old, new), "markdown")


def time_diffs(folder: Path, random: np.random.Generator) -> None:
    keys = [[f"C{number:03}" for number in range(800)], range(1775, 2025), FUELS[:5]]
    rows = pd.MultiIndex.from_product(keys, names=["code", "year", "source"]).to_frame(index=False)
    assert len(rows) == ROWS
    rows = rows.assign(accounting="territorial", method="inventory", status="final", coverage=np.nan)
    rows["mtco2"] = random.lognormal(3, 2, ROWS)
    old = release_of(folder / "2025.1", {NATIONAL_EMISSIONS: rows})
    print(f"Diff of {ROWS:,} rows, target {TARGET_SECONDS:g} s")
    for serial, share in enumerate((0.01, 0.3, 1.0), start=2):
        moved = rows["mtco2"] * (1 + (random.random(ROWS) < share) * random.normal(0, 0.02, ROWS))
        # The first year is dropped and a new one added, so that every kind of change is there.
        revised = rows.assign(mtco2=moved, year=rows["year"].replace(1775, 2025))
        new = release_of(folder / f"2025.{serial}", {NATIONAL_EMISSIONS: revised})
        print(f"  {share:4.0%} revised: {best_of(partial(changes_text, old, new))}")


def time_history(folder: Path, random: np.random.Generator) -> None:
    budget = pd.MultiIndex.from_product([range(1750, 2025), TERMS], names=["year", "term"]).to_frame(
        index=False
    )
    budget = budget.assign(gtc=random.random(len(budget)), sigma_gtc=0.5, method="mean", status="final")
    releases: list[Release] = []
    print("Revision history, with 40 values revised in each release")
    for serial in range(1, 51):
        budget.loc[random.choice(len(budget), 40, replace=False), "gtc"] += 0.01
        extend = partial(revision_history, releases, Release(folder / f"2025.{serial}"), budget)
        if serial in (5, 50):
            print(f"  release {serial:2}: {best_of(extend)}")
        frames = {GLOBAL_BUDGET: budget, REVISION_HISTORY: extend()}
        releases.append(release_of(folder / f"2025.{serial}", frames))


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        random = np.random.default_rng(1)
        time_diffs(Path(scratch) / "diffs", random)
        time_history(Path(scratch) / "history", random)


if __name__ == "__main__":
    main()
