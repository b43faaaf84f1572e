"""Whole releases from made-up files, through the command line."""

import json
import shutil
from contextlib import nullcontext
from statistics import fmean

import duckdb
import pytest

from carbonledger_base.files import read_json, write_json
from tests.support.files import national
from tests.support.files.budget import monthly_ppm, noaa_file
from tests.support.files.budget_numbers import growth_ppm, world
from tests.support.files.budget_workbook import global_workbook, set_cell
from tests.support.gate import without_reports
from tests.support.running import cli

pytestmark = pytest.mark.slow

FOSSIL = "fossil emissions excluding carbonation"
DECADE = range(2014, 2024)


def update(home, *contents, command="update", flags=(), report=False):
    paths = [home / f"input{number}" for number in range(len(contents))]
    for path, content in zip(paths, contents, strict=True):
        path.write_bytes(content)
    with nullcontext() if report else without_reports():
        return cli(home, command, "--offline", "--direct", *(f"--from={path}" for path in paths), *flags)


def explained(home, old="2025.1", new="latest"):
    ran = cli(home, "diff", old, new, "--explain", "--format", "json")
    assert ran.code == 0, ran.err
    changes = json.loads(ran.out)
    for headline in changes["headlines"]:
        assert sum(cause["change"] for cause in headline["causes"]) == pytest.approx(
            headline["change"], abs=1e-8
        )
        splits = [(cause["parts"], cause["change"]) for cause in headline["causes"] if cause["parts"]]
        for parts, total in [
            *splits,
            *((found["parts"], headline["change"]) for found in headline["breakdowns"]),
        ]:
            assert sum(part["change"] for part in parts) == pytest.approx(total, abs=1e-8)
    return changes


def headline_of(changes, label):
    return next(headline for headline in changes["headlines"] if headline["label"] == label)


def by_name(items):
    return {item["name"]: item["change"] for item in items}


def edited_workbook(year, gtc):
    value = world(2025).budget["fossil"][year] + gtc
    return global_workbook(change=set_cell("Global Carbon Budget", year, FOSSIL, value))


def edited_growth(year, ppm):
    return noaa_file("gr_gl", created="2026-07-05", revised={year: round(growth_ppm(year) + ppm, 2)})


def edited_month(year, ppm):
    return noaa_file(
        "mm_mlo", created="2026-06-06", revised={(year, 3): round(monthly_ppm(year, 3) + ppm, 2)}
    )


def edited_country(year, gtc):
    figures = national.totals(agreeing=True)
    figures["India", year] += 1000 * gtc
    return national.csv_bytes(national.flat_rows(figures))


@pytest.fixture(scope="module")
def first_home(tmp_path_factory):
    home = tmp_path_factory.mktemp("first")
    ran = update(
        home, global_workbook(), noaa_file("gr_gl"), noaa_file("mm_mlo"), national.flat_file(agreeing=True)
    )
    assert ran.code == 0, ran.err
    return home


@pytest.fixture
def home(first_home, tmp_path, shared_cache):
    return shutil.copytree(first_home, tmp_path / "home")


def test_a_first_release_says_that_it_is_the_first(first_home):
    folder = first_home / "releases" / "2025.1"
    assert "When 2025.1 was made, there was no earlier" in (folder / "CHANGES.md").read_text(encoding="utf-8")
    assert read_json(folder / "changes.json")["is_first"]
    assert "revision_history" not in read_json(folder / "manifest.json")["tables"]
    assert (folder / "csv" / "revision_history.csv").is_file()


@pytest.mark.parametrize(
    ("source", "edit", "year", "size"),
    [
        ("gcb_global", edited_workbook, 1995, 0.1),
        ("noaa_gml", edited_growth, 2024, -0.05),
        ("noaa_gml", edited_month, 1990, 0.01),
        ("gcb_fossil_flat", edited_country, 2001, 0.01),
    ],
)
def test_one_edited_cell_has_its_source_as_the_only_cause(home, source, edit, year, size):
    assert update(home, edit(year, size)).code == 0
    changes = explained(home)
    assert any(h["first_year"] <= year <= h["last_year"] for h in changes["headlines"])
    assert {cause["name"] for headline in changes["headlines"] for cause in headline["causes"]} == {source}
    possible = changes["explanation"]["possible_causes"].values()
    assert {cause["name"] for causes in possible for cause in causes} == {source}
    assert read_json(home / "releases" / "2025.2" / "changes.json") == changes


def test_two_sources_and_the_code_each_get_their_own_share(home):
    assert update(home, edited_workbook(2024, 0.2), edited_growth(2024, 0.1)).code == 0
    # As if an older version had published an imbalance that was 0.5 too high. Its seed is no cause.
    manifest = home / "releases" / "2025.1" / "manifest.json"
    write_json(manifest, read_json(manifest) | {"code_version": "0.0.1", "settings": {"seed": 1}})
    database = home / "releases" / "2025.1" / "warehouse.duckdb"
    database.chmod(0o644)
    with duckdb.connect(database) as connection:
        connection.execute("UPDATE global_budget SET gtc = gtc + 0.5 WHERE term = 'imbalance'")
    causes = headline_of(explained(home), "the budget imbalance in 2024")["causes"]
    assert by_name(causes) == pytest.approx({"gcb_global": 0.2, "noaa_gml": -0.2124, "code": -0.5})


