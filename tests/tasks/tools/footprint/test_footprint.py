import io
import json
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from benchmarks.inputs import input_output_table
from carbonledger_base.errors import LedgerError
from schemas.errors import InputError
from tasks.files.entities import members_of
from tasks.tools.footprint import matrix
from tasks.tools.footprint.accounts import region_of_countries
from tasks.tools.footprint.folder import _units
from tests.support.files import budget, national
from tests.support.running import cli
from tests.support.workbooks import workbook

# Two regions of one sector. x = (100, 200) and A = [[0.2, 0.1], [0, 0.5]], so (I - A)^-1 is
# [[1.25, 0.25], [0, 2]]. The north's demand calls for (60, 80) and the south's for (40, 120).
# At 0.5 and 0.25 a unit, the north emits 30 for itself and 20 for the south, and the south 20 and 30.
HEADER = [["region", "", "NA", "Côte d'Ivoire"], ["sector", "", "all", "all"], ["region", "sector", "", ""]]
TABLE = {
    "Z": [*HEADER, ["NA", "all", 20.0, 20.0], ["Côte d'Ivoire", "all", 0.0, 100.0]],
    "Y": [*HEADER, ["NA", "all", 40.0, 20.0], ["Côte d'Ivoire", "all", 40.0, 60.0]],
    "air/F": [
        ["region", "NA", "Côte d'Ivoire"],
        ["sector", "all", "all"],
        ["stressor"],
        ["CO2", 50.0, 50.0],
        ["CH4", 1.0, 0.0],
    ],
    "air/F_Y": [["region", "NA"], ["category", "homes"], ["stressor"], ["CO2", 2.5], ["CH4", 0.0]],
    "air/unit": [["", "unit"], ["CO2", "Mt"], ["CH4", "kt"]],
}
FIGURES = ["territorial", "consumption", "transfer", "exports", "imports"]
EXPECTED = np.array([[52.5, 52.5, 0, 20, 20], [50, 50, 0, 20, 20]])


def tabs(rows):
    return "\n".join("\t".join(map(str, row)) for row in rows).encode()


def german(rows):
    lines = (";".join(f" {cell} ".replace(".", ",") for cell in row) for row in [["My table"], [], *rows, []])
    return "\r\n".join(lines).encode("cp1252")


def write(folder, table=TABLE, save=tabs, suffix=".txt"):
    for name, rows in table.items():
        if rows is not None:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / f"{name}{suffix}").write_bytes(save(rows))
    return folder


def run(folder, *options, home="unused"):
    ran = cli(folder / home, "footprint", folder, "--format", "csv", *options)
    assert ran.code == 0, ran.err
    return pd.read_csv(io.StringIO(ran.out), keep_default_na=False)


def test_a_table_solved_on_paper(tmp_path):
    found = run(write(tmp_path))
    assert found[["region", "stressor", "unit"]].to_numpy().tolist() == [
        ["NA", "CO2", "Mt"],
        ["Côte d'Ivoire", "CO2", "Mt"],
    ]
    assert found[FIGURES].to_numpy() == approx(EXPECTED)
    methane = run(tmp_path, "--stressor", "ch4")
    assert list(methane["transfer"]) == approx([0.4, -0.4])
    assert list(run(tmp_path, "--stressor", "ch4", "--flows")["value"]) == approx([0.6, 0.4, 0, 0])
    assert not (tmp_path / "unused").exists()


@pytest.mark.parametrize(
    ("save", "suffix"),
    [
        (german, ".csv"),
        (lambda rows: tabs(rows).decode().upper().encode("utf-16"), ".TXT"),
        (lambda rows: workbook({"Sheet": [[], *(["", *row] for row in rows)]}), ".xlsx"),
    ],
)
def test_files_as_people_save_them(tmp_path, save, suffix):
    assert run(write(tmp_path, save=save, suffix=suffix))[FIGURES].to_numpy() == approx(EXPECTED)


@pytest.mark.parametrize(
    "changes",
    [
        {"Y": [*HEADER, *TABLE["Y"][:2:-1]], "Z": [[*row[:2], row[3], row[2]] for row in TABLE["Z"]]},
        {"Z": None, "A": [*HEADER, ["NA", "all", 0.2, 0.1], ["Côte d'Ivoire", "all", 0, 0.5]]},
    ],
)
def test_another_order_or_coefficients_give_the_same(tmp_path, changes):
    assert run(write(tmp_path, TABLE | changes))[FIGURES].to_numpy() == approx(EXPECTED)


