"""The EIA's outlooks, old and new: how they are read, and how past ones are fetched for the backtest."""

from datetime import UTC, datetime

import pytest

from schemas.errors import InputError
from schemas.nowcast.sources import US_OUTLOOK
from tasks import clock
from tasks.ingest.downloads import fetch_all
from tasks.sources.eia import EIA_STEO
from tests.support.files import energy as files
from tests.support.running import read
from tests.support.workbooks import workbook

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def outlook(**mtco2_by_row):
    rows = [
        ["", "U.S. Energy Information Administration  |  Short-Term Energy Outlook  - October 2014"],
        ["", "", 2014],
        ["", "", *MONTHS],
        ["", "Carbon Dioxide (CO2) Emissions (million metric tons)"],
        *([name, "A fuel", *[mtco2] * 12] for name, mtco2 in mtco2_by_row.items()),
    ]
    return workbook({"9atab": rows})


def by_fuel(parsed):
    return parsed[US_OUTLOOK].groupby("fuel")["mtco2"].mean().to_dict()


@pytest.mark.parametrize(
    "totals",
    [{"FFTCCO2": 450}, {"TETCCO2": 450}, {"FFTCCO2": 449, "TETCCO2": 450}],
    ids=["old", "new", "both"],
)
def test_the_total_is_read_under_either_name(totals):
    _, identity, parsed = read(outlook(PATCCO2=190, NGTCCO2=120, CXTCCO2=140, **totals))
    assert identity.vintage == "2014-10" and not parsed.warnings
    assert by_fuel(parsed) == {"oil": 190, "gas": 120, "coal": 140, "total": 450}


def test_a_renamed_row_costs_only_itself_and_is_named():
    parsed = read(outlook(PATCCO2=190, NGTCCO2=120, COALCO2=140, TETCCO2=450))[2]
    assert by_fuel(parsed) == {"oil": 190, "gas": 120, "total": 450}
    assert "no row CXTCCO2" in " ".join(parsed.warnings)
    with pytest.raises(InputError, match="none of the rows"):
        read(outlook(COALCO2=140))


def test_past_issues_are_fetched_once_and_a_missing_one_leaves_the_source_fresh(
    workspace, publisher, monkeypatch
):
    monkeypatch.setattr(clock, "now", lambda: datetime(2026, 10, 20, tzinfo=UTC))
    archive = "https://www.eia.gov/outlooks/steo/archives"
    publisher.serve(EIA_STEO.addresses["eia_steo"], files.eia_steo("October 2026"))
    publisher.serve(f"{archive}/jun20_base.xlsx", files.eia_steo("June 2020"))
    publisher.serve(f"{archive}/oct25_base.xlsx", files.eia_steo("October 2025"))
    for _ in range(2):
        fetch_all(workspace, publisher.options(), [EIA_STEO])
    assert workspace.fetch_log.error_of(EIA_STEO.name) is None
    assert sorted(snapshot.vintage for snapshot in workspace.store.all()) == ["2020-06", "2025-10", "2026-10"]
    assert (len(publisher.asked_for("oct25")), len(publisher.asked_for("STEO_m"))) == (1, 2)
