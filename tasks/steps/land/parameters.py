"""From OSCAR's parameter files to the bookkeeping model's arrays and the land's response."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from model.earth.lanes import LN_2
from model.land.activity import HOUGHTON_LIFETIMES_YEARS, LandParameters
from schemas.land import (
    COVERS,
    LAND_CELLS,
    LAND_FIRE,
    LAND_PARAMETERS,
    LAND_RAINFALL,
    LAND_SENSITIVITIES,
    LAND_WARMING,
    MEAN_SET,
)
from schemas.table import SRES_REGIONS
from tasks.steps.step import Context, NotEnoughDataError, Tables, step

TRENDY_MEAN = "mean_TRENDYv7"
# Few models give these, so every set takes their mean.
_SHARED_RATES = {"fire_rate": "igni_0", "harvest_rate": "harv_0", "grazing_rate": "graz_0"}
_OWN_RATES = {
    "npp_gtc_per_mha": "npp_0",
    "vegetation_to_litter_rate": "mu1_0",
    "vegetation_to_soil_rate": "mu2_0",
    "litter_to_soil_rate": "muM_0",
    "litter_respiration_rate": "rho1_0",
    "soil_respiration_rate": "rho2_0",
}
SRES_NUMBERS = range(1, len(SRES_REGIONS) + 1)


@dataclass(frozen=True)
class ParameterBook:
    """The table `land_parameters`, for look-up."""

    frame: pd.DataFrame

    @cached_property
    def _rows(self) -> dict[tuple[str, str, str], NDArray[np.intp]]:
        return self.frame.groupby(["scheme", "parameter", "choice"]).indices

    def choices(self, scheme: str, parameter: str) -> list[str]:
        return [choice for *key, choice in self._rows if key == [scheme, parameter]]

    @cached_property
    def _columns(self) -> tuple[NDArray[np.int64], NDArray[np.intp], NDArray[np.float64]]:
        covers = pd.Index([*COVERS, "all"]).get_indexer(self.frame["cover"]) % len(COVERS)
        return self.frame["region"].to_numpy(), covers, self.frame["value"].to_numpy()

    def values(self, scheme: str, parameter: str, choice: str, regions: Sequence[int]) -> NDArray[np.float64]:
        """One parameter as [region, cover], NaN where absent. A value for all covers is in column 0."""
        rows = self._rows.get((scheme, parameter, choice))
        if rows is None:
            raise NotEnoughDataError(f"OSCAR's land parameters lack {parameter} for the {scheme} regions")
        region, cover, value = self._columns
        grid = np.full((max(region.max(), *regions) + 1, len(COVERS)), np.nan)
        grid[region[rows], cover[rows]] = value[rows]
        return grid[list(regions)]

    def turnover(self, scheme: str, name: str, regions: Sequence[int]) -> dict[str, NDArray[np.float64]]:
        """The value columns of `land_cells` for the parameter set `name`."""
        choice = TRENDY_MEAN if name == MEAN_SET else name
        own = {column: self.values(scheme, key, choice, regions) for column, key in _OWN_RATES.items()}
        return own | {c: self.values(scheme, key, TRENDY_MEAN, regions) for c, key in _SHARED_RATES.items()}


def by_cell(columns: dict[str, NDArray[np.float64]]) -> pd.DataFrame:
    cells = pd.MultiIndex.from_product([SRES_REGIONS, COVERS], names=["region", "cover"])
    return cells.to_frame(index=False).assign(**{name: grid.ravel() for name, grid in columns.items()})


@step("Reading the land parameters", needs=(LAND_PARAMETERS,), makes=(LAND_CELLS,))
def land_cells(context: Context) -> Tables:
    book = ParameterBook(context[LAND_PARAMETERS])
    names = [MEAN_SET, *(model for model in book.choices("sres", "npp_0") if model != TRENDY_MEAN)]
    cells = (by_cell(book.turnover("sres", name, SRES_NUMBERS)).assign(parameter_set=name) for name in names)
    return {LAND_CELLS: pd.concat(cells)}


_PRODUCT_POOLS = 3


@dataclass(frozen=True)
class Choice:
    """One member of the parameter ensemble. The defaults are those of the published tables."""

    parameter_set: str = MEAN_SET
    # "high" burns non-commercial wood at once, as the budget paper does with fuel wood. "low" leaves it.
    wood_burning: str = "high"
    product_lifetimes_years: tuple[float, float, float] = HOUGHTON_LIFETIMES_YEARS


def parameters_of(book: ParameterBook, places: pd.DataFrame, choice: Choice) -> LandParameters:
    """Look up the parameters of `places`, whose rows have a `fine_region` number and an SRES `region`."""
    fine = places["fine_region"].tolist()
    sres = [SRES_REGIONS.index(region) + 1 for region in places["region"]]
    local = book.turnover("fine", choice.parameter_set, fine)
    regional = book.turnover("sres", choice.parameter_set, sres)
    # A few small regions have negative or infinite rates in the file. Such a cell takes its SRES region's.
    is_sound = np.all([rates >= 0 for rates in local.values()], axis=0)
    cell = {name: np.where(is_sound, local[name], regional[name]) for name in local}
    above_ground = book.values("fine", "p_agb", TRENDY_MEAN, fine)
    above_ground_regionally = book.values("sres", "p_agb", TRENDY_MEAN, sres)
    pools = [book.values("fine", "p_hwp", f"{n}/{choice.wood_burning}", fine) for n in range(_PRODUCT_POOLS)]
    return LandParameters(
        npp_gtc_per_mha=cell["npp_gtc_per_mha"],
        direct_loss=cell["fire_rate"] + cell["harvest_rate"] + cell["grazing_rate"],
        vegetation_to_litter=cell["vegetation_to_litter_rate"],
        vegetation_to_soil=cell["vegetation_to_soil_rate"],
        litter_to_soil=cell["litter_to_soil_rate"],
        litter_respiration=cell["litter_respiration_rate"],
        soil_respiration=cell["soil_respiration_rate"],
        above_ground_share=np.where(above_ground >= 0, above_ground, above_ground_regionally),
        # Where the file has no shares, everything that is cut becomes slash.
        product_shares=np.nan_to_num(np.stack(pools, axis=-1)),
        product_lifetimes_years=choice.product_lifetimes_years,
    )


_CMIP5_MEAN, _NO_FIRE = "mean_CMIP5", "off_"
_FERTILISATION_FORMS, _RESPIRATION_FORMS = ("log", "hyp"), ("exp", "gauss")
_FIRE = {"fire_per_ppm": "g_igniC", "fire_per_k": "g_igniT", "fire_per_mm": "g_igniP"}
_PATTERN = "/hist&RCPs"


def _set_name(model: str) -> str:
    return MEAN_SET if model == _CMIP5_MEAN else model


def _fit(book: ParameterBook, model: str, fertilisation: str, respiration: str) -> pd.DataFrame:
    of_npp, of_respiration = f"{fertilisation}/{model}", f"{respiration}/{model}"
    saturating = fertilisation == "hyp"
    columns = {
        "beta": ("b2_npp" if saturating else "b_npp", model),
        "npp_per_k": ("g_nppT", of_npp),
        "npp_per_mm": ("g_nppP", of_npp),
        "respiration_per_k": ("g_respT", of_respiration),
        "respiration_per_k2": ("g_respT2", of_respiration),
        "respiration_per_mm": ("g_respP", of_respiration),
    }
    cells = by_cell({name: book.values("sres", *where, SRES_NUMBERS) for name, where in columns.items()})
    if saturating:  # OSCAR gives the factor on NPP at doubled CO2
        cells["beta"] = (cells["beta"] - 1) / LN_2
    return cells.assign(saturating=saturating)


def _sensitivities(book: ParameterBook) -> Iterator[pd.DataFrame]:
    for model in book.choices("sres", "b_npp"):
        if model == _CMIP5_MEAN:
            yield _fit(book, model, "log", "exp").assign(fit=MEAN_SET)
            continue
        for forms in product(_FERTILISATION_FORMS, _RESPIRATION_FORMS):
            yield _fit(book, model, *forms).assign(fit="/".join([model, *forms]))


def _fire(book: ParameterBook) -> Iterator[pd.DataFrame]:
    for model in book.choices("sres", "g_igniT"):
        if model != _NO_FIRE:
            grids = {name: book.values("sres", key, model, SRES_NUMBERS) for name, key in _FIRE.items()}
            yield by_cell(grids).assign(model=_set_name(model))


def _patterns(book: ParameterBook, parameter: str, **global_parameters: str) -> Iterator[pd.DataFrame]:
    for choice in book.choices("sres", parameter):
        if choice.endswith(_PATTERN):
            model = choice.removesuffix(_PATTERN)
            columns = {"ratio": book.values("sres", parameter, choice, SRES_NUMBERS)[:, 0]}
            for name, key in global_parameters.items():
                columns[name] = book.values("sres", key, model, SRES_NUMBERS)[:, 0]
            yield pd.DataFrame({"model": _set_name(model), "region": SRES_REGIONS, **columns})


@step(
    "Reading the land's responses",
    needs=(LAND_PARAMETERS,),
    makes=(LAND_SENSITIVITIES, LAND_FIRE, LAND_WARMING, LAND_RAINFALL),
)
def land_responses(context: Context) -> Tables:
    """Make each of the tables whose parameter file is at hand."""
    book = ParameterBook(context[LAND_PARAMETERS])
    found = {
        LAND_SENSITIVITIES: list(_sensitivities(book)),
        LAND_FIRE: list(_fire(book)),
        LAND_WARMING: list(_patterns(book, "w_clim_Tl")),
        LAND_RAINFALL: list(_patterns(book, "w_clim_Pl", rain_per_k="a_prec", rain_per_forcing="b_prec")),
    }
    return {table: pd.concat(parts) for table, parts in found.items() if parts}
