import numpy as np
import pytest

from model.earth.co_emissions import two_piece_lognormal
from model.earth.drivers import CO2_FOSSIL, SO2
from model.earth.extraction import (
    CARBON_SCORES,
    draw_scores,
    drawn_gtc_per_ej,
    emissions_from_fuels,
    median_gtc_per_ej,
)


def scores(**values):
    member = np.zeros(1, CARBON_SCORES)
    for name, value in values.items():
        member[name] = value
    return member


def test_the_distribution_meets_its_three_percentiles():
    assert two_piece_lognormal([-1.96, 0, 1.96], low=0.68, median=1, high=2.18) == pytest.approx(
        [0.68, 1, 2.18], rel=1e-4
    )
    assert two_piece_lognormal(1.0, low=0, median=0, high=0) == 0


def test_median_factors_are_the_ipcc_defaults_with_cdiac_oxidation():
    expected = [25.8 * 0.982, 20.0 * 0.918, 22.0 * 0.918, 15.3 * 0.98, 15.3 * 0.98]
    assert 1000 * median_gtc_per_ej() == pytest.approx(expected)


def test_only_the_mass_based_method_feels_the_calorific_value():
    by_energy, by_mass = (drawn_gtc_per_ej(scores(method=m, calorific_value=1.96))[0, 0] for m in (-1, 1))
    assert 1000 * by_energy == pytest.approx(25.8 * 0.982)
    assert by_mass / by_energy == pytest.approx(30.5 / 25.8, rel=1e-4)


def test_the_three_oxidation_sets_are_equally_likely():
    members = np.zeros(6000, CARBON_SCORES)
    members["oxidation"] = draw_scores(6000, seed=1)["carbon"]["oxidation"]
    fractions, counts = np.unique((drawn_gtc_per_ej(members)[:, 1] / 0.020).round(6), return_counts=True)
    assert fractions.tolist() == [0.836, 0.918, 1.0]
    assert counts == pytest.approx(2000, rel=0.06)


def test_draws_follow_the_seed_and_not_the_size_of_the_ensemble():
    assert draw_scores(30, seed=1)[:7].tobytes() == draw_scores(7, seed=1).tobytes()
    assert draw_scores(7, seed=2).tobytes() != draw_scores(7, seed=1).tobytes()


def test_co_emissions_are_each_fuels_ratio_times_its_co2():
    ratios = np.zeros((1, 3, 9))
    ratios[0, :, 2] = [4.0, 2.0, 0.0]
    emissions = emissions_from_fuels(np.array([[100.0, 40, 10, 30, 20]]), np.full(5, 0.02), ratios)
    assert emissions[0, CO2_FOSSIL] == pytest.approx(4.0)
    assert emissions[0, SO2] == pytest.approx(3.664 * (2 * 4.0 + 1 * 2.0))
