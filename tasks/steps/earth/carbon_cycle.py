"""Calibrates the carbon cycle, and publishes it beside observed CO2."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from model.earth.biosphere import Land
from model.earth.carbon_cycle import (
    FIRST_MEASURED_YEAR,
    PLAUSIBLE_FERTILISATION,
    calibrate_fertilisation,
    run_carbon_cycle,
)
from schemas.budget.global_budget import GLOBAL_BUDGET
from schemas.earth.handover import CARBON_HISTORY, OBSERVED_CO2
from schemas.earth.results import CARBON_CYCLE, CARBON_CYCLE_CALIBRATION
from schemas.land import LAND_USE_WORLD
from tasks.steps.earth.tables import LAND_TABLES, land_from
from tasks.steps.step import Context, NotEnoughDataError, Tables, step

_FEWEST_YEARS = 10
_HINDCAST_YEAR = 2006


class _Run(NamedTuple):
    name: str
    emissions_gtc: pd.Series
    fitted: pd.Series  # the observed CO2 that it is calibrated on
    feedback: bool = False


@step(
    "Calibrating the carbon cycle",
    needs=(CARBON_HISTORY, OBSERVED_CO2, *LAND_TABLES),
    optional=(LAND_USE_WORLD, GLOBAL_BUDGET),
    makes=(CARBON_CYCLE, CARBON_CYCLE_CALIBRATION),
)
def carbon_cycle(context: Context) -> Tables:
    observed = context[OBSERVED_CO2].set_index("year").sort_index()
    runs = [each for each in _runs(context, observed["ppm"]) if len(each.fitted) >= _FEWEST_YEARS]
    if not runs:
        raise NotEnoughDataError(
            f"fewer than {_FEWEST_YEARS} years of CO2 since {FIRST_MEASURED_YEAR} are at hand"
        )
    land = land_from(context.tables)
    paths, fits = zip(*(_calibrated(each, land, observed) for each in runs), strict=True)
    return {CARBON_CYCLE: pd.concat(paths, ignore_index=True), CARBON_CYCLE_CALIBRATION: pd.DataFrame(fits)}


def _runs(context: Context, observed_ppm: pd.Series) -> list[_Run]:
    history = context[CARBON_HISTORY].set_index("year").sort_index()
    land_uses = {"budget": history["land_use_gtc"]}
    if (own := context.get(LAND_USE_WORLD)) is not None:
        land_uses["bookkeeping"] = own.set_index("year")["gtc"].reindex(history.index)
    measured = observed_ppm.loc[FIRST_MEASURED_YEAR:]
    net_fossil = history["fossil_gtc"] - history["carbonation_gtc"]
    runs = []
    for name, land_use in land_uses.items():
        if land_use.notna().all():
            total = net_fossil + land_use
            runs += [_Run(name, total, measured), _Run(f"{name}_feedback", total, measured, feedback=True)]
            if measured.index.max() > _HINDCAST_YEAR:
                runs.append(_Run(f"{name}_to_2006", total, measured.loc[:_HINDCAST_YEAR]))
    if (budget := context.get(GLOBAL_BUDGET)) is not None:
        # No hindcast for these: their later emissions hold the observed growth that it would predict.
        imbalance = budget[budget["term"] == "imbalance"].set_index("year")["gtc"]
        total = net_fossil + history["land_use_gtc"] - imbalance.reindex(history.index, fill_value=0.0)
        runs += [_Run("closed", total, measured), _Run("closed_feedback", total, measured, feedback=True)]
    return runs


def _calibrated(run: _Run, land: Land, observed: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, object]]:
    emissions = run.emissions_gtc.to_numpy()
    beta = calibrate_fertilisation(emissions, land, run.fitted, feedback=run.feedback)
    cycle = run_carbon_cycle(emissions, land, fertilisation=beta, feedback=run.feedback)
    path = pd.DataFrame(
        {
            "run": run.name,
            "emissions_gtc": emissions,
            "co2_ppm": cycle.co2_ppm,
            "observed_ppm": observed["ppm"],
            "observed_series": observed["series"],
            "ocean_sink_gtc": cycle.ocean_sink_gtc,
            "land_sink_gtc": cycle.land_sink_gtc,
            "lost_sink_capacity_gtc": cycle.lost_sink_capacity_gtc,
        },
        index=pd.Index(cycle.years, name="year"),
    )
    error = path["co2_ppm"] - path["observed_ppm"]
    fit = {
        "run": run.name,
        "fertilisation": beta,
        "at_limit": beta in PLAUSIBLE_FERTILISATION,
        "first_year": run.fitted.index[0],
        "last_year": run.fitted.index[-1],
        "rmse_ppm": np.sqrt((error[run.fitted.index] ** 2).mean()),
        "max_error_ppm": error.loc[FIRST_MEASURED_YEAR:].abs().max(),
    }
    return path.reset_index(), fit
