import numpy as np
import pandas as pd
import pytest

from schemas.budget.global_budget import ATMOSPHERE, ATMOSPHERIC_GROWTH, GLOBAL_BUDGET
from schemas.nowcast import sources
from schemas.nowcast.forecast import PROJECTION_BACKTEST, PROJECTION_SKILL, PROJECTIONS, WORLD_INVENTORY
from schemas.nowcast.sources import BUDGET_VINTAGES, US_OUTLOOK_VINTAGES
from tasks.steps.nowcast import forecast
from tasks.steps.step import NotEnoughDataError
from tests.support.files import energy as files
from tests.support.projection import (
    GTC_PER_PPM,
    SHARES,
    made_up_tables,
    monthly_emissions,
    run_step,
    with_step,
)
from tests.support.running import read


def project(tables, **context):
    """Run the projection's three steps, as an update does."""
    for step in (forecast.world_inventory, forecast.fossil_forecast, forecast.projection):
        tables = with_step(tables, step, **context)
    return {table.whole: tables[table.whole] for table in forecast.projection.makes}


@pytest.fixture(scope="module")
def made():
    return project(with_months())


def with_months():
    """India's months run to the end of the inventory, so they are tested and inform no projected year."""
    tables = made_up_tables()
    return tables | {sources.MONTHLY_EMISSIONS: monthly_emissions(tables, "IND")}


def projected(tables, **context):
    return project(tables, **context)[PROJECTIONS].set_index(["code", "term", "year"])


def without(*absent, **changes):
    return {table: frame for table, frame in made_up_tables(**changes).items() if table not in absent}


def assert_the_world_is_its_parts(rows):
    fossil = rows.xs("fossil", level="term")["gtc"].unstack("code")
    np.testing.assert_allclose(fossil[list(SHARES)].sum(axis=1, skipna=False), fossil["WLD"])


def test_the_world_is_its_parts_and_the_budget_closes(made):
    rows = made[PROJECTIONS].set_index(["code", "term", "year"])
    assert_the_world_is_its_parts(rows)
    world = rows["gtc"].xs("WLD").unstack("term")
    assert list(world.index) == [2025, 2026]
    sinks = world[["atmosphere", "ocean", "land", "carbonation"]].sum(axis=1)
    np.testing.assert_allclose(world["fossil"] + world["land_use"], sinks)
    assert world.at[2026, "ocean"] == pytest.approx(1 + 0.03 * (2026 - 1959))


def test_an_observed_year_is_taken_as_it_is_and_months_inform_the_next(made):
    air = made[PROJECTIONS].query("term == 'atmosphere'").set_index("year")
    truth = made_up_tables(last_month=(2027, 1))[ATMOSPHERIC_GROWTH].set_index("year")["growth_ppm"]
    assert list(air["method"]) == ["observed", "enso_regression_6_months"]
    assert air.at[2025, "gtc"] == pytest.approx(truth[2025] * GTC_PER_PPM)
    assert air.at[2026, "gtc"] == pytest.approx(truth[2026] * GTC_PER_PPM, abs=0.1)


def test_each_range_is_the_error_of_its_own_backtest(made):
    errors = made[PROJECTION_BACKTEST].eval("size = abs(forecast - outturn)")
    sizes = errors.groupby(["code", "term", "method"])["size"].quantile(0.68).reset_index()
    skill = made[PROJECTION_SKILL].merge(sizes).rename(columns={"method": "range_method"})
    rows = made[PROJECTIONS].query("method != 'observed'").merge(skill, how="left")
    assert rows["rmse"].notna().all()
    air = rows.query("term == 'atmosphere'").iloc[0]
    assert air["forecast_sigma_gtc"] == pytest.approx(air["size"] * GTC_PER_PPM)
    china = rows.query("code == 'CHN' and year == 2025").iloc[0]
    base = china["gtc"] / (1 + china["growth_pct"] / 100)
    assert china["forecast_sigma_gtc"] == pytest.approx(china["size"] * base / 100)
    assert "GDP" in china["inputs"]


