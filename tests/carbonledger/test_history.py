"""Every release in one query, and the revisions that follow from it."""

import shutil
from dataclasses import replace

import duckdb
import pytest

import carbonledger as cl
from carbonledger_base.home import Home
from carbonledger_base.querying.history import History
from carbonledger_base.querying.revisions import Revision, last_revisions
from carbonledger_base.releases import find_release
from schemas.national.accounts import NATIONAL_EMISSIONS
from tests.support.bare_releases import bare_release, flat_budget
from tests.support.browser import chromium, opened
from tests.support.clients import run_client
from tests.support.running import cli
from tests.support.showcase import publish_showcase, showcase_frames
from tests.support.site import file_server
from warehouse.releases.staging import point_latest

pytestmark = pytest.mark.slow

SERIES = """SELECT release, mtco2, coverage FROM history.national_emissions WHERE source = 'fossil'
    ORDER BY edition, serial"""
SAID = [("2022.1", 90, None), ("2024.1", 100, 1), ("2024.2", 100, 1), ("2024.10", 100, 1), ("2025.1", 100, 1)]
WITHOUT_COVERAGE = replace(NATIONAL_EMISSIONS, columns=NATIONAL_EMISSIONS.columns[:-1])


def publish(folder, name, day, coal, oil, table=NATIONAL_EMISSIONS):
    rows = [
        ("IDN", 2021, "territorial", source, mtco2, "inventory 1", "final", 1.0)[: len(table.columns)]
        for source, mtco2 in (("coal", coal), ("oil", oil), ("fossil", coal + oil))
    ]
    file = {"source": "inventory", "vintage": name[:4], "sha256": name[:4]}
    source = {"name": "inventory", "title": "Inventory"}
    bare_release(
        folder, name, {table: rows}, created_at=f"{day}T23:30:00+00:00", inputs=[file], sources=[source]
    )


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """2024 came first, and revised 2022's oil. 2023 has no national table."""
    folder = tmp_path_factory.mktemp("year=2026")
    publish(folder, "starter.1", "2025-01-01", 1, 1)
    for serial in (1, 2, 10):
        publish(folder, f"2024.{serial}", f"2025-02-{serial:02}", 58, 42)
    publish(folder, "2022.1", "2025-03-01", 60, 30, WITHOUT_COVERAGE)
    bare_release(folder, "2023.1", flat_budget(), created_at="2025-03-01T00:00:00+00:00")
    publish(folder, "2025.1", "2025-12-01", 58, 42)
    shutil.copytree(folder / "releases/2025.1", folder / "held/2025.2")
    return folder


def test_each_release_is_read_across_a_change_of_columns(home):
    assert cli(home, "sql", SERIES, "--format", "csv").out.split()[1:3] == [
        "2022.1,90.0,",
        "2024.1,100.0,1.0",
    ]
    rows = cl.history("national_emissions", home=home, source="fossil")
    assert list(rows)[:4] == ["release", "edition", "serial", "code"]
    assert rows["release"].tolist() == cl.open("2022.1", home).sql(SERIES)["release"].tolist()
    assert rows["release"].tolist() == [name for name, *_ in SAID]
    listed = cl.history("releases", home=home)
    assert (len(listed), str(listed["published_at"][0])) == (6, "2025-03-01 23:30:00")


@pytest.mark.parametrize(
    ("day", "name"),
    [
        ("2025-01-31", "starter.1"),
        ("2025-02-02", "2024.2"),
        ("2025-06-30", "2024.10"),
        ("2030-01-01", "2025.1"),
    ],
)
def test_a_date_opens_what_was_then_the_latest(home, day, name):
    assert cl.open(home=home, as_of=day).name == name


def test_the_command_takes_a_date(home):
    query = "SELECT max(mtco2) FROM national_emissions"
    assert cli(home, "sql", query, "--as-of", "2025-01-31", "--format", "csv").out.split()[1] == "2.0"
    assert "The first came on 2025-01-01" in cli(home, "sql", query, "--as-of", "2024-12-31").err
    assert "year-month-day" in cli(home, "sql", query, "--as-of", "30/06/2025").err


@pytest.mark.parametrize(
    "query",
    [
        "EXPLAIN ANALYZE COPY (FROM history.national_emissions) TO '{file}' (USE_TMP_FILE false)",
        "FROM history.national_emissions, read_text('{home}/releases/2025.1/manifest.json')",
        "FROM history.national_emissions, '{home}/held/2025.2/parquet/national_emissions.parquet'",
        "DROP VIEW history.national_emissions",
    ],
)
def test_a_query_of_the_history_writes_nothing_and_reads_no_other_file(home, query):
    before = {path: path.is_file() and path.read_bytes() for path in home.rglob("*")}
    file = home / "releases/2025.1/parquet/national_emissions.parquet"
    ran = cli(home, "sql", query.format(home=home, file=file))
    assert (ran.code, "only the release's tables" in ran.err) == (1, True), ran.err
    assert {path: path.is_file() and path.read_bytes() for path in home.rglob("*")} == before


def test_the_catalogue_shows_the_history_only_when_asked(home):
    release = cl.open(home=home)
    assert release.sql("FROM information_schema.tables")["table_name"].tolist() == ["national_emissions"]
    assert set(release.sql("SHOW TABLES FROM history")["name"]) == {
        "releases",
        "global_budget",
        *release.tables,
    }


