"""Describes the charts and tables that views make, and that the template and the script draw."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

from markupsafe import Markup

from carbonledger_base.querying.reader import Reader
from warehouse.site.units import Unit

# Six digits are more than any label shows, and a third of the size of a full float.
_STORED_FORMAT = ".6g"


@dataclass(frozen=True)
class Series:
    name: str
    colour: str
    x: Iterable[Any]  # whole years; any numbers for `fine` lines; names for a `ranking`; codes for a `map`
    y: Iterable[float]
    # `bar`s are stacked, and `mirrored` ones are stacked downwards. A `faint` line is one of many.
    kind: Literal["line", "fine", "faint", "points", "bar", "mirrored", "ranking", "map"] = "line"
    low: Iterable[float] | None = None
    high: Iterable[float] | None = None
    status: Iterable[str] | None = None  # what is not final is dashed, hollow or hatched
    group: str | None = None  # series of one group share an entry in the legend

    def described(self) -> dict[str, Any]:
        x = list(self.x)
        described: dict[str, Any] = {"name": self.name, "colour": self.colour, "kind": self.kind}
        numbers = {"y": self.y, "low": self.low, "high": self.high}
        columns = {key: stored(values) for key, values in numbers.items() if values is not None}
        if self.kind in ("fine", "ranking", "map"):
            described |= {"x": x, **columns}
        else:  # a year without a value is a gap in the line
            years = range(int(min(x)), int(max(x)) + 1)
            if x != list(years):
                by_year = {key: dict(zip(x, values, strict=True)) for key, values in columns.items()}
                columns = {key: [values.get(year) for year in years] for key, values in by_year.items()}
            described |= {**columns, "start": years.start}
        if self.status is not None:
            described["status"] = {str(at): s for at, s in zip(x, self.status, strict=True) if s != "final"}
        return described | ({"group": self.group} if self.group else {})


@dataclass(frozen=True)
class Plot:
    series: Sequence[Series]
    quantity: str  # with the unit, the title of the value axis
    unit: Unit
    caption: Markup
    label: str = ""  # its name among the chart's choices
    from_zero: bool = True
    shaded: Sequence[tuple[float, float]] = ()  # periods marked behind the lines, in decimal years
    shaded_name: str = ""
    code: str = ""  # of its country, by which an address may choose it
    title: str = ""  # of a saved file, where the chart's title and this label would not stand alone

    def described(self) -> dict[str, Any]:
        shading = {"shaded": list(self.shaded), "shaded_name": self.shaded_name} if self.shaded else {}
        return {
            "series": [series.described() for series in self.series if len(list(series.x))],
            "quantity": self.quantity,
            "label": self.label,
            "title": self.title,
            "unit": vars(self.unit),
            "from_zero": self.from_zero,
            **shading,
        }


@dataclass(frozen=True)
class Chart:
    template: ClassVar[str] = "chart"
    id: str
    title: str
    plots: Sequence[Plot]  # the reader chooses one
    tables: Sequence[str]  # where its numbers can be downloaded
    chooser: str = "Show"
    chosen: int = 0
    is_half: bool = False  # shares a row with another on a wide screen
    note: str = ""  # stands under the caption, whichever plot is chosen
    # Charts that share a choice have the same labels and change together. It is named after the first's id.
    shared_choice: str | None = None

    @property
    def is_map(self) -> bool:
        return any(series.kind == "map" for plot in self.plots for series in plot.series)


@dataclass(frozen=True)
class Listing:
    template: ClassVar[str] = "listing"
    id: str
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: Markup
    tables: Sequence[str]
    is_projected: bool = False
    is_half: bool = False
    # The header and rows of its CSV, as `c` and as `co2`. Unless given, they are those of its first table.
    numbers: Mapping[str, Sequence[Sequence[object]]] | None = None
    where: str = "true"  # which of that table's rows it shows, in SQL


@dataclass(frozen=True)
class Flow:
    label: str
    amount: Markup
    sigma: str
    colour: str
    reservoir: str
    rises: bool  # into the air
    size: float  # as a share of the largest


@dataclass(frozen=True)
class Schematic:
    """The air above, the other reservoirs below, and an arrow for each flow between them."""

    template: ClassVar[str] = "schematic"
    id: str
    title: str
    air: Markup
    rows: Sequence[Flow]
    caption: Markup
    tables: Sequence[str]


Block = Chart | Listing | Schematic


@dataclass(frozen=True)
class View:
    title: str  # names it when it is left out
    needs: tuple[str, ...]
    blocks: Callable[[Reader], Iterable[Block]]
    when_empty: str = ""  # why it is left out although its tables are there


@dataclass(frozen=True)
class Section:
    id: str
    short_title: str
    title: str
    lead: str
    views: tuple[View, ...]


def stored(values: Iterable[float]) -> list[float | None]:
    return [None if math.isnan(value) else float(format(value, _STORED_FORMAT)) for value in values]


BLACK = "#1b2429"
GREY = "#7d878d"
PALE = "#b9c0c4"
ORANGE = "#e69f00"
SKY = "#56b4e9"
GREEN = "#009e73"
BLUE = "#0072b2"
VERMILION = "#d55e00"
PURPLE = "#cc79a7"
BROWN = "#7a4a21"

TERM_COLOURS = {
    "fossil": "#4a555c",
    "land_use": ORANGE,
    "atmosphere": SKY,
    "ocean": BLUE,
    "land": GREEN,
    "carbonation": PURPLE,
    "imbalance": GREY,
}
FUEL_COLOURS = {
    "coal": VERMILION,
    "oil": BLUE,
    "gas": SKY,
    "cement": PURPLE,
    "flaring": ORANGE,
    "other": GREY,
}

# Viridis from light to dark, without its palest yellow.
_RAMP = ("#c8d92b", "#8ed645", "#5ec962", "#35b779", "#1fa187", "#24868e", "#2d6e8e", "#3b528b", "#472f7d")


def ramp(count: int) -> list[str]:
    """Return `count` colours that run from light to dark."""
    return [_RAMP[round((len(_RAMP) - 1) * index / max(count - 1, 1))] for index in range(count)]
