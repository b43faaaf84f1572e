"""Times queries in a home of 120 releases, each a copy of a real one.

Run: python -m benchmarks.history [RELEASE_FOLDER]
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks.released import PROJECT, checked_out, measured, median
from carbonledger_base.files import read_json, write_json

ROUNDS = 7
SERIES = """SELECT release, year, mtco2 FROM history.national_emissions
    WHERE code = 'IDN' AND accounting = 'territorial' AND source = 'fossil' ORDER BY edition, serial, year"""
ONE_RELEASE = "SELECT * FROM global_budget WHERE year = 2024"


def fill(home: Path, real: Path) -> None:
    manifest = read_json(real / "manifest.json")
    for name in (f"{edition}.{serial}" for edition in range(2025, 2035) for serial in range(1, 13)):
        folder = shutil.copytree(real, home / "releases" / name, copy_function=os.link)
        write_json(folder / "manifest.json", manifest | {"release": name})


def main(folder: Path) -> None:
    home, released = folder / "home", checked_out(folder / "released")
    if sys.argv[1:]:
        shutil.copytree(sys.argv[1], real := folder / "real")
    else:
        upstream = Path(os.environ["CARBONLEDGER_TEST_DATA"]) / "upstream"
        measured(PROJECT, "--home", folder / "first", "update", "--offline", "--direct", "--from", upstream)
        (real,) = folder.glob("first/releases/*")
    fill(home, real)
    runs = {
        "One country's series from every release": (PROJECT, "sql", SERIES, "--format", "csv"),
        "A query on one release": (PROJECT, "sql", ONE_RELEASE),
        "The same in the released version": (released, "sql", ONE_RELEASE),
        "show --country": (PROJECT, "show", "--country", "IDN"),
    }
    rounds = [
        {name: measured(source, "--home", home, *command) for name, (source, *command) in runs.items()}
        for _ in range(ROUNDS)
    ]
    for name in runs:
        print(f"{name}: {median([costs[name] for costs in rounds])}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
