"""One read-only query on a release, within limits of time and memory."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from difflib import get_close_matches

import duckdb

from carbonledger_base.errors import LedgerError
from carbonledger_base.querying.database import Schema, connect_reader
from carbonledger_base.querying.history import HISTORY, History
from carbonledger_base.querying.reader import Reader, Result, reading
from carbonledger_base.querying.sources import SOURCES, VINTAGES, sources_schema, tables_of
from carbonledger_base.releases import Release

DEFAULT_TIMEOUT_SECONDS = 60.0
MAX_RESULT_ROWS = 5_000_000
_READING = (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN)
_QUERY_START = re.compile(
    r"(\s|\(|--[^\n]*\n|/\*.*?\*/)*+(pivot|pivot_wider|unpivot|select|from|with|describe|summarize|explain)\b",
    re.IGNORECASE | re.DOTALL,
)
# Such a query looks at the catalogue, or makes the names of its tables as it runs.
NEEDS_EVERY_TABLE = re.compile(
    r"\b(show|information_schema|duckdb_\w+|pragma_\w+|sqlite_\w+|pg_\w+|query|query_table)\b", re.IGNORECASE
)
# These can hide in a reading statement, such as EXPLAIN ANALYZE, which runs what it explains.
_WRITES = re.compile(r"\bcopy\b.*\bto\b|\battach\b", re.IGNORECASE)
_NAMES_SUGGESTED = 3


def run_query(release: Release, sql: str, *, timeout_seconds: float = DEFAULT_TIMEOUT_SECONDS) -> Result:
    """Run a user's query on the release's database, and return its rows as tuples."""
    with ExitStack() as stack:
        if schemas := schemas_for(sql, release):
            reader = Reader(release, stack.enter_context(connect_reader(release, schemas)))
        else:
            reader = stack.enter_context(reading(release))
        with guarded(reader.connection, release, sql, timeout_seconds):
            result = reader.result(sql, most_rows=MAX_RESULT_ROWS + 1)
    if len(result.rows) > MAX_RESULT_ROWS:
        raise LedgerError(f"The result has more than {MAX_RESULT_ROWS:,} rows. Narrow the query.")
    return result


def schemas_for(
    sql: str, release: Release, history: Callable[[Release], History] = History.around
) -> list[Schema]:
    """Prepare what the query names of the other schemas, so that one which names none pays nothing."""
    schemas = []
    if (names := named_in(sql, HISTORY)) != set():
        schemas.append(history(release).schema(names))
    if (names := named_in(sql, SOURCES)) != set():
        schemas.append(sources_schema(release, names))
    return schemas


def named_in(sql: str, schema: str) -> set[str] | None:
    """The tables of a schema that the query names, or None if it may need any."""
    # A look at the catalogue that asks after no schema means the release's own tables.
    asks = rf"\b({schema}|all tables|schemas|schemata|duckdb_schemas|table_schema|schema_name)\b"
    if NEEDS_EVERY_TABLE.search(sql) and re.search(asks, sql, re.IGNORECASE):
        return None
    return set(re.findall(rf'\b{schema}"?\s*\.\s*"?(\w+)', sql.lower()))


@contextmanager
def guarded(
    connection: duckdb.DuckDBPyConnection, release: Release, sql: str, timeout_seconds: float
) -> Iterator[None]:
    """Let the block run `sql` if it only reads, stop it at the time limit, and explain its errors."""
    try:
        _require_one_reading_statement(connection.extract_statements(sql))
        with Reader(release, connection).time_limit(timeout_seconds):
            yield
    except duckdb.InterruptException:
        raise LedgerError(
            f"The query was stopped after {timeout_seconds:g} s. Narrow it, or raise --timeout."
        ) from None
    except duckdb.PermissionException:
        raise LedgerError(
            "A query may read only the release's tables. To join your own files, open the release's "
            f"{release.database.name} in DuckDB."
        ) from None
    except duckdb.Error as error:
        raise LedgerError(_explained(error, release, sql)) from None


def nearest(name: str, known: Iterable[str]) -> str:
    """A sentence that suggests the known names most like `name`, or '' if none is near."""
    spelled = {other.casefold(): other for other in known}
    wanted = name.casefold()
    close = get_close_matches(wanted, spelled, n=1, cutoff=0.8) or [
        *(other for other in spelled if len(wanted) > 2 and wanted in other),
        *get_close_matches(wanted, spelled),
    ]
    names = [repr(spelled[other]) for other in dict.fromkeys(close)][:_NAMES_SUGGESTED]
    return f"Did you mean {' or '.join(names)}? " if names else ""


def not_in_history(name: str, known: Collection[str]) -> str:
    left_out = "The history leaves out views, held candidates and the starter set. "
    return f"No published release has a table {name!r}. {left_out if name in known else nearest(name, known)}"


def _explained(error: duckdb.Error, release: Release, sql: str) -> str:
    listing = "The query SHOW TABLES lists the tables, and DESCRIBE with a table's name its columns."
    if missing := re.search(r"Table with name (.+) does not exist", str(error)):
        if (name := missing[1].lower()) in (named_in(sql, HISTORY) or ()):
            return (
                f"{not_in_history(name, ['releases', *release.tables])}SHOW TABLES FROM history lists them."
            )
        if name in (named_in(sql, SOURCES) or ()):
            suggestion = nearest(name, ["files", *(t for t in tables_of(release) if VINTAGES not in t)])
            return f"No source has a table '{name}'. {suggestion}SHOW TABLES FROM sources lists them."
        views = [view["name"] for view in release.package.get("database_views", [])]
        suggestion = nearest(missing[1], [*release.tables, *views])
        return f"Release {release.name} has no table '{missing[1]}'. {suggestion}{listing}"
    return f"{error}\n{listing}"


def _require_one_reading_statement(statements: list[duckdb.Statement]) -> None:
    if len(statements) != 1:
        raise LedgerError(f"The query holds {len(statements)} statements. Give exactly one.")
    (statement,) = statements
    if (statement.type not in _READING and not _is_pivot(statement)) or _hides_writing(statement.query):
        raise LedgerError(
            "Releases are read-only, and a query may read only the release's tables. Give a SELECT, PIVOT, "
            "DESCRIBE, SHOW, SUMMARIZE or EXPLAIN."
        )


def _hides_writing(sql: str) -> bool:
    if not _WRITES.search(" ".join(sql.split())):
        return False
    words = (
        re.split(rb"\W", sql.encode()[start:], maxsplit=1)[0].decode()
        for start, kind in duckdb.tokenize(sql)
        if kind != duckdb.token_type.comment
    )
    return bool(_WRITES.search(" ".join(words)))


def _is_pivot(statement: duckdb.Statement) -> bool:
    """Whether this is a query that DuckDB runs in several parts, to find a PIVOT's columns first."""
    return statement.type == duckdb.StatementType.MULTI and bool(_QUERY_START.match(statement.query))
