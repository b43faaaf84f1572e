import gc
import ipaddress
import os
import shutil
import socket
import sys
from collections import Counter
from pathlib import Path
from unittest import mock

# As the command line sets it, before NumPy loads: a test may compare its own run with a command's.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

from carbonledger_base.home import Home
from tasks.ingest.local_files import take_paths
from tasks.ingest.workspace import Workspace, writing_to
from tests.support.gate import without_reports
from tests.support.homes import OFFLINE, published_home
from tests.support.publisher import Publisher
from tests.support.real import RealStore
from tests.support.running import cli
from tests.support.sharing import made_once

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=30,
    database=None,
    suppress_health_check=HealthCheck,
)
settings.load_profile("seeded")

# Each takes minutes, or makes what many others wait for.
STARTED_FIRST = ("test_prefect.py", "test_queries.py", "test_first_run.py", "test_home_faults.py")


def pytest_addoption(parser):
    parser.addoption("--fuzz-rounds", type=int, default=8, help="damaged copies to try of each sample file")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    for item in items:
        if "real_data" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
    if hasattr(config, "workerinput"):
        _order_for_workers(items)


def _order_for_workers(items):
    """Long modules go before quick ones. Those that would wait for `real_home` to be built go last."""
    real = {item.path for item in items if "real_store" in item.fixturenames}
    waiting = {item.path for item in items if "real_home" in item.fixturenames}
    slow = Counter(item.path for item in items if item.get_closest_marker("slow"))

    def turn(path):
        is_first = path.name in STARTED_FIRST
        return not is_first, path in waiting, path not in slow, path in real, -slow[path], path

    items.sort(key=lambda item: turn(item.path))


def pytest_configure(config):
    # Many containers forbid bytecode, and each process that a test starts would compile the product again.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    sys.dont_write_bytecode = False
    config.option.loadscopereorder = False  # or xdist would sort the modules by their number of tests


def pytest_collection_finish():
    # The collector would otherwise walk through every library and every test, again and again.
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session")
def real_data():
    """The folder that holds `upstream/` and `reference/`."""
    folder = os.environ.get("CARBONLEDGER_TEST_DATA")
    if not folder:
        pytest.skip(
            "needs the publishers' files: set CARBONLEDGER_TEST_DATA to the folder that holds upstream/"
        )
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def run_folder(tmp_path_factory):
    """A folder that every worker of this test run shares."""
    base = tmp_path_factory.getbasetemp()
    return base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base


@pytest.fixture(scope="session")
def real_store(real_data, run_folder):
    def take_in(root):
        with writing_to(Home.open(root)) as workspace:
            take_paths(workspace, [real_data / "upstream"])

    return RealStore(Workspace.of(Home.open(made_once(run_folder / "real-home", take_in))))


@pytest.fixture(scope="session")
def real_home(real_store, run_folder):
    """A home with a release of every real edition. Tests only read it."""
    home = real_store.workspace.home

    def backfill(_):
        ran = cli(home.root, "backfill", *OFFLINE)
        assert ran.code == 0, ran.err

    made_once(run_folder / "real-backfill", backfill)
    return home


@pytest.fixture(scope="session")
def small_home(run_folder):
    """A home with the made-up release 2025.1, for tests that only read it."""
    return made_once(run_folder / "small", published_home) / "home"


@pytest.fixture(scope="session")
def starter_home(run_folder):
    """A home with starter.1, for tests that only read it."""

    def update(home):
        ran = cli(home, "update", *OFFLINE)
        assert ran.code == 0, ran.err

    return made_once(run_folder / "starter-home", update)


@pytest.fixture
def own_home(small_home, tmp_path):
    """A copy of `small_home` to write to. The files that it was made from are in `tmp_path / "inputs"`."""
    shutil.copytree(small_home.parent, tmp_path, dirs_exist_ok=True)
    return tmp_path / "home"


@pytest.fixture
def shared_cache(run_folder, monkeypatch):
    """Every home of this test uses one cache with the other tests that ask for it.

    It is not for a test that alters a reader or a step, or that looks at what was cached.
    """
    monkeypatch.setattr(Home, "cache", run_folder / "cache")


@pytest.fixture
def quick_updates(shared_cache):
    """Updates in this process use the shared cache and write no report."""
    with without_reports():
        yield


@pytest.fixture
def workspace(tmp_path):
    with writing_to(Home.open(tmp_path / "home")) as opened:
        yield opened


@pytest.fixture
def publisher():
    stand_in = Publisher()
    yield stand_in
    stand_in.close()


@pytest.fixture(scope="session", autouse=True)
def only_loopback():
    """No test may look up any host but this machine, and none inherits a user's settings."""
    resolve = socket.getaddrinfo

    def guarded(host, *args, **kwargs):
        name = host.decode() if isinstance(host, bytes) else host
        if name not in (None, "", "localhost", socket.gethostname()) and not _is_local(name):
            raise AssertionError(f"a test tried to reach {name}")
        return resolve(host, *args, **kwargs)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(socket, "getaddrinfo", guarded)
        for name in list(os.environ):
            if name.startswith(("CARBONLEDGER_", "PREFECT_API")) and not name.startswith(
                "CARBONLEDGER_TEST_"
            ):
                patch.delenv(name)
        yield


@pytest.fixture(scope="session", autouse=True)
def no_waiting_for_the_disk():
    """Only a power cut could show whether a file was flushed, and a release flushes some seventy."""
    with mock.patch("os.fsync", os.fstat):
        yield


def _is_local(name):
    try:
        address = ipaddress.ip_address(name)
    except ValueError:
        return False
    return address.is_loopback or address.is_unspecified
