"""Turns the monthly series of power, oil and whole economies into each area's signals."""

from collections.abc import Iterator
from functools import partial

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
from schemas.nowcast.sources import ENERGY_FUELS, MONTHLY_EMISSIONS, US_OUTLOOK, VINTAGES
from schemas.table import MTCO2_PER_GTC, WORLD, Table
from tasks.steps.nowcast.evidence import (
    REGIONS,
    agency_estimates,
    misfit,
    monthly_statistics,
    region_members,
    rest_of,
    rows_of,
    summed_fuels,
)
from tasks.steps.step import Context, NotEnoughDataError, Step

_FIRST_YEAR = 1972  # the year before the oldest monthly series
# What power and oil may claim together. The inventory has no split by sector to hold them to.
_MOST_COVERED = 0.95


def run_sector_steps(context: Context) -> dict[Table, pd.DataFrame]:
    mtco2 = _inventory(context[NATIONAL_EMISSIONS])
    total = mtco2["fossil"]
    signals = [*_whole_economies(context, mtco2)]
    oil_share = pd.DataFrame()
    if (oil := _joined(context, OIL_OUTLOOK, "mb_per_day")) is not None and "oil" in mtco2:
        oil = oil.rename(columns={OECD_EUROPE: "EU27"}).mul(days_in(oil.index), axis=0)
        oil[REST_OF_WORLD] = rest_of(oil)
        change, before = sectors.changes_of(oil.drop(columns=WORLD, errors="ignore"))
        oil_share = _of_year_before((mtco2["oil"] / total).clip(0, _MOST_COVERED), change).where(
            change.notna()
        )
        signals.append(_rows(sectors.OIL, oil_share * change / before, oil_share))
    if (power := _joined(context, POWER_MONTHS, "mtco2e")) is not None:
        signals.append(_power(power, total, oil_share))
    steps = pd.concat(signals) if signals else pd.DataFrame()
    if steps.empty:
        raise NotEnoughDataError("No monthly series covers a country of the inventory.")
    return {SECTOR_STEPS: steps}


def _inventory(national: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Arrange MtCO2 by source, as years by areas, the rest of the world among them."""
    rows = national[(national["year"] >= _FIRST_YEAR) & (national["accounting"] == "territorial")]
    found = {}
    for source, own in rows[rows["source"].isin(["fossil", *ENERGY_FUELS, "cement"])].groupby("source"):
        wide = own.pivot(index="year", columns="code", values="mtco2")
        found[source] = wide.join(rest_of(wide).rename(REST_OF_WORLD))
    if "fossil" not in found:
        raise NotEnoughDataError(f"The national inventory ends before {_FIRST_YEAR}.")
    return found | {"fossil": found["fossil"].where(found["fossil"] > 0)}


def _joined(context: Context, table: Table, column: str) -> pd.DataFrame | None:
    rows = rows_of(context, VINTAGES[table])
    rows = rows.assign(number=month_numbers(rows))
    files = [own.pivot(index="number", columns="code", values=column) for _, own in rows.groupby("vintage")]
    return sectors.joined_by_growth(files[::-1]) if files else None


def _whole_economies(context: Context, mtco2: dict[str, pd.DataFrame]) -> Iterator[pd.DataFrame]:
    series = pd.concat(
        [own.rename(columns=partial(series_name, source=s)) for s, own in mtco2.items()], axis=1
    )
    statistics = monthly_statistics(context)
    for name, amounts in (
        (sectors.STATISTICS, statistics),
        (sectors.ESTIMATES, agency_estimates(context).to_frame("USA")),
    ):
        steps, covered = {}, {}
        for code, own in amounts.filter(series.columns).dropna(axis=1, how="all").items():
            if misfit(indicator := Indicator(name, own), series[code] / MTCO2_PER_GTC) is None:
                fuels = statistics.columns.intersection([series_name(code, f) for f in summed_fuels(code)])
                steps[code] = indicator.steps()
                covered[code] = series.filter(fuels).sum(axis=1) / series[code]
        if steps:
            # An inventory without fuels cannot say what little the statistics leave out.
            step, share = pd.DataFrame(steps).sort_index(), pd.DataFrame(covered)
            yield _rows(name, step, _of_year_before(share.where(share > 0).clip(upper=1), step).fillna(1.0))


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


SECTORS_STEP = Step(
    name="sector_steps",
    title="Following power, oil and monthly statistics",
    needs=(NATIONAL_EMISSIONS.part("fossil"),),
    optional=(VINTAGES[POWER_MONTHS], VINTAGES[OIL_OUTLOOK], MONTHLY_EMISSIONS, US_OUTLOOK),
    makes=(SECTOR_STEPS,),
    run=run_sector_steps,
)
