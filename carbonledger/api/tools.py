"""Compares releases, reads a publisher's file, and computes footprints."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from carbonledger.api import opening
from carbonledger.api.errors import LedgerError
from carbonledger.api.inputs import grouping_input
from carbonledger.api.isolation import run_job
from carbonledger.api.release import Release
from carbonledger.signatures import function_taking
from carbonledger_base.tool_options import FootprintOptions, Place

if TYPE_CHECKING:
    import pandas as pd

    from warehouse.diff.layout import Changes

_HEADLINE_COLUMNS = [
    "label",
    "table",
    "first_year",
    "last_year",
    "old",
    "new",
    "change",
    "unit",
    "beyond_sigma",
]


@dataclass(frozen=True, repr=False)
class Diff:
    """What changed between two releases. It prints as `carbonledger diff` does."""

    changes: Changes  # in the layout of changes.json
    text: str
    markdown: str

    @property
    def summary(self) -> list[str]:
        """The main changes, a sentence each."""
        return self.changes["summary"]

    @property
    def headlines(self) -> pd.DataFrame:
        """The revisions of the figures that people quote, each with its unit."""
        import pandas as pd

        return pd.DataFrame(self.changes["headlines"], columns=_HEADLINE_COLUMNS)

    @property
    def tables(self) -> pd.DataFrame:
        """For each table that differs, the number of rows added, removed and changed."""
        import pandas as pd

        rows = [{"table": table["table"], **table["rows"]} for table in self.changes["tables"]]
        return pd.DataFrame(rows, columns=["table", "added", "removed", "changed"])

    def __repr__(self) -> str:
        return self.text

    def _repr_markdown_(self) -> str:
        return self.markdown


def diff(
    old: Place | Release,
    new: Place | Release = "latest",
    home: Place | None = None,
    *,
    explain: bool = False,
    country: str | None = None,
    year: int | None = None,
) -> Diff:
    """Compare two releases, each open or as `open` takes it. `explain` rebuilds them to find the causes.

    With `country`, only that country's emissions are compared, in `year` or else the newest that both have.
    """
    before, after = _opened(old, home), _opened(new, home)
    is_national = country is not None or year is not None
    if explain and after.home is None and not is_national:
        raise LedgerError(f"explain= needs the publishers' files, and {after.location} has only tables.")
    folders = {"old": before.folder_with_database(), "new": after.folder_with_database()}
    return Diff(*run_job("diff", after.home, explain=explain, country=country, year=year, **folders))


def read(path: Place) -> pd.DataFrame:
    """Read any supported publisher's file as a tidy frame, with `year`, `series`, `value` and `unit`."""
    return run_job("read", None, path=Path(path).expanduser())


@function_taking(FootprintOptions)
def footprint(
    options: FootprintOptions, *, release: Place | Release | None = None, home: Place | None = None
) -> pd.DataFrame:
    """Compute consumption emissions from an input-output table in pymrio's format.

    The arguments are the options of `carbonledger footprint`. `regions` may also be a dict, such as
    `{"NAM": ["USA", "CAN"]}`. Only `scale_to` needs a release.
    """
    options.regions = grouping_input(options.regions, "regions", "region")
    needs_release = options.scale_to is not None or release is not None
    folder = _opened(release, home).folder_with_database() if needs_release else None
    return run_job("footprint", None, release=folder, options=options)


def _opened(release: Place | Release | None, home: Place | None) -> Release:
    return release if isinstance(release, Release) else opening.open(release, home)
