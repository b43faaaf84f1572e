"""The growth of carbon in the air over twelve months: NOAA's where it has one, and else an estimate.

Global CO2, Mauna Loa's CO2 and the El Niño index are taken as one Gaussian process, which is conditioned on
whatever was measured. A missing record is then only fewer measurements, and shows as a larger error.

All amounts are ppm and all times are months. The constants of the global record and of Mauna Loa maximise
the likelihood of NOAA's deseasonalised records in 1980-2009, so later years are a fair test.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize

from model.nowcast.months import Array, between_decembers, months_from, status_of


class Constants(NamedTuple):
    """`carbonledger fit co2` finds these."""

    # The monthly rise is a slowly wandering rate, a departure that fades, and a lagged answer to El Niño.
    rate_step: float = 0.00255
    departure: float = 0.0525
    departure_months: float = 12.4
    rise_per_k: float = 0.0815
    nino_memory_months: float = 11.6
    # On top of it lie short wiggles, a part of which Mauna Loa sees too.
    wiggle: float = 0.168
    wiggle_months: float = 1.23
    wiggle_at_mauna_loa: float = 0.298
    # Mauna Loa differs from the globe by a wandering offset, by weather, by noise and with El Niño.
    offset_step: float = 0.045
    weather: float = 0.149
    weather_months: float = 1.48
    noise: float = 0.168
    offset_per_k: float = 0.115


FITTED = Constants()
# The errors of NOAA's newest global months, read from its prints of 2024-2026.
_FIRST_PRINT, _PRINT_FADES_MONTHS, _LATER_PRINTS, _PRINTS_GO_TOGETHER_MONTHS = 0.22, 2.5, 0.06, 3.0
# The El Niño index where it is not known.
_NINO_K, _NINO_MONTHS = 0.85, 5.5
# Loose priors for the level, the rate, and Mauna Loa's offset and its drift, and the rounding of the records.
_LEVEL, _RATE, _OFFSET, _OFFSET_DRIFT, _ROUNDING = 10.0, 0.2, 5.0, 0.003, 0.01
_MONTHS_OF_HISTORY = 120


@dataclass(frozen=True, eq=False)
class Co2Records:
    """Each may be empty. CO2 is deseasonalised, and all but the yearly rise are by month number."""

    global_ppm: pd.Series
    mauna_loa_ppm: pd.Series
    nino_k: pd.Series
    yearly_rise_ppm: pd.Series  # by year, from 1 January to 31 December


def estimated_rise(records: Co2Records, wanted: pd.Index) -> pd.DataFrame:
    """Estimate `ppm` and `sigma_ppm` of the rise in the twelve months that end with each of `wanted`.

    A December among `wanted` comes out as the yearly rise, where that is known.
    """
    months = months_from(wanted.min() - _MONTHS_OF_HISTORY, wanted.max() + 1)
    count = len(months)
    mean, covariance = prior(records.nino_k.reindex(months).to_numpy(float))
    levels = np.concatenate([records.global_ppm.reindex(months), records.mauna_loa_ppm.reindex(months)])
    is_measured = ~np.isnan(levels)
    levels -= levels[is_measured][0] if is_measured.any() else 0.0
    yearly = records.yearly_rise_ppm.set_axis(12 * records.yearly_rise_ppm.index + 11)
    yearly = yearly.reindex(wanted).dropna()
    seen = np.vstack([np.eye(2 * count)[is_measured], _rises(yearly.index, months)])
    values = np.concatenate([levels[is_measured], yearly])
    noise = np.zeros_like(covariance)
    noise[:count, :count] = _print_errors(records.global_ppm, months)
    among_seen = seen @ covariance @ seen.T
    measured = slice(is_measured.sum())
    among_seen[measured, measured] += noise[np.ix_(is_measured, is_measured)]
    rises = _rises(wanted, months)
    with_seen = rises @ covariance @ seen.T
    weights = cho_solve(cho_factor(among_seen), with_seen.T).T
    variance = ((rises @ covariance) * rises).sum(axis=1) - (weights * with_seen).sum(axis=1)
    ppm = rises @ mean + weights @ (values - seen @ mean)
    return pd.DataFrame({"ppm": ppm, "sigma_ppm": np.sqrt(variance.clip(0))}, wanted)


def _rises(ends: pd.Index, months: pd.Index) -> Array:
    """Make one row for each of `ends` that takes its twelve-month rise from the global monthly means."""
    rows = np.zeros((len(ends), 2 * len(months)))
    for offset, weight in ((1, 0.5), (0, 0.5), (-11, -0.5), (-12, -0.5)):
        rows[np.arange(len(ends)), months.get_indexer(ends + offset)] = weight
    return rows


def prior(nino_k: Array, fit: Constants = FITTED) -> tuple[Array, Array]:
    """Find the mean and covariance of the global months followed by Mauna Loa's, given El Niño alone."""
    time = np.arange(len(nino_k), dtype=float)
    apart, walk = np.abs(time[:, None] - time), np.minimum.outer(time, time) + 1
    rise = _RATE**2 + fit.rate_step**2 * walk + fit.departure**2 * np.exp(-apart / fit.departure_months)
    shared = _LEVEL**2 + rise.cumsum(axis=0).cumsum(axis=1)
    wiggle = fit.wiggle**2 * np.exp(-0.5 * (apart / fit.wiggle_months) ** 2)
    local = _OFFSET**2 + _OFFSET_DRIFT**2 * np.outer(time, time) + fit.offset_step**2 * walk
    local += fit.weather**2 * np.exp(-apart / fit.weather_months) + fit.noise**2 * (apart == 0)
    across = shared + fit.wiggle_at_mauna_loa * wiggle
    covariance = np.block(
        [
            [shared + wiggle + _ROUNDING**2 * (apart == 0), across],
            [across, shared + fit.wiggle_at_mauna_loa**2 * wiggle + local],
        ]
    )
    fading = np.exp(-1 / fit.nino_memory_months)
    remembered = np.tril((1 - fading) * fading**apart)
    risen = fit.rise_per_k * remembered.cumsum(axis=0)
    per_k = np.vstack([risen, risen + fit.offset_per_k * remembered])
    nino_mean, nino_covariance = _completed_nino(nino_k, apart)
    return per_k @ nino_mean, covariance + per_k @ nino_covariance @ per_k.T


