"""The Global Carbon Project's flat file: fossil CO2 by country, year and fuel, from 1750."""

import numpy as np

from schemas.national.sources import FOSSIL_FLAT
from schemas.table import FUELS
from tasks.files.document import Document
from tasks.files.entities import countries
from tasks.files.grid import Records
from tasks.files.names import exact_code
from tasks.sources import zenodo
from tasks.sources.layouts import (
    budget_source,
    dated_by_last_year,
    known_codes,
    last_year,
    long_frame,
    require_world_in_mtco2,
    tidy_emissions,
    warn_of_negative_totals,
)
from tasks.sources.source import Client, Frames, Remote

_CODE_HEADER = "ISO 3166-1 alpha-3"
HEADERS = ("country", _CODE_HEADER, "year", "total")
_RECORD_2025 = 17417124
_KNOWN_RECORDS = {2022: 7215364, 2024: 13981696, 2025: _RECORD_2025}


def read(document: Document) -> Frames:
    records = document.records(*HEADERS)
    rows = long_frame(records, row_codes(records), {fuel: fuel for fuel in FUELS} | {"fossil": "total"})
    # Where nothing is known, files write a total of 0, or 0 for cement alone. Neither is a figure.
    mtco2 = rows["mtco2"].to_numpy().reshape(len(FUELS) + 1, -1)
    has_no_fuel = np.isnan(mtco2[[FUELS.index(fuel) for fuel in ("coal", "oil", "gas")]]).all(axis=0)
    rows = rows[~np.tile(has_no_fuel & (np.nansum(np.abs(mtco2), axis=0) == 0), len(mtco2))].dropna()
    require_world_in_mtco2(totals := rows[rows["source"] == "fossil"], records.grid)
    warn_of_negative_totals(totals, records.grid)
    return {FOSSIL_FLAT: rows.assign(edition=last_year(records) + 1)}


def row_codes(records: Records) -> list[str | None]:
    """By name, since some rows have no code, and a former state can carry its successor's."""
    names, stated = records.texts("country"), records.texts(_CODE_HEADER)
    pairs = dict.fromkeys(zip(names, map(str.upper, stated), strict=True))
    # A country that has been renamed is still known by its code.
    renamed = {name: code for name, code in pairs if name and not exact_code(name) and code in countries()}
    return known_codes(names, renamed, place=records.grid.file_name)


locate = zenodo.newest("gcb_fossil_flat_record", r".*MtCO2_flat\.csv")


def locate_edition(client: Client, edition: int) -> list[Remote]:
    start, pattern = client.address("gcb_fossil_flat_record"), rf"\D*{edition}.*MtCO2_flat\.csv"
    known = _KNOWN_RECORDS.get(edition)
    record, may_be_old = zenodo.beside(start, known) if known else None, True
    with client.searching("the search of Zenodo for the newest version"):
        record, may_be_old = zenodo.newest_record_with(client, start, pattern), False
    if not record and not may_be_old:
        locate(client)  # no such edition yet, unless the file has been renamed: then this raises
    return zenodo.record_files(client, record, pattern, may_be_old=may_be_old) if record else []


SOURCE = budget_source(
    name="gcb_fossil_flat",
    title="Global Carbon Project, fossil CO2 by country and fuel",
    citation="Andrew, R. M. and Peters, G. P.: The Global Carbon Project's fossil CO2 emissions dataset"
    ", doi:10.5281/zenodo.5569234",
    homepage=f"https://zenodo.org/records/{_RECORD_2025}",
    tables=(FOSSIL_FLAT,),
    # The file names no edition. Each one ends in the year before it.
    recognise=dated_by_last_year(*HEADERS, "flaring", years_later=1),
    read=read,
    tidy=tidy_emissions("source"),
    locate=locate,
    addresses={"gcb_fossil_flat_record": zenodo.record_address(_RECORD_2025)},
    locate_edition=locate_edition,
)
