"""The published results of the carbon-cycle and climate model."""

from schemas.table import (
    ATTRIBUTION_CORRECTED,
    ENSEMBLE_CALIBRATED,
    ENSEMBLE_CORRECTED,
    YEAR,
    Column,
    Export,
    Guard,
    keyed,
    measure,
    optional_column,
)

CARBON_CYCLE_RUNS = (
    *(
        land_use + variant
        for land_use in ("bookkeeping", "budget")
        for variant in ("", "_feedback", "_to_2006")
    ),
    "closed",
    "closed_feedback",
)
ENSEMBLES = ("prior", "constrained")

_RUN = Column(
    "run",
    "str",
    "`bookkeeping` takes land-use emissions from carbonledger's bookkeeping model, and `budget` from the "
    "global budget. `closed`, on which the attribution rests, is `budget` less the budget's imbalance; that "
    "is derived from observed CO2, so its fit validates nothing. `_feedback` adds climate feedback. "
    "`_to_2006` is calibrated on CO2 to 2006 alone, as a test",
    allowed=CARBON_CYCLE_RUNS,
)
_SCENARIO = Column("scenario", "str", "Emissions scenario, such as `ssp245` or `extraction_medium`")
_UNIT = Column("unit", "str", "Unit of the values")
_IN_WORDS = {"p05": "5th percentile", "p50": "Median", "p95": "95th percentile"}
_PERCENTILES = tuple(Column(at, "float", f"{words} of the members") for at, words in _IN_WORDS.items())
_warming, _peak = measure("K", -5, 30), measure("K", 0, 15)


_flow = measure("GtC/yr", -20, 50)


CARBON_CYCLE = keyed(
    "carbon_cycle",
    "The emission-driven carbon-cycle model beside observed CO2. Sinks are positive.",
    key=(_RUN, YEAR),
    values=(
        _flow("emissions_gtc", "Fossil emissions net of cement carbonation, plus land-use emissions"),
        Column("co2_ppm", "float", "Modelled yearly mean CO2", "ppm", minimum=150, maximum=1000),
        Column("observed_ppm", "float", "Observed yearly mean CO2", "ppm", True, minimum=250, maximum=1000),
        Column("observed_series", "str", "The series of `atmosphere` that gave it", nullable=True),
        _flow("ocean_sink_gtc", "Uptake by the HILDA ocean"),
        _flow("land_sink_gtc", "Uptake by undisturbed land, on that year's land cover"),
        _flow("lost_sink_capacity_gtc", "What the land cover of 1750 would have taken up besides"),
    ),
    guard=Guard(corrections=(ATTRIBUTION_CORRECTED,)),
    consecutive_years=True,
)

CARBON_CYCLE_CALIBRATION = keyed(
    "carbon_cycle_calibration",
    "The CO2 fertilisation fitted for each run of `carbon_cycle`, and the error that is left.",
    key=(_RUN,),
    values=(
        Column("fertilisation", "float", "Beta in NPP = NPP0 (1 + beta ln(C/C0))", minimum=0, maximum=2),
        Column("at_limit", "bool", "Whether the fit stopped at the edge of the plausible range"),
        Column("first_year", "int", "First year of observed CO2 in the fit", minimum=1750, maximum=2500),
        Column("last_year", "int", "Last year of observed CO2 in the fit", minimum=1750, maximum=2500),
        Column("rmse_ppm", "float", "Root-mean-square error over the fitted years", "ppm", minimum=0),
        Column("max_error_ppm", "float", "Largest absolute error from 1959, fitted or not", "ppm", minimum=0),
    ),
    guard=Guard(corrections=(ATTRIBUTION_CORRECTED,)),
)

CLIMATE_PROJECTIONS = keyed(
    "climate_projections",
    "Yearly percentiles of the ensemble constrained by observations, without year-to-year variability. "
    "They are driven by emissions, so each member has its own CO2. The IPCC's assessed warming is for "
    "prescribed CO2: compare it with the variable `temperature_prescribed_co2`.",
    key=(
        _SCENARIO,
        YEAR,
        Column(
            "variable",
            "str",
            "`temperature` and `precipitation` (above 1850-1900); `co2`, `ch4` and `n2o`; `forcing` (total), "
            "`anthropogenic_forcing`, `ozone_forcing`, `aerosol_forcing` and surface `ph` (changes since "
            "1750); `ocean_sink` and `land_sink` (net of permafrost); and for the SSPs to 2100, "
            "`temperature_prescribed_co2`, with the CO2 that the IPCC prescribed",
        ),
    ),
    values=(
        _UNIT,
        *_PERCENTILES,
        Column(
            "beyond_ocean_chemistry",
            "bool",
            "True from the year in which the 95th percentile of CO2 passes 1,598 ppm. The ocean's chemistry "
            "was fitted below that, so these values are extrapolations",
        ),
    ),
    guard=Guard(corrections=(ENSEMBLE_CORRECTED, ENSEMBLE_CALIBRATED)),
)

WARMING_PERIODS = keyed(
    "warming_periods",
    "Mean warming over the IPCC's 20-year periods in the constrained ensemble, driven by emissions and, to "
    "compare with the IPCC's figures, by the CO2 that it prescribed. Percentiles are of each member's own "
    "difference between period and baseline.",
    key=(
        _SCENARIO,
        Column("first_year", "int", "First year of the period", minimum=1850, maximum=2500),
        Column("last_year", "int", "Last year of the period", minimum=1850, maximum=2500),
        Column("baseline", "str", "Reference period", allowed=("1850-1900", "1995-2014")),
    ),
    values=(
        *(_warming(f"{at}_k", f"{words} of the members") for at, words in _IN_WORDS.items()),
        *(
            optional_column(
                f"prescribed_co2_{at}_k", f"`{at}_k` with the IPCC's CO2. NULL in the starter set", "K"
            )
            for at in _IN_WORDS
        ),
    ),
    guard=Guard(corrections=(ENSEMBLE_CORRECTED, ENSEMBLE_CALIBRATED)),
)

