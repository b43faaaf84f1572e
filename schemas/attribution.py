"""The rise of atmospheric CO2, attributed to emitters and absorbers (Ciais et al. 2013)."""

from dataclasses import replace

from schemas.table import (
    ATTRIBUTION_CORRECTED,
    COUNTRY_COLUMNS,
    YEAR,
    Column,
    Guard,
    keyed,
    measure,
    optional_column,
)

GROUPINGS = ("country", "sres4")
APPROACHES = ("domestic", "induced")
SCENARIOS = ("historical", "sres_a2")

# Rows that are no country or region.
EARLIER = "EARLIER"  # everything emitted before the start year
CARBONATION = "CARBONATION"  # uptake by cement, a negative fossil emission
LAND_USE = "LAND_USE"  # all land use, when it is left out of the countries' accounts
UNCLOSED = "UNCLOSED"  # the budget's imbalance, a negative emission that belongs to nobody
OCEAN = "OCEAN"
# The rows that are left out of the total when an emitter's share is worked out.
NOT_EMITTERS = (EARLIER, CARBONATION, UNCLOSED)

LAND_USE_BASES = ("budget", "budget_carried_forward", "bookkeeping", "world_only", "scenario", "starter")
MEAN_OF_MODELS = "mean"

START_YEAR = 1850
# The present and the future years of Ciais et al., for which variants and ranges are published too.
PAPER_YEARS = (2006, 2050, 2100)

_OTHER_CODES = (
    "XIA, XIS and XIT are international aviation, shipping and both; CARBONATION is uptake by cement; "
    "EARLIER is all that was emitted before 1850; XOT is what belongs to no listed country or region; "
    "XLU is the budget's land use that the countries leave unexplained; "
    "UNCLOSED is the carbon that the global budget cannot account for"
)
GROUPING = Column(
    "grouping", "str", "Countries, or the four SRES regions. Each covers the world once", allowed=GROUPINGS
)
APPROACH = Column(
    "approach",
    "str",
    "A land sink goes to the emitter that caused it (induced, the one to quote) or to the territory it lies "
    "in (domestic)",
    allowed=APPROACHES,
)
SCENARIO = Column(
    "scenario",
    "str",
    "historical, or sres_a2 for the years after those, with RCP8.5's land use",
    allowed=SCENARIOS,
)
_CODE = Column("code", "str", f"A country or region. {_OTHER_CODES}")
_DOMESTIC_WARNING = (
    "A country's contribution is under approach = 'induced'. Under 'domestic' it is credited with the sink "
    "on its land, whoever caused it."
)


def _sink_sigma(name: str, description: str) -> Column:
    meaning = "as a distance that holds the atmospheric inversions two times in three"
    return optional_column(name, f"{description}, {meaning}", "ppm", 0)


_LAND_SINK_SIGMA = _sink_sigma(
    "land_sink_sigma_ppm", "Under domestic only: the range of a territory's land sink, and so of its net"
)
_ppm = measure("ppm", -2000, 2000)


CO2_ATTRIBUTION = keyed(
    "co2_attribution",
    "Each emitter's part in the modelled rise of CO2 above its preindustrial level, at the end of each year. "
    "Within one grouping, approach and year, net_ppm sums to the whole rise. A sink is negative. "
    f"{_DOMESTIC_WARNING} For a share, leave EARLIER, CARBONATION and UNCLOSED out of the total.",
    key=(GROUPING, APPROACH, SCENARIO, YEAR, _CODE),
    values=(
        _ppm("fossil_ppm", "Cumulative fossil emissions"),
        replace(
            _ppm(
                "land_use_ppm",
                "Cumulative land-use emissions; NULL if unknown. For UNCLOSED, the "
                "carbon that is unaccounted for",
            ),
            nullable=True,
        ),
        _ppm("land_sink_ppm", "Cumulative uptake by land, credited as `approach` says"),
        _ppm("ocean_sink_ppm", "Cumulative uptake by the ocean, credited to the emitter in both approaches"),
        _ppm("net_ppm", "The sum of those of the four that are known"),
        Column(
            "land_use_basis",
            "str",
            "Where this year's land use is from: the mean of the budget's models, their last year repeated, "
            "our own bookkeeping (regions only), the same as one row LAND_USE (world_only), the scenario or "
            "the starter set",
            allowed=LAND_USE_BASES,
        ),
        _LAND_SINK_SIGMA,
    ),
    guard=Guard(coming_and_going=COUNTRY_COLUMNS, corrections=(ATTRIBUTION_CORRECTED,)),
)

SINK_SERVICES = keyed(
    "sink_services",
    "The CO2 that each absorber has taken up because of each emitter, at the end of the year: every year for "
    "the regions, and the last one for countries. Within one grouping and year the rows sum to all sinks. "
    "A country's uptake is a share of a modelled regional sink: it is no measurement, and not comparable "
    "with a national inventory.",
    key=(
        GROUPING,
        SCENARIO,
        YEAR,
        Column("absorber", "str", "The country or region whose land took it up, or OCEAN"),
        Column("emitter", "str", "As `code` in co2_attribution"),
    ),
    values=(
        _ppm("ppm", "Cumulative uptake, negative"),
        _sink_sigma("sigma_ppm", "The range of a territory's uptake"),
    ),
    guard=Guard(coming_and_going=COUNTRY_COLUMNS, corrections=(ATTRIBUTION_CORRECTED,)),
)

