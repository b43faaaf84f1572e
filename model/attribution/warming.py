"""Each emitter's warming by CO2, methane and nitrous oxide, in every member of the climate ensemble.

A gas's forcing is shared in proportion to what is left in the air of each emitter's emissions. The two-layer
climate is linear, so each part can be run through it alone, and the parts add up.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from model.earth import forcing as gases
from model.earth.biosphere import Land
from model.earth.climate import mean_temperatures
from model.earth.drivers import (
    PREINDUSTRIAL_CH4_PPB,
    PREINDUSTRIAL_CO2_PPM,
    PREINDUSTRIAL_N2O_PPB,
    SPECIES,
    Drivers,
)
from model.earth.projections import percentiles
from model.earth.system import run_ensemble
from schemas.attribution import NOT_EMITTERS

# Members at even ranks of the world's warming stand for all, in a fifth of the time.
_GAS_MEMBERS = 200


def yearly_warming(parts: np.ndarray, scale: np.ndarray, members: np.ndarray) -> Iterator[np.ndarray]:
    """Each year's mean warming as [member, emitter]. Forcing is `parts` [year, emitter] times `scale`.

    That is [member, year], or [member, 1] if it does not change.
    """
    # The compiled loop calls `mean_temperatures` with scalars, as its types say; it takes arrays as well.
    step: Callable[..., Any] = mean_temperatures
    surface = deep = np.zeros((len(members), parts.shape[1]))
    for part, factor in zip(parts, np.broadcast_to(scale, (len(members), len(parts))).T, strict=True):
        mean_surface, mean_deep = step(members[:, None], surface, deep, np.outer(factor, part), 1.0)
        surface, deep = 2 * mean_surface - surface, 2 * mean_deep - deep
        yield mean_surface


def _rows(parts: pd.DataFrame, scale: np.ndarray, members: np.ndarray) -> pd.DataFrame:
    yearly = [
        {"mean": warming.mean(axis=0), **percentiles(warming)}
        for warming in yearly_warming(parts.to_numpy(), scale, members)
    ]
    keys = pd.MultiIndex.from_product([parts.index, parts.columns], names=["year", "code"])
    columns = {f"{name}_k": np.concatenate([year[name] for year in yearly]) for name in yearly[0]}
    return keys.to_frame(index=False).assign(**columns)


def forcing_by_emitter(excess_ppm: np.ndarray) -> np.ndarray:
    """Share the forcing of CO2, in W/m2, in proportion to each emitter's ppm. Both are [year, emitter]."""
    total_ppm = excess_ppm.sum(axis=1)
    forcing = np.array(
        [gases.co2_forcing(PREINDUSTRIAL_CO2_PPM + ppm, PREINDUSTRIAL_N2O_PPB) for ppm in total_ppm]
    )
    per_ppm = np.divide(forcing, total_ppm, out=np.zeros_like(forcing), where=total_ppm != 0)
    return excess_ppm * per_ppm[:, None]


def emitters_shares(warming_k: np.ndarray, codes: Sequence[str]) -> np.ndarray:
    """Each code's share of the warming by all emitters, as [year, code]. It is NaN for `NOT_EMITTERS`."""
    emitters_k = np.where(np.isin(codes, NOT_EMITTERS), np.nan, warming_k)
    total_k = np.nansum(emitters_k, axis=1, keepdims=True)
    return emitters_k / np.where(total_k == 0, np.nan, total_k)


def _mid_year(year_end_ppm: pd.DataFrame) -> pd.DataFrame:
    return (year_end_ppm + year_end_ppm.shift(fill_value=0.0)) / 2


def mean_warming_k(year_end_ppm: pd.DataFrame, members: np.ndarray) -> np.ndarray:
    """Give the `mean_k` of `warming_rows` as [year, emitter], from the mean response to a pulse."""
    years = np.arange(len(year_end_ppm))
    pulse = yearly_warming(1.0 * (years == 0)[:, None], members["co2_scale"][:, None], members)
    response = np.array([warming.mean() for warming in pulse])
    return np.tril(response[years[:, None] - years]) @ forcing_by_emitter(_mid_year(year_end_ppm).to_numpy())


