"""Reduces the budget and the observations to complete years, and joins each scenario to that history."""

import numpy as np
import pandas as pd

from model.earth.constraint import (
    CO2_YEARS,
    MID_CENTURY,
    SINK_YEARS,
    WARMING_YEARS,
    co2_target,
    early_co2_targets,
    heat_targets,
    sink_targets,
    warming_targets,
)
from model.earth.drivers import (
    BASELINE,
    BRIDGE,
    CO2_FOSSIL,
    CO2_LAND_USE,
    FIRST_YEAR,
    LAND_USE_SIGMA,
    LAST_YEAR,
    PRESCRIBED,
    SPECIES,
    Drivers,
    join_history,
    land_use_sigma_gtc,
    ramp_from_1750,
    with_inventory,
)
from model.earth.forcing import effective_chlorine, halogen_forcing
from model.earth.prior import CLOUD_PERIOD
from schemas.budget.global_budget import ANNUAL, ATMOSPHERE, GLOBAL_BUDGET
from schemas.earth.handover import (
    BUDGET_CLOSURE,
    CARBON_HISTORY,
    CONSTRAINT_TARGETS,
    EARTH_DRIVERS,
    HISTORICAL,
    OBSERVED_CO2,
)
from schemas.earth.results import CLIMATE_HISTORY_SOURCES, OBSERVED_TEMPERATURE
from schemas.earth.sources import (
    AR6_FORCING,
    HADCRUT,
    IGCC_EMISSIONS,
    RCMIP_CONCENTRATIONS,
    RCMIP_EMISSIONS,
    SHORT_LIVED_SPECIES,
    SSPS,
)
from schemas.starter import LAST_HISTORICAL_YEAR
from tasks.steps.earth.tables import drivers_frame
from tasks.steps.step import Context, NotEnoughDataError, Tables, step

_AR6_AGENTS = {"contrails": "contrails", "land_albedo": "land_use", "volcanic": "volcanic", "solar": "solar"}
_YEARS = np.arange(FIRST_YEAR, LAST_YEAR + 1)


@step(
    "Joining the SSPs to history",
    needs=(CARBON_HISTORY, RCMIP_EMISSIONS, RCMIP_CONCENTRATIONS, AR6_FORCING),
    optional=(IGCC_EMISSIONS,),
    makes=(EARTH_DRIVERS, CLIMATE_HISTORY_SOURCES),
)
def earth_drivers(context: Context) -> Tables:
    with_forcing = set(context[AR6_FORCING]["scenario"].unique())
    if BRIDGE not in with_forcing:
        raise NotEnoughDataError(f"AR6's forcing file for {BRIDGE}, which continues history, is missing")
    if missing := [ssp for ssp in SSPS if ssp not in with_forcing]:
        context.warn(f"No projection for {', '.join(missing)}: add AR6's forcing file for each.")
    scenarios = {ssp: _scenario(context, ssp) for ssp in SSPS if ssp in with_forcing}
    carbon, inventory = context[CARBON_HISTORY], context.get(IGCC_EMISSIONS)
    return {
        EARTH_DRIVERS: joined_drivers(carbon, scenarios, inventory),
        CLIMATE_HISTORY_SOURCES: _sources(int(carbon["year"].max()), inventory, context.edition is None),
    }


