import pytest

from schemas.budget.analysis import LATITUDE_FLUXES, NATIONAL_LAND_ESTIMATES, NATIONAL_LAND_MEANS
from schemas.budget.global_budget import PUBLISHED_BUDGET
from schemas.checks import CHECKS
from tests.support.documented import assert_says

LARGEST_BY_AREA = [
    *("RUS", "CAN", "CHN", "USA", "BRA", "AUS", "IND", "ARG"),
    *("KAZ", "DZA", "COD", "SAU", "MEX", "IDN", "SDN"),
]


@pytest.fixture(scope="module")
def build(real_store):
    return real_store.build(NATIONAL_LAND_ESTIMATES)


def test_the_bands_lie_within_the_ranges_of_the_2016_paper(build):
    sinks = build.frame(LATITUDE_FLUXES)
    assert sinks["estimate"].nunique() == 13
    mean = sinks.query("estimate == 'mean'").groupby(["band", "year"])["gtc"].sum().groupby("band").mean()
    # Means of the publisher's grids, in which no model of ours has a part.
    assert mean.to_dict() == pytest.approx({"north": 3.39, "tropics": -0.49, "south": 1.46}, abs=0.005)
    # Le Quéré et al. 2016, Sect. 3.1.3, for 2006-2015.
    assert 2.7 < mean["north"] < 3.8 and -0.5 < mean["tropics"] < 0.6 and 1.2 < mean["south"] < 1.6
    assert build.frame(CHECKS).set_index("name").loc["inversions_match_budget", "passed"]


def test_the_publishers_figures_come_through(build):
    rows = build.frame(NATIONAL_LAND_ESTIMATES).set_index(["code", "year", "estimate"])
    assert rows.loc[("CHN", 2020, "national_inventory"), "mtco2"] == pytest.approx(-1343, abs=0.5)
    angola = rows.loc[("AGO", 2020, "inversion"), ["mtco2", "sigma_mtco2"]]
    assert angola.tolist() == pytest.approx([-407, 232], abs=0.5)
    world = build.frame(NATIONAL_LAND_MEANS).query("code == 'WLD'").set_index("estimate")["mtco2"]
    assert world["national_inventory"] == pytest.approx(-3666, abs=0.5)  # the JRC's world in 2015-2020
    budget = build.frame(PUBLISHED_BUDGET).query("term == 'land_use' and 2015 <= year <= 2020")
    assert world["land_use"] == pytest.approx(3664 * budget["gtc"].mean(), abs=0.5)


def test_our_range_holds_the_inversions_two_times_in_three_where_it_was_not_fitted(build):
    means = build.frame(NATIONAL_LAND_MEANS).pivot(index="code", columns="estimate").drop(["WLD", "EU27"])
    known = means["mtco2"].dropna(subset=["inversion", "land_use_plus_sink"])
    unfitted = known.sort_values("domestic_sink").index[::2]
    years = build.frame(NATIONAL_LAND_ESTIMATES).query("2018 <= year <= 2020 and code in @unfitted")
    years = years.pivot(index=["code", "year"], columns="estimate")
    held_pct = []
    for rows in (years, means.loc[unfitted], means.loc[LARGEST_BY_AREA]):
        gap = rows["mtco2", "land_use_plus_sink"] - rows["mtco2", "inversion"]
        held_pct.append(100 * (gap.abs() <= rows["sigma_mtco2", "land_use_plus_sink"]).mean())
    # The largest countries' ranges are wider than the aim, as the page says.
    assert min(held_pct) >= 60 and max(held_pct[:2]) <= 80
    for label, held in zip(("years 2018-2020", "mean of 2015-2020", "did set it"), held_pct, strict=True):
        assert_says("inversions", "{} | {:.0f} % |", label, held)
    assert_says("inversions", "Checked on the {} countries", len(unfitted))
    said = "in {} countries and three years that did not set it | Holds {:.0f} %"
    assert_says("README", said, len(unfitted), held_pct[0])
