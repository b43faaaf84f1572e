"""The monthly budget on the publishers' files. They also hold the figures of docs/methods/monthly.md."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from model.budget.inversions import monthly_sinks
from model.nowcast.monthly_air import (
    FITTED,
    REVISION_GTC,
    estimated_rise,
    log_likelihood,
    measured_rise,
    twelve_month_growth,
)
from model.nowcast.monthly_fossil import UNINFORMED_SIGMA, MonthlyEvidence, benchmarked
from model.nowcast.months import by_month, month_number, months_from
from schemas.budget.analysis import INVERSION_FLUXES
from schemas.budget.global_budget import ATMOSPHERE, GLOBAL_BUDGET
from schemas.nowcast import sources
from schemas.nowcast.monthly import CARBON_MONITOR_MONTHS, MONTHLY_BUDGET, MONTHLY_FOSSIL, SECTOR_STEPS
from tasks.steps.nowcast import evidence
from tasks.steps.nowcast import months as budget
from tasks.steps.step import Context
from tests.support.documented import assert_says
from tests.support.monthly import assert_closes, assert_only_widens, by_region, by_term
from tests.support.projection import run_step

pytestmark = pytest.mark.slow

GTC_PER_PPM = 2.124


def rms(errors):
    return float(np.sqrt(np.mean(np.square(errors))))


@pytest.fixture(scope="module")
def build(real_store):
    return real_store.build(MONTHLY_BUDGET)


@pytest.fixture(scope="module")
def inputs(build):
    return {
        table: build.frame(table) for table in (*budget.monthly_budget.needs, *budget.monthly_budget.optional)
    }


@pytest.fixture(scope="module")
def made(build):
    return {table: build.frame(table) for table in (MONTHLY_BUDGET, MONTHLY_FOSSIL)}


@pytest.fixture(scope="module")
def co2(inputs):
    return evidence.co2_records(Context(inputs, 2025), GTC_PER_PPM)


@pytest.fixture(scope="module")
def prints(real_data):
    """NOAA's global record as it stood on each date, oldest first. The fifth field is the trend."""
    found = []
    for path in sorted((real_data / "reference/noaa_vintages").glob("*.csv")):
        rows = pd.read_csv(path, header=None, skiprows=1)
        dates = pd.to_datetime(rows[0]).dt
        found.append(by_month(rows.assign(year=dates.year, month=dates.month), 4))
    return found


def known_at(co2, global_ppm, month):
    """The records as they stood when Mauna Loa had reached `month`, with no yearly growth."""
    return replace(
        co2,
        global_ppm=global_ppm,
        mauna_loa_ppm=co2.mauna_loa_ppm.loc[:month],
        nino_k=co2.nino_k.loc[: month - 1],
        yearly_rise_ppm=co2.yearly_rise_ppm.iloc[:0],
    )


def test_it_closes_reaches_july_2026_and_shows_the_lands_loss_in_2024(made):
    assert_closes(made)
    assert by_term(made).index[-1] >= (2026, 7)
    assert by_term(made).at[(2024, 12), "net_land"] < 0


def test_each_final_december_is_the_yearly_budget(inputs, made):
    yearly = inputs[GLOBAL_BUDGET].pivot(index="year", columns="term", values="gtc").loc[1980:2024]
    errors = by_term(made).xs(12, level="month").loc[:2024] - yearly
    assert_says("monthly", "from the yearly budget by {:.3f} GtC", rms(errors["atmosphere"]))
    assert np.allclose(errors[["fossil", "ocean", "carbonation"]], 0, atol=1e-12)
    assert rms(errors["atmosphere"]) < 0.05


