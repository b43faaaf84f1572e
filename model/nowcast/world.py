"""World fossil emissions as a sum of regions (Le Quéré et al. 2016, Sect. 2.1.4)."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from model.nowcast.backtest import FEWEST_ERRORS, Estimate, Trial, with_lead
from model.nowcast.growth import Method, without_month
from model.nowcast.regions import (
    Region,
    agency_trials,
    before_any_month,
    chain_growth_pct,
    chain_name,
    choose_chain,
    combined_method,
    describe_inputs,
    newest_months_trial,
    tested,
    trial_of,
    unseen_sigma_pct,
)
from schemas.table import WORLD

Chains = Mapping[Region, Sequence[Method]]
_TESTED_LEADS = (1, 2)  # years


def projected_levels(region: Region, chain: Sequence[Method]) -> pd.Series:
    """Continue the region's emissions with one method of `chain` for each year."""
    levels, base = region.emissions.copy(), region.base_year
    for lead in range(1, len(chain) + 1):
        levels[base + lead] = levels[base] * (1 + chain_growth_pct(region, chain[:lead])[base + lead] / 100)
    return levels


def rest_of_world(world: pd.Series, regions: Sequence[Region]) -> pd.Series:
    """Subtract the regions from the world, projecting them over any years that only the world has."""
    return world - sum(projected_levels(region, choose_chain(region)) for region in regions)


def project_emissions(regions: Sequence[Region]) -> tuple[list[Estimate], pd.DataFrame]:
    """Project each region and the world for the years after the inventory. A sole region is the world.

    Beside the estimates comes the growth that was expected of each of their years before its months.
    """
    chains = {region: choose_chain(region) for region in regions}
    levels = {region: projected_levels(region, chain) for region, chain in chains.items()}
    base_year = max(region.base_year for region in regions)
    last_year = min(region.base_year + len(chain) for region, chain in chains.items())
    estimates, expected = [], []
    for year in range(min(region.base_year for region in regions) + 1, last_year + 1):
        so_far = {r: chain[: year - r.base_year] for r, chain in chains.items() if r.base_year < year}
        parts = [_estimate(r, chain, levels[r]) for r, chain in so_far.items()]
        if len(regions) > 1 and year > base_year:
            since_base = {r: chain[base_year - r.base_year :] for r, chain in so_far.items()}
            parts.append(_world_estimate(since_base, levels, year))
        growth = _last_years_growth(so_far, levels, year)
        parts = [replace(part, growth_sigma_pct=growth[part.code][1]) for part in parts]
        rests = [_remainder(r.code, levels[r], parts) for r in regions if r not in so_far]
        estimates += parts + rests
        plain = {r: [*c[:-1], before_any_month(r, c[:-1], year)[1] or c[-1]] for r, c in so_far.items()}
        has_ended = year < regions[0].emissions.index[-1] or all(
            chain[-1].name == "energy_statistics" for chain in so_far.values()
        )
        before = _last_years_growth(plain, levels, year)
        before |= {e.code: (100 * (e.gtc / e.previous_gtc - 1), e.growth_sigma_pct) for e in rests}
        expected += [(e.code, year, *before[e.code], has_ended) for e in parts + rests]
    return estimates, pd.DataFrame(expected, columns=["code", "year", "growth_pct", "sigma_pct", "has_ended"])


def _remainder(code: str, levels: pd.Series, regions: Sequence[Estimate]) -> Estimate:
    """Give the rest, with the regions' errors, in a year that only the world's inventory has."""
    year = regions[0].year
    sigma_gtc = math.hypot(*(region.sigma_gtc for region in regions))
    growth_sigma_pct = math.hypot(*(r.growth_sigma_pct * r.previous_gtc for r in regions)) / levels[year - 1]
    rest = Estimate(
        code, "fossil", year, levels[year], sigma_gtc, levels[year - 1], "world_less_regions", None
    )
    return replace(rest, growth_sigma_pct=growth_sigma_pct)


def _last_years_growth(
    chains: Chains, levels: Mapping[Region, pd.Series], year: int
) -> dict[str, tuple[float, float]]:
    """Give the growth of each chain's last year and its 1σ, in %, for each region and for their sum."""

    def summed(code: str, own: Sequence[Region]) -> tuple[float, float]:
        shares = np.array([levels[region].shift() for region in own])
        shares /= shares.sum(axis=0)
        years, last = own[0].emissions.index, [(chains[r][-1], len(chains[r])) for r in own]

        def mean(parts: Iterable[pd.Series]) -> pd.Series:
            return pd.Series((shares * [part.reindex(years) for part in parts]).sum(axis=0), years)

        tried = mean((method.stand_in or method).growth_pct(lead) for method, lead in last)
        trial = Trial(code, "fossil", "", "%", "", tried, mean(region.growth_pct for region in own))
        weights = shares[:, years.get_loc(year)]
        sigma = trial.sigma[year]
        if np.isnan(sigma) and len(own) > 1:  # the regions' records share too few years
            sigma = np.hypot.reduce(weights * [summed(region.code, [region])[1] for region in own])
        unseen = weights @ [method.unseen_sigma_pct for method, _ in last]
        return mean(method.growth_pct(lead) for method, lead in last)[year], math.hypot(sigma, unseen)

    found = {region.code: summed(region.code, [region]) for region in chains}
    return found if WORLD in found else found | {WORLD: summed(WORLD, list(chains))}


