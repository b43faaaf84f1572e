import pytest

from model.earth.drivers import LAND_USE_SIGMA
from model.earth.system import run
from schemas.earth.experiment import CO_EMISSION_RATIOS, EXPERIMENT_RANGES, NATIONAL_WARMING, VARIANCE_SHARES
from tasks.steps.earth.experiment import DESIGN_TABLES, design_of, extraction_of
from tasks.steps.earth.tables import load_earth


@pytest.fixture(scope="module")
def tables(real_store):
    wanted = (*DESIGN_TABLES, VARIANCE_SHARES, EXPERIMENT_RANGES, NATIONAL_WARMING)
    build = real_store.build(*wanted, without=("energy_institute",))
    return {table: build.frame(table) for table in wanted}


def test_the_earth_system_dominates_and_emissions_matter_more_for_co2(tables):
    shares = tables[VARIANCE_SHARES].query("year == 2100")
    shares = shares.pivot(index="scenario", columns=["variable", "source"], values="share")
    assert (shares["temperature", "earth_system"] > 0.9).all()
    assert (shares["co2", "co2_emissions"] > 3 * shares["temperature", "co2_emissions"]).all()


def test_emissions_alone_give_the_relative_range_of_table_5(tables):
    rows = tables[EXPERIMENT_RANGES].query("variable == 'temperature' and run == 3 and year % 100 == 0")
    assert ((rows["p95"] - rows["p05"]) / 2 / rows["p50"]).to_numpy() == pytest.approx(0.06, abs=0.015)


@pytest.mark.parametrize(
    ("scenario", "medians_k", "half_ranges_k"),
    [
        ("extraction_low", [1.8, 1.9, 1.9], [0.8, 1.0, 1.2]),
        ("extraction_medium", [2.2, 2.7, 2.7], [0.8, 1.2, 1.4]),
        ("extraction_high", [2.7, 3.9, 4.0], [0.9, 1.4, 1.7]),
    ],
)
def test_with_everything_varying_warming_is_that_of_table_5(tables, scenario, medians_k, half_ranges_k):
    rows = tables[EXPERIMENT_RANGES].query("variable == 'temperature' and run == 7 and year % 100 == 0")
    rows = rows[rows["scenario"] == scenario].sort_values("year")
    assert rows["p50"].tolist() == pytest.approx(medians_k, abs=0.3)
    assert ((rows["p95"] - rows["p05"]) / 2).tolist() == pytest.approx(half_ranges_k, rel=0.25)


def test_nothing_is_counted_twice(tables):
    earth = load_earth(tables)
    drivers = design_of(tables, earth).median_drivers(extraction_of(tables)["extraction_medium"])
    assert drivers.until(2019).emissions == pytest.approx(earth.history.until(2019).emissions, rel=0.005)


def test_sulfur_from_coal_has_fallen_and_keeps_the_range_of_table_2(tables):
    rows = tables[CO_EMISSION_RATIOS].query("extension == 'sigmoid' and species == 'so2' and fuel == 'coal'")
    rows = rows.set_index("year")
    assert rows.loc[2019, "kg_per_tco2"] < rows.loc[1970, "kg_per_tco2"] / 3
    assert (rows["high_kg_per_tco2"] / rows["kg_per_tco2"]).loc[2000:2010].mean() == pytest.approx(1.12)


def test_national_warming_adds_up_to_the_warming_of_a_run_with_co2_alone(tables):
    earth = load_earth(tables)
    co2_alone = earth.history.of_co2(earth.history.emissions[:, :2].sum(axis=1))
    co2_alone.prescribed[:, LAND_USE_SIGMA] = earth.history.prescribed[:, LAND_USE_SIGMA]
    found = run(earth.constrained, earth.land, co2_alone, variables=["temperature"])["temperature"]
    expected = (found[:, -1] - found[:, 0]).mean()
    last = tables[NATIONAL_WARMING].query(f"year == {earth.history.last_year}").set_index("code")["mean_k"]
    assert last.sum() == pytest.approx(expected, rel=0.05)
    assert last.nlargest(2).index.tolist() == ["USA", "CHN"]
