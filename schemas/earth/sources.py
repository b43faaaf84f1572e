"""The climate sources, as read. None is published."""

from schemas.table import YEAR, Column, Watch, keyed

SSPS = ("ssp119", "ssp126", "ssp245", "ssp370", "ssp585")

_SSP = Column("scenario", "str", "Shared socioeconomic pathway, history included", allowed=SSPS)
_MODEL = Column("model", "str", "CMIP6 model")


RCMIP_EMISSIONS = keyed(
    "rcmip_emissions",
    "World emissions in the years that RCMIP reports, in the Earth system model's units.",
    key=(_SSP, Column("species", "str", "Species of the Earth system model"), YEAR),
    values=(
        Column("value", "float", "Emissions, in `unit`", minimum=-20, maximum=3000),
        Column("unit", "str", "GtC/yr for CO2, otherwise Mt/yr of the species"),
    ),
)

RCMIP_CONCENTRATIONS = keyed(
    "rcmip_concentrations",
    "World yearly mean concentrations of the greenhouse gases.",
    key=(_SSP, Column("gas", "str", "RCMIP's name of the gas, in lower case"), YEAR),
    values=(
        Column("value", "float", "Mole fraction, in `unit`", minimum=0, maximum=20_000),
        Column(
            "unit", "str", "ppm for CO2, ppb for CH4 and N2O, otherwise ppt", allowed=("ppm", "ppb", "ppt")
        ),
    ),
)

AR6_FORCING = keyed(
    "ar6_forcing",
    "Effective radiative forcing by agent, from AR6 WG1 chapter 7.",
    key=(_SSP, Column("agent", "str", "The publisher's name of the agent or total"), YEAR),
    values=(Column("w_m2", "float", "Effective radiative forcing", "W/m2", minimum=-15, maximum=20),),
    consecutive_years=True,
)

AR6_CLIMATES = keyed(
    "ar6_climates",
    "The two-layer energy balance fitted to each CMIP6 model.",
    key=(_MODEL,),
    values=(
        Column("quadrupling_forcing", "float", "Forcing of four times CO2", "W/m2", minimum=3, maximum=15),
        Column("feedback", "float", "Feedback parameter, positive", "W/m2/K", minimum=0.1, maximum=4),
        Column("heat_exchange", "float", "Exchange between the layers", "W/m2/K", minimum=0.1, maximum=3),
        Column("surface_capacity", "float", "Upper heat capacity", "W yr/m2/K", minimum=1, maximum=30),
        Column("deep_capacity", "float", "Lower heat capacity", "W yr/m2/K", minimum=10, maximum=2000),
        Column("deep_efficacy", "float", "Efficacy of deep-ocean heat uptake", minimum=0.1, maximum=5),
    ),
)

AR6_CLOUDS = keyed(
    "ar6_clouds",
    "Cloud forcing fitted to each CMIP6 model: -scale ln(1 + SO2 / so2_mt + (BC + OC) / carbon_mt).",
    key=(_MODEL,),
    values=(
        Column("scale", "float", "Factor before the logarithm", "W/m2", minimum=0),
        Column("so2_mt", "float", "Shape parameter for SO2", "Mt/yr", minimum=1),
        Column("carbon_mt", "float", "Shape parameter for black and organic carbon", "Mt/yr", minimum=1),
    ),
)

AR6_OZONE = keyed(
    "ar6_ozone",
    "Ozone forcing for each unit of a precursor, fitted to CMIP6 models.",
    key=(Column("precursor", "str", "Precursor", allowed=("ch4", "n2o", "chlorine", "co", "voc", "nox")),),
    values=(
        Column("mean", "float", "Best estimate", "W/m2 per ppb, ppt or Mt/yr", minimum=-0.01, maximum=0.01),
        Column(
            "half_range",
            "float",
            "Half of the 90 % range",
            "W/m2 per ppb, ppt or Mt/yr",
            minimum=0,
            maximum=0.01,
        ),
    ),
)

SHORT_LIVED_SPECIES = ("so2", "nox", "co", "voc", "bc", "oc", "nh3")

IGCC_EMISSIONS = keyed(
    "igcc_emissions",
    "World emissions of the precursors of aerosols and ozone, fires included.",
    key=(YEAR,),
    values=(
        # From well under the level of 1750 to about twice the highest so far.
        *(
            Column(species, "float", f"Emissions of {name}", "Mt/yr", minimum=least, maximum=most)
            for species, name, least, most in (
                ("so2", "SO2", 1, 300),
                ("nox", "NOx, as NO2", 5, 350),
                ("co", "CO", 150, 2500),
                ("voc", "volatile organic compounds other than methane", 25, 500),
                ("bc", "black carbon", 1, 20),
                ("oc", "organic carbon", 7, 90),
                ("nh3", "NH3", 3, 150),
            )
        ),
    ),
    consecutive_years=True,
)

HADCRUT = keyed(
    "hadcrut",
    "Global mean surface temperature by year.",
    key=(YEAR,),
    values=(
        Column("anomaly_k", "float", "Against 1961-1990", "K", minimum=-1.5, maximum=5),
        Column("low_k", "float", "2.5 % confidence limit", "K", minimum=-2, maximum=5),
        Column("high_k", "float", "97.5 % confidence limit", "K", minimum=-1.5, maximum=6),
        Column("complete", "bool", "False in the last year, which may be a part of one"),
    ),
    consecutive_years=True,
)

IGCC_BUDGETS = keyed(
    "igcc_budgets",
    "The remaining carbon budgets of each edition of the Indicators of Global Climate Change.",
    key=(
        Column("published_year", "int", "They run from 1 January of this year", minimum=2023, maximum=2100),
        Column("human_warming_k", "float", "In the last decade", "K", minimum=1, maximum=2.5),
        Column("emitted_gtco2", "float", "Since the middle of that decade", "GtCO2", minimum=50, maximum=400),
        Column("limit_k", "float", "Limit on warming", "K", minimum=1, maximum=3),
        Column("probability", "float", "Chance of staying within it", minimum=0, maximum=1),
    ),
    values=(Column("gtco2", "float", "What is left", "GtCO2", minimum=-3000, maximum=3000),),
    watch=Watch(matched_by=("limit_k", "probability"), small_share=0.1),
)
