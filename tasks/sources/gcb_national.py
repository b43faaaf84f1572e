"""The Global Carbon Budget's national workbooks, fossil and land use: countries across, years down."""

import re
from collections import Counter
from functools import partial
from typing import Any

import pandas as pd

from schemas.national.accounts import DISPUTED, UNLISTED
from schemas.national.sources import LAND_USE_WORKBOOK, NATIONAL_WORKBOOK
from schemas.table import CO2_PER_CARBON
from tasks.files.document import Document
from tasks.files.grid import Grid, Records
from tasks.files.odd_cells import read_apart
from tasks.files.oddities import pass_over
from tasks.files.places import stacked
from tasks.files.text import MISSING_MARKS, as_text, label
from tasks.sources.icos import IcosWorkbook, Pin
from tasks.sources.layouts import known_codes, require_world_in_mtco2, tidy_emissions, warn_of_negative_totals
from tasks.sources.source import Frames, Identity

_OWN_REGIONS = (
    "OECD, Non-OECD, Africa, Asia, Central America, Europe, Middle East, "
    "North America, Oceania, South America"
)
_ALIASES = {
    "KP Annex B": "ANNEX_B",
    "Non KP Annex B": "NON_ANNEX_B",
    "EU27": "EU27",
    "EU28": "EU28",
    "OTHER": UNLISTED,
    "DISPUTED": DISPUTED,
    # These have other members than our groups of the same names.
    **{name: "GCB_" + re.sub(r"\W", "_", name.upper()) for name in _OWN_REGIONS.split(", ")},
}
_MEGATONNES = {"mt": 1, "tg": 1, "million tonnes of": 1, "gt": 1e3, "pg": 1e3, "billion tonnes of": 1e3}
_CO2_PER_MASS = {"c": CO2_PER_CARBON, "carbon": CO2_PER_CARBON, "co2": 1, "carbon dioxide": 1}
_UNIT_STATEMENT = re.compile(r"(?:all values (?:are )?in|units?:) ?([^.,]+).*|(\w+ ?\w*/(?:yr|year))")
_UNIT = re.compile(rf"({'|'.join(_MEGATONNES)}) ?({'|'.join(_CO2_PER_MASS)})(?: per year|/yr|/year)?")
_YEAR = re.compile(r"(1[7-9]|2[01])\d\d")
_NOTE_ROWS = 40


def notes_of(grid: Grid) -> list[str]:
    """The first text in each of the sheet's first rows."""
    firsts = (next((cell for cell in row if cell != ""), None) for row in grid.rows[:_NOTE_ROWS])
    return [label(cell) for cell in firsts if isinstance(cell, str)]


def edition_of(document: Document, data_sheet: str) -> int:
    """As the summary states it, or else the year after the last one with data."""
    for name in sorted(document.sheet_names, key=lambda name: label(name) != "summary"):
        for note in notes_of(document.sheet(name)):
            if stated := re.match(r"the global carbon budget (20\d\d)", note):
                return int(stated[1])
    return max(_years_by_row(document.sheet(data_sheet))[1].values()) + 1


def read_country_sheet(grid: Grid) -> pd.DataFrame:
    """Code, year and mtco2 of every cell that holds a figure."""
    year_column, years = _years_by_row(grid)
    rows = list(years)
    header_row = _header_row(grid, rows[0], year_column)
    _require_year_beside_figures(grid, header_row, year_column, years)
    names = _names_by_column(grid, header_row, year_column, rows)
    codes = known_codes(names.values(), _ALIASES, place=grid.place)
    columns: dict[str, int] = {}
    for column, code in zip(names, codes, strict=True):
        if code and columns.setdefault(code, column) != column:
            problem = f"the columns '{names[columns[code]]}' and '{names[column]}' are both {code}"
            raise grid.error(problem, "Keep one of them.", header_row)
    keys = pd.DataFrame({"year": list(years.values())})
    frame = stacked(Records(grid, header_row, rows), keys, columns, "code", "mtco2").dropna()
    return frame.assign(mtco2=frame["mtco2"] * mtco2_per_unit(grid, rows[0]))


def _years_by_row(grid: Grid) -> tuple[int, dict[int, int]]:
    """The column of years, and the year of each row of data."""
    starts = {}
    for row, line in enumerate(grid.rows):
        column = next((index for index, cell in enumerate(line) if cell != ""), None)
        if column is not None and _YEAR.fullmatch(as_text(line[column])):
            starts[row] = column
    if not starts:
        raise grid.error("no row starts with a year")
    year_column = Counter(starts.values()).most_common(1)[0][0]
    years = {row: int(as_text(grid.rows[row][c])) for row, c in starts.items() if c == year_column}
    return year_column, years


