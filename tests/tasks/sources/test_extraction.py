import pytest

from schemas.earth.experiment import SUPPLIED_PATHS
from schemas.errors import InputError
from tests.support.files.emissions import extraction_file
from tests.support.running import cli, read


def test_names_and_units_are_translated():
    paths = read(extraction_file("Best Guess", "Mtoe", 0.041868))[2][SUPPLIED_PATHS]
    assert set(paths["scenario"]) == {"extraction_medium"}
    assert set(paths["fuel"]) == {"coal", "conventional_oil", "conventional_gas"}
    assert paths["ej"].max() == pytest.approx(150.5)


def test_add_takes_the_file_in(tmp_path):
    (tmp_path / "paths.csv").write_bytes(extraction_file())
    ran = cli(tmp_path / "home", "add", tmp_path / "paths.csv")
    assert ran.code == 0
    assert "extraction" in ran.out


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"EJ/yr", b"Mt", "row 2, column 5: the unit 'mt' is not known"),
        (b"EJ/yr", b"ZJ", "row 2: the value is not between 0 and 5000"),
        (b"150.5", b"", "row 2: the value is missing"),
        (b"coal", b"peat", "the fuel 'peat' is not known"),
        (b"2130", b"2030", "row 3: its scenario, fuel and year repeat"),
        (b"gas", b"unconventional oil", "extraction_medium has no gas"),
        (b",0.0,", b",1.0,", "coal of extraction_medium stops in 2130"),
    ],
)
def test_a_faulty_file_is_refused(old, new, message):
    with pytest.raises(InputError, match=message):
        read(extraction_file().replace(old, new))
