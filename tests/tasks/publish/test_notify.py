import json
from datetime import UTC, datetime

import pytest

from tasks import clock
from tests.support.files.budget import noaa_file
from tests.support.homes import noaa_address, offer_budget_and_noaa
from tests.support.publisher import Answer
from tests.support.running import cli

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("quick_updates")]


@pytest.fixture
def hook(publisher, monkeypatch):
    """Gives the notices that have come since it was last asked."""
    monkeypatch.setenv("CARBONLEDGER_FETCH_MIRROR", publisher.url)
    monkeypatch.setenv("CARBONLEDGER_NOTIFY_WEBHOOK_URL", f"{publisher.url}/secret-hook")
    monkeypatch.setattr(clock, "now", lambda: datetime(2026, 6, 15, tzinfo=UTC))
    publisher.serve("secret-hook", b"ok")

    def heard():
        notices = [json.loads(seen.body) for seen in publisher.asked_for("secret-hook")]
        publisher.requests.clear()
        return notices

    return heard


def test_the_webhook_hears_of_each_kind_of_event_once(tmp_path, publisher, hook, monkeypatch):
    def update():
        cli(tmp_path, "update", "--direct")
        return [(notice["event"], notice.get("release") or notice.get("source")) for notice in hook()]

    assert update() == [("failure", None)]
    offer_budget_and_noaa(publisher)
    assert update() == [("release", "2026.1")]
    assert update() == []
    publisher.serve(noaa_address("gr_gl"), noaa_file("gr_gl", created="2026-06-06", revised={1990: 3.9}))
    cli(tmp_path, "update", "--direct")
    (notice,) = hook()
    assert (notice["event"], notice["release"]) == ("held", "2026.2")
    assert [file["name"] for file in notice["suspects"]] == ["co2_gr_gl.csv"]
    assert all(words in notice["text"] for words in ("Rule 4", "co2_gr_gl.csv", "withdraw", "--accept"))
    assert update() == []
    monkeypatch.setattr(clock, "now", lambda: datetime(2026, 9, 15, tzinfo=UTC))
    assert update() == [("held", "2026.2"), ("overdue", "noaa_gml")]


def test_a_broken_webhook_stops_no_release_and_keeps_its_address_secret(tmp_path, publisher, hook):
    offer_budget_and_noaa(publisher)
    publisher.serve("secret-hook", Answer(status=500))
    ran = cli(tmp_path, "update", "--direct")
    assert (ran.code, "The webhook did not take" in ran.err, "secret-hook" in ran.err) == (0, True, False)
