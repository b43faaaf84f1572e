"""Joining scenarios to history."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from model.earth.drivers import FADE_YEARS, join_series


@pytest.mark.slow
@given(st.floats(1, 50), st.floats(1, 50), st.booleans())
def test_a_joined_series_closes_its_gap_in_even_steps(observed, projected, by_ratio):
    joined = join_series(np.full(10, observed), np.full(60, projected), by_ratio=by_ratio)
    assert (joined[:10] == observed).all()
    assert (joined[9 + FADE_YEARS :] == projected).all()
    assert np.abs(np.diff(joined)).max() == pytest.approx(abs(observed - projected) / FADE_YEARS, abs=1e-9)


def test_joining_by_ratio_keeps_emissions_positive():
    assert join_series(np.array([1.0]), np.array([10.0, 2.0, 0.0]), by_ratio=True).min() == 0
