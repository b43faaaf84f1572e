"""Turns the tables that pass between steps into the Earth system model's arrays, and back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from model.earth.biosphere import CHOICES, Land
from model.earth.drivers import PRESCRIBED, SPECIES, Drivers, default_members
from schemas.earth.handover import EARTH_DRIVERS, ENSEMBLE_MEMBERS, HISTORICAL
from schemas.earth.parameters import PARAMETERS
from schemas.land import (
    LAND_AREAS,
    LAND_CELLS,
    LAND_FIRE,
    LAND_RAINFALL,
    LAND_SENSITIVITIES,
    LAND_WARMING,
    MEAN_SET,
)
from schemas.table import WORLD, Table
from tasks.steps.step import Tables

LAND_TABLES = (LAND_CELLS, LAND_AREAS, LAND_SENSITIVITIES, LAND_WARMING)
EARTH_LAND_TABLES = (*LAND_TABLES, LAND_FIRE, LAND_RAINFALL)
# What a step declares in order to call `load_earth`.
EARTH_TABLES = (*EARTH_LAND_TABLES, EARTH_DRIVERS, ENSEMBLE_MEMBERS)

_CELL = ["region", "cover"]


@dataclass(frozen=True, eq=False)
class Earth:
    land: Land
    constrained: np.ndarray
    history: Drivers
    scenarios: dict[str, Drivers]  # each joined to history
    carbonation_gtc: float = 0.0  # in history's last year, where it is asked for


def load_earth(tables: Tables) -> Earth:
    scenarios = drivers_from(tables[EARTH_DRIVERS])
    history = scenarios.pop(HISTORICAL)
    rows = tables[ENSEMBLE_MEMBERS].sort_values("member")
    members = default_members(len(rows), **{name: rows[name].to_numpy() for name in PARAMETERS})
    return Earth(earth_land_from(tables), members, history, scenarios)


def projected_carbon(projections: pd.DataFrame | None, first_year: int) -> pd.DataFrame:
    """The world's fossil, land_use and carbonation by year from `first_year`. Only the last is never NaN."""
    if projections is None:
        return pd.DataFrame()
    rows = projections[(projections["code"] == WORLD) & (projections["year"] >= first_year)]
    terms = rows.pivot(index="year", columns="term", values="gtc")
    return terms.reindex(columns=["fossil", "land_use", "carbonation"]).fillna({"carbonation": 0})


def land_cells(tables: Tables) -> pd.MultiIndex:
    """The region and cover of each cell of `land_from`."""
    return pd.MultiIndex.from_tuples(_cells(tables), names=_CELL)


def set_names(names: pd.Series) -> list[str]:
    """Parameter sets in the order of their indices: the mean, then the models by name."""
    return sorted(names.unique(), key=lambda name: (name != MEAN_SET, name))


def land_from(tables: Tables, scenario: str = HISTORICAL) -> Land:
    """The land of the carbon cycle alone, whose fire and rainfall do not change. From LAND_TABLES."""
    cells = land_cells(tables)
    areas = tables[LAND_AREAS]
    areas = areas[areas["scenario"] == scenario].pivot(index="year", columns=_CELL, values="area_mha")
    rate, response = (_by_set(tables, table) for table in (LAND_CELLS, LAND_SENSITIVITIES))
    return Land(
        first_year=int(areas.index[0]),
        area_mha=areas[cells].to_numpy(),
        npp=rate("npp_gtc_per_mha"),
        vegetation_loss=np.sum([rate(f"{x}_rate") for x in ("fire", "harvest", "grazing")], axis=0),
        litterfall=rate("vegetation_to_litter_rate"),
        mortality=rate("vegetation_to_soil_rate"),
        humification=rate("litter_to_soil_rate"),
        litter_respiration=rate("litter_respiration_rate"),
        soil_respiration=rate("soil_respiration_rate"),
        fire=rate("fire_rate"),
        fertilisation=response("beta"),
        **{name: response(name) for name in CHOICES["land_response"] if name != "fertilisation"},
        warming_ratio=_by_set(tables, LAND_WARMING, [MEAN_SET])("ratio"),
    )


def earth_land_from(tables: Tables) -> Land:
    """The land of the Earth system, with fire, rainfall and every model's climate. From EARTH_LAND_TABLES."""
    models, fire = _climate_models(tables), _by_set(tables, LAND_FIRE)
    burning: dict[str, Any] = {name: fire(name) for name in CHOICES["land_fire"]}
    return replace(
        land_from(tables),
        warming_ratio=_by_set(tables, LAND_WARMING, models)("ratio"),
        rainfall_ratio=_by_set(tables, LAND_RAINFALL, models)("ratio"),
        **burning,
    )


def rain_from(tables: Tables) -> pd.DataFrame:
    """The response of global precipitation that goes with each climate of `earth_land_from`."""
    return tables[LAND_RAINFALL].drop_duplicates("model").set_index("model").loc[_climate_models(tables)]


def _climate_models(tables: Tables) -> list[str]:
    warming = tables[LAND_WARMING]["model"]
    return set_names(warming[warming.isin(tables[LAND_RAINFALL]["model"])])


def _by_set(tables: Tables, table: Table, sets: Sequence[str] | None = None) -> Callable[[str], np.ndarray]:
    """Give a function that arranges a column as [set, cell]. A region's value goes to each of its cells."""
    frame, (name, *place) = tables[table], table.key
    rows = {
        key: row
        for row, key in enumerate(zip(*(frame[column].tolist() for column in table.key), strict=True))
    }
    places = [cell[: len(place)] for cell in _cells(tables)]
    order = np.array([[rows[own, *cell] for cell in places] for own in sets or set_names(frame[name])])
    return lambda column: frame[column].to_numpy(dtype=float)[order]


def _cells(tables: Tables) -> list[tuple[str, str]]:
    return sorted(set(zip(*(tables[LAND_CELLS][column].tolist() for column in _CELL), strict=True)))


def drivers_from(frame: pd.DataFrame) -> dict[str, Drivers]:
    """From EARTH_DRIVERS, by scenario."""
    wide = frame.pivot(index=["scenario", "year"], columns="driver", values="value")
    found = {}
    for scenario in wide.index.unique("scenario"):
        own = wide.loc[scenario]
        found[scenario] = Drivers(
            int(own.index[0]), *(_columns(own, names) for names in (SPECIES, PRESCRIBED))
        )
    return found


def drivers_frame(scenarios: Mapping[str, Drivers]) -> pd.DataFrame:
    """As EARTH_DRIVERS."""
    frames = []
    for scenario, drivers in scenarios.items():
        wide = pd.DataFrame(
            np.hstack([drivers.emissions, drivers.prescribed]), columns=[*SPECIES, *PRESCRIBED]
        )
        frames.append(
            wide.assign(year=drivers.years).melt("year", var_name="driver").assign(scenario=scenario)
        )
    return pd.concat(frames, ignore_index=True)


def _columns(wide: pd.DataFrame, names: Sequence[str]) -> np.ndarray:
    return np.array(wide[[name for name in names if name in wide]], order="C")
