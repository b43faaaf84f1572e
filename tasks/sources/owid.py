"""Our World in Data's energy, population and gases. Its headers change, so they are matched loosely."""

import re
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from schemas.national.gases import OWID_GASES, OWID_SECTORS
from schemas.national.sources import OWID_ENERGY, OWID_POPULATION, TOTAL
from schemas.nowcast.sources import ENERGY_FUELS
from schemas.table import WORLD, Table
from tasks.files.document import Document
from tasks.files.entities import kind_of
from tasks.files.grid import Records
from tasks.files.places import places, stacked
from tasks.sources.layouts import known_codes, no_values, refuse_repeats, require_last_country, still_found
from tasks.sources.source import Client, Frames, Identity, Remote, Source, in_turn, renamed

_KEYS = (("entity", "code", "year"), ("country", "iso_code", "year"))
# A chart's download may add such columns beside each figure's own.
_COMPANION = re.compile(r"original (year|day|time)|annotation")
_CHARTS = "https://ourworldindata.org/grapher/"
_source = partial(Source, publisher="Our World in Data", licence="CC BY 4.0")


def _table(document: Document, wanted: dict[str, str]) -> tuple[Records, dict[str, str]] | None:
    """Find the rows, and for each name in `wanted` the header whose words match its pattern."""

    def name_of(header: str) -> str | None:
        words = " ".join(re.findall(r"[a-z0-9]+", header))
        names = (name for name, pattern in wanted.items() if re.fullmatch(pattern, words))
        return None if _COMPANION.search(words) else next(names, None)

    for keys in (keys for keys in _KEYS if document.mentions(*keys)):
        # Other files are turned away by their first lines, without being split into cells.
        top = Document("\n".join(document.text[:20_000].split("\n")[:12]).encode(), document.name)
        first = (top if document.kind == "text" else document).find_records(*keys)
        if first and "co2" not in first.header and (columns := first.columns_by(name_of)):
            return document.records(*keys), {name: first.header[at] for name, at in columns.items()}
    return None


def _keyed(records: Records, document: Document) -> pd.DataFrame:
    """Give each row's code and year. Aggregates and former states get no code."""
    names = records.texts("code" if records.has("code") else "iso_code")
    places = records.labels("entity" if records.has("entity") else "country")
    names = [
        {"world": "WLD", "kosovo": "XKX"}.get(place, name) for place, name in zip(places, names, strict=True)
    ]
    aggregates = {name: None for name in names if not re.fullmatch("[A-Za-z]{3}", name)}
    codes = known_codes(names, aggregates, place=document.name)
    require_last_country(codes, document)
    kept = {code: code for code in set(codes) if code and kind_of(code) in ("country", "world")}
    rows = pd.DataFrame({"code": [kept.get(code or "") for code in codes], "year": records.integers("year")})
    refuse_repeats(records, rows)
    return rows


def _last_year(records: Records, headers: list[str], document: Document) -> int:
    filled = [any(cells) for cells in zip(*map(records.texts, headers), strict=True)]
    if not any(filled):
        raise no_values(document)
    return int(records.integers("year")[filled].max())


# Energy

_ENERGY_HEADERS = {
    **{fuel: rf"{fuel}( consumption| energy)?( twh)?" for fuel in ENERGY_FUELS},
    TOTAL: r"(primary energy consumption|total energy( supply)?)( twh)?",
}
_ADDRESSES = {
    "owid_energy": "https://catalog.ourworldindata.org/energy/owid_energy/owid_energy.csv",
    "owid_energy_before_2026": "https://owid-public.owid.io/data/energy/owid-energy-data.csv",
    "owid_energy_fuels": "https://ourworldindata.org/grapher/energy-mix.csv"
    "?source=total&metric=by_source&csvType=full&useColumnShortNames=true",
}


def _energy_table(document: Document) -> tuple[Records, dict[str, str], str] | None:
    """Find the rows, the headers, and which part the file is: the fuels, the total, or both."""
    is_likely = document.mentions(*ENERGY_FUELS) or document.mentions("energy")
    if not is_likely or (found := _table(document, _ENERGY_HEADERS)) is None:
        return None
    records, headers = found
    # The same bare headers stand in its charts of emissions and of electricity, which have other companions.
    has_fuels = set(ENERGY_FUELS) <= set(headers) and (TOTAL in headers or document.mentions("biofuels"))
    if not has_fuels:
        return (records, {TOTAL: headers[TOTAL]}, TOTAL) if TOTAL in headers else None
    return records, headers, "all" if TOTAL in headers else "fuels"


def recognise_energy(document: Document) -> Identity | None:
    if (found := _energy_table(document)) is None:
        return None
    records, headers, part = found
    return Identity(str(_last_year(records, [*headers.values()], document) + 1), part)


def read_energy(document: Document) -> Frames:
    records, headers, part = still_found(_energy_table(document), document)
    rows = stacked(records, _keyed(records, document), headers, "fuel", "twh").dropna()
    return {OWID_ENERGY: rows[rows["twh"] >= 0].assign(part=part)}  # net exports of power make a few negative


def locate_energy(client: Client) -> list[Remote]:
    return in_turn(*(Remote(client.address(key), f"{key}.csv") for key in _ADDRESSES))


ENERGY_SOURCE = _source(
    name="owid_energy",
    title="Energy use by country",
    citation="Energy Institute and US Energy Information Administration, processed by Our World in Data",
    licence="© Energy Institute; not to be redistributed",
    homepage="https://ourworldindata.org/energy",
    tables=(OWID_ENERGY,),
    recognise=recognise_energy,
    read=read_energy,
    tidy=renamed({"fuel": "series", "twh": "value"}, without=["part"], unit="TWh"),
    locate=locate_energy,
    addresses=_ADDRESSES,
    redistributable=False,
    overdue_days=485,  # it follows the Statistical Review of each June
    built_in={OWID_ENERGY: [{"part": TOTAL, "code": WORLD, "fuel": TOTAL, "year": 2000, "twh": 110_000}]},
    usual_month=6,
)


