"""The budget over periods: means, totals, growth and fractions, and independent estimates beside them."""

import calendar
import math
from collections.abc import Iterable

import numpy as np
import pandas as pd

from model.budget.assembly import (
    EARLY_LAND_USE_SHARE,
    FIRST_MEASURED_YEAR,
    in_quadrature,
    sigma_of_total,
    spread_of_total,
    with_closing_sigma,
    yearly_spread,
)
from model.budget.methods import LandModels, Method, Years
from model.budget.terms import (
    DECADE_YEARS,
    EMISSIONS,
    MEMBER_TERMS,
    close_budget,
    closing_term,
    ensemble,
    residual_land_sink,
)

CUMULATIVE_FROM = (1750, 1850, 1870, FIRST_MEASURED_YEAR)
# Assessed totals, and their relative errors, for the years before a record starts (Le Quéré et al. 2016,
# Sects. 2.4.1 and 3.4).
_EARLY_TOTALS_GTC = {
    ("land_use", 1750, 1849): (30.0, EARLY_LAND_USE_SHARE),
    ("ocean", 1750, 1764): (0.4, 0.0),  # within the inventory's error
}
# A record that starts by this year misses about 1 GtC at most, and counts as whole in a cumulative total.
_WHOLE_IF_STARTED_BY = {"fossil": 1751, "atmosphere": 1751, "ocean": 1781, "carbonation": 1931}


def standard_periods(first_year: int, last_year: int) -> list[Years]:
    """Whole calendar decades, the last decade, the last year, and the cumulative periods."""
    starts = range(math.ceil(first_year / DECADE_YEARS) * DECADE_YEARS, last_year - 8, DECADE_YEARS)
    decades = [(start, start + DECADE_YEARS - 1) for start in starts]
    to_date = [(start, last_year) for start in (*CUMULATIVE_FROM, last_year - 9, last_year)]
    return sorted({(first, last) for first, last in (*decades, *to_date) if first <= last})


def growth_pct(values: pd.Series, first_year: int, last_year: int) -> float:
    """A fit to the logarithm (Eq. 2); for one year, the change per day on the year before (Sect. 2.1.3)."""
    years = np.arange(min(first_year, last_year - 1), last_year + 1)
    chosen = values.reindex(years).to_numpy()
    if not (chosen > 0).all():
        return math.nan
    if first_year < last_year:
        return float(100 * np.polyfit(years - first_year, np.log(chosen), 1)[0])
    before, now = chosen / [365 + calendar.isleap(year) for year in years.tolist()]
    return float(100 * (now / before - 1))


