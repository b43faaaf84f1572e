"""Slips planted in the publishers' real files, and the real records that must pass."""

import random
from dataclasses import replace
from functools import partial

import pytest

from benchmarks.slips import SERIES, Bench
from tasks.building.recipe import Input
from tasks.gate.screening import remarks_on
from tasks.sources.registry import SOURCES, SOURCES_BY_NAME
from tasks.sources.source import Timing

MAUNA_LOA, GROWTH = SERIES["Mauna Loa, a month"], SERIES["NOAA's yearly growth"]
OUTLOOK, GDP = SERIES["The EIA's outlook, a month"], SERIES["China's GDP growth"]
PEOPLE, GERMANY = SERIES["India's population, a year"], SERIES["Germany's emissions, a year"]


@pytest.fixture(scope="module")
def bench(real_store):
    return Bench(real_store.workspace)


def times(factor, series, where="year > 0"):
    def change(rows):
        rows.loc[rows.eval(where), series.column] *= factor
        return rows

    return change


def swapped(one, other):
    return lambda rows: rows.assign(code=rows["code"].replace({one: other, other: one}))


@pytest.mark.parametrize(
    ("series", "slip", "count"),
    [
        (MAUNA_LOA, lambda ppm: ppm + 10, 1),
        (MAUNA_LOA, lambda ppm: ppm - 6, 1),
        (SERIES["The EU's coal, a month"], lambda mtco2: mtco2 * 10, 1),
        (SERIES["India's coal, a month"], lambda mtco2: mtco2 / 10, 2),
        (GROWTH, lambda ppm: 0 * ppm + 0.21, 1),
    ],
)
def test_a_new_value_that_was_once_published_is_held(bench, series, slip, count):
    assert (
        bench.score_of_newest(series, lambda value: value, count)
        < 1
        < bench.score_of_newest(series, slip, count)
    )


@pytest.mark.parametrize(
    ("series", "change"),
    [
        (OUTLOOK, times(1 / 3.664, OUTLOOK)),
        (OUTLOOK, times(0.1, OUTLOOK, "year == 2026 and month == 6")),
        (GDP, times(10, GDP, "code == 'CHN' and year == 2026")),
        (GDP, times(0.01, GDP)),
        (PEOPLE, times(0.001, PEOPLE)),
        (PEOPLE, times(0.1, PEOPLE, "code == 'IND'")),
        (PEOPLE, swapped("IND", "IDN")),
        (GERMANY, swapped("DEU", "FRA")),
    ],
)
def test_a_file_that_was_once_published_is_held(bench, series, change):
    assert bench.score(series, change) > 1


@pytest.mark.parametrize(
    ("series", "slip"),
    [
        (MAUNA_LOA, lambda ppm: ppm + 1.2),  # February 2016 was 1.1 ppm above its course
        (GROWTH, lambda ppm: 0 * ppm + 4.2),
        (SERIES["India's coal, a month"], lambda mtco2: 0.7 * mtco2),
        (SERIES["The USA's oil, a month"], lambda mtco2: 0.7 * mtco2),
        (GDP, lambda growth: growth - 9),
    ],
)
def test_a_real_surprise_passes(bench, series, slip):
    assert bench.score_of_newest(series, slip) < 1


@pytest.mark.parametrize("factor", [0.85, 1.15])
def test_a_country_may_be_revised_by_15_percent(bench, factor):
    assert bench.score(GERMANY, times(factor, GERMANY, "code == 'IDN'")) < 1


@pytest.mark.parametrize("name", [name for name in SERIES if name != "El Niño index"])
def test_a_seeded_decimal_unit_or_swap_is_held(bench, name):
    series, chance = SERIES[name], random.Random(name)
    (rows,) = (
        r
        for t, r in bench.frames(series.source, series.table, series.where).items()
        if t.name == series.table
    )
    own = rows.query(series.where).dropna(subset=series.column).sort_values("year")
    slipped = chance.choice(own.index[-3:])
    assert bench.score(series, times(10, series, f"index == {slipped}")) > 1
    assert bench.score(series, times(chance.choice([1000, 0.001]), series)) > 1
    if "code" in rows and rows["code"].nunique() > 2 and not series.is_added:
        smaller = chance.choice(
            sorted({"FRA", "GBR", "ITA", "EU27", "USA"} & set(rows["code"]) - set(own["code"]))
        )
        assert bench.score(series, swapped(own["code"].iloc[0], smaller)) > 1


def test_no_month_or_year_of_any_real_file_would_have_been_held(real_store, bench):
    workspace, judged = real_store.workspace, 0
    for snapshot in workspace.store.all():
        if (source := SOURCES_BY_NAME[snapshot.source]).plausible:
            item = Input(source, snapshot, partial(workspace.store.read, snapshot))
            remarks = remarks_on(workspace.cache, item, (), replace(bench.recipe, inputs=()))
            assert [(snapshot.name, remark) for remark in remarks if remark.score > 1] == []
            judged += 1
    assert judged > 50


def test_every_source_that_renews_has_rules_and_an_overdue_limit():
    living = [
        source for source in SOURCES if source.timing is Timing.LIVING and source.name != "cdiac"
    ]  # frozen
    assert [source.name for source in living if not (source.plausible and source.overdue_days)] == []
