"""Constrains the prior by observations, by rejection sampling behind a fast screen.

A prediction only ever turns a candidate away, and by a margin. Whether one is kept is decided by its run.

Candidates are tried in their order and kept with probability exp(-chi² / 2), so the members are independent
draws from the posterior, none repeats, and a larger ensemble begins with the smaller one. So few are kept
that most are turned away by a `Screen`, without being run.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from model.earth.drivers import BASELINE, MEMBER
from model.earth.prior import DRAWS, Prior, members_of, option_counts, uniform_draws
from model.earth.references import HEAT_GAIN_ZJ, HEAT_PERIOD
from model.earth.system import period_mean, run, slices
from model.workers import IN_TURN, Workers
from schemas.errors import NotEnoughDataError

# The fit cares most about candidates within this many standard errors of the targets.
_NEAR = 5.0
# This many draws, those with the most effect, enter the quadratic fit.
_LEADING = 8
# The margin is this quantile of how much further than they are the nearest candidates are predicted to be.
# Those have passed a screen already, which flatters it, so the margin has a floor.
_NEAREST, _MARGIN_QUANTILE, _LEAST_MARGIN = 400, 0.99, 1.5
# The linear fit alone turns away those that it puts this much further still.
_LINEAR_MARGIN = 3.0
_RIDGE = 1e-3
# The products of so many candidates fit the processor's cache.
_CACHED_CANDIDATES = 400
# Normal scores are looked up, which is close enough for a prediction and several times faster.
_SCORES = ndtri((np.arange(8192) + 0.5) / 8192)


@dataclass(frozen=True, eq=False)
class Traits:
    """What a candidate's misfits are predicted from. Candidates are on the last axis."""

    scores: np.ndarray  # the normal score of each smooth draw
    options: np.ndarray  # what each other draw picked, with all options numbered in one series

    def take(self, candidates: np.ndarray) -> "Traits":
        return Traits(self.scores[:, candidates], self.options[:, candidates])

    @staticmethod
    def joined(parts: Sequence["Traits"]) -> "Traits":
        return Traits(np.hstack([part.scores for part in parts]), np.hstack([part.options for part in parts]))


def traits_of(uniform: Mapping[str, np.ndarray], option_counts: Mapping[str, int]) -> Traits:
    smooth = [numbers for name, numbers in uniform.items() if name not in (*option_counts, "acceptance")]
    picked, first = [], 0
    for name, count in option_counts.items():
        picked.append(first + (uniform[name] * count).astype(int))
        first += count
    scores = [_SCORES.take((numbers * len(_SCORES)).astype(np.intp)) for numbers in smooth]
    return Traits(np.array(scores), np.array(picked))


@dataclass(frozen=True, eq=False)
class Screen:
    """Predicts which candidates would miss the targets, so that they need not be run.

    It is a linear fit of the misfits, and then a quadratic one in its predictions and the leading draws.
    """

    per_score: np.ndarray  # [target, smooth draw]
    per_option: np.ndarray  # [target, option]
    leading: np.ndarray  # places among the smooth draws
    per_product: np.ndarray  # [target, term]
    margin: float

    @classmethod
    def fit(cls, traits: Traits, misfits: np.ndarray) -> "Screen":
        """Learn from candidates that were run, and their `misfits` [candidate, target] in standard errors."""
        distance = np.linalg.norm(misfits, axis=1)
        weights = (1 + (distance / _NEAR) ** 2) ** -3
        weights /= weights.mean()
        picked = np.zeros((traits.options.max() + 1, len(misfits)))
        np.put_along_axis(picked, traits.options, 1.0, axis=0)
        terms = np.vstack([traits.scores, picked])
        linear = _least_squares(terms, misfits, weights)
        per_score, per_option = np.hsplit(linear, [len(traits.scores)])
        leading = np.argsort(np.linalg.norm(per_score, axis=0))[-_LEADING:]
        products = _products(np.vstack([linear @ terms, traits.scores[leading]]))
        per_product = _least_squares(products, misfits, weights)
        overshoot = np.linalg.norm(per_product @ products, axis=0) - distance
        margin = np.quantile(overshoot[np.argsort(distance)[:_NEAREST]], _MARGIN_QUANTILE)
        return cls(per_score, per_option, leading, per_product, max(float(margin), _LEAST_MARGIN))

    def first_test(
        self, draws: Sequence[str], option_counts: Mapping[str, int]
    ) -> Callable[[np.ndarray], np.ndarray]:
        """Make the linear test alone, on uniform numbers as [candidate, draw], which spares most traits."""
        weights = np.zeros((len(draws), len(self.per_score)), np.float32)
        weights[[name not in (*option_counts, "acceptance") for name in draws]] = self.per_score.T
        scores, per_option = _SCORES.astype(np.float32), np.ascontiguousarray(self.per_option.T)
        columns, counts = list(map(draws.index, option_counts)), np.array(list(option_counts.values()))
        firsts, acceptance = np.cumsum(counts) - counts, draws.index("acceptance")

        def keeps(uniform: np.ndarray) -> np.ndarray:
            picked = firsts + (uniform[:, columns] * counts).astype(np.intp)
            linear = scores.take((uniform * len(scores)).astype(np.int32)) @ weights
            linear = per_option.take(picked.T, axis=0, mode="clip").sum(axis=0) + linear
            reach = np.sqrt(-2 * np.log(uniform[:, acceptance].clip(1e-9)))
            # The hundredth allows for single precision.
            return np.asarray(
                np.einsum("ij,ij->i", linear, linear) < (reach + self.margin + _LINEAR_MARGIN + 0.01) ** 2
            )

        return keeps

    def may_be_within(self, traits: Traits, reach: np.ndarray) -> np.ndarray:
        """Say which candidates could lie within their `reach` of the targets."""
        linear = self.per_score @ traits.scores
        for options in traits.options:
            linear += self.per_option.take(options, axis=1, mode="clip")
        hopeful = np.linalg.norm(linear, axis=0) < reach + self.margin + _LINEAR_MARGIN
        terms = np.vstack([linear, traits.scores[self.leading]])
        places = np.flatnonzero(hopeful)
        for piece in (places[rows] for rows in slices(len(places), _CACHED_CANDIDATES)):
            misfits = self.per_product @ _products(terms[:, piece])
            hopeful[piece] = np.linalg.norm(misfits, axis=0) < reach[piece] + self.margin
        return hopeful


