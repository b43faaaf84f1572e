"""The publishers' files behind a release, and the cells and arithmetic found in them."""

import math
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlsplit

from xlsxwriter.utility import xl_rowcol_to_cell

from carbonledger_base.errors import LedgerError
from carbonledger_base.manifest import InputFile
from carbonledger_base.releases import Release
from tasks.files.document import Document
from tasks.files.grid import Grid
from warehouse.store.snapshots import SnapshotStore


def figure(value: float) -> str:
    return f"{value:.7g}"


class Files:
    def __init__(self, store: SnapshotStore, release: Release) -> None:
        self._store, self._release = store, release
        self._opened: dict[str, Document] = {}

    def open(self, source: str, part: str = "", edition: str = "") -> Document:
        for file in self._release.manifest["inputs"]:
            if (file["source"], file["part"]) == (source, part) and file["vintage"].startswith(edition):
                if file["sha256"] not in self._opened:
                    snapshot = self._store.get(file["sha256"], part)
                    if snapshot is None or not self._store.holds(file["sha256"]):
                        raise LedgerError(
                            f"{file['name']} is no longer in the store. `carbonledger add` it again."
                        )
                    self._opened[file["sha256"]] = Document(self._store.read(snapshot), file["name"])
                return self._opened[file["sha256"]]
        raise LedgerError(f"the release lists no file of {source}.")

    def describe(self, file: InputFile) -> dict[str, Any]:
        """Give a file's hash, date and address. A path of this machine, or a log-in, never shows."""
        source = next(s for s in self._release.manifest["sources"] if s["name"] == file["source"])
        snapshot = self._store.get(file["sha256"], file["part"])
        origin = urlsplit(snapshot.origin if snapshot else "")
        is_download = origin.scheme in ("http", "https")
        return {
            "source": file["source"],
            "title": source["title"],
            "publisher": source["publisher"],
            "name": file["name"],
            "sha256": file["sha256"],
            "date": file["vintage"],
            "taken_on": snapshot.taken_at[:10] if snapshot else None,
            "is_download": is_download,
            "address": f"{origin.scheme}://{origin.netloc.rpartition('@')[2]}{origin.path}"
            if is_download
            else source["homepage"],
        }


@dataclass
class Working:
    arithmetic: list[str] = field(default_factory=list)
    cells: list[dict[str, Any]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    is_partial: bool = False  # the cells are not all that the figure rests on

    def read(
        self, document: Document, grid: Grid, row: int, column: int, label: str, value: float | None = None
    ) -> float:
        """Note a cell, and give its number in the publisher's own unit."""
        value = grid.number(row, column) if value is None else value
        place = (
            {"line": grid.lines[row] if grid.lines else row + 1, "column": column + 1}
            if grid.sheet_name is None
            else {"sheet": grid.sheet_name, "cell": xl_rowcol_to_cell(row, column)}
        )
        cell = {"file": document.name, "sha256": document.sha256, **place, "label": label, "value": value}
        if not math.isnan(value) and cell not in self.cells:
            self.cells.append(cell)
        return value

    def conclude(self, subject: str, formula: str, result: float, published: float, unit: str) -> None:
        """Note a sum. If it misses the release's figure, that is said and not hidden."""
        self.arithmetic.append(
            f"{subject} = {formula} = {figure(result)} {unit}"
            if formula
            else f"{subject} = {figure(result)} {unit}, as in the file"
        )
        if not math.isclose(result, published, rel_tol=1e-6, abs_tol=1e-6):
            self.is_partial = True
            self.notes.append(f"This does not give the release's {figure(published)} {unit} for {subject}.")


def mean_formula(values: list[float]) -> str:
    return f"({' + '.join(map(figure, values))}) / {len(values)}".replace("+ -", "- ")
