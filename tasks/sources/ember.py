"""Ember's monthly electricity: its full release, or its summary by country."""

import re
from collections.abc import Mapping
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from schemas.nowcast.monthly import POWER_MONTHS
from schemas.table import Table
from tasks.files.document import Document
from tasks.files.grid import Records
from tasks.files.oddities import pass_over_cell
from tasks.sources.layouts import known_codes, last_month_of, refuse_repeats
from tasks.sources.plausibility import Agreement, Continuity, Level, Limit, Values
from tasks.sources.source import Identity, Source, Timing

_RELEASE = ("Area", "ISO 3 code", "Date", "Electricity source", "Emissions (MtCO2e)")
_SUMMARY = ("country_or_region", "country_code", "date", "demand_twh", "emissions_intensity_gco2_per_kwh")
_TOTAL, _YEARLY_CHANGE = "total generation", "Emissions YoY change (MtCO2e)"
_FIRST_OF_A_MONTH = re.compile(r"(\d{4})-(0[1-9]|1[0-2])(?:-01(?:[ T]00:00:00)?)?")
_FOUND: WeakKeyDictionary[Document, Records | None] = WeakKeyDictionary()


def recognise(document: Document) -> Identity | None:
    records = _records(document)
    return None if records is None else Identity(last_month_of(_dates(records), document))


def read(document: Document) -> dict[Table, pd.DataFrame]:
    records = _records(document)
    if records is None:
        raise document.error(f"no row holds the headers {', '.join(_RELEASE)}")
    is_release = records.has(_RELEASE[-1])
    area, code = (_RELEASE if is_release else _SUMMARY)[:2]
    # Of the regions, which have no code, only the EU has members that do not come and go.
    names = [
        own or ("EU" if name == "eu" else "")
        for name, own in zip(records.labels(area), records.texts(code), strict=True)
    ]
    rows = _dates(records).assign(code=known_codes(names, {"": None, "EU": "EU27"}, place=document.name))
    if is_release:
        twh = records.numbers("Generation (TWh)") if records.has("Generation (TWh)") else np.nan
        rows = rows.assign(twh=twh, mtco2e=records.numbers(_RELEASE[-1]))
    else:
        twh = records.numbers(_SUMMARY[-2])
        rows = rows.assign(twh=twh, mtco2e=twh * records.numbers(_SUMMARY[-1]) / 1000)
    key = list(POWER_MONTHS.key)
    refuse_repeats(records, rows[key], "this area and month were given before")
    for index in rows.index[(rows[["twh", "mtco2e"]] < 0).any(axis=1)]:
        pass_over_cell(
            records.grid.error(
                "power and its emissions cannot be negative", "Correct the cell.", records.rows[index]
            )
        )
        rows.loc[index, "mtco2e"] = np.nan
    if records.has(_YEARLY_CHANGE):  # it tells the year before the file's first
        before = rows.assign(
            year=rows["year"] - 1, twh=np.nan, mtco2e=rows["mtco2e"] - records.numbers(_YEARLY_CHANGE)
        )
        rows = pd.concat([rows, before[before["mtco2e"] >= 0]]).drop_duplicates(key)
    rows = rows.dropna(subset=["code", "mtco2e"])
    if rows.empty:
        raise document.error("it has no emissions of any country", "Download it again.")
    return {POWER_MONTHS: rows}


def _records(document: Document) -> Records | None:
    if document not in _FOUND:
        _FOUND[document] = None
        if document.mentions(*_SUMMARY):
            _FOUND[document] = document.find_records(*_SUMMARY)
        elif document.mentions(*_RELEASE) and (found := _totals_alone(document).find_records(*_RELEASE)):
            _FOUND[document] = found.where([name == _TOTAL for name in found.labels("Electricity source")])
    return _FOUND[document]


def _totals_alone(document: Document) -> Document:
    """Empty the lines of single fuels before any is split into cells. They are 16 lines in 17."""
    if document.kind != "text" or _TOTAL.encode() not in document.content[:100_000].lower():
        return document
    *lines, last = document.content.splitlines()
    kept = [line if at < 10 or _TOTAL.encode() in line.lower() else b"" for at, line in enumerate(lines)]
    return Document(
        b"\n".join([*kept, last + b"\n" * document.content.endswith((b"\n", b"\r"))]), document.name
    )


def _dates(records: Records) -> pd.DataFrame:
    texts = records.texts("date")
    months = {}
    for text in dict.fromkeys(texts):
        if not (found := _FIRST_OF_A_MONTH.fullmatch(text)):
            place = records.rows[texts.index(text)], records.column("date")
            problem = f"'{text}' is not the first of a month, written as 2026-08-01"
            raise records.grid.error(problem, "Use the file as downloaded.", *place)
        months[text] = int(found[1]), int(found[2])
    return pd.DataFrame([months[text] for text in texts], columns=["year", "month"])


def tidy(frames: Mapping[Table, pd.DataFrame]) -> pd.DataFrame:
    wide = frames[POWER_MONTHS].rename(columns={"twh": "TWh", "mtco2e": "MtCO2e"})
    rows = wide.melt(list(POWER_MONTHS.key), var_name="unit").dropna()
    return rows.assign(series=rows["unit"].map({"TWh": "electricity", "MtCO2e": "power_emissions"}))


_EMISSIONS = Values(POWER_MONTHS, "mtco2e")

SOURCE = Source(
    name="ember",
    title="Monthly electricity data",
    publisher="Ember",
    citation="Ember, Monthly Electricity Data, ember-energy.org",
    licence="CC BY 4.0",
    homepage="https://ember-energy.org/data/monthly-electricity-data/",
    timing=Timing.LIVING,
    tables=(POWER_MONTHS,),
    recognise=recognise,
    read=read,
    tidy=tidy,
    addresses={
        "ember": "https://files.ember-energy.org/public-downloads/generation/outputs/"
        "release_generation_monthly_global.csv"
    },
    overdue_days=120,  # counted from the end of its newest month
    plausible=(
        Continuity(_EMISSIONS, Limit(12, factor=2), is_seasonal=True),
        Continuity(
            Values(POWER_MONTHS, "mtco2e", "code in ('CHN', 'USA', 'IND')"),
            Limit(35, factor=1.5),
            is_seasonal=True,
        ),
        Agreement(_EMISSIONS, Limit(10, factor=1.5)),
        Level(Values(POWER_MONTHS, "mtco2e", "code == 'CHN'"), 440, Limit(1, factor=2)),
    ),
)
