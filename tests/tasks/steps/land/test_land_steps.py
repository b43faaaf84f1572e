from functools import cache

import numpy as np
import pandas as pd
import pytest

from model.earth.drivers import default_members
from schemas.budget.global_budget import COMPONENT_ESTIMATES
from schemas.land import (
    FAO_LAND_AREAS,
    FIRE_EMISSIONS,
    FOREST_AREAS,
    LAND_AREAS,
    LAND_CELLS,
    LAND_PARAMETERS,
    LAND_RAINFALL,
    LAND_REGIONS,
    LAND_SENSITIVITIES,
    LAND_USE_FLUX,
    LAND_USE_FUTURE,
    LAND_WARMING,
    NATIONAL_LAND,
    RCP_LAND_USE,
)
from schemas.national.accounts import NATIONAL_LAND_USE
from tasks.steps.earth.tables import EARTH_LAND_TABLES, earth_land_from, land_from, rain_from
from tasks.steps.land import bookkeeping
from tasks.steps.step import NotEnoughDataError
from tests.support.files import land as files
from tests.support.land_world import land_sources, run_steps
from tests.support.running import read
from tests.support.steps import steps_in


@cache
def own_flux():
    return run_steps([bookkeeping.bookkeeping], land_sources())[NATIONAL_LAND].query("year >= 1850")


def models(*factors):
    """A workbook whose models are our own flux times each factor."""
    own = own_flux()
    each = (own.assign(model=str(i), mtco2=own["gtc"] * 3664 * factor) for i, factor in enumerate(factors))
    return {NATIONAL_LAND_USE: pd.concat(each)[["code", "year", "model", "mtco2"]]}


@pytest.fixture(scope="module")
def made():
    return run_steps(steps_in("land"), land_sources() | models(0.7, 1.3))


def books(changed=None, without=(), **options):
    tables = {table: frame for table, frame in land_sources().items() if table not in without}
    return run_steps([bookkeeping.bookkeeping], tables | models(0.7, 1.3) | (changed or {}), **options)[
        LAND_USE_FLUX
    ]


@pytest.mark.parametrize("fault", ["outside", "far from the mean", "outside since 1959", "one model"])
def test_a_country_that_the_budgets_models_do_not_bear_out_is_summed_with_the_others(made, fault):
    own = own_flux()
    early = np.where(own["year"] < 1959, 0.5, 1.1)
    factors = {"outside": (1.1, 1.3), "far from the mean": (0.9, 4), "outside since 1959": (early, 1.3)}
    doubting = models(*factors.get(fault, (1,)))[NATIONAL_LAND_USE].query("code == 'USA'")
    agreeing = models(0.7, 1.3)[NATIONAL_LAND_USE].query("code != 'USA'")
    rows, whole = books({NATIONAL_LAND_USE: pd.concat([doubting, agreeing])}), made[LAND_USE_FLUX]
    expected = whole.groupby("code")["gtc"].sum().rename({"USA": "XOT"})
    assert rows.groupby("code")["gtc"].sum().to_dict() == pytest.approx(expected.to_dict())


def test_without_the_budgets_models_no_country_is_given():
    assert set(run_steps([bookkeeping.bookkeeping], land_sources())[LAND_USE_FLUX]["code"]) == {"XOT"}


def test_real_countries_are_given_only_where_they_are_near_the_budget(real_store):
    rows = real_store.build(LAND_USE_FLUX).frame(LAND_USE_FLUX)
    gtc = rows.query("year <= 2015").groupby("code")["gtc"].sum()
    assert not {"CHN", "RUS", "COD", "KAZ"} & set(gtc.index)
    # The means of the four models in the national workbook of 2024.
    assert gtc[["BRA", "USA", "IND"]].tolist() == pytest.approx([26.4, 28.7, 6.2], rel=0.5)


@pytest.mark.slow
def test_the_rows_sum_to_the_world_estimate_from_1850(made):
    estimate = made[COMPONENT_ESTIMATES].set_index("year")
    assert (estimate.index[0], estimate.index[-1], *set(estimate["estimate"])) == (1850, 2024, "carbonledger")
    np.testing.assert_allclose(made[LAND_USE_FLUX].groupby("year")["gtc"].sum(), estimate["gtc"])


def test_steady_clearing_approaches_the_difference_in_carbon_per_hectare(made):
    # Vegetation, litter and soil: forest 100 + 8 + 120 tC/ha, cropland 10 + 2.5 + 37.5.
    flux = made[LAND_USE_FLUX].set_index(["code", "year", "process"])["gtc"]
    assert flux["USA", 2015, "deforestation"] == pytest.approx(0.5 * (0.228 - 0.05), rel=0.005)
    assert flux["IDN", 2015, "deforestation"] - flux["USA", 2015, "deforestation"] == pytest.approx(0.25)


def test_each_year_says_what_it_rests_on(made):
    basis = made[LAND_USE_FLUX].set_index(["code", "process", "year"])["basis"].sort_index()
    expected = ["reported", *["fao_areas"] * 5, *["extrapolated"] * 4]
    assert basis["BRA", "deforestation"].loc[2015:].tolist() == expected
    assert set(basis["USA", "deforestation"].loc[2016:]) == {"extrapolated"}
    assert set(basis["BRA", "wood_harvest"].loc[2016:]) == {"extrapolated"}


def test_areas_start_from_1750_then_follow_fao_and_the_scenario(made):
    areas = made[LAND_AREAS].query("region == 'ALM' and cover == 'forest'").set_index(["scenario", "year"])
    forest = areas["area_mha"]
    assert forest["historical"][[1750, 2015, 2020]].tolist() == pytest.approx([500, 367.5, 357.5])
    assert forest["rcp85", 2100] == pytest.approx(forest["historical", 2024] - 76 * 0.25)


