"""MAGICC's scenario files (.SCEN): a name, then a block of years and species for each region."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from schemas.land import MAGICC_SCENARIOS
from schemas.table import Table
from tasks.files.document import Document
from tasks.files.grid import Grid
from tasks.files.places import cells
from tasks.files.text import as_text, decimal_mark, label, parse_number
from tasks.sources.source import Identity, Source, renamed

_Line = tuple[int, list[str]]  # its number in the file, and its words

_KNOWN_NAMES = {"a2_asf": "sres_a2", "rcp6": "rcp60"}
_FIRST_BLOCK = re.compile(r"\bworld\W+years\W+fossilco2\b")
_CO2_SPECIES = ("fossilco2", "otherco2")
_A2_ADDRESS = (
    "https://raw.githubusercontent.com/openscm/pymagicc/0fa29c960769563a596356bf4b6ea9463f5a717e"
    "/pymagicc/MAGICC6/run/SRESA2.SCEN"
)


def recognise(document: Document) -> Identity | None:
    if not _FIRST_BLOCK.search(document.head):
        return None
    lines = _lines(document)
    remarks = " ".join(word for _, words in lines if not words[0].isdigit() for word in words)
    made = re.findall(r"\b\d\d?[-/]\w{1,3}[-/](\d{4})\b", remarks)
    if not made:
        raise document.error("it does not say when it was made")
    return Identity(max(made), _heading(document, lines)[0])


def _lines(document: Document) -> list[_Line]:
    if document.kind == "text":
        texts = document.text.split("\n")
    else:
        texts = [" ".join(map(as_text, row)) for row in next(document.grids()).rows]
    split = (re.findall(r'[^\s;"]+', text.casefold()) for text in texts)
    return [(number, words) for number, words in enumerate(split, 1) if words]


def _heading(document: Document, lines: list[_Line]) -> tuple[str, int]:
    """The scenario's name, and its number of years. They stand around the number of the file's format."""
    for (_, years), (_, form), (_, name) in zip(lines, lines[1:], lines[2:], strict=False):
        if len(years) == len(form) == 1 and years[0].isdigit() and form[0].isdigit():
            return _KNOWN_NAMES.get(name[0], label("_".join(name))), int(years[0])
    raise document.error("it does not start with its number of years, its format and its name")


def read(document: Document) -> dict[Table, pd.DataFrame]:
    lines = _lines(document)
    scenario, year_count = _heading(document, lines)
    mark = decimal_mark(word for _, words in lines for word in words) or "."
    return {MAGICC_SCENARIOS: pd.concat(_blocks(document, lines, year_count, mark)).assign(scenario=scenario)}


def _blocks(document: Document, lines: list[_Line], year_count: int, mark: str) -> Iterator[pd.DataFrame]:
    for position, (number, header) in enumerate(lines):
        if header[0] != "years" or _CO2_SPECIES[0] not in header:
            continue
        region = " ".join(lines[position - 1][1]).upper()
        block = lines[position + 1 : position + 2 + year_count]
        following = lines[position + 2 + year_count : position + 3 + year_count]
        if len(block) <= year_count or any(words[0].isdigit() for _, words in following):
            raise document.error(f"{region} does not have the {year_count} years announced", line=number)
        for row_number, words in block:
            if len(words) != len(header):
                raise document.error(f"it has {len(words)} columns, not {len(header)}", line=row_number)
        if twice := [name for name in header if header.count(name) > 1]:
            raise document.error(f"two columns are named '{twice[0]}'", "Keep one of them.", number)
        units = dict(zip(header, block[0][1], strict=True))
        if wrong := [name for name in _CO2_SPECIES if units.get(name) != "gtc"]:
            raise document.error(f"{wrong[0]} is not in GtC", line=block[0][0])
        values = pd.DataFrame([_numbers(document, line, mark) for line in block[1:]], columns=header)
        rows = values.rename(columns={"years": "year"}).melt("year", var_name="species")
        grid = Grid(document.name, None, [line[1] for line in block], lines=[line[0] for line in block])
        found = cells(grid, range(1, len(block)), np.arange(1, len(header))[:, None]).ravel()
        yield rows.assign(region=region, unit=rows["species"].map(units), place=found)


def _numbers(document: Document, line: _Line, mark: str) -> np.ndarray:
    try:
        return np.array([parse_number(word, mark) for word in line[1]])
    except ValueError as error:
        raise document.error(str(error), line=line[0]) from None


SOURCE = Source(
    name="magicc",
    title="SRES A2 and other MAGICC scenario files",
    publisher="IPCC SRES and RCP teams, as shipped with MAGICC6",
    citation="Nakicenovic and Swart (eds), 2000, Special Report on Emissions Scenarios, IPCC",
    licence="None stated; shipped beside MAGICC6, which is CC BY-NC-SA 3.0",
    homepage="https://github.com/openscm/pymagicc",
    tables=(MAGICC_SCENARIOS,),
    recognise=recognise,
    read=read,
    tidy=renamed({"species": "series"}),
    addresses={"magicc_sres_a2": _A2_ADDRESS},
    redistributable=False,
)