@pytest.mark.parametrize("ahead", [3, 9])
def test_the_estimate_beats_persistence_and_mauna_loa(co2, ahead):
    """On revised data, in years that the model's constants never saw."""
    truth, months = measured_rise(co2.global_ppm), months_from(month_number(2010, 1), month_number(2024, 12))
    ours = [
        estimated_rise(known_at(co2, co2.global_ppm.loc[: month - ahead], month), pd.Index([month]))[
            "ppm"
        ].item()
        for month in months
    ]
    rivals = {
        "ours": pd.Series(ours, months),
        "persistence": truth.shift(ahead),
        "Mauna Loa": measured_rise(co2.mauna_loa_ppm),
    }
    errors = {name: GTC_PER_PPM * rms((guess - truth).loc[months]) for name, guess in rivals.items()}
    row = "| The air, {} months past the global record, on revised records of 2010-2024 | {:.2f} | "
    assert_says(
        "monthly", row + "Last known growth {:.2f}; Mauna Loa alone {:.2f} |", ahead, *errors.values()
    )
    if ahead == 9:
        said = "Off by {:.2f} GtC/yr (root mean square). Repeating the last value is off by {:.2f}"
        assert_says("README", said, errors["ours"], errors["persistence"])
    assert errors.pop("ours") < min(errors.values())


def test_correcting_noaas_first_prints_loses_on_the_year_that_it_was_not_fitted_to(co2, prints):
    final = prints[-1]
    earlier = [each for each in prints if each.index[-1] < month_number(2025, 1)]
    bias = np.mean([(each - final)[each.index[-1]] for each in earlier])
    errors = {0: [], bias: []}
    for each in (each for each in prints[len(earlier) :] if each.index[-1] <= final.index[-1] - 7):
        month = each.index[-1] + 3
        for size, own in errors.items():
            corrected = each - size * np.exp((each.index - each.index[-1]) / 2.5)
            rise = estimated_rise(known_at(co2, corrected, month), pd.Index([month]))["ppm"].item()
            own.append(GTC_PER_PPM * (rise - measured_rise(final)[month]))
    assert_says("monthly", "estimates from {:.2f} to {:.2f} GtC", *map(rms, errors.values()))
    assert bias < -0.2
    assert rms(errors[0]) < rms(errors[bias])


def test_almost_half_of_april_2025_is_measured_and_many_countries_have_months(made):
    april = made[MONTHLY_FOSSIL].query("year == 2025 and month == 4").set_index("code")
    assert april.at["WLD", "measured_share"] >= 0.45
    assert len(april.drop(["WLD", "ROW", "EU27"])) >= 20


def test_without_ember_less_is_measured_and_the_range_is_wider(real_store, made):
    without = real_store.build(MONTHLY_FOSSIL, without=("ember",)).frame(MONTHLY_FOSSIL)
    whole, lacking = (rows.query("code == 'WLD'").iloc[-1] for rows in (made[MONTHLY_FOSSIL], without))
    assert lacking["measured_share"] < whole["measured_share"] - 0.1
    assert lacking["sigma_growth_pct"] > whole["sigma_growth_pct"]
    assert lacking["sigma_mtco2"] > whole["sigma_mtco2"]


def test_the_constants_in_use_are_at_the_likelihoods_top(co2):
    months = months_from(month_number(1980, 1), month_number(2009, 12))
    others = [
        FITTED._replace(**{name: value * by}) for name, value in FITTED._asdict().items() for by in (0.7, 1.4)
    ]
    assert max(log_likelihood(co2, months, other) for other in others) < log_likelihood(co2, months, FITTED)


def test_it_does_so_from_noaas_prints_too_and_its_range_covers_the_outcome(inputs, co2, prints):
    truth, rows = measured_rise(prints[-1]) * GTC_PER_PPM, []
    yearly = evidence.recorded(Context(inputs, 2025), "atmosphere").loc[:2022]
    for printed in prints:
        if (month := printed.index[-1] + 3) <= prints[-1].index[-1] - 4:  # else the outcome is unsettled
            ours = twelve_month_growth(known_at(co2, printed, month), yearly, pd.Index([month]), GTC_PER_PPM)
            guesses = [printed.diff(12).iloc[-1], co2.mauna_loa_ppm.diff(12)[month]]
            errors = np.array([ours["gtc"].item(), *np.multiply(guesses, GTC_PER_PPM)]) - truth[month]
            rows.append([*errors, ours["sigma_gtc"].item()])
    ours, persistence, mauna_loa, sigma = np.transpose(rows)
    covered = np.mean(np.abs(ours) <= sigma)
    said = "on {} dates in 2024-2026 | {:.2f}, with {:.0f} within 1σ | {:.2f}; {:.2f} |"
    assert_says("monthly", said, len(rows), rms(ours), covered * len(rows), rms(persistence), rms(mauna_loa))
    assert rms(ours) < min(0.69, rms(persistence), rms(mauna_loa))
    assert 0.55 <= covered <= 0.9


