"""Sets atmospheric inversions beside the budget, by latitude band and for each country's land."""

import pandas as pd

from model.budget.inversions import (
    domestic_sinks,
    excess_over_budget_gtc,
    monthly_sinks,
    period_means,
    unusable_inversions,
    with_land_use,
    world_from_bands,
    yearly_sinks,
)
from schemas.attribution import CO2_ATTRIBUTION
from schemas.budget.analysis import (
    INVENTORY_TOTAL,
    INVERSION_COUNTRIES,
    INVERSION_FLUXES,
    INVERSIONS,
    LAND_INVENTORIES,
    LATITUDE_FLUXES,
    NATIONAL_LAND_ESTIMATES,
    NATIONAL_LAND_MEANS,
)
from schemas.budget.global_budget import GLOBAL_BUDGET
from schemas.checks import CHECKS
from schemas.national.accounts import NATIONAL_EMISSIONS, UNLISTED
from schemas.table import WORLD
from tasks.files.entities import countries, members_of
from tasks.steps.step import Context, CrossCheck, NotEnoughDataError, Tables, record, step

# The inventories begin here.
_FIRST_YEAR = 2000
_EU = "EU27"


def _budget_estimates(context: Context) -> dict[str, pd.DataFrame]:
    """Return the budget's land use, our domestic sink and their sum, as far as the release has them."""
    land_use = context[NATIONAL_EMISSIONS].query("accounting == 'territorial' and source == 'land_use'")
    found = {"land_use": land_use}
    if (attribution := context.get(CO2_ATTRIBUTION)) is not None:
        rows = attribution.query(
            "grouping == 'country' and approach == 'domestic' and scenario == 'historical'"
        )
        ppm = rows.pivot(index="year", columns="code", values="land_sink_ppm")
        sinks = domestic_sinks(ppm, {WORLD: [*countries(), UNLISTED], _EU: members_of(_EU)})
        found["domestic_sink"] = sinks.assign(
            method="co2_attribution; yearly change of the domestic land sink"
        )
        found["land_use_plus_sink"] = with_land_use(sinks, land_use).assign(method="land_use + domestic_sink")
    return found


def _inversions(context: Context) -> pd.DataFrame | None:
    """Return the inversions' rows for single years and for their whole period."""
    found = []
    if (national := context.get(INVERSION_COUNTRIES)) is not None:
        found.append(national.assign(method="oco2_countries; LNLGIS net biosphere exchange"))
    if (bands := context.get(LATITUDE_FLUXES)) is not None:
        found.append(
            world_from_bands(bands).assign(method="oco2_bands; mean of the inversions over all land")
        )
    return pd.concat(found, ignore_index=True) if found else None


@step(
    "Comparing estimates of each country's land",
    needs=(NATIONAL_EMISSIONS,),
    optional=(LAND_INVENTORIES, INVERSION_COUNTRIES, LATITUDE_FLUXES, CO2_ATTRIBUTION),
    makes=(NATIONAL_LAND_ESTIMATES, NATIONAL_LAND_MEANS),
)
def national_land_estimates(context: Context) -> Tables:
    inventories, inversions = context.get(LAND_INVENTORIES), _inversions(context)
    if inventories is None and context.get(INVERSION_COUNTRIES) is None:
        raise NotEnoughDataError("no file of jrc_nghgi; no file of oco2_countries")
    estimates = _budget_estimates(context)
    if inventories is not None:
        totals = inventories[inventories["category"] == INVENTORY_TOTAL]
        estimates["national_inventory"] = totals.assign(method="jrc_nghgi; LULUCF, with gaps filled")
    if inversions is not None:
        years = inversions[inversions["first_year"] == inversions["last_year"]]
        estimates["inversion"] = years.assign(year=years["first_year"])
    rows = pd.concat([own.assign(estimate=name) for name, own in estimates.items()], ignore_index=True)
    rows = rows[(rows["year"] >= _FIRST_YEAR) & rows["code"].isin([*countries(), WORLD, _EU])]
    made = {NATIONAL_LAND_ESTIMATES: rows}
    if inversions is not None:
        periods = inversions[inversions["first_year"] < inversions["last_year"]].assign(estimate="inversion")
        others = rows[rows["estimate"] != "inversion"]
        means = period_means(others, periods["first_year"].min(), periods["last_year"].max())
        made[NATIONAL_LAND_MEANS] = pd.concat([means, periods], ignore_index=True)
    return {table: frame.reindex(columns=table.column_names) for table, frame in made.items()}


# One standard deviation of fossil emissions less atmospheric growth (Le Quéré et al. 2016, Table 8).
_TOLERANCE_GTC = 0.5
_GROSS_LIMIT_GTC = 2.0
_REMEDY = "`carbonledger update` fetches the files, or give their folder V10MIP to `carbonledger add`."


@step(
    "Summing the inversions by latitude",
    needs=(INVERSION_FLUXES,),
    optional=(GLOBAL_BUDGET,),
    makes=(LATITUDE_FLUXES, CHECKS.part("latitudes")),
)
def latitude_fluxes(context: Context) -> Tables:
    unusable = unusable_inversions(context[INVERSION_FLUXES])
    if len(unusable) == len(INVERSIONS):
        raise NotEnoughDataError("no inversion has all five of its files in oco2_bands")
    if unusable:
        reasons = "; ".join(f"{name} ({reason})" for name, reason in sorted(unusable.items()))
        context.warn(
            f"The sinks by latitude rest on {len(INVERSIONS) - len(unusable)} of the {len(INVERSIONS)} "
            f"inversions. Left out: {reasons}. {_REMEDY}"
        )
    sinks = yearly_sinks(monthly_sinks(context[INVERSION_FLUXES]))
    made = {LATITUDE_FLUXES: sinks}
    budget = context.get(GLOBAL_BUDGET)
    if budget is not None and not (excess := excess_over_budget_gtc(sinks, budget)).empty:
        # Single years differ more: growth is measured at the surface, and inversions see the whole air.
        check = CrossCheck(
            "inversions_match_budget",
            "The inversions' sinks sum to fossil emissions less atmospheric growth, over their whole period",
            pd.Series({f"{excess.index.min()}-{excess.index.max()}": excess.mean()}),
            _TOLERANCE_GTC,
            _GROSS_LIMIT_GTC,
            "GtC/yr",
        )
        made[CHECKS] = record(context, [check])
    return made
