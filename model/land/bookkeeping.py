"""The land-use flux: what each activity does to the land's carbon, and how that relaxes.

Every effect is [place, cover before, cover after, pool]. It comes in two parts: carbon that is left to decay
(positive), and carbon that the land lacks and will take up again (negative).
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from model.land.activity import (
    FOREST,
    Activity,
    Array,
    LandParameters,
    densities_gtc_per_mha,
    net_change_mha,
    ratio,
)
from schemas.table import SRES_REGIONS

VEGETATION, LITTER, SOIL = range(3)
PRODUCTS = slice(3, 6)
POOL_COUNT = 6
FALLOW_YEARS = 15.0


@dataclass(frozen=True)
class Effect:
    surplus: Array
    deficit: Array

    @property
    def net(self) -> Array:
        return self.surplus + self.deficit


def of_conversion(land: LandParameters) -> Effect:
    """Per Mha: the new cover starts bare, on the litter and soil of the old one."""
    vegetation, litter, soil = densities_gtc_per_mha(land)
    effect = _of_cutting(land, vegetation, land.above_ground_share)
    for pool, density in ((LITTER, litter), (SOIL, soil)):
        inherited = density[:, :, None] - density[:, None, :]
        effect.surplus[..., pool] += np.maximum(inherited, 0)
        effect.deficit[..., pool] += np.minimum(inherited, 0)
    return effect


def of_shifting(land: LandParameters) -> Effect:
    """Per Mha: what has grown in one fallow is cut, and the soil takes no step."""
    grown_share = -np.expm1(-FALLOW_YEARS * land.vegetation_turnover)
    return _of_cutting(land, densities_gtc_per_mha(land)[0] * grown_share, land.above_ground_share)


def of_harvest(land: LandParameters) -> Effect:
    """Per GtC harvested, all of which stood above ground. The cover stays, so only the diagonal applies."""
    ones = np.ones_like(land.npp_gtc_per_mha)
    return _of_cutting(land, ones, ones)


def _of_cutting(land: LandParameters, vegetation: Array, usable_share: Array) -> Effect:
    products = (vegetation * usable_share)[..., None] * land.product_shares
    slash = vegetation - products.sum(axis=-1)
    litter_share = ratio(land.vegetation_to_litter, land.vegetation_to_litter + land.vegetation_to_soil)
    places, covers = vegetation.shape
    surplus, deficit = np.zeros((2, places, covers, covers, POOL_COUNT))
    surplus[..., LITTER] = (slash * litter_share)[:, :, None]
    surplus[..., SOIL] = (slash * (1 - litter_share))[:, :, None]
    surplus[..., PRODUCTS] = products[:, :, None, :]
    deficit[..., VEGETATION] = -vegetation[:, None, :]
    return Effect(surplus, deficit)


_TAYLOR_TERMS = 12


class Pools:
    def __init__(self, land: LandParameters) -> None:
        # One exponential of [[A, 1, 0], [0, 0, 1], [0, 0, 0]] gives exp(A) and its first two integrals.
        rates, n = _rate_matrix(land), POOL_COUNT
        # Many countries share their parameters.
        distinct, position = np.unique(rates.reshape(-1, n, n), axis=0, return_inverse=True)
        blocks = np.zeros((len(distinct), 3 * n, 3 * n))
        blocks[:, :n, :n] = distinct
        blocks[:, : 2 * n, n:] += np.eye(2 * n)
        kept, once, twice = np.split(_exponential(blocks)[position.reshape(rates.shape[:2]), :n], 3, axis=-1)
        to_air = -rates.sum(axis=-2, keepdims=True)
        # Both map a state, or a year's input, to the next state followed by the year's release.
        self._from_state = np.concatenate([kept, to_air @ once], axis=-2)
        self._from_input = np.concatenate([once, to_air @ twice], axis=-2)

    def run(self, inputs_gtc: Array) -> tuple[Array, Array]:
        """For inputs [place, cover, year, pool]: the release [year, place], and the pools at the end."""
        driven = inputs_gtc @ self._from_input.swapaxes(-1, -2)
        state = np.zeros((*inputs_gtc.shape[:2], POOL_COUNT))
        release = np.empty((inputs_gtc.shape[2], inputs_gtc.shape[0]))
        for year in range(len(release)):
            advanced = np.einsum("ucpq,ucq->ucp", self._from_state, state) + driven[:, :, year]
            state, release[year] = advanced[..., :POOL_COUNT], advanced[..., POOL_COUNT].sum(axis=1)
        return release, state


def _rate_matrix(land: LandParameters) -> Array:
    """The undisturbed pools' equations without NPP, and first-order decay of the wood products."""
    rates = np.zeros((*land.npp_gtc_per_mha.shape, POOL_COUNT, POOL_COUNT))
    rates[..., VEGETATION, VEGETATION] = -land.vegetation_turnover
    rates[..., LITTER, VEGETATION] = land.vegetation_to_litter
    rates[..., LITTER, LITTER] = -land.litter_turnover
    rates[..., SOIL, VEGETATION] = land.vegetation_to_soil
    rates[..., SOIL, LITTER] = land.litter_to_soil
    rates[..., SOIL, SOIL] = -land.soil_respiration
    rates[..., PRODUCTS, PRODUCTS] = -np.diag(1 / np.array(land.product_lifetimes_years))
    return rates


