"""The parts of what is already projected: the countries of a region, and the fuels of a country.

Each part is forecast as a region is. The parts are then moved until their changes add up to that of their
whole, in the backtest too, so their ranges are those of the figures that are published.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.nowcast import regions, sectors
from model.nowcast.backtest import Trial, like
from model.nowcast.growth import Method
from model.nowcast.regions import Region, chain_growth_pct, chain_name, choose_chain, tested, trial_of

HELD = "last_value"
# The errors that a backtest cannot see are this many times a region's. For a country, the IMF's GDP of the
# year is off by 1.1 to 1.7 points, and a later edition moves the last year's growth by 1.8 to 3.2.
UNSEEN_TIMES = 3
_STATISTICS = {"monthly emissions", "monthly statistics", "energy and cement statistics"}


class Parts(NamedTuple):
    rows: pd.DataFrame  # one for each part and projected year
    changes: list[pd.DataFrame]  # on the base year, for each lead: by target year, past ones included
    trials: list[Trial]


def project_parts(areas: Region, whole_of: pd.Series, whole_changes: Sequence[pd.DataFrame]) -> Parts:
    """Project the columns of `areas`. `whole_of` names each one's column in `whole_changes`."""
    chains = {cohort: choose_chain(cohort) for cohort in _cohorts(areas)}
    emissions, found = areas.emissions, Parts(pd.DataFrame(), [], [])
    rows, before = [], emissions
    for lead, whole_change in enumerate(whole_changes, 1):
        year, base = areas.base_year + lead, emissions.shift(lead)
        so_far = {c: (chain + [_held(c)] * lead)[:lead] for c, chain in chains.items()}
        trials = {cohort: trial_of(cohort, chain) for cohort, chain in so_far.items()}
        alone, sigma = (
            pd.concat([getattr(trial, name) for trial in trials.values()], axis=1)[emissions.columns].copy()
            for name in ("forecast", "sigma")
        )
        alone.loc[year] = pd.concat([chain_growth_pct(c, chain).loc[year] for c, chain in so_far.items()])
        alone = base * alone.clip(lower=-100) / 100
        change = _added_up(alone, base * _or_widest(sigma), whole_of, whole_change)
        level = (base + change).clip(lower=0)
        growth = 100 * (level / before.shift().where(before.shift() > 0) - 1)
        on_base = Trial("", "fossil", "", "%", "", 100 * change / base, 100 * (emissions / base - 1), lead)
        on_last = replace(on_base, forecast=growth, outturn=areas.growth_pct)
        level_pct, growth_pct = (_or_widest(trial.sigma).loc[year] for trial in (on_base, on_last))
        for cohort, chain in so_far.items():
            names = cohort.emissions.columns
            found.trials.append(replace(trials[cohort], forecast=on_base.forecast[names]))
            sigma_pct = np.hypot(level_pct[names], UNSEEN_TIMES * regions.unseen_sigma_pct(chain))
            columns = {
                "year": year,
                "gtc": level.loc[year, names],
                "forecast_sigma_gtc": base.loc[year, names] * sigma_pct / 100,
                "growth_pct": growth.loc[year, names],
                "sigma_growth_pct": np.hypot(growth_pct[names], UNSEEN_TIMES * chain[-1].unseen_sigma_pct),
                "method": chain_name(chain),
                "range_method": chain_name(tested(chain)),
                "has_statistics": bool(_STATISTICS & {*chain[-1].revised_inputs}),
            }
            rows.append(pd.DataFrame(columns | _expected(cohort, chain, year), names))
        found.changes.append(change)
        before = level
    return found._replace(rows=pd.concat(rows).rename_axis("name").reset_index())


def _held(cohort: Region) -> Method:
    """Hold the last value, where the record is too short for any method."""
    return Method(HELD, (), lambda _: cohort.emissions.fillna(0) * 0)


def _cohorts(areas: Region) -> Iterator[Region]:
    """Group the areas that have the same evidence. Together they learn more than each could alone."""
    years = range(areas.base_year + 1, areas.emissions.index[-1] + 1)
    marks: list[np.ndarray] = [regions.months_known(areas, years[-1])]
    marks.append(areas.signals.last_month(years[-1], sectors.POWER))
    for lead, year in enumerate(years, 1):
        marks += [trial_of(areas, [method] * lead).reached(year) for method in areas.yearly_methods.values()]
        marks += [areas.signals.last_month(year, name) > 0 for name in (sectors.POWER, sectors.STATISTICS)]
    names = areas.emissions.columns
    for _, own in names.to_series().groupby([np.broadcast_to(mark, len(names)) for mark in marks]):
        yield areas.only(own.index)


def _or_widest(sigma: pd.DataFrame) -> pd.DataFrame:
    """Give a part with too few errors of its own a range that nine in ten of the others stay within."""
    return like(sigma, np.where(sigma.isna(), sigma.quantile(0.9, axis=1).to_numpy()[:, None], sigma))


def _added_up(
    change: pd.DataFrame, sigma: pd.DataFrame, whole_of: pd.Series, whole_change: pd.DataFrame
) -> pd.DataFrame:
    """Move every part of a whole by the same number of its own sigmas, until the changes agree."""
    is_part = pd.get_dummies(whole_of[change.columns], dtype=float)
    weight = np.where(change.notna(), np.fmax(sigma.to_numpy(), 1e-12), 0.0)
    gap = whole_change.reindex(index=change.index, columns=is_part.columns) - change.fillna(0) @ is_part
    sigmas = np.nan_to_num(gap.to_numpy()) / (weight @ is_part.to_numpy()).clip(1e-12)
    return change + weight * (sigmas @ is_part.to_numpy().T)


def _expected(cohort: Region, chain: Sequence[Method], year: int) -> dict[str, object]:
    """Give the growth that is expected of `year` before any of its months, and its 1σ."""
    method = regions.before_any_month(cohort, chain[:-1], year)[1] or chain[-1]
    tried = (method.stand_in or method).growth_pct(len(chain)).reindex(cohort.emissions.index)
    sigma = Trial("", "fossil", "", "%", "", tried, cohort.growth_pct).sigma.loc[year]
    return {
        "expected_pct": method.growth_pct(len(chain)).loc[year],
        "sigma_expected_pct": np.hypot(sigma, UNSEEN_TIMES * method.unseen_sigma_pct),
        "has_ended": year < cohort.emissions.index[-1] or method.name == "energy_statistics",
    }