def _completed_nino(nino_k: Array, apart: Array) -> tuple[Array, Array]:
    """Let the index fade towards zero where it is not known, and give the covariance of that guess."""
    distance = np.sqrt(3) * apart / _NINO_MONTHS
    covariance = _NINO_K**2 * (1 + distance) * np.exp(-distance)  # Matérn, of order 3/2
    known = ~np.isnan(nino_k)
    weights = np.linalg.solve(covariance[np.ix_(known, known)], covariance[known]).T
    return weights @ nino_k[known], covariance - weights @ covariance[known]


def _print_errors(global_ppm: pd.Series, months: pd.Index) -> Array:
    """Give the covariance of the revisions that the last two years of the global record still await."""
    numbers = months.to_numpy()
    age = (max(global_ppm.index, default=0) - numbers).clip(0)
    sigma = _LATER_PRINTS * (age < 24) + _FIRST_PRINT * np.exp(-age / _PRINT_FADES_MONTHS)
    return np.outer(sigma, sigma) * np.exp(-np.abs(numbers[:, None] - numbers) / _PRINTS_GO_TOGETHER_MONTHS)


# How far NOAA later moved a twelve-month growth, in GtC/yr, by the months it then had after those twelve.
# These are root mean squares over its 22 prints from February 2024 to February 2026.
REVISION_GTC = (0.56, 0.44, 0.30, 0.22, 0.18, 0.15, 0.13, 0.13, 0.12, 0.10, 0.10, 0.10)
MEASURED = "noaa_global"


def measured_rise(global_ppm: pd.Series) -> pd.Series:
    """Find the rise from the end of each month to the end of the same month a year before.

    A month ends at the mean of itself and the next, which is how NOAA defines its yearly growth.
    """
    if global_ppm.empty:
        return global_ppm
    ppm = global_ppm.reindex(months_from(global_ppm.index.min(), global_ppm.index.max()))
    return ((ppm + ppm.shift(-1)) / 2).diff(12).dropna()


def newest_month(records: Co2Records) -> int:
    """Find the last month of which CO2 was measured, by the month or else by the year."""
    decembers = 12 * records.yearly_rise_ppm.index + 11
    return int(max([*records.global_ppm.index, *records.mauna_loa_ppm.index, *decembers]))


