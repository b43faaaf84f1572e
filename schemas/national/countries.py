"""Each country in one wide table, why its emissions changed, and its share of what is left."""

from schemas.national.accounts import (
    ACCOUNTING,
    GDP,
    GDP_PPP,
    KINDS,
    MTCO2,
    POPULATION,
    SOURCE,
    STATUS,
)
from schemas.table import (
    CODE,
    COUNTRY_COLUMNS,
    FUELS,
    STATUSES,
    YEAR,
    Column,
    Correction,
    Guard,
    Table,
    keyed,
    optional_column,
)

PRINCIPLES = ("equal_per_person", "equal_per_person_first_year", "ability_to_pay", "current_emissions")
_NAMED = (
    CODE,
    Column("name", "str", "Short English name"),
    Column("kind", "str", "What the code stands for", allowed=KINDS),
)


def _part(name: str, cause: str) -> Column:
    return Column(f"{name}_effect_mtco2", "float", f"The part due to {cause}", "MtCO2/yr")


KAYA_DECOMPOSITION = Table(
    "kaya_decomposition",
    "The yearly change in territorial fossil CO2 as the effects of population, GDP per person and CO2 per "
    "GDP (logarithmic mean Divisia), which sum to it exactly. The last is split where energy use is known. "
    "Add up the years to explain the change between any two.",
    key=("code", "year"),
    columns=(
        *_NAMED,
        YEAR,
        STATUS,
        MTCO2,
        POPULATION,
        Column("gdp_usd_per_person", "float", "GDP per person at constant prices", "US$/person/yr"),
        Column("kgco2_per_usd", "float", "Carbon intensity of GDP", "kgCO2/US$"),
        Column("change_mtco2", "float", "This year less the year before", "MtCO2/yr"),
        _part("population", "population"),
        _part("affluence", "GDP per person"),
        _part("intensity", "CO2 per GDP"),
        optional_column(
            "energy_intensity_effect_mtco2", "Of that, the part due to energy per GDP", "MtCO2/yr"
        ),
        optional_column(
            "carbon_intensity_effect_mtco2", "Of that, the part due to CO2 per energy", "MtCO2/yr"
        ),
    ),
    guard=Guard(coming_and_going=("code",)),
)

FAIR_SHARES = keyed(
    "fair_shares",
    "What is left of the assessed budget at the headline's month, divided by stated principles. These are "
    "value judgements, and carbonledger prefers none. The countries and the land use that is no country's "
    "(kind `other`) add up to the world; groups repeat them. A place with no record of emissions has NULL. "
    "Past bunker fuels are charged to no country, and future ones must come out of what is left.",
    key=(
        Column(
            "principle",
            "str",
            "By people summed from from_year to 2100; by the people of from_year; by "
            "the first, over the square "
            "root of income a person; or by today's emissions",
            allowed=PRINCIPLES,
        ),
        Column("from_year", "int", "Emissions count against the share from 1 January of this year"),
        Column("limit_k", "float", "Limit on warming above 1850-1900", "K"),
        Column("probability", "float", "Chance of staying within the limit", minimum=0, maximum=1),
        CODE,
    ),
    values=(
        _NAMED[2],
        optional_column("share", "Share of what is allocated to countries", None, 0, 1.000001),
        optional_column("allocated_gtco2", "That share of what is left and all that countries used", "GtCO2"),
        optional_column("used_gtco2", "Fossil and land-use CO2 from from_year to left_at_month", "GtCO2"),
        optional_column("left_gtco2", "Allocated less used; below zero it is overdrawn", "GtCO2"),
        optional_column(
            "runs_out_year",
            "The year in which it runs out at today's rate, or ran out; NULL if not within 1,000 years",
            type="int",
        ),
        Column("left_at_year", "int", "The year in which left_gtco2 holds"),
        Column("left_at_month", "int", "It holds at the end of this month; 0 for 1 January", maximum=12),
        optional_column(
            "land_use_gtco2", "The part of used_gtco2 from land use; NULL if that is unknown", "GtCO2"
        ),
        optional_column(
            "bunkers_gtco2", "For the world: the bunker fuels that are in nobody's used_gtco2", "GtCO2"
        ),
    ),
    guard=Guard(coming_and_going=("from_year", "code")),
)

