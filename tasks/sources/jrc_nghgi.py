"""Reads the land part of countries' greenhouse gas inventories, as the Joint Research Centre compiles it."""

import re
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from schemas.budget.analysis import INVENTORY_TOTAL, LAND_INVENTORIES
from schemas.table import WORLD
from tasks.files.document import Document
from tasks.files.grid import Records
from tasks.files.places import figures
from tasks.sources import zenodo
from tasks.sources.layouts import with_codes
from tasks.sources.source import Client, Frames, Identity, Remote, Source, renamed

# The file states no unit. The publisher gives MtCO2 a year, with emissions positive.
_FLUX = "CFluxes_yr"
_HEADERS = ("ISO3", "Version", "Year", "Category", _FLUX)
_VERSION = re.compile(r"v?(\d+(?:\.\d+)*) \(nghgi (\d{4})\)")
_FILE_NAME = r"timeseries_NGHGI_(gap-filled_)?v?[\d.]+\.csv"
# The publisher offers the budget's models and satellite estimates in the same layout, for comparison.
_OTHER_PRODUCTS = ("gcb", "gfw", "gnw", "fao")
_ALIASES = {"WRD": WORLD, "EU27": "EU27"}
# In a typical year the world's row is the exact sum of the countries. Version 3.0 is 71 MtCO2 off in 2001.
_SUM_TOLERANCE_MTCO2 = 5.0


def recognise(document: Document) -> Identity | None:
    if not document.mentions("iso3", _FLUX):
        return None
    version, year = _newest_version(document.records(*_HEADERS)).groups()
    return Identity(f"{year} v{version}")


def read(document: Document) -> Frames:
    records = document.records(*_HEADERS)
    # The publisher's site also offers several versions in one file.
    newest = _newest_version(records).string
    records = records.where([version == newest for version in records.labels("Version")])
    if records.has("Source") and any(name.startswith(_OTHER_PRODUCTS) for name in records.labels("Source")):
        raise document.error(
            "it holds other estimates than countries' own", "Give the file timeseries_NGHGI."
        )
    if records.has("Gas"):
        records = records.where([gas == "co2" for gas in records.labels("Gas")])
    records, codes = with_codes(records, "ISO3", _ALIASES)
    keys = {"code": codes, "year": records.integers("Year"), "category": records.labels("Category")}
    rows = figures(records, "mtco2", _FLUX, **keys).dropna(subset="mtco2")
    _require_all_countries(document, rows[rows["category"] == INVENTORY_TOTAL])
    return {LAND_INVENTORIES: rows}


def _newest_version(records: Records) -> re.Match[str]:
    labels = records.filled().labels("Version")
    versions = {text: found for text in set(labels) if (found := _VERSION.fullmatch(text))}
    problem = "the version is '{}', where one like 'V3.0 (NGHGI 2025)' is expected"
    records.refuse_any([text not in versions for text in labels], problem, name="Version")
    return max(versions.values(), key=lambda found: (found[2], [*map(int, found[1].split("."))], found[0]))


def _require_all_countries(document: Document, totals: pd.DataFrame) -> None:
    """Refuse a file that has lost rows, which its own total for the world gives away."""
    remedy = "The file may be cut short or filtered: download the whole of it again."
    world = totals[totals["code"] == WORLD].groupby("year")["mtco2"].sum()
    if world.empty:
        raise document.error("it has no CO2 rows of the category LULUCF for the world, WRD", remedy)
    countries = totals[~totals["code"].isin(list(_ALIASES.values()))].groupby("year")["mtco2"].sum()
    gap = countries.sub(world, fill_value=0).abs().median()
    if gap > _SUM_TOLERANCE_MTCO2:
        raise document.error(f"its countries differ from its world total by {gap:,.0f} MtCO2 a year", remedy)


def locate(client: Client) -> Iterator[Remote]:
    """Find the newest version, with a known one to fall back on if its layout has changed."""
    record = client.address("jrc_nghgi_record")
    known = zenodo.record_files(client, record, _FILE_NAME)[0]
    for newest in zenodo.newest_files(client, record, _FILE_NAME):
        yield newest if newest.url == known.url else replace(newest, fallback=known)


SOURCE = Source(
    name="jrc_nghgi",
    title="National inventories of land use, land-use change and forestry",
    publisher="European Commission, Joint Research Centre",
    citation="Melo, J. et al. (2026). The LULUCF Data Hub: translating global land use emissions estimates "
    "into the national GHG inventory framework. Zenodo; version 3.1.1 is doi:10.5281/zenodo.18352395. "
    "After Grassi et al. (2022), Earth System Science Data, doi:10.5194/essd-14-4643-2022",
    licence="CC BY 4.0",
    homepage="https://forest-observatory.ec.europa.eu/carbon",
    tables=(LAND_INVENTORIES,),
    recognise=recognise,
    read=read,
    tidy=renamed({"category": "series", "mtco2": "value"}, unit="MtCO2/yr"),
    locate=locate,
    addresses={"jrc_nghgi_record": zenodo.record_address(18352395)},
    overdue_days=730,
)
