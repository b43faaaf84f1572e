"""Puts independent estimates on the budget's footing: by latitude band, and for each country's land."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from model.earth.drivers import GTC_PER_PPM
from schemas.budget.analysis import INVERSIONS, MEAN, REALMS, ZONES
from schemas.table import MTCO2_PER_GTC, WORLD

# Both were fitted to the inversions of 2015-2017 in every second country, in the order of their sinks.
_SINK_ERROR_SCALE, _SINK_ERROR_POWER = 2.0, 0.89


def domestic_sink_sigma(sink: Any, world_sink: Any) -> Any:
    """The distance from a territory's modelled sink within which the inversions lie two times in three.

    Both are arrays or series in one unit. This is the error of sharing the world's sink out, so it vanishes
    for the whole world.
    """
    share = np.clip(sink / np.where(world_sink == 0, np.inf, world_sink), 0, 1)
    return _SINK_ERROR_SCALE * abs(world_sink) * (share * (1 - share)) ** _SINK_ERROR_POWER


def domestic_sinks(cumulative_ppm: pd.DataFrame, groups: Mapping[str, Sequence[str]]) -> pd.DataFrame:
    """Turn cumulative uptake (years by codes, negative) into yearly rows, and add each group's total.

    A country without land-cover data has no uptake in any year. That is unknown, not zero, so it gets no row.
    """
    yearly = cumulative_ppm.loc[:, cumulative_ppm.ne(0).any()].diff() * GTC_PER_PPM * MTCO2_PER_GTC
    totals = {
        group: yearly.reindex(columns=list(members)).sum(axis=1, min_count=1)
        for group, members in groups.items()
    }
    wide = pd.concat([yearly, pd.DataFrame(totals)], axis=1).rename_axis(index="year", columns="code")
    rows = wide.stack().dropna().rename("mtco2").reset_index()
    sigma = domestic_sink_sigma(rows["mtco2"], rows["year"].map(yearly.sum(axis=1)))
    return rows.assign(sigma_mtco2=sigma.mask(rows["code"] == WORLD))


def with_land_use(sinks: pd.DataFrame, land_use: pd.DataFrame) -> pd.DataFrame:
    """Add land use where it is known. The range stays, since it was fitted to this sum."""
    both = sinks.merge(
        land_use[["code", "year", "mtco2"]].dropna(), on=["code", "year"], suffixes=("", "_use")
    )
    return both.assign(mtco2=both["mtco2"] + both.pop("mtco2_use"))


def world_from_bands(sinks: pd.DataFrame) -> pd.DataFrame:
    """Return the inversions' mean flux from all land and its spread, for each year and for the whole period.

    The countries' figures cannot give this, because medians and spreads do not add up.
    """
    land = sinks[(sinks["realm"] == "land") & (sinks["estimate"] != MEAN)]
    mtco2 = -land.pivot_table("gtc", "year", "estimate", "sum") * MTCO2_PER_GTC
    first, last = mtco2.index.min(), mtco2.index.max()
    periods = {(year, year): values for year, values in mtco2.iterrows()} | {(first, last): mtco2.mean()}
    rows = [(WORLD, *period, values.mean(), values.std()) for period, values in periods.items()]
    return pd.DataFrame(rows, columns=["code", "first_year", "last_year", "mtco2", "sigma_mtco2"])


def period_means(estimates: pd.DataFrame, first_year: int, last_year: int) -> pd.DataFrame:
    """Average each country's estimates over a period, leaving out any that lacks one of its years.

    A sink's error is the same from year to year, so its mean has the mean of the yearly ranges.
    """
    inside = estimates[estimates["year"].between(first_year, last_year)]
    found = inside.groupby(["code", "estimate"], as_index=False).agg(
        mtco2=("mtco2", "mean"), sigma_mtco2=("sigma_mtco2", "mean"), years=("year", "size")
    )
    whole = found[found.pop("years") == last_year - first_year + 1]
    return whole.assign(first_year=first_year, last_year=last_year)


# How each band is made of the publisher's overlapping zones.
_BAND_RECIPES = pd.DataFrame(
    [
        ("north", "20N-90N", 1),
        ("north", "20N-30N", -1),
        ("tropics", "20N-30N", 1),
        ("tropics", "20S-20N", 1),
        ("tropics", "30S-20S", 1),
        ("south", "90S-20S", 1),
        ("south", "30S-20S", -1),
    ],
    columns=["band", "zone", "sign"],
)
# All inversions were given the same fossil emissions, and no two zones' are within a third of each other.
_FOSSIL_TOLERANCE = 0.05


def unusable_inversions(fluxes: pd.DataFrame) -> dict[str, str]:
    """Name each inversion that cannot be summed into bands, with the reason."""
    by_file = fluxes.groupby(["inversion", "zone"])["fossil_gtc"]
    months = by_file.size().unstack().reindex(index=list(INVERSIONS), columns=list(ZONES))
    fossil = by_file.mean().unstack().reindex_like(months)
    is_short = months < months.max(axis=None)
    is_odd = (fossil / fossil.median() - 1).abs() > _FOSSIL_TOLERANCE
    faults = {
        "no file of {}": months.isna(),
        "months are missing in {}": is_short,
        "the fossil emissions in {} are not those of the other inversions": is_odd,
    }
    reasons: dict[str, str] = {}
    for wording, is_faulty in faults.items():
        for inversion, zones in is_faulty[is_faulty.any(axis=1)].iterrows():
            reasons.setdefault(str(inversion), wording.format(", ".join(zones.index[zones])))
    return reasons


def monthly_sinks(fluxes: pd.DataFrame) -> pd.DataFrame:
    """Return the `land` and `ocean` sinks in GtC/yr by inversion, band, year and month.

    Sinks are positive, and the bands sum to the globe. Unusable inversions are left out.
    """
    rows = fluxes[~fluxes["inversion"].isin(list(unusable_inversions(fluxes)))].merge(_BAND_RECIPES)
    sinks = rows.assign(**{realm: -rows["sign"] * rows[f"{realm}_gtc"] for realm in REALMS})
    return sinks.groupby(["inversion", "band", "year", "month"], as_index=False)[list(REALMS)].sum()


def yearly_sinks(monthly: pd.DataFrame) -> pd.DataFrame:
    """Average `monthly_sinks` by year, with every month weighing the same, and add the inversions' mean."""
    rows = monthly.rename(columns={"inversion": "estimate"}).melt(
        ["estimate", "band", "year"], list(REALMS), "realm", "gtc"
    )
    each = rows.groupby(["band", "year", "realm", "estimate"], as_index=False)["gtc"].mean()
    mean = each.groupby(["band", "year", "realm"], as_index=False)["gtc"].mean().assign(estimate=MEAN)
    return pd.concat([each, mean], ignore_index=True)


def excess_over_budget_gtc(sinks: pd.DataFrame, budget: pd.DataFrame) -> pd.Series:
    """Return, by year, the mean sinks of all bands less what the budget says left the air.

    That is fossil emissions less atmospheric growth. The emissions are gross, because the inversions are not
    told of cement carbonation and so see it as part of the land's uptake.
    """
    settled = budget[budget["status"] != "projected"]
    terms = settled.pivot(index="year", columns="term", values="gtc").reindex(
        columns=["fossil", "atmosphere"]
    )
    total = sinks[sinks["estimate"] == MEAN].groupby("year")["gtc"].sum()
    return (total - (terms["fossil"] - terms["atmosphere"])).dropna()
