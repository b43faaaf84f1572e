"""Writes frames as formatted sheets. Text is always written as text, so none becomes a formula or a link."""

from __future__ import annotations

import io
import re
import textwrap
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from carbonledger_base.releases import Release

if TYPE_CHECKING:
    import pandas as pd

# Faster than the usual level, for a file that is a tenth larger.
_COMPRESSION_LEVEL = 3
_HEADING = {"bold": True, "bottom": 1, "bg_color": "#E8EEF2", "text_wrap": True, "valign": "top"}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14},
    "bold": {"bold": True},
    "heading": _HEADING,
    "number_heading": _HEADING | {"align": "right"},
    "wrapped": {"text_wrap": True, "valign": "top"},
    "plain": {},
    "text": {"indent": 1},
    "number": {"num_format": "0.000"},
    "unsettled": {"num_format": "0.000", "italic": True, "bg_color": "#FFF3D6"},
}
_COLUMN_WIDTH = 14
_LINE_HEIGHT_POINTS = 15
_TEXT_PAGE_WIDTHS = (34, 30, 14, 60, 44, 44)


class SeriesRow(NamedTuple):
    labels: Sequence[str]
    values: Mapping[int, float | None]  # by year


class SeriesTable(NamedTuple):
    """Rows of labels, and then a column for each of `years`."""

    years: Sequence[int]
    rows: Sequence[SeriesRow]


@dataclass(frozen=True)
class Sheet:
    name: str
    description: str
    unit: str
    frame: pd.DataFrame  # two levels of columns give two header rows
    notes: Sequence[str] = ()
    unsettled: pd.DataFrame | None = None  # True for the preliminary or projected cells of `frame`


class Spreadsheet:
    def __init__(self, workbook: xlsxwriter.Workbook) -> None:
        self._workbook = workbook
        self._styles = {name: workbook.add_format(style) for name, style in _STYLES.items()}
        # By sheet, counted from 1: rows that are spliced in once XlsxWriter has finished the file. It is
        # slow on them, and the faster libraries either lack a format that we need or are slower than this.
        self.bulk_rows: dict[int, SeriesTable] = {}

    def add_data(self, sheet: Sheet) -> None:
        """Add a titled table, with its unit and notes above it."""
        page = self._workbook.add_worksheet(sheet.name)
        page.write_string(0, 0, sheet.description, self._styles["title"])
        page.write_string(1, 0, f"Unit: {sheet.unit}", self._styles["bold"])
        for row, note in enumerate(sheet.notes, start=2):
            page.write_string(row, 0, note)
        self._write_frame(page, len(sheet.notes) + 3, sheet.frame, sheet.unsettled)

    def add_series(self, name: str, headings: Sequence[str], table: SeriesTable) -> None:
        """Add a table for programs to read, from the first cell on: labels, and then a column a year."""
        page = self._workbook.add_worksheet(name)
        page.freeze_panes(1, 1)
        for column, heading in enumerate(headings):
            width = _width_for(max(len(row.labels[column]) for row in table.rows))
            page.set_column(column, column, width, self._styles["text"])
            self._write_cell(page, 0, column, heading, "heading")
        first = len(headings)
        page.set_column(first, first + len(table.years) - 1, _COLUMN_WIDTH, self._styles["number"])
        page.write_row(0, first, table.years, self._styles["number_heading"])
        self.bulk_rows[page.index + 1] = table

    def add_text(
        self, name: str, title: str, paragraphs: Sequence[str], tables: Sequence[Sequence[Sequence[str]]]
    ) -> None:
        """Add a page to read. The first row of each table is its header."""
        page = self._workbook.add_worksheet(name)
        page.hide_gridlines(2)
        for column, width in enumerate(_TEXT_PAGE_WIDTHS):
            page.set_column(column, column, width)
        page.write_string(0, 0, title, self._styles["title"])
        lines = [line for paragraph in paragraphs for line in textwrap.wrap(paragraph, 140)]
        for row, line in enumerate(lines, start=1):
            page.write_string(row, 0, line)
        row = len(lines) + 2
        for table in tables:
            for index, cells in enumerate(table):
                widths = zip(cells, _TEXT_PAGE_WIDTHS, strict=False)
                height = max(len(textwrap.wrap(cell, width)) for cell, width in widths)
                page.set_row(row + index, _LINE_HEIGHT_POINTS * max(height, 1))
                for column, cell in enumerate(cells):
                    page.write_string(
                        row + index, column, cell, self._styles["wrapped" if index else "heading"]
                    )
            row += len(table) + 1

    def _write_frame(self, page: Any, top: int, frame: pd.DataFrame, unsettled: pd.DataFrame | None) -> None:
        first_row = top + frame.columns.nlevels
        page.freeze_panes(first_row, 1)
        for column, (heading, values) in enumerate(frame.items()):
            is_text = values.dtype.kind == "O"
            longest = values.fillna("").str.len().max() if is_text else 0
            page.set_column(column, column, _width_for(longest))
            for row, part in enumerate(heading if isinstance(heading, tuple) else [heading], start=top):
                self._write_cell(page, row, column, part, "heading" if is_text else "number_heading")
            style = "text" if is_text else "number" if values.dtype.kind == "f" else "plain"
            marks = (
                [False] * len(values) if unsettled is None or heading not in unsettled else unsettled[heading]
            )
            cells = zip(values.tolist(), values.notna().tolist(), marks, strict=True)
            for row, (value, is_known, mark) in enumerate(cells, start=first_row):
                if is_known:
                    self._write_cell(page, row, column, value, "unsettled" if mark else style)

    def _write_cell(self, page: Any, row: int, column: int, value: Any, style: str) -> None:
        write = page.write_string if isinstance(value, str) else page.write_number
        write = page.write_boolean if isinstance(value, bool) else write
        write(row, column, value, self._styles[style])


