"""Times the factorial experiment at a release's size and at ten times that, each in a process of its own.

    python -m benchmarks.experiment [--home DIR]

Without a home it makes one from the files that CARBONLEDGER_TEST_DATA names.
"""

import argparse
import os
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.released import PROJECT, measured
from benchmarks.update import DIRECT
from carbonledger_base.home import Home
from carbonledger_base.releases import find_release
from model.earth.experiment import RUNS, run_experiment
from schemas.earth.experiment import EXTRACTION_SCENARIOS
from schemas.table import Table
from schemas.validation import validate
from tasks.building.edition_files import rebuild_tables
from tasks.ingest.workspace import Workspace
from tasks.options import ModelOptions
from tasks.steps.earth.experiment import DESIGN_TABLES, design_of, extraction_of, tables_of
from tasks.steps.earth.tables import load_earth
from tasks.steps.step import map_on_threads, usable_cores

SEED = ModelOptions().seed
TARGETS = "under 30 s for 1,000 members; for ten times the members, at most 11 times as long and under 2 GB"


def tables_behind(folder: Path) -> dict[Table, pd.DataFrame]:
    home = Home.open(folder)
    build = rebuild_tables(Workspace.of(home), find_release(home), DESIGN_TABLES)
    if not all(map(build.has, DESIGN_TABLES)):
        sys.exit(f"The latest release in {folder} lacks the experiment's sources.")
    return {table: build.frame(table) for table in DESIGN_TABLES}


def experiment(tables: dict[Table, pd.DataFrame], count: int) -> dict[Table, pd.DataFrame]:
    """From the input tables to validated results, as an update does it."""
    earth = load_earth(tables)
    members, design = np.resize(earth.constrained, count), design_of(tables, earth)
    outcomes = run_experiment(design, extraction_of(tables), members, seed=SEED, mapper=map_on_threads)
    return {table: validate(table, frame, origin="benchmark") for table, frame in tables_of(outcomes).items()}


def measure(folder: Path, count: int) -> tuple[float, float, float]:
    """Wall seconds, CPU seconds and the process's peak megabytes."""
    tables = tables_behind(folder)
    experiment(tables, 2)  # compiles
    wall, cpu = time.perf_counter(), time.process_time()
    experiment(tables, count)
    peak_bytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )
    return time.perf_counter() - wall, time.process_time() - cpu, peak_bytes / 1e6


def print_speed(folder: Path, members: int) -> None:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        pool.submit(tables_behind, folder).result()  # fills the cache, so that no measured process has to
        measured = {count: pool.submit(measure, folder, count).result() for count in (members, 10 * members)}
    print(f"{'members':>8}  {'runs':>8}  {'wall s':>7}  {'CPU s':>7}  {'peak MB':>7}")
    for count, (wall, cpu, megabytes) in measured.items():
        runs = count * len(RUNS) * len(EXTRACTION_SCENARIOS)
        print(f"{count:8,}  {runs:8,}  {wall:7.1f}  {cpu:7.1f}  {megabytes:7.0f}")
    small, large = measured.values()
    print(
        f"Ten times the members: {large[0] / small[0]:.1f} times as long ({large[1] / small[1]:.1f} in CPU)."
    )
    print(f"On {usable_cores()} cores. Run 0 is the same for all members and is made once a block.")
    print(f"Targets on two cores: {TARGETS}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--home", type=Path)
    parser.add_argument("--members", type=int, default=ModelOptions().members)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        home = options.home or Path(scratch)
        if options.home is None:
            measured(
                PROJECT,
                "--home",
                home,
                *DIRECT,
                "--from",
                Path(os.environ["CARBONLEDGER_TEST_DATA"]) / "upstream",
            )
        print_speed(home, options.members)


if __name__ == "__main__":
    main()
