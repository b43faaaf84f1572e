import pytest

from schemas.errors import InputError
from schemas.national.sources import OWID_ENERGY, OWID_POPULATION
from tasks.ingest.downloads import fetch_all
from tasks.sources import owid
from tests.support.files.energy import delimited
from tests.support.files.owid import energy_file, fuels_chart, gases_file, population_file, sectors_file
from tests.support.gate import Service
from tests.support.running import read


def test_energy_is_read_in_each_layout_without_the_aggregates():
    for content, part, vintage in ((energy_file(), "all", "2026"), (fuels_chart(), "fuels", "2024")):
        _, identity, frames = read(content)
        twh = frames[OWID_ENERGY].query("year == 2020 and fuel == 'oil'").set_index("code")["twh"]
        assert (identity.part, identity.vintage) == (part, vintage)
        assert twh.to_dict() == {"CHN": 14_400, "USA": 1_500, "WLD": 26_400}


def test_population_marks_its_projection_and_keeps_todays_countries():
    rows = read(population_file())[2][OWID_POPULATION]
    assert set(rows["code"]) == {"CHN", "XKX", "WLD"}
    assert (rows["is_projected"] == (rows["year"] >= 2024)).all()
    assert rows.query("code == 'XKX' and year == 2000")["people"].item() == 2e6


@pytest.mark.parametrize("order", [1, -1])
def test_a_header_that_matches_two_columns_is_never_settled_by_order(order):
    def people(other):
        headers, cells = ["Population (Projected)", other][::order], [8.2e9, 2024][::order]
        rows = [["World", "OWID_WRL", 2023, 8.1e9, "", ""], ["World", "OWID_WRL", 2024, "", *cells]]
        frames = read(delimited([["Entity", "Code", "Year", "Population", *headers], *rows]))[2]
        return frames[OWID_POPULATION]["people"].tolist()

    assert people("Population (Projected) (Original Year)") == [8.1e9, 8.2e9]
    with pytest.raises(InputError, match="could be the same figure"):
        people("Population, high variant (Projected)")


def test_the_older_address_serves_when_the_new_one_is_not_there(workspace, publisher):
    publisher.serve(owid.ENERGY_SOURCE.addresses["owid_energy_fuels"], fuels_chart())
    fetch_all(workspace, publisher.options(), [owid.ENERGY_SOURCE])
    assert [snapshot.part for snapshot in workspace.store.all()] == ["fuels"]


def test_the_publishers_newer_layouts_are_read(real_data):
    paths = sorted((real_data / "reference/owid_layouts").glob("*.csv"))
    found = [(source.name, identity.part) for source, identity, _ in (read(p.read_bytes()) for p in paths)]
    assert found == [*[("owid_energy", "fuels")] * 2, ("owid_energy", "all"), ("owid_population", "")]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "right", "wrong"),
    [
        (energy_file, b"2020,CHN,24000.0", b"2020,CHN,2400.0"),
        (population_file, b"2000,,1300000000", b"2000,,130000000"),
    ],
)
def test_a_slipped_decimal_does_not_reach_latest(tmp_path, quick_updates, make, right, wrong):
    service = Service(tmp_path)
    assert service.update("budget-2025.xlsx", ("good.csv", make())) == ["published 2025.1"]
    assert service.update(("slipped.csv", make().replace(right, wrong))) == ["held 2025.2"]
    assert service.suspects == ["slipped.csv"]


def test_the_gases_and_sectors_are_fetched_from_their_charts(workspace, publisher):
    sources = {owid.GASES_SOURCE: gases_file(), owid.SECTORS_SOURCE: sectors_file()}
    for source, content in sources.items():
        publisher.serve(source.addresses[source.name], content)
    fetch_all(workspace, publisher.options(), list(sources))
    assert {s.source: s.vintage for s in workspace.store.all()} == {
        "owid_gases": "2024",
        "owid_sectors": "2023",
    }
