"""A made-up world in the tables that the monthly steps take, and what must hold of their results."""

import numpy as np
import pandas as pd

from schemas.budget.global_budget import GLOBAL_BUDGET
from schemas.nowcast import sources
from schemas.nowcast.forecast import PROJECTIONS
from schemas.nowcast.monthly import CARBON_MONITOR_MONTHS, MONTHLY_BUDGET, MONTHLY_FOSSIL
from tests.support.projection import made_up_tables

KEYS = {MONTHLY_BUDGET: "sigma_gtc", MONTHLY_FOSSIL: "sigma_mtco2"}


def monthly_inputs():
    """The inventory ends with 2024. Everything then grows by 1 % a year, and CO2 reaches June 2026."""
    tables = made_up_tables()
    budget = tables[GLOBAL_BUDGET]
    sigma = budget["term"].map({"atmosphere": 0.2, "ocean": 0.4, "land_use": 0.7})
    tables[GLOBAL_BUDGET] = budget.assign(
        sigma_gtc=sigma.mask(budget["term"] == "fossil", budget["gtc"] / 20)
    )
    regions = tables[sources.REGIONAL_INVENTORY]
    last = pd.concat([budget.assign(code="WLD"), regions.assign(term="fossil")]).query("year == 2024")
    rest = last.query("code == 'WLD' and term == 'fossil'").assign(code="ROW")
    last = pd.concat([last, rest.assign(gtc=rest["gtc"] - regions.query("year == 2024")["gtc"].sum())])
    ahead = pd.concat(last.assign(year=2024 + lead, gtc=last["gtc"] * 1.01**lead) for lead in (1, 2))
    tables[PROJECTIONS] = ahead.assign(forecast_sigma_gtc=0.02 * ahead["gtc"])
    tables[sources.MONTHLY_EMISSIONS] = _months(regions, "USA").assign(fuel="coal")
    china = _months(regions, "CHN")
    tables[CARBON_MONITOR_MONTHS] = china.assign(mtco2_per_day=china.pop("mtco2") / china["days"])
    return tables


def _months(regions, code):
    dates = pd.date_range("2021-01", "2026-03", freq="MS")
    level = regions.query("code == @code and year == 2023")["gtc"].item() * 3664 / 12
    mtco2 = level * np.random.default_rng(5).normal(1, 0.05, len(dates))
    return pd.DataFrame(
        {"code": code, "year": dates.year, "month": dates.month, "days": dates.days_in_month, "mtco2": mtco2}
    )


def by_term(made, column="gtc"):
    return made[MONTHLY_BUDGET].pivot(index=["year", "month"], columns="term", values=column)


def by_region(made, column="mtco2"):
    return (
        made[MONTHLY_FOSSIL]
        .query("is_region or code == 'WLD'")
        .pivot(index=["year", "month"], columns="code", values=column)
    )


def assert_closes(made):
    budget, fossil = by_term(made), by_region(made)
    assert np.allclose(budget["fossil"], budget.drop(columns="fossil").sum(axis=1, skipna=False), atol=1e-12)
    assert np.allclose(fossil["WLD"], fossil.drop(columns="WLD").sum(axis=1, skipna=False))
    assert np.allclose(fossil["WLD"], 3664 * budget["fossil"])


def assert_only_widens(whole, lacking):
    """A range is also a share of its value, and the value moves too, so it may shrink by a thousandth."""
    ratios = []
    for table, sigma in KEYS.items():
        before, after = (made[table].set_index(list(table.key))[sigma] for made in (whole, lacking))
        assert before.index.equals(after.index)
        ratios += list((after / before).dropna())
    assert min(ratios) > 0.998
    assert max(ratios) > 1.002
