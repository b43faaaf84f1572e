"""The data of AR6 WG1 chapter 7: forcing in each SSP, and fits to the CMIP6 models."""

from functools import partial

import numpy as np
import pandas as pd

from model.earth.drivers import FIRST_YEAR, LAST_YEAR
from schemas.earth.sources import AR6_CLIMATES, AR6_CLOUDS, AR6_FORCING, AR6_OZONE, SSPS
from tasks.files.document import Document
from tasks.files.grid import Records
from tasks.files.places import figures, places, stacked
from tasks.sources.source import Frames, Identity, Source, melted, renamed

_VINTAGE = "2021"
_AGENTS = (
    "co2", "ch4", "n2o", "other_wmghg", "o3", "h2o_stratospheric", "contrails",
    "aerosol-radiation_interactions", "aerosol-cloud_interactions", "bc_on_snow", "land_use",
    "volcanic", "solar", "total_anthropogenic", "total_natural", "total",
)  # fmt: skip
# A forcing file does not name its scenario, so it is known by its CO2 and CH4 forcing in 2100 (W/m2).
_FORCING_IN_2100 = {
    "ssp119": (1.92, 0.18),
    "ssp126": (2.63, 0.19),
    "ssp245": (4.40, 0.47),
    "ssp370": (6.64, 1.00),
    "ssp585": (8.38, 0.73),
}
_CLIMATE_COLUMNS = {
    "q4x": "quadrupling_forcing",
    "lamg": "feedback",
    "gamma_2l": "heat_exchange",
    "cmix": "surface_capacity",
    "cdeep": "deep_capacity",
    "eff": "deep_efficacy",
}
_OZONE_HEADERS = ("species", "mean", "u90")
_SUMMARY_ROWS = ("mean", "stdev")


def recognise(document: Document) -> Identity | None:
    # The chapter's historical table has the same agents, and further sums.
    if document.mentions("year", *_AGENTS) and not document.mentions("nonco2_wmghg"):
        return Identity(_VINTAGE, _scenario_of(document.records("year", *_AGENTS)))
    if document.mentions(*_CLIMATE_COLUMNS):
        return Identity(_VINTAGE, "climates")
    if document.mentions('"ERFari"', '"ERFaci"'):
        return Identity(_VINTAGE, "clouds")
    if document.mentions(*_OZONE_HEADERS, "ODS") and document.find_records(*_OZONE_HEADERS):
        return Identity(_VINTAGE, "ozone")
    return None


def read(document: Document) -> Frames:
    if document.mentions('"ERFaci"'):
        return {AR6_CLOUDS: _clouds(document)}
    if document.mentions(*_CLIMATE_COLUMNS):
        return {AR6_CLIMATES: _climates(document.records(*_CLIMATE_COLUMNS))}
    if document.mentions(*_AGENTS):
        return {AR6_FORCING: _forcing(document.records("year", *_AGENTS))}
    return {AR6_OZONE: _ozone(document.records(*_OZONE_HEADERS))}


def tidy(frames: Frames) -> pd.DataFrame:
    forcing = renamed({"agent": "series", "w_m2": "value"}, unit="W/m2")
    return (forcing if AR6_FORCING in frames else melted())(frames)


def _scenario_of(records: Records) -> str:
    in_2100 = records.where(records.integers("year") == 2100)
    if len(in_2100.rows) != 1:
        raise records.grid.error("it needs one row for 2100, which tells its scenario")
    found = (in_2100.numbers("co2")[0], in_2100.numbers("ch4")[0])
    for scenario, expected in _FORCING_IN_2100.items():
        if np.allclose(found, expected, rtol=0, atol=0.02):
            return scenario
    problem = f"its forcing in 2100 is that of none of {', '.join(SSPS)}"
    raise records.grid.error(problem, "Only those five scenarios are used.", in_2100.rows[0])


def _forcing(records: Records) -> pd.DataFrame:
    years = records.integers("year")
    if missing := sorted(set(range(FIRST_YEAR, LAST_YEAR + 1)) - set(years)):
        raise records.grid.error(f"it has no row for {missing[0]}, and must cover {FIRST_YEAR}-{LAST_YEAR}")
    rows = stacked(records, pd.DataFrame({"year": years}), {a: a for a in _AGENTS}, "agent", "w_m2")
    return rows.assign(scenario=_scenario_of(records))


def _climates(records: Records) -> pd.DataFrame:
    # The column of model names has no header: it is the one that holds the two summary rows.
    labels = [records.grid.labels(row) for row in records.rows]
    names = next((row.index("stdev") for row in labels if "stdev" in row), None)
    if names is None:
        raise records.grid.error("its last row, StDev, is missing, so it was probably cut short")
    models = records.where([row[names] not in _SUMMARY_ROWS for row in labels])
    frame = pd.DataFrame({ours: models.numbers(theirs) for theirs, ours in _CLIMATE_COLUMNS.items()})
    return frame.assign(
        model=[records.grid.rows[row][names] for row in models.rows],
        feedback=-frame["feedback"],
        place=places(models, next(iter(_CLIMATE_COLUMNS))),
    )


def _clouds(document: Document) -> pd.DataFrame:
    fit = partial(document.json_field, document.json, kind=int | float)
    rows = [
        (model, *(fit(model, "ERFaci", name) for name in ("beta", "n0", "n1")), f"{model}.ERFaci")
        for model in document.json_field(document.json, kind=dict)
        if model.lower() not in _SUMMARY_ROWS
    ]
    return pd.DataFrame(rows, columns=[*AR6_CLOUDS.column_names, "place"])


def _ozone(records: Records) -> pd.DataFrame:
    precursors = ["chlorine" if name == "ods" else name for name in records.labels("species")]
    if missing := sorted(set(AR6_OZONE.columns[0].allowed or ()) - set(precursors)):
        raise records.grid.error(f"there is no row for {', '.join(missing)}")
    return figures(records, "mean", "mean", precursor=precursors, half_range=abs(records.numbers("u90")))


_FILES = "https://raw.githubusercontent.com/chrisroadmap/ar6/24f279260fc2d1ebd09b2bd4114f2be11859e925"
_ADDRESSES = {
    **{f"ar6_forcing_{ssp}": f"{_FILES}/data_output/SSPs/ERF_{ssp}_1750-2500.csv" for ssp in SSPS},
    "ar6_climates": f"{_FILES}/data_output/cmip6_twolayer_tuning_params.csv",
    "ar6_clouds": f"{_FILES}/data_input/tunings/cmip6_aerosol_coefficients.json",
    "ar6_ozone": f"{_FILES}/data_input/tunings/cmip6_ozone_skeie_fits.csv",
}

SOURCE = Source(
    name="ar6",
    title="IPCC AR6 forcing and CMIP6 fits",
    publisher="IPCC AR6 WG1 chapter 7 (C. Smith)",
    citation="Smith, C. (2021). Data and code of IPCC AR6 WG1 chapter 7, doi:10.5281/zenodo.5211358",
    licence="MIT",
    homepage="https://github.com/chrisroadmap/ar6",
    tables=(AR6_FORCING, AR6_CLIMATES, AR6_CLOUDS, AR6_OZONE),
    recognise=recognise,
    read=read,
    tidy=tidy,
    addresses=_ADDRESSES,
)
