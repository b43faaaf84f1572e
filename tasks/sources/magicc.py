"""MAGICC's scenario files (.SCEN): a name, then a block of years and species for each region."""

import re

import pandas as pd

from schemas.land import MAGICC_SCENARIOS
from tasks.files.document import Document
from tasks.files.grid import Grid, Records
from tasks.files.places import stacked
from tasks.files.text import label
from tasks.sources.layouts import lines_of, require_width
from tasks.sources.source import Frames, Identity, Source, renamed

_KNOWN_NAMES = {"a2_asf": "sres_a2", "rcp6": "rcp60"}
_FIRST_BLOCK = re.compile(r"\bworld\W+years\W+fossilco2\b")
_CO2_SPECIES = ("fossilco2", "otherco2")


def recognise(document: Document) -> Identity | None:
    if not _FIRST_BLOCK.search(document.head):
        return None
    lines = list(filter(None, _words(document)))
    remarks = " ".join(word for words in lines if not words[0].isdigit() for word in words)
    made = re.findall(r"\b\d\d?[-/]\w{1,3}[-/](\d{4})\b", remarks)
    if not made:
        raise document.error("it does not say when it was made")
    return Identity(max(made), _heading(document, lines)[0])


def _words(document: Document) -> list[list[str]]:
    return [re.findall(r'[^\s;"]+', line.casefold()) for line in lines_of(document)]


def _heading(document: Document, lines: list[list[str]]) -> tuple[str, int]:
    """The scenario's name, and its number of years. They stand around the number of the file's format."""
    for years, form, name in zip(lines, lines[1:], lines[2:], strict=False):
        if len(years) == len(form) == 1 and years[0].isdigit() and form[0].isdigit():
            return _KNOWN_NAMES.get(name[0], label("_".join(name))), int(years[0])
    raise document.error("it does not start with its number of years, its format and its name")


def read(document: Document) -> Frames:
    grid = Grid(document.name, None, lines := _words(document))
    rows, blocks = [row for row, words in enumerate(lines) if words], []
    scenario, year_count = _heading(document, [lines[row] for row in rows])
    for at, row in enumerate(rows):
        if lines[row][0] == "years" and _CO2_SPECIES[0] in lines[row]:
            region, end = " ".join(lines[rows[at - 1]]).upper(), at + 2 + year_count
            if len(rows) < end or any(lines[following][0].isdigit() for following in rows[end : end + 1]):
                raise grid.error(f"{region} does not have the {year_count} years announced", row=row)
            blocks.append(_block(Records(grid, row, rows[at + 1 : end])).assign(region=region))
    return {MAGICC_SCENARIOS: pd.concat(blocks).assign(scenario=scenario)}


def _block(block: Records) -> pd.DataFrame:
    """One region's values. Its first row has the units."""
    grid, header = block.grid, block.header
    require_width(grid, block.rows, len(header))
    units = dict(zip(header, grid.rows[block.rows[0]], strict=True))
    if wrong := [name for name in _CO2_SPECIES if units.get(name) != "gtc"]:
        raise grid.error(f"{wrong[0]} is not in GtC", row=block.rows[0])
    years = Records(grid, block.header_row, block.rows[1:])
    rows = stacked(
        years, pd.DataFrame({"year": years.numbers("years")}), {n: n for n in header[1:]}, "species"
    )
    return rows.assign(unit=rows["species"].map(units))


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
    addresses={
        "magicc_sres_a2": "https://raw.githubusercontent.com/openscm/pymagicc/"
        "0fa29c960769563a596356bf4b6ea9463f5a717e/pymagicc/MAGICC6/run/SRESA2.SCEN"
    },
    redistributable=False,
)
