"""`reproduce` and its page, on a made-up paper."""

import csv
import io
import shutil

import pytest

from tasks.tools.reproduce import paper as papers
from tasks.tools.reproduce.paper import Table, paper_named, paper_names
from tests.support.homes import OFFLINE, drop_new_month
from tests.support.running import cli
from tests.support.serving import serving

PAPER = """
title = "Made up"
citation = "Nobody (2000)"
edition = {edition}
inputs = "Edition {{edition}}"
needs = ["fossil_by_fuel"]

[[tables]]
item = "Table 1"
title = "Sums"
unit = "GtC"
with_sigma = true
columns = ["early", "late"]
query = '''FROM (VALUES ('A', 'early', 1.2, 0.3), ('A', 'late', 2.06, NULL), ('B', 'early', 9, 1))
    own(line, col, value, sigma)'''
[tables.printed]
A = ["1.0 ± 0.2", "2.0"]
B = ["5", "7"]
[[tables.reasons]]
cells = "^A, "
query = "SELECT line, col, value FROM printed"
text = "With the paper's input it is {{value:.2f}}."
[[tables.reasons]]
cells = "^B"
needs = ["global_budget@2016"]
query = "FROM global_budget_2016"
text = "unseen"

[[figures]]
item = "Figure 1"
title = "Fuels"
quantity = "Emissions"
unit = "GtC/yr"
query = "SELECT fuel AS series, year AS x, gtc AS y FROM fossil_by_fuel ORDER BY ALL"

[[figures]]
item = "Figure 2"
title = "Of a later version"
quantity = "Emissions"
unit = "GtC/yr"
needs = ["fossil_by_fuel.no_such"]
query = "SELECT no_such FROM fossil_by_fuel"

[[lacking]]
item = "Figure 3"
title = "Winds"
missing = "a record of winds"
"""


@pytest.fixture
def made_up(tmp_path, monkeypatch):
    (folder := tmp_path / "papers").mkdir()
    for name, edition in (("new", 2025), ("old", 2014)):
        (folder / f"{name}.toml").write_text(PAPER.format(edition=edition), encoding="utf-8")
    monkeypatch.setattr(papers, "FOLDER", folder)


@pytest.mark.parametrize(
    ("text", "stated", "expected"),
    [
        ("3.1 ± 0.2", {"tolerance": 9}, (3.1, 0.2)),
        ("0.2 [-1.0 to 1.8]", {}, (0.2, 1.4)),
        ("-0.70", {}, (-0.7, 0.005)),
        ("410", {"tolerance": 2.5}, (410, 2.5)),
        ("-40", {"tolerance": 3, "tolerance_share": 0.15}, (-40, 6)),
    ],
)
def test_the_tolerance_follows_from_what_is_printed(text, stated, expected):
    (cell,) = Table(item="", title="", unit="", query="", printed={"A": [text]}, **stated).cells()
    assert (cell.value, cell.tolerance) == pytest.approx(expected)


@pytest.mark.parametrize("name", paper_names())
def test_a_papers_cells_can_be_read_and_told_apart(name):
    cells = [cell[:3] for table in paper_named(name).tables for cell in table.cells()]
    assert cells and len(set(cells)) == len(cells)


def test_rows_are_judged_and_say_why_they_disagree(small_home, made_up):
    ran = cli(small_home, "reproduce", "new", "--format", "csv")
    header, *rows = csv.reader(io.StringIO(ran.out))
    assert " ".join(header) == "paper item quantity unit published ours tolerance agrees inputs reason"
    assert rows[0] == ["new", "Table 1", "A, early", "GtC", "1.0", "1.2", "0.2", "True", "Edition 2025", ""]
    assert {row[2]: (row[7], row[9]) for row in rows[1:]} == {
        "A (1σ), early": ("False", "No reason has been measured."),
        "A, late": ("False", "With the paper's input it is 2.00."),
        "B, early": (
            "False",
            "The reason cannot be measured. There is no release of edition 2016. "
            "Run `carbonledger update --edition 2016`.",
        ),
        "B, late": ("", "The release has no data for this."),
        "Of a later version": (
            "",
            "Edition 2025 is here without fossil_by_fuel.no_such. Run `carbonledger update --edition 2025`.",
        ),
        "Winds": ("", "Cannot be made without a record of winds."),
    }


def test_a_missing_edition_names_the_command_and_spares_the_other_papers(small_home, made_up, tmp_path):
    remedy = "There is no release of edition 2014. Run `carbonledger update --edition 2014`."
    alone, both = cli(small_home, "reproduce", "old"), cli(small_home, "reproduce", "--out", tmp_path / "out")
    assert (alone.code, both.code) == (1, 0)
    assert remedy in alone.err and remedy in both.err and "new: 1 of 4 agree" in both.out
    page = (tmp_path / "out/index.html").read_text("utf-8")
    assert "This paper is not compared here. There is no release of edition 2014" in page
    assert '"name":"coal"' in (tmp_path / "out/figures.js").read_text("utf-8")


def test_an_unknown_paper_is_bad_usage(small_home):
    ran = cli(small_home, "reproduce", "budget_1999")
    assert ran.code == 2 and "budget_2016" in ran.err


def test_a_damaged_table_is_refused(small_home, made_up, tmp_path):
    home = shutil.copytree(small_home, tmp_path / "home")
    (table := home / "releases/2025.1/parquet/fossil_by_fuel.parquet").unlink()
    table.write_bytes(b"PAR1")
    ran = cli(home, "reproduce", "new")
    assert ran.code == 1 and "does not match its manifest" in ran.err


@pytest.mark.slow
def test_the_site_holds_the_commands_rows_and_a_new_month_reuses_them(small_home, made_up, tmp_path):
    home, site = shutil.copytree(small_home, tmp_path / "home"), tmp_path / "site"
    assert cli(home, "site", site).code == 0
    rows = (site / "papers/results.csv").read_text("utf-8")
    assert rows == cli(home, "reproduce", "--format", "csv").out
    written = (site / "papers").stat().st_ino
    drop_new_month(home)
    assert cli(home, "update", *OFFLINE).code == cli(home, "site", site).code == 0
    assert (site / "releases/2025.2").is_dir() and (site / "papers").stat().st_ino == written
    shutil.copytree(home / "releases/2025.1", home / "releases/2014.1")
    assert cli(home, "site", site).code == 0
    assert "not compared here" not in (site / "papers/index.html").read_text("utf-8")


@pytest.mark.slow
def test_the_server_has_the_page_too(small_home):
    with serving(small_home) as server:
        page, other = (server.get(f"/papers{path}") for path in ("", "/x.html"))
    assert "There is no release of edition 2016" in page.text and other.status_code == 404
