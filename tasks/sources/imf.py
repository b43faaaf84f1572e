"""Real GDP growth in the IMF's World Economic Outlook, from its SDMX API or its DataMapper."""

from dataclasses import replace

import pandas as pd

from schemas.nowcast.sources import GDP_GROWTH, OUTLOOK_YEARS
from schemas.table import WORLD
from tasks.files.document import Document
from tasks.files.names import exact_code
from tasks.files.places import figures
from tasks.files.text import parse_number
from tasks.sources.layouts import still_found, table_with
from tasks.sources.source import Client, Frames, Identity, Remote, Source, renamed

_INDICATOR = "NGDP_RPCH"
_SDMX_HEADERS = ("COUNTRY", "INDICATOR", "TIME_PERIOD", "OBS_VALUE")
_OWN_CODES = {"WEOWORLD": WORLD, "G001": WORLD, "EU": "EU27", "G998": "EU27", "WBG": "PSE"}


def recognise(document: Document) -> Identity | None:
    growth = _growth(document)
    # Neither reply names its edition, but each edition ends a fixed number of years after its own.
    return None if growth is None else Identity(str(growth["year"].max() - OUTLOOK_YEARS))


def read(document: Document) -> Frames:
    return {GDP_GROWTH: still_found(_growth(document), document)}


def _rows(document: Document) -> pd.DataFrame | None:
    if document.head.startswith("{") and document.mentions('"values"', f'"{_INDICATOR}"'):
        return _datamapper_rows(document)
    records = table_with(document, *_SDMX_HEADERS)
    if records is None:
        return None
    # A wrong key is answered with a header and no rows, which must be refused as this source's.
    own = records.where([name == _INDICATOR.lower() for name in records.labels("INDICATOR")])
    if records.rows and not own.rows:
        return None
    return figures(
        own, "growth_pct", "OBS_VALUE", code=own.texts("COUNTRY"), year=own.integers("TIME_PERIOD")
    )


def _datamapper_rows(document: Document) -> pd.DataFrame:
    rows = []
    for name, series in document.json["values"][_INDICATOR].items():
        for year, value in (series or {}).items():
            try:
                rows.append((name, int(year), parse_number(value, "."), f"values.{_INDICATOR}.{name}.{year}"))
            except ValueError as error:
                raise document.error(f"at {name}, {year}: {error}", "Download it again.") from None
    return pd.DataFrame(rows, columns=[*GDP_GROWTH.column_names, "place"])


def _growth(document: Document) -> pd.DataFrame | None:
    if (growth := _rows(document)) is None:
        return None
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
