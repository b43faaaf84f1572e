import numpy as np
import pytest

from model.attribution.results import forcing_by_emitter, yearly_warming
from model.earth.drivers import default_members


def test_doubled_co2_is_shared_in_proportion():
    forcing = forcing_by_emitter(np.array([[0.0, 0.0], [0.75 * 278.3, 0.25 * 278.3]]))
    assert forcing[0].tolist() == [0, 0]
    # AR6 assesses 3.93 W/m2 for a doubling.
    assert forcing[1] == pytest.approx([0.75 * 3.93, 0.25 * 3.93], rel=0.01)


def test_each_emitter_approaches_its_own_equilibrium():
    members = default_members(2, feedback=np.array([1.0, 2.0]), co2_scale=1.1, deep_capacity=5.0)
    *_, last = yearly_warming(np.tile([3.0, -1.0], (500, 1)), members)
    assert last == pytest.approx(1.1 * np.array([[3.0, -1.0], [1.5, -0.5]]))
