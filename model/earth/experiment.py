"""The factorial experiment of Quilcaille et al. (2018), Sect. 2.5 and Table 3, and its shares of variance."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from model.earth.biosphere import Land
from model.earth.drivers import Drivers
from model.earth.extraction import (
    Ratios,
    draw_scores,
    drawn_gtc_per_ej,
    emissions_from_fuels,
    median_gtc_per_ej,
)
from model.earth.system import Simulation, period_mean, run_ensemble, slices
from model.workers import ChunkMapper, Workers

VARIABLES = ("temperature", "co2", "forcing", "ozone_forcing", "precipitation", "ph")
BASELINE = (1986, 2005)
YEARS = np.arange(BASELINE[1] + 1, 2301)
# Percentiles need every member's value, so they are kept for few years.
RANGE_YEARS = np.arange(2050, 2301, 50)


@dataclass(frozen=True, eq=False)
class Design:
    """What the scenarios and the members share."""

    land: Land
    background: Drivers
    ratios: Ratios

    def median_drivers(self, extraction_ej: np.ndarray) -> Drivers:
        from_fuels = emissions_from_fuels(extraction_ej, median_gtc_per_ej(), self.ratios.median)
        return self.background.with_emissions(self.background.emissions + from_fuels)


@dataclass(frozen=True, eq=False)
class Outcome:
    """One scenario's changes since the baseline."""

    variance: np.ndarray  # [run, variable, YEARS]
    members: np.ndarray  # [member, run, variable, RANGE_YEARS]


# A run's number is the sum of the bits of the sources that vary in it, which gives the paper's numbering.
SOURCE_BITS = {"earth_system": 4, "co2_emissions": 2, "co_emissions": 1}
RUNS = range(8)


def varying_in(run: int) -> list[str]:
    return [source for source, bit in SOURCE_BITS.items() if run & bit]


@dataclass(frozen=True)
class Moments:
    """All that a block of members has to hand on for the variance of the whole ensemble."""

    count: int
    mean: NDArray[np.float64]
    squared_deviations: NDArray[np.float64]

    @classmethod
    def of(cls, members: NDArray[np.float64]) -> "Moments":
        """The first axis runs over members."""
        mean = members.mean(axis=0)
        return cls(len(members), mean, ((members - mean) ** 2).sum(axis=0))


def pooled_variance(blocks: Sequence[Moments]) -> NDArray[np.float64]:
    """The variance within the blocks plus that between them."""
    count = sum(block.count for block in blocks)
    mean = sum(block.count * block.mean for block in blocks) / count
    squares = sum(block.squared_deviations + block.count * (block.mean - mean) ** 2 for block in blocks)
    return np.asarray(squares) / (count - 1)


def variance_shares(variance: NDArray[np.float64]) -> dict[str, NDArray[np.float64]]:
    """Each source's share of the variance of run 7. The first axis of `variance` is the run.

    A pair's share is what its joint run has beyond its two single runs. The residual is what is left.
    """
    parts = {source: variance[bit] for source, bit in SOURCE_BITS.items()}
    for (first, first_bit), (second, second_bit) in combinations(SOURCE_BITS.items(), 2):
        parts[f"{first}_x_{second}"] = variance[first_bit + second_bit] - parts[first] - parts[second]
    total = variance[RUNS[-1]]
    parts["residual"] = total - sum(parts.values())
    return {source: part / total for source, part in parts.items()}


# Not a setting: the last digits of a sum depend on how its terms are grouped. It fills whole lanes.
BLOCK_MEMBERS = 64
# Enough to hold a member that is near every median.
_CANDIDATES = 1000


