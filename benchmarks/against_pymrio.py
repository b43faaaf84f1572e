"""`footprint` beside pymrio, from the files to each region's accounts, on a table of EXIOBASE's size."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.inputs import input_output_table
from benchmarks.measuring import median, print_markdown, python

REGIONS, SECTORS, STRESSORS = 49, 163, 1113
# Both keep their result, so that the two can be compared.
_OURS = """import sys; from carbonledger.cli import main
sys.stdout = open(sys.argv[2], "w"); main(["footprint", sys.argv[1], "--all-stressors", "--format", "csv"])"""
_PYMRIO = """import sys, pymrio
pymrio.load_all(sys.argv[1]).calc_all().air.D_cba_reg.to_csv(sys.argv[2])"""


def run(folder: Path, rounds: int) -> None:
    table = input_output_table(folder / "exiobase", REGIONS, SECTORS, STRESSORS)
    sides = {"carbonledger": (_OURS, folder / "ours.csv"), "pymrio": (_PYMRIO, folder / "pymrio.csv")}
    turns = [[python("-c", code, table, out) for code, out in sides.values()] for _ in range(rounds)]
    ours, theirs = map(median, zip(*turns, strict=True))
    expected = pd.read_csv(folder / "pymrio.csv", index_col=0)
    found = pd.read_csv(folder / "ours.csv").pivot(index="stressor", columns="region", values="consumption")
    gap = np.abs(found.reindex_like(expected) / expected - 1).to_numpy().max()
    if not gap < 1e-9:
        sys.exit(f"The two differ by {gap:.2g} of a region's consumption.")
    ratios = [f"{other / own:.1f}" for own, other in zip(ours[:3], theirs[:3], strict=True)]
    rows = [["carbonledger", *ours.cells()], ["pymrio", *theirs.cells()], ["Ratio", *ratios]]
    print_markdown(("", "Wall s", "CPU s", "Peak MB"), rows)
    print(f"{REGIONS} regions, {SECTORS} sectors and {STRESSORS:,} stressors. They agree to {gap:.0e}.")
