"""Co-emission ratios, their extension, and background emissions (Quilcaille et al., Sect. 2.3 and 2.4)."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import expit

from model.earth.drivers import CO2_FOSSIL, CO2_LAND_USE, SPECIES, Drivers, join_series

_AVERAGED_YEARS = 6
_FIRST_FITTED_YEAR = 1970
# The paper ties its curve to the ECLIPSE scenario in 2050. Without that, a trend that has not yet begun to
# level off leaves the final level open, so it is kept within these multiples of the last value.
FINAL_LEVEL_RANGE = (0.25, 2.0)
_WIDTHS_YEARS = np.geomspace(2, 40, 40)


def extend(observed: pd.Series, years: NDArray[np.int64], rule: str) -> pd.Series:
    """`observed`, by consecutive year, over all of `years`. Both rules hold the early average backwards."""
    extended = observed.reindex(years)
    extended[years < observed.index[0]] = observed.iloc[:_AVERAGED_YEARS].mean()
    later = years > observed.index[-1]
    if rule == "constant":
        extended[later] = observed.iloc[-_AVERAGED_YEARS:].mean()
    elif rule == "sigmoid":
        extended[later] = _sigmoid(observed.loc[_FIRST_FITTED_YEAR:], years[later])
    else:
        raise ValueError(f"there is no extension rule '{rule}'")
    return extended


def _sigmoid(observed: pd.Series, later_years: NDArray[np.int64]) -> NDArray[np.float64]:
    """The least-squares logistic curve through the last value.

    For a given midpoint and width the curve is linear in its height, so a grid over those two finds the
    best fit with no starting guess.
    """
    years, last = observed.index.to_numpy(), observed.iloc[-1]
    midpoints, widths = (axis.reshape(-1, 1) for axis in np.meshgrid(years, _WIDTHS_YEARS))
    still_to_come = expit((midpoints - years[-1]) / widths)
    shape = expit((years - midpoints) / widths) - (1 - still_to_come)
    departure = observed.to_numpy() - last
    heights = (shape * departure).sum(axis=1, keepdims=True) / (shape**2).sum(axis=1, keepdims=True)
    lowest, highest = ((multiple - 1) * last / still_to_come for multiple in FINAL_LEVEL_RANGE)
    heights = np.clip(heights, lowest, highest)
    best = ((heights * shape - departure) ** 2).sum(axis=1).argmin()
    rise = expit((later_years - midpoints[best]) / widths[best]) - (1 - still_to_come[best])
    return np.asarray(last + heights[best] * rise)


# In a fuel's first years, a ratio of two tiny estimates says nothing.
_SMALLEST_SHARE_OF_PEAK_CO2 = 0.01


class Uncertainty(NamedTuple):
    """The 95 % range of a species' emissions relative to their median, and the years that it is for."""

    low: float
    high: float
    first_year: int
    last_year: int


TABLE_2 = {
    "so2": Uncertainty(-0.12, 0.12, 2000, 2010),
    "bc": Uncertainty(-0.32, 1.18, 1996, 1996),
    "oc": Uncertainty(-0.42, 0.97, 1996, 1996),
    "nox": Uncertainty(-0.30, 0.30, 2003, 2013),
    "co": Uncertainty(-0.20, 0.20, 2003, 2013),
    "ch4": Uncertainty(-0.10, 0.10, 1990, 2010),
    "n2o": Uncertainty(-0.10, 0.10, 1990, 2010),
    "voc": Uncertainty(-0.20, 0.20, 2003, 2013),
    "nh3": Uncertainty(-0.10, 0.10, 1990, 2010),
}


def world_ratio(species_mt: pd.Series, co2_mt: pd.Series) -> pd.Series:
    """kg for each tonne of CO2, in the years that both series have since the fuel came into use."""
    in_use = (co2_mt >= _SMALLEST_SHARE_OF_PEAK_CO2 * co2_mt.max()).cummax()
    return (1000 * species_mt / co2_mt[in_use]).dropna()


