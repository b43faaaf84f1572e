"""What holds for every table that users write: scenarios, lists of countries and input-output tables."""

import openpyxl
import pytest

from schemas.errors import InputError
from tasks.files.document import Document
from tasks.tools.footprint.accounts import region_of_countries
from tasks.tools.footprint.matrix import read_matrix
from tasks.tools.groups import read_groups
from tasks.tools.scenario.reading import read_scenarios

READERS = {
    "groups": read_groups,
    "regions": lambda path: region_of_countries(["A", "B", "RoW"], path),
    "scenario": lambda path: read_scenarios(Document.from_path(path)),
    "matrix": read_matrix,
}


def saved(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    return tmp_path / "a.csv"


def refusal(reader, path):
    with pytest.raises(InputError) as raised:
        READERS[reader](path)
    return str(raised.value)


@pytest.mark.parametrize(
    ("reader", "text", "message"),
    [
        ("groups", "country,Group,group\nPeru,A,B\n", "2 columns are named 'Group'"),
        ("groups", "code,group,code\nPER,A,none\n", "2 columns are named 'code'"),
        ("regions", "region,region,code\nA,B,PER\n", "2 columns are named 'region'"),
        ("scenario", "Variable,Unit,Unit,2030\nCO2,GtC,GtCO2,10\n", "2 columns are named 'Unit'"),
        ("scenario", "Year,Gas,Unit,Value,Value\n2030,CO2,GtC,10,5\n", "2 columns are named 'Value'"),
        ("scenario", "Year,Year,CO2 (GtC)\n2030,2040,10\n", "2 columns are named 'Year'"),
        ("scenario", "Year,CO2 (GtC),CO2 (GtC)\n2030,10,5\n", "given twice"),
        ("matrix", "region,A,A\nsector,all,all\nCO2,1,2\n", "2 columns are named 'a / all'"),
    ],
)
def test_a_header_that_matches_two_columns_is_refused(tmp_path, reader, text, message):
    assert message in refusal(reader, saved(tmp_path, text))


@pytest.mark.parametrize("text", ["Date,Year,CO2 (GtC)\n2025,2030,9\n", "Year,Date,CO2 (GtC)\n2030,2025,9\n"])
def test_two_headers_of_one_meaning_are_settled_by_name(tmp_path, text):
    (scenario,) = READERS["scenario"](saved(tmp_path, text))
    assert (scenario.emissions["co2"].to_dict(), scenario.unused) == ({2030: 9}, ["Date"])


@pytest.mark.parametrize(
    ("reader", "header", "row"),
    [
        ("groups", "country,group", "Land {n},A"),
        ("groups", "country,group", "Atlantis,A"),
        ("regions", "region,code", "A,Land {n}"),
        ("scenario", "Year,CO2 (GtC)", "{n},x{n}"),
        ("matrix", "region,A\nsector,all", "gas {n},x{n}"),
        ("matrix", "region,A\nsector,all\nCO2,1", "gas {n},"),
    ],
)
def test_a_bad_file_gives_its_first_faults_and_a_count(tmp_path, reader, header, row):
    lines = [header, *(row.format(n=n) for n in range(1000, 2200)), ""]
    said = refusal(reader, saved(tmp_path, "\n".join(lines)))
    assert "1,200 faults" in said
    assert len(said) < 3000


def test_a_blank_region_is_not_the_one_above(tmp_path):
    found = READERS["regions"](saved(tmp_path, "region,code\nA,PER\n,CHL\nB,FJI\n"))
    assert (found["PER"], found["CHL"]) == ("A", "RoW")


def test_a_merged_flow_is_not_counted_twice(tmp_path):
    book = openpyxl.Workbook()
    for row in (["region", "A", "B"], ["sector", "all", "all"], ["CO2", 5]):
        book.active.append(row)
    book.active.merge_cells("B3:C3")
    book.save(tmp_path / "F.xlsx")
    assert "column 'B / all': there is no figure" in refusal("matrix", tmp_path / "F.xlsx")


def test_a_repeated_header_may_bring_other_units(tmp_path):
    text = "Year,CH4\n,Mt\n2030,300\nYear,CH4\n,kt\n2050,200000\n"
    (scenario,) = READERS["scenario"](saved(tmp_path, text))
    assert scenario.emissions["ch4"].to_dict() == {2030: 300, 2050: 200}
