"""Draws the prior ensemble, calibrates it, and reports what that changed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from model.earth import calibration as _calibration
from model.earth.climate import equilibrium_sensitivity, transient_response
from model.earth.constraint import ConstraintError, Target, modelled_value
from model.earth.drivers import BASELINE, VARIABLES
from model.earth.idealised import responses_to_emissions
from model.earth.prior import CLOUD_PERIOD, Prior, Structure, central_member, draw
from model.earth.projections import percentiles
from model.earth.system import run_ensemble
from schemas.earth.handover import (
    BUDGET_CLOSURE,
    CONSTRAINT_TARGETS,
    EARTH_DRIVERS,
    ENSEMBLE_MEMBERS,
    HISTORICAL,
    MEMBER_RESPONSES,
)
from schemas.earth.results import CLIMATE_CALIBRATION, ENSEMBLE_METRICS
from schemas.earth.sources import AR6_CLIMATES, AR6_CLOUDS, AR6_OZONE
from schemas.table import Table
from tasks.steps.earth.tables import (
    EARTH_LAND_TABLES,
    Tables,
    drivers_from,
    earth_land_from,
    members_frame,
    rain_from,
)
from tasks.steps.step import Context, NotEnoughDataError, Step

# Reported beside the targets, though the constraint does not use them.
_FREE_METRICS = (
    ("aerosol_forcing", *CLOUD_PERIOD),
    ("anthropogenic_forcing", 2019, 2019),
    ("ocean_sink", 1990, 1999),
    ("land_sink", 1990, 1999),
)


def run(context: Context) -> dict[Table, pd.DataFrame]:
    prior, targets = prior_from(context.tables), targets_from(context.tables)
    seed, count = context.options.seed, context.options.members
    try:
        calibration = _calibration.calibrate(
            prior,
            targets,
            seed=seed,
            count=count,
            mapper=context.map,
            chunk_members=context.compute.chunk_members,
        )
    except ConstraintError as error:
        raise NotEnoughDataError(str(error)) from None
    ensembles = {"prior": draw(prior, seed, 0, count), "constrained": calibration.members}
    responses = {
        name: responses_to_emissions(members, prior.land, context.map, context.compute.chunk_members)
        for name, members in ensembles.items()
    }
    metrics = [
        {"ensemble": name, **metric}
        for name, members in ensembles.items()
        for metric in _metrics(context, members, prior, targets, responses[name].tcre_k)
    ]
    record = {
        "version": _calibration.VERSION,
        "seed": seed,
        "members": count,
        "pool": calibration.pool,
        "effective_sample_size": calibration.effective_size,
    }
    return {
        CLIMATE_CALIBRATION: pd.DataFrame(
            [
                record | {"measure": name, **percentiles(values), **_wanted(name)}
                for name, values in calibration.measures.items()
            ]
        ),
        ENSEMBLE_MEMBERS: members_frame(ensembles | {"central": central_member()}),
        ENSEMBLE_METRICS: pd.DataFrame(metrics),
        MEMBER_RESPONSES: pd.DataFrame({"member": np.arange(count), **responses["constrained"]._asdict()}),
    }


def _wanted(measure: str) -> dict[str, object]:
    p05, p50, p95, source = _calibration.DISTRIBUTIONS[measure]
    return {"target_p05": p05, "target_p50": p50, "target_p95": p95, "target": source}


def targets_from(tables: Tables) -> list[Target]:
    return [Target(*row) for row in tables[CONSTRAINT_TARGETS][list(Target._fields)].itertuples(index=False)]


def metric_name(variable: str, first_year: int, last_year: int) -> str:
    return f"{variable}_{first_year}" if first_year == last_year else f"{variable}_{first_year}_{last_year}"


def prior_from(tables: Tables) -> Prior:
    clouds, ozone = tables.get(AR6_CLOUDS), tables.get(AR6_OZONE)
    fits = [] if ozone is None else ozone[AR6_OZONE.column_names].to_numpy()
    prior = Prior(
        earth_land_from(tables),
        drivers_from(tables[EARTH_DRIVERS])[HISTORICAL],
        tables[AR6_CLIMATES].sort_values("model"),
        None if clouds is None else clouds.sort_values("model"),
        {f"ozone_{precursor}": (mean, half_range) for precursor, mean, half_range in fits},
        rain_from(tables),
    )
    closure = tables.get(BUDGET_CLOSURE)
    land_use_error = 0.0 if closure is None else float(closure["land_use_error"].iloc[0])
    feedback = float(np.exp(np.log(prior.climates["feedback"]).mean()))
    return replace(prior, structure=Structure.of(prior.land, land_use_error, feedback))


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
        mapper=context.map,
        chunk_members=context.compute.chunk_members,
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


STEP = Step(
    "ensemble",
    "Calibrating the climate ensemble",
    needs=(EARTH_DRIVERS, CONSTRAINT_TARGETS, AR6_CLIMATES, *EARTH_LAND_TABLES),
    optional=(AR6_CLOUDS, AR6_OZONE, BUDGET_CLOSURE),
    makes=(ENSEMBLE_MEMBERS, ENSEMBLE_METRICS, MEMBER_RESPONSES, CLIMATE_CALIBRATION),
    run=run,
)
