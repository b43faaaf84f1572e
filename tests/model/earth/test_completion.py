import numpy as np
import pandas as pd
import pytest

from model.earth.completion import complete, continued, emissions_frame
from model.earth.drivers import PRESCRIBED, SPECIES, Drivers

FILL = Drivers(1750, np.full((551, len(SPECIES)), 10.0), np.zeros((551, len(PRESCRIBED))))
HISTORY = FILL.until(2024)


def completed(given, fade_gap=True):
    result = complete(continued(pd.DataFrame(given).sort_index(), HISTORY, fade_gap=fade_gap), HISTORY, FILL)
    return emissions_frame(result.drivers), result.origins


def test_a_later_start_is_reached_by_a_straight_line_and_the_rest_is_filled():
    emissions, origins = completed({"ch4": {2034: 20.0, 2044: 0.0}, "so2": {2060: 10.0}})
    assert emissions.loc[[2024, 2029, 2034, 2039, 2060], "ch4"].tolist() == [10, 15, 20, 10, 0]
    assert emissions.index[-1] == 2060
    assert (origins["ch4"], origins["n2o"], emissions.loc[2060, "n2o"]) == ("file", "fill", 10)


def test_a_gap_to_history_fades_out_unless_that_is_turned_off():
    given = {"co2_fossil": {2020: 15.0, 2100: 15.0}}
    assert completed(given)[0].loc[[2020, 2029, 2049], "co2_fossil"].tolist() == pytest.approx([10, 11, 15])
    assert completed(given, fade_gap=False)[0].loc[[2024, 2025], "co2_fossil"].tolist() == [10, 15]


@pytest.mark.parametrize(
    ("parts", "fossil", "land_use"),
    [
        ({}, -7, 10),
        ({"co2_land_use": 1}, 2, 1),
        ({"co2_fossil": 5}, 5, -2),
        ({"co2_fossil": 5, "co2_land_use": 1}, 2, 1),
    ],
)
def test_total_co2_is_kept(parts, fossil, land_use):
    emissions, _ = completed({name: {2050: float(value)} for name, value in {"co2": 3, **parts}.items()})
    assert emissions.loc[2050, ["co2_fossil", "co2_land_use"]].tolist() == [fossil, land_use]
