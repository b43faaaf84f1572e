"""Reads a folder in pymrio's format: the economy at its top, and each extension in a folder of its own."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from carbonledger_base.log import log
from model.national.footprint import (
    Array,
    Emissions,
    UnsolvableEconomyError,
    input_coefficients,
    output_for_demand,
)
from schemas.errors import InputError
from tasks.files.document import Document
from tasks.files.text import as_text, label
from tasks.tools.findings import Findings, carbon_first, listed
from tasks.tools.footprint.matrix import (
    SAVE_AGAIN,
    SUFFIXES,
    Matrix,
    Name,
    filled_grids,
    key_of,
    names_of,
    read_matrix,
    read_with_gaps,
    shown,
)
from tasks.tools.tables import Table, find_tables, leading_blanks

_NAMES_SHOWN = 12
# pymrio's older versions and EXIOBASE have other names for the emissions of final demand.
_FINAL_DEMAND_NAMES = ("F_Y", "FY", "F_hh")


@dataclass(frozen=True)
class Economy:
    path: Path  # of the file whose rows name the sectors
    regions: list[str]
    sectors: list[Name]
    region_of_sector: NDArray[np.intp]
    coefficients: Array
    demand: Array  # sectors by regions
    demand_by_category: dict[Name, float] = field(default_factory=dict)

    @cached_property
    def output(self) -> Array:
        """What each sector (rows) makes for each region's demand (columns)."""
        try:
            return output_for_demand(self.coefficients, self.demand)
        except UnsolvableEconomyError:
            problem = (
                "the table has no solution: some sectors use up all that they make, and serve no final demand"
            )
            raise InputError(str(self.path), problem, "Check that the final demand in Y is whole.") from None


class StressorRow(NamedTuple):
    extension: str
    row: int
    name: Name


# Picks from all the rows of a table. None stands for every one.
Chooser = Callable[[list[StressorRow]], list[StressorRow] | None]


@dataclass(frozen=True)
class Stressor:
    extension: str
    name: Name
    unit: str
    emissions: Emissions


def read_economy(folder: Path) -> Economy:
    if not folder.is_dir():
        raise InputError(
            str(folder), "it is not a folder", "Give the folder that holds Z.txt and Y.txt, unpacked."
        )
    transactions, final = _find(folder, "Z"), _find(folder, "Y")
    path = transactions or _find(folder, "A")
    if path is None or final is None:
        absent = "Z.txt or A.txt" if path is None else "Y.txt"
        raise InputError(
            str(folder), f"it has no {absent}", f"{SAVE_AGAIN} Text and parquet are read, pickles not."
        )
    square, by_category = read_matrix(path), read_matrix(final)
    sectors = square.rows
    if len(sectors[0]) != 2:
        raise InputError(str(path), "its rows do not start with a region and a sector", SAVE_AGAIN)
    values = square.values[:, square.positions("column", sectors, path)]
    del square  # which is as large
    # Demand can have regions that produce nothing, such as a statistical discrepancy.
    regions: dict[str, str] = {}
    for region, _ in (*sectors, *by_category.columns):
        regions.setdefault(label(region), region)
    names = list(regions.values())
    demand = _by_region(by_category, names)[by_category.positions("row", sectors, path)]
    if silent := set(regions) - {label(region) for region, _ in by_category.columns}:
        raise InputError(str(final), f"it has no column for the region '{regions[min(silent)]}'", SAVE_AGAIN)
    region_of_sector = np.array([names.index(regions[label(region)]) for region, _ in sectors])
    coefficients = input_coefficients(values, demand) if transactions else values
    spent = dict(zip(map(key_of, by_category.columns), by_category.values.sum(axis=0), strict=True))
    return Economy(path, names, sectors, region_of_sector, coefficients, demand, spent)