def _require_year_beside_figures(
    grid: Grid, header_row: int, year_column: int, years: dict[int, int]
) -> None:
    for row in range(header_row + 1, len(grid.rows)):
        line = grid.rows[row]
        if row not in years and label(line[year_column]) != "qf" and any(map(_is_number, line)):
            problem = f"it has figures, but '{as_text(line[year_column])}' in place of a year"
            raise grid.error(problem, "Correct the cell or remove the row.", row, year_column)


def _is_number(cell: Any) -> bool:
    return re.fullmatch(r"[+-]?[\d.,]*\d(e[+-]?\d+)?", label(cell)) is not None


def _header_row(grid: Grid, first_data_row: int, year_column: int) -> int:
    """The lowest row of names above the data. Under it can stand quality flags; above it, older spellings."""
    for row in reversed(range(first_data_row)):
        filled = [cell for cell in grid.labels(row)[year_column + 1 :] if cell not in MISSING_MARKS]
        if len(filled) > 1 and sum(map(_is_number, filled)) < len(filled) / 2:
            return row
    raise grid.error("no row of country names stands above the years")


def _names_by_column(grid: Grid, header_row: int, year_column: int, rows: list[int]) -> dict[int, str]:
    header = grid.rows[header_row]
    names = {c: as_text(header[c]) for c in range(year_column + 1, len(header)) if header[c] != ""}
    # Beyond the last name, the 2016 workbook repeats the world in GtC.
    for column in range(year_column + 1, max(names)):
        if column not in names and any(grid.rows[row][column] != "" for row in rows):
            raise grid.error(
                "the column has figures but no name", "Name it or remove it.", header_row, column
            )
    return names


def mtco2_per_unit(grid: Grid, first_data_row: int) -> float:
    factors = {}
    for row in range(first_data_row):
        for statement in filter(None, map(_UNIT_STATEMENT.fullmatch, grid.labels(row))):
            stated = (statement[1] or statement[2]).strip()
            unit = _UNIT.fullmatch(stated)
            if unit is None:
                raise grid.error(f"the unit '{stated}' is not known", row=row)
            factors[_MEGATONNES[unit[1]] * _CO2_PER_MASS[unit[2]]] = stated
    if len(factors) != 1:
        units = " and ".join(f"'{stated}'" for stated in factors.values())
        raise grid.error(f"it states two units, {units}" if factors else "it does not state its unit")
    return next(iter(factors))


# Fossil emissions

_FOSSIL_AT_ICOS = IcosWorkbook(
    "gcb_national_fossil",
    r"^national[_ ](fossil|carbon[_ ]emissions)",
    (
        Pin(2018, "zLixg_KdbUFw2cRvRJ2GMGZh"),
        Pin(2019, "7yV2z2CffZT8d65qndeQZztL"),
        Pin(2020, "xUUehljs1oTazlGlmigAhvfe"),
        Pin(2021, "lApekzcmd4DRC34oGXQqOxbJ"),
        Pin(2022, "zL1wtJrG7Q5xdvF39Ylg3lUw"),
        Pin(2023, "_9U_AMxuaV1EtI58ZJlOguF9"),
        Pin(2024, "XDMRHSIoybcj5UAnRE9Y62pn"),
        Pin(2025, "loCXyssaalv6DPdO6Qdj90qQ"),
        Pin(
            2026, url="https://globalcarbonbudget.org/download/3703/", md5="7af262ba1add7fdb0d53cad6ba319bc1"
        ),
    ),
)
_USUAL_NAME = re.compile(r"((territorial|consumption) emissions|emissions transfers)( gcb)?")


def sheet_for(document: Document, accounting: str) -> str | None:
    # 2016 also has CDIAC's own territorial figures, on which the budget does not rest.
    names = [
        name for name in document.sheet_names if accounting in label(name) and "cdiac" not in label(name)
    ]
    usual = [name for name in names if _USUAL_NAME.fullmatch(label(name))]
    if len(names) > 1 and len(usual) != 1:
        raise document.error(
            f"the sheets {' and '.join(names)} both hold {accounting} emissions", "Keep one."
        )
    for name in names:
        if usual and name not in usual:
            pass_over(document.sheet(name).error(f"it is left out in favour of the sheet '{usual[0]}'"))
    return next(iter(usual or names), None)


