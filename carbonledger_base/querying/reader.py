"""The one way to read a release's rows. DuckDB and pandas are loaded only when they are needed."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from carbonledger_base.errors import LedgerError
from carbonledger_base.releases import Release

if TYPE_CHECKING:
    import duckdb
    import pandas as pd


@dataclass(frozen=True)
class Result:
    columns: list[str]
    rows: list[tuple[Any, ...]]

    def records(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]


@dataclass(frozen=True)
class Reader:
    """Runs SQL on a connection to a release, and gives the rows in the shape that the caller needs."""

    release: Release
    connection: duckdb.DuckDBPyConnection

    def has(self, *tables: str) -> bool:
        """Whether the release has them all. `table.column` asks for a column, which older ones may lack."""
        return all(map(self.release.has, tables))

    def result(self, sql: str, *parameters: object, most_rows: int | None = None) -> Result:
        cursor = self.connection.execute(sql, parameters or None)
        rows = cursor.fetchall() if most_rows is None else cursor.fetchmany(most_rows)
        return Result([column[0] for column in cursor.description], rows)

    def records(self, sql: str, *parameters: object) -> list[dict[str, Any]]:
        """Rows by column name, with None for NULL."""
        return self.result(sql, *parameters).records()

    def rows(self, sql: str, *parameters: object) -> list[Any]:
        """Rows with their columns as attributes, and None for NULL."""
        return [SimpleNamespace(**record) for record in self.records(sql, *parameters)]

    def frame(self, sql: str, *parameters: object) -> pd.DataFrame:
        return self.connection.execute(sql, parameters or None).df()

    @contextmanager
    def time_limit(self, seconds: float) -> Iterator[None]:
        """Stop the block's query with `duckdb.InterruptException` when the time is up."""
        timer = threading.Timer(seconds, self.connection.interrupt)
        timer.start()
        try:
            yield
        finally:
            timer.cancel()


_OPEN: ContextVar[tuple[Reader, ...]] = ContextVar("open_readers", default=())


@contextmanager
def reading(release: Release) -> Iterator[Reader]:
    """Open the release. A block inside another shares its connection, since DuckDB is slow to start."""
    from carbonledger_base.querying.database import connect_reader

    outer = _OPEN.get()
    if shared := next((r for r in outer if r.release.folder == release.folder), None):
        yield Reader(release, shared.connection)
        return
    with connect_reader(release) as connection:
        reader = Reader(release, connection)
        _OPEN.set((*outer, reader))
        try:
            yield reader
        finally:
            _OPEN.set(tuple(r for r in _OPEN.get() if r is not reader))


def whole_table(release: Release, name: str, *, needed_for: str) -> pd.DataFrame:
    """Read one table from its Parquet file, which spares opening the database."""
    import pandas as pd

    path = release.folder / "parquet" / f"{name}.parquet"
    try:
        return pd.read_parquet(path)
    except (OSError, ValueError):
        if name not in release.tables:
            raise LedgerError(
                f"Release {release.name} has no table {name}, which {needed_for} needs. "
                "Run `carbonledger update` online."
            ) from None
        raise LedgerError(
            f"{path} is missing or damaged, and {needed_for} needs it. "
            f"Restore release {release.name} from a backup."
        ) from None
