import hashlib
import shutil
import subprocess
import zipfile

import frictionless
import openpyxl
import pandas as pd
import pyarrow.parquet
import pytest

from carbonledger_base.home import Home
from carbonledger_base.releases import find_release
from tests.support.clients import run_client
from tests.support.running import cli
from tests.support.showcase import FORMULA, MTCO2, SOURCE

pytestmark = pytest.mark.slow


def export(home, form, out, *more):
    ran = cli(home.root, "export", "--format", form, "--out", out, *more)
    assert ran.code == 0, ran.err
    return out


def assert_valid_package(folder):
    report = frictionless.validate(folder / "datapackage.json")
    assert report.valid, report.flatten(["type", "message"])[:3]
    assert report.tasks


def assert_credited(text):
    assert all(SOURCE[key] in text for key in ("publisher", "citation", "licence", "homepage"))
    assert "its own values are not included" in text


def text_of(sheet):
    return " ".join(str(cell) for row in sheet.values for cell in row if cell)


def table_of(sheet):
    """The rows from the one that starts with Year, by their first cell."""
    rows = list(sheet.values)
    start = next(index for index, row in enumerate(rows) if row[0] == "Year")
    return {row[0]: dict(zip(rows[start], row, strict=True)) for row in rows[start + 1 :]}


def test_a_release_is_a_valid_data_package(home):
    assert_valid_package(find_release(home).folder)


def test_csv_is_a_credited_data_package(home, tmp_path):
    out = export(home, "csv", tmp_path / "new" / "folder")
    assert {path.stem for path in out.glob("*.csv")} == set(find_release(home).tables)
    assert_valid_package(out)
    assert_credited((out / "CREDITS.md").read_text(encoding="utf-8"))


def test_parquet_keeps_exact_text_and_each_file_carries_its_credits(home, tmp_path):
    out = export(home, "parquet", tmp_path, "--table", "entities")
    assert sorted(path.name for path in out.iterdir()) == [
        "CREDITS.md",
        "datapackage.json",
        "entities.parquet",
    ]
    assert_valid_package(out)
    assert pd.read_parquet(out / "entities.parquet").set_index("code").at["NAM", "name"] == FORMULA
    assert_credited(pyarrow.parquet.read_metadata(out / "entities.parquet").metadata[b"credits"].decode())


def test_parquet_with_gaps_in_whole_numbers_is_a_valid_package(starter_home, tmp_path):
    out = export(Home.open(starter_home), "parquet", tmp_path, "--table", "revision_history")
    assert pd.read_parquet(out / "revision_history.parquet")["edition"].isna().all()
    assert_valid_package(out)


def test_a_formula_in_a_csv_stays_text_in_a_real_spreadsheet(home, tmp_path):
    if not shutil.which("soffice"):
        pytest.skip("needs LibreOffice's soffice on PATH")
    out = export(home, "csv", tmp_path / "csv", "--table", "entities")
    (out / "unguarded.csv").write_text(f"name\n{FORMULA}\n")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "entities.csv", "unguarded.csv"]
    subprocess.run(command, cwd=out, check=True, capture_output=True, timeout=300)

    def formulas(name):
        rows = openpyxl.load_workbook(out / name).active.iter_rows()
        return [cell.value for row in rows for cell in row if cell.data_type == "f"]

    assert (formulas("entities.xlsx"), formulas("unguarded.xlsx")) == ([], [FORMULA])


@pytest.fixture(scope="module")
def workbook_path(home, tmp_path_factory):
    return export(home, "xlsx", tmp_path_factory.mktemp("xlsx") / "budget.xlsx")


def test_the_workbook_has_years_down_with_units_and_citations(workbook_path):
    book = openpyxl.load_workbook(workbook_path)
    assert book.sheetnames[:2] == ["Summary", "Global Carbon Budget"]
    assert_credited(text_of(book["Summary"]))
    assert all(name in text_of(book["Summary"]) for name in book.sheetnames[1:])
    budget = table_of(book["Global Carbon Budget"])
    assert book["Global Carbon Budget"]["A2"].value == "Unit: GtC/yr"
    assert [budget[2024][key] for key in ("Fossil emissions", "Fossil emissions 1σ", "Status")] == [
        10,
        0.5,
        "final",
    ]
    assert [budget[2025][key] for key in ("Fossil emissions", "Ocean sink", "Status")] == [
        10.25,
        None,
        "projected",
    ]
    assert table_of(book["Ocean Sink"])[2024][FORMULA] == 3.5
    national = book["Territorial Emissions"]
    assert national["A2"].value == "Unit: MtCO2/yr"
    assert table_of(national)[2024]["Côte d'Ivoire"] == MTCO2["CIV"]
    assert [national.cell(national.max_row - back, 2).font.italic for back in (0, 1)] == [True, False]


