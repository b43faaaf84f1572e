"""Every sheet, row, column and label of a scenario is used or named."""

import io
from datetime import datetime

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schemas.errors import InputError
from tasks.files.document import Document
from tasks.tools.scenario.reading import as_parts, read_scenarios
from tests.support.clients import run_client
from tests.support.homes import CHECKOUT
from tests.support.workbooks import workbook
from tests.tasks.tools.scenario.test_reading import read

HEADER = ["Scenario", "Region", "Variable", "Unit", 2030, 2050]
FOSSIL = ["plan", "World", "Emissions|CO2|Fossil", "Gt C/yr", 10, 5]
LAND = ["plan", "World", "Emissions|CO2|AFOLU", "Gt C/yr", 1, -1]
EXPECTED = {"co2_fossil": {2030: 10, 2050: 5}, "co2_land_use": {2030: 1, 2050: -1}}


def csv(*rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def values(scenario):
    return {name: series.dropna().round(9).to_dict() for name, series in scenario.emissions.items()}


def said(scenario):
    return " ".join(scenario.unused + scenario.sectors + scenario.passed_over + scenario.notes)


PLAIN = csv(HEADER, FOSSIL, LAND)
ORDINARY = {
    "biosphere": PLAIN.replace("AFOLU", "Biosphere"),
    "prefix": PLAIN.replace("Emissions|", "AR6 climate diagnostics|Infilled|Emissions|"),
    "mid-years": PLAIN.replace("2030,2050", "2030.5,2050.5"),
    "dates": PLAIN.replace("2030,2050", "2030-01-01 00:00:00,2050-01-01 00:00:00"),
    "date cells": workbook({"a": [[*HEADER[:4], "1/1/2030", "2050-07-01"], FOSSIL, LAND]}),
    "mid-years down": "time,CO2 FFI (GtC),CO2 AFOLU (GtC)\n2030.5,10,1\n2050.5,5,-1\n",
    "rcp": "A path,,\nUNITS:,GtC/yr,GtC/yr\nv YEARS/GAS >,FossilCO2,OtherCO2\n2030,10,1\n2050,5,-1\n",
    "equivalents": "Year,Fossil CO2 (Gt CO2e),Land-use CO2 (Gt CO2-eq/yr)\n"
    "2030,36.64,3.664\n2050,18.32,-3.664\n",
    "sector column": "Gas,Sector,Unit,2030,2050\nCO2,Fossil,GtC,10,5\n,Land use,,1,-1\n",
    "blank labels": csv(HEADER, FOSSIL, ["", "", *LAND[2:]]),
    "blank labels, long": "Variable,Unit,Year,Value\nco2_fossil,GtC,2030,10\n,,2050,5\n"
    "co2_land_use,GtC,2030,1\n,,2050,-1\n",
    "a second table with other years": csv(HEADER, FOSSIL, [], [*HEADER[:4], 2050, 2030], [*LAND[:4], -1, 1]),
    "no units in their row": "Year,co2_fossil_gtc,co2_land_use_gtc\n-,-,-\n2030,10,1\n2050,5,-1\n",
    "a footnote": "Year,co2_fossil_gtc,co2_land_use_gtc\n2030,10,1\n2050,5,-1\nSource: our own CO2 model\n",
}


@pytest.mark.parametrize("form", ORDINARY)
def test_ordinary_files_read_as_the_plain_one(form):
    (scenario,) = read(ORDINARY[form])
    assert values(scenario) == EXPECTED


@pytest.mark.parametrize("merge_cells", [True, False])
def test_labels_continue_downwards_as_pandas_writes_them(merge_cells):
    asia = [["plan", "Asia", "Emissions|CO2", "Gt C/yr", 5, 2], ["plan", "Asia", "Emissions|CH4", "Mt", 9, 9]]
    frame = pd.DataFrame([FOSSIL, LAND, *asia], columns=HEADER).set_index(HEADER[:4])
    frame.columns = [datetime(2030, 1, 1), datetime(2050, 1, 1)]
    frame.to_excel(buffer := io.BytesIO(), merge_cells=merge_cells)
    (scenario,) = read(buffer.getvalue())
    assert values(scenario) == EXPECTED
    assert scenario.passed_over == ["the rows for Asia"]


FROM_PYAM = """
import io, sys, pandas, pyam
sys.path.insert(0, sys.argv[1])
from carbonledger.api.inputs import emissions_input
frame = pyam.IamDataFrame(pandas.read_csv(io.StringIO(sys.argv[2])), model="m")
print(emissions_input(frame).content.decode())
"""


@pytest.mark.slow
def test_a_pyam_frame_reads_as_its_file():
    (scenario,) = read(run_client(FROM_PYAM, CHECKOUT, PLAIN))
    assert (scenario.name, values(scenario), said(scenario)) == ("plan", EXPECTED, "")


def test_a_merged_unit_or_figure_holds_for_all_its_cells():
    book = openpyxl.Workbook()
    for row in (HEADER, FOSSIL, [*LAND[:3], None, 1, None]):
        book.active.append(row)
    book.active.merge_cells("D2:D3")
    book.active.merge_cells("E3:F3")
    book.save(buffer := io.BytesIO())
    assert values(read(buffer.getvalue())[0])["co2_land_use"] == {2030: 1, 2050: 1}


@pytest.mark.parametrize(
    "name",
    [
        "Emissions|CO2|AFOLU [NGHGI]",
        "Emissions|CO2|Removals",
        "Gross Emissions|CO2",
        "Direct air",
        "CO2 transport",
    ],
)
def test_a_series_of_carbon_that_is_not_run_is_named(name):
    (scenario,) = read(csv(HEADER, FOSSIL, LAND, ["plan", "World", name, "Mt CO2/yr", -2, -3]))
    assert (values(scenario), scenario.unused_carbon) == (EXPECTED, [name])


@pytest.mark.parametrize("header", ["Country", "area", "ISO3", "Entity", "Location"])
def test_a_region_under_any_header_is_not_the_world(header):
    with pytest.raises(InputError, match="rows for India, but none for the world"):
        read(PLAIN.replace("Region", header).replace("World", "India"))


def test_another_column_is_named_with_its_values():
    (scenario,) = read(PLAIN.replace("Region", "Scope").replace("World", "Non-OECD"))
    assert scenario.passed_over == ["the column 'Scope' ('Non-OECD')"]


def test_competing_prefixes_are_listed_and_one_can_be_chosen():
    native = csv([*FOSSIL[:2], "Native|Emissions|CO2|Fossil", "GtC", 7, 7])
    content = PLAIN.replace("Emissions|", "Harmonized|Emissions|") + native
    with pytest.raises(InputError, match=r"prefixes 'Harmonized', 'Native'\. Choose one with --prefix"):
        read(content)
    (scenario,) = read_scenarios(Document(content.encode(), "a.csv"), prefix="harmonized")
    assert (values(scenario), scenario.unused) == (EXPECTED, ["Native|Emissions|CO2|Fossil"])


@pytest.mark.parametrize("word", ["Cumulative", "Aviation", "China"])
def test_a_word_that_changes_the_meaning_is_no_prefix(word):
    with pytest.raises(InputError, match=f"no species that the model knows, only {word} Emissions"):
        read(csv(HEADER, ["plan", "World", f"{word} Emissions|CO2", "GtC", 1, 1]))


@pytest.mark.parametrize("header", ["Date,ffi_emissions,luc_emissions", "Date,ffi_emissions,CH4_emissions"])
def test_another_models_layout_is_refused_with_its_columns(header):
    with pytest.raises(InputError, match="The columns are 'Date', 'ffi_emissions', '"):
        read(f"; made by hand\n{header}\n2030,10,1\n2050,5,1\n")


def test_a_row_of_totals_does_not_take_the_name_above_it():
    with pytest.raises(InputError, match="row 4: the row has values but no name"):
        read(PLAIN + "Total,,,,11,4\n")


def test_a_refusal_lists_every_bad_row():
    bad = [["plan", "World", "CH4", "Mt", -3, "tbd"], ["plan", "World", "N2O", "Mt CO2e", 1, 1]]
    with pytest.raises(InputError) as refusal:
        read(csv(HEADER, [*FOSSIL[:5], "five"], *bad, ["plan", "World", "NOx (kt)", "Mt", 1, 1]))
    for part in (
        "row 2, column 6: 'five'",
        "'-3'",
        "row 3, column 6: 'tbd'",
        "'Mt CO2e'",
        "row 5: 'NOx (kt)'",
    ):
        assert part in str(refusal.value)


@pytest.mark.parametrize(
    ("total", "fossil", "land", "expected_fossil", "expected_land"),
    [
        ([11, 6, None], [10, 5, -2], [1, 1, -1], [10, 5, -2], [1, 1, -1]),
        ([11, None, 0], [10, 9, 1], [1, 0, -1], [10, 9, 1], [1, 0, -1]),
        ([11, 8, 0], [10, 5, 1], [1, None, -1], [10, 5, 1], [1, 3, -1]),
        ([11, 6, None], [10, 5, -2], None, [10, 5, -2], [1, 1, None]),
        ([11, 6, 0], None, [2, None, 0], [9, 5, 0], [2, None, 0]),
    ],
)
def test_a_gap_in_co2_never_replaces_a_given_value(total, fossil, land, expected_fossil, expected_land):
    def frame(**columns):
        return pd.DataFrame({k: v for k, v in columns.items() if v}, index=[2030, 2040, 2050], dtype=float)

    past = pd.DataFrame({"co2_fossil": [10.0], "co2_land_use": [1.0]}, index=[2020])
    parts, _ = as_parts(frame(co2=total, co2_fossil=fossil, co2_land_use=land), past)
    expected = frame(co2_fossil=expected_fossil, co2_land_use=expected_land)
    pd.testing.assert_frame_equal(parts, expected, check_like=True)


CARBON_NAMES = st.builds(
    "{}{}{}".format,
    st.sampled_from(["", "Emissions|", "Net ", "CMIP6 Emissions|", "Gross Emissions|"]),
    st.sampled_from(["CO2", "Carbon", "Carbon dioxide"]),
    st.sampled_from(
        ["", "|Removals", " removal", "|Other", "|AFOLU", "|AFOLU [NGHGI]", " (DAC)", "|Energy|Coal"]
    ),
)


@pytest.mark.slow
@settings(max_examples=150)
@given(
    name=CARBON_NAMES,
    kind=st.sampled_from(
        ["row", "row above", "row of a region", "column", "extra column", "sheet", "odd sheet"]
    ),
    place=st.integers(1, 2),
    amount=st.sampled_from([-2.5, 3]),
)
def test_added_carbon_changes_the_result_or_is_named(name, kind, place, amount):
    across, down = [HEADER, FOSSIL], [["Year", "Fossil CO2 (GtC)"], [2030, 10], [2050, 5]]
    row = ["plan", "Asia" if "region" in kind else "World", name, "Gt C/yr", amount, amount]
    column = [f"{name} (GtC)", amount, amount]
    sheets = {
        "row": {"a": [*across[:place], row, *across[place:]]},
        "row above": {"a": [row, *across]},
        "row of a region": {"a": [*across, row]},
        "column": {"a": [[*r[:place], cell, *r[place:]] for r, cell in zip(down, column, strict=True)]},
        "extra column": {"a": [[*r, cell] for r, cell in zip(across, column, strict=False)]},
        "sheet": {"a": across, "more": [HEADER, row]},
        "odd sheet": {"a": across, "more": [[name, amount]]},
    }[kind]
    try:
        scenarios = read(workbook(sheets))
    except InputError as refusal:
        assert name.lower().removeprefix("cmip6 ") in str(refusal).lower()
    else:
        is_same = [values(scenario) for scenario in scenarios] == [{"co2_fossil": EXPECTED["co2_fossil"]}]
        assert not is_same or ("Asia" if "region" in kind else name) in said(scenarios[0])
