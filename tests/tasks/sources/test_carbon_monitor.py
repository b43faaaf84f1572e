from datetime import datetime

import pytest

from carbonledger_base.errors import LedgerError
from schemas.nowcast.monthly import CARBON_MONITOR_MONTHS
from tasks.files.document import Document
from tasks.files.oddities import collecting
from tasks.sources.carbon_monitor import CARBON_MONITOR
from tests.support.files.energy import delimited
from tests.support.files.monthly import carbon_monitor_export, carbon_monitor_rows
from tests.support.running import read


def months(content):
    frame = read(content)[2][CARBON_MONITOR_MONTHS]
    return {(row.code, row.month): (round(row.mtco2_per_day, 6), row.days) for row in frame.itertuples()}


def test_sectors_are_added_and_days_are_counted_day_first():
    source, identity, _ = read(carbon_monitor_export())
    assert (source.name, source.redistributable, identity.vintage) == ("carbon_monitor", False, "2025-02-03")
    assert months(carbon_monitor_export()) == {
        ("CHN", 1): (30.0, 31),
        ("CHN", 2): (30.3, 3),
        ("EU27_AND_GBR", 1): (8.0, 31),
        ("EU27_AND_GBR", 2): (8.08, 3),
    }


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%Y-%m-%d"])
def test_the_full_download_reads_as_an_export_does(form):
    rows = [
        [area, f"{datetime.strptime(day, '%d/%m/%Y'):{form}}", sector, value, 1735689600]
        for area, day, sector, value in carbon_monitor_rows()
    ]
    full = delimited([["country", "date", "sector", "value", "timestamp"], *rows])
    assert months(full) == months(carbon_monitor_export())


def test_a_missing_value_is_not_zero_and_a_missing_sector_is_no_day():
    rows = [row for row in carbon_monitor_rows() if (row[1][3:5], row[2]) != ("02", "Industry")]
    rows[0][3] = ""
    found = months(carbon_monitor_export(rows))
    assert (found["CHN", 1], found["CHN", 2][1]) == ((30.0, 30), 0)


@pytest.mark.parametrize(
    ("column", "cell", "told"),
    [
        (1, "01/13/2025", "row 6, column 2: '01/13/2025' is not a date"),
        (1, "2025-03-01", "is not a date in the form of '01/01/2025'"),  # a spreadsheet took the month first
        (1, "01/01/2025", "row 6: this area, day and sector were given before"),
        (2, "", "row 6: the sector is missing"),
        (3, 30_000, "mtco2_per_day"),
    ],
)
def test_a_wrong_cell_is_refused_by_name(column, cell, told):
    rows = carbon_monitor_rows()
    rows[4][column] = cell
    with pytest.raises(LedgerError, match=told):
        read(carbon_monitor_export(rows))


def test_an_unknown_area_or_a_negative_value_costs_only_itself_and_is_named():
    rows = carbon_monitor_rows(areas=(("China", 30.0), ("Atlantis", 1.0), ("Lemuria", 1.0)))
    rows[4][3] = -1
    with collecting() as passed_over:
        frame = CARBON_MONITOR.read(Document(carbon_monitor_export(rows), "export.csv"))[
            CARBON_MONITOR_MONTHS
        ]
    assert frame[["code", "mtco2_per_day", "days"]].iloc[0].tolist() == ["CHN", 30.0, 30]
    assert set(frame["code"]) == {"CHN"}
    assert "known as 'Atlantis'" in str(passed_over.parts[0])
    assert "row 6, column 4: emissions cannot be negative" in str(passed_over.cells[0])


@pytest.mark.slow
def test_the_real_exports_are_read(real_data):
    paths = sorted((real_data / "upstream/carbon_monitor").glob("*/*"))
    found = [read(path.read_bytes()) for path in paths]
    assert [identity.vintage for _, identity, _ in found] == ["2020-11-30", "2024-07-31", "2025-08-30"]
    daily = found[0][2][CARBON_MONITOR_MONTHS].pivot(index=["year", "month"], columns="code")["mtco2_per_day"]
    parts = daily[["CHN", "USA", "IND", "EU27_AND_GBR", "RUS", "JPN", "BRA", "OTHER_AREAS"]].sum(axis=1)
    assert parts.tolist() == pytest.approx(daily["WLD"].tolist(), rel=1e-3)