def test_a_level_has_one_range_and_is_no_surer_than_its_inventory(made):
    rows = made[PROJECTIONS].dropna(subset="sigma_gtc")
    for name in ("low_gtc", "high_gtc", "low_with_revisions_gtc", "high_with_revisions_gtc"):
        assert (rows[name] - rows["gtc"]).abs().tolist() == pytest.approx(rows["sigma_gtc"].tolist())
    china = rows.query("code == 'CHN'")
    assert len(china) and (china["sigma_gtc"] > 0.09 * china["gtc"]).all()


def test_the_backtest_uses_no_later_data(made):
    """What is being forecast changes from 2015 on, and its predictors from 2016 on."""
    tables, random = with_months(), np.random.default_rng(1)
    for table, column, first_year in [
        (GLOBAL_BUDGET, "gtc", 2015),
        (sources.REGIONAL_INVENTORY, "gtc", 2015),
        (ATMOSPHERIC_GROWTH, "growth_ppm", 2015),
        (sources.OCEANIC_NINO_INDEX, "anomaly_k", 2015),
        (sources.GDP_GROWTH, "growth_pct", 2016),
        (sources.MONTHLY_EMISSIONS, "mtco2", 2016),
        (ATMOSPHERE, "ppm", 2016),
    ]:
        frame = tables[table]
        noise = random.uniform(0.9, 1.1, len(frame))
        tables[table] = frame.assign(
            **{column: frame[column] * np.where(frame["year"] < first_year, 1, noise)}
        )
    both = made[PROJECTION_BACKTEST].merge(
        project(tables)[PROJECTION_BACKTEST], on=list(PROJECTION_BACKTEST.key)
    )
    # The first year's residual takes that year's measured rise in CO2.
    earlier = both.query("year < 2015 or (year == 2015 and method != 'residual')")
    assert set(earlier["method"]) == set(made[PROJECTION_SKILL]["method"])
    for column in ("forecast", "low", "high"):
        np.testing.assert_allclose(earlier[f"{column}_x"], earlier[f"{column}_y"], rtol=1e-12)
    assert "combined_august" in set(earlier["method"])
    later = both.query("year > 2017")
    assert (later["forecast_x"] != later["forecast_y"]).all()


