"""The projection, and the backtest that gives its ranges."""

from dataclasses import replace

from schemas.table import (
    PROJECTION_CORRECTED,
    TERMS,
    YEAR,
    Column,
    Correction,
    Export,
    Guard,
    keyed,
    measure,
    optional_column,
)

_CODE = Column("code", "str", "WLD, or a part of it: CHN, USA, EU27, IND or ROW (the rest, with bunkers)")
_TERM = Column("term", "str", "Term of the budget. Sinks are positive", allowed=TERMS)
_METHOD = Column(
    "method",
    "str",
    "How the figure was made. A month in the name is the last month of data, and _2y marks a second year",
)
_UNIT = Column("unit", "str", "Unit of the figures: % (growth on the base year), ppm or GtC")
_gtc = measure("GtC/yr", -30, 40)


BY_SECTOR = Correction("0.3.0", "Recent fossil emissions follow monthly statistics by sector")

PROJECTIONS = keyed(
    "projections",
    "The budget of each year after the last inventory year. A level's range includes the uncertainty of the "
    "record that it starts from. That cancels in growth, which has its own.",
    key=(_CODE, YEAR, _TERM),
    values=(
        _gtc("gtc", "Projected flux"),
        _gtc("low_gtc", "Lower end of the 68 % range of the flux"),
        _gtc("high_gtc", "Upper end of the 68 % range of the flux"),
        optional_column(
            "growth_pct", "Change on the year before; NULL for land, and on a base at or below zero", "%"
        ),
        optional_column(
            "leap_adjusted_growth_pct", "Change in fossil emissions per day, which removes leap days", "%"
        ),
        _METHOD,
        Column(
            "range_method",
            "str",
            "The method in projection_skill whose errors give the range; NULL for an observed figure",
            nullable=True,
        ),
        _gtc("low_with_revisions_gtc", "The same as low_gtc"),
        _gtc("high_with_revisions_gtc", "The same as high_gtc"),
        Column("revision_method", "str", "Where the size of the revisions in error_sigma_gtc comes from"),
        optional_column(
            "weights", "For a combined forecast, the weight of each method in this year's growth", type="str"
        ),
        optional_column("sigma_growth_pct", "1σ error of growth_pct, for fossil emissions", "%"),
        optional_column(
            "sigma_gtc",
            "1σ of the flux, as in global_budget and monthly_budget; NULL where the record has none",
            "GtC/yr",
        ),
        _gtc("forecast_sigma_gtc", "The part of sigma_gtc that comes from looking ahead"),
        _gtc("error_sigma_gtc", "1σ of the miss against a later edition, which shares the record's error"),
    ),
    guard=Guard(corrections=(PROJECTION_CORRECTED, BY_SECTOR)),
    export=Export("Projections"),
)

EMISSIONS_PEAK = keyed(
    "emissions_peak",
    "Whether fossil emissions have peaked: their highest year so far, and the outlook for the newest year.",
    key=(_CODE,),
    values=(
        Column("highest_year", "int", "The year of the highest emissions before `year`"),
        _gtc("highest_gtc", "Emissions in that year"),
        Column("highest_is_estimated", "bool", "True if no inventory has that year yet"),
        replace(YEAR, description="The newest projected year"),
        _gtc("gtc", "Its emissions, gross of carbonation"),
        optional_column("sigma_gtc", "Their 1σ, gross or net", "GtC/yr"),
        optional_column("net_gtc", "The world's, less what cement takes back", "GtC/yr"),
        Column("growth_pct", "float", "Change on the year before", "%"),
        Column("low_growth_pct", "float", "Lower end of its 68 % range", "%"),
        Column("high_growth_pct", "float", "Upper end of its 68 % range", "%"),
        Column(
            "chance_of_fall", "float", "Chance that the year is below the one before", minimum=0, maximum=1
        ),
        optional_column(
            "published_growth_pct", "The Global Carbon Project's projection, if its workbook has one", "%"
        ),
    ),
    guard=Guard(),
    export=Export("Has It Peaked", has_own_signs=True),
)

