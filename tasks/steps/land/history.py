"""The land sources as arrays by year and country, up to the last complete year of an edition."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from model.land.activity import (
    REFERENCE_YEARS,
    Activity,
    Array,
    areas_mha,
    extend,
    extend_peat_gtc,
    fire_anomaly_gtc,
)
from schemas.land import (
    COVERS,
    FAO_LAND_AREAS,
    FIRE_EMISSIONS,
    FOREST_AREAS,
    INITIAL_LAND_COVER,
    LAND_PARAMETERS,
    LAND_REGIONS,
    LAND_TRANSITIONS,
    PEAT_EMISSIONS,
    WOOD_HARVEST,
)
from tasks.files.entities import sres_region_of
from tasks.files.names import UnknownEntityError, code_of_number, codes_of
from tasks.steps.step import Context, NotEnoughDataError

_ALIASES = {
    "China, Taiwan Province of": "TWN",
    "Channel Islands": None,
    "Netherlands Antilles (former)": None,
}


def observed_changes_mha(context: Context, codes: list[str], years: NDArray[np.int64]) -> NDArray[np.float64]:
    """FAO's changes of area as [year, country, cover], NaN where unknown. None mixes two sources."""
    changes = np.full((len(years), len(codes), len(COVERS)), np.nan)
    if not len(years):
        return changes
    if (assessed := context.get(FOREST_AREAS)) is not None:
        changes[..., COVERS.index("forest")] = _yearly_changes(assessed, codes, years)
    if (listed := context.get(FAO_LAND_AREAS)) is not None:
        recent = _with_codes(listed[listed["year"] >= years[0] - 1], context)
        for cover, rows in recent.groupby("cover"):
            # FAOSTAT's forest comes from an assessment too, but may be from an older one, so it only fills.
            known = changes[..., COVERS.index(cover)]
            np.copyto(known, _yearly_changes(rows, codes, years), where=np.isnan(known))
    return changes


def _yearly_changes(rows: pd.DataFrame, codes: list[str], years: NDArray[np.int64]) -> NDArray[np.float64]:
    areas = rows.pivot(index="year", columns="code", values="area_mha")
    known_years, yearly = areas.index.to_numpy(), np.full((len(years) + 1, len(codes)), np.nan)
    for column, area in enumerate(areas.reindex(columns=codes).to_numpy().T):
        if (is_known := ~np.isnan(area)).any():
            yearly[:, column] = np.interp(
                [years[0] - 1, *years], known_years[is_known], area[is_known], left=np.nan, right=np.nan
            )
    return np.diff(yearly, axis=0)


def _with_codes(rows: pd.DataFrame, context: Context) -> pd.DataFrame:
    codes: dict[str, str | None] = {}
    for name in rows["name"].unique():
        try:
            codes[name] = codes_of([name], _ALIASES, place="FAOSTAT")[0]
        except UnknownEntityError:
            context.warn(f"FAOSTAT's area '{name}' is no known country, so its land areas are not used.")
    rows = rows.assign(code=rows["name"].map(codes)).dropna(subset="code")
    repeated = rows.duplicated(["code", "year", "cover"], keep=False)
    if repeated.any():
        names = ", ".join(rows.loc[repeated, "name"].unique())
        context.warn(f"FAOSTAT's areas {names} share a country code, so their land areas are not used.")
    return rows[~repeated]


NEEDS = (LAND_TRANSITIONS, WOOD_HARVEST, PEAT_EMISSIONS, INITIAL_LAND_COVER, LAND_REGIONS, LAND_PARAMETERS)
OPTIONAL = (FAO_LAND_AREAS, FOREST_AREAS, FIRE_EMISSIONS)


@dataclass(frozen=True)
class History:
    places: pd.DataFrame  # iso_number, code, region and fine_region of each country
    activity: Activity
    areas_mha: Array  # [year, country, cover]
    peat_gtc: Array  # [year, country]
    fire_anomaly_gtc: Array  # [year, country]; NaN in years without data
    last_reported_year: int
    is_observed: NDArray[np.bool_]  # [year after the reported ones, country, cover]: FAO gives the change

    @property
    def prescribed_gtc(self) -> Array:
        """The part of the flux that is given, not modelled."""
        return self.peat_gtc + np.nan_to_num(self.fire_anomaly_gtc)


