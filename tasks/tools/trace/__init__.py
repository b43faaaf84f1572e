"""Follows a figure to its method, its arithmetic and the publishers' cells."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any
from weakref import finalize

from carbonledger_base.errors import LedgerError
from carbonledger_base.home import Home
from carbonledger_base.manifest import InputFile
from carbonledger_base.names import CODE_COLUMNS
from carbonledger_base.querying import sources
from carbonledger_base.querying.database import attach_release, identifier, literal
from carbonledger_base.querying.paging import Relation, relations_of
from carbonledger_base.querying.profile import names_in
from carbonledger_base.querying.query import nearest
from carbonledger_base.querying.reader import Reader
from carbonledger_base.releases import Release
from tasks.tools.trace import budget, fossil, national
from tasks.tools.trace.cells import Cell, cell_of, lines_of
from tasks.tools.trace.lineage import Lineage
from tasks.tools.trace.walk import Walk
from tasks.tools.trace.working import Row, Working

if TYPE_CHECKING:
    from tasks.ingest.workspace import Workspace


def _countdown(working: Working, row: Row) -> None:
    from tasks.tools.trace import months  # brings in pandas, which most traces do without

    months.countdown(working, row)


_WORKINGS = {
    "global_budget": budget.term,
    "national_emissions": national.emissions,
    "atmosphere": national.concentration,
    "atmospheric_growth": national.growth,
    "monthly_budget": fossil.budget_term,
    "monthly_fossil": fossil.twelve_months,
    "projections": fossil.forecast,
    "national_projections": fossil.forecast,
    "remaining_budget_countdown": _countdown,
}
_NEWEST = "(is_part(code) OR is_region(code) OR code = 'WLD') QUALIFY year = max(year) OVER (PARTITION BY {})"
# The rows that the countries' pages show.
_OF_COUNTRIES = {
    "national_emissions": _NEWEST.format("code, accounting, source"),
    "national_greenhouse_gases": _NEWEST.format("code, gas"),
    "national_sectors": _NEWEST.format("code, sector"),
    "national_projections": _NEWEST.format("code, source"),
    "monthly_fossil": _NEWEST.format("code"),
    "kaya_decomposition": _NEWEST.format("code"),
}


class Tracer:
    """Traces figures of one release. A public trace holds no value that may not be redistributed."""

    def __init__(self, home: Home, release: Release, *, is_public: bool = False) -> None:
        self._home, self._release, self._is_public = home, release, is_public
        self._tables = sources.tables_of(release)
        self._files = {file["sha256"]: file for file in sources.files_of(release)}

    def __call__(self, table: str, key: Mapping[str, Any]) -> dict[str, Any]:
        release, relations = self._release, relations_of(self._release)
        if table not in relations:
            raise LedgerError(
                f"Release {release.name} has no table '{table}'. {nearest(table, relations)}The data "
                "dictionary lists them."
            )
        relation = relations[table]
        with self._walking() as walk:
            row, where = _only_row(walk.reader, relation, key)
            walk.follow({table: where})
            working, cells = Working(walk.reader, walk), [cell for _, cell in self._cells(walk)]
            if table in _WORKINGS and release.edition is not None and cells and not walk.unread:
                _WORKINGS[table](working, row)
        cited = {cell["sha256"] for cell in cells}
        whole = {*walk.whole, *walk.unread} or (() if cells else self._lineage.sources_of(table))
        cited |= {file["sha256"] for name in whole for file in self._tables[name]}
        if not cells:
            working.notes.append(
                "No cell is found for it. The files are all those that the table's steps read."
                if cited
                else "The table is drawn from earlier releases or from constants, and from no file."
            )
        return {
            "release": release.name,
            "table": table,
            "description": relation["description"],
            "row": row,
            "units": {field["name"]: field["unit"] for field in relation["fields"] if "unit" in field},
            "method": row.get("method"),
            "steps": self._lineage.titles(table),
            "arithmetic": working.arithmetic,
            "cells": cells,
            "places": list(lines_of(cells)),
            "files": [
                sources.described(self._home, release, f)
                for f in self._files.values()
                if f["sha256"] in cited
            ],
            "notes": list(dict.fromkeys([*working.notes, *walk.notes, *walk.unread.values()])),
        }

    @cached_property
    def places_by_country(self) -> dict[str, list[str]]:
        """Give the cells behind every country's newest figures at once, each under its own code."""
        found: defaultdict[str, list[Cell]] = defaultdict(list)
        with self._walking() as walk:
            walk.follow({table: rows for table, rows in _OF_COUNTRIES.items() if walk.reader.has(table)})
            for code, cell in self._cells(walk):
                found[code].append(cell)
        return {code: list(lines_of(cells, most_singly=0)) for code, cells in found.items()}

    @cached_property
    def _lineage(self) -> Lineage:
        return Lineage(self._release)

    def _cells(self, walk: Walk) -> Iterator[tuple[str, Cell]]:
        shown = {
            s["name"]
            for s in self._release.manifest["sources"]
            if s["redistributable"] or not self._is_public
        }
        for table in (name for name in walk.reached if "." in name):
            for row in map(vars, walk.rows(table)):
                file = self._files[row["sha256"]]
                yield row.get("code", ""), cell_of(row, file["name"], has_value=file["source"] in shown)

    @contextmanager
    def _walking(self) -> Iterator[Walk]:
        @cache
        def open_source(name: str) -> bool:
            table = name.removesuffix(sources.VINTAGES)
            try:
                found = {self._rows_of(file, table): file for file in self._tables.get(name, ())}
                if found:
                    connection.execute(f"CREATE VIEW sources.{name} AS {sources.scan(name, found)}")
            except LedgerError as error:
                walk.unread[name], found = f"The cells cannot be shown: {error}", {}
            return bool(found)

        with attach_release(self._release) as connection:
            # The queries are many and small, so a second thread would only wait.
            connection.execute(
                "SET threads = 1; SET search_path = 'memory.main,release.main'; CREATE SCHEMA sources"
            )
            yield (walk := Walk(Reader(self._release, connection), self._lineage, open_source))

    def _rows_of(self, file: InputFile, table: str) -> Path:
        """Where a file's table is kept. A home that has not been updated since has it read again."""
        if (path := sources.folder_of(self._home, file) / f"{table}.parquet").is_file():
            return path
        from tasks.building.source_tables import read_table

        return read_table(self._scratch, self._release, file, table)

    @cached_property
    def _scratch(self) -> "Workspace":
        from tasks.ingest.workspace import scratch_workspace

        finalize(self, (stack := ExitStack()).close)
        return stack.enter_context(scratch_workspace(self._home))


