"""Traces on the publishers' files. Each cell is looked up again, with another library."""

import csv
import hashlib
import html
import json
import re
import shutil
from dataclasses import replace
from functools import cache

import numpy as np
import openpyxl
import pytest

import carbonledger as cl
from carbonledger_base.home import Home
from carbonledger_base.querying.reader import reading
from carbonledger_base.releases import find_release, list_releases
from model.budget import terms
from model.nowcast import months
from schemas.nowcast.forecast import PROJECTIONS
from schemas.nowcast.monthly import MONTHLY_BUDGET
from schemas.nowcast.sources import VINTAGES
from tasks.building.build import Build, steps_for
from tasks.building.edition_files import recipe_of_release
from tasks.sources.registry import SOURCES
from tasks.steps.registry import STEPS
from tasks.tools.trace import Tracer
from tasks.tools.trace.cells import lines_of
from tasks.tools.trace.walk import declared_links
from tests.support.files.energy import andrew_monthly_rows, delimited
from tests.support.files.national import flat_file
from tests.support.homes import OFFLINE, write_inputs
from tests.support.running import cli
from tests.support.serving import serving

pytestmark = pytest.mark.slow


@cache
def opened(path):
    if path.read_bytes()[:2] != b"PK":
        return path.read_text(encoding="utf-8", errors="replace").split("\n")
    with path.open("rb") as stream:
        return openpyxl.load_workbook(stream, data_only=True)


def assert_in_the_files(home, cells):
    for cell in (cell for cell in cells if "path" not in cell):
        file = opened(home.snapshots / cell["sha256"])
        if "sheet" in cell:
            value = file[cell["sheet"]][cell["cell"]].value
        else:
            line = file[cell["line"] - 1].strip()
            value = (next(csv.reader([line])) if "," in line else line.split())[cell["column"] - 1]
        assert float(value) == pytest.approx(cell["value"]), cell


