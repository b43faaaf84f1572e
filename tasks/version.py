"""The versions of the code and the libraries that shape a release."""

import hashlib
import json
from collections.abc import Collection, Iterable
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from carbonledger_base.version import VERSION

_ROOT = Path(__file__).resolve().parent.parent
_SUFFIXES = (".py", ".csv", ".json", ".toml", ".sql", ".html", ".css", ".js")
_SHAPING_A_RELEASE = ("tasks", "model", "schemas", "warehouse", "carbonledger_base")
# A test holds that this code imports no other.
COMPUTING_TABLES = (
    "carbonledger_base/names.py",
    "model",
    "schemas",
    "tasks/files",
    "tasks/sources",
    "tasks/starter",
    "tasks/steps",
    "tasks/ingest/parsing.py",
    "tasks/building/build.py",
    "tasks/building/recipe.py",
    "tasks/clock.py",
    "tasks/graph.py",
    "tasks/limits.py",
    "tasks/options.py",
    "warehouse/store/cache.py",
)
_ONLY_DOWNLOADING = ("tasks/files/http.py",)
_LIBRARIES = (
    "country-converter",
    "duckdb",
    "netCDF4",
    "numba",
    "numpy",
    "pandas",
    "pandera",
    "plotly",
    "pyarrow",
    "python-calamine",
    "scipy",
)
_ONLY_WRITING = ("duckdb", "plotly")


@cache
def code_version() -> str:
    """The version number and a digest of the code, so that an edit counts even when the number stays."""
    return f"{VERSION}+{_digest(_SHAPING_A_RELEASE)}"


@cache
def cache_version() -> str:
    """A digest of the code and libraries that compute tables. Other edits leave cached results good."""
    libraries = {name: version for name, version in library_versions().items() if name not in _ONLY_WRITING}
    return f"{VERSION}+{_digest(COMPUTING_TABLES, json.dumps(libraries), _ONLY_DOWNLOADING)}"


@cache
def library_versions() -> dict[str, str]:
    """The installed version of each library that shapes a release, and the hash of the table of countries."""
    from importlib.metadata import version  # slow to import

    spec = find_spec("country_converter")
    assert spec is not None and spec.origin is not None  # a dependency
    table = Path(spec.origin).with_name("country_data.tsv").read_bytes()
    versions = {name: version(name) for name in _LIBRARIES}
    return versions | {"country-converter table": f"sha256:{hashlib.sha256(table).hexdigest()}"}


def _digest(places: Iterable[str], salt: str = "", leaving: Collection[str] = ()) -> str:
    digest = hashlib.sha256(salt.encode())
    for place in (_ROOT / name for name in places):
        for path in sorted(place.rglob("*.*") if place.is_dir() else [place], key=Path.as_posix):
            name = path.relative_to(_ROOT).as_posix()
            if path.suffix in _SUFFIXES and name not in leaving:
                digest.update(name.encode())
                digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]
