import hashlib
import re
import shutil
import socket

import pytest

from carbonledger_base.home import Home
from tests.support.browser import chromium, opened
from tests.support.running import cli
from tests.support.serving import serving
from tests.support.showcase import MARKUP, publish_showcase, showcase_frames

pytestmark = pytest.mark.slow

BUDGET_CSV = "/releases/2025.1/csv/global_budget.csv"
BUDGET_ROWS = "/api/releases/2025.1/tables/global_budget"
PRIVATE = "not for download"


def listing(home):
    return {path: path.stat().st_mtime_ns for path in (home.root, *home.root.rglob("*"))}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    home = Home.open(tmp_path_factory.mktemp("served"))
    publish_showcase(home, "starter.1")
    publish_showcase(home, "2024.1", showcase_frames(land_shift_gtc=0.5))
    publish_showcase(home)
    (home.root / "private.txt").write_text(PRIVATE)
    before = listing(home)
    with serving(home) as running:
        yield running
    assert listing(home) == before  # so a read-only mount will do


def test_every_link_of_the_index_answers(server):
    links = re.findall(r'<a href="([^"]+)"', server.get("/").text)
    assert {"releases/starter.1/", "releases/2024.1/", "releases/2025.1/", "api/diff/2024.1/2025.1"} <= set(
        links
    )
    assert {server.get(link.replace("&amp;", "&")).status_code for link in links} == {200}
    assert [server.get(path).status_code for path in ("/docs", "/redoc")] == [404, 404]


def test_a_file_is_cached_for_good_under_its_hash(server):
    answer = server.get(BUDGET_CSV)
    assert answer.content == (server.home.root / BUDGET_CSV[1:]).read_bytes()
    assert answer.headers["ETag"] == f'"{hashlib.sha256(answer.content).hexdigest()}"'
    assert "immutable" in answer.headers["Cache-Control"]
    assert answer.headers["Content-Type"] == "text/csv; charset=utf-8"
    assert server.get(BUDGET_CSV, If_None_Match=f'"x", W/{answer.headers["ETag"]}').status_code == 304
    assert server.get(BUDGET_CSV, "HEAD").headers["Content-Length"] == str(len(answer.content))


def test_ranges(server):
    part = server.get(BUDGET_CSV, Range="bytes=5-8")
    assert (part.status_code, part.text) == (206, "term")
    assert server.get(BUDGET_CSV, Range="bytes=5-8", If_Range='"another"').status_code == 200
    assert server.get(BUDGET_CSV, Range="bytes=99999999-").status_code == 416


def test_the_reports_script_is_compressed_unless_a_range_is_asked_for(server):
    path = "/releases/2025.1/report/plotly.min.js"
    packed, part = server.get(path), server.get(path, Range="bytes=0-9")
    assert int(packed.headers["Content-Length"]) < len(packed.content) / 2
    assert part.content == packed.content[:10] and part.headers["ETag"] != packed.headers["ETag"]


@pytest.mark.parametrize("prefix", ["/latest", "/releases/latest"])
@pytest.mark.parametrize(("path", "file"), [("", ""), ("/", ""), ("/csv/entities.csv", "csv/entities.csv")])
def test_latest_is_an_uncached_redirect_to_the_permanent_address(server, prefix, path, file):
    answer = server.get(prefix + path)
    assert (answer.status_code, answer.url) == (200, f"{server.address}releases/2025.1/{file}")
    assert [(step.status_code, step.headers["Cache-Control"]) for step in answer.history] == [
        (302, "no-cache")
    ]


def test_the_served_report_draws_from_its_own_server_alone(server):
    with chromium() as browser, opened(browser, f"{server.address}latest/?unit=c", server.address) as page:
        assert page.url == f"{server.address}releases/2025.1/?unit=c"
        assert page.locator("#stacked-budget .ytitle").text_content() == "Flow (GtC/yr)"


@pytest.mark.parametrize(
    "path",
    [
        "/private.txt",
        "/releases/../private.txt",
        "/releases/2025.1/../../private.txt",
        "/releases/2025.1/%2e%2e/%2e%2e/private.txt",
        "/latest/..%2f..%2fprivate.txt",
        "/releases/2025.1/csv",
        "/releases/2025.1/%00",
        "/releases/2030.1/",
        "/api/releases/2025.1/tables/sqlite_master",
    ],
)
def test_nothing_but_a_releases_own_files_is_reachable(server, path):
    status, text = server.get_verbatim(path)
    assert status == 404 and PRIVATE not in text and str(server.home.root) not in text


