import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from model.national.accounts import to_present_countries

SUCCESSORS = {"OLD": ("AAA", "BBB", "CCC"), "MID": ("BBB", "CCC"), "EAST": ("AAA",)}


def succeed(totals, coal=None):
    rows = [(*key, "fossil", value) for key, value in totals.items()]
    rows += [(*key, "coal", value) for key, value in (coal or {}).items()]
    frame = pd.DataFrame(rows, columns=["code", "year", "source", "mtco2"])
    present, shares = to_present_countries(frame, SUCCESSORS, heirless_code="XOT")
    return present.set_index(["source", "year", "code"])["mtco2"], shares


def test_a_state_is_split_by_its_successors_first_year_in_every_fuel():
    totals = {("OLD", 1991): 100, ("AAA", 1992): 30, ("BBB", 1992): 10, ("AAA", 1993): 1, ("BBB", 1993): 99}
    found, shares = succeed(totals, coal={("OLD", 1991): 40})
    assert dict(found["fossil"][1991]) == {"AAA": 75, "BBB": 25}
    assert dict(found["coal"][1991]) == {"AAA": 30, "BBB": 10}
    assert shares.to_numpy().tolist() == [["OLD", "AAA", 0.75, 1992], ["OLD", "BBB", 0.25, 1992]]


def test_a_successor_that_splits_later_is_followed_through():
    found, _ = succeed(
        {("OLD", 1991): 100, ("AAA", 1992): 5, ("MID", 1992): 5, ("BBB", 1993): 4, ("CCC", 1993): 1}
    )
    assert dict(found["fossil"][1991]) == approx({"AAA": 50, "BBB": 40, "CCC": 10})


def test_united_states_are_added():
    found, _ = succeed({("EAST", 1990): 3, ("AAA", 1990): 7})
    assert dict(found["fossil"][1990]) == {"AAA": 10}


def test_a_successor_with_its_own_figure_takes_no_share_that_year():
    found, _ = succeed(
        {("OLD", 1930): 90, ("BBB", 1930): 2, ("OLD", 1991): 90, ("AAA", 1992): 8, ("BBB", 1992): 1}
    )
    assert dict(found["fossil"][1930]) == {"AAA": 90, "BBB": 2}


def test_a_state_without_successors_in_the_file_is_not_lost():
    found, _ = succeed({("OLD", 1991): 90, ("ZZZ", 1991): 1})
    assert dict(found["fossil"][1991]) == {"XOT": 90, "ZZZ": 1}


@pytest.mark.slow
@given(st.lists(st.floats(0.001, 1000), min_size=7, max_size=7))
def test_every_years_total_is_conserved(values):
    keys = [
        ("OLD", 1990),
        ("EAST", 1990),
        ("OLD", 1991),
        ("AAA", 1992),
        ("MID", 1992),
        ("BBB", 1993),
        ("CCC", 1994),
    ]
    totals = pd.Series(values, pd.MultiIndex.from_tuples(keys))
    found, _ = succeed(dict(totals))
    assert dict(found["fossil"].groupby("year").sum()) == approx(dict(totals.groupby(level=1).sum()))
