"""The land's responses against their closed forms, alone and in the time loop."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from model.earth import land_response
from model.earth.drivers import PREINDUSTRIAL_CO2_PPM, Drivers, default_members
from model.earth.forcing import ch4_forcing
from model.earth.prior import draw
from model.earth.system import run
from tests.support.earth import responsive_land, small_prior


def forest_response(**parameters):
    """[row, 1], as the equations take it."""
    return land_response.response_table(default_members(**parameters), responsive_land())[:, 0].T


def test_the_respiration_series_is_the_exponential_and_never_turns_back_up():
    for exponent in np.linspace(-1.9, 1.9, 39):
        assert land_response.respiration_exp(exponent) == pytest.approx(np.exp(exponent), rel=1e-5)
    assert 0 <= land_response.respiration_exp(-100.0) < 1e-6


def test_saturating_fertilisation_meets_the_logarithm_at_doubling_and_then_falls_below():
    def gain(co2_ratio, fit):
        return land_response.npp_gain(
            forest_response(land_response=fit), 0, co2_ratio, np.log(co2_ratio), 0, 0
        )

    assert gain(1.0, 0) == gain(1.0, 1) == 0
    assert [gain(2.0, 0), gain(2.0, 1)] == pytest.approx([0.55 * np.log(2)] * 2)
    assert gain(5.0, 1) < gain(5.0, 0) == pytest.approx(0.55 * np.log(5))


def test_the_land_feels_its_own_regions_climate():
    # 2 K and 50 mm for the world are 2.6 K and 40 mm for the region.
    response = forest_response()
    npp = (1 + 0.55 * np.log(1.5)) * (1 - 0.005 * 2.6 + 4e-4 * 40)
    assert land_response.npp_gain(response, 0, 1.5, np.log(1.5), 2.0, 50.0) == pytest.approx(npp - 1)
    respiration = np.exp(0.04 * 2.6 - 0.002 * 2.6**2) * (1 + 1e-4 * 40)
    assert land_response.respiration_factor(response, 0, 2.0, 50.0) == pytest.approx(respiration)
    fire = 2e-4 * 100 + 0.05 * 2.6 - 1e-3 * 40
    assert land_response.fire_gain(response, 0, 100.0, 2.0, 50.0) == pytest.approx(fire)


def test_no_rate_turns_negative():
    response = forest_response()
    assert land_response.npp_gain(response, 0, 1.0, 0.0, 0.0, -1e5) == -1
    assert land_response.respiration_factor(response, 0, 0.0, -1e5) == 0
    assert land_response.fire_gain(response, 0, 0.0, 0.0, 1e5) == -1


def test_without_feedback_only_fertilisation_is_left():
    response = forest_response(carbon_feedback=0)
    assert land_response.npp_gain(response, 0, 2.0, np.log(2), 3.0, 80.0) == pytest.approx(0.55 * np.log(2))
    assert land_response.respiration_factor(response, 0, 3.0, 80.0) == 1
    assert land_response.fire_gain(response, 0, 278.0, 3.0, 80.0) == 0


def test_under_doubled_co2_the_land_settles_at_the_steady_state_of_its_new_climate():
    years, land = 1500, responsive_land()
    co2 = np.r_[PREINDUSTRIAL_CO2_PPM, np.full(years, 2 * PREINDUSTRIAL_CO2_PPM)]
    member = default_members(deep_capacity=10.0)
    found = run(member, land, Drivers.of_co2(np.zeros(years), 2000), given_co2_ppm=co2)
    global_k, global_mm = found["temperature"][0, -1], found["precipitation"][0, -1]
    # Warming shortens methane's life, so its forcing is not quite zero.
    methane = ch4_forcing(found["ch4"][0, -1], found["n2o"][0, -1])
    absorbed = 0.8 * found["co2_forcing"][0, -1] + 0.5 * methane - 0.3 * found["ozone_forcing"][0, -1]
    assert global_mm == pytest.approx(28.4 * global_k - 7.74 * absorbed / 0.8)

    def stock_gtc(k, mm, doublings):
        npp = land.npp * (1 + 0.55 * np.log(2) * doublings) * (1 + land.npp_per_k * k + 4e-4 * mm)
        f = np.exp(0.04 * k - 0.002 * k**2) * (1 + 1e-4 * mm)
        more_fire = land.fire * (2e-4 * PREINDUSTRIAL_CO2_PPM * doublings + 0.05 * k - 1e-3 * mm)
        vegetation = npp / (land.vegetation_loss + more_fire + land.litterfall + land.mortality)
        litter_rate = (land.humification + land.litter_respiration) * f
        litter = land.litterfall * vegetation / np.where(litter_rate > 0, litter_rate, 1)
        soil = (land.mortality * vegetation + land.humification * f * litter) / (land.soil_respiration * f)
        return (vegetation + litter + soil) @ land.area_mha[0]

    gained = stock_gtc(1.3 * global_k, 0.8 * global_mm, 1) - stock_gtc(0, 0, 0)
    assert found["land_carbon"][0, -1] == pytest.approx(gained, rel=1e-4)


def test_a_member_takes_its_rain_from_the_model_of_its_regional_climate():
    prior = small_prior()
    rain = pd.DataFrame({"rain_per_k": [28.0, 24.0, 33.0], "rain_per_forcing": [-8.0, -6.0, -10.0]})
    land = replace(prior.land, warming_ratio=np.array([[1.3], [1.2], [1.4]]))
    members = draw(replace(prior, land=land, rain=rain), 1, 0, 40)
    assert set(members[["land_climate", *rain]].tolist()) == {(1, 24.0, -6.0), (2, 33.0, -10.0)}


@pytest.mark.parametrize("choice", ["land_fire", "land_climate"])
def test_a_set_that_is_not_on_offer_is_refused(choice):
    with pytest.raises(ValueError, match=choice):
        run(default_members(**{choice: 1}), responsive_land(), Drivers.of_co2(np.zeros(5)))
