"""Times the everyday work by turns with the last released commit. Each side has a home that it made."""

import shutil
import subprocess
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.inputs import pathways, with_next_month
from benchmarks.measuring import DIRECT, PROJECT, Cost, measured, median, print_markdown, upstream

RELEASED_COMMIT = "ce65425"
PATHWAYS = 26  # the released commit takes at most 50
REPEATS = 3  # of a short command in each round, of which the first follows the update
FIRST, MONTH = "First update with `--direct`", "A new month, with its site"
ONE, FURTHER = "`scenario` of one pathway", "Each further pathway"
EXPORTS = {"xlsx": "budget.xlsx", "zip": "budget.zip", "owid": "owid"}
# Each with its target, as a share of the released commit's time.
SHORT = {
    "`attribute`": (0.6, ["attribute"]),
    "`share`": (0.6, ["share"]),
    "`trace` of a country's figure": (
        0.6,
        ["trace", "national_emissions", "code=IDN", "year=2023", "accounting=territorial", "source=coal"],
    ),
    "`trace` of the ocean sink": (0.6, ["trace", "global_budget", "year=2024", "term=ocean"]),
    "`show`": (1, ["show"]),
    "`sql`": (1, ["sql", "SELECT * FROM global_budget WHERE year = 2024"]),
    "An idle update": (1, DIRECT),
}
TARGETS = {
    MONTH: 0.35,
    FIRST: 0.75,
    **{f"`export` as {form}": 0.5 for form in EXPORTS},
    ONE: 0.6,
    FURTHER: 0.15,
}
TARGETS |= {name: target for name, (target, _) in SHORT.items()}


def checked_out(folder: Path) -> Path:
    archive = subprocess.run(
        ["git", "archive", RELEASED_COMMIT], cwd=PROJECT, check=True, capture_output=True
    )
    folder.mkdir(exist_ok=True)
    subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)
    return folder


class Side:
    """One version of the code, its folder of homes and outputs, and the costs so far."""

    def __init__(self, source: Path, folder: Path) -> None:
        self.source, self.folder, self.home = source, folder, folder / "home"
        self.costs: dict[str, list[Cost]] = defaultdict(list)

    def run(self, *arguments: object) -> Cost:
        return measured(self.source, "--home", self.home, *arguments)

    def time(self, name: str, *arguments: object) -> None:
        self.costs[name].append(self.run(*arguments))

    def first_update(self) -> Cost:
        shutil.rmtree(self.folder, ignore_errors=True)
        self.folder.mkdir()
        return self.run(*DIRECT, "--from", upstream())

    def site(self) -> Cost:
        return self.run("site", self.folder / "site")

    def month(self) -> Cost:
        update, site = self.run(*DIRECT, "--from", with_next_month(self.home)), self.site()
        peak = max(update.megabytes, site.megabytes)
        return Cost(update.seconds + site.seconds, update.cpu_seconds + site.cpu_seconds, peak)

    def further_pathway(self, file: Path) -> Cost:
        one, many = (
            median(self.costs[ONE][-REPEATS:]),
            self.run("scenario", file, "--out", self.folder / "many"),
        )
        wall, cpu = ((many[clock] - one[clock]) / (PATHWAYS - 1) for clock in (0, 1))
        return Cost(wall, cpu, many.megabytes)


def one_round(sides: list[Side], folder: Path) -> None:
    for side in sides:
        side.costs[FIRST].append(side.first_update())
    _untimed(Side.site, sides)
    for side in sides:
        side.costs[MONTH].append(side.month())
    for form, name in EXPORTS.items():
        for side in sides:
            side.time(f"`export` as {form}", "export", "--format", form, "--out", side.folder / name)
    one, many = pathways(folder / "one.csv", 1), pathways(folder / "many.csv", PATHWAYS)
    for repeat in range(REPEATS):
        for side in sides:
            side.time(ONE, "scenario", one, "--out", side.folder / f"one-{repeat}")
        for name, (_, arguments) in SHORT.items():
            for side in sides:
                side.time(name, *arguments)
    for side in sides:
        side.costs[FURTHER].append(side.further_pathway(many))


def _untimed(work: Callable[[Side], Cost], sides: list[Side]) -> None:
    with ThreadPoolExecutor() as pool:
        list(pool.map(work, sides))


def run(folder: Path, rounds: int) -> None:
    sides = [Side(checked_out(folder / RELEASED_COMMIT), folder / "then"), Side(PROJECT, folder / "now")]
    _untimed(Side.first_update, sides)  # compiles the kernels
    for _ in range(rounds):
        one_round(sides, folder)
    rows = []
    for name, target in TARGETS.items():
        then, now = (median(side.costs[name]) for side in sides)
        shares = (now.seconds / then.seconds, now.cpu_seconds / then.cpu_seconds, target)
        rows.append([name, *now.cells(), then.cells()[0], *(f"{share:.2f}" for share in shares)])
    header = (
        "Work",
        "Wall s",
        "CPU s",
        "Peak MB",
        f"{RELEASED_COMMIT}, wall s",
        "Share",
        "Share of CPU",
        "Target",
    )
    print_markdown(header, rows)
