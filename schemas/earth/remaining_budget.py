"""The CO2 that can still be emitted within a limit on warming."""

from dataclasses import replace

from schemas.table import (
    ENSEMBLE_CALIBRATED,
    REMAINING_BUDGET_CORRECTED,
    Column,
    Export,
    Guard,
    keyed,
    measure,
    optional_column,
)

_LIMIT = Column("limit_k", "float", "Limit on warming above 1850-1900", "K", minimum=1, maximum=5)
_PROBABILITY = Column("probability", "float", "Chance of staying within the limit", minimum=0, maximum=1)
_START_YEAR = Column(
    "start_year", "int", "The budget runs from 1 January of this year", minimum=2000, maximum=2500
)
_ASSESSED = Column(
    "gtco2",
    "float",
    "The assessment's budget, less our emissions between its start and start_year",
    "GtCO2",
    minimum=-5000,
    maximum=5000,
)


_warming = measure("K", -1, 3)


REMAINING_CARBON_BUDGET = keyed(
    "remaining_carbon_budget",
    "Net CO2 that can still be emitted from each 1 January if human-caused warming is to stay within a "
    "limit. Name the `assessment` when you quote it. A negative budget is overspent. The chances leave out "
    "the uncertainty of warming so far and by other gases.",
    key=(_LIMIT, _PROBABILITY, _START_YEAR),
    values=(
        _ASSESSED,
        optional_column(
            "ipcc_gtco2",
            "AR6 WG1 Table SPM.2 from 2020, less our emissions since, where those are known",
            "GtCO2",
            -5000,
            20_000,
        ),
        Column(
            "non_co2_scenario", "str", "Always `assessed`: other emissions fall as the assessment assumes"
        ),
        replace(_ASSESSED, name="assessed_gtco2", description="The same as gtco2"),
        Column(
            "assessment",
            "str",
            "The IPCC report or the edition of Indicators of Global Climate Change (IGCC)",
        ),
        optional_column(
            "yearly_gtco2",
            "Our net emissions in the year before start_year, projected if the budget ends earlier",
            "GtCO2/yr",
            -50,
            200,
        ),
        optional_column(
            "assessed_years", "How long gtco2 lasts at yearly_gtco2; 0 if overspent", "yr", 0, 1e6
        ),
        _warming("human_warming_k", "The assessment's human-caused warming in its base period"),
        _warming("non_co2_warming_k", "Further warming by all but CO2, as the assessment's median implies"),
        _warming("after_net_zero_k", "The assessment's warming after CO2 emissions stop"),
        Column(
            "emitted_gtco2",
            "float",
            "Emitted between the middle of the base period and start_year",
            "GtCO2",
            minimum=0,
            maximum=5000,
        ),
        replace(
            _START_YEAR,
            name="assessment_start_year",
            description="The assessment's own budgets run from 1 January of this year",
        ),
        optional_column(
            "published_gtco2",
            "The assessment's own figure, before any emissions since",
            "GtCO2",
            -5000,
            20_000,
        ),
    ),
    guard=Guard(corrections=(REMAINING_BUDGET_CORRECTED, ENSEMBLE_CALIBRATED)),
    export=Export("Remaining Budget", has_own_signs=True),
)
