"""The global carbon budget as versioned datasets, from Python and from the command line.

import carbonledger as cl

release = cl.open()  # the latest; also a name, a folder or a web address
release.table("national_emissions", code=["CHN", "IND"], year=range(2000, 2025))
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from carbonledger_base.version import VERSION as __version__

if TYPE_CHECKING:
    from carbonledger.api.errors import LedgerError, LedgerWarning
    from carbonledger.api.opening import history, open, releases
    from carbonledger.api.release import Release
    from carbonledger.api.tools import Diff, diff, footprint, read

__all__ = [
    "Diff",
    "LedgerError",
    "LedgerWarning",
    "Release",
    "__version__",
    "diff",
    "footprint",
    "history",
    "open",
    "read",
    "releases",
]


def __getattr__(name: str) -> Any:
    """Load the Python interface on first use, so that the command line starts without it."""
    if name not in __all__:
        raise AttributeError(f"module 'carbonledger' has no attribute {name!r}")
    modules = (import_module(f"carbonledger.api.{part}") for part in ("errors", "opening", "tools"))
    return next(getattr(module, name) for module in modules if hasattr(module, name))


def __dir__() -> list[str]:
    return __all__
