"""Months by sector, from the inventory and made-up power files through to the published rows."""

import numpy as np
import pandas as pd
import pytest

from model.nowcast.sectors import STACK_SHARE, joined_by_growth
from schemas.budget.global_budget import GLOBAL_BUDGET, PUBLISHED_BUDGET
from schemas.national.accounts import NATIONAL_EMISSIONS
from schemas.nowcast import sources
from schemas.nowcast.forecast import EMISSIONS_PEAK, PROJECTIONS
from schemas.nowcast.monthly import MONTHLY_BUDGET, MONTHLY_FOSSIL, POWER_MONTHS, SECTOR_STEPS
from schemas.nowcast.sources import VINTAGES
from tasks.steps.nowcast import countries, forecast, signals
from tasks.steps.nowcast.months import country_months, monthly_budget
from tests.support.monthly import assert_closes, monthly_inputs
from tests.support.projection import run_step, with_step

pytestmark = pytest.mark.slow

STEPS = (
    signals.sector_steps,
    forecast.world_inventory,
    forecast.fossil_forecast,
    forecast.projection,
    countries.national_projections,
    country_months,
    monthly_budget,
    forecast.emissions_peak,
)
MONTHS = pd.period_range("2015-01", "2026-06", freq="M")


def world():
    tables = monthly_inputs()
    regions = tables[sources.REGIONAL_INVENTORY]
    everyone = tables[GLOBAL_BUDGET].query("term == 'fossil'")
    others = [
        everyone.assign(code=code, gtc=share * everyone["gtc"])
        for code, share in (("WLD", 1), ("JPN", 0.05), ("KOR", 0.05))
    ]
    rows = pd.concat([regions, *others])
    tables[NATIONAL_EMISSIONS] = rows.assign(
        mtco2=3664 * rows["gtc"], accounting="territorial", source="fossil", status="final"
    )
    return tables


def power(tables, code, share=0.4, months=MONTHS):
    """Its level is `share` of the inventory in 2024, in every year."""
    level = tables[NATIONAL_EMISSIONS].query("code == @code and year == 2024")["mtco2"].item()
    return pd.DataFrame(
        {
            "code": code,
            "year": months.year,
            "month": months.month,
            "mtco2e": level * share / STACK_SHARE / 12,
            "vintage": "2026-06",
        }
    )


def run(tables, *power_files):
    tables = tables | ({VINTAGES[POWER_MONTHS]: pd.concat(power_files)} if power_files else {})
    for step in STEPS:
        if step is not country_months or "JPN" in set(tables[SECTOR_STEPS]["code"]):
            tables = with_step(tables, step)
    return tables


def newest(tables, code):
    return tables[MONTHLY_FOSSIL].query("code == @code").iloc[-1]


@pytest.fixture(scope="module")
def plain():
    tables = world()
    return run(tables, power(tables, "CHN"), power(tables, "JPN"))


def test_older_files_are_joined_by_growth_and_never_by_level():
    newer = pd.DataFrame({"A": 10.0}, range(24, 40))
    older = pd.DataFrame({"A": np.repeat([400.0, 500, 1000, 1100], 12), "B": 7.0}, range(48))
    joined = joined_by_growth([newer, older])
    assert joined["A"][[0, 12, 24, 39, 40]].tolist() == pytest.approx([4, 5, 10, 10, 11])
    assert (joined["B"] == 7).all()


def test_what_is_measured_moves_with_its_measurement(plain):
    tables = world()
    higher = power(tables, "CHN")
    higher.loc[higher["year"] == 2026, "mtco2e"] *= 1.1
    moved = run(tables, higher, power(tables, "JPN"))
    # Two fifths of the emissions are a tenth higher in half of the months.
    assert newest(moved, "CHN")["mtco2"] / newest(plain, "CHN")["mtco2"] == pytest.approx(1.02, abs=0.001)
    assert (newest(plain, "CHN")["measured_share"], newest(plain, "CHN")["measured_to"]) == (
        pytest.approx(0.4, abs=0.01),
        "2026-06",
    )


