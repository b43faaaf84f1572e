"""Everything that a release is made from. The same recipe and code give the same tables."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import pandas as pd

from carbonledger_base.manifest import WaitingRow
from schemas.errors import InputError
from schemas.nowcast.sources import VINTAGES
from schemas.table import Table
from tasks.ingest.parsing import parse_stored, parsed_key, remember_parsed
from tasks.options import ModelOptions
from tasks.sources.source import Source
from tasks.version import code_version, library_versions
from warehouse.store.cache import Cache, Entry, frame_digest
from warehouse.store.snapshots import Snapshot


@dataclass(frozen=True)
class Wait:
    """A row of a file that the gate leaves out."""

    table: str
    key: tuple[tuple[str, Any], ...]
    instead: "Input | None" = None  # the file whose row is used meanwhile, if it has one

    def record(self) -> WaitingRow:
        instead = self.instead.snapshot.sha256 if self.instead else None
        return {"table": self.table, "key": dict(self.key), "instead": instead}


@dataclass(frozen=True)
class Input:
    source: Source
    snapshot: Snapshot
    content: Callable[[], bytes] = field(compare=False)
    waiting: tuple[Wait, ...] = ()

    def parsed(self, cache: Cache) -> Entry:
        """The digests of its tables, which a changed comment leaves alone. A refused file has none."""
        if self.waiting:
            return self._parsed_without_waiting(cache)
        if entry := cache.get(parsed_key(self.snapshot)):
            return entry
        try:
            return remember_parsed(
                cache, self.snapshot, parse_stored(self.source, self.snapshot, self.content())
            )
        except InputError as error:
            warning = (
                f"The stored file {self.snapshot.name} of {self.source.name} cannot be used, because this "
                f"version cannot read it: {error.problem.rstrip('.')}. Add a newer file, or run "
                f"`carbonledger withdraw {self.snapshot.sha256[:12]}` to use the one before it."
            )
            entry = Entry({}, [warning], str(error))
        cache.put(parsed_key(self.snapshot), entry, {})
        return entry

    def read(self) -> dict[Table, pd.DataFrame]:
        if self.waiting:
            return self._without_waiting(Input.read)
        return parse_stored(self.source, self.snapshot, self.content())

    def frames(self, cache: Cache) -> dict[Table, pd.DataFrame]:
        """Its tables, from the cache where that has them."""
        digests = self.parsed(cache).digests
        cached = {t: cache.frame(digests[t.name]) for t in self.source.tables if t.name in digests}
        return {table: self.read()[table] if rows is None else rows for table, rows in cached.items()}

    def _parsed_without_waiting(self, cache: Cache) -> Entry:
        key = f"{parsed_key(self.snapshot)}-{digest_of([wait.record() for wait in self.waiting])}"
        if not (entry := cache.get(key)):
            frames = {t.name: rows for t, rows in self._without_waiting(lambda i: i.frames(cache)).items()}
            digests = {name: frame_digest(rows) for name, rows in frames.items()}
            entry = replace(replace(self, waiting=()).parsed(cache), digests=digests)
            cache.put(key, entry, frames)
        return entry

    def _without_waiting(
        self, read: "Callable[[Input], dict[Table, pd.DataFrame]]"
    ) -> dict[Table, pd.DataFrame]:
        frames = dict(read(replace(self, waiting=())))
        for table, rows in frames.items():
            if waits := [wait for wait in self.waiting if wait.table == table.name]:
                parts = [rows[~_is_among(rows, waits)]]
                for file in filter(None, {wait.instead for wait in waits}):
                    theirs = read(file).get(table, rows[:0])
                    parts.append(theirs[_is_among(theirs, [w for w in waits if w.instead == file])])
                frames[table] = pd.concat(parts).sort_values(list(table.key), ignore_index=True)
        return frames


def _is_among(rows: pd.DataFrame, waits: list[Wait]) -> pd.Series:
    return pd.concat([rows[list(dict(w.key))].eq(dict(w.key)).all(axis=1) for w in waits], axis=1).any(axis=1)


@dataclass(frozen=True)
class Recipe:
    edition: int | None  # None for the starter set
    is_current: bool
    inputs: tuple[Input, ...]
    options: ModelOptions
    # Older vintages of some inputs, oldest first. They feed only the tables of `schemas.nowcast.sources`.
    earlier: tuple[Input, ...] = ()

    def fingerprint(self, cache: Cache) -> str:
        """A digest of the parsed inputs, the settings, the code and the libraries."""
        parsed = {f"{i.source.name}/{i.snapshot.part}": i.parsed(cache).digests for i in self.inputs}
        for item in self.earlier:
            digests = item.parsed(cache).digests
            name = f"{item.source.name}/{item.snapshot.part}@{item.snapshot.vintage}"
            parsed[name] = {table.name: digests[table.name] for table in VINTAGES if table.name in digests}
        versions = [code_version(), library_versions()]
        return digest_of([self.edition, self.is_current, asdict(self.options), versions, parsed])


def digest_of(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
