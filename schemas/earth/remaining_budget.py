"""The CO2 that can still be emitted within a limit on warming."""

from schemas.table import ENSEMBLE_CALIBRATED, REMAINING_BUDGET_CORRECTED, Column, Export, Guard, Table

_LIMIT = Column("limit_k", "float", "Limit on warming above 1850-1900", "K", minimum=1, maximum=5)
_PROBABILITY = Column("probability", "float", "Chance of staying within the limit", minimum=0, maximum=1)
_START_YEAR = Column(
    "start_year", "int", "The budget runs from 1 January of this year", minimum=2000, maximum=2500
)


def _optional(name: str, description: str, unit: str, minimum: float, maximum: float) -> Column:
    return Column(name, "float", description, unit, True, minimum, maximum, may_be_blank=True)


def _budget(name: str, description: str) -> Column:
    return _optional(name, description, "GtCO2", -5000, 20_000)


def _warming(name: str, description: str) -> Column:
    return Column(name, "float", description, "K", minimum=-1, maximum=3)


def _path_year(name: str, description: str) -> Column:
    return Column(name, "int", description, nullable=True, may_be_blank=True, minimum=2000, maximum=2500)


REMAINING_CARBON_BUDGET = Table(
    "remaining_carbon_budget",
    "Net CO2 that can still be emitted if human-caused warming is to stay within a limit. Quote "
    "`assessed_gtco2` and name the `assessment`. A negative budget is overspent. The chances leave out the "
    "uncertainty of warming so far and by other gases.",
    key=("limit_k", "probability", "start_year"),
    columns=(
        _LIMIT,
        _PROBABILITY,
        _START_YEAR,
        _budget(
            "gtco2",
            "Our estimate: (limit_k - human_warming_k - non_co2_warming_k - after_net_zero_k) / tcre_k "
            "* 3664 - emitted_gtco2. A check on the ensemble, and not to be quoted. NULL "
            "without the climate ensemble",
        ),
        _budget(
            "ipcc_gtco2", "AR6 WG1 Table SPM.2 from 2020, less our emissions since, where those are known"
        ),
        Column(
            "non_co2_scenario", "str", "Always `assessed`: other emissions fall as the assessment assumes"
        ),
        Column(
            "assessed_gtco2",
            "float",
            "The assessment's budget, less our emissions between its start and start_year",
            "GtCO2",
            minimum=-5000,
            maximum=5000,
        ),
        Column(
            "assessment",
            "str",
            "The IPCC report or the edition of Indicators of Global Climate Change (IGCC). Which of IGCC "
            "2025's data files is its headline, and that it starts in 2026, is our inference",
        ),
        _optional(
            "yearly_gtco2",
            "Our net emissions in the year before start_year, projected if the budget ends earlier",
            "GtCO2/yr",
            -50,
            200,
        ),
        _optional(
            "assessed_years", "How long assessed_gtco2 lasts at yearly_gtco2; 0 if overspent", "yr", 0, 1e6
        ),
        _warming("human_warming_k", "The assessment's human-caused warming in its base period"),
        _warming("non_co2_warming_k", "Further warming by all but CO2, as the assessment's median implies"),
        _warming("after_net_zero_k", "The assessment's warming after CO2 emissions stop"),
        _optional(
            "tcre_k",
            "Warming for 1,000 GtC that a share `probability` of our ensemble stays below",
            "K/1000 GtC",
            0,
            10,
        ),
        Column(
            "emitted_gtco2",
            "float",
            "Emitted between the middle of the base period and start_year",
            "GtCO2",
            minimum=0,
            maximum=5000,
        ),
        _path_year("assessment_start_year", "The assessment's own budgets run from 1 January of this year"),
        _budget("published_gtco2", "The assessment's own figure, before any emissions since"),
        _budget(
            "other_file_gtco2",
            "Where we infer which of the publisher's files is its headline: how much less another gives, "
            "at an even chance",
        ),
    ),
    published=True,
    guard=Guard(corrections=(REMAINING_BUDGET_CORRECTED, ENSEMBLE_CALIBRATED)),
    export=Export("Remaining Budget", has_own_signs=True),
)

NET_ZERO_PATHS = Table(
    "net_zero_paths",
    "The CO2 that our climate ensemble allows on a straight line to net zero, under two assumptions on other "
    "emissions. Do not quote it as the remaining budget, for which see remaining_carbon_budget: the larger "
    "totals take a century to reach net zero.",
    key=("limit_k", "probability", "non_co2_cuts"),
    columns=(
        _LIMIT,
        _PROBABILITY,
        Column("non_co2_cuts", "str", "How far other emissions fall", allowed=("deep", "modest")),
        Column("non_co2_scenario", "str", "The scenario that they follow"),
        _START_YEAR,
        _budget(
            "gtco2", "The path's total. NULL if stopping CO2 at once is not enough, or if it is over 3,200"
        ),
        _path_year("net_zero_year", "First year without CO2 emissions"),
        _path_year(
            "peak_year", "Year of most warming in the members nearest the limit. 2150 is the end of the run"
        ),
    ),
    published=True,
    guard=Guard(),
)
