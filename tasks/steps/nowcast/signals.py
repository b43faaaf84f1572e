"""Turns the monthly series of power, oil and whole economies into each area's signals."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from model.nowcast import sectors
from model.nowcast.energy import REST_OF_WORLD, series_name
from model.nowcast.monthly_fossil import Indicator
from model.nowcast.months import days_in, month_numbers
from schemas.national.accounts import NATIONAL_EMISSIONS
from schemas.nowcast.monthly import (
    OECD_EUROPE,
    OIL_OUTLOOK,
    POWER_MONTHS,
    SECTOR_STEPS,
)
from schemas.nowcast.sources import MONTHLY_EMISSIONS, US_OUTLOOK, VINTAGES
from schemas.table import MTCO2_PER_GTC, WORLD, Table
from tasks.steps.nowcast.evidence import (
    REGIONS,
    agency_estimates,
    inventory_series,
    misfits,
    monthly_statistics,
    region_members,
    rest_of,
    rows_of,
)
from tasks.steps.step import Context, NotEnoughDataError, Tables, step

_FIRST_YEAR = 1972  # the year before the oldest monthly series
# What power and oil may claim together. The inventory has no split by sector to hold them to.
_MOST_COVERED = 0.95


@step(
    "Following power, oil and monthly statistics",
    needs=(NATIONAL_EMISSIONS.part("fossil"),),
    optional=(VINTAGES[POWER_MONTHS], VINTAGES[OIL_OUTLOOK], MONTHLY_EMISSIONS, US_OUTLOOK),
    makes=(SECTOR_STEPS,),
)
def sector_steps(context: Context) -> Tables:
    gtc = inventory_series(context, _FIRST_YEAR)
    if gtc.empty:
        raise NotEnoughDataError(f"The national inventory ends before {_FIRST_YEAR}.")
    total, of_oil = (_areas(gtc, source) for source in ("fossil", "oil"))
    signals = [*_whole_economies(context, gtc)]
    oil_share = pd.DataFrame()
    if (oil := _joined(context, OIL_OUTLOOK, "mb_per_day")) is not None and of_oil.notna().any(axis=None):
        oil = oil.rename(columns={OECD_EUROPE: "EU27"}).mul(days_in(oil.index), axis=0)
        oil[REST_OF_WORLD] = rest_of(oil)
        change, before = sectors.changes_of(oil.drop(columns=WORLD, errors="ignore"))
        oil_share = _of_year_before((of_oil / total).clip(0, _MOST_COVERED), change).where(change.notna())
        signals.append(_rows(sectors.OIL, oil_share * change / before, oil_share))
    if (power := _joined(context, POWER_MONTHS, "mtco2e")) is not None:
        signals.append(_power(power, total, oil_share))
    steps = pd.concat(signals) if signals else pd.DataFrame()
    if steps.empty:
        raise NotEnoughDataError("No monthly series covers a country of the inventory.")
    return {SECTOR_STEPS: steps}


def _areas(gtc: pd.DataFrame, source: str) -> pd.DataFrame:
    """Pick one source's MtCO2, as years by areas, the rest of the world among them."""
    codes = [name for name in gtc if " " not in name]
    mtco2 = gtc.reindex(columns=[series_name(code, source) for code in codes]).set_axis(codes, axis=1)
    return mtco2.join(rest_of(mtco2).rename(REST_OF_WORLD)).where(lambda own: own > 0) * MTCO2_PER_GTC


def _joined(context: Context, table: Table, column: str) -> pd.DataFrame | None:
    rows = rows_of(context, VINTAGES[table])
    rows = rows.assign(number=month_numbers(rows))
    files = [own.pivot(index="number", columns="code", values=column) for _, own in rows.groupby("vintage")]
    return sectors.joined_by_growth(files[::-1]) if files else None


def _whole_economies(context: Context, gtc: pd.DataFrame) -> Iterator[pd.DataFrame]:
    statistics = monthly_statistics(context, gtc.columns)
    fuels = gtc[statistics.columns].filter(like=" ")
    covered = fuels.T.groupby(lambda name: name.split()[0]).sum().T / gtc[statistics.columns]
    estimates = agency_estimates(context).to_frame("USA").filter(gtc.columns)
    for name, amounts in ((sectors.STATISTICS, statistics), (sectors.ESTIMATES, estimates)):
        if not (fitting := amounts.drop(columns=misfits(amounts, gtc).index)).empty:
            step = Indicator(name, fitting).steps()
            # An inventory without fuels cannot say what little the statistics leave out.
            yield _rows(
                name, step, _of_year_before(covered.where(covered > 0).clip(upper=1), step).fillna(1.0)
            )


def _power(power: pd.DataFrame, total: pd.DataFrame, oil_share: pd.DataFrame) -> pd.DataFrame:
    change, before = sectors.changes_of(power)
    emitted = _of_year_before(total, change)
    # A level that the inventory has no room for is scaled down, and its changes with it.
    scale = np.minimum(sectors.STACK_SHARE, _MOST_COVERED * emitted / before)
    amounts, members = {"step": scale * change, "share": scale * before}, region_members()
    inside = [*REGIONS, *members["EU27"]]
    for name, own in amounts.items():
        union = own.filter(members["EU27"]).sum(axis=1, min_count=1)
        sums = {
            "EU27": own["EU27"].fillna(union) if "EU27" in own else union,
            REST_OF_WORLD: own.drop(columns=inside, errors="ignore").sum(axis=1, min_count=1),
        }
        own = pd.concat([own.drop(columns="EU27", errors="ignore"), pd.DataFrame(sums)], axis=1)
        amounts[name] = own / _of_year_before(total, own)
    room = _MOST_COVERED - oil_share.reindex_like(amounts["share"]).astype(float).fillna(0)
    cut = (room / amounts["share"]).clip(0, 1)
    return _rows(sectors.POWER, cut * amounts["step"], cut * amounts["share"])


def _of_year_before(yearly: pd.DataFrame, like: pd.DataFrame) -> pd.DataFrame:
    """Give each month the inventory of the year before, or the last one."""
    held = yearly.reindex(columns=like.columns).ffill().reindex(like.index // 12 - 1, method="ffill")
    return held.set_axis(like.index)


def _rows(signal: str, step: pd.DataFrame, share: pd.DataFrame) -> pd.DataFrame:
    months = np.repeat(step.index.to_numpy(int), step.shape[1])
    rows = pd.DataFrame(
        {
            "code": np.tile(step.columns, len(step)),
            "signal": signal,
            "year": months // 12,
            "month": months % 12 + 1,
            "step": step.to_numpy(float).clip(-1, 1).ravel(),
            "share": share[step.columns].to_numpy(float).ravel(),
        }
    )
    return rows[rows["step"].notna() & (rows["share"] > 0)]
