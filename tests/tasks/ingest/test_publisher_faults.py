"""Whatever a publisher does, the last good snapshot serves and everyone is told."""

import json
from dataclasses import replace

import pytest

from tasks.ingest.downloads import fetch_all
from tasks.sources.noaa_gml import SOURCE as NOAA
from tasks.sources.source import each_address
from tests.support.files.budget import NOAA_PARTS, noaa_file
from tests.support.files.budget_workbook import global_workbook
from tests.support.homes import drop_new_month, noaa_address, offer_budget_and_noaa
from tests.support.icos import Icos, object_id
from tests.support.publisher import Answer
from tests.support.running import cli

pytestmark = pytest.mark.slow

NEWER = noaa_file("gr_gl", created="2026-07-05", revised={2024: 2.4})
IN_PPB = noaa_file("gr_gl", created="2026-07-05", revised=dict.fromkeys(range(1959, 2026), 2000))
GROWTH = "SELECT gtc FROM global_budget WHERE term = 'atmosphere' AND year = 2024"

# Each answer, what the user is told, and whether there is a file to set aside.
FAULTS = {
    "time-out": (Answer(NEWER, delay_seconds=60), "timed out", False),
    "403": (Answer(status=403), "answered 403", False),
    "429": (Answer(status=429, headers={"Retry-After": "0"}), "answered 429", False),
    "500": (Answer(status=500), "answered 500", False),
    "redirect loop": (Answer(status=302, headers={"Location": "co2_gr_gl.csv"}), "in a loop", False),
    "cut-off body": (Answer(NEWER, cut_after_bytes=900), "cut off", True),
    "HTML": (b"<!DOCTYPE html><html><body>Maintenance</body></html>", "HTML page", True),
    "empty": (b"", "empty file", True),
    "much shorter": (noaa_file("gr_gl", created="2026-07-05", first_year=2010), "much shorter", True),
    "changed layout": (NEWER.replace(b"ann inc", b"rise"), "no longer laid out", True),
    "changed unit": (IN_PPB, "is above", True),
}


@pytest.fixture
def home(own_home, quick_updates, publisher, monkeypatch):
    monkeypatch.setenv("CARBONLEDGER_FETCH_MIRROR", publisher.url)
    monkeypatch.setenv("CARBONLEDGER_FETCH_BACKOFF_SECONDS", "0")
    monkeypatch.setenv("CARBONLEDGER_FETCH_ATTEMPTS", "2")
    for part in NOAA_PARTS:
        publisher.serve(noaa_address(part), noaa_file(part))
    return own_home


def source_in(home, release, name):
    sources = json.loads((home / "releases" / release / "manifest.json").read_text())["sources"]
    return next(source for source in sources if source["name"] == name)


def reasons_set_aside(home):
    return [json.loads(path.read_text())["reason"] for path in home.glob("snapshots/set-aside/*.json")]


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_leaves_the_last_good_file_serving(workspace, publisher, fault):
    answer, told, is_kept = FAULTS[fault]
    growth = [replace(NOAA, locate=each_address("noaa_co2_gr_gl"))]
    publisher.serve(noaa_address("gr_gl"), noaa_file("gr_gl"))
    fetch_all(workspace, publisher.options(), growth)
    (good,) = workspace.store.all()
    publisher.serve(noaa_address("gr_gl"), answer)
    patience = {"read_timeout_seconds": 0.2} if fault == "time-out" else {}

    fetch_all(workspace, publisher.options(attempts=2, backoff_seconds=0, **patience), growth)

    assert workspace.store.all() == [good]
    assert told in workspace.fetch_log.error_of("noaa_gml")
    assert [told in reason for reason in reasons_set_aside(workspace.home.root)] == [True] * is_kept


def test_a_source_is_stale_until_its_publisher_recovers(home, publisher):
    before = cli(home, "sql", GROWTH).out
    publisher.serve(noaa_address("gr_gl"), Answer(status=500))
    ran = cli(home, "update", "--direct")
    assert (ran.code, "Published 2025.2" in ran.out) == (0, True), "NOAA's other series are new"
    assert cli(home, "sql", GROWTH).out == before
    noaa = source_in(home, "2025.2", "noaa_gml")
    assert (noaa["stale"], "answered 500" in noaa["last_error"]) == (True, True)
    status = cli(home, "status").out
    assert "answered 500" in status
    assert "stale" in next(line for line in status.splitlines() if line.startswith("noaa_gml"))

    publisher.serve(noaa_address("gr_gl"), NEWER)
    cli(home, "update", "--direct")
    assert not source_in(home, "2025.3", "noaa_gml")["stale"]
    assert float(cli(home, "sql", GROWTH).out.split()[-1]) == pytest.approx(2.4 * 2.124)


def test_a_wrong_checksum_keeps_a_new_edition_out(home, publisher):
    icos, workbook = Icos(publisher), global_workbook(2026)
    icos.publish({"Global_Carbon_Budget_2026_v1.0.xlsx": workbook})
    icos.hold(workbook + b"\0", under=icos.hold(workbook))
    drop_new_month(home)
    assert "Published 2025.2" in cli(home, "update", "--direct").out
    assert "does not match its checksum" in source_in(home, "2025.2", "gcb_global")["last_error"]
    assert "checksum" in reasons_set_aside(home)[0]


@pytest.mark.usefixtures("quick_updates")
def test_a_live_run_gets_the_newest_edition_and_then_downloads_nothing(tmp_path, publisher, monkeypatch):
    monkeypatch.setenv("CARBONLEDGER_FETCH_MIRROR", publisher.url)
    offer_budget_and_noaa(publisher)
    assert "Published 2026.1" in cli(tmp_path, "update", "--direct").out
    publisher.requests.clear()
    assert "Nothing has changed" in cli(tmp_path, "update", "--direct").out
    assert all("If-None-Match" in seen.headers for seen in publisher.asked_for("trends/co2"))
    assert len(publisher.asked_for("trends/co2")) == 6
    assert publisher.asked_for(f"data.icos-cp.eu/objects/{object_id(global_workbook(2026))}") == []


def test_a_damaged_snapshot_is_downloaded_again(workspace, publisher):
    offer_budget_and_noaa(publisher)
    fetch_all(workspace, publisher.options(), [NOAA])
    snapshot = workspace.store.all()[0]
    (workspace.home.snapshots / snapshot.sha256).write_bytes(b"rot")
    fetch_all(workspace, publisher.options(), [NOAA])
    assert workspace.store.holds(snapshot.sha256)


def test_a_name_in_a_header_chooses_no_path(workspace, publisher, tmp_path):
    named = {"Content-Disposition": 'attachment; filename="../../escaped.csv"'}
    publisher.serve(noaa_address("gr_gl"), Answer(NEWER, headers=named))
    fetch_all(workspace, publisher.options(), [NOAA])
    assert [snapshot.name for snapshot in workspace.store.all()] == ["co2_gr_gl.csv"]
    assert list(tmp_path.rglob("escaped.csv")) == []
