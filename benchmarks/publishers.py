"""Publishers that issue a monthly record as it grows, in their own layouts, and the accidents they have."""

import random
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import pandas as pd

from tasks.sources.registry import SOURCES_BY_NAME

# A record's values have a row for each month, counted from year 0, and a column for each series.
Writer = Callable[[pd.DataFrame, date], str]


@dataclass(frozen=True, eq=False)
class Record:
    source: str
    part: str
    address: str  # its key among the source's addresses
    values: pd.DataFrame
    write: Writer
    lag_months: int

    @property
    def url(self) -> str:
        return SOURCES_BY_NAME[self.source].addresses[self.address]

    def known_in(self, month: int) -> pd.DataFrame:
        return self.values.loc[: month - self.lag_months]


def by_month(rows: pd.DataFrame) -> pd.DataFrame:
    """Lay a source's table out as a record."""
    column = next(name for name in ("mtco2", "mtco2e", "ppm") if name in rows)
    series = next(name for name in ("fuel", "series", "code") if name in rows)
    months = rows.assign(at=12 * rows["year"] + rows["month"] - 1)
    return months.pivot(index="at", columns=series, values=column).sort_index()


def _yyyymm(month: int) -> int:
    return month // 12 * 100 + month % 12 + 1


def andrew(*headers: str) -> Writer:
    def write(values: pd.DataFrame, day: date) -> str:
        rows = values[["coal", "oil", "gas", "cement"]].rename(index=_yyyymm)
        return rows.to_csv(header=list(headers), index_label="YYYYMM")

    return write


def eia_review(values: pd.DataFrame, day: date) -> str:
    named = values.rename(index=_yyyymm, columns={"coal": "CKTCEUS", "oil": "PMTCEUS", "gas": "NNTCEUS"})
    rows = named.unstack().dropna().rename_axis(["MSN", "YYYYMM"]).reset_index(name="Value")
    return rows.assign(Unit="Million Metric Tons of Carbon Dioxide").to_csv(index=False)


def ember(values: pd.DataFrame, day: date) -> str:
    named = values.rename(columns=lambda code: "EU," if code == "EU27" else f"{code},{code}")
    rows = named.unstack().dropna().items()
    lines = [f"{area},{at // 12}-{at % 12 + 1:02}-01,Total generation,{mt}" for (area, at), mt in rows]
    return "\n".join(["Area,ISO 3 code,Date,Electricity source,Emissions (MtCO2e)", *lines, ""])


def noaa(series: str, telltale: str) -> Writer:
    def write(values: pd.DataFrame, day: date) -> str:
        head = (
            f"# USE OF NOAA GML DATA, CO2\n# File Creation: {day:%a %b %d} 03:00:00 {day.year}\n# {telltale}"
        )
        rows = values[[series, f"{series}_deseasonalised"]].dropna().itertuples()
        lines = [f"{at // 12},{at % 12 + 1},{ppm},{trend}" for at, ppm, trend in rows]
        return "\n".join([head, "year,month,average,trend", *lines, ""])

    return write


LAYOUTS = {
    ("noaa_gml", "mm_mlo"): ("noaa_co2_mm_mlo", noaa("noaa_mauna_loa", "Mauna Loa"), 1),
    ("noaa_gml", "mm_gl"): ("noaa_co2_mm_gl", noaa("noaa_global", "The uncertainty in the global mean"), 3),
    ("andrew_monthly", "EU27"): ("andrew_monthly_eu", andrew("Coal", "Oil", "Gas", "Cement"), 3),
    ("andrew_monthly", "IND"): (
        "andrew_monthly_india",
        andrew("COL.CO2", "OIL.CO2", "GAS.CO2", "CEM.CO2"),
        1,
    ),
    ("eia_mer", ""): ("eia_mer", eia_review, 3),
    ("ember", ""): ("ember", ember, 2),
}


def record_of(source: str, part: str, values: pd.DataFrame) -> Record:
    address, write, lag_months = LAYOUTS[source, part]
    return Record(source, part, address, values.round(4), write, lag_months)


# Accidents. Each alters the values in place. `large` are the series that matter most, in a seeded order.


def partly_reported(values: pd.DataFrame, large: list[str], chance: random.Random) -> None:
    values.loc[values.index[-1], large[: chance.randint(1, 3)]] *= chance.uniform(0.3, 0.7)


def padded_with_zeros(values: pd.DataFrame, large: list[str], chance: random.Random) -> None:
    for month in range(values.index[-1] + 1, (values.index[-1] + 1) // 12 * 12 + 12):
        values.loc[month] = 0.0


def misdated_row(values: pd.DataFrame, large: list[str], chance: random.Random) -> None:
    values.loc[values.index[-1] + chance.randint(6, 14)] = values.iloc[-1]


def swapped(values: pd.DataFrame, large: list[str], chance: random.Random) -> None:
    values[large[:2]] = values[large[1::-1]].to_numpy()


def another_unit(values: pd.DataFrame, large: list[str], chance: random.Random) -> None:
    since = chance.choice([0, values.index[-1] - chance.randint(3, 12)])
    values.loc[since:] *= chance.choice([1.1023, 1 / 3.664, 1000])


def shifted(values: pd.DataFrame, large: list[str], chance: random.Random) -> None:
    columns = chance.choice([large[:1], list(values)])
    values[columns] = values[columns].shift(1).bfill()


def slipped_decimal(values: pd.DataFrame, large: list[str], chance: random.Random) -> None:
    values.loc[values.index[-chance.randint(1, 18)], large[0]] *= chance.choice([0.1, 10])


def cut_short(values: pd.DataFrame, large: list[str], chance: random.Random) -> None:
    values.iloc[-chance.randint(3, 24) :] = float("nan")


def unreadable(values: pd.DataFrame, large: list[str], chance: random.Random) -> None:
    values[large[0]] = "#REF!"


ACCIDENTS = (
    *(partly_reported, padded_with_zeros, misdated_row, swapped, another_unit),
    *(shifted, slipped_decimal, cut_short, unreadable),
)
