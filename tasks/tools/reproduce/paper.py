"""The layout of a paper's file: what the paper prints, and the queries that give our counterparts."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import NamedTuple

from pydantic import BaseModel

from carbonledger_base.errors import UsageError
from carbonledger_base.releases import Release

FOLDER = Path(__file__).parent / "papers"
SIGMA = " (1σ)"
_PRINTED = re.compile(r"(\S+)(?: ± (\S+)| \[(\S+) to (\S+)\])?")


class Printed(NamedTuple):
    item: str
    line: str
    col: str
    value: float
    tolerance: float

    @property
    def quantity(self) -> str:
        return ", ".join(filter(None, (self.line, self.col)))


class _Strict(BaseModel, extra="forbid"):
    pass


class Reason(_Strict):
    """The same cells with one thing changed. It is shown only beside those that disagree."""

    cells: str = ""  # a regular expression, looked for in the quantity
    query: str  # gives line, col, value, and any other columns that the text names
    text: str  # such as "With the paper's emissions it is {value:.1f}."
    needs: list[str] = []


class Item(_Strict):
    item: str  # such as "Table 8"
    title: str
    unit: str
    query: str
    needs: list[str] = []  # beside the paper's


class Table(Item):
    """Its query gives line, col and value."""

    columns: list[str] = [""]
    # By line, a cell for each column: "3.1 ± 0.2", "0.2 [-1.0 to 1.8]", "3.1", or "" where there is none.
    # The tolerance is the ±, or half the range, or else half the last digit.
    printed: dict[str, list[str]]
    # Where the paper states its uncertainty elsewhere, the larger of these two takes the place of rounding.
    tolerance: float = 0
    tolerance_share: float = 0
    with_sigma: bool = False  # each ± is a result too, which the query gives as sigma
    inputs: str = ""  # where they are not the paper's usual ones
    reasons: list[Reason] = []  # the first that fits a cell is used

    def cells(self) -> Iterator[Printed]:
        for line, texts in self.printed.items():
            for col, text in zip(self.columns, texts, strict=True):
                if text:
                    yield Printed(self.item, line, col, *self._read(text))
                if self.with_sigma and (sigma := text.partition(" ± ")[2]):
                    yield Printed(self.item, line + SIGMA, col, *self._read(sigma))

    def _read(self, text: str) -> tuple[float, float]:
        found = _PRINTED.fullmatch(text)
        assert found, f"{self.item} has the cell '{text}'"
        value, sigma, low, high = found.groups()
        if sigma or low:
            return float(value), float(sigma or (Decimal(high) - Decimal(low)) / 2)
        rounding = 0.5 / 10 ** len(value.partition(".")[2])
        return float(value), max(rounding, self.tolerance, self.tolerance_share * abs(float(value)))


class Figure(Item):
    """Its query gives series, x and y.

    It may add a series' low, high, status, kind, colour and group, as in `warehouse.site.blocks.Series`, and
    a panel's name, as `panel`, with its own quantity and unit. A `schematic` takes terms as its series.
    """

    quantity: str
    caption: str = ""
    kind: str = "line"
    from_zero: bool = True


class Lacking(_Strict):
    item: str
    title: str
    missing: str  # the input, to end the sentence "Cannot be made without ..."


class Paper(_Strict):
    name: str
    title: str
    citation: str
    edition: int | None = None  # else the newest
    inputs: str  # "{edition}" stands for the edition used
    # The tables that queries see, beside `printed`. The site's page is made anew only when one changes.
    # `table.column` asks for a column that old releases lack. `table@2016` and `table@newest` come from
    # another edition, and are seen as `table_2016` and `table_newest`.
    needs: list[str]
    # A module of this package whose `frames(home, release)` gives more tables, as frames by name.
    # SQL that several papers share is in a file of that name in `papers/`.
    module: str = ""
    setup: str = ""  # SQL that makes views and macros for the queries
    tables: list[Table] = []
    figures: list[Figure] = []
    lacking: list[Lacking] = []

    def files_in(self, releases: Sequence[Release]) -> dict[str, tuple[Release, str]]:
        """Find the tables that it reads: each one's release and file, by its name in the queries."""
        reasons = (reason for table in self.tables for reason in table.reasons)
        parts: list[Paper | Item | Reason] = [self, *self.tables, *self.figures, *reasons]
        found = {}
        for need in (need for part in parts for need in part.needs):
            name, edition = self.located(need)
            table, release = name.partition(".")[0], release_of(edition, releases)
            if release and table in release.tables:
                found[need.partition(".")[0].replace("@", "_")] = release, f"parquet/{table}.parquet"
        return found

    def located(self, need: str) -> tuple[str, int | None]:
        name, _, edition = need.partition("@")
        return name, None if edition == "newest" else int(edition) if edition else self.edition


def release_of(edition: int | None, releases: Sequence[Release]) -> Release | None:
    """Find the last release of an edition, or of any. The starter set is none."""
    return next((r for r in reversed(releases) if r.edition and edition in (None, r.edition)), None)


def paper_names() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.toml"))


@cache
def paper_named(name: str) -> Paper:
    if name not in paper_names():
        raise UsageError(f"There is no paper '{name}'. Choose one of {', '.join(paper_names())}.")
    return Paper(name=name, **tomllib.loads((FOLDER / f"{name}.toml").read_text(encoding="utf-8")))
