import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from model.budget.methods import METHODS, method_of
from model.budget.terms import (
    budget_from_members,
    close_budget,
    normalised_ocean_sink,
    terms_from_members,
    with_river_flux,
)
from tests.support.files.budget_numbers import world

YEARS = range(1985, 2015)


def members_of(**groups):
    """`term__kind={name: constant or {year: value}}`."""
    rows = [
        (year, *key.split("__"), name, gtc)
        for key, models in groups.items()
        for name, values in models.items()
        for year, gtc in (values if isinstance(values, dict) else dict.fromkeys(YEARS, values)).items()
    ]
    return pd.DataFrame(rows, columns=["year", "term", "kind", "estimate", "gtc"])


def test_an_unlisted_edition_takes_the_method_before_it():
    assert method_of(2031) is METHODS[2025]
    assert method_of(2016) is method_of(2012) is METHODS[2014]


@given(st.lists(st.floats(0.5, 4), min_size=60, max_size=60), st.floats(0.1, 10))
def test_equation_7_gives_the_observed_1990s_whatever_a_models_scale(values, scale):
    models = pd.DataFrame({"a": values[:30], "b": values[30:]}, index=YEARS)
    sink = normalised_ocean_sink(models, 2.2)
    assert sink.loc[1990:1999].mean() == pytest.approx(2.2)
    assert normalised_ocean_sink(models * [scale, 1], 2.2).tolist() == pytest.approx(sink.tolist())


def test_bookkeeping_is_held_at_its_baseline_mean_and_takes_the_fire_anomaly():
    members = members_of(
        land_use__bookkeeping={"H": {year: 2.0 if year < 2004 else 1.0 for year in range(1985, 2011)}},
        land_use__fire={"GFED": dict.fromkeys(range(1997, 2014), 0.4) | {2014: 0.7}},
    )
    land_use = terms_from_members(members, method_of(2016))["land_use"]
    assert land_use[[1990, 2010, 2011, 2014]].tolist() == pytest.approx([2.0, 1.0, 1.5, 1.8])


def test_the_2025_adjustments():
    members = members_of(
        ocean__ocean_model={"a": 2.0},
        ocean__fco2_product={"Jena-MLS": 3.0, "JMA-MLR": 3.0, "UExP-FNN-U": 4.0},
        land__dgvm={"a": 2.0, "b": 4.0},
    )
    old, new = (terms_from_members(members, method_of(edition)) for edition in (2024, 2025))
    assert old.loc[2000, ["ocean", "land"]].tolist() == pytest.approx([2.5, 3.0])
    assert new["ocean"].tolist() == pytest.approx([(2.2 + 10.18 / 3) / 2] * len(YEARS))
    assert new["land"][[2004, 2005]].tolist() == pytest.approx([2.43, 2.36])


def test_the_river_flux_is_added_only_to_products_that_lack_it():
    members = members_of(ocean__ocean_model={"a": {2000: 2.0}}, ocean__fco2_product={"b": {2000: 2.0}})
    assert with_river_flux(members, method_of(2016))["gtc"].tolist() == [2.0, 2.45]
    assert with_river_flux(members, method_of(2025))["gtc"].tolist() == [2.0, 2.0]


def test_the_land_sink_or_the_imbalance_closes_the_budget():
    budget = pd.DataFrame({"fossil": [10.0], "land_use": [1.0], "atmosphere": [5.0], "ocean": [3.0]})
    assert close_budget(budget, method_of(2016))["land"].item() == 3.0
    modelled = budget.assign(land=2.0, carbonation=0.25)
    assert close_budget(modelled, method_of(2025))["imbalance"].item() == 0.75
    assert "land" not in close_budget(budget.drop(columns="ocean"), method_of(2016))


@pytest.mark.parametrize("edition", [2016, 2017, 2020, 2022, 2025])
@pytest.mark.parametrize("rules", METHODS)
def test_any_editions_members_run_under_any_method(edition, rules):
    made = world(edition)
    members = members_of(**{"__".join(key): models for key, models in made.members.items()})
    budget = budget_from_members(members, method_of(rules), pd.DataFrame(made.budget).sort_index())
    assert budget.loc[1959:2010, ["land_use", "ocean", "land"]].notna().all(axis=None)
    assert ("imbalance" in budget) == (rules >= 2017)
