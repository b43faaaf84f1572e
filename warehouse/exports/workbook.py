"""The xlsx: a summary, then years down and terms, models or countries across, as budget users know it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pandas as pd

from carbonledger_base.errors import LedgerError
from carbonledger_base.querying.database import identifier
from carbonledger_base.querying.paging import relations_of
from carbonledger_base.querying.reader import Reader, reading
from carbonledger_base.releases import Release
from schemas.budget.global_budget import OWN_KIND
from schemas.declared import published_tables
from schemas.table import CO2_PER_CARBON
from warehouse.exports.credits import SOURCE_HEADINGS, introduction, source_rows
from warehouse.exports.spreadsheet import Sheet, spreadsheet
from warehouse.figures.labels import FUEL_LABELS, TERM_LABELS

_FIRST_MEASURED_YEAR = 1959
_GTC = "GtC/yr"
_LONGEST_NAME, _MOST_ROWS = 31, 1_048_000  # Excel's limits
_IN_ORDER = "ORDER BY kind = 'world', kind = 'group', kind <> 'country', strip_accents(name)"
_CONVENTIONS = (
    f"Global sheets are in billion tonnes of carbon (GtC): multiply by {CO2_PER_CARBON} for CO2. National "
    f"sheets are in million tonnes of CO2 (MtCO2): divide by {CO2_PER_CARBON} for carbon.",
    "An empty cell is unknown, not zero. Shaded italics are preliminary or projected. Uncertainties are 1σ.",
)
_SIGNS = "Sinks are positive. Fossil emissions are gross of cement carbonation, and include bunker fuels."
# Programs find a column by its header, so this one stays as it was released.
_TERM_HEADERS = TERM_LABELS | {"land_use": "Land-use change"}
_MEMBER_SHEETS = {
    "land_use": "Land-Use Change Emissions",
    "ocean": "Ocean Sink",
    "land": "Terrestrial Sink",
    "carbonation": "Cement Carbonation Sink",
}
_NATIONAL_SHEETS = (
    ("Territorial Emissions", "territorial", "fossil", "Fossil CO2 emitted in each territory"),
    ("Consumption Emissions", "consumption", "fossil", "Fossil CO2 caused by each country's consumption"),
    ("Emissions Transfers", "transfer", "fossil", "Territorial less consumption emissions"),
    ("National Land Use", "territorial", "land_use", "Net CO2 from land-use change in each territory"),
)
_COUNTRY_SHEETS = (
    ("Emissions per Person", "Territorial fossil CO2 a person", "tCO2/person/yr", "fossil_tco2_per_person"),
    ("Cumulative Emissions", "Territorial fossil CO2 up to each year", "MtCO2", "cumulative_fossil_mtco2"),
)
_NO_SUMS = (
    "Countries come first, then bunkers and others, then groups and the world. Do not sum across a row."
)


def write_workbook(release: Release, path: Path | BinaryIO, tables: Sequence[str] = ()) -> None:
    """Write the usual sheets, or else one for each of `tables`."""
    with reading(release) as reader:
        if tables:
            sheets = [_long_sheet(reader, name, name[:_LONGEST_NAME], []) for name in tables]
        else:
            parts = (_global_sheets, _national_sheets, _country_sheets, _long_sheets)
            sheets = [sheet for part in parts for sheet in part(reader)]
    contents = [("Sheet", "Holds", "Unit"), *((s.name, s.description, s.unit) for s in sheets)]
    with spreadsheet(release, path) as book:
        book.add_text(
            "Summary",
            f"carbonledger release {release.name}",
            [*introduction(release), *_CONVENTIONS],
            [contents, [SOURCE_HEADINGS, *source_rows(release)]],
        )
        for sheet in sheets:
            book.add_data(sheet)


def _global_sheets(reader: Reader) -> Iterator[Sheet]:
    if not reader.has("global_budget"):
        return
    budget = reader.frame("FROM global_budget")
    measured = budget[budget["year"] >= _FIRST_MEASURED_YEAR]
    if not measured.empty:
        yield _budget_sheet("Global Carbon Budget", "The global budget", measured)
    if len(measured) < len(budget):
        yield _budget_sheet("Historical Budget", "The budget from its start", budget)
    if reader.has("fossil_by_fuel"):
        rows = reader.frame("FROM fossil_by_fuel")
        values, unsettled = _across(rows, "fuel", "gtc", FUEL_LABELS)
        frame = values.assign(Status=_status(rows)).reset_index()
        yield Sheet("Fossil Emissions by Category", "World fossil emissions", _GTC, frame, (), unsettled)
    if reader.has("component_estimates"):
        for term, name in _MEMBER_SHEETS.items():
            members = reader.frame("FROM component_estimates WHERE term = ?", term)
            if not members.empty:
                yield _member_sheet(name, _TERM_HEADERS[term], budget[budget["term"] == term], members)


def _budget_sheet(name: str, description: str, rows: pd.DataFrame) -> Sheet:
    values, unsettled = _across(rows, "term", "gtc", _TERM_HEADERS)
    sigma = _across(rows, "term", "sigma_gtc", _TERM_HEADERS)[0].dropna(axis="columns", how="all")
    frame = values.assign(Status=_status(rows)).join(sigma.add_suffix(" 1σ")).reset_index()
    return Sheet(name, description, _GTC, frame, [_SIGNS], unsettled)


def _member_sheet(name: str, label: str, budget: pd.DataFrame, members: pd.DataFrame) -> Sheet:
    ours = budget.set_index("year")
    across = members.pivot(index="year", columns=["kind", "estimate"], values="gtc").sort_index(
        axis="columns"
    )
    frame = pd.concat(
        [pd.DataFrame({("budget", label): ours["gtc"], ("budget", "1σ"): ours["sigma_gtc"]}), across],
        axis="columns",
    )
    frame = frame.sort_index().loc[across.index.min() :]
    unsettled = pd.DataFrame(
        {("budget", label): (ours["status"] != "final").reindex(frame.index, fill_value=False)}
    )
    frame.insert(0, ("Kind", "Year"), frame.index)
    note = (
        "Estimates are as their makers give them, before any adjustment. The budget need not be their mean."
    )
    if OWN_KIND in set(members["kind"]):
        note += f" The {OWN_KIND} is carbonledger's, for comparison, and is not in the budget."
    return Sheet(name, f"{label}, with each estimate", _GTC, frame, [note], unsettled)


def _national_sheets(reader: Reader) -> Iterator[Sheet]:
    if not reader.has("national_emissions", "entities"):
        return
    fuels = [
        (f"{label} by Country", "territorial", fuel, f"Territorial CO2 from the source {fuel}")
        for fuel, label in FUEL_LABELS.items()
    ]
    for name, accounting, source, description in (*_NATIONAL_SHEETS, *fuels):
        cells = f"""SELECT code, year, mtco2 AS value, status, method FROM national_emissions
            WHERE accounting = '{accounting}' AND source = '{source}'"""
        methods = reader.rows(f"SELECT DISTINCT method FROM ({cells})")
        files = sorted({file for row in methods for file in re.findall(r"^\w+ \d{4}", row.method or "")})
        notes = [f"From {', '.join(files)}."] if files else []
        negative = f"code IN (SELECT code FROM ({cells}) WHERE value < 0 AND code NOT LIKE 'X%')"
        if accounting == "consumption" and (
            rows := reader.rows(f"FROM entities WHERE {negative} {_IN_ORDER}")
        ):
            below = ", ".join(row.name for row in rows)
            notes.append(f"Below zero as published, which is a fault of the trade model: {below}.")
        yield from _wide_sheet(reader, name, description, "MtCO2/yr", cells, notes)


def _country_sheets(reader: Reader) -> Iterator[Sheet]:
    for name, description, unit, column in _COUNTRY_SHEETS if reader.has("country_years") else ():
        cells = f"SELECT code, year, {column} AS value, status FROM country_years WHERE value NOTNULL"
        yield from _wide_sheet(reader, name, description, unit, cells, [])
    if warming := " UNION ALL ".join(
        f"FROM {name}"
        for name in ("national_warming", "group_warming")
        if reader.has(f"{name}.share", "entities")
    ):
        frame = reader.frame(
            f"""SELECT name AS "Name", code AS "Code", year AS "Year", 100 * share AS "Share (%)", mean_k AS
            "Warming (°C)",
                p05_k AS "5th percentile", p95_k AS "95th percentile"
            FROM ({warming}) JOIN entities USING (code) WHERE share NOTNULL QUALIFY year = max(year) OVER ()
            {_IN_ORDER}"""
        )
        description = "Warming by the CO2 of fossil fuels and land use since 1850"
        yield Sheet(
            "Shares of Warming",
            description,
            "in each heading",
            frame,
            [_NO_SUMS.replace("across a row", "a column")],
        )


def _wide_sheet(
    reader: Reader, name: str, description: str, unit: str, cells: str, notes: Sequence[str]
) -> Iterator[Sheet]:
    """Years down and places across, if the query `cells` has any rows of code, year, value and status."""
    places = reader.frame(
        f"""SELECT code, name, years, numbers, marks FROM entities JOIN (
            SELECT code, list(year) AS years, list(coalesce(value, 'nan')) AS numbers,
                list(status IS DISTINCT FROM 'final') AS marks
            FROM ({cells}) GROUP BY code) USING (code) {_IN_ORDER}"""
    )
    if places.empty:
        return
    years, rows = np.unique(np.concatenate(list(places["years"])), return_inverse=True)
    at = rows, np.repeat(places.index, places["years"].map(len))
    values, marks = (np.full((len(years), len(places)), empty) for empty in (np.nan, False))
    values[at], marks[at] = (np.concatenate(list(places[column])) for column in ("numbers", "marks"))
    headings = pd.MultiIndex.from_frame(places[["code", "name"]])
    frame, unsettled = (pd.DataFrame(block, columns=headings) for block in (values, marks))
    frame.insert(0, ("Code", "Year"), years)
    yield Sheet(name, description, unit, frame, [_NO_SUMS, *notes], unsettled)


def _long_sheets(reader: Reader) -> Iterator[Sheet]:
    for table, declared in published_tables().items():
        if (export := declared.export) and reader.has(table):
            yield _long_sheet(reader, table, export.sheet, [] if export.has_own_signs else [_SIGNS])


def _long_sheet(reader: Reader, table: str, name: str, notes: Sequence[str]) -> Sheet:
    relation = relations_of(reader.release)[table]
    units = {f["name"]: f"{f['name']} ({f['unit']})" for f in relation["fields"] if "unit" in f}
    frame = reader.frame(f"FROM {identifier(table)}{' ORDER BY ALL' * (relation['kind'] == 'view')}")
    if len(frame) > _MOST_ROWS:
        raise LedgerError(
            f"{table} has {len(frame):,} rows, which is more than a sheet holds. Use --format csv."
        )
    return Sheet(
        name,
        name.capitalize(),
        "in each heading",
        frame.rename(columns=units),
        [relation["description"], *notes],
    )


def _across(
    rows: pd.DataFrame, key: str, value: str, labels: Mapping[str, str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Years down and `key` across in the order of `labels`, and which of those cells are not final."""
    rows = rows.assign(unsettled=rows["status"] != "final").rename(columns={"year": "Year"})
    present = set(rows[key])
    order = [name for name in labels if name in present]
    values, unsettled = (
        rows.pivot(index="Year", columns=key, values=column)[order].rename(columns=labels)
        for column in (value, "unsettled")
    )
    return values, unsettled.eq(True)


def _status(rows: pd.DataFrame) -> pd.Series:
    """The least settled status of each year. The statuses sort that way by name."""
    return rows.groupby("year")["status"].max()
