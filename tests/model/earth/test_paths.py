"""Joining scenarios to history, and paths to net zero."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from model.earth.drivers import FADE_YEARS, join_series
from model.earth.remaining_budget import TRIED_GTCO2, budget_gtco2, path_to_net_zero


@pytest.mark.slow
@given(st.floats(1, 50), st.floats(1, 50), st.booleans())
def test_a_joined_series_closes_its_gap_in_even_steps(observed, projected, by_ratio):
    joined = join_series(np.full(10, observed), np.full(60, projected), by_ratio=by_ratio)
    assert (joined[:10] == observed).all()
    assert (joined[9 + FADE_YEARS :] == projected).all()
    assert np.abs(np.diff(joined)).max() == pytest.approx(abs(observed - projected) / FADE_YEARS, abs=1e-9)


def test_joining_by_ratio_keeps_emissions_positive():
    assert join_series(np.array([1.0]), np.array([10.0, 2.0, 0.0]), by_ratio=True).min() == 0


@given(st.floats(-1, 15).map(round), st.floats(0, 900))
def test_a_path_to_net_zero_spends_exactly_its_budget(now, total):
    path = path_to_net_zero(now, total, 125)
    assert path.sum() == pytest.approx(total)
    assert (np.diff(path) < 1e-9).all()


def test_a_path_to_net_zero_falls_in_a_line_from_today():
    assert path_to_net_zero(10, 20, 6) == pytest.approx([8.75, 6.25, 3.75, 1.25, 0, 0])


def linear_peaks():
    """1.3 K with nothing more emitted, plus 0.3 to 0.7 K for each 1,000 GtCO2."""
    return 1.3 + np.outer(TRIED_GTCO2, np.linspace(0.3, 0.7, 101)) / 1000


def test_the_budget_inverts_peak_warming():
    assert budget_gtco2(linear_peaks(), 1.5, 0.5) == pytest.approx(0.2 / 0.5 * 1000)
    assert budget_gtco2(linear_peaks(), 2.0, 0.75) == pytest.approx(0.7 / 0.6 * 1000)
    assert np.isnan(budget_gtco2(linear_peaks(), 1.2, 0.5))
