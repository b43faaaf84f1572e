"""Follows the links of `links.toml` from some rows of a release to the source rows behind them."""

import tomllib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import duckdb

from carbonledger_base.querying.reader import Reader
from carbonledger_base.querying.sources import VINTAGES
from schemas.national.accounts import WORLD_PART_KINDS
from tasks.tools.trace.lineage import Lineage

Link = Mapping[str, Any]
REGIONS = ("CHN", "USA", "EU27", "IND")
# The functions that links may call. Each of the first is NULL in a release without its table.
_CONSTANTS = {
    "inventory_end": "SELECT max(year) FROM national_emissions WHERE source = 'fossil' AND year > 2000 AND "
    "regexp_matches(method, '^(gcb|cdiac)')",
    "budget_end": "SELECT max(year) FROM global_budget WHERE status <> 'projected'",
    "parts": f"SELECT list(code) FROM entities WHERE kind IN {WORLD_PART_KINDS}",
    "members": "SELECT map(list(group_code) OVER (), list(list(code)) OVER ()) FROM entity_groups "
    "GROUP BY group_code LIMIT 1",
    "heirs": "SELECT list(code || former_code) FROM state_successions",
}
_MACROS = f"""
    CREATE MACRO months(t, f) AS 12 * (t.year - f.year) + t.month - f.month;
    CREATE MACRO is_part(code) AS list_contains(parts(), code);
    CREATE MACRO is_region(code) AS code IN {REGIONS};
    CREATE MACRO is_in(code, whole) AS code = whole OR coalesce(list_contains(members()[whole], code), false);
    CREATE MACRO inherits(code, former) AS list_contains(heirs(), code || former)"""


@cache
def declared_links() -> dict[str, list[Link]]:
    return tomllib.loads(Path(__file__).with_name("links.toml").read_text(encoding="utf-8"))


@dataclass
class Walk:
    reader: Reader
    lineage: Lineage
    open_source: Callable[[str], bool]  # makes the view `sources.NAME`, if the release has that table
    notes: list[str] = field(default_factory=list)
    whole: set[str] = field(default_factory=set)  # source tables that bear on it with no row named
    unread: dict[str, str] = field(default_factory=dict)  # why, for each source table that could not be read
    reached: dict[str, int] = field(default_factory=dict)  # the last turn in which each table gained rows

    def follow(self, starts: Mapping[str, str]) -> None:
        """Gather what some rows rest on. `starts` has the SQL that picks them, by table."""
        for name, query in _CONSTANTS.items():
            value = f"({query})" if self.reader.has(query.split("FROM ")[1].split()[0]) else "NULL"
            self.reader.result(
                f"SET VARIABLE {name} = {value}; CREATE MACRO {name}() AS getvariable('{name}')"
            )
        self.reader.result(_MACROS)
        for table, where in starts.items():
            self._add(table, f'FROM "{table}" WHERE {where}', 0)
        turn, last = 0, []
        while waiting := [name for name, newest in self.reached.items() if newest >= turn]:
            for table in waiting:
                for link in declared_links().get(table) or self._by_shared_keys(table):
                    if "." not in link["to"]:
                        self._take(table, link, f"turn = {turn}", turn + 1)
                    elif (table, link) not in last:  # so that each is read once
                        last.append((table, link))
            turn += 1
        for table, link in last:
            self._take(table, link, "true", turn)

    def rows(self, table: str, where: str = "true") -> list[Any]:
        """The rows reached in a table. `turn` counts the links that led to a row of the release."""
        query = f'FROM "reached {table}" WHERE {where} ORDER BY ALL'
        return self.reader.rows(query) if table in self.reached else []

    def _take(self, table: str, link: Link, where: str, turn: int) -> None:
        target, name = link["to"], link["to"].rpartition(".")[2]
        found = f'FROM "reached {table}" f WHERE {where} AND ({link.get("when", "true")})'
        try:
            if not self.reader.result(f"SELECT 1 {found} LIMIT 1").rows:
                return
            if "on" not in link:
                self.whole |= self.lineage.sources_of(table if target == "*" else name)
            elif self._has(target):
                tests = [
                    f't."{test}" = f."{test}"' if test.isidentifier() else f"({test})" for test in link["on"]
                ]
                rows = f"SELECT t.* FROM {target} t SEMI JOIN ({found}) f ON {' AND '.join(tests)}"
                if target.endswith(VINTAGES):  # an older issue only fills in what the newer ones lack
                    rows += " QUALIFY vintage = max(vintage) OVER (PARTITION BY code, year, month)"
                if self._add(target, rows, turn) and "note" in link:
                    self.notes.append(link["note"])
        except duckdb.BinderException:
            self.notes.append(
                f"This release lacks a column that leads to {name}, so only its files are named."
            )
            self.whole |= self.lineage.sources_of(name)

    def _by_shared_keys(self, table: str) -> Iterator[Link]:
        """Link a table without links of its own to what its step reads."""
        described = self.reader.release.tables.get(table, {}).get("schema", {})
        key = set(described.get("primaryKey") or self.reader.result(f"FROM {table} LIMIT 0").columns)
        self.notes.append(
            f"{table} is traced to the rows of its inputs that share its key, and otherwise to "
            "whole files. Not each file bears on this row, and other rows may."
        )
        for target in filter(self._has, self.lineage.inputs_of(table)):
            columns = set(self.reader.result(f"FROM {target} LIMIT 0").columns)
            on = [name if name != "code" else "is_in(t.code, f.code)" for name in sorted(key & columns)]
            if "year" in on and not {"code", "scenario"} & (key ^ columns) and VINTAGES not in target:
                yield {"to": target, "on": on}
            if not {"code", "year"} <= key & columns or VINTAGES in target:
                yield {"to": target}

    def _add(self, table: str, rows: str, turn: int) -> bool:
        kept = f'"reached {table}"'
        if table in self.reached:
            new = f"({rows}) EXCEPT SELECT * EXCLUDE turn FROM {kept}"
            adding = f"INSERT INTO {kept} SELECT *, {turn} FROM ({new})"
        else:
            adding = f"CREATE TABLE {kept} AS SELECT *, {turn} AS turn FROM ({rows})"
        ((count,),) = self.reader.result(adding).rows
        self.reached[table] = turn if count else self.reached.get(table, -1)
        return bool(count)

    def _has(self, table: str) -> bool:
        schema, _, name = table.rpartition(".")
        return self.open_source(name) if schema else self.reader.has(name)