def _only_row(reader: Reader, relation: Relation, key: Mapping[str, Any]) -> tuple[Row, str]:
    """Find the row, and the SQL that picks it."""
    table, key_columns, columns = relation["name"], relation["key"], [f["name"] for f in relation["fields"]]
    if unknown := [name for name in key if name not in columns]:
        raise LedgerError(f"{table} has no column '{unknown[0]}'. Its key is {', '.join(key_columns)}.")
    key = {
        name: names_in(reader).find(str(value)) or value
        if name in CODE_COLUMNS and reader.has("entities")
        else value
        for name, value in key.items()
    }
    if table == "atmosphere":
        key.setdefault("month", 0)
    tests = [
        f"({name}::VARCHAR = {value} OR try_cast({name} AS DOUBLE) = try_cast({value} AS DOUBLE))"
        for name, value in zip(map(identifier, key), map(literal, key.values()), strict=True)
    ]
    where = " AND ".join(tests) or "true"
    rows = reader.records(f"FROM {identifier(table)} WHERE {where} LIMIT 1000")
    asked = " ".join(f"{name}={value}" for name, value in key.items())
    if not rows:
        raise LedgerError(
            f"{table} has no row with {asked} in release {reader.release.name}. Look at its rows with "
            "`carbonledger sql`."
        )
    if len(rows) > 1:
        choices = {
            name: list(dict.fromkeys(str(row[name]) for row in rows)) for name in key_columns or columns
        }
        wanted = "; ".join(
            f"{name} ({', '.join(values[:8])}{' ...' * (len(values) > 8)})"
            for name, values in choices.items()
            if len(values) > 1
        )
        raise LedgerError(f"Several rows of {table} match. Give also: {wanted}.")
    return rows[0], where
