import json
import os
import shutil
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import tasks.starter
from carbonledger_base.errors import LedgerError
from schemas.errors import InputError
from tasks.ingest.parsing import recognise
from tasks.sources.registry import SOURCES
from tasks.starter import DATA, PROVENANCE, bundled_files
from tasks.starter.extract import extract
from tasks.steps.registry import STARTER_STEPS


@pytest.fixture
def copied_data(tmp_path, monkeypatch):
    monkeypatch.setattr(tasks.starter, "DATA", shutil.copytree(DATA, tmp_path / "data"))
    return tmp_path / "data"


def test_the_set_is_under_300_kb():
    assert sum(path.stat().st_size for path in DATA.iterdir()) < 300_000


def test_every_file_is_read_and_credited():
    names = {document.name for _, document in bundled_files()}
    assert {path.name for path in DATA.iterdir()} == names | {PROVENANCE, "README.md"}
    assert all(f"`{name}`" in (DATA / "README.md").read_text() for name in names)
    assert all(source.citation and source.licence for source, _ in bundled_files())


def test_history_ends_where_the_scenarios_begin():
    for name in ("emissions.csv", "halogens.csv", "forcing.csv"):
        rows = pd.read_csv(DATA / name)
        assert ((rows["scenario"] == "historical") == (rows["year"] <= 2014)).all()


def test_no_bundled_file_passes_for_a_publishers():
    assert [recognise(document) for _, document in bundled_files()] == [None] * 6


def test_every_starter_step_needs_a_table_that_no_publisher_gives():
    bundled = {table for source, _ in bundled_files() for table in source.tables}
    own = bundled - {table for source in SOURCES for table in source.tables}
    steps = [step for step in STARTER_STEPS if step.name.startswith("starter_")]
    assert steps
    assert all(own & set(step.needs) for step in steps)


@pytest.mark.parametrize("damage", [lambda path: path.write_bytes(path.read_bytes()[:4000]), Path.unlink])
def test_a_damaged_file_is_refused(copied_data, damage):
    damage(copied_data / "world.csv")
    with pytest.raises(LedgerError, match=r"world\.csv.*Install carbonledger again"):
        bundled_files()


def test_windows_line_ends_are_no_damage(copied_data):
    before = [document.sha256 for _, document in bundled_files()]
    for path in copied_data.iterdir():
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert [document.sha256 for _, document in bundled_files()] == before


def test_extraction_refuses_other_files(tmp_path):
    wheels = [tmp_path / "fair.whl", tmp_path / "pymagicc.whl"]
    with pytest.raises(InputError, match="cannot be read as a wheel"):
        extract(*wheels)
    for path in wheels:
        with zipfile.ZipFile(path, "w") as wheel:
            wheel.writestr(f"{path.stem}-9.dist-info/METADATA", f"Name: {path.stem}\nVersion: 9\n")
    with pytest.raises(InputError, match="not a wheel of fair"):
        extract(*reversed(wheels))
    with pytest.raises(InputError, match="has no fair/SSPs/data/rcmip-concentrations"):
        extract(*wheels)


@pytest.mark.skipif(
    "CARBONLEDGER_TEST_WHEELS" not in os.environ,
    reason="set CARBONLEDGER_TEST_WHEELS to a folder with the two wheels",
)
def test_extraction_gives_the_bundled_bytes():
    recorded = json.loads((DATA / PROVENANCE).read_bytes())
    folder = Path(os.environ["CARBONLEDGER_TEST_WHEELS"])
    wheels = [next(folder.glob(f"{name}-{w['version']}-*.whl")) for name, w in recorded["wheels"].items()]
    assert extract(*wheels) == {name: (DATA / name).read_bytes() for name in (*recorded["files"], PROVENANCE)}
