"""Turns the monthly series of power, oil and whole economies into each area's signals and indicators."""

from calendar import monthrange
from collections.abc import Iterator

import numpy as np
import pandas as pd

from model.nowcast import sectors
from model.nowcast.monthly_fossil import CARBON_MONITOR_SIGMA, Indicator
from model.nowcast.months import by_month
from schemas.national.accounts import NATIONAL_EMISSIONS
from schemas.nowcast.monthly import (
    CARBON_MONITOR_MONTHS,
    EU_AND_UK,
    OECD_EUROPE,
    OIL_OUTLOOK,
    OTHER_AREAS,
    POWER_MONTHS,
    SECTOR_STEPS,
)
from schemas.nowcast.sources import ENERGY_FUELS, MONTHLY_EMISSIONS, US_OUTLOOK, VINTAGES
from schemas.table import CO2_PER_CARBON, WORLD, Table
from tasks.files.entities import members_of
from tasks.steps.nowcast.evidence import REGIONS, REST_OF_WORLD, region_members, rows_of
from tasks.steps.step import Context, NotEnoughDataError, Step

TABLES = (MONTHLY_EMISSIONS, US_OUTLOOK, CARBON_MONITOR_MONTHS)
# An indicator that is further than this from the inventory is of something else, or in another unit.
_LEVEL_TOLERANCE = 0.3
# Carbon Monitor's exports skip the odd day. It is taken as the mean of its month.
_MOST_DAYS_MISSING = 2


def indicators_of(context: Context, code: str, yearly_gtc: pd.Series) -> list[Indicator]:
    """List the indicators of a region, with a warning for each that does not fit its yearly emissions."""
    fitting = []
    for indicator in _candidates(context, code):
        if indicator.amounts.empty:
            continue
        if not _fits(indicator, yearly_gtc):
            # The warning enters the release, so it holds no figure of a source that is not redistributed.
            context.warn(
                f"The indicator {indicator.name} of {code} is more than {_LEVEL_TOLERANCE:.0%} off the "
                "inventory, so monthly_fossil ignores it. Check that the file is whole and in MtCO2."
            )
        else:
            fitting.append(indicator)
    return fitting


