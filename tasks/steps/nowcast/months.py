"""The budget, national emissions and what is left, for the twelve months that end with each month."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from model.budget.methods import method_of
from model.nowcast import monthly_air
from model.nowcast.energy import REST_OF_WORLD
from model.nowcast.monthly_fossil import (
    INVENTORY,
    MonthlyEvidence,
    inventory_share,
    roughness_of,
    twelve_month_fossil,
)
from model.nowcast.months import (
    FIRST_YEAR,
    NET_SIGNS,
    by_month,
    continued,
    emitted_since,
    interpolated,
    is_el_nino,
    month_number,
    month_numbers,
    months_from,
    net_emissions,
    net_land,
    with_year_and_month,
)
from model.nowcast.sectors import POWER, STATISTICS
from schemas.budget.global_budget import ATMOSPHERE, ATMOSPHERIC_GROWTH, GLOBAL_BUDGET
from schemas.earth.remaining_budget import REMAINING_CARBON_BUDGET
from schemas.national.accounts import NATIONAL_EMISSIONS
from schemas.nowcast.countries import COUNTRY_EXPECTED_GROWTH, NATIONAL_PROJECTIONS
from schemas.nowcast.forecast import PROJECTIONS
from schemas.nowcast.monthly import (
    COUNTRY_MONTHS,
    EL_NINO_INDEX,
    EXPECTED_GROWTH,
    MONTHLY_BUDGET,
    MONTHLY_FOSSIL,
    REMAINING_BUDGET_COUNTDOWN,
    SECTOR_STEPS,
)
from schemas.nowcast.sources import MONTHLY_EMISSIONS, OCEANIC_NINO_INDEX, REGIONAL_INVENTORY
from schemas.table import CO2_PER_CARBON, MTCO2_PER_GTC, STATUSES, WORLD
from tasks.steps.nowcast.evidence import (
    INDICATOR_TABLES,
    LEVEL_TOLERANCE,
    REGIONS,
    co2_records,
    indicators_of,
    misfits,
    recorded,
    regional_gtc,
    rows_of,
    sector_signals,
)
from tasks.steps.step import Context, NotEnoughDataError, Tables, step


def _yearly_term(context: Context, term: str, last_year: int) -> pd.DataFrame:
    """Continue one term of the yearly budget to `last_year`."""
    name = INVENTORY if term == "fossil" else "yearly_budget"
    projected = rows_of(context, PROJECTIONS, code=WORLD, term=term).set_index("year")
    return continued(recorded(context, term), projected, last_year, name)


def _yearly_fossil(context: Context, last_year: int) -> dict[str, pd.DataFrame]:
    """Continue the fossil emissions of the world and, if there is a national inventory, of its regions."""
    world = _yearly_term(context, "fossil", last_year)
    inventory = regional_gtc(context, world.index[world["basis"] == INVENTORY]).dropna()
    if len(inventory) < 2:
        return {WORLD: world}
    inventory[REST_OF_WORLD] = world["gtc"] - inventory.sum(axis=1)
    regions = {}
    for code, gtc in inventory.items():
        record = pd.DataFrame({"gtc": gtc, "sigma_gtc": inventory_share(code) * gtc}).join(world["status"])
        projected = rows_of(context, PROJECTIONS, code=code, term="fossil").set_index("year")
        regions[code] = continued(record, projected, last_year, INVENTORY)
    # The rest closes the sum in projected years too, so that the world's December is the world's projection.
    rest = regions[REST_OF_WORLD]
    rest["gtc"] = world["gtc"] - sum(regions[code]["gtc"] for code in REGIONS)
    if (rest["gtc"] <= 0).any():
        context.warn(
            f"{', '.join(REGIONS)} together emit more than the world, so monthly_fossil has the world alone. "
            "Check the unit of the national inventory."
        )
        return {WORLD: world}
    return {WORLD: world, **regions}


# With less of its emissions measured, or fewer months, a country's months would be mostly its trend.
_LEAST_SHARE, _FEWEST_MONTHS = 0.15, 12


def _fossil_rows(by_code: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Turn the model's frames into rows of `monthly_fossil`."""
    rows = with_year_and_month(pd.concat(frame.assign(code=code) for code, frame in by_code.items()))
    rows[["mtco2", "sigma_mtco2"]] = rows[["gtc", "sigma_gtc"]] * MTCO2_PER_GTC
    last = rows["last_measured_month"]
    names = {month: f"{month // 12:.0f}-{month % 12 + 1:02.0f}" for month in last.dropna().unique()}
    return rows.assign(measured_to=last.map(names), is_region=False)[MONTHLY_FOSSIL.column_names]


