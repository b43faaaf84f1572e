"""Months as whole numbers, and the twelve-month values that follow from yearly records."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from model.budget.assembly import in_quadrature
from schemas.table import STATUSES

Array = NDArray[np.float64]

FIRST_YEAR = 1980  # NOAA's global record starts in January 1979


def month_number(year: int, month: int) -> int:
    return 12 * year + month - 1


def months_from(first: int, last: int) -> pd.RangeIndex:
    return pd.RangeIndex(first, last + 1)


def month_numbers(rows: pd.DataFrame) -> NDArray[np.int64]:
    """Number the months of rows that have `year` and `month`."""
    return np.asarray(12 * rows["year"] + rows["month"] - 1, int)


def by_month(rows: pd.DataFrame, column: str) -> pd.Series:
    """Index one column of rows that have `year` and `month` by month number."""
    return pd.Series(rows[column].to_numpy(float), month_numbers(rows)).dropna().sort_index()


def with_year_and_month(frame: pd.DataFrame) -> pd.DataFrame:
    """Turn an index of month numbers into the columns `year` and `month`."""
    return frame.assign(year=frame.index // 12, month=frame.index % 12 + 1).reset_index(drop=True)


def days_in(months: pd.Index) -> NDArray[np.int64]:
    starts = (months.to_numpy(int) - 12 * 1970).astype("datetime64[M]")
    return np.asarray((starts + 1).astype("datetime64[D]") - starts.astype("datetime64[D]"), int)


def between_decembers(yearly: pd.Series, months: pd.Index) -> pd.Series:
    """Draw straight lines between yearly values, each placed at its December. Both ends are held level."""
    known = yearly.dropna().astype(float)
    if known.empty:
        return pd.Series(np.nan, months)
    return pd.Series(np.interp(months, 12 * known.index + 11, known), months)


def of_own_year(yearly: pd.Series, months: pd.Index) -> pd.Series:
    """Give each month the value of its calendar year."""
    return yearly.reindex(months // 12).set_axis(months)


def least_settled(statuses: Iterable[pd.Series]) -> pd.Series:
    """Pick, month by month, projected over preliminary over final."""
    ranks = pd.concat([status.map(STATUSES.index, na_action="ignore") for status in statuses], axis=1)
    return ranks.astype(float).max(axis=1).astype(int).map(STATUSES.__getitem__)


# Where no projection reaches, the last value is held, and its error grows by this share each year. Yearly
# changes in the fossil emissions of the world and its large regions are of this size.
HELD_SHARE_A_YEAR = 0.04


def continued(record: pd.DataFrame, projected: pd.DataFrame, last_year: int, name: str) -> pd.DataFrame:
    """Continue a yearly record to `last_year` with its projection, and after that with its last value.

    `record` has gtc, sigma_gtc and status by year, and `projected` has gtc and forecast_sigma_gtc. The result
    keeps the record's own error, `sigma_gtc`, apart from that of looking ahead, `forecast_sigma_gtc`.
    Its `basis` is `name` for the years of the record.
    """
    years = pd.RangeIndex(record.index.min(), last_year + 1)
    yearly = record.reindex(years)[["gtc", "sigma_gtc", "status"]]
    ahead = projected.reindex(years).astype({"gtc": float, "forecast_sigma_gtc": float})
    is_recorded = yearly["gtc"].notna()
    gtc = yearly["gtc"].fillna(ahead["gtc"])
    years_held = gtc.groupby(gtc.notna().cumsum()).cumcount()
    forecast_sigma = ahead["forecast_sigma_gtc"].mask(is_recorded, 0.0).ffill()
    return pd.DataFrame(
        {
            "gtc": gtc.ffill(),
            "sigma_gtc": yearly["sigma_gtc"].astype(float).ffill(),
            "forecast_sigma_gtc": forecast_sigma + HELD_SHARE_A_YEAR * years_held * gtc.ffill().abs(),
            "status": yearly["status"].fillna("projected"),
            "basis": np.select([is_recorded, gtc.notna()], [name, "projection"], "last_value"),
            "sigma_growth_pct": ahead.get("sigma_growth_pct", np.nan),
        }
    )


def interpolated(yearly: pd.DataFrame, months: pd.Index) -> pd.DataFrame:
    """Weigh the two calendar years that each twelve months overlap by the months that fall in each."""
    return pd.DataFrame(
        {
            "gtc": between_decembers(yearly["gtc"], months),
            "sigma_gtc": level_sigma(yearly, months),
            "method": of_own_year(yearly["basis"], months) + "_interpolated",
            "status": status_of(yearly, months),
        }
    )


def level_sigma(yearly: pd.DataFrame, months: pd.Index) -> pd.Series:
    """Find the error that twelve months take from their two years, whose errors go together."""
    own, ahead = (between_decembers(yearly[name], months) for name in ("sigma_gtc", "forecast_sigma_gtc"))
    return np.hypot(own, ahead)


def status_of(yearly: pd.DataFrame, months: pd.Index) -> pd.Series:
    """Give twelve months the status of the less settled of the years that they overlap."""
    first_months = of_own_year(yearly["status"], months - 11).set_axis(months)
    return least_settled([first_months, of_own_year(yearly["status"], months).fillna("preliminary")])


def net_land(terms: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Find what the other sinks leave of fossil emissions. Carbonation has no assessed error."""
    sinks = sum(frame["gtc"] for term, frame in terms.items() if term != "fossil")
    sigmas = {term: frame["sigma_gtc"] for term, frame in terms.items() if term != "carbonation"}
    return pd.DataFrame(
        {
            "gtc": terms["fossil"]["gtc"] - sinks,
            "sigma_gtc": in_quadrature(pd.DataFrame(sigmas)),
            "method": "residual",
            "status": least_settled(frame["status"] for frame in terms.values()),
        }
    )


NET_SIGNS = {"fossil": 1, "land_use": 1, "carbonation": -1}


def net_emissions(gtc: Mapping[str, Any]) -> Any:
    """Add up what counts against the remaining budget, from a number or a series for each term."""
    return sum(NET_SIGNS[term] * amount for term, amount in gtc.items())


def emitted_since(first_year: int, last_month: int, yearly: pd.Series) -> float:
    """Add up emissions from 1 January of `first_year` to the end of a month, at a twelfth of a year each."""
    return float(of_own_year(yearly, months_from(12 * first_year, last_month)).sum(skipna=False) / 12)


_WARM_K = 0.45  # the rule is 0.5 K, on the index rounded to one decimal
_FEWEST_MONTHS = 5


def is_el_nino(anomaly_k: pd.Series) -> pd.Series:
    """Tell, by month number, which months lie in a run of warm months that is long enough."""
    is_warm = anomaly_k.reindex(months_from(anomaly_k.index.min(), anomaly_k.index.max())) >= _WARM_K
    run_months = is_warm.groupby((~is_warm).cumsum()).transform("sum")
    return (is_warm & (run_months >= _FEWEST_MONTHS)).loc[anomaly_k.index]
