"""NOAA's six CO2 series: monthly means, annual means and growth, for the globe and for Mauna Loa."""

import re

import pandas as pd

from schemas.budget.global_budget import ANNUAL, NOAA_CO2, NOAA_GROWTH
from tasks.files.delimited import cut_off_row
from tasks.files.document import Document
from tasks.files.grid import Grid, Records
from tasks.files.places import places
from tasks.sources.layouts import (
    MONTHS,
    dated_rows,
    iso_date,
    lines_of,
    measured,
    require_whole_rows,
    require_width,
    still_found,
    tidy_concentrations,
)
from tasks.sources.source import Frames, Identity, Source

_FOLDER = "https://gml.noaa.gov/webdata/ccgg/trends/co2"
_ADDRESSES = {
    f"noaa_co2_{measure}_{place}": f"{_FOLDER}/co2_{measure}_{place}.csv"
    for measure in ("mm", "annmean", "gr")
    for place in ("gl", "mlo")
}
_SERIES = {"gl": "noaa_global", "mlo": "noaa_mauna_loa"}
_VALUE_HEADERS = {"mm": "average", "annmean": "mean", "gr": "ann inc"}
# Mauna Loa's monthly text file spreads its header over two lines and names neither year nor month.
_UNNAMED_HEADERS = {
    "decimal average interpolated trend #days": "year month decimal average interpolated trend ndays",
    "decimal monthly de-season #days st.dev unc. of": "year month decimal average trend ndays sdev unc",
}
_CREATED = re.compile(rf"file creation:\W*\w{{3}}\W+({'|'.join(MONTHS)})\W+(\d+)\W+[\d:]+\W+(\d{{4}})")


def recognise(document: Document) -> Identity | None:
    # NOAA's files of other gases are laid out alike.
    if not document.mentions("use of noaa", "co2") or re.search(r"\bpp[bt]\b", document.head):
        return None
    place, records = _place(document), series_records(document)
    if place is None or records is None or records.has("day"):
        return None
    created = _CREATED.search(document.head)
    if created is None:
        raise document.error("it has no 'File Creation' line to date it", "Keep NOAA's comments in the file.")
    return Identity(iso_date(created[3], created[1], created[2]), f"{_measure(records)}_{place}")


def _place(document: Document) -> str | None:
    if document.mentions("uncertainty in the global"):
        return "gl"
    return "mlo" if document.mentions("keeling") or document.mentions("mauna loa") else None


def _measure(records: Records) -> str | None:
    return next((measure for measure, header in _VALUE_HEADERS.items() if records.has(header)), None)


def series_records(document: Document) -> Records | None:
    found = _spaced_records(document) or document.find_records("year")
    is_known = found is not None and _measure(found) and found.has("month") == (_measure(found) == "mm")
    return found if is_known else None


def _spaced_records(document: Document) -> Records | None:
    """The text form, whose header is a comment and whose columns are set apart by spaces."""
    lines = lines_of(document)
    for header_row, line in enumerate(lines):
        comment = " ".join(line.lower().split())
        names = _UNNAMED_HEADERS.get(comment.lstrip("# "), comment.lstrip("# "))
        if comment.startswith("#") and re.match(r"year (month|mean|ann inc) ", names):
            header = re.findall(r"ann inc|\S+", names)
            rows = [[""] * len(header) if text.lstrip().startswith("#") else text.split() for text in lines]
            rows[: header_row + 1] = [[""] * len(header)] * header_row + [header]
            cut_row = cut_off_row(document.text, rows) if document.kind == "text" else None
            grid = Grid(document.name, None, [cells or [""] * len(header) for cells in rows], cut_row=cut_row)
            require_width(grid, range(len(rows)), len(header))
            return Records(grid, header_row)
    return None


def read(document: Document) -> Frames:
    records = dated_rows(still_found(series_records(document), document), "year")
    series = _SERIES[still_found(_place(document), document)]
    require_whole_rows(records, max(column for column, name in enumerate(records.header) if name))
    keys = pd.DataFrame({"series": series, "year": records.integers("year")})

    def column(header: str, name: str = "ppm") -> pd.DataFrame:
        values = {name: measured(records.numbers(header)), "place": places(records, header)}
        return keys.assign(**values).dropna()

    if records.has("ann inc"):
        sigma_ppm = pd.Series(measured(records.numbers("unc")))
        return {NOAA_GROWTH: column("ann inc", "growth_ppm").assign(sigma_ppm=sigma_ppm)}
    if not records.has("month"):
        return {NOAA_CO2: column("mean").assign(month=ANNUAL)}
    keys["month"] = records.integers("month")
    trend = column("trend" if records.has("trend") else "deseasonalized")
    return {NOAA_CO2: pd.concat([column("average"), trend.assign(series=f"{series}_deseasonalised")])}


def tidy(tables: Frames) -> pd.DataFrame:
    if NOAA_GROWTH not in tables:
        return tidy_concentrations(tables)
    growth = tables[NOAA_GROWTH].rename(columns={"growth_ppm": "value", "sigma_ppm": "sigma"})
    return growth.assign(series=growth["series"] + "_growth", unit="ppm/yr")


SOURCE = Source(
    name="noaa_gml",
    title="NOAA trends in atmospheric CO2",
    publisher="NOAA Global Monitoring Laboratory",
    citation="Lan, X., Tans, P. and Thoning, K. W., Trends in globally-averaged CO2 determined from NOAA "
    "Global Monitoring Laboratory measurements, doi:10.15138/9N0H-ZH07. Mauna Loa by X. Lan, NOAA, and "
    "before May 1974 by C. D. Keeling, Scripps Institution of Oceanography",
    licence="Freely available; citation requested",
    homepage="https://gml.noaa.gov/ccgg/trends/",
    tables=(NOAA_CO2, NOAA_GROWTH),
    recognise=recognise,
    read=read,
    tidy=tidy,
    addresses=_ADDRESSES,
    overdue_days=60,
)
