import pandas as pd
import pytest

from schemas.declared import declared_in
from schemas.errors import InputError
from schemas.land import (
    FAO_LAND_AREAS,
    FIRE_EMISSIONS,
    FOREST_AREAS,
    INITIAL_LAND_COVER,
    LAND_PARAMETERS,
    LAND_TRANSITIONS,
    MAGICC_SCENARIOS,
    RCP_LAND_USE,
)
from tasks.files.document import Document
from tasks.ingest.downloads import fetch_all
from tasks.ingest.parsing import recognise
from tasks.sources import oscar_rcp
from tasks.sources.oscar_rcp import FINGERPRINTS
from tasks.sources.source import Source
from tests.support.files import land as files
from tests.support.running import cli, read


def test_transitions_keep_their_direction_and_areas_their_own_year():
    _, identity, frames = read(files.transitions_file())
    russia = frames[LAND_TRANSITIONS].query("iso_number == 643 and year == 1900")
    assert russia[["cover_from", "cover_to", "converted_mha"]].to_numpy().tolist() == [
        ["forest", "cropland", 0.5],
        ["non_forest", "forest", 0.25],
    ]
    assert set(frames[INITIAL_LAND_COVER]["year"]) == {1750}
    assert identity.vintage == "2019"


def test_the_order_of_axes_and_covers_does_not_matter():
    shuffled = read(files.transitions_file(covers=files.COVERS[::-1], transposed=True))[2]
    for table, frame in read(files.transitions_file())[2].items():
        pd.testing.assert_frame_equal(shuffled[table], frame)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: files.transitions_file(area_unit="ha yr-1"), "'d_Anet': its unit is 'ha yr-1'"),
        (lambda: files.transitions_file(urban_mha=0.1), "a cover other than"),
        (lambda: files.transitions_file()[:5000], "damaged or cut-off"),
        (lambda: files.faostat_file(unit="acres"), "row 3, column [0-9]+: the unit 'acres' is not known"),
        (lambda: files.scenario_file(unit="GtCO2"), "row 9: fossilco2 is not in GtC"),
        (lambda: files.scenario_file().replace(b"     0.2500", b"", 1), "row 10: it has 3 values, not 4"),
        (lambda: files.scenario_file().replace(b" 2\n", b" 1\n", 1), "WORLD does not have the 1 years"),
        (
            lambda: files.fra_file().replace(b'"BRA"', b'"Brazil"', 1),
            "row 2, column 2: 'brazil' is not a three-letter",
        ),
        (lambda: files.rcp_file(name=None), "not the numbers of any published one"),
        (lambda: files.rcp_file()[:-3000], "rows of 114 numbers, not 95"),
    ],
)
def test_a_bad_file_is_refused_with_its_place(make, message):
    with pytest.raises(InputError, match=message):
        read(make())


def test_parameters_are_named_by_their_choices():
    _, identity, frames = read(files.products_file())
    shares = frames[LAND_PARAMETERS].query("region == 29 and cover == 'forest'").set_index("choice")["value"]
    assert (identity.part, shares["0/high"], shares["0/low"], shares["2/low"]) == (
        "products_fine",
        0.5,
        0.25,
        0.1,
    )


def test_parameters_of_an_unused_scheme_are_left_unknown():
    assert recognise(Document(files.products_file("sres"), "products.nc")) is None


@pytest.mark.parametrize("part", ["current", "extended", "withdrawn"])
def test_region_tables_are_told_apart_by_their_countries(part):
    assert read(files.regions_file(part))[1].part == part


def test_faostat_gives_areas_of_countries_only():
    _, identity, frames = read(files.faostat_file())
    areas = frames[FAO_LAND_AREAS]
    assert set(areas["name"]) == {"Brazil", "Côte d'Ivoire"}
    assert set(areas["cover"]) == {"cropland", "pasture"}  # the forest rows are carbon stocks
    assert areas.query("cover == 'cropland' and year == 2015")["area_mha"].tolist() == [61.5005] * 2
    assert identity.vintage == "2019"


