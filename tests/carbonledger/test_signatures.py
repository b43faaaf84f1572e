import inspect
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import Annotated, Literal

import pytest
import typer
from typer.testing import CliRunner

import carbonledger
from carbonledger.signatures import command_taking, function_taking
from carbonledger_base.tool_options import Flag, Place, ToolOptions, Years
from tests.support.running import cli


@dataclass
class MadeUp(ToolOptions):
    file: Annotated[Place, Flag("A file.", "FILE")]
    _: KW_ONLY
    year: Annotated[Years, Flag("Years.")] = ()
    side: Annotated[Literal["left", "right"], Flag("A side.")] = "left"
    whole: Annotated[bool, Flag("All of it.")] = True
    only_in_python: int = 3


def test_one_declaration_gives_the_command_and_the_call_the_same_options():
    app, got = typer.Typer(), []

    @app.command()
    @command_taking(MadeUp)
    def command(options):
        got.append(options)

    call = function_taking(MadeUp)(lambda options: options)
    CliRunner().invoke(app, ["a.csv", "--year", "2020", "--side", "RIGHT", "--no-whole"])
    assert got == [call("a.csv", year=2020, side="Right", whole=False)]
    assert vars(got[0]) == {
        "file": Path("a.csv"),
        "year": [2020],
        "side": "right",
        "whole": False,
        "only_in_python": 3,
    }
    assert list(inspect.signature(call).parameters) == ["file", "year", "side", "whole", "only_in_python"]
    assert CliRunner().invoke(app, ["a.csv", "--only-in-python", "4"]).exit_code == 2
    with pytest.raises(TypeError, match="years"):
        call("a.csv", years=2020)
    with pytest.raises(carbonledger.LedgerError, match=r"side= cannot be 'up'. Choose from left, right"):
        call("a.csv", side="up")


def test_a_value_that_an_option_cannot_take_is_bad_usage(tmp_path):
    ran = cli(tmp_path, "share", "--principle", "luck")
    assert (ran.code, "--principle cannot be 'luck'" in ran.err) == (2, True)
