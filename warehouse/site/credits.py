"""Whom a chart credits, and how a release, a page and a source are cited."""

import re
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from carbonledger_base.manifest import SourceRecord
from carbonledger_base.releases import Release

_NATIONAL = ("gcb_fossil_flat", "gcb_national_fossil", "gcb_national_luc")
_BUDGET = ("gcb_global", "noaa_gml")
_RECENT = (*_BUDGET, "ember", "eia_steo", "imf")
# The main sources of the tables whose names start so. The page of sources has them all.
_SOURCES_OF = {
    "atmosphere": ("noaa_gml", "law_dome"),
    "country_years": (*_NATIONAL, "owid_population"),
    "co2_attribution": _NATIONAL,
    "national_warming": _NATIONAL,
    "national_greenhouse": (*_NATIONAL, "owid_gases"),
    "warming_by_gas": (*_NATIONAL, "owid_gases"),
    "national_sectors": ("owid_sectors",),
    "observed_temperature": ("hadcrut",),
    "el_nino": ("noaa_cpc",),
    "latitude": ("oco2_bands",),
    "monthly": _RECENT,
    "national_emissions": _NATIONAL,
    "national_projections": ("gcb_fossil_flat", "ember", "imf", "andrew_europe"),
    "national_land": ("gcb_national_luc", "jrc_nghgi", "oco2_countries"),
    "projection": _RECENT,
    "climate": ("gcb_global", "rcmip", "ar6", "hadcrut"),
    "emissions_peak": _RECENT,
    "forecast": _RECENT,
    "remaining": (*_BUDGET, "igcc_budgets"),
    "scenario": ("rcmip", "ar6"),
    "variance": ("rcmip", "ar6"),
}
_DOI = re.compile(r"\b10\.\d{4,}/[^\s,;]*[^\s,;.]")
_BUDGET_FILES = ("gcb_global", "gcb_national_fossil", "gcb_national_luc")
_FIRST_ICOS_EDITION = 2017
_TEX = {"\\": r"\textbackslash{}", "~": r"\~{}", "^": r"\^{}", **{sign: f"\\{sign}" for sign in "{}&%$#_"}}


class Citation(NamedTuple):
    text: str
    bibtex: str


def credit(release: Release, tables: Sequence[str]) -> str:
    wanted = {
        name
        for table in tables
        for name in next((own for start, own in _SOURCES_OF.items() if table.startswith(start)), _BUDGET)
    }
    sources = release.manifest["sources"]
    publishers = dict.fromkeys(s["publisher"] for s in [s for s in sources if s["name"] in wanted] or sources)
    return f"Source: {'; '.join(publishers)}. Computed by carbonledger, release {release.name}."


def dois_of(source: SourceRecord) -> list[str]:
    year = int((source["vintage"] or "0")[:4])
    if source["name"] in _BUDGET_FILES and year >= _FIRST_ICOS_EDITION:
        return [f"10.18160/GCP-{year}"]
    return list(dict.fromkeys(_DOI.findall(source["citation"])))


def citation(release: Release, title: str, address: str, key: str = "") -> Citation:
    made = date.fromisoformat(release.manifest["created_at"][:10])
    dois = [
        doi
        for source in release.manifest["sources"]
        if source["name"] == "gcb_global"
        for doi in dois_of(source)
    ]
    basis = "the starter set" if release.edition is None else f"the Global Carbon Budget {release.edition}"
    note = f"Based on {basis}{''.join(f' (doi:{doi})' for doi in dois)} and the other sources that it lists"
    fields = {
        "author": "{carbonledger}",
        "title": "{" + title.translate(str.maketrans(_TEX)) + "}",
        "year": made.year,
        "date": made,
        "version": release.name,
        "url": address,
        "note": f"Release {release.name}. {note}",
    }
    lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items())
    return Citation(
        f"carbonledger ({made.year}). {title}. Release {release.name}, {made.day} {made:%B %Y}. {note}. "
        f"{address}",
        f"@misc{{carbonledger-{release.name}{f'-{key}' if key else ''},\n{lines}}}",
    )