def test_a_new_edition_is_split_into_method_and_members(tmp_path, shared_cache):
    assert (
        update(tmp_path, global_workbook(2024), global_workbook(2025), command="backfill", report=True).code
        == 0
    )
    changes, members = explained(tmp_path, "2024.1"), world(2024).members
    dgvm_mean = fmean(values[year] for values in members["land", "dgvm"].values() for year in DECADE)
    land = headline_of(changes, "the land sink in 2014-2023")
    # The shift of the last ten years moves on by one, and so leaves 2014.
    assert by_name(land["causes"]) == pytest.approx(
        {"method": -0.19 * dgvm_mean - 0.07, "interaction": 0.007}
    )

    books = {name: fmean(gtc[y] for y in DECADE) for name, gtc in members["land_use", "bookkeeping"].items()}
    (workbook,) = headline_of(changes, "land-use emissions in 2014-2023")["causes"]
    (member,) = workbook["parts"]
    assert member["kind"] == "left"
    assert member["change"] == pytest.approx((books["BLUE"] + books["OSCAR"]) / 2 - fmean(books.values()))
    text = (tmp_path / "releases" / "2025.1" / "CHANGES.md").read_text(encoding="utf-8")
    assert "The main cause is a change of method, chiefly a 19 % downward adjustment" in text
    assert f"{member['name']} left the ensemble" in text


def test_a_fossil_revision_names_its_countries(home):
    assert update(home, edited_workbook(2024, 0.1), edited_country(2024, 0.3664), report=True).code == 0
    changes = explained(home)
    (breakdown,) = headline_of(changes, "fossil emissions in 2024")["breakdowns"]
    assert by_name(breakdown["parts"]) == pytest.approx({"India": 0.1})
    (fuels,) = headline_of(changes, "fossil emissions of India in 2024")["breakdowns"]
    assert by_name(fuels["parts"])["coal"] == pytest.approx(366.4 * national.FUEL_SHARES["Coal"])


def test_a_held_release_leaves_latest_until_it_is_accepted(home):
    held = update(home, edited_workbook(1990, 1.0))
    assert held.code == 1
    assert "revises settled history by more than the limit of 0.25 GtC/yr" in held.err
    assert (home / "latest").read_text().strip() == "2025.1"
    assert [path.name for path in (home / "releases").iterdir()] == ["2025.1"]
    assert update(home, flags=["--accept"], report=True).code == 0
    assert (home / "latest").read_text().strip() == "2025.2"
    assert "Published with --accept" in (home / "releases" / "2025.2" / "CHANGES.md").read_text(
        encoding="utf-8"
    )


def test_a_release_fails_if_its_diff_cannot_be_made(home):
    (home / "releases" / "2025.1" / "warehouse.duckdb").unlink()
    ran = update(home, edited_month(2020, 0.1))
    assert ran.code == 1
    assert "The diff of 2025.1 and 2025.2 cannot be made" in ran.err
    assert not (home / "releases" / "2025.2").exists()


def test_a_lost_snapshot_costs_a_release_only_its_causes(home):
    (old,) = (
        i for i in read_json(home / "releases" / "2025.1" / "manifest.json")["inputs"] if i["part"] == "gr_gl"
    )
    (home / "snapshots" / f"{old['sha256']}.json").unlink()
    ran = update(home, edited_workbook(2024, 0.2), edited_growth(2024, 0.1))
    assert ran.code == 0
    assert "2025.2 lists its changes without their causes" in ran.err
    assert "carbonledger add" in cli(home, "diff", "2025.1", "2025.2", "--explain").err


def test_the_real_land_sink_fell_through_the_2025_method(real_home):
    """The 2025 workbook's notes give the 19 % adjustment, and its land-use sheet no longer has H&C2023."""
    changes = explained(real_home.root, "2024.1", "2025.1")
    land = headline_of(changes, "the land sink in 2014-2023")
    assert land["change"] == pytest.approx(-0.7, abs=0.05)
    method = land["causes"][0]
    assert method["kind"] == "method"
    assert "19 %" in method["parts"][0]["name"]
    assert method["parts"][0]["change"] == pytest.approx(-0.19 * land["old"])
    (workbook,) = headline_of(changes, "land-use emissions in 2014-2023")["causes"]
    assert ["Houghton" in part["name"] for part in workbook["parts"] if part["kind"] == "left"] == [True]
    # The workbooks' four models account for all of it, and our own estimate is not one of them.
    assert {part["name"].split()[0] for part in workbook["parts"]} == {"Houghton", "BLUE", "LUCE", "OSCAR"}
