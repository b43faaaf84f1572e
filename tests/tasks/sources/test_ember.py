import pytest

from schemas.errors import InputError
from schemas.nowcast.monthly import POWER_MONTHS
from tasks.ingest.downloads import fetch_all
from tasks.sources.ember import SOURCE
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
    assert service.update(("slipped.csv", ember_release(rows))) == ["held 2025.2"]
    assert ("CHN 2026-09" in service.reasons, service.suspects) == (True, ["slipped.csv"])
