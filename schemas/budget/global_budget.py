"""The global budget, its members and the atmospheric record, as read and as published. Sinks are positive."""

from dataclasses import replace

from schemas.table import (
    FUELS,
    SMALL_COUNTRY_GTC,
    STATUSES,
    TERMS,
    YEAR,
    Column,
    Export,
    Guard,
    Table,
    TableOfRecord,
    View,
    Watch,
    keyed,
    measure,
    optional_column,
)

# The `month` of a value that stands for a whole year.
ANNUAL = 0
ATMOSPHERE_SERIES = (
    "noaa_global",
    "noaa_global_deseasonalised",
    "noaa_mauna_loa",
    "noaa_mauna_loa_deseasonalised",
    "scripps_mauna_loa",
    "scripps_south_pole",
    "law_dome",
    "rcmip_global",  # in starter releases only
)
# Our bookkeeping stands among the component estimates for comparison. It is in no edition's ensemble.
OWN_ESTIMATE, OWN_KIND = "carbonledger", "own_model"
ESTIMATE_KINDS = (
    "bookkeeping",
    "fire",
    "peat",
    "dgvm",
    "ocean_model",
    "fco2_product",
    "carbonation_model",
    "inversion",
    "satellite",
    OWN_KIND,
)

_AIR = ("noaa_gml", "scripps", "law_dome")
# Editions start a term in different years. That of 2022 dropped the atmosphere's 0.08 GtC of 1750.
_FIRST_YEARS_GTC = 0.1
LARGEST_SIGMA_GTC = 5

TERM = Column("term", "str", "Term of the budget; fossil is gross of carbonation", allowed=TERMS)
STATUS = Column(
    "status",
    "str",
    "final; preliminary where the publisher marks it or one of its inputs so; projected for a forecast",
    allowed=STATUSES,
)
FIRST_YEAR = Column("first_year", "int", "First year of the period", minimum=1700, maximum=2500)
LAST_YEAR = Column("last_year", "int", "Last year of the period, included", minimum=1700, maximum=2500)
_MONTH = Column("month", "int", "Month from 1 to 12, or 0 for the whole year", minimum=ANNUAL, maximum=12)
PPM = Column("ppm", "float", "Mole fraction of CO2 in dry air", "ppm", minimum=250, maximum=700)


# The range catches a sheet in MtC or in CO2 that is taken for GtC.
flux = measure("GtC/yr", -10, 20)


def flux_sigma(description: str) -> Column:
    return optional_column("sigma_gtc", description, "GtC/yr", 0, LARGEST_SIGMA_GTC)


GLOBAL_BUDGET = keyed(
    "global_budget",
    "The global carbon budget by year, computed from its members by the edition's method. Sinks are "
    "positive. A term starts in the first year that its sources cover.",
    key=(YEAR, TERM),
    values=(
        flux("gtc", "Carbon emitted, or taken up by a sink, in the year"),
        flux_sigma("1σ uncertainty; NULL where none is assessed"),
        Column("method", "str", "How the value was made; it changes wherever two records are spliced"),
        STATUS,
    ),
    guard=Guard(of_record=TableOfRecord(("gcb_global", "noaa_gml"), _FIRST_YEARS_GTC, unread=("noaa_co2",))),
    consecutive_years=True,
)

PUBLISHED_BUDGET = keyed(
    "published_budget",
    "The workbook's own headline figures: its budget sheet from 1959, and its historical sheet before.",
    key=(YEAR, TERM),
    values=(flux("gtc", "The workbook's figure"), STATUS),
    guard=Guard(of_record=TableOfRecord(("gcb_global",), _FIRST_YEARS_GTC), kept_by_a_past_edition=True),
    consecutive_years=True,
)

BUDGET_PERIODS = keyed(
    "budget_periods",
    "The budget over calendar decades, the last decade, the last year, and cumulatively from 1750, 1850, "
    "1870 and 1959. Projected years are left out, and so is a term that does not cover the period.",
    key=(FIRST_YEAR, LAST_YEAR, TERM),
    values=(
        flux("mean_gtc", "Mean flux over the period"),
        flux_sigma("1σ uncertainty of the mean"),
        Column("total_gtc", "float", "Sum over the period", "GtC", minimum=-500, maximum=2000),
        optional_column("total_sigma_gtc", "1σ uncertainty of the sum", "GtC", 0, 500),
        optional_column(
            "growth_pct",
            "Growth rate: a log-linear fit, or for one year the leap-year adjusted change on the year "
            "before. NULL for the imbalance, and where a value is at or below zero",
            "%/yr",
        ),
        Column(
            "covered_years",
            "int",
            "Years of the period that have a yearly value. Fewer than all only in cumulative periods, where "
            "land use in 1750-1849 is one assessed total and a term's negligible start counts as zero",
            minimum=1,
        ),
    ),
    guard=Guard(),
    export=Export("Budget Periods"),
)

COMPONENT_ESTIMATES = keyed(
    "component_estimates",
    "Each model and data product behind a term or compared with it, as its makers give it: before any "
    "normalisation or adjustment. A model keeps one name through the editions.",
    key=(YEAR, TERM, Column("estimate", "str", "Name of the model or data product")),
    values=(
        Column(
            "kind",
            "str",
            "What it is; a dgvm is a dynamic global vegetation model, and fire and peat are parts of "
            "land use, not estimates of all of it. own_model is carbonledger's, and is not in the budget",
            allowed=ESTIMATE_KINDS,
        ),
        flux("gtc", "The estimate"),
    ),
    # A new workbook is published even when none of its member sheets can be read.
    guard=Guard(
        of_record=TableOfRecord(("gcb_global",)),
        renewed_with="component_estimates",
        kept_by_a_past_edition=True,
    ),
)

