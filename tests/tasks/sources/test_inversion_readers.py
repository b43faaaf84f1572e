import pytest

from schemas.budget.analysis import INVERSION_COUNTRIES, INVERSION_FLUXES, INVERSIONS, LAND_INVENTORIES, ZONES
from schemas.errors import InputError
from tasks.files.document import Document
from tasks.files.oddities import collecting
from tasks.ingest.downloads import fetch_all
from tasks.sources import jrc_nghgi, oco2
from tests.support.files.inversions import band_file, band_path, countries_file, inventory_file
from tests.support.running import cli, read
from tests.support.zenodo import Zenodo


def read_band(content, path):
    document = Document(content, "band file", path)
    return oco2.recognise_bands(document), oco2.read_bands(document)[INVERSION_FLUXES].drop(columns="place")


def without(content, fragment):
    return b"".join(line for line in content.splitlines(keepends=True) if fragment not in line)


@pytest.mark.parametrize("content", [band_file(), band_file().replace(b" ", b";").replace(b".", b",")])
def test_the_path_names_the_inversion_and_the_zone(content):
    identity, rows = read_band(content, "C:/data/CMS-Flux/lnlgis/flux_30s-20s_timeseries.csv")
    assert identity.part == "CMS-FLUX 30S-20S"
    june = rows.set_index(list(INVERSION_FLUXES.key)).loc["CMS-FLUX", "30S-20S", 2015, 6]
    assert june.to_dict() == {"land_gtc": -10.5, "ocean_gtc": -1.25, "fossil_gtc": 8}


@pytest.mark.parametrize(
    ("content", "path", "problem"),
    [
        (band_file(), "/downloads/flux_20N-90N_timeseries.txt", "does not say which inversion"),
        (band_file(), band_path(experiment="IS"), "names the experiment IS"),
        (band_file(), band_path(inversion="WEIR"), "names the inversion WEIR"),
        (band_file(), band_path(zone="EQ-10N"), "names the zone EQ-10N"),
        (without(band_file(), b"2020 12"), band_path(), "no row for month 12 of 2020"),
        (band_file() + b"2020 12 1 1 2 8\n", band_path(), "73 rows"),
        (band_file().replace(b"2015 6 -10.5", b"2015 6 10.5"), band_path(), "row 7.*do not add up"),
    ],
)
def test_a_band_file_that_is_misplaced_short_or_altered_is_refused(content, path, problem):
    with pytest.raises(InputError, match=problem):
        read_band(content, path)


def test_a_band_file_is_inspected_from_inside_its_folder(tmp_path, monkeypatch):
    path = tmp_path / band_path("CAMS")
    path.parent.mkdir(parents=True)
    path.write_bytes(band_file("CAMS"))
    monkeypatch.chdir(path.parent)
    ran = cli(tmp_path / "home", "inspect", path.name)
    assert ran.code == 0 and "CAMS" in ran.out and "ocean_to_air" in ran.out


def test_countries_keep_their_years_and_their_period_and_only_the_union_among_regions():
    _, identity, frames = read(countries_file())
    rows = frames[INVERSION_COUNTRIES].set_index(list(INVERSION_COUNTRIES.key))
    assert identity.vintage == "2022 v1.0"
    assert set(rows.index.get_level_values("code")) == {"BRA", "CHN", "EU27"}
    assert rows.loc["CHN", 2020, 2020].tolist() == [-1950, 500]
    assert rows.loc["CHN", 2015, 2020].tolist() == [-1980, 300]


def test_of_several_versions_in_one_file_the_newest_is_read():
    newer = inventory_file("V3.10 (NGHGI 2025)", scale=2)
    _, identity, frames = read(newer + without(inventory_file("V3.9 (NGHGI 2025)"), b"ISO3"))
    rows = frames[LAND_INVENTORIES].set_index(list(LAND_INVENTORIES.key))["mtco2"]
    assert (identity.vintage, rows["CHN", 2020, "lulucf"], rows["WLD", 2020, "lulucf"]) == (
        "2025 v3.10",
        -2400,
        -1700,
    )


def test_an_unknown_country_costs_only_its_own_rows_and_is_named():
    with collecting() as oddities:
        rows = jrc_nghgi.read(Document(inventory_file().replace(b"ZWE", b"QQQ"), "file"))[LAND_INVENTORIES]
    assert set(rows["code"]) == {"BRA", "CHN", "EU27", "FRA", "WLD"}
    assert ["QQQ" in str(error) for error in oddities.parts] == [True]


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (without(countries_file(), b"CHN,2019"), "CHN lacks a row"),
        (without(countries_file(), b"Created"), "date and version"),
        (countries_file().replace(b"NBE (TgCO2)", b"NBE (TgC)"), "no row holds the headers"),
        (without(inventory_file(), b"FRA"), "differ from its world total by 50 MtCO2"),
        (without(inventory_file(), b"WRD"), "no CO2 rows of the category LULUCF for the world"),
        (inventory_file().replace(b"Gas", b"Source").replace(b"CO2", b"GCB 2025"), "other estimates"),
    ],
)
def test_a_national_file_that_lost_rows_or_holds_something_else_is_refused(content, problem):
    with pytest.raises(InputError, match=problem):
        read(content)


@pytest.mark.slow
def test_the_inversions_are_fetched_and_known_by_their_addresses(workspace, publisher):
    folder = oco2.BANDS_SOURCE.addresses["oco2_bands_folder"].removesuffix("V10MIP")
    parts = [(inversion, zone) for inversion in INVERSIONS for zone in ZONES]
    for part in parts:
        publisher.serve(folder + band_path(*part), band_file(*part))
    publisher.serve(oco2.COUNTRIES_SOURCE.addresses["oco2_countries"], countries_file())
    fetch_all(workspace, publisher.options(), [oco2.BANDS_SOURCE, oco2.COUNTRIES_SOURCE])
    assert {snapshot.part for snapshot in workspace.store.all()} == {"", *map(" ".join, parts)}


@pytest.mark.parametrize(
    ("newest", "vintage"),
    [(inventory_file("V4.1.0 (NGHGI 2026)"), "2026 v4.1.0"), (b"country,flux\nBrazil,1\n", "2025 v3.1")],
    ids=["readable", "in a new layout"],
)
def test_the_newest_inventories_are_fetched_or_else_the_known_ones(workspace, publisher, newest, vintage):
    zenodo = Zenodo(publisher, 18352395)
    zenodo.publish(18352395, {"timeseries_NGHGI_v3.1.csv": inventory_file("V3.1 (NGHGI 2025)")})
    zenodo.publish(
        23559424, {"timeseries_GCB_4.1.0.csv": b"", "timeseries_NGHGI_gap-filled_4.1.0.csv": newest}
    )
    fetch_all(workspace, publisher.options(), [jrc_nghgi.SOURCE])
    assert [snapshot.vintage for snapshot in workspace.store.all()] == [vintage]
    assert (workspace.fetch_log.error_of("jrc_nghgi") is None) == vintage.startswith("2026")
