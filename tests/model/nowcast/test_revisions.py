import math

import pandas as pd
import pytest

from model.nowcast.backtest import Estimate, Trial
from model.nowcast.revisions import real_time_trials, revision_per_edition, with_revisions

YEARS = pd.RangeIndex(1990, 2025)


def editions(shifts):
    """A record that rises by 0.03 a year, which each edition shifts as a whole and ends the year before."""
    line = pd.Series(0.03 * (YEARS - 1990) + 2, YEARS)
    return pd.DataFrame({edition: (line + shift).loc[: edition - 1] for edition, shift in shifts.items()})


SEESAW = editions({2019: 0, 2020: 0.3, 2021: 0, 2022: 0.3, 2023: 0, 2024: 0.3, 2025: 0})


def estimate(term, year=2025, code="WLD", *, is_measured=False):
    trial = None if is_measured else Trial(code, term, "", "", "", pd.Series(), pd.Series())
    return Estimate(code, term, year, 2.0, 0.1, 2.0, "", trial)


def test_a_revision_across_four_editions_counts_as_four_of_half_its_size():
    assert revision_per_edition(SEESAW) == pytest.approx(0.3)
    assert revision_per_edition(editions({2020: 0, 2024: 0.6}), fewest=1) == pytest.approx(0.3)


def test_the_stored_editions_give_the_revision_and_too_few_leave_the_declared_one():
    stored, later = with_revisions([estimate("ocean"), estimate("ocean", 2026)], {"ocean": SEESAW}, 2024)
    assert (stored.revision_sigma_gtc, stored.revision_method) == (pytest.approx(0.3), "stored_editions")
    assert later.revision_sigma_gtc == pytest.approx(0.3 * math.sqrt(2))
    for few in ({}, {"ocean": SEESAW.loc[:, 2021:]}):
        (declared,) = with_revisions([estimate("ocean")], few, 2024)
        assert (declared.revision_sigma_gtc, declared.revision_method) == (0.22, "declared")


def test_land_takes_the_revisions_of_the_worlds_other_terms_in_its_year():
    given = [estimate(term) for term in ("land", "ocean", "fossil", "atmosphere")]
    given += [
        estimate("fossil", code="CHN"),
        estimate("ocean", 2026),
        estimate("atmosphere", 2026, is_measured=True),
    ]
    stored = {"ocean": SEESAW, "fossil": SEESAW * 4 / 3, "atmosphere": SEESAW}
    sizes = [e.revision_sigma_gtc for e in with_revisions(given, stored, 2024)]
    assert sizes == pytest.approx([0.5, 0.3, 0.4, 0, 2 * 0.022, 0.3 * math.sqrt(2), 0.3])


def test_a_real_time_forecast_errs_by_its_editions_shift():
    (trial,) = real_time_trials({"ocean": SEESAW, "land": SEESAW})
    assert (trial.method, trial.is_real_time) == ("recent_trend_real_time", True)
    assert trial.errors.to_dict() == pytest.approx(
        {2019: 0, 2020: 0.3, 2021: 0, 2022: 0.3, 2023: 0, 2024: 0.3}
    )
