"""Settings: one TOML file, overridden by environment variables."""

import os
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from carbonledger.locations import DEFAULT_HOME as DEFAULT_HOME
from carbonledger.locations import HOME_VARIABLE as HOME_VARIABLE
from carbonledger.locations import home_folder as home_folder
from schemas.errors import InputError
from tasks.options import (
    ComputeOptions,
    FetchOptions,
    GateOptions,
    ModelOptions,
    NotifyOptions,
    Options,
    SiteOptions,
)

SETTINGS_FILE = "carbonledger.toml"
_PREFIX = "CARBONLEDGER_"
SETTINGS_VARIABLE = f"{_PREFIX}SETTINGS"


@dataclass(frozen=True)
class ScheduleOptions:
    timezone: str = "UTC"
    update_cron: str = "17 6 * * *"
    inbox_cron: str = "*/15 * * * *"
    verify_cron: str = "47 3 * * 0"
    server_port: int = 4200


@dataclass(frozen=True)
class Settings:
    home: Path
    options: Options = field(default_factory=Options)
    schedule: ScheduleOptions = field(default_factory=ScheduleOptions)


SECTIONS: dict[str, Any] = {
    "model": ModelOptions,
    "compute": ComputeOptions,
    "fetch": FetchOptions,
    "gate": GateOptions,
    "schedule": ScheduleOptions,
    "notify": NotifyOptions,
    "site": SiteOptions,
}


def load_settings(home: Path) -> Settings:
    """Read the settings of a home. A bad one raises an `InputError` that names it."""
    from carbonledger.settings_reader import read_sections  # pydantic is slow to load, and `sql` needs none

    named = os.environ.get(SETTINGS_VARIABLE)
    path = Path(named).expanduser() if named else home / SETTINGS_FILE
    if named and not path.is_file():
        raise InputError(str(path), "there is no such file", f"Check {SETTINGS_VARIABLE}.")
    values = read_sections({name: defaults_of(name) for name in SECTIONS}, path, _PREFIX)
    values["fetch"]["addresses"] = values.pop("addresses")
    made = {name: SECTIONS[name](**values[name]) for name in SECTIONS}
    schedule = made.pop("schedule")
    return Settings(home, Options(**made), schedule)


def defaults_of(section: str) -> dict[str, Any]:
    return {item.name: item.default for item in fields(SECTIONS[section]) if item.name != "addresses"}
