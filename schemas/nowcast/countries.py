"""Each country's emissions in the years after its inventory."""

from dataclasses import replace

from schemas.national.accounts import MTCO2, SOURCE, STATUS
from schemas.nowcast.monthly import EXPECTED_GROWTH
from schemas.table import CODE, YEAR, Column, Export, Guard, keyed, optional_column

NATIONAL_PROJECTIONS = keyed(
    "national_projections",
    "Estimates of territorial fossil emissions from the year after the inventory to the running year. The "
    "`fossil` rows of the kinds country, bunker and other add up to WLD, and the EU's to EU27, as in "
    "projections. A fuel has a row only where statistics of that fuel cover part of the year.",
    key=(CODE, YEAR, replace(SOURCE, description="`fossil` for the total, or a fuel or process")),
    values=(
        MTCO2,
        Column("sigma_mtco2", "float", "1σ, with the inventory's own uncertainty", "MtCO2/yr", minimum=0),
        optional_column("growth_pct", "Change on the year before; NULL on a base of zero", "%"),
        optional_column("sigma_growth_pct", "Its 1σ, in which the inventory's uncertainty cancels", "%", 0),
        Column("method", "str", "How it was made, named as in projections"),
        replace(
            STATUS, description="preliminary where yearly energy statistics cover the year, else projected"
        ),
        Column("forecast_sigma_mtco2", "float", "The part of sigma_mtco2 from looking ahead", "MtCO2/yr"),
        Column("range_method", "str", "For a total, its method in projection_skill", nullable=True),
    ),
    guard=Guard(coming_and_going=("code", "source")),
    export=Export("National Projections", has_own_signs=True),
)

COUNTRY_EXPECTED_GROWTH = replace(EXPECTED_GROWTH, name="country_expected_growth")