def test_large_files_read_the_same(tmp_path, monkeypatch):
    monkeypatch.setattr(matrix, "LARGEST_EDITED_BYTES", 0)
    padded = {name: [row + [""] * (len(rows[0]) - len(row)) for row in rows] for name, rows in TABLE.items()}
    assert run(write(tmp_path, padded))[FIGURES].to_numpy() == approx(EXPECTED)


def test_emissions_of_a_sector_without_output_are_not_lost(tmp_path):
    idle = {
        "Z": [*HEADER, ["NA", "all", 0, 0], TABLE["Z"][4]],
        "Y": [*HEADER, ["NA", "all", 0, 0], TABLE["Y"][4]],
    }
    assert list(run(write(tmp_path, TABLE | idle))["consumption"]) == approx([52.5 + 20, 30])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"Y": None}, "it has no Y.txt"),
        ({"air/F": None}, "F.txt"),
        ({"Z": []}, "Z.txt: it is empty"),
        ({"Z": TABLE["Z"][:3]}, "no columns of figures"),
        ({"Z": TABLE["Z"][:4]}, "its column 'Côte d'Ivoire / all' is not among the rows of Z.txt"),
        ({"Y": TABLE["Y"][:4]}, "Y.txt: it has no row 'Côte d'Ivoire / all'"),
        ({"Y": [row[:3] for row in TABLE["Y"]]}, "no column for the region 'Côte d'Ivoire'"),
        ({"Y": [*TABLE["Y"], TABLE["Y"][3]]}, "2 rows are named"),
        ({"Z": [*TABLE["Z"][:4], ["Côte d'Ivoire", "all", "", 1]]}, "column 'NA / all': there is no figure"),
        (
            {"Z": [*TABLE["Z"][:4], ["Côte d'Ivoire", "all", "x", 1]]},
            "Z.txt, row 5, column 3: 'x' is not a number",
        ),
        ({"Y": [*HEADER, ["NA", "all", 1, 1], ["Côte d'Ivoire", "all", 0, 0]]}, "no solution"),
        ({"air/F_Y": [["region", "Mars"], *TABLE["air/F_Y"][1:]]}, "its region 'Mars'"),
        ({"more/F": TABLE["air/F"]}, "Choose one with --extension"),
    ],
)
def test_a_faulty_table_is_refused(tmp_path, changes, message):
    ran = cli(tmp_path / "home", "footprint", write(tmp_path, TABLE | changes))
    assert ran.code == 1 and message in ran.err and ran.out == ""


def test_a_listed_file_of_household_emissions_must_be_there(tmp_path):
    write(tmp_path, TABLE | {"air/F_Y": None})
    assert run(tmp_path)["territorial"][0] == 50
    (tmp_path / "air/file_parameters.json").write_text(json.dumps({"files": {"F_Y": {"name": "F_Y.txt"}}}))
    assert "it lists F_Y" in cli(tmp_path / "home", "footprint", tmp_path).err


@pytest.mark.parametrize(
    "other",
    [
        {"jobs/F": [*TABLE["air/F"][:3], ["wages", "", "n.a."]]},
        {
            "jobs/F": [*TABLE["air/F"][:3], ["wages", 1, 1]],
            "jobs/F_Y": [*TABLE["air/F_Y"][:3], ["wages", ""]],
        },
        {"jobs/F": [["not a table"]]},
        {"air/F": [*TABLE["air/F"][:4], ["CH4", "", ""]]},
    ],
)
def test_faults_matter_only_in_the_stressors_asked_for(tmp_path, other):
    assert run(write(tmp_path, TABLE | other), "--stressor", "CO2")[FIGURES].to_numpy() == approx(EXPECTED)
    assert ("CH4" if "air/F" in other else "jobs") in cli(tmp_path / "home", "footprint", tmp_path).err
    assert cli(tmp_path / "home", "footprint", tmp_path, "--all-stressors").code == 1


def test_emissions_per_unit_of_output_give_the_same(tmp_path):
    per_unit = {
        "air/F": None,
        "air/F_Y": None,
        "air/S": [*TABLE["air/F"][:3], ["CO2", 50 / 100, 50 / 200]],
        "air/S_Y": [["region", "NA"], ["category", "all"], ["stressor"], ["CO2", 2.5 / 80]],
    }
    assert run(write(tmp_path, TABLE | per_unit))[FIGURES].to_numpy() == approx(EXPECTED)


