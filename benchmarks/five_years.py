"""Measures a home after five years of monthly releases, beside the same home after its first month.

Every release is really built. The months revise NOAA's file and do not extend it, since the other
sources' files end today.
"""

import shutil
from pathlib import Path

from benchmarks.inputs import with_last_month_revised
from benchmarks.measuring import DIRECT, PROJECT, Cost, measured, median, print_markdown, upstream

MONTHS = 60
_SERIES = (
    "FROM history.national_emissions WHERE code = 'IDN' AND accounting = 'territorial' AND source = 'fossil'"
)
_COMMANDS = {
    "`update`, idle": DIRECT,
    "`verify`": ("verify",),
    "`releases`": ("releases",),
    "`show --country`": ("show", "--country", "IDN"),
    "`sql` on one release": ("sql", "FROM global_budget WHERE year = 2024"),
    "`sql` of a country in every release": ("sql", _SERIES, "--format", "csv"),
}


def a_month(home: Path) -> Cost:
    return measured(PROJECT, "--home", home, *DIRECT, "--from", with_last_month_revised(home))


def megabytes(folder: Path) -> str:
    sizes = {path.stat().st_ino: path.stat().st_size for path in folder.rglob("*") if path.is_file()}
    return f"{sum(sizes.values()) / 1e6:,.0f}"


def run(folder: Path, rounds: int) -> None:
    homes = young, old = folder / "young", folder / "old"
    measured(PROJECT, "--home", old, *DIRECT, "--from", upstream())
    shutil.copytree(old, young)
    for home in (young, *[old] * MONTHS):
        a_month(home)
    print(f"The home grows from {megabytes(young)} to {megabytes(old)} MB.\n")
    turns = {"`update`, a new month": [list(map(a_month, homes)) for _ in range(rounds)]}
    for name, command in _COMMANDS.items():
        turns[name] = [[measured(PROJECT, "--home", home, *command) for home in homes] for _ in range(rounds)]
    rows = [
        [name, *(" / ".join(median(side).cells()) for side in zip(*costs, strict=True))]
        for name, costs in turns.items()
    ]
    print_markdown(("Wall s / CPU s / peak MB", "After a month", f"After {MONTHS}"), rows)
