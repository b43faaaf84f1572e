import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from fastapi.testclient import TestClient

from carbonledger.server import api
from carbonledger.server.app import create_app
from carbonledger_base.home import Home
from tests.support.showcase import publish_showcase


@pytest.mark.slow
def test_comparisons_that_take_long_hold_up_no_other_request(tmp_path, monkeypatch):
    home = Home.open(tmp_path)
    for name in ("2024.1", "2025.1"):
        publish_showcase(home, name)
    begun, may_end = threading.Event(), threading.Event()

    def endless(old, new):
        begun.set()
        may_end.wait(120)
        return {"old": old.name}

    monkeypatch.setattr(api, "_compared", endless)
    with TestClient(create_app(home)) as client, ThreadPoolExecutor(60) as pool:
        # More than the server has threads.
        diffs = [pool.submit(client.get, "/api/diff/2025.1/2024.1") for _ in range(50)]
        try:
            assert begun.wait(60)
            for route in ("/api/releases/2025.1/tables/global_budget", "/api/diff/2024.1/2025.1", "/"):
                assert pool.submit(client.get, route).result(timeout=30).status_code == 200
            assert not any(diff.done() for diff in diffs)
        finally:
            may_end.set()
        assert {diff.result().json()["old"] for diff in diffs} == {"2025.1"}