def misses(found):
    return [
        note for note in found["notes"] if re.search("does not give|lacks a column|cannot be shown", note)
    ]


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
    assert_in_the_files(real_home, found["cells"])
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
                    FROM national_emissions ORDER BY year DESC, code, source"""
                keys += [("national_emissions", key) for key in reader.records(query)]
            for table, key in keys:
                found = trace(table, key)
                if not found["cells"] or misses(found):
                    missed.append((release.name, key, found["method"], found["notes"]))
    assert missed == []


@pytest.mark.parametrize(
    ("table", "key", "sources"),
    [
        (MONTHLY_BUDGET, {"term": "fossil"}, {"gcb_fossil_flat", "ember", "eia_mer", "andrew_monthly"}),
        (MONTHLY_BUDGET, {"term": "atmosphere"}, {"noaa_gml"}),
        (PROJECTIONS, {"term": "fossil", "code": "WLD"}, {"gcb_fossil_flat", "ember", "imf"}),
    ],
)
def test_a_headline_ends_at_cells_and_is_rebuilt_from_the_files_it_names(
    real_store, real_home, table, key, sources
):
    release = find_release(real_home)
    newest = cl.open(home=real_home.root).table(table.name, **key).iloc[-1]
    key = {name: newest[name] for name in table.key}
    found = Tracer(real_home, release)(table.name, key)
    cited = {cell["sha256"] for cell in found["cells"]}
    assert sources <= {file["source"] for file in found["files"] if file["sha256"] in cited}
    assert not {"law_dome", "scripps", "cdiac", "usgs"} & {file["source"] for file in found["files"]}
    assert_in_the_files(real_home, found["cells"])

    # Every release needs the budget's workbook, and Mauna Loa's record says which month is the newest.
    def named(items):
        hashes = {file["sha256"] for file in found["files"]}
        return tuple(i for i in items if i.snapshot.sha256 in hashes or i.snapshot.part == "mm_mlo")

    recipe = recipe_of_release(real_store.workspace.store, release)
    workbook = [i for i in recipe.inputs if i.source.name == "gcb_global" and i not in named(recipe.inputs)]
    recipe = replace(recipe, inputs=(*named(recipe.inputs), *workbook), earlier=named(recipe.earlier))
    rebuilt = Build(recipe, real_store.workspace.cache).run_all(steps_for([table], STEPS)).frame(table)
    assert rebuilt.set_index(list(key)).at[tuple(key.values()), "gtc"] == pytest.approx(
        newest["gtc"], rel=1e-9
    )


def test_every_declared_link_joins_tables_that_exist():
    made = {table.name for step in STEPS for table in step.makes}
    read = {
        f"sources.{table.name}" for own in (VINTAGES.values(), *(s.tables for s in SOURCES)) for table in own
    }
    targets = {link["to"] for links in declared_links().values() for link in links}
    assert {*declared_links(), *targets} <= {*made, *read, "*"}


def test_a_row_of_every_table_is_traced(real_home):
    trace = Tracer(real_home, stored := find_release(real_home))
    for table, described in stored.tables.items():
        key = ", ".join(f'"{name}"' for name in described["schema"]["primaryKey"])
        with reading(stored) as reader:
            rows = reader.records(f"SELECT {key} FROM {table} ORDER BY hash({key}) LIMIT 1")
        for found in (trace(table, row) for row in rows):
            # Without the IGCC's file, an assessed budget is a constant of the model.
            needs_cells = table in declared_links() and table != "remaining_carbon_budget"
            assert not misses(found) and (found["cells"] or not needs_cells), found["row"]


@pytest.fixture(scope="module")
def monthly_home(tmp_path_factory):
    """The EU's months come from a file that may not be redistributed. Its coal of April 2026 is 44.5678."""
    inputs, home = write_inputs(tmp_path_factory.mktemp("inputs")), tmp_path_factory.mktemp("home")
    noise = np.random.default_rng(1).normal(1, 0.02, (88, 4))
    labels = [100 * year + month for year in range(2019, 2027) for month in range(1, 13)]
    rows = [[month, *own] for month, own in zip(labels, (noise * [44.5, 85, 55, 5.5]).round(2), strict=False)]
    rows[-1][1] = 44.5678
    rows.insert(0, andrew_monthly_rows()[0])
    (inputs / "EU27_monthly_CO2_data.csv").write_bytes(delimited(rows))
    (inputs / "GCB2025v1_MtCO2_flat.csv").write_bytes(flat_file(first_year=1960, agreeing=True))
    ran = cli(home, "update", *OFFLINE, "--from", inputs)
    assert ran.code == 0, ran.err
    return home


def test_the_headline_leads_through_the_regions_to_the_inventory_and_each_month(monthly_home):
    found = cl.open(home=monthly_home).trace("monthly_budget", year=2026, month=4, term="fossil")
    assert {line.split()[0] for line in found["arithmetic"]} >= {"CHN", "USA", "EU27", "IND", "ROW", "WLD"}
    assert {file["source"] for file in found["files"]} == {"gcb_global", "gcb_fossil_flat", "andrew_monthly"}
    coal = [(cell["line"], cell["value"]) for cell in found["cells"] if cell["series"] == "EU27 coal"]
    assert len(coal) == 28 and coal[-1] == (89, 44.5678) and not misses(found)
    assert_in_the_files(Home(monthly_home), found["cells"])


def test_pages_give_the_place_of_a_value_that_may_not_be_redistributed_and_never_the_value(
    monthly_home, tmp_path, monkeypatch
):
    home = Home(monthly_home)
    public = Tracer(home, find_release(home), is_public=True)
    found = public("monthly_fossil", {"code": "EU27", "year": 2026, "month": 4})
    assert {cell["value"] is None for cell in found["cells"] if "EU27_monthly" in cell["file"]} == {True}
    assert "44.5678" not in json.dumps(found)

    # A long series is told without values in any case, so have every cell told by itself.
    monkeypatch.setattr("tasks.tools.trace.lines_of", lambda cells, **_: lines_of(cells, len(cells)))
    assert cli(monthly_home, "site", tmp_path).code == 0
    assert not [path for path in tmp_path.rglob("*") if path.is_file() and b"44.5678" in path.read_bytes()]
    with serving(Home(monthly_home)) as client:
        for page in ("trace.html", "countries/EU27.html"):
            text = client.get(f"/releases/2025.1/{page}").text
            assert "EU27_monthly_CO2_data.csv" in text and "44.5678" not in text
        kept = next(monthly_home.glob("sources/*/monthly_emissions.parquet")).relative_to(monthly_home)
        assert client.get(f"/{kept}").status_code == 404
        assert client.get("/api/releases/2025.1/tables/sources.monthly_emissions").status_code == 404


