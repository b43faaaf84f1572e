"""CDIAC's frozen inventory of fossil carbon: one file of nations and one of the world."""

import re

import numpy as np
import pandas as pd

from schemas.national.accounts import TRANSPORT
from schemas.national.sources import CDIAC_NATIONS, CDIAC_WORLD
from schemas.table import CO2_PER_CARBON, WORLD
from tasks.files.document import Document
from tasks.files.grid import Records
from tasks.files.names import codes_of
from tasks.files.places import figures, first_of
from tasks.sources.layouts import (
    last_year,
    long_frame,
    require_last_country,
    require_world_in_mtco2,
    tidy_emissions,
    warn_of_negative_totals,
)
from tasks.sources.source import Client, Frames, Identity, Remote, Source

_HEADER_PHRASES = {
    "fossil": "total c",
    "coal": "solid fuel",
    "oil": "liquid fuel",
    "gas": "gas fuel",
    "cement": "from cement production",
    "flaring": "gas flaring",
}
_MTC_PER_UNIT = {"(thousand metric tons of c)": 1e-3, "(million metric tons of c)": 1.0}
_ALIASES = {
    "ANTARCTIC FISHERIES": "ATA",
    "FEDERAL REPUBLIC OF GERMANY": "XWG",
    "FRANCE (INCLUDING MONACO)": "FRA",
    "ITALY (INCLUDING SAN MARINO)": "ITA",
    "MACAU SPECIAL ADMINSTRATIVE REGION OF CHINA": "MAC",
    "SUDAN": "XSU",  # today's is REPUBLIC OF SUDAN
}
# The release of 2016 ends in 2013, and that of 2017 in 2014.
_YEARS_TO_RELEASE = 3
# The world's total and its five parts are each rounded to a whole MtC.
_ROUNDING_MTCO2 = 3 * CO2_PER_CARBON
_CLOSED_FOLDER = "http://cdiac.ornl.gov/ftp/ndp030/CSV-FILES"
_LAST_FILES = ("nation.1751_2014.csv", "global.1751_2014.csv")


def _records(document: Document) -> Records:
    """The rows of data. Notes stand below the header, each alone in its row."""
    records = document.records("year")
    rows = records.grid.rows
    is_note = [
        sum(cell != "" for cell in rows[row]) <= 3
        and not any(re.fullmatch(r"\d{4}(\.0)?", str(c)) for c in rows[row])
        for row in records.rows
    ]
    return records.where(~np.array(is_note, dtype=bool)).filled()


def recognise(document: Document) -> Identity | None:
    if not document.mentions("year", "emissions from solid fuel consumption", "emissions from gas flaring"):
        return None
    records = _records(document)
    return Identity(
        str(last_year(records) + _YEARS_TO_RELEASE), "nations" if records.has("nation") else "world"
    )


def _header(records: Records, phrase: str) -> str:
    found = [name for name in records.header if phrase in name]
    if len(found) != 1:
        raise records.grid.error(f"{len(found)} headers mention '{phrase}', not one", row=records.header_row)
    return found[0]


def read(document: Document) -> Frames:
    records = _records(document)
    total = _header(records, _HEADER_PHRASES["fossil"])
    mtco2_per_unit = next(
        (mtc * CO2_PER_CARBON for unit, mtc in _MTC_PER_UNIT.items() if unit in total), None
    )
    if mtco2_per_unit is None:
        raise records.grid.error(f"the unit in '{total}' is not known", row=records.header_row)
    headers = {source: _header(records, phrase) for source, phrase in _HEADER_PHRASES.items()}
    codes: list[str | None] = [WORLD] * len(records.rows)
    if records.has("nation"):
        codes = codes_of(records.texts("nation"), _ALIASES, place=document.name)
        require_last_country(codes, document)
    rows, edition = long_frame(records, codes, headers), last_year(records) + _YEARS_TO_RELEASE
    rows["mtco2"] *= mtco2_per_unit
    totals = rows[rows["source"] == "fossil"].dropna()
    if not records.has("nation"):
        require_world_in_mtco2(totals, records.grid)
        _require_parts_add_up(records, rows)
        return {CDIAC_WORLD: rows.dropna().assign(edition=edition)}
    sold = figures(records, "mtco2", _header(records, "bunker fuels"), mtco2_per_unit)
    years = sold.groupby(records.integers("year"))
    bunkers = years[["mtco2"]].sum().assign(place=first_of(years["place"])).rename_axis("year").reset_index()
    bunkers = bunkers[bunkers["mtco2"] != 0].assign(code=TRANSPORT, source="fossil")
    warn_of_negative_totals(totals, records.grid)
    return {CDIAC_NATIONS: pd.concat([rows.dropna(), bunkers]).assign(edition=edition)}


def _require_parts_add_up(records: Records, rows: pd.DataFrame) -> None:
    """Only the total's header states a unit. An empty part is unknown, so its row is not judged."""
    total, *parts = rows["mtco2"].to_numpy().reshape(len(_HEADER_PHRASES), -1)
    misses = np.abs(sum(parts) - total) > _ROUNDING_MTCO2
    remedy = "Look for a number with a thousands separator, or download the file again."
    records.refuse_any(misses, "the fuels, cement and flaring do not add up to the total", remedy)


def locate(client: Client) -> list[Remote]:
    """CDIAC closed in 2017, so nothing is fetched unless the user gives the address of a copy."""
    folder = client.address("cdiac_folder").rstrip("/")
    return [] if folder == _CLOSED_FOLDER else [Remote(f"{folder}/{name}", name) for name in _LAST_FILES]


SOURCE = Source(
    name="cdiac",
    title="CDIAC's fossil-fuel CO2 emissions",
    publisher="Carbon Dioxide Information Analysis Center, Oak Ridge National Laboratory",
    citation="Boden, T. A., Marland, G. and Andres, R. J.: Global, Regional, and National Fossil-Fuel CO2 "
    "Emissions, doi:10.3334/CDIAC/00001_V2016 and _V2017",
    licence="Free use with citation",
    homepage="https://doi.org/10.3334/CDIAC/00001_V2017",
    tables=(CDIAC_NATIONS, CDIAC_WORLD),
    recognise=recognise,
    read=read,
    tidy=tidy_emissions("source"),
    locate=locate,
    addresses={"cdiac_folder": _CLOSED_FOLDER},
    is_closed=True,
)