def joined_drivers(
    carbon_history: pd.DataFrame, scenarios: dict[str, Drivers], inventory: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Make EARTH_DRIVERS from CARBON_HISTORY, the SSPs as published, and IGCC_EMISSIONS if there are any."""
    carbon = carbon_history.sort_values("year")
    last_year = int(carbon["year"].max())
    if last_year < CLOUD_PERIOD[1]:
        raise NotEnoughDataError(f"the climate ensemble needs emissions up to {CLOUD_PERIOD[1]} at least")
    observed = {}
    if inventory is not None:
        observed = {name: inventory.sort_values("year")[name].to_numpy() for name in SHORT_LIVED_SPECIES}
    bridge = with_inventory(scenarios[BRIDGE], observed).until(last_year)
    emissions, prescribed = bridge.emissions.copy(), bridge.prescribed.copy()
    emissions[:, CO2_FOSSIL] = carbon["fossil_gtc"] - carbon["carbonation_gtc"]
    emissions[:, CO2_LAND_USE] = carbon["land_use_gtc"]
    prescribed[:, LAND_USE_SIGMA] = carbon.get("land_use_sigma_gtc", 0.0)
    history = Drivers(FIRST_YEAR, emissions, prescribed)
    # An inventory that runs on beyond the budget also gives the scenarios' first years.
    ahead = {name: emitted for name, emitted in observed.items() if len(emitted) > len(history.years)}
    joined = {name: join_history(history, with_inventory(ssp, ahead)) for name, ssp in scenarios.items()}
    return drivers_frame({HISTORICAL: history, **joined})


def _sources(last_year: int, inventory: pd.DataFrame | None, is_starter: bool) -> pd.DataFrame:
    rows = []
    for column, species in enumerate(SPECIES):
        if column in (CO2_FOSSIL, CO2_LAND_USE) and not is_starter:
            source, known_to = "global_budget", last_year
        elif inventory is not None and species in SHORT_LIVED_SPECIES:
            source, known_to = "igcc", int(inventory["year"].max())
        else:
            source, known_to = "rcmip", LAST_HISTORICAL_YEAR
        rows.append((species, FIRST_YEAR, known_to, source))
        if known_to < last_year:
            rows.append((species, known_to + 1, last_year, BRIDGE))
    return pd.DataFrame(rows, columns=CLIMATE_HISTORY_SOURCES.column_names)


def _scenario(context: Context, ssp: str) -> Drivers:
    emissions = _yearly(context[RCMIP_EMISSIONS], ssp, "species", "value")
    ppt = _yearly(context[RCMIP_CONCENTRATIONS], ssp, "gas", "value")
    ar6 = _yearly(context[AR6_FORCING], ssp, "agent", "w_m2")
    prescribed = {ours: ar6[theirs] for ours, theirs in _AR6_AGENTS.items()}
    prescribed |= {"halogens": halogen_forcing(ppt), "chlorine": effective_chlorine(ppt)}
    return Drivers(
        FIRST_YEAR,
        emissions[list(SPECIES)].to_numpy(),
        np.column_stack([prescribed[name] for name in PRESCRIBED[:LAND_USE_SIGMA]]),
    )


def _yearly(frame: pd.DataFrame, ssp: str, names: str, values: str) -> pd.DataFrame:
    """A column for each name, with straight lines between the reported years."""
    wide = frame[frame["scenario"] == ssp].pivot(index="year", columns=names, values=values)
    return wide.reindex(_YEARS).interpolate(limit_area="inside")


# A ramp from 1750 stands in for the years before a series starts, which is fair only while they are small.
_LATEST_START = 1870
_PREFERRED_SERIES = ("noaa_global", "noaa_mauna_loa", "scripps_mauna_loa", "law_dome")
_SIGMAS_IN_95_PERCENT = 3.92


@step("Collecting past emissions", needs=(GLOBAL_BUDGET,), makes=(CARBON_HISTORY,))
def carbon_history(context: Context) -> Tables:
    budget = context[GLOBAL_BUDGET]
    terms = _by_term(budget, "gtc", ["fossil", "land_use", "carbonation"])
    both = terms[["fossil", "land_use"]].dropna()
    if both.empty or both.index[0] > _LATEST_START:
        raise NotEnoughDataError(
            f"the budget's fossil and land-use emissions do not reach back to {_LATEST_START}"
        )
    years = np.arange(FIRST_YEAR, both.index[-1] + 1)
    columns = {f"{term}_gtc": ramp_from_1750(terms[term].dropna(), years) for term in ("fossil", "land_use")}
    sigma = _by_term(budget, "sigma_gtc", ["land_use"])["land_use"].reindex(years)
    columns["land_use_sigma_gtc"] = land_use_sigma_gtc(columns["land_use_gtc"], sigma.to_numpy(dtype=float))
    carbonation = terms["carbonation"].reindex(years).ffill().fillna(0).to_numpy()
    return {CARBON_HISTORY: pd.DataFrame({"year": years, "carbonation_gtc": carbonation, **columns})}


@step("Collecting yearly CO2", needs=(ATMOSPHERE, CARBON_HISTORY), makes=(OBSERVED_CO2,))
def observed_co2(context: Context) -> Tables:
    air = context[ATMOSPHERE]
    air = air[(air["month"] == ANNUAL) & air["year"].isin(context[CARBON_HISTORY]["year"])]
    best = pd.concat([air[air["series"] == series] for series in _PREFERRED_SERIES]).drop_duplicates("year")
    if best.empty:
        raise NotEnoughDataError("there is no yearly mean CO2 for the budget's years")
    return {OBSERVED_CO2: best[OBSERVED_CO2.column_names]}


@step(
    "Averaging the observations",
    needs=(HADCRUT, OBSERVED_CO2, CARBON_HISTORY),
    optional=(GLOBAL_BUDGET,),
    makes=(CONSTRAINT_TARGETS,),
)
def constraint_targets(context: Context) -> Tables:
    last_year = context[CARBON_HISTORY]["year"].max()
    hadcrut = context[HADCRUT]
    hadcrut = hadcrut[hadcrut["complete"] & (hadcrut["year"] <= last_year)].set_index("year").sort_index()
    if hadcrut.index.max() < MID_CENTURY[1] + WARMING_YEARS:
        raise NotEnoughDataError(f"temperatures are needed up to {MID_CENTURY[1] + WARMING_YEARS} at least")
    ppm = context[OBSERVED_CO2].set_index("year")["ppm"].sort_index()
    if len(ppm.loc[ppm.index.max() - CO2_YEARS + 1 :]) < CO2_YEARS:
        raise NotEnoughDataError(f"the last {CO2_YEARS} years of observed CO2 have a gap")
    sigma_k = (hadcrut["high_k"] - hadcrut["low_k"]) / _SIGMAS_IN_95_PERCENT
    targets = [*warming_targets(hadcrut["anomaly_k"], sigma_k), *early_co2_targets(ppm), co2_target(ppm)]
    targets += heat_targets(last_year)
    if (budget := context.get(GLOBAL_BUDGET)) is not None:
        gtc, sigma_gtc = (_by_term(budget, column, ["ocean", "land"]) for column in ("gtc", "sigma_gtc"))
        for term in gtc:
            targets += (found := sink_targets(f"{term}_sink", gtc[term], sigma_gtc[term], last_year))
            if not found:
                context.warn(
                    f"The climate ensemble is not held to the {term} sink: the budget lacks it, or its "
                    f"uncertainty, in some of the {SINK_YEARS} years to {last_year}."
                )
    return {CONSTRAINT_TARGETS: pd.DataFrame(targets)}


@step("Summing the budget's imbalance", needs=(GLOBAL_BUDGET, CARBON_HISTORY), makes=(BUDGET_CLOSURE,))
def budget_closure(context: Context) -> Tables:
    imbalance_gtc = _by_term(context[GLOBAL_BUDGET], "gtc", ["imbalance"])["imbalance"].dropna()
    sigma_gtc = context[CARBON_HISTORY].set_index("year")["land_use_sigma_gtc"].reindex(imbalance_gtc.index)
    error = -imbalance_gtc.sum() / sigma_gtc.sum() if sigma_gtc.sum() else 0.0
    row = {
        "first_year": min(imbalance_gtc.index, default=FIRST_YEAR),
        "land_use_error": round(np.clip(error, -2, 2), 1),
    }
    return {BUDGET_CLOSURE: pd.DataFrame([row])}


def _by_term(budget: pd.DataFrame, column: str, terms: list[str]) -> pd.DataFrame:
    complete = budget[budget["status"] != "projected"]
    return complete.pivot(index="year", columns="term", values=column).reindex(columns=terms)


@step("Measuring warming", needs=(HADCRUT,), makes=(OBSERVED_TEMPERATURE,))
def observed_temperature(context: Context) -> Tables:
    rows = context[HADCRUT].rename(columns={"complete": "is_complete"})
    rows["anomaly_k"] -= rows.loc[rows["year"].between(*BASELINE), "anomaly_k"].mean()
    return {OBSERVED_TEMPERATURE: rows[OBSERVED_TEMPERATURE.column_names]}