@pytest.mark.parametrize("name", ["2024.1", "2025.1"])
def test_a_revision_is_laid_to_the_release_that_made_it(home, name):
    release = find_release(Home.open(home), name)
    cause = "“Inventory” (2024) replaced that of 2022"
    assert last_revisions(release, History.around(release)) == [
        Revision("IDN", "territorial", "fossil", 2021, 90, 100, "2022.1", "2024.1", "oil", 12, cause)
    ]


@pytest.fixture
def moved(home, tmp_path):
    point_latest(Home(shutil.copytree(home, tmp_path / "here")))
    return (tmp_path / "here").rename(tmp_path / "there")


def test_plain_duckdb_opens_the_history_of_a_moved_home(moved, monkeypatch):
    monkeypatch.chdir(moved)
    with duckdb.connect() as connection:
        connection.execute((moved / "history.sql").read_text())
        assert connection.sql(SERIES).fetchall() == SAID
        for table in ("releases", "global_budget", "national_emissions"):
            query = f"FROM history.{table} ORDER BY ALL"
            assert connection.sql(query).df().equals(cl.open(home=moved).sql(query))


def test_so_does_an_old_duckdb(moved):
    script = """import duckdb, os, sys
os.chdir(sys.argv[1])
print([row[0] for row in duckdb.execute(open("history.sql").read()).sql(sys.argv[2]).fetchall()])"""
    assert run_client(script, moved, SERIES).strip() == str([name for name, *_ in SAID])


@pytest.fixture(scope="module")
def backfilled(tmp_path_factory):
    """A home and its site. Its first release was followed by an earlier edition of half the emissions."""
    folder = tmp_path_factory.mktemp("backfilled")
    home, frames = Home.open(folder / "home"), showcase_frames()
    publish_showcase(home, "2025.1")
    assert cli(home.root, "site", folder / "site").code == 0
    frames[NATIONAL_EMISSIONS] = frames[NATIONAL_EMISSIONS].assign(mtco2=lambda rows: rows["mtco2"] / 2)
    publish_showcase(home, "2024.1", frames)
    assert cli(home.root, "site", folder / "site").code == 0
    return folder


def test_a_backfill_shows_wherever_a_country_does(backfilled):
    release = cl.open(home=backfilled / "home")
    figures = release.country("CIV").query("topic == 'The last revision'").set_index("figure")["value"]
    assert figures["Fossil, new value"] == 2 * figures["Fossil, old value"] == 2 * figures["Fossil emissions"]
    pages = backfilled / "site/releases/2025.1"
    shown = cli(backfilled / "home", "show", "--country", "CIV").out
    for text in (shown, (pages / "countries/CIV.html").read_text("utf-8")):
        assert "+100.0% from release 2024.1 to 2025.1" in text
    for path in ("data/countries/CIV.js", "data/changes.js"):
        assert '"editions":[{"series":[{"name":"2024"' in (pages / path).read_text("utf-8")
    changes = (pages / "changes.html").read_text("utf-8")
    assert "Country or group" in changes and "first release" not in changes


def test_a_reader_chooses_a_country_among_the_changes(backfilled):
    site = (backfilled / "site").as_uri()
    with chromium() as browser, opened(browser, f"{site}/releases/2025.1/changes.html", site) as page:
        page.locator("#editions select").select_option(page.get_attribute("[data-country=CIV]", "value"))
        page.wait_for_url("**editions=CIV**")
        assert "Ivoire" in page.inner_text("#editions .captions p:not([hidden])")


def test_a_site_gives_its_history_table_by_table(backfilled, tmp_path, monkeypatch):
    monkeypatch.setenv("CARBONLEDGER_CACHE", str(tmp_path))
    with file_server(backfilled / "site") as (address, asked):
        rows = cl.history("national_emissions", home=address, code="CIV")
        assert sorted(path for path in asked if not path.endswith((".json", "/releases?offset=0"))) == [
            f"/releases/{name}/parquet/national_emissions.parquet" for name in ("2024.1", "2025.1")
        ]
        assert cl.open(address, as_of="2026-01-15").name == "2025.1"
        assert cl.open(address).country("CIV").equals(cl.open(home=backfilled / "home").country("CIV"))
    assert rows.equals(cl.history("national_emissions", home=backfilled / "home", code="CIV"))


def test_a_site_offers_the_database_and_its_views(backfilled):
    folder, release = backfilled / "site/releases/2025.1", cl.open(home=backfilled / "home")
    page = (folder / "downloads.html").read_text("utf-8")
    assert 'href="warehouse.duckdb"' in page and 'href="views/budget_by_release.parquet"' in page
    view = duckdb.read_parquet(str(folder / "views/budget_by_release.parquet")).df()
    assert view.equals(release.sql("FROM budget_by_release ORDER BY ALL"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("sql", "FROM history.global_budget"), "leaves out views, held candidates and the starter set"),
        (("fit", "co2"), "Release starter.1 has no table el_nino_index"),
    ],
)
def test_what_the_starter_set_lacks_is_not_called_mistyped_or_damaged(starter_home, arguments, cause):
    assert cause in cli(starter_home, *arguments).err
