import pandas as pd
import pytest

from schemas.attribution import CO2_ATTRIBUTION
from schemas.budget.analysis import (
    INVERSION_FLUXES,
    INVERSIONS,
    LATITUDE_FLUXES,
    NATIONAL_LAND_ESTIMATES,
    NATIONAL_LAND_MEANS,
)
from schemas.budget.global_budget import GLOBAL_BUDGET
from schemas.checks import CHECKS
from schemas.national.accounts import NATIONAL_EMISSIONS
from schemas.validation import validate
from tasks.steps import inversions
from tasks.steps.step import Context, NotEnoughDataError
from tests.support.files.inversions import YEARS, countries_file, flux_frame, inventory_file
from tests.support.running import read

MTCO2_PER_PPM = 2.124 * 3664
YEARLY_SINK_PPM = {"BRA": -0.1, "CHN": -0.05, "FRA": -0.01, "TWN": 0.0, "XOT": -0.02, "UNCLOSED": -0.5}


def run(step, tables):
    context = Context(tables, 2025)
    made = {table: validate(table, frame, origin="test") for table, frame in step.run(context).items()}
    return made, context.warnings


def budget(left_the_air_gtc):
    terms = {"fossil": 12.0, "atmosphere": 12 - left_the_air_gtc}
    rows = [(year, term, gtc, "final") for year in YEARS for term, gtc in terms.items()]
    return pd.DataFrame(rows, columns=["year", "term", "gtc", "status"])


@pytest.mark.parametrize(("left_the_air_gtc", "passed"), [(6.0, True), (7.0, False)])
def test_the_bands_sum_is_checked_against_the_budget(left_the_air_gtc, passed):
    tables = {INVERSION_FLUXES: flux_frame(INVERSIONS), GLOBAL_BUDGET: budget(left_the_air_gtc)}
    made, warnings = run(inversions.latitude_fluxes, tables)
    (check,) = made[CHECKS].itertuples()
    # The inversions' sinks run from 4 to 8.4 GtC/yr.
    assert (check.passed, check.difference) == (passed, pytest.approx(abs(6.2 - left_the_air_gtc)))
    assert bool(warnings) != passed


def test_missing_inversions_are_named_and_none_at_all_leaves_the_step_out():
    fluxes = flux_frame(INVERSIONS[:-1])
    made, (warning,) = run(inversions.latitude_fluxes, {INVERSION_FLUXES: fluxes})
    assert "11 of the 12" in warning and "WOMBAT" in warning
    assert set(made[LATITUDE_FLUXES]["estimate"]) == {*INVERSIONS[:-1], "mean"}
    with pytest.raises(NotEnoughDataError, match="no inversion has all five"):
        run(inversions.latitude_fluxes, {INVERSION_FLUXES: fluxes[fluxes["zone"] != "20S-20N"]})


@pytest.fixture(scope="module")
def tables():
    emissions = [
        (code, year, "territorial", source, mtco2, "made_up")
        for code, last_year in (("BRA", 2022), ("CHN", 2019), ("TWN", 2022), ("ASIA", 2022))
        for year in range(1999, last_year + 1)
        for source, mtco2 in (("land_use", 1000.0), ("fossil", 7.0))
    ]
    attribution = [
        ("country", approach, "historical", year, code, scale * ppm * (year - 1990))
        for approach, scale in (("domestic", 1), ("induced", 3))
        for code, ppm in YEARLY_SINK_PPM.items()
        for year in range(1995, 2023)
    ]
    return {
        NATIONAL_EMISSIONS: pd.DataFrame(emissions, columns=NATIONAL_EMISSIONS.column_names[:6]),
        CO2_ATTRIBUTION: pd.DataFrame(attribution, columns=[*CO2_ATTRIBUTION.key, "land_sink_ppm"]),
        **run(inversions.latitude_fluxes, {INVERSION_FLUXES: flux_frame(["AMES", "BAKER", "CAMS"])})[0],
        **read(countries_file())[2],
        **read(inventory_file())[2],
    }


@pytest.fixture(scope="module")
def made(tables):
    return run(inversions.national_land_estimates, tables)[0]


def values(frame, **key):
    return frame[frame[list(key)].eq(pd.Series(key)).all(axis=1)].set_index("estimate")


def test_every_estimate_has_one_sign_and_one_unit(made):
    brazil = values(made[NATIONAL_LAND_ESTIMATES], code="BRA", year=2016)
    assert brazil["mtco2"].to_dict() == pytest.approx(
        {
            "land_use": 1000,
            "domestic_sink": -0.1 * MTCO2_PER_PPM,
            "land_use_plus_sink": 1000 - 0.1 * MTCO2_PER_PPM,
            "national_inventory": 400,
            "inversion": 610,
        }
    )
    world_ppm = -sum(YEARLY_SINK_PPM.values())
    sigma = 2 * world_ppm * (0.1 / world_ppm * (1 - 0.1 / world_ppm)) ** 0.89 * MTCO2_PER_PPM
    assert brazil["sigma_mtco2"].dropna().to_dict() == pytest.approx(
        {"inversion": 500, "domestic_sink": sigma, "land_use_plus_sink": sigma}
    )
    means = values(made[NATIONAL_LAND_MEANS], code="BRA")
    assert means.loc["domestic_sink", "sigma_mtco2"] == pytest.approx(sigma)
    assert made[NATIONAL_LAND_ESTIMATES]["year"].min() == 2000


def test_what_is_unknown_has_no_row_and_enters_no_sum(made):
    rows = made[NATIONAL_LAND_ESTIMATES]
    assert set(values(rows, code="TWN", year=2016).index) == {"land_use"}
    assert set(values(rows, code="CHN", year=2021).index) == {"domestic_sink", "national_inventory"}
    assert not {"ASIA", "XOT", "UNCLOSED"} & set(rows["code"])


def test_the_world_takes_its_inversion_from_the_bands_and_its_sink_from_territories(made):
    world = values(made[NATIONAL_LAND_ESTIMATES], code="WLD", year=2016)
    # The three inversions' land takes up 1.625 GtC/yr times 1, 1.1 and 1.2.
    assert world.loc["inversion", ["mtco2", "sigma_mtco2"]].tolist() == pytest.approx([-6549.4, 595.4])
    assert world.loc["domestic_sink", "mtco2"] == pytest.approx(-0.18 * MTCO2_PER_PPM)
    union = values(made[NATIONAL_LAND_ESTIMATES], code="EU27", year=2016)
    assert union.loc["domestic_sink", "mtco2"] == pytest.approx(-0.01 * MTCO2_PER_PPM)


def test_a_period_has_the_publishers_own_inversion_and_no_mean_of_fewer_years(made):
    china = values(made[NATIONAL_LAND_MEANS], code="CHN", first_year=2015, last_year=2020)
    assert china.loc["inversion", ["mtco2", "sigma_mtco2"]].tolist() == [-1980, 300]
    assert set(china.index) == {"inversion", "domestic_sink", "national_inventory"}


def test_each_source_is_optional_but_one_second_opinion_is_needed(tables):
    emissions = {NATIONAL_EMISSIONS: tables[NATIONAL_EMISSIONS]}
    for content, estimate in ((inventory_file(), "national_inventory"), (countries_file(), "inversion")):
        made, _ = run(inversions.national_land_estimates, emissions | read(content)[2])
        assert set(made[NATIONAL_LAND_ESTIMATES]["estimate"]) == {"land_use", estimate}
    with pytest.raises(NotEnoughDataError, match="no file of jrc_nghgi"):
        run(inversions.national_land_estimates, emissions)
