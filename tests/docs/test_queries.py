"""Runs the examples of docs/queries.md as they stand."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest

from carbonledger_base.home import Home
from carbonledger_base.querying.query import run_query
from carbonledger_base.releases import find_release
from tests.support.homes import CHECKOUT
from tests.support.showcase import publish_showcase

pytestmark = pytest.mark.slow

PAGE = (CHECKOUT / "docs" / "queries.md").read_text(encoding="utf-8")


def examples(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


def by(column, rows):
    return {row[column]: row for row in rows}


# What the answers must show, from the Global Carbon Budget 2025 and its predecessors.
EXPECTED = [
    lambda rows: rows[0]["term"] == "fossil" and 35 < rows[0]["gtco2"] < 38,
    lambda rows: rows[0]["first_year"] == 1960 and all(0.3 < row["airborne_fraction"] < 0.6 for row in rows),
    lambda rows: [row["name"] for row in rows[:3]] == ["China", "United States", "India"],
    lambda rows: rows[0]["name"] == "United States" and "Brazil" in by("name", rows),
    lambda rows: {"United Kingdom", "Germany"} <= set(by("name", rows)) and "China" not in by("name", rows),
    lambda rows: rows[0]["name"] == "United States" and "China" not in by("name", rows),
    lambda rows: rows[0]["source"] == "coal",
    lambda rows: (
        rows[0]["code"] == "WLD" and all(row["low_gtc"] < row["gtc"] < row["high_gtc"] for row in rows)
    ),
    lambda rows: [row["name"] for row in rows[:2]] == ["United States", "China"],
    lambda rows: by("release", rows)["2025.1"]["gtc"] < by("release", rows)["2024.1"]["gtc"],
    lambda rows: (
        len({row["edition"] for row in rows}) == len(rows) > 4
        and all(8000 < row["mtco2"] < 9200 for row in rows)
    ),
    lambda rows: (
        {row["release"] for row in rows} == {"2025.1"} and 10 < by("term", rows)["fossil"]["gtc"] < 10.5
    ),
    lambda rows: (
        by("edition", rows[::-1])[2016]["code"] == "CHN" and [row["edition"] for row in rows].count(2025) == 3
    ),
    lambda rows: [(row["mtco2"], row["column_number"]) for row in rows] == [(rows[0]["written"], 6)],
]


def test_every_query_has_an_expected_answer():
    assert len(examples("sql")) == len(EXPECTED)


@pytest.mark.parametrize("number", range(1, len(EXPECTED) + 1))
def test_a_query_answers_its_question(real_home, number):
    release = find_release(real_home)
    query = examples("sql")[number - 1].replace("2026-06-30", release.manifest["created_at"][:10])
    rows = run_query(release, query).records()
    assert EXPECTED[number - 1](rows), rows


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A working folder with the default home. Its fossil emissions of 2023 are 9.875 GtC."""
    path = tmp_path_factory.mktemp("work")
    publish_showcase(Home.open(path / "carbonledger-data"))
    return path


@pytest.mark.parametrize(
    ("language", "command"), [("python", (sys.executable, "-c")), ("r", ("Rscript", "-e"))]
)
def test_reading_from_another_language(folder, language, command):
    if not shutil.which(command[0]):
        pytest.skip(f"needs {command[0]} on PATH")
    ran = subprocess.run([*command, *examples(language)], cwd=folder, capture_output=True, text=True)
    assert "9.875" in ran.stdout and "10.25" not in ran.stdout, ran.stderr


def test_the_shells_path_and_query(folder):
    *_, path, query = shlex.split(examples("sh")[0].replace("\\\n", ""))
    release = find_release(Home.open(folder / "carbonledger-data"))
    assert folder / path.replace("$(cat carbonledger-data/latest)", release.name) == release.database
    assert run_query(release, query).rows[1] == (2023, 9.875)
