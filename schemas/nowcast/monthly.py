"""The budget of the twelve months that end with each month, and the monthly statistics that shape it."""

from dataclasses import replace

from schemas.budget.global_budget import flux, flux_sigma
from schemas.nowcast.forecast import BY_SECTOR
from schemas.table import (
    CODE,
    MONTH,
    STATUSES,
    YEAR,
    Column,
    Export,
    Guard,
    Watch,
    keyed,
    optional_column,
)

MONTHLY_TERMS = ("fossil", "carbonation", "atmosphere", "ocean", "net_land")
# Carbon Monitor's own groups of countries.
EU_AND_UK, OTHER_AREAS = "EU27_AND_GBR", "OTHER_AREAS"

_LAST_MONTH = Column("month", "int", "The last of the twelve months, from 1 to 12", minimum=1, maximum=12)
_METHOD = Column("method", "str", "What gives the value its level, and what gives it its course in the year")
_STATUS = Column(
    "status",
    "str",
    "final; preliminary where it rests on new measurements or on preliminary figures; projected where it "
    "rests on a projection",
    allowed=STATUSES,
)

MONTHLY_BUDGET = keyed(
    "monthly_budget",
    "The global carbon budget of the twelve months that end with each month, from 1980 to the newest month "
    "of CO2. Rows overlap, so never add them over months. Sinks are positive, and fossil equals the sum of "
    "the other terms.",
    key=(
        YEAR,
        _LAST_MONTH,
        Column(
            "term",
            "str",
            "Term of the budget. fossil is gross of carbonation. net_land is what the others leave over: the "
            "land sink less land-use emissions, with the budget's imbalance",
            allowed=MONTHLY_TERMS,
        ),
    ),
    values=(
        flux("gtc", "Carbon emitted, or taken up by a sink, in the twelve months"),
        flux_sigma("1σ uncertainty, with revisions to come; NULL for carbonation"),
        _METHOD,
        _STATUS,
    ),
    guard=Guard(corrections=(BY_SECTOR,)),
    export=Export("Monthly Budget"),
)

MONTHLY_FOSSIL = keyed(
    "monthly_fossil",
    "Fossil emissions in the twelve months that end with each month, gross of carbonation. December of a "
    "year that has ended is the inventory or its projection. Rows overlap, so never add them over months, "
    "and add them over codes only where is_region.",
    key=(
        Column("code", "str", "WLD, one of its regions, or a country that has monthly statistics"),
        YEAR,
        _LAST_MONTH,
    ),
    values=(
        Column("mtco2", "float", "Emissions in the twelve months", "MtCO2/yr", minimum=0, maximum=100_000),
        Column("sigma_mtco2", "float", "1σ uncertainty, most of it the inventory's", "MtCO2/yr", minimum=0),
        optional_column(
            "growth_pct", "Change on the twelve months before, not adjusted for leap days", "%", -100
        ),
        optional_column(
            "sigma_growth_pct", "1σ error of growth_pct from timing and projection alone", "%", 0, 1000
        ),
        _METHOD,
        _STATUS,
        Column(
            "measured_share",
            "float",
            "The part of the twelve months' emissions that follows monthly statistics of fuel burnt or power "
            "made. A forecast, an interpolation or an agency's estimate is not measured",
            minimum=0,
            maximum=1,
        ),
        optional_column(
            "measured_to", "The last such month up to this one, as 2026-08; NULL if there is none", type="str"
        ),
        Column(
            "is_region",
            "bool",
            "True for CHN, USA, EU27, IND and ROW (the rest, with bunkers), which sum to WLD",
        ),
    ),
    guard=Guard(
        coming_and_going=("code",),  # a country has rows only while it has the evidence
        corrections=(BY_SECTOR,),
    ),
    export=Export("Monthly Fossil Emissions", has_own_signs=True),
)

COUNTRY_MONTHS = replace(MONTHLY_FOSSIL, name="country_months", guard=None)

REMAINING_BUDGET_COUNTDOWN = keyed(
    "remaining_budget_countdown",
    "The assessed remaining carbon budget, counted down to the end of the newest month of monthly_budget.",
    key=(
        Column("limit_k", "float", "Limit of warming above 1850-1900", "K"),
        Column("probability", "float", "Chance of staying within the limit", minimum=0, maximum=1),
    ),
    values=(
        YEAR,
        Column("month", "int", "The month at whose end this much is left", minimum=1, maximum=12),
        Column("gtco2", "float", "What is left; below zero once it is spent", "GtCO2"),
        Column("years_left", "float", "How long it lasts at this year's emissions", "yr", minimum=0),
        Column("assessment", "str", "Whose budget is counted down"),
        _STATUS,
    ),
    guard=Guard(),
)

EL_NINO_INDEX = keyed(
    "el_nino_index",
    "NOAA's Oceanic Niño Index from 1980, and the months of El Niño. CO2 rises faster in and after them.",
    key=(YEAR, Column("month", "int", "The middle one of three months, from 1 to 12", minimum=1, maximum=12)),
    values=(
        Column("anomaly_k", "float", "Their mean sea surface anomaly in the Niño 3.4 region", "K"),
        Column("is_el_nino", "bool", "True in a run of five or more months at 0.5 K or above"),
    ),
    guard=Guard(),
)

CARBON_MONITOR_MONTHS = keyed(
    "carbon_monitor_months",
    "Carbon Monitor's daily emissions, added up over sectors and averaged by month. Never published.",
    key=(
        Column("code", "str", f"A country, WLD, EU27, {EU_AND_UK} or {OTHER_AREAS}. They overlap"),
        YEAR,
        MONTH,
    ),
    values=(
        Column("mtco2_per_day", "float", "Mean over the days given", "MtCO2/day", minimum=0, maximum=200),
        Column("days", "int", "Days given for the sector that has fewest", minimum=0, maximum=31),
    ),
)


OECD_EUROPE = "OECD_EUROPE"

POWER_MONTHS = keyed(
    "power_months",
    "Each month's electricity and the emissions of making it, from Ember.",
    key=(CODE, YEAR, MONTH),
    values=(
        optional_column("twh", "Generation, or in Ember's summary demand", "TWh", 0, 10_000),
        Column("mtco2e", "float", "Life-cycle emissions", "MtCO2e", minimum=0, maximum=10_000),
    ),
)

OIL_OUTLOOK = keyed(
    "oil_outlook",
    "Oil use by month, as the EIA's Short-Term Energy Outlook estimates and forecasts it.",
    key=(CODE, YEAR, MONTH),
    values=(Column("mb_per_day", "float", "Oil use", "million barrels/day", minimum=0, maximum=2000),),
    watch=Watch(has_forecasts=True),
)

SECTOR_STEPS = keyed(
    "sector_steps",
    "What each monthly series adds to the growth of a region's or a country's twelve-month emissions.",
    key=(CODE, Column("signal", "str", "The series"), YEAR, MONTH),
    values=(
        Column(
            "step",
            "float",
            "Change in the month, as a share of all twelve months' emissions",
            minimum=-1,
            maximum=1,
        ),
        Column("share", "float", "Share of emissions that the series speaks for", minimum=0, maximum=1),
    ),
)

EXPECTED_GROWTH = keyed(
    "expected_growth",
    "The growth of fossil emissions that is expected before any month of a year is known.",
    key=(CODE, YEAR),
    values=(
        Column("growth_pct", "float", "Change on the year before", "%"),
        Column("sigma_pct", "float", "Its 1σ error", "%", minimum=0),
        Column("has_ended", "bool", "Whether the year's projection is a total that its months add up to"),
    ),
)
