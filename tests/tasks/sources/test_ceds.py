import hashlib
import io
import zipfile

import pytest

from schemas.earth.experiment import CEDS_NATIONAL, CEDS_WORLD
from schemas.errors import InputError
from tasks.files.document import Document
from tasks.ingest.downloads import fetch_all
from tasks.ingest.parsing import recognise
from tasks.sources import ceds
from tests.support.files.emissions import ceds_file
from tests.support.running import cli, read


def test_fuels_are_summed_into_classes_in_megatonnes():
    _, identity, frames = read(ceds_file("NMVOC", years=range(1960, 2023)))
    world = frames[CEDS_WORLD].set_index(["species", "fuel", "year"])["mt"]
    assert (identity.vintage, identity.part) == ("2024", "voc global")
    assert world["voc", "coal", 1960] == pytest.approx(3 * 0.1005)
    assert world["voc", "gas", 2022] == pytest.approx(0.1005)


def test_the_world_includes_bunkers_and_countries_get_codes():
    _, _, frames = read(ceds_file(countries=["nam", "srb (kosovo)", "global"]))
    assert set(frames[CEDS_NATIONAL]["code"]) == {"NAM", "XKX", "XIT"}
    assert frames[CEDS_WORLD].query("fuel == 'gas'")["mt"].tolist() == pytest.approx([3 * 0.1005] * 52)


@pytest.mark.parametrize(
    "content",
    [
        ceds_file(countries=["fra"], sectors=["1A1a"]),
        ceds_file(sectors=["1A1a"]),
        ceds_file("CH4", years=range(1750, 1971)),
    ],
    ids=["by country and sector", "by sector", "extension back in time"],
)
def test_other_files_of_the_archives_are_passed_over(content):
    assert recognise(Document(content, "member")) is None


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"ktSO2", b"ktS", "row 2, column 3: the unit of so2 'kts' is not known"),
        (b"coal_coke", b"peat", "the fuel 'peat' is not known"),
        (b"coal_coke", b"hard_coal", "row 6: the row repeats"),
        (b"100.5", b"", "the value of 1968 is missing"),
        (b'"SO2","process"', b'"CO","process"', "column 1: 'co' is a second species"),
    ],
)
def test_a_changed_file_is_refused_with_its_place(old, new, message):
    with pytest.raises(InputError, match=message):
        read(ceds_file().replace(old, new))


def test_a_file_cut_between_rows_is_refused():
    with pytest.raises(InputError, match="no row of process"):
        read(b"".join(ceds_file().splitlines(keepends=True)[:-1]))


def test_inspect_names_species_fuel_and_unit(tmp_path):
    (tmp_path / "a.csv").write_bytes(ceds_file("NOx", countries=["fra"]))
    assert "1970,FRA,nox/gas,0.1005,MtNO2/yr" in cli(tmp_path, "inspect", tmp_path / "a.csv").out


def test_both_archives_are_fetched_once_and_only_their_useful_members_kept(workspace, publisher, monkeypatch):
    members = {"ceds_2021": ceds_file(countries=["fra"]), "ceds_2024": ceds_file()}
    for key, member in members.items():
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            archive.writestr("folder/by_fuel.csv", member)
            archive.writestr("folder/README.txt", "Emissions by fuel")
        record, name, _ = ceds._ARCHIVES[key]
        monkeypatch.setitem(ceds._ARCHIVES, key, (record, name, hashlib.md5(buffer.getvalue()).hexdigest()))
        publisher.serve(f"https://zenodo.org/records/{record}/files/{name}", buffer.getvalue())
    for _ in range(2):
        fetch_all(workspace, publisher.options(), [ceds.CEDS])
    assert sorted(snapshot.part for snapshot in workspace.store.all()) == ["so2 global", "so2 national"]
    assert len(publisher.requests) == 2
