"""The spline through Law Dome's ice-core and firn CO2, the first of the file's seven tables."""

import re

import pandas as pd

from schemas.budget.global_budget import ANNUAL, LAW_DOME_CO2
from tasks.files.document import Document
from tasks.files.grid import Grid, Records
from tasks.files.places import cells
from tasks.sources.layouts import CUT_OFF_REMEDY, require_width, tidy_concentrations
from tasks.sources.source import Frames, Identity, Source

_UPDATED = re.compile(r"last update: (\d{1,2})/(\d{4})")
_NEXT_TABLE = re.compile(r"\d\.")


def recognise(document: Document) -> Identity | None:
    if document.kind != "text" or not document.mentions("law dome ice core", "co2spl"):
        return None
    updated = _UPDATED.search(document.head)
    return Identity(f"{updated[2]}-{int(updated[1]):02d}" if updated else "2006")


def read(document: Document) -> Frames:
    lines = [line.lower().split() for line in document.text.split("\n")]
    header_row = next(row for row, words in enumerate(lines) if "co2spl" in words)
    header, below = lines[header_row], range(header_row + 1, len(lines))
    end = next((row for row in below if lines[row] and _NEXT_TABLE.fullmatch(lines[row][0])), None)
    if end is None:
        raise document.error("it ends inside its first table", CUT_OFF_REMEDY)
    rows = [row for row in range(header_row + 1, end) if lines[row]]
    grid = Grid(document.name, None, lines)
    require_width(grid, rows, len(header))
    column = Records(grid, header_row).column("co2spl")
    # Each gas has its own column of years, just before its values.
    frame = pd.DataFrame({"year": grid.numbers(rows, column - 1), "ppm": grid.numbers(rows, column)})
    return {LAW_DOME_CO2: frame.assign(series="law_dome", month=ANNUAL, place=cells(grid, rows, column))}


SOURCE = Source(
    name="law_dome",
    title="Law Dome ice core CO2",
    publisher="NOAA NCEI Paleoclimatology",
    citation="MacFarling Meure, C. et al. (2006), Law Dome CO2, CH4 and N2O ice core records extended to "
    "2000 years BP, Geophysical Research Letters 33, L14810"
    ", doi:10.1029/2006GL026152",
    licence="Free to use; cite the original reference",
    homepage="https://www.ncei.noaa.gov/pub/data/paleo/icecore/antarctica/law/",
    tables=(LAW_DOME_CO2,),
    recognise=recognise,
    read=read,
    tidy=tidy_concentrations,
    addresses={"law_dome": "https://www.ncei.noaa.gov/pub/data/paleo/icecore/antarctica/law/law2006.txt"},
)
