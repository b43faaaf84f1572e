"""Energy statistics and leading indicators, and the emissions that are computed from them."""

from dataclasses import replace

from schemas.budget.global_budget import WORKBOOK_BUDGET
from schemas.nowcast.monthly import OIL_OUTLOOK, POWER_MONTHS
from schemas.table import CODE, MONTH, YEAR, Column, Guard, Table, Watch, keyed, measure, optional_column

ENERGY_FUELS = ("coal", "oil", "gas")
# The countries of each region that the Statistical Review does not list by name.
OTHER_AFRICA = "OTHER_AFRICA"
OTHER_AMERICAS = "OTHER_AMERICAS"
OTHER_ASIA_PACIFIC = "OTHER_ASIA_PACIFIC"
OTHER_EURASIA = "OTHER_EURASIA"
OTHER_MIDDLE_EAST = "OTHER_MIDDLE_EAST"
UNLISTED_REGIONS = (OTHER_AFRICA, OTHER_AMERICAS, OTHER_ASIA_PACIFIC, OTHER_EURASIA, OTHER_MIDDLE_EAST)
OTHER_COUNTRIES = "OTHER_COUNTRIES"
# Each World Economic Outlook forecasts this many years beyond its own.
OUTLOOK_YEARS = 5

_MONTHLY_MTCO2 = Column("mtco2", "float", "Emissions in the month", "MtCO2", minimum=0, maximum=1500)


ENERGY_USE = keyed(
    "energy_use",
    "Fuel consumption in the Statistical Review of World Energy. Oil includes bunkers. Never published.",
    key=(CODE, Column("fuel", "str", "The fuel", allowed=ENERGY_FUELS), YEAR),
    values=(
        optional_column("ej", "Consumption as net energy", "EJ/yr", 0, 500),
        optional_column("mt", "Consumption as mass, for oil only", "Mt/yr", 0, 10_000),
    ),
    watch=Watch(reworked=UNLISTED_REGIONS),
)

GDP_GROWTH = keyed(
    "gdp_growth",
    "Real GDP growth in the IMF's World Economic Outlook. The last six years are forecasts.",
    key=(CODE, YEAR),
    values=(Column("growth_pct", "float", "Growth", "%/yr", minimum=-100, maximum=500),),
    watch=Watch(has_forecasts=True, large_codes=("WLD", "CHN", "USA", "EU27", "IND")),
)

CEMENT_PRODUCTION = keyed(
    "cement_production",
    "Cement made by the largest producers in two years, from the USGS.",
    key=(CODE, YEAR),
    values=(Column("kt", "float", "Cement produced", "kt/yr", minimum=0, maximum=1e7),),
)

CEMENT_EMISSIONS = keyed(
    "cement_emissions",
    "Process emissions from making cement, by country (Andrew).",
    key=(CODE, YEAR),
    values=(Column("ktco2", "float", "Emissions", "ktCO2/yr", minimum=0, maximum=4e6),),
)

MONTHLY_EMISSIONS = keyed(
    "monthly_emissions",
    "Monthly CO2 emissions by fuel of the EU, India, the USA and European countries.",
    key=(CODE, YEAR, MONTH, Column("fuel", "str", "Fuel or process", allowed=(*ENERGY_FUELS, "cement"))),
    values=(
        replace(_MONTHLY_MTCO2, minimum=-5),  # a change in stocks can outweigh a small country's use
    ),
)

US_OUTLOOK = keyed(
    "us_outlook",
    "Monthly energy CO2 emissions of the USA in the EIA's Short-Term Energy Outlook.",
    key=(YEAR, MONTH, Column("fuel", "str", "The fuel, or the total", allowed=(*ENERGY_FUELS, "total"))),
    values=(_MONTHLY_MTCO2, Column("is_forecast", "bool", "True from the month of the issue onwards")),
    watch=Watch(has_forecasts=True, code="USA"),
)

OCEANIC_NINO_INDEX = keyed(
    "oceanic_nino_index",
    "Three-month mean anomaly of sea surface temperature in the Niño 3.4 region, by its middle month.",
    key=(YEAR, MONTH),
    values=(Column("anomaly_k", "float", "The anomaly", "K", minimum=-5, maximum=5),),
)

REGIONAL_INVENTORY = keyed(
    "regional_inventory",
    "Territorial fossil emissions of the regions that are projected by themselves.",
    key=(CODE, YEAR),
    values=(Column("gtc", "float", "Emissions", "GtC/yr", minimum=0, maximum=20),),
)

EXTENSION_GROWTH = keyed(
    "extension_growth",
    "Growth of each region's fossil emissions when the inventory is extended by energy statistics.",
    key=(
        CODE,
        Column("lead_years", "int", "Years since the inventory year that was extended", minimum=1),
        YEAR,
    ),
    values=(Column("growth_pct", "float", "Change on the year before", "%", minimum=-100),),
)
_world_gtc = measure("GtC/yr", 0, 25)


FUEL_USE_EMISSIONS = keyed(
    "fuel_use_emissions",
    "World emissions from coal, oil and gas together, computed from fuel use, beside the inventory's.",
    key=(
        YEAR,
        Column(
            "basis",
            "str",
            "energy, or oil_by_mass where oil is taken in tonnes and given the IPCC's calorific value",
            allowed=("energy", "oil_by_mass"),
        ),
    ),
    values=(
        _world_gtc("gtc", "With the IPCC's default factors and CDIAC's oxidised fractions"),
        _world_gtc("low_gtc", "With every factor at its lower bound and the lower oxidised fractions"),
        _world_gtc("high_gtc", "With every factor at its upper bound and full oxidation"),
        optional_column("inventory_gtc", "Coal, oil and gas in the Global Carbon Budget", "GtC/yr", 0, 25),
    ),
    guard=Guard(),
)


_VINTAGE = Column("vintage", "str", "The date inside the file that gave this row. It starts with the year")


def _by_vintage(table: Table) -> Table:
    return replace(
        table,
        name=f"{table.name}_vintages",
        description=f"The rows of {table.name} in the file that serves and in each older one.",
        key=("vintage", *table.key),
        columns=(_VINTAGE, *table.columns),
    )


# By the table that a source is read into.
VINTAGES = {t: _by_vintage(t) for t in (US_OUTLOOK, GDP_GROWTH, WORKBOOK_BUDGET, POWER_MONTHS, OIL_OUTLOOK)}
US_OUTLOOK_VINTAGES = VINTAGES[US_OUTLOOK]
GDP_GROWTH_VINTAGES = VINTAGES[GDP_GROWTH]
BUDGET_VINTAGES = VINTAGES[WORKBOOK_BUDGET]