@pytest.mark.parametrize(
    ("absent", "fossil", "air"),
    [
        (sources.GDP_GROWTH, "combined_without_gdp_2y", "enso_regression_6_months"),
        (sources.REGIONAL_INVENTORY, "combined_2y", "enso_regression_6_months"),
        (sources.OCEANIC_NINO_INDEX, "combined_2y", "emissions_regression_6_months"),
        (ATMOSPHERE, "combined_2y", "enso_regression"),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_a_missing_source_changes_only_the_method(absent, fossil, air):
    methods = projected(without(absent))["method"]
    assert (methods["WLD", "fossil", 2026], methods["WLD", "atmosphere", 2026]) == (fossil, air)


def test_the_workbook_alone_gives_its_own_year():
    rows = projected({GLOBAL_BUDGET: made_up_tables()[GLOBAL_BUDGET]})
    assert set(rows.index.get_level_values("year")) == {2025}
    assert rows.at[("WLD", "fossil", 2025), "method"] == "combined_without_gdp"


def test_a_past_edition_without_gdp_of_its_time_is_left_out():
    with pytest.raises(NotEnoughDataError, match="no forecast of GDP"):
        projected(without(sources.GDP_GROWTH), is_current=False)


@pytest.mark.slow
@pytest.mark.parametrize("national_year", [2024, 2025])
def test_the_workbooks_projected_row_is_never_an_inventory_year(national_year):
    tables = made_up_tables(base_year=2025, national_year=national_year)
    budget = tables[GLOBAL_BUDGET]
    own = budget[budget["year"] == 2025].assign(year=2026, gtc=19.0, status="projected")
    rows = projected(tables | {GLOBAL_BUDGET: pd.concat([budget, own])}, edition=2026)
    pd.testing.assert_frame_equal(rows, projected(tables, edition=2026))
    assert set(rows.query("code == 'WLD'").index.get_level_values("year")) == {2026}
    assert_the_world_is_its_parts(rows.query("year == 2026"))
    world = rows.loc["WLD", "fossil", 2026]
    last = budget.query("year == 2025 and term == 'fossil'")["gtc"].item()
    assert world["gtc"] / (1 + world["growth_pct"] / 100) == pytest.approx(last)
    assert rows.at[("CHN", "fossil", 2026), "method"].endswith("_2y") == (national_year == 2024)


def test_the_agencys_forecast_serves_for_the_usa():
    usa = projected(made_up_tables() | read(files.eia_steo("October 2026"))[2]).loc["USA", "fossil", 2026]
    assert (usa["method"], usa["range_method"]) == ("combined+agency_forecast", "combined_2y")
    assert usa["growth_pct"] == pytest.approx(-2)


def test_energy_statistics_come_first():
    growth = pd.DataFrame({"code": "CHN", "lead_years": 1, "year": range(2000, 2026), "growth_pct": 7.0})
    china = projected(made_up_tables() | {sources.EXTENSION_GROWTH: growth}).loc["CHN"].loc["fossil"]
    assert list(china["method"]) == ["energy_statistics", "energy_statistics+combined"]
    assert china.at[2025, "growth_pct"] == pytest.approx(7)


def test_monthly_emissions_of_the_wrong_size_are_ignored_with_a_warning():
    monthly = read(files.delimited(files.andrew_monthly_rows("IND", 2025)))[2][sources.MONTHLY_EMISSIONS]
    warnings = []
    tables = made_up_tables() | {sources.MONTHLY_EMISSIONS: monthly.assign(mtco2=1.0)}
    projected(tables, warnings=warnings)
    assert "monthly emissions of IND" in warnings[0]


def test_a_new_month_of_co2_changes_nothing_that_the_fossil_forecast_reads():
    assert not {GLOBAL_BUDGET, ATMOSPHERE, ATMOSPHERIC_GROWTH, sources.OCEANIC_NINO_INDEX} & {
        *forecast.fossil_forecast.needs,
        *forecast.fossil_forecast.optional,
    }
    june, july = (
        run_step(forecast.world_inventory, made_up_tables(last_month=(2026, month)))[WORLD_INVENTORY]
        for month in (6, 7)
    )
    pd.testing.assert_frame_equal(june, july)


@pytest.mark.slow
def test_stored_vintages_widen_the_range_and_give_rows_in_real_time(made):
    tables = made_up_tables()
    budget = tables[GLOBAL_BUDGET]
    # Every other edition puts the ocean 0.3 higher. A first version of 2024 is superseded by its tenth.
    shifts = {
        "2019": 0,
        "2020": 0.3,
        "2021": 0,
        "2022": 0.3,
        "2023": 0,
        "2024 v1.9": 5,
        "2024 v1.10": 0.3,
        "2025": 0,
    }
    tables[BUDGET_VINTAGES] = pd.concat(
        budget.query(f"year < {vintage[:4]}").assign(
            vintage=vintage, gtc=lambda rows, shift=shift: rows["gtc"] + shift * (rows["term"] == "ocean")
        )
        for vintage, shift in shifts.items()
    )
    outlooks = {f"{year}-10": read(files.eia_steo(f"October {year}"))[2] for year in range(2020, 2026)}
    tables[US_OUTLOOK_VINTAGES] = pd.concat(
        t[sources.US_OUTLOOK].assign(vintage=v) for v, t in outlooks.items()
    )
    dated = project(tables | outlooks["2025-10"])

    ocean, declared = (
        m[PROJECTIONS].query("term == 'ocean' and year == 2025").iloc[0] for m in (dated, made)
    )
    assert ocean["forecast_sigma_gtc"] == pytest.approx(0, abs=1e-9)  # the made-up ocean is a straight line
    assert ocean["error_sigma_gtc"] == pytest.approx(0.3)
    assert declared["error_sigma_gtc"] == pytest.approx(0.22)
    assert not made[PROJECTION_SKILL]["is_real_time"].any()
    skill = dated[PROJECTION_SKILL].query("is_real_time").set_index(["term", "method"])
    assert skill.at[("ocean", "recent_trend_real_time"), "bias"] == pytest.approx(0.15)
    said = (
        dated[PROJECTION_BACKTEST].query("method == 'agency_forecast_august'").set_index("year")["forecast"]
    )
    assert said.to_dict() == pytest.approx(dict.fromkeys(range(2020, 2025), -2))