def test_only_reading_is_allowed(server):
    assert {
        server.get(path, method).status_code
        for path in (BUDGET_CSV, BUDGET_ROWS)
        for method in ("PUT", "DELETE")
    } == {405}


def test_filters_columns_and_order(server):
    query = "term=fossil&term=land&year.min=2023&year.max=2024&gtc.min=5&columns=year,gtc&order=-year"
    page = server.get(f"{BUDGET_ROWS}?{query}").json()
    assert page["rows"] == [{"year": 2024, "gtc": 10}, {"year": 2023, "gtc": 9.875}]
    assert (page["units"], page["total_rows"], page["next"]) == ({"gtc": "GtC/yr"}, 2, None)
    ranked = server.get("/api/releases/latest/tables/emissions_rankings?year=2024&rank=1").json()
    assert [row["name"] for row in ranked["rows"]] == [MARKUP]
    assert server.get(f"{BUDGET_ROWS}?method=x' OR '1'='1").json()["rows"] == []
    assert server.get(f"{BUDGET_ROWS}?offset={10**30}").json()["rows"] == []


def test_pages_cover_a_table_once_and_stay_within_one_release(server):
    address, years = "/api/releases/latest/tables/global_budget?term=ocean&order=gtc&limit=7", []
    while address:
        page = server.get(address).json()
        years += [row["year"] for row in page["rows"]]
        address = page["next"]
        assert address is None or address.startswith(BUDGET_ROWS)
    assert years == list(range(2005, 2025))


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("sql=SELECT 1", "has no column 'sql'"),
        ("order=year;SELECT 1", "has no column"),
        ("columns=count(*)", "has no column"),
        ("term=fosil", "Choose from fossil"),
        ("year=2020,2021", "Repeat the filter"),
        (f"year={10**400}", "whole number"),
        ("gtc.min=nan", "takes a number"),
        ("year.from=2020", "year.min"),
        ("limit=10001", "10000"),
        ("&".join(["year=1"] * 501), "Split the request"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_request_says_what_is_wrong(server, query, message):
    answer = server.get(f"{BUDGET_ROWS}?{query}")
    assert answer.status_code == 400 and message in answer.json()["detail"]


def test_releases_and_diffs_as_json(server):
    listed = server.get("/api/releases?limit=2").json()
    assert [release["name"] for release in listed["releases"]] == ["2025.1", "2024.1"]
    assert server.get(listed["next"]).json()["releases"][0]["name"] == "starter.1"
    answer = server.get("/api/diff/2024.1/latest")
    assert answer.json() == server.get("/releases/2025.1/changes.json").json()
    assert answer.headers["Cache-Control"] == "no-cache"
    assert server.get("/api/diff/2024.1/latest", If_None_Match=answer.headers["ETag"]).status_code == 304
    assert server.get("/api/diff/2025.1/2024.1").json()["new"] == "2024.1"
    assert server.get("/api/diff/starter.1/2025.1").status_code == 400


def test_it_follows_the_home_without_a_restart_but_follows_no_link(server, tmp_path):
    home, outside = Home.open(tmp_path / "home"), server.home.releases / "2025.1"
    with serving(home) as running:
        assert "There is no release yet" in running.get("/").text
        assert running.get("/latest/").status_code == 404
        assert not home.root.exists()

        for name in ("2025.9", "2025.10"):
            folder = shutil.copytree(outside, home.releases / name)
            assert running.get("/latest/manifest.json").url.endswith(f"/{name}/manifest.json")

        (home.releases / "2026.1").symlink_to(outside)
        shutil.rmtree(folder / "csv")
        (folder / "csv").symlink_to(outside / "csv")
        (folder / "CHANGES.md").unlink()
        (folder / "CHANGES.md").symlink_to(server.home.root / "private.txt")
        (folder / "stray.txt").write_text(PRIVATE)
        paths = ("2026.1/", "2025.10/csv/entities.csv", "2025.10/CHANGES.md", "2025.10/stray.txt")
        assert {running.get(f"/releases/{path}").status_code for path in paths} == {404}

        (home.releases / "2025.9/manifest.json").unlink()
        (home.releases / "2025.9/manifest.json").write_text("{")
        damaged = running.get("/releases/2025.9/")
        assert damaged.status_code == 500 and str(tmp_path) not in damaged.text
        assert running.get("/api/releases").json()["latest"] == "2025.10"


def test_a_port_in_use_is_a_plain_error(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        ran = cli(tmp_path, "serve", "--port", taken.getsockname()[1])
    assert ran.code == 1 and "Choose another --port" in ran.err
