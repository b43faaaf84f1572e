"""Settings: one TOML file, overridden by environment variables."""

import os
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from carbonledger_base.log import log
from schemas.errors import InputError
from tasks.options import Options, amount

SETTINGS_FILE = "carbonledger.toml"
_PREFIX = "CARBONLEDGER_"
SETTINGS_VARIABLE = f"{_PREFIX}SETTINGS"


@dataclass(frozen=True)
class ScheduleOptions:
    timezone: str = "UTC"
    update_cron: str = "17 6 * * *"
    inbox_cron: str = "*/15 * * * *"
    verify_cron: str = "47 3 * * 0"
    server_port: int = amount(4200, 1, 65535)


@dataclass(frozen=True)
class Settings:
    home: Path
    options: Options = field(default_factory=Options)
    schedule: ScheduleOptions = field(default_factory=ScheduleOptions)


SECTIONS: dict[str, Any] = {item.name: item.type for item in fields(Options)} | {"schedule": ScheduleOptions}
# The names in each section. Addresses have a section of their own, whose keys the sources declare.
NAMES = {name: [f.name for f in fields(kind) if f.name != "addresses"] for name, kind in SECTIONS.items()}
_SECTION_PREFIXES = tuple(f"{_PREFIX}{section.upper()}" for section in (*SECTIONS, "addresses"))


def load_settings(home: Path) -> Settings:
    """Read the settings of a home. A bad one raises an `InputError` that names it."""
    named = os.environ.get(SETTINGS_VARIABLE)
    path = Path(named).expanduser() if named else home / SETTINGS_FILE
    if named and not path.is_file():
        raise InputError(str(path), "there is no such file", f"Check {SETTINGS_VARIABLE}.")
    saved = _read_file(path) if path.is_file() else {}
    _warn_of_unknown_variables()
    if not saved and not any(name.upper().startswith(_SECTION_PREFIXES) for name in os.environ):
        return Settings(home)
    from pydantic import ValidationError, create_model  # slow to load
    from pydantic_settings import BaseSettings

    class Sources(
        BaseSettings,
        env_prefix=_PREFIX,
        env_nested_delimiter="_",
        env_nested_max_split=1,
        env_ignore_empty=True,
        str_strip_whitespace=True,
        extra="ignore",  # a stray variable draws a warning, and the names in the file are checked first
    ):
        addresses: dict[str, str] = {}

        @classmethod
        def settings_customise_sources(cls, *_: Any, **sources: Any) -> tuple[Any, ...]:
            return sources["env_settings"], sources["init_settings"]  # the environment wins over the file

    sections: dict[str, Any] = {name: (kind, kind()) for name, kind in SECTIONS.items()}
    try:
        found = dict(create_model("Settings", __base__=Sources, **sections)(**saved))
    except ValidationError as error:
        problem = error.errors()[0]
        place = _place(path, *problem["loc"][:2])
        raise InputError(place, f"{problem['input']!r} cannot be used", f"{problem['msg']}.") from None
    for key, url in found["addresses"].items():
        _require_address(key, url, _place(path, "addresses", key))
    found["fetch"] = replace(found["fetch"], addresses=found.pop("addresses"))
    schedule = found.pop("schedule")
    return Settings(home, Options(**found), schedule)


def _place(path: Path, section: object, name: object = "") -> str:
    variable = f"{_PREFIX}{section}_{name}".upper()
    return variable if os.environ.get(variable) else f"{path}, [{section}] {name}"


def _read_file(path: Path) -> dict[str, Any]:
    import tomllib

    from tasks.files.text import decode

    try:
        saved = tomllib.loads(decode(path.read_bytes()))
    except tomllib.TOMLDecodeError as error:
        raise InputError(str(path), f"it is not valid TOML: {error}", "Correct that line.") from None
    known = [*NAMES, "addresses"]
    for section, values in saved.items():
        if section not in known or not isinstance(values, dict):
            raise InputError(
                str(path), f"'{section}' is not a section", f"The sections are {', '.join(known)}."
            )
        for name, value in values.items():
            place = f"{path}, [{section}] {name}"
            if section in NAMES and name not in NAMES[section]:
                raise InputError(
                    place, "there is no such setting", f"This section has {', '.join(NAMES[section])}."
                )
            if isinstance(value, bool):  # pydantic would take it for 0 or 1
                raise InputError(place, "it is not a matter of true or false", "See docs/settings.md.")
    return saved


def _warn_of_unknown_variables() -> None:
    for variable in os.environ:
        section, _, name = variable.removeprefix(_PREFIX).lower().partition("_")
        if variable.startswith(_PREFIX) and section in NAMES and name not in NAMES[section]:
            log.warning("%s is no setting, and is ignored. See docs/settings.md.", variable)


def _require_address(key: str, url: str, place: str) -> None:
    from tasks.sources.registry import SOURCES  # slow to import, and seldom needed here

    if not any(key in source.addresses for source in SOURCES):
        raise InputError(place, "no source has this address", "`carbonledger status --addresses` lists them.")
    if not url.startswith(("http://", "https://")):
        raise InputError(place, f"{url!r} is not a web address", "Give one that starts with https://.")
