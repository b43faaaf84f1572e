"""Makes a whole run's drivers of a scenario that gives only some species and some years.

The IPCC's infilling does so with a database of scenarios (Lamboll et al. 2020, doi:10.5194/gmd-13-5259-2020).
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from model.earth.drivers import CO2_FOSSIL, CO2_LAND_USE, SPECIES, Drivers, join_series

# Fossil and land-use CO2 together.
TOTAL_CO2 = "co2"
CO2_SERIES = (TOTAL_CO2, "co2_fossil", "co2_land_use")


@dataclass(frozen=True, eq=False)
class Completed:
    drivers: Drivers
    # For each species: "file", "fill", or "remainder" where it is total CO2 less the other part.
    origins: dict[str, str]


def emissions_frame(drivers: Drivers) -> pd.DataFrame:
    """By year, with a column for each species and one for total CO2."""
    frame = pd.DataFrame(drivers.emissions, index=pd.Index(drivers.years, name="year"), columns=SPECIES)
    return frame.assign(**{TOTAL_CO2: frame["co2_fossil"] + frame["co2_land_use"]})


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


def complete(given: pd.DataFrame, history: Drivers, fill: Drivers, *, fade_gap: bool = True) -> Completed:
    """History, then `given` to its last year, with what it lacks taken from `fill`.

    A total of CO2 is always kept: whatever land use does not account for is counted as fossil.
    """
    fill = fill.until(int(given.index.max()))
    past, emissions = emissions_frame(history), emissions_frame(fill)
    origins = dict.fromkeys(SPECIES, "fill")
    for species in given:
        emissions[species] = _continued(past[species], given[species].dropna(), fill.years, fade_gap)
        origins[species] = "file"
    if origins.pop(TOTAL_CO2, None):
        known, remainder = "co2_land_use", "co2_fossil"
        if remainder in given and known not in given:
            known, remainder = remainder, known
        later = emissions.index > history.last_year
        emissions.loc[later, remainder] = emissions[TOTAL_CO2] - emissions[known]
        origins[remainder] = "file" if remainder in given else "remainder"
    return Completed(fill.with_emissions(emissions[list(SPECIES)].to_numpy()), origins)


def _continued(past: pd.Series, given: pd.Series, years: np.ndarray, fade_gap: bool) -> np.ndarray:
    """Linear between the given years, and from history to the first of them; constant after the last."""
    if given.index[0] > past.index[-1]:
        given = pd.concat([past.iloc[-1:], given])
    yearly = np.interp(years, given.index, given)
    if fade_gap:
        return join_series(past.to_numpy(), yearly, by_ratio=past.name not in CO2_SERIES)
    return np.concatenate([past, yearly[len(past) :]])


WITHOUT_CO2 = "ssp245"
_LAST_YEAR = 2100


def nearest_mix(
    given: pd.DataFrame, history: Drivers, ssps: Mapping[str, Drivers], *, fade_gap: bool
) -> dict[str, float]:
    """Weigh two neighbouring SSPs, in whole percent, by least squares on the running total of CO2."""
    if not {TOTAL_CO2, "co2_fossil"} & set(given) or len(ssps) == 1:
        return {WITHOUT_CO2: 1.0}
    series = TOTAL_CO2 if {TOTAL_CO2, "co2_land_use"} & set(given) else "co2_fossil"
    last_year = min(int(given.index.max()), _LAST_YEAR)

    def totals(drivers: Drivers) -> np.ndarray:
        return np.asarray(emissions_frame(drivers).loc[history.last_year + 1 : last_year, series].cumsum())

    own = totals(complete(given, history, ssps[WITHOUT_CO2], fade_gap=fade_gap).drivers)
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
