"""Measures a home after five years of monthly releases, beside the same home after its first two.

    python -m benchmarks.five_years [MONTHS]

Every release is really built. The months revise NOAA's file and do not extend it, since the other
sources' files end today.
"""

import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from benchmarks.months import with_last_month_revised
from benchmarks.released import PROJECT, measured
from benchmarks.update import DIRECT
from carbonledger.console import print_table

ROUNDS = 3


def seconds(home: Path, *arguments: object) -> float:
    return measured(PROJECT, "--home", home, *arguments).seconds


def a_month(home: Path) -> float:
    return seconds(home, *DIRECT, "--from", with_last_month_revised(home))


def index_page(home: Path) -> float:
    from fastapi.testclient import TestClient

    from carbonledger.server.app import create_app
    from carbonledger_base.home import Home

    with TestClient(create_app(Home.open(home))) as client:
        started = time.perf_counter()
        client.get("/").raise_for_status()
        return time.perf_counter() - started


def megabytes(folder: Path, *, shared_once: bool = True) -> float:
    files = [path.stat() for path in folder.rglob("*") if path.is_file()]
    return (
        sum(file.st_size for file in ({f.st_ino: f for f in files}.values() if shared_once else files)) / 1e6
    )


def main(months: int) -> None:
    upstream = Path(os.environ["CARBONLEDGER_TEST_DATA"]) / "upstream"
    timed: dict[str, Callable[[Path], float]] = {
        "update, new NOAA month, s": a_month,
        "update, nothing changed, s": lambda home: seconds(home, *DIRECT),
        "verify, s": lambda home: seconds(home, "verify"),
        "index page, s": index_page,
    }
    with tempfile.TemporaryDirectory() as scratch:
        young, old = Path(scratch) / "young", Path(scratch) / "old"
        seconds(old, *DIRECT, "--from", upstream)
        shutil.copytree(old, young)
        a_month(young)
        for _ in range(months):
            a_month(old)
        rows = [
            ("disk, MB", *(f"{megabytes(home):,.0f}" for home in (young, old))),
            ("releases, MB", *(f"{megabytes(home / 'releases'):,.0f}" for home in (young, old))),
            (
                "releases as copies, MB",
                *(f"{megabytes(home / 'releases', shared_once=False):,.0f}" for home in (young, old)),
            ),
        ]
        for name, work in timed.items():
            pairs = [(work(young), work(old)) for _ in range(ROUNDS)]
            rows.append((name, *(f"{sorted(side)[ROUNDS // 2]:.2f}" for side in zip(*pairs, strict=True))))
    print_table(("", "after 1 month", f"after {months}"), rows, right_aligned=(1, 2))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 60)
