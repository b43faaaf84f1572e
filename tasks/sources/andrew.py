"""Andrew's process emissions from cement, and his monthly CO2 emissions by fuel for Europe and India."""

from functools import partial

import pandas as pd

from schemas.nowcast.sources import CEMENT_EMISSIONS, MONTHLY_EMISSIONS
from tasks.files.document import Document
from tasks.files.grid import Records
from tasks.files.places import stacked
from tasks.sources import zenodo
from tasks.sources.layouts import (
    by_year,
    known_codes,
    last_month_of,
    require_last_country,
    table_with,
    tidy_monthly,
    with_codes,
    year_columns,
    years_and_months,
)
from tasks.sources.source import Frames, Identity, Source, renamed

# Cement

_HEADERS = ("ISO", "UN code", "Name")
# The file states no unit. In these years China emitted over 600,000 ktCO2 a year, and under 230,000 ktC.
_CEMENT_ANCHOR_YEARS = (2011, 2024)
_LEAST_CHINA_KTCO2 = 300_000


def recognise_cement(document: Document) -> Identity | None:
    records = table_with(document, *_HEADERS)
    return Identity(str(max(years) + 1)) if records and (years := year_columns(records)) else None


def read_cement(document: Document) -> Frames:
    records = document.records(*_HEADERS)
    names = [iso or name for iso, name in zip(records.texts("ISO"), records.texts("Name"), strict=True)]
    codes = known_codes(names, place=document.name)
    require_last_country(codes, document)
    emissions = by_year(records, year_columns(records), codes, "ktco2")
    china = emissions[emissions["code"] == "CHN"]
    peak = china.loc[china["year"].between(*_CEMENT_ANCHOR_YEARS), "ktco2"].max()
    if peak < _LEAST_CHINA_KTCO2:
        raise document.error(f"China's largest year comes to {peak:,.6g}, so its unit cannot be ktCO2")
    return {CEMENT_EMISSIONS: emissions}


ANDREW_CEMENT = Source(
    name="andrew_cement",
    title="Global CO2 emissions from cement production",
    publisher="R. M. Andrew, CICERO",
    citation="Andrew, R. M., Global CO2 emissions from cement production, doi:10.5194/essd-11-1675-2019",
    licence="CC BY 4.0",
    homepage="https://zenodo.org/records/14931651",
    tables=(CEMENT_EMISSIONS,),
    recognise=recognise_cement,
    read=read_cement,
    tidy=renamed({"ktco2": "value"}, series="cement", unit="ktCO2"),
    locate=zenodo.newest("andrew_cement_record", r".*GCP-CEM\.csv"),
    addresses={"andrew_cement_record": zenodo.record_address(14931651)},
    overdue_days=550,
    usual_month=3,
)


# Months

# Neither file names its region, so the headers tell them apart.
_FUEL_HEADERS = {
    "EU27": {"coal": "Coal", "oil": "Oil", "gas": "Gas", "cement": "Cement"},
    "IND": {"coal": "COL.CO2", "oil": "OIL.CO2", "gas": "GAS.CO2", "cement": "CEM.CO2"},
}
# Nor does either state its unit. In these years both regions emit some 200 MtCO2 a month, under 100 MtC.
_MONTHLY_ANCHOR_YEARS = (2015, 2030)
_LEAST_PEAK_MTCO2 = 100


def recognise_months(document: Document) -> Identity | None:
    code = _region_of(document)
    if code is None:
        return None
    return Identity(last_month_of(read_months(document)[MONTHLY_EMISSIONS], document), part=code)


def _by_fuel(records: Records, code: str | list[str], headers: dict[str, str]) -> pd.DataFrame:
    months = years_and_months(records, "YYYYMM").assign(code=code)
    emissions = stacked(records, months, headers, "fuel", "mtco2").dropna()
    known = set(emissions["fuel"])
    if known and (blank := [header for fuel, header in headers.items() if fuel not in known]):
        raise records.grid.error(f"the column {blank[0]} has no value at all")
    return emissions


def read_months(document: Document) -> Frames:
    code = str(_region_of(document))
    headers = _FUEL_HEADERS[code]
    emissions = _by_fuel(document.records("YYYYMM", *headers.values()), code, headers)
    recent = emissions[emissions["year"].between(*_MONTHLY_ANCHOR_YEARS)]
    peak = recent.groupby(["year", "month"])["mtco2"].sum().max()
    if peak < _LEAST_PEAK_MTCO2:
        raise document.error(f"its largest month comes to {peak:.4g}, so its unit cannot be MtCO2")
    return {MONTHLY_EMISSIONS: emissions}


def _region_of(document: Document) -> str | None:
    regions = _FUEL_HEADERS.items()
    return next((code for code, fuels in regions if table_with(document, "YYYYMM", *fuels.values())), None)


_monthly_source = partial(
    Source,
    publisher="R. M. Andrew, CICERO",
    licence="Not stated for these files; only growth rates enter a release",
    homepage="https://robbieandrew.github.io/",
    tables=(MONTHLY_EMISSIONS,),
    tidy=tidy_monthly,
    redistributable=False,
)

ANDREW_MONTHLY = _monthly_source(
    name="andrew_monthly",
    title="Monthly CO2 emissions of the EU and India",
    citation="Andrew, R. M., monthly CO2 emissions of the EU27 and India, robbieandrew.github.io",
    recognise=recognise_months,
    read=read_months,
    addresses={
        "andrew_monthly_eu": "https://robbieandrew.github.io/EU/data/EU27_monthly_CO2_data.csv",
        "andrew_monthly_india": "https://robbieandrew.github.io/india/data/india_co2_emissions_data.csv",
    },
    overdue_days=180,
)

# Its cement is left out: three countries have it, and for too few years to test.
_COUNTRY_HEADERS = {"coal": "Coal (MtCO2)", "oil": "Oil (MtCO2)", "gas": "Gas (MtCO2)"}


def recognise_countries(document: Document) -> Identity | None:
    if not table_with(document, "YYYYMM", "ISO3", *_COUNTRY_HEADERS.values()):
        return None
    return Identity(last_month_of(read_countries(document)[MONTHLY_EMISSIONS], document))


def read_countries(document: Document) -> Frames:
    records, codes = with_codes(document.records("YYYYMM", "ISO3", *_COUNTRY_HEADERS.values()), "ISO3", {})
    return {MONTHLY_EMISSIONS: _by_fuel(records, codes, _COUNTRY_HEADERS)}


ANDREW_EUROPE = _monthly_source(
    name="andrew_europe",
    title="Monthly CO2 emissions of European countries",
    citation="Andrew, R. M., monthly CO2 emissions of European countries, robbieandrew.github.io",
    recognise=recognise_countries,
    read=read_countries,
    addresses={
        "andrew_europe": "https://robbieandrew.github.io/EU/data/europeancountries_monthly_CO2_data.csv"
    },
    overdue_days=450,
)
