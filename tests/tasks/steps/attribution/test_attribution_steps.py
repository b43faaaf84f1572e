import numpy as np
import pytest

from model.earth.drivers import GTC_PER_PPM
from schemas.attribution import (
    ATTRIBUTION_RANGES,
    ATTRIBUTION_TOTALS,
    ATTRIBUTION_VARIANTS,
    CO2_ATTRIBUTION,
    SINK_SERVICES,
)
from schemas.earth.handover import CARBON_HISTORY
from schemas.earth.results import CARBON_CYCLE
from schemas.land import MAGICC_SCENARIOS, NATIONAL_LAND
from schemas.national.accounts import NATIONAL_EMISSIONS, POPULATION_GDP
from schemas.table import SRES_REGIONS
from tasks.steps.attribution import attribution, attribution_ranges, emitters
from tasks.steps.step import NotEnoughDataError
from tests.support.land_world import attribution_inputs, run_steps

REGIONS = list(SRES_REGIONS)


@pytest.fixture(scope="module")
def made():
    return run_steps([attribution, attribution_ranges], attribution_inputs())


def rows_of(frame, grouping, approach, year):
    chosen = (frame["grouping"] == grouping) & (frame["approach"] == approach) & (frame["year"] == year)
    return frame[chosen].set_index("code")


@pytest.mark.parametrize("grouping", ["country", "sres4"])
@pytest.mark.parametrize("approach", ["domestic", "induced"])
def test_the_rows_sum_to_the_published_carbon_cycle(made, grouping, approach):
    cycle = made[CARBON_CYCLE].query("run == 'bookkeeping'")
    rise_ppm = (cycle["emissions_gtc"] - cycle["ocean_sink_gtc"] - cycle["land_sink_gtc"]).sum() / GTC_PER_PPM
    rows = rows_of(made[CO2_ATTRIBUTION], grouping, approach, 2024)
    totals = made[ATTRIBUTION_TOTALS].set_index(["grouping", "year"]).loc[grouping, 2024]
    services = made[SINK_SERVICES].query("grouping == @grouping and year == 2024")
    assert (rows["net_ppm"].sum(), totals["net_ppm"]) == pytest.approx((rise_ppm, rise_ppm))
    assert services["ppm"].sum() == pytest.approx(totals["land_sink_ppm"] + totals["ocean_sink_ppm"])


def test_each_row_carries_its_own_emissions_since_1850(made):
    world_gtc = made[CARBON_HISTORY].query("year >= 1850")["fossil_gtc"].sum()
    countries, regions = (rows_of(made[CO2_ATTRIBUTION], g, "induced", 2024) for g in ("country", "sres4"))
    fossil = regions["fossil_ppm"].drop("EARLIER") * GTC_PER_PPM / world_gtc
    shares = {
        "OECD90": 0.4,
        "REF": 0.1,
        "ASIA": 0.35,
        "ALM": 0.05,
        "XIT": 0.05,
        "XOT": 0.05,
        "CARBONATION": -0.01,
    }
    assert fossil.to_dict() == pytest.approx(shares)
    brazil_gtc = made[NATIONAL_LAND].query("code == 'BRA' and year >= 1850")["gtc"].sum()
    assert regions.loc["ALM", "land_use_ppm"] * GTC_PER_PPM == pytest.approx(brazil_gtc)
    assert np.isnan(countries.loc["BRA", "land_use_ppm"])


@pytest.mark.parametrize(("grouping", "code"), [("country", "CHN"), ("sres4", "ASIA")])
def test_a_territorys_sink_has_one_range_in_every_table(made, grouping, code):
    rows = rows_of(made[CO2_ATTRIBUTION], grouping, "domestic", 2024).drop("EARLIER")
    world = -rows["land_sink_ppm"].sum()
    share = -rows.loc[code, "land_sink_ppm"] / world
    sigma = 2 * world * (share * (1 - share)) ** 0.89
    variants = rows_of(made[ATTRIBUTION_VARIANTS], grouping, "domestic", 2024)
    assert [r.loc[code, "land_sink_sigma_ppm"] for r in (rows, variants)] == pytest.approx([sigma] * 2)
    services = made[SINK_SERVICES].query("grouping == @grouping and year == 2024 and absorber == @code")
    largest = services.loc[services["ppm"].idxmin()]
    assert largest["sigma_ppm"] / -largest["ppm"] == pytest.approx(sigma / (share * world), rel=0.05)
    spread = rows_of(made[ATTRIBUTION_RANGES], grouping, "domestic", 2024).loc[code]
    assert spread["land_sink_p95_ppm"] - spread["land_sink_p05_ppm"] == pytest.approx(3.29 * sigma, rel=0.2)
    assert made[CO2_ATTRIBUTION].query("approach == 'induced'")["land_sink_sigma_ppm"].isna().all()


