from functools import partial

import numpy as np
import pytest
from scipy import stats

from model.earth import constraint, projections
from model.earth.biosphere import NO_LAND
from model.earth.constraint import Target, constrain, misfits_of
from model.earth.drivers import BC, CH4, SO2, VARIABLES, co2_on_new_year, default_members
from model.earth.idealised import carbon_feedbacks
from model.earth.prior import CLIMATE_PARAMETERS, CLIMATE_SPREAD, draw
from model.earth.system import Simulation, period_mean, run, run_ensemble
from model.workers import Workers
from schemas.errors import NotEnoughDataError
from tasks.steps.step import map_on_threads
from tests.support.earth import small_climates, small_drivers, small_prior

PRIOR = small_prior()
LAND, HISTORY = PRIOR.land, PRIOR.history
CO2_TARGET = Target("co2", 2016, 2020, 425.0, 4.0)


@pytest.mark.parametrize(("chunk_members", "workers"), [(1, 1), (7, 3), (250, 2)])
def test_results_depend_on_neither_chunk_size_nor_workers(chunk_members, workers):
    members = draw(PRIOR, 1, 0, 30)
    at_once = run(members, LAND, HISTORY)
    chunked = run_ensemble(
        members,
        LAND,
        HISTORY,
        variables=VARIABLES,
        years=[1900, 2020],
        workers=Workers(partial(map_on_threads, workers=workers), chunk_members),
    )
    for name, values in at_once.items():
        np.testing.assert_array_equal(chunked[name], values[:, [150, 270]])


def test_a_member_depends_only_on_the_seed_and_its_place():
    np.testing.assert_array_equal(draw(PRIOR, 1, 37, 5), draw(PRIOR, 1, 0, 100)[37:42])
    assert (draw(PRIOR, 1, 0, 5) != draw(PRIOR, 2, 0, 5)).all()


def test_climates_are_smooth_and_keep_the_models_means_and_covariance():
    members, columns = draw(PRIOR, 1, 0, 4000), list(CLIMATE_PARAMETERS)
    drawn, fits = np.log(members[columns].tolist()), np.log(small_climates()[columns].to_numpy())
    centre = fits.mean(axis=0) + np.log([PRIOR.structure.feedback_factor, 1, 1, 1, 1])
    assert len(set(members["feedback"])) == 4000
    assert drawn.mean(axis=0) == pytest.approx(centre, abs=0.02)
    assert np.cov(drawn.T) == pytest.approx(CLIMATE_SPREAD**2 * np.cov(fits.T), rel=0.1)
    link = np.corrcoef(fits[:, 0], np.log(small_climates()["quadrupling_forcing"]))[0, 1]
    assert np.corrcoef(drawn[:, 0], members["co2_scale"])[0, 1] == pytest.approx(link, abs=0.005)
    assert np.percentile(members["co2_scale"], [5, 95]) == pytest.approx([0.88, 1.12], abs=0.01)


def test_prior_oceans_have_cmip6s_beta_and_gamma_and_permafrost_ar6s_range():
    members = draw(PRIOR, 1, 0, 1000)
    found = carbon_feedbacks(members, NO_LAND)
    assert (found.ocean_beta.mean(), found.ocean_beta.std()) == pytest.approx((0.79, 0.07), abs=0.007)
    assert (found.ocean_gamma.mean(), found.ocean_gamma.std()) == pytest.approx((-17.2, 5.0), abs=0.6)
    assert np.percentile(draw(PRIOR, 1, 0, 20_000)["permafrost"], [5, 50, 95]) == pytest.approx(
        [3.1, 18, 41], abs=0.5
    )


def test_prior_aerosol_forcing_is_near_ar6s_range():
    aerosol = run(draw(PRIOR, 1, 0, 2000), LAND, HISTORY, variables=["aerosol_forcing"])["aerosol_forcing"]
    spread = np.percentile(period_mean(aerosol, 1750, (2005, 2014)), [5, 50, 95])
    assert spread == pytest.approx([-2.0, -1.3, -0.6], abs=0.15)


def test_the_constrained_members_are_the_weighted_prior():
    def co2(members):
        return period_mean(run(members, LAND, HISTORY, variables=["co2"])["co2"], 1750, (2016, 2020))

    prior = co2(draw(PRIOR, 9, 0, 4000))
    weights = stats.norm.pdf(prior, CO2_TARGET.value, CO2_TARGET.sigma)
    mean = np.average(prior, weights=weights)
    kept = co2(constrain(PRIOR, [CO2_TARGET], seed=1, count=400))
    assert len(set(kept)) == 400
    assert kept.mean() == pytest.approx(mean, abs=0.7)
    assert kept.std() == pytest.approx(np.sqrt(np.average((prior - mean) ** 2, weights=weights)), rel=0.1)


def test_a_larger_constrained_ensemble_begins_with_the_smaller_whatever_the_chunks():
    few = constrain(PRIOR, [CO2_TARGET], seed=1, count=10, workers=Workers(map_on_threads, 33))
    np.testing.assert_array_equal(constrain(PRIOR, [CO2_TARGET], seed=1, count=800)[:10], few)


