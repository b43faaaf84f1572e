"""The EIA's Monthly Energy Review (Table 11.1) and Short-Term Energy Outlook: US CO2 and world oil."""

import re
from collections.abc import Iterator
from urllib.parse import urljoin

import pandas as pd

from schemas.nowcast.monthly import OECD_EUROPE, OIL_OUTLOOK
from schemas.nowcast.sources import MONTHLY_EMISSIONS, US_OUTLOOK
from schemas.table import WORLD
from tasks import clock
from tasks.files.document import Document
from tasks.files.grid import Grid
from tasks.files.oddities import pass_over
from tasks.files.places import cells, figures
from tasks.files.text import label
from tasks.sources.layouts import (
    MONTHS,
    last_month_of,
    still_found,
    table_with,
    tidy_monthly,
    year_of,
    years_and_months,
)
from tasks.sources.source import Client, Frames, Identity, Remote, Source, each_address

# The Monthly Energy Review

_HEADERS = ("MSN", "YYYYMM", "Value", "Unit")
_FUELS = {"cktceus": "coal", "pmtceus": "oil", "nntceus": "gas"}
_MTCO2_PER_UNIT = {"million metric tons of carbon dioxide": 1.0}
_ANNUAL_TOTAL = 13


def recognise_review(document: Document) -> Identity | None:
    records = table_with(document, *_HEADERS)
    # The Review's other tables have the same columns.
    if records is None or _FUELS.keys().isdisjoint(records.labels("MSN")):
        return None
    return Identity(last_month_of(read_review(document)[MONTHLY_EMISSIONS], document))


def read_review(document: Document) -> Frames:
    table = document.records(*_HEADERS)
    given = zip(table.labels("MSN"), table.labels("Value"), strict=True)
    records = table.where([series in _FUELS and value != "not available" for series, value in given])
    if absent := sorted(_FUELS.keys() - set(records.labels("MSN"))):
        raise document.error(f"it lacks the series {', '.join(absent).upper()}", "Download it again, whole.")
    factors = records.meanings("Unit", _MTCO2_PER_UNIT, "unit")
    fuels = records.meanings("MSN", _FUELS, "series")
    months = years_and_months(records, "YYYYMM", last_month=_ANNUAL_TOTAL)
    emissions = figures(records, "mtco2", "Value", factors, **months, code="USA", fuel=fuels)
    return {MONTHLY_EMISSIONS: emissions[emissions["month"] != _ANNUAL_TOTAL].dropna()}


EIA_MER = Source(
    name="eia_mer",
    title="Monthly Energy Review, CO2 emissions",
    publisher="U.S. Energy Information Administration",
    citation="U.S. Energy Information Administration, Monthly Energy Review, Table 11.1",
    licence="Public domain",
    homepage="https://www.eia.gov/totalenergy/data/monthly/",
    tables=(MONTHLY_EMISSIONS,),
    recognise=recognise_review,
    read=read_review,
    tidy=tidy_monthly,
    locate=each_address("eia_mer", name="MER_T11_01.csv"),
    addresses={"eia_mer": "https://www.eia.gov/totalenergy/data/browser/csv.php?tbl=T11.01"},
    overdue_days=180,
)


# The Short-Term Energy Outlook

# Outlooks up to January 2015 total the fossil fuels alone. Growth is never taken across two outlooks.
_CO2_ROWS = {"coal": ("cxtcco2",), "oil": ("patcco2",), "gas": ("ngtcco2",), "total": ("tetcco2", "fftcco2")}
_OIL_ROWS = {
    f"patc_{name}": code
    for name, code in zip(
        ("world", "ch", "us", "in", "oecd_europe", "ja", "ca", "mx", "br", "rs"),
        (WORLD, "CHN", "USA", "IND", OECD_EUROPE, "JPN", "CAN", "MEX", "BRA", "RUS"),
        strict=True,
    )
}
# The past issues that a new home fetches: enough years to score the forecast of early summer and of autumn.
_ARCHIVED_YEARS, _ARCHIVED_MONTHS = 6, ("jun", "oct")
_ISSUE = re.compile(rf"short-term energy outlook\W+({'|'.join(MONTHS)})[a-z]* (\d{{4}})")
_OUTLOOK_UNIT = re.compile(r"co2.*emissions.*\(million metric tons\)")


def recognise_outlook(document: Document) -> Identity | None:
    grid = next(_sheets(document, "9atab"), None)
    return None if grid is None else Identity("{}-{:02d}".format(*_issue_of(grid)))