@step(
    "Following each country's months",
    needs=(SECTOR_STEPS, NATIONAL_EMISSIONS.part("fossil"), NATIONAL_PROJECTIONS, COUNTRY_EXPECTED_GROWTH),
    optional=(MONTHLY_EMISSIONS,),
    makes=(COUNTRY_MONTHS,),
    current_only=True,
)
def country_months(context: Context) -> Tables:
    steps = context[SECTOR_STEPS]
    steps = steps.assign(number=month_numbers(steps))[steps["signal"].isin([POWER, STATISTICS])]
    spans = steps.groupby("code")["number"].agg(first="min", last="max", months="nunique")
    shares = steps.groupby(["code", "signal"])["share"].median().groupby("code").max()
    spans = spans[(spans["months"] >= _FEWEST_MONTHS) & (shares >= _LEAST_SHARE)]
    records = _in_gtc(rows_of(context, NATIONAL_EMISSIONS, source="fossil", accounting="territorial"), spans)
    projections = _in_gtc(rows_of(context, NATIONAL_PROJECTIONS, source="fossil"), spans)
    yearly, roughness = {}, {}
    for code, record in records.items():
        first, last = spans.loc[code, ["first", "last"]].astype(int) // 12
        roughness[code] = roughness_of(record["gtc"].where(record["gtc"] > 0))
        record = record.reindex(range(min(first, record.index[-1]) - 2, record.index[-1] + 1))
        if code in projections and (record["gtc"] > 0).all():
            record["sigma_gtc"] = inventory_share(code) * record["gtc"]
            yearly[code] = continued(record, projections[code], last, INVENTORY)
    if not yearly:
        raise NotEnoughDataError("No country outside the large regions has monthly statistics.")
    evidence = _evidence_of(context, yearly, context[COUNTRY_EXPECTED_GROWTH])
    evidence = {code: replace(own, roughness=roughness[code]) for code, own in evidence.items()}
    found, first, last = twelve_month_fossil(yearly, evidence), spans["first"], spans["last"]
    return {COUNTRY_MONTHS: _fossil_rows({c: own.loc[first[c] : last[c]] for c, own in found.items()})}


