"""Land-use bookkeeping and its sources. No source table may enter a release."""

from schemas.table import CODE, COUNTRY_COLUMNS, SRES_REGIONS, YEAR, Column, Guard, Table, keyed, measure

COVERS = ("forest", "non_forest", "cropland", "pasture")
RCP_COVERS = ("forest", "grassland", "shrubland", "desert", "cropland", "pasture")
RCP_SCENARIOS = ("rcp60", "rcp85")
GTAP_REGIONS = 114

COVER = Column("cover", "str", "Land cover", allowed=COVERS)
_ISO_NUMBER = Column("iso_number", "int", "ISO 3166 numeric code", minimum=1, maximum=999)

LAND_TRANSITIONS = keyed(
    "land_transitions",
    "Land that changed cover in each country (Houghton and Nassikas 2017). An absent row is zero.",
    key=(
        _ISO_NUMBER,
        YEAR,
        Column("cover_from", "str", "Cover before", allowed=COVERS),
        Column("cover_to", "str", "Cover after", allowed=COVERS),
    ),
    values=(
        Column("converted_mha", "float", "Area converted", "Mha/yr", minimum=0, maximum=100),
        # The publisher's file has small negative areas for 21 countries, 0.5 % of the total.
        Column("shifted_mha", "float", "Area in shifting cultivation", "Mha/yr", minimum=-1, maximum=100),
    ),
)

WOOD_HARVEST = keyed(
    "wood_harvest",
    "Fuel wood and industrial wood harvested in each country. An absent row is zero.",
    key=(_ISO_NUMBER, YEAR, COVER),
    values=(Column("gtc", "float", "Harvest", "GtC/yr", minimum=0, maximum=2),),
)

PEAT_EMISSIONS = keyed(
    "peat_emissions",
    "Emissions from the draining and burning of peat. An absent row is zero.",
    key=(_ISO_NUMBER, YEAR),
    values=(Column("gtc", "float", "Emissions", "GtC/yr", minimum=0, maximum=3),),
)

INITIAL_LAND_COVER = keyed(
    "initial_land_cover",
    "Area of each cover at the end of the one year for which it is given.",
    key=(_ISO_NUMBER, YEAR, COVER),
    values=(Column("area_mha", "float", "Area", "Mha", minimum=0, maximum=2000),),
)

LAND_REGIONS = keyed(
    "land_regions",
    "The regions that each country, present or former, belongs to. Region 0 is unknown.",
    key=(_ISO_NUMBER,),
    values=(
        CODE,
        Column("sres_region", "int", "1 to 4 are OECD90, REF, ASIA and ALM", minimum=0, maximum=4),
        Column("fine_region", "int", "Region of the finest land parameters", minimum=0, maximum=95),
        Column("gtap_region", "int", "Region of the RCP transitions", minimum=0, maximum=GTAP_REGIONS),
    ),
)

LAND_PARAMETERS = keyed(
    "land_parameters",
    "OSCAR's land parameters under its own names. A value that is not finite there is left out.",
    key=(
        Column("scheme", "str", "Set of regions", allowed=("fine", "sres")),
        Column("parameter", "str", "Name in the file, such as npp_0"),
        Column("choice", "str", "The model or option on each further axis, joined by /"),
        Column("region", "int", "Number of the region in the scheme", minimum=1, maximum=95),
        Column("cover", "str", "Land cover, or all", allowed=(*COVERS, "all")),
    ),
    values=(Column("value", "float", "The parameter, in `unit`"), Column("unit", "str", "Unit of the value")),
)

RCP_LAND_USE = keyed(
    "rcp_land_use",
    "Land use in the RCP scenarios (LUH1). An absent row is zero, and shifting stands for both directions.",
    key=(
        Column("scenario", "str", "Scenario", allowed=RCP_SCENARIOS),
        Column("flow", "str", "What happens to the land", allowed=("conversion", "shifting", "harvest")),
        Column("cover_from", "str", "Cover before", allowed=RCP_COVERS),
        Column("cover_to", "str", "Cover after; for harvest, the same", allowed=RCP_COVERS),
        Column("gtap_region", "int", "Region", minimum=1, maximum=GTAP_REGIONS),
        YEAR,
    ),
    values=(Column("value", "float", "Mha/yr, or GtC/yr for harvest", minimum=0, maximum=100),),
)

