from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from model.nowcast.monthly_air import Co2Records, estimated_rise, measured_rise, twelve_month_growth
from model.nowcast.months import is_el_nino, month_number, months_from

pytestmark = pytest.mark.slow

MONTHS = months_from(month_number(2005, 1), month_number(2021, 3))
LAST_GLOBAL, NEWEST = month_number(2020, 9), MONTHS[-1]
PPM = pd.Series(380 + 0.2 * np.arange(len(MONTHS)), MONTHS)  # 2.4 ppm a year
NOTHING = pd.Series(dtype=float, index=pd.Index([], dtype=int))
STEADY = Co2Records(PPM.loc[:LAST_GLOBAL], PPM + 2, 0 * PPM, NOTHING)
YEARLY = pd.DataFrame({"sigma_gtc": 0.2, "status": "final"}, range(2005, 2020))


def rise(records, month=NEWEST):
    return estimated_rise(records, pd.Index([month])).loc[month]


def growth(records):
    return twelve_month_growth(records, YEARLY, MONTHS[24:], 2.124)


def test_twelve_months_run_from_the_end_of_a_month_to_its_end_a_year_later():
    time = np.arange(30) + 0.5  # a monthly mean stands for the middle of its month
    found = measured_rise(pd.Series(400 + 0.01 * time**2))
    assert list(found.index) == [*range(12, 29)]
    assert found[20] == pytest.approx(0.01 * (21**2 - 9**2))


def test_a_steady_rise_is_continued():
    assert np.allclose(growth(STEADY)["gtc"], 2.4 * 2.124, atol=0.02)


def test_a_surge_at_mauna_loa_is_believed_in_part():
    surge = (0.2 * (PPM.index.to_series() - LAST_GLOBAL)).clip(lower=0)  # 1.2 ppm by the end
    assert 0.4 < rise(replace(STEADY, mauna_loa_ppm=PPM + 2 + surge))["ppm"] - 2.4 < 1.2


def test_el_nino_raises_the_estimate():
    warm = (0 * PPM).mask(MONTHS > LAST_GLOBAL - 3, 2.0)
    alone = replace(STEADY, mauna_loa_ppm=NOTHING)
    assert rise(replace(alone, nino_k=warm))["ppm"] > rise(alone)["ppm"] + 0.1


@pytest.mark.parametrize("record", ["global_ppm", "mauna_loa_ppm", "nino_k"])
def test_each_record_narrows_the_estimate(record):
    assert rise(replace(STEADY, **{record: NOTHING}))["sigma_ppm"] > rise(STEADY)["sigma_ppm"]


def test_a_yearly_growth_that_is_out_before_its_months_sets_december():
    found = growth(replace(STEADY, yearly_rise_ppm=pd.Series({2020: 3.0})))
    december = found.loc[month_number(2020, 12)]
    assert (december["gtc"], december["method"]) == (pytest.approx(3.0 * 2.124), "noaa_yearly_growth")
    assert 2.5 * 2.124 < found.at[month_number(2020, 11), "gtc"] < december["gtc"]


def test_ranges_widen_towards_the_newest_month_and_cover_noaas_first_print():
    found = growth(STEADY)
    assert found.at[month_number(2015, 6), "sigma_gtc"] == pytest.approx(0.2)
    assert found.loc[LAST_GLOBAL - 9 :, "sigma_gtc"].is_monotonic_increasing
    assert (found.loc[LAST_GLOBAL:, "sigma_gtc"] > 0.56).all()
    assert set(found.loc[month_number(2020, 1) :, "status"]) == {"preliminary"}
    assert found.at[NEWEST, "method"] == "estimated_from_mauna_loa_and_el_nino"


def test_a_gap_in_the_global_record_is_filled_and_marked():
    gap = month_number(2016, 5)
    found = growth(replace(STEADY, global_ppm=STEADY.global_ppm.drop(gap)))
    assert found.at[gap, "gtc"] == pytest.approx(2.4 * 2.124, abs=0.02)
    assert found.at[gap, "status"] == "preliminary"
    assert found.at[gap, "sigma_gtc"] > found.at[gap + 1, "sigma_gtc"]


def test_el_nino_takes_five_warm_months_in_a_row():
    index = pd.Series([0.9] * 4 + [0.4] + [0.46] * 5 + [-1] + [0.9] * 6).drop(13)
    assert list(index.index[is_el_nino(index)]) == [5, 6, 7, 8, 9]
