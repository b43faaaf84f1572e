"""Every country's estimate on the real files. They also hold the figures of the methods pages."""

from calendar import month_name

import numpy as np
import pandas as pd
import pytest

from schemas.budget.global_budget import GLOBAL_BUDGET
from schemas.national.accounts import NATIONAL_EMISSIONS, WORLD_PART_KINDS
from schemas.nowcast import forecast as tables
from schemas.nowcast import sources
from schemas.nowcast.countries import NATIONAL_PROJECTIONS
from schemas.nowcast.forecast import PROJECTION_BACKTEST, PROJECTION_SKILL, PROJECTIONS
from schemas.nowcast.monthly import MONTHLY_FOSSIL, SECTOR_STEPS
from tasks.files.entities import kind_of, members_of
from tasks.steps.nowcast import countries, energy, forecast, signals
from tests.support.documented import assert_says
from tests.support.projection import run_step, with_step

pytestmark = pytest.mark.slow

STEPS = (forecast.fossil_forecast, countries.national_projections)
BEFORE = (
    energy.energy_extension,
    forecast.regional_inventory,
    forecast.world_inventory,
    signals.sector_steps,
)


@pytest.fixture(scope="module")
def build(real_store):
    return real_store.build(MONTHLY_FOSSIL, PROJECTION_SKILL, PROJECTION_BACKTEST)


@pytest.fixture(scope="module")
def inputs(build):
    return {
        t.whole: build.frame(t.whole) for step in (*BEFORE, *STEPS) for t in (*step.needs, *step.optional)
    }


def run(given, steps=STEPS):
    if forecast.fossil_forecast in steps:  # it makes the backtests anew
        given = {table: rows for table, rows in given.items() if table is not PROJECTION_BACKTEST}
    for step in steps:
        given = with_step(given, step) | {NATIONAL_EMISSIONS: given[NATIONAL_EMISSIONS]}
    return given


def totals(rows):
    return rows.query("source == 'fossil'").set_index(["code", "year"])


def assert_adds_up(estimates, regional):
    mtco2 = totals(estimates)["mtco2"].unstack("code")
    regions = 3664 * regional.query("term == 'fossil'").pivot(index="year", columns="code", values="gtc")
    parts = [code for code in mtco2 if kind_of(code) in WORLD_PART_KINDS]
    years = regions["WLD"].dropna().index
    assert mtco2.loc[years, parts].sum(axis=1, skipna=False).tolist() == pytest.approx(
        regions["WLD"].dropna().tolist()
    )
    assert mtco2[members_of("EU27")].sum(axis=1).tolist() == pytest.approx(regions["EU27"].tolist())
    assert mtco2["XSD"].abs().max() < 1


def test_every_country_of_the_inventory_has_both_years_and_they_add_up(build):
    estimates = build.frame(NATIONAL_PROJECTIONS)
    last = totals(build.frame(NATIONAL_EMISSIONS).query("year == 2024 and accounting == 'territorial'"))
    wanted = {(code, year) for code, _ in last.index if kind_of(code) == "country" for year in (2025, 2026)}
    assert len(wanted) > 420
    assert wanted <= set(totals(estimates).index)
    assert_adds_up(estimates, build.frame(PROJECTIONS))


def test_the_three_tables_give_one_figure_and_one_range(build):
    ours, columns = (
        totals(build.frame(NATIONAL_PROJECTIONS)),
        ["mtco2", "sigma_mtco2", "growth_pct", "sigma_growth_pct"],
    )
    regions = build.frame(PROJECTIONS).query("term == 'fossil' and code != 'ROW'")
    regions = regions.assign(mtco2=3664 * regions["gtc"], sigma_mtco2=3664 * regions["sigma_gtc"])
    decembers = build.frame(MONTHLY_FOSSIL).query("year == 2025 and month == 12 and code != 'ROW'")
    assert {"RUS", "ZAF", "CHN"} <= set(decembers["code"])
    for other in (rows.set_index(["code", "year"]) for rows in (regions, decembers)):
        assert ours.loc[other.index, columns].to_numpy() == pytest.approx(other[columns].to_numpy())