def read_outlook(document: Document) -> Frames:
    grid = still_found(next(_sheets(document, "9atab"), None), document)
    if not any(map(_OUTLOOK_UNIT.search, _row_labels(grid))):
        raise grid.error("no heading says that CO2 emissions are in million metric tons")
    issue, months, labels = _issue_of(grid), _months_by_column(grid), _row_labels(grid)
    rows = []
    for fuel, names in _CO2_ROWS.items():
        row = next((row for name in names for row, text in enumerate(labels) if name in text.split()), None)
        if row is None:
            pass_over(grid.error(f"there is no row {' or '.join(names).upper()}"))
        else:
            rows += [
                (*month, fuel, grid.number(row, at), month >= issue, cells(grid, row, at))
                for at, month in months.items()
            ]
    if not rows:
        raise grid.error("it has none of the rows of CO2 emissions")
    outlook = {US_OUTLOOK: pd.DataFrame(rows, columns=[*US_OUTLOOK.column_names, "place"]).dropna()}
    return outlook | ({OIL_OUTLOOK: oil} if len(oil := _oil_use(document)) else {})


def _oil_use(document: Document) -> pd.DataFrame:
    """Read oil use from Tables 3a to 3e, among which its rows have moved."""
    rows, wanted = [], dict(_OIL_ROWS)
    for grid in _sheets(document, "3[ade]tab"):
        for row, texts in enumerate(grid.rows):
            if code := wanted.pop(label(texts[0]), None):
                months = _months_by_column(grid).items()
                rows += [(code, *month, grid.number(row, at), cells(grid, row, at)) for at, month in months]
    return pd.DataFrame(rows, columns=[*OIL_OUTLOOK.column_names, "place"]).dropna()


def _sheets(document: Document, pattern: str) -> Iterator[Grid]:
    return (document.sheet(name) for name in document.sheet_names if re.fullmatch(pattern, label(name)))


def _row_labels(grid: Grid) -> list[str]:
    return [" ".join(label(cell) for cell in row if isinstance(cell, str)) for row in grid.rows]


def _issue_of(grid: Grid) -> tuple[int, int]:
    found = next(filter(None, map(_ISSUE.search, _row_labels(grid))), None)
    if found is None:
        raise grid.error("no title gives the month of the Short-Term Energy Outlook")
    return int(found[2]), MONTHS.index(found[1]) + 1


def _months_by_column(grid: Grid) -> dict[int, tuple[int, int]]:
    """Find the year and month of each column. The year stands above January only."""
    header = grid.find_header(*MONTHS)
    if header is None:
        raise grid.error("no row holds the months")
    above = [grid.labels(row) for row in reversed(range(header.header_row))]
    months, year = {}, None
    for column, name in enumerate(header.header):
        if name == "jan":
            year = next(filter(None, (year_of(labels[column]) for labels in above)), None)
        if name in MONTHS:
            if year is None:
                raise grid.error("no year stands above this month", row=header.header_row, column=column)
            months[column] = (year, MONTHS.index(name) + 1)
    return months


def tidy_outlook(frames: Frames) -> pd.DataFrame:
    outlook = frames[US_OUTLOOK].rename(columns={"fuel": "series", "mtco2": "value"})
    rows = [outlook.assign(code="USA", unit="MtCO2")]
    if OIL_OUTLOOK in frames:
        oil = frames[OIL_OUTLOOK].rename(columns={"mb_per_day": "value"})
        rows.append(oil.assign(series="oil_use", unit="million barrels/day"))
    return pd.concat(rows)


def locate_outlook(client: Client) -> list[Remote]:
    newest, this_year = client.address("eia_steo"), clock.now().year
    past = [
        f"{month}{year % 100:02d}_base.xlsx"
        for year in range(this_year - _ARCHIVED_YEARS, this_year)
        for month in _ARCHIVED_MONTHS
    ]
    archived = [Remote(urljoin(newest, f"../archives/{name}"), name, is_archived=True) for name in past]
    return [Remote(newest, newest.rsplit("/", 1)[-1]), *archived]


EIA_STEO = Source(
    name="eia_steo",
    title="Short-Term Energy Outlook, CO2 emissions",
    publisher="U.S. Energy Information Administration",
    citation="U.S. Energy Information Administration, Short-Term Energy Outlook, Table 9a",
    licence="Public domain",
    homepage="https://www.eia.gov/outlooks/steo/",
    tables=(US_OUTLOOK, OIL_OUTLOOK),
    recognise=recognise_outlook,
    read=read_outlook,
    tidy=tidy_outlook,
    locate=locate_outlook,
    addresses={"eia_steo": "https://www.eia.gov/outlooks/steo/xls/STEO_m.xlsx"},
    overdue_days=60,
)