def _width_for(longest_text: int) -> int:
    return max(_COLUMN_WIDTH, min(longest_text + 2, 60))


@contextmanager
def spreadsheet(release: Release, path: Path) -> Iterator[Spreadsheet]:
    content = io.BytesIO()
    workbook = xlsxwriter.Workbook(content, {"in_memory": True})
    made = datetime.fromisoformat(release.manifest["created_at"]).replace(tzinfo=None)
    workbook.set_properties({"title": f"carbonledger release {release.name}", "created": made})
    book = Spreadsheet(workbook)
    yield book
    workbook.close()
    path.write_bytes(_with_bulk_rows(content.getvalue(), book.bulk_rows))


def _with_bulk_rows(xlsx: bytes, tables: Mapping[int, SeriesTable]) -> bytes:
    """Put each table under the header row of its sheet, counted from 1, which must hold nothing else.

    Labels take the format of the sheet's first column, and numbers that of its last.
    """
    if not tables:
        return xlsx
    by_member = {f"xl/worksheets/sheet{number}.xml": table for number, table in tables.items()}
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(xlsx)) as old, zipfile.ZipFile(result, "w") as new:
        for member in old.infolist():
            content = old.read(member)
            if member.filename in by_member:
                content = _filled(content.decode(), by_member[member.filename]).encode()
            new.writestr(member, content, zipfile.ZIP_DEFLATED, _COMPRESSION_LEVEL)
    return result.getvalue()


def _filled(sheet_xml: str, table: SeriesTable) -> str:
    label_style, *_, number_style = re.findall(r'<col [^>]*style="(\d+)"', sheet_xml)
    label_count = len(table.rows[0].labels)
    letters = [xl_col_to_name(column) for column in range(label_count + len(table.years))]
    starts = {
        year: f'<c r="{letter}' for year, letter in zip(table.years, letters[label_count:], strict=True)
    }
    parts = []
    for number, (labels, values) in enumerate(table.rows, start=2):
        parts.append(f'<row r="{number}">')
        parts += [
            f'<c r="{letter}{number}" s="{label_style}" t="inlineStr"><is><t>{escape(label)}</t></is></c>'
            for letter, label in zip(letters, labels, strict=False)
        ]
        middle = f'{number}" s="{number_style}"><v>'
        parts += [
            f"{starts[year]}{middle}{value:.16G}</v></c>"
            for year in sorted(values)
            if (value := values[year]) is not None
        ]
        parts.append("</row>")
    # Readers that stream a sheet stop where its stated extent ends.
    extent = f'<dimension ref="A1:{letters[-1]}{len(table.rows) + 1}"/>'
    head, tail = re.sub(r"<dimension [^>]*>", extent, sheet_xml).split("</sheetData>")
    return "".join([head, *parts, "</sheetData>", tail])
