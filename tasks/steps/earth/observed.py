"""Observed warming, against the baseline of the projections and of the limits."""

import pandas as pd

from model.earth.drivers import BASELINE
from schemas.earth.results import OBSERVED_TEMPERATURE
from schemas.earth.sources import HADCRUT
from schemas.table import Table
from tasks.steps.step import Context, Step


def _run(context: Context) -> dict[Table, pd.DataFrame]:
    rows = context[HADCRUT].rename(columns={"complete": "is_complete"})
    rows["anomaly_k"] -= rows.loc[rows["year"].between(*BASELINE), "anomaly_k"].mean()
    return {OBSERVED_TEMPERATURE: rows[OBSERVED_TEMPERATURE.column_names]}


STEP = Step("observed_temperature", "Measuring the warming so far", (HADCRUT,), (OBSERVED_TEMPERATURE,), _run)
