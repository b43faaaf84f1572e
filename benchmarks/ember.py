"""Times taking in a made-up file as large as Ember's live one, beyond starting the command."""

import shutil
import tempfile
from pathlib import Path

from benchmarks.released import PROJECT, measured, median
from tasks.files.entities import countries
from tests.support.files.energy import delimited
from tests.support.files.monthly import EMBER_HEADER, ember_rows

_MORE_COLUMNS = {f"Other column {number}": "12.345" for number in range(13)}


def _file(area_count: int) -> bytes:
    areas = {(countries()[code]["name_short"], code): 10.0 for code in list(countries())[:area_count]}
    rows = ember_rows("2017-01", "2026-08", areas, [f"Fuel number {number}" for number in range(15)])
    return delimited([[*EMBER_HEADER, *_MORE_COLUMNS], *([*row, *_MORE_COLUMNS.values()] for row in rows)])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        home, path = Path(scratch) / "home", Path(scratch) / "ember.csv"
        for area_count in (1, 92):
            path.write_bytes(_file(area_count))
            costs = []
            for _ in range(3):
                costs.append(measured(PROJECT, "--home", home, "add", path))
                shutil.rmtree(home)
            cost = median(costs)
            print(f"{path.stat().st_size / 1e6:.1f} MB: {cost.seconds:.2f} s and {cost.megabytes:.0f} MB")
