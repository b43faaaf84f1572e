import numpy as np
import pytest

from model.nowcast.energy import (
    CARBON_KG_PER_GJ,
    OXIDISED_FRACTIONS,
    emissions_range_gtc,
    gtc_from_energy,
)


@pytest.mark.parametrize(
    ("fuel", "kg_co2_per_tj"),
    [
        ("other_bituminous_coal", (89500, 94600, 99700)),
        ("crude_oil", (71100, 73300, 75500)),
        ("natural_gas", (54300, 56100, 58300)),
    ],
)
def test_full_oxidation_gives_the_ipcc_emission_factors(fuel, kg_co2_per_tj):
    gtc = gtc_from_energy(1, carbon_kg_per_gj=CARBON_KG_PER_GJ[fuel], oxidised_fraction=1)
    assert gtc * 44 / 12 * 1e6 == pytest.approx(kg_co2_per_tj, abs=50)


def test_a_tonne_of_crude_oil_holds_846_kg_of_carbon():
    gtc = emissions_range_gtc({"coal": np.zeros(2), "gas": np.zeros(2)}, {"oil": np.array([1.0, 2.0])})
    np.testing.assert_allclose(gtc["central"] / OXIDISED_FRACTIONS["cdiac"]["oil"], [0.846, 1.692])


@pytest.mark.parametrize("fuel", ["coal", "oil", "gas"])
def test_the_lower_oxidation_set_mirrors_the_full_one(fuel):
    sets = OXIDISED_FRACTIONS
    assert (sets["full"][fuel] + sets["lower"][fuel]) / 2 == pytest.approx(sets["cdiac"][fuel])
