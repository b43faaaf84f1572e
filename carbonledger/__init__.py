"""The global carbon budget as versioned datasets, from Python and from the command line.

import carbonledger as cl

release = cl.open()  # the latest; also a name, a folder or a web address
release.table("national_emissions", code=["CHN", "IND"], year=range(2000, 2025))
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from carbonledger.api import (
        Diff,
        LedgerError,
        LedgerWarning,
        Release,
        __version__,
        diff,
        footprint,
        open,
        read,
        releases,
    )

__all__ = [
    "Diff",
    "LedgerError",
    "LedgerWarning",
    "Release",
    "__version__",
    "diff",
    "footprint",
    "open",
    "read",
    "releases",
]


def __getattr__(name: str) -> Any:
    """Load the Python interface on first use, so that the command line starts without it."""
    if name not in __all__:
        raise AttributeError(f"module 'carbonledger' has no attribute {name!r}")
    return getattr(import_module("carbonledger.api"), name)


def __dir__() -> list[str]:
    return __all__