def test_a_region_written_once_holds_for_its_sectors(tmp_path):
    sectors = pd.MultiIndex.from_product([["A", "B"], ["farms", "mills"]], names=["region", "sector"])
    frame = pd.DataFrame(np.arange(16.0).reshape(4, 4), sectors, sectors)
    frame.to_excel(tmp_path / "Z.xlsx")
    found = matrix.read_matrix(tmp_path / "Z.xlsx")
    assert found.rows == found.columns == list(sectors)
    assert found.values == approx(frame.to_numpy())


def test_a_refusal_lists_every_bad_cell_and_row(tmp_path):
    write(tmp_path, TABLE | {"Z": [*HEADER, ["NA", "all", "x", "y"], ["Côte d'Ivoire", "all", 0, ""]]})
    refusal = cli(tmp_path / "home", "footprint", tmp_path).err
    assert all(part in refusal for part in ("column 3: 'x'", "column 4: 'y'", "no figure"))
    (tmp_path / "regions.csv").write_text("region,code\nNAM,USA and Canada\nNAM,Mexico\nEUR,FRA\n")
    with pytest.raises(
        LedgerError, match=r"row 2: 'USA and Canada' .*\n.*row 4: the table has no region 'EUR'"
    ):
        region_of_countries(["NAM"], tmp_path / "regions.csv")


@pytest.mark.slow
@settings(max_examples=20)
@given(
    name=st.sampled_from(["CO2 - peat", "Carbon removals"]),
    kind=st.sampled_from(["row", "row above", "column", "sheet", "extension", "file"]),
)
def test_added_carbon_changes_the_result_or_is_named(tmp_path_factory, name, kind):
    rows, row = TABLE["air/F"], [name, 3, 4]
    table = TABLE | {"air/F_Y": None, "air/F": None}
    table |= {"extension": {"more/F": [*rows[:3], row]}, "file": {f"air/{name}": [row]}}.get(kind, {})
    sheets = {
        "row": {"F": [*rows, row]},
        "row above": {"F": [row, *rows]},
        "column": {"F": [[*rows[0], "NA"], [*rows[1], name], rows[2], [*rows[3], 3], [*rows[4], 0]]},
        "sheet": {"F": rows, "more": [row]},
    }.get(kind, {"F": rows})
    folder = write(tmp_path_factory.mktemp("table"), table)
    (folder / "air/F.xlsx").write_bytes(workbook(sheets))
    assert name in cli(folder / "home", "footprint", folder).err


def test_a_stressor_with_two_units_is_refused(tmp_path):
    (tmp_path / "unit.txt").write_text("stressor\tunit\nCO2\tkg\nCH4\tkg\nCO2\tt\n")
    with pytest.raises(LedgerError, match="'CO2' is listed in both 'kg' and 't'"):
        _units(tmp_path, [("CO2",), ("CH4",)])


def test_an_unlikely_unit_is_warned_of(tmp_path):
    write(tmp_path, TABLE | {"air/unit": [["", "unit"], ["CO2", "kg"]]})
    assert "102.5 kg" in cli(tmp_path / "home", "footprint", tmp_path).err
    assert "Warning" not in cli(tmp_path / "home", "footprint", tmp_path, "--unit", "Mt").err


