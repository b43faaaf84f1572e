import errno
from dataclasses import replace
from math import inf

import pandas as pd
import pytest

from carbonledger_base.errors import LedgerError
from schemas.budget.global_budget import GLOBAL_BUDGET, NOAA_GROWTH, WORKBOOK_BUDGET
from schemas.errors import TableError
from schemas.nowcast.sources import GDP_GROWTH
from schemas.table import YEAR, Column, Guard, Table
from tasks.building.build import Build, steps_for
from tasks.building.edition_files import recipe_for
from tasks.files.document import Document
from tasks.ingest.intake import Intake
from tasks.options import ModelOptions
from tasks.steps.step import NotEnoughDataError, Step
from tests.support.files.budget import noaa_file
from tests.support.files.budget_workbook import global_workbook
from warehouse.store import cache

EARLY = Table("early", "Growth before 2000", ("year",), (YEAR, Column("ppm", "float", "Growth")))
DOUBLED = replace(EARLY, name="doubled", guard=Guard())


def early(context):
    growth = context[NOAA_GROWTH].query("year < 2000")
    return {EARLY: pd.DataFrame({"year": growth["year"], "ppm": growth["growth_ppm"]})}


REDUCE = Step("reduce", "Reducing", (NOAA_GROWTH,), (EARLY,), early)


def build(workspace, steps, revised=None, **options):
    for content in (global_workbook(2025), noaa_file("gr_gl", revised=revised)):
        Intake(workspace, chosen=True).take(Document(content, "file"), "test")
    return Build(recipe_for(workspace.store, None, ModelOptions()), workspace.cache, **options).run_all(steps)


@pytest.mark.slow
def test_a_step_reruns_only_when_what_it_reads_has_changed(workspace):
    runs = []

    def double(context):
        runs.append(1)
        context.warn("mind the gap")
        return {DOUBLED: context[EARLY].assign(ppm=lambda frame: 2 * frame["ppm"])}

    steps = [REDUCE, Step("double", "Doubling", (EARLY,), (DOUBLED,), double)]
    build(workspace, steps)
    cached = build(workspace, steps, revised={2020: 3.0})
    assert (len(runs), cached.warnings) == (1, ["mind the gap"])
    rerun = build(workspace, steps, revised={1959: 3.0})
    assert (len(runs), rerun.published()[DOUBLED].at[0, "ppm"]) == (2, 6.0)


def test_what_depends_on_a_left_out_step_is_left_out_for_the_same_reason(workspace):
    def refuse(context):
        raise NotEnoughDataError("The record is too short.")

    done = build(
        workspace, [replace(REDUCE, run=refuse), Step("double", "Doubling", (EARLY,), (DOUBLED,), dict)]
    )
    assert (done.left_out()[-1].tables, done.left_out()[-1].reason) == (
        ["doubled"],
        "The record is too short",
    )


def test_each_step_ends_as_computed_cached_or_skipped(workspace):
    steps = [REDUCE, Step("air", "Airing", (GDP_GROWTH,), (DOUBLED,), dict)]
    first, second = (build(workspace, steps).results for _ in range(2))
    assert [result.state for result in (*first, *second)] == ["computed", "skipped", "cached", "skipped"]
    assert (first[1].reason, first[1].absent) == ("no file of imf", ("doubled",))


@pytest.mark.slow
@pytest.mark.parametrize("error", [KeyError("CHN"), AttributeError("crash"), TypeError("odd")])
def test_a_failure_names_what_it_costs_keeps_its_traceback_and_is_tried_again(workspace, caplog, error):
    shared, later, aside = (replace(DOUBLED, name=name) for name in ("shared", "later", "aside"))
    errors = [error]

    def fragile(context):
        if errors:
            raise errors.pop()
        return {DOUBLED: context[EARLY]}

    def copy(name, made, needs=(), optional=()):
        return Step(name, name, (EARLY, *needs), (made,), lambda c: {made: c[EARLY]}, optional)

    steps = [
        REDUCE,
        copy("other_rows", shared),
        Step("fragile", "Breaking", (EARLY,), (DOUBLED, shared), fragile),
        copy("rests_on_it", later, needs=(DOUBLED,)),
        copy("unrelated", aside),
    ]
    done = build(workspace, steps, keep_going=True)
    (failure,) = done.failures()
    assert (failure.name, failure.reason) == ("fragile", repr(error))
    assert (failure.absent, failure.partial) == (("doubled", "later"), ("shared",))
    assert (done.results[3].state, done.results[3].reason) == ("skipped", "the step fragile failed")
    assert "in fragile\n    raise errors.pop()" in caplog.text
    again = build(workspace, steps, keep_going=True)
    assert [result.state for result in again.results[2:]] == ["computed", "computed", "cached"]


def test_a_full_disk_stops_the_build(workspace):
    def fill(context):
        raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(OSError, match="No space"):
        build(workspace, [replace(REDUCE, run=fill)], keep_going=True)


@pytest.mark.slow
def test_a_stored_file_that_a_newer_reader_refuses_costs_only_its_own_tables(workspace, tmp_path):
    def refuse(document):
        raise document.error("its third row is odd", "Look at it.")

    def refusing(name):
        inputs = [
            replace(i, source=replace(i.source, read=refuse)) if i.source.name == name else i
            for i in recipe.inputs
        ]
        return Build(replace(recipe, inputs=tuple(inputs)), cache.Cache(tmp_path, name))

    recipe = build(workspace, []).recipe
    done = refusing("noaa_gml").run_all([REDUCE])
    assert [item.source.name for item in done.unreadable] == ["noaa_gml"]
    assert (done.has(WORKBOOK_BUDGET), done.has(NOAA_GROWTH)) == (True, False)
    assert "its third row is odd" in done.warnings[0]
    assert done.results[0].reason == "the stored file of noaa_gml can no longer be read"
    with pytest.raises(LedgerError, match="its third row is odd"):
        refusing("gcb_global")


@pytest.mark.slow
def test_a_step_that_breaks_its_schema_fails_and_the_budget_must_not(workspace):
    broken = Step("double", "Doubling", (EARLY,), (DOUBLED,), lambda c: {DOUBLED: c[EARLY].assign(ppm=inf)})
    done = build(workspace, [REDUCE, broken], keep_going=True)
    assert (done.has(EARLY), done.has(DOUBLED)) == (True, False)
    assert "is not finite" in done.left_out()[0].reason
    with pytest.raises(TableError):
        build(workspace, [REDUCE, broken])
    with pytest.raises(TableError):
        build(workspace, [REDUCE, replace(broken, makes=(DOUBLED, GLOBAL_BUDGET))], keep_going=True)


@pytest.mark.slow
def test_a_build_needs_no_right_to_write_to_the_cache(workspace, monkeypatch):
    def refuse(*arguments, **options):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(cache, "write_atomically", refuse)
    assert build(workspace, [REDUCE], revised={1959: 0.96}).frame(EARLY).at[0, "ppm"] == 0.96


def test_two_steps_cannot_give_one_table_the_same_rows(workspace):
    with pytest.raises(TableError, match="a key repeats"):
        build(workspace, [REDUCE, replace(REDUCE, name="again")]).frame(EARLY)


def test_only_the_steps_behind_a_table_are_chosen():
    later = Step("double", "Doubling", (EARLY,), (DOUBLED,), dict)
    assert steps_for([EARLY], [REDUCE, later]) == [REDUCE]
    assert steps_for([DOUBLED], [REDUCE, later]) == [REDUCE, later]
