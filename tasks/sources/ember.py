"""Ember's monthly electricity: its full release, in either layout, or its summary by country."""

from functools import lru_cache

import numpy as np
import pandas as pd

from schemas.nowcast.monthly import POWER_MONTHS
from tasks.files.document import Document
from tasks.files.grid import Records
from tasks.files.oddities import pass_over_cell
from tasks.files.places import places
from tasks.sources.layouts import known_codes, last_month_of, refuse_repeats, still_found, years_and_months
from tasks.sources.source import Frames, Identity, Source, melted

_RELEASE = ("Area", "ISO 3 code", "Date", "Electricity source", "Emissions (MtCO2e)")
_SUMMARY = ("country_or_region", "country_code", "date", "demand_twh", "emissions_intensity_gco2_per_kwh")
_LONG = ("Area", "Date", "Category", "Subcategory", "Variable", "Unit", "Value")  # until July 2026
_TOTAL, _TOTAL_EMISSIONS = "total generation", "total emissions"
_LONG_UNITS = {"twh": _TOTAL, "mtco2": _TOTAL_EMISSIONS, "mtco2e": _TOTAL_EMISSIONS}


def recognise(document: Document) -> Identity | None:
    records = _records(document)
    return None if records is None else Identity(last_month_of(years_and_months(records, "date"), document))


def read(document: Document) -> Frames:
    records = still_found(_records(document), document)
    area, code = (_RELEASE if records.has("Area") else _SUMMARY)[:2]
    code = "Country code" if records.has("Country code") and not records.has(code) else code
    # Of the regions, which have no code, only the EU has members that do not come and go.
    names = [
        own or ("EU" if name == "eu" else "")
        for name, own in zip(records.labels(area), records.texts(code), strict=True)
    ]
    codes = known_codes(names, {"": None, "EU": "EU27"}, place=document.name)
    rows = years_and_months(records, "date").assign(code=codes, **_figures(records))
    key = list(POWER_MONTHS.key)
    variable = records.labels("Variable") if records.has("Variable") else ""
    refuse_repeats(records, rows[key].assign(of=variable), "this area and month were given before")
    for index in rows.index[(rows[["twh", "mtco2e"]] < 0).any(axis=1)]:
        problem = "power and its emissions cannot be negative"
        pass_over_cell(records.grid.error(problem, "Correct the cell.", records.rows[index]))
        rows.loc[index, "mtco2e"] = np.nan
    rows = rows.groupby(key, as_index=False, sort=False).first()
    # The yearly change tells the year before the file's first.
    before = rows.assign(year=rows["year"] - 1, twh=np.nan, mtco2e=rows["mtco2e"] - rows.pop("change"))
    before["place"] = -before["place"].abs()
    rows = pd.concat([rows, before.loc[before["mtco2e"] >= 0, rows.columns]]).drop_duplicates(key)
    rows = rows.dropna(subset=["code", "mtco2e"])
    if rows.empty:
        raise document.error("it has no emissions of any country", "Download it again.")
    return {POWER_MONTHS: rows}


def _figures(records: Records) -> dict[str, np.ndarray]:
    """Each row's power, its emissions, their change on the year before, and their place."""

    def optional(header: str) -> np.ndarray:
        return records.numbers(header) if records.has(header) else np.full(len(records.rows), np.nan)

    change = optional("Emissions YoY change (MtCO2e)")
    if records.has(_RELEASE[-1]):
        twh, mtco2e = optional("Generation (TWh)"), records.numbers(_RELEASE[-1])
        place: np.ndarray = places(records, _RELEASE[-1])
    elif records.has("Variable"):
        measured = np.array(records.meanings("Unit", _LONG_UNITS, "unit"))
        records.refuse_any(measured != records.labels("Variable"), "the unit is not that of the variable")
        values, is_power = records.numbers("Value"), measured == _TOTAL
        twh, mtco2e = np.where(is_power, values, np.nan), np.where(is_power, np.nan, values)
        change = np.where(is_power, np.nan, optional("YoY absolute change"))
        place = np.where(is_power, np.nan, places(records, "Value"))
    else:
        twh = records.numbers(_SUMMARY[-2])
        mtco2e = twh * records.numbers(_SUMMARY[-1]) / 1000
        place = -places(records, _SUMMARY[-1])
    return {"twh": twh, "mtco2e": mtco2e, "change": change, "place": place}


@lru_cache(maxsize=1)
def _records(document: Document) -> Records | None:
    if document.mentions(*_SUMMARY):
        return document.find_records(*_SUMMARY)
    if document.mentions(*_RELEASE) and (found := _totals_alone(document).find_records(*_RELEASE)):
        return found.where([name == _TOTAL for name in found.labels("Electricity source")])
    if document.mentions(*_LONG) and (found := _totals_alone(document).find_records(*_LONG)):
        rows = zip(found.labels("Variable"), found.labels("Unit"), strict=True)
        return found.where([name in _LONG_UNITS.values() and unit != "%" for name, unit in rows])
    return None


def _totals_alone(document: Document) -> Document:
    """Empty the lines of single fuels before any is split into cells. They are 16 lines in 17."""
    if document.kind != "text" or _TOTAL.encode() not in document.content[:100_000].lower():
        return document
    *lines, last = document.content.splitlines()
    kept = [line if at < 10 or b"total" in line.lower() else b"" for at, line in enumerate(lines)]
    return Document(
        b"\n".join([*kept, last + b"\n" * document.content.endswith((b"\n", b"\r"))]), document.name
    )


SOURCE = Source(
    name="ember",
    title="Monthly electricity data",
    publisher="Ember",
    citation="Ember, Monthly Electricity Data, ember-energy.org",
    licence="CC BY 4.0",
    homepage="https://ember-energy.org/data/monthly-electricity-data/",
    tables=(POWER_MONTHS,),
    recognise=recognise,
    read=read,
    tidy=melted(twh="electricity", mtco2e="power_emissions"),
    addresses={
        "ember": "https://files.ember-energy.org/public-downloads/generation/outputs/"
        "release_generation_monthly_global.csv"
    },
    overdue_days=120,  # counted from the end of its newest month
    built_in={POWER_MONTHS: [{"code": "CHN", "year": 2025, "month": 1, "mtco2e": 520}]},
)
