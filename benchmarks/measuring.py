"""Runs the product in a process of its own, and gives what that cost. Prints results as Markdown."""

import json
import os
import statistics
import subprocess
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

PROJECT = Path(__file__).parents[1]
DIRECT = ("update", "--offline", "--direct")


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float  # with those of its child processes
    megabytes: float  # the peak of its largest process
    exit_code: int = 0
    errors: str = ""  # the end of its standard error

    def cells(self) -> list[str]:
        return [_figure(self.seconds), _figure(self.cpu_seconds), f"{self.megabytes:,.0f}"]


def _figure(seconds: float) -> str:
    return f"{seconds:.{3 if seconds < 0.1 else 2 if seconds < 10 else 1}f}"


def upstream() -> Path:
    if not os.environ.get("CARBONLEDGER_TEST_DATA"):
        sys.exit("Set CARBONLEDGER_TEST_DATA to the folder that holds the publishers' files in upstream/.")
    return Path(os.environ["CARBONLEDGER_TEST_DATA"]).resolve() / "upstream"


def python(
    *arguments: object,
    source: Path = PROJECT,
    variables: Mapping[str, str] | None = None,
    until: str = "",
    cap_mb: int = 0,
    may_fail: bool = False,
) -> Cost:
    """Run Python on the code in `source`. A service is stopped once it has said `until`."""
    environment = (
        os.environ | {"PYTHONPATH": str(source), "PYTHONDONTWRITEBYTECODE": ""} | dict(variables or {})
    )
    launcher = [sys.executable, "-IS", Path(__file__).with_name("launcher.py"), until, cap_mb]
    command = list(map(str, [*launcher, sys.executable, *arguments]))
    done = subprocess.run(command, cwd=source, env=environment, stdout=subprocess.PIPE, check=True)
    cost = Cost(*json.loads(done.stdout))
    if cost.exit_code and not may_fail:
        sys.exit(f"{' '.join(map(str, arguments))} failed:\n{cost.errors}")
    return cost


def measured(source: Path, *arguments: object) -> Cost:
    """Run the command from the code in `source`."""
    return python("-m", "carbonledger", *arguments, source=source)


def median(costs: Sequence[Cost]) -> Cost:
    """The median times, and the highest peak of memory."""
    return costs[-1]._replace(
        seconds=statistics.median(cost.seconds for cost in costs),
        cpu_seconds=statistics.median(cost.cpu_seconds for cost in costs),
        megabytes=max(cost.megabytes for cost in costs),
    )


def print_markdown(header: Sequence[str], rows: Iterable[Sequence[str]], texts: int = 1) -> None:
    """Print a table, of which all but the first `texts` columns hold figures."""
    print(f"| {' | '.join(header)} |\n|{'---|' * texts}{'--:|' * (len(header) - texts)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
    print()
