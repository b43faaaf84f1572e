import threading
import time
from dataclasses import replace
from functools import partial

import pytest

from tasks import graph
from tasks.graph import Job, run_directly
from tasks.ingest.downloads import fetch_all
from tasks.sources.registry import SOURCES_BY_NAME
from tasks.sources.source import each_address
from tests.support.files.budget import noaa_file
from tests.support.homes import noaa_address
from tests.support.publisher import Answer


def test_a_job_waits_for_its_feeders_and_results_keep_the_given_order():
    ended = []

    def work(name, pause_seconds):
        time.sleep(pause_seconds)
        ended.append(name)
        return name.upper()

    jobs = [
        Job("last", "", partial(work, "last", 0), ("slow", "quick", "of_another_graph")),
        Job("slow", "", partial(work, "slow", 0.05)),
        Job("quick", "", partial(work, "quick", 0)),
    ]
    assert list(run_directly(jobs, 3).items()) == [("last", "LAST"), ("slow", "SLOW"), ("quick", "QUICK")]
    assert ended[-1] == "last"


def test_no_more_jobs_work_at_once_than_allowed():
    working, most, pair = [], [], threading.Barrier(2, timeout=30)

    def work():
        working.append(1)
        pair.wait()
        time.sleep(0.01)
        most.append(len(working))
        working.pop()

    run_directly([Job(str(number), "", work) for number in range(6)], 2)
    assert max(most) == 2


def test_an_error_is_not_retried_and_starts_no_more():
    begun = []

    def fail():
        begun.append("first")
        raise OSError("the disk is full")

    with pytest.raises(OSError, match="full"):
        run_directly([Job("later", "", lambda: begun.append("later"), ("first",)), Job("first", "", fail)], 2)
    assert begun == ["first"]


def test_a_retried_source_asks_again_only_for_the_file_that_failed(workspace, publisher, monkeypatch):
    waits, series = [], ("gr_gl", "annmean_gl", "mm_mlo")
    monkeypatch.setattr(graph, "sleep", waits.append)
    answers = [Answer(status=503, headers={"Retry-After": "7"}), noaa_file("mm_mlo")]
    publisher.serve(noaa_address("gr_gl"), noaa_file("gr_gl"))
    publisher.serve(noaa_address("mm_mlo"), lambda seen: answers.pop(0))
    noaa = replace(SOURCES_BY_NAME["noaa_gml"], locate=each_address(*(f"noaa_co2_{s}" for s in series)))
    fetch_all(workspace, publisher.options(attempts=3), [noaa])
    assert (len(publisher.requests), waits, len(workspace.store.all())) == (4, [7], 2)
    assert workspace.fetch_log.error_of("noaa_gml").endswith("404 Not Found")
