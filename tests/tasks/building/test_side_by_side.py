import threading
import time

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from schemas.table import YEAR, Column, Table
from tasks.building.build import Build, run_side_by_side
from tasks.building.recipe import Recipe
from tasks.options import ModelOptions
from tasks.steps.step import Step
from warehouse.store.cache import Cache

TABLES = [
    Table(name, name, ("year",), (YEAR, Column("seen", "int", "Rows seen")), published=True)
    for name in "abcd"
]
SOME_TABLES = st.lists(st.sampled_from(TABLES), unique=True, max_size=2).map(tuple)


def counting(number, needs, optional, makes, pause_ms):
    def run(context):
        time.sleep(pause_ms / 1000)
        context.warn(f"step {number}")
        seen = sum(map(len, context.tables.values()))
        return dict.fromkeys(makes, pd.DataFrame({"year": [2000 + number], "seen": [seen]}))

    return Step(f"step_{number}", "Counting", needs, makes, run, optional)


@pytest.mark.slow
@given(st.lists(st.tuples(SOME_TABLES, SOME_TABLES, SOME_TABLES, st.integers(0, 20)), min_size=4, max_size=6))
def test_steps_side_by_side_give_what_they_give_in_turn(tmp_path_factory, shapes):
    steps = [counting(number, *shape) for number, shape in enumerate(shapes)]
    in_turn, together = (
        Build(Recipe(2025, True, (), ModelOptions()), Cache(tmp_path_factory.mktemp("cache"), "1"))
        for _ in "12"
    )
    in_turn.run_all(steps)
    together.expect(steps)
    run_side_by_side(steps, together.run, 3)

    def outcome(build):
        return build.results, build.warnings, [(t.name, f.to_csv()) for t, f in build.published().items()]

    assert outcome(together) == outcome(in_turn)


def test_unrelated_steps_run_together_and_an_error_starts_no_more():
    first, second, later = (
        counting(n, *shape, 0)
        for n, shape in enumerate([((), (), (TABLES[0],)), ((), (), ()), ((TABLES[0],), (), ())])
    )
    both, begun = threading.Barrier(2, timeout=30), []

    def work(step):
        begun.append(step)
        both.wait()
        if step is first:
            raise OSError("the disk is full")

    with pytest.raises(OSError, match="full"):
        run_side_by_side([first, second, later], work, 2)
    assert set(begun) == {first, second}