def summarise_periods(
    budget: pd.DataFrame,
    sigma: pd.DataFrame,
    method: Method,
    *,
    periods: Iterable[Years] | None = None,
    land_models: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """The rows of `budget_periods`. `budget` and `sigma` have years down and any of the terms across.

    With `land_models`, the error of a modelled land sink is the spread of their own sums.
    """
    if periods is None:
        periods = standard_periods(budget.index.min(), budget.index.max())
    closing = closing_term(method)
    series = {term: budget[term].dropna() for term in budget.columns}
    totals, sigmas = {}, {}
    for period in periods:
        sums = {
            term: _total(term, values, sigma[term], period, method, land_models)
            for term, values in series.items()
            if term != closing
        }
        totals[period] = {term: total for term, (total, _) in sums.items()}
        sigmas[period] = {term: error for term, (_, error) in sums.items()}
    total = close_budget(pd.DataFrame(totals).T, method)
    total_sigma = with_closing_sigma(pd.DataFrame(sigmas).T.reindex(columns=total.columns), method)
    rows = []
    for (first, last, term), total_gtc in total.stack().dropna().items():
        years, error_gtc = last - first + 1, total_sigma.at[(first, last), term]
        if term in series and (covered_years := len(series[term].loc[first:last])):
            rows.append(
                {
                    "first_year": first,
                    "last_year": last,
                    "term": term,
                    "mean_gtc": total_gtc / years,
                    "sigma_gtc": error_gtc / years,
                    "total_gtc": total_gtc,
                    "total_sigma_gtc": error_gtc,
                    "growth_pct": math.nan if term == "imbalance" else growth_pct(series[term], first, last),
                    "covered_years": covered_years,
                }
            )
    return pd.DataFrame(rows)


def _total(
    term: str,
    values: pd.Series,
    sigma: pd.Series,
    period: Years,
    method: Method,
    land_models: pd.DataFrame | None,
) -> tuple[float, float]:
    """The sum over the period and its error, or NaN if the record does not cover it."""
    first, last = period
    chosen = values.loc[first:last]
    if chosen.empty or len(chosen) != last - chosen.index[0] + 1:
        return math.nan, math.nan
    start = chosen.index[0]
    early_gtc, early_share = _EARLY_TOTALS_GTC.get((term, first, start - 1), (0.0, 0.0))
    is_cumulative = first in CUMULATIVE_FROM and last >= FIRST_MEASURED_YEAR
    latest_start = max(first, _WHOLE_IF_STARTED_BY.get(term, first)) if is_cumulative else first
    if start > latest_start and not early_gtc:
        return math.nan, math.nan
    is_stated = not method.land_sigma_is_spread and sigma[chosen.index].notna().all()
    if term == "land" and land_models is not None and not is_stated:
        return chosen.sum(), spread_of_total(land_models, chosen, method)
    error_gtc = sigma_of_total(term, sigma[chosen.index], method)
    return chosen.sum() + early_gtc, error_gtc + early_share * early_gtc


def fractions(total: pd.DataFrame, sigma: pd.DataFrame, method: Method) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Where emissions, net of carbonation, end up, and each fraction's 1σ. Rows are years or periods.

    The errors of the terms are taken as independent, and propagated to first order.
    """
    carbonation = total["carbonation"].fillna(0.0) if "carbonation" in total else 0.0
    emitted = total["fossil"] + total["land_use"] - carbonation
    emitted = emitted.where(emitted > 0)
    emitted_sigma = in_quadrature(sigma[list(EMISSIONS)])
    fates = total.filter(["atmosphere", "ocean", "land", "imbalance"])
    share = fates.div(emitted, axis="index")
    own_sigma, varying_share = sigma[fates.columns].copy(), share.copy()
    if (closing := closing_term(method)) in fates:
        # The closing term holds the emissions' error already: it is one less the other fractions.
        own_sigma[closing] = in_quadrature(own_sigma.drop(columns=closing))
        varying_share[closing] = 1 - share[closing]
    variance = own_sigma**2 + varying_share.mul(emitted_sigma, axis="index") ** 2
    return share, (variance**0.5).div(emitted, axis="index")


# The kinds of member that estimate the whole of a term.
ENSEMBLES = (
    ("land_use", "bookkeeping"),
    ("land_use", "dgvm"),
    ("ocean", "ocean_model"),
    ("ocean", "fco2_product"),
    ("land", "dgvm"),
)
_FEWEST_YEARS_CORRELATED = 10
_MEASURED_TERMS = ["fossil", "land_use", "atmosphere", "ocean"]


def unaccounted_carbon(
    budget: pd.DataFrame, sigma: pd.DataFrame, members: pd.DataFrame, method: Method
) -> pd.DataFrame:
    """Fig. 10: sinks less emissions, with the land sink from models. The five errors add in quadrature."""
    land_models = ensemble(members, "land", "dgvm")
    land = budget["land"] if isinstance(method.land, LandModels) else land_models.mean(axis=1)
    errors = sigma[_MEASURED_TERMS].assign(land=yearly_spread(land_models, method))
    frame = pd.DataFrame({"gtc": land - residual_land_sink(budget), "sigma_gtc": in_quadrature(errors)})
    return frame.dropna(subset="gtc")


def correlations(budget: pd.DataFrame, members: pd.DataFrame) -> pd.DataFrame:
    """Pearson's r of yearly values between each two estimates of a term (Sects. 2.4.3 and 2.5.2)."""
    rows = []
    for term in MEMBER_TERMS:
        series = {"budget": budget[term]}
        if term == "land":
            series["residual"] = residual_land_sink(budget)
        for kind in (kind for of_term, kind in ENSEMBLES if of_term == term):
            models = ensemble(members, term, kind)
            series |= {**models, f"{kind}_mean": models.dropna().mean(axis=1)}
        table = pd.DataFrame(series, index=budget.index)
        known = table.notna().astype(int)
        years = (known.T @ known).stack()
        pairs = table.corr(min_periods=_FEWEST_YEARS_CORRELATED).stack().dropna().clip(-1, 1)
        rows += [(term, *pair, r, years[pair]) for pair, r in pairs.items() if pair[0] != pair[1]]
    return pd.DataFrame(rows, columns=["term", "estimate", "against", "r", "years"])


def compare_estimates(
    periods: pd.DataFrame, members: pd.DataFrame, spans: Iterable[Years], method: Method
) -> pd.DataFrame:
    """Table 7: each ensemble's mean and spread beside the budget's. `periods` is `budget_periods`."""
    wide = periods.pivot(index=["first_year", "last_year"], columns="term")
    mean, sigma = wide["mean_gtc"], wide["sigma_gtc"]
    residual = residual_land_sink(mean)
    from_budget = {
        **{(term, "budget"): (mean[term], sigma[term]) for term in MEMBER_TERMS},
        ("land", "residual"): (residual, in_quadrature(sigma[_MEASURED_TERMS])),
        ("net_land", "residual"): (
            residual - mean["land_use"],
            in_quadrature(sigma[["fossil", "atmosphere", "ocean"]]),
        ),
    }
    ensembles = {key: ensemble(members, *key) for key in ENSEMBLES}
    rows: list[tuple[object, ...]] = []
    for span in spans:
        rows += [(*span, *key, gtc[span], error[span], None) for key, (gtc, error) in from_budget.items()]
        for key, models in ensembles.items():
            means = models.reindex(range(span[0], span[1] + 1)).mean(skipna=False).dropna()
            if not means.empty:
                spread = yearly_spread(means.to_frame().T, method).iloc[0]
                rows.append((*span, *key, means.mean(), spread, len(means)))
    columns = ["first_year", "last_year", "flux", "basis", "mean_gtc", "sigma_gtc", "members"]
    return pd.DataFrame(rows, columns=columns)


def river_adjustment(members: pd.DataFrame, method: Method) -> pd.DataFrame:
    """Each fCO2 product with and without the river flux. `members` have passed `with_river_flux`."""
    products = members[members["kind"] == "fco2_product"]
    return products[["year", "estimate"]].assign(
        net_uptake_gtc=products["gtc"] - method.river_gtc,
        river_gtc=method.river_gtc,
        anthropogenic_uptake_gtc=products["gtc"],
    )
