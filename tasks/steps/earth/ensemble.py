"""Draws the prior ensemble, calibrates it, and sets the result beside published references."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from model.earth import calibration, references
from model.earth.assessments import with_editions
from model.earth.climate import equilibrium_sensitivity, transient_response
from model.earth.constraint import EARLY_CO2, MID_CENTURY, Target, modelled_value
from model.earth.drivers import BASELINE, VARIABLES
from model.earth.idealised import (
    carbon_feedbacks,
    human_caused_warming,
    responses_to_emissions,
)
from model.earth.prior import CLOUD_PERIOD, Prior, Structure, draw
from model.earth.projections import PERCENTILES, percentiles
from model.earth.references import Reference
from model.earth.system import run_ensemble
from schemas.earth.handover import (
    BUDGET_CLOSURE,
    CONSTRAINT_TARGETS,
    EARTH_DRIVERS,
    ENSEMBLE_MEMBERS,
    HISTORICAL,
    MEMBER_RESPONSES,
)
from schemas.earth.results import (
    CLIMATE_CALIBRATION,
    CLIMATE_PROJECTIONS,
    CLIMATE_VALIDATION,
    ENSEMBLE_METRICS,
    WARMING_PERIODS,
)
from schemas.earth.sources import AR6_CLIMATES, AR6_CLOUDS, AR6_OZONE, IGCC_BUDGETS
from tasks.steps.earth.tables import (
    EARTH_LAND_TABLES,
    EARTH_TABLES,
    Earth,
    drivers_from,
    earth_land_from,
    load_earth,
    rain_from,
)
from tasks.steps.step import Context, Tables, step

# Reported beside the targets, though the constraint does not use them.
_FREE_METRICS = (
    ("aerosol_forcing", *CLOUD_PERIOD),
    ("anthropogenic_forcing", 2019, 2019),
    ("ocean_sink", 1990, 1999),
    ("land_sink", 1990, 1999),
)


@step(
    "Calibrating the climate ensemble",
    needs=(EARTH_DRIVERS, CONSTRAINT_TARGETS, AR6_CLIMATES, *EARTH_LAND_TABLES),
    optional=(AR6_CLOUDS, AR6_OZONE, BUDGET_CLOSURE),
    makes=(ENSEMBLE_MEMBERS, ENSEMBLE_METRICS, MEMBER_RESPONSES, CLIMATE_CALIBRATION),
)
def ensemble(context: Context) -> Tables:
    prior, targets = prior_from(context.tables), targets_from(context.tables)
    seed, count = context.options.seed, context.options.members
    ensemble = calibration.calibrate(prior, targets, seed=seed, count=count, workers=context.workers)
    ensembles = {"prior": draw(prior, seed, 0, count), "constrained": ensemble.members}
    responses = {
        name: responses_to_emissions(members, prior.land, context.workers)
        for name, members in ensembles.items()
    }
    metrics = [
        {"ensemble": name, **metric}
        for name, members in ensembles.items()
        for metric in _metrics(context, members, prior, targets, responses[name].tcre_k)
    ]
    record = {
        "version": calibration.VERSION,
        "seed": seed,
        "members": count,
        "pool": ensemble.pool,
        "effective_sample_size": ensemble.effective_size,
    }
    fitted = pd.DataFrame({"measure": name, **percentiles(own)} for name, own in ensemble.measures.items())
    wanted = pd.DataFrame(calibration.DISTRIBUTIONS, [*(f"target_{at}" for at in PERCENTILES), "target"]).T
    return {
        CLIMATE_CALIBRATION: fitted.join(wanted, on="measure").assign(**record),
        ENSEMBLE_MEMBERS: pd.DataFrame(ensemble.members).assign(member=np.arange(count)),
        ENSEMBLE_METRICS: pd.DataFrame(metrics),
        MEMBER_RESPONSES: pd.DataFrame({"member": np.arange(count), **responses["constrained"]._asdict()}),
    }


def targets_from(tables: Tables) -> list[Target]:
    return [Target(*row) for row in tables[CONSTRAINT_TARGETS][list(Target._fields)].itertuples(index=False)]


def metric_name(variable: str, first_year: int, last_year: int) -> str:
    return f"{variable}_{first_year}" if first_year == last_year else f"{variable}_{first_year}_{last_year}"


def prior_from(tables: Tables) -> Prior:
    clouds, ozone = tables.get(AR6_CLOUDS), tables.get(AR6_OZONE)
    fits = [] if ozone is None else ozone[AR6_OZONE.column_names].to_numpy()
    closure = tables.get(BUDGET_CLOSURE)
    land_use_error = 0.0 if closure is None else float(closure["land_use_error"].iloc[0])
    land, climates = earth_land_from(tables), tables[AR6_CLIMATES].sort_values("model")
    return Prior(
        land,
        drivers_from(tables[EARTH_DRIVERS])[HISTORICAL],
        climates,
        Structure.of(land, land_use_error, climates),
        None if clouds is None else clouds.sort_values("model"),
        {f"ozone_{precursor}": (mean, half_range) for precursor, mean, half_range in fits},
        rain_from(tables),
    )


def _metrics(
    context: Context, members: np.ndarray, prior: Prior, targets: Sequence[Target], tcre: np.ndarray
) -> Iterator[dict[str, object]]:
    yield _metric("equilibrium_climate_sensitivity", "K", equilibrium_sensitivity(members))
    yield _metric("transient_climate_response", "K", transient_response(members))
    yield _metric("warming_per_1000_gtc", "K", tcre)
    observed = _against_baseline(targets)
    free = [metric for metric in _FREE_METRICS if metric[2] <= prior.history.last_year]
    periods = list(dict.fromkeys([*observed, *free]))
    first_year = min(first for _, first, _ in periods)
    found = run_ensemble(
        members,
        prior.land,
        prior.history,
        variables=list(dict.fromkeys(variable for variable, _, _ in periods)),
        years=range(first_year, prior.history.last_year + 1),
        workers=context.workers,
    )
    for variable, first, last in periods:
        means = modelled_value(found[variable], first_year, variable, (first, last))
        name = metric_name(variable, first, last)
        value, sigma = observed.get((variable, first, last), (np.nan, np.nan))
        yield _metric(name, VARIABLES[variable], means) | {"observed": value, "observed_sigma": sigma}


def _against_baseline(targets: Sequence[Target]) -> dict[tuple[str, int, int], tuple[float, float]]:
    """The targets as the model reports them: temperatures above 1850-1900, with its error added."""
    observed = {target[:3]: target[3:] for target in targets}
    zero, error = observed.pop(("temperature", *BASELINE), (np.nan, np.nan))
    return {
        key: (value - zero, float(np.hypot(sigma, error))) if key[0] == "temperature" else (value, sigma)
        for key, (value, sigma) in observed.items()
    }


def _metric(name: str, unit: str, values: np.ndarray) -> dict[str, object]:
    return {"metric": name, "unit": unit, **percentiles(values)}


Row = dict[str, object]

# For each variable that can be a target: its measure, its description and whose observations they are.
_TARGETS = {
    "temperature": ("warming", "Warming in {}-{}, above 1850-1900", "HadCRUT5"),
    "co2": ("co2", "CO2 in {}-{}", "Observed CO2"),
    "heat": ("heat_gain", "The Earth's heat gain from {} to {}", references.HEAT_GAIN_ZJ.name),
    "ocean_sink": ("ocean_sink", "Ocean sink in {}-{}", "Global Carbon Budget"),
    "land_sink": ("land_sink", "Land sink in {}-{}", "Global Carbon Budget"),
}
_EARLY_MEASURES = {("temperature", *MID_CENTURY): "warming_1970", ("co2", *EARLY_CO2): "co2_1960"}


@step(
    "Comparing the climate ensemble with published results",
    needs=(
        *EARTH_TABLES,
        CONSTRAINT_TARGETS,
        ENSEMBLE_METRICS,
        MEMBER_RESPONSES,
        CLIMATE_PROJECTIONS.part("ssp"),
        WARMING_PERIODS,
    ),
    optional=(IGCC_BUDGETS,),
    makes=(CLIMATE_VALIDATION,),
)
def climate_validation(context: Context) -> Tables:
    earth = load_earth(context.tables)
    rows = [
        *_under_prescribed_co2(context),
        *_sensitivities(context, earth),
        *_feedbacks(context, earth),
        *_targets(context),
        *_human_caused(context, earth),
        *_future_co2(context),
        *_remaining_budgets(context),
    ]
    return {CLIMATE_VALIDATION: pd.DataFrame(rows)}


def _row(
    measure: str,
    scenario: str,
    unit: str,
    ours: np.ndarray | Mapping[str, float],
    reference: Reference,
    description: str,
    *,
    is_target: bool = False,
) -> Row:
    spread = percentiles(ours) if isinstance(ours, np.ndarray) else ours
    return {
        "measure": measure,
        "scenario": scenario,
        "unit": unit,
        **{name: float(spread[name]) for name in PERCENTILES},
        **{f"reference_{name}": round(getattr(reference, name), 3) for name in PERCENTILES},
        "reference": reference.name,
        "is_target": is_target,
        "description": description,
    }


def _under_prescribed_co2(context: Context) -> Iterator[Row]:
    late = f"first_year == {references.LATE_PERIOD[0]} and baseline == '1995-2014'"
    # The starter set holds no CO2 for the scenarios, so it goes without these rows.
    for row in context[WARMING_PERIODS].query(late).dropna().to_dict("records"):
        ssp, spread = row["scenario"], {name: row[f"prescribed_co2_{name}_k"] for name in PERCENTILES}
        description = "Warming in 2081-2100 against 1995-2014, with CO2 prescribed as in AR6"
        yield _row("warming_prescribed_co2", ssp, "K", spread, references.LATE_WARMING_K[ssp], description)


def _sensitivities(context: Context, earth: Earth) -> Iterator[Row]:
    ecs, tcr = equilibrium_sensitivity(earth.constrained), transient_response(earth.constrained)
    for measure, scenario, ours, description in (
        ("equilibrium_climate_sensitivity", "2xCO2", ecs, "Final warming from doubled CO2"),
        ("transient_climate_response", "1pctCO2", tcr, "Warming when CO2 has doubled, in 70 years"),
    ):
        reference = calibration.DISTRIBUTIONS[measure]
        yield _row(measure, scenario, "K", ours, reference, description, is_target=True)
    responses = context[MEMBER_RESPONSES]
    description = "Warming from 1,000 GtC, emitted over a century"
    yield _row("tcre", "flat10", "K", responses["tcre_k"].to_numpy(), references.TCRE_K, description)
    for years, reference in references.AFTER_NET_ZERO_K.items():
        warming = responses[f"after_net_zero_{years}_k"].to_numpy()
        description = f"Further warming {years} years after net zero"
        yield _row(f"warming_after_net_zero_{years}", "flat10", "K", warming, reference, description)


def _feedbacks(context: Context, earth: Earth) -> Iterator[Row]:
    found = carbon_feedbacks(earth.constrained, earth.land, context.workers)
    published = (references.OCEAN_BETA, references.OCEAN_GAMMA, references.LAND_BETA, references.LAND_GAMMA)
    for (measure, values), reference in zip(found._asdict().items(), published, strict=True):
        reservoir, per = measure.split("_")
        unit, cause = ("GtC/ppm", "ppm of CO2") if per == "beta" else ("GtC/K", "K of warming")
        description = f"Carbon that the {reservoir} gains for each {cause}, at four times CO2"
        yield _row(measure, "1pctCO2", unit, values, reference, description, is_target=True)


def _targets(context: Context) -> Iterator[Row]:
    metrics = context[ENSEMBLE_METRICS].query("ensemble == 'constrained'").set_index("metric")
    for target in targets_from(context.tables):
        # The baseline of temperature has no metric of its own.
        if (name := metric_name(*target[:3])) in metrics.index:
            metric = metrics.loc[name]
            measure, description, source = _TARGETS[target.variable]
            if context.edition is None:
                source = "IPCC AR6 WG1" if target.variable == "temperature" else "RCMIP"
            yield _row(
                _EARLY_MEASURES.get(target[:3], measure),
                HISTORICAL,
                metric["unit"],
                metric,
                Reference.normal(metric["observed"], metric["observed_sigma"], source),
                description.format(target.first_year, target.last_year),
                is_target=True,
            )


def _human_caused(context: Context, earth: Earth) -> Iterator[Row]:
    if earth.history.last_year >= references.HUMAN_WARMING_PERIOD[1]:
        warming = human_caused_warming(earth.constrained, earth.land, earth.history, context.workers)
        description = "Human-caused warming in 2015-2024 (not independent: observed warming is a target)"
        yield _row("human_caused_warming", HISTORICAL, "K", warming, references.HUMAN_WARMING_K, description)


def _future_co2(context: Context) -> Iterator[Row]:
    rows = context[CLIMATE_PROJECTIONS].query("scenario == 'ssp370' and variable == 'co2' and year == 2090")
    for spread in rows.to_dict("records"):
        description = "CO2 in 2090, driven by emissions"
        yield _row("co2_2090", "ssp370", "ppm", spread, references.SSP370_CO2_2090_PPM, description)


def _remaining_budgets(context: Context) -> Iterator[Row]:
    newest = with_editions(context.get(IGCC_BUDGETS))[-1]
    tcre_k = np.quantile(context[MEMBER_RESPONSES]["tcre_k"], [0.83, 0.5, 0.17])
    for limit_k, (high, _, middle, _, low) in newest.gtco2.items():
        yield _row(
            "remaining_budget",
            f"{limit_k:g}K",
            "GtCO2",
            dict(zip(PERCENTILES, newest.repeated_gtco2(limit_k, tcre_k), strict=True)),
            Reference(low, middle, high, newest.name),
            f"Budget for {limit_k:g} °C from {newest.start_year}, by the IPCC's formula with the ensemble's "
            "TCRE. Both ranges run from a chance of 83% to one of 17%",
        )
