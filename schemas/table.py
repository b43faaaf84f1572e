"""How a table is declared. Validation, DuckDB's types, the gate's guards and the dictionary derive from this.

A table is **renewed** by a new edition, by a source's first file, or by a national file of another edition.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal


@dataclass(frozen=True)
class TableOfRecord:
    """A table that restates publishers' figures. The gate guards each of its final values."""

    sources: tuple[str, ...]
    # A smaller value may vanish, and so may a series of smaller values when the table is renewed.
    negligible_gtc: float = 0.0
    # Tables of those sources that it does not read.
    unread: tuple[str, ...] = ()


@dataclass(frozen=True)
class Correction:
    """A version's deliberate change of results. The table may then change, and leave past editions."""

    version: str
    reason: str


@dataclass(frozen=True, kw_only=True)
class Watch:
    """How the gate reads a source's table. The defaults guard every float column, so few tables say more."""

    # Rows dated from the file's vintage onwards are forecasts.
    has_forecasts: bool = False
    # The country of a table that has no column `code`, so that other sources can bear it out.
    code: str = ""
    # The columns that match rows between files, where the key also names the file's edition.
    matched_by: tuple[str, ...] = ()
    # A move is small if it is under this share of the column's largest value.
    small_share: float = 0.0025
    # For rates, whose size says nothing of their weight: the only codes whose moves are not small.
    large_codes: tuple[str, ...] = ()
    # A newest value within this share of the expected one is ordinary. None gives the gate's default.
    ordinary_share: float | None = None
    # Values of a key column whose series may be rescaled as a whole, as GDP is by a new base year.
    rebased: tuple[str, ...] = ()
    # Columns, or values of a key column, whose series each edition models anew, so that they may move far.
    reworked: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Guard:
    """At the least, a release that loses the table, a column, a series or its last years is held."""

    of_record: TableOfRecord | None = None
    # Key columns whose values come and go in any release. The rest of the key must stay.
    coming_and_going: tuple[str, ...] = ()
    # For a table of members that join and leave: the table of record whose renewal allows that.
    renewed_with: str | None = None
    # An edition that turns past gives up the living sources, and every table but those marked here.
    kept_by_a_past_edition: bool = False
    corrections: tuple[Correction, ...] = ()


# 10 MtCO2. The flat file of 2024 dropped Réunion (4.5 MtCO2) and other small territories.
SMALL_COUNTRY_GTC = 0.00273
# For a table whose countries are those of national_emissions, where a loss is judged.
COUNTRY_COLUMNS = ("code", "absorber", "emitter")

ATTRIBUTION_CORRECTED = Correction("0.2.0", "The method of attributing the rise in CO2 is corrected")
ENSEMBLE_CORRECTED = Correction("0.2.0", "The climate ensemble and its constraints are corrected")
ENSEMBLE_CALIBRATED = Correction("0.3.0", "The climate ensemble's prior is mended and its spread calibrated")
REMAINING_BUDGET_CORRECTED = Correction("0.2.0", "The method of the remaining budget is corrected")
PROJECTION_CORRECTED = Correction("0.2.0", "The methods and ranges of the fossil projection are corrected")


ColumnType = Literal["int", "float", "str", "bool"]


@dataclass(frozen=True)
class Column:
    name: str
    type: ColumnType
    description: str
    unit: str | None = None
    nullable: bool = False
    minimum: float | None = None
    maximum: float | None = None
    allowed: tuple[str, ...] | None = None
    # A nullable column with no value at all is nearly always a misread, so it must be allowed by name.
    may_be_blank: bool = False


def measure(unit: str, minimum: float, maximum: float) -> Callable[[str, str], Column]:
    """Declare a unit and its range once, for all the columns that each give a name and a description."""
    return lambda name, description: Column(name, "float", description, unit, False, minimum, maximum)


def optional_column(
    name: str,
    description: str,
    unit: str | None = None,
    minimum: float | None = None,
    maximum: float | None = None,
    *,
    type: ColumnType = "float",
) -> Column:
    """A column that a table may lack altogether, as when its source is absent."""
    return Column(name, type, description, unit, True, minimum, maximum, may_be_blank=True)


@dataclass(frozen=True)
class Export:
    """A table's own sheet in the workbook. CSV and Parquet take every published table anyway."""

    sheet: str
    # True when it is not in the budget's terms, and its description gives its signs.
    has_own_signs: bool = False


@dataclass(frozen=True)
class Table:
    name: str
    description: str
    key: tuple[str, ...]
    columns: tuple[Column, ...]
    # True when `year` must run without gaps within each series (the rest of the key).
    consecutive_years: bool = False
    # Only a table with a guard enters a release. The others are parsed sources and intermediate results.
    guard: Guard | None = field(default=None, compare=False)
    watch: Watch = field(default=Watch(), compare=False)
    export: Export | None = field(default=None, compare=False)
    part_of: "Table | None" = field(default=None, compare=False, repr=False)

    def __hash__(self) -> int:
        return hash(self.name)  # hashing every column is slow, and tables are keys everywhere

    def part(self, name: str) -> "Table":
        """Some of this table's rows, for one step to make. A step of its own joins the parts.

        A step's function reads and returns a part under the whole table's name.
        """
        return replace(self, name=f"{self.name}.{name}", guard=None, export=None, part_of=self)

    @property
    def published(self) -> bool:
        return self.guard is not None

    @property
    def whole(self) -> "Table":
        return self.part_of or self

    @property
    def column_names(self) -> list[str]:
        return [column.name for column in self.columns]


def keyed(
    name: str, description: str, *, key: tuple[Column, ...], values: tuple[Column, ...], **others: Any
) -> Table:
    """Declare a table that starts with its key, as most do, so that no key column is named twice."""
    return Table(name, description, tuple(column.name for column in key), (*key, *values), **others)


@dataclass(frozen=True)
class View:
    """A query over published tables, stored in every release database that has them all."""

    name: str
    description: str
    needs: tuple[Table, ...]
    columns: tuple[Column, ...]
    sql: str


YEAR = Column("year", "int", "Calendar year", minimum=0, maximum=2500)
CODE = Column("code", "str", "ISO 3166 alpha-3 code, or that of a group, bunker or former state")
MONTH = Column("month", "int", "Month from 1 to 12", minimum=1, maximum=12)


TERMS = ("fossil", "land_use", "atmosphere", "ocean", "land", "carbonation", "imbalance")
STATUSES = ("final", "preliminary", "projected")
ACCOUNTINGS = ("territorial", "consumption", "transfer")
FUELS = ("coal", "oil", "gas", "cement", "flaring", "other")
SRES_REGIONS = ("OECD90", "REF", "ASIA", "ALM")
WORLD = "WLD"
# A column that a reader adds to any source table, and no step sees. See `tasks.files.places`.
PLACE = "place"

# The Global Carbon Budget's conversion factor (Le Quéré et al. 2016, Table 1).
CO2_PER_CARBON = 3.664
MTCO2_PER_GTC = 1000 * CO2_PER_CARBON
