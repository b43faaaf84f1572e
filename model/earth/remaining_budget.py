"""The CO2 that an ensemble allows on straight paths to net zero, from each member's peak warming."""

from collections.abc import Mapping
from itertools import product

import numpy as np
import pandas as pd

from model.earth.assessments import PROBABILITIES
from model.earth.biosphere import Land
from model.earth.drivers import CO2_FOSSIL, CO2_LAND_USE, SOLAR, VOLCANIC, Drivers
from model.earth.system import CHUNK_MEMBERS, Mapper, run_ensemble
from schemas.table import CO2_PER_CARBON

# What all emissions but CO2 follow, for each limit: when they are cut deeply, and under both assumptions.
NON_CO2_SCENARIOS = {1.5: "ssp119", 1.7: "ssp126", 2.0: "ssp126"}
NON_CO2_CUTS = {"deep": NON_CO2_SCENARIOS, "modest": dict.fromkeys(NON_CO2_SCENARIOS, "ssp245")}

TRIED_GTCO2 = (0, 200, 450, 800, 1300, 2000, 3200)
LAST_YEAR = 2150
# The year of the peak is that of this many members, those that come closest to the limit.
_CLOSEST_MEMBERS = 32


def path_to_net_zero(now_gtc: float, total_gtc: float, years: int) -> np.ndarray:
    """Yearly emissions that fall in a straight line from `now_gtc` to zero, and sum to `total_gtc`.

    If that would take more than `years`, the line starts higher and ends then.
    """
    duration = np.clip(2 * total_gtc / now_gtc, 1, years) if now_gtc > 0 else years
    elapsed = np.minimum(np.arange(years + 1) / duration, 1)
    return np.diff(total_gtc * (1 - (1 - elapsed) ** 2))


def drivers_to_net_zero(scenario: Drivers, start_year: int, gtco2: float) -> Drivers:
    """The scenario without Sun and volcanoes, with CO2 on a path to net zero that emits `gtco2`."""
    scenario = scenario.until(LAST_YEAR)
    start = start_year - scenario.first_year
    emissions, prescribed = scenario.emissions.copy(), scenario.prescribed.copy()
    prescribed[:, [SOLAR, VOLCANIC]] = 0
    now_gtc = emissions[start - 1, [CO2_FOSSIL, CO2_LAND_USE]].sum()
    emissions[start:, CO2_LAND_USE] = 0
    emissions[start:, CO2_FOSSIL] = path_to_net_zero(now_gtc, gtco2 / CO2_PER_CARBON, len(emissions) - start)
    return Drivers(scenario.first_year, emissions, prescribed)


def peak_warming(
    members: np.ndarray,
    land: Land,
    scenario: Drivers,
    start_year: int,
    mapper: Mapper | None = None,
    chunk_members: int = CHUNK_MEMBERS,
) -> np.ndarray:
    """Human-caused warming at its peak from `start_year` on, as [budget in TRIED_GTCO2, member]."""
    peaks = []
    for gtco2 in TRIED_GTCO2:
        drivers = drivers_to_net_zero(scenario, start_year, gtco2)
        found = run_ensemble(
            members,
            land,
            drivers,
            variables=["temperature"],
            years=range(start_year, drivers.last_year + 1),
            mapper=mapper,
            chunk_members=chunk_members,
        )
        peaks.append(found["temperature"].max(axis=1))
    return np.array(peaks)


def budget_gtco2(peaks: np.ndarray, limit_k: float, probability: float) -> float:
    """The budget at which that share of members peaks within the limit; NaN outside the budgets tried."""
    warming = np.quantile(peaks, probability, axis=1)
    return float(np.interp(limit_k, warming, TRIED_GTCO2, left=np.nan, right=np.nan))


def net_zero_rows(
    members: np.ndarray,
    land: Land,
    scenarios: Mapping[str, Drivers],
    start_year: int,
    peaks: Mapping[str, np.ndarray],
) -> pd.DataFrame:
    """Make the rows of `net_zero_paths`. `peaks` holds the result of `peak_warming` for each scenario."""
    rows = []
    for cuts, by_limit in NON_CO2_CUTS.items():
        for (limit_k, name), probability in product(by_limit.items(), PROBABILITIES):
            gtco2 = budget_gtco2(peaks[name], limit_k, probability)
            row = {"limit_k": limit_k, "probability": probability, "non_co2_cuts": cuts}
            row |= {"non_co2_scenario": name, "start_year": start_year, "gtco2": gtco2}
            years = {"net_zero_year": np.nan, "peak_year": np.nan}
            if not np.isnan(gtco2):
                peaks_k = np.array([np.interp(gtco2, TRIED_GTCO2, own) for own in peaks[name].T])
                closest = members[np.argsort(np.abs(peaks_k - limit_k), kind="stable")[:_CLOSEST_MEMBERS]]
                years = _years_of(
                    closest, land, drivers_to_net_zero(scenarios[name], start_year, gtco2), start_year
                )
            rows.append(row | years)
    return pd.DataFrame(rows)


def _years_of(members: np.ndarray, land: Land, path: Drivers, start_year: int) -> dict[str, float]:
    years = range(start_year, path.last_year + 1)
    warming_k = run_ensemble(members, land, path, variables=["temperature"], years=years)["temperature"]
    emitting_years = np.count_nonzero(path.emissions[path.years >= start_year, CO2_FOSSIL])
    return {"net_zero_year": start_year + emitting_years, "peak_year": years[warming_k.mean(axis=0).argmax()]}