def test_the_fire_anomaly_is_against_1997_to_2010_and_counts_peat_once(made):
    fires = made[LAND_USE_FLUX].query("process == 'fire_anomaly'").set_index(["code", "year"])["gtc"]
    assert (fires["BRA", 2015], fires["IDN", 2015], fires["BRA", 2005]) == (0.25, 0.125, 0)
    assert list(fires["BRA"].index) == list(range(1997, 2017))


def test_the_future_carries_the_legacy_of_the_past(made):
    later = made[LAND_USE_FUTURE].set_index(["region", "year"])["gtc"]
    assert later["OECD90", 2025] > 10 * later["OECD90", 2100] > 0
    assert later["ALM", 2100] == pytest.approx(0.25 * (0.228 - 0.05), rel=0.25)


def test_the_carbon_cycle_gets_the_logarithmic_and_exponential_forms(made):
    assert (
        made[LAND_CELLS]
        .query("parameter_set == 'mean' and cover == 'forest'")["npp_gtc_per_mha"]
        .eq(0.008)
        .all()
    )
    mean = {name: set(values[0]) for name, values in land_from(made).chosen_by(default_members()).items()}
    names = ("fertilisation", "saturating", "npp_per_k", "respiration_per_k", "respiration_per_k2")
    assert [mean[name] for name in names] == [{0.6}, {0}, {-0.01}, {0.05}, {0}]
    assert (mean["warming_ratio"], mean["rainfall_ratio"], mean["fire_per_k"]) == ({1.5}, {0}, {0})
    assert set(made[LAND_WARMING]["ratio"]) == {1.5}


def test_each_form_keeps_the_coefficients_that_were_fitted_with_it(made):
    fits = made[LAND_SENSITIVITIES].drop_duplicates("fit").set_index("fit")
    columns = ["saturating", "beta", "npp_per_k", "respiration_per_k", "respiration_per_k2"]
    assert len(fits) == 5
    assert fits.loc["ESM-1/hyp/exp", columns].tolist() == pytest.approx(
        [True, 0.5 / np.log(2), -0.02, 0.05, 0]
    )
    assert fits.loc["ESM-1/log/gauss", columns].tolist() == pytest.approx([False, 0.6, -0.01, 0.1, -0.002])


def test_the_earth_system_also_gets_fire_and_rainfall(made):
    land = earth_land_from(made)
    own = land.chosen_by(default_members(land_fire=1, land_climate=1))
    names = ("fire_per_ppm", "fire_per_k", "fire_per_mm", "rainfall_ratio")
    assert [own[name][0, 0] for name in names] == [2e-4, 0.03, -1e-3, 0.75]
    assert land.set_counts()["land_fire"] == 2  # the mean and one model, but not OSCAR's "off"
    assert rain_from(made)[["rain_per_k", "rain_per_forcing"]].to_numpy().tolist() == [[28, -8], [31, -9]]


def test_without_the_rainfall_file_the_carbon_cycle_still_has_its_land():
    sources = land_sources()
    kept = sources[LAND_PARAMETERS].query("parameter not in ('w_clim_Pl', 'a_prec', 'b_prec')")
    made = run_steps(steps_in("land"), sources | {LAND_PARAMETERS: kept})
    assert set(EARTH_LAND_TABLES) - set(made) == {LAND_RAINFALL}
    assert land_from(made).set_counts()["land_response"] == 5


def test_optional_sources_remove_only_what_rests_on_them():
    flux = books(without=(FAO_LAND_AREAS, FOREST_AREAS, FIRE_EMISSIONS))
    assert set(flux.query("year > 2015")["basis"]) == {"extrapolated"}
    assert "fire_anomaly" not in set(flux["process"])


def test_an_unknown_fao_name_is_reported():
    warnings = []
    books(read(files.faostat_file(name_of_brazil="Atlantis"))[2], warnings=warnings)
    assert warnings == ["FAOSTAT's area 'Atlantis' is no known country, so its land areas are not used."]


def test_a_cell_with_a_negative_rate_takes_its_regions_parameters(made):
    broken = land_sources()[LAND_PARAMETERS].copy()
    broken.loc[(broken["scheme"] == "fine") & (broken["parameter"] == "rho1_0"), "value"] = -1
    np.testing.assert_allclose(books({LAND_PARAMETERS: broken})["gtc"], made[LAND_USE_FLUX]["gtc"])


@pytest.mark.parametrize(
    ("step", "table", "kept", "message"),
    [
        (
            bookkeeping.future_land_use,
            RCP_LAND_USE,
            "flow != 'harvest'",
            "files of the RCP transitions are missing",
        ),
        (bookkeeping.bookkeeping, LAND_REGIONS, "code != 'BRA'", "lacks ISO number 76"),
        (bookkeeping.bookkeeping, LAND_PARAMETERS, "parameter != 'p_hwp'", "lack p_hwp"),
    ],
)
def test_a_missing_file_is_not_taken_as_zero(step, table, kept, message):
    with pytest.raises(NotEnoughDataError, match=message):
        run_steps([step], land_sources() | {table: land_sources()[table].query(kept)})


def test_real_emissions_agree_with_the_2016_budget(real_store):
    world = real_store.build(LAND_USE_FLUX).frame(LAND_USE_FLUX).groupby("year")["gtc"].sum()
    assert world.loc[1870:2015].sum() == pytest.approx(145, abs=50)
    table_8 = {1960: 1.5, 1970: 1.3, 1980: 1.4, 1990: 1.6, 2000: 1.0, 2006: 1.0}
    assert {first: world.loc[first : first + 9].mean() for first in table_8} == pytest.approx(
        table_8, abs=0.7
    )