def _products(values: np.ndarray) -> np.ndarray:
    """Give 1, each row, and the product of each pair of rows."""
    rows = np.vstack([np.ones(values.shape[1]), values])
    return np.vstack([rows[first] * rows[first:] for first in range(len(rows))])


def _least_squares(terms: np.ndarray, misfits: np.ndarray, weights: np.ndarray) -> np.ndarray:
    # Terms repeat one another (each draw's options sum to one), which the ridge settles.
    weighted = terms * weights
    return np.linalg.solve(weighted @ terms.T + _RIDGE * np.eye(len(terms)), weighted @ misfits).T


# Between the baseline and the present: when aerosols were strongest against greenhouse gases.
MID_CENTURY = (1961, 1980)
WARMING_YEARS, CO2_YEARS = 20, 5
# The standard deviation of a 20-year mean from internal variability, which the model does not have.
INTERNAL_VARIABILITY_K = 0.08
# For errors in emissions and in the model's form; that of the measurement is far smaller.
CO2_SIGMA_PPM = 3.0

# Early enough to tell errors in past land use from those in the sinks.
EARLY_CO2 = (1959, 1963)
SINK_YEARS = 10

# Rounds of candidates grow to the largest. They do not depend on how many members are wanted.
_FIRST_ROUND, _GROWTH, _LARGEST_ROUND = 2_000, 3, 128_000
_CANDIDATES_PER_TASK, _CANDIDATES_TO_LEARN_FROM = 16_000, 400_000
_LOWEST_ACCEPTANCE, _CANDIDATES_BEFORE_GIVING_UP = 1 / 50_000, 300_000


class Target(NamedTuple):
    """An observed mean over a period, or for heat its gain. Temperatures may have any common baseline."""

    variable: str  # temperature, co2, heat, ocean_sink or land_sink
    first_year: int
    last_year: int
    value: float
    sigma: float


def warming_targets(anomaly_k: pd.Series, sigma_k: pd.Series) -> list[Target]:
    """Make temperature targets from yearly anomalies and their errors, which are taken to persist."""
    last = int(anomaly_k.index.max())
    targets = []
    for first_year, last_year in (BASELINE, MID_CENTURY, (last - WARMING_YEARS + 1, last)):
        variability = INTERNAL_VARIABILITY_K * np.sqrt(WARMING_YEARS / (last_year - first_year + 1))
        sigma = np.hypot(variability, sigma_k.loc[first_year:last_year].mean())
        mean = anomaly_k.loc[first_year:last_year].mean()
        # Rounded well within their errors, so that a publisher's small revisions rerun nothing.
        targets.append(Target("temperature", first_year, last_year, round(mean, 2), round(sigma, 2)))
    return targets


def co2_target(ppm: pd.Series) -> Target:
    """Make the target for recent CO2 from yearly means, whose last years must have no gap."""
    last = int(ppm.index.max())
    first = last - CO2_YEARS + 1
    return Target("co2", first, last, round(ppm.loc[first:last].mean() * 2) / 2, CO2_SIGMA_PPM)


def early_co2_targets(ppm: pd.Series) -> list[Target]:
    """Make the target for CO2 around 1960, if the yearly means cover it and go on well beyond."""
    early = ppm.reindex(range(EARLY_CO2[0], EARLY_CO2[1] + 1))
    if early.isna().any() or ppm.index.max() - CO2_YEARS < EARLY_CO2[1]:
        return []
    return [Target("co2", *EARLY_CO2, round(early.mean() * 2) / 2, CO2_SIGMA_PPM)]


