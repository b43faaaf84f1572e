import shutil
from unittest import mock

import pytest

from carbonledger_base.home import Home
from tests.support.gate import GOOD_FILES, Service, without_reports
from tests.support.sharing import made_once


@pytest.fixture(scope="session")
def first_service(run_folder):
    """Holds 2025.1, made of good files. Tests take a copy."""

    def publish(folder):
        with without_reports(), mock.patch.object(Home, "cache", run_folder / "cache"):
            assert Service(folder).update(*GOOD_FILES) == ["published 2025.1"]

    return Service(made_once(run_folder / "gate", publish))


@pytest.fixture(scope="session")
def second_home(first_service, run_folder):
    def publish(folder):
        shutil.copytree(first_service.root, folder / "home")
        with without_reports(), mock.patch.object(Home, "cache", run_folder / "cache"):
            assert Service(folder).update("july.csv") == ["published 2025.2"]

    return made_once(run_folder / "gate-july", publish) / "home"


@pytest.fixture
def service(first_service, tmp_path, quick_updates):
    shutil.copytree(first_service.root, tmp_path / "home")
    return Service(tmp_path)


@pytest.fixture
def july_service(second_home, tmp_path, quick_updates):
    """As `service`, once july.csv has given 2025.2."""
    shutil.copytree(second_home, tmp_path / "home")
    return Service(tmp_path)


@pytest.fixture
def empty_service(tmp_path, quick_updates):
    return Service(tmp_path)
