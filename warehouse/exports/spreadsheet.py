"""Writes frames as formatted sheets. Text is always written as text, so none becomes a formula or a link."""

from __future__ import annotations

import io
import re
import textwrap
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from carbonledger_base.releases import Release
from warehouse.exports.archive import pack

if TYPE_CHECKING:
    import pandas as pd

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
_CELL_STYLES = ("plain", "text", "number", "unsettled")
# What XML cannot hold, and what Excel would take for its own spelling of such a sign.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")


class _Body(NamedTuple):
    """The cells under a sheet's headings. None leaves a cell empty."""

    first_row: int  # counted from 0
    rows: Sequence[Sequence[Any]]
    styles: Sequence[Sequence[str]]  # of each cell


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
        # By the sheet's path in the file. They are spliced in once XlsxWriter has finished. It is
        # slow on them, and the faster libraries either lack a format that we need or are slower than this.
        self.bodies: dict[str, _Body] = {}

    def add_data(self, sheet: Sheet) -> None:
        """Add a titled table, with its unit and notes above it."""
        page = self._workbook.add_worksheet(sheet.name)
        page.write_string(0, 0, sheet.description, self._styles["title"])
        page.write_string(1, 0, f"Unit: {sheet.unit}", self._styles["bold"])
        for row, note in enumerate(sheet.notes, start=2):
            page.write_string(row, 0, note)
        self._write_frame(page, len(sheet.notes) + 3, sheet.frame, sheet.unsettled)

    def add_series(
        self, name: str, headings: Sequence[str], years: Sequence[int], rows: Sequence[Sequence[Any]]
    ) -> None:
        """Add a table for programs to read, from the first cell on: labels, and then a column a year."""
        page, first = self._workbook.add_worksheet(name), len(headings)
        for column in range(first):
            width = _width_for(max(len(row[column]) for row in rows))
            page.set_column(column, column, width, self._styles["text"])
        page.set_column(first, first + len(years) - 1, _COLUMN_WIDTH, self._styles["number"])
        page.write_row(0, 0, headings, self._styles["heading"])
        page.write_row(0, first, years, self._styles["number_heading"])
        self._add_body(page, _Body(1, rows, [["text"] * first + ["number"] * len(years)] * len(rows)))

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
        import numpy as np  # which the IAMC export does without

        styles = [{"O": "text", "f": "number"}.get(dtype.kind, "plain") for dtype in frame.dtypes]
        for column, (heading, style) in enumerate(zip(frame.columns, styles, strict=True)):
            longest = frame.iloc[:, column].fillna("").str.len().max() if style == "text" else 0
            page.set_column(column, column, _width_for(longest))
            look = self._styles["heading" if style == "text" else "number_heading"]
            for row, part in enumerate(heading if isinstance(heading, tuple) else [heading], start=top):
                page.write_string(row, column, part, look)
        of_cells = [styles] * len(frame)
        if unsettled is not None:
            marks = unsettled.reindex(columns=frame.columns, fill_value=False)
            of_cells = np.where(marks, "unsettled", np.array(styles, object)).tolist()
        rows = frame.to_numpy(object, na_value=None).tolist()
        self._add_body(page, _Body(top + frame.columns.nlevels, rows, of_cells))

    def _add_body(self, page: Any, body: _Body) -> None:
        """A blank cell of each style keeps the body's place, and tells the number of that style."""
        page.freeze_panes(body.first_row, 1)
        for column, style in enumerate(_CELL_STYLES):
            page.write_blank(body.first_row, column, None, self._styles[style])
        self.bodies[f"xl/worksheets/sheet{page.index + 1}.xml"] = body


def _width_for(longest_text: int) -> int:
    return max(_COLUMN_WIDTH, min(longest_text + 2, 60))


@contextmanager
def spreadsheet(release: Release, path: Path | BinaryIO) -> Iterator[Spreadsheet]:
    content = io.BytesIO()
    workbook = xlsxwriter.Workbook(content, {"in_memory": True})
    made = datetime.fromisoformat(release.manifest["created_at"]).replace(tzinfo=None)
    workbook.set_properties({"title": f"carbonledger release {release.name}", "created": made})
    book = Spreadsheet(workbook)
    yield book
    workbook.close()
    with zipfile.ZipFile(content) as bare, zipfile.ZipFile(path, "w") as filled:
        for member in bare.infolist():
            xml, body = bare.read(member), book.bodies.get(member.filename)
            pack(filled, member, _filled(xml.decode(), body).encode() if body else xml)


def _filled(sheet_xml: str, body: _Body) -> str:
    head, rest = sheet_xml.split(f'<row r="{body.first_row + 1}"')
    blanks, tail = rest.split("</sheetData>")
    numbers = dict(zip(_CELL_STYLES, re.findall(r'<c [^>]*s="(\d+)"', blanks), strict=True))
    letters = [xl_col_to_name(column) for column in range(len(body.rows[0]) if body.rows else 0)]
    parts = []
    for row, (values, styles) in enumerate(zip(body.rows, body.styles, strict=True), body.first_row + 1):
        middles = {style: f'{row}" s="{numbers[style]}"' for style in set(styles)}
        cells = [
            f'<c r="{letter}{middles[style]}><v>{value:.16G}</v></c>'
            if type(value) is float
            else f'<c r="{letter}{middles[style]}{_cell_end(value)}'
            for letter, value, style in zip(letters, values, styles, strict=True)
            if value is not None
        ]
        parts += [f'<row r="{row}">', "".join(cells), "</row>"]
    if letters:  # readers that stream a sheet stop where its stated extent ends
        extent = f'<dimension ref="A1:{letters[-1]}{body.first_row + len(body.rows)}"/>'
        head = re.sub(r"<dimension [^>]*>", extent, head)
    return "".join([head, *parts, "</sheetData>", tail])


@lru_cache(maxsize=4096, typed=True)
def _cell_end(value: str | int) -> str:
    if isinstance(value, str):
        text = escape(_UNWRITABLE.sub(lambda sign: f"_x{ord(sign[0]):04X}_", value), quote=False)
        return f' t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
    return f' t="b"><v>{value:d}</v></c>' if isinstance(value, bool) else f"><v>{value}</v></c>"
