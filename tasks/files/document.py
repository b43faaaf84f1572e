"""Gives a reader one file as text, JSON, sheets or archive members, decoding each on demand."""

import hashlib
import json
import os
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import getitem
from pathlib import Path
from types import UnionType
from typing import Any, Literal

from schemas.errors import InputError
from tasks import limits
from tasks.files.delimited import split_delimited
from tasks.files.grid import HEADER_SEARCH_ROWS, NEW_LAYOUT_REMEDY, Grid, Records
from tasks.files.text import decode, label
from tasks.files.workbook import Workbook, open_archive, unpack

Kind = Literal["text", "workbook", "archive", "netcdf", "binary"]

_HEAD_CHARACTERS = 32_768
_OLD_EXCEL_SIGNATURE = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True, eq=False)
class Document:
    content: bytes
    name: str  # for messages only: a file is recognised by its content
    # Its whole path or address, joined by "/". Only a source that is `identified_by_path` may go by it.
    origin: str = ""

    @classmethod
    def from_path(cls, path: Path) -> "Document":
        try:
            if path.stat().st_size > limits.MAX_FILE_BYTES:
                problem = f"it is larger than {limits.MAX_FILE_BYTES // limits.MEGABYTE} MB"
                raise InputError(str(path), problem, "No supported file is near that size; check the path.")
            # Links are not followed, since the path as given may be what identifies the file.
            return cls(path.read_bytes(), str(path), Path(os.path.normpath(path.absolute())).as_posix())
        except OSError as error:
            raise InputError(str(path), str(error.strerror), "Check the path and its permissions.") from None

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    @cached_property
    def kind(self) -> Kind:
        if self.content.startswith(b"PK\x03\x04"):
            names = set(self._archive.namelist())
            is_workbook = "xl/workbook.xml" in names or {"mimetype", "content.xml"} <= names
            return "workbook" if is_workbook else "archive"
        if self.content.startswith(_OLD_EXCEL_SIGNATURE):
            return "workbook"
        if self.content.startswith((b"\x89HDF", b"CDF\x01", b"CDF\x02")):
            return "netcdf"
        return "binary" if "\0" in self._decoded else "text"

    @property
    def is_mostly_text(self) -> bool:
        """Whether a binary file would be text but for its NUL bytes, unlike a picture or a PDF."""
        head = self._decoded[:_HEAD_CHARACTERS].replace("\0", "")
        return len(re.findall(r"[\x01-\x08\x0e-\x1f]", head)) < len(head) / 100

    def nul_error(self) -> InputError:
        problem = "it holds NUL bytes: it is UTF-16 without its byte-order mark, or damaged, or no text"
        return self.error(problem, "Save it again as CSV UTF-8, or download it again.")

    @cached_property
    def head(self) -> str:
        """The start of the text or of the first sheet as one `label`, for a cheap look by `recognise`."""
        if self.kind == "text":
            return label(self.text[:_HEAD_CHARACTERS])
        if self.kind == "workbook" and self.sheet_names:
            rows = self.sheet(self.sheet_names[0]).rows[:HEADER_SEARCH_ROWS]
            return " ".join(label(cell) for row in rows for cell in row if cell != "")[:_HEAD_CHARACTERS]
        return ""

    def mentions(self, *phrases: str) -> bool:
        return all(label(phrase) in self.head for phrase in phrases)

    @property
    def text(self) -> str:
        return self._decoded if self.kind == "text" else ""

    @cached_property
    def json(self) -> Any:
        try:
            return json.loads(self.text)
        except (ValueError, RecursionError) as error:
            raise self.error(f"it is not valid JSON ({error})", "Download it again.") from None

    def json_field(self, value: Any, *keys: str | int, kind: type | UnionType = object) -> Any:
        """Follow `keys` down from a part of the JSON. A missing key or another type refuses the file."""
        path = ".".join(map(str, keys))
        try:
            found = reduce(getitem, keys, value)
        except (LookupError, TypeError):
            raise self.error(f"its JSON has an entry without the field '{path}'") from None
        if not isinstance(found, kind):
            raise self.error(f"its JSON holds {found!r:.40} in the field '{path}'")
        return found

    @property
    def sheet_names(self) -> list[str]:
        return self._workbook.sheet_names if self.kind == "workbook" else []

    def sheet(self, name: str) -> Grid:
        return self._workbook.sheet(name)

    def place_of(self, sheet_name: str) -> str:
        return f"{self.name}, sheet '{sheet_name}'"

    def grids(self) -> Iterator[Grid]:
        """Every sheet of a workbook, or delimited text as one grid: a CSV saved as xlsx reads the same."""
        if self.kind == "binary":
            raise self.nul_error()
        if self.kind == "text":
            yield self._delimited
        yield from map(self.sheet, self.sheet_names)

    def find_records(self, *names: str) -> Records | None:
        """The first table whose header holds every one of `names`."""
        return next((found for grid in self.grids() if (found := grid.find_header(*names))), None)

    def records(self, *names: str) -> Records:
        found = self.find_records(*names)
        if found is None:
            raise self.error(f"no row holds the headers {', '.join(names)}")
        return found

    def members(self) -> Iterator["Document"]:
        """The files in a zip archive."""
        for name, content in unpack(self._archive, self.name):
            yield Document(content, f"{self.name}:{name}", f"{self.origin}/{name}".replace("\\", "/"))

    def error(self, problem: str, remedy: str = NEW_LAYOUT_REMEDY, line: int | None = None) -> InputError:
        """Make an error that names this file and, if given, the line, counted from 1."""
        return InputError(self.name if line is None else f"{self.name}, line {line}", problem, remedy)

    @cached_property
    def _decoded(self) -> str:
        return decode(self.content)

    @cached_property
    def _archive(self) -> zipfile.ZipFile:
        return open_archive(self.content, self.name)

    @cached_property
    def _workbook(self) -> Workbook:
        return Workbook(self.content, self.name)

    @cached_property
    def _delimited(self) -> Grid:
        return split_delimited(self.text, self.name)
