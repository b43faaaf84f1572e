import json
import shutil
import socket

import pytest

from carbonledger_base.home import Home
from tests.support.gate import without_reports
from tests.support.homes import OFFLINE, latest, release_names, write_inputs
from tests.support.running import cli

pytestmark = pytest.mark.slow


@pytest.fixture
def home(starter_home, tmp_path):
    return shutil.copytree(starter_home, tmp_path / "home")


@pytest.fixture
def empty_home(starter_home, tmp_path):
    """It has no files and no releases. The build cache only saves time."""
    empty = Home.open(tmp_path / "home")
    shutil.copytree(Home.open(starter_home).cache, empty.cache, dirs_exist_ok=True)
    with without_reports():
        yield empty.root


def says_it_is_the_starter_set(text):
    return "starter set" in text and "not the Global Carbon Budget" in text


def test_offline_publishes_it_once_and_says_so(empty_home):
    first = cli(empty_home, "update", *OFFLINE)
    assert (first.code, "Published starter.1" in first.out) == (0, True)
    assert says_it_is_the_starter_set(first.err)
    assert first.err.count("Warning") == 1
    assert cli(empty_home, "update", *OFFLINE).code == 0
    assert release_names(empty_home) == ["starter.1"]


def test_it_is_used_when_no_publisher_can_be_reached(empty_home, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and never listening
        monkeypatch.setenv("CARBONLEDGER_FETCH_MIRROR", f"http://127.0.0.1:{closed.getsockname()[1]}")
        ran = cli(empty_home, "update", "--direct")
    assert (ran.code, release_names(empty_home)) == (0, ["starter.1"])
    assert says_it_is_the_starter_set(ran.err)
    assert ran.err.count("Warning") <= 2


def test_the_release_says_what_it_is(starter_home):
    assert says_it_is_the_starter_set(cli(starter_home, "show").out)
    folder = starter_home / "releases" / "starter.1"
    assert says_it_is_the_starter_set((folder / "CHANGES.md").read_text())
    manifest = json.loads((folder / "manifest.json").read_text())
    assert [source["name"] for source in manifest["sources"]] == [
        "starter_rcmip",
        "starter_rcp",
        "starter_constants",
    ]


def test_it_can_be_rebuilt(home):
    ran = cli(home, "verify", "--rebuild")
    assert ran.code == 0, ran.out + ran.err


def test_a_users_scenario_runs_on_it(home, tmp_path):
    (tmp_path / "plan.csv").write_text("Year,Fossil CO2 (GtC/yr)\n2015,10\n2050,5\n2100,0\n")
    ran = cli(home, "scenario", tmp_path / "plan.csv", "--out", tmp_path / "out")
    assert ran.code == 0, ran.err
    assert "2100" in ran.out
    assert list((tmp_path / "out").glob("*.csv"))


def test_a_real_release_takes_over_and_holds_no_trace_of_it(home, tmp_path):
    ran = cli(home, "update", *OFFLINE, "--from", write_inputs(tmp_path / "inputs"))
    assert (ran.code, latest(home)) == (0, "2025.1")
    folder = home / "releases" / "2025.1"
    assert json.loads((folder / "changes.json").read_text())["is_first"]
    texts = [folder / "manifest.json", folder / "CHANGES.md", *(folder / "csv").iterdir()]
    assert [path.name for path in texts if "starter_" in path.read_text()] == []
    assert "starter." not in (folder / "csv" / "revision_history.csv").read_text()
    assert "starter" not in ran.err
    assert "cannot be compared" in cli(home, "diff", "starter.1", "2025.1").err
    assert cli(home, "update", *OFFLINE).code == 0
    assert (latest(home), release_names(home)) == ("2025.1", ["2025.1", "starter.1"])
