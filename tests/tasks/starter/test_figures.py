"""The starter release beside the papers."""

import io

import pandas as pd
import pytest

from tests.support.papers import printed
from tests.support.running import cli
from warehouse.figures.labels import TERM_LABELS

pytestmark = pytest.mark.slow

TERMS = ("fossil", "land_use", "atmosphere", "ocean", "land")
# AR6's median warming of 2081-2100 above 1995-2014, in K.
AR6 = {"ssp119": 0.56, "ssp126": 0.90, "ssp245": 1.81, "ssp370": 2.76, "ssp585": 3.50}


@pytest.fixture(scope="module")
def sql(starter_home):
    def ask(query):
        ran = cli(starter_home, "sql", query, "--format", "csv")
        assert ran.code == 0, ran.err
        return pd.read_csv(io.StringIO(ran.out))

    return ask


@pytest.fixture(scope="module")
def budget(sql):
    return sql("FROM global_budget").pivot(index="year", columns="term", values="gtc")


def distance(gtc, item, term, years):
    cell = printed("budget_2016", item, TERM_LABELS[term], years)
    return abs(gtc - cell.value) / cell.tolerance


def test_decades_are_within_the_papers_errors_but_for_one_of_rcmips_own_figures(sql):
    decades = sql("FROM budget_periods WHERE last_year = first_year + 9").set_index(["term", "first_year"])
    in_sigmas = {
        (term, first): distance(
            decades.at[(term, first), "mean_gtc"], "Table 8", term, f"{first}-{first + 9}"
        )
        for term in TERMS
        for first in range(1960, 2010, 10)
    }
    assert [cell for cell, gap in in_sigmas.items() if gap > 1] == [("fossil", 1970)]
    assert max(in_sigmas.values()) < 2


def test_totals_are_within_the_papers_errors_but_for_the_ice_cores_rise(budget):
    totals = budget.loc[1850:2005].sum()
    in_sigmas = {term: distance(totals[term], "Table 10", term, "1850-2005") for term in TERMS}
    assert [term for term, gap in in_sigmas.items() if gap > 1] == ["atmosphere"]
    assert max(in_sigmas.values()) < 2


def test_the_ocean_is_hilda_scaled_by_equation_7_and_land_closes_the_budget(sql, budget):
    hilda = sql("FROM component_estimates WHERE estimate = 'HILDA'").set_index("year")["gtc"].sort_index()
    assert budget["ocean"].to_numpy() == pytest.approx(hilda * 2.2 / hilda.loc[1990:1999].mean())
    assert hilda.loc[1990:1999].mean() == pytest.approx(2.2, abs=0.4)  # the observed mean and its error
    assert budget.eval("fossil + land_use - atmosphere - ocean - land").abs().max() < 1e-9


def test_no_scenario_year_is_history(sql):
    last_years = {"global_budget": 2014, "atmosphere": 2014, "carbon_cycle": 2014, "co2_attribution": 2005}
    assert {table: sql(f"SELECT max(year) FROM {table}").squeeze() for table in last_years} == last_years


def test_every_method_says_that_it_is_the_starters(sql):
    assert sql("FROM global_budget")["method"].str.startswith("starter_").all()


def test_the_attribution_sums_to_the_carbon_cycles_rise(sql):
    ppm = sql("SELECT co2_ppm FROM carbon_cycle WHERE run = 'budget' AND year IN (2005, 2006)")["co2_ppm"]
    rises = sql("FROM co2_attribution WHERE year = 2005").groupby("approach")["net_ppm"].sum()
    assert rises.to_numpy() == pytest.approx([ppm.mean() - 278.3] * 2, abs=0.2)
    assert rises["induced"] == pytest.approx(101, abs=5)  # observed, in Ciais et al. (2013)


def test_the_attribution_has_the_findings_of_ciais_et_al(sql):
    rows = sql("FROM co2_attribution WHERE year = 2005 AND code != 'EARLIER'").set_index("code")
    assert rows.groupby("approach")["net_ppm"].idxmax().tolist() == ["OECD90", "OECD90"]
    assert rows.query("approach == 'induced'")["ocean_sink_ppm"].sum() == pytest.approx(-69, rel=0.1)
    services = sql("FROM sink_services WHERE year = 2005 AND absorber != 'OCEAN'")
    assert services.set_index(["absorber", "emitter"])["ppm"].idxmin() == ("ALM", "OECD90")


def test_projected_warming_is_near_ar6(sql):
    warming = sql(
        "SELECT scenario, avg(p50) FILTER (year >= 2081) - avg(p50) FILTER (year <= 2014) AS k "
        "FROM climate_projections WHERE variable = 'temperature' AND year BETWEEN 1995 AND 2100 GROUP BY 1"
    )
    assert warming.set_index("scenario")["k"].to_dict() == pytest.approx(AR6, abs=0.15)
