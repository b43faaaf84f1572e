"""The World Bank's population and GDP, as the zip of its download or through its paged JSON API."""

import json
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from schemas.national.sources import WORLD_BANK
from tasks.files.document import Document
from tasks.files.download_errors import FetchError
from tasks.files.grid import Records
from tasks.files.places import stacked
from tasks.files.text import label
from tasks.sources.layouts import known_codes, require_last_country, year_columns
from tasks.sources.source import Client, Frames, Identity, Remote, Source

_ROWS_A_PAGE = 10_000
_MOST_PAGES = 1000  # the API's own page size, 50 rows, needs about 350


# Each indicator's column, and its name, which holds the unit.
_INDICATORS = {
    "SP.POP.TOTL": ("population", r"population, total()"),
    "NY.GDP.MKTP.KD": ("gdp_usd", r"gdp \(constant (\d{4}) us\$\)"),
    "NY.GDP.MKTP.PP.KD": ("gdp_ppp_usd", r"gdp, ppp \(constant (\d{4}) international \$\)"),
}
_UNITS = {"population": "persons", "gdp_usd": "{} US$/yr", "gdp_ppp_usd": "{} international $/yr"}
# Regions and income groups. The JSON API gives the last five by their two-letter ids alone.
_AGGREGATES = (
    "AFE AFW ARB CEB CHI CSS EAP EAR EAS ECA ECS EMU EUU FCS HIC HPC IBD IBT IDA IDB IDX INX LAC LCN LDC LIC "
    "LMC LMY LTE MEA MIC MNA NAC OED OSS PRE PSS PST SAS SSA SSF SST TEA TEC TLA TMN TSA TSS UMC "
    "XD XM XN XT XY"
)
_HEADERS = ("country code", "indicator name", "indicator code")


def _is_json(document: Document) -> bool:
    return document.kind == "text" and document.head.startswith("[")


def recognise(document: Document) -> Identity | None:
    if not any(map(document.mentions, _INDICATORS)):
        return None
    if _is_json(document) and document.mentions("countryiso3code"):
        indicator = document.json_field(document.json, 1, 0, "indicator", "id", kind=str)
        updated = str(document.json_field(document.json, 0, kind=dict).get("lastupdated", ""))
    elif document.mentions(*_HEADERS) and (records := document.find_records(*_HEADERS)) and records.rows:
        indicator, updated = records.texts("indicator code")[0], _last_updated(records)
    else:
        return None
    if indicator.upper() not in _INDICATORS:
        return None
    vintage = _date(updated) or str(read(document)[WORLD_BANK]["year"].max() + 1)
    return Identity(vintage, _INDICATORS[indicator.upper()][0])


def _last_updated(records: Records) -> str:
    lines = (" ".join(records.grid.labels(row)) for row in range(records.header_row))
    return next((line for line in lines if "last updated" in line), "")


def _date(text: str) -> str | None:
    """A spreadsheet may have rewritten the date. Where day and month could be swapped, the year must do."""
    if iso := re.search(r"\d{4}-\d\d-\d\d", text):
        return iso[0]
    if local := re.search(r"(\d\d?)[./-](\d\d?)[./-](\d{4})", text):
        month, day = sorted((int(local[1]), int(local[2])))
        return f"{local[3]}-{month:02}-{day:02}" if day > 12 or day == month else local[3]
    return None


def _csv_rows(document: Document) -> pd.DataFrame:
    records = document.records(*_HEADERS)
    if not (years := year_columns(records, r"(\d{4})")):
        raise records.grid.error("no header is a year", row=records.header_row)
    labels = dict(zip(("code", "name", "id"), map(records.texts, _HEADERS), strict=True))
    return stacked(records, pd.DataFrame(labels), years, "year")


def _whole_number(document: Document, entry: object, key: str) -> int:
    text = str(document.json_field(entry, key))
    if not re.fullmatch(r"[0-9]{1,9}", text):
        raise document.error(f"its JSON holds '{text[:40]}' in the field '{key}', and not a whole number")
    return int(text)


