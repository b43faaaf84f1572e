"""The climate sources, as read. None is published."""

from schemas.table import YEAR, Column, Table, Watch

SSPS = ("ssp119", "ssp126", "ssp245", "ssp370", "ssp585")

_SSP = Column("scenario", "str", "Shared socioeconomic pathway, history included", allowed=SSPS)
_MODEL = Column("model", "str", "CMIP6 model")


def _positive(name: str, description: str, unit: str | None, maximum: float | None) -> Column:
    return Column(name, "float", description, unit, minimum=0, maximum=maximum)


RCMIP_EMISSIONS = Table(
    "rcmip_emissions",
    "World emissions in the years that RCMIP reports, in the Earth system model's units.",
    key=("scenario", "species", "year"),
    columns=(
        _SSP,
        Column("species", "str", "Species of the Earth system model"),
        YEAR,
        Column("value", "float", "Emissions, in `unit`", minimum=-20, maximum=3000),
        Column("unit", "str", "GtC/yr for CO2, otherwise Mt/yr of the species"),
    ),
)

RCMIP_CONCENTRATIONS = Table(
    "rcmip_concentrations",
    "World yearly mean concentrations of the greenhouse gases.",
    key=("scenario", "gas", "year"),
    columns=(
        _SSP,
        Column("gas", "str", "RCMIP's name of the gas, in lower case"),
        YEAR,
        _positive("value", "Mole fraction, in `unit`", None, 20_000),
        Column(
            "unit", "str", "ppm for CO2, ppb for CH4 and N2O, otherwise ppt", allowed=("ppm", "ppb", "ppt")
        ),
    ),
)

AR6_FORCING = Table(
    "ar6_forcing",
    "Effective radiative forcing by agent, from AR6 WG1 chapter 7.",
    key=("scenario", "agent", "year"),
    columns=(
        _SSP,
        Column("agent", "str", "The publisher's name of the agent or total"),
        YEAR,
        Column("w_m2", "float", "Effective radiative forcing", "W/m2", minimum=-15, maximum=20),
    ),
    consecutive_years=True,
)

AR6_CLIMATES = Table(
    "ar6_climates",
    "The two-layer energy balance fitted to each CMIP6 model.",
    key=("model",),
    columns=(
        _MODEL,
        Column("quadrupling_forcing", "float", "Forcing of four times CO2", "W/m2", minimum=3, maximum=15),
        Column("feedback", "float", "Feedback parameter, positive", "W/m2/K", minimum=0.1, maximum=4),
        Column("heat_exchange", "float", "Exchange between the layers", "W/m2/K", minimum=0.1, maximum=3),
        Column("surface_capacity", "float", "Upper heat capacity", "W yr/m2/K", minimum=1, maximum=30),
        Column("deep_capacity", "float", "Lower heat capacity", "W yr/m2/K", minimum=10, maximum=2000),
        Column("deep_efficacy", "float", "Efficacy of deep-ocean heat uptake", minimum=0.1, maximum=5),
    ),
)

AR6_CLOUDS = Table(
    "ar6_clouds",
    "Cloud forcing fitted to each CMIP6 model: -scale ln(1 + SO2 / so2_mt + (BC + OC) / carbon_mt).",
    key=("model",),
    columns=(
        _MODEL,
        _positive("scale", "Factor before the logarithm", "W/m2", None),
        Column("so2_mt", "float", "Shape parameter for SO2", "Mt/yr", minimum=1),
        Column("carbon_mt", "float", "Shape parameter for black and organic carbon", "Mt/yr", minimum=1),
    ),
)

AR6_OZONE = Table(
    "ar6_ozone",
    "Ozone forcing for each unit of a precursor, fitted to CMIP6 models.",
    key=("precursor",),
    columns=(
        Column("precursor", "str", "Precursor", allowed=("ch4", "n2o", "chlorine", "co", "voc", "nox")),
        Column("mean", "float", "Best estimate", "W/m2 per ppb, ppt or Mt/yr", minimum=-0.01, maximum=0.01),
        _positive("half_range", "Half of the 90 % range", "W/m2 per ppb, ppt or Mt/yr", 0.01),
    ),
)

SHORT_LIVED_SPECIES = ("so2", "nox", "co", "voc", "bc", "oc", "nh3")

IGCC_EMISSIONS = Table(
    "igcc_emissions",
    "World emissions of the precursors of aerosols and ozone, fires included.",
    key=("year",),
    columns=(
        YEAR,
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

HADCRUT = Table(
    "hadcrut",
    "Global mean surface temperature by year.",
    key=("year",),
    columns=(
        YEAR,
        Column("anomaly_k", "float", "Against 1961-1990", "K", minimum=-1.5, maximum=5),
        Column("low_k", "float", "2.5 % confidence limit", "K", minimum=-2, maximum=5),
        Column("high_k", "float", "97.5 % confidence limit", "K", minimum=-1.5, maximum=6),
        Column("complete", "bool", "False in the last year, which may be a part of one"),
    ),
    consecutive_years=True,
)

IGCC_BUDGETS = Table(
    "igcc_budgets",
    "The remaining carbon budgets of each edition of the Indicators of Global Climate Change.",
    key=("published_year", "human_warming_k", "emitted_gtco2", "limit_k", "probability"),
    columns=(
        Column("published_year", "int", "They run from 1 January of this year", minimum=2023, maximum=2100),
        Column("human_warming_k", "float", "In the last decade", "K", minimum=1, maximum=2.5),
        Column("emitted_gtco2", "float", "Since the middle of that decade", "GtCO2", minimum=50, maximum=400),
        Column("limit_k", "float", "Limit on warming", "K", minimum=1, maximum=3),
        Column("probability", "float", "Chance of staying within it", minimum=0, maximum=1),
        Column("gtco2", "float", "What is left", "GtCO2", minimum=-3000, maximum=3000),
    ),
    watch=Watch(matched_by=("limit_k", "probability"), small_share=0.1),
)
