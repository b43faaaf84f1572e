import re
import subprocess
import sys

import pytest

from carbonledger_base.home import Home
from carbonledger_base.releases import write_manifest
from schemas.budget.global_budget import BUDGET_PERIODS, GLOBAL_BUDGET
from tests.support.budget import run_budget
from tests.support.files.budget_numbers import fossil_gtc
from tests.support.files.budget_workbook import global_workbook
from tests.support.running import cli
from warehouse.releases.staging import commit, staged
from warehouse.releases.tables import write_package, write_tables

pytestmark = pytest.mark.slow

STALE = {"name": "noaa_gml", "vintage": "2026-01-05", "stale": True, "overdue": True, "last_error": "503"}


def publish(home, name, frames, **facts):
    with staged(home, name) as release:
        write_tables(release, frames, [])
        write_package(release, frames, [], [])
        write_manifest(release, {"created_at": "2026-12-01T00:00:00", "is_current": True, **facts})
        commit(home, release)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = Home.open(tmp_path_factory.mktemp("home"))
    home.releases.mkdir()
    old = run_budget(global_workbook(2016))[0]
    few = {t: old[t].query("term in ['fossil', 'ocean']") for t in (GLOBAL_BUDGET, BUDGET_PERIODS)}
    publish(home, "starter.1", few)
    publish(home, "2016.1", old, is_current=False)
    tables, warnings = run_budget(global_workbook(2026, rules=2024))
    publish(home, "2026.1", tables, warnings=warnings, sources=[STALE])
    return home.root


def numbers(ran, label):
    line = next(line for line in ran.out.splitlines() if line.startswith(label))
    return [float(number) for number in re.findall(r"-?[\d.]+", line)]


def test_the_latest_release_with_errors_and_the_projection_apart(home):
    ran = cli(home, "show")
    assert re.search(r"2025 +2016-2025 mean +1850-2025 total +2026 projected", ran.out)
    last, decade = fossil_gtc(2025), sum(map(fossil_gtc, range(2016, 2026))) / 10
    fossil = numbers(ran, "Fossil emissions ")
    assert fossil[:4] == pytest.approx([last, 0.05 * last, decade, 0.05 * decade], abs=0.005)
    assert fossil[-1] == pytest.approx(fossil_gtc(2026), abs=0.005)


def test_copied_terms_warnings_and_stale_sources_are_told(home):
    ran = cli(home, "show")
    assert "not rebuilt from members: land sink, ocean sink." in ran.out
    assert "method 'published'" in ran.err
    assert "were stale when the release was made: noaa_gml (2026-01-05)" in ran.err


def test_only_warnings_and_sources_that_bear_on_the_figures_are_told(tmp_path):
    home = Home.open(tmp_path)
    home.releases.mkdir()
    bearing = {"Of the ocean.": ["global_budget", "fair_shares"], "Of Peru.": ["national_emissions"]}
    sources = [STALE | {"tables": ["atmosphere", "global_budget"]}, STALE | {"name": "fra", "tables": []}]
    tables = run_budget(global_workbook())[0]
    publish(home, "2025.1", tables, warnings=[*bearing], warning_tables=bearing, sources=sources)
    told = cli(home.root, "show").err
    assert [word in told for word in ("ocean", "noaa_gml", "Peru", "fra")] == [True, True, False, False]


def test_a_past_edition_in_co2_marks_what_is_preliminary(home):
    ran = cli(home, "show", "2016.1", "--co2")
    assert numbers(ran, "Fossil emissions*")[0] == pytest.approx(3.664 * fossil_gtc(2015), abs=0.005)
    assert "GtCO2/yr" in ran.out
    assert "* Preliminary in 2015." in ran.out


def test_a_starter_release_shows_the_terms_it_has(home):
    ran = cli(home, "show", "starter.1")
    assert "This is not the Global Carbon Budget" in ran.out
    assert "Ocean sink" in ran.out
    assert "Land sink" not in ran.out


def test_an_empty_home_says_what_to_do(tmp_path):
    ran = cli(tmp_path, "show")
    assert ran.code == 1
    assert "carbonledger update" in ran.err


def test_show_does_not_load_pandas(home):
    command = [sys.executable, "-X", "importtime", "-m", "carbonledger", "--home", str(home), "show"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "duckdb" in imports
    assert "pandas" not in imports
