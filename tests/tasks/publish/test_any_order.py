"""Good and bad files, withdrawals, acceptances and updates, in any order."""

import shutil
import tempfile
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from carbonledger_base.releases import held_releases, list_releases
from tests.support.gate import GOOD_FILES, Service
from tests.support.running import cli

# What is wrong with each is known from how it was made, not from the gate.
GROSS = ("flat-tenth.csv", "growth-tenth.csv")
LOSING = ("flat-no-nigeria.csv", "cut-short.csv")
HARMLESS = ("july.csv", "august.csv", "growth-july.csv", "national-2025.xlsx", "budget-2026.xlsx")
FILES = st.sampled_from([*GROSS, *LOSING, *HARMLESS, *GOOD_FILES[1:]])
KEYS = {
    "global_budget": ["term", "year"],
    "atmosphere": ["series", "year", "month"],
    "atmospheric_growth": ["series", "year"],
    "national_emissions": ["code", "accounting", "source", "year"],
}


def rows_of(service, release):
    """The keys of the values that people quote. Groups and closing rows follow from the countries."""
    kinds = service.table("entities", release.name).set_index("code")["kind"]
    found = set()
    for table in KEYS.keys() & release.tables.keys():
        rows = service.table(table, release.name)
        rows = rows[rows["code"].map(kinds) == "country"] if "code" in rows else rows
        rows = rows[rows["status"] == "final"] if "status" in rows else rows
        found |= {(table, *key) for key in rows[KEYS[table]].itertuples(index=False)}
    return found


class Operator(RuleBasedStateMachine):
    first_home: Path

    def __init__(self):
        super().__init__()
        self.service = Service(Path(tempfile.mkdtemp(dir=self.first_home.parent)))
        shutil.copytree(self.first_home, self.service.root)
        self.stored, self.withdrawn = set(GOOD_FILES[1:]), set()
        self.accepted, self.seen = set(), {"2025.1"}

    def teardown(self):
        shutil.rmtree(self.service.folder)

    @rule(names=st.lists(FILES, min_size=1, max_size=3), then_update=st.booleans())
    def add(self, names, then_update):
        self.service.add(*names)
        self.stored |= set(names)
        self.withdrawn -= set(names)
        if then_update:
            self.update()

    @rule(data=st.data())
    def withdraw(self, data):
        name = data.draw(st.sampled_from(sorted(self.stored)))
        assert cli(self.service.root, "withdraw", self.service.path(name)).code == 0
        self.withdrawn.add(name)

    @rule()
    def update(self):
        self.service.update()

    @precondition(lambda self: held_releases(self.service.home))
    @rule()
    def accept(self):
        shown = self.service.release("held")
        manifest = shown.manifest
        assert self.service.update(accept=True)[0] == f"published {shown.name}"
        assert self.service.release(shown.name).manifest == manifest
        self.accepted.add(shown.name)

    @invariant()
    def nothing_wrong_became_latest_unless_accepted(self):
        service, releases = self.service, list_releases(self.service.home)
        assert (service.root / "latest").read_text().strip() == releases[-1].name
        for before, release in pairwise(releases):
            if release.name in self.seen:
                continue
            self.seen.add(release.name)
            files = service.files_of(release.name)
            assert not files & self.withdrawn
            if release.name not in self.accepted:
                assert (files - service.files_of(before.name)).isdisjoint(GROSS)
                assert rows_of(service, before) - rows_of(service, release) == set()


@pytest.mark.slow
@pytest.mark.usefixtures("quick_updates")
def test_latest_never_has_lost_data_or_a_gross_check_that_nobody_accepted(first_service, request):
    Operator.first_home = first_service.root
    # Each update takes a second, so there is no shrinking, and --fuzz-rounds asks for a longer run.
    examples = max(1, request.config.getoption("--fuzz-rounds") // 2)
    limits = settings(max_examples=examples, stateful_step_count=12, phases=[Phase.generate])
    run_state_machine_as_test(Operator, settings=limits)
