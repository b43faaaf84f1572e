"""One edition's budget: its terms checked against the workbook and joined to history, and their 1σ."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from model.budget.methods import Method
from model.budget.terms import carbonation_sink, close_budget, closing_term, terms_from_members

FIRST_MEASURED_YEAR = 1959  # before it, the atmosphere is known from ice cores
FOSSIL_SHARE = 0.05  # Sect. 2.1.1
EARLY_LAND_USE_SHARE = 0.33  # Sect. 2.2.4
EARLY_OCEAN_SHARE = 0.30  # Sect. 2.4.1

# Sect. 2.3. The yearly figures are for ice cores, for two stations, and for the network from 1980.
_FIRST_NETWORK_YEAR = 1980
_ICE_CORE_GTC, _TWO_STATIONS_GTC, _NETWORK_GTC = 0.15, 0.61, 0.2
_MEASURED_PPM = 0.35
_ICE_CORE_PPM = 3 / 1.645  # the IPCC's 90 % range as 1σ


def yearly_sigma(budget: pd.DataFrame, method: Method, stated: pd.DataFrame | None = None) -> pd.DataFrame:
    """Shaped like `budget`. Where `stated` has a value it wins: NOAA's own, say, or a model spread."""
    years = budget.index.to_numpy()
    is_early = years < FIRST_MEASURED_YEAR
    size = budget.reindex(columns=["fossil", "land_use", "ocean"]).abs()
    by_rule = {
        "fossil": FOSSIL_SHARE * size["fossil"],
        "land_use": np.where(is_early, EARLY_LAND_USE_SHARE * size["land_use"], method.land_use_sigma_gtc),
        "ocean": np.where(is_early, EARLY_OCEAN_SHARE * size["ocean"], method.ocean_sigma_gtc),
        "atmosphere": np.select(
            [is_early, years < _FIRST_NETWORK_YEAR], [_ICE_CORE_GTC, _TWO_STATIONS_GTC], _NETWORK_GTC
        ),
    }
    sigma = pd.DataFrame(by_rule, index=budget.index).reindex(columns=budget.columns)
    if stated is not None:
        sigma = stated.reindex_like(sigma).fillna(sigma)
    return with_closing_sigma(sigma, method).where(budget.notna())


def with_closing_sigma(sigma: pd.DataFrame, method: Method) -> pd.DataFrame:
    """The closing term takes the other terms' errors in quadrature (Sect. 2.5.1)."""
    closing = closing_term(method)
    if closing not in sigma:
        return sigma
    others = sigma.drop(columns=[closing, "carbonation"], errors="ignore")
    return sigma.assign(**{closing: in_quadrature(others)})


def in_quadrature(sigma: pd.DataFrame) -> pd.Series:
    return (sigma**2).sum(axis=1, skipna=False) ** 0.5


def sigma_of_total(term: str, yearly: pd.Series, method: Method) -> float:
    """The error of a sum over the years of `yearly`, which holds each year's 1σ.

    Errors of inventories and models persist, so they add up. Those of atmospheric growth cancel from one
    year to the next, leaving only the errors of the concentration at the two ends (Sect. 2.3).
    """
    added_up = float(yearly.sum(skipna=False))
    if term == "atmosphere":
        ends = (yearly.index[0], yearly.index[-1])
        ends_ppm = [_ICE_CORE_PPM if year < FIRST_MEASURED_YEAR else _MEASURED_PPM for year in ends]
        return min(added_up, math.hypot(*ends_ppm) * method.gtc_per_ppm)
    if term == "ocean" and method.ocean_inventory_sigma_gtc is not None:
        return min(added_up, method.ocean_inventory_sigma_gtc)
    return added_up


def yearly_spread(models: pd.DataFrame, method: Method) -> pd.Series:
    """The standard deviation across an ensemble, which one member alone does not have."""
    return models.std(axis=1, ddof=method.spread_ddof).where(models.count(axis=1) > 1)


def spread_of_total(models: pd.DataFrame, total: pd.Series, method: Method) -> float:
    """The standard deviation of the models' own sums over the years of `total`, the term's yearly values.

    Years before the models start take the same relative spread. NaN if the models cover none of the years.
    """
    covered = models.reindex(total.index).dropna(how="all").dropna(axis="columns")
    if covered.empty:
        return math.nan
    spread = float(yearly_spread(covered.sum().to_frame().T, method).iloc[0])
    if len(covered) == len(total):
        return spread
    covered_gtc = total[covered.index].sum()
    return spread * abs(total.sum()) / covered_gtc if covered_gtc > 0 else math.nan


TOLERANCE_GTC = 0.005
PUBLISHED = "published"  # the method of a year whose members do not give the workbook's figure

_EARLY_METHODS = {
    "fossil": "inventory",
    "land_use": "historical_bookkeeping",
    "atmosphere": "ice_core",
    "ocean": "diagnostic_ocean_models",
    "land": "historical_dgvm_mean",
    "carbonation": "historical_carbonation",
}


@dataclass(frozen=True)
class Assembly:
    """Each frame has years down and terms across."""

    gtc: pd.DataFrame
    method: pd.DataFrame
    # What the members give, whether or not it was used.
    rebuilt_gtc: pd.DataFrame
    # By rebuilt term, each year's distance from the workbook; NaN where the members give nothing.
    distance_gtc: dict[str, pd.Series]


def assemble(
    published: pd.DataFrame, members: pd.DataFrame, method: Method, growth_ppm: pd.Series | None = None
) -> Assembly:
    """`published` is the workbook's budget in its complete years. `growth_ppm` replaces its atmosphere."""
    closing = closing_term(method)
    gtc = published.drop(columns=[closing, "imbalance"], errors="ignore")
    modern = gtc.index[gtc.index >= FIRST_MEASURED_YEAR]
    names = pd.DataFrame({term: _EARLY_METHODS[term] for term in gtc}, index=gtc.index)
    names.loc[modern, "atmosphere"] = "noaa_growth_in_workbook"
    if growth_ppm is not None:
        gtc.loc[modern, "atmosphere"] = growth_ppm[modern] * method.gtc_per_ppm
        names.loc[modern, "atmosphere"] = "noaa_growth"

    rebuilt = terms_from_members(members, method).reindex(modern)
    rebuilt_names = {"land_use": method.land_use.name, "ocean": method.ocean.name, "land": method.land.name}
    years_of = dict.fromkeys(rebuilt.columns, modern)
    if "carbonation" in gtc:
        # Its estimates end some years early, and the workbook does not show how it extends them.
        rebuilt["carbonation"], rebuilt_names["carbonation"] = carbonation_sink(members), "carbonation_mean"
        years_of["carbonation"] = modern[modern <= (rebuilt["carbonation"].last_valid_index() or modern[-1])]
        names.loc[modern, "carbonation"] = "carbonation_extended_in_workbook"
    distances = {term: (rebuilt[term] - gtc[term])[years].abs() for term, years in years_of.items()}
    for term, years in years_of.items():
        agrees = distances[term] <= TOLERANCE_GTC
        # Where most years miss, the method is another, and the few that agree do so by chance.
        own = years[agrees] if agrees.mean() > 0.5 else years[:0]
        names.loc[years if len(own) else modern, term] = PUBLISHED
        gtc.loc[own, term], names.loc[own, term] = rebuilt.loc[own, term], rebuilt_names[term]

    names[closing] = "residual"
    return Assembly(close_budget(gtc, method), names, rebuilt, distances)
