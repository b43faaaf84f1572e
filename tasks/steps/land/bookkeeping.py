"""Runs the bookkeeping model over history, and on to 2100 under the RCP transitions."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from model.land.activity import CROPLAND, FOREST, PASTURE, Activity, Array, LandParameters, uptake_gtc_per_mha
from model.land.bookkeeping import (
    GrossFlux,
    agreeing_codes,
    continued_areas_mha,
    flux_by_process,
    legacy_flux_gtc,
    net_flux_gtc,
    summed_by_region,
)
from schemas.budget.global_budget import COMPONENT_ESTIMATES, OWN_ESTIMATE, OWN_KIND
from schemas.land import (
    COVERS,
    HISTORICAL,
    LAND_AREAS,
    LAND_PARAMETERS,
    LAND_REGIONS,
    LAND_USE_FLUX,
    LAND_USE_FUTURE,
    LAND_USE_WORLD,
    NATIONAL_LAND,
    RCP_COVERS,
    RCP_LAND_USE,
)
from schemas.national.accounts import NATIONAL_LAND_USE, UNLISTED
from schemas.table import MTCO2_PER_GTC, SRES_REGIONS
from tasks.files.entities import sres_region_of
from tasks.sources.oscar_rcp import FINGERPRINTS, YEARS, flow_of
from tasks.steps.land.history import NEEDS, OPTIONAL, History, as_array, load_history
from tasks.steps.land.parameters import Choice, ParameterBook, parameters_of
from tasks.steps.step import Context, NotEnoughDataError, Tables, step

# The earlier years only fill the pools, which start empty.
FIRST_PUBLISHED_YEAR = 1850
# The covers whose change FAO must give for a process to rest on its areas.
_OBSERVED_COVERS = {
    "deforestation": [FOREST],
    "reforestation": [FOREST],
    "other_conversion": [CROPLAND, PASTURE],
}


@step(
    "Keeping the books of land use",
    needs=NEEDS,
    optional=(*OPTIONAL, NATIONAL_LAND_USE),
    makes=(
        LAND_USE_FLUX,
        COMPONENT_ESTIMATES.part("bookkeeping"),
        LAND_USE_WORLD,
        LAND_AREAS.part("historical"),
        NATIONAL_LAND,
    ),
)
def bookkeeping(context: Context) -> Tables:
    history = load_history(context)
    years = history.activity.years
    land = parameters_of(ParameterBook(context[LAND_PARAMETERS]), history.places, Choice())
    fluxes = flux_by_process(history.activity, land)
    # Peat is given, not modelled, and may not be redistributed, so it has no process of its own.
    cleared = fluxes["deforestation"]
    fluxes["deforestation"] = GrossFlux(cleared.source_gtc + history.peat_gtc, cleared.sink_gtc)
    fluxes["fire_anomaly"] = GrossFlux.of(history.fire_anomaly_gtc)
    national_gtc = np.nansum([flux.net_gtc for flux in fluxes.values()], axis=0)
    world = pd.DataFrame({"year": years, "gtc": national_gtc.sum(axis=1)})
    rows = pd.concat(_flux_rows(history, name, flux) for name, flux in fluxes.items())
    agreeing = _agreeing_with_budget(context, pd.DataFrame(national_gtc, years, history.places["code"]))
    return {
        LAND_USE_FLUX: _with_others_summed(rows, agreeing),
        COMPONENT_ESTIMATES: world[years >= FIRST_PUBLISHED_YEAR].assign(
            term="land_use", estimate=OWN_ESTIMATE, kind=OWN_KIND
        ),
        LAND_USE_WORLD: world,
        LAND_AREAS: area_rows(HISTORICAL, years, summed_by_region(history.areas_mha, history.places)),
        NATIONAL_LAND: national_land(history, land, national_gtc),
    }


def _agreeing_with_budget(context: Context, own_gtc: pd.DataFrame) -> list[str]:
    models = context.get(NATIONAL_LAND_USE)
    if models is None or models["year"].min() > FIRST_PUBLISHED_YEAR:
        return []
    others = models.assign(gtc=models["mtco2"] / MTCO2_PER_GTC)
    return list(agreeing_codes(own_gtc.loc[FIRST_PUBLISHED_YEAR:], others))


def _with_others_summed(rows: pd.DataFrame, agreeing: list[str]) -> pd.DataFrame:
    is_own = rows["code"].isin(agreeing)
    each = rows[~is_own].groupby(["year", "process"])
    # The first basis in the alphabet is the least sure.
    others = each[["gtc", "source_gtc", "sink_gtc"]].sum().assign(basis=each["basis"].min(), code=UNLISTED)
    return pd.concat([rows[is_own].assign(against_budget_models="within"), others.reset_index()])


def area_rows(scenario: str, years: NDArray[np.int64], areas_mha: Array) -> pd.DataFrame:
    cells = pd.MultiIndex.from_product([years, SRES_REGIONS, COVERS], names=["year", "region", "cover"])
    return cells.to_frame(index=False).assign(scenario=scenario, area_mha=areas_mha.ravel())


def sink_capacity_gtc(history: History, land: LandParameters) -> Array:
    """Each country's claim on the land sink, as [year, country, cover]."""
    # In a few countries the transitions take more of a cover than there is.
    return np.maximum(history.areas_mha, 0) * uptake_gtc_per_mha(land)


