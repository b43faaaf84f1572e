"""A small made-up Earth for tests: plausible in size, and taken from no data set."""

from dataclasses import replace

import numpy as np
import pandas as pd

from model.earth.biosphere import Land
from model.earth.drivers import FIRST_YEAR, PRESCRIBED, SPECIES, Drivers
from model.earth.prior import Prior, Structure

# Emissions in 1750 and in 2020, in the model's units.
EMISSIONS = {
    "co2_fossil": (0, 10), "co2_land_use": (0, 1.5), "ch4": (20, 380), "n2o": (0.1, 11), "so2": (2.5, 100),
    "nox": (13, 150), "co": (350, 900), "voc": (60, 220), "bc": (2, 9), "oc": (15, 35), "nh3": (7, 65),
}  # fmt: skip


def growth(years):
    """From 0 in 1750 to 1 in 2020, and back to a fifth by 2300."""
    return np.interp(years, [1750, 1850, 1950, 2020, 2050, 2300], [0, 0.04, 0.25, 1, 1.1, 0.2])


def small_land(cleared_mha=0.0, forests=1):
    """Forest and cropland with 55 GtC/yr of NPP. `cleared_mha` of forest turns to cropland by 2020."""
    cleared = cleared_mha * growth(np.arange(FIRST_YEAR, 2021))
    area = np.column_stack([*[(5000 - cleared) / forests] * forests, 5000 + cleared])

    def cells(forest, cropland):
        return np.array([forest] * forests + [cropland])

    return Land(
        FIRST_YEAR,
        area,
        npp=cells(0.007, 0.004),
        vegetation_loss=cells(0.003, 0.5),
        litterfall=cells(0.05, 0.0),
        mortality=cells(0.02, 1.0),
        humification=cells(0.1, 0.0),
        litter_respiration=cells(0.3, 0.0),
        soil_respiration=cells(0.02, 0.03),
        fire=cells(0.003, 0.0),
        fertilisation=0.55,
        npp_per_k=cells(-0.005, 0.005),
        respiration_per_k=0.04,
    )


def responsive_land(cleared_mha=0.0):
    """With a second, saturating set of responses, and with fire and rainfall that change."""
    return replace(
        small_land(cleared_mha),
        saturating=np.array([[0], [1]]),
        npp_per_mm=4e-4,
        respiration_per_k2=-0.002,
        respiration_per_mm=1e-4,
        fire_per_ppm=2e-4,
        fire_per_k=0.05,
        fire_per_mm=-1e-3,
        warming_ratio=1.3,
        rainfall_ratio=0.8,
    )


def small_drivers(last_year=2020):
    share = growth(np.arange(FIRST_YEAR, last_year + 1))
    emissions = np.column_stack(
        [EMISSIONS[s][0] + (EMISSIONS[s][1] - EMISSIONS[s][0]) * share for s in SPECIES]
    )
    in_2020 = {"halogens": 0.4, "contrails": 0.05, "land_albedo": -0.2, "chlorine": 1000}
    return Drivers(FIRST_YEAR, emissions, np.outer(share, [in_2020.get(name, 0) for name in PRESCRIBED]))


def small_climates():
    return pd.DataFrame(
        {
            "model": ["hot", "middling", "mild"],
            "quadrupling_forcing": [7.1, 7.8, 8.6],
            "feedback": [0.7, 1.1, 1.7],
            "heat_exchange": [0.5, 0.6, 0.7],
            "surface_capacity": [7.5, 8.0, 8.5],
            "deep_capacity": [80.0, 100.0, 150.0],
            "deep_efficacy": [1.5, 1.3, 1.1],
        }
    )


def small_prior():
    land, climates = small_land(1000), small_climates()
    return Prior(land, small_drivers(), climates, Structure.of(land, 0.0, climates))
