"""Finds the source that a file belongs to, and reads it, once, into validated tables."""

import os
import re
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from types import MappingProxyType
from urllib.parse import unquote

import pandas as pd

from carbonledger_base.errors import LedgerError
from carbonledger_base.failures import machine_limit
from carbonledger_base.files import reading_name
from schemas.errors import InputError
from schemas.table import PLACE, Table
from tasks.files.document import Document
from tasks.files.grid import NEW_LAYOUT_REMEDY, Grid
from tasks.files.odd_cells import valid_tables
from tasks.files.oddities import collecting
from tasks.files.places import placing, spelled_out
from tasks.sources.registry import SOURCES
from tasks.sources.source import Identity, Source, Timing
from warehouse.store.cache import Cache, Entry, frame_digest
from warehouse.store.snapshots import Snapshot


class ReaderCrashError(InputError):
    """A reader failed in a way that it did not foresee. The file is set aside, but the defect is ours."""


def recognise(document: Document) -> tuple[Source, Identity] | None:
    if document.kind == "binary":
        if document.is_mostly_text:
            raise document.nul_error()
        return None
    _refuse_own_export(document)
    for source in SOURCES:
        # Some sources read a file to date it. What they pass over is listed when the file is parsed.
        with _as_input_error(document, source), collecting(allows_cells=source.timing is not Timing.FIXED):
            identity = source.recognise(document)
        if identity is not None:
            return source, identity
    return None


class Parsed(dict[Table, pd.DataFrame]):
    """A file's tables, with a warning for each thing in it that was passed over or looks wrong."""

    warnings: Sequence[str] = ()
    notices: Sequence[str] = ()  # said when the file is taken in, and not again in each release
    # Each row's place stays apart from the tables, so that a row which only moves changes no digest.
    places: Mapping[Table, pd.Series] = MappingProxyType({})
    grids: Mapping[Grid, int] = MappingProxyType({})

    def placed(self, table: Table) -> pd.DataFrame:
        """The table with the sheet, line and column of each row."""
        place = self.places.get(table, pd.Series(0, self[table].index))
        return pd.concat([self[table], spelled_out(place, self.grids)], axis="columns")


def parse(source: Source, document: Document) -> Parsed:
    # A file that is published once never changes, so an odd cell in it is damage.
    with collecting(allows_cells=source.timing is not Timing.FIXED) as oddities, placing() as grids:
        try:
            with _as_input_error(document, source):
                frames = source.read(document)
            parsed = Parsed(valid_tables(frames, oddities, document.name))
        except ReaderCrashError:
            raise
        except InputError as error:
            earlier = oddities.cells + oddities.parts
            if not earlier or earlier[0].problem in error.problem:
                raise
            remedy = f"{error.remedy} The cause may be this: {earlier[0]}"
            raise InputError(error.place, error.problem, remedy) from error
    lines = dict.fromkeys(oddities.warnings())
    parsed.warnings = [line.replace(document.name, file_name_of(document)) for line in lines]
    parsed.notices, parsed.grids = oddities.notices, grids
    parsed.places = {table: frame.pop(PLACE) for table, frame in parsed.items() if PLACE in frame}
    return parsed


def file_name_of(document: Document) -> str:
    """The file's own name, without the folders that must stay out of a public release."""
    return re.split(r"[/\\:]", document.name)[-1]


def unknown_file_error(name: str) -> InputError:
    return InputError(
        name,
        "it is not a file of any source that carbonledger reads, or its headers have been changed",
        "`carbonledger status` lists the sources; give the file as its publisher offers it.",
    )


def _refuse_own_export(document: Document) -> None:
    """Refuse our own xlsx export, which has the shape of the budget's workbook but is no source."""
    rows = document.sheet("Summary").rows if "Summary" in document.sheet_names else []
    if rows and str(rows[0][0]).startswith("carbonledger release "):
        raise document.error("it is an export of carbonledger", "Give the publisher's own workbook.")


@contextmanager
def _as_input_error(document: Document, source: Source) -> Iterator[None]:
    """Turn a reader's crash into a refusal of this one file, so that the service goes on."""
    try:
        yield
    except LedgerError:
        raise
    except Exception as error:
        if machine_limit(error):  # no fault of the file's
            raise
        problem = f"it is not laid out as {source.title} should be ({type(error).__name__}: {error})"
        raise ReaderCrashError(document.name, problem, NEW_LAYOUT_REMEDY) from error


def read_and_remember(
    cache: Cache, document: Document, source: Source, identity: Identity
) -> tuple[Snapshot, list[str]]:
    """Read a file into the cache, and give its record and remarks. An `InputError` refuses it."""
    frames = parse(source, document)
    snapshot = snapshot_of(document, source, identity, sum(map(len, frames.values())))
    remember_parsed(cache, snapshot, frames)
    return snapshot, [*frames.warnings, *frames.notices]


def snapshot_of(document: Document, source: Source, identity: Identity, rows: int = 0) -> Snapshot:
    """The record of a file, but for where it came from and when, which are intake's to say."""
    name, size_bytes = file_name_of(document), len(document.content)
    return Snapshot(
        document.sha256, source.name, identity.part, identity.vintage, name, "", "", size_bytes, rows
    )


def document_key(document: Document) -> str:
    """A key for a file's bytes and its path, since under another path the same bytes may be another file."""
    return f"{document.sha256}-{zlib.crc32(os.fsencode(document.origin)):x}"


def remember_parsed(cache: Cache, snapshot: Snapshot, frames: Parsed) -> Entry:
    by_name = {table.name: frame for table, frame in frames.items()}
    entry = Entry({name: frame_digest(frame) for name, frame in by_name.items()}, list(frames.warnings))
    for table in frames:
        cache.put_file(placed_file(cache, snapshot.sha256, snapshot.part, table.name), frames.placed(table))
    cache.put(parsed_key(snapshot), entry, by_name)
    return entry


def parsed_key(snapshot: Snapshot) -> str:
    return f"parsed-{reading_name(snapshot.sha256, snapshot.part)}"


def placed_file(cache: Cache, sha256: str, part: str, table: str) -> Path:
    """Where reading a file leaves one of its tables with each row's place."""
    return cache.path_of(f"parsed-{reading_name(sha256, part)}-{table}")


def parse_stored(source: Source, snapshot: Snapshot, content: bytes) -> Parsed:
    """Read a stored file as its reader first saw it, with the path or address that it came from."""
    origin = unquote(snapshot.origin) if "://" in snapshot.origin else snapshot.origin
    return parse(source, Document(content, snapshot.name, origin.replace("\\", "/")))
