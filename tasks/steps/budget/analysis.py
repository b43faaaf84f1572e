"""The tables that follow from a finished budget: fractions, comparisons and the reconciliation."""

import pandas as pd

from model.budget import periods as evaluation
from model.budget.assembly import FIRST_MEASURED_YEAR, Assembly
from model.budget.methods import Method
from model.budget.periods import fractions
from model.budget.terms import DECADE_YEARS
from schemas.budget.analysis import (
    BUDGET_FRACTIONS,
    BUDGET_RECONCILIATION,
    ESTIMATE_COMPARISON,
    ESTIMATE_CORRELATIONS,
    RIVER_ADJUSTMENT,
    UNACCOUNTED_CARBON,
)
from schemas.table import Table


def by_term(table: pd.DataFrame, values: str = "gtc") -> pd.DataFrame:
    """Years down and terms across."""
    return table.pivot(index="year", columns="term", values=values)


def stacked(**frames: pd.DataFrame) -> pd.DataFrame:
    """A column for each frame, and a row for each cell of the first one that has a value."""
    columns = {name: frame.rename_axis(columns="term").stack() for name, frame in frames.items()}
    rows = next(iter(columns.values())).dropna().index
    return pd.DataFrame({name: column.reindex(rows) for name, column in columns.items()}).reset_index()


TABLES = (
    BUDGET_RECONCILIATION,
    BUDGET_FRACTIONS,
    UNACCOUNTED_CARBON,
    ESTIMATE_CORRELATIONS,
    ESTIMATE_COMPARISON,
    RIVER_ADJUSTMENT,
)
_PERIOD = ["first_year", "last_year"]


def analyse(
    assembly: Assembly,
    sigma: pd.DataFrame,
    periods: pd.DataFrame,
    published: pd.DataFrame,
    members: pd.DataFrame,
    method: Method,
) -> dict[Table, pd.DataFrame]:
    budget, sigma = assembly.gtc.loc[FIRST_MEASURED_YEAR:], sigma.loc[FIRST_MEASURED_YEAR:]
    periods = periods[periods["last_year"] > FIRST_MEASURED_YEAR]
    spans = {
        (first, last)
        for first, last in periods[_PERIOD].itertuples(index=False)
        if last - first < DECADE_YEARS
    }
    unaccounted = evaluation.unaccounted_carbon(budget, sigma, members, method)
    return {
        BUDGET_RECONCILIATION: stacked(
            difference_gtc=budget - published,
            gtc=budget,
            published_gtc=published,
            from_members_gtc=assembly.rebuilt_gtc,
            method=assembly.method,
        ),
        BUDGET_FRACTIONS: fraction_rows(budget, sigma, periods, method),
        UNACCOUNTED_CARBON: unaccounted.reset_index(names="year"),
        ESTIMATE_CORRELATIONS: evaluation.correlations(budget, members),
        ESTIMATE_COMPARISON: evaluation.compare_estimates(periods, members, spans, method),
        RIVER_ADJUSTMENT: evaluation.river_adjustment(members, method),
    }


def fraction_rows(
    budget: pd.DataFrame, sigma: pd.DataFrame, periods: pd.DataFrame, method: Method
) -> pd.DataFrame:
    wide = periods[periods["first_year"] < periods["last_year"]].pivot(index=_PERIOD, columns="term")
    years = pd.MultiIndex.from_arrays([budget.index, budget.index], names=_PERIOD)
    share, share_sigma = fractions(
        pd.concat([budget.set_axis(years), wide["total_gtc"]]),
        pd.concat([sigma.set_axis(years), wide["total_sigma_gtc"]]),
        method,
    )
    return stacked(fraction=share, sigma_fraction=share_sigma)
