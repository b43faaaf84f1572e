"""Runs the Earth system model in chunks. Results depend neither on their size nor on where they run."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from model.earth.biosphere import Land
from model.earth.drivers import AGAINST_BASELINE, BASELINE, MEMBER, PRESCRIBED, SPECIES, VARIABLES, Drivers
from model.earth.lanes import LANES, aligned, aligned_copy
from model.earth.loop import integrate
from model.earth.ocean import OCEANS
from model.earth.state import CELL, starting_cells, starting_groups
from model.workers import IN_TURN, Workers

STEPS_PER_YEAR = 1
_OF_THE_LAND = frozenset({"land_sink", "lost_sink_capacity", "land_carbon"})
_NOT_GIVEN = np.empty(0)


@dataclass(eq=False)
class Simulation:
    """A run under way. Scenarios with a common history can each go on from a `copy` of it."""

    groups: np.ndarray
    cells: np.ndarray
    land: Land
    count: int
    first_year: int
    next_year: int
    steps_per_year: int

    @classmethod
    def start(
        cls,
        members: np.ndarray,
        land: Land,
        first_year: int,
        first_emissions: np.ndarray,
        steps_per_year: int = STEPS_PER_YEAR,
        with_land: bool = True,
    ) -> "Simulation":
        """Start in equilibrium with `first_emissions` [member or 1, species]."""
        if steps_per_year < 1:
            raise ValueError("steps_per_year must be at least 1")
        _check_choices(members, ocean=len(OCEANS), **land.set_counts())
        step_years = 1 / steps_per_year
        groups = starting_groups(members, first_emissions, step_years)
        cells = starting_cells(members, land, step_years) if with_land else aligned((len(groups), 0), CELL)
        return cls(groups, cells, land, len(members), first_year, first_year, int(steps_per_year))

    def copy(self) -> "Simulation":
        return replace(self, groups=aligned_copy(self.groups), cells=aligned_copy(self.cells))

    def advance(
        self,
        emissions: np.ndarray,
        prescribed: np.ndarray,
        variables: Sequence[str],
        given_co2_ppm: np.ndarray = _NOT_GIVEN,
    ) -> dict[str, np.ndarray]:
        """Run the next years, one for each row of `prescribed`, and return each variable as [member, year].

        Temperature and precipitation are against the run's start.
        """
        years = len(prescribed)
        _check_request(variables, prescribed)
        _check_paths(emissions, given_co2_ppm, self.count, years)
        results = aligned((len(variables), years, len(self.groups), LANES), zeroed=False)
        integrate(
            self.groups,
            self.cells,
            _plain(emissions),
            _plain(prescribed),
            _plain(given_co2_ppm),
            self.land.areas(np.append(self.next_year + np.arange(years), self.first_year)),
            self.steps_per_year,
            np.array([list(VARIABLES).index(name) for name in variables], dtype=np.int64),
            results,
        )
        self.next_year += years
        # The members stay side by side in memory, as the loop wrote them and as percentiles want them.
        by_year = results.reshape(len(variables), years, len(self.groups) * LANES)[..., : self.count]
        return dict(zip(variables, by_year.swapaxes(1, 2), strict=True))


def run(
    members: np.ndarray,
    land: Land,
    drivers: Drivers,
    *,
    variables: Sequence[str] = tuple(VARIABLES),
    given_co2_ppm: np.ndarray | None = None,
    steps_per_year: int = STEPS_PER_YEAR,
) -> dict[str, np.ndarray]:
    """Run the members, and return each variable as [member, year]. No member affects another.

    With `given_co2_ppm`, for every 1 January and the one after the last year, CO2's emissions are ignored.
    Temperature and precipitation are against 1850-1900 if the run covers it, and otherwise its start.
    """
    emissions = drivers.emissions[np.newaxis]
    given = _NOT_GIVEN if given_co2_ppm is None else given_co2_ppm
    # Under given CO2 the land, which is half the work, affects only its own variables.
    with_land = len(given) == 0 or not _OF_THE_LAND.isdisjoint(variables)
    simulation = Simulation.start(
        members, land, drivers.first_year, emissions[:, 0], steps_per_year, with_land
    )
    found = simulation.advance(emissions, drivers.prescribed, variables, given)
    if drivers.first_year <= BASELINE[0] and drivers.last_year >= BASELINE[1]:
        for name in found.keys() & AGAINST_BASELINE:
            found[name] -= period_mean(found[name], drivers.first_year, BASELINE)[:, np.newaxis]
    return found


def period_mean(values: np.ndarray, first_year: int, period: tuple[int, int]) -> np.ndarray:
    """The mean of [..., year] over a period, both ends included."""
    years = np.moveaxis(values[..., period[0] - first_year : period[1] - first_year + 1], -1, 0)
    # Added year by year: the order of NumPy's own sum, and so its last digit, depends on the array's shape.
    return sum(years[1:], start=years[0]) / len(years)


def _plain(values: np.ndarray) -> np.ndarray:
    # Any other layout, or a read-only array, would have the loop compiled a second time.
    return np.require(values, float, ["C", "W", "A", "E"])


# The compiled loop checks no index, so all that it will index by is checked here.
def _check_request(variables: Sequence[str], prescribed: np.ndarray) -> None:
    if unknown := [name for name in variables if name not in VARIABLES]:
        raise ValueError(f"Unknown variable {', '.join(unknown)}: choose from {', '.join(VARIABLES)}")
    if prescribed.shape[1:] != (len(PRESCRIBED),):
        raise ValueError(f"prescribed has shape {prescribed.shape}, and needs {len(PRESCRIBED)} columns")


def _check_paths(emissions: np.ndarray, given: np.ndarray, count: int, years: int) -> None:
    if emissions.shape not in {(rows, years, len(SPECIES)) for rows in (1, count)}:
        raise ValueError(f"emissions has shape {emissions.shape}, not {(count, years, len(SPECIES))}")
    if len(given) not in (0, years + 1):
        raise ValueError(f"given_co2_ppm has {len(given)} values, where {years + 1} are needed")
    if not (np.isfinite(emissions).all() and np.isfinite(given).all()):
        raise ValueError("Emissions or given CO2 have a missing or infinite value")


def _check_choices(members: np.ndarray, **options: int) -> None:
    if members.dtype.names != MEMBER.names:
        raise ValueError("members must be records of model.earth.parameters.MEMBER")
    for name, count in options.items():
        if ((members[name] < 0) | (members[name] >= count)).any():
            raise ValueError(f"A member's {name} is not among the {count} on offer")


def _run_chunk(members: np.ndarray, kept: np.ndarray, **others: Any) -> dict[str, np.ndarray]:
    """Run one chunk, and return each variable as [year, member]."""
    return {name: values.T[kept] for name, values in run(members, **others).items()}


def run_ensemble(
    members: np.ndarray,
    land: Land,
    drivers: Drivers,
    *,
    variables: Sequence[str],
    years: Iterable[int] | None = None,
    given_co2_ppm: np.ndarray | None = None,
    workers: Workers = IN_TURN,
) -> dict[str, np.ndarray]:
    """Run the members in chunks, and return each variable as [member, year], for `years` or all.

    With `given_co2_ppm` (see `drivers.co2_on_new_year`) the run is driven by concentrations.
    """
    kept = (drivers.years if years is None else np.fromiter(years, int)) - drivers.first_year
    if ((kept < 0) | (kept >= len(drivers.years))).any():
        raise ValueError(f"years must lie within {drivers.first_year}-{drivers.last_year}")
    job = partial(
        _run_chunk, kept=kept, land=land, drivers=drivers, variables=variables, given_co2_ppm=given_co2_ppm
    )
    chunks = [members[rows] for rows in slices(len(members), workers.chunk_members)]
    parts = list(workers.mapper(job, chunks))
    return {name: np.hstack([part.pop(name) for part in parts]).T for name in dict.fromkeys(variables)}


def slices(count: int, size: int) -> list[slice]:
    return [slice(first, min(first + size, count)) for first in range(0, count, size)]
