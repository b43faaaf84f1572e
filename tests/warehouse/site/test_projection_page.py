"""The projection's page gives each figure one range and one label, and says what its score covers."""

import pandas as pd
import pytest

from carbonledger_base.home import Home
from carbonledger_base.querying.reader import reading
from schemas.nowcast.forecast import PROJECTION_BACKTEST, PROJECTION_SKILL, PROJECTIONS
from tests.support.showcase import publish_showcase, showcase_frames
from warehouse.site.views import budget, projection

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def reader(tmp_path_factory):
    frames = showcase_frames()
    ahead, backtest = frames[PROJECTIONS], frames[PROJECTION_BACKTEST]
    ahead.loc[ahead["term"] == "atmosphere", "method"] = "observed"
    ahead.loc[ahead["term"] == "fossil", "method"] = "sum_of_months"
    backtest = backtest[backtest["year"] >= 2015].copy()
    backtest.loc[backtest["year"] < 2019, ["forecast", "low", "high"]] = [5.0, None, None]
    frames |= {PROJECTION_BACKTEST: backtest, PROJECTION_SKILL: frames[PROJECTION_SKILL].assign(coverage=1.0)}
    with reading(publish_showcase(Home.open(tmp_path_factory.mktemp("home")), frames=frames)) as opened:
        yield opened


def test_past_skill_names_the_years_that_are_scored_and_the_worst_of_the_others(reader):
    (chart,) = projection._skill(reader)
    caption = chart.plots[0].caption.striptags()
    assert "held in 6 of the 6 years 2019–2024" in caption
    assert "the 4 years before have none and are not scored" in caption
    assert "largest miss was 4.00" in caption


def test_a_sum_of_months_gives_its_measured_share_and_both_ranges(reader, monkeypatch):
    monkeypatch.setattr(projection, "_measured_shares", lambda reader: {("WLD", 2025): 0.09})
    (listing,) = projection._figures(reader)
    cell = listing.rows[0][1].replace("\N{NO-BREAK SPACE}", " ")
    assert "± 2.02" in cell and "± 1.3% · 9% measured" in cell


def test_an_observed_rise_is_called_so_on_both_pages(reader):
    (outlook,), (stacked,) = projection._outlook(reader), budget._stacked(reader)
    for series in (outlook.plots[1].series, stacked.plots[0].series):
        labels = [
            pd.Series(list(own.status), list(own.x))[2025]
            for own in series
            if 2025 in list(own.x) and own.name.startswith(("Atmos", "Observed", "Our"))
        ]
        assert labels == ["observed"]
