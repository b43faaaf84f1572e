"""A home that a released commit wrote opens whole, and can be updated."""

import json
import shutil
from pathlib import Path

import pytest

from schemas.declared import WITHDRAWN
from tests.support.homes import OFFLINE, latest, release_names
from tests.support.running import cli

pytestmark = pytest.mark.slow

OLD_RELEASES = ["2024.1", "2025.1"]
COLUMNS = "SELECT table_name, column_name, data_type FROM information_schema.columns"


def output(home, *arguments):
    ran = cli(home, *arguments)
    assert ran.code == 0, ran.err
    return ran.out


def rows(home, release, query):
    return set(output(home, "sql", query, "--release", release, "--format", "csv").splitlines())


def files(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def document(home, release, name):
    return json.loads((home / "releases" / release / name).read_text())


@pytest.fixture(scope="module")
def updated_home(released_folder, tmp_path_factory):
    home = shutil.copytree(released_folder / "home", tmp_path_factory.mktemp("updated") / "home")
    output(home, "update", *OFFLINE, "--from", released_folder / "next-month.csv")
    return home


def test_every_release_is_listed_shown_and_exported(old_home, tmp_path):
    listed = output(old_home, "releases")
    for name in OLD_RELEASES:
        assert name in listed
        assert "Ocean" in output(old_home, "show", name).title()
    output(old_home, "export", "2025.1", "--format", "csv", "--out", tmp_path / "csv")
    exported = next((tmp_path / "csv").rglob("global_budget.csv"))
    assert exported.read_bytes() == (old_home / "releases/2025.1/csv/global_budget.csv").read_bytes()


def test_status_knows_the_stored_files(old_home):
    lines = [line.split()[:2] for line in cli(old_home, "status").out.splitlines()]
    assert ["noaa_gml", "2026-06-05"] in lines
    assert ["gcb_global", "2025"] in lines


def test_every_release_and_snapshot_verifies(old_home):
    assert output(old_home, "verify", "--all").count("are intact") == len(OLD_RELEASES)


def test_a_past_edition_is_rebuilt_to_the_same_values(old_home):
    """But for the remaining budget, whose `gtco2` has since become the assessed figure."""
    faults = [
        line for line in cli(old_home, "verify", "2024.1", "--rebuild").err.splitlines() if "- 2024.1" in line
    ]
    has_budget = (old_home / "releases/2024.1/csv/remaining_carbon_budget.csv").exists()
    assert ("gtco2 differs" in "".join(faults)) == has_budget
    assert [
        line for line in faults if "remaining_carbon_budget." not in line and "made by code" not in line
    ] == []


def test_two_old_releases_are_compared(old_home):
    recorded = document(old_home, "2025.1", "changes.json")
    compared = json.loads(output(old_home, "diff", "2025.1", "2024.1", "--format", "json"))
    assert (compared["old"], compared["new"]) == ("2025.1", "2024.1")
    assert recorded.keys() - compared.keys() == set()
    for pair in (("2024.1", "2025.1"), ("2025.1", "2024.1")):  # worded from the old record, and anew
        assert "global_budget" in output(old_home, "diff", *pair, "--format", "markdown")


def test_an_update_adds_a_release_and_leaves_the_old_ones_untouched(updated_home, released_folder):
    assert (release_names(updated_home), latest(updated_home)) == ([*OLD_RELEASES, "2025.2"], "2025.2")
    for name in OLD_RELEASES:
        assert files(updated_home / "releases" / name) == files(released_folder / "home/releases" / name)
    assert output(updated_home, "verify", "--all").count("are intact") == len(OLD_RELEASES) + 1
    assert document(updated_home, "2025.2", "changes.json")["old"] == "2025.1"


def test_the_new_release_has_every_file_column_and_field_of_the_old(updated_home):
    lost = rows(updated_home, "2025.1", COLUMNS) - rows(updated_home, "2025.2", COLUMNS)
    for table, column, *_ in (row.split(",") for row in lost):
        assert table in WITHDRAWN or f"{table}.{column}" in WITHDRAWN
    old, new = (document(updated_home, name, "manifest.json") for name in ("2025.1", "2025.2"))
    gone = {
        Path(path).stem for path in old["outputs"].keys() - new["outputs"].keys() if "assets/" not in path
    }
    assert gone <= set(WITHDRAWN)
    for name in ("manifest.json", "changes.json", "datapackage.json"):
        old, new = (document(updated_home, release, name) for release in ("2025.1", "2025.2"))
        assert old.keys() - new.keys() == set(), name


def test_the_new_release_is_built_from_the_old_snapshots(updated_home):
    query = "SELECT year, term, round(gtc, 9) FROM global_budget WHERE status = 'final'"
    old = rows(updated_home, "2025.1", query)
    assert len(old) > 400
    assert rows(updated_home, "2025.2", query) == old


def test_old_releases_get_a_site(old_home, tmp_path):
    output(old_home, "site", tmp_path / "site")
    for name in OLD_RELEASES:
        assert f"Release {name}" in (tmp_path / "site/releases" / name / "index.html").read_text("utf-8")
