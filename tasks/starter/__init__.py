"""The small data set that ships with the package, for a first run without a network.

Its sources are not registered, so they see no user's file.
"""

import io
import json
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import pandas as pd

from carbonledger_base.errors import LedgerError
from model.earth.drivers import UNITS
from schemas.earth.handover import HISTORICAL
from schemas.earth.sources import AR6_FORCING, RCMIP_CONCENTRATIONS, RCMIP_EMISSIONS, SSPS
from schemas.starter import STARTER_CONSTANTS, STARTER_REGIONS, STARTER_WORLD
from tasks.files.document import Document
from tasks.sources import rcmip
from tasks.sources.source import Frames, Identity, Source

DATA = Path(__file__).parent / "data"
PROVENANCE = "provenance.json"
_AS_WRITTEN = {"world.csv": STARTER_WORLD, "regions.csv": STARTER_REGIONS, "constants.csv": STARTER_CONSTANTS}


def bundled_files() -> list[tuple[Source, Document]]:
    """Each bundled file, named without its folder, with the source that reads and credits it."""
    try:
        recorded = json.loads((DATA / PROVENANCE).read_bytes())["files"]
        # A checkout on Windows may have changed the line ends.
        documents = [
            Document((DATA / name).read_bytes().replace(b"\r\n", b"\n"), name) for name in SOURCE_OF_FILE
        ]
    except (OSError, ValueError) as error:
        raise _damaged(str(error)) from error
    for document in documents:
        if recorded.get(document.name, document.sha256) != document.sha256:
            raise _damaged(f"{document.name} is not the file that {PROVENANCE} records")
    return [(SOURCE_OF_FILE[document.name], document) for document in documents]


def _damaged(problem: str) -> LedgerError:
    return LedgerError(f"The bundled starter set is damaged: {problem}. Install carbonledger again.")


def _read(document: Document) -> Frames:
    rows = pd.read_csv(io.BytesIO(document.content))
    if document.name == "emissions.csv":
        emissions = _by_scenario(rows, "species", "value")
        return {RCMIP_EMISSIONS: emissions.assign(unit=emissions["species"].map(UNITS))}
    if document.name == "halogens.csv":
        return {RCMIP_CONCENTRATIONS: _by_scenario(rows, "gas", "value").assign(unit="ppt")}
    if document.name == "forcing.csv":
        return {AR6_FORCING: _by_scenario(rows, "agent", "w_m2")}  # RCMIP's values, in AR6's layout
    return {_AS_WRITTEN[document.name]: rows}


def _by_scenario(wide: pd.DataFrame, names: str, values: str) -> pd.DataFrame:
    """One row a value. History is stored once, and goes before each scenario."""
    is_history = wide["scenario"] == HISTORICAL
    whole = pd.concat([*(wide[is_history].assign(scenario=ssp) for ssp in SSPS), wide[~is_history]])
    return whole.melt(["scenario", "year"], var_name=names, value_name=values).dropna()


def _by_name(vintage: str) -> Callable[[Document], Identity]:
    return lambda document: Identity(vintage, document.name.removesuffix(".csv"))


_RCMIP = replace(
    rcmip.SOURCE,
    name="starter_rcmip",
    title="Starter set: RCMIP world emissions, concentrations and forcing",
    citation=f"{rcmip.SOURCE.citation} Extracted from the fair 1.6.4 wheel.",
    tables=(STARTER_WORLD, RCMIP_EMISSIONS, RCMIP_CONCENTRATIONS, AR6_FORCING),
    recognise=_by_name("2021"),
    read=_read,
    locate=None,
    addresses={},
)
_RCP = Source(
    name="starter_rcp",
    title="Starter set: regional CO2 emissions to 2005",
    publisher="RCP database, IIASA",
    citation="RCP database, August 2009, as prepared for MAGICC6 (Meinshausen, Raper and Wigley 2011). "
    "Extracted from the pymagicc 2.1.5 wheel.",
    licence="None stated; shipped in pymagicc (BSD 3-Clause) beside MAGICC6, which is CC BY-NC-SA 3.0",
    homepage="https://github.com/openscm/pymagicc",
    tables=(STARTER_REGIONS,),
    recognise=_by_name("2009"),
    read=_read,
)
_CONSTANTS = Source(
    name="starter_constants",
    title="Starter set: published land and climate constants",
    publisher="Ciais et al., the IPCC and the Hector model",
    citation="Ciais et al. (2013), Attributing the increase in atmospheric CO2 to emitters and absorbers, "
    "Table 1; IPCC (2021), AR6 WG1; the default settings of Hector (JGCRI).",
    licence="Single published figures, each cited",
    homepage="https://www.ipcc.ch/report/ar6/wg1/",
    tables=(STARTER_CONSTANTS,),
    recognise=_by_name("2021"),
    read=_read,
)

SOURCE_OF_FILE = {
    **dict.fromkeys(("world.csv", "emissions.csv", "halogens.csv", "forcing.csv"), _RCMIP),
    "regions.csv": _RCP,
    "constants.csv": _CONSTANTS,
}
