"""`sources` holds the rows that a release used, so a row that waits at the gate is not among them."""

import pytest

from carbonledger_base.home import Home
from carbonledger_base.querying.query import run_query
from tasks.building.source_tables import keep_source_tables
from tasks.ingest.workspace import Workspace

pytestmark = pytest.mark.slow
JUNE = (
    "SELECT ppm, sha256 FROM sources.noaa_co2 WHERE series = 'noaa_mauna_loa' AND year = 2026 AND month = 6"
)


def rows(service, query):
    keep_source_tables(Workspace.of(Home(service.root)))
    return run_query(service.release(), query).rows


def test_a_month_that_waits_is_not_a_source_row(service):
    assert service.update("july-high.csv", "growth-july.csv") == ["published 2025.2"]
    assert rows(service, JUNE) == []
    assert len(rows(service, JUNE.replace("month = 6", "month = 5"))) == 1


def test_the_row_that_stands_in_names_its_own_file(july_service):
    before = rows(july_service, JUNE)
    assert july_service.update("july-high.csv", "growth-july.csv") == ["published 2025.3"]
    assert rows(july_service, JUNE) == before
