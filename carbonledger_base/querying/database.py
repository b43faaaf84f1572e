"""Opens DuckDB the same safe way everywhere."""

from collections.abc import Mapping
from pathlib import Path

import duckdb

from carbonledger_base.errors import LedgerError
from carbonledger_base.releases import Release

READER_MEMORY_LIMIT = "2GB"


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


def connect_reader(release: Release) -> duckdb.DuckDBPyConnection:
    """A connection that can see the release's tables and nothing else, and can change no setting."""
    _ = release.manifest  # refuses a newer format
    connection = connect_scratch()
    try:
        connection.execute(f"ATTACH {literal(release.database)} AS release (READ_ONLY); USE release")
    except duckdb.Error as error:
        connection.close()
        raise LedgerError(
            f"{release.database} cannot be opened ({error}). Run `carbonledger verify {release.name}`."
        ) from None
    return _locked(connection)


def connect_to_copies(
    parquet_files: Mapping[str, Path], views: Mapping[str, str]
) -> duckdb.DuckDBPyConnection:
    """Like `connect_reader`, for some of a release's tables and the SQL of its views, each by name."""
    connection = connect_scratch()
    for name, path in parquet_files.items():
        connection.execute(f"CREATE TABLE {identifier(name)} AS FROM read_parquet({literal(path)})")
    _locked(connection)
    for name, sql in views.items():
        connection.execute(f"CREATE VIEW {identifier(name)} AS {sql}")
    return connection


def _locked(connection: duckdb.DuckDBPyConnection) -> duckdb.DuckDBPyConnection:
    connection.execute(
        f"SET memory_limit = {literal(READER_MEMORY_LIMIT)}; SET temp_directory = '';"
        "SET enable_external_access = false; SET lock_configuration = true"
    )
    return connection


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(value: str | Path) -> str:
    return "'" + str(value).replace("'", "''") + "'"