# Population

_POPULATION_HEADERS = {"past": r"population( historical| estimates)*", "future": r"population.* project.*"}
_FIRST_YEAR = 1700


def _population_table(document: Document) -> tuple[Records, dict[str, str]] | None:
    found = _table(document, _POPULATION_HEADERS) if document.mentions("population", "project") else None
    return found if found and len(found[1]) == len(_POPULATION_HEADERS) else None


def recognise_population(document: Document) -> Identity | None:
    found = _population_table(document)
    return None if found is None else Identity(str(_last_year(found[0], [found[1]["past"]], document) + 1))


def read_population(document: Document) -> Frames:
    records, headers = still_found(_population_table(document), document)
    past, future = (records.numbers(headers[name]) for name in _POPULATION_HEADERS)
    rows = _keyed(records, document).assign(
        people=np.where(np.isnan(past), future, past),
        is_projected=np.isnan(past),
        place=np.where(~np.isnan(past), *(places(records, headers[name]) for name in _POPULATION_HEADERS)),
    )
    return {OWID_POPULATION: rows[rows["year"] >= _FIRST_YEAR].dropna()}


def tidy_population(frames: Frames) -> pd.DataFrame:
    rows = frames[OWID_POPULATION].rename(columns={"people": "value"})
    series = np.where(rows.pop("is_projected"), "projected_population", "population")
    return rows.assign(series=series, unit="persons")


POPULATION_SOURCE = _source(
    name="owid_population",
    title="Population, with projections",
    citation="HYDE, Gapminder and the UN's World Population Prospects, processed by Our World in Data",
    homepage=f"{_CHARTS}population-long-run-with-projections",
    tables=(OWID_POPULATION,),
    recognise=recognise_population,
    read=read_population,
    tidy=tidy_population,
    addresses={"owid_population": f"{_CHARTS}population-long-run-with-projections.csv"},
    overdue_days=1280,  # the UN revises it every two or three years
    built_in={OWID_POPULATION: [{"code": WORLD, "year": 2000, "people": 6.17e9}]},
    usual_month=7,
)


# Greenhouse gases

_TONNES_PER_MT = 1e6
_LEAST_WORLD_MTCO2E = 3000  # its methane and its electricity are each over twice that


def _emissions_source(table: Table, chart: str, wanted: dict[str, str], hint: str, **details: Any) -> Source:
    """A chart with a column of tonnes for each gas or sector. Its headers all mention `hint`."""
    series = table.key[-1]

    def recognise(document: Document) -> Identity | None:
        found = _table(document, wanted) if document.mentions(hint) else None
        if found is None or len(found[1]) < len(wanted):  # its charts of one gas have fewer sectors
            return None
        return Identity(str(_last_year(found[0], [*found[1].values()], document) + 1))

    def read(document: Document) -> Frames:
        records, headers = still_found(_table(document, wanted), document)
        rows = stacked(records, _keyed(records, document), headers, series)
        rows["mtco2e"] = rows.pop("value") / _TONNES_PER_MT
        world = rows.loc[rows["code"] == WORLD, "mtco2e"]
        if world.empty or (world < _LEAST_WORLD_MTCO2E).all():
            raise document.error(
                "the world is missing or emits far too little, as in a chart per person",
                f"Download all of {_CHARTS}{chart}.csv.",
            )
        return {table: rows.dropna()}

    return _source(
        name=table.name,
        homepage=f"{_CHARTS}{chart}",
        tables=(table,),
        recognise=recognise,
        read=read,
        tidy=renamed({series: "series", "mtco2e": "value"}, unit="MtCO2e/yr"),
        addresses={table.name: f"{_CHARTS}{chart}.csv"},
        **details,
    )


_GAS_HEADERS = {
    gas: rf"annual ({name} emissions|emissions {gas} total)( including land use)?"
    r"( in co2? equivalents| co2eq)"
    for gas, name in (("ch4", "methane"), ("n2o", "nitrous oxide"))
}

GASES_SOURCE = _emissions_source(
    OWID_GASES,
    "ghg-emissions-by-gas",
    _GAS_HEADERS,
    "annual",
    title="Methane and nitrous oxide by country",
    citation="Jones et al., National contributions to climate change, doi:10.5281/zenodo.7636699, "
    "processed by Our World in Data",
    overdue_days=485,
    built_in={OWID_GASES: [{"code": WORLD, "year": 2000, "gas": "ch4", "mtco2e": 8300}]},
    usual_month=12,
)

_SECTOR_NAMES = {
    **{name: name for name in ("agriculture", "waste", "buildings", "industry", "transport")},
    "land_use": "land use change and forestry",
    "manufacturing": "manufacturing (and )?construction",
    "electricity_and_heat": "electricity (and )?heat",
    "fugitive": "fugitive( emissions)?( of greenhouse gases)?( from energy production)?",
    "other_fuel_combustion": "other fuel combustion",
    "bunkers": "(bunker fuels|aviation and shipping)",
}

SECTORS_SOURCE = _emissions_source(
    OWID_SECTORS,
    "ghg-emissions-by-sector",
    {
        sector: rf"(greenhouse gas emissions from )?{name}( ghg emissions)?"
        for sector, name in _SECTOR_NAMES.items()
    },
    "fugitive",
    title="Greenhouse gases by sector",
    citation="Climate Watch, Historical GHG Emissions (World Resources Institute), "
    "processed by Our World in Data",
    overdue_days=1280,  # a year's figures take up to three years to appear
    usual_month=12,
)
