"""The extraction scenarios and experiment of Quilcaille et al. (2018), and each country's warming."""

from dataclasses import replace

from schemas.table import (
    ATTRIBUTION_CORRECTED,
    CODE,
    COUNTRY_COLUMNS,
    ENSEMBLE_CALIBRATED,
    ENSEMBLE_CORRECTED,
    YEAR,
    Column,
    Guard,
    keyed,
)

EXTRACTION_SCENARIOS = ("extraction_low", "extraction_medium", "extraction_high")
FOSSIL_FUELS = ("coal", "oil", "gas")
# Each resource, with the fuel that it yields.
RESOURCES = {
    "coal": "coal",
    "conventional_oil": "oil",
    "unconventional_oil": "oil",
    "conventional_gas": "gas",
    "unconventional_gas": "gas",
}
# Counted as the mass of the molecule, NOx as NO2, and BC and OC as carbon.
CO_EMITTED = ("ch4", "n2o", "so2", "nox", "co", "voc", "bc", "oc", "nh3")
EXTENSIONS = ("sigmoid", "constant")
MAX_EXTRACTION_EJ = 5000

EXTRACTION_SCENARIO = Column("scenario", "str", "Extraction scenario", allowed=EXTRACTION_SCENARIOS)
_RESOURCE = Column("fuel", "str", "Fuel and kind of resource", allowed=tuple(RESOURCES))
_EXTRACTION = Column("ej", "float", "Energy extracted", "EJ/yr", minimum=0, maximum=MAX_EXTRACTION_EJ)
_EXTENSION = Column(
    "extension",
    "str",
    "How co-emission ratios continue after the inventory ends. The experiment uses `sigmoid`",
    allowed=EXTENSIONS,
)
_CEDS_SPECIES = Column("species", "str", "Emitted species", allowed=("co2", *CO_EMITTED))
_CEDS_FUEL = Column("fuel", "str", "Class of fuel", allowed=(*FOSSIL_FUELS, "biomass", "process"))
_CEDS_AMOUNT = Column("mt", "float", "Emissions", "Mt/yr", minimum=0, maximum=50_000)

CEDS_WORLD = keyed(
    "ceds_world",
    "World emissions by class of fuel in CEDS, with shipping and aviation.",
    key=(
        _CEDS_SPECIES,
        Column("layout", "str", "Whether the file is global or by country", allowed=("global", "national")),
        _CEDS_FUEL,
        YEAR,
    ),
    values=(_CEDS_AMOUNT,),
    consecutive_years=True,
)

CEDS_NATIONAL = keyed(
    "ceds_national",
    "Each country's emissions by class of fuel in CEDS, from 1970.",
    key=(_CEDS_SPECIES, CODE, _CEDS_FUEL, YEAR),
    values=(_CEDS_AMOUNT,),
)

RCP_EMISSIONS = keyed(
    "rcp_emissions",
    "World emissions of all sectors in the Representative Concentration Pathways.",
    key=(
        Column("scenario", "str", "Pathway", allowed=("rcp26", "rcp45", "rcp60", "rcp85")),
        Column("species", "str", "Emitted species", allowed=("co2_fossil", "co2_land_use", *CO_EMITTED)),
        YEAR,
    ),
    values=(
        Column("value", "float", "Emissions, in `unit`", minimum=-10, maximum=2000),
        Column("unit", "str", "The publisher's unit"),
    ),
    consecutive_years=True,
)

SUPPLIED_PATHS = keyed(
    "supplied_paths",
    "Extraction paths that a user has added.",
    key=(EXTRACTION_SCENARIO, _RESOURCE, YEAR),
    values=(_EXTRACTION,),
)

EXTRACTION_PATHS = keyed(
    "extraction_paths",
    "Fossil fuel extracted each year to 2300. Unless a user supplied them, the paths are carbonledger's "
    "reconstruction from the recoverable resources of Mohr et al. (2015), and not those authors' own.",
    key=(EXTRACTION_SCENARIO, _RESOURCE, YEAR),
    values=(
        _EXTRACTION,
        Column(
            "method",
            "str",
            "`history` is inferred from the budget's emissions, and all counted as conventional",
            allowed=("history", "reconstruction", "supplied"),
        ),
    ),
    guard=Guard(corrections=(ENSEMBLE_CORRECTED, ENSEMBLE_CALIBRATED)),
    consecutive_years=True,
)

