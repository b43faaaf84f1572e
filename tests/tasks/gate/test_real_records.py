"""The real records must pass, and slips that are planted in them must not."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from tasks.building.edition_files import stored_input
from tasks.gate import known
from tasks.gate.judging import judge
from tasks.gate.panels import panels_of
from tasks.ingest.intake import newest_of_each_part
from tasks.sources.registry import SOURCES
from tasks.sources.source import Timing

LIVING = [source for source in SOURCES if source.timing is Timing.LIVING and not source.is_closed]


def files_of(workspace, source):
    """Each part's files, from old to new."""
    store = workspace.store
    newest = newest_of_each_part(snapshot for snapshot in store.all() if snapshot.source == source.name)
    return [[stored_input(store, snapshot) for snapshot in store.like(last)] for last in newest]


@pytest.mark.parametrize("source", [s for s in SOURCES if s.timing is not Timing.FIXED], ids=lambda s: s.name)
def test_no_real_file_is_held_on_the_word_of_the_one_before(real_store, source):
    cache = real_store.workspace.cache
    for files in files_of(real_store.workspace, source):
        for old, new in pairwise([None, *files]):
            found = judge(cache, new, [old] if old else [], (), [new])
            assert (new.snapshot.vintage, found.faults, found.undated) == (new.snapshot.vintage, [], [])


def slips(panel):
    values = panel.values
    yield "tonnes of carbon", values / 3.664
    yield "thousands", values * 1000
    yield "a period late", values.shift(1)
    if values.shape[1] > 1:
        yield (
            "a column to the right",
            values.iloc[:, np.roll(range(values.shape[1]), 1)].set_axis(values.columns, axis=1),
        )
        own = values.loc[:, panel.codes != "WLD"].tail(20).dropna(axis=1, how="all")
        one, other = own.abs().mean().nlargest(2).index
        swapped = values.copy()
        swapped[one], swapped[other] = values[other], values[one]
        yield "a swap", swapped


@pytest.mark.parametrize("source", LIVING, ids=lambda source: source.name)
def test_swaps_units_and_shifts_are_held_in_every_living_source(real_store, source):
    for *_, file in files_of(real_store.workspace, source):
        for old in panels_of(file.frames(real_store.workspace.cache), file.snapshot.vintage).values():
            for name, values in slips(old):
                new = replace(old, values=values)
                assert any(known.faults(new, [old], np.zeros(old.grid.shape, bool))), (old.table.name, name)


def test_a_census_and_a_rebased_gdp_pass(real_store):
    (bank,) = (source for source in SOURCES if source.name == "worldbank")
    for *_, file in files_of(real_store.workspace, bank):
        (old,) = panels_of(file.frames(real_store.workspace.cache)).values()
        prices = np.random.default_rng(1).uniform(1.1, 1.5, old.grid.shape[1])
        factor = np.where(old.codes == "NGA", 1.2, 1) if file.snapshot.part == "population" else prices
        new = replace(old, values=old.values * factor)
        assert list(known.faults(new, [old], np.zeros(old.grid.shape, bool))) == []


def test_every_source_that_renews_has_an_overdue_limit():
    assert [source.name for source in LIVING if not source.overdue_days] == []
