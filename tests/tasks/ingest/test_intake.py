"""Which of several files is used, what a path says of a file, and what an odd archive member costs."""

import io
import os
import zipfile
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache

import pytest

from schemas.land import RCP_LAND_USE
from tasks import clock
from tasks.building.recipe import Input
from tasks.ingest.downloads import fetch_all
from tasks.ingest.freshness import freshness_of, freshness_of_all
from tasks.ingest.intake import FileState, newest_of_each_part
from tasks.ingest.local_files import take_inbox, take_paths
from tasks.ingest.workspace import Workspace
from tasks.sources.registry import SOURCES_BY_NAME
from tasks.sources.source import each_address
from tests.support.files import land
from tests.support.files.budget import noaa_file
from tests.support.files.budget_workbook import global_workbook
from tests.support.homes import noaa_address
from tests.support.running import read
from warehouse.store.snapshots import Snapshot

NEWER, OLDER = "Global_Carbon_Budget_2025_v1.0.xlsx", "Global_Carbon_Budget_2025v0.6.xlsx"
made_up = cache(global_workbook)


def saved(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    os.utime(path, (0, 0))
    return path


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def state_of(workspace, name):
    return next(item for item in freshness_of_all(workspace) if item.source.name == name)


@pytest.fixture
def versions(tmp_path):
    return [
        saved(tmp_path / "in" / NEWER, made_up(2025)),
        saved(tmp_path / "in" / OLDER, made_up(2025, rules=2024)),
    ]


@pytest.mark.slow
@pytest.mark.parametrize("given", ["folder", "every file"])
def test_the_higher_version_is_used_whatever_the_alphabet_says(workspace, versions, given, caplog):
    take_paths(workspace, [versions[0].parent] if given == "folder" else versions)
    (used,) = newest_of_each_part(workspace.store.all())
    assert used.name == NEWER
    (warning,) = state_of(workspace, "gcb_global").warnings
    assert f"{NEWER} ({used.sha256[:12]}) is used, and not {OLDER}" in warning
    assert warning in caplog.text


def test_a_file_that_is_named_by_itself_is_used(workspace, versions):
    for path in versions:
        take_paths(workspace, [path])
    assert newest_of_each_part(workspace.store.all())[0].name == OLDER


def test_only_naming_a_withdrawn_file_brings_it_back(workspace, publisher, tmp_path):
    content, noaa = noaa_file("gr_gl"), SOURCES_BY_NAME["noaa_gml"]
    path = saved(tmp_path / "in" / "growth.csv", content)
    (taken,) = take_paths(workspace, [path])
    workspace.store.withdraw(taken.snapshot.sha256, clock.timestamp())
    saved(workspace.home.inbox / "growth.csv", content)
    publisher.serve(noaa_address("gr_gl"), content)

    assert [item.state for item in take_inbox(workspace) + take_paths(workspace, [path.parent])] == [
        FileState.WITHDRAWN
    ] * 2
    fetch_all(workspace, publisher.options(), [replace(noaa, locate=each_address("noaa_co2_gr_gl"))])
    assert (workspace.store.all(), workspace.fetch_log.error_of(noaa.name)) == ([], None)

    assert [item.state for item in take_paths(workspace, [path])] == [FileState.RESTORED]
    assert len(Workspace.of(workspace.home).store.all()) == 1


def test_a_path_names_a_file_for_good_even_in_an_archive_or_under_two_names(workspace, tmp_path):
    numbers = "".join(",".join(["0.00125"] * 114) + "\n" for _ in range(95)).encode()
    take_paths(workspace, [saved(tmp_path / "in" / "numbers.csv", numbers).parent])
    assert workspace.store.all() == []
    archive = saved(tmp_path / "rcp.zip", zipped({"luh/rcp85_LUC_for2pas.csv": numbers}))
    for _ in range(2):
        take_paths(workspace, [saved(tmp_path / "in" / "rcp60_LUC_for2cro.csv", numbers), archive])

    reopened, source = Workspace.of(workspace.home), SOURCES_BY_NAME["oscar2_rcp"]
    inputs = [
        Input(source, snapshot, lambda: numbers) for snapshot in newest_of_each_part(reopened.store.all())
    ]
    assert [tuple(item.read()[RCP_LAND_USE].loc[0, ["scenario", "cover_to"]]) for item in inputs] == [
        ("rcp60", "cropland"),
        ("rcp85", "pasture"),
    ]
    assert inputs[0].parsed(reopened.cache).digests != inputs[1].parsed(reopened.cache).digests
    assert any("the very same file" in text for text in state_of(reopened, source.name).warnings)


@pytest.mark.parametrize(
    ("member", "is_named"),
    [
        (b"regions,iso3,name,1990,2020,1a_forestArea\nAsia,AFG,A,1,2,Area\n", False),
        (b"iso3,year,1a_forestArea\n", True),
    ],
)
def test_an_odd_member_of_a_download_costs_only_itself(workspace, publisher, member, is_named):
    fra = SOURCES_BY_NAME["fra"]
    publisher.serve(
        fra.addresses["fra"], zipped({"odd.csv": member, "all.csv": land.SAMPLES["FRA_Years.csv"]()})
    )
    for _ in range(2):
        fetch_all(workspace, publisher.options(), [fra])
        state = state_of(workspace, "fra")
        assert (state.state, any("odd.csv" in text for text in state.warnings)) == ("ok", is_named)
    assert len(publisher.requests) == 1


def test_faostat_is_dated_by_its_farmland_although_forest_runs_ahead():
    header = "Area Code,Area,Item Code,Item,Element Code,Year,Unit,Value\n"
    rows = "2,Aland,6620,Cropland,5110,2023,1000 ha,8000\n2,Aland,6646,Forest,5110,2025,1000 ha,1200\n"
    assert read(header + rows)[1].vintage == "2025"


@pytest.mark.parametrize(("today", "is_overdue"), [("2026-07-15", False), ("2026-10-01", True)])
def test_the_energy_review_of_june_is_not_overdue_before_the_next_one(
    workspace, monkeypatch, today, is_overdue
):
    monkeypatch.setattr(clock, "now", lambda: datetime.fromisoformat(today).replace(tzinfo=UTC))
    added = Snapshot("0" * 64, "energy_institute", "", "2025", "review.xlsx", "", "2025-06-27T00:00:00", 1, 1)
    assert (
        freshness_of(workspace, SOURCES_BY_NAME["energy_institute"], [added], None).is_overdue == is_overdue
    )


@pytest.mark.parametrize("is_cached", [True, False])
def test_a_new_file_does_not_hide_a_series_that_has_stopped(workspace, tmp_path, monkeypatch, is_cached):
    monkeypatch.setattr(clock, "now", lambda: datetime(2026, 8, 10, tzinfo=UTC))
    for part, created in (("mm_gl", "2025-11-05"), ("mm_mlo", "2026-08-05")):
        take_paths(workspace, [saved(tmp_path / "in" / f"{part}.csv", noaa_file(part, created=created))])
    if not is_cached:
        monkeypatch.setattr(workspace.cache, "get", lambda key: None)
    noaa = state_of(workspace, "noaa_gml")
    assert (noaa.data_to, noaa.age_days, noaa.state) == ("2025-10", 283, "overdue")
    assert noaa.overdue_because == "the record of global monthly CO2 ends in 2025-10"
