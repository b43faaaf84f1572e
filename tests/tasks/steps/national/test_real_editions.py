"""The publishers' files, against figures that the publishers printed."""

from functools import cache

import pytest
from pytest import approx

from schemas.checks import CHECKS
from schemas.national.accounts import ENTITIES, NATIONAL_EMISSIONS
from schemas.national.sources import CDIAC_NATIONS, NATIONAL_WORKBOOK
from tasks.building.build import Build
from tasks.building.edition_files import recipe_for
from tasks.files.document import Document
from tasks.options import ModelOptions
from tasks.sources.gcb_national import read_country_sheet
from tasks.steps.national.inventories import cdiac_inventory
from tasks.steps.step import Context
from tests.support.national import largest_gap_to_world
from tests.support.steps import steps_in

_STEPS = ("global_budget", "entities", "national_fossil", "national_land_use")


@pytest.fixture(scope="module")
def built(real_store):
    @cache
    def build(edition):
        recipe = recipe_for(real_store.workspace.store, edition, ModelOptions())
        steps = [step for step in (*steps_in("budget"), *steps_in("national")) if step.name in _STEPS]
        return Build(recipe, real_store.workspace.cache).run_all(steps)

    return build


def fossil(build):
    rows = build.frame(NATIONAL_EMISSIONS).query("accounting == 'territorial' and source == 'fossil'")
    return rows.set_index(["year", "code"])["mtco2"]


def test_beside_land_use_of_an_earlier_edition_the_world_is_the_budgets_and_the_gap_has_a_row(built):
    rows = built(2025).frame(NATIONAL_EMISSIONS).query("source == 'land_use' and year == 2023")
    mtco2 = rows.set_index("code")["mtco2"]
    assert (mtco2["WLD"], mtco2["WLD"] - mtco2["XLU"]) == approx((4746, 3625), abs=0.5)


def test_years_that_the_2016_paper_calls_preliminary_are_so_for_countries(built):
    rows = built(2016).frame(NATIONAL_EMISSIONS).query("code == 'CHN' and status == 'preliminary'")
    assert set(rows["year"]) == {2014, 2015}


def test_2024_in_the_2025_edition(built):
    found = fossil(built(2025))[2024]
    expected = {"CHN": 12289.04, "USA": 4904.12, "IND": 3193.48, "XKX": 8.05, "WLD": 38598.58}
    assert {code: found[code] for code in expected} == approx(expected, abs=0.005)
    assert found["NAM"] == approx(3.469, abs=0.0005)


@pytest.mark.parametrize(
    ("edition", "first_year"),
    [(2016, 1751), (2017, 1751), (2018, 1959), (2022, 1750), (2024, 1750), (2025, 1750)],
)
def test_the_parts_sum_to_the_world_in_every_year(built, edition, first_year):
    build = built(edition)
    assert largest_gap_to_world(build.frame(NATIONAL_EMISSIONS), build.frame(ENTITIES)) < 1e-3
    years = fossil(build).xs("WLD", level="code").index
    assert list(years) == list(range(first_year, years[-1] + 1))


def test_every_check_of_the_2025_edition_passes(built):
    checks = built(2025).frame(CHECKS).set_index("name")["passed"]
    ours = checks.filter(regex="^(gcb_|consumption_|correction_|national_)")
    assert len(ours) == 17 and ours.all()


def test_our_split_of_cdiac_matches_the_publishers(built, real_data):
    """The publisher leaves out the Ryukyus, the Canal Zone and French West Africa, which we share out."""
    path = real_data / "upstream/gcb_national_fossil/National_Carbon_Emissions_2016_v1.0.xlsx"
    sheet = Document.from_path(path).sheet("Territorial Emissions GCB")
    theirs = read_country_sheet(sheet).query("year < 1990").set_index(["code", "year"])["mtco2"]
    split = cdiac_inventory(Context({CDIAC_NATIONS: built(2016).frame(CDIAC_NATIONS)}, 2016))
    ours = split.totals.query("code != 'WLD'").set_index(["code", "year"])["mtco2"]
    gaps = (ours - theirs).dropna().abs()
    assert len(gaps) > 6000
    assert set(gaps[gaps > 1e-6].index.get_level_values("code")) == {"JPN", "PAN", "SEN"}


@pytest.mark.parametrize(("edition", "group"), [(2016, "EU28"), (2025, "EU27"), (2025, "ANNEX_B")])
def test_our_groups_match_the_workbooks(built, edition, group):
    build = built(edition)
    theirs = build.frame(NATIONAL_WORKBOOK).query(
        "code == @group and accounting == 'territorial' and year >= 1973"
    )
    ours = fossil(build).xs(group, level="code")[theirs["year"]]
    assert ours.to_numpy() == approx(theirs["mtco2"].to_numpy(), abs=1e-3)


def test_every_region_has_a_total_since_1950(built):
    found = (
        fossil(built(2025)).unstack().loc[1950:, ["OECD90", "REF", "ASIA", "ALM", "ASIA_CONTINENT", "AFRICA"]]
    )
    assert found.notna().all().all()