def read_stressors(
    folder: Path, economy: Economy, extension: str | None = None, choose: Chooser | None = None
) -> list[Stressor]:
    """Read the stressors that `choose` picks from their names, or all. Only their figures must be whole."""
    found = [path for path in sorted(folder.iterdir()) if path.is_dir() and _by_sector_file(path)]
    if not found:
        raise InputError(
            str(folder), "none of its folders holds emissions by sector, F.txt or S.txt", SAVE_AGAIN
        )
    wanted = [path for path in found if extension is None or label(path.name) == label(extension)]
    if not wanted:
        remedy = f"Choose one of {', '.join(path.name for path in found)}."
        raise InputError(str(folder), f"it has no extension '{extension}'", remedy)
    matrices, unreadable = {}, Findings(str(folder))
    for path in wanted:
        with unreadable.collecting():
            matrices[path.name] = read_with_gaps(_by_sector_file(path) or path)
    rows = [StressorRow(own, row, name) for own in matrices for row, name in enumerate(matrices[own].rows)]
    # An extension that cannot be read stops the run only if it may hold what was asked for.
    try:
        chosen = choose(rows) if choose else None
    except InputError:
        unreadable.raise_faults()
        raise
    if chosen is None:
        unreadable.raise_faults()
        chosen = rows
    elif error := unreadable.as_one_error():
        log.warning("An extension is not used, since it cannot be read. %s", error)
    stressors: dict[StressorRow, Stressor] = {}
    for own in dict.fromkeys(row.extension for row in chosen):
        own_rows = [row for row in chosen if row.extension == own]
        stressors |= dict(zip(own_rows, _read_extension(matrices[own], own_rows, economy), strict=True))
    _tell_unused(folder, economy, [row for row in rows if row not in stressors], chosen, set(matrices))
    return [stressors[row] for row in chosen]


def _tell_unused(
    folder: Path, economy: Economy, unused: list[StressorRow], chosen: list[StressorRow], read: set[str]
) -> None:
    if unused:
        names = (f"'{shown(row.name)}' in {row.extension}" for row in unused)
        log.info("Stressors not used: %s.", carbon_first(names, _NAMES_SHOWN))
    used = {economy.path, _find(folder, "Y")} | {folder / name for name in read}
    present = list(folder.iterdir())
    for own in {folder / row.extension for row in chosen}:
        used |= {_by_sector_file(own), _final_demand_file(own), _find(own, "unit")}
        present += own.iterdir()
    others = [path for path in present if path not in used and path.suffix != ".json" and path.name[0] != "."]
    if others:
        log.info("Files not used: %s.", ", ".join(sorted(p.relative_to(folder).as_posix() for p in others)))


def _read_extension(by_sector: Matrix, chosen: list[StressorRow], economy: Economy) -> list[Stressor]:
    """pymrio may hold emissions per unit of output, S and S_Y, in place of the emissions F and F_Y."""
    folder, rows = by_sector.path.parent, [row.row for row in chosen]
    by_sector.require_figures(rows)
    of_sectors = by_sector.values[rows][:, by_sector.positions("column", economy.sectors, economy.path)]
    if label(by_sector.path.stem) == "s":
        of_sectors = of_sectors * economy.output.sum(axis=1)
    of_final_demand = _of_final_demand(by_sector, rows, economy)
    units = _units(folder, by_sector.rows)
    return [
        Stressor(folder.name, row.name, units.get(key_of(row.name), ""), Emissions(sectors, final_demand))
        for row, sectors, final_demand in zip(chosen, of_sectors, of_final_demand, strict=True)
    ]


def _of_final_demand(by_sector: Matrix, rows: list[int], economy: Economy) -> Array:
    """Households' own emissions and the like, by stressor and region."""
    path = _final_demand_file(by_sector.path.parent)
    if path is None:
        _require_none_listed(by_sector.path.parent)
        return np.zeros((len(rows), len(economy.regions)))
    direct = read_with_gaps(path)
    positions = direct.positions("row", by_sector.rows, by_sector.path)
    own_rows = [positions[row] for row in rows]
    direct.require_figures(own_rows)
    if label(path.stem) == "s_y":
        spent = economy.demand_by_category
        if unknown := [f"'{shown(name)}'" for name in direct.columns if key_of(name) not in spent]:
            raise InputError(str(path), f"Y has no column {listed(unknown)}", SAVE_AGAIN)
        direct = replace(direct, values=direct.values * [spent[key_of(name)] for name in direct.columns])
    return _by_region(direct, economy.regions)[own_rows]


