"""The bundled starter set, as read. No publisher's file makes these tables, and none is published."""

from schemas.budget.global_budget import PPM, flux
from schemas.table import SRES_REGIONS, YEAR, Column, keyed

# RCMIP's later years are scenarios.
LAST_HISTORICAL_YEAR = 2014
# The starter set's one series in the table `atmosphere`.
CO2_SERIES = "rcmip_global"

_HISTORICAL_YEAR = Column("year", "int", "Calendar year", minimum=1750, maximum=LAST_HISTORICAL_YEAR)

STARTER_WORLD = keyed(
    "starter_world",
    "RCMIP's history of world CO2 emissions and of yearly mean CO2.",
    key=(_HISTORICAL_YEAR,),
    values=(
        flux("fossil_gtc", "Fossil and industrial emissions"),
        flux("land_use_gtc", "Land-use emissions"),
        PPM,
    ),
    consecutive_years=True,
)

STARTER_REGIONS = keyed(
    "starter_regions",
    "The RCP database's history of CO2 emissions in the four SRES regions.",
    key=(Column("region", "str", "SRES region", allowed=SRES_REGIONS), YEAR),
    values=(
        flux("fossil_gtc", "Fossil and industrial emissions"),
        flux("land_use_gtc", "Land-use emissions"),
    ),
    consecutive_years=True,
)

STARTER_CONSTANTS = keyed(
    "starter_constants",
    "Published figures that stand in for the land, climate and temperature files of a real release.",
    key=(Column("name", "str", "What the figure is"),),
    values=(
        Column("value", "float", "The figure, in `unit`"),
        Column("sigma", "float", "Its standard deviation, where one is used", nullable=True, minimum=0),
        Column("unit", "str", "Unit of the figure"),
        Column("source", "str", "Where it is published"),
    ),
)
