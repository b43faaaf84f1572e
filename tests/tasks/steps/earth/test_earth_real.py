"""The carbon cycle and the climate ensemble on the publishers' files, against published results."""

import numpy as np
import pandas as pd
import pytest

from model.earth.carbon_cycle import run_carbon_cycle
from model.earth.drivers import GTC_PER_PPM
from model.earth.system import STEPS_PER_YEAR, run
from schemas.earth.handover import OBSERVED_CO2
from schemas.earth.results import (
    CARBON_CYCLE,
    CARBON_CYCLE_CALIBRATION,
    CLIMATE_CALIBRATION,
    CLIMATE_PROJECTIONS,
    CLIMATE_VALIDATION,
)
from tasks.steps.earth.tables import EARTH_TABLES, LAND_TABLES, land_from, load_earth
from tests.support.homes import CHECKOUT

# AR6 WG1: 2081-2100 against 1995-2014, in K.
ASSESSED = {
    "ssp119": (0.24, 0.56, 0.96),
    "ssp126": (0.51, 0.90, 1.48),
    "ssp245": (1.24, 1.81, 2.59),
    "ssp370": (2.00, 2.76, 3.75),
    "ssp585": (2.44, 3.50, 4.82),
}
TOLERANCES_K = {"p05": 0.3, "p50": 0.15, "p95": 0.3}


@pytest.fixture(scope="module")
def build(real_store):
    return real_store.build(CARBON_CYCLE, CLIMATE_VALIDATION)


@pytest.fixture(scope="module")
def validation(build):
    return build.frame(CLIMATE_VALIDATION).set_index(["measure", "scenario"])


@pytest.fixture(scope="module")
def earth(build):
    return load_earth({table: build.frame(table) for table in EARTH_TABLES})


def cycle(build, name):
    frame = build.frame(CARBON_CYCLE).query("run == @name").set_index("year")
    return frame.assign(error=frame["co2_ppm"] - frame["observed_ppm"])


@pytest.mark.parametrize("name", ["bookkeeping", "bookkeeping_feedback"])
def test_co2_and_the_ocean_sink_follow_observations(build, name):
    assert (cycle(build, name).loc[1959:, "error"].abs() < 5).all()
    assert cycle(build, name).loc[1990:1999, "ocean_sink_gtc"].mean() == pytest.approx(2.2, abs=0.4)


def test_calibrated_to_2006_it_predicts_2024(build):
    assert (
        build.frame(CARBON_CYCLE_CALIBRATION).set_index("run").loc["bookkeeping_to_2006", "last_year"] == 2006
    )
    assert abs(cycle(build, "bookkeeping_to_2006").loc[2024, "error"]) < 6


def airborne_shares(build, land, name):
    """Joos et al. (2013): CO2 is held at 389 ppm from 2010, and 100 GtC are added in 2015."""
    beta = build.frame(CARBON_CYCLE_CALIBRATION).set_index("run").loc[name, "fertilisation"]
    settings = {"fertilisation": beta, "feedback": name.endswith("feedback")}
    observed = build.frame(OBSERVED_CO2).query("1750 < year < 2010")
    years = np.arange(1750, 2120)
    co2 = np.interp(years, [1750, *observed["year"], 2010], [278.3, *observed["ppm"], 389])
    control = run_carbon_cycle(0 * co2, land, given_ppm=co2, **settings).emissions_gtc
    without, pulsed = (
        run_carbon_cycle(control + gtc * (years == 2015), land, **settings) for gtc in (0, 100)
    )
    return pd.Series((pulsed.co2_ppm - without.co2_ppm) * GTC_PER_PPM / 100, years - 2015)[[20, 50, 100]]


@pytest.mark.parametrize("name", ["bookkeeping", "bookkeeping_feedback"])
def test_a_pulse_decays_as_in_joos_2013(build, name):
    land = land_from({table: build.frame(table) for table in LAND_TABLES})
    assert ((airborne_shares(build, land, name) - [0.59, 0.49, 0.41]).abs() < [0.14, 0.13, 0.13]).all()


@pytest.mark.parametrize("ssp", ["ssp119", "ssp585"])
def test_halving_the_step_barely_moves_any_members_co2(earth, ssp):
    usual, halved = (
        run(
            earth.constrained[:100], earth.land, earth.scenarios[ssp], variables=["co2"], steps_per_year=steps
        )
        for steps in (STEPS_PER_YEAR, 2 * STEPS_PER_YEAR)
    )
    assert np.abs(usual["co2"] - halved["co2"]).max() < 0.1


