"""The national accounts: who emits, how much, and the population and GDP behind it."""

from schemas.table import (
    ACCOUNTINGS,
    CODE,
    FUELS,
    SMALL_COUNTRY_GTC,
    STATUSES,
    YEAR,
    Column,
    Guard,
    TableOfRecord,
    keyed,
    optional_column,
)

KINDS = ("country", "bunker", "former_state", "group", "world", "other")
# For any year, accounting and source, the rows of these kinds sum to the world, each tonne once.
WORLD_PART_KINDS = ("country", "bunker", "other")
EMISSION_SOURCES = (*FUELS, "fossil", "land_use")
GROUPINGS = (
    "sres4",
    "continent",
    "eu27",
    "eu28",
    "oecd",
    "annex_b",
    "annex_i",
    "g7",
    "g20",
    "brics",
    "ldc",
    "sids",
    "income",
)

AVIATION = "XIA"
SHIPPING = "XIS"
TRANSPORT = "XIT"  # aviation and shipping together, where a file does not tell them apart
KUWAITI_FIRES = "XKF"
STATISTICAL_DIFFERENCE = "XSD"
DISPUTED = "XDS"
UNLISTED = "XOT"
UNASSIGNED = "XLU"  # the budget's land use less all that the national workbook gives

STATUS = Column("status", "str", "How settled the figure is", allowed=STATUSES)
ACCOUNTING = Column(
    "accounting",
    "str",
    "Emitted in the territory, caused by its consumption, or the first less the second (transfer)",
    allowed=ACCOUNTINGS,
)
SOURCE = Column(
    "source",
    "str",
    "A fuel or process, `fossil` for their total, or `land_use`, which is not part of that total",
    allowed=EMISSION_SOURCES,
)
MTCO2 = Column("mtco2", "float", "Emissions, as mass of CO2", "MtCO2/yr", minimum=-10_000, maximum=80_000)
METHOD = Column("method", "str", "The file and edition that the figure comes from, and what was done to it")

ENTITIES = keyed(
    "entities",
    "Everything that has a code. The kinds country, bunker and other together make up the world once.",
    key=(CODE,),
    values=(
        Column("name", "str", "Short English name"),
        Column("kind", "str", "What the code stands for", allowed=KINDS),
        optional_column("definition", "For a group, the source and date of its members", type="str"),
    ),
    guard=Guard(),
)

ENTITY_NAMES = keyed(
    "entity_names",
    "Other names and codes of the entities. Each works wherever a code does.",
    key=(CODE, Column("name", "str", "An official, former or everyday name, or another code")),
    values=(),
    guard=Guard(coming_and_going=("name",)),
)

ENTITY_GROUPS = keyed(
    "entity_groups",
    "The members of each group, the same in all years. A country is in one SRES region and one continent.",
    key=(
        Column("group_code", "str", "The group's code in `entities`"),
        Column("code", "str", "The member's code in `entities`"),
    ),
    values=(Column("grouping", "str", "The scheme. Groups of one scheme never overlap", allowed=GROUPINGS),),
    guard=Guard(),
)

NATIONAL_EMISSIONS = keyed(
    "national_emissions",
    "Yearly CO2 emissions of countries, bunkers, groups and the world. What is not known has no row. "
    "Former states are shared among today's countries. Land use is the mean of the bookkeeping models. "
    "The world's is the budget's, and XLU is the part of it that the countries leave unexplained.",
    key=(CODE, YEAR, ACCOUNTING, SOURCE),
    values=(
        MTCO2,
        METHOD,
        STATUS,
        optional_column(
            "coverage",
            "Groups only: estimated share of the group's emissions that comes from members with a figure",
            minimum=0,
            maximum=1,
        ),
    ),
    guard=Guard(
        of_record=TableOfRecord(
            ("gcb_fossil_flat", "gcb_national_fossil", "gcb_national_luc", "cdiac"), SMALL_COUNTRY_GTC
        )
    ),
)

NATIONAL_LAND_USE = keyed(
    "national_land_use",
    "Net CO2 emissions from land-use change by country, in each of the budget's bookkeeping models.",
    key=(CODE, YEAR, Column("model", "str", "The bookkeeping model")),
    values=(MTCO2, METHOD),
    guard=Guard(
        of_record=TableOfRecord(("gcb_national_luc",), SMALL_COUNTRY_GTC), renewed_with="national_land_use"
    ),
)

STATE_SUCCESSIONS = keyed(
    "state_successions",
    "How the emissions that a file gives for a former state were shared among today's countries.",
    key=(
        Column("former_code", "str", "The former state's code in `entities`"),
        Column("code", "str", "The successor's code in `entities`"),
    ),
    values=(
        Column("share", "float", "The successor's share of the former state", minimum=0, maximum=1),
        optional_column(
            "share_year", "The year whose emissions set the shares. NULL for a sole successor", type="int"
        ),
    ),
    # Each inventory has its own former states, or none.
    guard=Guard(renewed_with="national_emissions"),
)


POPULATION = optional_column("population", "Population at mid-year", "persons", 0, 2e10)
GDP = optional_column("gdp_usd", "GDP at market exchange rates and constant prices", "US$/yr", 0, 1e15)
GDP_PPP = optional_column(
    "gdp_ppp_usd", "GDP at purchasing power parity and constant prices", "international $/yr", 0, 1e15
)

POPULATION_GDP = keyed(
    "population_gdp",
    "Population and real GDP of countries and the world, from the World Bank, which has none for Taiwan. "
    "Figures a person rest on the table `population`.",
    key=(CODE, YEAR),
    values=(
        POPULATION,
        GDP,
        GDP_PPP,
        optional_column("gdp_price_year", "Year of the prices in `gdp_usd`", type="int"),
        optional_column("gdp_ppp_price_year", "Year of the prices in `gdp_ppp_usd`", type="int"),
    ),
    guard=Guard(of_record=TableOfRecord(("worldbank",))),
)

PEOPLE = keyed(
    "population",
    "Population of every country and group and of the world, from 1750 to 2100, within today's borders. "
    "A group counts the members that the inventory lists.",
    key=(CODE, YEAR),
    values=(
        Column("population", "float", "Population at mid-year", "persons", minimum=0, maximum=2e10),
        Column(
            "is_projected", "bool", "True for the UN's medium projection, which starts before the present"
        ),
        Column("method", "str", "The source, and whether the year is interpolated or a sum of members"),
    ),
    guard=Guard(coming_and_going=("code",)),
)
