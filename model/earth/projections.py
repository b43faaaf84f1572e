"""An ensemble's percentiles year by year, its peak warming, and when and how likely it passes each limit."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from model.earth.biosphere import Land
from model.earth.drivers import AGAINST_BASELINE, BASELINE, VARIABLES, Drivers
from model.earth.ocean import CHEMISTRY_LIMIT_PPM
from model.earth.system import Simulation, period_mean, run_ensemble, slices
from model.workers import IN_TURN, Workers

PROJECTED = (
    "temperature",
    "co2",
    "ch4",
    "n2o",
    "forcing",
    "anthropogenic_forcing",
    "ozone_forcing",
    "aerosol_forcing",
    "precipitation",
    "ph",
    "ocean_sink",
    "land_sink",
)
OF_EACH_MEMBER = ("temperature", "co2")
PERCENTILES = {"p05": 5, "p50": 50, "p95": 95}
# By variable and percentile, a value for each year.
Spreads = Mapping[str, Mapping[str, np.ndarray]]

# Exact percentiles need every member at once. Past this size the variables are run a few at a time.
MAX_HELD_BYTES = 450_000_000


def percentiles(values: np.ndarray) -> dict[str, np.ndarray]:
    """Compute the 5th, 50th and 95th percentiles over the first axis, which holds the members."""
    # Sorting along the contiguous axis is several times faster than NumPy's partial sort across it.
    ordered = np.array(values.T, order="C")
    ordered.sort(axis=-1)
    places = np.array(list(PERCENTILES.values())) / 100 * (len(values) - 1)
    below, above = ordered[..., np.floor(places).astype(int)], ordered[..., np.ceil(places).astype(int)]
    return dict(zip(PERCENTILES, (below + (above - below) * (places % 1)).T, strict=True))


def project(
    scenario: str,
    members: np.ndarray,
    land: Land,
    drivers: Drivers,
    *,
    variables: Sequence[str] = PROJECTED,
    given_co2_ppm: np.ndarray | None = None,
    workers: Workers = IN_TURN,
) -> tuple[pd.DataFrame, np.ndarray]:
    """Run a scenario. Give its rows of `climate_projections`, and warming as [member, year], from 1850."""
    years = drivers.years[drivers.years >= BASELINE[0]]
    at_once = max(MAX_HELD_BYTES // (8 * len(members) * len(years)), 1)
    names = list(dict.fromkeys([*variables, "temperature", "co2"]))
    spreads = {}
    for batch in slices(len(names), at_once):
        found = run_ensemble(
            members,
            land,
            drivers,
            variables=names[batch],
            years=years,
            given_co2_ppm=given_co2_ppm,
            workers=workers,
        )
        if "temperature" in found:
            warming_k = found["temperature"]
        for name in names[batch]:
            spreads[name] = percentiles(found.pop(name))
    return pd.DataFrame({"scenario": scenario} | projection_columns(spreads, variables)), warming_k


def beyond_ocean_chemistry(spreads: Spreads) -> np.ndarray:
    """The ocean remembers, so the flag stays up if CO2 falls again."""
    return np.logical_or.accumulate(spreads["co2"]["p95"] > CHEMISTRY_LIMIT_PPM)


def projection_columns(spreads: Spreads, variables: Sequence[str] = PROJECTED) -> dict[str, Any]:
    """Lay out spreads from 1850 as `climate_projections`, without the scenario."""
    beyond = beyond_ocean_chemistry(spreads)
    return {
        "year": np.tile(BASELINE[0] + np.arange(len(beyond)), len(variables)),
        "variable": np.array(variables, object).repeat(len(beyond)),
        "unit": np.array([VARIABLES[name] for name in variables], object).repeat(len(beyond)),
        **{at: np.concatenate([spreads[name][at] for name in variables]) for at in PERCENTILES},
        "beyond_ocean_chemistry": np.tile(beyond, len(variables)),
    }


class Past:
    """An ensemble that has been run over history, once, for any number of scenarios to go on from."""

    def __init__(
        self, members: np.ndarray, land: Land, history: Drivers, variables: Sequence[str] = PROJECTED
    ) -> None:
        emissions, first_year = history.emissions[np.newaxis], history.first_year
        self._simulation = Simulation.start(members, land, first_year, emissions[:, 0])
        found = self._simulation.advance(emissions, history.prescribed, variables)
        self._zeros = {
            name: period_mean(values, first_year, BASELINE)[:, None] if name in AGAINST_BASELINE else 0.0
            for name, values in found.items()
        }
        found = {name: found[name][:, BASELINE[0] - first_year :] - self._zeros[name] for name in found}
        self._spreads = {name: percentiles(values) for name, values in found.items()}
        self._members = {name: found[name] for name in OF_EACH_MEMBER if name in found}

    def continued(self, drivers: Drivers) -> tuple[Spreads, dict[str, np.ndarray]]:
        """Run the years after history. Give the spreads, and OF_EACH_MEMBER as [member, year], from 1850."""
        later = slice(self._simulation.next_year - drivers.first_year, None)
        emissions, prescribed = drivers.emissions[np.newaxis, later], drivers.prescribed[later]
        found = self._simulation.copy().advance(emissions, prescribed, list(self._spreads))
        spreads = {}
        for name, past in self._spreads.items():
            found[name] -= self._zeros[name]
            spreads[name] = {at: np.append(past[at], own) for at, own in percentiles(found[name]).items()}
        return spreads, {name: np.vstack([past.T, found[name].T]).T for name, past in self._members.items()}


LIMITS_K = (1.5, 2.0)
_FIRST_YEAR, _LAST_YEAR = 2000, 2100


def _this_century(values: np.ndarray) -> np.ndarray:
    return values[..., _FIRST_YEAR - BASELINE[0] : _LAST_YEAR - BASELINE[0] + 1]


def peaks_k(warming_k: np.ndarray) -> np.ndarray:
    """Give each member's highest warming in 2000-2100, from warming as [member, year] from 1850."""
    return np.asarray(_this_century(warming_k).max(axis=1))


def outcomes(scenario: str, warming_k: np.ndarray) -> list[dict[str, Any]]:
    """Make the rows of `scenario_outcomes` from warming as [member, year], from 1850."""
    median_k, highest_k = percentiles(_this_century(warming_k))["p50"], peaks_k(warming_k)
    years = _FIRST_YEAR + np.arange(len(median_k))
    return [
        {
            "scenario": scenario,
            "limit_k": limit,
            "chance_below": np.mean(highest_k < limit),
            "crossing_year": min(years[median_k > limit], default=None),
            **{f"peak_{name}_k": value for name, value in percentiles(highest_k).items()},
            "peak_year": years[median_k.argmax()],
            "last_year": years[-1],
        }
        for limit in LIMITS_K
    ]


def outcomes_frame(rows: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(rows).astype({"crossing_year": "Int64"})
