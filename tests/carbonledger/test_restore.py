"""A lost home carries on from its site."""

import json
import shutil
from datetime import timedelta

import pytest

from tasks import clock
from tests.support.homes import OFFLINE, drop_new_month, latest, release_names
from tests.support.running import cli
from tests.support.site import file_server

pytestmark = pytest.mark.slow


def passes(home, *arguments):
    ran = cli(home, *arguments)
    assert ran.code == 0, ran.err
    return ran


@pytest.fixture(scope="module")
def published(small_home, tmp_path_factory):
    """The site of a home with the release 2025.1, which had also used the name 2024.7."""
    folder = tmp_path_factory.mktemp("published")
    shutil.copytree(small_home, folder / "home")
    (folder / "home/used-names").write_text("2024.7\n2025.1\n")
    passes(folder / "home", "site", folder / "site")
    return folder / "site"


@pytest.fixture
def site(published, tmp_path):
    return shutil.copytree(published, tmp_path / "site")


@pytest.fixture
def inputs(small_home, tmp_path):
    return shutil.copytree(small_home.parent / "inputs", tmp_path / "inputs")


def test_a_home_carries_on_from_an_address(site, inputs, tmp_path):
    home = tmp_path / "home"
    with file_server(site) as (address, _):
        assert "Restored 2025.1." in passes(home, "restore", address).out
        assert "already" in passes(home, "restore", address).out
    assert (home / "used-names").read_text().split() == ["2024.7", "2025.1"]
    for command in (["verify", "--all"], ["verify"], ["status"], ["show"], ["site", tmp_path / "again"]):
        passes(home, *command)
    passes(home, "update", *OFFLINE, "--from", inputs)
    assert latest(home) == "2025.1"
    drop_new_month(home)
    passes(home, "update", *OFFLINE)
    assert release_names(home) == ["2025.1", "2025.2"]


def test_what_the_site_left_out_for_room_is_made_again(site, small_home, tmp_path):
    shutil.rmtree(site / "releases/2025.1/csv")
    (site / "releases/2025.1/warehouse.duckdb").unlink(missing_ok=True)
    passes(home := tmp_path / "home", "restore", site)
    passes(home, "verify")
    ours, theirs = (json.loads((h / "releases/2025.1/manifest.json").read_text()) for h in (home, small_home))
    del ours["outputs"]["warehouse.duckdb"], theirs["outputs"]["warehouse.duckdb"]
    assert ours == theirs
    query = "FROM duckdb_columns() SELECT table_name, column_name, data_type, comment WHERE NOT internal"
    assert sorted(passes(home, "sql", query, "--format", "csv").out.splitlines()) == sorted(
        passes(small_home, "sql", query, "--format", "csv").out.splitlines()
    )


@pytest.mark.parametrize(
    ("path", "content", "message"),
    [
        ("releases/2025.1/parquet/global_budget.parquet", "other", "does not have the hash"),
        ("releases/2025.1/datapackage.json", None, "is missing"),
        ("releases/2025.1/manifest.json", "{", "missing or damaged"),
        ("api/releases", '{"releases": [{"name": "2025.2"}, {"name": "2025.1"}]}', "manifest of 2025.2"),
        ("api/releases", '{"releases": [{"name": "../x"}]}', "no name of a release"),
        ("api/releases", None, "lists no releases"),
    ],
)
def test_a_damaged_site_restores_nothing(site, tmp_path, path, content, message):
    (site / path).unlink()
    if content:
        (site / path).write_text(content)
    with file_server(site) as (address, _):
        ran = cli(tmp_path / "home", "restore", address)
    assert (ran.code, message in ran.err) == (1, True), ran.err
    assert not list((tmp_path / "home").glob("releases/*"))


def test_another_release_of_the_same_name_is_not_taken_for_the_homes(site, small_home):
    path = site / "releases/2025.1/manifest.json"
    manifest = json.loads(path.read_text()) | {"created_at": "2020-01-01T00:00:00+00:00"}
    path.unlink()
    path.write_text(json.dumps(manifest))
    ran = cli(shutil.copytree(small_home, site.parent / "home"), "restore", site)
    assert (ran.code, "is not the one" in ran.err) == (1, True)


def test_an_update_waits_a_week_for_a_publisher_and_then_says_what_it_lacks(site, inputs, monkeypatch):
    passes(home := site.parent / "home", "restore", site)
    assert cli(home, "update", *OFFLINE).code == 1  # and makes no starter release
    (inputs / "mm_mlo.csv").unlink()
    ran = cli(home, "update", *OFFLINE, "--from", inputs)
    assert (ran.code, "files of noaa_gml" in ran.err, release_names(home)) == (1, True, ["2025.1"])

    later = clock.now() + timedelta(days=8)
    monkeypatch.setattr(clock, "now", lambda: later)
    passes(home, "update", *OFFLINE)
    warnings = json.loads((home / "releases/2025.2/manifest.json").read_text())["warnings"]
    assert any("has not got back its files of noaa_gml" in warning for warning in warnings)
