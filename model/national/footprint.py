"""Consumption emissions from a multi-regional input-output table (Le Quéré et al. 2016, Sect. 2.1.2)."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Array = NDArray[np.float64]


class UnsolvableEconomyError(ValueError):
    """No single set of outputs meets the final demand."""


class Emissions(NamedTuple):
    of_sectors: Array  # F, one value for each sector of each region
    of_final_demand: Array  # F_Y, such as households' own fuel, one value for each region


def input_coefficients(transactions: Array, demand: Array) -> Array:
    """A = Z / x, where the output x is all that a sector sells. A sector without output needs no input."""
    output = transactions.sum(axis=1) + demand.sum(axis=1)
    return np.divide(transactions, output, out=np.zeros_like(transactions), where=output != 0)


def output_for_demand(coefficients: Array, demand: Array) -> Array:
    """Solves (I - A) X = Y: each sector's output (rows) for each region's demand (columns)."""
    system = -coefficients
    system[np.diag_indices_from(system)] += 1
    try:
        output = np.asarray(np.linalg.solve(system, demand), dtype=np.float64)
    except np.linalg.LinAlgError as error:
        raise UnsolvableEconomyError from error
    # A system that is singular but for rounding gives outputs out of all proportion to the demand.
    if not np.abs(output).sum() <= 1e9 * np.abs(demand).sum():
        raise UnsolvableEconomyError
    return output


def emission_flows(emissions: Emissions, output: Array, region_of_sector: NDArray[np.intp]) -> Array:
    """What is emitted in each region (rows) for the consumption of each region (columns).

    Direct emissions of final demand stay at home, and so do those of a sector that has no output.
    """
    total = output.sum(axis=1)
    is_idle = np.abs(total) <= 1e-12 * np.abs(output).sum(axis=1)
    intensity = np.divide(emissions.of_sectors, total, out=np.zeros_like(total), where=~is_idle)
    is_in = region_of_sector == np.arange(output.shape[1])[:, None]  # regions by sectors
    at_home = emissions.of_final_demand + is_in @ np.where(is_idle, emissions.of_sectors, 0)
    return np.asarray(np.diag(at_home) + (is_in * intensity) @ output)


def scaled_to(flows: Array, territorial: Array) -> Array:
    """The flows after each region's emissions are scaled, in every sector alike, to its territorial total."""
    own = flows.sum(axis=1)
    return flows * np.divide(territorial, own, out=np.zeros_like(own), where=own != 0)[:, None]


def accounts(flows: Array) -> pd.DataFrame:
    """By region. Consumption = territorial - exports + imports; transfer = exports - imports."""
    traded = flows - np.diag(np.diag(flows))
    exports, imports = traded.sum(axis=1), traded.sum(axis=0)
    return pd.DataFrame(
        {
            "territorial": flows.sum(axis=1),
            "consumption": flows.sum(axis=0),
            "transfer": exports - imports,
            "exports": exports,
            "imports": imports,
        }
    )
