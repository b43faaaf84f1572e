"""The schema `sources`: each validated row with its place, in the home and nowhere else."""

import hashlib
import shutil

import openpyxl
import pytest

import carbonledger as cl
from tests.support.files.energy import andrew_monthly_rows, delimited
from tests.support.homes import OFFLINE, drop_new_month, latest
from tests.support.running import cli

pytestmark = pytest.mark.slow
NEWEST_MONTH = "FROM sources.noaa_co2 WHERE series = 'noaa_mauna_loa' ORDER BY year DESC, month DESC LIMIT 1"


def test_a_row_names_the_line_or_the_cell_that_holds_its_value(small_home):
    release, inputs = cl.open(home=small_home), small_home.parent / "inputs"
    (month,) = release.sql(NEWEST_MONTH).itertuples()
    line = (inputs / "mm_mlo.csv").read_text().split("\n")[month.line - 1].split(",")
    assert [float(line[at]) for at in (0, 1, month.column_number - 1)] == [month.year, month.month, month.ppm]

    rows = release.sql("FROM sources.workbook_members JOIN sources.files USING (sha256)")
    book = openpyxl.load_workbook(path := inputs / "budget-2025.xlsx", data_only=True)
    assert [book[row.sheet][row.cell].value for row in rows.itertuples()] == pytest.approx(
        list(rows["written"])
    )
    assert set(zip(rows["name"], rows["sha256"], strict=True)) == {
        (path.name, hashlib.sha256(path.read_bytes()).hexdigest())
    }


def test_each_release_sees_its_own_files_and_a_new_month_writes_only_its_own(own_home):
    def kept():
        return {(path, path.stat().st_ino) for path in own_home.glob("sources/*/*")}

    assert cli(own_home, "update", *OFFLINE).code == 0  # a copy has lost its links to the cache
    before = kept()
    drop_new_month(own_home)
    assert cli(own_home, "update", *OFFLINE).code == 0
    assert before < kept() and [path.name for path, _ in kept() - before] == ["noaa_co2.parquet"]
    assert [cl.open(name, own_home).sql(NEWEST_MONTH).at[0, "month"] for name in ("2025.1", "2025.2")] == [
        5,
        6,
    ]


def test_a_home_without_them_says_how_to_get_them_and_makes_no_release_for_it(own_home):
    for folder in ("sources", ".cache-carbonledger"):
        shutil.rmtree(own_home / folder)
    assert "`carbonledger update --offline`" in cli(own_home, "sql", NEWEST_MONTH).err
    assert "mm_mlo.csv" in cli(own_home, "sql", "FROM sources.files").out
    assert cli(own_home, "update", *OFFLINE).code == 0 and latest(own_home) == "2025.1"
    assert cli(own_home, "sql", NEWEST_MONTH).code == 0


def test_a_query_lists_them_suggests_a_name_and_cannot_write_to_them(small_home):
    assert {"files", "noaa_co2"} <= set(cli(small_home, "sql", "SHOW TABLES FROM sources").out.split())
    assert "Did you mean 'noaa_co2'" in cli(small_home, "sql", "FROM sources.noaa_c02").err
    assert "read-only" in cli(small_home, "sql", "DELETE FROM sources.noaa_co2").err


def test_what_may_not_be_redistributed_stays_in_the_home(own_home, tmp_path):
    (path := tmp_path / "EU27_monthly_CO2_data.csv").write_bytes(delimited(andrew_monthly_rows()))
    assert cli(own_home, "update", *OFFLINE, "--from", path).code == 0
    query = "FROM sources.monthly_emissions JOIN sources.files USING (sha256) WHERE NOT redistributable"
    assert len(cl.open(home=own_home).sql(query)) > 12

    assert cli(own_home, "site", tmp_path / "site").code == 0
    assert cli(own_home, "export", "--format", "zip", "--out", tmp_path / "all.zip").code == 0
    shutil.unpack_archive(tmp_path / "all.zip", tmp_path / "zip")
    private = {path.read_bytes() for path in own_home.glob("sources/*/*")}
    for folder in (own_home / "releases", tmp_path / "site", tmp_path / "zip"):
        files = [path for path in folder.rglob("*") if path.is_file()]
        assert files and not any(
            path.read_bytes() in private or path.stem == "monthly_emissions" for path in files
        )
    shared = shutil.copytree(own_home / "releases" / latest(own_home), tmp_path / "a" / "b" / "shared")
    with pytest.raises(cl.LedgerError, match="only in the home"):
        cl.open(shared).sql(query)
