"""Methane, nitrous oxide and sectors: read in each wording, summed, and set beside CO2."""

import pandas as pd
import pytest
from pytest import approx

from schemas.earth.results import OBSERVED_TEMPERATURE
from schemas.earth.sources import HADCRUT
from schemas.errors import InputError
from schemas.national.accounts import ENTITIES, NATIONAL_EMISSIONS, WORLD_PART_KINDS
from schemas.national.countries import COUNTRY_YEARS
from schemas.national.gases import (
    GREENHOUSE_GASES,
    NATIONAL_SECTORS,
    OWID_GASES,
    OWID_SECTORS,
    SECTORS,
    WARMING_BY_GAS,
)
from tasks.steps.earth.drivers import observed_temperature
from tasks.steps.step import Context
from tests.support.files import national, owid
from tests.support.national import Accounts
from tests.support.running import read

GASES, BY_SECTOR = GREENHOUSE_GASES.name, NATIONAL_SECTORS.name


@pytest.fixture(scope="module")
def made():
    return Accounts(national.flat_file(), owid.gases_file(), owid.sectors_file(), owid.population_file())


def test_the_short_and_the_long_headers_give_the_same_figures():
    short = owid.gases_file([f"annual_emissions_{gas}_total_co2eq" for gas in ("n2o", "ch4")])
    assert read(short)[2][OWID_GASES].equals(read(owid.gases_file())[2][OWID_GASES])
    long = owid.sectors_file([f"Greenhouse gas emissions from {name}" for name in owid.SECTOR_HEADERS])
    assert read(long)[2][OWID_SECTORS].equals(read(owid.sectors_file())[2][OWID_SECTORS])


def test_a_chart_without_the_worlds_tonnes_is_refused():
    with pytest.raises(InputError, match="far too little"):
        read(owid.gases_file().replace(b"World,OWID_WRL", b"Brazil,BRA"))


@pytest.mark.slow
def test_countries_add_up_to_their_groups_and_with_the_rest_to_the_world(made):
    mtco2e = made.sql(f"FROM {GASES} WHERE year = 2000 AND gas = 'ch4'").set_index("code")["mtco2e"]
    assert mtco2e[["CHN", "ASIA_CONTINENT", "XOT", "WLD"]].tolist() == approx([1800, 2700, 5600, 8300])
    assert "DEU" not in mtco2e and "EU27" not in mtco2e


@pytest.mark.slow
def test_co2_is_the_inventorys_and_ends_with_the_other_gases(made):
    assert made.row(GASES, code="CHN", year=2000, gas="co2_fossil")["mtco2e"] == made.mtco2("CHN", 2000)
    assert made.mtco2("CHN", 2024) and made.row(GASES, code="CHN", year=2024) is None


@pytest.mark.slow
def test_a_total_needs_all_its_gases(made):
    china, germany = (made.row("country_years", code=code, year=2000) for code in ("CHN", "DEU"))
    assert china["ghg_without_land_use_mtco2e"] == approx(china["fossil_mtco2"] + 2400)
    assert china["ch4_tco2e_per_person"] == approx(1800 / 1300)
    assert made.row(GASES, code="CHN", year=2000, gas="ch4")["tco2e_per_person"] == approx(1800 / 1300)
    assert pd.isna(china["ghg_mtco2e"]) and pd.isna(germany["ghg_without_land_use_mtco2e"])


@pytest.mark.slow
def test_the_worlds_bunkers_are_counted_once(made):
    mtco2e = made.sql(f"FROM {BY_SECTOR} WHERE year = 2020").set_index(["code", "sector"])["mtco2e"]
    assert set(mtco2e["WLD"].index) == set(SECTORS)
    assert mtco2e["WLD"][["transport", "bunkers"]].tolist() == approx([0.2 * 8300, 0.1 * 8300])
    assert mtco2e["CHN", "transport"] == approx(0.3 * 1800)


