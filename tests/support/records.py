"""Made-up monthly records, with a season, a trend and seeded noise, for the gate's tests."""

from datetime import date

import numpy as np
import pandas as pd

from benchmarks.publishers import record_of
from tests.support.files.budget import monthly_ppm, trend_ppm

MONTHS = np.arange(12 * 2018, 12 * 2028)
AUGUST_2026 = 12 * 2026 + 7


def _seasonal(seed, **levels):
    noise = np.random.default_rng(seed).normal(1, 0.02, (len(MONTHS), len(levels)))
    season = 1 + 0.1 * np.cos((MONTHS[:, None] + np.arange(len(levels))) * np.pi / 6)
    trend = 1.001 ** (MONTHS - AUGUST_2026)[:, None]
    return pd.DataFrame(noise * season * trend * list(levels.values()), MONTHS, list(levels))


def _mauna_loa():
    ppm = [[of(month // 12, month % 12 + 1) for of in (monthly_ppm, trend_ppm)] for month in MONTHS]
    return pd.DataFrame(ppm, MONTHS, ["noaa_mauna_loa", "noaa_mauna_loa_deseasonalised"]).round(2)


INDIA = record_of("andrew_monthly", "IND", _seasonal(1, coal=170, oil=60, gas=12, cement=18))
REVIEW = record_of("eia_mer", "", _seasonal(2, coal=65, oil=185, gas=140))
POWER = record_of("ember", "", _seasonal(3, CHN=470, USA=140, IND=110, EU27=45, ZAF=15))
MAUNA_LOA = record_of("noaa_gml", "mm_mlo", _mauna_loa())


def up_to(record, month):
    return record.values.loc[:month].copy()


def issue(record, values, name="issue.csv"):
    """A name and a content, as `Service.update` takes them."""
    return name, record.write(values, date(2026, 9, 5)).encode()
