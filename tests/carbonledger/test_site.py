"""The static site as files: what is in it, and how it is written."""

import hashlib
import html
import io
import re
import shutil
import zipfile
from itertools import pairwise
from pathlib import Path
from urllib.parse import urljoin, urlsplit

import feedparser
import openpyxl
import pytest
import requests

import carbonledger as cl
from carbonledger_base.home import Home
from schemas.national.accounts import NATIONAL_EMISSIONS
from schemas.national.countries import COUNTRY_YEARS
from tests.support.homes import OFFLINE, drop_new_month
from tests.support.running import cli
from tests.support.serving import serving
from tests.support.showcase import FORMULA, MARKUP, publish_showcase, showcase_frames
from tests.support.site import file_server, showcase_home
from warehouse.site import folder as _site_folder

pytestmark = pytest.mark.slow

URL = "https://example.org/carbon/"
FOR_CHECKING = ("checks.html", "trace.html", "downloads.html")
_FOR_OPERATORS = re.compile(
    r"\S*[a-z0-9]_[a-z]\S*|\b(?=\d*[a-f])[0-9a-f]{12,}\b"
    r"|carbonledger (?:update|add|withdraw)|\bnan\b|\bNone\b(?! is| stated)"
)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return showcase_home(tmp_path_factory.mktemp("home"))


@pytest.fixture(scope="module")
def site(home, tmp_path_factory):
    folder = tmp_path_factory.mktemp("www") / "carbon"
    ran = cli(home.root, "site", folder, "--url", URL)
    assert ran.code == 0, ran.err
    return folder


@pytest.fixture
def own(home, site, tmp_path):
    return Home.open(shutil.copytree(home.root, tmp_path / "home")), shutil.copytree(site, tmp_path / "site")


def words(path):
    page = re.sub(
        r'<span class="as-c">.*?</span>|<script.*?</script>|<style.*?</style>',
        "",
        path.read_text("utf-8"),
        flags=re.DOTALL,
    )
    return " ".join(html.unescape(re.sub(r"<[^>]+>", "", page)).split())


def broken_links(site):
    found = []
    for page in site.rglob("*.html"):
        if not page.relative_to(site).parts[0].startswith((".", "404")):
            for link in re.findall(r'(?:href|src)="([^"#]+)', page.read_text("utf-8")):
                target = Path(urlsplit(urljoin(page.as_uri(), link)).path)
                if ":" not in link and not (target.is_file() or (target / "index.html").is_file()):
                    found.append((page, link))
    return found


def contents(folder):
    return {path: (path.stat().st_ino, path.read_bytes()) for path in folder.rglob("*") if path.is_file()}


def bytes_in(folder):
    return {path.relative_to(folder): content for path, (_, content) in contents(folder).items()}


def assert_clean_for_readers(folder):
    for page in folder.rglob("*.html"):
        if page.name not in FOR_CHECKING:
            text = re.sub(r"10\.\d{4,}/\S+|CEDS v_\S+", "", words(page))
            assert not _FOR_OPERATORS.findall(text), page


def test_every_link_is_relative_and_leads_somewhere(site):
    assert (site / "releases/2025.2/countries/CIV.html").is_file()
    assert broken_links(site) == []
    assert not [page for page in site.rglob("*.html") if re.search(r'src="(\w+:)?/', page.read_text("utf-8"))]


def test_an_operators_words_are_only_on_the_page_of_checks(site):
    release = site / "releases/2025.2"
    assert_clean_for_readers(release)
    assert all(part in words(release / "checks.html") for part in ("gcb_global", "oscar3_cover", "HTTP 503"))
    assert all(
        part in words(release / "countries/CIV.html") for part in ("is incomplete", "1 source is stale")
    )


def test_pages_say_what_a_reader_needs(site):
    release = site / "releases/2025.2"
    assert "Release 2025.2, 15 January 2026" in words(release / "index.html")
    assert f"url = {{{URL}releases/2025.2/countries/CIV.html}}" in words(release / "countries/CIV.html")
    assert "Year: 2025. DOI: 10.1234/x.5." in words(release / "sources.html")
    assert "on 2024-11-20, in release 2024.1 · no further off" in words(release / "projection.html")
    assert "from 8.24 to 7.33 GtCO₂/yr" in words(release / "changes.html")  # 2.25 and 2 GtC
    assert "Shared Socioeconomic Pathway" in words(release / "climate.html")
    assert 'href="../../latest/">Read the latest' in (site / "releases/2024.1/index.html").read_text("utf-8")


