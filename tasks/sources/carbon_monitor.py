"""Carbon Monitor's daily emissions by country and sector: its full download, or an export of its chart."""

import pandas as pd

from schemas.nowcast.monthly import CARBON_MONITOR_MONTHS, EU_AND_UK, OTHER_AREAS
from schemas.table import WORLD
from tasks.files.dates import read_dates
from tasks.files.document import Document
from tasks.files.grid import Records
from tasks.files.oddities import pass_over_cell
from tasks.files.places import figures, first_of
from tasks.sources.layouts import no_values, refuse_repeats, still_found, with_codes
from tasks.sources.source import Frames, Identity, Source, each_address, renamed

_AREA_HEADERS = ("country", "country / group of countries")
_VALUE_HEADERS = ("MtCO2 per day", "value")
_SECTORS = ("Power", "Industry", "Ground Transport", "Residential", "Domestic Aviation")
_AREAS = {"EU27 & UK": EU_AND_UK, "EU27": "EU27", "ROW": OTHER_AREAS, "WORLD": WORLD, "UK": "GBR"}


def recognise(document: Document) -> Identity | None:
    is_likely = document.mentions("country", "date", "sector") and any(map(document.mentions, _SECTORS))
    found = _table(document) if is_likely else None
    return None if found is None else Identity(max(read_dates(found[0], "date")).isoformat())


def read(document: Document) -> Frames:
    table, area, value = still_found(_table(document), document)
    records, codes = with_codes(table, area, _AREAS)
    dates = pd.to_datetime(read_dates(records, "date"))
    daily = figures(records, "mtco2", value, code=codes, day=dates, sector=records.labels("sector"))
    refuse_repeats(records, daily[["code", "day", "sector"]], "this area, day and sector were given before")
    records.refuse_any(daily["sector"] == "", "the sector is missing", "Correct or remove the row.")
    for index in daily.index[daily["mtco2"] < 0]:
        place = records.rows[index], records.column(value)
        pass_over_cell(records.grid.error("emissions cannot be negative", "Correct the cell.", *place))
        daily.loc[index, "mtco2"] = float("nan")
    daily = daily.assign(year=dates.year, month=dates.month)
    by_sector = daily.groupby(["code", "year", "month", "sector"])["mtco2"]
    means, counts = by_sector.mean().unstack(), by_sector.count().unstack(fill_value=0)
    # An area need not have every sector, but a sector that it has must be there in every month.
    counts = counts.where(counts.groupby("code").transform("max") > 0)
    months = pd.DataFrame(
        {"mtco2_per_day": means.sum(axis=1, min_count=1), "days": counts.min(axis=1)}
    ).dropna()
    months["place"] = first_of(daily.groupby(months.index.names)["place"])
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
    return records.where([any(row) for row in cells]).filled(), area, value


CARBON_MONITOR = Source(
    name="carbon_monitor",
    title="Carbon Monitor's daily fossil CO2 emissions",
    publisher="Carbon Monitor",
    citation="Liu, Z. et al. (2020), Carbon Monitor, carbonmonitor.org; doi:10.1038/s41597-020-00708-7",
    licence="Fair use, not redistributed; only the growth of twelve-month totals shapes a release",
    homepage="https://carbonmonitor.org/",
    tables=(CARBON_MONITOR_MONTHS,),
    recognise=recognise,
    read=read,
    tidy=renamed({"mtco2_per_day": "value"}, series="fossil", unit="MtCO2/day"),
    locate=each_address("carbon_monitor", name="carbonmonitor-global.csv"),
    addresses={
        "carbon_monitor": "https://datas.carbonmonitor.org/API/downloadFullDataset.php?source=carbon_global"
    },
    redistributable=False,
    overdue_days=240,  # it runs two to six months behind
)