@pytest.mark.slow
def test_a_group_has_no_sum_in_a_year_that_a_member_lacks():
    holed = owid.gases_file().replace(b"2000,600000000,1800000000", b"2000,600000000,")
    made = Accounts(national.flat_file(), holed)
    assert made.row(GASES, code="ASIA_CONTINENT", year=2000, gas="ch4") is None
    assert made.row(GASES, code="ASIA_CONTINENT", year=2000, gas="n2o")["mtco2e"] == approx(900)


def test_observed_temperature_is_against_1850_to_1900():
    years = pd.Series(range(1850, 2026))
    rows = pd.DataFrame({"year": years, "anomaly_k": (years - 1975) / 100, "complete": years < 2025})
    last = observed_temperature.run(Context({HADCRUT: rows}, 2025))[OBSERVED_TEMPERATURE].iloc[-1]
    assert (last["anomaly_k"], last["is_complete"]) == (approx(1.5), False)


@pytest.mark.slow
def test_the_real_gases_add_up_and_match_the_publishers_groups(real_store, real_data):
    build = real_store.build(COUNTRY_YEARS, NATIONAL_SECTORS, OBSERVED_TEMPERATURE)
    kinds = build.frame(ENTITIES).set_index("code")["kind"]
    for table in (GREENHOUSE_GASES, NATIONAL_SECTORS):
        wide = build.frame(table).pivot(index=["year", table.key[-1]], columns="code", values="mtco2e")
        parts = wide.loc[:, kinds[wide.columns].isin(WORLD_PART_KINDS)].sum(axis=1)
        assert (parts - wide["WLD"]).abs().max() < 0.01
    gases = build.frame(GREENHOUSE_GASES).set_index(["code", "year", "gas"])["mtco2e"]
    theirs = pd.read_csv(real_data / "upstream/owid/ghg-emissions-by-gas.csv", index_col=["Entity", "Year"])
    for code, name in (("EU27", "European Union (27)"), ("AFRICA", "Africa"), ("EUROPE", "Europe")):
        assert gases[code, 2023, "ch4"] == approx(theirs.loc[name, 2023].iloc[2] / 1e6, rel=1e-3)
    co2 = build.frame(NATIONAL_EMISSIONS).query("accounting == 'territorial' and 1850 <= year <= 2023")
    for source in ("fossil", "land_use"):
        own = co2[co2["source"] == source].set_index(["code", "year"])["mtco2"]
        assert gases.xs(f"co2_{source}", level="gas").to_dict() == own.to_dict()
    # The Met Office gives 1.53 K for 2024 in HadCRUT5.
    warming = build.frame(OBSERVED_TEMPERATURE).set_index("year")["anomaly_k"]
    assert warming[2024] == approx(1.53, abs=0.02)


@pytest.mark.slow
def test_the_largest_shares_of_warming_are_within_15_percent_of_jones(real_store, real_data):
    build = real_store.build(WARMING_BY_GAS)
    mean_k = (
        build.frame(WARMING_BY_GAS).query("year == 2021").pivot(index="code", columns="gas", values="mean_k")
    )
    kinds = build.frame(ENTITIES).set_index("code")["kind"][mean_k.index]
    assert mean_k[kinds.isin(WORLD_PART_KINDS)].sum().tolist() == approx(mean_k.loc["WLD"].tolist(), rel=1e-5)
    theirs = pd.read_csv(real_data / "reference/owid_co2/contribution-temp-rise-degrees.csv")
    theirs = theirs.query("Year == 2021").dropna().set_index("Code").iloc[:, -1]
    world_k, ours = theirs.pop("OWID_WRL"), mean_k.sum(axis=1)
    largest = theirs.nlargest(20)
    assert (ours[largest.index] / ours["WLD"]).tolist() == approx((largest / world_k).tolist(), rel=0.15)
    assert ours["WLD"] == approx(world_k, rel=0.15)


@pytest.mark.slow
def test_without_the_gases_only_their_figures_are_missing(real_store):
    build = real_store.build(COUNTRY_YEARS, NATIONAL_SECTORS, without=("owid_gases",))
    assert build.has(NATIONAL_SECTORS) and not build.has(GREENHOUSE_GASES)
    assert build.frame(COUNTRY_YEARS)["ghg_mtco2e"].isna().all()
