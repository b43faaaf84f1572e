import numpy as np
import pandas as pd
import pytest

from model.attribution.warming import mean_warming_k, warming_rows
from model.earth.drivers import default_members


def test_the_mean_response_to_a_pulse_gives_the_mean_of_every_member():
    ppm = pd.DataFrame(np.random.default_rng(0).normal(0.5, 1, (40, 3)).cumsum(axis=0), columns=list("ABC"))
    members = default_members(3, feedback=np.array([0.8, 1.2, 1.9]), co2_scale=np.array([0.9, 1.0, 1.2]))
    each = warming_rows(ppm, members, pd.DataFrame(index=ppm.columns, dtype=float))
    assert mean_warming_k(ppm, members).ravel() == pytest.approx(each["mean_k"].to_numpy(), rel=1e-12)
