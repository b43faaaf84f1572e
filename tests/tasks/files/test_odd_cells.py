"""An odd cell, name or sheet costs only itself and is named. Many odd cells refuse the file."""

import pytest

from schemas.errors import InputError
from tasks.files.document import Document
from tests.support.files import national
from tests.support.files.energy import energy_sheets
from tests.support.mangling import sheets_of
from tests.support.running import cli, read
from tests.support.workbooks import workbook


def only_table(content):
    parsed = read(content, "/home/someone/given.file")[2]
    (frame,) = parsed.values()
    assert not [text for text in parsed.warnings if "someone" in text], "warnings go into public releases"
    return frame, parsed.warnings


def flat(change):
    rows = [list(row) for row in national.flat_rows(national.totals())]
    change(rows)
    return national.csv_bytes(rows)


def test_a_word_among_the_figures_costs_its_cell():
    whole, _ = only_table(flat(lambda rows: None))
    frame, warnings = only_table(flat(lambda rows: rows[1].__setitem__(5, "lots")))
    assert len(frame) == len(whole) - 1
    assert warnings == ["given.file, row 2, column 6: 'lots' is not a number. That value is left out."]


def test_many_words_among_the_figures_refuse_the_file():
    with pytest.raises(
        InputError, match=r"row 2, column 6: 'lots' is not a number, and 10 more cells are odd"
    ):
        read(flat(lambda rows: [row.__setitem__(5, "lots") for row in rows[1:12]]))


def test_a_users_own_file_has_no_odd_cells():
    with pytest.raises(InputError, match="'lots' is not a number"):
        Document(b"year,b\n2000,lots\n", "mine.csv").records("year", "b").numbers("b")


def test_one_tiny_negative_value_costs_itself_and_a_changed_unit_the_file(real_data):
    content = next((real_data / "upstream/bp").glob("*.xlsx")).read_bytes()
    sheets = {name: rows for name, rows in sheets_of(content).items() if "consumption" in name.lower()}
    coal = next(rows for name, rows in sheets.items() if name.startswith("Coal") and "toe" in name)
    column = next(row for row in coal if 1993 in row).index(1993)
    next(row for row in coal if row[0] == "Argentina")[column] = -0.001
    frame, (warning,) = only_table(workbook(sheets))
    assert "is below 0 EJ/yr at code ARG, fuel coal, year 1993" in warning
    assert frame.dropna(subset="ej").shape[0] == only_table(content)[0].dropna(subset="ej").shape[0] - 1
    coal[next(r for r, row in enumerate(coal) if 1993 in row)][0] = "Exajoules"
    with pytest.raises(InputError, match="is above 500"):
        read(workbook(sheets))


def test_a_value_out_of_range_costs_its_row():
    whole, _ = only_table(flat(lambda rows: None))
    frame, (warning,) = only_table(flat(lambda rows: rows[1].__setitem__(5, 1e9)))
    assert len(frame) == len(whole) - 1
    assert "at code CHN, year 1988, source coal" in warning


def with_new_row(sheets):
    for rows in sheets.values():
        for at in [r for r, row in enumerate(rows) if "Total World" in row]:
            rows.insert(at, ["BRICS+" if cell == "Total World" else cell for cell in rows[at]])
    return workbook(sheets)


def with_new_column(content):
    sheets = sheets_of(content)
    for rows in sheets.values():
        for at in {row.index(name) for row in rows for name in ("World", "Global") if name in row}:
            for row in rows:
                row.insert(at, "BRICS+" if row[at] in ("World", "Global") else row[at])
    return workbook(sheets)


@pytest.mark.parametrize(
    ("plain", "changed"),
    [
        (
            national.flat_file,
            lambda: flat(lambda rows: rows.extend(["BRICS+", "", *row[2:]] for row in rows[1:4])),
        ),
        (national.fossil_workbook, lambda: with_new_column(national.fossil_workbook())),
        (national.land_use_workbook, lambda: with_new_column(national.land_use_workbook())),
        (lambda: workbook(energy_sheets()), lambda: with_new_row(energy_sheets())),
    ],
)
def test_an_unknown_aggregate_is_named_and_left_out(plain, changed):
    frame, warnings = only_table(changed())
    assert frame.equals(only_table(plain())[0])
    assert "no country or region is known as 'BRICS+'" in warnings[0]


def test_a_national_sheet_that_cannot_be_read_costs_only_itself():
    sheets = sheets_of(national.fossil_workbook())
    sheets["Consumption Emissions"] = sheets["Territorial per person"] = [["To follow"]]
    frame, warnings = only_table(workbook(sheets))
    assert set(frame["accounting"]) == {"territorial", "transfer"}
    assert [text.split("'")[1] for text in warnings] == [
        "Territorial per person",
        "Consumption Emissions",
    ]


@pytest.mark.parametrize("command", ["inspect", "add"])
def test_a_negative_fossil_total_is_kept_and_draws_a_warning(tmp_path, command):
    figures = national.totals() | {("Iraq", 2000): -150}
    (tmp_path / "flat.csv").write_bytes(national.csv_bytes(national.flat_rows(figures, {"Iraq": "IRQ"})))
    ran = cli(tmp_path / "home", command, tmp_path / "flat.csv")
    assert ran.code == 0
    assert "flat.csv: a fossil total is negative, and is kept as given: IRQ in 2000 (-150 MtCO2)." in ran.err
