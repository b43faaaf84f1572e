"""The steps, end to end, on made-up files."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from model.earth.drivers import CO2_FOSSIL, CO2_LAND_USE, LAND_USE_SIGMA, SO2
from schemas.budget.global_budget import ATMOSPHERE, GLOBAL_BUDGET
from schemas.earth.handover import CARBON_HISTORY, CONSTRAINT_TARGETS, EARTH_DRIVERS, OBSERVED_CO2
from schemas.earth.results import (
    CARBON_CYCLE,
    CLIMATE_HISTORY_SOURCES,
    CLIMATE_PROJECTIONS,
    CLIMATE_VALIDATION,
    ENSEMBLE_METRICS,
    WARMING_PERIODS,
)
from schemas.earth.sources import AR6_FORCING, HADCRUT, IGCC_EMISSIONS, SSPS
from schemas.land import (
    LAND_AREAS,
    LAND_CELLS,
    LAND_FIRE,
    LAND_RAINFALL,
    LAND_SENSITIVITIES,
    LAND_USE_WORLD,
    LAND_WARMING,
)
from schemas.validation import validate
from tasks.files.document import Document
from tasks.ingest.parsing import parse, recognise
from tasks.options import ModelOptions
from tasks.steps.earth import drivers
from tasks.steps.earth.tables import drivers_from, load_earth
from tasks.steps.step import Context, NotEnoughDataError
from tests.support.earth import growth
from tests.support.files import earth as files
from tests.support.steps import steps_in

YEARS = np.arange(1750, 2023)


def budget(first_land_use_year=1850):
    terms = {
        "fossil": 9.5 * growth(YEARS),
        "land_use": 1.2 * growth(YEARS),
        "carbonation": 0.2 * growth(YEARS),
        "ocean": 2.8 * growth(YEARS),
        "land": 2.5 * growth(YEARS),
    }
    frame = pd.DataFrame({"year": YEARS, **terms}).melt("year", var_name="term", value_name="gtc")
    frame = frame[(frame["term"] != "land_use") | (frame["year"] >= first_land_use_year)]
    frame["sigma_gtc"] = np.where(frame["year"] >= 1959, 0.7, np.nan)
    return frame.assign(status=np.where(frame["year"] == 2022, "projected", "final"))


def atmosphere():
    years = np.arange(1959, 2024)
    mauna_loa = pd.DataFrame({"year": years, "month": 0, "ppm": np.interp(years, [1959, 2023], [316.1, 420])})
    worldwide = mauna_loa[mauna_loa["year"] >= 1980].assign(series="noaa_global")
    return pd.concat([mauna_loa.assign(series="noaa_mauna_loa"), worldwide], ignore_index=True)


def land_tables():
    cells = pd.DataFrame(
        product(["mean", "a", "b"], ["ALM", "REF"], ["forest"]), columns=["model", "region", "cover"]
    )
    rates = dict.fromkeys(LAND_CELLS.column_names[3:], 0.0) | {"npp_gtc_per_mha": 0.006}
    rates |= {"vegetation_to_soil_rate": 0.1, "soil_respiration_rate": 0.04}
    responses = dict.fromkeys(LAND_SENSITIVITIES.column_names[4:], 0.0) | {"respiration_per_k": 0.03}
    return {
        LAND_CELLS: cells.rename(columns={"model": "parameter_set"}).assign(**rates),
        LAND_SENSITIVITIES: cells.rename(columns={"model": "fit"}).assign(
            **responses, beta=np.repeat([0.45, 0.3, 0.6], 2)
        ),
        LAND_FIRE: cells.assign(fire_per_ppm=0.0, fire_per_k=0.05, fire_per_mm=0.0),
        LAND_RAINFALL: cells.assign(
            ratio=0.8, rain_per_k=np.repeat([28.0, 25.0, 31.0], 2), rain_per_forcing=-8.0
        ),
        LAND_WARMING: cells.assign(ratio=1.3),
        LAND_AREAS: cells[:2].assign(scenario="historical", year=1750, area_mha=5000.0),
        LAND_USE_WORLD: pd.DataFrame({"year": YEARS, "gtc": growth(YEARS)}),
    }


@pytest.fixture(scope="module")
def tables():
    tables = {GLOBAL_BUDGET: budget(), ATMOSPHERE: atmosphere(), **land_tables()}
    others = [files.ar6_forcing(ssp) for ssp in SSPS if ssp != "ssp245"]
    for content in [*(make() for name, make in files.SAMPLES.items() if "/" not in name), *others]:
        document = Document(content, "made-up")
        for table, frame in parse(recognise(document)[0], document).items():
            tables[table] = pd.concat([tables.get(table), frame], ignore_index=True)
    for step in (step for step in steps_in("earth") if step not in steps_in("earth.experiment")):
        declared = {t.whole: tables[t.whole] for t in (*step.needs, *step.optional) if t.whole in tables}
        made = step.run(Context(declared, 2022, options=ModelOptions(members=10)))
        tables |= {table: validate(table, frame, origin=step.name) for table, frame in made.items()}
    return tables


@pytest.mark.slow
def test_history_ramps_up_from_1750_and_leaves_out_a_projected_year(tables):
    history = tables[CARBON_HISTORY].set_index("year")
    assert (history.index[0], history.index[-1]) == (1750, 2021)
    assert history.loc[[1750, 1800], "land_use_gtc"].tolist() == pytest.approx([0, 1.2 * 0.04 / 2])


def test_observed_co2_names_its_series(tables):
    series = tables[OBSERVED_CO2].set_index("year")["series"]
    assert series[[1979, 1980]].tolist() == ["noaa_mauna_loa", "noaa_global"]
    assert series.index[-1] == 2021


def test_a_new_month_with_small_revisions_leaves_the_targets_unchanged(tables):
    revised = atmosphere().assign(ppm=lambda frame: frame["ppm"] + 0.01)
    revised.loc[len(revised)] = {"year": 2024, "month": 1, "ppm": 423.0, "series": "noaa_global"}
    changed = tables | drivers.observed_co2.run(Context(tables | {ATMOSPHERE: revised}, 2022))
    before, after = (
        drivers.constraint_targets.run(Context(t, 2022))[CONSTRAINT_TARGETS] for t in (tables, changed)
    )
    pd.testing.assert_frame_equal(after, before)


def test_a_part_year_of_temperature_is_no_target(tables):
    hadcrut = tables[HADCRUT].query("year <= 2021").assign(complete=lambda frame: frame["year"] < 2021)
    targets = drivers.constraint_targets.run(Context(tables | {HADCRUT: hadcrut}, 2022))[CONSTRAINT_TARGETS]
    assert targets.query("variable == 'temperature'")["last_year"].max() == 2020


def test_every_ssp_starts_as_history_and_leaves_it_without_a_jump(tables):
    earth = load_earth(tables)
    history = earth.history.emissions
    assert history[270, [CO2_FOSSIL, CO2_LAND_USE]] == pytest.approx([9.5 - 0.2, 1.2])
    assert set(earth.scenarios) == set(SSPS)
    for scenario in earth.scenarios.values():
        np.testing.assert_array_equal(scenario.emissions[:272], history)
        assert scenario.emissions[272] == pytest.approx(history[-1], rel=0.05)  # unjoined: 50 %


def test_projections_cover_every_ssp_and_rank_them_by_their_emissions(tables):
    projections = tables[CLIMATE_PROJECTIONS]
    assert ((projections["p05"] <= projections["p50"]) & (projections["p50"] <= projections["p95"])).all()
    ends = projections.groupby(["variable", "scenario"])["year"].count() + 1849
    assert (ends["temperature_prescribed_co2"] == 2100).all()
    assert (ends.drop("temperature_prescribed_co2") == 2300).all()
    late = tables[WARMING_PERIODS].query("first_year == 2081 and baseline == '1850-1900'")
    assert tuple(late.sort_values("p50_k")["scenario"]) == SSPS


def test_the_constraint_brings_members_to_the_observations(tables):
    targets = tables[ENSEMBLE_METRICS].query("ensemble == 'constrained'").dropna()
    assert len(targets) == 7
    assert ((targets["p50"] - targets["observed"]).abs() < 2 * targets["observed_sigma"]).all()


def test_the_published_carbon_cycle_has_a_run_for_each_land_use(tables):
    in_2020 = tables[CARBON_CYCLE].query("year == 2020").set_index("run")["emissions_gtc"]
    assert in_2020[["bookkeeping", "budget"]].tolist() == pytest.approx([10.3, 10.5])


def test_a_missing_forcing_file_removes_only_its_scenario(tables):
    def without(ssp):
        return Context(tables | {AR6_FORCING: tables[AR6_FORCING].query(f"scenario != '{ssp}'")}, 2022)

    context = without("ssp370")
    frame = drivers.earth_drivers.run(context)[EARTH_DRIVERS]
    assert set(frame["scenario"]) == {"historical", *SSPS} - {"ssp370"}
    assert "ssp370" in context.warnings[0]
    with pytest.raises(NotEnoughDataError, match="ssp245"):
        drivers.earth_drivers.run(without("ssp245"))


def test_past_land_use_has_the_budgets_error_and_a_scenario_has_none(tables):
    sigma = load_earth(tables).scenarios["ssp245"].prescribed[:, LAND_USE_SIGMA]
    assert sigma[np.array([1950, 1959, 2021]) - 1750] == pytest.approx([1.2 * 0.25 / 3, 0.7, 0.7])
    assert not sigma[2022 - 1750 :].any()


@pytest.mark.parametrize(
    ("igcc_to", "so2_in_2020", "sources"),
    [
        (2025, 90, [(1750, 2025, "igcc")]),
        (2020, 90, [(1750, 2020, "igcc"), (2021, 2021, "ssp245")]),
        (None, 100, [(1750, 2014, "rcmip"), (2015, 2021, "ssp245")]),
    ],
)
def test_precursors_come_from_igcc_as_far_as_it_goes_and_the_release_says_so(
    tables, igcc_to, so2_in_2020, sources
):
    given = {table: frame for table, frame in tables.items() if table != IGCC_EMISSIONS}
    if igcc_to:
        given[IGCC_EMISSIONS] = tables[IGCC_EMISSIONS].query("year <= @igcc_to")
    made = drivers.earth_drivers.run(Context(given, 2022))
    assert drivers_from(made[EARTH_DRIVERS])["historical"].emissions[270, SO2] == pytest.approx(so2_in_2020)
    said = made[CLIMATE_HISTORY_SOURCES].set_index("species").loc[["so2"]]
    assert list(said.itertuples(index=False)) == sources


def test_igccs_years_beyond_the_budget_begin_every_scenario(tables):
    for scenario in load_earth(tables).scenarios.values():
        assert scenario.emissions[2025 - 1750, SO2] == pytest.approx(
            0.9 * (2.5 + 97.5 * growth(2025)), rel=1e-5
        )


def test_a_budget_without_a_sink_is_no_target_and_that_is_said(tables):
    context = Context(tables | {GLOBAL_BUDGET: budget().query("term != 'land' or year != 2015")}, 2022)
    targets = drivers.constraint_targets.run(context)[CONSTRAINT_TARGETS].set_index("variable")
    assert "land_sink" not in targets.index and "not held to the land sink" in context.warnings[0]
    assert targets.loc["ocean_sink"].tolist() == [2012, 2021, 2.7, 0.7]


def test_validation_says_which_measures_were_targets(tables):
    rows = tables[CLIMATE_VALIDATION]
    assert set(rows.loc[rows["is_target"], "measure"]) == {
        "ocean_beta", "ocean_gamma", "heat_gain", "ocean_sink", "land_sink",
        "co2", "co2_1960", "warming", "warming_1970",
        "equilibrium_climate_sensitivity", "transient_climate_response", "land_beta", "land_gamma",
    }  # fmt: skip
    prescribed = rows.query("measure == 'warming_prescribed_co2'").sort_values("p50")
    assert tuple(prescribed["scenario"]) == SSPS
    assert prescribed["reference_p50"].tolist() == [0.56, 0.90, 1.81, 2.76, 3.50]
    assert "human_caused_warming" not in set(rows["measure"])  # history ends before its period does


def test_the_warming_that_is_set_beside_the_ipccs_is_published_by_year_and_period(tables):
    checked = tables[CLIMATE_VALIDATION].set_index(["measure", "scenario"])["p50"]
    late = (
        tables[WARMING_PERIODS].query("first_year == 2081 and baseline == '1995-2014'").set_index("scenario")
    )
    assert late["prescribed_co2_p50_k"].to_dict() == checked["warming_prescribed_co2"].to_dict()
    yearly = tables[CLIMATE_PROJECTIONS].query("variable == 'temperature_prescribed_co2'")
    yearly = yearly.pivot(index="year", columns="scenario", values="p50")
    rise = yearly.loc[2081:2100].mean() - yearly.loc[1995:2014].mean()
    assert rise.to_dict() == pytest.approx(late["prescribed_co2_p50_k"].to_dict(), abs=0.1)
    assert (late["prescribed_co2_p50_k"] != late["p50_k"]).all()


def test_a_budget_that_starts_late_is_not_enough():
    with pytest.raises(NotEnoughDataError, match="do not reach back"):
        drivers.carbon_history.run(Context({GLOBAL_BUDGET: budget(first_land_use_year=1959)}, 2022))
