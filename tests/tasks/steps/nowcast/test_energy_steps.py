import numpy as np
import pandas as pd
import pytest

from schemas.national.accounts import NATIONAL_EMISSIONS
from schemas.nowcast.sources import ENERGY_USE, EXTENSION_GROWTH, FUEL_USE_EMISSIONS
from tasks.steps.nowcast import energy
from tasks.steps.step import NotEnoughDataError
from tests.support.files.energy import SAMPLES
from tests.support.projection import leaked_columns, run_step
from tests.support.running import read

MTCO2 = {
    "CHN": {"coal": 8000, "cement": 650, "flaring": 5},
    "USA": {"oil": 2000, "cement": 40},
    "KEN": {"oil": 20, "cement": 5},
    "POL": {"gas": 40, "oil": -1},
    "XIS": {"oil": 600},
}


def inventory(last_year):
    wide = pd.DataFrame(MTCO2, dtype=float).T
    wide["fossil"] = wide.sum(axis=1)
    wide.loc["WLD"] = wide.sum()
    rows = wide.rename_axis(index="code", columns="source").stack().dropna().reset_index(name="mtco2")
    rows = pd.concat(rows.assign(year=year) for year in range(2019, last_year + 1))
    return rows.assign(accounting="territorial", method="made up", status="final", coverage=np.nan)


def tables_of(*names):
    return {table: frame for name in names for table, frame in read(SAMPLES[name]())[2].items()}


def extend(national, *names):
    return run_step(energy.energy_extension, {NATIONAL_EMISSIONS: national, **tables_of("panel.csv", *names)})


@pytest.fixture(scope="module")
def extended():
    rows = extend(inventory(2022), "GCP-CEM.csv", "MCS2025_World_Data.csv")[NATIONAL_EMISSIONS]
    return rows.set_index(["code", "source", "year"])


@pytest.mark.parametrize(
    ("code", "source", "mtco2", "method"),
    [
        ("CHN", "coal", 8000 * 1.04**2, "the country's fuel use"),
        ("KEN", "oil", 20 * 1.05**2, "the region's unlisted countries"),
        ("POL", "gas", 40 * 1.01**2, "the region's unlisted countries"),
        ("CHN", "cement", 650 * 600_000.5 / 700_000.5, "Andrew"),
        ("USA", "cement", 40 * 84 / 80, "held constant, then growth of the country's cement production"),
        ("KEN", "cement", 5 * 51 / 50, "unlisted countries' cement"),
        ("CHN", "flaring", 5, "Inventory of 2022, held constant"),
        ("POL", "oil", -1, "Inventory of 2022, held constant"),
    ],
)
def test_each_fuel_follows_its_own_statistic(extended, code, source, mtco2, method):
    row = extended.loc[code, source, 2024]
    assert row["mtco2"] == pytest.approx(mtco2)
    assert method in row["method"]


def test_bunkers_follow_the_worlds_oil(extended):
    use = tables_of("panel.csv")[ENERGY_USE].set_index(["code", "fuel", "year"])["ej"]
    expected = 600 * use["WLD", "oil", 2024] / use["WLD", "oil", 2022]
    assert extended.at[("XIS", "oil", 2024), "mtco2"] == pytest.approx(expected)


def test_the_new_years_are_preliminary_and_add_up(extended):
    assert set(extended["status"]) == {"preliminary"}
    for year in (2023, 2024):
        wide = extended["mtco2"].xs(year, level="year").unstack()
        np.testing.assert_allclose(wide.drop(columns="fossil").sum(axis=1), wide["fossil"])
        np.testing.assert_allclose(wide.drop("WLD").sum(), wide.loc["WLD"])


def test_an_inventory_that_is_up_to_date_gives_only_the_backtest():
    made = extend(inventory(2024))
    assert list(made) == [EXTENSION_GROWTH]
    growth = made[EXTENSION_GROWTH].set_index(["code", "lead_years", "year"])["growth_pct"]
    assert growth["CHN", 1, 2024] == pytest.approx(4 * 8000 / 8655)


def test_the_backtest_uses_no_later_inventory():
    national = inventory(2024)
    later = (national["year"] > 2022) & (national["source"] == "coal")
    changed = national.assign(mtco2=national["mtco2"].mask(later, 100.0))
    from_2022 = [
        extend(rows)[EXTENSION_GROWTH].query("year - lead_years <= 2022") for rows in (national, changed)
    ]
    assert len(from_2022[0])
    pd.testing.assert_frame_equal(*from_2022)


def test_an_inventory_without_fuels_is_not_extended():
    with pytest.raises(NotEnoughDataError, match="no figures by fuel"):
        extend(inventory(2022).query("source == 'fossil'"))


def test_fuel_use_gives_the_worlds_carbon_between_its_bounds():
    emissions = run_step(energy.fuel_use_emissions, tables_of("panel.csv"))[FUEL_USE_EMISSIONS].set_index(
        ["year", "basis"]
    )
    ej = 76.875
    assert emissions.loc[(2024, "energy"), ["low_gtc", "gtc", "high_gtc"]].tolist() == pytest.approx(
        [
            ej * (24.4 * 0.964 + 19.4 * 0.836 + 14.8 * 0.96) / 1000,
            ej * (25.8 * 0.982 + 20.0 * 0.918 + 15.3 * 0.98) / 1000,
            ej * (27.2 + 20.6 + 15.9) / 1000,
        ]
    )
    oil_by_mass = ej * (25.8 * 0.982 + 0.023 * 42.3 * 20.0 * 0.918 + 15.3 * 0.98) / 1000
    assert emissions.at[(2024, "oil_by_mass"), "gtc"] == pytest.approx(oil_by_mass)


def test_no_published_table_holds_the_energy_institutes_values():
    source = tables_of("panel.csv")
    use = source[ENERGY_USE]
    made = source | extend(inventory(2022)) | run_step(energy.fuel_use_emissions, source)
    assert leaked_columns(use, made) == []
    assert leaked_columns(use, {FUEL_USE_EMISSIONS: use[["ej"]]}) == ["fuel_use_emissions.ej"]
