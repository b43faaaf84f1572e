"""One country's figures for its page, for the comparison and for its CSV."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

import pandas as pd
from markupsafe import escape

from carbonledger_base.cells import csv_text
from carbonledger_base.querying.paging import relations_of
from carbonledger_base.querying.profile import BY_GAS, ESTIMATED, ESTIMATES, GASES, NOTES, SECTORS, Figure
from carbonledger_base.querying.reader import Reader
from carbonledger_base.releases import Release
from carbonledger_base.words import WARMING_LABELS, sector_label
from schemas.national import gases
from warehouse.figures.country import figure_words
from warehouse.figures.labels import FUEL_LABELS
from warehouse.site.blocks import BLACK, BLUE, GREEN, ORANGE, PURPLE, Chart, Listing, Plot, Series
from warehouse.site.units import FORMS, PAGE, Unit, say

Runs = dict[str, Series]  # one code's, by what they are of

_CSV_HEADER = ("Figure", "Year", "Value", "Unit", "1σ", "5%", "95%", "Note")
_TABLE_OF = {ESTIMATED: "national_projections", SECTORS: "national_sectors", BY_GAS: "warming_by_gas"}
_GAS_LINES = (("Fossil CO₂", BLACK), ("Land-use CO₂", GREEN), ("Methane", ORANGE), ("Nitrous oxide", PURPLE))
_FOSSIL = {"fossil": "All fossil, territorial", "consumption": "All fossil, by consumption"}
_TOTALS = {"ghg": "All gases", "ghg_without_land_use": "All gases without land use"}
# What can be compared, by the table that it needs: a title, the kind of unit, and each run's label.
COMPARED = {
    "country_years": ("CO₂", "co2", {**_FOSSIL, **FUEL_LABELS, "land_use": "Land use"}),
    "national_greenhouse_gases": (GASES, "co2e", {**_TOTALS, "ch4": "Methane", "n2o": "Nitrous oxide"}),
    "national_sectors": (
        SECTORS,
        "co2e",
        {f"sector_{s}": f"{sector_label(s)}, all gases" for s in gases.SECTORS},
    ),
    "warming_by_gas": (BY_GAS, "k", {f"warming_{gas}": label for gas, label in WARMING_LABELS.items()}),
}
RUNS = {
    "country_years": """SELECT code, year, value, status, NULL::DOUBLE AS low, low AS high, CASE run
            WHEN 'fossil_tco2_per_person' THEN 'fossil_person'
            WHEN 'cumulative_fossil_mtco2' THEN 'fossil_cumulative'
            ELSE regexp_replace(run, '_mtco2e?$', '') END AS run
        FROM (UNPIVOT (SELECT * EXCLUDE transfer_mtco2 FROM country_years)
            ON COLUMNS('_mtco2e?$|^fossil_tco2_per_person|^population') INTO NAME run VALUE value)""",
    "population": """SELECT code, year, 'population' AS run, population AS value FROM population
        WHERE year - (SELECT max(year) FROM country_years) BETWEEN 1 AND 5""",
    "national_projections": f"""SELECT code, year, source AS run, mtco2 AS value, status,
        mtco2 - sigma_mtco2 AS low, mtco2 + sigma_mtco2 AS high FROM ({ESTIMATES})""",
    "national_sectors": """SELECT code, year, 'sector_' || sector AS run, mtco2e AS value
        FROM national_sectors""",
    "warming_by_gas": """SELECT code, year, 'warming_' || gas AS run, mean_k AS value, p05_k AS low,
        p95_k AS high FROM warming_by_gas""",
}


def listings(figures: list[Figure]) -> Iterator[Listing]:
    for number, (topic, grouped) in enumerate(groupby(figures, key=lambda figure: figure.topic), 1):
        own = list(grouped)
        yield Listing(
            f"figures-{number}",
            _worded(topic),
            ["Figure", "Year", "Value"],
            [_row(figure) for figure in own],
            escape(_worded(NOTES.get(topic, ""))),
            [_TABLE_OF.get(topic, "country_years")],
            is_projected=topic == ESTIMATED,
            is_half=True,
            numbers={form: [_CSV_HEADER, *(_numbers(figure, form) for figure in own)] for form in FORMS},
        )


def _row(figure: Figure) -> list[str]:
    value, unit, note = figure_words(figure, PAGE)
    label = say("{}<small>{}</small>", _worded(figure.figure), _worded(note))
    return [label, str(figure.year or "–"), say("{} <small>{}</small>", value or "–", unit)]


def _numbers(figure: Figure, form: str) -> list[object]:
    unit, scale = Unit.of(figure.unit).in_form(form)
    value, *ranges = (own and own * scale for own in (figure.value, figure.sigma, figure.p05, figure.p95))
    return [figure.figure, figure.year, value, unit, *ranges, figure.note]


def _worded(text: str) -> str:
    return text.replace("CO2", "CO₂").replace("global_budget", "The global budget")


def read_runs(reader: Reader) -> dict[str, Runs]:
    """Read all that can be compared. Where a year has both, the inventory's table wins over the estimate."""
    parts = [
        f"SELECT *, {at} AS part FROM ({sql})"
        for at, (needs, sql) in enumerate(RUNS.items())
        if reader.has(needs)
    ]
    rows = reader.result(
        f"""SELECT code, run, list(year ORDER BY year), list(value ORDER BY year),
            if(count(low) > 0, list(coalesce(low, 'nan') ORDER BY year), NULL),
            if(count(low) > 0, list(coalesce(high, 'nan') ORDER BY year), NULL),
            if(bool_or(status <> 'final'), list(status ORDER BY year), NULL)
        FROM (FROM ({" UNION ALL BY NAME ".join(parts)})
            QUALIFY part = min(part) OVER (PARTITION BY code, run, year))
        GROUP BY code, run ORDER BY code, run"""
    ).rows
    runs: dict[str, Runs] = {}
    for code, run, years, values, low, high, status in rows:
        runs.setdefault(code, {})[run] = Series(run, BLUE, years, values, "line", low, high, status)
    return runs


