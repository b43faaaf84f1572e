import json
import subprocess
import sys

import pytest

from tasks.sources.hadcrut import SOURCE as HADCRUT
from tasks.sources.registry import SOURCES_BY_NAME
from tests.support.files import earth
from tests.support.homes import CHECKOUT, noaa_address, offer_budget_and_noaa
from tests.support.publisher import web_page
from tests.support.running import cli


@pytest.fixture
def probe(tmp_path, publisher, monkeypatch):
    monkeypatch.setenv("CARBONLEDGER_FETCH_MIRROR", publisher.url.replace("//", "//me:secret@"))
    offer_budget_and_noaa(publisher)
    return lambda *arguments: cli(tmp_path / "home", "probe", *arguments)


def rows_of(ran):
    return {line.split()[0]: line.split(maxsplit=5)[1:] for line in ran.out.splitlines()[2:]}


def test_it_reads_what_is_offered_and_leaves_the_home_alone(probe, tmp_path):
    ran = probe("gcb_global", "noaa_gml", "energy_institute", "cdiac")
    rows = rows_of(ran)
    assert ran.code == 0, ran.err
    assert rows["gcb_global"] == ["yes", "2026", "1", "file", "ok"]
    assert rows["noaa_gml"] == ["yes", "2026-06-05", "6", "files", "ok"]
    assert rows["cdiac"][3] == rows["energy_institute"][3] == "not"
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_its_json_says_why_each_source_failed_and_holds_no_password(probe, publisher):
    publisher.serve(noaa_address("gr_gl"), web_page("Maintenance"))
    publisher.serve(HADCRUT.addresses["hadcrut"], earth.hadcrut())
    ran = probe("--format", "json")
    sources = {source["source"]: source for source in json.loads(ran.out)["sources"]}
    assert (ran.code, list(sources)) == (1, list(SOURCES_BY_NAME))
    assert sources["gcb_global"]["errors"] == []
    assert len(sources["noaa_gml"]["files"]) == 5
    assert "an HTML page in place of data" in sources["noaa_gml"]["errors"][0]
    assert (sources["hadcrut"]["reached"], sources["hadcrut"]["version"]) == (True, "2025")
    assert "home page failed" in sources["hadcrut"]["errors"][0]
    assert "secret" not in ran.out + ran.err
    assert publisher.asked_for("steo/archives") == []


def test_a_publisher_that_does_not_answer_is_not_reached(probe, publisher):
    publisher.close()
    ran = probe("noaa_gml")
    assert (ran.code, rows_of(ran)["noaa_gml"][0]) == (1, "no")
    assert "cannot be reached" in ran.out


def test_an_unknown_source_is_refused_with_the_known_ones(probe):
    said = probe("noaa").err
    assert ("No source is called noaa. Choose from" in said, "gcb_global" in said) == (True, True)


@pytest.mark.slow
def test_the_workflows_follow_githubs_schema():
    workflows = sorted((CHECKOUT / ".github/workflows").glob("*.yml"))
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.github-workflows"]
    assert [path.stem for path in workflows] == ["ci", "probe"]
    subprocess.run([*check, *workflows, CHECKOUT / "deploy/pages.yml"], check=True)
