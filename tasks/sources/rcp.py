"""The harmonised emissions of the Representative Concentration Pathways, as .DAT, workbook or CSV."""

import re

import pandas as pd

from schemas.earth.experiment import RCP_EMISSIONS
from tasks.files.delimited import split_spaced
from tasks.files.document import Document
from tasks.files.grid import Records
from tasks.files.places import figures
from tasks.files.text import label
from tasks.sources.layouts import still_found
from tasks.sources.source import Client, Frames, Identity, Remote, Source, renamed

_SCENARIOS = {"3pd": "rcp26", "45": "rcp45", "6": "rcp60", "85": "rcp85"}
_TITLE = re.compile(rf"rcp({'|'.join(_SCENARIOS)})_+emissions")
_DATE = re.compile(r"date:\W*\d{1,2}/\d{1,2}/(\d{4})")
_YEAR_HEADERS = ("v years/gas >", "years")
# Each column that is kept, with our name for it and the unit that it must have.
_COLUMNS = {
    "FossilCO2": ("co2_fossil", "GtC/yr"),
    "OtherCO2": ("co2_land_use", "GtC/yr"),
    "CH4": ("ch4", "MtCH4/yr"),
    "N2O": ("n2o", "MtN2O-N/yr"),
    "SOx": ("so2", "MtS/yr"),
    "CO": ("co", "MtCO/yr"),
    "NMVOC": ("voc", "Mt/yr"),
    "NOx": ("nox", "MtN/yr"),
    "BC": ("bc", "Mt/yr"),
    "OC": ("oc", "Mt/yr"),
    "NH3": ("nh3", "MtN/yr"),
}
_LAST_YEAR_NEEDED = 2100
_FOLDER = "https://www.pik-potsdam.de/~mmalte/rcps/data"


def recognise(document: Document) -> Identity | None:
    notes = _notes(document)
    title, date = _TITLE.search(notes), _DATE.search(notes)
    if not (title and date and "thisfile_dattype" in notes):
        return None
    return Identity(date[1], _SCENARIOS[title[1]])


def read(document: Document) -> Frames:
    identity, records = still_found(recognise(document), document), _records(document)
    years = records.integers(next((name for name in _YEAR_HEADERS if records.has(name)), _YEAR_HEADERS[0]))
    if years.max(initial=0) < _LAST_YEAR_NEEDED:
        raise document.error(f"it ends before {_LAST_YEAR_NEEDED}", "Download it again.")
    frames = []
    for name, (species, unit) in _COLUMNS.items():
        _require_unit(records, name, unit)
        frames.append(figures(records, "value", name, species=species, year=years, unit=unit))
        records.refuse_any(frames[-1]["value"].isna(), f"{name} has no value")
    return {RCP_EMISSIONS: pd.concat(frames).assign(scenario=identity.part)}


def locate(client: Client) -> list[Remote]:
    """Only RCP6.0 is used."""
    workbook = Remote(client.address("rcp60_workbook"), "RCP6_EMISSIONS.xls")
    return [
        Remote(client.address("rcp60_text"), "RCP6_EMISSIONS.DAT", fallback=workbook, fallback_is_equal=True)
    ]


def _notes(document: Document) -> str:
    """The text above the table. In the publisher's workbook its sheet need not be the first."""
    for name in document.sheet_names[1:]:
        if _TITLE.search(label(name)):
            return " ".join(label(cell) for row in document.sheet(name).rows[:60] for cell in row)
    return document.head


def _records(document: Document) -> Records:
    if found := document.find_records("FossilCO2", "OtherCO2"):
        return found
    # The .DAT form is aligned with spaces, and one of its headers holds spaces too.
    text = re.sub(re.escape(_YEAR_HEADERS[0]), _YEAR_HEADERS[1], document.text, flags=re.IGNORECASE)
    found = split_spaced(text, document.name).find_header(_YEAR_HEADERS[1], "FossilCO2", "OtherCO2")
    return found or document.records("FossilCO2", "OtherCO2")


def _require_unit(records: Records, name: str, unit: str) -> None:
    grid, column = records.grid, records.column(name)
    row = next((row for row in reversed(range(records.header_row)) if "units:" in grid.labels(row)), None)
    if row is None:
        raise grid.error("there is no row of units above the header")
    if label(grid.rows[row][column]) != label(unit):
        raise grid.error(f"{name} is in '{grid.rows[row][column]}', not {unit}", row=row, column=column)


RCP = Source(
    name="rcp",
    title="RCP emissions",
    publisher="Potsdam Institute for Climate Impact Research",
    citation="Meinshausen et al. (2011), The RCP greenhouse gas concentrations and their extensions from "
    "1765 to 2300, Climatic Change, doi:10.1007/s10584-011-0156-z",
    licence="None stated; cite the paper",
    homepage="https://www.pik-potsdam.de/~mmalte/rcps/",
    tables=(RCP_EMISSIONS,),
    recognise=recognise,
    read=read,
    tidy=renamed({"species": "series"}),
    locate=locate,
    addresses={
        "rcp60_text": f"{_FOLDER}/RCP6_EMISSIONS.DAT",
        "rcp60_workbook": f"{_FOLDER}/RCP6_EMISSIONS.xls",
    },
)
