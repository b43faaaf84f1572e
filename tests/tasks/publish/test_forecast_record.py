from types import SimpleNamespace

import pandas as pd
import pytest

from carbonledger_base.errors import LedgerError
from carbonledger_base.files import write_json
from carbonledger_base.home import Home
from carbonledger_base.releases import Release
from schemas.budget.global_budget import GLOBAL_BUDGET
from schemas.nowcast.forecast import FORECAST_RECORD, PROJECTIONS
from schemas.nowcast.sources import REGIONAL_INVENTORY
from tasks.publish.records import forecast_record
from tests.support.showcase import publish_showcase

BUDGET = {"fossil": (10.0, 10.2), "land": (3.0, 2.0), "imbalance": (0.1, -0.5), "ocean": (3.0, 3.1)}


def projections(year, *, with_revisions=True):
    rows = pd.DataFrame(
        [
            ("WLD", "fossil", 10.1, 1.0),
            ("WLD", "land", 1.0, None),
            ("CHN", "fossil", 1.0, 0.0),
            ("ROW", "fossil", 6.0, 0.0),
        ],
        columns=["code", "term", "gtc", "growth_pct"],
    ).assign(year=year, method="combined")
    rows = rows.eval("low_gtc = gtc - 0.05").eval("high_gtc = gtc + 0.05")
    if with_revisions:
        rows = rows.eval("low_with_revisions_gtc = gtc - 0.15").eval("high_with_revisions_gtc = gtc + 0.15")
    return rows


def build_of(edition, *, projects=True, has_regions=True, is_current=True):
    """Its inventories end the year before. The workbook's own projection of `edition` is no outturn."""
    budget = [
        (year, term, gtc, "final")
        for term, pair in BUDGET.items()
        for year, gtc in zip((2024, 2025), pair, strict=True)
    ]
    budget = [row for row in budget if row[0] < edition] + [(edition, "fossil", 19.0, "projected")]
    frames = {GLOBAL_BUDGET: pd.DataFrame(budget, columns=["year", "term", "gtc", "status"])}
    if has_regions:
        regions = [
            (code, year, 1.0) for code in ("CHN", "USA", "EU27", "IND") for year in range(2020, edition)
        ]
        frames[REGIONAL_INVENTORY] = pd.DataFrame(regions, columns=["code", "year", "gtc"])
    if projects:
        frames[PROJECTIONS] = projections(edition)
    return SimpleNamespace(
        has=frames.__contains__, frame=frames.get, recipe=SimpleNamespace(is_current=is_current)
    )


def written(folder, frames, created_at, *, is_current=True):
    (folder / "parquet").mkdir(parents=True)
    for table, frame in frames.items():
        frame.to_parquet(folder / "parquet" / f"{table.name}.parquet")
    write_json(folder / "datapackage.json", {"resources": [{"name": table.name} for table in frames]})
    write_json(
        folder / "manifest.json", {"format_version": 1, "created_at": created_at, "is_current": is_current}
    )
    return Release(folder)


@pytest.fixture
def earlier(tmp_path):
    """A release from before there was a record, and one with a record."""
    first = written(
        tmp_path / "2025.1", {PROJECTIONS: projections(2025, with_revisions=False)}, "2025-11-20T08:00"
    )
    record = forecast_record([first], Release(tmp_path / "2025.2"), build_of(2025), "2025-12-20T08:00")
    frames = {PROJECTIONS: projections(2025), FORECAST_RECORD: record}
    return [first, written(tmp_path / "2025.2", frames, "2025-12-20T08:00")]


def record_of(earlier, tmp_path, **changes):
    record = forecast_record(
        earlier, Release(tmp_path / "2026.1"), build_of(2026, **changes), "2026-11-20T08:00"
    )
    return record.set_index(["release", "code", "term"]).sort_index()


def test_a_projection_is_unscored_until_its_year_is_published(earlier):
    record = pd.read_parquet(earlier[1].folder / "parquet" / "forecast_record.parquet")
    assert record.groupby("release")["made_on"].first().to_dict() == {
        "2025.1": "2025-11-20",
        "2025.2": "2025-12-20",
    }
    assert record[["outturn_gtc", "error_gtc", "is_in_range"]].isna().all(axis=None)


