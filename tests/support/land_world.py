"""Runs steps on frames, starting from the made-up land files."""

from functools import cache

import numpy as np
import pandas as pd

from schemas.earth.handover import CARBON_HISTORY, OBSERVED_CO2
from schemas.national.accounts import NATIONAL_EMISSIONS, POPULATION_GDP
from schemas.validation import validate
from tasks.sources.oscar_rcp import FINGERPRINTS
from tasks.steps.attribution import emitters
from tasks.steps.earth import carbon_cycle
from tasks.steps.step import Context
from tests.support.files import land as files
from tests.support.running import read
from tests.support.steps import steps_in


def add_rows(tables, made):
    joined = {table: pd.concat([tables.get(table), frame]) for table, frame in made.items()}
    return tables | {table: validate(table, frame, origin="test") for table, frame in joined.items()}


@cache
def land_sources():
    """Every land source. Under RCP8.5, little happens but that Brazil clears 0.25 Mha of forest a year."""
    contents = [make() for make in files.SAMPLES.values()]
    others = [name for name in FINGERPRINTS if name.startswith("rcp85") and name != "rcp85_LUC_for2cro"]
    parts = {}
    for content in contents + [files.rcp_file(name, 1e-12) for name in others]:
        for table, frame in read(content)[2].items():
            parts.setdefault(table, []).append(frame)
    return add_rows({}, {table: pd.concat(frames) for table, frames in parts.items()})


def run_steps(steps, tables, edition=2025, warnings=None):
    for step in steps:
        context = Context(
            {t.whole: tables[t.whole] for t in (*step.needs, *step.optional) if t.whole in tables}, edition
        )
        tables = add_rows(tables, step.run(context))
        if warnings is not None:
            warnings += context.warnings
    return tables


@cache
def attribution_inputs():
    """The made-up land, with fossil emissions that grow by 2.5 % a year to 10 GtC in 2024."""
    years = np.arange(1750, 2025)
    world_gtc = 10 * np.exp(0.025 * (years - 2024))
    shares = {
        "USA": 0.4,
        "CHN": 0.25,
        "RUS": 0.1,
        "BRA": 0.05,
        "IDN": 0.05,
        "TWN": 0.05,
        "XIA": 0.03,
        "XIS": 0.02,
    }
    # Groups and the world stand among the countries, as in the real table.
    rows = [
        (code, year, "territorial", share * gtc * 3664)
        for code, share in (shares | {"ASIA": 0.35, "WLD": 1}).items()
        for year, gtc in zip(years, world_gtc, strict=True)
    ]
    rows += [
        (code, year, "transfer", gtc * 3664)
        for code, gtc in (("CHN", 0.5), ("USA", -0.4))
        for year in range(1990, 2024)
    ]
    national = pd.DataFrame(rows, columns=["code", "year", "accounting", "mtco2"])
    people = {"USA": 1e8, "CHN": 5e8, "RUS": 1e8, "BRA": 1e8, "IDN": 1e8, "WLD": 1e9}
    population = pd.DataFrame({"code": list(people), "year": 2000, "population": list(people.values())})
    tables = {
        NATIONAL_EMISSIONS: national.assign(source="fossil", method="made up", status="final", coverage=None),
        CARBON_HISTORY: pd.DataFrame({"year": years, "fossil_gtc": world_gtc}).assign(
            carbonation_gtc=0.01 * world_gtc, land_use_gtc=1.0, land_use_sigma_gtc=0.5
        ),
        OBSERVED_CO2: pd.DataFrame({"year": years, "ppm": 295 + 11 * world_gtc, "series": "noaa_global"}),
    }
    tables = add_rows(run_steps(steps_in("land"), land_sources()), tables) | {POPULATION_GDP: population}
    return run_steps([carbon_cycle.carbon_cycle, emitters], tables)
