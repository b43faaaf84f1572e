"""Forest, cropland and pasture areas from FAOSTAT and from FAO's Forest Resources Assessment."""

import re
from functools import lru_cache

import numpy as np
import pandas as pd

from schemas.land import FAO_LAND_AREAS, FOREST_AREAS
from tasks.files.delimited import split_delimited
from tasks.files.document import Document
from tasks.files.grid import HEADER_SEARCH_ROWS, Records
from tasks.files.places import figures
from tasks.sources.layouts import dated_by_last_year, still_found
from tasks.sources.source import Frames, Identity, Source, renamed

# FAOSTAT

_HEADERS = ("Area Code", "Area", "Item Code", "Element Code", "Year", "Unit", "Value")
_FOREST_ITEM = 6646
_COVER_OF_ITEM = {_FOREST_ITEM: "forest", 6620: "cropland", 6655: "pasture"}
_AREA_ELEMENT = 5110
_FAOSTAT_MHA_PER_UNIT = {"1000 ha": 1e-3, "ha": 1e-6}
_FIRST_AGGREGATE = 5000
_CHINA_WITH_ITS_REGIONS = 351
# The file has no date. Its last year of farmland is published two years later; forest runs further ahead.
_PUBLICATION_LAG_YEARS = 2


def recognise_faostat(document: Document) -> Identity | None:
    if not document.mentions(*_HEADERS) or not any(map(document.mentions, ("land area", "cropland"))):
        return None
    records = _area_records(document)
    if not records.rows:
        return None  # another of FAOSTAT's domains
    years, is_farmland = records.integers("Year"), records.integers("Item Code") != _FOREST_ITEM
    return Identity(str(years[is_farmland].max(initial=years.min()) + _PUBLICATION_LAG_YEARS))


@lru_cache(maxsize=1)
def _area_records(document: Document) -> Records:
    records = _candidate_records(document)
    items, elements = records.integers("Item Code"), records.integers("Element Code")
    records = records.where(np.isin(items, list(_COVER_OF_ITEM)) & (elements == _AREA_ELEMENT))
    areas = records.integers("Area Code")
    return records.where((areas < _FIRST_AGGREGATE) & (areas != _CHINA_WITH_ITS_REGIONS))


def _candidate_records(document: Document) -> Records:
    """Splitting every line is slow, and most are of other items. Blanking them keeps the row numbers."""
    if document.kind != "text":
        return document.records(*_HEADERS)
    first, second, third = map(str, _COVER_OF_ITEM)
    lines = document.text.split("\n")
    lines[HEADER_SEARCH_ROWS:] = [
        line if first in line or second in line or third in line else ""
        for line in lines[HEADER_SEARCH_ROWS:]
    ]
    return still_found(split_delimited("\n".join(lines), document.name).find_header(*_HEADERS), document)


def read_faostat(document: Document) -> Frames:
    records = _area_records(document)
    areas = figures(records, "area_mha", "Value", records.meanings("Unit", _FAOSTAT_MHA_PER_UNIT, "unit"))
    areas["cover"] = pd.Series(records.integers("Item Code")).map(_COVER_OF_ITEM)
    numbers, names = records.integers("Area Code"), records.texts("Area")
    return {
        FAO_LAND_AREAS: areas.assign(fao_number=numbers, name=names, year=records.integers("Year")).dropna()
    }


FAOSTAT_SOURCE = Source(
    name="faostat",
    title="FAOSTAT land use",
    publisher="Food and Agriculture Organization of the United Nations",
    citation="FAO, FAOSTAT: Land Use",
    licence="CC BY 4.0, with FAO's Statistical Database Terms of Use",
    homepage="https://www.fao.org/faostat/",
    tables=(FAO_LAND_AREAS,),
    recognise=recognise_faostat,
    read=read_faostat,
    tidy=renamed({"cover": "series", "area_mha": "value"}, unit="Mha"),
    addresses={
        "faostat": "https://bulks-faostat.fao.org/production/Inputs_LandUse_E_All_Data_(Normalized).zip"
    },
    redistributable=False,  # its older files came under CC BY-NC-SA
    overdue_days=550,
    usual_month=7,
)


# The Forest Resources Assessment

# The file states no unit: this variable is defined in thousands of hectares.
_FOREST = "1a_forestArea"
_FRA_MHA_PER_UNIT = 1e-3


def read_fra(document: Document) -> Frames:
    records = document.records("iso3", "year", _FOREST)
    codes = [code.upper() for code in records.labels("iso3")]
    is_wrong = [not re.fullmatch("[A-Z]{3}", code) for code in codes]
    records.refuse_any(is_wrong, "'{}' is not a three-letter country code", name="iso3")
    areas = figures(
        records, "area_mha", _FOREST, _FRA_MHA_PER_UNIT, code=codes, year=records.integers("year")
    )
    return {FOREST_AREAS: areas.dropna()}


FRA_SOURCE = Source(
    name="fra",
    title="Global Forest Resources Assessment",
    publisher="Food and Agriculture Organization of the United Nations",
    citation="FAO, Global Forest Resources Assessment 2020; doi:10.4060/ca9825en",
    licence="CC BY-NC-SA 3.0 IGO",
    homepage="https://fra-data.fao.org/assessments/fra/2020/WO/data-download",
    tables=(FOREST_AREAS,),
    # An assessment is named after its last reporting year. The zip's files with the years across are skipped.
    recognise=dated_by_last_year("iso3", _FOREST, years_later=0),
    read=read_fra,
    tidy=renamed({"area_mha": "value"}, series="forest", unit="Mha"),
    addresses={
        "fra": "https://fra-data.fao.org/api/file/bulk-download?assessmentName=fra&cycleName=2020&countryIso=WO"
    },
    redistributable=False,
)
