"""Makes up what users and publishers bring: NOAA's next month, pathways, and large tables."""

import json
import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from carbonledger_base.home import Home
from tasks.files.entities import countries
from tests.support.files.energy import delimited
from tests.support.files.monthly import EMBER_HEADER, ember_rows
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


# Roughly today's emissions of the world.
_EMISSIONS = {
    "CO2|Energy and Industrial Processes,Mt CO2/yr": 37_000,
    "CO2|AFOLU,Mt CO2/yr": 4_500,
    "CH4,Mt CH4/yr": 380,
    "N2O,kt N2O/yr": 11_000,
    "Sulfur,Mt SO2/yr": 75,
}


def pathways(path: Path, count: int) -> Path:
    """Write IAMC rows of eight models, in steps of five years."""
    random, years = np.random.default_rng(count), np.arange(2020, 2101, 5)
    lines = [f"Model,Scenario,Region,Variable,Unit,{','.join(map(str, years))}"]
    for number in range(count):
        for series, now in _EMISSIONS.items():
            end = random.uniform(-0.1, 1.5) if series.startswith("CO2") else random.uniform(0.3, 1.1)
            values = ",".join(f"{value:.5g}" for value in now * np.interp(years, [2025, 2080], [1, end]))
            lines.append(f"model {number % 8},path {number},World,Emissions|{series},{values}")
    path.write_text("\n".join([*lines, ""]))
    return path


def ember_file(path: Path, areas: int, fuels: int = 15) -> Path:
    """Write a file in Ember's layout. With 92 areas and 15 fuels it has the live one's 30 MB."""
    more = {f"Other column {number}": "12.345" for number in range(13)}
    named = {(countries()[code]["name_short"], code): 10.0 for code in list(countries())[:areas]}
    rows = ember_rows("2017-01", "2026-08", named, [f"Fuel number {number}" for number in range(fuels)])
    path.write_bytes(delimited([[*EMBER_HEADER, *more], *([*row, *more.values()] for row in rows)]))
    return path


def input_output_table(folder: Path, regions: int, sectors: int, stressors: int) -> Path:
    """Write a table as pymrio does, with twelve digits. Two fifths of its flows are zero."""
    random = np.random.default_rng(0)
    # Drawing from figures that are already text is much faster than formatting each.
    figures = np.array([f"{value:.12g}" for value in random.lognormal(0, 1.5, 6000)] + ["0"] * 4000, object)
    producers = [(f"R{region}", f"sector {sector}") for region in range(regions) for sector in range(sectors)]
    consumers = [(f"R{region}", f"category {category}") for region in range(regions) for category in range(7)]
    emitted = [("CO2",), *((f"stressor {number}",) for number in range(1, stressors))]

    def write(path: Path, rows: list, columns: list, row_names: tuple[str, ...], lower: str) -> dict:
        def line(labels: Iterable[str], cells: Iterable[str]) -> str:
            return "\t".join([*labels, *cells]) + "\n"

        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("w") as file:
            for name, cells in zip(("region", lower), zip(*columns, strict=True), strict=True):
                file.write(line([name, *[""] * (len(row_names) - 1)], cells))
            file.write(line(row_names, [""] * len(columns)))
            file.writelines(line(row, random.choice(figures, len(columns)).tolist()) for row in rows)
        return {path.stem: {"name": path.name, "nr_index_col": str(len(row_names)), "nr_header": "2"}}

    economy = write(folder / "Z.txt", producers, producers, ("region", "sector"), "sector")
    economy |= write(folder / "Y.txt", producers, consumers, ("region", "sector"), "category")
    air = write(folder / "air" / "F.txt", emitted, producers, ("stressor",), "sector")
    air |= write(folder / "air" / "F_Y.txt", emitted, consumers, ("stressor",), "category")
    (folder / "file_parameters.json").write_text(json.dumps({"files": economy, "systemtype": "IOSystem"}))
    listing = {"files": air, "systemtype": "Extension", "name": "air"}
    (folder / "air" / "file_parameters.json").write_text(json.dumps(listing))
    return folder
