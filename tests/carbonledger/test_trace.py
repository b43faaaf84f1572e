"""Traces on the publishers' files. Each cell is looked up again, with another library."""

import hashlib
import json
import re
from functools import cache

import openpyxl
import pytest

import carbonledger as cl
from carbonledger_base.home import Home
from carbonledger_base.querying.reader import reading
from carbonledger_base.releases import find_release, list_releases
from tasks.tools.trace import Tracer, months
from tasks.tools.trace.evidence import Working
from tests.support.running import cli

pytestmark = pytest.mark.slow


@cache
def opened(path):
    if path.read_bytes()[:2] != b"PK":
        return path.read_text(encoding="utf-8", errors="replace").split("\n")
    with path.open("rb") as stream:
        return openpyxl.load_workbook(stream, data_only=True)


@pytest.mark.parametrize(
    ("table", "key", "cells"),
    [
        ("global_budget", {"year": 2024, "term": "land_use"}, 4),
        ("global_budget", {"year": 2020, "term": "atmosphere"}, 2),
        ("global_budget", {"year": 1900, "term": "fossil"}, 1),
        (
            "national_emissions",
            {"code": "Indonesia", "year": 2023, "accounting": "territorial", "source": "coal"},
            1,
        ),
        ("national_emissions", {"code": "G7", "year": 2020, "accounting": "consumption"}, 7),
        ("atmosphere", {"series": "noaa_mauna_loa", "year": 2020, "month": 5}, 1),
        ("atmosphere", {"series": "scripps_mauna_loa", "year": 2000}, 12),
        ("atmosphere", {"series": "law_dome", "year": 1850}, 1),
    ],
)
def test_each_cell_named_holds_that_value_in_the_publishers_file(real_home, table, key, cells):
    found = cl.open(home=real_home.root).trace(table, **key)
    assert len(found["cells"]) == cells and found["arithmetic"]
    for cell in found["cells"]:
        file = opened(real_home.snapshots / cell["sha256"])
        if "sheet" in cell:
            assert file[cell["sheet"]][cell["cell"]].value == pytest.approx(cell["value"])
        else:
            assert (
                float(re.split(r" *, *|\s+", file[cell["line"] - 1].strip())[cell["column"] - 1])
                == cell["value"]
            )
    for file in found["files"]:
        assert (
            hashlib.sha256((real_home.snapshots / file["sha256"]).read_bytes()).hexdigest() == file["sha256"]
        )
        assert file["address"].startswith("https://") and file["date"]


def test_the_arithmetic_of_every_method_gives_the_published_figure(real_home):
    missed = []
    for release in list_releases(real_home):
        trace = Tracer(real_home, release)
        with reading(release) as reader:
            keys = [
                ("global_budget", key)
                for key in reader.records(
                    "SELECT DISTINCT unnest([min(year), max(year)]) AS year, term FROM global_budget GROUP "
                    "BY term, method"
                )
            ]
            if release.name in (find_release(real_home, None).name, "2018.1"):
                query = """SELECT DISTINCT ON (accounting, source = 'land_use', method)
                    code, year, accounting, source
                    FROM national_emissions WHERE method LIKE 'gcb%' ORDER BY year DESC, code, source"""
                keys += [("national_emissions", key) for key in reader.records(query)]
            for table, key in keys:
                found = trace(table, key)
                if not found["cells"] or any("does not give" in note for note in found["notes"]):
                    missed.append((release.name, key, found["method"], found["notes"]))
    assert missed == []


def test_what_is_left_is_worked_out_from_each_years_emissions(small_home):
    release = cl.open(home=small_home)
    found = release.trace("remaining_budget_countdown", limit_k=1.5, probability=0.5)
    assert not any("does not give" in note for note in found["notes"])
    year = found["row"]["year"]
    assert found["arithmetic"][-2].startswith(f"Net emissions in {year}")

    wrong, working = found["row"] | {"gtco2": found["row"]["gtco2"] + 1}, Working()
    with reading(find_release(Home(small_home), None)) as reader:
        months.countdown(reader, None, wrong, working)
    assert "does not give" in working.notes[0]


@pytest.mark.parametrize(("month", "weights"), [(3, ["9", "3"]), (12, ["12"])])
def test_twelve_months_of_a_yearly_term_are_worked_out_from_its_years(small_home, month, weights):
    found = cl.open(home=small_home).trace("monthly_budget", year=2020, month=month, term="ocean")
    assert re.findall(r"× (\d+)/12", found["arithmetic"][0]) == weights
    assert not any("does not give" in note for note in found["notes"])


def test_the_command_says_what_is_missing_and_traces_any_table(small_home):
    def trace(*arguments):
        return cli(small_home, "trace", *arguments)

    assert "Give also: term (" in trace("global_budget", "year=2020").err
    assert "has no column 'yr'" in trace("global_budget", "yr=2020").err
    assert "has no row with year=1 term=ocean" in trace("global_budget", "year=1", "term=ocean").err
    assert trace("global_budget", "2020").code == 2
    assert "sheet 'Ocean Sink', cell " in trace("global_budget", "year=2020", "term=ocean").out
    found = json.loads(trace("projections", "code=WLD", "year=2025", "term=ocean", "--format", "json").out)
    assert "gcb_global" in {file["source"] for file in found["files"]} and found["method"]
    assert str(small_home.parent) not in json.dumps(found)
