"""The OCO-2 inversions: monthly fluxes by zone of latitude, and each country's land (Byrne et al. 2023).

The zones' files all have the same header. Only a file's path or address says which one it is.
"""

import re

import numpy as np
import pandas as pd

from schemas.budget.analysis import INVERSION_COUNTRIES, INVERSION_FLUXES, INVERSIONS, ZONES
from tasks.files.document import Document
from tasks.files.oddities import every_cell_needed
from tasks.files.places import figures, places
from tasks.sources.layouts import spaced_table, with_codes
from tasks.sources.source import Client, Frames, Identity, Remote, Source, melted

# Zones of latitude

_HEADERS = ("year", "month", "land", "ocean", "net", "foss")
_HEADER = re.compile(r"\W+".join(_HEADERS))
# Satellite soundings over land, together with surface stations.
_EXPERIMENT = "LNLGIS"
_PATH = re.compile(r"([^/]+)/([^/]+)/flux_([^/_]+)_timeseries\.\w+$", re.IGNORECASE)
_MONTHS = [(year, month) for year in range(2015, 2021) for month in range(1, 13)]
# The files carry no date. This is the year in which they were published.
_VINTAGE = "2026"
_COMMIT = "15420df4a525496ed91726c53e4e3e5d6f9822a6"
_ROUNDING_GTC = 0.001


def _path_of(inversion: str, zone: str) -> str:
    return f"{inversion}/{_EXPERIMENT}/flux_{zone}_timeseries.txt"


def recognise_bands(document: Document) -> Identity | None:
    if not _HEADER.search(document.head):
        return None
    return Identity(_VINTAGE, " ".join(_inversion_and_zone(document)))


def _inversion_and_zone(document: Document) -> tuple[str, str]:
    found = _PATH.search(document.origin)
    if found is None:
        raise document.error(
            "it holds an inversion's fluxes, but its path does not say which inversion and latitudes",
            f"Keep it in the publisher's folders, as in {_path_of(INVERSIONS[0], ZONES[0])}.",
        )
    inversion, experiment, zone = map(str.upper, found.groups())
    for what, given, known in (
        ("experiment", experiment, (_EXPERIMENT,)),
        ("inversion", inversion, INVERSIONS),
        ("zone", zone, ZONES),
    ):
        if given not in known:
            raise document.error(
                f"its path names the {what} {given}, and carbonledger uses only {', '.join(known)}",
                f"Leave it out, or correct the path to one like {_path_of(INVERSIONS[0], ZONES[0])}.",
            )
    return inversion, zone


def read_bands(document: Document) -> Frames:
    inversion, zone = _inversion_and_zone(document)
    records = spaced_table(document, *_HEADERS) or document.records(*_HEADERS)
    years, months = records.integers("year"), records.integers("month")
    if missing := sorted(set(_MONTHS) - set(zip(years.tolist(), months.tolist(), strict=True))):
        problem = f"it has no row for month {missing[0][1]} of {missing[0][0]}"
        raise document.error(problem, "The file may be cut short: download it again.")
    if len(years) != len(_MONTHS):
        raise document.error(f"it has {len(years)} rows, where the experiment has {len(_MONTHS)} months")
    with every_cell_needed():
        land, ocean, net, fossil = map(records.numbers, _HEADERS[2:])
    is_off = ~(np.abs(land + ocean - net) <= _ROUNDING_GTC)
    records.refuse_any(is_off, "land and ocean do not add up to net", "Download the file again.")
    rows = {"year": years, "month": months, "land_gtc": land, "ocean_gtc": ocean, "fossil_gtc": fossil}
    rows["place"] = places(records, _HEADERS[2])
    return {INVERSION_FLUXES: pd.DataFrame(rows).assign(inversion=inversion, zone=zone)}


def locate_bands(client: Client) -> list[Remote]:
    folder = client.address("oco2_bands_folder")
    paths = [_path_of(inversion, zone) for inversion in INVERSIONS for zone in ZONES]
    return [Remote(f"{folder}/{path}", path) for path in paths]


