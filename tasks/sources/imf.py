"""Real GDP growth in the IMF's World Economic Outlook, from its SDMX API or its DataMapper."""

from dataclasses import replace

import pandas as pd

from schemas.nowcast.sources import GDP_GROWTH, OUTLOOK_YEARS
from schemas.table import WORLD, Table
from tasks.files.document import Document
from tasks.files.names import exact_code
from tasks.files.places import places
from tasks.files.text import parse_number
from tasks.sources.layouts import table_with
from tasks.sources.source import Client, Identity, Remote, Source, Timing, renamed

_INDICATOR = "NGDP_RPCH"
_SDMX_HEADERS = ("COUNTRY", "INDICATOR", "TIME_PERIOD", "OBS_VALUE")
_OWN_CODES = {"WEOWORLD": WORLD, "G001": WORLD, "EU": "EU27", "G998": "EU27", "WBG": "PSE"}


def recognise(document: Document) -> Identity | None:
    rows = _rows(document)
    if rows is None:
        return None
    # Neither reply names its edition, but each edition ends a fixed number of years after its own.
    return Identity(str(_growth(rows, document)["year"].max() - OUTLOOK_YEARS))


def read(document: Document) -> dict[Table, pd.DataFrame]:
    return {GDP_GROWTH: _growth(_rows(document) or [], document)}


_Row = tuple[str, int, float, object]  # a name, a year, its growth and its place


def _rows(document: Document) -> list[_Row] | None:
    if document.head.startswith("{") and document.mentions('"values"', f'"{_INDICATOR}"'):
        return _datamapper_rows(document)
    records = table_with(document, *_SDMX_HEADERS)
    if records is None:
        return None
    # A wrong key is answered with a header and no rows, which must be refused as this source's.
    own = records.where([name == _INDICATOR.lower() for name in records.labels("INDICATOR")])
    if records.rows and not own.rows:
        return None
    return list(
        zip(
            own.texts("COUNTRY"),
            own.integers("TIME_PERIOD"),
            own.numbers("OBS_VALUE"),
            places(own, "OBS_VALUE"),
            strict=True,
        )
    )


def _datamapper_rows(document: Document) -> list[_Row]:
    rows: list[_Row] = []
    for name, series in document.json["values"][_INDICATOR].items():
        for year, value in (series or {}).items():
            try:
                rows.append((name, int(year), parse_number(value, "."), f"values.{_INDICATOR}.{name}.{year}"))
            except ValueError as error:
                raise document.error(f"at {name}, {year}: {error}", "Download it again.") from None
    return rows


def _growth(rows: list[_Row], document: Document) -> pd.DataFrame:
    growth = pd.DataFrame(rows, columns=[*GDP_GROWTH.column_names, "place"])
    growth["code"] = growth["code"].map({name: _code_of(name.upper()) for name in set(growth["code"])})
    growth = growth.dropna()
    if not (growth["code"] == WORLD).any():
        raise document.error(
            "it has no GDP growth for the world", f"Download {_INDICATOR} again, for every country and group."
        )
    return growth


def _code_of(name: str) -> str | None:
    """None for the IMF's many other groups, whose codes look like those of countries."""
    return _OWN_CODES.get(name) or (exact_code(name) if len(name) == 3 else None)


def locate(client: Client) -> list[Remote]:
    # The DataMapper's host often refuses scripts, so it comes second.
    datamapper = Remote(client.address("imf_datamapper"), f"{_INDICATOR}.json")
    sdmx = Remote(client.address("imf_sdmx"), f"{_INDICATOR}.csv", headers={"Accept": "text/csv"})
    return [replace(sdmx, fallback=datamapper, fallback_is_equal=True)]


IMF = Source(
    name="imf",
    title="World Economic Outlook, real GDP growth",
    publisher="International Monetary Fund",
    citation="International Monetary Fund, World Economic Outlook database",
    licence="IMF terms: may be redistributed with attribution",
    homepage="https://www.imf.org/en/Publications/WEO",
    timing=Timing.LIVING,
    tables=(GDP_GROWTH,),
    recognise=recognise,
    read=read,
    tidy=renamed({"growth_pct": "value"}, series="gdp_growth", unit="%"),
    locate=locate,
    addresses={
        "imf_sdmx": f"https://api.imf.org/external/sdmx/2.1/data/IMF.RES,WEO/.{_INDICATOR}.A",
        "imf_datamapper": f"https://www.imf.org/external/datamapper/api/v1/{_INDICATOR}",
    },
    overdue_days=440,
    built_in={GDP_GROWTH: [{"code": "CHN", "year": 2007, "growth_pct": 14.2}]},
    usual_month=4,
)
