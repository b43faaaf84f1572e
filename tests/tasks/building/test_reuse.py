"""No result of other settings or other code is reused, and the cache does not grow for ever."""

import os
import time

import pandas as pd
import pytest

from carbonledger_base.home import Home
from schemas.table import YEAR, Column, Table
from tasks.building import recipe as recipes
from tasks.building.build import Build
from tasks.building.recipe import Recipe
from tasks.ingest.workspace import Workspace, writing_to
from tasks.options import ModelOptions
from tasks.steps.step import Step
from warehouse.store.cache import UNUSED_DAYS_KEPT, Cache, Entry

SEEN = Table("seen", "What the step was told", ("year",), (YEAR, Column("value", "float", "A number")))


def value_of(cache, read, options=None, edition=2025, is_current=True):
    step = Step(
        "see", "Seeing", (), (SEEN,), lambda c: {SEEN: pd.DataFrame({"year": [2000], "value": read(c)})}
    )
    recipe = Recipe(edition, is_current, (), options or ModelOptions())
    return Build(recipe, cache).run_all([step]).frame(SEEN).at[0, "value"]


@pytest.mark.parametrize("setting", ["seed", "members"])
def test_a_step_runs_again_under_other_settings(workspace, setting):
    for value in (20, 30):
        options = ModelOptions(**{setting: value})
        assert value_of(workspace.cache, lambda context: getattr(context.options, setting), options) == value


def test_a_step_runs_again_for_another_edition_and_for_one_that_has_turned_past(workspace):
    def read(context):
        return context.edition + 0.5 * context.is_current

    cases = [(2025, True), (2025, False), (2024, False)]
    assert [value_of(workspace.cache, read, None, *case) for case in cases] == [2025.5, 2025, 2024]


def test_other_code_does_not_get_the_cached_result(tmp_path):
    assert value_of(Cache(tmp_path, "one"), lambda context: 1) == 1
    assert value_of(Cache(tmp_path, "one"), lambda context: 2) == 1
    assert value_of(Cache(tmp_path, "two"), lambda context: 2) == 2


def test_the_fingerprint_follows_the_code_and_the_settings(workspace, monkeypatch):
    def fingerprint(**settings):
        return Recipe(2025, True, (), ModelOptions(**settings)).fingerprint(workspace.cache)

    before = fingerprint()
    assert fingerprint() == before != fingerprint(seed=1)
    monkeypatch.setattr(recipes, "code_version", lambda: "9.9+other")
    assert fingerprint() != before


def test_a_writer_clears_the_cache_of_other_code_and_of_what_is_long_unused(tmp_path):
    home = Home.open(tmp_path)
    ours, theirs = Workspace.of(home).cache, Cache(home.cache, "0.0+older")
    theirs.put("any", Entry({}), {})
    for key, days in (("recent", UNUSED_DAYS_KEPT - 1), ("forgotten", UNUSED_DAYS_KEPT + 1)):
        ours.put(key, Entry({}), {})
        os.utime(next(home.cache.rglob(f"{key}.json")), (time.time() - days * 86_400,) * 2)
    with writing_to(home):
        assert [path.stem for path in home.cache.rglob("*.json")] == ["recent"]