def test_fuels_are_given_where_they_have_months_and_change_as_the_total_does(build):
    rows = build.frame(NATIONAL_PROJECTIONS).query("year == 2025").set_index(["code", "source"])["mtco2"]
    last = build.frame(NATIONAL_EMISSIONS).query("year == 2024 and accounting == 'territorial'")
    change = rows - last.set_index(["code", "source"])["mtco2"].reindex(rows.index)
    assert (list(rows["BRA"].index), sorted(rows["DEU"].index)) == (
        ["fossil"],
        ["coal", "fossil", "gas", "oil"],
    )
    assert change["IND"].drop("fossil").sum() == pytest.approx(change["IND", "fossil"])


@pytest.mark.parametrize("world_year", [2023, 2024])
def test_a_year_of_energy_statistics_is_the_preliminary_inventory(inputs, world_year):
    older = inputs | {
        NATIONAL_EMISSIONS: inputs[NATIONAL_EMISSIONS].query("year <= 2023"),
        GLOBAL_BUDGET: inputs[GLOBAL_BUDGET].query("year <= @world_year"),
    }
    made = run(older, (*BEFORE, *STEPS))
    assert_adds_up(made[NATIONAL_PROJECTIONS], made[tables.FOSSIL_PROJECTIONS])
    extended = run_step(energy.energy_extension, older)[NATIONAL_EMISSIONS]
    both = made[NATIONAL_PROJECTIONS].merge(extended, on=["code", "year", "source"]).query("mtco2_y > 10")
    assert {"fossil", "coal", "oil", "gas"} <= set(both.query("code == 'JPN'")["source"])
    assert set(both["status_x"]) == {"preliminary"}
    # A newer inventory of the world moves the countries of the rest.
    both = both if world_year == 2023 else both[both["code"].isin(members_of("EU27"))]
    assert both["mtco2_x"].tolist() == pytest.approx(both["mtco2_y"].tolist(), rel=0.001)


def with_months_to(inputs, month):
    """Repeat the months of 2024 in 2025, since a backtest sees only the months that 2025 has."""
    given = {tables.WORLD_INVENTORY: inputs[tables.WORLD_INVENTORY].query("year <= 2025 + (@month == 12)")}
    for table in (SECTOR_STEPS, sources.MONTHLY_EMISSIONS):
        rows = inputs[table].query("year <= 2024")
        given[table] = pd.concat(
            [rows, rows[(rows["year"] == 2024) & (rows["month"] <= month)].assign(year=2025)]
        )
    return run(inputs | given)


def scored_years(made):
    """Give 2010 to 2024 for each country by its method for 2025, beside the error of GDP alone."""
    used = totals(made[NATIONAL_PROJECTIONS]).xs(2025, level="year")
    used = used[[kind_of(code) == "country" for code in used.index]]
    rows = made[PROJECTION_BACKTEST].query("year >= 2010")
    rows = rows.assign(square=(rows["forecast"] - rows["outturn"]) ** 2)
    gdp = rows.query("method == 'gdp_intensity'")[["code", "year", "square"]].rename(
        columns={"square": "gdp"}
    )
    rows = rows[rows["method"] == rows["code"].map(used["range_method"])].merge(gdp, how="left")
    last = totals(made[NATIONAL_EMISSIONS].query("accounting == 'territorial'")).xs(2024, level="year")
    return rows.assign(
        is_large=rows["code"].isin(last["mtco2"].reindex(used.index).nlargest(50).index),
        has_months=rows["code"].isin(made[SECTOR_STEPS]["code"]),
        held=rows["outturn"].between(rows["low"], rows["high"]),
    )