BANDS_SOURCE = Source(
    name="oco2_bands",
    title="OCO-2 inversions by latitude",
    publisher="OCO-2 v10 model intercomparison project, summed by latitude by B. Stephens and colleagues",
    citation="OCO-2 v10 MIP (Byrne et al. 2023, doi:10.5194/essd-15-963-2023), as summed for Stephens et al. "
    "(2026), Improved latitudinal carbon budgets from global airborne surveys, PNAS",
    licence="GPL-3.0, that of the repository. Only yearly totals of bands are passed on",
    homepage="https://github.com/NCAR/latitudinal-airborne-constraints",
    tables=(INVERSION_FLUXES,),
    recognise=recognise_bands,
    read=read_bands,
    tidy=melted(land_gtc="land_to_air", ocean_gtc="ocean_to_air", fossil_gtc="fossil_to_air"),
    locate=locate_bands,
    addresses={
        "oco2_bands_folder": "https://raw.githubusercontent.com/NCAR/latitudinal-airborne-constraints/"
        f"{_COMMIT}/V10MIP"
    },
    redistributable=False,
    identified_by_path=True,
)


# Countries

_CODE = "Alpha 3 Code"
# Net biosphere exchange, from satellite soundings over land together with surface stations. A Tg is a Mt.
_FLUX, _SPREAD = "LNLGIS NBE (TgCO2)", "LNLGIS NBE unc (TgCO2)"
_CREATED = re.compile(r"created \d{1,2} [a-z]+ (\d{4})")
_VERSION = re.compile(r"version (\d+(?:\.\d+)*)")
# The file's European Union has today's 27 members. Its other regions are not groups of ours.
_ALIASES = {"Region_EU": "EU27"}
_WHOLE_PERIOD = "mean"


def recognise_countries(document: Document) -> Identity | None:
    if not document.mentions(_CODE, "LNLGIS NBE"):
        return None
    created, version = _CREATED.search(document.head), _VERSION.search(document.head)
    if not (created and version):
        raise document.error(
            "the notes above its table, which give its date and version, are missing",
            "Give the file as its publisher offers it.",
        )
    return Identity(f"{created[1]} v{version[1]}")


def read_countries(document: Document) -> Frames:
    records = document.records(_CODE, "Year", _FLUX, _SPREAD)
    records = records.where([code == "region_eu" or "region_" not in code for code in records.labels(_CODE)])
    records, codes = with_codes(records, _CODE, _ALIASES)
    is_mean = np.array([year == _WHOLE_PERIOD for year in records.labels("Year")], dtype=bool)
    years = records.where(~is_mean).integers("Year")
    if not (years.size and is_mean.any()):
        raise document.error(f"it needs rows for single years and rows whose year is '{_WHOLE_PERIOD}'")
    first, last = np.full(len(is_mean), years.min()), np.full(len(is_mean), years.max())
    first[~is_mean] = last[~is_mean] = years
    rows = figures(records, "mtco2", _FLUX, code=codes, first_year=first, last_year=last)
    rows["sigma_mtco2"] = records.numbers(_SPREAD)
    counts = rows.groupby("code").size()
    if (short := counts.index[counts < years.max() - years.min() + 2]).size:
        raise document.error(
            f"{short[0]} lacks a row for a year from {years.min()} to {years.max()}, or for their mean",
            "The file may be cut short: download it again.",
        )
    return {INVERSION_COUNTRIES: rows.dropna(subset="mtco2")}


def tidy_countries(frames: Frames) -> pd.DataFrame:
    rows = frames[INVERSION_COUNTRIES].rename(columns={"last_year": "year"})
    rows = rows.melt(["code", "first_year", "year"], ["mtco2", "sigma_mtco2"], "series").dropna()
    series = rows["series"].map({"mtco2": "net_land_flux", "sigma_mtco2": "net_land_flux_sigma"})
    first = rows.pop("first_year")
    return rows.assign(
        series=series.where(first == rows["year"], series + "_mean_since_" + first.astype(str)),
        unit="MtCO2/yr",
    )


COUNTRIES_SOURCE = Source(
    name="oco2_countries",
    title="OCO-2 inversions by country",
    publisher="OCO-2 v10 model intercomparison project, through CEOS",
    citation="Byrne et al. (2023), National CO2 budgets (2015-2020) inferred from atmospheric CO2 "
    "observations in support of the global stocktake, Earth System Science Data, "
    "doi:10.5194/essd-15-963-2023",
    licence="None stated; cite the paper",
    homepage="https://gml.noaa.gov/ccgg/OCO2_v10mip/",
    tables=(INVERSION_COUNTRIES,),
    recognise=recognise_countries,
    read=read_countries,
    tidy=tidy_countries,
    addresses={"oco2_countries": "https://ceos.org/gst/files/pilot_topdown_CO2_Budget_countries_v1.csv"},
)
