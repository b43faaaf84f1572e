import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from model.attribution.attribution import LINEARISATIONS, Sinks, attribute, normalise
from model.attribution.parties import Parties
from model.attribution.results import acidification, nonlinear_residual_ppm, ocean_per_person_ppm
from model.earth.biosphere import Land
from model.earth.carbon_cycle import run_carbon_cycle
from model.earth.drivers import GTC_PER_PPM, PREINDUSTRIAL_CO2_PPM

YEARS, CELLS = 120, 3
seeds = st.integers(0, 2**32 - 1)
methods = st.sampled_from(LINEARISATIONS)


def world(seed, count=4, highest_gtc=3.0):
    """Rising emissions, land use of either sign, and land that changes hands."""
    rng = np.random.default_rng(seed)
    fossil = rng.uniform(0, highest_gtc, (YEARS, count)) * np.linspace(0.1, 1, YEARS)[:, None]
    land_use = rng.normal(0, 0.1 * highest_gtc, (YEARS, count))
    territory = rng.dirichlet(np.ones(count), (YEARS, CELLS)).swapaxes(1, 2)
    area, npp = rng.uniform(3000, 4000, (YEARS, CELLS)), rng.uniform(0.002, 0.008, CELLS)
    land = Land(1900, area, npp, *rng.uniform(0.02, 0.3, (6, CELLS)))
    parties = Parties(tuple("ABCDEFGH"[:count]), 1900, fossil, land_use, territory)
    return parties, Sinks(land, rng.uniform(0.2, 0.8), ocean=int(rng.integers(3)))


def split(parties, share):
    """The first party as two, A and Z."""

    def parted(values):
        return np.concatenate([share * values[:, :1], values[:, 1:], (1 - share) * values[:, :1]], axis=1)

    arrays = (parties.fossil_gtc, parties.land_use_gtc, parties.territory)
    return Parties((*parties.codes, "Z"), parties.first_year, *map(parted, arrays))


@given(seeds, methods)
def test_each_emitters_carbon_is_conserved(seed, method):
    parties, sinks = world(seed)
    result = attribute(parties, sinks, linearisation=method)
    flows_ppm = np.abs(parties.emissions_gtc).sum() / GTC_PER_PPM
    np.testing.assert_allclose(
        result.parts_ppm("induced")["net_ppm"], result.airborne_ppm, atol=1e-9 * flows_ppm
    )


@given(seeds, methods, st.sampled_from(["domestic", "induced"]))
def test_shares_sum_to_the_untagged_carbon_cycle(seed, method, approach):
    parties, sinks = world(seed)
    parts = attribute(parties, sinks, linearisation=method).parts_ppm(approach)
    gtc = parties.emissions_gtc.sum(axis=1)
    cycle = run_carbon_cycle(
        gtc, sinks.land, fertilisation=sinks.fertilisation, first_year=1900, ocean=sinks.ocean
    )
    expected = {
        "net_ppm": cycle.co2_end_ppm - PREINDUSTRIAL_CO2_PPM,
        "land_sink_ppm": -cycle.land_sink_gtc.cumsum() / GTC_PER_PPM,
        "ocean_sink_ppm": -cycle.ocean_sink_gtc.cumsum() / GTC_PER_PPM,
    }
    for name, whole in expected.items():
        np.testing.assert_allclose(parts[name].sum(axis=1), whole, atol=1e-9)


@given(seeds)
def test_services_sum_to_the_domestic_sink_by_absorber_and_the_induced_sink_by_emitter(seed):
    result = attribute(*world(seed))
    for row, services in zip((50, -1), result.land_services_ppm([1950, 1900 + YEARS - 1]), strict=True):
        for axis, approach in enumerate(("induced", "domestic")):
            np.testing.assert_allclose(
                services.sum(axis=axis), result.parts_ppm(approach)["land_sink_ppm"][row]
            )


@given(seeds, methods)
def test_a_territorial_excess_is_the_domestic_net_and_changes_no_total(seed, method):
    tagged, result = (
        attribute(*world(seed), linearisation=method, excess=name) for name in ("tagged", "territorial")
    )
    np.testing.assert_allclose(result.airborne_ppm, result.parts_ppm("domestic")["net_ppm"], atol=1e-9)
    np.testing.assert_allclose(result.airborne_ppm.sum(axis=1), tagged.airborne_ppm.sum(axis=1), atol=1e-9)


@given(seeds, methods)
def test_an_emitter_of_nothing_gets_nothing_but_its_land_still_absorbs(seed, method):
    parties, sinks = world(seed)
    parties.fossil_gtc[:, 0] = parties.land_use_gtc[:, 0] = 0
    result = attribute(parties, sinks, linearisation=method)
    assert not any(values[:, 0].any() for values in result.parts_ppm("induced").values())
    assert result.parts_ppm("domestic")["net_ppm"][-1, 0] < 0


@given(seeds, methods)
def test_zero_emissions_stay_at_equilibrium(seed, method):
    result = attribute(*world(seed, highest_gtc=0), linearisation=method)
    assert not (result.airborne_ppm.any() or result.land_uptake_ppm.any() or result.ocean_uptake_ppm.any())


