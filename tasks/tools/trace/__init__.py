"""Follows a figure to its method and to the publishers' files."""

from collections.abc import Mapping
from typing import Any

from carbonledger_base.errors import LedgerError
from carbonledger_base.home import Home
from carbonledger_base.names import CODE_COLUMNS
from carbonledger_base.querying.database import identifier
from carbonledger_base.querying.paging import relations_of
from carbonledger_base.querying.profile import names_in
from carbonledger_base.querying.query import nearest
from carbonledger_base.querying.reader import Reader, reading
from carbonledger_base.releases import Release
from tasks.building.build import steps_for
from tasks.steps.registry import steps_of
from tasks.tools.trace import air, budget, months, national
from tasks.tools.trace.evidence import Files, Working
from warehouse.store.snapshots import SnapshotStore

_WORKINGS = {
    "global_budget": budget.work_out,
    "national_emissions": national.work_out,
    "atmosphere": air.concentration,
    "atmospheric_growth": air.growth,
    "monthly_budget": months.twelve_months,
    "remaining_budget_countdown": months.countdown,
}


class Tracer:
    """Traces figures of one release, and opens each publisher's file once."""

    def __init__(self, home: Home, release: Release) -> None:
        self._release, self._files = release, Files(SnapshotStore(home.snapshots), release)

    def __call__(self, table: str, key: Mapping[str, Any]) -> dict[str, Any]:
        release, relations = self._release, relations_of(self._release)
        if table not in relations:
            raise LedgerError(
                f"Release {release.name} has no table '{table}'. {nearest(table, relations)}The data "
                "dictionary lists them."
            )
        relation, working = relations[table], Working()
        with reading(release) as reader:
            row = _only_row(
                reader, table, relation["key"], [field["name"] for field in relation["fields"]], key
            )
            if table in _WORKINGS and release.edition is not None:
                try:
                    _WORKINGS[table](reader, self._files, row, working)
                except LedgerError as error:
                    working = Working(notes=[f"The cells cannot be shown: {error}"])
        every = steps_of(release.edition)
        named = {table, *relation.get("tables", ())}
        steps = steps_for([made for step in every for made in step.makes if made.name in named], every)
        read = {needed.name for step in steps for needed in (*step.needs, *step.optional)}
        inputs, cited = release.manifest["inputs"], {cell["sha256"] for cell in working.cells}
        is_exact = working.cells and not working.is_partial
        used = [
            file for file in inputs if (file["sha256"] in cited if is_exact else read & set(file["parsed"]))
        ]
        if not is_exact:
            working.notes.append(
                "The files are all those that the table's steps read. Not each bears on this row."
                if used
                else "The table is drawn from earlier releases or from constants, and from no file."
            )
        return {
            "release": release.name,
            "table": table,
            "description": relation["description"],
            "row": row,
            "units": {field["name"]: field["unit"] for field in relation["fields"] if "unit" in field},
            "method": row.get("method"),
            "steps": [
                step.title
                for step in steps
                if any(made.whole.name in named for made in step.makes) and not step.name.startswith("join_")
            ],
            "arithmetic": working.arithmetic,
            "cells": working.cells,
            "files": list(map(self._files.describe, used)),
            "notes": working.notes,
        }


def _only_row(
    reader: Reader, table: str, key_columns: list[str], columns: list[str], key: Mapping[str, Any]
) -> dict[str, Any]:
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
        f"({identifier(name)}::VARCHAR = ${at} OR try_cast({identifier(name)} AS DOUBLE) = try_cast(${at} "
        "AS DOUBLE))"
        for at, name in enumerate(key, 1)
    ]
    rows = reader.records(
        f"FROM {identifier(table)} WHERE {' AND '.join(tests) or 'true'} LIMIT 1000", *map(str, key.values())
    )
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
    return rows[0]
