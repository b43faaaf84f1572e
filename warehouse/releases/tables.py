"""Writes a release's tables as one DuckDB database, as CSV and Parquet files, and as a data package."""

import shutil
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import duckdb
import pandas as pd
import pyarrow

from carbonledger_base.cells import FORMULA_START
from carbonledger_base.files import file_sha256, link_or_copy, write_json
from carbonledger_base.querying.database import PARQUET_OPTIONS, connect_scratch, identifier, literal
from carbonledger_base.releases import PACKAGE_FILE, Release
from schemas.table import Column, Table, View

# DuckDB 2 would otherwise write files that analysts' 1.x clients cannot open.
STORAGE_VERSION = "v1.0.0"
DUCKDB_TYPES = {"int": "INTEGER", "float": "DOUBLE", "str": "VARCHAR", "bool": "BOOLEAN"}
_TABLES_AT_ONCE = 3


@dataclass(frozen=True)
class Reused:
    """Tables that an earlier release holds just as they would be written now."""

    release: Release
    tables: Sequence[Table]

    @property
    def hashes(self) -> dict[str, str]:
        outputs = self.release.manifest["outputs"]
        return {name: outputs[name] for table in self.tables for name in files_of(table)}


def files_of(table: Table) -> list[str]:
    return [f"{kind}/{table.name}.{kind}" for kind in ("csv", "parquet")]


def write_tables(
    release: Release,
    frames: Mapping[Table, pd.DataFrame],
    views: Sequence[View],
    reused: Reused | None = None,
) -> None:
    """Write `frames` and `views`. With `reused`, start from that release's database and its tables' files."""
    for folder in ("csv", "parquet"):
        (release.folder / folder).mkdir()
    if reused:
        shutil.copyfile(reused.release.database, release.database)
        for name in reused.hashes:
            link_or_copy(reused.release.folder / name, release.folder / name)
    with connect_scratch() as connection:
        connection.execute(
            f"ATTACH {literal(release.database)} AS release (STORAGE_VERSION {literal(STORAGE_VERSION)})"
        )
        connection.execute("USE release")
        if reused:
            _drop_all_but(connection, reused)
        connection.execute("BEGIN")  # or else every comment is flushed to the disk by itself
        for table, frame in frames.items():
            _create_table(connection, table, frame)
        for view in views:
            connection.execute(f"CREATE VIEW {identifier(view.name)} AS {view.sql}")
            _comment(connection, "VIEW", view)
        connection.execute("COMMIT; CHECKPOINT release")
        # DuckDB writes a table of this size on one thread.
        with ThreadPoolExecutor(_TABLES_AT_ONCE) as pool:
            list(pool.map(partial(_copy_to_files, connection, release), frames))


def _drop_all_but(connection: duckdb.DuckDBPyConnection, reused: Reused) -> None:
    gone = reused.release.tables.keys() - {table.name for table in reused.tables}
    drops = [f"DROP VIEW {identifier(view['name'])}" for view in reused.release.package["database_views"]]
    drops += [f"DROP TABLE {identifier(name)}" for name in sorted(gone)]
    # The checkpoint frees their blocks for the new tables, so that the file does not grow with each release.
    connection.execute(";".join(["BEGIN", *drops, "COMMIT", "CHECKPOINT release"]))


def _create_table(connection: duckdb.DuckDBPyConnection, table: Table, frame: pd.DataFrame) -> None:
    columns = ", ".join(
        f"{identifier(column.name)} {DUCKDB_TYPES[column.type]}{'' if column.nullable else ' NOT NULL'}"
        for column in table.columns
    )
    connection.execute(f"CREATE TABLE {identifier(table.name)} ({columns})")
    # Arrow turns pandas' NaN into NULL.
    connection.register("incoming", pyarrow.Table.from_pandas(frame, preserve_index=False))
    connection.execute(f"INSERT INTO {identifier(table.name)} BY NAME SELECT * FROM incoming")
    connection.unregister("incoming")
    _comment(connection, "TABLE", table)


def _copy_to_files(connection: duckdb.DuckDBPyConnection, release: Release, table: Table) -> None:
    name = f"release.{identifier(table.name)}"
    csv, parquet = (literal(release.folder / file) for file in files_of(table))
    cells = ", ".join(map(_csv_cell, table.columns))
    with connection.cursor() as own:
        own.execute(f"COPY (SELECT {cells} FROM {name}) TO {csv} (HEADER)")
        own.execute(f"COPY {name} TO {parquet} ({PARQUET_OPTIONS})")


def _csv_cell(column: Column) -> str:
    name = identifier(column.name)
    if column.type != "str":
        return name
    is_formula = f"regexp_matches({name}, {literal(FORMULA_START)})"
    return f"if({is_formula}, chr(39) || {name}, {name}) AS {name}"  # an apostrophe keeps it text


def _comment(connection: duckdb.DuckDBPyConnection, kind: str, subject: Table | View) -> None:
    name = identifier(subject.name)
    statements = [f"COMMENT ON {kind} {name} IS {literal(subject.description)}"]
    statements += [
        f"COMMENT ON COLUMN {name}.{identifier(column.name)} IS {literal(_described(column))}"
        for column in subject.columns
    ]
    connection.execute(";".join(statements))


def _described(column: Column) -> str:
    return f"{column.description} [{column.unit}]" if column.unit else column.description


FRICTIONLESS_TYPES = {"int": "integer", "float": "number", "str": "string", "bool": "boolean"}


def write_package(
    release: Release, tables: Iterable[Table], views: Sequence[View], sources: Sequence[Mapping[str, Any]]
) -> None:
    credits = [
        {"title": source["title"], "path": source["homepage"]}
        | {key: source[key] for key in ("publisher", "citation", "licence")}
        for source in sources
    ]
    write_json(
        release.folder / PACKAGE_FILE,
        {
            "profile": "tabular-data-package",
            "name": "carbonledger",
            "title": f"carbonledger release {release.name}",
            "description": "The global carbon budget, rebuilt from its sources. Cite the sources with it.",
            "version": release.name,
            "licenses": [
                {
                    "name": "other-at",
                    "title": "Each source's own terms apply: see `licence` and `citation` under `sources`",
                }
            ],
            "sources": credits,
            "resources": [_resource(release, table) for table in tables],
            # Views exist only in the database, so they are no resources. `sql` makes one from `tables`.
            "database_views": [
                {
                    "name": view.name,
                    "description": view.description,
                    "fields": list(map(_field, view.columns)),
                    "tables": [table.name for table in view.needs],
                    "sql": view.sql,
                }
                for view in views
            ],
        },
    )


def _resource(release: Release, table: Table) -> dict[str, Any]:
    path = f"csv/{table.name}.csv"
    return {
        "profile": "tabular-data-resource",
        "name": table.name,
        "description": table.description,
        "path": path,
        "format": "csv",
        "mediatype": "text/csv",
        "encoding": "utf-8",
        "bytes": (release.folder / path).stat().st_size,
        "hash": f"sha256:{file_sha256(release.folder / path)}",
        "schema": {"fields": list(map(_field, table.columns)), "primaryKey": list(table.key)},
    }


def _field(column: Column) -> dict[str, Any]:
    field: dict[str, Any] = {
        "name": column.name,
        "type": FRICTIONLESS_TYPES[column.type],
        "description": column.description,
    }
    if column.unit:
        field["unit"] = column.unit
    field["constraints"] = {"required": not column.nullable}
    if column.allowed:
        field["constraints"]["enum"] = list(column.allowed)
    return field
