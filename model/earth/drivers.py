"""What goes into the Earth system model and what comes out, and how a scenario joins history."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from schemas.earth.parameters import PARAMETERS
from schemas.earth.sources import SSPS as SSPS

# Fossil CO2 is net of cement carbonation. The other species are totals with open burning included.
UNITS = {
    "co2_fossil": "GtC/yr",
    "co2_land_use": "GtC/yr",
    "ch4": "Mt CH4/yr",
    "n2o": "Mt N2O/yr",
    "so2": "Mt SO2/yr",
    "nox": "Mt NO2/yr",
    "co": "Mt CO/yr",
    "voc": "Mt VOC/yr",
    "bc": "Mt BC/yr",
    "oc": "Mt OC/yr",
    "nh3": "Mt NH3/yr",
}
SPECIES = tuple(UNITS)
CO2_FOSSIL, CO2_LAND_USE, CH4, N2O, SO2, NOX, CO, VOC, BC, OC, NH3 = range(len(SPECIES))

# Changes since 1750. Chlorine is equivalent effective stratospheric chlorine.
PRESCRIBED_UNITS = {
    "halogens": "W/m2",
    "contrails": "W/m2",
    "land_albedo": "W/m2",
    "volcanic": "W/m2",
    "solar": "W/m2",
    "chlorine": "ppt",
    # No change, but the standard deviation of past land-use emissions. It is zero after history.
    "land_use_sigma": "GtC/yr",
}
PRESCRIBED = tuple(PRESCRIBED_UNITS)
HALOGENS, CONTRAILS, LAND_ALBEDO, VOLCANIC, SOLAR, CHLORINE, LAND_USE_SIGMA = range(len(PRESCRIBED))

FIRST_YEAR, LAST_YEAR = 1750, 2300
# RCMIP's history ends in 2014. This scenario stands in from the end of an inventory to that of the budget.
BRIDGE = "ssp245"

# Means over the calendar year. Forcing, pH and the Earth's heat are changes since the start of the run.
YEARLY_MEANS = {
    "temperature": "K",
    "co2": "ppm",
    "ch4": "ppb",
    "n2o": "ppb",
    "forcing": "W/m2",
    "anthropogenic_forcing": "W/m2",
    "co2_forcing": "W/m2",
    "ozone_forcing": "W/m2",
    "aerosol_forcing": "W/m2",
    "precipitation": "mm/yr",
    "ph": "pH",
    "ocean_sink": "GtC/yr",
    "land_sink": "GtC/yr",
    "lost_sink_capacity": "GtC/yr",
    "heat": "ZJ",
}
# On 31 December. The ocean's and the land's carbon are gains since the start of the run.
YEAR_ENDS = {"co2_end": "ppm", "ocean_carbon": "GtC", "land_carbon": "GtC"}
VARIABLES = YEARLY_MEANS | YEAR_ENDS

# These are reported against each member's own mean over the baseline.
BASELINE = (1850, 1900)
AGAINST_BASELINE = ("temperature", "precipitation")

GTC_PER_PPM = 2.124
PREINDUSTRIAL_CO2_PPM = 278.3
PREINDUSTRIAL_CH4_PPB = 729.2
PREINDUSTRIAL_N2O_PPB = 270.1


@dataclass(frozen=True, eq=False)
class Drivers:
    """Emissions and prescribed forcing, constant within each year.

    The run starts in equilibrium with the first row of every species but CO2.
    """

    first_year: int
    emissions: np.ndarray  # [year, SPECIES]
    prescribed: np.ndarray  # [year, PRESCRIBED]; the last, `land_use_sigma`, may be left out

    def __post_init__(self) -> None:
        count = len(self.emissions)
        if self.prescribed.shape == (count, LAND_USE_SIGMA):
            object.__setattr__(self, "prescribed", np.column_stack([self.prescribed, np.zeros(count)]))
        for name, width in (("emissions", len(SPECIES)), ("prescribed", len(PRESCRIBED))):
            values = getattr(self, name)
            if values.shape != (count, width):
                raise ValueError(f"{name} has shape {values.shape}, where {(count, width)} is needed")
            if not np.isfinite(values).all():
                year = self.first_year + np.argwhere(~np.isfinite(values))[0, 0]
                raise ValueError(f"{name} has a missing or infinite value in {year}")

    @classmethod
    def of_co2(cls, emissions_gtc: np.ndarray, first_year: int = FIRST_YEAR) -> "Drivers":
        """CO2 and nothing else."""
        emissions = np.zeros((len(emissions_gtc), len(SPECIES)))
        emissions[:, CO2_FOSSIL] = emissions_gtc
        return cls(first_year, emissions, np.zeros((len(emissions), len(PRESCRIBED))))

    @property
    def last_year(self) -> int:
        return self.first_year + len(self.emissions) - 1

    @property
    def years(self) -> np.ndarray:
        return np.arange(self.first_year, self.last_year + 1)

    def until(self, last_year: int) -> "Drivers":
        count = max(last_year - self.first_year + 1, 0)
        return Drivers(self.first_year, self.emissions[:count], self.prescribed[:count])

    def with_emissions(self, emissions: np.ndarray) -> "Drivers":
        return replace(self, emissions=emissions)


def co2_on_new_year(yearly_mean_ppm: np.ndarray) -> np.ndarray:
    """Turn yearly mean CO2, from a preindustrial start, into a run's `given_co2_ppm`."""
    ppm = np.asarray(yearly_mean_ppm, dtype=float)
    if len(ppm) < 2:
        raise ValueError("At least two years of CO2 are needed")
    return np.concatenate(
        [[PREINDUSTRIAL_CO2_PPM], (ppm[:-1] + ppm[1:]) / 2, [1.5 * ppm[-1] - 0.5 * ppm[-2]]]
    )


