"""Reads a release's tables into frames, from its database or from the files fetched of it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, Any

from carbonledger.api.errors import LedgerError, warn
from carbonledger_base import releases
from carbonledger_base.names import CODE_COLUMNS
from carbonledger_base.querying import database, paging, query
from carbonledger_base.querying.history import HISTORY, LEADING, History
from carbonledger_base.querying.profile import names_in
from carbonledger_base.querying.reader import Reader

if TYPE_CHECKING:
    import duckdb
    import pandas as pd

    from carbonledger.api.remote import Remote

_COMPARED_TEXT = re.compile(r"=\s*'[^']*'")
_OF_HISTORY = re.compile(rf'\b{HISTORY}\."?\w+')
_MIXES_COLUMNS = re.compile(r"\b(union|pivot|unpivot|columns)\b", re.IGNORECASE)


class Tables:
    """The tables and views of one release."""

    def __init__(self, release: releases.Release, remote: Remote | None) -> None:
        self._release, self._remote = release, remote
        self.relations = paging.relations_of(release)

    def relation(self, name: str) -> paging.Relation:
        if name not in self.relations:
            hint = f"{query.nearest(str(name), self.relations)}`release.describe()` lists the tables."
            raise LedgerError(f"Release {self._release.name} has no table {name!r}. {hint}")
        return self.relations[name]

    def select(self, name: str, columns: Sequence[str], filters: Mapping[str, Any]) -> pd.DataFrame:
        return self._select(self.relation(name), database.identifier(name), columns, filters)

    def select_history(self, name: str, columns: Sequence[str], filters: Mapping[str, Any]) -> pd.DataFrame:
        history = self.history()
        if (relation := history.relation(name)) is None:
            said = query.not_in_history(str(name), self.relations)
            raise LedgerError(f"{said}`release.describe()` lists the tables.")
        columns = list(dict.fromkeys([*LEADING, *columns])) if columns else ()
        return self._select(relation, f"{HISTORY}.{database.identifier(name)}", columns, filters)

    def _select(
        self, relation: paging.Relation, table: str, columns: Sequence[str], filters: Mapping[str, Any]
    ) -> pd.DataFrame:
        fields = [_field(relation, column) for column in columns] or relation["fields"]
        filters = {
            c: self._as_codes(wanted) if c in CODE_COLUMNS else wanted for c, wanted in filters.items()
        }
        tests = [_condition(_field(relation, column), wanted) for column, wanted in filters.items()]
        sql = (
            f"SELECT {', '.join(database.identifier(field['name']) for field in fields)} "
            f"FROM {table} WHERE {' AND '.join(test for test, _ in tests) or 'true'} "
            f"ORDER BY {', '.join(map(database.identifier, relation['key'])) or 'ALL'}"
        )
        with self._reading(self._named_in(table), sql, 3600) as reader:
            frame = reader.frame(sql, *(value for _, values in tests for value in values))
            for column, (_, values) in zip(filters, tests, strict=True):
                field = _field(relation, column)
                is_free_text = field["type"] == "string" and "enum" not in field["constraints"]
                if is_free_text and not isinstance(filters[column], slice):
                    _warn_of_absent_values(reader, table, column, values)
        frame.attrs = {"units": {field["name"]: field["unit"] for field in fields if "unit" in field}}
        return frame

    def _as_codes(self, wanted: Any) -> Any:
        """Put each usual name's code in its place. What is no name stays, and draws a warning if absent."""
        given = [wanted] if isinstance(wanted, str) else list(wanted) if isinstance(wanted, Iterable) else []
        if not given or "entities" not in self.relations:
            return given or wanted
        # A code of three capitals needs no look at the names, which a served release would have to fetch.
        if all(
            not isinstance(one, str) or (re.fullmatch("[A-Z]{3}", one) and one not in ("UAE", "DRC", "PRC"))
            for one in given
        ):
            return given
        with self.reader("entities", "entity_names") as reader:
            names = names_in(reader)
        return [names.find(one) or one if isinstance(one, str) else one for one in given]

    def history(self) -> History:
        return History.around(self._release) if self._remote is None else self._remote.history

    def reader(self, *names: str) -> AbstractContextManager[Reader]:
        """Open those of these tables that the release has."""
        return self._reading([name for name in names if name in self.relations], "SELECT 1", 3600)

    def run(self, sql: str, parameters: Sequence[Any], timeout_seconds: float) -> pd.DataFrame:
        names = self._named_in(sql)
        with self._reading(
            None if query.NEEDS_EVERY_TABLE.search(sql) else names, sql, timeout_seconds
        ) as reader:
            frame = reader.frame(sql, *map(_plain, parameters))
        frame.attrs = {"units": self._units_kept(sql, self._named_in(sql.replace(".", " ")), list(frame))}
        return frame

    def _named_in(self, sql: str) -> list[str]:
        words = set(re.findall(r"\w+", _OF_HISTORY.sub("", _COMPARED_TEXT.sub("", sql).lower())))
        return [name for name in self.relations if name in words]

    def _units_kept(self, sql: str, names: list[str], columns: list[str]) -> dict[str, str]:
        """The units of the columns that a query passes on as they are. An alias may hide a new scale."""
        fields = [field for name in names for field in self.relations[name]["fields"]]
        kept = {}
        for column in [] if _MIXES_COLUMNS.search(sql) else columns:
            units = {field.get("unit") for field in fields if field["name"] == column}
            word = rf'"?\b{re.escape(column)}\b"?'
            alias = rf"(\bas|\bend|\d|\)|[-+*/]\s*[\w.?]+)\s*{word}\s*(,|\)|\bfrom\b|$)|{word}\s*:(?!:)"
            if len(units) == 1 and None not in units and not re.search(alias, sql, re.IGNORECASE):
                kept[column] = units.pop()
        return kept

    @contextmanager
    def _reading(self, names: list[str] | None, sql: str, seconds: float) -> Iterator[Reader]:
        schemas = query.schemas_for(sql, self._release, lambda _: self.history())
        with (
            self._connect(names, schemas) as connection,
            query.guarded(connection, self._release, sql, seconds),
        ):
            yield Reader(self._release, connection)

    def _connect(self, names: list[str] | None, schemas: list[database.Schema]) -> duckdb.DuckDBPyConnection:
        """A connection that has at least these tables and views, or all for None."""
        if self._remote is not None:
            needed = self._with_their_tables(list(self.relations) if names is None else names)
            if needed is not None:
                tables = [relation["name"] for relation in needed if relation["kind"] == "table"]
                return database.connect_to_copies(
                    {name: self._remote.fetch(f"parquet/{name}.parquet") for name in tables},
                    {relation["name"]: relation["sql"] for relation in needed if relation["kind"] == "view"},
                    schemas,
                )
            self._remote.fetch(releases.DATABASE_FILE)
        return database.connect_reader(self._release, schemas)

    def _with_their_tables(self, names: list[str]) -> list[paging.Relation] | None:
        """Add the tables behind each view. Early releases do not say which those are, which gives None."""
        views = [self.relations[name] for name in names if self.relations[name]["kind"] == "view"]
        if not all("sql" in view for view in views):
            return None
        wanted = {*names, *(table for view in views for table in view["tables"])}
        return [relation for name, relation in self.relations.items() if name in wanted]


