"""Analysts' clients lag, so every table and view must read the same in DuckDB 1.1."""

import json

import pytest

from carbonledger_base.home import Home
from carbonledger_base.querying.paging import relations_of
from carbonledger_base.releases import find_release
from tests.support.clients import run_client, run_python
from tests.support.showcase import publish_showcase

SUMMARISE = """
import duckdb, json, sys
connection = duckdb.connect(sys.argv[1], read_only=True)
connection.execute("SET enable_progress_bar = false")
found = {name: connection.execute(sql).fetchone() for name, sql in json.loads(sys.argv[2]).items()}
print(json.dumps([duckdb.__version__, found], default=float))
"""


def summary_of(field):
    name = field["name"]
    return f'sum(abs("{name}"))' if field["type"] in ("number", "integer") else f'count(DISTINCT "{name}")'


def assert_reads_the_same(release):
    queries = {
        name: f"SELECT count(*), {', '.join(map(summary_of, relation['fields']))} FROM {name}"
        for name, relation in relations_of(release).items()
    }
    (version, old), (_, new) = (
        json.loads(run(SUMMARISE, release.database, json.dumps(queries))) for run in (run_client, run_python)
    )
    assert version.startswith("1.1.")
    assert old == {name: pytest.approx(sums) for name, sums in new.items()}


@pytest.mark.slow
def test_a_made_up_release(tmp_path):
    assert_reads_the_same(publish_showcase(Home.open(tmp_path)))


def test_the_real_release(real_home):
    assert_reads_the_same(find_release(real_home))
