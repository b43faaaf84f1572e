import io
import math
import re
import zipfile

import pytest
import xlsxwriter

from schemas.errors import InputError
from tasks import limits
from tasks.files.document import Document
from tasks.files.text import decode, parse_number
from tests.support.workbooks import workbook

PLAIN = "Country,Year,Total\nCôte d'Ivoire,2020,1234.5\nNA,2021,\n"
SAVED = {
    "plain": PLAIN.encode(),
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16": PLAIN.encode("utf-16"),
    "UTF-16, big-endian": f"\ufeff{PLAIN}".encode("utf-16-be"),
    "UTF-32": PLAIN.encode("utf-32"),
    "cp1252": PLAIN.encode("cp1252"),
    "CRLF": PLAIN.replace("\n", "\r\n").encode(),
    "CR": PLAIN.replace("\n", "\r").encode(),
    "semicolons and decimal commas": PLAIN.replace(",", ";").replace(".", ",").encode(),
    "tabs and decimal commas": PLAIN.replace(",", "\t").replace(".", ",").encode(),
    "tabs and quotes": re.sub("[^\t\n]+", r'"\g<0>"', PLAIN.replace(",", "\t")).encode(),
    "Excel's separator line": ("sep=;\n" + PLAIN.replace(",", ";")).encode(),
    "grouped digits": PLAIN.replace("1234.5", '"1,234.5"').encode(),
    "case and spaces": PLAIN.replace("Country,Year", " COUNTRY , year\xa0")
    .replace(",2020", " , 2020 ")
    .encode(),
    "title and empty rows": ("Emissions, by country\n\n" + PLAIN.replace("\nNA", "\n,,\n\nNA")).encode(),
    "xlsx": workbook(
        {
            "Notes": [["About"]],
            "Data": [
                [],
                ["", "Country", "Year", "Total"],
                ["", "Côte d'Ivoire", 2020, 1234.5],
                ["", "NA", 2021],
            ],
        }
    ),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(form):
    records = Document(SAVED[form], "f").records("country", "year", "total")
    assert records.texts("country") == ["Côte d'Ivoire", "NA"]
    assert records.integers("year").tolist() == [2020, 2021]
    assert records.numbers("total").tolist() == pytest.approx([1234.5, math.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("year;total\n2020;1,234\n", "row 2, column 2: '1,234' could have a decimal mark or a thousands"),
        (
            "year;total\n2020;1,5\n2021;2,5\n2022;3.5\n",
            "row 4, column 2: '3.5' is not a number with this file's",
        ),
        ("year,total\n2020,12 tonnes\n", "row 2, column 2: '12 tonnes' is not a number"),
        ("year,total\n2020,1_000\n", "'1_000' is not a number"),
        ("year,total\n2020,inf\n", "'inf' is not a number"),
        ("year,total,Total\n2020,1,2\n", "2 columns are named 'total'"),
        ("year,sum\n2020,1\n", "no row holds the headers year, total"),
        ("year,total\n2020,1.5\n2021,1,5\n", "row 3, column 3: this row has more cells than the header"),
    ],
)
def test_what_could_be_misread_is_refused_with_its_place(text, told):
    with pytest.raises(InputError, match=told):
        Document(text.encode(), "mine.csv").records("year", "total").numbers("total")


@pytest.mark.parametrize(
    ("cell", "mark", "value"),
    [
        ("1.234,5", ",", 1234.5),
        ("1 234,5", ",", 1234.5),
        ("−2.5", ".", -2.5),
        ("1,5E-03", ",", 0.0015),
        ("0,123", None, 0.123),
    ],
)
def test_numbers_as_people_write_them(cell, mark, value):
    assert parse_number(cell, mark) == value


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("limit", "content", "told"),
    [
        ("MAX_UNPACKED_BYTES", zipped({"a.csv": "0" * 100}), "unpacks to more than"),
        ("MAX_UNPACKED_BYTES", workbook({"a": [[1]]}), "unpacks to more than"),
        ("MAX_ARCHIVE_MEMBERS", zipped({str(n): "" for n in range(11)}), "more than 10 files"),
        ("MAX_ROWS", b"a,b\n" * 11, "more than 10 rows"),
        ("MAX_SHEET_CELLS", b"a,b\n" * 6, "more than 10 cells"),
    ],
    ids=["zip size", "xlsx size", "members", "rows", "cells"],
)
def test_past_a_limit_a_file_is_refused(monkeypatch, limit, content, told):
    monkeypatch.setattr(limits, limit, 10)
    with pytest.raises(InputError, match=told):
        list(Document(content, "big").grids())


def test_a_file_past_the_size_limit_is_not_read(monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10)
    (tmp_path / "big").write_text("x" * 11)
    with pytest.raises(InputError, match="larger than"):
        Document.from_path(tmp_path / "big")


def test_one_stray_far_cell_is_refused_before_it_fills_the_memory():
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    with pytest.raises(InputError, match="XFD1048576"):
        list(Document(buffer.getvalue(), "stray.xlsx").grids())


def test_a_cut_off_workbook_is_called_damaged():
    with pytest.raises(InputError, match=r"half\.xlsx: it is a damaged or cut-off archive"):
        list(Document(SAVED["xlsx"][:900], "half.xlsx").grids())


def test_a_formula_error_is_not_taken_for_a_missing_value():
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Data")
        sheet.write("A1", "total")
        sheet.write_formula("A2", "=1/0", value="#DIV/0!")
    with pytest.raises(InputError, match="sheet 'Data', row 2, column 1: '#DIV/0!' is not a number"):
        Document(buffer.getvalue(), "mine.xlsx").records("total").numbers("total")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("code,group\nDEU,CO₂\n", "utf-8"),
        ("year,x\n" + "1990,1.25\n" * 9000 + "Türkiye,2\n", "utf-8"),
        ("year,x\n" + "1990,1.25\n" * 9000 + "Türkiye,2\n", "cp1252"),
        ("a\tb\n" + "€\t1.5\n" * 30, "cp1252"),
        ("Curaçao\n", "cp1252"),
        ("# encoding: cp1252\nRéunion\n", "utf-8"),
    ],
    ids=range(6),
)
def test_short_or_mostly_numeric_text_keeps_its_letters(text, encoding):
    assert decode(text.encode(encoding)) == text
