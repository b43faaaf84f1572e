import numpy as np
import pandas as pd
import pytest

from model.attribution.warming import excess_lifetimes, forcing_by_emitter, shares_in_the_air, yearly_warming
from model.earth.drivers import default_members


def test_doubled_co2_is_shared_in_proportion():
    forcing = forcing_by_emitter(np.array([[0.0, 0.0], [0.75 * 278.3, 0.25 * 278.3]]))
    assert forcing[0].tolist() == [0, 0]
    # AR6 assesses 3.93 W/m2 for a doubling.
    assert forcing[1] == pytest.approx([0.75 * 3.93, 0.25 * 3.93], rel=0.01)


def test_each_emitter_approaches_its_own_equilibrium():
    members = default_members(2, feedback=np.array([1.0, 2.0]), co2_scale=1.1, deep_capacity=5.0)
    *_, last = yearly_warming(np.tile([3.0, -1.0], (500, 1)), np.full((2, 1), 1.1), members)
    assert last == pytest.approx(1.1 * np.array([[3.0, -1.0], [1.5, -0.5]]))


def test_an_emitter_that_stops_loses_its_share_at_the_gass_lifetime():
    years = pd.RangeIndex(1850, 2001)
    shares = pd.DataFrame({"stops": 0.5 * (years <= 1976), "world": 1.0}, years)
    left = shares_in_the_air(shares, pd.Series(300.0, range(1750, 2020)), 12)
    assert left.loc[[1976, 2000], "stops"].tolist() == pytest.approx([0.5, 0.5 * np.exp(-2)], rel=1e-3)
    # Most of what is in the air in the first year was emitted before it.
    assert left.loc[1850, "world"] == pytest.approx(1 - np.exp(-1 / 12), rel=1e-3)


def test_the_lifetimes_are_near_the_assessed_ones():
    # AR6 WG1 table 7.15 has perturbation lifetimes of 11.8 ± 1.8 and 109 ± 10 years.
    lifetimes = excess_lifetimes(1866, 332)
    assert (lifetimes["ch4"], lifetimes["n2o"]) == (pytest.approx(11.8, abs=1.8), pytest.approx(109, abs=10))