def warming_rows(year_end_ppm: pd.DataFrame, members: np.ndarray, groups: pd.DataFrame) -> pd.DataFrame:
    """Give each emitter's warming by CO2, and then each group's. `groups` is 1 for an emitter's groups."""
    mean_ppm = _mid_year(year_end_ppm)
    forcing = forcing_by_emitter(mean_ppm.to_numpy())
    parts = pd.DataFrame(
        np.hstack([forcing, forcing @ groups.to_numpy()]), mean_ppm.index, [*mean_ppm, *groups]
    )
    rows = _rows(parts, members["co2_scale"][:, None], members)
    mean_k = rows["mean_k"].to_numpy().reshape(parts.shape)
    shares = emitters_shares(mean_k[:, : forcing.shape[1]], list(mean_ppm.columns))
    return rows.assign(share=np.hstack([shares, np.nan_to_num(shares) @ groups.to_numpy()]).ravel())


def shares_in_the_air(shares: pd.DataFrame, world: pd.Series, lifetime_years: float) -> pd.DataFrame:
    """Each emitter's share of what is left in the air, from its yearly `shares` of the `world`'s emissions.

    What the world emitted before the first year of `shares` is nobody's.
    """
    age = shares.index.to_numpy()[:, None] - world.index.to_numpy()
    left = world.to_numpy() * np.exp(-age / lifetime_years) * (age >= 0)  # [year, year of emission]
    own = left @ shares.reindex(world.index).fillna(0).to_numpy() / left.sum(axis=1, keepdims=True)
    return pd.DataFrame(own, shares.index, shares.columns)


def other_gases_rows(
    shares: Mapping[str, pd.DataFrame], members: np.ndarray, land: Land, history: Drivers
) -> pd.DataFrame:
    """Give the warming by `ch4` and `n2o`, from each code's share of the world's emissions in each year.

    A gas's forcing is that of the model's own run, with the ozone and stratospheric water that it makes.
    """
    found = run_ensemble(members, land, history, variables=("co2", "ch4", "n2o"), years=shares["ch4"].index)
    co2, ch4, n2o = found.values()
    member: Any = members[:, None]
    methane = member["ch4_scale"] * np.vectorize(gases.ch4_forcing)(ch4, n2o)
    forcing = {
        "ch4": methane * (1 + member["water_scale"] * gases.STRATOSPHERIC_WATER_PER_CH4)
        + member["ozone_ch4"] * (ch4 - PREINDUSTRIAL_CH4_PPB),
        "n2o": member["n2o_scale"] * np.vectorize(gases.n2o_forcing)(co2, ch4, n2o)
        + member["ozone_n2o"] * (n2o - PREINDUSTRIAL_N2O_PPB),
    }
    lifetimes = excess_lifetimes(ch4[:, -1].mean(), n2o[:, -1].mean())
    emitted = pd.DataFrame(history.emissions - history.emissions[0], history.years, SPECIES)
    rows, stride = [], max(len(members) // _GAS_MEMBERS, 1)
    for gas, own in shares.items():
        *_, world_k = yearly_warming(np.ones((len(own), 1)), forcing[gas], members)
        kept = np.argsort(world_k[:, 0])[stride // 2 :: stride]
        parts = shares_in_the_air(own, emitted[gas], lifetimes[gas])
        rows.append(_rows(parts, forcing[gas][kept], members[kept]).assign(gas=gas))
    return pd.concat(rows)


def excess_lifetimes(ch4_ppb: float, n2o_ppb: float) -> dict[str, float]:
    """The lifetime in years of each gas's excess over its preindustrial level."""
    ch4_now, ch4_then = (ppb * gases.ch4_loss_rate(ppb, 0.0, 1.0) for ppb in (ch4_ppb, PREINDUSTRIAL_CH4_PPB))
    n2o_now, n2o_then = (gases.n2o_loss(ppb, 1.0) for ppb in (n2o_ppb, PREINDUSTRIAL_N2O_PPB))
    return {
        "ch4": (ch4_ppb - PREINDUSTRIAL_CH4_PPB) / (ch4_now - ch4_then),
        "n2o": (n2o_ppb - PREINDUSTRIAL_N2O_PPB) / (n2o_now - n2o_then),
    }
