"""Times reading the budget workbooks against pandas.read_excel with openpyxl on the same sheets.

"Cells" is the job that pandas does: from bytes to the cells of the sheets.
"Tables" goes on to find headers and units and to build tidy tables. Times are in CPU ms, and the best
of three unless openpyxl needs over a second.
"""

import io
import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from benchmarks.measuring import print_markdown, upstream
from tasks.files.document import Document
from tasks.files.grid import Grid
from tasks.ingest.parsing import recognise

REPEATS = 3
LONGEST_REPEATED_MS = 1000


@dataclass(frozen=True, eq=False)
class WatchedDocument(Document):
    """Notes which sheets a reader asks for."""

    asked: set[str] = field(default_factory=set)

    def sheet(self, name: str) -> Grid:
        self.asked.add(name)
        return super().sheet(name)


def cpu_ms(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return 1000 * (time.process_time() - start)


def time_workbook(path: Path) -> list[float]:
    content = path.read_bytes()
    found = recognise(Document(content, path.name))
    if found is None:
        sys.exit(f"{path} is not a budget workbook.")
    source, watched = found[0], WatchedDocument(content, path.name)
    source.read(watched)
    sheets = sorted(watched.asked)
    jobs = (
        lambda: pd.read_excel(io.BytesIO(content), sheet_name=sheets, header=None, engine="openpyxl"),
        lambda: list(map(Document(content, path.name).sheet, sheets)),
        lambda: source.read(Document(content, path.name)),
    )
    # In turns, so that a busy moment slows all three alike.
    rounds = [[cpu_ms(job) for job in jobs]]
    while len(rounds) < REPEATS and rounds[0][0] < LONGEST_REPEATED_MS:
        rounds.append([cpu_ms(job) for job in jobs])
    return [min(times) for times in zip(*rounds, strict=True)]


def run(_folder: Path, _rounds: int) -> None:
    warnings.filterwarnings("ignore", module="openpyxl")
    times = {path.name: time_workbook(path) for path in sorted(upstream().glob("gcb_*/*.xlsx"))}
    times["All"] = [sum(column) for column in zip(*times.values(), strict=True)]
    rows = [
        [name, f"{peer:.0f}", *(cell for ms in ours for cell in (f"{ms:.0f}", f"{peer / ms:.1f}"))]
        for name, (peer, *ours) in times.items()
    ]
    print_markdown(("Workbook", "openpyxl ms", "Cells ms", "Ratio", "Tables ms", "Ratio"), rows)
