"""An attribution as rows, with its side results and its spread over parameter sets."""

from collections.abc import Collection, Mapping, Sequence
from functools import partial
from statistics import NormalDist

import numpy as np
import pandas as pd

from model.attribution.attribution import PARTS, Attribution, Sinks, attribute
from model.attribution.parties import Parties
from model.budget.inversions import domestic_sink_sigma
from model.earth.biosphere import Land
from model.earth.carbon_cycle import calibrate_fertilisation
from model.earth.drivers import (
    GTC_PER_PPM,
    PREINDUSTRIAL_CO2_PPM,
    Drivers,
    default_members,
)
from model.earth.ocean import OCEANS, ph_change
from model.earth.system import run
from schemas.attribution import APPROACHES, EARLIER, OCEAN, PERCENTILES, RANGED, START_YEAR
from schemas.national.accounts import UNLISTED


def nonlinear_residual_ppm(result: Attribution, sinks: Sinks) -> tuple[np.ndarray, np.ndarray]:
    """The uptake that land and ocean lose because the emitters share one atmosphere, cumulative by year.

    It is the whole sink less the sinks that each emitter's excess would drive alone. Sinks are negative and
    saturate, so the residual is positive.
    """
    parties = result.parties
    member = default_members(
        fertilisation=sinks.fertilisation,
        carbon_feedback=False,
        ocean=sinks.ocean,
        land_turnover=sinks.land_turnover,
    )
    land = sinks.land.with_uniform_fertilisation()
    drivers = Drivers.of_co2(np.zeros(len(parties.years)), parties.first_year)

    def uptake_ppm(excess_ppm: np.ndarray) -> np.ndarray:
        on_new_year = PREINDUSTRIAL_CO2_PPM + np.concatenate([[0], excess_ppm])
        found = run(member, land, drivers, variables=["land_sink", "ocean_sink"], given_co2_ppm=on_new_year)
        return np.concatenate([found["land_sink"], found["ocean_sink"]]).cumsum(axis=1) / GTC_PER_PPM

    alone = np.sum([uptake_ppm(excess) for excess in result.airborne_ppm.T], axis=0)
    land_ppm, ocean_ppm = alone - uptake_ppm(result.airborne_ppm.sum(axis=1))
    return land_ppm, ocean_ppm


def population_of(parties: Parties, shares: pd.DataFrame | None, countries: Collection[str]) -> np.ndarray:
    """Each party's share of the world's people [year, party], from known `shares`, years by codes.

    Shares are held before the first and after the last year with data. One of `countries` without any data
    is NaN, and its people count as unlisted.
    """
    if shares is None or UNLISTED not in parties.codes:
        return np.full(parties.fossil_gtc.shape, np.nan)
    shares = shares.reindex(index=parties.years, columns=parties.codes).ffill().bfill()
    is_unknown = shares.isna().all().to_numpy() & shares.columns.isin(countries)
    people = shares.fillna(0).to_numpy(copy=True)
    people[:, parties.codes.index(UNLISTED)] = np.maximum(1 - people.sum(axis=1), 0)
    if EARLIER in parties.codes:
        people[parties.years < START_YEAR] = np.array(parties.codes) == EARLIER
    return np.where(is_unknown, np.nan, people)


def ocean_per_person_ppm(result: Attribution, population: np.ndarray) -> np.ndarray:
    """Each year's ocean uptake shared by that year's `population` [year, party]; cumulative and negative."""
    shares = population / np.nansum(population, axis=1, keepdims=True)
    return -np.cumsum(shares * result.ocean_uptake_ppm.sum(axis=1, keepdims=True), axis=0)


def acidification(result: Attribution) -> np.ndarray:
    """The change of surface pH [year, party], in proportion to each emitter's carbon in the ocean."""
    co2_ppm = PREINDUSTRIAL_CO2_PPM + result.airborne_ppm.sum(axis=1)
    whole = np.array([ph_change(ppm, PREINDUSTRIAL_CO2_PPM) for ppm in co2_ppm])
    absorbed = result.ocean_uptake_ppm.cumsum(axis=0)
    total = absorbed.sum(axis=1, keepdims=True)
    return whole[:, None] * np.divide(absorbed, total, out=np.zeros_like(absorbed), where=total != 0)


def party_rows(parties: Parties, years: Sequence[int], columns: Mapping[str, np.ndarray]) -> pd.DataFrame:
    """Arrays [year, party] over all the parties' years, as rows for `years`."""
    kept = np.asarray(years) - parties.first_year
    rows = pd.MultiIndex.from_product([years, parties.codes], names=["year", "code"]).to_frame(index=False)
    return rows.assign(**{name: values[kept].ravel() for name, values in columns.items()})


def _sink_sigma_ppm(rows: pd.DataFrame, sink: str, territory: str, within: Sequence[str]) -> pd.Series:
    """The range of each territory's land sink. Rows that are equal in `within` cover the world once."""
    on_land = rows[sink].mask(rows[territory].isin([EARLIER, OCEAN]) | (rows[sink] == 0))
    return domestic_sink_sigma(on_land, on_land.groupby([rows[name] for name in within]).transform("sum"))


def with_sink_sigma(rows: pd.DataFrame) -> pd.DataFrame:
    sigma = _sink_sigma_ppm(rows, "land_sink_ppm", "code", ["approach", "year"])
    return rows.assign(land_sink_sigma_ppm=sigma.where(rows["approach"] == "domestic"))


