"""Permafrost, heat, the land-use error and the standard experiments, against closed forms and papers."""

from dataclasses import replace

import numpy as np
import pytest

from model.earth.biosphere import NO_LAND, release_gtc
from model.earth.drivers import (
    CO2_FOSSIL,
    CO2_LAND_USE,
    GTC_PER_PPM,
    LAND_USE_SIGMA,
    SOLAR,
    VOLCANIC,
    Drivers,
    co2_on_new_year,
    default_members,
)
from model.earth.idealised import (
    carbon_feedbacks,
    human_caused_warming,
    match_ocean,
    responses_to_emissions,
)
from model.earth.system import run
from tests.support.earth import small_drivers, small_land

LAND, HISTORY = small_land(), small_drivers(2024)


def test_steady_warming_since_1970_thaws_ar6s_amount_by_2100_and_cooling_returns_none():
    thawed = 0.0
    for warming_k in (np.arange(130) + 0.5) / 130 * 3:
        thawed += release_gtc(18.0, warming_k, thawed, 1.0)
    assert thawed == pytest.approx(18 * 3, rel=1e-3)
    assert release_gtc(18.0, 0.0, thawed, 1.0) == 0


def test_permafrost_raises_co2_and_conserves_carbon():
    found = run(default_members(2, permafrost=np.array([0, 40.0])), LAND, HISTORY)
    air = (found["co2_end"][:, -1] - 278.3) * GTC_PER_PPM
    emitted = HISTORY.emissions[:, [CO2_FOSSIL, CO2_LAND_USE]].sum()
    assert air + found["ocean_carbon"][:, -1] + found["land_carbon"][:, -1] == pytest.approx(emitted)
    assert air[1] > air[0] + 5


def test_a_land_use_error_acts_as_that_much_more_emitted():
    prescribed, more = HISTORY.prescribed.copy(), HISTORY.emissions.copy()
    prescribed[100:, LAND_USE_SIGMA] = 0.7
    more[100:, CO2_LAND_USE] += 1.4
    erring = run(default_members(land_use_error=2.0), LAND, replace(HISTORY, prescribed=prescribed))
    assert erring["co2"] == pytest.approx(run(default_members(), LAND, HISTORY.with_emissions(more))["co2"])


def test_drivers_may_leave_out_the_land_use_error():
    drivers = Drivers(1750, HISTORY.emissions, HISTORY.prescribed[:, :6])
    np.testing.assert_array_equal(drivers.prescribed, HISTORY.prescribed)


def test_with_no_feedback_all_forcing_becomes_heat():
    member = default_members(feedback=0.0, deep_efficacy=1.0, carbon_feedback=0.0)
    found = run(member, LAND, HISTORY, variables=["heat", "forcing"])
    forcing = found["forcing"][0]
    # 1 W/m2 over the Earth for a year is 16.1 ZJ.
    assert found["heat"][0, -1] == pytest.approx(16.1 * (forcing.sum() - forcing[-1] / 2), rel=1e-3)


def test_each_ocean_is_given_the_beta_and_gamma_asked_for():
    members = default_members(9, ocean=np.arange(9) // 3)
    beta, gamma = np.tile([0.65, 0.79, 0.93], 3), np.tile([-7, -17.2, -27], 3)
    match_ocean(members, beta, gamma)
    found = carbon_feedbacks(members, NO_LAND)
    assert found.ocean_beta == pytest.approx(beta, abs=0.002)
    assert found.ocean_gamma == pytest.approx(gamma, abs=0.3)


def test_land_that_ignores_warming_has_no_gamma_and_at_most_its_equilibrium_beta():
    found = carbon_feedbacks(
        default_members(permafrost=18.0), replace(LAND, npp_per_k=0.0, respiration_per_k=0.0)
    )
    assert found.land_gamma == pytest.approx(0, abs=1e-9)
    # The small land holds 1,937 GtC, which in the end grows by 0.55 ln 4, for 842 ppm.
    assert 0.3 < found.land_beta[0] / (1937 * 0.55 * np.log(4) / 842) < 1


def test_tcre_and_warming_after_net_zero_are_those_of_a_plain_run():
    drivers = Drivers.of_co2(np.r_[np.full(100, 10.0), np.zeros(101)], 2200)
    warming = run(default_members(), LAND, drivers)["temperature"][0]
    at_100, at_150, at_200 = (warming[[99, 149, 199]] + warming[[100, 150, 200]]) / 2
    found = np.ravel(responses_to_emissions(default_members(), LAND))
    assert found == pytest.approx([at_100, at_150 - at_100, at_200 - at_100], abs=0.003)


def test_prescribing_a_members_own_co2_gives_its_own_warming_whatever_is_emitted():
    scenario = small_drivers(2100)
    free = run(default_members(), LAND, scenario)
    doubled = scenario.emissions.copy()
    doubled[:, CO2_FOSSIL] *= 2
    ppm = co2_on_new_year(free["co2"][0])
    found = run(default_members(), LAND, scenario.with_emissions(doubled), given_co2_ppm=ppm)
    assert found["temperature"] == pytest.approx(free["temperature"], abs=0.002)


def test_human_caused_warming_ignores_the_sun_and_volcanoes():
    prescribed = HISTORY.prescribed.copy()
    prescribed[-20:, [SOLAR, VOLCANIC]] = -2
    found = human_caused_warming(default_members(), LAND, replace(HISTORY, prescribed=prescribed))
    assert found == pytest.approx(run(default_members(), LAND, HISTORY)["temperature"][:, -10:].mean(axis=1))
