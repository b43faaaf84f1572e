"""RCMIP's emissions and concentrations: history and the five main SSPs, for the world."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from carbonledger_base.words import joined
from model.earth.drivers import FIRST_YEAR, LAST_YEAR, UNITS
from model.earth.halogens import HALOGENS
from schemas.earth.sources import RCMIP_CONCENTRATIONS, RCMIP_EMISSIONS, SSPS
from schemas.table import CO2_PER_CARBON
from tasks.files.document import Document
from tasks.files.grid import Records
from tasks.files.places import cells
from tasks.sources.layouts import year_columns
from tasks.sources.source import Frames, Identity, Source, renamed

# The files do not state their version; 5.1.0, of 2021, was the last of the protocol.
_VINTAGE = "2021"
_HEADERS = ("Scenario", "Region", "Variable", "Unit", "Mip_Era", "Activity_Id")
_CONCENTRATION = "atmospheric concentrations|"
_LONGEST_GAP_YEARS = 10

# The publisher's variable: our species, and the substance whose mass it gives.
_SPECIES = {
    "emissions|co2|magicc fossil and industrial": ("co2_fossil", "co2"),
    "emissions|co2|magicc afolu": ("co2_land_use", "co2"),
    "emissions|sulfur": ("so2", "so2"),
    **{f"emissions|{name}": (name, name) for name in ("ch4", "n2o", "nox", "co", "voc", "bc", "oc", "nh3")},
}
_MT_PER = {"kt": 1e-3, "mt": 1.0, "gt": 1e3}
_GAS_UNITS = {"co2": "ppm", "ch4": "ppb", "n2o": "ppb", **dict.fromkeys(HALOGENS, "ppt")}
_PPT_PER = {"ppt": 1.0, "ppb": 1e3, "ppm": 1e6}


def recognise(document: Document) -> Identity | None:
    if not document.mentions(*_HEADERS):
        return None
    if document.mentions(_CONCENTRATION):
        return Identity(_VINTAGE, "concentrations")
    return Identity(_VINTAGE, "emissions") if document.mentions("emissions|") else None


def read(document: Document) -> Frames:
    records = _without_other_scenarios(document).records(*_HEADERS)
    places = zip(records.labels("Scenario"), records.labels("Region"), strict=True)
    records = records.where([scenario in SSPS and region == "world" for scenario, region in places])
    if document.mentions(_CONCENTRATION):
        return {RCMIP_CONCENTRATIONS: _concentrations(records)}
    return {RCMIP_EMISSIONS: _emissions(records)}


def _without_other_scenarios(document: Document) -> Document:
    """The publisher's file is large. Unwanted lines are emptied, so that the rest keep their numbers."""
    if document.kind != "text":
        return document

    def is_wanted(line: str) -> bool:
        lowered = line.lower()
        return "mip_era" in lowered or "sep=" in lowered or ("ssp" in lowered and "world|" not in lowered)

    lines = (line if is_wanted(line) else "" for line in document.text.split("\n"))
    return Document("\n".join(lines).encode(), document.name)


def _emissions(records: Records) -> pd.DataFrame:
    records = records.where([variable in _SPECIES for variable in records.labels("Variable")])
    names, factors = [], []
    for variable, unit in zip(records.labels("Variable"), records.labels("Unit"), strict=True):
        species, substance = _SPECIES[variable]
        mt = {f"{mass}{substance}/yr": mt for mass, mt in _MT_PER.items()}.get(unit.replace(" ", ""), np.nan)
        names.append(species)
        factors.append(mt / 1000 / CO2_PER_CARBON if substance == "co2" else mt)
    records.refuse_any(
        np.isnan(factors), "the unit '{}' is not kt, Mt or Gt of its species a year", name="Unit"
    )
    return _long(records, names, factors, UNITS).rename(columns={"name": "species"})


