"""Time series in the IAMC layout, which pyam and scenario databases read."""

import csv
from collections.abc import Iterator
from pathlib import Path

import duckdb

from carbonledger_base.errors import LedgerError
from carbonledger_base.querying.database import connect_reader, literal
from carbonledger_base.releases import Release
from schemas.table import MTCO2_PER_GTC, WORLD
from warehouse.exports.credits import SOURCE_HEADINGS, credits_text, introduction, source_rows
from warehouse.exports.spreadsheet import spreadsheet
from warehouse.figures.labels import FUEL_LABELS

# Scenario, region, variable and unit, then the years and their values.
_Series = tuple[tuple[str, ...], list[int], list[float | None]]

_INDEX = ["Model", "Scenario", "Region", "Variable", "Unit"]
_FLUX_UNIT = "Mt CO2/yr"
_FOSSIL = "Emissions|CO2|Energy and Industrial Processes"
_FLUXES = {
    "fossil": _FOSSIL,
    "land_use": "Emissions|CO2|AFOLU",
    **{fuel: f"{_FOSSIL}|{label}" for fuel, label in FUEL_LABELS.items()},
    "atmosphere": "Carbon Budget|Atmospheric Growth",
    "ocean": "Carbon Budget|Ocean Sink",
    "land": "Carbon Budget|Land Sink",
    "carbonation": "Carbon Budget|Cement Carbonation Sink",
    "imbalance": "Carbon Budget|Imbalance",
    "consumption": "Consumption-Based Emissions|CO2|Energy and Industrial Processes",
}
_CLIMATE = {
    "temperature": "Surface Air Temperature Change",
    "co2": "Atmospheric Concentrations|CO2",
    "forcing": "Effective Radiative Forcing",
}
_PERCENTILES = {"p05": "5.0th Percentile", "p50": "50.0th Percentile", "p95": "95.0th Percentile"}
_NOTES = (
    "Scenario `historical` holds final values, and `preliminary` and `projected` the others. Fossil "
    "emissions are gross of cement carbonation. Sinks are positive. Temperature is above 1850-1900.",
    "Regions are ISO 3166 alpha-3 codes, and codes beginning with X for Kosovo, bunkers and other parts of "
    "the world. `World` is the global budget's. XLU is its land use that the countries leave unexplained.",
)


def write_iamc(release: Release, path: Path) -> None:
    """Write the series as CSV if the name ends so, and otherwise as xlsx, as pyam tells them apart."""
    # No pandas here: importing it would take as long as the rest of the export.
    with connect_reader(release) as connection:
        series = sorted([*_flux_series(release, connection), *_climate_series(release, connection)])
    if not series:
        raise LedgerError(f"Release {release.name} has no series for the IAMC layout. Export it as csv.")
    years = sorted({year for _, own_years, _ in series for year in own_years})
    rows = [
        [f"carbonledger {release.name}", *names, *map(dict(zip(own_years, values, strict=True)).get, years)]
        for names, own_years, values in series
    ]
    if path.suffix.lower() == ".csv":
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([[*_INDEX, *years], *rows])
        # pyam would take a comment for data, and a further column for a dimension.
        notes = "\n\n".join(["## Reading the file", *_notes(release)])
        path.with_suffix(".credits.md").write_text(f"{credits_text(release)}\n{notes}\n", encoding="utf-8")
        return
    with spreadsheet(release, path) as book:
        book.add_series("data", _INDEX, years, rows)
        book.add_text(
            "credits",
            f"carbonledger release {release.name}",
            [*introduction(release), *_notes(release)],
            [[SOURCE_HEADINGS, *source_rows(release)]],
        )


def _notes(release: Release) -> list[str]:
    return [*_NOTES, *(f"Warning: {warning}" for warning in release.manifest["warnings"])]


def _flux_series(release: Release, connection: duckdb.DuckDBPyConnection) -> Iterator[_Series]:
    queries = [
        f"""SELECT status, 'World' AS region, {key} AS key, year, gtc * '{MTCO2_PER_GTC}'::DOUBLE AS value
        FROM {table}"""
        for table, key in (("global_budget", "term"), ("fossil_by_fuel", "fuel"))
        if table in release.tables
    ]
    if {"national_emissions", "entities"} <= set(release.tables):
        # Groups are left out, so that the regions cover the world once.
        queries.append(
            f"""SELECT status, if(code = {literal(WORLD)}, 'World', code) AS region,
                if(accounting = 'consumption', accounting, source) AS key, year, mtco2 AS value
            FROM national_emissions JOIN entities USING (code)
            WHERE kind <> 'group' AND (
                (accounting = 'territorial' AND code <> {literal(WORLD)})
                OR (accounting = 'consumption' AND source = 'fossil'))"""
        )
    for query in queries:
        grouped = f"SELECT status, region, key, list(year), list(value) FROM ({query}) GROUP BY ALL"
        for status, region, key, years, values in connection.execute(grouped).fetchall():
            if key in _FLUXES:
                scenario = "historical" if status == "final" else status
                yield (scenario, region, _FLUXES[key], _FLUX_UNIT), years, values


def _climate_series(release: Release, connection: duckdb.DuckDBPyConnection) -> Iterator[_Series]:
    if "climate_projections" not in release.tables:
        return
    for column, percentile in _PERCENTILES.items():
        grouped = f"""SELECT scenario, variable, unit, list(year), list({column})
            FROM climate_projections GROUP BY ALL"""
        for scenario, key, unit, years, values in connection.execute(grouped).fetchall():
            if key in _CLIMATE:
                yield (
                    (scenario, "World", f"{_CLIMATE[key]}|{percentile}", unit.replace("m2", "m^2")),
                    years,
                    values,
                )
