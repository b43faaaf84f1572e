"""The carbon cycle alone, as in Ciais et al. (2013): one beta for all land, and optional climate feedback."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from model.earth.biosphere import NO_LAND, Land
from model.earth.drivers import (
    FIRST_YEAR,
    GTC_PER_PPM,
    PREINDUSTRIAL_CO2_PPM,
    Drivers,
    co2_on_new_year,
    default_members,
)
from model.earth.system import STEPS_PER_YEAR, run

# A little wider than the CMIP5 land models as OSCAR v3.3 fits them, which span 0.17 to 1.12.
PLAUSIBLE_FERTILISATION = (0.1, 1.2)
FIRST_MEASURED_YEAR = 1959


@dataclass(frozen=True, eq=False)
class CarbonCycle:
    """The yearly results of one run. Sinks are positive, in GtC/yr."""

    years: np.ndarray
    co2_ppm: np.ndarray  # the year's mean
    co2_end_ppm: np.ndarray  # on 31 December
    ocean_sink_gtc: np.ndarray
    land_sink_gtc: np.ndarray
    lost_sink_capacity_gtc: np.ndarray  # what the first year's land cover would have taken up besides

    @property
    def emissions_gtc(self) -> np.ndarray:
        """The emissions that this path implies."""
        growth = np.diff(self.co2_end_ppm, prepend=PREINDUSTRIAL_CO2_PPM) * GTC_PER_PPM
        return growth + self.ocean_sink_gtc + self.land_sink_gtc


def run_carbon_cycle(
    emissions_gtc: np.ndarray,
    land: Land,
    *,
    fertilisation: float,
    first_year: int = FIRST_YEAR,
    feedback: bool = False,
    ocean: int = 0,
    steps_per_year: int = STEPS_PER_YEAR,
    given_ppm: np.ndarray | None = None,
) -> CarbonCycle:
    """Run the carbon cycle on emissions. With `feedback`, the sinks feel the warming that the CO2 causes.

    `given_ppm`, yearly mean CO2 that should start near the preindustrial 278.3 ppm, takes their place.
    """
    drivers = Drivers.of_co2(emissions_gtc, first_year)
    found = run(
        default_members(fertilisation=fertilisation, carbon_feedback=feedback, ocean=ocean),
        land.with_uniform_fertilisation(),
        drivers,
        variables=("co2", "co2_end", "ocean_sink", "land_sink", "lost_sink_capacity"),
        given_co2_ppm=None if given_ppm is None else co2_on_new_year(given_ppm),
        steps_per_year=steps_per_year,
    )
    return CarbonCycle(drivers.years, *(values[0] for values in found.values()))


def ocean_sink_under(co2_ppm: np.ndarray) -> np.ndarray:
    """HILDA's uptake in GtC/yr, driven by yearly mean CO2."""
    return run_carbon_cycle(
        np.zeros(len(co2_ppm)), NO_LAND, fertilisation=0, given_ppm=co2_ppm
    ).ocean_sink_gtc


def calibrate_fertilisation(
    emissions_gtc: np.ndarray,
    land: Land,
    observed_ppm: pd.Series,
    *,
    first_year: int = FIRST_YEAR,
    feedback: bool = False,
    ocean: int = 0,
    land_turnover: int = 0,
) -> float:
    """The plausible beta with the least squared error against yearly mean CO2, indexed by year."""
    drivers = Drivers.of_co2(emissions_gtc, first_year)
    observed = observed_ppm[observed_ppm.index.isin(drivers.years)].dropna()
    if observed.empty:
        raise ValueError(f"No observed CO2 lies within {first_year}-{drivers.last_year}")
    land = land.with_uniform_fertilisation()
    low, high = PLAUSIBLE_FERTILISATION
    # The error has one minimum, so each round keeps the neighbours of the best of nine.
    while high - low > 1e-5:
        betas = np.linspace(low, high, 9)
        members = default_members(
            len(betas),
            fertilisation=betas,
            carbon_feedback=feedback,
            ocean=ocean,
            land_turnover=land_turnover,
        )
        modelled = run(members, land, drivers, variables=["co2"])["co2"][:, observed.index - first_year]
        best = int(np.argmin(((modelled - observed.to_numpy()) ** 2).sum(axis=1)))
        low, high = betas[max(best - 1, 0)], betas[min(best + 1, len(betas) - 1)]
    return float(betas[best])