FOSSIL_BY_FUEL = keyed(
    "fossil_by_fuel",
    "World fossil emissions by fuel, from the global workbook, gross of carbonation and with bunkers.",
    key=(YEAR, Column("fuel", "str", "Fuel or process", allowed=FUELS)),
    values=(Column("gtc", "float", "Emissions", "GtC/yr", minimum=0, maximum=10), STATUS),
    guard=Guard(of_record=TableOfRecord(("gcb_global",), SMALL_COUNTRY_GTC), kept_by_a_past_edition=True),
)

ATMOSPHERE = keyed(
    "atmosphere",
    "Measured CO2 in the air. Month 0 is the annual mean, so filter on month before averaging.",
    key=(Column("series", "str", "Publisher and place", allowed=ATMOSPHERE_SERIES), YEAR, _MONTH),
    values=(PPM,),
    guard=Guard(of_record=TableOfRecord(_AIR, unread=("noaa_growth",))),
)

ATMOSPHERIC_GROWTH = keyed(
    "atmospheric_growth",
    "NOAA's yearly rise in CO2, from 1 January to 31 December. It is not a difference of annual means.",
    key=(Column("series", "str", "Publisher and place", allowed=("noaa_global", "noaa_mauna_loa")), YEAR),
    values=(
        Column("growth_ppm", "float", "Rise within the year", "ppm/yr", minimum=-2, maximum=8),
        optional_column("sigma_ppm", "NOAA's 1σ uncertainty", "ppm/yr", 0, 1),
    ),
    guard=Guard(of_record=TableOfRecord(_AIR, unread=("noaa_co2",))),
    consecutive_years=True,
)


_EDITION = optional_column("edition", "Edition of the budget; NULL for the starter set", type="int")
_BUDGET_COLUMNS = tuple(replace(column, allowed=None) for column in GLOBAL_BUDGET.columns)

REVISION_HISTORY = Table(
    "revision_history",
    "What this release and every earlier one said in `global_budget`. Releases of one edition that follow "
    "each other and agree share a row; the view `budget_by_release` gives each its own.",
    key=("year", "term", "first_release"),
    columns=(
        Column("first_release", "str", "The release that first gave these figures"),
        _EDITION,
        Column("first_serial", "int", "Serial of that release within the edition", minimum=1),
        Column("last_serial", "int", "Serial of the last release that still gave them", minimum=1),
        *_BUDGET_COLUMNS,
    ),
    guard=Guard(),
)

BUDGET_BY_RELEASE = View(
    "budget_by_release",
    "The global budget as each release up to this one gave it (Le Quéré et al. 2016, Fig. 9).",
    needs=(REVISION_HISTORY,),
    columns=(
        Column("release", "str", "Name of the release"),
        _EDITION,
        Column("serial", "int", "Serial of the release within the edition"),
        *_BUDGET_COLUMNS,
    ),
    sql=f"""
        SELECT split_part(first_release, '.', 1) || '.' || serial AS release, edition,
            serial::INTEGER AS serial, {", ".join(GLOBAL_BUDGET.column_names)}
        FROM (SELECT *, unnest(generate_series(first_serial, last_serial)) AS serial FROM revision_history)
    """,
)


WORKBOOK_BUDGET = replace(
    PUBLISHED_BUDGET,
    name="workbook_budget",
    columns=(
        *PUBLISHED_BUDGET.columns,
        flux_sigma("1σ, where a sheet or a note gives it"),
    ),
    guard=None,
    watch=Watch(reworked=("land_use", "land", "imbalance")),
)
_MODELLED = Watch(reworked=("gtc",))
WORKBOOK_MEMBERS = replace(COMPONENT_ESTIMATES, name="workbook_members", guard=None, watch=_MODELLED)
WORKBOOK_FUELS = replace(FOSSIL_BY_FUEL, name="workbook_fuels", guard=None, watch=Watch(reworked=("other",)))
WORKBOOK_MEANS = keyed(
    "workbook_means",
    "The means that each term's own sheet states. They are only checked.",
    key=(
        YEAR,
        TERM,
        Column("mean_of", "str", "A kind of member, or `budget` for the sheet's copy of the budget's figure"),
    ),
    values=(
        flux("gtc", "The stated mean"),
        Column("excluded", "str", "The member that the mean's heading excludes, or the empty text"),
    ),
    watch=_MODELLED,
)
_OF_THE_AIR = Watch(ordinary_share=0.004)  # under 2 ppm
NOAA_CO2 = replace(ATMOSPHERE, name="noaa_co2", guard=None, watch=_OF_THE_AIR)
NOAA_GROWTH = replace(ATMOSPHERIC_GROWTH, name="noaa_growth", guard=None)
SCRIPPS_CO2 = replace(ATMOSPHERE, name="scripps_co2", guard=None, watch=_OF_THE_AIR)
LAW_DOME_CO2 = replace(ATMOSPHERE, name="law_dome_co2", guard=None)
