import numpy as np
import pandas as pd
import pytest

from model.earth.co_emissions import background_emissions
from model.earth.drivers import CH4, CO2_LAND_USE, PRESCRIBED, SO2, SPECIES, Drivers

HISTORY = Drivers(1750, np.full((275, len(SPECIES)), 100.0), np.zeros((275, len(PRESCRIBED))))
RCP = pd.DataFrame({species: [100.0, 100, 50, 0] for species in SPECIES}, index=[1765, 2050, 2100, 2500])
FROM_FUELS = np.tile([0.0 if species == "co2_land_use" else 70.0 for species in SPECIES], (551, 1))
BACKGROUND = pd.DataFrame(
    background_emissions(HISTORY, FROM_FUELS, RCP, last_inventory_year=2019), range(1750, 2301)
)


def test_fuels_and_background_add_up_to_history():
    assert BACKGROUND.loc[:2024].to_numpy() + FROM_FUELS[:275] == pytest.approx(HISTORY.emissions)


def test_the_fuels_share_is_taken_out_of_the_rcp():
    assert BACKGROUND.loc[2100, CH4] == pytest.approx(0.3 * 50)
    assert BACKGROUND.loc[2100, SO2] == pytest.approx(0.3 * 50 * 2, rel=2e-3)
    assert BACKGROUND.loc[2100, CO2_LAND_USE] == pytest.approx(50)


def test_the_background_is_constant_after_2100():
    assert BACKGROUND.loc[2300].tolist() == BACKGROUND.loc[2100].tolist()
