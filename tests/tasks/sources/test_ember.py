import hashlib
from datetime import date

import pytest

from schemas.errors import InputError
from schemas.nowcast.monthly import POWER_MONTHS
from tasks.ingest.downloads import fetch_all
from tasks.sources.ember import SOURCE
from tests.support.files.energy import delimited
from tests.support.files.monthly import ember_release, ember_rows, ember_summary
from tests.support.gate import Service
from tests.support.running import read


def emissions(content):
    return read(content)[2][POWER_MONTHS].set_index(["code", "year", "month"])["mtco2e"]


def test_both_layouts_give_the_totals_of_countries_and_the_eu():
    release, summary = emissions(ember_release()), emissions(ember_summary())
    assert set(release.index.unique("code")) == set(summary.index.unique("code")) == {"CHN", "EU27", "JPN"}
    assert release["CHN", 2025, 1] == summary["CHN", 2025, 1] == pytest.approx(450 * 1.02 * 1.1)
    assert read(ember_release())[1].vintage == "2026-08"


def test_the_yearly_change_tells_the_year_before_the_files_first():
    assert emissions(ember_release())["JPN", 2024, 3] == pytest.approx(40)


def test_a_fault_is_named_by_its_row_though_other_rows_were_skipped():
    rows = ember_rows()
    rows[59][2] = "01/08/2026"
    with pytest.raises(InputError, match="row 61, column 3: '01/08/2026' is not the first of a month"):
        read(ember_release(rows))


@pytest.mark.parametrize(
    "form",
    ["%d/%m/%Y", "%m/%d/%Y", "%m/%d/%y 0:00", "%d.%m.%Y", "%Y/%m/%d", "%b-%y", "%B %Y", "%d-%b-%y", "%YM%m"],
)
def test_dates_are_read_as_spreadsheets_write_them(form):
    rows = [[*row[:2], f"{date.fromisoformat(row[2]):{form}}", *row[3:]] for row in ember_rows()]
    assert emissions(ember_release(rows)).equals(emissions(ember_release()))


def long_layout(unit="mtCO2"):
    header = ["Area", "Country code", "Date", "Category", "Subcategory", "Variable", "Unit", "Value"]
    figures = [("Coal", unit, 7), ("Total emissions", unit, 9), ("Total Generation", "TWh", 15)]
    return delimited([header, *(["Poland", "POL", "2026-03-01", "Power", "Total", *row] for row in figures)])


def test_the_earlier_long_layout_gives_its_totals():
    (row,) = read(long_layout())[2][POWER_MONTHS].to_dict("records")
    assert row == {"code": "POL", "year": 2026, "month": 3, "twh": 15, "mtco2e": 9}
    with pytest.raises(InputError, match="the unit 'ktco2' is not known"):
        read(long_layout("ktCO2"))


@pytest.mark.parametrize("spoil", [lambda text: text.encode("utf-16-le"), lambda text: f"{text}\0".encode()])
def test_nul_bytes_are_named_as_the_cause(spoil):
    with pytest.raises(InputError, match=r"NUL bytes.*UTF-16.*CSV UTF-8"):
        read(spoil(ember_release().decode()))


def test_months_written_as_dates_are_read_in_other_monthly_files():
    def months(*written):
        rows = [["YYYYMM", "Coal", "Oil", "Gas", "Cement"], *([month, 90, 80, 70, 5] for month in written)]
        (frame,) = read(delimited(rows))[2].values()
        return frame

    for written in (("2026-01", "2026-02"), ("31/01/2026", "28/02/2026"), ("46023", "46054")):
        assert months(*written).equals(months(202601, 202602))


def test_an_unchanged_file_costs_one_conditional_request(workspace, publisher):
    publisher.serve(SOURCE.addresses["ember"], ember_release())
    for _ in range(2):
        fetch_all(workspace, publisher.options(), [SOURCE])
    assert ["If-None-Match" in seen.headers for seen in publisher.requests] == [False, True]
    assert len(workspace.store.all()) == 1


@pytest.mark.slow
def test_a_slipped_decimal_does_not_reach_latest(tmp_path, quick_updates):
    rows = ember_rows(last="2026-09")
    next(row for row in rows if row[1:3] == ["CHN", "2026-09-01"] and row[5])[7] *= 10
    service = Service(tmp_path)
    assert service.update("budget-2025.xlsx", ("good.csv", ember_release())) == ["published 2025.1"]
    service.update(("slipped.csv", ember_release(rows)))
    (ember,) = (file for file in service.release().manifest["inputs"] if file["source"] == "ember")
    ((key, instead),) = ((wait["key"], wait["instead"]) for wait in ember["waiting"])
    assert (key["code"], key["year"], key["month"]) == ("CHN", 2026, 9)
    assert instead == hashlib.sha256(ember_release()).hexdigest()
