"""The Oceanic Niño Index: overlapping three-month seasons, in columns separated by spaces."""

from schemas.nowcast.sources import OCEANIC_NINO_INDEX
from tasks.files.document import Document
from tasks.files.places import figures
from tasks.sources.layouts import last_month_of, spaced_table, still_found
from tasks.sources.source import Frames, Identity, Source, renamed

_HEADERS = ("SEAS", "YR", "TOTAL", "ANOM")
# In the order of their middle months. A season has the year of its middle month.
_SEASONS = ("djf", "jfm", "fma", "mam", "amj", "mjj", "jja", "jas", "aso", "son", "ond", "ndj")


def recognise(document: Document) -> Identity | None:
    if not (document.mentions(*_HEADERS) and spaced_table(document, *_HEADERS)):
        return None
    return Identity(last_month_of(read(document)[OCEANIC_NINO_INDEX], document))


def read(document: Document) -> Frames:
    records = still_found(spaced_table(document, *_HEADERS), document)
    months = records.meanings("SEAS", {season: at for at, season in enumerate(_SEASONS, 1)}, "season")
    index = figures(records, "anomaly_k", "ANOM", year=records.integers("YR"), month=months)
    return {OCEANIC_NINO_INDEX: index.dropna()}


NOAA_CPC = Source(
    name="noaa_cpc",
    title="Oceanic Niño Index",
    publisher="NOAA Climate Prediction Center",
    citation="NOAA Climate Prediction Center, Oceanic Niño Index (ONI)",
    licence="US government work",
    homepage="https://www.cpc.ncep.noaa.gov/data/indices/",
    tables=(OCEANIC_NINO_INDEX,),
    recognise=recognise,
    read=read,
    tidy=renamed({"anomaly_k": "value"}, series="oni", unit="K"),
    addresses={"noaa_oni": "https://www.cpc.ncep.noaa.gov/data/indices/oni.ascii.txt"},
    overdue_days=120,
)
