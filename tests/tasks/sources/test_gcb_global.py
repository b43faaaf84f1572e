import pytest

from schemas.budget.global_budget import WORKBOOK_BUDGET, WORKBOOK_FUELS, WORKBOOK_MEMBERS
from schemas.errors import InputError
from tasks.files.document import Document
from tasks.sources.gcb_global import SOURCE
from tests.support.budget import series
from tests.support.files.budget_numbers import fossil_gtc, world
from tests.support.files.budget_workbook import cell_of, global_sheets, global_workbook, set_cell
from tests.support.running import read
from tests.support.workbooks import workbook

BUDGET, FUELS = "Global Carbon Budget", "Fossil Emissions by Category"


def tables(edition=2025, change=None):
    return read(global_workbook(edition, change=change))[2]


def assert_same(found, expected):
    assert found.keys() == expected.keys()
    assert all(found[table].equals(expected[table]) for table in expected)


@pytest.mark.parametrize("edition", [2014, 2016, 2017, 2020, 2022, 2024, 2025, 2026])
def test_every_layout_gives_its_numbers(edition):
    _, identity, found = read(global_workbook(edition))
    made, budget = world(edition), found[WORKBOOK_BUDGET].query("status != 'projected'")
    assert identity.vintage == str(edition)
    assert set(budget["term"]) == set(made.budget)
    for term, values in made.budget.items():
        assert series(budget, term).to_dict() == pytest.approx(values)
    expected = {key: sum(sum(v.values()) for v in models.values()) for key, models in made.members.items()}
    assert found[WORKBOOK_MEMBERS].groupby(["term", "kind"])["gtc"].sum().to_dict() == pytest.approx(expected)
    fuels = found[WORKBOOK_FUELS].query("status != 'projected'").groupby("year")["gtc"].sum()
    assert fuels.index[-1] == edition - 1
    assert fuels.iloc[-1] == pytest.approx(fossil_gtc(edition - 1))


def test_a_starred_row_is_a_projection():
    last = tables(2020)[WORKBOOK_BUDGET].query("year == 2020")
    assert dict(zip(last["term"], last["gtc"], strict=True)) == {
        "fossil": 9.3,
        "land_use": 1.6,
        "atmosphere": 5.3,
    }
    assert set(last["status"]) == {"projected"}


def test_the_editions_own_year_is_a_projection_though_unmarked():
    found = tables(2026)
    for table in (WORKBOOK_BUDGET, WORKBOOK_FUELS):
        assert set(found[table].query("year == 2026")["status"]) == {"projected"}
        assert set(found[table].query("year < 2026")["status"]) == {"final"}


def test_partly_filled_rows_of_the_editions_year_are_left_out():
    found = tables(change=set_cell(BUDGET, 2025, "atmospheric growth", 4.9))
    assert {frame["year"].max() for frame in found.values()} == {2024}


def test_years_that_the_notes_call_preliminary_are_so():
    status = series(tables(2016)[WORKBOOK_BUDGET], "fossil", "status")
    assert status.loc[2013:].tolist() == ["final", "preliminary", "preliminary"]


def test_a_model_keeps_its_name_through_its_spellings():
    names = [
        set(tables(e)[WORKBOOK_MEMBERS].query("kind == 'bookkeeping'")["estimate"]) for e in (2016, 2024)
    ]
    assert names[0] == {"Houghton (H&N/H&C)"} < names[1]


@pytest.mark.slow
def test_sheets_are_found_whatever_their_names_order_and_margins():
    sheets = global_sheets(2024)
    sheets["Summary"].append(["Global Carbon Budget: previous updates"])
    moved = {"Cover": sheets.pop("Summary")}
    for number, rows in enumerate(reversed(sheets.values())):
        moved[f"Sheet{number}"] = [spaced for row in rows for spaced in ([], [None, *row])]
    assert_same(read(workbook(moved))[2], tables(2024))


def test_numbers_saved_as_text_with_decimal_commas_read_the_same():
    def retype(sheets):
        for row in sheets[BUDGET]:
            row[:] = [
                f"{cell:.16g}".replace(".", ",") if isinstance(cell, int | float) else cell for cell in row
            ]

    assert_same(tables(change=retype), tables())


def replace_text(sheet, old, new):
    def change(sheets):
        sheets[sheet] = [[new if cell == old else cell for cell in row] for row in sheets[sheet]]

    return change


def drop_year(sheet, year):
    return lambda sheets: sheets[sheet].remove(cell_of(sheets[sheet], year, "Year")[0])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (set_cell(BUDGET, 2024, "land sink", None), "row 70, column 6: 'land sink' has no value for 2024"),
        (set_cell(BUDGET, 1990, "land sink", "~2"), "'~2' is not a number"),
        (set_cell(BUDGET, 1990, "Year", 1991), "the year 1991 is there twice"),
        (set_cell(BUDGET, 1990, "ocean sink", 2200), "gtc 2200.0 is above"),
        (replace_text(BUDGET, "GtC/yr", "MtC/yr"), "Check the unit"),
        (drop_year(BUDGET, 1990), "no row for 1990"),
        (drop_year(BUDGET, 2024), "the budget sheet ends in 2023"),
        (replace_text(BUDGET, "GtC/yr", "GtCO2/yr"), "its unit, 'gtco2', is not known"),
        (replace_text(BUDGET, "land sink", "biosphere"), "no column for the term land"),
        (lambda sheets: sheets.pop("Summary"), "which edition"),
        (lambda sheets: sheets.update(Summary=[["The Global Carbon Budget 2022"]]), "of the 2022 edition"),
    ],
)
def test_a_damaged_workbook_is_refused_with_its_place(change, message):
    with pytest.raises(InputError, match=message):
        tables(change=change)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (set_cell(FUELS, 2000, "Year", None), "the row has values but no year"),
        (drop_year("Historical Budget", 1900), "no row for 1900"),
        (replace_text(FUELS, "GtC/yr", "MtC/yr"), "sums to 0.42"),
        (replace_text(FUELS, "GtC/yr", ""), "does not state its unit"),
        (replace_text("Terrestrial Sink", "ISAM", "JULES-ES"), "two columns hold the estimate JULES"),
        (replace_text(FUELS, "Coal", "solid fuels"), "the fuels sum to"),
    ],
)
def test_another_damaged_sheet_is_left_out_with_its_place(change, message):
    found = tables(change=change)
    (warning,) = found.warnings
    assert message in warning
    assert "so the sheet is left out" in warning
    assert len(found[WORKBOOK_BUDGET].query("year >= 1959")) == 7 * len(range(1959, 2025))


def test_a_workbook_that_only_mentions_the_budget_is_not_claimed():
    other = workbook({"Global Carbon Budget notes": [["Global Carbon Budget 2025"], ["Year", "Norway"]]})
    assert SOURCE.recognise(Document(other, "other")) is None


def test_inspect_names_terms_fuels_and_members():
    tidy = SOURCE.tidy(tables()).query("year == 2000").set_index("series")["value"]
    assert tidy["fossil/coal"] == pytest.approx(0.4 * tidy["fossil"])
    assert "ocean/Jena-MLS" in tidy
