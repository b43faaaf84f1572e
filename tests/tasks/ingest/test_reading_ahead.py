import time

import pytest

from carbonledger_base.home import Home
from tasks.ingest import intake, local_files
from tasks.ingest.local_files import take_paths
from tasks.ingest.workspace import writing_to
from tests.support.files.budget import noaa_file
from tests.support.homes import write_inputs


def taken(home, folder):
    with writing_to(home) as workspace:
        states = [(item.name, item.state, item.reason) for item in take_paths(workspace, [folder])]
        return states, [(s.sha256, s.source, s.part, s.vintage, s.rows) for s in workspace.store.all()]


@pytest.mark.slow
def test_files_read_ahead_are_taken_in_as_ever_and_not_read_twice(tmp_path, monkeypatch):
    folder = write_inputs(tmp_path / "inputs")
    (folder / "notes.txt").write_text("Nothing of any source")
    (folder / "wrong.csv").write_bytes(noaa_file("gr_gl", revised=dict.fromkeys(range(1960, 2020), 500)))
    expected = taken(Home.open(tmp_path / "alone"), folder)
    assert [state.value for _, state, _ in expected[0]] == ["added", "added", "added", "unknown", "refused"]

    home, read_here, read = Home.open(tmp_path / "helped"), [], intake.read_and_remember
    monkeypatch.setattr(local_files, "WORTH_A_PROCESS_BYTES", 0)
    monkeypatch.setattr(
        intake, "read_and_remember", lambda *given: read_here.append(given[1].name) or read(*given)
    )
    with local_files.reading_ahead(home, [folder], workers=2):
        deadline = time.monotonic() + 120
        while len(list(home.cache.rglob("read-*.json"))) < 3 and time.monotonic() < deadline:
            time.sleep(0.1)
        assert not home.snapshots.exists()
        assert taken(home, folder) == expected
    assert read_here == [str(folder / "wrong.csv")]
