"""How later editions move the record that a projection starts from, and how past projections turned out."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import pandas as pd

from model.nowcast.backtest import FEWEST_ERRORS, Estimate, Trial
from model.nowcast.energy import REST_OF_WORLD
from model.nowcast.growth import growth_pct_of, mean_growth, persistence
from model.nowcast.other_terms import RECORD_METHODS, record_trials
from schemas.table import WORLD

# By term: GtC, as years by editions from old to new.
Editions = Mapping[str, pd.DataFrame]

# `revision_per_edition` of the Global Carbon Budgets of 2014 to 2025, for a store with too few of them.
DECLARED_REVISION_GTC = {
    "fossil": 0.09,
    "land_use": 0.22,
    "ocean": 0.22,
    "carbonation": 0.008,
    "atmosphere": 0.08,
}
# The same of the national inventories of 2016 to 2025, as a share of the region's emissions.
DECLARED_REVISION_PCT = {"CHN": 2.2, "USA": 0.4, "EU27": 0.5, "IND": 0.6, "ROW": 1.1}


def revision_per_edition(editions: pd.DataFrame, fewest: int = FEWEST_ERRORS) -> float | None:
    """Compute the typical change that one edition makes to the last year of the edition before.

    Revisions are taken to add up at random, so a change across four editions counts as four of half its size.
    Returns None when there are fewer than `fewest` changes.
    """
    squares, elapsed = [], 0
    for old, new in pairwise(editions.dropna(axis=1, how="all").columns):
        year = editions[old].last_valid_index()
        if math.isfinite(change := editions.at[year, new] - editions.at[year, old]):
            squares.append(change**2)
            elapsed += new - old
    return math.sqrt(sum(squares) / elapsed) if len(squares) >= fewest else None


def with_revisions(estimates: Sequence[Estimate], editions: Editions, base_year: int) -> list[Estimate]:
    """Give each estimate the size of the revisions to expect before an edition publishes its year."""
    sizes = {term: (gtc, "declared") for term, gtc in DECLARED_REVISION_GTC.items()}
    for term in sizes.keys() & editions.keys():
        if (measured := revision_per_edition(editions[term])) is not None:
            sizes[term] = measured, "stored_editions"

    def revised(estimate: Estimate) -> Estimate:
        spread = math.sqrt(estimate.year - base_year)
        if estimate.term == "land":
            others = (e for e in estimates if (e.code, e.year) == (WORLD, estimate.year) and e.term != "land")
            gtc, method = math.hypot(*(revised(e).revision_sigma_gtc for e in others)), "other_terms"
        elif estimate.code != WORLD:
            gtc, method = spread * estimate.gtc * DECLARED_REVISION_PCT[estimate.code] / 100, "declared"
        elif estimate.term != "atmosphere":
            gtc, method = spread * sizes[estimate.term][0], sizes[estimate.term][1]
        else:
            # A measured rise is revised. A forecast of it starts from no earlier figure.
            gtc, method = sizes["atmosphere"] if estimate.trial is None else (0.0, "none")
        return replace(estimate, revision_sigma_gtc=gtc, revision_method=method)

    return [revised(estimate) for estimate in estimates]


def real_time_trials(editions: Editions) -> list[Trial]:
    """Forecast the year after each past edition from that edition alone, and score it by the newest."""
    inputs = "As known at the time: each past edition's own record. The outturn is the newest edition's"
    trials = []
    for term in (term for term in ("fossil", *RECORD_METHODS) if term in editions):
        frame = editions[term].dropna(axis=1, how="all")
        years = pd.RangeIndex(frame.index.min(), frame.index.max() + 2)
        *past, newest = (record for _, record in frame.reindex(years).items())
        forecasts: dict[str, dict[int, float]] = {}
        for record in past:
            year = record.last_valid_index() + 1
            for name, forecast in _one_year_forecasts(term, record).items():
                forecasts.setdefault(name, {})[year] = forecast[year]
        unit, outturn = ("%", growth_pct_of(newest)) if term == "fossil" else ("GtC", newest)
        trials += [
            Trial(
                WORLD,
                term,
                f"{name}_real_time",
                unit,
                inputs,
                pd.Series(made, years),
                outturn,
                is_real_time=True,
            )
            for name, made in forecasts.items()
        ]
    return trials


def _one_year_forecasts(term: str, record: pd.Series) -> dict[str, pd.Series]:
    if term == "fossil":
        baselines = persistence(record), mean_growth(record)
        return {method.name: method.growth_pct(1) for method in baselines}
    return {RECORD_METHODS[term]: record_trials(term, record, 1)[RECORD_METHODS[term]].forecast}


_KEY = ["code", "term", "year"]


def outturns(budget_gtc: pd.DataFrame, regions_gtc: pd.DataFrame) -> pd.DataFrame:
    """Put the budget (years by terms) and regional fossil emissions (years by codes) as they are projected.

    The land sink takes in the imbalance, and the rest of the world is the world less all the regions.
    The result has code, term, year, outturn_gtc and outturn_growth_pct.
    """
    years = pd.RangeIndex(budget_gtc.index.min(), budget_gtc.index.max() + 1, name="year")
    budget, regions = budget_gtc.reindex(years), regions_gtc.reindex(years)
    series = {(WORLD, term): gtc for term, gtc in budget.items()}
    series |= {(code, "fossil"): gtc for code, gtc in regions.items()}
    series[REST_OF_WORLD, "fossil"] = budget["fossil"] - regions.sum(axis=1, skipna=False)
    if "land" in budget and "imbalance" in budget:
        # An edition whose land sink is itself the residual has no imbalance.
        series[WORLD, "land"] = budget["land"] + budget["imbalance"].fillna(0)
    frames = {
        key: pd.DataFrame({"outturn_gtc": gtc, "outturn_growth_pct": growth_pct_of(gtc)})
        for key, gtc in series.items()
    }
    return pd.concat(frames, names=_KEY).reset_index()


def score(projections: pd.DataFrame, outturn: pd.DataFrame) -> pd.DataFrame:
    """Add the outturn to each projection, its errors, and whether they were within what it expected.

    A projection that was made after its year had ended is no forecast, and is not scored.
    """
    rows = projections.merge(outturn, on=_KEY, how="left")
    is_forecast = rows["made_on"].str[:4].astype(int) <= rows["year"]
    # Releases that gave no error_sigma_gtc gave it as their range.
    widest = rows["high_with_revisions_gtc"].fillna(rows["high_gtc"]) - rows["gtc"]
    rows["error_sigma_gtc"] = rows["error_sigma_gtc"].fillna(widest)
    scored = rows[is_forecast & rows["outturn_gtc"].notna()]
    error_gtc = scored["gtc"] - scored["outturn_gtc"]
    return rows.assign(
        is_forecast=is_forecast,
        error_gtc=error_gtc,
        growth_error_pct=scored["growth_pct"] - scored["outturn_growth_pct"],
        is_in_range=(error_gtc.abs() <= scored["error_sigma_gtc"]).astype("boolean"),
    )
