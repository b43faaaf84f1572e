"""Two releases side by side in DuckDB, and a verdict on every cell that differs."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import duckdb

from carbonledger_base.errors import LedgerError
from carbonledger_base.querying.database import connect_scratch, identifier, literal
from carbonledger_base.querying.reader import Reader
from carbonledger_base.releases import Release
from schemas.budget.global_budget import REVISION_HISTORY
from schemas.national.countries import NATIONAL_REVISIONS
from schemas.nowcast.forecast import FORECAST_RECORD
from schemas.table import CO2_PER_CARBON
from warehouse.diff.layout import SchemaChange

Record = dict[str, Any]  # a row from DuckDB, or a part of the data package

_TIME_COLUMNS = ("year", "month", "first_year", "last_year", "start_year")
# These tables grow with every release, and are not compared.
_GROWING = (REVISION_HISTORY.name, FORECAST_RECORD.name, NATIONAL_REVISIONS.name)
_NUMBERS = {"integer", "number"}
# A difference within these is rounding noise. The absolute one is a tonne, in GtC.
NOISE_RELATIVE, NOISE_ABSOLUTE = 1e-6, 1e-9
# So is a value cut to this many decimals, if that moves it by no more than the share.
_ROUNDED_DECIMALS, _ROUNDED_SHARE = (3, 4, 5, 6), 1e-3
_GTC_PER = {"GtC": 1.0, "MtC": 1e-3, "GtCO2": 1 / CO2_PER_CARBON, "MtCO2": 1e-3 / CO2_PER_CARBON}


@dataclass(frozen=True)
class Side:
    """A table in one release. It has no fields where the release lacks it."""

    fields: dict[str, Record]
    key: tuple[str, ...] = ()
    digest: str | None = None

    @classmethod
    def of(cls, resource: Record | None) -> "Side":
        if resource is None:
            return cls({})
        schema = resource["schema"]
        fields = {field["name"]: field for field in schema["fields"]}
        return cls(fields, tuple(schema["primaryKey"]), resource.get("hash"))

    @property
    def typed_key(self) -> dict[str, str]:
        return {name: self.fields[name]["type"] for name in self.key}


@dataclass(frozen=True)
class Pair:
    name: str
    old: Side
    new: Side

    @property
    def key(self) -> tuple[str, ...]:
        """The columns that match rows. Empty when the table came, went or has another key."""
        return self.new.key if self.old.typed_key == self.new.typed_key else ()

    @property
    def series(self) -> list[str]:
        return [name for name in self.key if name not in _TIME_COLUMNS]

    @property
    def has_same_rows(self) -> bool:
        """Whether the hashes of the two CSV files show that no row differs."""
        same_types = self.key and all(map(self.has_same_type, self.shared))
        return bool(same_types and self.old.digest and self.old.digest == self.new.digest)

    @property
    def shared(self) -> list[str]:
        both = [name for name in self.new.fields if name in self.old.fields]
        return [name for name in both if name not in self.key] if self.key else []

    @property
    def compared(self) -> list[str]:
        """The columns that mean the same in both releases."""
        return [
            name
            for name in self.shared
            if (self.has_same_type(name) or self.is_number(name))
            and self.old.fields[name].get("unit") == self.unit(name)
        ]

    def has_same_type(self, column: str) -> bool:
        return bool(self.old.fields[column]["type"] == self.new.fields[column]["type"])

    def is_number(self, column: str) -> bool:
        return {self.old.fields[column]["type"], self.new.fields[column]["type"]} <= _NUMBERS

    def unit(self, column: str) -> str | None:
        return self.new.fields[column].get("unit")

    def sigma_of(self, column: str) -> str | None:
        """The earlier release's 1σ of a column, which every table puts right after it."""
        names = list(self.old.fields)
        following = names[names.index(column) + 1 :][:1]
        return next((name for name in following if "sigma" in name and "sigma" not in column), None)

    def schema_changes(self) -> list[SchemaChange]:
        old, new = self.old.fields, self.new.fields
        if not old or not new:
            return [self.change("table_added" if new else "table_removed")]
        found = []
        if set(self.old.key) != set(self.new.key):
            found.append(self.change("key", None, ", ".join(self.old.key), ", ".join(self.new.key)))
        found += [self.change("column_added", name) for name in new if name not in old]
        found += [self.change("column_removed", name) for name in old if name not in new]
        return found + [
            self.change(aspect, name, old[name].get(aspect), new[name].get(aspect))
            for name in new
            for aspect in ("type", "unit")
            if name in old and old[name].get(aspect) != new[name].get(aspect)
        ]

    def change(
        self, kind: str, column: str | None = None, old: str | None = None, new: str | None = None
    ) -> SchemaChange:
        breaking = not kind.endswith("_added")
        return SchemaChange(table=self.name, column=column, change=kind, old=old, new=new, breaking=breaking)


