"""The Global Carbon Project's flat file: fossil CO2 by country, year and fuel, from 1750."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from schemas.national.sources import FOSSIL_FLAT
from schemas.table import FUELS, Table
from tasks.files.document import Document
from tasks.files.download_errors import FetchError
from tasks.files.entities import entities, kind_of
from tasks.files.grid import Records
from tasks.files.names import exact_code
from tasks.sources import zenodo
from tasks.sources.layouts import (
    budget_source,
    known_codes,
    long_frame,
    require_world_in_mtco2,
    tidy_emissions,
    warn_of_negative_totals,
)
from tasks.sources.source import UNEXPECTED_REPLY, Client, Identity, Remote

_CODE_HEADER = "ISO 3166-1 alpha-3"
HEADERS = ("country", _CODE_HEADER, "year", "total")
_RECORD_2025 = 17417124
_KNOWN_RECORDS = {2022: 7215364, 2024: 13981696, 2025: _RECORD_2025}


def recognise(document: Document) -> Identity | None:
    if not document.mentions(*HEADERS, "flaring"):
        return None
    records = document.find_records(*HEADERS)
    return None if records is None else Identity(str(_edition(records)))


def _edition(records: Records) -> int:
    """The file names no edition. Each one ends in the year before it."""
    if not records.rows:
        raise records.grid.error("there are no rows below the header", "Download it again.")
    return int(records.integers("year").max()) + 1


def read(document: Document) -> dict[Table, pd.DataFrame]:
    records = document.records(*HEADERS)
    fuels = {fuel: records.numbers(fuel) for fuel in FUELS}
    total = records.numbers("total")
    # Where nothing is known, files write a total of 0, or 0 for cement alone. Neither is a figure.
    has_no_fuel = np.isnan([fuels["coal"], fuels["oil"], fuels["gas"]]).all(axis=0)
    is_unknown = has_no_fuel & (np.nansum(np.abs([total, *fuels.values()]), axis=0) == 0)
    by_source = {
        name: np.where(is_unknown, np.nan, mtco2) for name, mtco2 in (fuels | {"fossil": total}).items()
    }
    frame = long_frame(records, row_codes(records), by_source, {f: f for f in FUELS} | {"fossil": "total"})
    require_world_in_mtco2(frame[frame["source"] == "fossil"], records.grid)
    warn_of_negative_totals(frame[frame["source"] == "fossil"], records.grid)
    return {FOSSIL_FLAT: frame.assign(edition=_edition(records))}


def row_codes(records: Records) -> list[str | None]:
    """By name, since some rows have no code, and a former state can carry its successor's."""
    names, stated = records.texts("country"), records.texts(_CODE_HEADER)
    pairs = dict.fromkeys(zip(names, stated, strict=True))
    # A country that has been renamed is still known by its code.
    renamed = {
        name: code.upper()
        for name, code in pairs
        if name
        and exact_code(name) is None
        and code.upper() in entities()
        and kind_of(code.upper()) == "country"
    }
    return known_codes(names, renamed, place=records.grid.file_name)


def locate(client: Client) -> Iterator[Remote]:
    return zenodo.newest_files(client, client.address("gcb_fossil_flat_record"), [r".*MtCO2_flat\.csv"])


def locate_edition(client: Client, edition: int) -> list[Remote]:
    start, pattern = client.address("gcb_fossil_flat_record"), rf"\D*{edition}.*MtCO2_flat\.csv"
    try:
        record, may_be_old = zenodo.newest_record_with(client, start, pattern), False
    except (FetchError, *UNEXPECTED_REPLY) as error:
        client.search_failed("the search of Zenodo for the newest version", error)
        known = _KNOWN_RECORDS.get(edition)
        record, may_be_old = None if known is None else zenodo.beside(start, known), True
    remotes = zenodo.record_files(client, record, [pattern]) if record else []
    if not remotes and not may_be_old:
        # No such edition yet, unless the file has been renamed: then this raises.
        list(locate(client))
    return [replace(remote, may_be_old=may_be_old) for remote in remotes]


SOURCE = budget_source(
    name="gcb_fossil_flat",
    title="Global Carbon Project, fossil CO2 by country and fuel",
    citation="Andrew, R. M. and Peters, G. P.: The Global Carbon Project's fossil CO2 emissions dataset"
    ", doi:10.5281/zenodo.5569234",
    homepage=f"https://zenodo.org/records/{_RECORD_2025}",
    tables=(FOSSIL_FLAT,),
    recognise=recognise,
    read=read,
    tidy=lambda frames: tidy_emissions(frames[FOSSIL_FLAT], "source"),
    locate=locate,
    addresses={"gcb_fossil_flat_record": zenodo.record_address(_RECORD_2025)},
    locate_edition=locate_edition,
)
