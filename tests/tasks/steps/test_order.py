import sys
from collections import Counter
from dataclasses import replace
from itertools import permutations

import pandas as pd
import pytest

from schemas.declared import declared_in, published_tables
from schemas.table import YEAR, Guard, Table
from tasks.building.build import Build
from tasks.building.recipe import Recipe
from tasks.options import ModelOptions
from tasks.starter import bundled_files
from tasks.steps.order import WiringError, in_order
from tasks.steps.registry import STARTER_STEPS, STEPS
from tasks.steps.starter import BUNDLED_TABLES
from tasks.steps.step import Step
from warehouse.store.cache import Cache

YEARS, COPY = (Table(name, name, ("year",), (YEAR,), guard=Guard()) for name in "ab")


def years(*values):
    return pd.DataFrame({"year": values})


FIRST = Step("first", "First", (), (YEARS.part("first"),), lambda c: {YEARS: years(2000)})
NEXT = Step("next", "Next", FIRST.makes, (YEARS.part("next"),), lambda c: {YEARS: c[YEARS] + 1})
COPYING = Step("copy", "Copy", (YEARS,), (COPY,), lambda c: {COPY: c[YEARS]})


def built(steps, folder):
    return Build(Recipe(2025, True, (), ModelOptions()), Cache(folder, "1"), keep_going=True).run_all(steps)


@pytest.mark.parametrize("steps", list(permutations([FIRST, NEXT, COPYING])))
def test_steps_in_any_order_give_the_whole_table(steps, tmp_path):
    published = built(in_order(steps, ()), tmp_path).published()
    assert {t.name: f["year"].tolist() for t, f in published.items()} == {
        "a": [2000, 2001],
        "b": [2000, 2001],
    }


def test_a_step_run_before_its_feeder_says_so(tmp_path):
    (left,) = built([COPYING, FIRST], tmp_path).left_out()
    assert (left.tables, left.reason) == (["b"], "no earlier step made a")


def test_a_failed_part_leaves_the_table_partial(tmp_path):
    done = built(in_order([FIRST, replace(NEXT, run=lambda c: 1 / 0), COPYING], ()), tmp_path)
    assert [(failure.name, failure.partial) for failure in done.failures()] == [("next", ("a", "b"))]


def test_parts_cannot_give_the_same_rows(tmp_path):
    (failure,) = built([FIRST, replace(NEXT, run=FIRST.run)], tmp_path).failures()
    assert "a key repeats" in failure.reason


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ([COPYING], "copy reads a, which nothing makes"),
        ([replace(COPYING, needs=(), optional=(YEARS,))], "copy reads a, which nothing makes"),
        ([FIRST, replace(FIRST, name="again")], "Both .* make a.first"),
        ([FIRST, replace(NEXT, name="first")], "Two steps are named first"),
        ([FIRST, replace(NEXT, needs=(YEARS,))], "feed each other"),
    ],
)
def test_steps_that_do_not_fit_are_refused(steps, message):
    with pytest.raises(WiringError, match=message):
        in_order(steps, ())


@pytest.mark.parametrize("steps", [STEPS, STARTER_STEPS])
def test_each_table_has_one_maker(steps):
    assert max(Counter(table.name for step in steps for table in step.makes).values()) == 1


def test_every_published_table_has_a_guard_that_names_what_exists():
    tables = published_tables()
    assert {table.name for step in STEPS for table in step.makes if table.published} <= set(tables)
    assert all(tables[t.guard.renewed_with].guard.of_record for t in tables.values() if t.guard.renewed_with)


def test_the_starter_list_names_the_bundled_tables():
    assert set(BUNDLED_TABLES) == {table for source, _ in bundled_files() for table in source.tables}


def test_a_step_in_a_new_module_is_found_once(tmp_path, monkeypatch):
    room = tmp_path / "made_up_steps" / "room"
    room.mkdir(parents=True)
    for folder in (room, room.parent):
        (folder / "__init__.py").touch()
    (room / "_new.py").write_text("from tasks.steps.step import Step\nSTEP = Step('new', '', (), (), dict)")
    (room / "other.py").write_text("from made_up_steps.room._new import STEP")
    monkeypatch.syspath_prepend(tmp_path)
    assert [step.name for step in declared_in("made_up_steps", Step)] == ["new"]
    for name in [name for name in sys.modules if name.startswith("made_up_steps")]:
        del sys.modules[name]