def test_the_feed_parses_and_has_absolute_links(site):
    feed = feedparser.parse((site / "feed.xml").read_bytes())
    assert (feed.bozo, feed.encoding) == (False, "utf-8")
    assert [entry.link for entry in feed.entries] == [
        f"{URL}releases/{name}/" for name in ("2025.2", "2025.1", "2024.1")
    ]


def test_downloads_carry_the_release_and_keep_names_as_text(site):
    release = site / "releases/2025.2"
    assert (
        (release / "countries/carbonledger-2025.2-NAM.csv").read_text("utf-8").startswith("\ufeffcode,name")
    )
    assert f"NAM,'{FORMULA}," in (release / "countries/carbonledger-2025.2-NAM.csv").read_text("utf-8")
    book = openpyxl.load_workbook(release / "carbonledger-2025.2.xlsx")
    assert {
        cell.data_type for row in book["Territorial Emissions"] for cell in row if cell.value == FORMULA
    } == {"s"}
    with zipfile.ZipFile(release / "carbonledger-2025.2.zip") as archive:
        sums = archive.read("carbonledger-2025.2/SHA256SUMS").decode()
    assert (
        f"{hashlib.sha256((release / 'csv/global_budget.csv').read_bytes()).hexdigest()}  "
        "csv/global_budget.csv" in sums
    )
    assert not [page for page in site.rglob("*.html") if MARKUP[:13] in page.read_text("utf-8")]


@pytest.mark.parametrize("path", ["", "latest/", "releases/2025.2/index.html"])
def test_python_fetches_only_the_table_asked_for(site, path, tmp_path, monkeypatch):
    monkeypatch.setenv("CARBONLEDGER_CACHE", str(tmp_path))
    with file_server(site.parent) as (address, asked):
        release = cl.open(f"{address}carbon/{path}")
        assert release.table("global_budget", year=2024, term="fossil")["gtc"].item() == 10
        assert [one for one in asked if "parquet" in one or "csv" in one] == [
            "/carbon/releases/2025.2/parquet/global_budget.parquet"
        ]
        assert "global_budget" in set(release.sql("SHOW TABLES")["name"])
        assert cl.releases(f"{address}carbon/")["release"].tolist() == ["2024.1", "2025.1", "2025.2"]


def test_the_server_answers_with_the_same_pages(home, site):
    with serving(home, "--url", URL) as server:
        for path in ("countries/CIV.html", "climate.html", "data/climate.js", "carbonledger-2025.2.zip", ""):
            assert (
                server.get(f"/releases/2025.2/{path}").content
                == (site / "releases/2025.2" / (path or "index.html")).read_bytes()
            )
        feed, lost = server.get("/feed.xml"), server.get("/releases/2025.2/countries/XYZ.html")
        assert (feed.content, feed.headers["Content-Type"]) == (
            (site / "feed.xml").read_bytes(),
            "application/atom+xml; charset=utf-8",
        )
        assert lost.status_code == 404 and 'href="../../../latest/"' in lost.text
        assert zipfile.is_zipfile(io.BytesIO(server.get("/latest/carbonledger-2025.2.zip").content))
        assert server.get("/api/releases?limit=1").json()["next"].startswith("/carbon/api/releases?")
        page = server.get("/api/releases/latest/tables/global_budget?limit=1", X_Forwarded_Prefix="/other/")
    assert page.json()["credits"] == "/other/api/releases/2025.2"
    (link,) = requests.utils.parse_header_links(page.headers["Link"])
    assert urljoin(f"{URL}api/releases/latest/tables/global_budget", link["url"]).startswith(
        f"{URL}api/releases/2025.2/"
    )


def test_a_new_release_leaves_the_old_ones_and_other_peoples_files_alone(own):
    home, site = own
    for name in ("CNAME", "latest/notes.txt", "releases/2024.1/notes.txt"):
        (site / name).write_text("mine")
    before = contents(site)
    assert "up to date" in cli(home.root, "site", site, "--url", URL).out and contents(site) == before
    publish_showcase(home, "2025.3")
    assert cli(home.root, "site", site, "--url", URL).code == 0
    after = contents(site)
    assert all(after[path] == before[path] for path in before if "2025.1" in path.parts)
    shutil.rmtree(home.releases / "2024.1")
    assert cli(home.root, "site", site, "--url", URL).code == 0
    after = contents(site)
    assert all(after[path] == before[path] for path in before if path.name in ("CNAME", "notes.txt"))
    assert [path.name for path in (site / "releases/2024.1").iterdir()] == ["notes.txt"]
    assert (site / "latest/csv/atmosphere.csv").samefile(site / "releases/2025.3/csv/atmosphere.csv")
    assert broken_links(site) == []