def test_no_month_bends_to_the_running_years_projection(plain):
    other = plain[PROJECTIONS].copy()
    other.loc[other["year"] == 2026, ["gtc", "low_gtc", "high_gtc"]] *= 1.2
    again = run_step(monthly_budget, plain | {PROJECTIONS: other})[MONTHLY_FOSSIL]
    assert again["mtco2"].to_numpy() == pytest.approx(plain[MONTHLY_FOSSIL]["mtco2"].to_numpy())


def test_a_country_that_joins_or_leaves_the_panel_is_no_change_in_emissions(plain):
    tables = world()
    for months in (MONTHS[-9:], MONTHS[:-9]):
        other = run(tables, power(tables, "CHN"), power(tables, "JPN"), power(tables, "KOR", months=months))
        # Korea's power is 5 % of the rest. All that it may do is hold that much at no growth.
        assert newest(other, "ROW")["growth_pct"] == pytest.approx(
            newest(plain, "ROW")["growth_pct"], abs=0.15
        )


def test_a_year_that_has_ended_has_one_figure_and_one_range(plain):
    assert_closes(plain)
    yearly = plain[PROJECTIONS].query("year == 2025").set_index(["term", "code"])
    december = plain[MONTHLY_FOSSIL].query("year == 2025 and month == 12 and code != 'JPN'").set_index("code")
    fossil = yearly.loc["fossil"].loc[december.index]
    assert (december[["mtco2", "sigma_mtco2"]] / 3664).to_numpy() == pytest.approx(
        fossil[["gtc", "sigma_gtc"]].to_numpy()
    )
    assert december["sigma_growth_pct"].to_numpy() == pytest.approx(fossil["sigma_growth_pct"].to_numpy())
    air = plain[MONTHLY_BUDGET].query("year == 2025 and month == 12 and term == 'atmosphere'").iloc[0]
    ours = yearly.loc["atmosphere", "WLD"]
    assert (air["gtc"], air["sigma_gtc"]) == pytest.approx(
        (ours["gtc"], ours["high_with_revisions_gtc"] - ours["gtc"])
    )


def test_without_power_less_is_measured(plain):
    without = run(world())
    assert newest(without, "WLD")["measured_share"] < newest(plain, "WLD")["measured_share"] - 0.05
    assert newest(without, "CHN")["measured_share"] == 0


def test_a_country_has_rows_up_to_its_last_measured_month():
    tables = world()
    japan = run(tables, power(tables, "JPN", months=MONTHS[:-3]))[MONTHLY_FOSSIL].query("code == 'JPN'")
    assert (japan["year"].iloc[-1], japan["month"].iloc[-1], japan["is_region"].any()) == (2026, 3, False)
    inventory = tables[NATIONAL_EMISSIONS].query("code == 'JPN' and year == 2023")["mtco2"].item()
    assert japan.query("year == 2023 and month == 12")["mtco2"].item() == pytest.approx(inventory)


def test_the_chance_of_a_fall_follows_from_the_range_and_the_publisher_stands_beside_us(plain):
    projected = plain[PROJECTIONS].assign(growth_pct=1.5, sigma_growth_pct=1.5)
    theirs = pd.DataFrame({"year": [2025, 2026], "term": "fossil", "gtc": [10.0, 9.95]})
    peak = run_step(forecast.emissions_peak, plain | {PROJECTIONS: projected, PUBLISHED_BUDGET: theirs})[
        EMISSIONS_PEAK
    ].set_index("code")
    assert peak.loc["WLD", ["chance_of_fall", "published_growth_pct"]].tolist() == pytest.approx(
        [0.1587, -0.5], abs=1e-4
    )
    cement = projected.query("term == 'carbonation' and year == 2026")["gtc"].item()
    assert peak.at["WLD", "net_gtc"] == pytest.approx(peak.at["WLD", "gtc"] - cement)
