"""Finds a country's figure in the national files."""

import math
import re
from collections.abc import Callable
from typing import Any

from carbonledger_base.querying.reader import Reader
from schemas.national.accounts import UNASSIGNED, WORLD_PART_KINDS
from schemas.table import MTCO2_PER_GTC, WORLD
from tasks.files.document import Document
from tasks.files.oddities import collecting
from tasks.sources import gcb_fossil_flat, gcb_national
from tasks.tools.trace import budget
from tasks.tools.trace.evidence import Files, Working, figure, mean_formula

# Notes a code's cells, and gives the formula and the MtCO2 that they make.
Lookup = Callable[[str], tuple[str, float]]
_SAME_SERIES = "accounting = $1 AND source = $2 AND year = $3"


def work_out(reader: Reader, files: Files, row: dict[str, Any], working: Working) -> None:
    if row["code"] == WORLD and row["source"] == "land_use" and row["method"].startswith("gcb_global"):
        (term,) = reader.records("FROM global_budget WHERE year = ? AND term = 'land_use'", row["year"])
        budget.work_out(reader, files, term, working)
        formula, mtco2 = f"{figure(term['gtc'])} × {MTCO2_PER_GTC:g}", term["gtc"] * MTCO2_PER_GTC
        working.conclude(f"{WORLD} in {row['year']}", formula, mtco2, row["mtco2"], "MtCO2")
    elif "by the trade of" in row["method"]:
        working.notes.append("Its trade is the named regions' territorial less their consumption emissions.")
    else:
        _from_national_files(reader, files, row, working)


def _from_national_files(reader: Reader, files: Files, row: dict[str, Any], working: Working) -> None:
    code, method, series = row["code"], row["method"], (row["accounting"], row["source"], row["year"])
    subject, file = f"{code} in {row['year']}", re.match(r"(gcb_\w+) (\d{4})", method)
    with collecting():
        lookup = file and code != UNASSIGNED and _lookup(files, working, file[1], file[2], row)
    if "sum of " in method or "world less" in method or "corrected" in method:
        is_group = "members" in method
        parts = reader.records(
            f"""SELECT code, mtco2 FROM national_emissions JOIN entities USING (code) WHERE {_SAME_SERIES} AND
            if($4, code IN (SELECT code FROM entity_groups WHERE group_code = $5),
                list_contains($6, kind) AND code <> $5) ORDER BY code""",
            *series,
            is_group,
            code,
            list(WORLD_PART_KINDS),
        )
        if lookup:
            for part in parts:
                lookup(part["code"])
        formula, mtco2 = (
            " + ".join(f"{figure(p['mtco2'])} ({p['code']})" for p in parts),
            sum(p["mtco2"] for p in parts),
        )
        if not is_group and code != WORLD:
            (world,) = reader.rows(f"FROM national_emissions WHERE {_SAME_SERIES} AND code = 'WLD'", *series)
            formula, mtco2 = f"{figure(world.mtco2)} (WLD) - ({formula})", world.mtco2 - mtco2
            if lookup:
                lookup(WORLD)
        working.conclude(subject, formula, mtco2, row["mtco2"], "MtCO2")
    elif lookup and "former state" in method:
        own = lookup(code)[1]
        terms = [] if math.isnan(own) else [(figure(own), own)]
        for state in reader.rows("FROM state_successions WHERE code = ?", code):
            if not math.isnan(former := lookup(state.former_code)[1]):
                terms.append(
                    (f"{figure(former)} ({state.former_code}) × {figure(state.share)}", former * state.share)
                )
        working.conclude(
            subject,
            " + ".join(words for words, _ in terms),
            sum(value for _, value in terms),
            row["mtco2"],
            "MtCO2",
        )
    elif lookup:
        working.conclude(subject, *lookup(code), row["mtco2"], "MtCO2")
    elif row["status"] != "final":
        query = f"FROM national_emissions WHERE {_SAME_SERIES} - 1 AND code = $4 AND mtco2 <> 0"
        for before in reader.records(query, *series, code):
            work_out(reader, files, before, working)
            working.conclude(
                subject,
                f"{figure(before['mtco2'])} × {figure(row['mtco2'] / before['mtco2'])} ({method})",
                row["mtco2"],
                row["mtco2"],
                "MtCO2",
            )
            working.is_partial = True
            working.notes.append(
                "The growth is from energy statistics, whose own values may not be passed on. The factor "
                "shown is the ratio of the two published figures, and so is no check on them."
            )


def _lookup(files: Files, working: Working, source: str, edition: str, row: dict[str, Any]) -> Lookup:
    # The global workbook of 2014 holds the national sheets.
    document = files.open("gcb_global" if edition == "2014" else source, edition=edition)
    if source == "gcb_fossil_flat":
        return _flat(document, working, row["year"], "total" if row["source"] == "fossil" else row["source"])
    is_land = source == "gcb_national_luc"
    names = (
        gcb_national.model_sheets(document)
        if is_land
        else [gcb_national.sheet_for(document, row["accounting"]) or ""]
    )
    return _sheets(document, working, row["year"], names)


def _flat(document: Document, working: Working, year: int, header: str) -> Lookup:
    records = document.records(*gcb_fossil_flat.HEADERS)
    records = records.where(records.integers("year") == year)
    rows = dict(
        zip(
            gcb_fossil_flat.row_codes(records),
            zip(records.rows, records.texts("country"), strict=True),
            strict=True,
        )
    )

    def lookup(code: str) -> tuple[str, float]:
        if code not in rows:
            return "", math.nan
        at, name = rows[code]
        return "", working.read(document, records.grid, at, records.column(header), f"{name}, {header}")

    return lookup


def _sheets(document: Document, working: Working, year: int, names: list[str]) -> Lookup:
    places = []
    for grid in map(document.sheet, names):
        years, columns = gcb_national.years_and_columns(grid)
        rows = list(years)
        places += [
            (grid, at, columns, gcb_national.mtco2_per_unit(grid, rows[0]))
            for at in rows
            if years[at] == year
        ]

    def lookup(code: str) -> tuple[str, float]:
        read = [
            (working.read(document, grid, at, *columns[code]), factor)
            for grid, at, columns, factor in places
            if code in columns
        ]
        values = [value for value, _ in read if not math.isnan(value)]
        if not values:
            return "", math.nan
        formula = mean_formula(values) if len(values) > 1 else figure(values[0])
        return f"{formula} × {read[0][1]:g}", sum(values) / len(values) * read[0][1]

    return lookup
