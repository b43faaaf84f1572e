"""The papers against the real editions."""

from functools import cache

import pandas as pd
import pytest

from carbonledger_base.releases import find_release
from tasks.tools.reproduce.comparing import UNEXPLAINED, reproduce
from tasks.tools.reproduce.paper import paper_named, paper_names

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def made(real_home):
    return cache(lambda name: reproduce(real_home, paper_named(name), with_figures=True))


@pytest.fixture(scope="module")
def rows_2016(made):
    return pd.DataFrame(made("budget_2016").rows).dropna(subset="published").set_index(["item", "quantity"])


@pytest.mark.parametrize("name", paper_names())
def test_every_value_is_compared_every_disagreement_explained_and_every_figure_drawn(made, name):
    own = made(name)
    compared = [row for _, rows in own.groups for row in rows]
    assert compared and [row for row in compared if row.ours is None or row.reason == UNEXPLAINED] == []
    assert len(own.lacking) == len(own.paper.lacking)
    assert [figure.item for figure, points in own.figures if points["y"].isna().all()] == []


@pytest.mark.parametrize(
    ("name", "agreeing"), [("budget_2012", 74), ("budget_2013", 152), ("budget_2016", 223)]
)
def test_no_agreement_is_lost(made, name, agreeing):
    assert sum(row.agrees is True for row in made(name).rows) >= agreeing


def test_with_its_own_workbook_the_2016_papers_means_hold_even_to_their_rounding(rows_2016):
    rows = rows_2016.loc[["Table 7", "Table 8"]].query("not quantity.str.startswith('Net land, DGVMs')")
    apart = rows[(rows["ours"] - rows["published"]).abs() > 0.05]["ours"]
    assert len(rows) == 140
    # It gives the paper's 1.2 if it is rounded twice.
    assert apart.round(2).to_dict() == {("Table 7", "Land use, DGVMs, 2015"): 1.15}


def test_its_totals_are_within_one_step_of_rounding_but_for_a_repeated_figure(rows_2016):
    rows = rows_2016.loc["Table 10"]
    assert set(rows.index[(rows["ours"] - rows["published"]).abs() >= 5]) == {
        "Ocean sink, 1850-2005",
        "Land sink, 1850-2005",
    }


def test_the_releases_own_tables_hold_the_same_means(real_home, rows_2016):
    periods = pd.read_parquet(find_release(real_home, "2016.1").folder / "parquet/budget_periods.parquet")
    decade = periods.query("first_year == 2006 and last_year == 2015")["mean_gtc"]
    ours = rows_2016.loc["Table 8"].filter(regex=r"[^)], 2006-2015", axis="index")["ours"]
    assert sorted(decade) == pytest.approx(sorted(ours))


def test_cdiacs_totals_are_the_workbooks_and_give_the_growth_that_table_9_prints(real_data, rows_2016):
    (path,) = (real_data / "upstream/gcb_national_fossil").glob("*2016*.xlsx")
    sheet = pd.read_excel(path, "Territorial Emissions CDIAC", engine="calamine", header=None, index_col=0)
    growth = 100 * sheet.iloc[-8:, -1].astype(float).pct_change()
    for year in range(2009, 2015):
        row = rows_2016.loc["Table 9"].loc[f"Emissions, actual, {year}"]
        assert row["reason"].endswith(f"{growth[year]:.3f}.")
        assert round(growth[year], 1) == row["published"]


def test_unaccounted_carbon_has_the_signs_that_the_paper_names(made):
    gtc = next(points for own, points in made("budget_2016").figures if own.item == "Figure 10").set_index(
        "x"
    )["y"]
    assert min(gtc.loc[1973:1979].min(), gtc.loc[1997:2001].min()) > 0
    assert max(gtc.loc[1961:1965].max(), gtc.loc[1990:1992].max()) < 0
