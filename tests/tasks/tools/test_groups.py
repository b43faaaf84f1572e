"""Every sheet, row and column of a grouping is used or named."""

import io
import logging

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from carbonledger_base.log import logging_to
from schemas.errors import InputError
from tasks.files.document import Document
from tasks.tools.groups import read_groups
from tests.support.workbooks import workbook

RICH = [["country", "group"], ["Germany", "Rich"], ["Japan", "Rich"]]
EXPECTED = {"DEU": "RICH", "JPN": "RICH", "IND": "EMERGING"}
PUBLISHED = [
    ["Economy", "Code", "Region", "Lending"],
    ["Peru", "PER", "Americas", "IBRD"],
    ["Channel Islands", "CHI", "Europe", "IBRD"],
    ["Japan", "JPN", "Asia", None],
    ["Arab World", "ARB", None, None],
]


def read(content, **columns):
    """The groups, and all that the reader said."""
    content = workbook(content) if isinstance(content, dict) else content
    with logging_to(logging.StreamHandler(said := io.StringIO())):
        groups = read_groups(
            Document(content.encode() if isinstance(content, str) else content, "a"), **columns
        )
    return groups, said.getvalue()


def test_every_sheet_is_read_or_named():
    groups, said = read(
        {"one": RICH, "about": [["Made in 2025"]], "two": [["Group", "ISO3"], ["Emerging", "IND"]]}
    )
    assert groups == EXPECTED
    assert "the sheet 'about' ('Made in 2025')" in said


def test_a_group_in_a_merged_cell_holds_for_its_members():
    frame = pd.DataFrame([*RICH[1:], ["India", "Emerging"]], columns=RICH[0]).assign(weight=1)
    frame.set_index(["group", "country"]).to_excel(buffer := io.BytesIO())
    assert read(buffer.getvalue())[0] == EXPECTED


@pytest.mark.parametrize("columns", [{}, {"country_column": "ISO3", "group_column": "Group"}])
def test_a_pivot_tables_blanks_are_left_out_and_listed_with_the_remedy(columns):
    groups, said = read("Group,Tier,ISO3\nRich,A,DEU\n,A,JPN\n,B,BRA\nEmerging,B,IND\n", **columns)
    assert groups == {"DEU": "RICH", "IND": "EMERGING"}
    assert "with no group ('JPN', 'BRA')" in said
    assert "write the group on every row" in said


def test_a_second_table_is_read_by_its_own_header():
    assert read({"a": [*RICH, [], ["Group", "Country"], ["Emerging", "India"]]})[0] == EXPECTED


def test_a_refusal_quotes_every_bad_row():
    rows = ["Brazil and Peru,A", "Chile,A", "Western Africa,B", "Korea, Rep.,B", "Fiji,", "Chile,B"]
    with pytest.raises(InputError) as refusal:
        read("\n".join(["country,group", *rows, ""]))
    for part in (
        "2: 'Brazil and Peru'",
        "4: 'Western Africa'",
        "5: 'Korea, Rep., B'",
        "6: 'Fiji'",
        "7: 'Chile'",
    ):
        assert f"row {part}" in str(refusal.value)


def test_a_code_and_a_name_must_agree():
    with pytest.raises(InputError, match="row 2: 'AUS' and 'Austria' are different places"):
        read("code,country,group\nAUS,Austria,Europe\n")


@pytest.mark.parametrize(
    ("column", "ungrouped", "odd"), [("Code", "JPN", "CHI"), ("economy", "Japan", "Channel")]
)
def test_a_published_table_is_read_by_its_columns(column, ungrouped, odd):
    groups, said = read({"list": PUBLISHED}, country_column=column, group_column="Lending")
    assert groups == {"PER": "IBRD"}
    assert f"with no group ('{ungrouped}', " in said
    assert f"no country ('{odd}" in said
    assert "the column 'Region'" in said


def test_chosen_columns_excuse_no_unknown_name_and_must_exist():
    with pytest.raises(InputError, match="'Germny' is no known country"):
        read("Economy,Bloc\nGermny,EU\n", country_column="Economy", group_column="Bloc")
    with pytest.raises(InputError, match="are 'Economy', 'Code', 'Region', 'Lending'"):
        read({"list": PUBLISHED}, group_column="Income")


@given(
    name=st.sampled_from(["India", "India and China", "Greater India", "World", "IND"]),
    kind=st.sampled_from(["row", "row above", "column", "sheet", "sheet without header"]),
    columns=st.sampled_from([{}, {"group_column": "group"}]),
)
def test_an_added_country_changes_the_result_or_is_named(name, kind, columns):
    added = [name, "Emerging"]
    sheets = {
        "row": {"a": [*RICH, added]},
        "row above": {"a": [added, *RICH]},
        "column": {"a": [RICH[0], [*RICH[1], None, *added], RICH[2]]},
        "sheet": {"a": RICH, "b": [RICH[0], added]},
        "sheet without header": {"a": RICH, "b": [added]},
    }[kind]
    try:
        groups, said = read(sheets, **columns)
    except InputError as refusal:
        groups, said = None, str(refusal)
    assert name in said or (groups == EXPECTED and name in ("India", "IND"))


def test_a_blank_group_is_not_the_one_above():
    content = "ISO3,Name,Subregion\nPER,Peru,Andes\nUSA,United States,\nCHN,China,\nBOL,Bolivia,Andes\n"
    groups, said = read(content, country_column="ISO3", group_column="Subregion")
    assert (groups, "USA" in said) == ({"PER": "ANDES", "BOL": "ANDES"}, True)


def test_a_place_without_a_code_is_listed_and_left_out():
    content = "Name,Alpha3,Zone\nSark,,North\nJapan,JPN,East\n"
    groups, said = read(content, country_column="Alpha3", group_column="Zone")
    assert (groups, "Sark" in said) == ({"JPN": "EAST"}, True)


@pytest.mark.parametrize(
    ("written", "code"), [("276", "DEU"), ("004", "AFG"), ("4", "AFG"), ('"Venezuela, RB"', "VEN")]
)
def test_numbers_and_publishers_names_are_known(written, code):
    assert read(f"country,group\n{written},One\n")[0] == {code: "ONE"}


@pytest.mark.parametrize("encoding", ["mac_roman", "cp850"])
@pytest.mark.parametrize("row", ["Côte d'Ivoire,West", "Ghana,Côte"])
def test_an_encoding_that_garbles_a_name_is_named_as_the_cause(encoding, row):
    content = f"country,group\n{row}\n"
    assert read(content.encode("cp1252"))[0] == read(content)[0]
    with pytest.raises(InputError, match="encoding is not UTF-8"):
        read(content.encode(encoding))
