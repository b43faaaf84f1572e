"""Runs the last released commit beside today's code, for benchmarks that compare the two."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

RELEASED_COMMIT = "ce65425"
PROJECT = Path(__file__).parents[1]


def checked_out(folder: Path) -> Path:
    """Put the released commit's files in `folder`, which must not exist yet."""
    archive = subprocess.run(
        ["git", "archive", RELEASED_COMMIT], cwd=PROJECT, check=True, capture_output=True
    )
    folder.mkdir()
    subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)
    return folder


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float  # with those of its child processes
    megabytes: float  # the peak of its largest process


def measured(source: Path, *arguments: object) -> Cost:
    """Run the product from the folder `source`, and return what that cost."""
    command = [sys.executable, "-m", "carbonledger", *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(source)}
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        process = subprocess.Popen(command, cwd=source, env=environment, stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        if status:
            output.seek(0)
            sys.exit(output.read().decode())
    return Cost(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000)


def median(costs: list[Cost]) -> Cost:
    """The median times, and the highest peak of memory."""
    return Cost(
        statistics.median(cost.seconds for cost in costs),
        statistics.median(cost.cpu_seconds for cost in costs),
        max(cost.megabytes for cost in costs),
    )
