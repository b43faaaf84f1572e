import pytest

from tasks.ingest.downloads import fetch_all
from tasks.sources.registry import SOURCES_BY_NAME
from tests.support.files import energy as files
from tests.support.files.energy import SAMPLES, delimited
from tests.support.publisher import Answer
from tests.support.zenodo import serve_record


def fetched(workspace, publisher, source):
    fetch_all(workspace, publisher.options(), [source])
    assert workspace.fetch_log.error_of(source.name) is None
    return [snapshot.vintage for snapshot in workspace.store.all()]


@pytest.mark.parametrize(
    ("source", "names"),
    [
        (SOURCES_BY_NAME["andrew_monthly"], ["EU27_monthly_CO2_data.csv", "india_co2_emissions_data.csv"]),
        (SOURCES_BY_NAME["andrew_europe"], ["europeancountries_monthly_CO2_data.csv"]),
        (SOURCES_BY_NAME["eia_mer"], ["MER_T11_01.csv"]),
        (SOURCES_BY_NAME["eia_steo"], ["STEO_m.xlsx"]),
        (SOURCES_BY_NAME["noaa_cpc"], ["oni.ascii.txt"]),
    ],
)
def test_files_at_fixed_addresses(workspace, publisher, source, names):
    for address, name in zip(source.addresses.values(), names, strict=True):
        publisher.serve(address, SAMPLES[name]())
    assert len(fetched(workspace, publisher, source)) == len(names)


def test_the_imf_is_asked_for_csv(workspace, publisher):
    publisher.serve(SOURCES_BY_NAME["imf"].addresses["imf_sdmx"], SAMPLES["NGDP_RPCH.csv"]())
    assert fetched(workspace, publisher, SOURCES_BY_NAME["imf"]) == ["2026"]
    assert [seen.headers["Accept"] for seen in publisher.requests] == ["text/csv"]


@pytest.mark.parametrize(
    "answer", [Answer(status=403), delimited(files.imf_sdmx_rows()[:1])], ids=["403", "empty"]
)
def test_the_datamapper_serves_when_sdmx_fails(workspace, publisher, answer):
    publisher.serve(SOURCES_BY_NAME["imf"].addresses["imf_sdmx"], answer)
    publisher.serve(SOURCES_BY_NAME["imf"].addresses["imf_datamapper"], files.imf_datamapper(2025))
    fetch_all(workspace, publisher.options(), [SOURCES_BY_NAME["imf"]])
    assert [snapshot.vintage for snapshot in workspace.store.all()] == ["2025"]


def test_the_newest_usgs_edition_is_found(workspace, publisher):
    offered = [
        {"name": f"MCS{y}_Commodities_Data.csv", "url": f"https://usgs.test/{y}"} for y in (2027, 2026)
    ]
    items = [{"title": "Figures"}, *({"files": [file]} for file in offered)]
    publisher.serve("https://www.sciencebase.gov/catalog/items", {"items": items})
    publisher.serve("https://usgs.test/2027", files.usgs_long(2026))
    assert fetched(workspace, publisher, SOURCES_BY_NAME["usgs"]) == ["2026"]
    assert not publisher.asked_for("usgs.test/2026")


def test_the_known_usgs_edition_serves_when_the_search_fails(workspace, publisher):
    publisher.serve(SOURCES_BY_NAME["usgs"].addresses["usgs_2026"], files.usgs_long())
    fetch_all(workspace, publisher.options(), [SOURCES_BY_NAME["usgs"]])
    assert [snapshot.vintage for snapshot in workspace.store.all()] == ["2026"]
    assert "the search of ScienceBase failed" in workspace.fetch_log.error_of("usgs")


def test_only_the_emissions_are_taken_from_the_cement_record(workspace, publisher):
    offered = {"0. GCP-CEM.csv": SAMPLES["GCP-CEM.csv"](), "1. annual_cement_production.csv": b"other"}
    serve_record(publisher, 14931651, offered, newest_id=22178444)
    assert fetched(workspace, publisher, SOURCES_BY_NAME["andrew_cement"]) == ["2025"]


def test_the_energy_institute_is_neither_fetched_nor_redistributed():
    assert SOURCES_BY_NAME["energy_institute"].locate is None
    assert not SOURCES_BY_NAME["energy_institute"].redistributable
