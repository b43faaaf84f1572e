"""Carbon Monitor's daily emissions by country and sector: its full download, or an export of its chart."""

import pandas as pd

from schemas.nowcast.monthly import CARBON_MONITOR_MONTHS, EU_AND_UK, OTHER_AREAS
from schemas.table import WORLD, Table
from tasks.files.dates import read_dates
from tasks.files.document import Document
from tasks.files.grid import Records
from tasks.files.names import UnknownEntityError, code_of
from tasks.files.oddities import pass_over, pass_over_cell
from tasks.files.places import first_of, places
from tasks.sources.layouts import no_values, refuse_repeats
from tasks.sources.source import Client, Identity, Remote, Source, Timing, renamed

_AREA_HEADERS = ("country", "country / group of countries")
_VALUE_HEADERS = ("MtCO2 per day", "value")
_SECTORS = ("Power", "Industry", "Ground Transport", "Residential", "Domestic Aviation")
_AREAS = {"EU27 & UK": EU_AND_UK, "EU27": "EU27", "ROW": OTHER_AREAS, "WORLD": WORLD, "UK": "GBR"}


def recognise(document: Document) -> Identity | None:
    is_likely = document.mentions("country", "date", "sector") and any(map(document.mentions, _SECTORS))
    found = _table(document) if is_likely else None
    return None if found is None else Identity(max(read_dates(found[0], "date")).isoformat())


def read(document: Document) -> dict[Table, pd.DataFrame]:
    found = _table(document)
    if found is None:
        raise document.error("no row holds the headers country, date, sector and value")
    records, area, value = found
    daily = pd.DataFrame(
        {
            "code": _codes(records.texts(area), document),
            "day": pd.to_datetime(read_dates(records, "date")),
            "sector": records.labels("sector"),
            "mtco2": records.numbers(value),
            "place": places(records, value),
        }
    )
    refuse_repeats(records, daily[["code", "day", "sector"]], "this area, day and sector were given before")
    records.refuse_any(daily["sector"] == "", "the sector is missing", "Correct or remove the row.")
    for index in daily.index[daily["mtco2"] < 0]:
        place = records.rows[index], records.column(value)
        pass_over_cell(records.grid.error("emissions cannot be negative", "Correct the cell.", *place))
        daily.loc[index, "mtco2"] = float("nan")
    days = daily["day"].dt
    by_sector = daily.groupby(["code", days.year.rename("year"), days.month.rename("month"), "sector"])[
        "mtco2"
    ]
    means, counts = by_sector.mean().unstack(), by_sector.count().unstack(fill_value=0)
    # An area need not have every sector, but a sector that it has must be there in every month.
    counts = counts.where(counts.groupby("code").transform("max") > 0)
    months = pd.DataFrame(
        {"mtco2_per_day": means.sum(axis=1, min_count=1), "days": counts.min(axis=1)}
    ).dropna()
    months["place"] = first_of(daily.groupby(["code", days.year, days.month])["place"]).rename_axis(
        months.index.names
    )
    if months.empty:
        raise no_values(document)
    return {CARBON_MONITOR_MONTHS: months.astype({"days": int}).reset_index()}


def _table(document: Document) -> tuple[Records, str, str] | None:
    """Find the rows of data, and the headers of the area and the value. An export ends with notes."""
    records = document.find_records("date", "sector")
    if records is None:
        return None
    area, value = (next(filter(records.has, names), None) for names in (_AREA_HEADERS, _VALUE_HEADERS))
    if area is None or value is None:
        return None
    cells = zip(*map(records.texts, ("date", "sector", value)), strict=True)
    data = records.where([any(row) for row in cells])
    if not data.rows:
        raise no_values(document)
    return data, area, value


def _codes(names: list[str], document: Document) -> list[str | None]:
    """Find each area's code. An unknown area costs only its own rows."""
    codes = {}
    for name in dict.fromkeys(names):
        try:
            codes[name] = code_of(name, _AREAS, place=document.name)
        except UnknownEntityError as error:
            pass_over(error)
    return [codes.get(name) for name in names]


def locate(client: Client) -> list[Remote]:
    return [Remote(client.address("carbon_monitor"), "carbonmonitor-global.csv")]


CARBON_MONITOR = Source(
    name="carbon_monitor",
    title="Carbon Monitor's daily fossil CO2 emissions",
    publisher="Carbon Monitor",
    citation="Liu, Z. et al. (2020), Carbon Monitor, carbonmonitor.org; doi:10.1038/s41597-020-00708-7",
    licence="Fair use, not redistributed; only the growth of twelve-month totals shapes a release",
    homepage="https://carbonmonitor.org/",
    timing=Timing.LIVING,
    tables=(CARBON_MONITOR_MONTHS,),
    recognise=recognise,
    read=read,
    tidy=renamed({"mtco2_per_day": "value"}, series="fossil", unit="MtCO2/day"),
    locate=locate,
    addresses={
        "carbon_monitor": "https://datas.carbonmonitor.org/API/downloadFullDataset.php?source=carbon_global"
    },
    redistributable=False,
    overdue_days=240,  # it runs two to six months behind
)
