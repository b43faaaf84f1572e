"""Asks the server for each route, first and then again: routes.py HOME ROUNDS OUT ROUTE..."""

import json
import resource
import sys
import time
from pathlib import Path

from fastapi.testclient import TestClient

from benchmarks.measuring import Cost, median
from carbonledger.server.app import create_app
from carbonledger_base.home import Home


def asked(client: TestClient, route: str) -> Cost:
    """The peak of memory is the server's so far."""
    wall, cpu = time.perf_counter(), time.process_time()
    response = client.get(route)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(
        wall, cpu, peak / 1e6, response.status_code if response.is_error else 0, response.reason_phrase
    )


if __name__ == "__main__":
    home, rounds, out, *routes = sys.argv[1:]
    with TestClient(create_app(Home.open(Path(home))), raise_server_exceptions=False) as client:
        costs = [
            (asked(client, route), median([asked(client, route) for _ in range(int(rounds))]))
            for route in routes
        ]
    Path(out).write_text(json.dumps(costs))