ATTRIBUTION_TOTALS = keyed(
    "attribution_totals",
    "The world's sums of co2_attribution, and the non-linear residual: the whole sink less the sinks that "
    "each emitter's excess CO2 would drive alone. The residual is already shared out: do not add it. "
    "The rise is fitted to observed CO2, so its agreement with that is no validation.",
    key=(GROUPING, SCENARIO, YEAR),
    values=(
        _ppm("fossil_ppm", "Cumulative fossil emissions, net of cement carbonation"),
        _ppm("land_use_ppm", "Cumulative land-use emissions, net of the row UNCLOSED"),
        _ppm("land_sink_ppm", "Cumulative uptake by land"),
        _ppm("ocean_sink_ppm", "Cumulative uptake by the ocean"),
        _ppm("net_ppm", "The modelled rise above the preindustrial level, at the end of the year"),
        _ppm("land_residual_ppm", "Non-linear residual of the land sink"),
        _ppm("ocean_residual_ppm", "Non-linear residual of the ocean sink"),
    ),
    guard=Guard(corrections=(ATTRIBUTION_CORRECTED,)),
)

_KEY_COLUMNS = (GROUPING, APPROACH, SCENARIO, YEAR, _CODE)
_IN_CHOSEN_YEARS = "for 2006, the last historical year, 2050 and 2100"

ATTRIBUTION_VARIANTS = keyed(
    "attribution_variants",
    f"The attribution under other rules, {_IN_CHOSEN_YEARS}. Each column is an alternative of its own. "
    f"{_DOMESTIC_WARNING}",
    key=(*_KEY_COLUMNS,),
    values=(
        _ppm("net_ppm", "As in co2_attribution: the normalised residual method"),
        _ppm("proportional_net_ppm", "With non-linear responses shared in proportion to each excess"),
        _ppm("standalone_net_ppm", "With non-linear responses shared by what each excess would do alone"),
        *(
            optional_column(name, description, "ppm", maximum=2000)
            for name, description in (
                (
                    "per_person_ocean_sink_ppm",
                    "The ocean's uptake shared by population. NULL where that is unknown: XOT has the share",
                ),
                ("per_person_net_ppm", "net_ppm with that ocean sink in place of the emitter's"),
            )
        ),
        Column(
            "ph_change",
            "float",
            "The emitter's part in the change of surface ocean pH, by its carbon in the ocean",
            "pH",
            minimum=-1,
            maximum=1,
        ),
        _LAND_SINK_SIGMA,
    ),
    guard=Guard(coming_and_going=COUNTRY_COLUMNS, corrections=(ATTRIBUTION_CORRECTED,)),
)

RANGED = {
    "land_use": "land-use emissions",
    "land_sink": "land sink",
    "ocean_sink": "ocean sink",
    "net": "sum",
}
PERCENTILES = {"p05": 5, "p95": 95}

ATTRIBUTION_RANGES = keyed(
    "attribution_ranges",
    "The spread of co2_attribution over land-use models and land and ocean parameter sets, "
    f"{_IN_CHOSEN_YEARS}. Under domestic it includes the range of a territory's sink. It leaves out "
    "errors in fossil emissions and land-cover data. Percentiles cannot "
    f"be summed. {_DOMESTIC_WARNING}",
    key=(*_KEY_COLUMNS,),
    values=(
        Column("members", "int", "Number of runs behind the range", minimum=2),
        *(
            _ppm(f"{part}_{name}_ppm", f"{percent}th percentile of the {meaning}")
            for part, meaning in RANGED.items()
            for name, percent in PERCENTILES.items()
        ),
    ),
    guard=Guard(coming_and_going=COUNTRY_COLUMNS, corrections=(ATTRIBUTION_CORRECTED,)),
)

EMITTER_EMISSIONS = keyed(
    "emitter_emissions",
    "The fossil emissions that are attributed. They sum to the world's, net of carbonation.",
    key=(_CODE, YEAR),
    values=(
        Column("territorial_gtc", "float", "Emitted in the territory", "GtC/yr", minimum=-10, maximum=20),
        optional_column("transfer_gtc", "Territorial less consumption emissions, where known", "GtC/yr"),
    ),
)

EMITTER_LAND_USE = keyed(
    "emitter_land_use",
    "The land-use emissions that are attributed, in each of the budget's models and in their mean. With the "
    "row UNCLOSED and the fossil emissions, each sums to the run `closed` of the carbon cycle.",
    key=(Column("model", "str", f"A bookkeeping model of the budget, or `{MEAN_OF_MODELS}`"), _CODE, YEAR),
    values=(
        Column("gtc", "float", "Net flux to the atmosphere", "GtC/yr", minimum=-20, maximum=20),
        Column("is_carried_forward", "bool", "Whether the year is after the workbook's last"),
    ),
)

# Kept so that a group's range can be that of its sum, and not the sum of its countries' ranges.
ATTRIBUTION_MEMBERS = keyed(
    "attribution_members",
    "Each country's net part in the rise of CO2 in the last year, under each parameter set.",
    key=(Column("member", "int", "The parameter set"), APPROACH, _CODE),
    values=(_ppm("net_ppm", "Its part"),),
)