_RATIO_UNIT = "kg/tCO2"
CO_EMISSION_RATIOS = keyed(
    "co_emission_ratios",
    "Mass of each species emitted with a tonne of CO2 from each fuel. NOx is NO2; BC and OC are carbon.",
    key=(
        _EXTENSION,
        Column("species", "str", "Co-emitted species", allowed=CO_EMITTED),
        Column("fuel", "str", "Fuel", allowed=FOSSIL_FUELS),
        YEAR,
    ),
    values=(
        Column("kg_per_tco2", "float", "Median ratio", _RATIO_UNIT, minimum=0, maximum=1000),
        Column("low_kg_per_tco2", "float", "2.5th percentile", _RATIO_UNIT, minimum=0),
        Column("high_kg_per_tco2", "float", "97.5th percentile", _RATIO_UNIT, minimum=0),
        Column("method", "str", "From CEDS, or extended beyond it", allowed=("inventory", "extended")),
    ),
    guard=Guard(),
    consecutive_years=True,
)


VARIANCE_SOURCES = (
    "earth_system",
    "co2_emissions",
    "co_emissions",
    "earth_system_x_co2_emissions",
    "earth_system_x_co_emissions",
    "co2_emissions_x_co_emissions",
    "residual",
)

_EXTRAPOLATED = "Years that `climate_projections` flags as `beyond_ocean_chemistry` are extrapolations."
_VARIABLE = Column("variable", "str", "Quantity, named as in `climate_projections`")

VARIANCE_SHARES = keyed(
    "variance_shares",
    "Where the variance of each variable's change since 1986-2005 comes from, in the constrained ensemble. "
    f"The shares of a scenario, year and variable sum to one. {_EXTRAPOLATED}",
    key=(
        EXTRACTION_SCENARIO,
        YEAR,
        _VARIABLE,
        Column(
            "source",
            "str",
            "A source of uncertainty, the covariance of a pair (`a_x_b`), or the residual",
            allowed=VARIANCE_SOURCES,
        ),
    ),
    values=(
        Column("share", "float", "Share of the total variance. A pair or the residual may be negative", "1"),
    ),
    guard=Guard(corrections=(ENSEMBLE_CORRECTED, ENSEMBLE_CALIBRATED)),
    consecutive_years=True,
)

EXPERIMENT_RANGES = keyed(
    "experiment_ranges",
    "Each variable's change since 1986-2005 in the eight factorial runs of the constrained ensemble, "
    f"every fifty years. For projections to quote, use `climate_projections`. {_EXTRAPOLATED}",
    key=(
        EXTRACTION_SCENARIO,
        YEAR,
        _VARIABLE,
        Column("run", "int", "Number of the run in Table 3 of Quilcaille et al.", minimum=0, maximum=7),
    ),
    values=(
        Column("varying", "str", "The sources of uncertainty that vary in the run, or `none`"),
        Column("unit", "str", "Unit of the percentiles"),
        Column("p05", "float", "5th percentile, in `unit`"),
        Column("p50", "float", "Median, in `unit`"),
        Column("p95", "float", "95th percentile, in `unit`"),
    ),
    guard=Guard(corrections=(ENSEMBLE_CORRECTED, ENSEMBLE_CALIBRATED)),
)

NATIONAL_WARMING = keyed(
    "national_warming",
    "The warming that each emitter's CO2 from fossil fuels and land use has caused. Means add up to all "
    "warming by CO2; percentiles do not, and their range is that of the climate's response alone. "
    "Quote `share`: the sum of all rows includes UNCLOSED, which is negative. See also `warming_by_gas`.",
    key=(Column("code", "str", "A country, or another emitter as in `co2_attribution`"), YEAR),
    values=(
        Column("mean_k", "float", "Mean of the constrained ensemble", "K", minimum=-1, maximum=5),
        Column("p05_k", "float", "5th percentile", "K", minimum=-1, maximum=5),
        Column("p50_k", "float", "Median", "K", minimum=-1, maximum=5),
        Column("p95_k", "float", "95th percentile", "K", minimum=-1, maximum=5),
        Column(
            "share",
            "float",
            "mean_k over the warming by all emissions since 1850. NULL for EARLIER, CARBONATION and "
            "UNCLOSED, which that total leaves out",
            "1",
            nullable=True,
        ),
    ),
    guard=Guard(coming_and_going=COUNTRY_COLUMNS, corrections=(ATTRIBUTION_CORRECTED,)),
    consecutive_years=True,
)

GROUP_WARMING = replace(
    NATIONAL_WARMING,
    name="group_warming",
    description="national_warming for each built-in group, as the sum of its countries, "
    "and for all emitters as WLD.",
    columns=(Column("code", "str", "A group, or WLD"), *NATIONAL_WARMING.columns[1:]),
)
