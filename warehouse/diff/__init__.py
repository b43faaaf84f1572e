"""What changed between two releases, from their own files alone. It needs neither pandas nor the models."""

from warehouse.diff.changes import compare, first_release
from warehouse.diff.comparison import write_cells
from warehouse.diff.formats import CHANGES_JSON, CHANGES_MARKDOWN, render, write_changes

__all__ = [
    "CHANGES_JSON",
    "CHANGES_MARKDOWN",
    "compare",
    "first_release",
    "render",
    "write_cells",
    "write_changes",
]