def _fits(indicator: Indicator, yearly_gtc: pd.Series) -> bool:
    if indicator.amounts.empty:
        return False
    totals = indicator.totals().dropna()
    ratio = (totals / yearly_gtc.reindex(totals.index // 12).to_numpy() / CO2_PER_CARBON / 1000).dropna()
    return not (len(ratio) and abs(ratio.median() - 1) > _LEVEL_TOLERANCE)


def _candidates(context: Context, code: str) -> Iterator[Indicator]:
    fuels = rows_of(context, MONTHLY_EMISSIONS, code=code)
    whole_months = fuels.groupby(["year", "month"])["mtco2"].sum(min_count=fuels["fuel"].nunique())
    yield Indicator("monthly_statistics", by_month(whole_months.reset_index(), "mtco2"))
    if code == "USA":
        outlook = rows_of(context, US_OUTLOOK, fuel="total")
        yield Indicator("eia_estimates", by_month(outlook[~outlook["is_forecast"].astype(bool)], "mtco2"))
    yield Indicator("carbon_monitor", carbon_monitor_region(context, code), CARBON_MONITOR_SIGMA)


def carbon_monitor_region(context: Context, code: str) -> pd.Series:
    """Work out one of our regions from Carbon Monitor's areas, which overlap and differ between its files."""
    rows = rows_of(context, CARBON_MONITOR_MONTHS)
    lengths = [monthrange(year, month)[1] for year, month in zip(rows["year"], rows["month"], strict=True)]
    whole = rows.assign(mtco2=rows["mtco2_per_day"] * lengths)[rows["days"] + _MOST_DAYS_MISSING >= lengths]
    given = pd.DataFrame({area: by_month(months, "mtco2") for area, months in whole.groupby("code")})
    areas = given.reindex(columns=list({*given, *REGIONS, WORLD, EU_AND_UK, OTHER_AREAS, "GBR"}))
    areas["EU27"] = areas["EU27"].fillna(areas[EU_AND_UK] - areas["GBR"])
    inside_others = {*REGIONS, *members_of("EU27"), EU_AND_UK, WORLD}
    rest = areas[sorted({*given, OTHER_AREAS} - inside_others)].sum(axis=1, skipna=False)
    regions = areas[list(REGIONS)].sum(axis=1, skipna=False)
    areas[WORLD] = areas[WORLD].fillna(regions + rest)
    areas[REST_OF_WORLD] = areas[WORLD] - regions
    return areas[code].dropna()


_FIRST_YEAR = 1972  # the year before the oldest monthly series
# What power and oil may claim together. The inventory has no split by sector to hold them to.
_MOST_COVERED = 0.95


def _run(context: Context) -> dict[Table, pd.DataFrame]:
    mtco2 = _inventory(context[NATIONAL_EMISSIONS])
    total = mtco2["fossil"]
    signals = [*_whole_economies(context, mtco2)]
    oil_share = pd.DataFrame()
    if (oil := _joined(context, OIL_OUTLOOK, "mb_per_day")) is not None and "oil" in mtco2:
        oil = oil.rename(columns={OECD_EUROPE: "EU27"}).mul(_days_in(oil.index), axis=0)
        parts = oil.reindex(columns=[WORLD, *REGIONS])
        oil[REST_OF_WORLD] = parts[WORLD] - parts[list(REGIONS)].sum(axis=1, skipna=False)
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
        parts = wide.reindex(columns=[WORLD, *REGIONS])
        found[source] = wide.join(
            (parts[WORLD] - parts[list(REGIONS)].sum(axis=1, skipna=False)).rename(REST_OF_WORLD)
        )
    if "fossil" not in found:
        raise NotEnoughDataError(f"The national inventory ends before {_FIRST_YEAR}.")
    return found | {"fossil": found["fossil"].where(found["fossil"] > 0)}


def _joined(context: Context, table: Table, column: str) -> pd.DataFrame | None:
    rows = rows_of(context, VINTAGES[table])
    rows = rows.assign(number=12 * rows["year"] + rows["month"] - 1)
    files = [own.pivot(index="number", columns="code", values=column) for _, own in rows.groupby("vintage")]
    return sectors.joined_by_growth(files[::-1]) if files else None


def _whole_economies(context: Context, mtco2: dict[str, pd.DataFrame]) -> Iterator[pd.DataFrame]:
    total = mtco2["fossil"]
    for code in (code for code in REGIONS if code in total):
        fuels = set(rows_of(context, MONTHLY_EMISSIONS, code=code)["fuel"])
        # An inventory without fuels cannot say what little the statistics leave out.
        covered = (
            sum(mtco2[fuel].reindex_like(total)[[code]] for fuel in fuels if fuel in mtco2) / total[[code]]
        )
        for indicator in _candidates(context, code):
            is_whole = indicator.name in (sectors.STATISTICS, sectors.ESTIMATES)
            if is_whole and _fits(indicator, total[code] / CO2_PER_CARBON / 1000):
                step = np.log(indicator.totals()).diff().to_frame(code)
                share = _of_year_before(covered.where(covered > 0).clip(upper=1), step).fillna(1.0)
                yield _rows(indicator.name, step, share)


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


def _days_in(months: pd.Index) -> np.ndarray:
    starts = (months.to_numpy() - 12 * 1970).astype("datetime64[M]")
    return np.asarray(((starts + 1).astype("datetime64[D]") - starts.astype("datetime64[D]")).astype(int))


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


STEP = Step(
    name="sector_steps",
    title="Following power, oil and monthly statistics",
    needs=(NATIONAL_EMISSIONS.part("fossil"),),
    optional=(VINTAGES[POWER_MONTHS], VINTAGES[OIL_OUTLOOK], MONTHLY_EMISSIONS, US_OUTLOOK),
    makes=(SECTOR_STEPS,),
    run=_run,
)
