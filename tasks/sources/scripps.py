"""The Scripps CO2 Program's monthly records at Mauna Loa and the South Pole."""

import re

import pandas as pd

from schemas.budget.global_budget import ANNUAL, SCRIPPS_CO2
from tasks.files.document import Document
from tasks.files.grid import Records
from tasks.files.places import cells, first_of
from tasks.sources.layouts import (
    MONTHS,
    dated_rows,
    iso_date,
    measured,
    require_whole_rows,
    tidy_concentrations,
)
from tasks.sources.source import Frames, Identity, Source

_ADDRESSES = {
    "scripps_mauna_loa": "https://keelinglabsites.ucsd.edu/websitedataco2/monthly_in_situ_co2_mlo.csv",
    "scripps_south_pole": "https://keelinglabsites.ucsd.edu/websitedataco2/monthly_merge_co2_spo.csv",
}
# The same stations have other records, such as Mauna Loa's flasks, under other titles.
_TITLES = {
    "mauna_loa": r"in situ air measurements.*mauna loa",
    "south_pole": r"flask and in situ.*south pole",
}
_ARCHIVED = re.compile(rf"archive dated (\d+)-({'|'.join(MONTHS)})-(\d{{4}})")


def recognise(document: Document) -> Identity | None:
    station = _station(document) if document.mentions("scripps co2 program") else None
    if station is None or document.find_records("yr", "mn", "co2") is None:
        return None
    dates = [iso_date(year, month, day) for day, month, year in _ARCHIVED.findall(document.head)]
    if not dates:
        raise document.error(
            "it has no 'archive dated' line to date it", "Keep Scripps's comments in the file."
        )
    return Identity(max(dates), station)


def _station(document: Document) -> str | None:
    title = document.head.partition("scripps co2 program")[0]
    return next((station for station, pattern in _TITLES.items() if re.search(pattern, title)), None)


def read(document: Document) -> Frames:
    records = dated_rows(document.records("yr", "mn", "co2"), "yr")
    measured_column, filled_column = co2_columns(records)
    require_whole_rows(records, filled_column + 1)
    months = pd.DataFrame(
        {
            "year": records.integers("yr"),
            "month": records.integers("mn"),
            "ppm": measured(records.grid.numbers(records.rows, measured_column)),
            "filled_ppm": measured(records.grid.numbers(records.rows, filled_column)),
            "place": cells(records.grid, records.rows, measured_column),
        }
    ).sort_values(["year", "month"])
    # The fit that fills gaps also pads the first and last years, and that part is no measurement.
    is_within_record = months["ppm"].ffill().notna() & months["ppm"].bfill().notna()
    years = months[is_within_record].groupby("year")["filled_ppm"].agg(["mean", "count"])
    annual = years.loc[years["count"] == len(MONTHS), "mean"].reset_index(name="ppm").assign(month=ANNUAL)
    annual["place"] = annual["year"].map(first_of(months.groupby("year")["place"]))
    frame = pd.concat([months.drop(columns="filled_ppm").dropna(), annual])
    return {SCRIPPS_CO2: frame.assign(series=f"scripps_{_station(document)}")}


def co2_columns(records: Records) -> tuple[int, int]:
    """Two columns are headed CO2, and the next line marks the one whose gaps are filled."""
    grid = records.grid
    below = next(row for row in range(records.header_row + 1, len(grid.rows)) if any(grid.rows[row]))
    columns = [column for column, name in enumerate(records.header) if name == "co2"]
    marks = {grid.labels(below)[column]: column for column in columns}
    if len(marks) < len(columns) or not {"", "filled"} <= marks.keys():
        raise grid.error(
            "the measured and the filled CO2 columns cannot be told apart", row=records.header_row
        )
    return marks[""], marks["filled"]


SOURCE = Source(
    name="scripps",
    title="Scripps CO2 Program, monthly records",
    publisher="Scripps Institution of Oceanography",
    citation="Keeling, C. D. et al. (2001), Exchanges of atmospheric CO2 and 13CO2 with the terrestrial "
    "biosphere and oceans from 1978 to 2000. I. Global aspects, SIO Reference Series 01-06. Mauna Loa's "
    "data: Keeling, R. F. and Keeling, C. D. (2017), Scripps CO2 Program Data, doi:10.6075/J08W3BHW",
    licence="CC BY 4.0",
    homepage="https://scrippsco2.ucsd.edu",
    tables=(SCRIPPS_CO2,),
    recognise=recognise,
    read=read,
    tidy=tidy_concentrations,
    addresses=_ADDRESSES,
    overdue_days=365,
)
