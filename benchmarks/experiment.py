"""Times the factorial experiment at a release's size and at ten times that, each in a process of its own.

    python -m benchmarks.experiment [--home DIR] [--table]

Without a home it makes one from the files that CARBONLEDGER_TEST_DATA names. With --table it prints Table 5
and the shares of 2100 instead.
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

import pandas as pd

from benchmarks.released import PROJECT, measured
from benchmarks.update import DIRECT
from carbonledger_base.home import Home
from carbonledger_base.releases import find_release
from model.earth.experiment import RUNS, run_experiment
from model.earth.prior import draw
from schemas.earth.experiment import EXPERIMENT_RANGES, EXTENSIONS, EXTRACTION_SCENARIOS, VARIANCE_SHARES
from schemas.table import Table
from schemas.validation import validate
from tasks.building.edition_files import rebuild_tables
from tasks.ingest.workspace import Workspace
from tasks.options import ModelOptions
from tasks.steps.earth import ensemble
from tasks.steps.earth.experiment import DESIGN_TABLES, design_of, extraction_of, tables_of
from tasks.steps.earth.tables import load_earth
from tasks.steps.step import map_on_threads, usable_cores

SEED = ModelOptions().seed
TARGETS = "under 30 s for 1,000 members; for ten times the members, at most 11 times as long and under 2 GB"


def tables_behind(folder: Path) -> dict[Table, pd.DataFrame]:
    home = Home.open(folder)
    wanted = (*DESIGN_TABLES, *ensemble.STEP.needs, *ensemble.STEP.optional)
    build = rebuild_tables(Workspace.of(home), find_release(home), wanted)
    if not all(map(build.has, DESIGN_TABLES)):
        sys.exit(f"The latest release in {folder} lacks the experiment's sources.")
    return {table: build.frame(table) for table in wanted if build.has(table)}


def experiment(
    tables: dict[Table, pd.DataFrame],
    count: int,
    extension: str = EXTENSIONS[0],
    *,
    constrained: bool = False,
) -> dict[Table, pd.DataFrame]:
    """From the input tables to validated results, as an update does it."""
    earth = load_earth(tables)
    members = earth.constrained[:count] if constrained else draw(ensemble.prior_from(tables), SEED, 0, count)
    design = design_of(tables, earth, extension)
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


def print_table_5(results: dict[Table, pd.DataFrame]) -> None:
    rows = results[EXPERIMENT_RANGES].query(
        "variable == 'temperature' and run in (3, 4, 7) and year % 100 == 0"
    )
    half_range = (rows["p95"] - rows["p05"]) / 2
    cells = [f"{m:.1f} ± {h:.1f} ({h / m:.0%})" for m, h in zip(rows["p50"], half_range, strict=True)]
    print(rows.assign(cell=cells).pivot(index=["scenario", "run"], columns="year", values="cell").to_string())
    shares = results[VARIANCE_SHARES].query("year == 2100")
    percent = 100 * shares.pivot(index=["variable", "scenario"], columns="source", values="share")
    print(percent.round(1).to_string())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--home", type=Path)
    parser.add_argument("--members", type=int, default=ModelOptions().members)
    parser.add_argument("--table", action="store_true")
    parser.add_argument("--extension", choices=EXTENSIONS, default=EXTENSIONS[0], help="with --table")
    parser.add_argument("--constrained", action="store_true", help="with --table: not the prior ensemble")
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
        if options.table:
            tables = tables_behind(home)
            print_table_5(
                experiment(tables, options.members, options.extension, constrained=options.constrained)
            )
        else:
            print_speed(home, options.members)


if __name__ == "__main__":
    main()