def _exponential(matrices: Array) -> Array:
    """By scaling and squaring. scipy's expm takes a stack one matrix at a time, which is far slower."""
    halvings = int(np.ceil(np.log2(np.abs(matrices).sum(axis=-2).max()))) + 2
    scaled, identity = matrices / 2**halvings, np.eye(matrices.shape[-1])
    result = identity
    for term in range(_TAYLOR_TERMS, 0, -1):
        result = identity + scaled @ result / term
    for _ in range(halvings):
        result = result @ result
    return result


@dataclass(frozen=True)
class GrossFlux:
    """GtC/yr [year, place]."""

    source_gtc: Array
    sink_gtc: Array  # negative

    @classmethod
    def of(cls, *signed_gtc: Array) -> "GrossFlux":
        return cls(np.maximum(signed_gtc, 0).sum(axis=0), np.minimum(signed_gtc, 0).sum(axis=0))

    @property
    def net_gtc(self) -> Array:
        return self.source_gtc + self.sink_gtc


def net_inputs_gtc(activity: Activity, land: LandParameters) -> Array:
    """What every activity together adds to the pools, [place, cover, year, pool]."""
    return (
        _inputs(activity.converted_mha, of_conversion(land).net)
        + _inputs(activity.shifted_mha, of_shifting(land).net)
        + _inputs(_on_diagonal(activity.harvested_gtc), of_harvest(land).net)
    )


def net_flux_gtc(activity: Activity, land: LandParameters) -> Array:
    """GtC/yr to the atmosphere, [year, place]."""
    return Pools(land).run(net_inputs_gtc(activity, land))[0]


def flux_by_process(activity: Activity, land: LandParameters) -> dict[str, GrossFlux]:
    """The pools are linear, so each process, and its source and its sink, can be run alone."""
    pools, conversion = Pools(land), of_conversion(land)
    is_forest = np.arange(activity.harvested_gtc.shape[-1]) == FOREST
    was, becomes = is_forest[:, None], is_forest[None, :]
    processes = {
        "deforestation": (activity.converted_mha * (was & ~becomes), conversion),
        "reforestation": (activity.converted_mha * (~was & becomes), conversion),
        "other_conversion": (activity.converted_mha * (was == becomes), conversion),
        "wood_harvest": (_on_diagonal(activity.harvested_gtc), of_harvest(land)),
        "shifting_cultivation": (activity.shifted_mha, of_shifting(land)),
    }
    return {
        name: GrossFlux.of(
            *(pools.run(_inputs(amount, part))[0] for part in (effect.surplus, effect.deficit))
        )
        for name, (amount, effect) in processes.items()
    }


def _on_diagonal(by_cover: Array) -> Array:
    return by_cover[..., None] * np.eye(by_cover.shape[-1])


def _inputs(amount: Array, effect: Array) -> Array:
    return np.ascontiguousarray(amount.transpose(1, 3, 0, 2)) @ effect.transpose(0, 2, 1, 3).copy()


def summed_by_region(values: Array, places: pd.DataFrame) -> Array:
    """Sum the places, on axis 1, into the SRES regions. `places` has the `region` of each."""
    regions = places["region"].to_numpy()
    return np.stack([values[:, regions == region].sum(axis=1) for region in SRES_REGIONS], axis=1)


def legacy_flux_gtc(past: Activity, land: LandParameters, year_count: int) -> Array:
    """What past land use still releases or takes up in the following years, as [year, place].

    The pools are linear, so this adds to the flux of a scenario's own activity.
    """
    nothing = (
        np.zeros((year_count, *values.shape[1:]))
        for values in (past.converted_mha, past.shifted_mha, past.harvested_gtc)
    )
    return net_flux_gtc(past.followed_by(*nothing), land)[len(past.years) :]


def continued_areas_mha(past_mha: Array, activity: Activity, places: pd.DataFrame) -> Array:
    """Extend past areas [year, region, cover] by a scenario's conversions. No area falls below zero."""
    change_mha = summed_by_region(net_change_mha(activity.converted_mha), places).cumsum(axis=0)
    return np.concatenate([past_mha, np.maximum(past_mha[-1] + change_mha, 0)])


# The start of measured CO2. A total that is right only by errors that cancel over time fails from then on.
_RECENT_FROM = 1959
# The budget's own uncertainty of land use is about half of it (Le Quéré et al. 2016, Table 8).
_TOLERATED_SHARE = 0.5


def agreeing_codes(own_gtc: pd.DataFrame, others: pd.DataFrame) -> pd.Index:
    """The codes whose total is near the other models' mean and in their range, and in it since 1959 too.

    `own_gtc` is years by codes. `others` has rows of code, year, model and gtc. Totals are over the years
    that both have, and a code needs two other models.
    """
    others = others[others["year"].isin(own_gtc.index) & others["code"].isin(own_gtc.columns)]

    def totals(rows: pd.DataFrame) -> pd.DataFrame:
        each = rows.groupby(["code", "model"])["gtc"].sum().groupby("code")
        own = own_gtc.loc[rows["year"].unique()].sum()
        return (
            each.agg(["min", "max", "mean", "count"]).assign(own=own).query("count > 1 and min <= own <= max")
        )

    whole, recent = totals(others), totals(others[others["year"] >= _RECENT_FROM])
    is_near = (whole["own"] - whole["mean"]).abs() <= _TOLERATED_SHARE * whole["mean"].abs()
    return whole.index[is_near].intersection(recent.index)
