import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from model.nowcast import growth as methods
from model.nowcast.backtest import Trial, skill_of
from model.nowcast.growth import outlooks_by_month
from model.nowcast.regions import Region
from model.nowcast.world import project_emissions, standard_trials
from tests.support.papers import printed


def estimates_of(regions):
    return project_emissions(regions)[0]


def economy(code, year, *, gtc=1.0, gdp_pct=3.0, intensity_pct=-1.0, noise_pct=(0,), last_year=None, **known):
    """Emits `gtc` in the year before `year`. Its intensity moved by `intensity_pct` plus cyclic noise."""
    years = pd.RangeIndex(year - 46, (last_year or year) + 1)
    gdp = pd.Series(np.where(years < year, 2.0 + years % 3, gdp_pct), years)
    levels = (1 + (gdp + intensity_pct + np.resize(noise_pct, len(years))) / 100).cumprod()
    return Region(code, (levels * gtc / levels[year - 1]).where(years < year), gdp, **known)


def growth_of(estimate):
    return 100 * (estimate.gtc / estimate.previous_gtc - 1)


def monthly_like(region, year, months, growth_pct):
    """Spread evenly over the days, and `growth_pct` higher for the year if it went on so."""
    levels = region.emissions.fillna({year: region.emissions[year - 1] * (1 + growth_pct / 100)})
    days = pd.DataFrame(
        {m: {y: pd.Period(f"{y}-{m}").days_in_month for y in levels.index} for m in range(1, 13)}
    )
    monthly = days.mul(levels / days.sum(axis=1), axis=0)
    monthly.loc[year, months + 1 :] = np.nan
    return monthly


@pytest.mark.parametrize(
    ("year", "item", "gdp", "intensity"), [(2012, "Table 5", 3.3, -0.7), (2013, "Table 9", 2.9, -0.8)]
)
def test_the_papers_projections_from_gdp(year, item, gdp, intensity):
    (world,) = estimates_of([economy("WLD", year, gdp_pct=gdp, intensity_pct=intensity)])
    cell = printed(f"budget_{year}", item, "Emissions, projected", str(year))
    assert growth_of(world) == pytest.approx(cell.value)


def test_the_2016_papers_projection_from_three_regions():
    """Sect. 3.3.1, with the shares of 2015 in Sect. 3.2.1."""
    china = economy("CHN", 2016, gtc=0.29 * 9.9, noise_pct=(2, -2))
    china = replace(china, monthly=monthly_like(china, 2016, 9, -0.2))
    usa = economy(
        "USA", 2016, gtc=0.15 * 9.9, agency_growth_pct=pd.Series({2016: -1.4}), agency_issue=(2016, 10)
    )
    rest = economy("ROW", 2016, gtc=0.56 * 9.9, gdp_pct=2.5, intensity_pct=-1.2)
    growths = [growth_of(estimate) for estimate in estimates_of([china, usa, rest])]
    lines = ("China", "USA", "Rest of the world", "World")
    assert [round(methods.leap_adjusted_pct(growth, 2016), 1) for growth in growths] == [
        printed("budget_2016", "Table 9", line, "2016, per day").value for line in lines
    ]


def test_the_worlds_range_counts_errors_that_cancel_and_errors_that_add():
    first = economy("CHN", 2020, noise_pct=(1, -1))
    one, other, world = estimates_of([first, economy("ROW", 2020, noise_pct=(-1, 1))])
    assert one.sigma_gtc == pytest.approx(0.01)
    assert world.gtc == pytest.approx(one.gtc + other.gtc)
    assert world.sigma_gtc < 0.001
    assert estimates_of([first, replace(first, code="ROW")])[-1].sigma_gtc == pytest.approx(0.02)


def test_regions_whose_backtests_share_too_few_years_add_in_quadrature():
    early, late = (economy(code, 2020, noise_pct=(1, -1)) for code in ("USA", "IND"))
    months = monthly_like(early, 2020, 6, 1.0).drop(range(2000, 2019))
    regions = [
        replace(early, monthly=months),
        replace(late, monthly=monthly_like(late, 2020, 6, 1.0).loc[2000:]),
    ]
    for region in regions:
        region.monthly[1] *= np.resize([1.05, 0.95], len(region.monthly))
    *parts, world = estimates_of(regions)
    assert world.trial.errors.empty
    assert world.trial.sigma[2020] == pytest.approx(
        math.hypot(*(part.trial.sigma[2020] / 2 for part in parts))
    )


def test_a_forecast_of_gdp_widens_the_range_that_revised_gdp_gives():
    (estimate,) = estimates_of([economy("WLD", 2020, noise_pct=(1, -1), gdp_forecast_year=2020)])
    assert estimate.sigma_gtc == pytest.approx(math.hypot(0.01, 0.005))


def test_an_outlook_from_an_earlier_year_takes_the_range_of_knowing_no_gdp():
    (estimate,) = estimates_of([economy("WLD", 2020, gdp_pct=5, gdp_forecast_year=2019)])
    assert (estimate.method, estimate.trial.method) == ("combined", "combined_without_gdp")
    (outlook_weight, outlook), (_, persistence) = (part.split() for part in estimate.weights.split(" + "))
    assert (outlook, persistence) == ("gdp_outlook", "persistence")
    # The outlook gives 5 - 1, and 2019 grew by 2 - 1.
    assert growth_of(estimate) == pytest.approx(1 + 3 * float(outlook_weight), abs=0.015)
    assert estimate.sigma_gtc > 0.005


def test_a_second_year_compounds_and_has_its_own_backtest():
    _, second = estimates_of([economy("WLD", 2020, last_year=2021)])
    assert second.gtc == pytest.approx(1.02**2)
    assert (second.method, second.trial.lead_years) == ("combined_2y", 2)