@pytest.mark.slow
def test_the_screen_spares_most_runs_and_loses_hardly_a_member(monkeypatch):
    targets = [
        CO2_TARGET,
        Target("temperature", 1850, 1900, 0.0, 0.05),
        Target("temperature", 2001, 2020, 1.0, 0.08),
        Target("heat", 1971, 2020, 420.0, 66.0),
    ]
    with monkeypatch.context() as unscreened:
        unscreened.setattr(constraint, "_CANDIDATES_TO_LEARN_FROM", 0)
        every = constrain(PRIOR, targets, seed=1, count=200)
    runs = []
    monkeypatch.setattr(
        constraint, "run", lambda members, *a, **k: runs.append(len(members)) or run(members, *a, **k)
    )
    screened = constrain(PRIOR, targets, seed=1, count=200)
    assert np.isin(every["feedback"], screened["feedback"]).mean() >= 0.98
    assert sum(runs) < 5000  # of 26,000 candidates


def test_years_past_the_oceans_chemistry_are_flagged_even_after_co2_falls():
    drivers = small_drivers(2300)
    co2 = np.interp(drivers.years, [1750, 2000, 2200, 2300], [278.3, 400, 2000, 500])
    frame, _ = projections.project(
        "mine", default_members(), LAND, drivers, variables=["ph"], given_co2_ppm=co2_on_new_year(co2)
    )
    assert set(frame["variable"]) == {"ph"}
    assert frame.loc[frame["beyond_ocean_chemistry"], "year"].tolist() == list(range(2150, 2301))


@pytest.mark.slow
def test_observations_that_no_member_meets_are_refused():
    with pytest.raises(NotEnoughDataError, match="Only 0 of"):
        constrain(PRIOR, [CO2_TARGET._replace(value=900.0)], seed=1, count=10)


def test_temperatures_are_compared_by_their_differences():
    targets = [Target("temperature", 1850, 1900, -0.4, 0.3), Target("temperature", 2001, 2020, 0.6, 0.4)]
    misfits = misfits_of(targets, np.array([[0, 1.0], [0, 1.5]]))
    assert (misfits**2).sum(axis=1) == pytest.approx([0, 1])


def test_projections_are_numpys_percentiles_even_when_memory_is_short(monkeypatch):
    members = draw(PRIOR, 1, 0, 10)
    monkeypatch.setattr(projections, "MAX_HELD_BYTES", 1)
    frame = (
        projections.project("mine", members, LAND, HISTORY)[0].set_index(["variable", "year"]).sort_index()
    )
    for name, values in run(members, LAND, HISTORY, variables=projections.PROJECTED).items():
        expected = np.percentile(values[:, 100:], [5, 50, 95], axis=0).T
        assert frame.loc[name, ["p05", "p50", "p95"]].to_numpy() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("species", "variable", "sign"),
    [(SO2, "temperature", -1), (CH4, "ozone_forcing", 1), (CH4, "co2", 1), (BC, "precipitation", -1)],
)
def test_more_of_a_species_acts_in_the_known_direction(species, variable, sign):
    more = HISTORY.emissions.copy()
    more[-2:, species] *= 2
    usual, changed = (
        run(default_members(), LAND, d)[variable][0, -1] for d in (HISTORY, HISTORY.with_emissions(more))
    )
    assert np.sign(changed - usual) == sign


def test_extreme_removals_give_finite_numbers():
    drivers = small_drivers(2300)
    emissions = drivers.emissions.copy()
    emissions[280:] *= -10
    found = run(draw(PRIOR, 1, 0, 20), LAND, drivers.with_emissions(emissions))
    assert all(np.isfinite(values).all() for values in found.values())


@pytest.mark.parametrize(
    ("member", "arguments", "message"),
    [
        ({"ocean": 3}, {}, "ocean is not among"),
        ({"land_turnover": -1}, {}, "land_turnover is not among"),
        ({}, {"variables": ["wind"]}, "Unknown variable wind"),
        ({}, {"given_co2_ppm": np.full(272, np.nan)}, "missing"),
        ({}, {"given_co2_ppm": np.ones(5)}, "272 are needed"),
    ],
)
def test_what_the_compiled_loop_would_misread_is_refused(member, arguments, message):
    with pytest.raises(ValueError, match=message):
        run(default_members(**member), LAND, HISTORY, **arguments)


def test_a_copy_of_a_run_goes_on_as_the_whole_run_does_and_leaves_it_alone():
    members, drivers = draw(PRIOR, 1, 0, 20), HISTORY.until(1890)
    whole = run(members, LAND, drivers)
    emissions, prescribed = drivers.emissions[None], drivers.prescribed
    begun = Simulation.start(members, LAND, 1750, emissions[:, 0])
    begun.advance(emissions[:, :100], prescribed[:100], ())
    begun.copy().advance(2 * emissions[:, 100:], prescribed[100:], ())
    for name, values in begun.copy().advance(emissions[:, 100:], prescribed[100:], VARIABLES).items():
        np.testing.assert_array_equal(values, whole[name][:, 100:])