def _by_sector_file(folder: Path) -> Path | None:
    return _find(folder, "F") or _find(folder, "S")


def _final_demand_file(folder: Path) -> Path | None:
    return _find(folder, *_FINAL_DEMAND_NAMES) or _find(folder, "S_Y")


def _require_none_listed(folder: Path) -> None:
    """Refuse an extension that lists households' own emissions but lacks their file."""
    listing = folder / "file_parameters.json"
    if listing.is_file():
        text = label(Document.from_path(listing).text)
        for name in (*_FINAL_DEMAND_NAMES, "S_Y"):
            if f'"{label(name)}"' in text:
                raise InputError(
                    str(listing), f"it lists {name}, but that file is not there", "Put the file back."
                )


def _find(folder: Path, *stems: str) -> Path | None:
    wanted = {f"{stem}{suffix}".lower() for stem in stems for suffix in SUFFIXES}
    found = [path for path in sorted(folder.iterdir()) if path.name.lower() in wanted and path.is_file()]
    if len(found) > 1:
        problem = f"{' and '.join(path.name for path in found)} could each be the table {stems[0]}"
        raise InputError(str(folder), problem, "Keep one of them.")
    return found[0] if found else None


def _by_region(matrix: Matrix, regions: list[str]) -> Array:
    """Sums the categories of final demand."""
    index = {label(region): position for position, region in enumerate(regions)}
    summed = np.zeros((len(matrix.rows), len(regions)))
    for column, (region, _) in enumerate(matrix.columns):
        if label(region) not in index:
            problem = f"its region '{region}' is not in the input-output table"
            raise InputError(str(matrix.path), problem, "Give every file the same regions.")
        summed[:, index[label(region)]] += matrix.values[:, column]
    return summed


def _units(folder: Path, stressors: list[Name]) -> dict[Name, str]:
    path = _find(folder, "unit")
    if path is None:
        return {}
    units: dict[Name, str] = {}
    for name, unit in _listed_units(path, len(stressors[0])):
        if unit and (first := units.setdefault(key_of(name), unit)) != unit:
            problem = f"the stressor '{', '.join(name)}' is listed in both '{first}' and '{unit}'"
            raise InputError(str(path), problem, "Keep the row with the unit that its figures are in.")
    return units


def _listed_units(path: Path, depth: int) -> Iterable[tuple[Name, str]]:
    if path.suffix.lower() == ".parquet":
        frame = pd.read_parquet(path)
        return zip(names_of(frame.index), map(as_text, frame.iloc[:, -1]), strict=True)
    grid, findings = filled_grids(path)[0], Findings(str(path))
    if tables := find_tables(grid, lambda table: table.has(["unit"]), findings):
        return _units_under_header(tables[0], depth)
    rows = ([as_text(cell) for cell in row if cell != ""] for row in grid.rows)
    return [(tuple(cells[:-1]), cells[-1]) for cells in rows if len(cells) > 1]


def _units_under_header(table: Table, depth: int) -> list[tuple[Name, str]]:
    """Read each stressor's unit. Its name fills the first `depth` other cells, and the rest are notes."""
    (unit_column,) = table.columns(["unit"])
    table.findings.raise_faults()
    others = (column for column in range(len(table.titles)) if column != unit_column)
    used = [column for column in others if any(table.text(row, column) for row in table.rows)][:depth]
    labels = table.labels(used, leading_blanks)
    return [(tuple(own.values()), table.text(row, unit_column)) for row, own in labels.items()]
