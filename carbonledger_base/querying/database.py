"""Opens DuckDB the same safe way everywhere."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import duckdb

from carbonledger_base.errors import LedgerError
from carbonledger_base.releases import Release

READER_MEMORY_LIMIT = "2GB"
PARQUET_OPTIONS = "FORMAT parquet, COMPRESSION zstd"


@dataclass(frozen=True)
class Schema:
    """Views that a query sees beside the release's own tables, as `name.view`."""

    name: str
    views: dict[str, str] = field(default_factory=dict)  # the SQL of each, by name
    files: list[Path] = field(default_factory=list)  # all that they read


def connect_scratch() -> duckdb.DuckDBPyConnection:
    """An in-memory database for the product's own SQL, which may attach and copy files."""
    # Extensions would be downloaded on first use.
    connection = duckdb.connect(
        config={"autoinstall_known_extensions": False, "autoload_known_extensions": False}
    )
    # In Jupyter without ipywidgets the bar is off already, and DuckDB refuses to set it either way.
    if connection.execute("SELECT current_setting('enable_progress_bar')").fetchall() == [(True,)]:
        connection.execute("SET enable_progress_bar = false")
    return connection


def attach_release(release: Release) -> duckdb.DuckDBPyConnection:
    """Like `connect_scratch`, with the release's tables in view."""
    _ = release.manifest  # refuses a newer format
    connection = connect_scratch()
    try:
        connection.execute(f"ATTACH {literal(release.database)} AS release (READ_ONLY); USE release")
    except duckdb.Error as error:
        connection.close()
        raise LedgerError(
            f"{release.database} cannot be opened ({error}). Run `carbonledger verify {release.name}`."
        ) from None
    return connection


def connect_reader(release: Release, schemas: Sequence[Schema] = ()) -> duckdb.DuckDBPyConnection:
    """A connection that can see the release's tables, `schemas` and nothing else, and change no setting."""
    connection = attach_release(release)
    if schemas:  # which lie in memory, since the release is read-only
        connection.execute("SET search_path = 'memory.main,release.main'")
    return _locked(connection, schemas)


def connect_to_copies(
    parquet_files: Mapping[str, Path], views: Mapping[str, str], schemas: Sequence[Schema] = ()
) -> duckdb.DuckDBPyConnection:
    """Like `connect_reader`, for some of a release's tables and the SQL of its views, each by name."""
    connection = connect_scratch()
    for name, path in parquet_files.items():
        connection.execute(f"CREATE TABLE {identifier(name)} AS FROM read_parquet({literal(path)})")
    _locked(connection, schemas)
    for name, sql in views.items():
        connection.execute(f"CREATE VIEW {identifier(name)} AS {sql}")
    return connection


def _locked(connection: duckdb.DuckDBPyConnection, schemas: Sequence[Schema]) -> duckdb.DuckDBPyConnection:
    if files := {path for schema in schemas for path in schema.files}:
        # DuckDB would also write to these. `query.guarded` lets no such statement through.
        connection.execute(f"SET allowed_paths = [{', '.join(map(literal, files))}]")
    connection.execute(
        f"SET memory_limit = {literal(READER_MEMORY_LIMIT)}; SET temp_directory = '';"
        "SET enable_external_access = false; SET lock_configuration = true"
    )
    for schema in schemas:
        connection.execute(f"CREATE SCHEMA {identifier(schema.name)}")
        for name, sql in schema.views.items():
            try:
                connection.execute(f"CREATE VIEW {identifier(schema.name)}.{identifier(name)} AS {sql}")
            except duckdb.Error as error:
                connection.close()
                raise LedgerError(
                    f"{schema.name}.{name} cannot be read ({error}). Run `carbonledger verify`."
                ) from None
    return connection


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(value: str | Path) -> str:
    return "'" + str(value).replace("'", "''") + "'"
