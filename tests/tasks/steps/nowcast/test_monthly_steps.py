import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from model.nowcast.monthly_fossil import UNINFORMED_SIGMA
from schemas.budget.global_budget import ATMOSPHERE, GLOBAL_BUDGET
from schemas.earth.remaining_budget import REMAINING_CARBON_BUDGET
from schemas.nowcast import sources
from schemas.nowcast.forecast import PROJECTIONS
from schemas.nowcast.monthly import (
    CARBON_MONITOR_MONTHS,
    MONTHLY_BUDGET,
    MONTHLY_FOSSIL,
    REMAINING_BUDGET_COUNTDOWN,
)
from tasks.steps.nowcast import months as budget
from tasks.steps.nowcast.evidence import carbon_monitor_region
from tasks.steps.step import Context, NotEnoughDataError
from tests.support.monthly import assert_closes, assert_only_widens, by_region, by_term, monthly_inputs
from tests.support.projection import run_step


@pytest.fixture(scope="module")
def inputs():
    return monthly_inputs()


@pytest.fixture(scope="module")
def made(inputs):
    return run_step(budget.monthly_budget, inputs)


def without(inputs, *tables):
    return run_step(
        budget.monthly_budget, {table: frame for table, frame in inputs.items() if table not in tables}
    )


def yearly(inputs):
    rows = pd.concat([inputs[GLOBAL_BUDGET], inputs[PROJECTIONS].query("code == 'WLD'")])
    return rows.pivot(index="year", columns="term", values="gtc")


def test_every_month_from_1980_to_the_newest_co2_closes(made):
    months = by_term(made).index
    assert (months[0], months[-1], len(months)) == ((1980, 1), (2026, 6), 46 * 12 + 6)
    assert_closes(made)


def test_each_december_is_the_yearly_budget_or_its_projection(inputs, made):
    terms = ["fossil", "ocean", "carbonation"]
    assert np.allclose(by_term(made).xs(12, level="month")[terms], yearly(inputs).loc[1980:2025, terms])
    china = inputs[sources.REGIONAL_INVENTORY].query("code == 'CHN' and year >= 1980")["gtc"]
    assert np.allclose(by_region(made).xs(12, level="month").loc[:2024, "CHN"], 3664 * china)
    assert by_region(made, "growth_pct").loc[(2025, 12)].tolist() == pytest.approx([1.0] * 6)


def test_the_error_of_growth_is_that_of_timing_and_projection(made):
    sigma = by_region(made, "sigma_growth_pct")["IND"]
    assert sigma[2024, 12] == 0
    assert sigma[2025, 12] == pytest.approx(2)  # the projection's range
    assert sigma[2024, 6] == pytest.approx(100 * UNINFORMED_SIGMA * (3 + 3) ** 0.5)  # two interpolated Junes


def test_the_ocean_weighs_its_two_years_and_says_so(inputs, made):
    ocean = yearly(inputs)["ocean"]
    assert by_term(made).at[(2025, 3), "ocean"] == pytest.approx(0.75 * ocean[2024] + 0.25 * ocean[2025])
    assert by_term(made, "sigma_gtc").at[(2025, 3), "ocean"] == pytest.approx(
        np.hypot(0.4, 0.005 * ocean[2025])
    )
    methods = by_term(made, "method").loc[[(2024, 12), (2025, 1)], "ocean"]
    assert methods.tolist() == ["yearly_budget_interpolated", "projection_interpolated"]


def test_the_land_takes_the_errors_and_the_status_of_the_other_terms(made):
    sigma, status = by_term(made, "sigma_gtc"), by_term(made, "status")["net_land"]
    assert np.allclose(sigma["net_land"] ** 2, (sigma[["fossil", "atmosphere", "ocean"]] ** 2).sum(axis=1))
    assert (set(status.loc[:2024]), set(status.loc[2025:])) == ({"final"}, {"projected"})


def test_a_new_projection_leaves_final_rows_alone(inputs, made):
    ahead = inputs[PROJECTIONS]
    other = run_step(budget.monthly_budget, inputs | {PROJECTIONS: ahead.assign(gtc=1.05 * ahead["gtc"])})
    assert_frame_equal(by_region(other).loc[:2024], by_region(made).loc[:2024], check_exact=True)
    assert by_region(other).at[(2025, 12), "WLD"] == pytest.approx(
        1.05 * by_region(made).at[(2025, 12), "WLD"]
    )


@pytest.mark.parametrize("table", [sources.MONTHLY_EMISSIONS, CARBON_MONITOR_MONTHS], ids=lambda t: t.name)
def test_a_missing_indicator_widens_ranges_and_removes_nothing(inputs, made, table):
    lacking = without(inputs, table)
    assert by_region(lacking).shape == by_region(made).shape
    # The timing error is small beside the inventory's, so it is looked at alone.
    code, share = ("USA", 0.05) if table is sources.MONTHLY_EMISSIONS else ("CHN", 0.1)
    level = inputs[sources.REGIONAL_INVENTORY].query("code == @code and year in (2022, 2023)")["gtc"].mean()
    known, guessed = (by_region(m, "sigma_mtco2").at[(2023, 6), code] for m in (made, lacking))
    assert share * 3664 * level < known < guessed


@pytest.mark.slow
def test_mauna_loa_and_yearly_growth_stand_in_for_the_global_months(inputs):
    mauna_loa = inputs[ATMOSPHERE].assign(series="noaa_mauna_loa_deseasonalised")
    both = run_step(budget.monthly_budget, inputs | {ATMOSPHERE: pd.concat([inputs[ATMOSPHERE], mauna_loa])})
    lacking = run_step(budget.monthly_budget, inputs | {ATMOSPHERE: mauna_loa})
    assert_only_widens(both, lacking)
    decembers = by_term(lacking).xs(12, level="month").loc[:2024, "atmosphere"]
    assert np.allclose(decembers, yearly(inputs).loc[1980:2024, "atmosphere"], atol=1e-6)


