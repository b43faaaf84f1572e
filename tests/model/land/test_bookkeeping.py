from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from model.land.activity import (
    CROPLAND,
    FOREST,
    NON_FOREST,
    PASTURE,
    Activity,
    LandParameters,
    areas_mha,
    densities_gtc_per_mha,
    extend,
)
from model.land.bookkeeping import Pools, flux_by_process, net_flux_gtc, net_inputs_gtc

seeds = st.integers(0, 2**32 - 1)


def random_land(rng, places):
    def rates(highest):
        return rng.uniform(0.005, highest, (places, 4))

    has_litter = rng.integers(0, 2, (places, 1))
    return LandParameters(
        npp_gtc_per_mha=rates(0.015),
        direct_loss=rates(1),
        vegetation_to_litter=rates(1) * has_litter,
        vegetation_to_soil=rates(10),
        litter_to_soil=rates(5) * has_litter,
        litter_respiration=rates(2) * has_litter,
        soil_respiration=rates(0.1),
        above_ground_share=rates(1),
        product_shares=rng.uniform(0, 1 / 3, (places, 4, 3)),
    )


def random_activity(rng, places, years=40):
    converted, shifted = rng.uniform(0, 2, (2, years, places, 4, 4))
    return Activity(
        1900, converted, shifted + shifted.swapaxes(2, 3), rng.uniform(0, 0.1, (years, places, 4))
    )


def idle(years, places=1):
    return Activity(1900, *np.zeros((2, years, places, 4, 4)), np.zeros((years, places, 4)))


def plain_land():
    """Forest holds 100 tC/ha in vegetation and 200 in soil; every other cover holds 10 and 100."""
    forest, nothing = np.arange(4)[None] == FOREST, np.zeros((1, 4))
    return LandParameters(
        npp_gtc_per_mha=np.where(forest, 0.01, 0.005),
        direct_loss=nothing,
        vegetation_to_litter=nothing,
        vegetation_to_soil=np.where(forest, 0.1, 0.5),
        litter_to_soil=nothing,
        litter_respiration=nothing,
        soil_respiration=nothing + 0.05,
        above_ground_share=nothing + 0.8,
        product_shares=np.zeros((1, 4, 3)),
    )


@given(seeds)
def test_what_the_land_loses_the_air_gains(seed):
    rng = np.random.default_rng(seed)
    land, activity = random_land(rng, 3), random_activity(rng, 3)
    released, departures = Pools(land).run(net_inputs_gtc(activity, land))
    area_change = areas_mha(activity, np.zeros((3, 4)), 1900)
    first_year = activity.converted_mha[0].sum(axis=1) - activity.converted_mha[0].sum(axis=2)
    undisturbed_change = (area_change[-1] + first_year) * sum(densities_gtc_per_mha(land))
    imbalance = released.sum(axis=0) + departures.sum(axis=(1, 2)) + undisturbed_change.sum(axis=1)
    assert np.abs(imbalance).max() < 1e-9 * np.abs(released).sum()


@given(seeds)
def test_untouched_land_releases_nothing(seed):
    assert not net_flux_gtc(idle(30, 2), random_land(np.random.default_rng(seed), 2)).any()


@given(seeds)
def test_processes_and_their_gross_parts_sum_to_the_net_flux(seed):
    rng = np.random.default_rng(seed)
    land, activity = random_land(rng, 2), random_activity(rng, 2)
    fluxes = flux_by_process(activity, land).values()
    assert all((flux.source_gtc > 0).all() and (flux.sink_gtc < 0).all() for flux in fluxes)
    np.testing.assert_allclose(sum(flux.net_gtc for flux in fluxes), net_flux_gtc(activity, land), atol=1e-12)


@given(seeds, st.floats(0, 1))
def test_splitting_a_country_changes_no_total(seed, share):
    rng = np.random.default_rng(seed)
    land, whole = random_land(rng, 1), random_activity(rng, 1)
    arrays = (whole.converted_mha, whole.shifted_mha, whole.harvested_gtc)
    halves = Activity(1900, *(np.concatenate([share * a, (1 - share) * a], axis=1) for a in arrays))
    twice = {name: np.concatenate([v, v]) for name, v in vars(land).items() if isinstance(v, np.ndarray)}
    together = net_flux_gtc(halves, replace(land, **twice)).sum(axis=1)
    np.testing.assert_allclose(together, net_flux_gtc(whole, land)[:, 0], atol=1e-12)


@pytest.mark.parametrize(
    ("before", "after", "process", "gtc"),
    [(FOREST, CROPLAND, "deforestation", 0.19), (PASTURE, FOREST, "reforestation", -0.19)],
)
def test_a_conversion_releases_the_difference_in_carbon_in_the_end(before, after, process, gtc):
    activity = idle(600)
    activity.converted_mha[0, 0, before, after] = 1
    totals = {name: flux.net_gtc.sum() for name, flux in flux_by_process(activity, plain_land()).items()}
    assert totals == pytest.approx(dict.fromkeys(totals, 0) | {process: gtc})


def test_harvested_timber_decays_at_its_lifetime_and_the_forest_grows_back():
    activity = idle(3000)
    activity.harvested_gtc[0, 0, FOREST] = 1
    land = replace(plain_land(), product_shares=np.tile([0, 0, 1.0], (1, 4, 1)))
    flux = flux_by_process(activity, land)["wood_harvest"]
    left_after_first_year = 100 * (1 - np.exp(-1 / 100))
    assert flux.source_gtc[:51].sum() == pytest.approx(1 - left_after_first_year * np.exp(-50 / 100))
    assert flux.sink_gtc.sum() == pytest.approx(-1)


def test_shifting_cultivation_cuts_fifteen_years_of_growth_and_is_neutral_in_the_end():
    activity = idle(600)
    activity.shifted_mha[0, 0, FOREST, CROPLAND] = activity.shifted_mha[0, 0, CROPLAND, FOREST] = 1
    flux = flux_by_process(activity, plain_land())["shifting_cultivation"]
    assert flux.source_gtc.sum() == pytest.approx(0.1 * (1 - np.exp(-1.5)) + 0.01 * (1 - np.exp(-7.5)))
    assert flux.net_gtc.sum() == pytest.approx(0, abs=1e-9)


def test_the_extension_takes_observed_changes_and_does_not_repeat_a_jump():
    past = idle(5)
    past.converted_mha[:, 0, FOREST, CROPLAND] = 1
    observed = np.full((2, 1, 4), np.nan)
    observed[0, 0, [FOREST, PASTURE]] = -3, 20
    converted = extend(past, np.full((1, 4), 100.0), observed).converted_mha[5:, 0]
    change = converted.sum(axis=1) - converted.sum(axis=2)
    order = [FOREST, CROPLAND, PASTURE, NON_FOREST]
    np.testing.assert_allclose(change[:, order], [[-3, 1, 20, -18], [-1, 1, 0, 0]])


@given(seeds)
def test_the_extension_never_takes_land_that_is_not_there(seed):
    rng = np.random.default_rng(seed)
    past, areas = random_activity(rng, 3, years=5), rng.uniform(0, 5, (3, 4))
    observed = np.where(rng.random((20, 3, 4)) < 0.5, rng.normal(0, 3, (20, 3, 4)), np.nan)
    later = areas_mha(extend(past, areas, observed), areas, 1904)[4:]
    assert later.min() > -1e-9
    np.testing.assert_allclose(later.sum(axis=2), np.tile(areas.sum(axis=1), (21, 1)))
