"""Each equation against a published value or a closed form."""

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm

from model.earth import biosphere, climate, forcing, lanes, ocean
from model.earth.drivers import OC, SO2, SPECIES, default_members
from model.earth.forcing import effective_chlorine, halogen_forcing
from model.earth.halogens import HALOGENS
from tests.support.earth import small_land


@pytest.mark.parametrize(("years", "share"), [(2, 0.321), (10, 0.1625), (100, 0.0555)])
def test_hilda_keeps_the_published_share_of_a_pulse(years, share):
    boxes, instant = np.zeros(ocean.BOXES), 1e-6
    ocean.advance_boxes(boxes, ocean.box_coefficients(ocean.HILDA, instant), 1 / instant)
    ocean.advance_boxes(boxes, ocean.box_coefficients(ocean.HILDA, years), 0.0)
    assert boxes.sum() == pytest.approx(share, abs=0.001)


def test_sea_water_has_a_revelle_factor_near_ten_and_the_slope_is_the_derivative():
    assert 9 < ocean.pco2_rise(0.0, 18.17)[1] * 2050 / 278.3 < 10.5  # 2,050 µmol/kg of dissolved carbon
    difference = (ocean.pco2_rise(200.001, 18.17)[0] - ocean.pco2_rise(199.999, 18.17)[0]) / 0.002
    assert ocean.pco2_rise(200.0, 18.17)[1] == pytest.approx(difference, rel=1e-7)


def test_ph_follows_bernie_and_then_the_logarithm():
    assert ocean.ph_change(410, 278.3) == pytest.approx(-0.129, abs=0.001)
    assert ocean.ph_change(560, 278.3) == pytest.approx(-0.243, abs=0.001)
    assert ocean.ph_change(2400, 278.3) == pytest.approx(-0.85 * np.log10(2400 / 278.3), abs=0.01)


def test_land_pools_follow_the_exact_solution():
    turnover, pools, gain, f, more_fire = small_land().turnover_table()[0], np.zeros((3, 2)), 0.2, 1.3, 2.0
    npp, loss, mu1, mu2, mu_m, rho1, rho2, fire = turnover[:8, 0]

    def rates(f, loss):
        return np.array([[-loss - mu1 - mu2, 0, 0], [mu1, -(rho1 + mu_m) * f, 0], [mu2, mu_m * f, -rho2 * f]])

    before, changed = np.linalg.solve(rates(1, loss), [-npp, 0, 0]), rates(f, loss + fire * more_fire)
    final = np.linalg.solve(changed, [-npp * (1 + gain), 0, 0])
    exact = final + expm(changed * 30) @ (before - final) - before
    for _ in range(300):
        biosphere.advance_pools(pools, turnover, 0, gain, f, more_fire, 0.1)
    assert pools[:, 0] == pytest.approx(exact, rel=1e-3)


def test_greenhouse_forcing_in_2019_is_ar6s():
    co2, ch4, n2o = 409.9, 1866.3, 332.1
    assert forcing.co2_forcing(co2, n2o) == pytest.approx(2.16, abs=0.01)
    assert forcing.ch4_forcing(ch4, n2o) == pytest.approx(0.54, abs=0.01)
    assert forcing.n2o_forcing(co2, ch4, n2o) == pytest.approx(0.21, abs=0.01)
    assert climate.doubling_forcing(default_members())[0] == pytest.approx(3.93, abs=0.02)


def test_the_cloud_effect_cools_and_saturates():
    def cloud(so2):
        emitted = np.zeros(len(SPECIES))
        emitted[[SO2, OC]] = so2, 15
        return forcing.aerosol_cloud(default_members()[0], emitted)

    assert cloud(0) - cloud(50) > cloud(50) - cloud(100) > 0


def test_halogens_count_from_their_first_year():
    ppt = pd.DataFrame(10.0, index=[1750, 2000], columns=list(HALOGENS))
    ppt.loc[2000, ["sf6", "halon1301"]] += [1000, 1]
    assert halogen_forcing(ppt) == pytest.approx([0, 0.567 + 0.000299])
    assert effective_chlorine(ppt) == pytest.approx([0, 45 * 0.28])


def test_transient_response_is_that_of_the_exact_two_layer_solution():
    member = default_members()
    lam, gamma, eps, surface, deep = 1.06, 0.62, 1.34, 8.14, 110
    # The state is T, Td, forcing and its constant rate of rise.
    system = np.zeros((4, 4))
    system[0, :3] = np.array([-lam - eps * gamma, eps * gamma, 1]) / surface
    system[1, :2] = np.array([gamma, -gamma]) / deep
    system[2, 3] = 1
    exact = (expm(system * 70) @ [0, 0, 0, climate.doubling_forcing(member)[0] / 70])[0]
    assert climate.transient_response(member)[0] == pytest.approx(exact, abs=1e-3)


def test_exp_and_log_are_the_c_librarys():
    for x in np.linspace(-30, 30, 601):
        assert lanes.exp(x) == pytest.approx(np.exp(x), rel=2e-14)
        assert lanes.log(np.exp(x)) == pytest.approx(x, abs=1e-14)
    assert (lanes.exp(0), lanes.log(1)) == (1, 0)