PROJECTION_SKILL = keyed(
    "projection_skill",
    "How each method, and the baselines persistence and ten_year_mean, did in a rolling backtest.",
    key=(_CODE, _TERM, _METHOD),
    values=(
        _UNIT,
        Column("rmse", "float", "Root mean square of forecast minus outturn, in `unit`", minimum=0),
        Column("bias", "float", "Mean of forecast minus outturn, in `unit`"),
        optional_column(
            "coverage",
            "Share of years inside the 68 % range, each range being made from earlier errors only",
            minimum=0,
            maximum=1,
        ),
        Column("first_year", "int", "First year scored"),
        Column("last_year", "int", "Last year scored"),
        Column("inputs", "str", "Which inputs are revised figures, and not those known at the time"),
        Column("is_real_time", "bool", "True when every forecast scored used only files of its own time"),
    ),
    # A method is tested only while the data allow it, and its name carries the month.
    guard=Guard(coming_and_going=("code", "term", "method"), corrections=(PROJECTION_CORRECTED, BY_SECTOR)),
)

PROJECTION_BACKTEST = keyed(
    "projection_backtest",
    "Each year's forecast and outturn behind projection_skill.",
    key=(_CODE, _TERM, _METHOD, YEAR),
    values=(
        _UNIT,
        Column("forecast", "float", "What the method gives without later data, in `unit`"),
        optional_column("low", "Lower end of its 68 % range"),
        optional_column("high", "Upper end of its 68 % range"),
        Column("outturn", "float", "The figure in this release, in `unit`"),
    ),
    guard=Guard(coming_and_going=("code", "term", "method"), corrections=(PROJECTION_CORRECTED, BY_SECTOR)),
)

_PROJECTED = {column.name: column for column in PROJECTIONS.columns}

FORECAST_RECORD = keyed(
    "forecast_record",
    "What this release and every earlier one projected, scored against this release's figure for that year.",
    key=(_CODE, YEAR, _TERM, Column("release", "str", "The release that made the projection")),
    values=(
        Column("made_on", "str", "The day on which that release was made, as YYYY-MM-DD"),
        Column(
            "is_backfilled", "bool", "True if that release rebuilt a past edition, and so foretold nothing"
        ),
        Column("is_forecast", "bool", "False if it was made after its year had ended. It is then not scored"),
        *(_PROJECTED[name] for name in ("gtc", "low_gtc", "high_gtc")),
        optional_column("low_with_revisions_gtc", "Lower end of the widest range that it gave", "GtC/yr"),
        optional_column("high_with_revisions_gtc", "Upper end of that range", "GtC/yr"),
        optional_column("error_sigma_gtc", "The 1σ that it expected of error_gtc", "GtC/yr"),
        _PROJECTED["growth_pct"],
        _METHOD,
        optional_column(
            "outturn_gtc",
            "This release's figure, for land with the imbalance; NULL until known",
            "GtC/yr",
        ),
        optional_column("outturn_growth_pct", "Its change on the year before", "%"),
        optional_column("error_gtc", "Projection minus outturn", "GtC/yr"),
        optional_column(
            "growth_error_pct", "Projected growth minus that of the outturn", "percentage points"
        ),
        optional_column("is_in_range", "Whether error_gtc is within error_sigma_gtc", type="bool"),
    ),
    guard=Guard(),
    export=Export("Forecast Record"),
)

# Intermediate results. None of them changes with a new month of CO2, so the steps that follow stay cached.
WORLD_INVENTORY = keyed(
    "world_inventory",
    "World fossil emissions by year, followed by an empty row for each year to project.",
    key=(YEAR,),
    values=(replace(_gtc("gtc", "Fossil emissions"), nullable=True),),
)
# A level's range needs the record's own uncertainty, which the last step adds.
FOSSIL_PROJECTIONS = replace(
    PROJECTIONS,
    name="fossil_projections",
    columns=tuple(c for c in PROJECTIONS.columns if not c.name.startswith(("low_", "high_", "sigma_gtc"))),
    guard=None,
)
WORLD_FOSSIL_TRIALS = keyed(
    "world_fossil_trials",
    "Every year of the backtest behind each projected year of world fossil emissions.",
    key=(
        replace(YEAR, name="projected_year", description="The year whose range rests on this backtest"),
        YEAR,
    ),
    values=(
        optional_column("forecast_pct", "Forecast of the growth on the base year", "%"),
        optional_column("outturn_pct", "Its outturn", "%"),
        optional_column("sigma_pct", "Half the width of its 68 % range", "%"),
    ),
)