@pytest.mark.parametrize(
    ("issue", "months", "method", "member"),
    [
        ((2019, 12), 0, "combined", "persistence"),
        ((2020, 1), 0, "combined_january", "agency_forecast"),
        ((2020, 10), 8, "combined_august", "agency_forecast"),
        ((2020, 11), 8, "combined_september", "agency_forecast"),
        ((2020, 9), 8, "combined_august", "year_to_date_8_months"),
        ((2021, 3), 10, "combined_december", "agency_forecast"),
        ((2021, 4), 12, "combined_december", "year_to_date_12_months"),
    ],
)
def test_an_agency_forecast_serves_only_while_it_is_the_newest_word(issue, months, method, member):
    usa = economy(
        "USA", 2020, noise_pct=(1, -1), agency_growth_pct=pd.Series({2020: -3.0}), agency_issue=issue
    )
    (estimate,) = estimates_of([replace(usa, monthly=monthly_like(usa, 2020, months, 1.0))])
    assert (estimate.method, estimate.weights.split()[-1]) == (method, member)
    if member != "persistence":  # the months have never erred, so they take all the weight
        assert growth_of(estimate) == pytest.approx(-3 if member == "agency_forecast" else 1)


def test_months_that_tested_far_worse_than_gdp_get_next_to_no_weight():
    region = economy("IND", 2020, noise_pct=(1, 1, -1, -1, 0))
    monthly = monthly_like(region, 2020, 2, 1.0)
    monthly[1] *= np.resize([1.2, 0.8], len(monthly))
    (estimate,) = estimates_of([replace(region, monthly=monthly)])
    assert estimate.method == "combined_february"
    assert growth_of(estimate) == pytest.approx(2, abs=0.3)


def test_every_month_is_scored_for_the_regions_with_months_and_for_the_world():
    india, rest = economy("IND", 2020, noise_pct=(1, -1)), economy("ROW", 2020, noise_pct=(1, 0, -1))
    regions = [replace(india, monthly=monthly_like(india, 2020, 8, 1.0)), rest]
    trials = {(trial.code, trial.method): trial for trial in standard_trials(regions)}
    assert {("WLD", "combined_january"), ("IND", "combined_december")} < set(trials)
    assert ("ROW", "combined_august") not in trials
    # India's months are exact, so the world is left with the rest's half of the error.
    world, own = trials["WLD", "combined_august"], trials["ROW", "combined"]
    assert world.errors[2019] == pytest.approx(own.errors[2019] / 2, rel=0.02)
    assert estimates_of(regions)[-1].trial.errors.equals(world.errors)


def test_the_backtest_takes_the_outlooks_of_the_time_in_place_of_revised_figures():
    usa = economy("USA", 2020, noise_pct=(1, -1))
    said = {(year, 10): usa.growth_pct.loc[[year]] + 0.5 for year in range(2014, 2020)}
    usa = replace(
        usa,
        monthly=monthly_like(usa, 2020, 8, 1.0),
        agency_of_the_time_pct=outlooks_by_month(said),
        gdp_of_the_time_pct=usa.gdp_growth_pct.loc[2019:] + 2,
    )
    trials = {trial.method: trial for trial in standard_trials([usa])}
    assert [name for name, trial in trials.items() if trial.is_real_time] == ["agency_forecast_august"]
    assert trials["agency_forecast_august"].errors.to_dict() == pytest.approx(
        dict.fromkeys(range(2014, 2020), 0.5)
    )
    assert trials["combined_august"].errors.loc[2013:2014].tolist() == pytest.approx([0, 0.5])
    assert trials["combined_july"].errors[2014] == pytest.approx(0)
    (revised,) = (
        t for t in standard_trials([replace(usa, gdp_of_the_time_pct=None)]) if t.method == "gdp_intensity"
    )
    # The year being projected takes the newest GDP, whatever an older file said.
    assert (trials["gdp_intensity"].forecast - revised.forecast).loc[2018:].tolist() == pytest.approx(
        [0, 2, 0]
    )


def test_the_rest_of_the_world_is_the_world_less_its_weighted_regions():
    growth = pd.DataFrame({"WLD": 4.0, "CHN": 10.0}, [2000, 2001, 2002])
    rest = methods.rest_of_world_gdp_growth(growth, pd.DataFrame({"CHN": [0.25]}, [2000]))
    assert rest[2002] == pytest.approx(2.0)


def test_a_range_holds_only_errors_known_when_the_forecast_was_made():
    outturn = pd.Series([1.0, -2, 3, -4, 5, 0, 9, 3, 0], range(2000, 2009))
    trial = Trial("WLD", "fossil", "zero", "%", "", outturn * 0, outturn, lead_years=2)
    # The 68th percentiles of 1 to 5, of 0 to 5, and of 0 to 5 with 9.
    assert trial.sigma.dropna().to_dict() == pytest.approx({2006: 3.72, 2007: 3.4, 2008: 4.08})
    expected = {"rmse": math.sqrt(145 / 9), "bias": -15 / 9, "coverage": 2 / 3}
    skill = skill_of(trial.scored()).select_dtypes("number").iloc[0].to_dict()
    assert skill == pytest.approx({**expected, "first_year": 2000, "last_year": 2008})


def test_a_short_monthly_record_does_not_cut_a_long_projection_short():
    region = economy("IND", 2020, noise_pct=(1, -1), last_year=2023)
    monthly = monthly_like(replace(region, emissions=region.emissions.loc[:2020]), 2020, 12, 1.0).loc[2014:]
    assert estimates_of([replace(region, monthly=monthly)])[-1].method == "combined_4y"
