"""Makes the next issue of NOAA's Mauna Loa file from the one in a home."""

import re
from pathlib import Path

from carbonledger_base.home import Home
from warehouse.store.snapshots import SnapshotStore


def with_next_month(home: Path) -> Path:
    """Write the file with one more month, which repeats that of a year before plus 2.5 ppm."""
    lines = _newest_lines(home)
    year, month, decimal, ppm, trend, *rest = _fields(lines[-12])
    row = (int(year) + 1, month, float(decimal) + 1, round(float(ppm) + 2.5, 2), round(float(trend) + 2.5, 2))
    return _written(home, lines, [*row, *rest])


def with_last_month_revised(home: Path) -> Path:
    """Write the file with its last month 0.01 ppm higher, which moves the same tables as a new month."""
    *lines, last = _newest_lines(home)
    year, month, decimal, ppm, trend, *rest = _fields(last)
    return _written(
        home, lines, [year, month, decimal, f"{float(ppm) + 0.01:.2f}", f"{float(trend) + 0.01:.2f}", *rest]
    )


def _newest_lines(home: Path) -> list[str]:
    store = SnapshotStore(Home.open(home).snapshots)
    newest = max((s for s in store.all() if s.part == "mm_mlo"), key=lambda snapshot: snapshot.recency)
    return store.read(newest).decode().rstrip().splitlines()


def _fields(line: str) -> list[str]:
    return re.split(r"[ ,]+", line.strip())


def _written(home: Path, lines: list[str], row: list[object]) -> Path:
    separator, path = "," if "," in lines[-1] else " ", home.with_name("co2_mm_mlo.csv")
    path.write_text("\n".join([*lines, separator.join(map(str, row)), ""]))
    return path
