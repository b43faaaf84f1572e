"""The cells that are spliced into a workbook, as two independent readers see them."""

import openpyxl
import pandas as pd
from python_calamine import CalamineWorkbook

from carbonledger_base.releases import find_release
from warehouse.exports.spreadsheet import Sheet, spreadsheet

TEXTS = ["=1+1", " <b>&amp; ", "bell\x07", "_x0041_"]


def test_every_kind_of_cell_reads_back(home, tmp_path):
    frame = pd.DataFrame(
        {
            "text": TEXTS,
            "whole": pd.array([1, None, 3, 2**40], "Int64"),
            "number": [0.1, 1e-30, None, -2.5],
            "flag": [True, False, True, False],
        }
    )
    unsettled = pd.DataFrame({"number": [False, True, True, False]})
    with spreadsheet(find_release(home), path := tmp_path / "book.xlsx") as book:
        book.add_data(Sheet("full", "Title", "none", frame, (), unsettled))
        book.add_data(Sheet("empty", "Title", "none", frame[:0]))
    read = CalamineWorkbook.from_path(path)
    columns = list(zip(*read.get_sheet_by_name("full").to_python()[4:], strict=True))
    assert columns == [tuple(TEXTS), (1, "", 3, 2**40), (0.1, 1e-30, "", -2.5), (True, False, True, False)]
    assert read.get_sheet_by_name("empty").to_python()[3:] == [list(frame.columns)]
    sheet = openpyxl.load_workbook(path)["full"]
    assert [cell.data_type for cell in sheet[5]] == ["s", "n", "n", "b"]
    assert [sheet[at].font.italic for at in ("C5", "C6", "A6")] == [False, True, False]
