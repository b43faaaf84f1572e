"""Turns backtests into the rows of `projection_skill` and `projection_backtest`."""

from collections.abc import Iterable

import pandas as pd

from model.nowcast.backtest import Trial, skill_of
from schemas.nowcast.forecast import PROJECTION_BACKTEST, PROJECTION_SKILL
from schemas.table import Table
from tasks.steps.step import Tables

_NAMES = ["code", "term", "method", "unit"]


def backtest_parts(name: str) -> tuple[Table, Table]:
    return PROJECTION_SKILL.part(name), PROJECTION_BACKTEST.part(name)


def backtest_tables(trials: Iterable[Trial]) -> Tables:
    """Score the trials. Of two with the same name and area, the later counts."""
    trials = list(trials)
    years = pd.concat(dict(enumerate(t.scored() for t in trials)), names=["trial"]).reset_index("trial")
    years = years[years["trial"] == years.groupby(_NAMES)["trial"].transform("max")]
    about = pd.DataFrame([(t.inputs, t.is_real_time) for t in trials], columns=["inputs", "is_real_time"])
    skill = skill_of(years).merge(years[[*_NAMES, "trial"]].drop_duplicates()).join(about, on="trial")
    return {PROJECTION_SKILL: skill.drop(columns="trial"), PROJECTION_BACKTEST: years.drop(columns="trial")}
