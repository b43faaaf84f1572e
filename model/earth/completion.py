"""Makes a whole run's drivers of a scenario that gives only some species and some years.

The IPCC's infilling does so with a database of scenarios (Lamboll et al. 2020, doi:10.5194/gmd-13-5259-2020).
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from model.earth.drivers import CO2_FOSSIL, CO2_LAND_USE, LAST_YEAR, SPECIES, Drivers, join_series

# Fossil and land-use CO2 together.
TOTAL_CO2 = "co2"
CO2_SERIES = (TOTAL_CO2, "co2_fossil", "co2_land_use")
# By species or TOTAL_CO2, a value for every year of the run.
Yearly = Mapping[str, np.ndarray]


@dataclass(frozen=True, eq=False)
class Completed:
    drivers: Drivers
    # For each species: "file", "fill", or "remainder" where it is total CO2 less the other part.
    origins: dict[str, str]


def series_of(drivers: Drivers) -> dict[str, np.ndarray]:
    """Give the emissions of each species, and total CO2."""
    series = dict(zip(SPECIES, drivers.emissions.T, strict=True))
    return series | {TOTAL_CO2: series["co2_fossil"] + series["co2_land_use"]}


def emissions_frame(drivers: Drivers) -> pd.DataFrame:
    return pd.DataFrame(series_of(drivers), index=pd.Index(drivers.years, name="year"))


def points_of(given: pd.DataFrame) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """Give the years in which each column has a value, and those values."""
    years, columns = given.index.to_numpy(), zip(given, given.to_numpy(float).T, strict=True)
    return {name: (years[~np.isnan(values)], values[~np.isnan(values)]) for name, values in columns}


def with_estimates(
    history: Drivers, bridge: Drivers, net_fossil_gtc: pd.Series, land_use_gtc: pd.Series
) -> Drivers:
    """Continue history with estimates of CO2 for the years right after it. The rest follows `bridge`."""
    longer = bridge.until(history.last_year + len(net_fossil_gtc))
    emissions = longer.emissions.copy()
    emissions[len(history.years) :, [CO2_FOSSIL, CO2_LAND_USE]] = np.column_stack(
        [net_fossil_gtc, land_use_gtc]
    )
    return longer.with_emissions(emissions)


def continued(given: pd.DataFrame, history: Drivers, *, fade_gap: bool) -> Yearly:
    """Continue history with each series, in straight lines between its years and constant after its last."""
    past, series = series_of(history), {}
    every_year = np.arange(history.first_year, min(given.index.max(), LAST_YEAR) + 1)
    for species, (years, values) in points_of(given).items():
        if years[0] > history.last_year:
            years, values = np.append(history.last_year, years), np.append(past[species][-1], values)
        yearly = np.interp(every_year, years, values)
        if fade_gap:
            series[species] = join_series(past[species], yearly, by_ratio=species not in CO2_SERIES)
        else:
            series[species] = np.append(past[species], yearly[len(history.years) :])
    return series


def complete(given: Yearly, history: Drivers, fill: Drivers) -> Completed:
    """Take what `given` lacks from `fill`.

    A total of CO2 is always kept: whatever land use does not account for is counted as fossil.
    """
    fill = fill.until(fill.first_year + max(map(len, given.values())) - 1)
    series = series_of(fill) | dict(given)
    emissions = np.column_stack([series[species] for species in SPECIES])
    origins = {species: "file" if species in given else "fill" for species in SPECIES}
    if TOTAL_CO2 in given:
        known, remainder = "co2_land_use", "co2_fossil"
        if remainder in given and known not in given:
            known, remainder = remainder, known
        later = slice(len(history.years), None)
        emissions[later, SPECIES.index(remainder)] = (given[TOTAL_CO2] - series[known])[later]
        origins[remainder] = "file" if remainder in given else "remainder"
    return Completed(fill.with_emissions(emissions), origins)


WITHOUT_CO2 = "ssp245"
_LAST_YEAR = 2100


def nearest_mix(given: Yearly, history: Drivers, ssps: Mapping[str, Drivers]) -> dict[str, float]:
    """Weigh two neighbouring SSPs, in whole percent, by least squares on the running total of CO2."""
    if not {TOTAL_CO2, "co2_fossil"} & set(given) or len(ssps) == 1:
        return {WITHOUT_CO2: 1.0}
    series = TOTAL_CO2 if {TOTAL_CO2, "co2_land_use"} & set(given) else "co2_fossil"
    completed = complete(given, history, ssps[WITHOUT_CO2]).drivers.until(_LAST_YEAR)

    def totals(drivers: Drivers) -> np.ndarray:
        return series_of(drivers)[series][len(history.years) : len(completed.years)].cumsum()

    own = totals(completed)
    mixes = []
    for low, high in pairwise(sorted(ssps)):
        beyond, step = own - totals(ssps[low]), totals(ssps[high]) - totals(ssps[low])
        share = round(float(np.clip(beyond @ step / max(step @ step, 1e-12), 0, 1)), 2)
        mixes.append((np.linalg.norm(beyond - share * step), {low: 1 - share, high: share}))
    return {name: share for name, share in min(mixes, key=lambda mix: mix[0])[1].items() if share}


def mixed(ssps: Mapping[str, Drivers], mix: Mapping[str, float]) -> Drivers:
    first, *others = (ssps[name] for name in mix)
    if not others:
        return first
    share = list(mix.values())[1]
    emissions = first.emissions + share * (others[0].emissions - first.emissions)
    return Drivers(
        first.first_year, emissions, first.prescribed + share * (others[0].prescribed - first.prescribed)
    )


def name_of(mix: Mapping[str, float]) -> str:
    return " + ".join(name if len(mix) == 1 else f"{share:.0%} {name}" for name, share in mix.items())
