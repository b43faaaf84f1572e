"""How each edition turns its members into a budget: declared values, which the functions next door apply.

Those to 2016 are from Le Quéré et al. (2016). Later ones are from the notes on each edition's workbook.
"""

from dataclasses import dataclass, replace

Years = tuple[int, int]  # first and last, both included


@dataclass(frozen=True)
class Bookkeeping:
    """The mean of the bookkeeping models, with the anomaly of deforestation fires if a baseline is given."""

    name: str
    fire_baseline: Years | None = None


@dataclass(frozen=True)
class OceanModels:
    """The mean of the ocean models, each first normalised to an observed 1990s mean if one is given."""

    name: str
    observed_1990s_gtc: float | None = None


@dataclass(frozen=True)
class OceanModelsAndProducts:
    """Halfway between the mean of the models and that of the fCO2 products."""

    name: str
    # Products count from the first of these years. Before it, the models take the mean offset over them.
    offset_years: Years
    excluded_products: tuple[str, ...] = ()
    model_factor: float = 1.0
    skin_correction_gtc: float = 0.0
    already_skin_corrected: tuple[str, ...] = ()


@dataclass(frozen=True)
class Residual:
    """The land sink is what closes the budget, so there is no imbalance."""

    name: str = "residual"


@dataclass(frozen=True)
class LandModels:
    """The mean of the vegetation models, scaled, and shifted in the last ten years."""

    name: str
    factor: float = 1.0
    last_decade_gtc: float = 0.0


@dataclass(frozen=True)
class Method:
    land_use: Bookkeeping
    ocean: OceanModels | OceanModelsAndProducts
    land: Residual | LandModels
    gtc_per_ppm: float
    land_use_sigma_gtc: float
    ocean_sigma_gtc: float
    # The pre-industrial outgassing of river carbon, and whether the workbook's products have it added.
    river_gtc: float
    products_include_river: bool = False
    # Where the ocean's inventory of anthropogenic carbon bounds the error of any cumulative uptake.
    ocean_inventory_sigma_gtc: float | None = None
    # An ensemble's standard deviation divides by its size less this.
    spread_ddof: int = 0
    # False where the land sink's uncertainty is stated, and is not the spread of its models.
    land_sigma_is_spread: bool = True


_RESIDUAL_BUDGET = Method(
    land_use=Bookkeeping("bookkeeping_plus_fire_anomaly", fire_baseline=(1997, 2010)),
    ocean=OceanModels("normalised_model_mean", observed_1990s_gtc=2.2),
    land=Residual(),
    gtc_per_ppm=2.12,
    land_use_sigma_gtc=0.5,
    ocean_sigma_gtc=0.5,
    river_gtc=0.45,
    ocean_inventory_sigma_gtc=20.0,
)
_ENSEMBLE_MEANS = replace(
    _RESIDUAL_BUDGET,
    land_use=Bookkeeping("bookkeeping_mean"),
    ocean=OceanModels("model_mean"),
    land=LandModels("dgvm_mean"),
    land_use_sigma_gtc=0.7,
)
_WITH_CARBONATION = replace(
    _ENSEMBLE_MEANS, gtc_per_ppm=2.124, ocean_sigma_gtc=0.4, river_gtc=0.61, ocean_inventory_sigma_gtc=None
)
_WITH_PRODUCTS = replace(
    _WITH_CARBONATION,
    ocean=OceanModelsAndProducts("model_and_product_mean", (1990, 2001), excluded_products=("UExP-FNN-U",)),
    river_gtc=0.65,
    products_include_river=True,
    spread_ddof=1,
)
_ADJUSTED = replace(
    _WITH_PRODUCTS,
    ocean=OceanModelsAndProducts(
        "adjusted_model_and_product_mean",
        offset_years=(1990, 1999),
        model_factor=1.10,
        skin_correction_gtc=0.18,
        already_skin_corrected=("JMA-MLR", "UExP-FNN-U"),
    ),
    # Replaced sinks and sources take 19 % off, and land-to-ocean fluxes 0.07 GtC/yr.
    land=LandModels("adjusted_dgvm_mean", factor=0.81, last_decade_gtc=-0.07),
)

# By the first edition that is known to use each.
METHODS = {
    2014: _RESIDUAL_BUDGET,
    2017: _ENSEMBLE_MEANS,
    2018: replace(_ENSEMBLE_MEANS, river_gtc=0.78),
    2020: _WITH_CARBONATION,
    2021: replace(_WITH_PRODUCTS, river_gtc=0.61),
    2022: _WITH_PRODUCTS,
    2025: _ADJUSTED,
}


def method_of(edition: int) -> Method:
    """An edition that is not listed takes the method of the one before it."""
    return METHODS[max((year for year in METHODS if year <= edition), default=min(METHODS))]


def has_method(edition: int) -> bool:
    """A later edition than any listed may have changed its uncertainties, so its notes give them."""
    return edition <= max(METHODS)