def test_a_missing_forest_area_is_not_zero():
    areas = read(files.fra_file())[2][FOREST_AREAS]
    assert set(areas["code"]) == {"BRA"}
    assert areas["area_mha"].iloc[-1] == pytest.approx(380.00025)


def test_an_rcp_file_is_known_by_its_numbers_however_it_was_saved(real_data):
    (path,) = (real_data / "upstream/oscar2/luh1_rcp").glob("*rcp60_SHIFT_for2pas.csv")
    resaved = ("A title\n" + path.read_text().replace(",", ";").replace(".", ",")).encode("utf-16")
    _, identity, frames = read(resaved)
    assert identity.part == "rcp60_shift_for2pas"
    pd.testing.assert_frame_equal(frames[RCP_LAND_USE], read(path.read_bytes())[2][RCP_LAND_USE])
    with pytest.raises(InputError, match="headed rcp85_luc_for2cro, but holds rcp60_shift_for2pas"):
        read(b"rcp85_LUC_for2cro\n" + path.read_bytes())


def test_every_fingerprint_is_that_of_the_file_it_names(real_data):
    paths = sorted((real_data / "upstream/oscar2/luh1_rcp").iterdir())
    found = [oscar_rcp.recognise(Document.from_path(path)).part for path in paths]
    assert found == [path.name.split(".")[-2].casefold() for path in paths]
    assert len(set(FINGERPRINTS.values())) == len(paths)


def test_the_real_files_give_their_known_figures(real_data):
    def table_of(path, table):
        return read((real_data / "upstream" / path).read_bytes())[2][table]

    moves = table_of("oscar3/land-use_Houghton_2017.nc", LAND_TRANSITIONS).query("year > 1750")
    gained, lost = (
        moves.loc[moves[end] == "forest", "converted_mha"].sum() for end in ("cover_to", "cover_from")
    )
    assert gained - lost == pytest.approx(-840, abs=1)
    fires = table_of("gfed/emissions_GFED4.nc", FIRE_EMISSIONS).query("year == 1997")
    by_type = fires.groupby("fire_type")["gtc"].sum()
    assert by_type[["deforestation", "peat"]].tolist() == pytest.approx([0.575, 0.435], abs=1e-3)
    a2 = table_of("magicc/SRESA2.SCEN", MAGICC_SCENARIOS).set_index(list(MAGICC_SCENARIOS.key))
    assert a2.loc[("sres_a2", "WORLD", "fossilco2", 2100), "value"] == 28.9067


@pytest.mark.parametrize("name", files.SAMPLES)
def test_inspect_prints_every_layout(name, tmp_path):
    (tmp_path / "file").write_bytes(files.SAMPLES[name]())
    ran = cli(tmp_path / "home", "inspect", tmp_path / "file")
    header, *rows = ran.out.splitlines()
    assert {"year", "series", "value", "unit"} <= set(header.split(","))
    assert rows


@pytest.mark.slow
def test_every_land_source_is_fetched_and_none_is_redistributed(workspace, publisher):
    publishers = ("fao", "magicc", "oscar", "oscar_rcp")
    sources = [one for name in publishers for one in declared_in(f"tasks.sources.{name}", Source)]
    addresses = {key: url for source in sources for key, url in source.addresses.items()}
    publisher.serve(addresses.pop("faostat"), files.zipped("areas.csv", files.faostat_file()))
    publisher.serve(addresses.pop("fra"), files.zipped("FRA_Years.csv", files.fra_file()))
    folder = addresses.pop("oscar2_rcp_folder")
    for name in FINGERPRINTS:
        url = f"{folder}/%23DATA.LandUse_RCP_mean-TRENDYv2.2006-2100_114reg1.{name}.csv"
        publisher.serve(url, files.rcp_file(name))
    for url in addresses.values():
        publisher.serve(url, files.SAMPLES[url.rsplit("/", 1)[-1]]())
    fetch_all(workspace, publisher.options(), sources)
    assert [workspace.fetch_log.error_of(source.name) for source in sources] == [None] * len(sources)
    assert len({(stored.source, stored.part) for stored in workspace.store.all()}) == 14 + len(FINGERPRINTS)
    assert not any(source.redistributable for source in sources)
