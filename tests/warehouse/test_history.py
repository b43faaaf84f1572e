import shutil

import pandas as pd
import pytest

from carbonledger_base.home import Home
from carbonledger_base.querying.query import run_query
from carbonledger_base.releases import Release, earlier_releases
from schemas.budget.global_budget import BUDGET_BY_RELEASE, GLOBAL_BUDGET, REVISION_HISTORY
from schemas.validation import validate
from tests.support.bare_releases import bare_release, flat_budget
from warehouse.releases.history import revision_history

pytestmark = pytest.mark.slow


def publish(folder, name, land_gtc):
    """A release that gives this land sink for 2010."""
    budget = pd.DataFrame(
        flat_budget(edits={(2010, "land"): land_gtc}, projected=11.0)[GLOBAL_BUDGET],
        columns=GLOBAL_BUDGET.column_names,
    )
    release = Release(folder / name)
    history = revision_history(earlier_releases(Home(folder), release), release, budget)
    validate(REVISION_HISTORY, history, origin=name)
    tables = {GLOBAL_BUDGET: budget, REVISION_HISTORY: history}
    return bare_release(folder, name, tables, views=[BUDGET_BY_RELEASE])


def said(release):
    sql = "SELECT release, gtc FROM budget_by_release WHERE year = 2010 AND term = 'land' ORDER BY release"
    return run_query(release, sql).rows


def test_history_gives_what_each_release_said_and_stores_only_changes(tmp_path):
    values = {"2024.1": 3.0, "2024.2": 3.0, "2024.3": None, "2024.4": 3.0, "2024.5": 2.5, "2025.1": 2.5}
    *_, last = (publish(tmp_path, name, gtc) for name, gtc in values.items())
    assert said(last) == [(name, gtc) for name, gtc in values.items() if gtc is not None]
    # Two editions of 49 rows, and two more for the land sink's return and revision.
    assert run_query(last, "SELECT count(*) FROM revision_history").rows == [(2 * 49 + 2,)]


def test_an_edition_backfilled_later_takes_its_place_in_order(tmp_path):
    publish(tmp_path, "starter.1", 9.0)
    publish(tmp_path, "2025.1", 2.5)
    assert said(publish(tmp_path, "2016.1", 3.3)) == [("2016.1", 3.3)]
    publish(tmp_path, "2016.2", 3.4)
    expected = [("2016.1", 3.3), ("2016.2", 3.4), ("2025.1", 2.5), ("2025.2", 2.6)]
    assert said(publish(tmp_path, "2025.2", 2.6)) == expected


def test_starter_releases_have_a_history_of_their_own(tmp_path):
    publish(tmp_path, "starter.1", 3.1)
    assert said(publish(tmp_path, "starter.2", 3.2)) == [("starter.1", 3.1), ("starter.2", 3.2)]


def test_a_deleted_release_leaves_the_history(tmp_path):
    _, second = (publish(tmp_path, name, 2.5) for name in ("2025.1", "2025.2"))
    shutil.rmtree(second.folder)
    assert said(publish(tmp_path, "2025.3", 2.5)) == [("2025.1", 2.5), ("2025.3", 2.5)]


def test_releases_without_a_history_are_still_counted(tmp_path):
    bare_release(tmp_path, "2025.1", flat_budget())
    assert said(publish(tmp_path, "2025.2", 2.6)) == [("2025.1", 3.0), ("2025.2", 2.6)]