def twelve_month_growth(
    records: Co2Records, yearly: pd.DataFrame, months: pd.Index, gtc_per_ppm: float
) -> pd.DataFrame:
    """Find gtc, sigma_gtc, method and status by month. `yearly` has the budget's sigma_gtc and status."""
    growth = pd.DataFrame({"gtc": measured_rise(records.global_ppm).reindex(months) * gtc_per_ppm})
    newest_print = max(records.global_ppm.index, default=0)
    growth = growth.assign(error=_revision(newest_print - months), method=MEASURED)
    growth["status"] = status_of(yearly, months)
    growth.loc[(months % 12 == 11) & (growth["status"] == "final"), "error"] = 0.0  # as in the yearly budget
    # Until the budget takes a year in, its December is NOAA's own yearly figure, here as in the projection.
    newer = records.yearly_rise_ppm.loc[records.yearly_rise_ppm.index > max(yearly.index, default=0)]
    for year, ppm in newer.items():
        if pd.notna(growth["gtc"].get(12 * year + 11)):
            growth.loc[12 * year + 11, ["gtc", "method"]] = ppm * gtc_per_ppm, "noaa_yearly_growth"
    if len(lacking := months[growth["gtc"].isna()]):
        estimate = estimated_rise(records, lacking) * gtc_per_ppm
        # No estimate claims to be better than NOAA's figure for the December that ends its year. A yearly
        # figure is a print too, made once the next January was in.
        newest_print = max([newest_print, *(12 * records.yearly_rise_ppm.index + 12)])
        least_error = _revision(newest_print - (lacking // 12 * 12 + 11))
        growth.loc[lacking, "error"] = np.maximum(estimate["sigma_ppm"], least_error)
        growth.loc[lacking, "gtc"] = estimate["ppm"]
        growth.loc[lacking, "method"] = [_method(records, month) for month in lacking]
        growth.loc[lacking[lacking % 12 != 11], "status"] = "preliminary"
    growth["sigma_gtc"] = np.hypot(between_decembers(yearly["sigma_gtc"], months), growth["error"])
    return growth.drop(columns="error")


def _revision(age_months: pd.Index) -> np.ndarray:
    return np.array([*REVISION_GTC, 0.0])[np.clip(age_months, 0, len(REVISION_GTC))]


def _method(records: Co2Records, month: int) -> str:
    if month % 12 == 11 and month // 12 in records.yearly_rise_ppm.index:
        return "noaa_yearly_growth"
    evidence = {
        "noaa_global": month in records.global_ppm.index,
        "mauna_loa": month in records.mauna_loa_ppm.index,
        "el_nino": month - 6 in records.nino_k.index,  # the air answers some months late
    }
    return "estimated_from_" + (
        "_and_".join(name for name, is_used in evidence.items() if is_used) or "trend"
    )


# Round guesses that owe nothing to the fit: 0.1 ppm for every size, and a few months for every time.
_START = Constants(0.01, 0.1, 6, 0.1, 6, 0.1, 2, 0.5, 0.1, 0.1, 2, 0.1, 0.1)


def log_likelihood(records: Co2Records, months: pd.Index, constants: Constants) -> float:
    mean, covariance = prior(records.nino_k.reindex(months).to_numpy(float), constants)
    levels = np.concatenate([records.global_ppm.reindex(months), records.mauna_loa_ppm.reindex(months)])
    known = ~np.isnan(levels)
    misses = (levels - levels[known][0] - mean)[known]
    factor = cho_factor(covariance[np.ix_(known, known)], check_finite=False)
    distance = misses @ cho_solve(factor, misses, check_finite=False)
    return float(-distance / 2 - np.log(np.diag(factor[0])).sum() - known.sum() * np.log(2 * np.pi) / 2)


def fitted_constants(records: Co2Records, months: pd.Index) -> Constants:
    def cost(logarithms: Array) -> float:
        return -log_likelihood(records, months, Constants(*np.exp(logarithms)))

    start = np.log(_START)
    bounds = [(value - 5, value + 3) for value in start]
    found = minimize(cost, start, method="L-BFGS-B", bounds=bounds, options={"eps": 1e-4, "ftol": 1e-6})
    return Constants(*map(float, np.exp(found.x)))
