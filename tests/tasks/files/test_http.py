import gzip
import socket
from datetime import timedelta
from email.utils import format_datetime
from functools import partial

import pytest

from tasks import clock, graph
from tasks.files.download_errors import FetchError, UnreachableError
from tasks.files.http import HttpClient, Network
from tasks.options import FetchOptions
from tests.support.publisher import Answer

URL = "https://publisher.example/data.csv"


@pytest.fixture
def waits(monkeypatch):
    seconds = []
    monkeypatch.setattr(graph, "sleep", seconds.append)
    return seconds


class RetriedClient(HttpClient):
    """Makes each request a job of its own, run as `--direct` runs it."""

    def get(self, url):
        return graph.with_retries(partial(super().get, url))


def client(publisher, **options):
    return RetriedClient(Network(publisher.options(**options)), {"data": URL})


def in_turn(*answers):
    remaining = list(answers)
    return lambda seen: remaining.pop(0)


def test_it_says_who_it_is(publisher):
    publisher.serve(URL, b"1,2")
    assert client(publisher).get(URL) == b"1,2"
    assert publisher.requests[0].headers["User-Agent"].startswith("carbonledger/")


def test_retries_back_off_and_are_bounded(publisher, waits):
    publisher.serve(URL, Answer(status=500))
    with pytest.raises(FetchError, match="answered 500"):
        client(publisher, attempts=4, backoff_seconds=1).get(URL)
    assert (len(publisher.requests), waits) == (4, [1, 2, 4])


def test_retry_after_is_honoured_in_seconds_and_as_a_date(publisher, waits):
    later = format_datetime(clock.now() + timedelta(seconds=100), usegmt=True)
    busy = [Answer(status=429, headers={"Retry-After": when}) for when in ("7", later)]
    publisher.serve(URL, in_turn(*busy, b"1,2"))
    assert client(publisher).get(URL) == b"1,2"
    assert waits[0] == 7
    assert 40 < waits[1] <= 100


def test_a_long_retry_after_ends_the_attempt_rather_than_asking_early(publisher, waits):
    publisher.serve(URL, Answer(status=503, headers={"Retry-After": "3600"}))
    with pytest.raises(FetchError, match="asks to be left for 3600 s"):
        client(publisher).get(URL)
    assert (len(publisher.requests), waits) == (1, [])


def test_a_refusal_is_not_retried(publisher):
    publisher.serve(URL, Answer(status=403))
    with pytest.raises(FetchError, match="answered 403"):
        client(publisher).get(URL)
    assert len(publisher.requests) == 1


@pytest.mark.parametrize(
    "answer",
    [
        Answer(b"0" * 2000),
        Answer(b"0" * 2000, headers={"Content-Length": None}),
        Answer(gzip.compress(b"0" * 2000), headers={"Content-Encoding": "gzip"}),
    ],
    ids=["declared", "undeclared", "compressed"],
)
def test_the_size_cap_holds(publisher, answer):
    publisher.serve(URL, answer)
    with pytest.raises(FetchError, match=r"larger than 0\.001 MB"):
        client(publisher, max_download_mb=0.001).get(URL)


def test_data_labelled_as_html_is_taken(publisher):
    publisher.serve(URL, Answer(b"1,2", headers={"Content-Type": "text/html"}))
    assert client(publisher).get(URL) == b"1,2"


def test_an_address_can_be_overridden(publisher):
    publisher.serve("elsewhere.csv", b"3,4")
    own = client(publisher, addresses={"data": f"{publisher.url}/elsewhere.csv"})
    assert own.get(own.address("data")) == b"3,4"


def test_a_machine_that_reaches_nobody_does_not_wait(waits):
    with socket.socket() as silent:  # bound by this test, but not listening
        silent.bind(("127.0.0.1", 0))
        network = Network(FetchOptions(mirror=f"http://127.0.0.1:{silent.getsockname()[1]}"))
        with pytest.raises(UnreachableError):
            RetriedClient(network, {}).get(URL)
    assert waits == []


def test_a_host_that_limits_our_rate_is_asked_no_more_in_the_run(publisher, waits):
    publisher.serve(URL, Answer(status=429, headers={"Retry-After": "40"}))
    publisher.serve("https://other.example/data.csv", b"1,2")
    own = client(publisher, attempts=3)
    for number in range(60):
        with pytest.raises(FetchError, match="429"):
            own.get(f"{URL}?file={number}")
    assert (len(publisher.requests), waits) == (3, [40, 40])
    assert own.get("https://other.example/data.csv") == b"1,2"


def test_the_waits_of_a_run_are_bounded(publisher, waits):
    publisher.serve(URL, Answer(status=503, headers={"Retry-After": "40"}))
    own = client(publisher, attempts=3, max_total_wait_seconds=100)
    for _ in range(5):
        with pytest.raises(FetchError):
            own.get(URL)
    assert waits == [40, 40]