@dataclass
class Comparison:
    """Two releases opened together. Their databases are attached as `earlier` and `later`."""

    old: Release
    new: Release
    connection: duckdb.DuckDBPyConnection
    pairs: dict[str, Pair]
    _judged: set[str] = field(default_factory=set)

    def records(self, sql: str) -> list[Record]:
        return Reader(self.new, self.connection).records(sql)

    def comparable(self, table: str, *columns: str) -> Pair | None:
        """The pair, if both releases have the table with these columns, in the same units."""
        pair = self.pairs.get(table)
        return pair if pair and pair.key and set(columns) <= {*pair.key, *pair.compared} else None

    def judged(self, pair: Pair) -> str:
        """The name of a table of `differing_rows`, with `verdict_COLUMN` for each compared column."""
        name = identifier(f"judged_{pair.name}")
        if pair.name not in self._judged:
            verdicts = [f"{_verdict(pair, column)} AS {verdict_of(column)}" for column in pair.compared]
            self.connection.execute(
                f"CREATE TEMP TABLE {name} AS SELECT {', '.join(['*', *verdicts])} "
                f"FROM ({differing_rows(pair)})"
            )
            self._judged.add(pair.name)
        return name


@contextmanager
def comparing(old: Release, new: Release) -> Iterator[Comparison]:
    if (old.edition is None) != (new.edition is None):
        raise LedgerError(
            f"{old.name} and {new.name} cannot be compared: a starter release is made from a small bundled "
            "set, not from the Global Carbon Budget, so their differences are not revisions. Choose two "
            "starter releases or two real ones."
        )
    _ = old.manifest, new.manifest  # refuses a newer format
    names = [name for name in new.tables | old.tables if name not in _GROWING]
    pairs = {name: Pair(name, Side.of(old.tables.get(name)), Side.of(new.tables.get(name))) for name in names}
    with connect_scratch() as connection:
        try:
            connection.execute("SET temp_directory = ''")
            connection.execute(f"ATTACH {literal(old.database)} AS earlier (READ_ONLY)")
            if old.folder == new.folder:  # a file can be attached only once
                connection.execute("CREATE SCHEMA later")
                for name in map(identifier, pairs):
                    connection.execute(f"CREATE VIEW later.{name} AS FROM earlier.{name}")
            else:
                connection.execute(f"ATTACH {literal(new.database)} AS later (READ_ONLY)")
            yield Comparison(old, new, connection, pairs)
        except duckdb.Error as error:
            raise LedgerError(
                f"The diff of {old.name} and {new.name} cannot be made ({error}). Run `carbonledger verify`, "
                "and restore a damaged release from a backup."
            ) from None


def old_of(column: str) -> str:
    return identifier(f"old_{column}")


def new_of(column: str) -> str:
    return identifier(f"new_{column}")


def verdict_of(column: str) -> str:
    return identifier(f"verdict_{column}")


def listed(columns: Iterable[str]) -> str:
    return ", ".join(map(identifier, columns))


