"""What follows from the global budget, and how it compares with the workbook and other estimates."""

from schemas.budget.global_budget import FIRST_YEAR, LAST_YEAR, TERM, flux, flux_sigma
from schemas.table import (
    CODE,
    COUNTRY_COLUMNS,
    YEAR,
    Column,
    Export,
    Guard,
    Watch,
    keyed,
    measure,
    optional_column,
)

BUDGET_RECONCILIATION = keyed(
    "budget_reconciliation",
    "Our budget against the workbook's, in each complete year from 1959.",
    key=(YEAR, TERM),
    values=(
        flux("gtc", "The value in global_budget"),
        flux("published_gtc", "The workbook's figure"),
        flux("difference_gtc", "Ours less the workbook's"),
        optional_column(
            "from_members_gtc",
            "What the members give by the edition's method, used or not",
            "GtC/yr",
            -10,
            20,
        ),
        Column("method", "str", "The method in global_budget"),
    ),
    guard=Guard(),
    consecutive_years=True,
)

BUDGET_FRACTIONS = keyed(
    "budget_fractions",
    "The airborne fraction and the sink fractions, for each year and period from 1959 and each cumulative "
    "period. They are shares of fossil and land-use emissions net of carbonation, and sum to one.",
    key=(
        FIRST_YEAR,
        LAST_YEAR,
        Column("term", "str", "Where the carbon goes", allowed=("atmosphere", "ocean", "land", "imbalance")),
    ),
    values=(
        Column("fraction", "float", "Share of emissions", "1", minimum=-5, maximum=5),
        optional_column("sigma_fraction", "1σ uncertainty", "1", 0, 5),
    ),
    guard=Guard(),
)

UNACCOUNTED_CARBON = keyed(
    "unaccounted_carbon",
    "Atmospheric growth and sinks less emissions, with the land sink from vegetation models. Positive is a "
    "missing source. From the 2017 edition it is the imbalance with its sign reversed.",
    key=(YEAR,),
    values=(
        flux("gtc", "Flux to the air that no term explains"),
        flux_sigma("The five terms' 1σ errors in quadrature"),
    ),
    guard=Guard(renewed_with="component_estimates"),
)

ESTIMATE_CORRELATIONS = keyed(
    "estimate_correlations",
    "How closely the yearly values of two estimates of a term move together. Each pair is listed both ways.",
    key=(
        TERM,
        Column(
            "estimate",
            "str",
            "A name in component_estimates; a kind's mean, such as dgvm_mean; budget for the term itself; or "
            "residual for the land sink by difference",
        ),
        Column("against", "str", "The other estimate"),
    ),
    values=(
        Column("r", "float", "Pearson's correlation, trend included", "1", minimum=-1, maximum=1),
        Column("years", "int", "Years from 1959 that both cover", minimum=1),
    ),
    guard=Guard(renewed_with="component_estimates"),
)

ESTIMATE_COMPARISON = keyed(
    "estimate_comparison",
    "The budget's land and ocean fluxes beside the unadjusted mean of each ensemble, by decade and for the "
    "last year. fCO2 products have the river flux added.",
    key=(
        FIRST_YEAR,
        LAST_YEAR,
        Column(
            "flux",
            "str",
            "A term, or net_land for the land sink less land-use emissions",
            allowed=("land_use", "ocean", "land", "net_land"),
        ),
        Column(
            "basis",
            "str",
            "budget for the term itself, residual for what the other terms leave, or a kind of member",
            allowed=("budget", "residual", "bookkeeping", "dgvm", "ocean_model", "fco2_product"),
        ),
    ),
    values=(
        flux("mean_gtc", "Mean over the period"),
        flux_sigma("1σ uncertainty; for an ensemble, the spread of its members' means"),
        optional_column("members", "Members that cover the period", minimum=1, type="int"),
    ),
    guard=Guard(renewed_with="component_estimates"),
)

RIVER_ADJUSTMENT = keyed(
    "river_adjustment",
    "Each fCO2 product before and after adding the pre-industrial outgassing of carbon from rivers.",
    key=(YEAR, Column("estimate", "str", "Name of the data product")),
    values=(
        flux("net_uptake_gtc", "Net flux from air to sea"),
        flux("river_gtc", "The edition's river flux"),
        flux("anthropogenic_uptake_gtc", "Their sum, which compares with the ocean sink"),
    ),
    guard=Guard(renewed_with="component_estimates"),
)


# The twelve inversions that took part in the experiment LNLGIS of the OCO-2 v10 intercomparison.
INVERSIONS = (
    *("AMES", "BAKER", "CAMS", "CMS-FLUX", "COLA", "CSU"),
    *("CT", "NIES", "OU", "TM5-4DVAR", "UT", "WOMBAT"),
)
# The ranges of latitude that the publisher has a file for. They overlap; our three bands are made from them.
ZONES = ("20N-90N", "20N-30N", "20S-20N", "30S-20S", "90S-20S")
BANDS = ("north", "tropics", "south")
REALMS = ("land", "ocean")
MEAN = "mean"
LAND_ESTIMATES = ("land_use", "domestic_sink", "land_use_plus_sink", "national_inventory", "inversion")
INVENTORY_TOTAL = "lulucf"

