"""The figures under "Validation" in docs/methods/projection.md and docs/methods/energy.md."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.real_time import NOVEMBERS, Replay, scores
from model.nowcast.revisions import DECLARED_REVISION_GTC, DECLARED_REVISION_PCT, revision_per_edition
from schemas.national.accounts import NATIONAL_EMISSIONS
from schemas.national.sources import NATIONAL_WORKBOOK, OWID_ENERGY
from schemas.nowcast import sources
from schemas.nowcast.forecast import EMISSIONS_PEAK, PROJECTION_BACKTEST, PROJECTION_SKILL, PROJECTIONS
from schemas.nowcast.sources import BUDGET_VINTAGES, US_OUTLOOK_VINTAGES
from tasks.steps.nowcast import energy as extension
from tasks.steps.nowcast import evidence
from tasks.steps.nowcast.evidence import region_members
from tasks.steps.step import Context
from tests.support.documented import assert_says
from tests.support.projection import leaked_columns, run_step
from warehouse.site.views.projection import _REAL_TIME_RMSE

REGIONS_ROW = "{CHN:.2f} | {USA:.2f} | {EU27:.2f} | {IND:.2f} | {ROW:.2f} |"


@pytest.fixture(scope="module")
def build(real_store):
    return real_store.build(PROJECTIONS, sources.FUEL_USE_EMISSIONS)


def world_skill(build, term, method):
    return build.frame(PROJECTION_SKILL).set_index(["code", "term", "method"]).loc["WLD", term, method]


def rms(errors):
    return float(np.sqrt(np.mean(np.square(errors))))


@pytest.mark.parametrize(
    ("term", "method", "largest_rmse"),
    [
        ("fossil", "energy_statistics", 0.6),
        ("fossil", "gdp_intensity", 1.05),
        ("atmosphere", "enso_regression", 0.31),
        ("atmosphere", "enso_regression_9_months", 0.25),
    ],
)
def test_skill_over_2005_to_2024(build, term, method, largest_rmse):
    skill = world_skill(build, term, method)
    assert (skill["first_year"], skill["last_year"]) == (2005, 2024)
    assert skill["rmse"] <= largest_rmse
    assert 0.55 <= skill["coverage"] <= 0.85
    for baseline in ("persistence", "ten_year_mean"):
        assert skill["rmse"] < world_skill(build, term, baseline)["rmse"]


@pytest.fixture(scope="module")
def august(build):
    rows = build.frame(PROJECTION_BACKTEST).query("code == 'WLD' and method == 'combined_august'")
    return rows.set_index("year").loc[range(2015, 2025)]


def test_the_worlds_growth_with_data_to_august(august):
    assert rms(august["forecast"] - august["outturn"]) <= 0.65


def test_the_usa_rises_in_2025(build):
    assert build.frame(PROJECTIONS).query("code == 'USA' and year == 2025")["growth_pct"].item() > 0


def test_past_outlooks_and_editions_are_tested_in_real_time(build):
    skill = build.frame(PROJECTION_SKILL).query("is_real_time")
    assert {"agency_forecast_april", "agency_forecast_august", "recent_trend_real_time"} < set(
        skill["method"]
    )
    said = build.frame(PROJECTION_BACKTEST).query("method == 'agency_forecast_august' and year == 2020")
    totals = (
        build.frame(US_OUTLOOK_VINTAGES)
        .query("vintage == '2020-10' and fuel == 'total'")
        .groupby("year")["mtco2"]
        .sum()
    )
    assert said["forecast"].item() == pytest.approx(100 * (totals[2020] / totals[2019] - 1))


def test_the_declared_revisions_are_those_of_the_editions(real_store, build):
    editions = evidence.editions_of(Context({BUDGET_VINTAGES: build.frame(BUDGET_VINTAGES)}, 2025))
    measured = {term: revision_per_edition(editions[term], fewest=4) for term in DECLARED_REVISION_GTC}
    assert measured == pytest.approx(DECLARED_REVISION_GTC, rel=0.06)
    inventories = {}
    for edition in (2016, 2018, 2022, 2024, 2025):
        national = (
            real_store.build(edition=edition)
            .frame(NATIONAL_WORKBOOK)
            .query("accounting == 'territorial' and year >= 2010")
        )
        mtco2 = national.pivot(index="year", columns="code", values="mtco2")
        regions = pd.DataFrame({code: mtco2[own].sum(axis=1) for code, own in region_members().items()})
        inventories[edition] = 100 * np.log(regions.assign(ROW=mtco2["WLD"] - regions.sum(axis=1)))
    by_region = pd.concat(inventories, axis=1, sort=True).swaplevel(axis=1)
    measured = {code: revision_per_edition(by_region[code], fewest=4) for code in DECLARED_REVISION_PCT}
    assert measured == pytest.approx(DECLARED_REVISION_PCT, abs=0.11)


def test_the_extension_has_skill_without_the_inventorys_own_cement(real_store):
    without_cement = real_store.build(PROJECTIONS, without=("andrew_cement", "usgs"))
    assert world_skill(without_cement, "fossil", "energy_statistics")["rmse"] <= 0.6


@pytest.fixture(scope="module")
def replay(real_store, real_data):
    return Replay(real_store.workspace, real_data / "reference")


def test_the_publishers_november_projections_were_off_by_half_a_point(replay):
    assert rms(replay.publishers_errors()["WLD"]) == pytest.approx(0.50, abs=0.005)
    theirs = replay.publishers_errors().apply(rms)
    assert_says(
        "projection",
        "| The Global Carbon Project's | {WLD:.2f} | ".format(**theirs) + REGIONS_ROW.format(**theirs),
    )
    assert_says("README", "own forecast is better, at {:.2f}", theirs["WLD"])


def test_in_real_time_the_world_is_within_070_and_the_ranges_hold_two_in_three(replay):
    found = scores(replay.errors(NOVEMBERS))
    assert found["WLD"] <= 0.70
    assert (round(found["WLD"], 2), 0.50) == _REAL_TIME_RMSE  # which the site quotes
    assert 0.6 <= found["held"] <= 0.8
    assert_says(
        "projection",
        "| **{:.2f}** | {} {:.0f} % |",
        found["WLD"],
        REGIONS_ROW.format(**found),
        100 * found["held"],
    )
    assert_says("README", "Off by {:.2f} points", found["WLD"])


def test_the_highest_years_are_those_of_the_inventory(real_store):
    peak = real_store.build(EMISSIONS_PEAK).frame(EMISSIONS_PEAK).set_index("code")["highest_year"]
    assert (peak["USA"], peak["EU27"], peak["IND"]) == (2005, 1979, 2025)


def test_our_world_in_data_extends_the_inventory_as_the_review_does(real_store, build):
    old = real_store.build(NATIONAL_EMISSIONS, edition=2022).frame(NATIONAL_EMISSIONS)
    owid, review = {OWID_ENERGY: build.frame(OWID_ENERGY)}, build.frame(sources.ENERGY_USE)
    as_new = owid | {sources.ENERGY_USE: review.query("year <= 2023")}
    alone, both = (
        run_step(extension.energy_extension, {NATIONAL_EMISSIONS: old, **given})[NATIONAL_EMISSIONS]
        .query("year == 2023")
        .set_index(["code", "source"])
        for given in (owid, as_new)
    )
    assert "Our World in Data" in alone.at[("CHN", "coal"), "method"]
    assert "Statistical Review" in both.at[("CHN", "coal"), "method"]
    assert alone.at[("WLD", "fossil"), "mtco2"] == pytest.approx(
        both.at[("WLD", "fossil"), "mtco2"], rel=0.005
    )


def test_the_publishers_figures_lie_in_our_ranges_with_revisions(real_data, build):
    theirs = pd.read_csv(next((real_data / "reference/gcb_extract").glob("*.csv")), index_col="year")
    ours = build.frame(PROJECTIONS).query("code == 'WLD' and term == 'fossil'").set_index("year")
    assert list(ours.index) == [2025, 2026]
    assert 3.664 * (ours["high_gtc"] - ours["gtc"])[2026] == pytest.approx(2.0, abs=0.05)
    low, high = ours["gtc"] - ours["error_sigma_gtc"], ours["gtc"] + ours["error_sigma_gtc"]
    assert theirs.loc[ours.index, "fossil_excl_carbonation"].between(low, high).all()


@pytest.mark.parametrize("edition", [2022, 2024])
def test_an_older_inventory_is_extended_to_the_newer_ones_growth(real_store, build, edition):
    old = real_store.build(NATIONAL_EMISSIONS, edition=edition).frame(NATIONAL_EMISSIONS)
    statistics = {table: build.frame(table) for table in extension.energy_extension.optional}
    added = run_step(extension.energy_extension, {NATIONAL_EMISSIONS: old, **statistics})[NATIONAL_EMISSIONS]
    assert sorted(set(added["year"])) == list(range(edition, 2025))

    def growth_pct(rows):
        world = rows.query("code == 'WLD' and source == 'fossil' and accounting == 'territorial'")
        mtco2 = world.set_index("year")["mtco2"]
        return 100 * (mtco2[2024] / mtco2[edition - 1] - 1)

    ours, theirs = growth_pct(pd.concat([old, added])), growth_pct(build.frame(NATIONAL_EMISSIONS))
    print(f"{ours:.2f} % against {theirs:.2f} %")
    assert ours == pytest.approx(theirs, abs=0.6 * (2025 - edition))
    assert leaked_columns(statistics[sources.ENERGY_USE], {NATIONAL_EMISSIONS: added}) == []


def test_the_inventory_lies_in_the_range_from_fuel_use(build):
    emissions = build.frame(sources.FUEL_USE_EMISSIONS)
    assert emissions["inventory_gtc"].between(emissions["low_gtc"], emissions["high_gtc"]).all()


def test_no_published_table_holds_the_energy_institutes_values(build):
    assert leaked_columns(build.frame(sources.ENERGY_USE), build.published()) == []


def test_the_projection_needs_no_energy_institute_file(real_store, build):
    without = real_store.build(PROJECTIONS, without=("energy_institute",))
    pd.testing.assert_frame_equal(without.frame(PROJECTIONS), build.frame(PROJECTIONS))
