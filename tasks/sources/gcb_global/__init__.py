"""The Global Carbon Budget's global workbook, of any edition."""

from functools import partial

import pandas as pd

from schemas.budget.global_budget import WORKBOOK_BUDGET, WORKBOOK_FUELS, WORKBOOK_MEANS, WORKBOOK_MEMBERS
from schemas.national.sources import NATIONAL_WORKBOOK
from tasks.files.document import Document
from tasks.files.odd_cells import read_apart
from tasks.sources.gcb_global.headline import Headline, read_headline, with_places
from tasks.sources.gcb_global.members import read_fuels, read_means, read_members
from tasks.sources.gcb_global.sheets import YearSheet, edition_of, find_sheets, is_global_workbook
from tasks.sources.gcb_national import national_sheets
from tasks.sources.icos import IcosWorkbook, Pin
from tasks.sources.layouts import tidy_emissions
from tasks.sources.source import Frames, Identity

WORKBOOK = IcosWorkbook(
    "gcb_global",
    r"^global[_ ]carbon[_ ]budget",
    (
        Pin(2018, "OT_YY6iORypk2yAcwjMpUQpo"),
        Pin(2019, "Z6S-dJJHB4RCe07mcmhMYxwx"),
        Pin(2020, "6QlPjfn_7uuJtAeuGGFXuPwz"),
        Pin(2021, "Ayyw1HeihXdTUoO000dGcxrP"),
        Pin(2022, "1umMtgeUlhS2Y1YW_Qp94bu3"),
        Pin(2023, "NMvAsIKjrLx4KUeha_ckfVPP"),
        Pin(2024, "3ouh1IWooae1ZhCym8El-C35"),
        Pin(2025, "qSjPBsV1drZnYdH-yCJMmkGn"),
        Pin(2026, "tGBR0_JV6zn3TGDzwaIEUNNn", url="https://globalcarbonbudget.org/download/3700/"),
    ),
)


def recognise(document: Document) -> Identity | None:
    # The workbook does not state its version, so intake ranks the files of one edition.
    return Identity(str(edition_of(document))) if is_global_workbook(document) else None


def read(document: Document) -> Frames:
    edition = edition_of(document)
    sheets = find_sheets(document)
    headline = read_headline(sheets, edition)
    parts = [{WORKBOOK_BUDGET: with_places(headline.frame(), sheets)}]
    for term in headline.sound_terms:
        parts.append(read_apart(sheets[term].grid.place, partial(_read_term, sheets[term], term, headline)))
    # The 2014 edition holds the national sheets too.
    parts.append(read_apart(document.name, partial(national_sheets, document)))
    tables = dict.fromkeys(table for part in parts for table in part)
    return {table: pd.concat([part[table] for part in parts if table in part]) for table in tables}


def _read_term(sheet: YearSheet, term: str, headline: Headline) -> Frames:
    frames = {WORKBOOK_MEMBERS: read_members(sheet, term, headline.last_complete_year)}
    if term == "fossil":
        frames[WORKBOOK_FUELS] = read_fuels(sheet, headline)
    return frames | {WORKBOOK_MEANS: read_means(sheet, term, headline.last_complete_year)}


def tidy(tables: Frames) -> pd.DataFrame:
    parts = [tables[WORKBOOK_BUDGET].rename(columns={"term": "series"})]
    if (fuels := tables.get(WORKBOOK_FUELS)) is not None:
        parts.append(fuels.assign(series="fossil/" + fuels["fuel"]))
    if (members := tables.get(WORKBOOK_MEMBERS)) is not None:
        parts.append(members.assign(series=members["term"] + "/" + members["estimate"]))
    tidy = pd.concat(parts).rename(columns={"gtc": "value"})
    tidy = tidy[["year", "status", "series", "value"]].assign(unit="GtC/yr")
    if (national := tables.get(NATIONAL_WORKBOOK)) is None:
        return tidy
    return pd.concat([tidy, tidy_emissions("accounting")({NATIONAL_WORKBOOK: national})])


SOURCE = WORKBOOK.as_source(
    title="Global Carbon Budget, global workbook",
    citation="Global Carbon Project, Global Carbon Budget, with the edition's paper in Earth System Science "
    "Data (Le Quéré et al. to 2018, Friedlingstein et al. since)",
    licence="CC BY 4.0; editions before 2018 are free to use on condition of citing their sources",
    tables=(WORKBOOK_BUDGET, WORKBOOK_MEMBERS, WORKBOOK_FUELS, WORKBOOK_MEANS, NATIONAL_WORKBOOK),
    recognise=recognise,
    read=read,
    tidy=tidy,
)
