"""Several areas at once, and parts that add up to their whole."""

import numpy as np
import pandas as pd
import pytest

from model.nowcast.backtest import Trial
from model.nowcast.growth import learnt_weight
from model.nowcast.parts import project_parts
from model.nowcast.regions import Region, choose_chain
from model.nowcast.world import projected_levels

YEARS = pd.RangeIndex(1980, 2027)


def areas(**noise_pct):
    """GDP grows by about 3 % and emissions by 2 points less, to 2024."""
    random = np.random.default_rng(1)
    gdp = pd.DataFrame(random.normal(3, 2, (len(YEARS), len(noise_pct))), YEARS, list(noise_pct))
    growth = gdp - 2 + random.normal(0, list(noise_pct.values()), gdp.shape)
    return Region("", (1 + growth / 100).cumprod().loc[:2024].reindex(YEARS), gdp)


def projected(region, *changes):
    """Without `changes`, nothing is known of the whole."""
    wholes = [
        pd.DataFrame({"all": change}, [2025 + lead]) for lead, change in enumerate(changes or [np.nan] * 2)
    ]
    parts = project_parts(region, pd.Series("all", region.emissions.columns), wholes)
    return parts.rows.set_index(["year", "name"])


def test_a_country_by_itself_is_projected_as_a_region_is():
    region = areas(A=1).only("A")
    levels = projected_levels(region, choose_chain(region))
    assert projected(areas(A=1))["gtc"].tolist() == pytest.approx(levels.loc[2025:].tolist())


def test_the_parts_add_up_and_the_less_certain_takes_more_of_the_gap():
    region = areas(A=0.5, B=5)
    base, alone, moved = region.emissions.loc[2024], projected(region), projected(region, 0.3, 0.5)
    assert (moved["gtc"].groupby("year").sum() - base.sum()).tolist() == pytest.approx([0.3, 0.5])
    sigmas = ((moved["gtc"] - alone["gtc"]) / alone["forecast_sigma_gtc"])[2025]
    assert sigmas["A"] == pytest.approx(sigmas["B"])
    assert moved.at[(2026, "B"), "growth_pct"] == pytest.approx(
        100 * (moved.at[(2026, "B"), "gtc"] / moved.at[(2025, "B"), "gtc"] - 1)
    )


def test_each_country_takes_the_best_method_that_its_own_record_allows():
    region = areas(A=1, B=1, C=1)
    region.gdp_growth_pct["B"] = np.nan
    region.emissions.loc[:2022, "C"] = np.nan
    rows = projected(region).loc[2025]
    assert rows["method"].to_dict() == {"A": "combined", "B": "combined_without_gdp", "C": "last_value"}
    assert rows.at["C", "growth_pct"] == 0
    assert rows.at["C", "sigma_growth_pct"] > rows.at["A", "sigma_growth_pct"]


def test_the_ranges_of_columns_are_the_rolling_percentiles_of_each():
    errors = areas(A=1, B=3).growth_pct.loc[1981:2024]
    errors.loc[:2000, "B"] = np.nan
    expected = errors.abs().rolling(20, min_periods=5).quantile(0.68).shift()
    pd.testing.assert_frame_equal(Trial("", "fossil", "", "%", "", errors, errors * 0).sigma, expected)


def test_two_like_countries_move_a_weight_as_two_years_of_one_do():
    first, second = pd.DataFrame(2.0, range(2), ["A", "B"]), pd.DataFrame(-1.0, range(2), ["A", "B"])
    # Alone, each would give 2/3. Each gap of 3 weighs 9 against the prior's 12.
    assert learnt_weight(first, second)[1] == pytest.approx((18 * 2 / 3 + 12 / 2) / 30)
