"""Takes each released commit out of git history, and runs it once for all the tests here."""

import os
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

from tests.released.history import RELEASED_COMMITS, unpack, why_out_of_reach
from tests.support.sharing import made_once


def _run_released_code(commit, folder):
    checkout = unpack(commit, folder / "checkout")
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONSAFEPATH"}
    ran = subprocess.run(
        [sys.executable, Path(__file__).with_name("write_home.py"), checkout, folder],
        env=environment | {"PYTHONPATH": str(checkout), "PREFECT_HOME": str(folder / "prefect")},
        cwd=checkout,
        capture_output=True,
        text=True,
    )
    assert ran.returncode == 0, ran.stderr


@pytest.fixture(scope="session", params=RELEASED_COMMITS)
def commit(request):
    if reason := why_out_of_reach(request.param):
        pytest.skip(reason)
    return request.param


@pytest.fixture(scope="session")
def released_folder(commit, run_folder):
    """Holds the `home` that the released code wrote. A test that writes takes a copy."""
    return made_once(run_folder / f"released-{commit}", partial(_run_released_code, commit))


@pytest.fixture(scope="module")
def old_home(released_folder, tmp_path_factory):
    return shutil.copytree(released_folder / "home", tmp_path_factory.mktemp("released") / "home")