def run_experiment(
    design: Design,
    extraction_ej: Mapping[str, np.ndarray],
    members: np.ndarray,
    *,
    seed: int,
    mapper: ChunkMapper = map,
) -> dict[str, Outcome]:
    """`extraction_ej` is [year, resource] by scenario, with one past. A member's draws hold in all runs."""
    scores = draw_scores(len(members), seed)
    paths = np.stack(list(extraction_ej.values()))
    typical = members[
        [typical_member(changes_of(design, paths[len(paths) // 2], members[:_CANDIDATES], mapper))]
    ]
    blocks = [(members[rows], scores[rows]) for rows in slices(len(members), BLOCK_MEMBERS)]
    done = mapper(partial(_run_block, design, paths, typical), blocks)
    outcomes = {}
    for scenario, parts in zip(extraction_ej, zip(*done, strict=True), strict=True):
        moments, kept = zip(*parts, strict=True)
        outcomes[scenario] = Outcome(pooled_variance(moments), np.concatenate(kept))
    return outcomes


def changes_of(
    design: Design, extraction_ej: np.ndarray, members: np.ndarray, mapper: ChunkMapper = map
) -> dict[str, np.ndarray]:
    """Run median emissions, and give each variable's change since the baseline as [member, YEARS]."""
    drivers, years = design.median_drivers(extraction_ej), range(BASELINE[0], YEARS[-1] + 1)
    found = run_ensemble(
        members, design.land, drivers, variables=VARIABLES, years=years, workers=Workers(mapper)
    )
    return {k: v[:, -len(YEARS) :] - period_mean(v, years[0], BASELINE)[:, None] for k, v in found.items()}


def typical_member(changes: Mapping[str, np.ndarray]) -> int:
    """Find the member whose changes lie nearest the medians of all.

    It stands for the paper's "median configuration". Median parameters would not reproduce the past.
    """
    values = np.hstack([own[:, RANGE_YEARS - YEARS[0]] for own in changes.values()])
    scores = (values - np.median(values, axis=0)) / values.std(axis=0).clip(1e-12)
    return int((scores**2).sum(axis=1).argmin())


def _run_block(
    design: Design, paths: np.ndarray, typical: np.ndarray, block: tuple[np.ndarray, np.ndarray]
) -> list[tuple[Moments, np.ndarray]]:
    """Make a block's eight runs, and reduce each scenario's to its moments and its values in RANGE_YEARS.

    `paths` is [scenario, year, resource]. `typical` runs where the Earth system does not vary.
    """
    drawn, scores = block
    factors = {False: median_gtc_per_ej()[None], True: drawn_gtc_per_ej(scores["carbon"])}
    ratios = {False: design.ratios.median[None], True: design.ratios.drawn(scores["ratios"])}
    fork = int(np.logical_and.accumulate((paths == paths[0]).all(axis=(0, 2))).sum())
    stretches = [(paths[0], slice(fork)), *((path, slice(fork, None)) for path in paths)]
    changes = np.empty((len(paths), len(RUNS), len(VARIABLES), len(YEARS), len(drawn)))
    earth_bit = SOURCE_BITS["earth_system"]
    for number in range(earth_bit):
        varying = varying_in(number)
        factor, ratio = factors["co2_emissions" in varying], ratios["co_emissions" in varying]
        shared, *futures = (
            emissions_from_fuels(path[years], factor, ratio[:, years]) + design.background.emissions[years]
            for path, years in stretches
        )
        # Run 0 has one row of emissions and is the same for every member, so it is run once.
        defaults = typical.repeat(len(shared))
        for run, members in ((number, defaults), (number + earth_bit, drawn)):
            _fill_changes(changes[:, run], design, members, shared, futures)
    by_member = np.moveaxis(changes, -1, 1)
    return [(Moments.of(own), own[..., RANGE_YEARS - YEARS[0]]) for own in by_member]


def _fill_changes(
    changes: np.ndarray, design: Design, members: np.ndarray, shared: np.ndarray, futures: list[np.ndarray]
) -> None:
    """Fill [scenario, variable, year, member] with changes since the baseline. Shared years are run once."""
    prescribed, fork = design.background.prescribed, shared.shape[1]
    first_year, first_emissions = design.background.first_year, shared[:, 0]
    history = Simulation.start(members, design.land, first_year, first_emissions)
    unkept = min(BASELINE[0] - first_year, fork)
    history.advance(shared[:, :unkept], prescribed[:unkept], ())
    past = history.advance(shared[:, unkept:], prescribed[unkept:fork], VARIABLES)
    for own, emissions in zip(changes, futures, strict=True):
        future = history.copy().advance(emissions, prescribed[fork:], VARIABLES)
        for change, name in zip(own, VARIABLES, strict=True):
            values = np.concatenate([past[name].T, future[name].T])
            change[:] = values[-len(YEARS) :] - period_mean(values.T, first_year + unkept, BASELINE)
