import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from schemas.errors import TableError
from schemas.table import YEAR, Column, Table
from schemas.validation import validate
from tasks.sources.registry import SOURCES
from tasks.steps.registry import STEPS

FLUX = Table(
    "flux",
    "A flux",
    key=("term", "year"),
    columns=(
        Column("term", "str", "Term", allowed=("ocean", "land")),
        YEAR,
        Column("gtc", "float", "Flux", unit="GtC/yr", nullable=True, minimum=-10, maximum=10),
    ),
    consecutive_years=True,
)
GOOD = {"year": [1991.0, 1990.0], "gtc": [None, 2.0], "term": ["ocean", "ocean"]}


def test_a_valid_frame_comes_back_typed_and_in_key_order():
    frame = validate(FLUX, pd.DataFrame(GOOD), origin="f")
    assert list(frame) == ["term", "year", "gtc"]
    assert frame["year"].tolist() == [1990, 1991]
    assert frame["year"].dtype == "int64"


@pytest.mark.parametrize(
    ("change", "told"),
    [
        ({"year": [1990, 1990]}, "a key repeats at term ocean, year 1990"),
        ({"year": [1990, 1992]}, "years are missing before term ocean, year 1992"),
        ({"year": [1990.7, 1991]}, "1990.7, which is not a whole number"),
        ({"year": [None, 1991]}, "year is missing"),
        ({"gtc": [np.inf, 1]}, "is not finite"),
        ({"gtc": [2200, 1]}, "gtc 2200.0 is above 10 GtC/yr at term ocean, year 1991"),
        ({"gtc": [None, None]}, "has no value at all"),
        ({"gtc": ["a", 1]}, "something other than numbers"),
        ({"term": ["sea", "ocean"]}, "is not one of ocean, land"),
        ({"extra": [1, 2]}, "its columns are"),
        ({"year": [], "gtc": [], "term": []}, "no rows"),
    ],
)
def test_a_broken_frame_is_refused_with_the_place(change, told):
    with pytest.raises(TableError, match=told):
        validate(FLUX, pd.DataFrame(GOOD | change), origin="f")


@pytest.mark.slow
def test_the_environment_cannot_switch_validation_off():
    program = (
        "import pandas as pd; from schemas.table import *; from schemas.validation import validate;"
        "validate(Table('t', 'd', ('year',), (YEAR,)), pd.DataFrame({'year': [9999]}), origin='f')"
    )
    environment = os.environ | {
        "PANDERA_VALIDATION_ENABLED": "False",
        "PANDERA_VALIDATION_DEPTH": "SCHEMA_ONLY",
    }
    ran = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, text=True)
    assert "is above 2500" in ran.stderr


def test_every_table_is_declared_once_with_a_full_key():
    tables = {table for source in SOURCES for table in source.tables}
    assert not [table.name for table in tables if table.published], (
        "a source's own table must not be published"
    )
    tables |= {table for step in STEPS for table in step.makes}
    names = [table.name for table in tables] + [view.name for view in {v for s in STEPS for v in s.views}]
    assert len(names) == len(set(names))
    for table in tables:
        assert set(table.key) <= {column.name for column in table.columns if not column.nullable}, table.name