WHY_LAND_ESTIMATES_DIFFER = (
    "The budget's land use counts only what clearing, logging and regrowth do, while a national inventory "
    "also counts the uptake that rising CO2 and a changing climate cause on managed land, which the budget "
    "calls the land sink. An inversion sees all that the land exchanges with the air, managed or not, so it "
    "compares with land use and the domestic sink together."
)


def _monthly_rate(name: str, description: str, minimum: float, maximum: float) -> Column:
    return Column(name, "float", description, "GtC/yr", minimum=minimum, maximum=maximum)


_land_flux = measure("MtCO2/yr", -40_000, 40_000)
_NET_EMISSIONS = _land_flux(
    "mtco2", "Net flux from the land to the air: emissions are positive, and uptake negative"
)
_SPREAD = optional_column(
    "sigma_mtco2",
    "For the inversions, their spread as one standard deviation. For a country's domestic sink and its sum "
    "with land use, the distance within which the inversions lie two times in three. Otherwise NULL",
    "MtCO2/yr",
    0,
    20_000,
)
_PERIOD = (
    Column("first_year", "int", "First year averaged", minimum=1950, maximum=2100),
    Column("last_year", "int", "Last year averaged", minimum=1950, maximum=2100),
)
_ESTIMATE = Column(
    "estimate",
    "str",
    "land_use is the budget's, domestic_sink is our model's uptake on the country's land, and "
    "land_use_plus_sink is their sum. national_inventory is what the country reports, and inversion is what "
    "CO2 in the air implies",
    allowed=LAND_ESTIMATES,
)
_METHOD = Column("method", "str", "Where the figure comes from")

INVERSION_FLUXES = keyed(
    "inversion_fluxes",
    "Each inversion's monthly fluxes in overlapping zones of latitude, as yearly rates, positive to the air.",
    key=(
        Column("inversion", "str", "Name of the inversion", allowed=INVERSIONS),
        Column("zone", "str", "Range of latitude", allowed=ZONES),
        YEAR,
        Column("month", "int", "Month", minimum=1, maximum=12),
    ),
    values=(
        _monthly_rate("land_gtc", "From the land, land-use change included", -60, 30),
        _monthly_rate("ocean_gtc", "From the ocean, carbon that rivers brought included", -10, 5),
        _monthly_rate("fossil_gtc", "The fossil emissions that the inversion was given", 0.05, 15),
    ),
)

INVERSION_COUNTRIES = keyed(
    "inversion_countries",
    "The inversions' net flux from each country's land, for single years and for their whole period.",
    key=(CODE, *_PERIOD),
    values=(_NET_EMISSIONS, _SPREAD),
)

LAND_INVENTORIES = keyed(
    "land_inventories",
    "The CO2 flux of managed land that each country reports, with gaps filled by the compiler.",
    key=(CODE, YEAR, Column("category", "str", "A kind of land, or lulucf for all")),
    values=(_NET_EMISSIONS,),
    watch=Watch(reworked=("mtco2",)),
)

LATITUDE_FLUXES = keyed(
    "latitude_fluxes",
    "The carbon that land and ocean take up in three bands of latitude, as atmospheric inversions work it "
    "out from measured CO2. Land is net of land-use change. Carbon that rivers carry to the sea counts as "
    "uptake by land and as release by the ocean, so neither compares directly with a term of global_budget.",
    key=(
        Column("band", "str", "North of 30° N, between 30° N and 30° S, or south of 30° S", allowed=BANDS),
        YEAR,
        Column("realm", "str", "Land or ocean. Their sum is better known than either", allowed=REALMS),
        Column("estimate", "str", "An inversion, or `mean` for their mean. Never sum over this column"),
    ),
    values=(
        Column(
            "gtc",
            "float",
            "Net uptake, as the plain mean of twelve monthly rates. A sink is positive",
            "GtC/yr",
            minimum=-10,
            maximum=10,
        ),
    ),
    guard=Guard(),
    export=Export("Sinks by Latitude", has_own_signs=True),
)

NATIONAL_LAND_ESTIMATES = keyed(
    "national_land_estimates",
    f"Five estimates of the CO2 flux of each country's land, from 2000. {WHY_LAND_ESTIMATES_DIFFER}",
    key=(CODE, YEAR, _ESTIMATE),
    values=(_NET_EMISSIONS, _SPREAD, _METHOD),
    guard=Guard(coming_and_going=COUNTRY_COLUMNS),
    export=Export("National Land Estimates", has_own_signs=True),
)

NATIONAL_LAND_MEANS = keyed(
    "national_land_means",
    "The estimates of national_land_estimates, averaged over the years that the inversions cover. The "
    "inversions' figure and spread are those published for the period, not means of the yearly ones.",
    key=(CODE, _ESTIMATE),
    values=(*_PERIOD, _NET_EMISSIONS, _SPREAD),
    guard=Guard(),
)