def test_a_site_that_reuses_files_equals_a_fresh_one(tmp_path):
    home, site, fresh = Home.open(tmp_path / "home"), tmp_path / "site", tmp_path / "fresh"
    frames = showcase_frames()
    # The second release changes only a table behind a view, and the third only that of the countries' files.
    changes = {
        "2025.1": (NATIONAL_EMISSIONS, "mtco2"),
        "2025.2": (NATIONAL_EMISSIONS, "mtco2"),
        "2025.3": (COUNTRY_YEARS, "population"),
    }
    for name, (table, column) in changes.items():
        frames[table][column] *= 2
        publish_showcase(home, name, frames)
        assert cli(home.root, "site", site, "--url", URL).code == 0
    assert cli(home.root, "site", fresh, "--url", URL).code == 0
    assert bytes_in(site / "releases") == bytes_in(fresh / "releases")
    for path, reused in {
        "countries/carbonledger-{}-CIV.csv": [True, False],
        "data/series/CIV.js": [True, False],
        "views/emissions_rankings.parquet": [False, True],
    }.items():
        files = [site / "releases" / name / path.format(name) for name in changes]
        assert [old.samefile(new) for old, new in pairwise(files)] == reused


def test_a_kill_at_any_move_leaves_a_whole_site_that_the_next_run_completes(own, tmp_path, monkeypatch):
    home, site = own
    publish_showcase(home, "2025.3")
    copies = []

    def noting(move):
        def noted(source, target):
            if ".carbonledger-staging" not in str(target):
                copies.append(shutil.copytree(site, tmp_path / f"killed-{len(copies)}"))
            return move(source, target)

        return noted

    with monkeypatch.context() as patched:
        for owner, name in ((Path, "rename"), (Path, "replace"), (_site_folder, "_exchange")):
            patched.setattr(owner, name, noting(getattr(owner, name)))
        assert cli(home.root, "site", site, "--url", URL).code == 0
    assert len(copies) > 5
    for copy in copies:
        assert broken_links(copy) == []
    for copy in copies[1::3]:
        assert cli(home.root, "site", copy, "--url", URL).code == 0
        assert "2025.3" in words(copy / "index.html") and not (copy / ".carbonledger-staging").exists()


def test_somebody_elses_index_is_never_replaced(home, tmp_path):
    (tmp_path / "index.html").write_text("mine")
    ran = cli(home.root, "site", tmp_path)
    assert (ran.code, (tmp_path / "index.html").read_text()) == (1, "mine")
    assert "index.html is in the way" in ran.err
    assert "overlaps the home" in cli(home.root, "site", home.root).err


def test_a_damaged_release_does_not_get_out(own):
    home, site = own
    path = publish_showcase(home, "2025.3", {}).folder / "changes.json"
    path.unlink()
    path.write_text("{}")
    before, ran = contents(site), cli(home.root, "site", site, "--url", URL)
    assert (ran.code, "does not match its manifest" in ran.err, contents(site)) == (1, True, before)


def test_a_limit_takes_bulk_then_whole_releases_and_never_the_latest(own, monkeypatch):
    home, site = own

    def size(folder):
        return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())

    def write(limit_bytes):
        monkeypatch.setenv("CARBONLEDGER_SITE_MAX_MB", str(limit_bytes / 1e6))
        return cli(home.root, "site", site, "--url", URL)

    database_bytes = (site / "releases/2024.1/warehouse.duckdb").stat().st_size
    limit_bytes = size(site) + 200_000 - size(site / "releases/2025.1") - database_bytes - 20_000
    assert "leaves out 2025.1" in write(limit_bytes).err
    assert size(site) <= limit_bytes and broken_links(site) == []
    assert (site / "releases/2024.1/parquet").is_dir() and not (site / "releases/2024.1/csv").exists()
    assert "no longer holds 2025.1" in words(site / "index.html")
    assert "alone needs" in write(1000).err and (site / "releases/2025.2/index.html").is_file()


def test_the_setting_makes_each_update_write_the_site(own_home, tmp_path, monkeypatch):
    monkeypatch.setenv("CARBONLEDGER_SITE_FOLDER", str(tmp_path / "site"))
    drop_new_month(own_home)
    assert cli(own_home, "update", *OFFLINE).code == 0
    assert "In the twelve months to June 2026" in words(tmp_path / "site/releases/2025.2/changes.html")
    assert "GtC" in words(tmp_path / "site/releases/2025.2/trace.html")
    assert_clean_for_readers(tmp_path / "site/releases")
    assert str(own_home) not in "".join(
        page.read_text("utf-8") for page in (tmp_path / "site").rglob("*.html")
    )
