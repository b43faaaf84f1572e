import pickle

import numpy as np
import pandas as pd
import pytest

from model.earth import experiment as factorial
from model.earth.drivers import CO2_FOSSIL
from schemas.attribution import CO2_ATTRIBUTION
from schemas.earth.experiment import (
    CEDS_WORLD,
    CO_EMISSION_RATIOS,
    EXPERIMENT_RANGES,
    EXTRACTION_PATHS,
    NATIONAL_WARMING,
    RCP_EMISSIONS,
    VARIANCE_SHARES,
)
from schemas.earth.results import CLIMATE_PROJECTIONS
from schemas.national.gases import GREENHOUSE_GASES, WARMING_BY_GAS
from schemas.validation import validate
from tasks.options import ComputeOptions
from tasks.steps.earth.experiment import (
    co_emission_ratios,
    design_of,
    experiment,
    extraction_of,
    extraction_paths,
    extraction_projections,
)
from tasks.steps.step import Context, NotEnoughDataError
from tasks.steps.warming import national_warming, warming_by_gas
from tests.support.climate import KG_PER_TCO2, small_earth, source_tables
from tests.support.files.emissions import extraction_file
from tests.support.running import read

EARTH = small_earth()


def run(step, tables, **options):
    context = Context(tables, 2021, **options)
    made = {table: validate(table, frame, origin="test") for table, frame in step.run(context).items()}
    return made, context.warnings


@pytest.fixture(scope="module")
def tables():
    with pytest.MonkeyPatch.context() as patch:
        for module in ("earth.experiment", "warming"):
            patch.setattr(f"tasks.steps.{module}.load_earth", lambda tables: EARTH)
        tables = dict(source_tables())
        for step in (co_emission_ratios, extraction_paths, extraction_projections, experiment):
            tables |= run(step, tables)[0]
        yield tables


@pytest.mark.slow
def test_ratios_are_species_over_co2(tables):
    assert tables[CO_EMISSION_RATIOS]["kg_per_tco2"].to_numpy() == pytest.approx(KG_PER_TCO2)


def test_median_emissions_give_history_back(tables):
    drivers = design_of(tables, EARTH).median_drivers(extraction_of(tables)["extraction_high"])
    assert drivers.until(2019).emissions == pytest.approx(EARTH.history.until(2019).emissions)
    assert abs(np.diff(drivers.emissions[:, CO2_FOSSIL])).max() < 0.2


def test_more_fuel_gives_more_warming(tables):
    warming = tables[CLIMATE_PROJECTIONS].query("variable == 'temperature' and year == 2200")
    assert list(warming.sort_values("p50")["scenario"]) == [
        "extraction_low",
        "extraction_medium",
        "extraction_high",
    ]


def test_a_users_paths_replace_only_their_scenario(tables):
    made, warnings = run(extraction_paths, tables | read(extraction_file())[2])
    future = made[EXTRACTION_PATHS].query("year == 2080 and fuel == 'coal'").set_index("scenario")
    assert future.loc["extraction_medium", ["ej", "method"]].tolist() == [
        pytest.approx(150.5 / 2),
        "supplied",
    ]
    assert future.loc["extraction_low", "method"] == "reconstruction"
    assert warnings == []


def test_a_users_paths_that_jump_are_warned_of(tables):
    paths = read(extraction_file().replace(b"2030", b"2000").replace(b"150.5", b"15.5"))[2]
    assert (
        "jump where history ends in 2020: coal from 158 to 13 EJ"
        in run(extraction_paths, tables | paths)[1][0]
    )


def test_shares_sum_to_one(tables):
    sums = tables[VARIANCE_SHARES].groupby(["scenario", "year", "variable"])["share"].sum()
    assert sums.to_numpy() == pytest.approx(1, abs=1e-12)


def test_only_the_run_with_nothing_varying_has_no_range(tables):
    rows = tables[EXPERIMENT_RANGES].query("variable == 'temperature'")
    assert set(rows[rows["p05"] == rows["p95"]]["varying"]) == {"none"}


