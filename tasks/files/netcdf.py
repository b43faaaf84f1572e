"""Reads a netCDF file from memory, a variable at a time, by the names of its axes."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schemas.errors import InputError
from tasks import limits
from tasks.files.document import Document
from tasks.files.grid import NEW_LAYOUT_REMEDY
from tasks.files.text import label
from tasks.files.workbook import DAMAGED_REMEDY

# The netCDF library is not thread-safe.
_LIBRARY = threading.Lock()


@dataclass(frozen=True)
class Variable:
    axes: tuple[str, ...]
    attributes: dict[str, Any]
    values: NDArray[Any]  # a missing number is NaN


@dataclass(frozen=True)
class Dataset:
    file_name: str
    attributes: dict[str, Any]
    variables: dict[str, Variable]

    def has(self, *names: str) -> bool:
        return all(name in self.variables for name in names)

    def variable(self, name: str) -> Variable:
        if name not in self.variables:
            raise InputError(self.file_name, f"it has no variable '{name}'", NEW_LAYOUT_REMEDY)
        return self.variables[name]

    def labels(self, name: str) -> list[str]:
        return [str(value).strip() for value in self.variable(name).values]

    def numbers(
        self, name: str, axes: Sequence[str], *, units: Sequence[str], complete: bool = True
    ) -> NDArray[np.float64]:
        """The variable with its axes in the order of `axes`. `units` are spellings of one unit."""
        variable = self.variable(name)
        if sorted(variable.axes) != sorted(axes):
            raise self.error(name, f"its axes are {', '.join(variable.axes)}, not {', '.join(axes)}")
        unit = variable.attributes.get("units", "")
        if label(unit) not in map(label, units):
            raise self.error(name, f"its unit is '{unit}', not '{units[0]}'")
        values = variable.values.astype(np.float64).transpose([variable.axes.index(axis) for axis in axes])
        if complete and not np.isfinite(values).all():
            raise self.error(name, f"{np.count_nonzero(~np.isfinite(values)):,} of its values are missing")
        return values

    def error(self, name: str, problem: str) -> InputError:
        return InputError(f"{self.file_name}, variable '{name}'", problem, NEW_LAYOUT_REMEDY)


def dataset_of(document: Document) -> Dataset:
    """The document's variables. A file of another kind has none."""
    if document.kind != "netcdf":
        return Dataset(document.name, {}, {})
    with _LIBRARY:
        try:
            return _load(document)
        except (OSError, RuntimeError, UnicodeError, AttributeError) as error:
            problem = f"it is a damaged or cut-off netCDF file ({getattr(error, 'strerror', error)})"
            raise document.error(problem, DAMAGED_REMEDY) from None


@lru_cache(maxsize=1)
def _load(document: Document) -> Dataset:
    import netCDF4

    with netCDF4.Dataset("in-memory", memory=document.content) as file:
        if sum(variable.size for variable in file.variables.values()) > limits.MAX_SHEET_CELLS:
            problem = f"it holds more than {limits.MAX_SHEET_CELLS:,} values"
            raise document.error(problem, "No supported file is near that size; check the path.")
        variables = {
            name: Variable(variable.dimensions, dict(variable.__dict__), _filled(variable[:]))
            for name, variable in file.variables.items()
        }
        return Dataset(document.name, dict(file.__dict__), variables)


def _filled(values: Any) -> NDArray[Any]:
    return values.astype(np.float64).filled(np.nan) if np.ma.is_masked(values) else np.asarray(values)
