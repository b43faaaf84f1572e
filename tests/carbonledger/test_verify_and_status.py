import errno
import shutil
from datetime import UTC, datetime
from unittest import mock

import duckdb
import pandas as pd
import pytest

from carbonledger_base.releases import Release, write_manifest
from tasks import clock
from tests.support.homes import OFFLINE, drop_new_month, published_home
from tests.support.running import cli

pytestmark = pytest.mark.slow


def test_a_release_is_rebuilt_from_its_snapshots_alone(own_home, tmp_path):
    shutil.rmtree(tmp_path / "inputs")
    ran = cli(own_home, "verify", "--rebuild")
    assert (ran.code, "the same when rebuilt" in ran.out) == (0, True)


def test_changed_missing_and_foreign_files_are_each_named(own_home):
    folder = own_home / "releases/2025.1"
    for name in ("csv/global_budget.csv", "CHANGES.md"):
        (folder / name).unlink()
    for name in ("csv/global_budget.csv", "extra.txt"):
        (folder / name).write_text("other")
    ran = cli(own_home, "verify", "--all")
    assert ran.code == 1
    for told in ("csv/global_budget.csv has changed", "CHANGES.md is missing", "extra.txt is not part"):
        assert told in ran.err


def test_a_rebuild_finds_a_value_that_the_hashes_vouch_for(own_home):
    release = Release(own_home / "releases/2025.1")
    path = release.folder / "parquet/global_budget.parquet"
    frame = pd.read_parquet(path)
    frame.loc[(frame["year"] == 2000) & (frame["term"] == "ocean"), "gtc"] += 0.001
    path.unlink()
    frame.to_parquet(path)
    write_manifest(release, release.manifest)
    assert cli(own_home, "verify").code == 0
    assert "first at year 2000, term ocean" in cli(own_home, "verify", "--rebuild").err


@pytest.mark.usefixtures("quick_updates")
def test_status_exits_1_once_a_source_is_overdue(tmp_path, monkeypatch):
    monkeypatch.setattr(clock, "now", lambda: datetime(2026, 6, 15, tzinfo=UTC))
    home = published_home(tmp_path)
    ran = cli(home, "status")
    assert ran.code == 0
    assert ["noaa_gml", "2026-06-05", "166", "ok", "2025-12"] in [
        line.split()[:5] for line in ran.out.splitlines()
    ]
    assert "igcc_budgets" in ran.out.partition("Never had a file")[2]
    monkeypatch.setattr(clock, "now", lambda: datetime(2026, 9, 15, tzinfo=UTC))
    ran = cli(home, "status")
    assert (ran.code, "Overdue: noaa_gml." in ran.err) == (1, True)


@pytest.mark.parametrize(("today", "state"), [("2026-10-31", "ok"), ("2026-11-01", "overdue")])
def test_a_workbook_is_as_old_as_its_last_year_and_not_ok_once_a_newer_is_out(
    small_home, monkeypatch, today, state
):
    now = datetime.fromisoformat(today).replace(tzinfo=UTC)
    monkeypatch.setattr(clock, "now", lambda: now)
    out = cli(small_home, "status").out
    age_days = (now - datetime(2024, 12, 31, tzinfo=UTC)).days
    assert ["gcb_global", "2025", str(age_days), state, "2024-12"] in [
        row.split()[:5] for row in out.splitlines()
    ]
    assert ("gcb_global: the edition of 2026 is out" in out) == (state == "overdue")


@pytest.mark.usefixtures("quick_updates")
def test_status_shows_a_failing_update_until_one_succeeds(own_home):
    database = own_home / "releases/2025.1/warehouse.duckdb"
    whole = database.read_bytes()
    database.unlink()
    database.write_bytes(whole[:5000])
    drop_new_month(own_home)
    assert cli(own_home, "update", *OFFLINE).code == 1
    ran = cli(own_home, "status")
    assert (ran.code, "The last update failed" in ran.out, "2025.1" in ran.out) == (1, True, True)
    database.write_bytes(whole)
    assert cli(own_home, "update", *OFFLINE).code == 0
    assert "The last update failed" not in cli(own_home, "status").out


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (MemoryError(), "ran out of memory"),
        (duckdb.OutOfMemoryException("Out of Memory Error: failed to allocate"), "ran out of memory"),
        (OSError(errno.EFBIG, "File too large", "a.csv"), "file-size limit"),
        (duckdb.IOException("Could not write file: File too large"), "file-size limit"),
    ],
)
def test_a_limit_of_the_machine_is_reported_as_that(small_home, error, words):
    with mock.patch("carbonledger.commands.health.state_of", side_effect=error):
        said = cli(small_home, "status").err
    assert (words in said, "bug" in said, "permissions" in said) == (True, False, False)


def test_sql_writes_a_formula_as_text(small_home):
    ran = cli(small_home, "sql", "SELECT '=1+1' AS name, -1 AS number", "--format", "csv")
    assert ran.out.splitlines()[1] == "'=1+1,-1"