def test_the_next_edition_scores_each_release_by_the_widest_range_that_it_gave(earlier, tmp_path):
    record = record_of(earlier, tmp_path)
    for release, is_in_range in (("2025.1", False), ("2025.2", True)):
        row = record.loc[release, "WLD", "fossil"]
        assert row[["outturn_gtc", "error_gtc", "growth_error_pct"]].tolist() == pytest.approx(
            [10.2, -0.1, -1]
        )
        assert row["is_in_range"] == is_in_range
    assert record.loc["2025.2", "outturn_gtc"].to_dict() == pytest.approx(
        {("CHN", "fossil"): 1, ("ROW", "fossil"): 6.2, ("WLD", "fossil"): 10.2, ("WLD", "land"): 1.5}
    )
    assert record.loc["2026.1", "outturn_gtc"].isna().all()


def test_a_projection_made_after_its_year_is_dated_and_not_scored(earlier, tmp_path):
    late = written(tmp_path / "2025.3", {PROJECTIONS: projections(2025)}, "2026-01-01T08:00")
    record = record_of([*earlier, late], tmp_path)
    row = record.loc["2025.3", "WLD", "fossil"]
    assert row[["made_on", "is_forecast", "outturn_gtc"]].tolist() == ["2026-01-01", False, 10.2]
    assert row[["error_gtc", "growth_error_pct", "is_in_range"]].isna().all()
    assert record.loc[["2025.2", "2026.1"], "is_forecast"].all()


def test_a_miss_is_judged_by_the_error_expected_and_not_by_the_whole_range(tmp_path):
    made = written(
        tmp_path / "2025.1", {PROJECTIONS: projections(2025).assign(error_sigma_gtc=0.08)}, "2025-11-20"
    )
    assert not record_of([made], tmp_path).loc[("2025.1", "WLD", "fossil"), "is_in_range"]


def test_the_regions_wait_for_the_national_inventory(earlier, tmp_path):
    scored = record_of(earlier, tmp_path, has_regions=False).dropna(subset="outturn_gtc")
    assert set(scored.index.get_level_values("code")) == {"WLD"}


def test_the_record_outlives_deleted_releases_and_takes_in_backfilled_ones(earlier, tmp_path):
    past = written(
        tmp_path / "2024.1", {PROJECTIONS: projections(2024)}, "2026-01-05T08:00", is_current=False
    )
    record = record_of([past, earlier[1]], tmp_path, projects=False)
    assert record.groupby("release")["is_backfilled"].all().to_dict() == {
        "2024.1": True,
        "2025.1": False,
        "2025.2": False,
    }


def test_there_is_no_record_until_a_release_projects(tmp_path):
    assert (
        forecast_record([], Release(tmp_path / "2025.1"), build_of(2025, projects=False), "2025-11-20")
        is None
    )


def test_a_damaged_record_is_named_and_not_started_afresh(earlier, tmp_path):
    (earlier[1].folder / "parquet" / "forecast_record.parquet").write_bytes(b"cut")
    with pytest.raises(
        LedgerError, match=r"forecast_record\.parquet is missing or damaged.*Restore release 2025\.2"
    ):
        record_of(earlier, tmp_path)


@pytest.mark.slow
def test_the_report_scores_true_forecasts_and_leaves_out_backfilled_ones(earlier, tmp_path):
    past = written(
        tmp_path / "2024.1", {PROJECTIONS: projections(2024)}, "2026-01-05T08:00", is_current=False
    )
    record = record_of([past, *earlier], tmp_path).reset_index()[FORECAST_RECORD.column_names]
    release = publish_showcase(Home.open(tmp_path / "home"), "2026.1", {FORECAST_RECORD: record})
    page = (release.folder / "index.html").read_text(encoding="utf-8").replace("\N{NO-BREAK SPACE}", " ")
    row = page.split("Fossil emissions, 2025")[1].split("</tr>")[0]
    first, last, outcome = (row.index(text) for text in (">10.10 ± 0.05<", ">10.10 ± 0.15<", ">10.20<"))
    assert (
        first
        < row.index("2025-11-20, in release 2025.1 · further off")
        < last
        < row.index("no further off")
        < outcome
    )
    assert "Fossil emissions, 2024" not in page and "Fossil emissions, 2026" not in page
