"""Three made-up countries, whose shares can be worked out by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from model.national.fair_shares import Countries, divided

YEARS = range(2020, 2027)
COUNTRIES = Countries(
    fossil=pd.DataFrame({"A": 8.0, "B": 1.0, "C": 1.0}, YEARS),
    land_use=pd.DataFrame({"A": 0.0, "B": 2.0, "C": np.nan}, YEARS),
    other_land_use=pd.DataFrame(index=YEARS),
    bunkers=pd.Series(0.5, YEARS),
    people=pd.DataFrame({"A": 10.0, "B": [10.0] * 5 + [50.0] * 5, "C": 20.0}, range(2020, 2030)),
    income=pd.Series({"A": 4.0, "B": 1.0, "C": 1.0}),
    groups={"AB": ["A", "B"]},
)


def shares(principle, from_year, gtco2=48.0, **changes):
    countries = replace(COUNTRIES, **changes)
    weights = countries.weights(principle, from_year)
    return divided(countries, weights, from_year, np.array([gtco2])).set_index("code")


@pytest.mark.parametrize(
    ("principle", "expected"),
    [
        ("equal_per_person", [100 / 600, 300 / 600, 200 / 600]),
        ("equal_per_person_first_year", [0.25, 0.25, 0.5]),
        ("ability_to_pay", [50 / 550, 300 / 550, 200 / 550]),
        ("current_emissions", [8 / 12, 3 / 12, 1 / 12]),
    ],
)
def test_each_principles_shares_and_that_what_is_left_is_the_budget(principle, expected):
    rows = shares(principle, 2020)
    assert rows.loc[["A", "B", "C"], "share"].tolist() == pytest.approx(expected)
    assert rows.loc[["A", "B", "C"], "left_gtco2"].sum() == pytest.approx(48) == rows.at["WLD", "left_gtco2"]
    assert rows.at["AB", "left_gtco2"] == pytest.approx(rows.loc[["A", "B"], "left_gtco2"].sum())


def test_when_a_share_runs_out_or_ran_out():
    # 48 are left and 72 were used. A had 30 and used 8 a year; B has 12 left at 3 a year; C has 54 at 1.
    rows = shares("equal_per_person_first_year", 2020)
    assert rows.loc[["A", "B", "C"], "left_gtco2"].tolist() == pytest.approx([-18, 12, 54])
    assert rows.loc[["A", "B", "C"], "runs_out_year"].tolist() == [2023, 2030, 2080]


def test_unknown_land_use_and_bunkers_are_shown_as_such():
    rows = shares("equal_per_person", 2024)
    assert (rows.at["B", "land_use_gtco2"], rows.at["WLD", "bunkers_gtco2"]) == (4, 1)
    assert np.isnan(rows.at["C", "land_use_gtco2"])


def test_the_months_that_have_passed_are_used_and_no_longer_lie_ahead():
    # By the end of September, 9 more are used and 39 are left. B has 9.75 for 3.25 years, C 53.25 at 1.
    rows = shares("equal_per_person_first_year", 2020, gtco2=39, months=9)
    assert rows.loc[["A", "B", "C", "WLD"], "left_gtco2"].tolist() == pytest.approx([-24, 9.75, 53.25, 39])
    assert rows.loc[["A", "B", "C"], "runs_out_year"].tolist() == [2023, 2030, 2080]


def test_a_place_with_no_record_is_unknown_and_the_others_still_add_up():
    rows = shares("equal_per_person", 2020, fossil=COUNTRIES.fossil.assign(C=np.nan))
    assert rows.loc["C", ["used_gtco2", "left_gtco2", "runs_out_year"]].isna().all()
    assert rows.loc[["A", "B"], "left_gtco2"].sum() == pytest.approx(48)


def test_land_use_that_is_no_countrys_is_a_row_and_part_of_the_world():
    rows = shares("equal_per_person", 2020, other_land_use=pd.DataFrame({"XLU": 1.5}, YEARS))
    assert rows.loc[["XLU", "WLD"], "land_use_gtco2"].tolist() == [9, 21]
    columns = ["share", "allocated_gtco2", "used_gtco2", "left_gtco2"]
    assert rows.loc[["A", "B", "C", "XLU"], columns].sum().tolist() == pytest.approx([1, 129, 81, 48])
    assert rows.loc["WLD", columns].tolist() == pytest.approx([1, 129, 81, 48])
