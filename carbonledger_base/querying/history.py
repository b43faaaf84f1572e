"""The schema `history`: every table as each release gave it, read from the releases' Parquet files."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from carbonledger_base.errors import LedgerError
from carbonledger_base.querying.database import Schema, connect_to_copies, literal
from carbonledger_base.querying.reader import Reader
from carbonledger_base.releases import PACKAGE_FILE, STARTER, Release, releases_beside

HISTORY = "history"
LEADING = {"release": "string", "edition": "integer", "serial": "integer"}


def _stored(release: Release, name: str) -> Path:
    if not (path := release.folder / name).is_file():
        raise LedgerError(f"{path} is missing. Restore release {release.name} from a backup.")
    return path


@dataclass(frozen=True)
class History:
    releases: Sequence[Release]  # oldest first
    locate: Callable[[Release, str], Path] = _stored  # finds a release's file, or fetches it

    @classmethod
    def around(cls, release: Release) -> "History":
        """The history of the home that the release lies in, which leaves out the starter set."""
        return cls([other for other in releases_beside(release) if not other.name.startswith(STARTER)])

    def having(self, table: str) -> list[Release]:
        return [release for release in self.releases if file_of(table) in release.manifest["outputs"]]

    def relation(self, name: str) -> dict[str, Any] | None:
        """Describe a table with every column that it has had, or give None if no release has it."""
        described = []
        for release in reversed(self.having(name)):
            self.locate(release, PACKAGE_FILE)
            described.append(release.tables[name]["schema"])
        if name == "releases":
            described = [{"fields": [{"name": "published_at", "type": "datetime"}], "primaryKey": []}]
        if not described:
            return None
        fields = {column: {"name": column, "type": kind} for column, kind in LEADING.items()}
        for field in (field for own in described for field in own["fields"]):
            column = _own_column(field["name"])
            fields.setdefault(column, field | {"name": column})
        return {
            "name": name,
            "key": ["edition", "serial", *map(_own_column, described[0]["primaryKey"])],
            # What a column allows may have changed too.
            "fields": [field | {"constraints": {}} for field in fields.values()],
        }

    def schema(self, names: Collection[str] | None) -> Schema:
        """Give those of the tables that some release has, or all for None. No other is read."""
        if names is None:
            files = {file for release in self.releases for file in release.manifest["outputs"]}
            names = {"releases", *(Path(file).stem for file in files if file.startswith("parquet/"))}
        schema = Schema(HISTORY)
        for name in sorted(names):
            if sql := self._listing() if name == "releases" else self._table(name, schema.files):
                schema.views[name] = sql
        return schema

    @contextmanager
    def followed_by(self, release: Release, table: str, rows: object = None) -> Iterator[Reader]:
        """Open a table's history, up to `release`, as `said`. Give its frame if it is not yet written."""
        schema = Schema(HISTORY)
        written = replace(self, releases=[*self.releases, release] if rows is None else self.releases)
        parts = [written._table(table, schema.files)]
        with connect_to_copies({}, {}, [schema]) as connection:
            if rows is not None:
                connection.register("unwritten", rows)
                parts.append(labelled(literal(release.name), "unwritten"))
            connection.execute(f"CREATE TEMP VIEW said AS {' UNION ALL BY NAME '.join(filter(None, parts))}")
            yield Reader(release, connection)

    def _listing(self) -> str:
        rows = ", ".join(
            f"({literal(r.manifest['release'])}, {literal(r.manifest['created_at'])})" for r in self.releases
        )
        listed = f"(SELECT unnest([{rows}]::STRUCT(name VARCHAR, made TIMESTAMP)[], recursive := true))"
        return labelled("name", listed, "made AS published_at")

    def _table(self, name: str, files: list[Path]) -> str:
        # The newest comes first, so that the columns are in today's order.
        releases = self.having(name)[::-1]
        if not releases:
            return ""
        paths = [self.locate(release, file_of(name)) for release in releases]
        files += paths
        names = ", ".join(literal(release.manifest["release"]) for release in releases)
        # A home may lie in a folder such as `year=2026`, which is no column.
        listed = f"[{', '.join(map(literal, paths))}], union_by_name = true, hive_partitioning = false"
        return labelled(f"[{names}][file_index::BIGINT + 1]", f"read_parquet({listed})")


def labelled(name: str, relation: str, columns: str = "*") -> str:
    """Select from a relation with the leading columns, given the SQL for the name of a row's release."""
    edition, serial = (f"try_cast(split_part({name}, '.', {part}) AS INTEGER)" for part in (1, 2))
    return f"SELECT {name} AS release, {edition} AS edition, {serial} AS serial, {columns} FROM {relation}"


def _own_column(name: str) -> str:
    """Name a column as DuckDB does where a table has one such as `release` itself."""
    return f"{name}_1" if name in LEADING else name


def file_of(table: str) -> str:
    return f"parquet/{table}.parquet"