@pytest.mark.slow
@pytest.mark.usefixtures("quick_updates")
def test_scaling_to_the_releases_territorial_totals(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/flat.csv").write_bytes(national.flat_file())
    (tmp_path / "in/budget.xlsx").write_bytes(budget.global_workbook(2025))
    home, folder = tmp_path / "home", write(tmp_path / "table", TABLE | {"air/F_Y": None})
    # The two made-up files disagree on the world's total, which the gate would hold.
    assert cli(home, "update", "--offline", "--direct", "--accept", "--from", tmp_path / "in").code == 0
    assert (
        "no emissions in 2000 for the region 'Côte d'Ivoire'"
        in cli(home, "footprint", folder, "--scale-to", 2000).err
    )
    (tmp_path / "regions.csv").write_text("Region;Code\ncôte d'ivoire;EU27\n", encoding="utf-8")
    options = ["--regions", tmp_path / "regions.csv", "--scale-to"]
    found = run(folder, *options, 2000, home=home)
    assert list(found["territorial"]) == approx([3, 1300])
    assert list(found["consumption"]) == approx([0.6 * 3 + 0.4 * 1300, 0.4 * 3 + 0.6 * 1300])
    assert set(found["unit"]) == {"MtCO2"}
    warned = cli(home, "footprint", folder, *options, 2000).err
    assert "are left out" in warned
    assert "'NA', taken for Namibia, is scaled by a factor of 0.06, from 50 Mt to 3 MtCO2" in warned
    assert "'Côte d'Ivoire', taken for" not in warned
    assert "for 1988 to 2024, not for 1900" in cli(home, "footprint", folder, *options, 1900).err


def test_regions_by_name_by_file_and_as_the_rest(tmp_path):
    (tmp_path / "regions.csv").write_text("region,code\nUnion,EU27\nUnion,Norway\n")
    found = region_of_countries(["FR", "Union", "RoW"], tmp_path / "regions.csv")
    assert [found[code] for code in ("FRA", "DEU", "NOR", "CHN")] == ["FR", "Union", "Union", "RoW"]
    exiobase = region_of_countries(["FR", "WA", "WE", "WF", "WL", "WM"], None)
    assert [exiobase[code] for code in ("FRA", "NGA", "ARG")] == ["FR", "WF", "WL"]
    with pytest.raises(LedgerError, match="which countries make up the regions 'China, RoW Asia'"):
        region_of_countries(["FR", "China, RoW Asia"], None)


def test_a_country_in_two_groups_must_be_placed_by_name(tmp_path):
    listing = tmp_path / "regions.csv"
    listing.write_text("region,code\nUnion,EU27\nAsia,ASIA_CONTINENT\nEast,REF\n")
    with pytest.raises(LedgerError, match="is in both"):
        region_of_countries(["Union", "Asia", "East"], listing)
    listing.write_text(
        "region,code\nUnion,EU27\nAll,EU28\n" + "".join(f"Union,{c}\n" for c in members_of("EU27"))
    )
    assert region_of_countries(["Union", "All"], listing)["GBR"] == "All"


def assert_agrees_with_pymrio(folder, system, extension, tmp_path):
    with warnings.catch_warnings(action="ignore"):
        system.calc_all()
    found = run(folder, "--all-stressors", "--extension", extension, home=tmp_path / "home")
    theirs = getattr(system, extension)
    accounts = {
        "territorial": "D_pba_reg",
        "consumption": "D_cba_reg",
        "exports": "D_exp_reg",
        "imports": "D_imp_reg",
    }
    for ours, name in accounts.items():
        np.testing.assert_allclose(found[ours], getattr(theirs, name).to_numpy().ravel(), rtol=1e-8, atol=0)


@pytest.mark.slow
@pytest.mark.parametrize("table_format", ["txt", "parquet"])
def test_agrees_with_pymrio_on_its_own_test_system(tmp_path, table_format):
    import pymrio

    system = pymrio.load_test()
    system.save_all(tmp_path / "table", table_format=table_format)
    assert_agrees_with_pymrio(tmp_path / "table", system, "emissions", tmp_path)


def test_agrees_with_pymrio_on_exiobase(real_data, tmp_path):
    import pymrio

    folder = real_data / "reference/mrio/exiobase3_2015_matmat"

    def load(name, labels):
        return pd.read_csv(folder / f"{name}.txt", sep="\t", header=[0, 1], index_col=labels)

    system = pymrio.IOSystem(Z=load("Z", [0, 1]), Y=load("Y", [0, 1]))
    system.ghg_emissions = pymrio.Extension(
        name="ghg", F=load("ghg_emissions/F", 0), F_Y=load("ghg_emissions/F_Y", 0)
    )
    assert_agrees_with_pymrio(folder, system, "ghg_emissions", tmp_path)


def test_a_large_file_is_read_block_by_block(tmp_path, monkeypatch):
    path = input_output_table(tmp_path, regions=3, sectors=10, stressors=1) / "Z.txt"
    small = matrix.read_matrix(path)
    monkeypatch.setattr(matrix, "LARGEST_EDITED_BYTES", 0)
    monkeypatch.setattr(matrix, "_BLOCK_BYTES", 2000)
    large = matrix.read_matrix(path)
    assert (large.rows, large.columns) == (small.rows, small.columns)
    assert large.values.tolist() == small.values.tolist()


@pytest.mark.parametrize(
    ("last_row", "message"),
    [
        (["01", "all", "", 1], "row '01 / all', column 'NA / all': there is no figure"),
        (["01", "all", "x", 1], "not as pymrio writes it.*'x'"),
        (["01", "all", 1], "not as pymrio writes it.*Expected 4 columns"),
    ],
)
def test_a_fault_in_a_large_file_is_named(tmp_path, monkeypatch, last_row, message):
    monkeypatch.setattr(matrix, "LARGEST_EDITED_BYTES", 0)
    with pytest.raises(InputError, match=message):
        matrix.read_matrix(write(tmp_path, {"Z": [*TABLE["Z"][:4], last_row]}) / "Z.txt")