def spread_between_countries(species_mt: pd.DataFrame, co2_mt: pd.DataFrame) -> pd.Series:
    """By year, the width of the CO2-weighted 95 % range of national ratios, over their weighted mean.

    Both frames have a row for each year and a column for each country.
    """
    species_mt, co2_mt = species_mt.align(co2_mt, join="inner")
    spreads = {}
    for year, emitted, co2 in zip(co2_mt.index, species_mt.to_numpy(), co2_mt.to_numpy(), strict=True):
        counted = (co2 > 0) & ~np.isnan(emitted)
        if emitted[counted].sum() > 0:
            ratios, weights = emitted[counted] / co2[counted], co2[counted]
            order = ratios.argsort()
            below = weights[order].cumsum()
            low, high = ratios[order[np.searchsorted(below / below[-1], (0.025, 0.975))]]
            spreads[year] = (high - low) / ((ratios * weights).sum() / weights.sum())
    return pd.Series(spreads, dtype=float)


def ratio_with_range(
    observed: pd.Series,
    spread: pd.Series | None,
    uncertainty: Uncertainty,
    years: NDArray[np.int64],
    rule: str,
) -> pd.DataFrame:
    """Columns median, low and high over `years`. Without a spread, Table 2 holds in every year."""
    median = extend(observed, years, rule)
    scale: pd.Series | float = 1.0
    if spread is not None:
        reference = spread.loc[uncertainty.first_year : uncertainty.last_year].mean()
        if reference > 0:
            scale = extend(spread.reindex(observed.index).interpolate().dropna() / reference, years, rule)
    # The lower bound is scaled in the logarithm, so that no spread can take it below zero.
    low, high = median * (1 + uncertainty.low) ** scale, median * (1 + uncertainty.high * scale)
    return pd.DataFrame({"median": median, "low": low, "high": high})


LAST_RCP_YEAR = 2100
# The RCP files count these species by one element: the molecule's mass over that element's.
_MOLECULE_PER_ELEMENT = {
    "n2o": 44.013 / 28.013,
    "so2": 64.066 / 32.065,
    "nox": 46.006 / 14.007,
    "nh3": 17.031 / 14.007,
}


def background_emissions(
    history: Drivers, from_fuels: np.ndarray, rcp: pd.DataFrame, *, last_inventory_year: int
) -> np.ndarray:
    """[year, species], over the years of `from_fuels`, which holds the median emissions of the fuels.

    In history it is the total less the fuels' part. The RCP gives only totals (`rcp` is by year and species,
    in its own units), so the fuels' share at the end of history is taken out of it. Nothing counts twice.
    """
    years = history.first_year + np.arange(len(from_fuels))
    past_years = len(history.years)
    remainder = history.emissions - from_fuels[:past_years]
    background = np.empty_like(from_fuels)
    for column, species in enumerate(SPECIES):
        pathway = np.interp(years, rcp.index, rcp[species]) * _MOLECULE_PER_ELEMENT.get(species, 1.0)
        is_co2 = column in (CO2_FOSSIL, CO2_LAND_USE)
        total = join_series(history.emissions[:, column], pathway, by_ratio=not is_co2)
        # Beyond the inventory the fuels' co-emissions are extrapolated, so a remainder would mean little.
        known = past_years if is_co2 else min(past_years, last_inventory_year - history.first_year + 1)
        past = remainder[:known, column] if is_co2 else np.maximum(remainder[:known, column], 0)
        share = 1.0 if column == CO2_LAND_USE else past[-1] / total[known - 1]
        background[:, column] = np.concatenate([past, share * total[known:]])
    background[years > LAST_RCP_YEAR] = background[years == LAST_RCP_YEAR]
    return background


Z_97_5 = 1.959964


def two_piece_lognormal(
    z: ArrayLike, *, low: ArrayLike, median: ArrayLike, high: ArrayLike
) -> NDArray[np.float64]:
    """The value at standard score `z`, given the 2.5th, 50th and 97.5th percentiles. All broadcast.

    Each half has its own width, since a single lognormal cannot meet all three.
    """
    score, middle = np.asarray(z), np.asarray(median)
    safe_middle = np.where(middle > 0, middle, 1.0)
    below, above = (np.log(np.where(middle > 0, bound, 1.0) / safe_middle) for bound in (low, high))
    return middle * np.exp(np.abs(score) / Z_97_5 * np.where(score < 0, below, above))
