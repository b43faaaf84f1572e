"""An ensemble's percentiles year by year, its peak warming, and when and how likely it passes each limit."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from model.earth.biosphere import Land
from model.earth.drivers import BASELINE, VARIABLES, Drivers
from model.earth.ocean import CHEMISTRY_LIMIT_PPM
from model.earth.system import CHUNK_MEMBERS, Mapper, run_ensemble, slices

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
PERCENTILES = {"p05": 5, "p50": 50, "p95": 95}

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
    mapper: Mapper | None = None,
    chunk_members: int = CHUNK_MEMBERS,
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
            mapper=mapper,
            chunk_members=chunk_members,
        )
        if "temperature" in found:
            warming_k = found["temperature"]
        for name in names[batch]:
            spreads[name] = percentiles(found.pop(name))
    # The ocean remembers, so the flag stays up if CO2 falls again.
    beyond = np.logical_or.accumulate(spreads["co2"]["p95"] > CHEMISTRY_LIMIT_PPM)
    frames = [
        pd.DataFrame(
            {"scenario": scenario, "year": years, "variable": name, "unit": VARIABLES[name]}
            | spreads[name]
            | {"beyond_ocean_chemistry": beyond}
        )
        for name in variables
    ]
    return pd.concat(frames, ignore_index=True), warming_k


LIMITS_K = (1.5, 2.0)
_FIRST_YEAR, _LAST_YEAR = 2000, 2100


def outcomes(scenario: str, warming_k: np.ndarray) -> pd.DataFrame:
    """Make the rows of `scenario_outcomes` from warming as [member, year], from 1850."""
    century_k = warming_k[:, _FIRST_YEAR - BASELINE[0] : _LAST_YEAR - BASELINE[0] + 1]
    years, median_k, peaks_k = (
        _FIRST_YEAR + np.arange(century_k.shape[1]),
        np.median(century_k, axis=0),
        century_k.max(axis=1),
    )
    return pd.DataFrame(
        {
            "scenario": scenario,
            "limit_k": LIMITS_K,
            "chance_below": [np.mean(peaks_k < limit) for limit in LIMITS_K],
            "crossing_year": pd.array(
                [min(years[median_k > limit], default=None) for limit in LIMITS_K], dtype="Int64"
            ),
            **{f"peak_{name}_k": value for name, value in percentiles(peaks_k).items()},
            "peak_year": years[median_k.argmax()],
            "last_year": years[-1],
        }
    )
