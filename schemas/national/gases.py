"""All greenhouse gases by country, and by sector, with the files behind them."""

from dataclasses import replace

from carbonledger_base.words import POTENTIALS
from schemas.table import CODE, COUNTRY_COLUMNS, YEAR, Column, Guard, Watch, keyed, optional_column

OTHER_GASES = ("ch4", "n2o")
# The `source` in national_emissions of each kind of CO2.
CO2_GASES = {"fossil": "co2_fossil", "land_use": "co2_land_use"}
SECTORS = (
    *("agriculture", "land_use", "waste", "buildings", "industry", "manufacturing", "transport"),
    *("electricity_and_heat", "fugitive", "other_fuel_combustion", "bunkers"),
)

_GAS = Column("gas", "str", "The gas, and the origin of CO2", allowed=(*CO2_GASES.values(), *OTHER_GASES))
_SECTOR = Column("sector", "str", "`bunkers` is international aviation and shipping", allowed=SECTORS)
_MTCO2E = Column("mtco2e", "float", "Emissions", "MtCO2e/yr", minimum=-10_000, maximum=80_000)
_COVERAGE = optional_column(
    "coverage", "Groups only: share of their fossil CO2 that comes from the members in the sum", None, 0, 1
)

OWID_GASES = keyed(
    "owid_gases",
    f"Methane and nitrous oxide from Jones et al., by {POTENTIALS}.",
    key=(CODE, YEAR, _GAS),
    values=(replace(_MTCO2E, minimum=0),),
)

OWID_SECTORS = keyed(
    "owid_sectors",
    "Climate Watch's greenhouse gases by sector. The world's transport includes its bunkers.",
    key=(CODE, YEAR, _SECTOR),
    values=(_MTCO2E,),
    watch=Watch(reworked=("land_use",)),
)

GREENHOUSE_GASES = keyed(
    "national_greenhouse_gases",
    "CO2, methane and nitrous oxide of countries, groups and the world, from 1850 to the last year that has "
    f"them all. CO2 is that of `national_emissions`. The others are Jones et al.'s, by {POTENTIALS}. "
    "What is not known has no row. `country_years` has the totals.",
    key=(CODE, YEAR, _GAS),
    values=(
        _MTCO2E,
        optional_column("tco2e_per_person", "Emissions per person", "tCO2e/person/yr"),
        _COVERAGE,
    ),
    guard=Guard(coming_and_going=COUNTRY_COLUMNS),
)

NATIONAL_SECTORS = keyed(
    "national_sectors",
    "Greenhouse gases by sector from 1990, from Climate Watch. It counts F-gases and has another land use, "
    "so it does not add up to `national_greenhouse_gases`. Sectors do not overlap. A country's `bunkers` "
    "is the fuel sold there, which national totals leave out. What is not known has no row.",
    key=(CODE, YEAR, _SECTOR),
    values=(_MTCO2E, _COVERAGE),
    guard=Guard(coming_and_going=COUNTRY_COLUMNS),
)

WARMING_BY_GAS = keyed(
    "warming_by_gas",
    "The warming that each emitter's CO2, methane and nitrous oxide since 1850 cause in a year, in the years "
    "of `national_greenhouse_gases`. CO2 is that of `national_warming` and `group_warming`. Means add up "
    "over gases and places; percentiles do not, and leave out the uncertainty of emissions. "
    "Cooling by aerosols is not counted, so the world's sum exceeds observed warming.",
    key=(
        CODE,
        YEAR,
        Column("gas", "str", "`co2` is from fossil fuels and land use", allowed=("co2", *OTHER_GASES)),
    ),
    values=(
        Column("mean_k", "float", "Mean of the constrained ensemble", "K", minimum=-1, maximum=5),
        Column("p05_k", "float", "5th percentile", "K", minimum=-1, maximum=5),
        Column("p95_k", "float", "95th percentile", "K", minimum=-1, maximum=5),
    ),
    guard=Guard(coming_and_going=COUNTRY_COLUMNS),
)
