from types import SimpleNamespace

import pandas as pd
import pytest

from carbonledger_base.home import Home
from carbonledger_base.releases import find_release
from schemas.earth.handover import CARBON_HISTORY
from tasks.building import edition_files
from tasks.building.recalling import recall_tables
from tasks.ingest.workspace import Workspace
from warehouse.store.cache import Cache


def test_tables_are_rebuilt_only_once_even_if_one_is_named_twice(tmp_path, monkeypatch):
    frame, rebuilt = pd.DataFrame({"year": [2000]}), []
    build = SimpleNamespace(has=lambda table: True, frame=lambda table: frame, left_out=list)
    monkeypatch.setattr(edition_files, "rebuild_tables", lambda *arguments: rebuilt.append(1) or build)
    workspace, release = (
        SimpleNamespace(cache=Cache(tmp_path, "1")),
        SimpleNamespace(manifest={"fingerprint": "a"}),
    )
    for _ in range(2):
        tables, _ = recall_tables(workspace, release, [CARBON_HISTORY, CARBON_HISTORY])
        assert tables[CARBON_HISTORY].equals(frame)
    assert rebuilt == [1]


@pytest.mark.slow
def test_an_update_leaves_the_tables_ready_for_a_tools_first_call(starter_home, monkeypatch):
    home = Home.open(starter_home)
    workspace, release = Workspace.of(home), find_release(home)
    rebuilt = edition_files.rebuild_tables(workspace, release, [CARBON_HISTORY]).frame(CARBON_HISTORY)
    monkeypatch.delattr(edition_files, "rebuild_tables")
    assert recall_tables(workspace, release, [CARBON_HISTORY])[0][CARBON_HISTORY].equals(rebuilt)