NATIONAL_REVISIONS = keyed(
    "national_revisions",
    "The last revision of each national total: the newest year that a release moved by over 0.05 %.",
    key=(CODE, ACCOUNTING, SOURCE),
    values=(
        YEAR,
        Column("old_mtco2", "float", "The figure in old_release", "MtCO2/yr"),
        Column("new_mtco2", "float", "The figure in release", "MtCO2/yr"),
        Column("old_release", "str", "The release before"),
        Column("release", "str", "The release that revised it"),
    ),
    guard=Guard(coming_and_going=("code", "accounting", "source")),
)


_FLOW = "MtCO2/yr"
_GASES = {
    "ch4": "Methane, by AR6's 100-year warming potential: 29.8 if fossil and 27.2 if not",
    "n2o": "Nitrous oxide, by AR6's 100-year warming potential of 273",
    "ghg": "Fossil CO2, land-use CO2, methane and nitrous oxide. NULL if one is unknown",
    "ghg_without_land_use": "Fossil CO2, methane and nitrous oxide. NULL if one is unknown",
}

COUNTRY_YEARS = Table(
    "country_years",
    "One row for each entity and year. Filter on `kind` before summing: groups and the world repeat the "
    "countries. A group's GDP is that of the members that have one, if they emit nine tenths of it. "
    "`national_emissions` names each figure's method.",
    key=("code", "year"),
    columns=(
        *_NAMED,
        YEAR,
        Column("status", "str", "That of the least settled emissions figure in the row", allowed=STATUSES),
        optional_column("fossil_mtco2", "Territorial fossil CO2: the sum of the next six columns", _FLOW),
        *(
            optional_column(f"{fuel}_mtco2", f"Territorial CO2 from the source `{fuel}`", _FLOW)
            for fuel in FUELS
        ),
        optional_column(
            "land_use_mtco2", "Net CO2 from land-use change; the world's is that of global_budget", _FLOW
        ),
        optional_column("consumption_mtco2", "Fossil CO2 caused by what is consumed there", _FLOW),
        optional_column("transfer_mtco2", "Territorial less consumption: positive for a net exporter", _FLOW),
        optional_column("fossil_growth_pct", "Change from the year before, if that was above zero", "%"),
        optional_column("fossil_world_share_pct", "Share of the world's fossil CO2, bunkers included", "%"),
        optional_column("cumulative_fossil_mtco2", "Sum of the fossil figures up to this year", "MtCO2"),
        POPULATION,
        GDP,
        GDP_PPP,
        optional_column("fossil_tco2_per_person", "Territorial fossil CO2 per person", "tCO2/person/yr"),
        optional_column("fossil_kgco2_per_usd", "Territorial fossil CO2 per unit of `gdp_usd`", "kgCO2/US$"),
        optional_column(
            "fossil_kgco2_per_ppp_usd",
            "Territorial fossil CO2 per unit of `gdp_ppp_usd`",
            "kgCO2/international $",
        ),
        optional_column("gdp_coverage", "Share of the emissions that `gdp_usd` and its ratio cover", None),
        *(
            column
            for name, meaning in _GASES.items()
            for column in (
                optional_column(f"{name}_mtco2e", meaning, "MtCO2e/yr"),
                optional_column(f"{name}_tco2e_per_person", f"`{name}_mtco2e` per person", "tCO2e/person/yr"),
            )
        ),
        optional_column("note", "What a reader might trip on in this row", type="str"),
    ),
    guard=Guard(
        coming_and_going=COUNTRY_COLUMNS,
        corrections=(Correction("0.3.0", "Population is the long-run series, which has every country"),),
    ),
)
