import pytest

from schemas.budget.analysis import (
    BUDGET_FRACTIONS,
    BUDGET_RECONCILIATION,
    RIVER_ADJUSTMENT,
    UNACCOUNTED_CARBON,
)
from schemas.budget.global_budget import ATMOSPHERE, ATMOSPHERIC_GROWTH, BUDGET_PERIODS, GLOBAL_BUDGET
from schemas.checks import CHECKS
from tasks.steps.budget import atmosphere
from tasks.steps.step import Context, NotEnoughDataError
from tests.support.budget import run_budget, series
from tests.support.files.budget import law_dome_file, noaa_file
from tests.support.files.budget_numbers import growth_ppm, world
from tests.support.files.budget_workbook import global_workbook, set_cell
from tests.support.running import read

pytestmark = pytest.mark.slow


def methods(tables, year):
    rows = tables[GLOBAL_BUDGET].query("year == @year")
    return dict(zip(rows["term"], rows["method"], strict=True))


@pytest.mark.parametrize("edition", [2016, 2017, 2020, 2022, 2025, 2026])
def test_each_editions_method_gives_its_budget(edition):
    tables, warnings = run_budget(global_workbook(edition))
    budget = tables[GLOBAL_BUDGET]
    assert warnings == []
    assert tables[CHECKS]["passed"].all()
    assert "published" not in set(budget["method"])
    for term, values in world(edition).budget.items():
        assert series(budget, term)[list(values)].to_dict() == pytest.approx(values)
    assert set(budget.query("year >= @edition")["status"]) <= {"projected"}
    assert tables[BUDGET_PERIODS]["last_year"].max() == edition - 1
    shares = tables[BUDGET_FRACTIONS].groupby(["first_year", "last_year"])["fraction"].sum()
    assert shares.tolist() == pytest.approx([1] * len(shares))


def test_an_edition_without_a_method_takes_its_uncertainties_from_its_notes():
    tables, _ = run_budget(global_workbook(2026))
    for rows in (
        tables[GLOBAL_BUDGET].query("year == 2025"),
        tables[BUDGET_PERIODS].query("first_year == 2016"),
    ):
        sigma = rows.set_index("term")["sigma_gtc"]
        assert sigma[["land_use", "ocean", "land"]].tolist() == pytest.approx([0.7, 0.6, 0.7])


def test_an_uncertainty_that_the_notes_lack_is_said_to_be_the_last_editions():
    tables, warnings = run_budget(global_workbook(2026, change=lambda s: s["Global Carbon Budget"].pop(2)))
    assert tables[GLOBAL_BUDGET].query("year == 2025 and term == 'ocean'")["sigma_gtc"].item() == 0.4
    assert "no uncertainty for ocean, so" in warnings[0]


def test_terms_are_computed_and_not_copied():
    nudged = world(2025).budget["ocean"][2000] + 0.004
    tables, _ = run_budget(
        global_workbook(change=set_cell("Global Carbon Budget", 2000, "ocean sink", nudged))
    )
    assert series(tables[BUDGET_RECONCILIATION], "ocean", "difference_gtc")[2000] == pytest.approx(-0.004)


def test_methods_name_the_splice():
    tables, _ = run_budget(global_workbook())
    before, after = methods(tables, 1958), methods(tables, 1959)
    assert {term for term in after if before[term] == after[term]} == {"fossil", "imbalance"}
    assert methods(tables, 2014)["carbonation"] != methods(tables, 2015)["carbonation"]


def test_a_new_edition_with_another_method_falls_back_on_its_column_and_warns():
    tables, warnings = run_budget(global_workbook(2027, rules=2024))
    assert {term for term, name in methods(tables, 2000).items() if name == "published"} == {"ocean", "land"}
    assert series(tables[GLOBAL_BUDGET], "land")[2000] == pytest.approx(
        world(2027, rules=2024).budget["land"][2000]
    )
    assert len(warnings) == (~tables[CHECKS]["passed"]).sum() == 2
    assert all("method 'published'" in warning for warning in warnings)


@pytest.mark.parametrize("edition", [2016, 2025])
def test_a_workbook_of_the_budget_sheet_alone_still_gives_a_budget(edition):
    def strip(sheets):
        for name in set(sheets) - {"Summary", "Global Carbon Budget"}:
            del sheets[name]

    tables, warnings = run_budget(global_workbook(edition, change=strip))
    assert methods(tables, 2000)["ocean"] == "published"
    assert tables[BUDGET_PERIODS]["first_year"].min() == 1959
    assert all("members lacking" in warning for warning in warnings)


def test_the_current_edition_takes_noaas_newest_growth_but_no_further_year():
    noaa = noaa_file(revised={2024: 3.0})
    budget = run_budget(global_workbook(), noaa)[0][GLOBAL_BUDGET]
    assert budget["year"].max() == 2024
    assert series(budget, "atmosphere")[2024] == pytest.approx(3.0 * 2.124)
    assert series(budget, "atmosphere", "sigma_gtc")[2024] == pytest.approx(0.09 * 2.124)
    revision = (3.0 - growth_ppm(2024)) * 2.124
    assert series(budget, "imbalance")[2024] == pytest.approx(
        world(2025).budget["imbalance"][2024] - revision
    )


def test_a_past_edition_keeps_its_own_growth():
    tables, _ = run_budget(global_workbook(), noaa_file(revised={2024: 3.0}), is_current=False)
    assert series(tables[GLOBAL_BUDGET], "atmosphere")[2024] == pytest.approx(growth_ppm(2024) * 2.124)


def test_a_noaa_file_older_than_the_workbook_is_not_used():
    tables, (warning,) = run_budget(global_workbook(), noaa_file(created="2015-01-06"))
    assert methods(tables, 2000)["atmosphere"] == "noaa_growth_in_workbook"
    assert "covers 1959-2014" in warning


def test_a_residual_of_preliminary_terms_is_preliminary():
    status = series(run_budget(global_workbook(2016))[0][GLOBAL_BUDGET], "land", "status")
    assert status[[2013, 2014]].tolist() == ["final", "preliminary"]


def test_unaccounted_carbon_and_the_river_adjustment():
    made, (tables, _) = world(2020), run_budget(global_workbook(2020))
    assert tables[UNACCOUNTED_CARBON].set_index("year")["gtc"][2000] == pytest.approx(
        -made.budget["imbalance"][2000]
    )
    row = tables[RIVER_ADJUSTMENT].query("year == 2000 and estimate == 'Jena-MLS'").iloc[0]
    given = made.members["ocean", "fco2_product"]["Jena-MLS"][2000]
    assert [row["net_uptake_gtc"], row["anthropogenic_uptake_gtc"]] == pytest.approx([given, given + 0.61])


def test_the_atmosphere_holds_whichever_records_there_are():
    made = atmosphere.run(Context(read(law_dome_file())[2] | read(noaa_file("annmean_gl"))[2], 2025))
    assert set(made[ATMOSPHERE]["series"]) == {"law_dome", "noaa_global"}
    assert ATMOSPHERIC_GROWTH not in made
    with pytest.raises(NotEnoughDataError):
        atmosphere.run(Context({}, 2025))
