import json
import shutil
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pandas as pd
import pytest

import carbonledger as cl
from carbonledger_base.files import file_sha256
from tests.carbonledger.test_serve import serving

pytestmark = pytest.mark.slow


class FileHost(ThreadingHTTPServer):
    """Python's own static server, which notes what it is asked for."""

    def __init__(self, folder):
        class Handler(SimpleHTTPRequestHandler):
            def log_request(handler, *arguments):
                self.asked.append(handler.path.rsplit("/", 1)[-1])

            def log_error(handler, *arguments):
                pass

        super().__init__(("127.0.0.1", 0), lambda *arguments: Handler(*arguments, directory=folder))
        self.folder, self.asked, self.address = folder, [], f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def stop(self):
        self.shutdown()
        self.server_close()

    def data_files(self):
        return [name for name in self.asked if name.endswith((".parquet", ".duckdb"))]

    def replace(self, name, content):
        path = self.folder / "releases/2025.1" / name
        path.unlink()
        path.write_bytes(content)


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("CARBONLEDGER_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    return tmp_path / "cache"


@pytest.fixture
def host(shown_home, tmp_path):
    running = FileHost(shutil.copytree(shown_home.root, tmp_path / "site"))
    yield running
    running.stop()


def test_the_download_server_is_read_by_any_of_its_addresses(shown_home):
    with serving(shown_home) as server:
        base = server.address
        for address in (
            base,
            base.rstrip("/"),
            f"{base}latest",
            f"{base}releases/2025.1/index.html?unit=c#top",
        ):
            assert cl.open(address).location == f"{base}releases/2025.1/"
        assert cl.releases(base)["release"].tolist() == ["2024.1", "2025.1"]
        assert cl.open("2024.1", base).table("global_budget", term="land")["gtc"].unique() == [2.5]
        assert cl.diff("2024.1", home=base).changes == cl.diff("2024.1", home=shown_home.root).changes
        with pytest.raises(cl.LedgerError, match=r"no release '2024\.2' .* Did you mean '2024\.1'"):
            cl.open("2024.2", base)


@pytest.mark.parametrize("path", ["", "/releases/2025.1"])
def test_only_the_tables_asked_for_are_fetched_and_only_once(host, shown_home, path):
    local = cl.open(home=shown_home.root)
    for _ in range(2):
        release = cl.open(host.address + path)
        release.describe("entities")
        pd.testing.assert_frame_equal(release.table("country_years"), local.table("country_years"))
        assert len(release.sql("FROM global_budget WHERE term = 'atmosphere'")) == 20
    assert host.data_files() == ["country_years.parquet", "global_budget.parquet"]


def test_a_view_fetches_the_tables_behind_it(host, shown_home):
    found = cl.open(host.address).table("emissions_rankings")
    pd.testing.assert_frame_equal(found, cl.open(home=shown_home.root).table("emissions_rankings"))
    assert set(host.data_files()) == {"national_emissions.parquet", "entities.parquet"}


def test_a_view_of_an_early_release_and_the_catalogue_fetch_the_database(host):
    folder = host.folder / "releases/2025.1"
    package, manifest = (
        json.loads((folder / name).read_text()) for name in ("datapackage.json", "manifest.json")
    )
    for view in package["database_views"]:
        del view["sql"], view["tables"]
    host.replace("datapackage.json", json.dumps(package).encode())
    manifest["outputs"]["datapackage.json"] = file_sha256(folder / "datapackage.json")
    host.replace("manifest.json", json.dumps(manifest).encode())
    release = cl.open(host.address)
    assert release.table("emissions_rankings", year=2020, rank=1)["code"].tolist() == ["CHN"]
    assert sorted(release.sql("SHOW TABLES")["name"]) == release.tables
    assert host.data_files() == ["warehouse.duckdb"]


def test_a_file_with_the_wrong_hash_is_neither_used_nor_kept(host, cache):
    host.replace(
        "parquet/global_budget.parquet",
        (host.folder / "releases/2024.1/parquet/global_budget.parquet").read_bytes(),
    )
    with pytest.raises(cl.LedgerError, match=r"global_budget\.parquet does not have the hash"):
        cl.open(host.address).table("global_budget")
    assert not list(cache.rglob("*.parquet"))


def test_a_damaged_copy_in_the_cache_is_fetched_again(host, cache):
    expected = cl.open(host.address).table("entities")
    next(cache.rglob("entities.parquet")).write_bytes(b"half")
    pd.testing.assert_frame_equal(cl.open(host.address).table("entities"), expected)


def test_without_the_host_the_cache_serves_and_says_so(host):
    cl.open(host.address).table("entities")
    host.stop()
    with pytest.warns(cl.LedgerWarning, match=r"cached release 2025\.1"):
        release = cl.open(host.address)
    assert len(release.table("entities")) == 5
    with pytest.raises(cl.LedgerError, match="cannot be fetched"):
        release.table("global_budget")


def test_what_an_address_cannot_give_is_explained(host):
    with pytest.raises(cl.LedgerError, match="There is no release at"):
        cl.open(f"{host.address}/elsewhere")
    with pytest.raises(cl.LedgerError, match=r"holds release 2025\.1, not 2024\.1"):
        cl.open("2024.1", f"{host.address}/releases/2025.1")
    with pytest.raises(cl.LedgerError, match="has only the release's tables"):
        cl.open(host.address).attribute()
    with pytest.raises(cl.LedgerError, match="only the release's tables"):
        cl.open(host.address).sql(f"FROM '{host.folder}/releases/2025.1/csv/entities.csv'")


@pytest.mark.parametrize(
    ("change", "message"), [({"release": "../2025.1"}, "no release"), ({"format_version": 99}, "Upgrade")]
)
def test_a_manifest_that_cannot_be_trusted_writes_nothing(host, cache, change, message):
    manifest = json.loads((host.folder / "releases/2025.1/manifest.json").read_text())
    host.replace("manifest.json", json.dumps(manifest | change).encode())
    with pytest.raises(cl.LedgerError, match=message):
        cl.open(f"{host.address}/releases/2025.1")
    assert not cache.exists()