def test_where_the_earth_system_does_not_vary_it_is_the_ensembles_median(tables):
    medians = tables[EXPERIMENT_RANGES].query("variable == 'temperature'").set_index("run")["p50"]
    assert medians[0].to_numpy() == pytest.approx(medians[4].to_numpy(), rel=0.01)


def test_results_depend_on_neither_chunks_nor_workers_nor_where_they_run(tables):
    def elsewhere(function, chunks):
        return [pickle.loads(pickle.dumps(function))(pickle.loads(pickle.dumps(c))) for c in chunks]

    again, _ = run(experiment, tables, compute=ComputeOptions(workers=1, chunk_members=7), mapper=elsewhere)
    assert all(frame.equals(tables[table]) for table, frame in again.items())


def test_blocks_give_the_variance_of_all_members_at_once(tables, monkeypatch):
    monkeypatch.setattr(factorial, "BLOCK_MEMBERS", len(EARTH.constrained))
    at_once = run(experiment, tables)[0][VARIANCE_SHARES]
    assert at_once["share"].to_numpy() == pytest.approx(tables[VARIANCE_SHARES]["share"].to_numpy(), abs=1e-9)


@pytest.mark.parametrize(
    ("step", "table", "kept", "reason"),
    [
        (co_emission_ratios, CEDS_WORLD, "species != 'nox'", "no CEDS file by fuel of nox"),
        (extraction_paths, CEDS_WORLD, "species != 'co2'", "no CEDS file of CO2"),
        (experiment, RCP_EMISSIONS, "scenario != 'rcp60'", "no file of RCP6.0"),
    ],
)
def test_a_missing_file_is_named(tables, step, table, kept, reason):
    with pytest.raises(NotEnoughDataError, match=reason):
        run(step, tables | {table: tables[table].query(kept)})


def test_warming_follows_each_countrys_induced_share(tables):
    years = np.arange(1850, 2021)
    attribution = pd.concat(
        pd.DataFrame({"year": years, "code": code, "approach": approach, "net_ppm": rate * (years - 1849)})
        for code, approach, rate in (("USA", "induced", 0.6), ("FRA", "induced", 0.2), ("FRA", "domestic", 9))
    ).assign(grouping="country", scenario="historical")
    warming = run(national_warming, {CO2_ATTRIBUTION: attribution})[0][NATIONAL_WARMING].query("year == 2020")
    france, usa = warming["mean_k"]
    assert usa == pytest.approx(3 * france)
    assert (warming["p05_k"] < warming["p95_k"]).all()


def test_methane_stops_warming_soon_after_it_stops_and_nitrous_oxide_does_not(tables):
    years = np.arange(1850, 2021)
    attribution = pd.DataFrame({"year": years, "code": "USA", "net_ppm": 0.6 * (years - 1849)})
    attribution = attribution.assign(approach="induced", grouping="country", scenario="historical")
    co2 = run(national_warming, {CO2_ATTRIBUTION: attribution})[0]
    early = 1.0 * (years < 1980)
    amounts = {"FRA": early, "USA": 2 - early, "WLD": 2.0}
    emitted = pd.concat(
        pd.DataFrame({"year": years, "code": code, "gas": gas, "mtco2e": mtco2e})
        for code, mtco2e in amounts.items()
        for gas in ("ch4", "n2o")
    )
    rows = run(warming_by_gas, {**co2, GREENHOUSE_GASES: emitted})[0][WARMING_BY_GAS]
    mean_k = rows.pivot(index=["gas", "year"], columns="code", values="mean_k")
    assert mean_k[["FRA", "USA"]].sum(axis=1).to_numpy() == pytest.approx(mean_k["WLD"].to_numpy())
    kept = mean_k["FRA"].xs(2020, level="year") / mean_k["FRA"].xs(1979, level="year")
    assert kept["ch4"] < 0.4 and kept["n2o"] > 0.65
    assert mean_k.loc["co2", "USA"].tolist() == co2[NATIONAL_WARMING]["mean_k"].tolist()
