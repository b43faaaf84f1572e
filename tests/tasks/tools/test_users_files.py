"""Damage to the files that users write: scenarios, groupings and input-output tables."""

import random

import pytest

from carbonledger_base.errors import LedgerError
from tasks.files.document import Document
from tasks.tools.footprint.folder import read_economy, read_stressors
from tasks.tools.groups import read_groups
from tasks.tools.scenario.reading import read_scenarios
from tests.support.damage import ODD_CELLS, damaged_bytes
from tests.tasks.tools.footprint.test_footprint import TABLE, tabs, write
from tests.tasks.tools.scenario.test_reading import SAME

GROUPS = "country,group\nGermany,North\nCôte d'Ivoire,South\nUSA,North\n"
TRIES_A_ROUND = 5


def damaged(content, separator, request):
    """Half by bytes and half by cells."""
    for seed in range(TRIES_A_ROUND * request.config.getoption("--fuzz-rounds")):
        chance = random.Random(content + bytes(seed))
        if seed % 2:
            yield damaged_bytes(content, chance)
            continue
        rows = [line.split(separator) for line in content.splitlines()]
        for row in chance.choices(rows, k=chance.randint(1, 3)):
            row[chance.randrange(len(row))] = chance.choice(ODD_CELLS).encode()
        yield b"\n".join(separator.join(row) for row in rows if chance.random() > 0.1)


def assert_read_or_refused_by_name(read, path, content, name):
    path.write_bytes(content)
    try:
        found = read(path)
    except LedgerError as refusal:
        assert str(name) in str(refusal), content
    else:
        assert found, content


@pytest.mark.parametrize("form", ["plain", "iamc", "units in a row", "long"])
def test_a_damaged_scenario_never_crashes(form, tmp_path, request):
    path = tmp_path / "plan.csv"
    for content in damaged(SAME[form].encode(), b",", request):
        assert_read_or_refused_by_name(lambda p: read_scenarios(Document.from_path(p)), path, content, path)


def test_a_damaged_grouping_never_crashes(tmp_path, request):
    path = tmp_path / "groups.csv"
    for content in damaged(GROUPS.encode(), b",", request):
        assert_read_or_refused_by_name(read_groups, path, content, path)


@pytest.mark.parametrize("name", TABLE)
def test_a_damaged_input_output_table_never_crashes(name, tmp_path, request):
    def read(_):
        return read_stressors(tmp_path, read_economy(tmp_path))

    write(tmp_path)
    for content in damaged(tabs(TABLE[name]), b"\t", request):
        assert_read_or_refused_by_name(read, tmp_path / f"{name}.txt", content, tmp_path)


@pytest.mark.parametrize(
    "units",
    [
        [["stressor", "unit", "note"], ["CO2", "Mt", "checked"], ["CH4", "kt", ""]],
        [["unit", ""], ["Mt", "CO2"], ["kt", "CH4"]],
    ],
)
def test_units_of_stressors_are_found_by_their_header(units, tmp_path):
    write(tmp_path, TABLE | {"air/unit": units})
    assert [stressor.unit for stressor in read_stressors(tmp_path, read_economy(tmp_path))] == ["Mt", "kt"]
