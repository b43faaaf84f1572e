import numpy as np
import pytest

from model.earth.experiment import Moments, pooled_variance, variance_shares, varying_in
from schemas.earth.experiment import VARIANCE_SOURCES


def test_runs_are_numbered_as_in_table_3():
    assert [varying_in(run) for run in (0, 1, 2, 4, 5)] == [
        [],
        ["co_emissions"],
        ["co2_emissions"],
        ["earth_system"],
        ["earth_system", "co_emissions"],
    ]


def test_blocks_pool_to_the_variance_of_the_whole():
    values = np.random.default_rng(1).normal(1e6, 1, (103, 4))
    blocks = [Moments.of(block) for block in np.split(values, [1, 50])]
    assert pooled_variance(blocks) == pytest.approx(values.var(axis=0, ddof=1))


def test_shares_of_a_known_function():
    # Over all sign combinations, each term of a polynomial adds the square of its coefficient.
    signs = np.array(np.meshgrid(*[[-1, 1]] * 3)).reshape(3, -1)

    def variance(run):
        earth, co2, others = signs * [[bool(run & 4)], [bool(run & 2)], [bool(run & 1)]]
        return np.var(5 * earth + 3 * co2 + 2 * others + 4 * earth * co2 + earth * co2 * others)

    shares = variance_shares(np.array([variance(run) for run in range(8)]))
    assert tuple(shares) == VARIANCE_SOURCES
    assert list(shares.values()) == pytest.approx(np.array([25, 9, 4, 16, 0, 0, 1]) / 55)
