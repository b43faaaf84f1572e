"""Fits the constants of the CO2 model by maximum likelihood."""

import numpy as np
import pandas as pd
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize

from model.nowcast.monthly_air import Array, Co2Records, Constants, prior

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
