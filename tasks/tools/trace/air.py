"""Finds a measurement of CO2 in its publisher's file."""

from typing import Any

from carbonledger_base.querying.reader import Reader
from tasks.files.grid import Records
from tasks.sources import law_dome, noaa_gml, scripps
from tasks.sources.layouts import dated_rows
from tasks.tools.trace.evidence import Files, Working, mean_formula


def concentration(reader: Reader, files: Files, row: dict[str, Any], working: Working) -> None:
    series, year, month = row["series"], row["year"], row["month"]
    subject = f"CO2 in {year}" + (f"-{month:02}" if month else "")
    if series.startswith("noaa"):
        header = "trend" if series.endswith("deseasonalised") else "average" if month else "mean"
        values = [noaa_value(files, working, "mm" if month else "annmean", series, header, year, month)]
    elif series.startswith("scripps"):
        document = files.open("scripps", series.removeprefix("scripps_"))
        records = dated_rows(document.records("yr", "mn", "co2"), "yr")
        column = scripps.co2_columns(records)[0 if month else 1]
        values = [
            working.read(document, records.grid, at, column, "CO2" if month else "CO2, filled")
            for at in _rows(records, yr=year, mn=month)
        ]
    elif series == "law_dome":
        document = files.open("law_dome")
        grid, rows, column = law_dome.spline_cells(document)
        values = [
            working.read(document, grid, at, column, "CO2spl")
            for at in rows
            if grid.number(at, column - 1) == year
        ]
    else:
        return
    working.conclude(
        subject, mean_formula(values) if len(values) > 1 else "", sum(values) / len(values), row["ppm"], "ppm"
    )


def growth(reader: Reader, files: Files, row: dict[str, Any], working: Working) -> None:
    ppm = noaa_value(files, working, "gr", row["series"], "ann inc", row["year"])
    working.conclude(f"Growth in {row['year']}", "", ppm, row["growth_ppm"], "ppm")


def noaa_value(
    files: Files, working: Working, measure: str, series: str, header: str, year: int, month: int = 0
) -> float:
    document = files.open("noaa_gml", f"{measure}_{'gl' if 'global' in series else 'mlo'}")
    found = noaa_gml.series_records(document)
    if found is None:
        raise document.error("it is not one of NOAA's six CO2 series")
    records = dated_rows(found, "year")
    header = header if records.has(header) else "deseasonalized"
    return working.read(
        document, records.grid, _rows(records, year=year, month=month)[0], records.column(header), header
    )


def _rows(records: Records, **wanted: int) -> list[int]:
    """The rows that have these numbers. A month of 0 is any."""
    for header, number in wanted.items():
        records = records.where(records.integers(header) == number) if number else records
    if not records.rows:
        raise records.grid.error("it has no such line")
    return list(records.rows)
