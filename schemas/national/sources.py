"""National inventories, population, GDP and energy as their files give them, with codes for names."""

from schemas.national.accounts import ACCOUNTING, AVIATION, MTCO2, SOURCE, STATISTICAL_DIFFERENCE, TRANSPORT
from schemas.table import CODE, YEAR, Column, Table, Watch, optional_column

EDITION = Column("edition", "int", "Year in which the file was issued", minimum=1990, maximum=2200)
# Aviation halved in 2020, and the statistical difference has no course at all.
_ERRATIC = (AVIATION, TRANSPORT, STATISTICAL_DIFFERENCE)

FOSSIL_FLAT = Table(
    "gcb_fossil_flat",
    "Territorial fossil emissions by fuel, from the Global Carbon Project's flat file.",
    key=("code", "year", "source"),
    columns=(CODE, YEAR, SOURCE, MTCO2, EDITION),
    watch=Watch(reworked=("other", *_ERRATIC)),
)

NATIONAL_WORKBOOK = Table(
    "gcb_national_fossil",
    "Fossil totals from the national workbook. Codes that start with GCB_ are its own regions.",
    key=("code", "year", "accounting"),
    columns=(CODE, YEAR, ACCOUNTING, MTCO2, EDITION),
    watch=Watch(reworked=("consumption", "transfer", *_ERRATIC)),
)

LAND_USE_WORKBOOK = Table(
    "gcb_national_luc",
    "Land-use emissions in each bookkeeping model, from the national workbook.",
    key=("code", "year", "model"),
    columns=(CODE, YEAR, Column("model", "str", "The bookkeeping model"), MTCO2, EDITION),
    watch=Watch(reworked=("mtco2",)),
)

CDIAC_NATIONS = Table(
    "cdiac_nations",
    "CDIAC's emissions by fuel of the states of each year, and the bunker fuel that all of them sold.",
    key=("code", "year", "source"),
    columns=(CODE, YEAR, SOURCE, MTCO2, EDITION),
)

CDIAC_WORLD = Table(
    "cdiac_world",
    "CDIAC's world emissions by fuel, which rest on fuel production and differ from the sum of nations.",
    key=("code", "year", "source"),
    columns=(CODE, YEAR, SOURCE, MTCO2, EDITION),
)


INDICATORS = ("population", "gdp_usd", "gdp_ppp_usd")

WORLD_BANK = Table(
    "worldbank",
    "World Development Indicators of countries and the world. The bank's other aggregates are left out.",
    key=("code", "year", "indicator"),
    columns=(
        CODE,
        YEAR,
        Column("indicator", "str", "The column of `population_gdp` that it fills", allowed=INDICATORS),
        Column("value", "float", "Persons, or dollars a year", minimum=0, maximum=1e15),
        optional_column("price_year", "Year of the constant prices", type="int"),
    ),
    watch=Watch(rebased=("gdp_usd", "gdp_ppp_usd")),
)


TOTAL = "total"

OWID_ENERGY = Table(
    "owid_energy",
    "Energy use by country. The Energy Institute's terms apply, so it is never published.",
    key=("part", "code", "fuel", "year"),
    columns=(
        Column("part", "str", "What its file holds. Two files' series are never spliced"),
        CODE,
        Column("fuel", "str", "The fuel, or all energy", allowed=("coal", "oil", "gas", TOTAL)),
        YEAR,
        Column("twh", "float", "Consumption. Oil includes bunkers", "TWh/yr", minimum=0, maximum=1e6),
    ),
)

OWID_POPULATION = Table(
    "owid_population",
    "Each country's population from 1700 to 2100, within today's borders.",
    key=("code", "year"),
    columns=(
        CODE,
        YEAR,
        Column("people", "float", "Population", "persons", minimum=0, maximum=2e10),
        Column("is_projected", "bool", "True for the UN's medium projection"),
    ),
    watch=Watch(has_forecasts=True),
)