def _in_gtc(rows: pd.DataFrame, spans: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Split the rows of the countries in `spans` by code, with the columns that `continued` takes."""
    rows = rows[rows["code"].isin(spans.index.difference([*REGIONS, WORLD]))].set_index("year").sort_index()
    gtc = rows.filter(like="mtco2").rename(columns=lambda name: name.replace("mtco2", "gtc")) / MTCO2_PER_GTC
    return dict(iter(rows.assign(**gtc).groupby("code")))


@step(
    "Closing the budget for each month",
    needs=(GLOBAL_BUDGET,),
    optional=(
        ATMOSPHERE,
        ATMOSPHERIC_GROWTH,
        OCEANIC_NINO_INDEX,
        REGIONAL_INVENTORY,
        PROJECTIONS,
        *INDICATOR_TABLES,
        SECTOR_STEPS,
        EXPECTED_GROWTH,
        COUNTRY_MONTHS,
    ),
    makes=(MONTHLY_BUDGET, MONTHLY_FOSSIL),
    current_only=True,
)
def monthly_budget(context: Context) -> Tables:
    if context.edition is None:
        raise NotEnoughDataError("The starter set has no monthly records.")
    for term in ("fossil", "atmosphere", "ocean"):
        if FIRST_YEAR - 1 not in recorded(context, term).index:
            raise NotEnoughDataError(f"The yearly budget has no {term} term for {FIRST_YEAR - 1}.")
    gtc_per_ppm = method_of(context.edition).gtc_per_ppm
    co2 = co2_records(context, gtc_per_ppm)
    months = months_from(month_number(FIRST_YEAR, 1), monthly_air.newest_month(co2))
    last_year = months[-1] // 12
    yearly = _yearly_fossil(context, last_year)
    fossil = twelve_month_fossil(yearly, _evidence_of(context, yearly, rows_of(context, EXPECTED_GROWTH)))
    fossil = {code: frame.loc[months[0] : months[-1]] for code, frame in fossil.items()}
    air = monthly_air.twelve_month_growth(co2, recorded(context, "atmosphere"), months, gtc_per_ppm)
    terms = {"fossil": fossil[WORLD][list(air)], "atmosphere": air}
    for term in ("ocean", "carbonation"):
        if len(recorded(context, term)):  # editions before 2020 have no carbonation
            terms[term] = interpolated(_yearly_term(context, term, last_year), months)
    terms["net_land"] = net_land(terms)
    countries = rows_of(context, COUNTRY_MONTHS)
    countries = countries[month_numbers(countries) <= months[-1]]
    regions = _fossil_rows(fossil).assign(is_region=lambda rows: rows["code"] != WORLD)
    return {
        MONTHLY_BUDGET: with_year_and_month(
            pd.concat(frame.assign(term=term) for term, frame in terms.items())
        ),
        MONTHLY_FOSSIL: pd.concat([regions, countries]) if len(countries) else regions,
    }


def _evidence_of(
    context: Context, yearly: Mapping[str, pd.DataFrame], expected_growth: pd.DataFrame
) -> dict[str, MonthlyEvidence]:
    """Gather each area's months, with a warning for each indicator that does not fit its yearly emissions."""
    signals, found = sector_signals(context, list(yearly)), {}
    for code, indicators in indicators_of(context, list(yearly)).items():
        fitting = [one for one in indicators if misfits(one.amounts.to_frame("gtc"), yearly[code]).empty]
        for indicator in (one for one in indicators if one not in fitting):
            # The warning enters the release, so it holds no figure of a source that is not redistributed.
            context.warn(
                f"The indicator {indicator.name} of {code} is more than {LEVEL_TOLERANCE:.0%} off the "
                "inventory, so monthly_fossil ignores it. Check that the file is whole and in MtCO2."
            )
        expected = expected_growth[expected_growth["code"] == code].set_index("year")
        running = expected.index[~expected["has_ended"].astype(bool)]
        # Beyond the last projected year the months run free too, at no growth of their own.
        first_free = min([*running, max(expected.index, default=9998) + 1])
        found[code] = MonthlyEvidence(fitting, signals.only(code), expected, first_free)
    return found


@step(
    "Counting the remaining budget down to this month",
    needs=(MONTHLY_BUDGET, REMAINING_CARBON_BUDGET, GLOBAL_BUDGET),
    optional=(PROJECTIONS,),
    makes=(REMAINING_BUDGET_COUNTDOWN,),
    current_only=True,
)
def remaining_budget_countdown(context: Context) -> Tables:
    newest = int(by_month(context[MONTHLY_BUDGET], "gtc").index.max())
    year, month = newest // 12, newest % 12 + 1
    budgets = context[REMAINING_CARBON_BUDGET]
    # The end of December is the start of the next year, which may have a newer assessment.
    begun = budgets[12 * budgets["start_year"] <= newest + 1]
    if begun.empty:
        raise NotEnoughDataError(f"No remaining budget starts as early as {year}.")
    start_year = int(begun["start_year"].max())
    rows = begun[begun["start_year"] == start_year]
    terms = {term: _yearly_term(context, term, year) for term in NET_SIGNS if len(recorded(context, term))}
    net_gtco2 = net_emissions({term: yearly["gtc"] for term, yearly in terms.items()}) * CO2_PER_CARBON
    left = rows["assessed_gtco2"] - emitted_since(start_year, newest, net_gtco2)
    countdown = rows[["limit_k", "probability", "assessment"]].assign(
        year=year,
        month=month,
        gtco2=left,
        years_left=left.clip(lower=0) / net_gtco2[year],
        status=max((yearly.at[year, "status"] for yearly in terms.values()), key=STATUSES.index),
    )
    return {REMAINING_BUDGET_COUNTDOWN: countdown}


@step(
    "Marking the months of El Niño",
    needs=(OCEANIC_NINO_INDEX,),
    makes=(EL_NINO_INDEX,),
    current_only=True,
)
def el_nino(context: Context) -> Tables:
    anomaly_k = by_month(context[OCEANIC_NINO_INDEX], "anomaly_k")
    index = with_year_and_month(pd.DataFrame({"anomaly_k": anomaly_k, "is_el_nino": is_el_nino(anomaly_k)}))
    if index["year"].max() < FIRST_YEAR:
        raise NotEnoughDataError(f"The El Niño index ends before {FIRST_YEAR}.")
    return {EL_NINO_INDEX: index[index["year"] >= FIRST_YEAR]}