FAO_LAND_AREAS = Table(
    "fao_land_areas",
    "Forest, cropland and pasture in each country (FAOSTAT), without the aggregates.",
    key=("fao_number", "year", "cover"),
    columns=(
        Column("fao_number", "int", "FAO's own area code", minimum=1, maximum=4999),
        Column("name", "str", "FAO's name of the country"),
        YEAR,
        COVER,
        Column("area_mha", "float", "Area", "Mha", minimum=0, maximum=1000),
    ),
)

FOREST_AREAS = keyed(
    "forest_areas",
    "Forest in each country in the reporting years of FAO's Forest Resources Assessment.",
    key=(CODE, YEAR),
    values=(Column("area_mha", "float", "Forest area", "Mha", minimum=0, maximum=1000),),
)

FIRE_EMISSIONS = keyed(
    "fire_emissions",
    "Carbon emitted as CO2 by fires in each country (GFED4.1s).",
    key=(_ISO_NUMBER, YEAR, Column("fire_type", "str", "What burned, such as deforestation or peat")),
    values=(Column("gtc", "float", "Emissions", "GtC/yr", minimum=0, maximum=3),),
)

MAGICC_SCENARIOS = keyed(
    "magicc_scenarios",
    "Emissions in the years that a MAGICC scenario file lists.",
    key=(
        Column("scenario", "str", "sres_a2, rcp60, rcp85, or another file's own name in lower case"),
        Column("region", "str", "WORLD, or a region as the file names it, in upper case"),
        Column("species", "str", "As the file names it, in lower case: fossilco2, otherco2, ch4 ..."),
        YEAR,
    ),
    values=(
        Column("value", "float", "Emissions a year, in `unit`"),
        Column("unit", "str", "As the file gives it, in lower case: gtc, mtch4, mts ..."),
    ),
)


PROCESSES = (
    "deforestation",
    "reforestation",
    "other_conversion",
    "wood_harvest",
    "shifting_cultivation",
    "fire_anomaly",
)
BASES = ("reported", "fao_areas", "extrapolated")
MEAN_SET = "mean"
HISTORICAL = "historical"

_REGION = Column("region", "str", "SRES region", allowed=SRES_REGIONS)
_PARAMETER_SET = Column("parameter_set", "str", "A TRENDYv7 vegetation model, or mean")
_CMIP5_MODEL = Column("model", "str", "A CMIP5 model, or mean")
_rate = measure("1/yr", 0, 20)
_per_k = measure("1/K", -1, 1)
_per_mm = measure("yr/mm", -0.1, 0.1)


def _net_flux(description: str) -> Column:
    return Column("gtc", "float", description, "GtC/yr", minimum=-5, maximum=10)


LAND_USE_FLUX = keyed(
    "land_use_flux",
    "Carbon released by land use in carbonledger's bookkeeping model, by process. A country has rows only if "
    "its total agrees with the budget's models, and all other countries are summed as XOT. Any rows may be "
    "summed, and a year's sum is the world total. A process that never occurs in a country has no rows. "
    "national_emissions has the budget's own figure for every country.",
    key=(
        CODE,
        YEAR,
        Column(
            "process",
            "str",
            "The activity that caused the flux, in this year or earlier. deforestation includes drained and "
            "burnt peat; fire_anomaly is the departure of deforestation and peat fires from 1997-2010",
            allowed=PROCESSES,
        ),
    ),
    values=(
        _net_flux("Net flux to the atmosphere: source_gtc plus sink_gtc"),
        Column("source_gtc", "float", "Gross release: decay and burning", "GtC/yr", minimum=0, maximum=5),
        Column("sink_gtc", "float", "Gross uptake, negative: regrowth", "GtC/yr", minimum=-5, maximum=0),
        Column(
            "basis",
            "str",
            "Where this year's activity comes from: the reported data, changes in FAO's areas after those "
            "end, or an extrapolation of the last years known",
            allowed=BASES,
        ),
        Column(
            "against_budget_models",
            "str",
            "within: the country's total, since 1850 and since 1959, lies in the range of the budget's "
            "models. NULL for XOT",
            nullable=True,
            may_be_blank=True,
            allowed=("within",),
        ),
    ),
    guard=Guard(coming_and_going=COUNTRY_COLUMNS),
    consecutive_years=True,
)

LAND_USE_WORLD = keyed(
    "land_use_world",
    "The world's land-use flux in the bookkeeping model, from its first year.",
    key=(YEAR,),
    values=(_net_flux("Net flux to the atmosphere"),),
    consecutive_years=True,
)

