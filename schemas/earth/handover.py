"""What the carbon-cycle and climate steps hand to one another. None is published.

Each holds complete years only, so that a new month of observations leaves it unchanged.
"""

from schemas.budget.global_budget import ATMOSPHERE_SERIES, FIRST_YEAR, LAST_YEAR, PPM, flux
from schemas.earth.parameters import PARAMETERS
from schemas.table import YEAR, Column, keyed

HISTORICAL = "historical"

CARBON_HISTORY = keyed(
    "carbon_history",
    "World CO2 emissions from 1750 to the budget's last complete year.",
    key=(YEAR,),
    values=(
        flux("fossil_gtc", "Fossil emissions, gross of carbonation"),
        flux("carbonation_gtc", "Uptake by cement; zero where the budget has none"),
        flux("land_use_gtc", "Land-use emissions; before the budget's first year, a ramp from zero in 1750"),
        flux("land_use_sigma_gtc", "Their standard deviation; a third of them where the budget gives none"),
    ),
    consecutive_years=True,
)

OBSERVED_CO2 = keyed(
    "observed_co2",
    "Yearly mean CO2 over the years of `carbon_history`, each from the most global series that has it.",
    key=(YEAR,),
    values=(PPM, Column("series", "str", "Where the value is from", allowed=ATMOSPHERE_SERIES)),
)

EARTH_DRIVERS = keyed(
    "earth_drivers",
    "Emissions and prescribed forcing: `historical`, and each SSP joined to it.",
    key=(
        Column("scenario", "str", "`historical` or an SSP"),
        Column("driver", "str", "A species or a prescribed series of the Earth system model"),
        YEAR,
    ),
    values=(Column("value", "float", "In the model's unit for the driver"),),
    consecutive_years=True,
)

CONSTRAINT_TARGETS = keyed(
    "constraint_targets",
    "The observed period means that constrain the ensemble. Temperatures may have any common baseline.",
    key=(
        Column(
            "variable",
            "str",
            "What is observed",
            allowed=("temperature", "co2", "heat", "ocean_sink", "land_sink"),
        ),
        FIRST_YEAR,
        LAST_YEAR,
    ),
    values=(
        Column("value", "float", "Mean over the period in K, ppm or GtC/yr; for heat, its gain in ZJ"),
        Column("sigma", "float", "Standard error of a model's match to it", minimum=0.001),
    ),
)

MEMBER_RESPONSES = keyed(
    "member_responses",
    "Each constrained member's warming when 10 GtC a year are emitted for a century, and then none.",
    key=(Column("member", "int", "Place in the constrained ensemble", minimum=0),),
    values=(
        Column("tcre_k", "float", "Warming at the end of the century, after 1,000 GtC", "K"),
        Column("after_net_zero_50_k", "float", "Further warming 50 years later", "K"),
        Column("after_net_zero_100_k", "float", "Further warming 100 years later", "K"),
    ),
)

ENSEMBLE_MEMBERS = keyed(
    "ensemble_members",
    "The parameters of every member of the constrained ensemble.",
    key=(Column("member", "int", "Place in the ensemble", minimum=0),),
    values=(
        *(
            Column(name, "int" if isinstance(default, int) else "float", description, unit)
            for name, (default, unit, description) in PARAMETERS.items()
        ),
    ),
)

BUDGET_CLOSURE = keyed(
    "budget_closure",
    "The error of past land use, in standard deviations, that would close the budget's imbalance.",
    key=(FIRST_YEAR,),
    values=(Column("land_use_error", "float", "The prior's centre", minimum=-3, maximum=3),),
)
