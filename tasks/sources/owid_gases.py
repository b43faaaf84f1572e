"""Our World in Data's charts of greenhouse gases, by gas and by sector."""

from typing import Any

import pandas as pd

from schemas.national.gases import OWID_GASES, OWID_SECTORS
from schemas.table import WORLD, Table
from tasks.files.document import Document
from tasks.files.places import stacked
from tasks.sources.owid import _keyed, _last_year, _table
from tasks.sources.source import Identity, Source, Timing, renamed

_CHARTS = "https://ourworldindata.org/grapher/"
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

    def read(document: Document) -> dict[Table, pd.DataFrame]:
        if (found := _table(document, wanted)) is None:
            raise document.error(f"it has no column for each {series}")
        records, headers = found
        columns = {name: records.column(header) for name, header in headers.items()}
        rows = stacked(records, _keyed(records, document), columns, series).dropna()
        rows["mtco2e"] = rows.pop("value") / _TONNES_PER_MT
        if not rows.loc[rows["code"] == WORLD, "mtco2e"].max() > _LEAST_WORLD_MTCO2E:
            raise document.error(
                "the world is missing or emits far too little, as in a chart per person",
                f"Download all of {_CHARTS}{chart}.csv.",
            )
        return {table: rows}

    return Source(
        name=table.name,
        publisher="Our World in Data",
        licence="CC BY 4.0",
        timing=Timing.LIVING,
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