def _concentrations(records: Records) -> pd.DataFrame:
    gases = [v.rpartition("|")[2] if v.startswith(_CONCENTRATION) else "" for v in records.labels("Variable")]
    records = records.where([gas in _GAS_UNITS for gas in gases])
    names = [gas for gas in gases if gas in _GAS_UNITS]
    factors = np.divide(
        records.meanings("Unit", _PPT_PER, "unit"), [_PPT_PER[_GAS_UNITS[gas]] for gas in names]
    )
    return _long(records, names, factors, _GAS_UNITS).rename(columns={"name": "gas"})


def _long(records: Records, names: list[str], factors: ArrayLike, units: Mapping[str, str]) -> pd.DataFrame:
    scenarios = records.labels("Scenario")
    _require_each_once(records, list(zip(scenarios, names, strict=True)), units)
    found = year_columns(records, r"(\d+)(?:\.0)?")
    columns = sorted((year, column) for year, column in found.items() if FIRST_YEAR <= year <= LAST_YEAR)
    if not columns:
        raise records.grid.error(f"no column is a year of {FIRST_YEAR}-{LAST_YEAR}", row=records.header_row)
    years = np.array([year for year, _ in columns])
    values = np.column_stack([records.grid.numbers(records.rows, column) for _, column in columns])
    problem = f"values are needed from {FIRST_YEAR} to {LAST_YEAR}, at most {_LONGEST_GAP_YEARS} years apart"
    records.refuse_any([not _is_whole(years[reported]) for reported in ~np.isnan(values)], problem)
    rows, places = np.nonzero(~np.isnan(values))
    return pd.DataFrame(
        {
            "scenario": pd.array(scenarios, dtype="str")[rows],
            "name": pd.array(names, dtype="str")[rows],
            "year": years[places],
            "value": values[rows, places] * np.array(factors)[rows],
            "unit": pd.array([units[name] for name in names], dtype="str")[rows],
            "place": cells(records.grid, np.take(records.rows, rows), np.array(columns)[places, 1]),
        }
    )


def _require_each_once(records: Records, found: list[tuple[str, str]], names: Mapping[str, str]) -> None:
    for place, (scenario, name) in enumerate(found):
        if found.index((scenario, name)) != place:
            raise records.grid.error(f"{name} of {scenario} appears twice", "Keep one.", records.rows[place])
    if missing := [f"{name} of {ssp}" for ssp in SSPS for name in names if (ssp, name) not in found]:
        raise records.grid.error(f"there is no World row for {joined(missing[:3], len(missing))}")


def _is_whole(reported: np.ndarray) -> bool:
    """Scenario years come every five or ten. A longer gap, or a missing end, is a cut or damaged row."""
    spans = len(reported) > 1 and (reported[0], reported[-1]) == (FIRST_YEAR, LAST_YEAR)
    return spans and np.diff(reported).max() <= _LONGEST_GAP_YEARS


_RECORD = "https://zenodo.org/records/4589756/files"

SOURCE = Source(
    name="rcmip",
    title="RCMIP emissions and concentrations",
    publisher="Reduced Complexity Model Intercomparison Project",
    citation="Nicholls, Z. and Lewis, J. (2021). RCMIP protocol, version 5.1.0, doi:10.5281/zenodo.4589756",
    licence="CC BY-SA 4.0",
    homepage="https://zenodo.org/records/4589756",
    tables=(RCMIP_EMISSIONS, RCMIP_CONCENTRATIONS),
    recognise=recognise,
    read=read,
    tidy=renamed({"species": "series", "gas": "series"}),
    addresses={
        "rcmip_emissions": f"{_RECORD}/rcmip-emissions-annual-means-v5-1-0.csv",
        "rcmip_concentrations": "https://rcmip-protocols-au.s3-ap-southeast-2.amazonaws.com/v5.1.0/"
        "rcmip-concentrations-annual-means-v5-1-0.csv",
    },
)