def _field(relation: paging.Relation, column: str) -> dict[str, Any]:
    fields = {field["name"]: field for field in relation["fields"]}
    if column not in fields:
        hint = f"{query.nearest(str(column), fields)}Its columns are {', '.join(fields)}."
        raise LedgerError(f"{relation['name']} has no column {column!r}. {hint}")
    return fields[column]


def _condition(field: Mapping[str, Any], wanted: Any) -> tuple[str, list[Any]]:
    """One filter as SQL and the values to bind."""
    name, allowed = database.identifier(field["name"]), field["constraints"].get("enum")
    if isinstance(wanted, slice):
        if wanted.step is not None:
            raise LedgerError(f"A slice of {field['name']} takes no step. Give a range or a list.")
        ends = {test: end for test, end in ((">=", wanted.start), ("<=", wanted.stop)) if end is not None}
        return " AND ".join(f"{name} {test} ?" for test in ends) or "true", list(map(_plain, ends.values()))
    given = list(wanted) if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted]
    values = [_plain(value) for value in given if value is not None]
    for value in values:
        if allowed and value not in allowed:
            hint = (
                f"{query.nearest(str(value), map(str, allowed))}Choose from {', '.join(map(str, allowed))}."
            )
            raise LedgerError(f"{field['name']} is never {value!r}. {hint}")
    tests = [f"{name} IN ({', '.join('?' * len(values))})"] if values else []
    tests += [f"{name} IS NULL"] if len(values) < len(given) else []
    return f"({' OR '.join(tests) or 'false'})", values


def _warn_of_absent_values(reader: Reader, table: str, column: str, values: list[Any]) -> None:
    distinct = f"SELECT DISTINCT {database.identifier(column)} FROM {table} ORDER BY ALL"
    present = [value for (value,) in reader.result(distinct).rows if value is not None]
    if absent := [value for value in values if value not in present]:
        hint = query.nearest(str(absent[0]), present)
        table = table.replace('"', "")
        warn(f"{table} has no row whose {column} is {' or '.join(map(repr, absent))}. {hint}".strip())


def _plain(value: Any) -> Any:
    """A NumPy value or a range as the Python value that DuckDB can bind."""
    if isinstance(value, range):
        return list(value)
    return value.tolist() if hasattr(value, "tolist") else value
