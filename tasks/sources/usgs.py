"""Cement production in the USGS Mineral Commodity Summaries: a column a year to 2025, a row a year since."""

import re
from dataclasses import replace

import pandas as pd

from schemas.nowcast.sources import CEMENT_PRODUCTION, OTHER_COUNTRIES
from schemas.table import WORLD
from tasks.files.document import Document
from tasks.files.download_errors import FetchError
from tasks.files.grid import Records
from tasks.files.places import figures
from tasks.sources.layouts import by_year, known_codes, table_with, year_columns
from tasks.sources.source import Client, Frames, Identity, Remote, Source, renamed

_WIDE_HEADERS = ("COMMODITY", "COUNTRY", "TYPE", "UNIT_MEAS")
_LONG_HEADERS = (
    "Section",
    "Commodity",
    "Country",
    "Statistics",
    "Statistics_detail",
    "Unit",
    "Year",
    "Value",
)
_PRODUCTION_COLUMN = r"prod_(?:est_)? ?(\d{4})"
_KT_PER_UNIT = {"metric tons": 1e-3, "thousand metric tons": 1.0, "million metric tons": 1e3}
_NAMES = {"Other countries": OTHER_COUNTRIES, "World total": WORLD}
_KNOWN_EDITION = 2026
_FILE_NAME = re.compile(r"MCS(\d{4})_(Commodities|World)_Data\.csv", re.IGNORECASE)


def recognise(document: Document) -> Identity | None:
    if table_with(document, *_WIDE_HEADERS) is None and table_with(document, *_LONG_HEADERS) is None:
        return None
    return Identity(str(read(document)[CEMENT_PRODUCTION]["year"].max() + 1))


def read(document: Document) -> Frames:
    wide = document.find_records(*_WIDE_HEADERS)
    production = _read_wide(wide) if wide else _read_long(document.records(*_LONG_HEADERS))
    if production.empty:
        raise document.error("it has no figures of world cement production")
    return {CEMENT_PRODUCTION: production}


def _read_wide(records: Records) -> pd.DataFrame:
    cement = _cement_production(records, records.labels("TYPE"))
    codes = _codes(cement)
    factors = dict(zip(codes, cement.meanings("UNIT_MEAS", _KT_PER_UNIT, "unit"), strict=True))
    production = by_year(cement, year_columns(records, _PRODUCTION_COLUMN), codes, "kt")
    return production.assign(kt=production["kt"] * production["code"].map(factors))


def _read_long(records: Records) -> pd.DataFrame:
    # The section on the United States alone repeats its production under other definitions.
    world = records.where([section.startswith("world") for section in records.labels("Section")])
    pairs = zip(world.labels("Statistics"), world.labels("Statistics_detail"), strict=True)
    cement = _cement_production(world, [" ".join(pair) for pair in pairs])
    factors = cement.meanings("Unit", _KT_PER_UNIT, "unit")
    return figures(cement, "kt", "Value", factors, code=_codes(cement), year=cement.integers("Year")).dropna()


def _cement_production(records: Records, kinds: list[str]) -> Records:
    """Clinker capacity shares the commodity and the columns."""
    return records.where(
        [
            commodity == "cement" and "production" in kind and not re.search("clinker|capacity", kind)
            for commodity, kind in zip(records.labels("Commodity"), kinds, strict=True)
        ]
    )


def _codes(records: Records) -> list[str | None]:
    names = [re.sub(r"\(.*\)", "", name).strip() for name in records.texts("Country")]
    return known_codes(names, _NAMES, place=records.grid.file_name)


def locate(client: Client) -> list[Remote]:
    """The newest edition that ScienceBase's search finds, and else the last one known."""
    known = Remote(client.address("usgs_2026"), "MCS2026_Commodities_Data.csv")
    with client.searching("the search of ScienceBase"):
        items = client.get_json(client.address("usgs_search"))["items"]
        files = [file for item in items for file in item.get("files") or ()]
        editions = {int(match[1]): file for file in files if (match := _FILE_NAME.fullmatch(file["name"]))}
        if max(editions, default=0) < _KNOWN_EDITION:
            raise FetchError(f"it did not find even the file of {_KNOWN_EDITION}")
        newest, is_known = editions[max(editions)], max(editions) == _KNOWN_EDITION
        return [Remote(newest["url"], newest["name"], fallback=known, fallback_is_equal=is_known)]
    return [replace(known, may_be_old=True)]


USGS = Source(
    name="usgs",
    title="Mineral Commodity Summaries, cement production",
    publisher="U.S. Geological Survey",
    citation="U.S. Geological Survey, Mineral Commodity Summaries data release",
    licence="Public domain",
    homepage="https://www.usgs.gov/centers/national-minerals-information-center",
    tables=(CEMENT_PRODUCTION,),
    recognise=recognise,
    read=read,
    tidy=renamed({"kt": "value"}, series="cement_production", unit="kt"),
    locate=locate,
    addresses={
        "usgs_search": "https://www.sciencebase.gov/catalog/items"
        "?q=Mineral+Commodity+Summaries+Commodity+Salient&format=json&max=20&fields=title,files",
        "usgs_2026": "https://www.sciencebase.gov/catalog/file/get/696a75d5d4be0228872d3bf8"
        "?name=MCS2026_Commodities_Data.csv",
    },
    overdue_days=450,
    usual_month=2,
)
