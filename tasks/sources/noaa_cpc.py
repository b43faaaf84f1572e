"""The Oceanic Niño Index: overlapping three-month seasons, in columns separated by spaces."""

import pandas as pd

from schemas.nowcast.sources import OCEANIC_NINO_INDEX
from schemas.table import Table
from tasks.files.delimited import split_spaced
from tasks.files.document import Document
from tasks.files.grid import Records
from tasks.files.places import places
from tasks.sources.layouts import last_month_of
from tasks.sources.source import Identity, Source, Timing, renamed

_HEADERS = ("SEAS", "YR", "TOTAL", "ANOM")
# In the order of their middle months. A season has the year of its middle month.
_SEASONS = ("djf", "jfm", "fma", "mam", "amj", "mjj", "jja", "jas", "aso", "son", "ond", "ndj")


def recognise(document: Document) -> Identity | None:
    records = _records(document) if document.mentions(*_HEADERS) else None
    return None if records is None else Identity(last_month_of(_index(records), document))


def read(document: Document) -> dict[Table, pd.DataFrame]:
    return {OCEANIC_NINO_INDEX: _index(_records(document) or document.records(*_HEADERS))}


def _records(document: Document) -> Records | None:
    spaced = split_spaced(document.text, document.name)
    return spaced.find_header(*_HEADERS) or document.find_records(*_HEADERS)


def _index(records: Records) -> pd.DataFrame:
    seasons = records.labels("SEAS")
    for row, season in zip(records.rows, seasons, strict=True):
        if season not in _SEASONS:
            raise records.grid.error(f"'{season}' is not a season such as DJF", "Correct or remove it.", row)
    months = [_SEASONS.index(season) + 1 for season in seasons]
    index = {"year": records.integers("YR"), "month": months, "anomaly_k": records.numbers("ANOM")}
    return pd.DataFrame(index).assign(place=places(records, "ANOM")).dropna()


NOAA_CPC = Source(
    name="noaa_cpc",
    title="Oceanic Niño Index",
    publisher="NOAA Climate Prediction Center",
    citation="NOAA Climate Prediction Center, Oceanic Niño Index (ONI)",
    licence="US government work",
    homepage="https://www.cpc.ncep.noaa.gov/data/indices/",
    timing=Timing.LIVING,
    tables=(OCEANIC_NINO_INDEX,),
    recognise=recognise,
    read=read,
    tidy=renamed({"anomaly_k": "value"}, series="oni", unit="K"),
    addresses={"noaa_oni": "https://www.cpc.ncep.noaa.gov/data/indices/oni.ascii.txt"},
    overdue_days=120,
)
