import json
import re

import pandas as pd
import pytest

from schemas.errors import InputError
from schemas.national.sources import WORLD_BANK
from tasks.ingest.downloads import fetch_all
from tasks.sources.worldbank import SOURCE
from tests.support.files import national as files
from tests.support.publisher import Answer
from tests.support.running import read

API = "https://api.worldbank.org/v2"
PARTS = ["gdp_ppp_usd", "gdp_usd", "population"]


@pytest.mark.parametrize("indicator", files.INDICATOR_NAMES)
def test_csv_and_json_give_the_same_countries_and_no_aggregates(indicator):
    _, identity, from_csv = read(files.worldbank_csv(indicator))
    _, same_identity, from_json = read(json.dumps(files.worldbank_page(indicator)))
    assert identity == same_identity and identity.vintage == "2026-02-24"
    pd.testing.assert_frame_equal(from_csv[WORLD_BANK], from_json[WORLD_BANK])
    assert set(from_csv[WORLD_BANK]["code"]) == set(files.PEOPLE) - {"EUU", "HIC"}


@pytest.mark.parametrize(
    ("written", "vintage"),
    [("24.02.2026", "2026-02-24"), ("2/24/2026", "2026-02-24"), ("7/1/2025", "2025"), ("", "2025")],
)
def test_a_date_rewritten_by_a_spreadsheet(written, vintage):
    assert read(files.worldbank_csv(updated=written))[1].vintage == vintage


def test_the_price_year_is_read_and_another_unit_refused():
    gdp = files.worldbank_csv("NY.GDP.MKTP.KD")
    assert set(read(gdp.replace(b"constant 2015", b"constant 2025"))[2][WORLD_BANK]["price_year"]) == {2025}
    with pytest.raises(InputError, match="unknown unit"):
        read(gdp.replace(b"constant 2015 US$", b"current US$"))


def test_an_unknown_code_is_named_and_many_refuse_the_file():
    (warning,) = read(files.worldbank_csv().replace(b",EUU,", b",QQQ,"))[2].warnings
    assert "'QQQ'" in warning
    with pytest.raises(InputError, match="'QCHN', 'QDEU'"):
        read(re.sub(rb",([A-Z]{3}),", rb",Q\1,", files.worldbank_csv()))


def test_one_page_of_a_longer_reply_is_refused():
    with pytest.raises(InputError, match="50 of 416 rows"):
        read(json.dumps(files.worldbank_page(per_page=50)))


def fetched(workspace, publisher):
    fetch_all(workspace, publisher.options(attempts=1), [SOURCE])
    return sorted(snapshot.part for snapshot in workspace.store.all())


def test_the_zip_files_are_fetched(workspace, publisher):
    for indicator in files.INDICATOR_NAMES:
        publisher.serve(f"{API}/en/indicator/{indicator}", files.worldbank_zip(indicator))
    assert fetched(workspace, publisher) == PARTS
    assert not publisher.asked_for("format=json")


@pytest.mark.parametrize("stated", [{}, {"pages": 0}])
def test_without_the_zip_files_every_page_of_the_api_is_joined(workspace, publisher, stated):
    def page(seen):
        header, rows = files.worldbank_page(
            seen.url.split("?")[0].split("/")[-1], int(seen.query["page"]), 150
        )
        return [header | stated, rows]

    for indicator in files.INDICATOR_NAMES:
        publisher.serve(f"{API}/en/indicator/{indicator}", Answer(status=502))
        publisher.serve(f"{API}/country/all/indicator/{indicator}", page)
    assert fetched(workspace, publisher) == PARTS
    assert {snapshot.rows for snapshot in workspace.store.all()} == {14 * 25}


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ([{"message": [{"id": "120", "value": "The parameter is not valid"}]}], "The parameter is not valid"),
        ([{"page": 0, "pages": 0, "total": 0}, None], "no rows"),
    ],
)
def test_an_error_in_the_body_is_reported_and_the_other_indicators_still_arrive(
    workspace, publisher, reply, message
):
    publisher.serve(f"{API}/country/all/indicator/SP.POP.TOTL", reply)
    for indicator in ("NY.GDP.MKTP.KD", "NY.GDP.MKTP.PP.KD"):
        publisher.serve(f"{API}/en/indicator/{indicator}", files.worldbank_zip(indicator))
    assert fetched(workspace, publisher) == PARTS[:2]
    assert message in workspace.fetch_log.error_of("worldbank")