def gases_charts(reader: Reader) -> dict[str, list[Chart]]:
    """Stack each code's gases in the years that have methane."""
    if not reader.has("country_years.ch4_mtco2e"):
        return {}
    rows = reader.result(
        """SELECT code, list(year ORDER BY year), list(COLUMNS('_mtco2e?$') ORDER BY year) FROM (
            SELECT code, year, fossil_mtco2, land_use_mtco2, ch4_mtco2e, n2o_mtco2e FROM country_years
            WHERE ch4_mtco2e NOTNULL) GROUP BY code"""
    ).rows
    charts, unit, caption = {}, Unit.of("MtCO2e/yr"), escape(_worded(NOTES[GASES]))
    for code, years, *columns in rows:
        known = [{year: y for year, y in zip(years, own, strict=True) if y is not None} for own in columns]
        series = [
            Series(*line, list(own), list(own.values()), "bar")
            for line, own in zip(_GAS_LINES, known, strict=True)
        ]
        plot = Plot(series, "Emissions", unit, caption)
        charts[code] = [Chart("gases", "Greenhouse gases over time", [plot], ["national_greenhouse_gases"])]
    return charts


def read_years(reader: Reader) -> dict[str, pd.DataFrame]:
    rows = reader.frame("FROM country_years ORDER BY year")
    return defaultdict(lambda: rows[:0], iter(rows.groupby("code")))


def spreadsheet(release: Release, years: pd.DataFrame) -> str:
    """The mark at the start tells Excel that the text is UTF-8."""
    fields = relations_of(release)["country_years"]["fields"]
    headers = {field["name"]: f"{field['name']} ({field['unit']})" for field in fields if "unit" in field}
    return "\N{BYTE ORDER MARK}" + csv_text(years.rename(columns=headers), "%.12g")