def standard_trials(regions: Sequence[Region]) -> list[Trial]:
    """Backtest every method for each region and for their sum, and the combination month by month."""
    levels = {region: region.emissions for region in regions}
    plain = {region: combined_method(region, 0) for region in regions}
    offered = {r: {**r.yearly_methods, plain[r].name: plain[r]} for r in regions}
    contests: list[dict[Region, tuple[Method, ...]]] = [
        {region: (own[name],) * lead for region, own in offered.items() if name in own}
        for name in dict.fromkeys(name for own in offered.values() for name in own)
        for lead in _TESTED_LEADS
    ]
    if any(region.monthly is not None for region in regions):
        contests += [
            {r: (plain[r] if r.monthly is None else combined_method(r, months),) for r in regions}
            for months in range(1, 13)
        ]
    # Regions without monthly data enter every month's sum with the same trial.
    runs = dict.fromkeys(run for chains in contests for run in chains.items())
    regional = {run: trial_of(*run) for run in runs}
    world = [
        _world_trial(chains, {region: regional[region, chain] for region, chain in chains.items()}, levels)
        for chains in contests
        if len(chains) == len(regions) > 1
    ]
    newest_months = filter(None, map(newest_months_trial, regions))
    return [*newest_months, *(t for r in regions for t in agency_trials(r)), *regional.values(), *world]


def _estimate(region: Region, chain: Sequence[Method], levels: pd.Series) -> Estimate:
    year, trial = region.base_year + len(chain), trial_of(region, chain)
    sigma_gtc = math.hypot(trial.sigma[year], unseen_sigma_pct(chain)) * levels[region.base_year] / 100
    name = chain_name(chain)
    return Estimate(
        region.code, "fossil", year, levels[year], sigma_gtc, levels[year - 1], name, trial, chain[-1].weights
    )


def _world_name(chains: Chains) -> str:
    """Name the sum after its regions' method, if they differ only in that some have no monthly data."""
    model = next((chain for r, chain in chains.items() if r.monthly is not None), next(iter(chains.values())))
    name = chain_name(model)
    undated = chain_name([replace(method, name=without_month(method.name)) for method in model])
    if all(
        chain_name(chain) in (name, undated if r.monthly is None else name) for r, chain in chains.items()
    ):
        return name
    return with_lead("sum_of_regions", len(model))


def _world_trial(chains: Chains, trials: Mapping[Region, Trial], levels: Mapping[Region, pd.Series]) -> Trial:
    """Sum the regions' backtests. The range comes from the sum's own errors, since regions err together."""
    lead = len(next(iter(chains.values())))
    years = next(iter(levels.values())).index
    gtc = np.array([levels[region].shift(lead) for region in trials])
    shares = gtc / gtc.sum(axis=0)

    def weighted(parts: Iterable[pd.Series]) -> NDArray[np.float64]:
        return shares * np.array([part.to_numpy() for part in parts])

    world = Trial(
        WORLD,
        "fossil",
        _world_name({region: tested(chain) for region, chain in chains.items()}),
        "%",
        describe_inputs([method for chain in chains.values() for method in chain]),
        forecast=pd.Series(weighted(trial.forecast for trial in trials.values()).sum(axis=0), years),
        outturn=pd.Series(weighted(trial.outturn for trial in trials.values()).sum(axis=0), years),
        lead_years=lead,
    )
    if len(world.errors) >= FEWEST_ERRORS:
        return world
    # The regions' records share too few years, so their ranges are taken as independent.
    sigma = np.hypot.reduce(weighted(trial.sigma for trial in trials.values()))
    return replace(world, parts_sigma=pd.Series(sigma, years))


def _world_estimate(chains: Chains, levels: Mapping[Region, pd.Series], year: int) -> Estimate:
    trial = _world_trial(
        chains, {region: trial_of(region, chain) for region, chain in chains.items()}, levels
    )
    base_year = year - trial.lead_years
    world = pd.concat(levels.values(), axis=1).sum(axis=1)
    # These are mostly errors in forecasts of GDP, which the regions share, so they add up in full.
    unseen_gtc = sum(unseen_sigma_pct(chain) * levels[r][base_year] for r, chain in chains.items()) / 100
    sigma_gtc = math.hypot(trial.sigma[year] * world[base_year] / 100, unseen_gtc)
    return Estimate(
        WORLD, "fossil", year, world[year], sigma_gtc, world[year - 1], _world_name(chains), trial
    )


def in_gtc(trial: Trial, emissions: pd.Series) -> Trial:
    """Convert a backtest of growth in % to one of emissions in GtC."""
    base = emissions.shift(trial.lead_years)
    forecast, outturn = base * (1 + trial.forecast / 100), base * (1 + trial.outturn / 100)
    sigma = base * trial.sigma / 100
    return replace(trial, unit="GtC", forecast=forecast, outturn=outturn, parts_sigma=sigma)
