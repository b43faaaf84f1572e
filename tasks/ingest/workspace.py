"""A home folder opened for work, by its one writer or by a reader: its snapshots, fetch log and cache."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from carbonledger_base.home import Home
from tasks.version import cache_version
from warehouse.store.cache import Cache, Entry
from warehouse.store.snapshots import FetchLog, SnapshotStore


@dataclass(frozen=True)
class Workspace:
    home: Home
    store: SnapshotStore
    fetch_log: FetchLog
    cache: Cache

    @classmethod
    def of(cls, home: Home) -> "Workspace":
        cache = Cache(home.cache, cache_version())
        return cls(home, SnapshotStore(home.snapshots), FetchLog.load(home.snapshots), cache)


@contextmanager
def writing_to(home: Home) -> Iterator[Workspace]:
    """Lock the home for this process, clear what a killed run left, and give its workspace."""
    from warehouse.releases.staging import recover  # brings in DuckDB, which the tools do not need

    with home.writing():
        workspace = Workspace.of(home)
        recover(home)
        workspace.store.sweep()
        workspace.cache.prune()
        yield workspace


class _Overlay(Cache):
    """Takes what it can from another cache, and keeps what is new to itself."""

    def __init__(self, folder: Path, below: Cache) -> None:
        super().__init__(folder, cache_version())
        self._below = below

    def get(self, key: str) -> Entry | None:
        return super().get(key) or self._below.get(key)

    def frame(self, digest: str) -> pd.DataFrame | None:
        own = super().frame(digest)
        return self._below.frame(digest) if own is None else own


@contextmanager
def scratch_workspace(home: Home) -> Iterator[Workspace]:
    workspace = Workspace.of(home)
    with tempfile.TemporaryDirectory(prefix="carbonledger-") as folder:
        yield replace(workspace, cache=_Overlay(Path(folder), workspace.cache))
