"""National inventories, population, GDP and energy as their files give them, with codes for names."""

from schemas.national.accounts import ACCOUNTING, AVIATION, MTCO2, SOURCE, STATISTICAL_DIFFERENCE, TRANSPORT
from schemas.table import CODE, YEAR, Column, Watch, keyed, optional_column

EDITION = Column("edition", "int", "Year in which the file was issued", minimum=1990, maximum=2200)
# Aviation halved in 2020, and the statistical difference has no course at all.
_ERRATIC = (AVIATION, TRANSPORT, STATISTICAL_DIFFERENCE)

FOSSIL_FLAT = keyed(
    "gcb_fossil_flat",
    "Territorial fossil emissions by fuel, from the Global Carbon Project's flat file.",
    key=(CODE, YEAR, SOURCE),
    values=(MTCO2, EDITION),
    watch=Watch(reworked=("other", *_ERRATIC)),
)

NATIONAL_WORKBOOK = keyed(
    "gcb_national_fossil",
    "Fossil totals from the national workbook. Codes that start with GCB_ are its own regions.",
    key=(CODE, YEAR, ACCOUNTING),
    values=(MTCO2, EDITION),
    watch=Watch(reworked=("consumption", "transfer", *_ERRATIC)),
)

LAND_USE_WORKBOOK = keyed(
    "gcb_national_luc",
    "Land-use emissions in each bookkeeping model, from the national workbook.",
    key=(CODE, YEAR, Column("model", "str", "The bookkeeping model")),
    values=(MTCO2, EDITION),
    watch=Watch(reworked=("mtco2",)),
)

CDIAC_NATIONS = keyed(
    "cdiac_nations",
    "CDIAC's emissions by fuel of the states of each year, and the bunker fuel that all of them sold.",
    key=(CODE, YEAR, SOURCE),
    values=(MTCO2, EDITION),
)

CDIAC_WORLD = keyed(
    "cdiac_world",
    "CDIAC's world emissions by fuel, which rest on fuel production and differ from the sum of nations.",
    key=(CODE, YEAR, SOURCE),
    values=(MTCO2, EDITION),
)


INDICATORS = ("population", "gdp_usd", "gdp_ppp_usd")

WORLD_BANK = keyed(
    "worldbank",
    "World Development Indicators of countries and the world. The bank's other aggregates are left out.",
    key=(
        CODE,
        YEAR,
        Column("indicator", "str", "The column of `population_gdp` that it fills", allowed=INDICATORS),
    ),
    values=(
        Column("value", "float", "Persons, or dollars a year", minimum=0, maximum=1e15),
        optional_column("price_year", "Year of the constant prices", type="int"),
    ),
    watch=Watch(rebased=("gdp_usd", "gdp_ppp_usd")),
)


TOTAL = "total"

OWID_ENERGY = keyed(
    "owid_energy",
    "Energy use by country. The Energy Institute's terms apply, so it is never published.",
    key=(
        Column("part", "str", "What its file holds. Two files' series are never spliced"),
        CODE,
        Column("fuel", "str", "The fuel, or all energy", allowed=("coal", "oil", "gas", TOTAL)),
        YEAR,
    ),
    values=(Column("twh", "float", "Consumption. Oil includes bunkers", "TWh/yr", minimum=0, maximum=1e6),),
)

OWID_POPULATION = keyed(
    "owid_population",
    "Each country's population from 1700 to 2100, within today's borders.",
    key=(CODE, YEAR),
    values=(
        Column("people", "float", "Population", "persons", minimum=0, maximum=2e10),
        Column("is_projected", "bool", "True for the UN's medium projection"),
    ),
    watch=Watch(has_forecasts=True),
)
