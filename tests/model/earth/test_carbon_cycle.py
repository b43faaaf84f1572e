import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from model.earth.carbon_cycle import (
    PLAUSIBLE_FERTILISATION,
    calibrate_fertilisation,
    ocean_sink_under,
    run_carbon_cycle,
)
from model.earth.drivers import GTC_PER_PPM, PREINDUSTRIAL_CO2_PPM, Drivers, default_members
from model.earth.system import STEPS_PER_YEAR, run
from tests.support.earth import growth, responsive_land, small_land

YEARS = np.arange(1750, 2021)
HISTORY = 11.5 * growth(YEARS)

members = st.builds(
    default_members,
    ocean=st.integers(0, 2),
    fertilisation=st.floats(0.2, 2),
    land_response=st.integers(0, 1),
    carbon_feedback=st.sampled_from([0, 1]),
)


@st.composite
def emission_paths(draw):
    """Up to 25 GtC/yr over 300 years, changing pace every 50, with up to 0.5 GtC/yr of yearly noise."""
    corners = draw(st.lists(st.floats(0, 25), min_size=6, max_size=6))
    noise = np.random.default_rng(draw(st.integers(0, 99))).uniform(-0.5, 0.5, 300)
    return np.interp(np.arange(300), np.arange(0, 301, 50), [0, *corners]) + noise


@given(members, emission_paths(), st.sampled_from([1, 2, 5]))
def test_carbon_is_conserved(member, emissions, steps):
    found = run(member, responsive_land(), Drivers.of_co2(emissions), steps_per_year=steps)
    air = (found["co2_end"] - PREINDUSTRIAL_CO2_PPM) * GTC_PER_PPM
    stored = air + found["ocean_carbon"] + found["land_carbon"]
    assert np.abs(stored[0] - emissions.cumsum()).max() < 1e-9 * np.abs(emissions).sum()


@given(emission_paths(), st.floats(0, 4000), st.booleans())
def test_the_flows_balance_when_land_cover_changes(emissions, cleared, feedback):
    cycle = run_carbon_cycle(emissions, small_land(cleared), fertilisation=0.5, feedback=feedback)
    assert np.abs(cycle.emissions_gtc - emissions).sum() < 1e-9 * np.abs(emissions).sum()


@given(members, st.floats(0, 4000))
def test_zero_emissions_stay_at_equilibrium(member, cleared):
    found = run(member, responsive_land(cleared), Drivers.of_co2(np.zeros(500)))
    for name, level in {"co2": 278.3, "ch4": 729.2, "n2o": 270.1}.items():
        assert np.abs(found[name] - level).max() < 1e-9
    for name in ("temperature", "forcing", "ocean_sink", "land_sink", "ph", "precipitation"):
        assert np.abs(found[name]).max() < 1e-9


@given(members, emission_paths())
def test_halving_the_step_moves_co2_by_under_a_tenth_of_a_ppm(member, emissions):
    usual, halved = (
        run(member, responsive_land(1000), Drivers.of_co2(emissions), steps_per_year=steps)["co2"]
        for steps in (STEPS_PER_YEAR, 2 * STEPS_PER_YEAR)
    )
    assert np.abs(usual - halved).max() < 0.1


@pytest.mark.parametrize("ocean", range(3))
def test_the_stiff_ocean_does_not_ring_after_a_huge_pulse(ocean):
    cycle = run_carbon_cycle(np.r_[5000, np.zeros(300)], small_land(), fertilisation=0.5, ocean=ocean)
    assert (np.diff(cycle.co2_end_ppm) < 0).all()
    assert (np.diff(cycle.ocean_sink_gtc[10:]) < 0.01).all()


def test_splitting_a_cell_into_forty_changes_no_total():
    whole, split = (run_carbon_cycle(HISTORY, small_land(1000, n), fertilisation=0.5) for n in (1, 40))
    assert split.co2_ppm == pytest.approx(whole.co2_ppm, rel=1e-12)
    assert split.land_sink_gtc == pytest.approx(whole.land_sink_gtc)


def test_lost_sink_capacity_is_the_sink_that_clearing_removed():
    co2 = run_carbon_cycle(HISTORY, small_land(), fertilisation=0.5).co2_ppm
    intact, cleared = (
        run_carbon_cycle(HISTORY, small_land(mha), fertilisation=0.5, given_ppm=co2) for mha in (0, 1000)
    )
    assert not intact.lost_sink_capacity_gtc.any()
    assert cleared.lost_sink_capacity_gtc[-1] > 0
    assert cleared.lost_sink_capacity_gtc == pytest.approx(intact.land_sink_gtc - cleared.land_sink_gtc)


def test_climate_feedback_leaves_more_in_the_air():
    off, on = (run_carbon_cycle(HISTORY, small_land(), fertilisation=0.5, feedback=f) for f in (False, True))
    assert on.co2_ppm[-1] > off.co2_ppm[-1] + 1


def test_the_ocean_takes_the_same_whether_emissions_or_their_co2_drive_it():
    cycle = run_carbon_cycle(HISTORY, small_land(), fertilisation=0.5)
    assert ocean_sink_under(cycle.co2_ppm) == pytest.approx(cycle.ocean_sink_gtc, abs=0.01)


def test_calibration_finds_a_known_beta_and_stays_within_limits():
    co2 = pd.Series(run_carbon_cycle(HISTORY, small_land(), fertilisation=0.4321).co2_ppm, YEARS).loc[1959:]
    assert calibrate_fertilisation(HISTORY, small_land(), co2) == pytest.approx(0.4321, abs=1e-4)
    assert calibrate_fertilisation(HISTORY, small_land(), co2 + 80) == PLAUSIBLE_FERTILISATION[0]
    with pytest.raises(ValueError, match="No observed CO2"):
        calibrate_fertilisation(HISTORY[:100], small_land(), co2)
