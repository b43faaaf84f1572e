import io

import openpyxl
import pytest

from schemas.errors import InputError
from tasks.files.document import Document
from tasks.tools.scenario.names import to_model_units
from tasks.tools.scenario.reading import read_scenarios
from tests.support.workbooks import workbook

PLAIN = "Year,Fossil CO2 (Gt CO2/yr),CH4 (Mt/yr)\n2030,36.64,300.5\n2050,18.32,\n2100,-3.664,150\n"
IAMC = (
    "Model,Scenario,Region,Variable,Unit,2030,2050,2100\n"
    "M,plan,World,Emissions|CO2|Energy and Industrial Processes,Mt CO2/yr,36640,18320,-3664\n"
    "M,plan,World,Emissions|CH4,Mt CH4/yr,300.5,,150\n"
)
SAME = {
    "plain": PLAIN,
    "a period after the world": IAMC.replace("World", "World.", 1),
    "iamc": IAMC,
    "iamc with regions and sectors": IAMC
    + "M,plan,Asia,Emissions|CH4,Mt CH4/yr,1,2,3\nM,plan,World,Emissions|CH4|Waste,Mt CH4/yr,1,2,3\n",
    "units in a row": "year,co2_fossil,methane\n,GtC,Tg yr-1\n2030,10,300.5\n2050,5,\n2100,-1,150\n",
    "units as suffixes": "co2_fossil_gtc,year,ch4_kt\n-1,2100,150000\n10,2030,300500\n5,2050,NA\n",
    "long": "year,species,value,unit\n2030,co2_fossil,10,GtC/yr\n2050,co2_fossil,5,GtC/yr\n"
    "2100,co2_fossil,-1,GtC/yr\n2030,ch4,300.5,Mt\n2100,ch4,150,Mt\n",
    "semicolons in utf-16": PLAIN.replace(",", ";").replace(".", ",").encode("utf-16"),
    "title, case and spaces": "My plan, by year\n\n"
    + PLAIN.upper().replace(",", " , ").replace("\n", "\r\n\r\n"),
    "spelled-out unit": PLAIN.replace("Gt CO2/yr", "Billion metric tons CO2"),
    "remind": IAMC.replace("Emissions|CH4", "Emi|CH4").replace("World", "GLO").replace(",", ";"),
    "subscripts": PLAIN.replace("CO2", "CO₂").replace("CH4", "CH₄"),
    "workbook": workbook(
        {
            "About": [["Notes"]],
            "data": [
                ["Variable", "Unit", 2030, 2050, 2100],
                ["Emissions|CO2|MAGICC Fossil and Industrial", "Gt C/yr", 10, 5, -1],
                ["Emissions|CH4", "Mt CH4/yr", 300.5, None, 150],
            ],
        }
    ),
}


def read(content, *wanted):
    return read_scenarios(
        Document(content.encode() if isinstance(content, str) else content, "plan.csv"), wanted
    )


@pytest.mark.parametrize("form", SAME)
def test_every_layout_reads_the_same(form):
    (scenario,) = read(SAME[form])
    assert (scenario.name, scenario.unused) == ("plan", [])
    assert {name: values.dropna().to_dict() for name, values in scenario.emissions.items()} == {
        "co2_fossil": pytest.approx({2030: 10, 2050: 5, 2100: -1}),
        "ch4": pytest.approx({2030: 300.5, 2100: 150}),
    }


@pytest.mark.parametrize(
    ("species", "unit", "factor"),
    [
        ("co2", "PgC/a", 1),
        ("co2", "million tonnes of CO2 per year", 12 / 44 / 1000),
        ("n2o", "kt N2O/yr", 0.001),
        ("n2o", "MtN2O-N/yr", 44 / 28),
        ("so2", "Tg S yr⁻¹", 64 / 32),
        ("nox", "MtN/yr", 46 / 14),
        ("nh3", "Mt N/yr", 17 / 14),
        ("co", "ktCO", 0.001),
        ("co", "TgC", 28 / 12),
    ],
)
def test_units_convert_by_molar_mass(species, unit, factor):
    assert to_model_units(species, species, unit) == pytest.approx(factor, rel=2e-3)


