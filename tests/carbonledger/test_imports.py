import shutil
import subprocess
import sys

import pytest


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "unneeded"),
    [
        ("status", {"numba"}),
        ("update --offline --direct", {"numba", "pydantic_settings", "prefect"}),
        ("verify", {"pandas", "duckdb"}),
        ("releases", {"duckdb", "tabulate"}),
        ("share", {"numba", "duckdb"}),
    ],
)
def test_a_command_loads_only_what_it_needs(tmp_path, starter_home, command, unneeded):
    program = (
        "import atexit, sys; from carbonledger.cli import main; "
        "atexit.register(lambda: print(*sys.modules)); main()"
    )
    home = shutil.copytree(starter_home, tmp_path / "home", symlinks=True)
    ran = subprocess.run(
        [sys.executable, "-c", program, "--home", home, *command.split()], capture_output=True, text=True
    )
    assert "This is a bug" not in ran.stderr
    assert unneeded & set(ran.stdout.splitlines()[-1].split()) == set()
