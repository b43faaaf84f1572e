"""Accidents that must end with nobody's help, from files to releases."""

import random
from datetime import UTC, datetime
from unittest import mock

import pytest

from benchmarks import publishers
from benchmarks.unattended import World, simulate
from carbonledger_base.releases import held_releases
from tasks import clock
from tasks.building.edition_files import recipe_of_release
from tasks.ingest.local_files import take_inbox
from tasks.ingest.workspace import Workspace, writing_to
from tests.support.gate import content_of
from tests.support.records import AUGUST_2026, INDIA, MAUNA_LOA, POWER, REVIEW, issue, up_to

pytestmark = pytest.mark.slow

JULY, AUGUST, SEPTEMBER = range(AUGUST_2026 - 1, AUGUST_2026 + 2)


@pytest.fixture
def india(service, monkeypatch):
    """Gives Andrew's India to a service that has it to July, and tells the outcomes' kinds."""
    monkeypatch.setattr(clock, "now", lambda: datetime(2030, 1, 5, tzinfo=UTC))

    def update(values, *others):
        return [outcome.split()[0] for outcome in service.update(issue(INDIA, values), *others)]

    assert update(up_to(INDIA, JULY)) == ["published"]
    return update


def coal(service):
    """India's months of coal, as the latest release has them."""
    workspace = Workspace.of(service.home)
    inputs = recipe_of_release(workspace.store, service.release()).inputs
    (rows,) = next(i for i in inputs if i.snapshot.part == "IND").frames(workspace.cache).values()
    return publishers.by_month(rows)["coal"].dropna()


def harmed(accident, month=AUGUST):
    values = up_to(INDIA, month)
    accident(values, ["coal", "oil", "gas"], random.Random(1))
    return values


def halved(month, last):
    values = up_to(INDIA, last)
    values.loc[month, "coal"] /= 2
    return values


@pytest.mark.parametrize(
    "accident", [publishers.partly_reported, publishers.padded_with_zeros, publishers.misdated_row]
)
def test_the_mended_file_wins_whatever_its_vintage(service, india, accident):
    assert "held" not in india(harmed(accident))
    assert coal(service).equals(INDIA.values["coal"].loc[: coal(service).index[-1]])
    revised = up_to(INDIA, AUGUST) + 0.5
    assert india(revised) == ["published"]
    assert coal(service).to_list() == pytest.approx(revised["coal"].to_list())


def test_a_known_month_that_is_halved_keeps_its_earlier_value(service, india):
    assert india(halved(JULY, JULY), "july.csv") == ["published"]
    assert coal(service)[JULY] == INDIA.values.at[JULY, "coal"]


def test_a_true_shock_is_late_by_one_file(service, india):
    india(halved(AUGUST, AUGUST))
    assert AUGUST not in coal(service)
    india(halved(AUGUST, SEPTEMBER))
    assert coal(service)[AUGUST] == INDIA.values.at[AUGUST, "coal"] / 2


@pytest.mark.parametrize("last", [JULY, AUGUST])
def test_a_hold_clears_itself_when_an_older_file_is_offered(service, india, last):
    assert india(harmed(publishers.swapped, SEPTEMBER), "july.csv") == ["published", "held"]
    assert "held" not in india(up_to(INDIA, last))
    assert (held_releases(service.home), coal(service).index[-1]) == ([], last)


def test_an_only_file_gives_way_to_two_that_agree_but_a_proven_one_does_not(service, india):
    assert india(harmed(publishers.swapped, AUGUST)) == ["held"]
    assert india(harmed(publishers.swapped, SEPTEMBER)) == ["published"]
    assert india(harmed(publishers.swapped, SEPTEMBER + 1)) == ["published"]
    assert [india(up_to(INDIA, SEPTEMBER + later)) for later in (2, 3)] == [["held"], ["held"]]


def test_a_rule_that_raises_costs_only_its_file(service):
    from tasks.gate import newest

    def doubtful(new, *others, usual=newest.doubtful):
        return {}["year"] if new.table.name == "power_months" else usual(new, *others)

    with mock.patch.object(newest, "doubtful", doubtful):
        outcomes = service.update(issue(POWER, up_to(POWER, JULY) + 0.123, "power.csv"), "july.csv")
    assert (outcomes, service.suspects) == (["published 2025.2", "held 2025.3"], ["power.csv"])
    assert "july.csv" in service.files_of()
    assert "KeyError('year')" in service.reasons


def test_a_reader_that_raises_costs_only_its_file(service):
    for name, content in (issue(POWER, up_to(POWER, JULY) + 0.321), ("july.csv", content_of("july.csv"))):
        (service.home.inbox / name).write_bytes(content)
    with writing_to(service.home) as workspace, mock.patch("tasks.sources.ember._figures", lambda _: 1 / 0):
        states = {taken.name.rsplit("/")[-1]: taken.state.value for taken in take_inbox(workspace)}
    assert states == {"issue.csv": "refused", "july.csv": "added"}


def test_months_of_accidents_and_a_shock_need_nobody(tmp_path):
    (budget := tmp_path / "budget.xlsx").write_bytes(content_of("budget-2025.xlsx"))
    months = range(12 * 2026, 12 * 2026 + 1 + len(publishers.ACCIDENTS))
    shocked = publishers.record_of("andrew_monthly", "IND", halved(months[2], months[-1]))
    world = World([shocked, REVIEW, POWER, MAUNA_LOA], months, {months[0]: [budget]}, accidents_a_month=1)
    (tally,) = simulate(tmp_path, world, [1])
    assert {text.split()[-1] for text in tally.accidents} == {kind.__name__ for kind in publishers.ACCIDENTS}
    assert (tally.wrong_days, tally.people) == (0, [])
    assert {key: files for key, (_, files) in tally.late.items()} == {(shocked.address, months[2]): 1}