def recognise_fossil(document: Document) -> Identity | None:
    # The global workbook of 2014 has the national sheets too, but belongs to its own source.
    if any("ocean" in label(name) for name in document.sheet_names):
        return None
    sheet = sheet_for(document, "territorial")
    return None if sheet is None else Identity(str(edition_of(document, sheet)))


def national_sheets(document: Document) -> Frames:
    """The national fossil sheets of any workbook, or nothing if it has none."""
    territorial = sheet_for(document, "territorial")
    if territorial is None:
        return {}
    edition = edition_of(document, territorial)

    def read(accounting: str) -> Frames:
        if (sheet := sheet_for(document, accounting)) is None:
            return {}
        frame = read_country_sheet(document.sheet(sheet))
        return {NATIONAL_WORKBOOK: frame.assign(accounting=accounting, edition=edition)}

    totals = read("territorial")[NATIONAL_WORKBOOK]
    require_world_in_mtco2(totals, document.sheet(territorial))
    warn_of_negative_totals(totals, document.sheet(territorial))
    others = [
        read_apart(document.name, partial(read, accounting)) for accounting in ("consumption", "transfer")
    ]
    return {NATIONAL_WORKBOOK: pd.concat([totals, *(frame for part in others for frame in part.values())])}


FOSSIL_SOURCE = _FOSSIL_AT_ICOS.as_source(
    title="Global Carbon Budget, national fossil emissions",
    citation="Global Carbon Project: Global Carbon Budget, national fossil carbon emissions. Consumption "
    "emissions are updated from Peters et al. (2011), PNAS 108, 8903-8908",
    tables=(NATIONAL_WORKBOOK,),
    recognise=recognise_fossil,
    read=national_sheets,
    tidy=tidy_emissions("accounting"),
)


# Land-use emissions

_LAND_USE_AT_ICOS = IcosWorkbook(
    "gcb_national_luc",
    r"national.*land.?use",
    (
        Pin(2022, "IuLZ5Dkg7UoiSt_ZLskXbwGw"),
        Pin(2023, "PjBw_YJoPb_jPh7OpeAYgjo3"),
        Pin(2024, "nG85fH5iPt4QKpd3Lt4-wvN0"),
        Pin(2025, "milTbWkl0G-MSpdYG3IBIfzy"),
        Pin(
            2026, url="https://globalcarbonbudget.org/download/3707/", md5="b01191c735b189f2623584345bb19483"
        ),
    ),
)
_KNOWN_MODEL = re.compile(r"blue|oscar|luce|h&[nc] ?\d*")
_NOT_A_MODEL = re.compile(r"summary|mean|average|peat")


def model_sheets(document: Document) -> list[str]:
    """The sheets of known models, and those of new ones, which have the same title."""

    def is_new_model(name: str) -> bool:
        notes = [] if _NOT_A_MODEL.search(label(name)) else notes_of(document.sheet(name))
        return any(note.startswith("emissions from land-use change") for note in notes)

    return [
        name for name in document.sheet_names if _KNOWN_MODEL.fullmatch(label(name)) or is_new_model(name)
    ]


def recognise_land_use(document: Document) -> Identity | None:
    for name in (name for name in document.sheet_names if _KNOWN_MODEL.fullmatch(label(name))):
        if "land-use change" in " ".join(notes_of(document.sheet(name))):
            return Identity(str(edition_of(document, name)))
    return None


def read_land_use(document: Document) -> Frames:
    sheets = model_sheets(document)
    edition = edition_of(document, sheets[0])

    def read(name: str) -> Frames:
        frame = read_country_sheet(document.sheet(name))
        return {LAND_USE_WORKBOOK: frame.assign(model=label(name).upper(), edition=edition)}

    parts = [read_apart(document.place_of(name), partial(read, name)) for name in sheets]
    # With no sheet left, reading the first again raises its error.
    frames = [frame for part in parts for frame in part.values()] or list(read(sheets[0]).values())
    return {LAND_USE_WORKBOOK: pd.concat(frames)}


LAND_USE_SOURCE = _LAND_USE_AT_ICOS.as_source(
    title="Global Carbon Budget, national land-use emissions",
    citation="Global Carbon Project: Global Carbon Budget, national land-use change emissions. Models: "
    "BLUE (Hansis et al. 2015), H&N (Houghton and Nassikas 2017), H&C (Houghton and Castanho 2023), "
    "OSCAR (Gasser et al. 2020), LUCE (Qin et al. 2024)",
    tables=(LAND_USE_WORKBOOK,),
    recognise=recognise_land_use,
    read=read_land_use,
    tidy=tidy_emissions("model"),
)
