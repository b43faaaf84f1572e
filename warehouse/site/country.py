"""One country's figures for its page, for the comparison and for its CSV."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

import pandas as pd
from markupsafe import Markup

from carbonledger_base.cells import csv_text
from carbonledger_base.querying.paging import relations_of
from carbonledger_base.querying.profile import NOTES, Figure, profile
from carbonledger_base.querying.reader import Reader
from carbonledger_base.querying.revisions import Revision
from warehouse.figures.labels import FUEL_LABELS
from warehouse.site.blocks import Listing, stored
from warehouse.site.units import FORMS, Unit, say

_CSV_HEADER = ("Figure", "Year", "Value", "Unit", "Note")
# What can be compared, by the start of its column in country_years.
COMPARED = {
    "fossil": "All fossil, territorial",
    "consumption": "All fossil, by consumption",
    **FUEL_LABELS,
    "land_use": "Land use",
}


def listings(reader: Reader, code: str, revisions: list[Revision]) -> Iterator[Listing]:
    topics = groupby(profile(reader, code, revisions), key=lambda figure: figure.topic)
    for number, (topic, grouped) in enumerate(topics, 1):
        figures = list(grouped)
        rows = [
            [say("{}<small>{}</small>", _worded(f.figure), _worded(f.note)), str(f.year or "–"), _value(f)]
            for f in figures
        ]
        yield Listing(
            f"figures-{number}",
            _worded(topic),
            ["Figure", "Year", "Value"],
            rows,
            say("{}", NOTES[topic]) if topic in NOTES else Markup(),
            ["country_years"],
            is_half=True,
            numbers={form: [_CSV_HEADER, *(_numbers(f, form) for f in figures)] for form in FORMS},
        )


def _numbers(figure: Figure, form: str) -> list[object]:
    unit, scale = Unit.of(figure.unit).in_form(form)
    return [figure.figure, figure.year, figure.value and figure.value * scale, unit, figure.note]


def _worded(text: str) -> str:
    return text.replace("CO2", "CO₂").replace("global_budget", "The global budget")


def _value(figure: Figure) -> Markup:
    if figure.value is None:
        return say("unknown" if figure.unit else "–")
    unit = Unit.of(figure.unit).fitting(figure.value)
    return say("{} <small>{}</small>", unit.number(figure.value), unit.label)


def series(years: pd.DataFrame) -> dict[str, Any]:
    """Give a country's rows of `country_years` as unbroken runs of years, for the browser to compare."""
    years = years.set_index("year").reindex(range(years["year"].min(), years["year"].max() + 1))
    columns = {name: f"{name}_mtco2" for name in COMPARED} | {
        "population": "population",
        "fossil_person": "fossil_tco2_per_person",
        "fossil_cumulative": "cumulative_fossil_mtco2",
    }
    runs = {}
    for name, column in columns.items():
        if (first := years[column].first_valid_index()) is not None:
            runs[name] = {
                "start": int(first),
                "y": stored(years[column].loc[first : years[column].last_valid_index()].astype(float)),
            }
    return {
        "runs": runs,
        "status": {
            str(year): status for year, status in years["status"].dropna().items() if status != "final"
        },
    }


def spreadsheet(reader: Reader, years: pd.DataFrame) -> str:
    """The mark at the start tells Excel that the text is UTF-8."""
    fields = relations_of(reader.release)["country_years"]["fields"]
    headers = {field["name"]: f"{field['name']} ({field['unit']})" for field in fields if "unit" in field}
    return "\N{BYTE ORDER MARK}" + csv_text(years.rename(columns=headers), "%.12g")
