"""Everything that a release is made from. The same recipe and code give the same tables."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from schemas.errors import InputError
from schemas.nowcast.sources import VINTAGES
from schemas.table import Table
from tasks.ingest.parsing import parse, parsed_key, remember_parsed, stored_document
from tasks.options import ModelOptions
from tasks.sources.source import Source
from tasks.version import code_version, library_versions
from warehouse.store.cache import Cache, Entry
from warehouse.store.snapshots import Snapshot


@dataclass(frozen=True)
class Input:
    source: Source
    snapshot: Snapshot
    content: Callable[[], bytes]

    def parsed(self, cache: Cache) -> Entry:
        """The digests of its tables, which a changed comment leaves alone. A refused file has none."""
        if entry := cache.get(parsed_key(self.snapshot)):
            return entry
        try:
            return remember_parsed(cache, self.snapshot, self.read())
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
        return parse(self.source, stored_document(self.snapshot, self.content()))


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