def test_the_declared_revisions_are_those_of_noaas_prints(prints):
    final, settled = prints[-1], [each for each in prints if each.index[-1] <= prints[-1].index[-1] - 6]
    first = GTC_PER_PPM * np.array([(each.diff(12) - final.diff(12))[each.index[-1]] for each in settled])
    later = [(measured_rise(each) - measured_rise(final)).dropna().to_numpy()[:-12:-1] for each in settled]
    assert_says("monthly", "Over {} files", len(first))
    assert_says("monthly", "later moved by {:.2f} GtC RMS", rms(first))
    assert_says("monthly", "{} were too low, by {:.2f} GtC on average", sum(first < 0), -first.mean())
    found = [rms(first), *(GTC_PER_PPM * rms(errors) for errors in np.transpose(later))]
    assert found == pytest.approx(REVISION_GTC, abs=0.02)


def test_the_declared_error_of_interpolation_is_that_of_the_regions_with_statistics(made):
    errors = {}
    for code in ("USA", "EU27", "IND"):
        shaped = by_month(made[MONTHLY_FOSSIL].query("code == @code and 2010 <= year <= 2024"), "mtco2")
        decembers = by_region(made).xs(12, level="month").loc[2009:2024, code]
        errors[code] = rms(
            (benchmarked(decembers, MonthlyEvidence(), 2024)["total"] / shaped - 1).iloc[5::12]
        )
    assert_says("monthly", "the {:.1f} % by which interpolation", 100 * rms(list(errors.values())))
    assert rms(list(errors.values())) == pytest.approx(UNINFORMED_SIGMA * 3**0.5, rel=0.1)


def test_the_land_moves_with_the_inversions_and_the_ocean_and_cement_explain_the_offset(real_store, made):
    sinks = monthly_sinks(real_store.build(INVERSION_FLUXES).frame(INVERSION_FLUXES))
    globe = sinks.groupby(["inversion", "year", "month"])[["land", "ocean"]].sum()
    theirs = globe.groupby(["year", "month"]).mean().rolling(12).mean().dropna()
    ours = by_term(made).loc[theirs.index]
    offset, correlation = (ours["net_land"] - theirs["land"]).mean(), ours["net_land"].corr(theirs["land"])
    ocean, cement = (ours["ocean"] - theirs["ocean"]).mean(), ours["carbonation"].mean()
    assert_says("monthly", "Correlation {:.2f}, and {:.2f} GtC/yr lower", correlation, -offset)
    assert_says("monthly", "ocean sink ({:.2f}), and carbonation ({:.2f})", ocean - 0.65, cement)
    assert correlation > 0.9
    assert offset == pytest.approx(-ocean - cement, abs=0.1)


@pytest.mark.parametrize(
    "table",
    [
        sources.MONTHLY_EMISSIONS,
        SECTOR_STEPS,
        sources.OCEANIC_NINO_INDEX,
        CARBON_MONITOR_MONTHS,
        ATMOSPHERE,
    ],
    ids=lambda table: table.name,
)
def test_a_missing_monthly_source_widens_ranges_and_removes_nothing(inputs, made, table):
    lacking = {other: frame for other, frame in inputs.items() if other is not table}
    if table is ATMOSPHERE:  # without Mauna Loa too, there is no CO2 of the newest months to close with
        lacking[table] = inputs[table].query("series != 'noaa_global_deseasonalised'")
    assert_only_widens(made, run_step(budget.monthly_budget, lacking))
