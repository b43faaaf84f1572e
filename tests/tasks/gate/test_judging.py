"""What the general rules make of one made-up file, given the one before it."""

import json
import random

import pytest

from benchmarks import publishers
from schemas.table import CODE, YEAR, Column, Table
from tasks.building.recipe import Input
from tasks.files.document import Document
from tasks.gate import known
from tasks.gate.judging import judge
from tasks.gate.panels import panels_of
from tasks.ingest.parsing import recognise
from tests.support.files import earth, energy
from tests.support.records import AUGUST_2026, INDIA, POWER, REVIEW, issue, up_to
from warehouse.store.cache import Cache
from warehouse.store.snapshots import Snapshot

EVERY_RECORD = pytest.mark.parametrize("record", [INDIA, REVIEW, POWER], ids=lambda record: record.source)


def as_input(name, content):
    document = Document(content, name, name)
    source, found = recognise(document)
    arrived = "2026-09-05T12:00:00+00:00"
    snapshot = Snapshot(document.sha256, source.name, found.part, found.vintage, name, name, arrived, 0, 0)
    return Input(source, snapshot, lambda: content)


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    return Cache(tmp_path_factory.mktemp("cache"), "test")


@pytest.fixture
def verdict(cache):
    def of(record, values, *peers):
        new, old = (as_input(*issue(record, v)) for v in (values, up_to(record, AUGUST_2026 - 1)))
        return judge(cache, new, [old], [old], [new, *(as_input(*peer) for peer in peers)])

    return of


def harmed(record, accident):
    values = up_to(record, AUGUST_2026)
    accident(values, list(values.mean().nlargest(3).index), random.Random(1))
    return values


def names(rows):
    return [row[2] for row in rows]


@EVERY_RECORD
def test_an_ordinary_month_and_a_revision_pass(verdict, record):
    values = up_to(record, AUGUST_2026)
    values.iloc[:, 0] *= 1.15
    values.iloc[-3:] *= 1.02
    found = verdict(record, values)
    assert (found.faults, found.doubtful, found.undated) == ([], [], [])


@EVERY_RECORD
@pytest.mark.parametrize(
    ("accident", "words"),
    [(publishers.swapped, "has the values that"), (publishers.shifted, "shifted in time")],
)
def test_values_in_another_place_are_a_fault(verdict, record, accident, words):
    assert words in verdict(record, harmed(record, accident)).faults[0]


@EVERY_RECORD
@pytest.mark.parametrize("since", [0, 12 * 2026])
def test_short_tons_are_a_fault_because_known_months_all_moved(verdict, record, since):
    values = up_to(record, AUGUST_2026)
    values.loc[since:] *= 1.1023
    assert "all moved by a factor of 1.1" in verdict(record, values).faults[0]


def test_a_slipped_decimal_in_a_known_month_is_a_fault(verdict):
    values = up_to(INDIA, AUGUST_2026)
    values.loc[12 * 2025, "oil"] /= 10
    assert verdict(INDIA, values).faults == ["IND oil mtco2 in 2025-01 is far below what was known"]


def test_a_partly_reported_month_is_doubtful_and_nothing_else_is(verdict):
    values = up_to(POWER, AUGUST_2026)
    values.loc[AUGUST_2026, "EU27"] *= 0.6
    found = verdict(POWER, values)
    assert (found.faults, names(found.doubtful), found.sound_to) == ([], ["EU27 mtco2e in 2026-08"], "")


@pytest.mark.parametrize(("coal_share", "is_doubtful"), [(0.65, False), (1, True)])
def test_a_shock_is_taken_in_if_a_second_source_shows_it(verdict, coal_share, is_doubtful):
    power, fuels = up_to(POWER, AUGUST_2026), up_to(INDIA, AUGUST_2026)
    power.loc[AUGUST_2026, "IND"] *= 0.6
    fuels.loc[AUGUST_2026, "coal"] *= coal_share
    assert bool(verdict(POWER, power, issue(INDIA, fuels)).doubtful) is is_doubtful


def test_padding_is_left_out_and_does_not_date_the_file(verdict):
    found = verdict(INDIA, harmed(INDIA, publishers.padded_with_zeros))
    months = [{row[1]["month"] for row in rows} for rows in (found.doubtful, found.undated)]
    assert (found.faults, months, found.sound_to) == ([], [{9}, {10, 11, 12}], "2026-08")


def test_a_table_that_declares_nothing_is_guarded():
    table = Table("new", "", ("code", "year"), (CODE, YEAR, Column("tonnes", "float", "")))
    rows = up_to(POWER, 12 * 2020).rename(index=lambda month: month - 22_200).unstack()
    old = rows.rename_axis(["code", "year"]).reset_index(name="tonnes")
    new = old.assign(code=old["code"].replace({"USA": "IND", "IND": "USA"}))
    (before,), (after,) = (panels_of({table: frame}).values() for frame in (old, new))
    assert "IND tonnes has the values that USA tonnes had" in known.faults(after, [before], after.grid < 0)


@pytest.mark.parametrize(("off_gtco2", "is_fault"), [(0, False), (-80, False), (-500, True)])
def test_the_built_in_budgets_count_as_an_earlier_file(cache, off_gtco2, is_fault):
    content = earth.igcc_budgets(1.27, 215 - off_gtco2)
    item = as_input(f"data-IGCC-2026a/{earth.igcc_budgets_name()}", content)
    assert bool(judge(cache, item, (), (), [item]).faults) is is_fault


def test_a_first_file_in_another_unit_is_a_fault(cache):
    outlook = json.loads(energy.imf_datamapper(first_year=2000))
    for growth_pct, is_fault in ((14.2, False), (0.142, True)):
        outlook["values"]["NGDP_RPCH"]["CHN"]["2007"] = growth_pct
        item = as_input("NGDP_RPCH.json", json.dumps(outlook).encode())
        assert bool(judge(cache, item, (), (), ()).faults) is is_fault