FADE_YEARS = 25


def ramp_from_1750(gtc: pd.Series, years: np.ndarray) -> np.ndarray:
    """Give emissions for `years`, rising in a straight line from zero in 1750 to the series' first year."""
    if gtc.index[0] > FIRST_YEAR:
        gtc = pd.concat([pd.Series({FIRST_YEAR: 0.0}), gtc])
    return np.interp(years, gtc.index, gtc)


def land_use_sigma_gtc(gtc: np.ndarray, stated_sigma_gtc: np.ndarray | float = np.nan) -> np.ndarray:
    """Give the standard deviation of past land-use emissions: the one stated, or else a third of them."""
    return np.where(np.isnan(stated_sigma_gtc), np.abs(gtc) / 3, stated_sigma_gtc)


def join_series(history: np.ndarray, scenario: np.ndarray, *, by_ratio: bool = False) -> np.ndarray:
    """Continue history with a scenario, fading out the gap between them in a straight line.

    Both start in the same year. With `by_ratio` the gap is a factor, which keeps emissions positive.
    """
    last = len(history) - 1
    if len(scenario) <= last:
        return history[: len(scenario)].astype(float)
    future = scenario[last + 1 :]
    remaining = np.clip(1 - np.arange(1, len(future) + 1) / FADE_YEARS, 0, 1)
    if by_ratio and scenario[last] > 0:
        shifted = future * (1 + (history[last] / scenario[last] - 1) * remaining)
    else:
        shifted = future + (history[last] - scenario[last]) * remaining
    return np.concatenate([history, shifted])


def join_history(history: Drivers, scenario: Drivers) -> Drivers:
    """Join each driver to history: CO2 and forcing, which may change sign, by difference, others by ratio."""
    if history.first_year != scenario.first_year:
        raise ValueError(f"History starts in {history.first_year} and the scenario in {scenario.first_year}")
    emissions = [
        join_series(
            history.emissions[:, i], scenario.emissions[:, i], by_ratio=i not in (CO2_FOSSIL, CO2_LAND_USE)
        )
        for i in range(len(SPECIES))
    ]
    prescribed = np.column_stack(list(map(join_series, history.prescribed.T, scenario.prescribed.T)))
    # A scenario's own emissions are given, so they have no error.
    prescribed[len(history.years) :, LAND_USE_SIGMA] = 0
    return Drivers(history.first_year, np.column_stack(emissions), prescribed)


def with_inventory(scenario: Drivers, inventory: Mapping[str, np.ndarray]) -> Drivers:
    """Replace some species with an inventory's, which starts in the same year, and join the scenario on."""
    emissions = scenario.emissions.copy()
    for species, emitted in inventory.items():
        column = SPECIES.index(species)
        emissions[:, column] = join_series(emitted, emissions[:, column], by_ratio=True)
    return scenario.with_emissions(emissions)


MEMBER = np.dtype([(name, type(parameter.default)) for name, parameter in PARAMETERS.items()], align=True)


def default_members(count: int = 1, **overrides: float | np.ndarray) -> np.ndarray:
    """Make `count` members with central values, but for the parameters named."""
    members = np.zeros(count, MEMBER)
    for name, parameter in PARAMETERS.items():
        members[name] = parameter.default
    for name, value in overrides.items():
        members[name] = value
    return members
