import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from schemas.errors import InputError
from tasks.ingest.downloads import fetch_all
from tasks.sources import cdiac, gcb_fossil_flat, gcb_national
from tests.support.files import national as files
from tests.support.icos import Icos
from tests.support.running import cli, read
from tests.support.workbooks import workbook
from tests.support.zenodo import serve_record


def frame_of(content):
    (frame,) = read(content)[2].values()
    return frame


@pytest.mark.parametrize(
    ("make", "source", "vintage", "line"),
    [
        (files.flat_file, "gcb_fossil_flat", "2025", "2000,XKX,coal,3.2,MtCO2/yr"),
        (files.fossil_workbook, "gcb_national_fossil", "2025", "2000,CHN,transfer,500"),
        (lambda: files.land_use_workbook(2022), "gcb_national_luc", "2022", "2020,DEU,BLUE,-36.64"),
        (files.cdiac_nations, "cdiac", "2016", "1990,SUN,coal,1832"),
        (files.cdiac_world, "cdiac", "2017", "1990,WLD,gas,3664"),
    ],
)
def test_a_file_is_known_by_its_content_and_inspected(tmp_path, make, source, vintage, line):
    found, identity, _ = read(make())
    assert (found.name, identity.vintage) == (source, vintage)
    (tmp_path / "file").write_bytes(make())
    out = cli(tmp_path / "home", "inspect", tmp_path / "file").out
    assert out.startswith("year,code,series,value,unit\n") and f"\n{line}" in out


def test_a_flat_file_saved_by_a_german_spreadsheet_reads_the_same():
    rows = files.flat_rows(files.totals())
    lines = [";".join(str(cell).replace(".", ",").upper() for cell in row) for row in [["Title"], [], *rows]]
    pd.testing.assert_frame_equal(frame_of("\r\n".join(lines).encode("utf-16")), frame_of(files.flat_file()))


def test_a_former_state_under_its_successors_code_and_a_renamed_country_are_told_apart():
    figures = files.totals() | {
        ("St. Kitts-Nevis-Anguilla", 2000): 1,
        ("Saint Kitts and Nevis", 2000): 2,
        ("Naoero", 2000): 3,
    }
    codes = {"St. Kitts-Nevis-Anguilla": "KNA", "Saint Kitts and Nevis": "KNA", "Naoero": "NRU"}
    found = frame_of(files.csv_bytes(files.flat_rows(figures, codes))).query(
        "source == 'fossil' and year == 2000"
    )
    assert list(found.set_index("code").loc[["XKA", "KNA", "NRU"], "mtco2"]) == [1, 2, 3]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda rows: rows[:-3], "cut off"),
        (lambda rows: rows[:1], "a header but no values"),
        (lambda rows: [*rows, rows[1]], "a second row for CHN in 1988"),
        (lambda rows: [row[:5] + row[6:] for row in rows], "no column 'coal'"),
    ],
)
def test_a_damaged_flat_file_is_refused(damage, message):
    with pytest.raises(InputError, match=message):
        read(files.csv_bytes(damage(files.flat_rows(files.totals()))))


@pytest.mark.slow
@settings(max_examples=8)
@given(st.integers(0, 4), st.integers(0, 3), st.randoms())
def test_a_workbook_reads_the_same_shifted_reordered_and_padded(down, right, random):
    sheets = files.fossil_sheets(first_year=2020)
    expected = frame_of(workbook(sheets))
    moved = {}
    for name in random.sample(list(sheets), len(sheets)):
        rows = sheets[name]
        if name != "Summary":
            order = [0, *random.sample(range(1, len(rows[4])), len(rows[4]) - 1)]
            rows = rows[:3] + [[row[i] for i in order] for row in rows[3:]]
            rows.insert(random.randrange(len(rows)), [])
        moved[f" {name.upper()}"] = [[]] * down + [[""] * right + row for row in rows]
    pd.testing.assert_frame_equal(frame_of(workbook(moved)), expected)


