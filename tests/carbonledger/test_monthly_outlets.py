"""The newest twelve months in `show --monthly`, CHANGES.md, the report and the feed."""

import re
import shutil
from xml.etree import ElementTree

import pandas as pd
import pytest

from carbonledger_base.home import Home
from carbonledger_base.releases import public_releases
from tests.support.files.budget import noaa_file
from tests.support.homes import OFFLINE, drop_new_month, write_inputs
from tests.support.running import cli
from tests.support.serving import serving
from warehouse.site.feed import atom_feed

pytestmark = pytest.mark.slow

ATOM = {"": "http://www.w3.org/2005/Atom"}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """2025.1 reaches May 2026, 2025.2 reaches June, and 2024.1 is a past edition that was made last."""
    folder = tmp_path_factory.mktemp("monthly")
    home, inputs = folder / "home", write_inputs(folder / "inputs", (2024, 2025))
    (inputs / "mm_gl.csv").write_bytes(noaa_file("mm_gl", created="2026-03-05"))
    assert cli(home, "update", *OFFLINE, "--from", inputs).code == 0
    drop_new_month(home)
    for edition in (2025, 2024):
        assert cli(home, "update", *OFFLINE, "--edition", edition).code == 0
    return home


@pytest.fixture(scope="module")
def june(home):
    rows = pd.read_csv(home / "releases/2025.2/csv/monthly_budget.csv")
    return rows.query("year == 2026 and month == 6").set_index("term")


@pytest.mark.parametrize(("flags", "per_gtc"), [([], 1), (["--co2"], 3.664)])
def test_show_gives_thirteen_months_and_the_regions(home, june, flags, per_gtc):
    out = cli(home, "show", "--monthly", *flags).out
    rows = re.findall(r"^[A-Z][a-z]{2} 20\d\d .*", out, re.MULTILINE)
    assert (len(rows), rows[0][:8], rows[-1][:8]) == (13, "Jun 2025", "Jun 2026")
    cells = {
        term: f"{row.gtc * per_gtc:.2f} ± {row.sigma_gtc * per_gtc:.2f}" for term, row in june.iterrows()
    }
    assert re.split(r"  +", rows[-1])[1:3] == [cells["fossil"], cells["atmosphere"]]
    assert re.search(f"World +{cells['fossil']}", out)
    assert "estimated from Mauna Loa" in " ".join(out.split())


def test_show_says_why_a_past_edition_has_no_months(home):
    ran = cli(home, "show", "2024.1", "--monthly")
    assert (ran.code, "Only the current edition has one" in ran.err) == (1, True)


def test_the_changes_and_the_report_open_with_the_newest_months(home, june):
    first_line = (home / "releases/2025.2/CHANGES.md").read_text().splitlines()[2]
    assert first_line.startswith(
        "In the twelve months to June 2026, fossil fuels and cement released an estimated "
        f"{june.at['fossil', 'gtc']:.1f} ±"
    )
    page = (home / "releases/2025.2/index.html").read_text()
    year, lede, _ = re.findall(r'<p class="lede">(.*?)</p>', page)
    assert year.startswith("World fossil emissions are estimated at") and " in 2026 (" in year
    assert "twelve months to June 2026" in lede
    assert f'<span class="as-co2">{3.664 * june.at["fossil", "gtc"]:.1f}\N{NO-BREAK SPACE}±' in lede
    assert re.search(r'<figure class="card chart" id="([\w-]+)"', page)[1] == "twelve-months"
    assert "twelve months to" not in (home / "releases/2024.1/index.html").read_text().split("</header>")[0]


def test_the_feed_has_an_entry_for_each_release_the_last_made_first(home):
    feed = ElementTree.fromstring(atom_feed(public_releases(Home.open(home))))
    entries = {entry.find("link", ATOM).get("href"): entry for entry in feed.findall("entry", ATOM)}
    assert sorted(entries) == ["releases/2024.1/", "releases/2025.1/", "releases/2025.2/"]
    times = [pd.Timestamp(entry.findtext("updated", namespaces=ATOM)) for entry in entries.values()]
    assert times == sorted(times, reverse=True)
    assert pd.Timestamp(feed.findtext("updated", namespaces=ATOM)) == times[0]
    assert len({element.findtext("id", namespaces=ATOM) for element in (feed, *entries.values())}) == 4
    newest = entries["releases/2025.2/"]
    assert newest.findtext("title", namespaces=ATOM) == "Release 2025.2: the carbon budget to June 2026"
    assert newest.findtext("summary", namespaces=ATOM).startswith("<p>In the twelve months to June 2026")


def test_a_damaged_release_or_markup_in_one_does_not_harm_the_feed(home, tmp_path):
    copy = shutil.copytree(home, tmp_path / "home")
    for name, text in (("2025.1", "{"), ("2025.2", '{"summary": ["<b>x</b>\\u0001"]}')):
        (copy / "releases" / name / "changes.json").unlink()
        (copy / "releases" / name / "changes.json").write_text(text)
    feed = ElementTree.fromstring(atom_feed(public_releases(Home.open(copy))))
    summaries = {summary.text for summary in feed.findall("entry/summary", ATOM)}
    assert "<p>&lt;b&gt;x&lt;/b&gt;</p>" in summaries
    assert sum("cannot be read" in summary for summary in summaries) == 1
    assert ElementTree.fromstring(atom_feed([])).findall("entry", ATOM) == []


def test_serve_offers_the_feed(home):
    with serving(Home.open(home)) as server:
        answer = server.get("/feed.xml")
    assert (answer.status_code, answer.headers["content-type"]) == (
        200,
        "application/atom+xml; charset=utf-8",
    )