@pytest.mark.parametrize("month", [8, 12])
def test_skill_out_of_sample(inputs, month):
    rows = scored_years(with_months_to(inputs, month))
    kinds = ["is_large", "has_months"]
    rmse = rows.dropna(subset="gdp").groupby([*kinds, "code"])[["square", "gdp"]].mean() ** 0.5
    medians = rmse.assign(ratio=rmse["square"] / rmse["gdp"]).groupby(kinds).median()
    held = rows.groupby("is_large")["held"].mean()
    figures = (*rmse.loc[True].median(), 100 * held[True], 100 * held[False])
    assert_says("projection", "| {} | {:.1f} | {:.1f} | {:.0f} % | {:.0f} % |", month_name[month], *figures)
    assert rmse.loc[True, "gdp"].median() == pytest.approx(4.4, abs=0.05)
    assert medians.at[(True, True), "square"] <= 3.5
    # Without months the method is nearly GDP alone, so it ties.
    assert medians["ratio"].max() < 1.02
    assert 0.60 <= held[False] <= 0.76
    if month == 8:
        assert 0.60 <= held[True] <= 0.76
    else:  # just above the aim: the ranges still remember the years before the monthly series began
        assert held[True] == pytest.approx(0.765, abs=0.005)


def test_the_published_ranges_held_and_every_estimate_names_its_score(build, inputs):
    made = inputs | {table: build.frame(table) for table in (NATIONAL_PROJECTIONS, PROJECTION_BACKTEST)}
    held = scored_years(made).drop_duplicates(["code", "year"]).groupby("is_large")["held"].mean()
    assert held.between(0.60, 0.76).all()
    used = totals(made[NATIONAL_PROJECTIONS]).query("mtco2 > 1").set_index("range_method", append=True)
    skill = build.frame(PROJECTION_SKILL).set_index(["code", "method"])
    assert set(used.index.droplevel("year")) <= set(skill.index)


def test_without_andrews_countries_their_months_lie_within_the_ranges_two_times_in_three(real_store, build):
    fuels = build.frame(sources.MONTHLY_EMISSIONS).query("code not in ['USA', 'EU27', 'IND']")
    twelve = fuels.groupby(["year", "month", "code"])["mtco2"].sum(min_count=3).unstack().rolling(12).sum()
    theirs = (100 * (twelve / twelve.shift(12) - 1)).stack().dropna().reset_index(name="theirs")
    without = real_store.build(MONTHLY_FOSSIL, without=("andrew_europe",))
    rows = without.frame(MONTHLY_FOSSIL).merge(theirs).dropna(subset="growth_pct")
    gap = (rows["growth_pct"] - rows["theirs"]).abs()
    held, is_inventory = gap <= rows["sigma_growth_pct"], (rows["month"] == 12) & (rows["year"] <= 2024)
    said = "differ by {:.1f} points RMS, and lie within our 1σ in {:.0f} % of the months, and in {:.0f} % of"
    assert_says(
        "monthly", said, np.sqrt((gap**2).mean()), 100 * held.mean(), 100 * held[rows["year"] > 2024].mean()
    )
    said = "median gap is {1:.1f} points. In the other months it is {0:.1f},"
    assert_says("monthly", said, *gap.groupby(is_inventory).median())
    assert 0.60 <= held.mean() <= 0.76
    assert 0.60 <= held[rows["year"] > 2024].mean() <= 0.76
    assert set(totals(without.frame(NATIONAL_PROJECTIONS)).index) == set(
        totals(build.frame(NATIONAL_PROJECTIONS)).index
    )
    pd.testing.assert_frame_equal(without.frame(PROJECTIONS), build.frame(PROJECTIONS))


def test_with_them_germany_is_measured_and_rose_in_the_twelve_months_to_may_2025(build):
    may = build.frame(MONTHLY_FOSSIL).query("code == 'DEU' and year == 2025 and month == 5").iloc[0]
    assert may["measured_share"] > 0.9
    assert may["growth_pct"] == pytest.approx(2.9, abs=0.4)


def test_the_level_of_andrews_countries_reaches_no_release(build, inputs):
    rows = inputs[sources.MONTHLY_EMISSIONS]
    scaled = rows.assign(mtco2=rows["mtco2"].mask(rows["code"] == "DEU", 1.1 * rows["mtco2"]))
    made = run(
        inputs | {sources.MONTHLY_EMISSIONS: scaled}, (signals.sector_steps, countries.national_projections)
    )
    for table in (SECTOR_STEPS, NATIONAL_PROJECTIONS):
        pd.testing.assert_frame_equal(made[table], build.frame(table))
