import hashlib
import logging
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache

import pytest

from tasks import clock
from tasks.ingest.downloads import fetch_all
from tasks.ingest.freshness import freshness_of_all
from tasks.ingest.intake import newest_of_each_part
from tasks.sources import icos
from tasks.sources.gcb_global import SOURCE, WORKBOOK
from tests.support.files.budget import global_workbook
from tests.support.icos import OBJECTS, Icos, object_id
from tests.support.publisher import Answer, web_page

made_up = cache(global_workbook)
ELSEWHERE = "https://globalcarbonbudget.org/download/1/"


def name(edition, version="0.1"):
    return f"Global_Carbon_Budget_{edition}_v{version}.xlsx"


def spring():
    return made_up(2026, rules=2024)


@pytest.fixture
def portal(publisher, monkeypatch):
    """ICOS with the two pinned editions."""
    monkeypatch.setattr(clock, "now", lambda: datetime.now(UTC).replace(year=2027, day=1))
    portal = Icos(publisher)
    portal.publish({name(edition): made_up(edition) for edition in (2025, 2026)})
    return portal


@pytest.fixture
def fetch(workspace, publisher):
    """Fetches with the made-up 2025 and 2026 files pinned, and gives the editions in the store."""

    def run(pins=None, addresses=None, **wanted):
        pins = pins or [icos.Pin(year, object_id(made_up(year))) for year in (2025, 2026)]
        pinned = replace(WORKBOOK, pins=tuple(pins))
        names = ("title", "citation", "tables", "recognise", "read")
        source = pinned.as_source(**{name: getattr(SOURCE, name) for name in names})
        fetch_all(workspace, publisher.options(addresses=addresses or {}), [source], **wanted)
        return sorted(snapshot.year for snapshot in workspace.store.all())

    return run


def in_use(workspace):
    return workspace.store.read(*newest_of_each_part(workspace.store.all()))


def state(workspace):
    return next(item for item in freshness_of_all(workspace) if item.source.name == "gcb_global")


def test_the_file_comes_by_cookie_and_redirect_once_and_the_licence_is_named(
    portal, fetch, publisher, workspace, caplog
):
    caplog.set_level(logging.INFO, "carbonledger")
    assert fetch() == fetch() == [2026]
    assert len(publisher.asked_for("data.icos-cp.eu/objects/")) == 1
    assert publisher.asked_for("doi.org") == []
    assert "accepts its data licence for you: CC BY 4.0" in caplog.text
    assert state(workspace).last_error is None


@pytest.mark.slow
def test_a_new_edition_is_found_by_its_name(portal, fetch):
    portal.publish({"National_Fossil_Carbon_Emissions_2028.xlsx": b"x", name(2027): made_up(2027)})
    assert fetch() == [2027]


def test_latest_version_leads_on_when_the_search_is_down(portal, fetch, publisher):
    portal.publish({name(2027): made_up(2027)}, next_version_of=made_up(2026))
    publisher.serve(icos.SEARCH, Answer(status=503))
    assert fetch() == [2027]


def test_the_collection_is_asked_when_the_search_is_down(portal, fetch, publisher):
    member = {"res": f"{icos.OBJECTS}/{portal.hold(made_up(2027))}", "name": name(2027)}
    publisher.serve(icos.COLLECTION, {"members": [member], "latestVersion": [icos.COLLECTION]})
    publisher.serve(icos.SEARCH, Answer(status=503))
    assert fetch() == [2027]


@pytest.mark.parametrize(("version", "is_linked"), [("1.0", False), ("0.1", False), ("0.0", True)])
def test_a_revision_is_found_by_its_version_its_date_or_its_link(
    portal, fetch, workspace, version, is_linked
):
    portal.publish({name(2026, version): spring()}, next_version_of=made_up(2026) if is_linked else None)
    assert fetch() == [2026]
    assert in_use(workspace) == spring()


@pytest.mark.slow
def test_a_past_edition_is_fetched_even_if_its_latest_version_is_a_later_edition(portal, fetch):
    portal.publish({name(2026): made_up(2026)}, next_version_of=made_up(2025))
    assert fetch(edition=2025) == [2025, 2026]


