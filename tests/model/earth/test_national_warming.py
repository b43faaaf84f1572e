import numpy as np

from model.attribution.warming import emitters_shares


def test_shares_leave_out_the_rows_that_are_no_emitters():
    warming_k = {"USA": 0.6, "FRA": 0.3, "XIA": 0.1, "UNCLOSED": -0.2, "EARLIER": 0.05, "CARBONATION": -0.01}
    shares = emitters_shares(np.array([list(warming_k.values())]), list(warming_k))
    np.testing.assert_allclose(shares, [[0.6, 0.3, 0.1, np.nan, np.nan, np.nan]])