def test_without_a_projection_the_last_value_is_held_with_a_wider_range(inputs, made):
    lacking = without(inputs, PROJECTIONS)
    assert_closes(lacking)
    assert by_term(lacking).at[(2026, 6), "ocean"] == yearly(inputs).at[2024, "ocean"]
    assert by_term(lacking, "method").at[(2026, 6), "ocean"] == "last_value_interpolated"
    assert (
        by_region(lacking, "sigma_mtco2").loc[(2026, 6)] > by_region(made, "sigma_mtco2").loc[(2026, 6)]
    ).all()


def test_without_a_national_inventory_or_carbonation_the_world_still_closes(inputs):
    older = {GLOBAL_BUDGET: inputs[GLOBAL_BUDGET].query("term != 'carbonation'")}
    lacking = without(inputs | older, sources.REGIONAL_INVENTORY)
    terms = by_term(lacking)
    assert list(by_region(lacking)) == ["WLD"]
    assert np.allclose(terms["fossil"], terms["atmosphere"] + terms["ocean"] + terms["net_land"])


def test_carbon_monitors_values_cannot_be_worked_back_from_a_release(inputs, made):
    """Files that share no value, in level or in the course of the seasons, give the same tables."""
    given = inputs[CARBON_MONITOR_MONTHS]
    mtco2 = 1.1 * given["mtco2_per_day"] * given["days"] + 20 * np.cos(given["month"] * np.pi / 6)
    other = run_step(
        budget.monthly_budget,
        inputs | {CARBON_MONITOR_MONTHS: given.assign(mtco2_per_day=mtco2 / given["days"])},
    )
    assert by_region(made, "method").at[(2023, 6), "CHN"] == "inventory_shaped_by_carbon_monitor"
    for table in (MONTHLY_BUDGET, MONTHLY_FOSSIL):
        assert_frame_equal(other[table], made[table], rtol=1e-9)


def test_carbon_monitors_overlapping_areas_are_counted_once(inputs):
    """The EU is its group less the UK. The rest takes the UK, and not Germany, which is in the group."""
    given = inputs[CARBON_MONITOR_MONTHS].assign(mtco2_per_day=1.0)
    areas = {
        "CHN": 30,
        "USA": 13,
        "IND": 8,
        "EU27_AND_GBR": 9,
        "GBR": 1,
        "DEU": 2,
        "JPN": 3,
        "OTHER_AREAS": 25,
    }
    rows = pd.concat(given.assign(code=code, mtco2_per_day=amount) for code, amount in areas.items())
    context = Context({CARBON_MONITOR_MONTHS: rows}, 2025)
    january = {code: carbon_monitor_region(context, code).iloc[0] / 31 for code in ("EU27", "ROW", "WLD")}
    assert january == {"EU27": 8, "ROW": 29, "WLD": 88}


def test_a_month_that_lacks_more_than_the_odd_day_is_not_used(inputs):
    given = inputs[CARBON_MONITOR_MONTHS].head(3).assign(mtco2_per_day=1.0, days=[30, 20, 31])
    assert carbon_monitor_region(Context({CARBON_MONITOR_MONTHS: given}, 2025), "CHN").tolist() == [31, 31]


def test_an_indicator_of_something_else_is_ignored_with_a_warning(inputs):
    given, warnings = inputs[CARBON_MONITOR_MONTHS], []
    power_only = {CARBON_MONITOR_MONTHS: given.assign(mtco2_per_day=0.4 * given["mtco2_per_day"])}
    found = run_step(budget.monthly_budget, inputs | power_only, warnings=warnings)
    assert by_region(found, "method").at[(2023, 6), "CHN"] == "inventory_interpolated"
    assert ["carbon_monitor of CHN is more than 30% off" in warning for warning in warnings] == [True]


def test_a_budget_that_starts_too_late_is_refused_with_the_reason(inputs):
    with pytest.raises(NotEnoughDataError, match="no fossil term for 1979"):
        run_step(budget.monthly_budget, inputs | {GLOBAL_BUDGET: inputs[GLOBAL_BUDGET].query("year >= 1990")})


@pytest.mark.parametrize(
    ("budgets", "years_spent"),
    [({2025: 200.0, 2026: 100.0, 2027: 50.0}, {2026: 0.5}), ({2025: 100.0}, {2025: 1, 2026: 0.5})],
)
def test_the_newest_budget_that_has_begun_is_counted_down(inputs, made, budgets, years_spent):
    assessed = pd.DataFrame({"start_year": list(budgets), "assessed_gtco2": list(budgets.values())})
    assessed = assessed.assign(limit_k=1.5, probability=0.5, assessment="Made up")
    assessed = pd.concat([assessed, assessed.assign(probability=0.83, assessed_gtco2=1.0)])
    found = run_step(budget.remaining_budget_countdown, inputs | made | {REMAINING_CARBON_BUDGET: assessed})
    even, likely = found[REMAINING_BUDGET_COUNTDOWN].itertuples()
    net = 3.664 * yearly(inputs).eval("fossil - carbonation + land_use")
    left = 100 - sum(net[year] * share for year, share in years_spent.items())
    assert (even.year, even.month, even.status) == (2026, 6, "projected")
    assert (even.gtco2, even.years_left) == pytest.approx((left, left / net[2026]))
    assert (likely.gtco2, likely.years_left) == pytest.approx((left - 99, 0))