@pytest.mark.parametrize(
    "answer", [Answer(status=500), web_page("Maintenance"), [1], {"results": {"bindings": []}}]
)
@pytest.mark.parametrize("asked", ["search", "object"])
def test_a_failed_search_leaves_the_pin_and_is_never_silent(
    portal, fetch, publisher, workspace, asked, answer
):
    publisher.serve(
        icos.SEARCH if asked == "search" else f"{icos.OBJECTS}/{object_id(made_up(2026))}", answer
    )
    assert fetch() == [2026]
    assert state(workspace).is_stale
    assert "failed, so a newer file may be missed" in state(workspace).last_error


@pytest.mark.slow
def test_an_outage_of_the_search_does_not_bring_back_the_pinned_version(portal, fetch, publisher, workspace):
    portal.publish({name(2026, "1.0"): spring()})
    fetch()
    publisher.serve(icos.SEARCH, Answer(status=503))
    fetch()
    assert in_use(workspace) == spring()


@pytest.mark.slow
def test_a_fall_back_for_a_failed_download_does_not_outrank_a_newer_file(portal, fetch, publisher, workspace):
    fetch()
    portal.publish({name(2026, "1.0"): spring()})
    fetch()
    portal.publish({name(2026, "1.1"): b"not yet served"})
    publisher.serve(f"{OBJECTS}/{object_id(b'not yet served')}", Answer(status=503))
    fetch()
    assert in_use(workspace) == spring()
    assert "503" in state(workspace).last_error


def test_the_present_offer_counts_although_it_is_stored_already(portal, fetch, publisher, workspace):
    portal.publish({name(2026, "1.0"): spring()})
    fetch()
    publisher.serve("own/budget.xlsx", made_up(2026))
    fetch(addresses={"gcb_global_2026": f"{publisher.url}/own/budget.xlsx"})
    assert in_use(workspace) == made_up(2026)
    fetch()
    assert in_use(workspace) == spring()
    (warning,) = [text for text in state(workspace).warnings if "differing files" in text]
    assert f"{name(2026, '1.0')} ({hashlib.sha256(spring()).hexdigest()[:12]}) is used" in warning


def test_bytes_that_do_not_match_their_id_are_refused_and_an_older_pin_serves(portal, fetch, workspace):
    portal.hold(made_up(2027), under=object_id(made_up(2026)))
    assert fetch() == [2025]
    assert "checksum" in state(workspace).last_error


@pytest.mark.parametrize("is_readable", [True, False])
def test_a_second_hand_checksum_only_warns_if_the_file_reads(
    portal, fetch, publisher, workspace, is_readable
):
    publisher.serve(ELSEWHERE, made_up(2027) if is_readable else made_up(2027)[:5000])
    for _ in range(2):
        editions = fetch(pins=[icos.Pin(2027, url=ELSEWHERE, md5="0" * 32)])
        assert (editions, state(workspace).is_stale) == (([2027], False) if is_readable else ([2026], True))
        assert any("differs from the copy" in text for text in state(workspace).warnings) == is_readable


def test_a_pinned_address_can_be_overridden(portal, fetch, publisher):
    publisher.serve("own/budget.xlsx", made_up(2027))
    assert fetch(addresses={"gcb_global_2026": f"{publisher.url}/own/budget.xlsx"}) == [2027]


def test_the_search_names_the_kinds_of_object_and_then_tries_without(portal, fetch, publisher):
    portal.publish({name(2027): made_up(2027)})
    publisher.serve(
        icos.SEARCH,
        lambda seen: Answer(status=400) if "VALUES" in seen.query["query"] else portal._search(seen),
    )
    assert fetch() == [2027]
    bound, unbound = (seen.query["query"] for seen in publisher.requests if "sparql" in seen.url)
    assert ("globalCarbonBudget" in bound, "globalCarbonBudget" in unbound) == (True, False)


def test_the_spring_revision_arrives_while_the_search_is_down(portal, fetch, publisher, workspace):
    fetch()
    portal.publish({name(2026, "1.0"): spring()}, next_version_of=made_up(2026))
    publisher.serve(icos.SEARCH, Answer(status=400))
    fetch()
    assert in_use(workspace) == spring()


def test_a_backfill_asks_for_past_editions_when_the_newest_cannot_be_had(portal, fetch, publisher):
    pins = [icos.Pin(year, portal.hold(made_up(year))) for year in range(2021, 2027)]
    for pin in pins[-4:]:
        publisher.serve(f"{OBJECTS}/{pin.object_id}", Answer(status=404))
    assert fetch(pins, every_edition=True) == [2021, 2022]