def test_anthropogenic_forcing_in_2019_is_ar6s(build):
    rows = build.frame(CLIMATE_PROJECTIONS).query("variable == 'anthropogenic_forcing' and year == 2019")
    assert rows["p50"].tolist() == pytest.approx([2.72] * 5, abs=0.3)


@pytest.mark.parametrize("percentile", TOLERANCES_K)
@pytest.mark.parametrize("ssp", ASSESSED)
def test_warming_under_prescribed_co2_is_near_the_assessed(validation, ssp, percentile):
    assessed = dict(zip(TOLERANCES_K, ASSESSED[ssp], strict=True))[percentile]
    found = validation.loc[("warming_prescribed_co2", ssp), percentile]
    assert found == pytest.approx(assessed, abs=TOLERANCES_K[percentile])


@pytest.mark.parametrize(
    ("measure", "low", "high"),
    [
        ("ocean_gamma", -17.2 - 5, -17.2 + 5),  # Arora et al. 2020
        ("ocean_beta", 0.79 - 0.07, 0.79 + 0.07),
        ("tcre", 1.0, 2.3),  # AR6
        ("warming_after_net_zero_50", -0.15, 0.20),  # FaIR
        ("human_caused_warming", 1.0, 1.5),  # IGCC
        ("heat_gain", 465.3 - 66, 465.3 + 66),
    ],
)
def test_medians_lie_within_the_published_ranges(validation, measure, low, high):
    assert low < validation.loc[measure, "p50"].item() < high


def test_no_two_members_share_a_climate(earth):
    assert len(set(earth.constrained["feedback"])) == len(earth.constrained)


@pytest.mark.parametrize(
    ("measure", "assessed"),
    [("equilibrium_climate_sensitivity", [2, 3, 5]), ("transient_climate_response", [1.2, 1.8, 2.4])],
)
def test_the_fitted_sensitivities_are_ar6s_and_marked_as_fitted(validation, measure, assessed):
    row = validation.loc[measure].iloc[0]
    assert row[["p05", "p50", "p95"]].tolist() == pytest.approx(assessed, rel=0.1)
    assert row["is_target"]


def test_the_lands_response_to_warming_spans_most_of_cmip6s_and_is_marked_as_fitted(validation):
    row = validation.loc["land_gamma"].iloc[0]
    assert row[["p05", "p50", "p95"]].tolist() == pytest.approx([-128, -45, 38], abs=50.6 / 2)
    assert row["is_target"]


def test_the_readme_gives_the_largest_gaps_to_the_assessed_warming(validation):
    rows = validation.loc["warming_prescribed_co2"]
    gaps = {at: (rows[at] - rows[f"reference_{at}"]).abs().max() for at in TOLERANCES_K}
    ends = max(gaps["p05"], gaps["p95"])
    claim = f"Medians within {gaps['p50']:.2f} K, and the 5th and 95th percentiles within {ends:.2f} K"
    assert claim in (CHECKOUT / "README.md").read_text()


def test_the_limit_that_the_docs_state_for_future_co2_holds(validation, earth):
    spans = validation.eval("(p95 - p05) / (reference_p95 - reference_p05)").droplevel("scenario")
    assert spans[["co2_2090", "land_gamma"]].tolist() == pytest.approx([0.6, 0.9], abs=0.06)
    paired = earth.constrained.copy()
    paired["land_feedback"] = np.random.default_rng(1).permutation(paired["land_feedback"])
    co2 = run(paired, earth.land, earth.scenarios["ssp370"], variables=["co2"])["co2"]
    today, later = np.diff(np.percentile(co2[:, [2022 - 1750, 2090 - 1750]], [5, 95], axis=0), axis=0)[0]
    assert [today / 2, later / (135 * spans["co2_2090"])] == pytest.approx([20, 2], rel=0.2)


def test_the_calibration_is_recorded_with_enough_members_behind_it(build):
    record = build.frame(CLIMATE_CALIBRATION).iloc[0]
    assert 500 <= record["effective_sample_size"] <= record["pool"]
    assert record["seed"] == 2016
