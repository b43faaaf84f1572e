"""Reads the settings file and the environment with pydantic-settings, and words what is wrong in them."""

import logging
import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, ConfigDict, Field, ValidationError, create_model
from pydantic_settings import BaseSettings, PydanticBaseSettingsSource, SettingsConfigDict

from schemas.errors import InputError
from tasks.files.text import decode
from tasks.limits import MAX_ENSEMBLE_MEMBERS

log = logging.getLogger("carbonledger")

Sections = Mapping[str, Mapping[str, Any]]

_RANGES = {
    "members": (10, MAX_ENSEMBLE_MEMBERS),
    "chunk_members": (1, MAX_ENSEMBLE_MEMBERS),
    "attempts": (1, 20),
    "connect_timeout_seconds": (0.01, 3600),
    "read_timeout_seconds": (0.01, 3600),
    "server_port": (1, 65535),
}
_ANY_AMOUNT = (0, 2**63)


class _Sources(BaseSettings):
    model_config = SettingsConfigDict(env_nested_delimiter="_", env_nested_max_split=1, env_ignore_empty=True)

    addresses: dict[str, Any] = {}

    @classmethod
    def settings_customise_sources(
        cls,
        settings_cls: type[BaseSettings],
        init_settings: PydanticBaseSettingsSource,
        env_settings: PydanticBaseSettingsSource,
        dotenv_settings: PydanticBaseSettingsSource,
        file_secret_settings: PydanticBaseSettingsSource,
    ) -> tuple[PydanticBaseSettingsSource, ...]:
        return env_settings, init_settings  # the file's values come as arguments, and the environment wins


def read_sections(defaults: Sections, path: Path, prefix: str) -> dict[str, dict[str, Any]]:
    """The values of every section, and of `addresses`. Each setting takes the type of its default."""
    saved = _read_file(path, defaults) if path.is_file() else {}
    _warn_of_unknown_variables(defaults, prefix)

    def place_of(section: str, name: str) -> str:
        variable = f"{prefix}{section}_{name}".upper()
        return variable if os.environ.get(variable) else f"{path}, [{section}] {name}"

    sections: dict[str, Any] = {name: _section_field(name, values) for name, values in defaults.items()}
    reader: Any = create_model("Settings", __base__=_Sources, **sections)
    try:
        values = reader(_env_prefix=prefix, **saved).model_dump()
    except ValidationError as error:
        problem = error.errors()[0]
        section, name = (*map(str, problem["loc"]), "")[:2]
        remedy = _remedy(name, defaults.get(section, {}).get(name, ""))
        raise InputError(place_of(section, name), f"{problem['input']!r} cannot be used", remedy) from None
    for key, url in values["addresses"].items():
        _require_address(key, url, place_of("addresses", key))
    return values


def _section_field(section: str, defaults: Mapping[str, Any]) -> tuple[Any, Any]:
    fields: dict[str, Any] = {name: (_type_of(name, default), default) for name, default in defaults.items()}
    model = create_model(section, __config__=ConfigDict(str_strip_whitespace=True), **fields)
    return model, model()


def _type_of(name: str, default: Any) -> Any:
    if isinstance(default, str):
        return str
    lowest, highest = _RANGES.get(name, _ANY_AMOUNT)
    # Through text, since `true` would otherwise pass for the number 1.
    return Annotated[type(default), Field(ge=lowest, le=highest), BeforeValidator(str)]


def _remedy(name: str, default: Any) -> str:
    if isinstance(default, str):
        return "Give text in quotation marks."
    span = "from {:,} to {:,}".format(*_RANGES[name]) if name in _RANGES else "of zero or more"
    return f"Give a {'whole number' if isinstance(default, int) else 'number'} {span}."


def _read_file(path: Path, defaults: Sections) -> dict[str, Any]:
    try:
        saved = tomllib.loads(decode(path.read_bytes()))
    except tomllib.TOMLDecodeError as error:
        raise InputError(str(path), f"it is not valid TOML: {error}", "Correct that line.") from None
    known = [*defaults, "addresses"]
    for section, values in saved.items():
        if section not in known or not isinstance(values, dict):
            remedy = f"The sections are {', '.join(known)}."
            raise InputError(str(path), f"'{section}' is not a section", remedy)
        for name in values:
            if section in defaults and name not in defaults[section]:
                remedy = f"This section has {', '.join(defaults[section])}."
                raise InputError(f"{path}, [{section}] {name}", "there is no such setting", remedy)
    return saved


def _warn_of_unknown_variables(defaults: Sections, prefix: str) -> None:
    for variable in os.environ:
        section, _, name = variable.removeprefix(prefix).lower().partition("_")
        if variable.startswith(prefix) and section in defaults and name not in defaults[section]:
            log.warning("%s is no setting, and is ignored. See docs/settings.md.", variable)


def _require_address(key: str, url: Any, place: str) -> None:
    from tasks.sources.registry import SOURCES  # slow to import, and seldom needed here

    if not any(key in source.addresses for source in SOURCES):
        raise InputError(place, "no source has this address", "`carbonledger status --addresses` lists them.")
    if not isinstance(url, str) or not url.startswith(("http://", "https://")):
        raise InputError(place, f"{url!r} is not a web address", "Give one that starts with https://.")
