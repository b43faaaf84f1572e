"""Whatever happens to the machine, `latest` names a whole release and the next run recovers."""

import hashlib
import json
import re
import shutil
import subprocess
import sys
import time

import pytest

from carbonledger_base.home import Home
from carbonledger_base.releases import list_releases
from tests.support.gate import without_reports
from tests.support.homes import CHECKOUT, OFFLINE, drop_new_month, latest, release_names, start
from tests.support.running import cli
from tests.support.serving import serving

pytestmark = pytest.mark.slow

MONTHS = ("sql", "SELECT count(*) FROM atmosphere WHERE series = 'noaa_mauna_loa' AND year = 2026")


@pytest.fixture
def home(own_home):
    return own_home


def months_of_2026(home):
    ran = cli(home, *MONTHS)
    assert ran.code == 0, ran.err
    return int(ran.out.split()[-1])


def layout_of(home):
    """What a recovery has to go on: the paths and `latest`. A staged release counts as begun or written."""
    paths = [path.relative_to(home) for path in home.rglob("*") if not path.is_relative_to(Home(home).cache)]
    told_apart = (
        p for p in paths if p.parts[0] != ".staging" or len(p.parts) < 3 or p.name == "manifest.json"
    )
    return latest(home), *sorted(re.sub(r"\w+\.partial", ".partial", str(path)) for path in told_apart)


@pytest.fixture(scope="module")
def interrupted(small_home, tmp_path_factory):
    """For each fault, the homes that an update left when it met that fault at each of its writes."""
    folder = tmp_path_factory.mktemp("interrupted")
    drop_new_month(home := shutil.copytree(small_home, folder / "home"))
    driver = [sys.executable, "-m", "tests.support.interrupt", home, folder]
    subprocess.run(driver, check=True, cwd=CHECKOUT, timeout=600)
    return {
        fault: [p for p in sorted((folder / fault).iterdir()) if p.is_dir()] for fault in ("full", "kill")
    }


@pytest.mark.parametrize("fault", ["kill", "full"])
def test_an_update_interrupted_at_any_write_loses_nothing(interrupted, fault):
    copies = interrupted[fault]
    states = {(latest(copy), release_names(copy)[-1]) for copy in copies}
    assert {("2025.1", "2025.1"), ("2025.1", "2025.2")} <= states, "before and after the release's rename"
    for copy in copies:
        if fault == "full":
            told = copy.with_suffix(".txt").read_text()
            assert told.startswith("0") or "The disk is full" in told
        assert cli(copy, "verify", latest(copy)).code == 0


def test_the_next_update_recovers_from_whatever_an_interrupted_one_left(interrupted, tmp_path):
    layouts = {layout_of(left): left for copies in interrupted.values() for left in copies}
    for number, left in enumerate(layouts.values()):
        copy = shutil.copytree(left, tmp_path / str(number))
        with without_reports():
            assert cli(copy, "update", *OFFLINE).code == 0
        assert (latest(copy), release_names(copy)) == ("2025.2", ["2025.1", "2025.2"])
        assert months_of_2026(copy) == 6
        assert [*copy.glob(".staging"), *copy.glob("*.partial"), *copy.glob("snapshots/*.partial")] == []


def test_two_updates_at_once_publish_one_release_while_readers_query_and_download(home):
    drop_new_month(home)
    with serving(Home.open(home)) as server:
        updates = [start(home, "update", *OFFLINE) for _ in range(2)]
        seen, served, is_done = [], set(), False
        while not is_done:
            is_done = all(update.poll() is not None for update in updates)
            seen.append(months_of_2026(home))
            assert (home / "releases" / latest(home) / "manifest.json").exists()
            answer = server.get("/latest/csv/atmosphere.csv")
            assert answer.headers["ETag"].strip('"') == hashlib.sha256(answer.content).hexdigest()
            served.add(answer.url.split("/")[4])
            time.sleep(0.1)  # or the readers would take a core from the updates
    assert served == {"2025.1", "2025.2"}
    assert sorted(update.communicate()[0].split()[0] for update in updates) == ["Nothing", "Published"]
    assert release_names(home) == ["2025.1", "2025.2"]
    assert [*seen, months_of_2026(home)] == sorted([*seen, 6])
    assert set(seen) <= {5, 6}


def test_a_damaged_snapshot_stops_the_update_until_its_file_comes_again(home, tmp_path):
    sha256 = json.loads((home / "releases/2025.1/manifest.json").read_text())["inputs"][0]["sha256"]
    (home / "snapshots" / sha256).write_bytes(b"rot")
    assert "budget-2025.xlsx is damaged or missing" in cli(home, "verify").err
    ran = cli(home, "update", *OFFLINE)
    assert (ran.code, "Run `carbonledger add` on the same file" in ran.err) == (1, True)
    assert cli(home, "update", *OFFLINE, "--from", tmp_path / "inputs").code == 0
    assert cli(home, "verify").code == 0


def test_a_damaged_snapshot_record_is_mended_as_its_message_says(home):
    record = next(path for path in (home / "snapshots").glob("*.json") if len(path.stem) == 64)
    record.write_text("{")
    assert f"`carbonledger add {record.with_suffix('')}`" in cli(home, "update", *OFFLINE).err
    assert cli(home, "add", record.with_suffix("")).code == 0
    assert "Nothing has changed" in cli(home, "update", *OFFLINE).out


def test_a_damaged_or_lost_cache_costs_only_time(home):
    cache = Home.open(home).cache
    for path in cache.glob("*/*.parquet"):
        path.write_bytes(b"rot")
    drop_new_month(home)
    with without_reports():
        assert "Published 2025.2" in cli(home, "update", *OFFLINE).out
    shutil.rmtree(cache)
    assert "Nothing has changed since 2025.2" in cli(home, "update", *OFFLINE).out
    assert cli(home, "verify", "--rebuild").code == 0


@pytest.mark.parametrize("command", [("update", *OFFLINE), ("show",), ("status",)])
def test_a_home_of_a_newer_format_is_refused_untouched(home, command):
    (home / "format.json").write_text('{"format_version": 2}')
    before = {path: path.stat().st_mtime_ns for path in home.rglob("*")}
    ran = cli(home, *command)
    assert (ran.code, "format version 2" in ran.err, "Upgrade carbonledger" in ran.err) == (1, True, True)
    assert {path: path.stat().st_mtime_ns for path in home.rglob("*")} == before


def test_releases_rank_as_numbers_with_the_starter_lowest(tmp_path):
    ranked = ["starter.3", "2016.1", "2025.9", "2025.10"]
    for name in (*ranked, "notes"):
        (tmp_path / "releases" / name).mkdir(parents=True)
    assert [release.name for release in list_releases(Home.open(tmp_path))] == ranked
