"""Finds the tables, sources and steps that modules declare, so that nobody keeps a list of them."""

from collections.abc import Collection, Iterator
from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from typing import TypeVar

from schemas.table import Table

Kind = TypeVar("Kind")

# Tables and columns that earlier versions published. A release loses nothing by lacking them.
WITHDRAWN = (
    "net_zero_paths",
    "remaining_carbon_budget.tcre_k",
    "remaining_carbon_budget.other_file_gtco2",
)


def declared_in(package: str, kind: type[Kind], *, leaving: Collection[str] = ()) -> list[Kind]:
    """Every `kind` that has a public name, alone or in a tuple, in the modules of a package, by module."""
    found: dict[int, Kind] = {}
    for module in _modules(package, {f"{package}.{name}" for name in leaving}):
        for name, value in vars(import_module(module)).items():
            values = () if name.startswith("_") else value if isinstance(value, tuple) else (value,)
            found |= {id(one): one for one in values if isinstance(one, kind)}
    return list(found.values())


def _modules(name: str, left: Collection[str]) -> Iterator[str]:
    if name not in left:
        yield name
        for inner in iter_modules(getattr(import_module(name), "__path__", ())):
            yield from _modules(f"{name}.{inner.name}", left)


@cache
def published_tables() -> dict[str, Table]:
    """Every table that a release can hold, by name."""
    return {table.name: table for table in declared_in("schemas", Table) if table.published}
