import pytest

from carbonledger.cli import COMMANDS
from carbonledger.console import print_table
from carbonledger_base.home import Home
from tests.support.homes import start
from tests.support.running import cli
from tests.support.showcase import publish_showcase, showcase_frames


@pytest.mark.parametrize("command", [[], *([name] for name in COMMANDS)], ids=str)
def test_help_shows_no_value_for_a_flag_and_cuts_nothing_short(tmp_path, command):
    ran = cli(tmp_path, *command, "--help")
    assert (ran.code, "--help" in ran.out) == (0, True)
    assert "bool" not in ran.out.lower()
    assert not [line for line in ran.out.partition("Commands:")[2].splitlines() if line.endswith("...")]


def test_a_table_leaves_text_as_it_is(capsys):
    print_table(("name", "n"), [("[red]007", "1e5"), ("  0.10", "2")], (1,))
    print_table(("name", "n"), [], (1,))
    lines = ["name        n", "--------  ---", "[red]007  1e5", "  0.10      2", "name  n", "----  -"]
    assert capsys.readouterr().out.splitlines() == lines


@pytest.mark.slow
def test_output_that_windows_would_redirect_as_cp1252_is_whole(tmp_path):
    home = Home.open(tmp_path)
    publish_showcase(home, "2024.1", showcase_frames(land_shift_gtc=0.5))
    publish_showcase(home, "2025.1")
    for command in (["show"], ["diff", "2024.1", "2025.1"], ["sql", "SELECT 'σ' AS sign"]):
        process = start(tmp_path, *command, environment={"PYTHONIOENCODING": "cp1252"}, encoding="utf-8")
        out, err = process.communicate(timeout=120)
        assert (process.returncode, "σ" in out) == (0, True), err
