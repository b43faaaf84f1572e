"""A global workbook can come weeks before the national files of its edition."""

import pandas as pd
import pytest

from schemas.budget.global_budget import GLOBAL_BUDGET
from schemas.nowcast.forecast import EMISSIONS_PEAK, PROJECTIONS
from schemas.nowcast.monthly import MONTHLY_FOSSIL
from schemas.table import MTCO2_PER_GTC
from tasks.building.build import steps_for
from tasks.steps.nowcast.evidence import REGIONS
from tasks.steps.registry import STEPS
from tests.support.projection import run_step

AGAIN = ("world_inventory", "fossil_forecast", "projection", "emissions_peak", "monthly_budget")


def test_the_regions_keep_their_estimates_until_their_inventory_comes(real_store):
    wanted = (EMISSIONS_PEAK, MONTHLY_FOSSIL)
    build = real_store.build(*wanted)
    steps = [step for step in steps_for(wanted, STEPS) if step.name in AGAIN]
    read = {table for step in steps for table in (*step.needs, *step.optional) if build.has(table)}
    tables = {table.whole: build.frame(table) for table in read}
    budget = tables[GLOBAL_BUDGET].query("year <= 2024")
    newest = budget.query("year == 2024").assign(year=2025, gtc=lambda rows: rows["gtc"] * 1.01)
    tables[GLOBAL_BUDGET] = pd.concat([budget, newest], ignore_index=True)
    for step in steps:
        tables |= run_step(step, tables)

    before, after = (
        rows.query("term == 'fossil' and year == 2025").set_index("code")["gtc"]
        for rows in (build.frame(PROJECTIONS), tables[PROJECTIONS])
    )
    assert after[list(REGIONS)].tolist() == pytest.approx(before[list(REGIONS)].tolist())
    assert after.sum() == pytest.approx(newest.query("term == 'fossil'")["gtc"].item())
    december = tables[MONTHLY_FOSSIL].query("year == 2025 and month == 12").set_index("code")["mtco2"]
    assert december[after.index].tolist() == pytest.approx((after * MTCO2_PER_GTC).tolist())
    peaks = tables[EMISSIONS_PEAK].set_index("code")
    assert peaks.loc["CHN", ["highest_year", "highest_is_estimated"]].tolist() == [2025, True]
    assert peaks.loc["WLD", ["highest_year", "highest_is_estimated"]].tolist() == [2025, False]