def test_the_workbook_holds_no_formula(workbook_path):
    cells = [
        cell for sheet in openpyxl.load_workbook(workbook_path) for row in sheet.iter_rows() for cell in row
    ]
    like_formulas = [cell for cell in cells if str(cell.value).startswith("=")]
    assert len(like_formulas) >= 3 and {cell.data_type for cell in like_formulas} == {"s"}


def test_the_workbook_is_not_taken_for_a_publishers(workbook_path, tmp_path):
    ran = cli(tmp_path, "add", workbook_path)
    assert ran.code == 1 and "an export of carbonledger" in ran.err


LOAD_IN_PYAM = """
import sys, pyam
workbook, text = map(pyam.IamDataFrame, sys.argv[1:3])
# On pandas 3, pyam keeps empty cells.
assert pyam.compare(workbook, text).dropna(how="all").empty
world = pyam.IamDataFrame(text.filter(scenario="historical", region="World").data.dropna())
assert world.check_aggregate(sys.argv[3]) is None, "the fuels do not sum to the total"
workbook.data.to_csv(sys.argv[4], index=False)
"""


def test_pyam_loads_both_iamc_forms(home, tmp_path):
    fossil = "Emissions|CO2|Energy and Industrial Processes"
    paths = [export(home, "iamc", tmp_path / name) for name in ("series.xlsx", "series.csv")]
    assert_credited(text_of(openpyxl.load_workbook(paths[0])["credits"]))
    assert_credited((tmp_path / "series.credits.md").read_text(encoding="utf-8"))

    run_client(LOAD_IN_PYAM, *paths, fossil, tmp_path / "loaded.csv", IXMP4_STORAGE_DIRECTORY=str(tmp_path))
    loaded = pd.read_csv(tmp_path / "loaded.csv").dropna()
    assert set(loaded["region"]) == {"CHN", "CIV", "NAM", "World"}
    values = loaded.set_index(["scenario", "region", "variable", "unit", "year"])["value"]
    assert values["historical", "World", fossil, "Mt CO2/yr", 2024] == pytest.approx(36_640)
    assert values["projected", "World", fossil, "Mt CO2/yr", 2025] == pytest.approx(37_556)
    assert values["preliminary", "CIV", fossil, "Mt CO2/yr", 2025] == MTCO2["CIV"]
    assert values["ssp585", "World", "Surface Air Temperature Change|50.0th Percentile", "K", 2100] == 5


def test_the_iamc_workbook_holds_the_csvs_cells_in_their_places(home, tmp_path):
    text = pd.read_csv(export(home, "iamc", tmp_path / "series.csv"))
    path = export(home, "iamc", tmp_path / "series.xlsx")
    sheet = openpyxl.load_workbook(path, read_only=True)["data"]  # trusts the extent that the sheet states
    header, *rows = sheet.values
    assert list(map(str, header)) == list(text.columns) and text.isna().any(axis=None)
    pd.testing.assert_frame_equal(
        pd.DataFrame(rows, columns=text.columns), text, check_dtype=False, rtol=1e-12
    )
    numbers = [
        cell for row in sheet.iter_rows(min_row=2, min_col=6) for cell in row if cell.value is not None
    ]
    assert {cell.number_format for cell in numbers} == {"0.000"}


def test_the_zip_holds_the_release_with_checksums_and_is_reproducible(home, tmp_path):
    path = export(home, "zip", tmp_path) / "carbonledger-2025.1.zip"
    with zipfile.ZipFile(path) as archive:
        files = {name.removeprefix("carbonledger-2025.1/"): archive.read(name) for name in archive.namelist()}
    listed = dict(line.split("  ")[::-1] for line in files.pop("SHA256SUMS").decode().splitlines())
    assert listed == {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    assert find_release(home).manifest["outputs"].items() <= listed.items()
    assert_credited(files["CREDITS.md"].decode())
    assert export(home, "zip", tmp_path / "again.zip").read_bytes() == path.read_bytes()