ENSEMBLE_METRICS = keyed(
    "ensemble_metrics",
    "The climate ensemble before and after the constraint, and the observations that constrain it.",
    key=(
        Column("ensemble", "str", "Before or after the constraint", allowed=ENSEMBLES),
        Column("metric", "str", "What is measured, with its period"),
    ),
    values=(
        _UNIT,
        *_PERCENTILES,
        Column("observed", "float", "The constraint's target, where the metric is one", nullable=True),
        Column("observed_sigma", "float", "Standard error allowed around it", nullable=True, minimum=0),
    ),
    # Some are named after the edition's last decade.
    guard=Guard(coming_and_going=("metric",), corrections=(ENSEMBLE_CORRECTED, ENSEMBLE_CALIBRATED)),
)

CLIMATE_VALIDATION = keyed(
    "climate_validation",
    "Measures of the constrained climate ensemble, each beside a published reference. Where `is_target` is "
    "true the ensemble was fitted to the reference, so agreement validates nothing. The ensemble's "
    "range is 5-95 % unless `description` gives another.",
    key=(
        Column("measure", "str", "What is measured, such as `warming_prescribed_co2` or `ocean_gamma`"),
        Column("scenario", "str", "The run: `historical`, an SSP, or an experiment such as `1pctCO2`"),
    ),
    values=(
        _UNIT,
        *_PERCENTILES,
        Column("reference_p05", "float", "The reference's 5th percentile, or the low end of the range named"),
        Column("reference_p50", "float", "The reference's central value"),
        Column("reference_p95", "float", "The reference's 95th percentile, or the high end of that range"),
        Column("reference", "str", "Whose figures those are"),
        Column("is_target", "bool", "Whether the ensemble was drawn from the reference or held to it"),
        Column("description", "str", "The measure in words, with its period"),
    ),
    guard=Guard(),
)

CLIMATE_HISTORY_SOURCES = keyed(
    "climate_history_sources",
    "Where the climate ensemble's past emissions come from. A scenario stands in for years without data.",
    key=(
        Column("species", "str", "Emitted species, such as `co2_fossil` or `so2`"),
        Column("first_year", "int", "First year taken from the source", minimum=1750, maximum=2500),
    ),
    values=(
        Column("last_year", "int", "Last year taken from the source", minimum=1750, maximum=2500),
        Column(
            "source",
            "str",
            "`global_budget` (ramped up from 1750 to its first year), the inventories `igcc` and `rcmip`, or "
            "the scenario `ssp245`",
            allowed=("global_budget", "igcc", "rcmip", "ssp245"),
        ),
    ),
    # A scenario stands in for the latest years only until observed forcing arrives.
    guard=Guard(coming_and_going=("source",)),
)


SCENARIO_OUTCOMES = keyed(
    "scenario_outcomes",
    "What each scenario comes to by 2100, in warming above 1850-1900 without year-to-year variability.",
    key=(
        Column("scenario", "str", "Emissions scenario, as in `climate_projections`"),
        Column("limit_k", "float", "Limit on warming", "K", minimum=1, maximum=5),
    ),
    values=(
        Column(
            "chance_below",
            "float",
            "Share of members that stay below the limit throughout",
            minimum=0,
            maximum=1,
        ),
        optional_column(
            "crossing_year", "First year with the median above the limit; NULL if none", type="int"
        ),
        *(_peak(f"peak_{at}_k", f"{its} of the members' highest warming") for at, its in _IN_WORDS.items()),
        Column(
            "peak_year",
            "int",
            "Year of the highest median. In `last_year` it means still warming",
            minimum=2000,
            maximum=2100,
        ),
        Column(
            "last_year", "int", "2100, or the end of a pathway that stops sooner", minimum=2000, maximum=2100
        ),
    ),
    guard=Guard(),
    export=Export("Scenario Outcomes", has_own_signs=True),
)

CLIMATE_CALIBRATION = keyed(
    "climate_calibration",
    "The calibration of the climate ensemble, and each distribution that it was fitted to. Agreement with "
    "these validates nothing.",
    key=(
        Column("measure", "str", "What is fitted: in K, but heat in ZJ, forcing in W/m2 and gamma in GtC/K"),
    ),
    values=(
        *(Column(f"p{at}", "float", f"Percentile {at} of the members") for at in ("05", "50", "95")),
        *(Column(f"target_p{at}", "float", f"Percentile {at} of the target") for at in ("05", "50", "95")),
        Column("target", "str", "Whose figures those are"),
        Column("version", "int", "Version of the prior and the method", minimum=1),
        Column("seed", "int", "The setting `model.seed`"),
        Column("members", "int", "Size of the ensemble", minimum=1),
        Column("pool", "int", "Candidates near the observations, from which it is drawn", minimum=1),
        Column("effective_sample_size", "float", "Kish's effective size of the pool's weights", minimum=0),
    ),
    guard=Guard(),
)

OBSERVED_TEMPERATURE = keyed(
    "observed_temperature",
    "Global mean surface temperature from HadCRUT5. Single years vary by about 0.1 K around the warming.",
    key=(YEAR,),
    values=(
        Column("anomaly_k", "float", "Above the mean of 1850-1900", "K", minimum=-1, maximum=5),
        Column("is_complete", "bool", "False in the last year, which may have only its first months"),
    ),
    guard=Guard(),
    consecutive_years=True,
)