def as_array(rows: pd.DataFrame, value: str, axes: Mapping[str, Sequence | NDArray | pd.Series]) -> Array:
    """`value` summed onto the labels of `axes`. Rows with other labels are left out, and gaps are zero."""
    positions = np.array([_positions(rows[name], pd.Index(labels)) for name, labels in axes.items()])
    inside = (positions >= 0).all(axis=0)
    array = np.zeros([len(labels) for labels in axes.values()])
    np.add.at(array, tuple(positions[:, inside]), rows[value].to_numpy()[inside])
    return array


def _positions(values: pd.Series, labels: pd.Index) -> NDArray[np.intp]:
    codes, distinct = values.factorize()
    return labels.get_indexer(distinct)[codes]


def load_history(context: Context) -> History:
    transitions, initial = context[LAND_TRANSITIONS], context[INITIAL_LAND_COVER]
    places = _places(initial["iso_number"].unique(), context[LAND_REGIONS])
    years = np.arange(min(transitions["year"].min(), initial["year"].min()), transitions["year"].max() + 1)
    axes = {"year": years, "iso_number": places["iso_number"]}
    pairs = axes | {"cover_from": COVERS, "cover_to": COVERS}
    reported = Activity(
        int(years[0]),
        as_array(transitions, "converted_mha", pairs),
        as_array(transitions, "shifted_mha", pairs),
        as_array(context[WOOD_HARVEST], "gtc", axes | {"cover": COVERS}),
    )
    known = as_array(initial, "area_mha", {"iso_number": places["iso_number"], "cover": COVERS})
    known_year = int(initial["year"].iloc[0])
    last_year = int(years[-1]) if context.edition is None else context.edition - 1
    changes = observed_changes_mha(context, places["code"].tolist(), np.arange(years[-1] + 1, last_year + 1))
    activity = extend(reported, areas_mha(reported, known, known_year)[-1], changes).until(last_year)
    peat = as_array(context[PEAT_EMISSIONS], "gtc", axes)
    return History(
        places=places,
        activity=activity,
        areas_mha=areas_mha(activity, known, known_year),
        peat_gtc=extend_peat_gtc(peat, len(changes))[: len(activity.years)],
        fire_anomaly_gtc=_fire_anomaly(context, places, activity.years),
        last_reported_year=int(years[-1]),
        is_observed=~np.isnan(changes),
    )


def _places(numbers: NDArray[np.int64], regions: pd.DataFrame) -> pd.DataFrame:
    places = pd.DataFrame({"iso_number": numbers}).merge(regions[["iso_number", "fine_region"]], how="left")
    if (unplaced := places.loc[places["fine_region"].isna(), "iso_number"]).size:
        raise NotEnoughDataError(
            f"OSCAR's table of current countries is missing or lacks ISO number {unplaced.iloc[0]}"
        )
    codes = [str(code_of_number(number, place="The land-cover transitions")) for number in numbers]
    places = places.assign(code=codes, region=[sres_region_of(code) for code in codes])
    return places.astype({"fine_region": int}).sort_values("code", ignore_index=True)


def _fire_anomaly(context: Context, places: pd.DataFrame, years: NDArray[np.int64]) -> Array:
    fires = context.get(FIRE_EMISSIONS)
    if fires is None or not set(REFERENCE_YEARS) <= set(fires["year"]) & set(years):
        return np.full((len(years), len(places)), np.nan)
    # Where peat emissions are reported, they hold the peat fires already.
    has_peat = fires["iso_number"].isin(context[PEAT_EMISSIONS]["iso_number"])
    counted = (fires["fire_type"] == "deforestation") | ((fires["fire_type"] == "peat") & ~has_peat)
    gtc = as_array(fires[counted], "gtc", {"year": years, "iso_number": places["iso_number"]})
    gtc[~np.isin(years, fires["year"])] = np.nan
    return fire_anomaly_gtc(years, gtc)
