import shutil

import pytest

from tests.support.gate import GOOD_FILES, Service, without_reports
from tests.support.sharing import made_once


@pytest.fixture(scope="session")
def first_service(run_folder):
    """Holds 2025.1, made of good files. Tests take a copy."""

    def publish(folder):
        with without_reports():
            assert Service(folder).update(*GOOD_FILES) == ["published 2025.1"]

    return Service(made_once(run_folder / "gate", publish))


@pytest.fixture
def service(first_service, tmp_path):
    shutil.copytree(first_service.root, tmp_path / "home")
    with without_reports():
        yield Service(tmp_path)


@pytest.fixture
def empty_service(tmp_path):
    with without_reports():
        yield Service(tmp_path)