def test_scenarios_are_told_apart_by_name_model_or_sheet():
    rows = IAMC.split("\n", 1)[1]
    content = IAMC + rows.replace("M,", "N,") + rows.replace("plan", "other")
    assert [scenario.name for scenario in read(content)] == ["M/plan", "N/plan", "other"]
    assert [scenario.name for scenario in read(content, "OTHER", "n/plan")] == ["other", "N/plan"]
    sheet = [["Year", "CO2 (GtC)"], [2100, 1]]
    assert [scenario.name for scenario in read(workbook({"a": sheet, "b": sheet}))] == ["a", "b"]
    with pytest.raises(InputError, match=r"no scenario 'x'\. Choose from M/plan, N/plan, other"):
        read(content, "x")


def test_what_is_not_used_is_listed():
    (scenario,) = read(IAMC + "M,plan,World,Emissions|HFC,kt/yr,1,2,3\nM,plan,World,Price|CO2,USD,1,2,3\n")
    assert scenario.unused == ["Emissions|HFC", "Price|CO2"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no table of emissions"),
        (b"\x00\x01\x02\xff" * 9, "NUL bytes"),
        ("Year,CO2 (GtC)\n", "no table of emissions"),
        ("Year,CO2 (GtC)\n2030,\n", "no value of a species"),
        (PLAIN.replace(" (Mt/yr)", ""), "row 2, column 3: CH4 has no unit"),
        (PLAIN.replace("Mt/yr", "ppb"), "'ppb' is not a known unit for CH4"),
        (PLAIN.replace("Mt/yr", "Mt N2O/yr"), "not a known unit for CH4"),
        (PLAIN.replace("Mt/yr", "Mt CO2-eq/yr"), "CO2 equivalents"),
        (PLAIN.replace("CH4", "Sulfur"), "could be the mass of S or of SO2"),
        (PLAIN.replace("150", "lots"), "row 4, column 3: 'lots' is not a number"),
        (PLAIN.replace("150", "-150"), "CH4 is negative"),
        (PLAIN.replace("2050", "2030"), "given twice for 2030"),
        (PLAIN.replace("2050", "2050.5"), "must be a whole number"),
        (PLAIN.replace("2050", "205"), "205 is not a year"),
        (PLAIN.replace("2030", ""), "row 2: the row has values but no year"),
        (PLAIN.replace("300.5", "300,5"), "row 2"),
        (IAMC.replace("2030", "203O"), "'203o' is not a year"),
        (IAMC.replace("2100", "by 2100"), "'by 2100' is not a year"),
        (PLAIN.replace("Fossil CO2 (Gt CO2/yr)", ""), "column 2: a column of numbers has no name"),
        (IAMC.replace("2030", "?").replace("36640", "3.664E+04").replace("300.5", "3E2"), "is not a year"),
        (IAMC.replace("2050", "2030"), "2030"),
        (IAMC.replace("World", "Asia"), "rows for Asia, but none for the world"),
        (IAMC.replace("|CH4", "|CH4|Waste"), "no total of ch4"),
        (
            IAMC.replace("plan,World,Emissions|CO2", ",World,Emissions|CO2"),
            "row 2: the scenario is not named",
        ),
    ],
)
def test_what_could_be_misread_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize("dash", ["-", " - ", "\N{EN DASH}"])
def test_an_accounting_dash_is_refused_by_its_cell(dash):
    with pytest.raises(InputError, match="row 3, column 2: a dash"):
        read_scenarios(Document(PLAIN.replace("18.32", dash).encode(), "plan.csv"))


def test_a_formula_that_was_never_computed_is_refused_by_its_cell():
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in (["Year", "Fossil CO2 (Gt CO2/yr)"], [2030, 36], [2050, "=B2/2"], [2100, 0]):
        book.active.append(row)
    book.save(content)
    with pytest.raises(InputError, match=r"row 3, column 2.*save it"):
        read_scenarios(Document(content.getvalue(), "plan.xlsx"))
