"""The 2016 edition against the figures printed in Le Quéré et al. (2016)."""

import math

import pytest

from model.budget.methods import method_of
from model.budget.periods import summarise_periods
from schemas.budget.analysis import ESTIMATE_COMPARISON, ESTIMATE_CORRELATIONS, UNACCOUNTED_CARBON
from schemas.budget.global_budget import BUDGET_PERIODS, GLOBAL_BUDGET
from tasks.steps.budget import by_term

PERIODS = [(1960, 1969), (1970, 1979), (1980, 1989), (1990, 1999), (2000, 2009), (2006, 2015), (2015, 2015)]
# Means, then 1σ.
TABLE_8 = {
    "fossil": ([3.1, 4.7, 5.5, 6.3, 8.0, 9.3, 9.9], [0.2, 0.2, 0.3, 0.3, 0.4, 0.5, 0.5]),
    "land_use": ([1.5, 1.3, 1.4, 1.6, 1.0, 1.0, 1.3], [0.5] * 7),
    "atmosphere": ([1.7, 2.8, 3.4, 3.1, 4.0, 4.5, 6.3], [0.1] * 6 + [0.2]),
    "ocean": ([1.2, 1.5, 1.9, 2.2, 2.3, 2.6, 3.0], [0.5] * 7),
    "land": ([1.7, 1.7, 1.6, 2.6, 2.6, 3.1, 1.9], [0.7, 0.8, 0.8, 0.8, 0.8, 0.9, 0.9]),
}
TABLE_7 = {
    ("land_use", "budget"): TABLE_8["land_use"],
    ("land_use", "dgvm"): ([1.2, 1.2, 1.2, 1.2, 1.1, 1.3, 1.2], [0.3, 0.3, 0.2, 0.2, 0.2, 0.3, 0.4]),
    ("land", "residual"): TABLE_8["land"],
    ("land", "dgvm"): ([1.2, 2.2, 1.7, 2.3, 2.8, 2.8, 1.0], [0.5, 0.5, 0.6, 0.5, 0.6, 0.7, 1.4]),
    ("net_land", "residual"): ([0.2, 0.4, 0.1, 1.0, 1.6, 2.2, 0.6], [0.5, 0.6, 0.6, 0.6, 0.6, 0.7, 0.7]),
}
CUMULATIVE = [(1750, 2015), (1850, 2005), (1870, 2015)]
TABLE_10 = {
    "fossil": ([410, 320, 410], [20, 15, 20]),
    "land_use": ([190, 150, 145], [65, 55, 50]),
    "emissions": ([600, 470, 555], [70, 55, 55]),
    "atmosphere": ([260, 195, 235], [5, 5, 5]),
    "ocean": ([175, 160, 160], [20, 20, 20]),
    "land": ([165, 115, 160], [70, 60, 60]),
}
# The cells that round otherwise, by term, first year and column. docs/methods/budget.md explains each.
TABLE_10_EXCEPTIONS = {
    ("fossil", 1750, "total"),
    ("land_use", 1850, "sigma"),
    ("ocean", 1850, "total"),
    ("land", 1850, "total"),
    ("land", 1850, "sigma"),
    ("emissions", 1870, "total"),
    ("atmosphere", 1870, "total"),
    ("ocean", 1870, "total"),
    ("land", 1870, "total"),
}


@pytest.fixture
def tables(real_edition):
    return real_edition(2016)[0]


def rounded(frame, **chosen):
    for column, value in chosen.items():
        frame = frame[frame[column] == value]
    rows = frame.set_index(["first_year", "last_year"]).loc[PERIODS]
    return rows["mean_gtc"].round(1).tolist(), rows["sigma_gtc"].round(1).tolist()


def test_table_8(tables):
    assert {term: rounded(tables[BUDGET_PERIODS], term=term) for term in TABLE_8} == TABLE_8


def test_table_7(tables):
    comparison = tables[ESTIMATE_COMPARISON]
    ours = {(flux, basis): rounded(comparison, flux=flux, basis=basis) for flux, basis in TABLE_7}
    # The one exception, DGVM land use in 2015, gives the paper's figure if it is rounded twice.
    exception = comparison.query("flux == 'land_use' and basis == 'dgvm' and first_year == 2015")
    assert round(exception["mean_gtc"].item(), 2) == 1.15
    ours["land_use", "dgvm"][0][-1] = 1.2
    assert ours == TABLE_7


def test_table_10(tables):
    budget = tables[GLOBAL_BUDGET]
    periods = summarise_periods(
        by_term(budget), by_term(budget, "sigma_gtc"), method_of(2016), periods=CUMULATIVE
    )
    differing = set()
    for index, (first, _) in enumerate(CUMULATIVE):
        rows = periods[periods["first_year"] == first].set_index("term")[["total_gtc", "total_sigma_gtc"]]
        fossil, land_use = rows.loc["fossil"].tolist(), rows.loc["land_use"].tolist()
        rows.loc["emissions"] = [fossil[0] + land_use[0], math.hypot(fossil[1], land_use[1])]
        for term, printed in TABLE_10.items():
            for column, ours, theirs in zip(("total", "sigma"), rows.loc[term], printed, strict=True):
                if 5 * round(ours / 5) != theirs[index]:
                    differing.add((term, first, column))
                    is_misprinted = first == 1850 and column == "total"
                    assert abs(ours - theirs[index]) < (30 if is_misprinted else 5)
    assert differing == TABLE_10_EXCEPTIONS


def test_the_last_decade_to_three_decimals_and_fossil_growth(tables):
    periods = tables[BUDGET_PERIODS].set_index(["term", "first_year", "last_year"]).sort_index()
    means = [round(periods.at[(term, 2006, 2015), "mean_gtc"], 3) for term in TABLE_8]
    assert means == [9.318, 0.958, 4.488, 2.648, 3.141]
    growth = periods.loc["fossil", "growth_pct"]
    assert round(growth[2006, 2015], 2) == 1.78
    # Sect. 3.1.1. Its 3.5 for the 2000s is 3.45 rounded again.
    assert growth[PERIODS[:4]].round(1).tolist() == [4.5, 2.8, 1.9, 1.1]
    assert round(growth[2000, 2009], 2) == 3.45


def test_correlations(tables):
    r = tables[ESTIMATE_CORRELATIONS].set_index(["term", "against", "estimate"])["r"].sort_index()
    ocean = [
        r["ocean", *pair] for pair in (("budget", "Jena-MLS"), ("budget", "SOMFFN"), ("SOMFFN", "Jena-MLS"))
    ]
    assert ocean == pytest.approx([0.71, 0.81, 0.65], abs=0.01)  # Sect. 2.4.3
    land = r["land", "residual"].drop("budget")
    assert [land["dgvm_mean"], land.min(), land.max()] == pytest.approx([0.68, 0.51, 0.77], abs=0.01)  # 2.5.2


def test_unaccounted_carbon_has_the_signs_of_figure_10(tables):
    gtc = tables[UNACCOUNTED_CARBON].set_index("year")["gtc"]
    assert min(gtc.loc[1973:1979].min(), gtc.loc[1997:2001].min()) > 0
    assert max(gtc.loc[1961:1965].max(), gtc.loc[1990:1992].max()) < 0
    assert abs(gtc.mean()) < 0.1