def test_a_countrys_page_gives_the_lines_of_its_own_figures(monthly_home):
    lines = (next(monthly_home.parent.glob("inputs*")) / "GCB2025v1_MtCO2_flat.csv").read_text().split("\n")
    number, line = next((n, line) for n, line in enumerate(lines, 1) if re.match("China,CHN,.*,2024,", line))
    with serving(Home(monthly_home)) as client:
        page = html.unescape(client.get("/releases/2025.1/countries/CHN.html").text)
    assert f"line {number}, column 6: {float(line.split(',')[5]):.10g} (CHN coal 2024)" in page
    assert "(USA " not in page


def test_the_arithmetic_is_the_models_own(small_home, monkeypatch):
    """A trace that restated the science would not notice a changed model."""
    release = cl.open(home=small_home)
    ocean_sink, emitted_since = terms.ocean_sink, months.emitted_since
    monkeypatch.setattr(terms, "ocean_sink", lambda *given: ocean_sink(*given) + 1)
    monkeypatch.setattr(months, "emitted_since", lambda *given: emitted_since(*given) + 1)
    assert misses(release.trace("global_budget", year=2020, term="ocean"))
    assert misses(release.trace("remaining_budget_countdown", limit_k=1.5, probability=0.5))


def test_a_release_from_before_sources_is_traced_from_its_files_and_nothing_is_written(own_home):
    expected = cl.open(home=own_home).trace("global_budget", year=2020, term="imbalance")
    for folder in ("sources", ".cache-carbonledger"):
        shutil.rmtree(own_home / folder)
    manifest = json.loads((path := own_home / "releases/2025.1/manifest.json").read_text())
    path.unlink()
    path.write_text(json.dumps({name: value for name, value in manifest.items() if name != "lineage"}))
    before = set(own_home.rglob("*"))
    assert cl.open(home=own_home).trace("global_budget", year=2020, term="imbalance") == expected
    assert set(own_home.rglob("*")) == before

    (own_home / "snapshots" / expected["files"][0]["sha256"]).unlink()
    found = cl.open(home=own_home).trace("global_budget", year=2020, term="imbalance")
    assert found["files"][0] == expected["files"][0] and "cannot be shown" in found["notes"][-1]


def test_many_cells_are_told_as_series_with_each_line():
    cell = {"file": "a.csv", "sha256": "a", "column": 2, "series": "IND coal", "label": "IND coal 2025-01"}
    cells = [cell | {"line": line, "time": f"2025-0{at}"} for at, line in enumerate((3, 4, 5, 9), 1)]
    assert list(lines_of(cells, most_singly=3)) == [
        "a.csv, lines 3-5 9, column 2 (IND coal 2025-01 to 2025-04)"
    ]


def test_what_is_left_is_worked_out_from_each_years_emissions(small_home):
    release = cl.open(home=small_home)
    found = release.trace("remaining_budget_countdown", limit_k=1.5, probability=0.5)
    assert not misses(found)
    year = found["row"]["year"]
    assert found["arithmetic"][-2].startswith(f"Net emissions in {year}")


@pytest.mark.parametrize(("month", "weights"), [(3, ["9", "3"]), (12, ["12"])])
def test_twelve_months_of_a_yearly_term_are_worked_out_from_its_years(small_home, month, weights):
    found = cl.open(home=small_home).trace("monthly_budget", year=2020, month=month, term="ocean")
    assert re.findall(r"× (\d+)/12", found["arithmetic"][0]) == weights
    assert not misses(found)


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