LAND_USE_FUTURE = keyed(
    "land_use_future",
    "The land-use flux after the historical years, under the transitions of an RCP scenario.",
    key=(Column("scenario", "str", "Scenario", allowed=RCP_SCENARIOS), _REGION, YEAR),
    values=(_net_flux("Net flux to the atmosphere"),),
    consecutive_years=True,
)

LAND_AREAS = keyed(
    "land_areas",
    "Area of each cover at the end of each year. A scenario repeats the historical years.",
    key=(Column("scenario", "str", "Scenario", allowed=(HISTORICAL, *RCP_SCENARIOS)), YEAR, _REGION, COVER),
    values=(Column("area_mha", "float", "Area", "Mha", minimum=0, maximum=10_000),),
    consecutive_years=True,
)

NATIONAL_LAND = keyed(
    "national_land",
    "Each country's land-use flux, and its claim on the sink of each cover in its SRES region.",
    key=(CODE, YEAR),
    values=(
        _REGION,
        _net_flux("Net flux to the atmosphere"),
        *(
            Column(f"{cover}_capacity", "float", "Area times uptake per hectare", "GtC/yr", minimum=0)
            for cover in COVERS
        ),
    ),
    consecutive_years=True,
)

LAND_CELLS = keyed(
    "land_cells",
    "Preindustrial productivity and turnover of undisturbed land. Most models have no litter pool: their "
    "three litter rates are zero.",
    key=(_PARAMETER_SET, _REGION, COVER),
    values=(
        Column("npp_gtc_per_mha", "float", "Net primary production", "GtC/yr/Mha", minimum=0, maximum=0.03),
        _rate("fire_rate", "Vegetation burnt by wildfire"),
        _rate("harvest_rate", "Vegetation taken as crops"),
        _rate("grazing_rate", "Vegetation grazed"),
        _rate("vegetation_to_litter_rate", "mu1"),
        _rate("vegetation_to_soil_rate", "mu2"),
        _rate("litter_to_soil_rate", "muM"),
        _rate("litter_respiration_rate", "rho1"),
        _rate("soil_respiration_rate", "rho2"),
    ),
)

LAND_SENSITIVITIES = keyed(
    "land_sensitivities",
    "Response of undisturbed land to CO2 and to regional climate. A fit is used whole.",
    key=(
        Column("fit", "str", "A CMIP5 model with a form of fertilisation and one of respiration, or mean"),
        _REGION,
        COVER,
    ),
    values=(
        Column("beta", "float", "Gain in NPP at doubled CO2, over ln(2)", minimum=0, maximum=5),
        Column("saturating", "bool", "Whether fertilisation is hyperbolic, not logarithmic"),
        _per_k("npp_per_k", "Relative change of NPP"),
        _per_mm("npp_per_mm", "Relative change of NPP"),
        _per_k("respiration_per_k", "Exponent of respiration"),
        Column("respiration_per_k2", "float", "Exponent of respiration", "1/K2", minimum=-1, maximum=0),
        _per_mm("respiration_per_mm", "Relative change of respiration"),
    ),
)

LAND_FIRE = keyed(
    "land_fire",
    "Response of wildfire to CO2 and to regional climate.",
    key=(_CMIP5_MODEL, _REGION, COVER),
    values=(
        Column("fire_per_ppm", "float", "Relative change of its rate", "1/ppm", minimum=-0.1, maximum=0.1),
        _per_k("fire_per_k", "Relative change of its rate"),
        _per_mm("fire_per_mm", "Relative change of its rate"),
    ),
)

LAND_RAINFALL = keyed(
    "land_rainfall",
    "Change of each region's rainfall for each unit of the global change, and what drives the global one.",
    key=(_CMIP5_MODEL, _REGION),
    values=(
        Column("ratio", "float", "mm per mm, in historical and RCP runs", minimum=-10, maximum=10),
        Column("rain_per_k", "float", "Global response to warming", "mm/yr/K", minimum=0, maximum=100),
        Column(
            "rain_per_forcing", "float", "Global response to CO2", "mm/yr per W/m2", minimum=-50, maximum=0
        ),
    ),
)

LAND_WARMING = keyed(
    "land_warming",
    "Warming of each region's land for each degree of global warming, in historical and RCP runs.",
    key=(_CMIP5_MODEL, _REGION),
    values=(Column("ratio", "float", "K per K", minimum=0, maximum=4),),
)
