"""A user's own extraction paths, such as those of Mohr et al. (2015), in place of our reconstruction."""

import re
from collections.abc import Mapping

import pandas as pd

from schemas.earth.experiment import (
    EXTRACTION_SCENARIOS,
    FOSSIL_FUELS,
    MAX_EXTRACTION_EJ,
    RESOURCES,
    SUPPLIED_PATHS,
)
from tasks.files.document import Document
from tasks.files.grid import Meaning, Records
from tasks.files.places import figures
from tasks.sources.layouts import table_with
from tasks.sources.source import Frames, Identity, Source, renamed

_HEADERS = ("scenario", "year", "fuel", "value", "unit")
_LAST_YEAR = 2300
# Such a file has no date, so all are dated as Mohr et al. are, and the one added last is used.
_VINTAGE = "2015"

_SCENARIO_NAMES = {
    **{name: name for name in EXTRACTION_SCENARIOS},
    **{name.removeprefix("extraction_"): name for name in EXTRACTION_SCENARIOS},
    "best_guess": "extraction_medium",
    "bg": "extraction_medium",
}
_FUEL_NAMES = {**{name: name for name in RESOURCES}, "oil": "conventional_oil", "gas": "conventional_gas"}
_EJ_PER_UNIT = {"pj": 1e-3, "ej": 1.0, "zj": 1e3, "mtoe": 0.041868, "gtoe": 41.868, "twh": 0.0036}


def recognise(document: Document) -> Identity | None:
    return Identity(_VINTAGE) if table_with(document, *_HEADERS) else None


def read(document: Document) -> Frames:
    records = document.records(*_HEADERS)
    scenarios = _translated(records, "scenario", _SCENARIO_NAMES)
    keys = {"scenario": scenarios, "fuel": _translated(records, "fuel", _FUEL_NAMES)}
    factors = _translated(records, "unit", _EJ_PER_UNIT)
    paths = figures(records, "ej", "value", factors, **keys, year=records.integers("year"))
    if paths.empty:
        raise document.error("there are no rows below the header", "Add the paths.")
    _require_sound_rows(records, paths)
    _require_whole_scenarios(document, paths)
    return {SUPPLIED_PATHS: paths}


def _translated(records: Records, column: str, meanings: Mapping[str, Meaning]) -> list[Meaning]:
    names = [re.sub(r"[ -]+", "_", re.sub(r" ?/ ?(yr|year|a)$", "", text)) for text in records.labels(column)]
    problem, remedy = f"the {column} '{{}}' is not known", f"Use one of {', '.join(meanings)}."
    records.refuse_any([name not in meanings for name in names], problem, remedy, name=column)
    return [meanings[name] for name in names]


def _require_sound_rows(records: Records, paths: pd.DataFrame) -> None:
    records.refuse_any(paths["ej"].isna(), "the value is missing", "Fill it in, or remove the row.")
    problem = f"the value is not between 0 and {MAX_EXTRACTION_EJ} EJ a year"
    records.refuse_any(~paths["ej"].between(0, MAX_EXTRACTION_EJ), problem, "Check it and its unit.")
    problem = "its scenario, fuel and year repeat an earlier row"
    records.refuse_any(paths.duplicated(["scenario", "fuel", "year"]), problem, "Add such rows together.")


def _require_whole_scenarios(document: Document, paths: pd.DataFrame) -> None:
    for scenario, rows in paths.groupby("scenario"):
        given = set(rows["fuel"].map(RESOURCES))
        if absent := [fuel for fuel in FOSSIL_FUELS if fuel not in given]:
            remedy = "Give coal, oil and gas, with zeros where nothing is extracted."
            raise document.error(f"{scenario} has no {' and no '.join(absent)}", remedy)
        for fuel, path in rows.groupby("fuel"):
            last = path.loc[path["year"].idxmax()]
            if last["year"] < _LAST_YEAR and last["ej"] > 0:
                remedy = f"Continue it to {_LAST_YEAR}, or to a year in which it is zero."
                raise document.error(f"{fuel} of {scenario} stops in {last['year']}", remedy)


EXTRACTION = Source(
    name="extraction",
    title="Your own extraction paths",
    publisher="Supplied by the user",
    citation="Extraction paths supplied by the user",
    licence="As the user has them",
    homepage="https://stacks.iop.org/ERL/13/044017",
    tables=(SUPPLIED_PATHS,),
    recognise=recognise,
    read=read,
    tidy=renamed({"fuel": "series", "ej": "value"}, unit="EJ/yr"),
)