def with_service_sigma(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(sigma_ppm=_sink_sigma_ppm(rows, "ppm", "absorber", ["year", "emitter"]))


def widened(rows: pd.DataFrame, *parts: str) -> pd.DataFrame:
    """Add the range of a territory's sink to the 5-95 % range of each part, as an independent error.

    The parameter sets share a sink out much alike, so their spread misses most of that error.
    """
    error = NormalDist().inv_cdf(0.95) * rows["land_sink_sigma_ppm"].fillna(0)
    for low, high in ((f"{part}_p05_ppm", f"{part}_p95_ppm") for part in parts):
        half = (rows[high] - rows[low]) / 2
        extra = np.hypot(half, error) - half
        rows = rows.assign(**{low: rows[low] - extra, high: rows[high] + extra})
    return rows


def attribution_rows(result: Attribution, years: Sequence[int]) -> pd.DataFrame:
    each = (
        party_rows(result.parties, years, result.parts_ppm(name)).assign(approach=name) for name in APPROACHES
    )
    return with_sink_sigma(pd.concat(each, ignore_index=True))


def service_rows(result: Attribution, years: Sequence[int]) -> pd.DataFrame:
    """What each absorber took up for each emitter. The absorbers are the ocean and the parties with land."""
    parties = result.parties
    has_land = parties.territory.any(axis=(0, 2))
    land = np.array([services[has_land] for services in result.land_services_ppm(years)])
    ocean = -result.ocean_uptake_ppm.cumsum(axis=0)[np.asarray(years) - parties.first_year]
    absorbers = [*(parties.codes[party] for party in np.flatnonzero(has_land)), OCEAN]
    index = pd.MultiIndex.from_product(
        [years, absorbers, parties.codes], names=["year", "absorber", "emitter"]
    )
    return index.to_frame(index=False).assign(ppm=np.concatenate([land, ocean[:, None]], axis=1).ravel())


def total_rows(result: Attribution, sinks: Sinks, years: Sequence[int]) -> pd.DataFrame:
    columns = {name: values.sum(axis=1) for name, values in result.parts_ppm("induced").items()}
    columns["land_residual_ppm"], columns["ocean_residual_ppm"] = nonlinear_residual_ppm(result, sinks)
    rows = pd.DataFrame({"year": result.parties.years} | columns)
    return rows[rows["year"].isin(years)]


def variant_rows(
    result: Attribution, sinks: Sinks, years: Sequence[int], population: np.ndarray
) -> pd.DataFrame:
    """The same attribution under the other rules. `population` is [year, party], NaN where unknown."""
    others = {
        name: attribute(result.parties, sinks, linearisation=name) for name in ("proportional", "standalone")
    }
    per_person, ph_change = ocean_per_person_ppm(result, population), acidification(result)
    rows = []
    for approach in APPROACHES:
        parts = result.parts_ppm(approach)
        columns = {
            f"{name}_net_ppm": other.parts_ppm(approach)["net_ppm"] for name, other in others.items()
        } | {
            "net_ppm": parts["net_ppm"],
            "land_sink_ppm": parts["land_sink_ppm"],
            "per_person_ocean_sink_ppm": per_person,
            "per_person_net_ppm": parts["net_ppm"] - parts["ocean_sink_ppm"] + per_person,
            "ph_change": ph_change,
        }
        rows.append(party_rows(result.parties, years, columns).assign(approach=approach))
    return with_sink_sigma(pd.concat(rows, ignore_index=True)).drop(columns="land_sink_ppm")


def with_scenario(rows: pd.DataFrame, last_historical_year: int) -> pd.DataFrame:
    return rows.assign(scenario=np.where(rows["year"] <= last_historical_year, "historical", "sres_a2"))


def sinks_for_each_ocean(
    parties: Parties, land: Land, land_turnover: int, observed_ppm: pd.Series
) -> list[Sinks]:
    """One carbon cycle for each ocean, with its fertilisation fitted to observed CO2."""
    gtc = parties.emissions_gtc.sum(axis=1)
    fit = partial(calibrate_fertilisation, gtc, land, observed_ppm, land_turnover=land_turnover)
    return [Sinks(land, fit(ocean=ocean), ocean, land_turnover) for ocean in range(len(OCEANS))]


def member_ppm(parties: Parties, sinks: Sinks, years: Sequence[int]) -> np.ndarray:
    """Attribute once, and return the parts in `RANGED` for `years`, as [approach, part, year, party]."""
    result = attribute(parties, sinks)
    # Only a few years are wanted, so a product sums up to each of them and spares the running totals.
    up_to = (parties.years <= np.array(years)[:, np.newaxis]).astype(float)
    parts = np.array([[up_to @ yearly for yearly in result.yearly_parts_ppm(name)] for name in APPROACHES])
    with_net = np.concatenate([parts, parts.sum(axis=1, keepdims=True)], axis=1)
    return with_net[:, [(*PARTS, "net_ppm").index(f"{name}_ppm") for name in RANGED]]


def percentile_rows(
    parties: Parties, members_ppm: Sequence[np.ndarray], years: Sequence[int]
) -> pd.DataFrame:
    """The percentiles of several results of `member_ppm`, as rows of `attribution_ranges`."""
    index = pd.MultiIndex.from_product([APPROACHES, years, parties.codes], names=["approach", "year", "code"])
    chosen = np.array(members_ppm)
    columns = {
        f"{part}_{name}_ppm": np.percentile(chosen[:, :, position], percent, axis=0).ravel()
        for position, part in enumerate(RANGED)
        for name, percent in PERCENTILES.items()
    }
    return index.to_frame(index=False).assign(members=len(members_ppm), **columns)