@given(seeds, methods, st.floats(0, 1))
def test_splitting_a_country_changes_no_total(seed, method, share):
    parties, sinks = world(seed)
    whole, parted = (attribute(p, sinks, linearisation=method) for p in (parties, split(parties, share)))
    for approach in ("domestic", "induced"):
        for name, values in whole.parts_ppm(approach).items():
            np.testing.assert_allclose(
                parted.parts_ppm(approach)[name].sum(axis=1), values.sum(axis=1), atol=1e-9
            )
    # Only proportional shares are additive. The others move a little carbon between the parties.
    rejoined = parted.airborne_ppm[-1, 0] + parted.airborne_ppm[-1, -1]
    assert rejoined == pytest.approx(
        whole.airborne_ppm[-1, 0], rel=1e-9 if method == "proportional" else 0.02
    )


@given(seeds)
def test_halving_the_step_moves_no_share_by_a_tenth_of_a_ppm(seed):
    usual, halved = (attribute(*world(seed), steps_per_year=steps).airborne_ppm for steps in (2, 4))
    assert np.abs(usual - halved).sum(axis=1).max() < 0.1


@pytest.mark.parametrize("method", LINEARISATIONS)
def test_fertilisation_is_shared_by_the_papers_weights(method):
    # In one step of a year the land sees half of that year's emissions: 100 and 300 ppm.
    parties, sinks = world(0, count=2)
    parties.fossil_gtc[0], parties.land_use_gtc[0] = np.array([200, 600]) * GTC_PER_PPM, 0
    uptake = attribute(parties, sinks, linearisation=method, steps_per_year=1).land_uptake_ppm[0].sum(axis=0)
    small, large, whole = np.log1p(np.array([100, 300, 400]) / PREINDUSTRIAL_CO2_PPM)
    expected = {
        "residual": (whole - large) / (whole - small),
        "proportional": 1 / 3,
        "standalone": small / large,
    }
    assert uptake[0] / uptake[1] == pytest.approx(expected[method])


def test_weights_that_cancel_stay_bounded():
    weights = np.array([1.0, -1.0])
    normalise(weights, 0.2)
    assert weights == pytest.approx([1.1, -0.9])


def test_a_start_year_and_land_use_apart_move_carbon_between_rows_only():
    parties, sinks = world(1)
    moved = attribute(parties.counted_from(1950).with_land_use_apart(), sinks).parts_ppm("domestic")
    assert not moved["net_ppm"][:50, :4].any()
    assert not moved["land_use_ppm"][:, :5].any()
    assert moved["fossil_ppm"][-1, :4] * GTC_PER_PPM == pytest.approx(parties.fossil_gtc[50:].sum(axis=0))
    np.testing.assert_allclose(
        moved["net_ppm"].sum(axis=1), attribute(parties, sinks).airborne_ppm.sum(axis=1)
    )


def test_the_residual_is_zero_for_one_emitter_and_second_order_for_several():
    parties, sinks = world(2)
    one = attribute(parties.grouped(dict.fromkeys(parties.codes, "ALL")), sinks)
    np.testing.assert_allclose(nonlinear_residual_ppm(one, sinks), 0, atol=1e-12)
    small, double = (
        np.array(nonlinear_residual_ppm(attribute(*world(2, highest_gtc=gtc)), sinks))[:, -1]
        for gtc in (0.01, 0.02)
    )
    assert (small > 0).all()
    assert double / small == pytest.approx([4, 4], rel=0.01)


def test_the_variants_share_out_the_whole():
    result = attribute(*world(3))
    ocean = result.parts_ppm("induced")["ocean_sink_ppm"][-1]
    per_person = ocean_per_person_ppm(result, np.tile([1.0, 3.0, 0.0, 0.0], (YEARS, 1)))[-1]
    assert per_person == pytest.approx(ocean.sum() * np.array([0.25, 0.75, 0, 0]))
    ph = acidification(result)[-1]
    assert ph / ph.sum() == pytest.approx(ocean / ocean.sum())
    co2_ratio = 1 + result.airborne_ppm[-1].sum() / PREINDUSTRIAL_CO2_PPM
    assert ph.sum() == pytest.approx(-0.85 * np.log10(co2_ratio), rel=0.2)


def test_regions_can_own_whole_cells_and_land_without_an_owner_is_refused():
    parties, sinks = world(4, count=2)
    emissions = (1900, parties.fossil_gtc, parties.land_use_gtc)
    result = attribute(Parties.owning_cells("AB", *emissions, owner_of_cell="AAB"), sinks)
    assert result.parts_ppm("domestic")["land_sink_ppm"][-1, 1] == pytest.approx(
        -result.land_uptake_ppm[:, 2].sum()
    )
    with pytest.raises(ValueError, match="must sum to 1"):
        attribute(Parties.owning_cells("AB", *emissions, owner_of_cell="ABC"), sinks)