def differing_rows(pair: Pair) -> str:
    """SQL for the key, `change` (added, removed or changed), and `old_` and `new_` of every other column."""
    table = identifier(pair.name)
    olds = [f"o.{identifier(c)} AS {old_of(c)}" for c in pair.old.fields if c not in pair.key]
    news = [f"n.{identifier(c)} AS {new_of(c)}" for c in pair.new.fields if c not in pair.key]
    if not pair.key:
        sides = ((olds, "removed", f"earlier.{table} o"), (news, "added", f"later.{table} n"))
        return " UNION ALL BY NAME ".join(
            f"SELECT '{change}' AS change, {', '.join(columns)} FROM {source}"
            for columns, change, source in sides
            if columns
        )
    first = identifier(pair.key[0])  # keys are never NULL, so NULL here means no row
    change = (
        f"CASE WHEN o.{first} IS NULL THEN 'added' WHEN n.{first} IS NULL THEN 'removed' ELSE 'changed' END"
    )
    differs = [f"o.{first} IS NULL", f"n.{first} IS NULL"]
    differs += [_differs(pair, name) for name in pair.old.fields | pair.new.fields if name not in pair.key]
    return (
        f"SELECT {', '.join([listed(pair.key), f'{change} AS change', *olds, *news])} "
        f"FROM earlier.{table} o FULL JOIN later.{table} n USING ({listed(pair.key)}) "
        f"WHERE {' OR '.join(differs)}"
    )


def _differs(pair: Pair, column: str) -> str:
    old = f"o.{identifier(column)}" if column in pair.old.fields else "NULL"
    new = f"n.{identifier(column)}" if column in pair.new.fields else "NULL"
    if column in pair.shared and not (pair.has_same_type(column) or pair.is_number(column)):
        return f"{old} IS NOT NULL OR {new} IS NOT NULL"
    return f"{old} IS DISTINCT FROM {new}"


def _verdict(pair: Pair, column: str) -> str:
    old, new = old_of(column), new_of(column)
    cases = [
        (f"change <> 'changed' OR {old} IS NOT DISTINCT FROM {new}", "NULL"),
        (f"{old} IS NULL", "'filled'"),
        (f"{new} IS NULL", "'blanked'"),
    ]
    if not pair.is_number(column):
        cases.append(("true", "'relabelled'"))
    if "unit" in pair.compared and not pair.unit(column):
        cases.append(("old_unit IS DISTINCT FROM new_unit", "'other_unit'"))
    if pair.new.fields[column]["type"] == "number":
        cases.append((_is_noise(old, new), "'noise'"))
    if "status" in pair.compared:
        cases.append(("old_status = 'projected' OR new_status = 'projected'", "'projection'"))
    return f"CASE {' '.join(f'WHEN {test} THEN {verdict}' for test, verdict in cases)} ELSE 'revised' END"


def _is_noise(old: str, new: str) -> str:
    distance, size = f"abs({new} - {old})", f"greatest(abs({old}), abs({new}))"
    rounded = " OR ".join(
        f"round({old}, {decimals}) = {new} OR round({new}, {decimals}) = {old}"
        for decimals in _ROUNDED_DECIMALS
    )
    return (
        f"CASE WHEN {distance} <= {NOISE_ABSOLUTE} + {NOISE_RELATIVE} * {size} THEN true "
        f"WHEN {distance} <= {_ROUNDED_SHARE} * {size} THEN {rounded} END"
    )


def is_noise(old: float, new: float) -> bool:
    """Whether two figures worked out from cells, such as a decade's means, differ only by rounding."""
    return abs(new - old) <= NOISE_ABSOLUTE + NOISE_RELATIVE * max(abs(old), abs(new))


def gtc_per(unit: str | None) -> float | None:
    """GtC in one of `unit`, or GtC/yr in a yearly one. None when it is no amount of carbon."""
    return _GTC_PER.get((unit or "").removesuffix("/yr"))


def write_cells(old: Release, new: Release, folder: Path) -> list[Path]:
    """Write TABLE.parquet into `folder` for each table that has a differing row."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise LedgerError(f"{folder} already exists and is not an empty folder. Name a new one.")
    if folder.resolve().is_relative_to(new.folder.parent.resolve()):
        raise LedgerError(f"{folder} is among the releases, which never change. Name a folder elsewhere.")
    written = []
    with comparing(old, new) as comparison:
        folder.mkdir(parents=True, exist_ok=True)
        for pair in (pair for pair in comparison.pairs.values() if not pair.has_same_rows):
            path = folder / f"{pair.name}.parquet"
            (copied,) = comparison.records(
                f"COPY ({differing_rows(pair)} ORDER BY ALL) TO {literal(path)} "
                "(FORMAT parquet, COMPRESSION zstd)"
            )
            if copied["Count"]:
                written.append(path)
            else:
                path.unlink()
    return written