def test_the_workbooks_unit_is_read():
    sheets = files.land_use_sheets()
    sheets["BLUE"][1] = ["All values in million tonnes of CO2 per year."]
    sheets["BLUE"][3][0] = "unit: Mt CO2/year"
    brazil = frame_of(workbook(sheets)).query("code == 'BRA' and year == 2020")
    assert list(brazil["mtco2"]) == approx([300, 150 * 3.664])


@pytest.mark.parametrize(
    ("row", "column", "cell", "message"),
    [
        (2, 0, "GtC/yr", "two units"),
        (2, 0, "ktN/yr", "the unit 'ktn/yr' is not known"),
        (4, 2, "China", "'China' and 'China' are both CHN"),
        (4, 2, "", "figures but no name"),
        (8, 0, "1991*", r"row 9, column 1: it has figures, but '1991\*' in place of a year"),
        (5, 0, "1988*", r"row 6, column 1: it has figures, but '1988\*' in place of a year"),
        (8, 0, 1990, "a key repeats"),
    ],
)
def test_an_unclear_workbook_is_refused(row, column, cell, message):
    sheets = files.fossil_sheets()
    sheets["Territorial Emissions"][row][column] = cell
    with pytest.raises(InputError, match=message):
        read(workbook(sheets))


def test_a_new_bookkeeping_model_is_kept():
    sheets = files.land_use_sheets()
    assert set(frame_of(workbook(sheets | {"New": sheets["BLUE"]}))["model"]) == {"BLUE", "NEW", "OSCAR"}


def test_cdiac_in_an_unknown_unit_is_refused():
    with pytest.raises(InputError, match=r"the unit in .* is not known"):
        read(files.cdiac_nations().replace(b"thousand metric tons of C", b"thousand metric tons of CO2"))


def stored(workspace):
    return sorted((snapshot.source, snapshot.vintage) for snapshot in workspace.store.all())


def test_the_newest_flat_file_is_fetched_from_zenodo_once(workspace, publisher):
    offered = {"GCB2026v3_MtCO2_flat.csv": files.flat_file(2026), "GCB2026v3_percapita_flat.csv": b"no"}
    serve_record(publisher, 17417124, offered, newest_id=23667912)
    for _ in range(2):
        fetch_all(workspace, publisher.options(), [gcb_fossil_flat.SOURCE])
    assert stored(workspace) == [("gcb_fossil_flat", "2026")]
    assert len(publisher.asked_for("/content")) == 1


def test_a_record_without_the_flat_file_is_an_error(workspace, publisher):
    serve_record(publisher, 17417124, {"notes.pdf": b"notes"})
    fetch_all(workspace, publisher.options(), [gcb_fossil_flat.SOURCE])
    assert "has no file named like" in workspace.fetch_log.error_of("gcb_fossil_flat")


def test_cdiac_is_fetched_only_from_a_copy_that_the_user_names(workspace, publisher):
    fetch_all(workspace, publisher.options(), [cdiac.SOURCE])
    assert publisher.requests == []
    publisher.serve("copy/nation.1751_2014.csv", files.cdiac_nations(2014))
    publisher.serve("copy/global.1751_2014.csv", files.cdiac_world())
    fetch_all(
        workspace, publisher.options(addresses={"cdiac_folder": f"{publisher.url}/copy/"}), [cdiac.SOURCE]
    )
    assert stored(workspace) == [("cdiac", "2017")] * 2


def test_new_workbooks_are_fetched_from_icos(workspace, publisher):
    Icos(publisher).publish(
        {
            "National_Fossil_Carbon_Emissions_2026_v1.0.xlsx": files.fossil_workbook(2026),
            "National_LandUseChange_Carbon_Emissions_2026_v1.0.xlsx": files.land_use_workbook(2026),
        }
    )
    fetch_all(workspace, publisher.options(), [gcb_national.FOSSIL_SOURCE, gcb_national.LAND_USE_SOURCE])
    assert stored(workspace) == [("gcb_national_fossil", "2026"), ("gcb_national_luc", "2026")]