def _json_rows(document: Document) -> pd.DataFrame:
    if problem := _error_in(document.json):
        raise document.error(f"the World Bank answered with {problem}", "Download it again.")
    field = document.json_field
    rows, total = field(document.json, 1, kind=list), _whole_number(document, document.json[0], "total")
    if len(rows) < total:
        raise document.error(
            f"it is one page of a longer reply, with {len(rows):,} of {total:,} rows",
            f"Ask for them all with per_page={total}, or download the indicator as CSV.",
        )
    cells = [
        (
            field(row, "countryiso3code", kind=str | None) or field(row, "country", "id", kind=str),
            field(row, "indicator", "value", kind=str),
            field(row, "indicator", "id", kind=str),
            _whole_number(document, row, "date"),
            field(row, "value", kind=int | float | None),
        )
        for row in rows
    ]
    paths = [f"1.{at}.value" for at in range(len(rows))]
    return pd.DataFrame(cells, columns=["code", "name", "id", "year", "value"]).assign(place=paths)


def read(document: Document) -> Frames:
    rows = _json_rows(document) if _is_json(document) else _csv_rows(document)
    indicators = {
        (id_.upper(), label(name)) for id_, name in rows[["id", "name"]].drop_duplicates().to_numpy()
    }
    if len(indicators) > 1:
        names = ", ".join(sorted(f"{id_} '{name}'" for id_, name in indicators)[:3])
        raise document.error(f"it mixes indicators, such as {names}", "Download each by itself.")
    ((indicator, name),) = indicators
    column, pattern = _INDICATORS[indicator]
    named = re.fullmatch(pattern, name)
    if named is None:
        raise document.error(f"{indicator} is in an unknown unit: '{name}'")
    codes = known_codes(rows["code"].tolist(), dict.fromkeys(_AGGREGATES.split()), place=document.name)
    if not _is_json(document):
        require_last_country(codes, document)
    frame = rows.assign(code=codes, indicator=column, price_year=int(named[1]) if named[1] else None)
    frame = frame.dropna(subset=["code", "value"]).astype({"year": int})
    return {WORLD_BANK: frame[[*WORLD_BANK.column_names, "place"]]}


def tidy(frames: Frames) -> pd.DataFrame:
    frame = frames[WORLD_BANK]
    unit = _UNITS[frame["indicator"].iloc[0]].format(frame["price_year"].iloc[0])
    return frame.drop(columns="price_year").rename(columns={"indicator": "series"}).assign(unit=unit)


def locate(client: Client) -> Iterator[Remote]:
    api = client.address("worldbank_api").rstrip("/")
    for name in _INDICATORS:
        url = f"{api}/country/all/indicator/{name}?format=json&per_page={_ROWS_A_PAGE}"
        pages = Remote(url, f"{name}.json", assemble=partial(_joined_pages, client, url))
        zipped = f"{api}/en/indicator/{name}?downloadformat=csv"
        yield Remote(zipped, f"API_{name}.zip", fallback=pages, fallback_is_equal=True)


def _error_in(reply: Any) -> str | None:
    """The API reports errors in the body of a reply with status 200."""
    if not (isinstance(reply, list) and reply and isinstance(reply[0], dict)):
        return "a reply of another form"
    if "message" in reply[0]:
        return "an error: " + "; ".join(str(item.get("value", item)).strip() for item in reply[0]["message"])
    return None if len(reply) == 2 and reply[1] else "no rows"


def _joined_pages(client: Client, url: str) -> bytes:
    rows: list[Any] = []
    updates = set()
    for page in range(1, _MOST_PAGES + 1):
        reply = client.get_json(f"{url}&page={page}")
        if problem := _error_in(reply):
            raise FetchError(f"{url} answered page {page} with {problem}")
        rows += reply[1]
        updates.add(reply[0].get("lastupdated"))
        # The count of pages can be zero beside real rows, so the count of rows decides.
        if len(rows) >= int(reply[0]["total"]):
            break
    if len(updates) > 1:
        raise FetchError(f"{url} was updated between two pages")
    joined = [{**reply[0], "page": 1, "pages": 1, "per_page": len(rows)}, rows]
    return json.dumps(joined).encode()


SOURCE = Source(
    name="worldbank",
    title="World Bank population and GDP",
    publisher="World Bank",
    citation=f"World Bank: World Development Indicators {', '.join(_INDICATORS)}",
    licence="CC BY 4.0",
    homepage="https://data.worldbank.org",
    tables=(WORLD_BANK,),
    recognise=recognise,
    read=read,
    tidy=tidy,
    locate=locate,
    addresses={"worldbank_api": "https://api.worldbank.org/v2"},
    overdue_days=550,
)