def test_a_regions_sink_is_shared_among_its_countries_and_bunkers_have_none(made):
    countries, regions = (rows_of(made[CO2_ATTRIBUTION], g, "domestic", 2024) for g in ("country", "sres4"))
    # China and Indonesia have the same made-up land.
    assert countries.loc["CHN", "land_sink_ppm"] == pytest.approx(regions.loc["ASIA", "land_sink_ppm"] / 2)
    assert countries.loc["XIA", "land_sink_ppm"] == 0 > countries.loc["XIA", "ocean_sink_ppm"]


def test_the_scenario_takes_over_after_the_last_historical_year(made):
    rows = made[CO2_ATTRIBUTION].query("code == 'ASIA' and approach == 'induced'").set_index("year")
    assert rows["scenario"][[2024, 2025, 2100]].tolist() == ["historical", "sres_a2", "sres_a2"]
    assert rows["fossil_ppm"].diff()[[2025, 2100]].to_numpy() * GTC_PER_PPM == pytest.approx([4, 10])


def test_the_ocean_per_person_follows_population_and_unknown_is_not_zero(made):
    shared = rows_of(made[ATTRIBUTION_VARIANTS], "country", "induced", 2024)["per_person_ocean_sink_ppm"]
    ocean = rows_of(made[CO2_ATTRIBUTION], "country", "induced", 2024)["ocean_sink_ppm"]
    assert shared.sum() == pytest.approx(ocean.sum())
    assert (shared[["CHN", "XOT", "XIA"]] / shared["USA"]).tolist() == pytest.approx([5, 1, 0])
    assert np.isnan(shared["TWN"])


def test_models_either_side_of_the_mean_give_a_range_around_it(made):
    spread = rows_of(made[ATTRIBUTION_RANGES], "sres4", "induced", 2024).loc["OECD90"]
    central = rows_of(made[CO2_ATTRIBUTION], "sres4", "induced", 2024).loc["OECD90"]
    ends = spread[["land_use_p05_ppm", "land_use_p95_ppm"]].astype(float) / central["land_use_ppm"]
    assert ends.tolist() == pytest.approx([0.8, 1.2], abs=0.06)
    assert spread["members"] == 6


def test_without_the_scenario_and_population_history_stands_unchanged(made):
    fewer = {
        t: frame for t, frame in attribution_inputs().items() if t not in (MAGICC_SCENARIOS, POPULATION_GDP)
    }
    found = run_steps([attribution], fewer)
    historical = made[CO2_ATTRIBUTION].query("scenario == 'historical'")
    np.testing.assert_allclose(found[CO2_ATTRIBUTION]["net_ppm"], historical["net_ppm"], atol=1e-9)
    assert found[ATTRIBUTION_VARIANTS]["per_person_net_ppm"].isna().all()


def with_national_years(condition):
    tables = {table: frame for table, frame in attribution_inputs().items() if table not in emitters.makes}
    return tables | {NATIONAL_EMISSIONS: tables[NATIONAL_EMISSIONS].query(condition)}


@pytest.mark.slow
def test_national_files_a_year_behind_end_the_history_a_year_earlier():
    found = run_steps(
        [emitters, attribution, attribution_ranges],
        with_national_years("year < 2024"),
    )
    for table in (CO2_ATTRIBUTION, ATTRIBUTION_RANGES):
        assert found[table].groupby("scenario")["year"].max().tolist() == [2023, 2100]


def test_national_emissions_from_1959_are_not_enough():
    with pytest.raises(NotEnoughDataError, match="do not reach back to 1850"):
        run_steps([emitters], with_national_years("year >= 1959"))


def test_the_attribution_of_our_real_bookkeeping_has_the_features_of_ciais_et_al(real_store):
    build = real_store.build(CO2_ATTRIBUTION, without=["gcb_national_luc"])
    for approach in ("domestic", "induced"):
        then, later = (
            rows_of(build.frame(CO2_ATTRIBUTION), "sres4", approach, year) for year in (2006, 2100)
        )
        assert then["net_ppm"].sum() == pytest.approx(101, abs=6)
        assert then["ocean_sink_ppm"].sum() == pytest.approx(-69, abs=12)
        assert 450 < later["net_ppm"].sum() < 740
        assert (then["net_ppm"].idxmax(), later["net_ppm"].idxmax()) == ("OECD90", "ASIA")
    services = build.frame(SINK_SERVICES).query(
        "grouping == 'sres4' and year == 2006 and absorber in @REGIONS"
    )
    for counted in (services, services.query("absorber != emitter")):
        assert counted.groupby("absorber")["ppm"].sum().idxmin() == "ALM"
