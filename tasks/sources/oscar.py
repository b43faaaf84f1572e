"""The files of the OSCAR repository: Houghton's land use, GFED's fires, land parameters and regions."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from schemas.land import (
    COVERS,
    FIRE_EMISSIONS,
    INITIAL_LAND_COVER,
    LAND_PARAMETERS,
    LAND_REGIONS,
    LAND_TRANSITIONS,
    PEAT_EMISSIONS,
    WOOD_HARVEST,
)
from tasks.files.document import Document
from tasks.files.names import codes_by_number
from tasks.files.netcdf import Dataset, dataset_of
from tasks.files.places import places
from tasks.files.text import label
from tasks.sources.layouts import still_found
from tasks.sources.source import Frames, Identity, Source, renamed

_REPOSITORY = "https://raw.githubusercontent.com/tgasser/OSCAR"
_VERSION_3_DATA = f"{_REPOSITORY}/3ce008400e06363564e5981a35cbc32377d41d86/input_data"
VERSION_2_DATA = f"{_REPOSITORY}/4ade8657ee3bc06f39ad95447153dbe4b66e3ae0/data"
oscar_source = partial(
    Source,
    licence="CeCILL-2.1 for the repository; the terms of the underlying data are not stated",
    homepage="https://github.com/tgasser/OSCAR",
    redistributable=False,
)

# Parameter and region files carry no date. This is the year of the pinned version, 3.3.
VERSION_3_YEAR = "2023"
_GTC_A_YEAR = ("PgC yr-1", "GtC yr-1")


def _year_of(dataset: Dataset) -> str:
    """The year in which the file says it was made."""
    date = str(dataset.attributes.get("date", ""))
    if found := re.search(r"\b\d{4}\b", date):
        return found[0]
    raise ValueError(f"its attribute 'date' names no year: '{date}'")


def _cover_positions(dataset: Dataset, axis: str) -> list[int]:
    """Where each of `COVERS` lies on the axis."""
    names = [label(name).replace("-", "_") for name in dataset.labels(axis)]
    if absent := [cover for cover in COVERS if cover not in names]:
        raise dataset.error(axis, f"it lacks the cover {', '.join(absent)}")
    return [names.index(cover) for cover in COVERS]


def _with_codes(rows: pd.DataFrame) -> pd.DataFrame:
    """Rows by ISO number as `inspect` shows them. OSCAR's own numbers, such as Alaska's, have no code."""
    rows = rows.assign(code=rows["iso_number"].map(codes_by_number()))
    return rows[["year", "code", "iso_number", "series", "value", "unit"]]


# Houghton's national land use

_COVER_COLUMNS = {"bio_land": "cover", "bio_from": "cover_from", "bio_to": "cover_to"}
_TRANSITION_AXES = ("reg_iso", "year", "bio_from", "bio_to")


def recognise_houghton(document: Document) -> Identity | None:
    dataset = dataset_of(document)
    return Identity(_year_of(dataset)) if dataset.has("d_Anet", "Epeat", "reg_iso") else None


def read_houghton(document: Document) -> Frames:
    dataset = dataset_of(document)
    if (np.diff(dataset.variable("year").values) != 1).any():
        raise dataset.error("year", "its years do not follow one another")
    rows = partial(_houghton_rows, dataset)
    areas = rows(("reg_iso", "bio_land"), ["Mha"], area_mha="Aland_0")
    return {
        LAND_TRANSITIONS: rows(
            _TRANSITION_AXES, ["Mha yr-1"], converted_mha="d_Anet", shifted_mha="d_Ashift"
        ),
        WOOD_HARVEST: rows(("reg_iso", "year", "bio_land"), _GTC_A_YEAR, gtc="d_Hwood"),
        PEAT_EMISSIONS: rows(("reg_iso", "year"), _GTC_A_YEAR, gtc="Epeat"),
        # The areas are not those of the file's first year.
        INITIAL_LAND_COVER: areas.assign(year=dataset.variable("Aland_0").attributes["year"]),
    }


def _on_covers(dataset: Dataset, name: str, axes: Sequence[str], units: Sequence[str]) -> NDArray[np.float64]:
    """The variable without urban land, for which the file has an empty slot."""
    whole = values = dataset.numbers(name, axes, units=units)
    for position, axis in enumerate(axes):
        if axis in _COVER_COLUMNS:
            values = values.take(_cover_positions(dataset, axis), axis=position)
    if np.count_nonzero(values) != np.count_nonzero(whole):
        raise dataset.error(name, f"it has values for a cover other than {', '.join(COVERS)}")
    return values


def _houghton_rows(dataset: Dataset, axes: Sequence[str], units: Sequence[str], **names: str) -> pd.DataFrame:
    """The variables `names` as columns. A year in which none of them flows has no row."""
    arrays = {column: _on_covers(dataset, name, axes, units) for column, name in names.items()}
    keep = np.any([array != 0 for array in arrays.values()], axis=0) | ("year" not in axes)
    columns: dict[str, object] = {"place": ", ".join(names.values())}
    for axis, positions in zip(axes, np.nonzero(keep), strict=True):
        if axis in _COVER_COLUMNS:
            columns[_COVER_COLUMNS[axis]] = pd.array(COVERS, dtype="str").take(positions)
        else:
            columns["iso_number" if axis == "reg_iso" else axis] = dataset.variable(axis).values[positions]
    return pd.DataFrame(columns | {name: array[keep] for name, array in arrays.items()})


def tidy_houghton(frames: Frames) -> pd.DataFrame:
    moves, harvest, areas = frames[LAND_TRANSITIONS], frames[WOOD_HARVEST], frames[INITIAL_LAND_COVER]
    pair = moves["cover_from"] + "_to_" + moves["cover_to"]
    parts = [
        moves.assign(series="converted_" + pair, value=moves["converted_mha"], unit="Mha/yr"),
        moves.assign(series="shifted_" + pair, value=moves["shifted_mha"], unit="Mha/yr"),
        harvest.assign(series="harvest_" + harvest["cover"], value=harvest["gtc"], unit="GtC/yr"),
        frames[PEAT_EMISSIONS].rename(columns={"gtc": "value"}).assign(series="peat", unit="GtC/yr"),
        areas.assign(series="area_" + areas["cover"], value=areas["area_mha"], unit="Mha"),
    ]
    rows = pd.concat(parts)
    return _with_codes(rows[rows["value"] != 0])


HOUGHTON_SOURCE = oscar_source(
    name="oscar3_land_use",
    title="National land-cover transitions",
    publisher="R. A. Houghton and A. A. Nassikas, packaged by T. Gasser (IIASA)",
    citation="Houghton and Nassikas (2017), doi:10.1002/2016GB005546, as packaged in OSCAR v3.3",
    tables=(LAND_TRANSITIONS, WOOD_HARVEST, PEAT_EMISSIONS, INITIAL_LAND_COVER),
    recognise=recognise_houghton,
    read=read_houghton,
    tidy=tidy_houghton,
    addresses={"oscar3_land_use": f"{_VERSION_3_DATA}/drivers/land-use_Houghton_2017.nc"},
)


# GFED's fire emissions

_FIRE_TYPES = {
    "AGRI": "agricultural_waste",
    "BORF": "boreal_forest",
    "DEFO": "deforestation",
    "PEAT": "peat",
    "SAVA": "savanna",
    "TEMF": "temperate_forest",
}


def recognise_fires(document: Document) -> Identity | None:
    dataset = dataset_of(document)
    is_gfed = dataset.has("E_CO2", "sector", "reg_iso") and "GFED v4" in str(dataset.attributes.get("info"))
    return Identity(_year_of(dataset)) if is_gfed else None


def read_fires(document: Document) -> Frames:
    dataset = dataset_of(document)
    sectors = dataset.labels("sector")
    if sorted(sectors) != sorted(_FIRE_TYPES):
        raise dataset.error("sector", f"it lists {', '.join(sectors)}, not {', '.join(_FIRE_TYPES)}")
    gtc = dataset.numbers("E_CO2", ("reg_iso", "year", "sector"), units=_GTC_A_YEAR)
    countries, years = dataset.variable("reg_iso").values, dataset.variable("year").values
    index = pd.MultiIndex.from_product(
        [countries, years, [_FIRE_TYPES[sector] for sector in sectors]], names=FIRE_EMISSIONS.key
    )
    return {FIRE_EMISSIONS: index.to_frame(index=False).assign(gtc=gtc.ravel(), place="E_CO2")}


def tidy_fires(frames: Frames) -> pd.DataFrame:
    return _with_codes(renamed({"fire_type": "series", "gtc": "value"}, unit="GtC/yr")(frames))


FIRES_SOURCE = oscar_source(
    name="gfed",
    title="Global Fire Emissions Database",
    publisher="G. van der Werf and colleagues, summed by country by T. Gasser (IIASA)",
    citation="GFED4.1s, as packaged in OSCAR v3.3; doi:10.5194/essd-9-697-2017",
    homepage="https://www.geo.vu.nl/~gwerf/GFED/GFED4/",
    tables=(FIRE_EMISSIONS,),
    recognise=recognise_fires,
    read=read_fires,
    tidy=tidy_fires,
    addresses={"gfed": f"{_VERSION_3_DATA}/observations/emissions_GFED4.nc"},
)


# Land parameters

# A scheme is known by its size and its first region, after the unknown one.
_SCHEMES = {(5, "OECD90"): "sres", (96, "Australia"): "fine"}
_RATES = ("igni_0", "harv_0", "graz_0", "mu1_0", "mu2_0", "muM_0", "rho1_0", "rho2_0")
# These have no axis of regions, and are listed for each.
_GLOBAL = ("a_prec", "b_prec")


@dataclass(frozen=True)
class _Kind:
    path: str
    schemes: tuple[str, ...]  # those that carbonledger uses
    units: Mapping[str, str]


_KINDS = {
    "turnover": _Kind(
        "land_TRENDYv7",
        ("fine", "sres"),
        {"npp_0": "PgC yr-1 Mha-1", "p_agb": "1"} | dict.fromkeys(_RATES, "yr-1"),
    ),
    "products": _Kind("from_OSCARv2/land_Earles_2012", ("fine",), {"p_hwp": "1"}),
    "sensitivities": _Kind(
        "from_OSCARv2/land_CMIP5",
        ("sres",),
        {"b_npp": "1", "b2_npp": "1", "g_respT2": "K-2", "g_igniC": "ppm-1"}
        | dict.fromkeys(("g_nppT", "g_respT", "g_igniT"), "K-1")
        | dict.fromkeys(("g_nppP", "g_respP", "g_igniP"), "yr mm-1"),
    ),
    "warming": _Kind("from_OSCARv2/temp_CMIP5", ("sres",), {"w_clim_Tl": "1"}),
    "rainfall": _Kind(
        "from_OSCARv2/prec_CMIP5", ("sres",), {"w_clim_Pl": "1", "a_prec": "mm yr-1 K-1", "b_prec": ""}
    ),
}
_FILE_SUFFIXES = {"fine": "Finest", "sres": "SRES_4reg"}


def recognise_parameters(document: Document) -> Identity | None:
    found = _kind_and_scheme(dataset_of(document))
    return Identity(VERSION_3_YEAR, "_".join(found)) if found else None


def _kind_and_scheme(dataset: Dataset) -> tuple[str, str] | None:
    for name, kind in _KINDS.items():
        if dataset.has("reg_land", next(iter(kind.units))):
            regions = _region_names(dataset)
            scheme = _SCHEMES.get((len(regions), regions[1])) if len(regions) > 1 else None
            return (name, scheme) if scheme in kind.schemes else None
    return None


def _region_names(dataset: Dataset) -> list[str]:
    if dataset.has("reg_land_long_name"):
        return dataset.labels("reg_land_long_name")
    listed = str(dataset.variable("reg_land").attributes.get("long_name", ""))
    return [entry.partition("=")[2].strip() for entry in listed.split("|")]


def read_parameters(document: Document) -> Frames:
    dataset = dataset_of(document)
    found = still_found(_kind_and_scheme(dataset), document)
    rows = pd.concat(_parameter_rows(dataset, name, unit) for name, unit in _KINDS[found[0]].units.items())
    return {LAND_PARAMETERS: rows.assign(scheme=found[1], place=rows["parameter"])}


def _parameter_rows(dataset: Dataset, name: str, unit: str) -> pd.DataFrame:
    axes = dataset.variable(name).axes
    choice_axes = sorted(set(axes) - {"reg_land", "bio_land"}, key=str.casefold)
    by_cover = "bio_land" in axes
    regions = dataset.variable("reg_land").values
    order = [*choice_axes, *([] if name in _GLOBAL else ["reg_land"]), *(["bio_land"] if by_cover else [])]
    values = dataset.numbers(name, order, units=[unit], complete=False)
    if name in _GLOBAL:
        values = np.repeat(values[..., np.newaxis], len(regions), axis=-1)
    if by_cover:
        values = values[..., _cover_positions(dataset, "bio_land")]
    choices = map("/".join, pd.MultiIndex.from_product([dataset.labels(axis) for axis in choice_axes]))
    index = pd.MultiIndex.from_product(
        [list(choices), regions, COVERS if by_cover else ["all"]],
        names=["choice", "region", "cover"],
    )
    rows = index.to_frame(index=False).assign(parameter=name, value=values.ravel(), unit=unit)
    return rows[(rows["region"] != 0) & np.isfinite(rows["value"])]


PARAMETERS_SOURCE = oscar_source(
    name="oscar3_parameters",
    title="OSCAR's land parameters",
    publisher="T. Gasser (IIASA), from TRENDYv7, CMIP5 and Earles et al. 2012",
    citation="OSCAR v3.3 (2023), T. Gasser; doi:10.5194/gmd-10-271-2017",
    tables=(LAND_PARAMETERS,),
    recognise=recognise_parameters,
    read=read_parameters,
    tidy=renamed({"parameter": "series"}),
    addresses={
        f"oscar3_{name}_{scheme}": f"{_VERSION_3_DATA}/parameters/{kind.path}__{_FILE_SUFFIXES[scheme]}.nc"
        for name, kind in _KINDS.items()
        for scheme in kind.schemes
    },
)


# Countries and regions

_NUMBER_HEADERS = {
    "iso_number": "ISO-Numeric",
    "sres_region": "SRES_4reg",
    "fine_region": "Finest",
    "gtap_region": "GTAP7",
}
_CODE_HEADER = "ISO-Alpha3"
# ISO leaves the numbers from 900 to its users.
_FIRST_PRIVATE_NUMBER = 900


def recognise_regions(document: Document) -> Identity | None:
    if not document.mentions("ISO-Numeric", "SRES_4reg"):
        return None
    # The three tables have one layout, and differ in the countries they list.
    regions = read_regions(document)[LAND_REGIONS]
    if (regions["iso_number"] >= _FIRST_PRIVATE_NUMBER).all():
        return Identity(VERSION_3_YEAR, "extended")
    return Identity(VERSION_3_YEAR, "withdrawn" if "SUN" in set(regions["code"]) else "current")


def read_regions(document: Document) -> Frames:
    records = document.records(_CODE_HEADER, *_NUMBER_HEADERS.values())
    regions = pd.DataFrame({column: records.integers(header) for column, header in _NUMBER_HEADERS.items()})
    regions["place"] = places(records, next(iter(_NUMBER_HEADERS.values())))
    return {LAND_REGIONS: regions.assign(code=[code.upper() for code in records.texts(_CODE_HEADER)])}


REGIONS_SOURCE = oscar_source(
    name="oscar3_regions",
    title="OSCAR's tables of countries and regions",
    publisher="T. Gasser (IIASA)",
    citation="OSCAR v3.3 (2023), T. Gasser; doi:10.5194/gmd-10-271-2017",
    tables=(LAND_REGIONS,),
    recognise=recognise_regions,
    read=read_regions,
    tidy=lambda frames: frames[LAND_REGIONS].melt("code", var_name="series").assign(unit="number"),
    addresses={
        f"oscar3_regions_{part}": f"{_VERSION_3_DATA}/regions/dico_ISO31661{suffix}.csv"
        for part, suffix in (("current", ""), ("extended", "_extended"), ("withdrawn", "_withdrawn"))
    },
)
