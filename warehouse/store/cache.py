"""Parsed sources and model results, kept by content and code version. Deleting it loses only time."""

import errno
import hashlib
import json
import os
import shutil
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow
from pyarrow import parquet

from carbonledger_base.files import read_json, write_atomically

UNUSED_DAYS_KEPT = 45


def frame_digest(frame: pd.DataFrame) -> str:
    digest = hashlib.sha256(",".join(frame.columns).encode())
    digest.update(pd.util.hash_pandas_object(frame, index=False).to_numpy().tobytes())
    return digest.hexdigest()


def _as_parquet(frame: pd.DataFrame) -> bytes:
    # Threads, dictionaries and statistics would take more time than the writing itself.
    table = pyarrow.Table.from_pandas(frame, preserve_index=False, nthreads=1)
    sink = pyarrow.BufferOutputStream()
    parquet.write_table(
        table,
        sink,
        compression="zstd",
        column_encoding={
            c.name: "DELTA_BINARY_PACKED" for c in table.schema if pyarrow.types.is_integer(c.type)
        },
        use_dictionary=False,
        write_statistics=False,
        write_page_checksum=True,
    )
    return bytes(sink.getvalue())


@contextmanager
def _unless_read_only() -> Iterator[None]:
    """An analyst may run the models on a home that only the service can write to."""
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.EROFS, errno.EACCES, errno.EPERM):
            raise


@dataclass(frozen=True)
class Entry:
    """The digest of each table that a file or a step gave, and what was said on the way."""

    digests: dict[str, str]
    warnings: list[str] = field(default_factory=list)
    left_out_because: str | None = None
    facts: dict[str, Any] = field(default_factory=dict)


class Cache:
    def __init__(self, root: Path, code_version: str) -> None:
        self._root = root
        self._folder = root / code_version

    def get(self, key: str) -> Entry | None:
        path = self._folder / f"{key}.json"
        try:
            entry = Entry(**read_json(path))
            with _unless_read_only():
                for used in (path, *map(self.path_of, entry.digests.values())):
                    os.utime(used)
        except (OSError, ValueError, TypeError):
            return None
        return entry

    def put(self, key: str, entry: Entry, frames: Mapping[str, pd.DataFrame]) -> None:
        """Keep an entry and its tables. They are not flushed, since damage is seen when they are read."""
        with _unless_read_only():
            for name, frame in frames.items():
                self.put_file(self.path_of(entry.digests[name]), frame)
            write_atomically(self._folder / f"{key}.json", json.dumps(asdict(entry)).encode(), flush=False)

    def put_file(self, path: Path, frame: pd.DataFrame) -> None:
        """Keep a table that is not found by its digest. `path` comes from `path_of`."""
        with _unless_read_only():
            write_atomically(path, _as_parquet(frame), flush=False)

    def path_of(self, name: str) -> Path:
        return self._folder / f"{name}.parquet"

    def frame(self, digest: str) -> pd.DataFrame | None:
        """None when the file is gone or damaged, so that the caller makes it again."""
        try:
            with parquet.ParquetFile(self.path_of(digest), page_checksum_verification=True) as file:
                frame: pd.DataFrame = file.read(use_threads=False).to_pandas(use_threads=False)
                return frame
        except (OSError, ValueError):
            return None

    def prune(self) -> None:
        if not self._root.is_dir():
            return
        oldest = time.time() - UNUSED_DAYS_KEPT * 86_400
        for version in self._root.iterdir():
            if version != self._folder:
                shutil.rmtree(version, ignore_errors=True)
        for path in self._folder.glob("*"):
            with suppress(FileNotFoundError):  # `attribute` and the like fill the cache without the lock
                if path.stat().st_mtime < oldest:
                    path.unlink()
