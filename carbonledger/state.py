"""Holds the home folder and the other global flags, and passes them to every command."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Annotated

import typer

from carbonledger.settings import Settings, load_settings
from carbonledger_base.home import Home
from carbonledger_base.releases import Release, find_release

ReleaseArgument = Annotated[
    str | None, typer.Argument(metavar="[RELEASE]", help="A release, such as 2025.1. The latest if left out.")
]
ReleaseOption = Annotated[
    str | None, typer.Option("--release", help="A release, such as 2025.1. The latest if left out.")
]


@dataclass
class State:
    folder: Path = Path()
    debug: bool = False

    @cached_property
    def home(self) -> Home:
        return Home.open(self.folder)

    @cached_property
    def settings(self) -> Settings:
        return load_settings(self.home.root)

    def release(self, name: str | None) -> Release:
        return find_release(self.home, name)


def state_of(context: typer.Context) -> State:
    return context.ensure_object(State)