def national_land(history: History, land: LandParameters, flux_gtc: Array) -> pd.DataFrame:
    capacity = sink_capacity_gtc(history, land)
    return _country_years(history, ["code", "region"]).assign(
        gtc=flux_gtc.ravel(),
        **{f"{cover}_capacity": capacity[..., i].ravel() for i, cover in enumerate(COVERS)},
    )


def _country_years(history: History, columns: list[str]) -> pd.DataFrame:
    return pd.DataFrame({"year": history.activity.years}).merge(history.places[columns], how="cross")


def _flux_rows(history: History, process: str, flux: GrossFlux) -> pd.DataFrame:
    years = history.activity.years
    basis = np.full(flux.net_gtc.shape, "reported", dtype=object)
    if process != "fire_anomaly":
        covers = _OBSERVED_COVERS.get(process)
        is_observed = history.is_observed[..., covers].all(axis=-1) if covers else False
        basis[years > history.last_reported_year] = np.where(is_observed, "fao_areas", "extrapolated")
    rows = _country_years(history, ["code"]).assign(
        process=process,
        gtc=flux.net_gtc.ravel(),
        source_gtc=flux.source_gtc.ravel(),
        sink_gtc=flux.sink_gtc.ravel(),
        basis=basis.ravel(),
    )
    occurs = (flux.source_gtc > flux.sink_gtc).any(axis=0)
    is_published = (years >= FIRST_PUBLISHED_YEAR)[:, None] & occurs & ~np.isnan(flux.net_gtc)
    return rows[is_published.ravel()]


_AS_COVER = {cover: cover if cover in COVERS else "non_forest" for cover in RCP_COVERS}
_FILE_KEY = ["scenario", "flow", "cover_from", "cover_to"]


@step(
    "Carrying land use to 2100",
    needs=(*NEEDS, RCP_LAND_USE),
    optional=OPTIONAL,
    makes=(LAND_USE_FUTURE, LAND_AREAS.part("future")),
)
def future_land_use(context: Context) -> Tables:
    scenarios = _complete_scenarios(context[RCP_LAND_USE])
    history, book = load_history(context), ParameterBook(context[LAND_PARAMETERS])
    years = YEARS[history.activity.years[-1] < YEARS]
    places = _gtap_places(context[LAND_REGIONS])
    land = parameters_of(book, places, Choice())
    past_land = parameters_of(book, history.places, Choice())
    legacy_gtc = summed_by_region(legacy_flux_gtc(history.activity, past_land, len(years)), history.places)
    past_mha = summed_by_region(history.areas_mha, history.places)
    fluxes, areas = [], []
    for scenario in scenarios:
        activity = _activity(context[RCP_LAND_USE], scenario, places, years)
        gtc = legacy_gtc + summed_by_region(net_flux_gtc(activity, land), places)
        cells = pd.MultiIndex.from_product([years, SRES_REGIONS], names=["year", "region"])
        fluxes.append(cells.to_frame(index=False).assign(scenario=scenario, gtc=gtc.ravel()))
        all_mha = continued_areas_mha(past_mha, activity, places)
        areas.append(area_rows(scenario, np.concatenate([history.activity.years, years]), all_mha))
    return {LAND_USE_FUTURE: pd.concat(fluxes), LAND_AREAS: pd.concat(areas)}


def _complete_scenarios(rows: pd.DataFrame) -> list[str]:
    """The scenarios whose published files are all stored. A missing file must not pass for zero."""
    stored = set(rows[_FILE_KEY].drop_duplicates().itertuples(index=False, name=None))
    absent = [name for name in FINGERPRINTS if tuple(flow_of(name).values()) not in stored]
    complete = sorted({key[0] for key in stored} - {flow_of(name)["scenario"] for name in absent})
    if not complete:
        raise NotEnoughDataError(
            f"{len(absent)} files of the RCP transitions are missing, such as {absent[0]}"
        )
    return complete


def _gtap_places(regions: pd.DataFrame) -> pd.DataFrame:
    """The regions of the transitions, each placed as most of its countries are."""
    countries = regions.assign(region=regions["code"].map(sres_region_of)).dropna(subset="region")
    counts = countries[countries["gtap_region"] > 0].groupby(["gtap_region", "fine_region", "region"]).size()
    commonest = counts.sort_values(ascending=False, kind="stable").reset_index()
    return commonest.drop_duplicates("gtap_region").reset_index(drop=True)


def _activity(rows: pd.DataFrame, scenario: str, places: pd.DataFrame, years: np.ndarray) -> Activity:
    rows = rows[rows["scenario"] == scenario]
    rows = rows.assign(cover_from=rows["cover_from"].map(_AS_COVER), cover_to=rows["cover_to"].map(_AS_COVER))
    axes = {
        "flow": ("conversion", "shifting", "harvest"),
        "year": years,
        "gtap_region": places["gtap_region"],
        "cover_from": COVERS,
        "cover_to": COVERS,
    }
    converted, shifted, harvested = as_array(rows, "value", axes)
    return Activity(int(years[0]), converted, shifted + shifted.swapaxes(-1, -2), harvested.sum(axis=-1))