def sink_targets(variable: str, gtc: pd.Series, sigma_gtc: pd.Series, last_year: int) -> list[Target]:
    """Make the target for a sink's last decade, if each of its years has a value and an error."""
    years = range(last_year - SINK_YEARS + 1, last_year + 1)
    mean, sigma = (series.reindex(years).mean(skipna=False) for series in (gtc, sigma_gtc))
    if np.isnan(mean + sigma) or round(sigma, 1) == 0:
        return []
    return [Target(variable, years[0], last_year, round(mean, 1), round(sigma, 1))]


def heat_targets(last_year: int) -> list[Target]:
    """Make the target for the Earth's heat gain, if history reaches the end of its period."""
    target = Target("heat", *HEAT_PERIOD, HEAT_GAIN_ZJ.p50, round(HEAT_GAIN_ZJ.sigma))
    return [target] if last_year >= target.last_year else []


def modelled_value(values: np.ndarray, first_year: int, variable: str, period: tuple[int, int]) -> np.ndarray:
    """Reduce a variable, as [member, year], to what a target for that period observes."""
    if variable == "heat":
        return values[:, period[1] - first_year] - values[:, period[0] - first_year]
    return period_mean(values, first_year, period)


def misfits_of(targets: Sequence[Target], modelled: np.ndarray) -> np.ndarray:
    """Give each member's distance from each target, in standard errors. Temperatures take a common offset."""
    residuals = modelled - [target.value for target in targets]
    sigmas = np.array([target.sigma for target in targets])
    weights = np.array([target.variable == "temperature" for target in targets]) / sigmas**2
    if weights.any():
        offset = (residuals * weights).sum(axis=1) / weights.sum()
        residuals = residuals - offset[:, np.newaxis] * (weights > 0)
    return residuals / sigmas


class _Tried(NamedTuple):
    """The candidates that were run, and the members among them."""

    traits: Traits
    misfits: np.ndarray
    kept: np.ndarray


def _attempt(
    prior: Prior,
    targets: Sequence[Target],
    seed: int,
    chunk_members: int,
    screen: Screen | None,
    candidates: range,
) -> _Tried:
    keeps = screen.first_test(DRAWS, option_counts(prior)) if screen else None
    uniform = uniform_draws(seed, candidates.start, len(candidates), keeps)
    traits = traits_of(uniform, option_counts(prior))
    # To be kept with probability exp(-chi² / 2) is to lie within this distance of the targets.
    reach = np.sqrt(-2 * np.log(uniform["acceptance"]))
    hopeful = np.flatnonzero(screen.may_be_within(traits, reach) if screen else reach > 0)
    members = members_of(prior, {name: numbers[hopeful] for name, numbers in uniform.items()})
    modelled = np.empty((len(members), len(targets)))
    for rows in slices(len(members), chunk_members):
        modelled[rows] = _modelled(prior, targets, members[rows])
    misfits = misfits_of(targets, modelled)
    return _Tried(traits.take(hopeful), misfits, members[np.linalg.norm(misfits, axis=1) < reach[hopeful]])


def _modelled(prior: Prior, targets: Sequence[Target], members: np.ndarray) -> np.ndarray:
    history, variables = prior.history, list(dict.fromkeys(t.variable for t in targets))
    found = run(members, prior.land, history, variables=variables)
    return np.column_stack(
        [modelled_value(found[t.variable], history.first_year, t.variable, t[1:3]) for t in targets]
    )


def constrain(
    prior: Prior,
    targets: Sequence[Target],
    *,
    seed: int,
    count: int,
    workers: Workers = IN_TURN,
    margin: float | None = None,
) -> np.ndarray:
    """Draw members from the prior until `count` of them agree with the targets, and return those.

    A `margin` in standard errors replaces the screen's own. A small one is quick, and loses more members.
    """
    history = prior.history
    if any(t.first_year < history.first_year or t.last_year > history.last_year for t in targets):
        raise ValueError(f"Every target must lie within {history.first_year}-{history.last_year}")
    done: list[_Tried] = []
    screen, tried, found, size = None, 0, 0, _FIRST_ROUND
    while found < count:
        if tried >= _CANDIDATES_BEFORE_GIVING_UP and found < tried * _LOWEST_ACCEPTANCE:
            raise NotEnoughDataError(
                f"Only {found} of {tried:,} members are near the observed warming, CO2, heat and sinks; "
                "check the emissions and the temperature file"
            )
        candidates = range(tried, tried + size)
        tasks = [candidates[rows] for rows in slices(size, min(_CANDIDATES_PER_TASK, size // 2))]
        done += workers.mapper(partial(_attempt, prior, targets, seed, workers.chunk_members, screen), tasks)
        tried, found = tried + size, sum(len(part.kept) for part in done)
        if tried < _CANDIDATES_TO_LEARN_FROM and found < count:
            screen = Screen.fit(Traits.joined([d.traits for d in done]), np.vstack([d.misfits for d in done]))
            screen = screen if margin is None else replace(screen, margin=margin)
        size = min(size * _GROWTH, _LARGEST_ROUND)
    return np.concatenate([part.kept for part in done], dtype=MEMBER)[:count]
