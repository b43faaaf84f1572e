import pandas as pd
import pytest
from pytest import approx

from schemas.budget.global_budget import PUBLISHED_BUDGET
from schemas.national.accounts import ENTITIES, NATIONAL_EMISSIONS
from tasks.steps.national import emissions
from tasks.steps.step import Context, NotEnoughDataError
from tests.support.files import national as files
from tests.support.national import Accounts, largest_gap_to_world
from tests.support.workbooks import workbook

pytestmark = pytest.mark.slow


def budget(gtc, term="fossil", year=2000):
    return {PUBLISHED_BUDGET: pd.DataFrame({"year": [year], "term": term, "gtc": gtc, "status": "final"})}


def check_names(accounts):
    return set(accounts.sql("FROM checks")["name"])


WORLD_2000_GTC = sum(level for _, level in files.EMITTERS.values()) / 3664


def test_files_that_agree_pass_every_check_without_a_warning():
    made = Accounts(
        files.flat_file(), files.fossil_workbook(), files.land_use_workbook(), tables=budget(WORLD_2000_GTC)
    )
    assert {"national_workbook_vs_flat", "gcb_fossil_flat_vs_budget", "consumption_world"} <= check_names(
        made
    )
    assert made.failed_checks() == set() and made.warnings == []


@pytest.mark.parametrize(
    "inputs",
    [
        [files.flat_file, files.fossil_workbook, files.land_use_workbook],
        [files.fossil_workbook, files.cdiac_nations],
        [files.cdiac_nations, files.cdiac_world],
        [lambda: files.land_use_workbook(2022), files.flat_file],
    ],
)
def test_countries_bunkers_and_others_sum_to_the_world(inputs):
    tables = Accounts(*(make() for make in inputs)).tables
    assert largest_gap_to_world(tables[NATIONAL_EMISSIONS], tables[ENTITIES]) < 1e-3


@pytest.mark.parametrize(
    ("column", "failing"),
    [
        ("Coal", {"gcb_fossil_flat_fuels"}),
        ("Total", {"gcb_fossil_flat_fuels", "gcb_fossil_flat_world", "national_workbook_vs_flat"}),
    ],
)
def test_a_changed_cell_of_the_flat_file_fails_checks_that_are_stored_and_warned_of(column, failing):
    rows = files.flat_rows(files.totals())
    next(row for row in rows if row[0] == "India" and row[3] == 2010)[rows[0].index(column)] += 100
    made = Accounts(files.csv_bytes(rows), files.fossil_workbook())
    failing = failing | {"national_fossil_group_fuels"}
    assert made.failed_checks() == failing and len(made.warnings) == len(failing)
    stored = made.row("checks", name="gcb_fossil_flat_fuels")
    assert (stored["difference"], stored["detail"]) == (approx(100), "IND 2010")


@pytest.mark.parametrize(
    ("column", "check"),
    [("World", "consumption_world"), ("China", "consumption_transfers"), ("KP Annex B", "consumption_parts")],
)
def test_consumption_that_does_not_add_up_fails_a_check(column, check):
    sheets = files.fossil_sheets()
    names, first_year = sheets["Consumption Emissions"][4:6]
    first_year[names.index(column)] += 50
    assert Accounts(workbook(sheets)).failed_checks() == {check}


def test_a_world_unlike_the_global_budgets_fails_a_check():
    assert Accounts(files.flat_file(), tables=budget(WORLD_2000_GTC + 0.1)).failed_checks() == {
        "gcb_fossil_flat_vs_budget"
    }
    assert Accounts(files.land_use_workbook(), tables=budget(1, "land_use", 2020)).failed_checks() == {
        "gcb_national_luc_vs_budget"
    }


def test_files_of_different_editions_are_labelled_and_never_compared():
    made = Accounts(
        files.flat_file(2025),
        files.fossil_workbook(2024),
        files.land_use_workbook(2024),
        edition=2026,
        tables=budget(1),
    )
    assert not [name for name in check_names(made) if "_vs_" in name]
    assert made.figure("USA", 2020)["method"] == "gcb_fossil_flat 2025"
    assert made.figure("USA", 2020, accounting="consumption")["method"] == "gcb_national_fossil 2024"
    assert made.figure("EU27", 2020, "land_use")["method"] == "gcb_national_luc 2024; sum of members"
    assert "Add the national workbook of 2025" in made.warnings[0]


def test_a_newer_workbook_goes_before_an_older_flat_file():
    made = Accounts(files.flat_file(2025, 1988), files.fossil_workbook(2026, 1990), edition=2026)
    assert made.figure("USA", 2025)["method"] == "gcb_national_fossil 2026"
    assert made.figure("USA", 2024, "coal")["method"] == "gcb_fossil_flat 2025"
    assert made.mtco2("USA", 2025, "coal") is None
    assert made.figure("USA", 1989)["method"] == "gcb_fossil_flat 2025"
    assert "Add the flat file of 2026" in made.warnings[-1]
    assert made.failed_checks() == set()


def test_cdiac_fills_only_the_years_before_a_workbook_and_says_so():
    made = Accounts(files.fossil_workbook(2016), files.cdiac_nations(), edition=2016)
    assert made.figure("DEU", 1987)["method"] == "cdiac 2016; from a former state"
    assert made.mtco2("DEU", 1987) == approx(280 * 3.664)
    assert made.figure("DEU", 1988)["method"] == "gcb_national_fossil 2016"
    assert made.mtco2("UKR", 1988) is None
    assert "cdiac 2016 before 1988" in made.warnings[0]


def test_a_negative_total_fails_a_check():
    figures = files.totals() | {("Namibia", 2010): -3.0}
    made = Accounts(files.csv_bytes(files.flat_rows(figures)))
    assert made.failed_checks() == {"gcb_fossil_flat_negative_totals"}
    row = made.row("checks", name="gcb_fossil_flat_negative_totals")
    assert (row["difference"], row["detail"]) == (3.0, "NAM 2010")


def test_cdiac_is_not_used_beside_a_flat_file():
    assert Accounts(files.flat_file(), files.cdiac_nations()).mtco2("USA", 1987) is None


def test_cdiacs_statistical_difference_is_its_world_less_nations_and_bunkers():
    made = Accounts(files.cdiac_nations(), files.cdiac_world(), edition=2017)
    assert made.mtco2("XSD", 2000) == approx((5500 - 4850 - 4) * 3.664)
    from_budget = Accounts(files.cdiac_nations(), edition=2016, tables=budget(5.0))
    assert from_budget.mtco2("XSD", 2000) == approx((5000 - 4850 - 4) * 3.664)
    assert from_budget.figure("WLD", 2000)["method"] == "gcb_global 2016"


def test_a_correction_is_applied_and_labelled():
    other = Accounts(files.flat_file()).figure("WLD", 1989, "other")
    assert other["mtco2"] == approx(0.02 * WORLD_2000_GTC * 3664 * 1.01**-11)
    assert other["method"].endswith("corrected")


def test_a_correction_that_no_longer_matches_fails_and_is_not_applied():
    rows = files.flat_rows(files.totals())
    next(row for row in rows if row[0] == "Global" and row[3] == 1989)[-2] = 5
    made = Accounts(files.csv_bytes(rows))
    assert "correction_world_other" in made.failed_checks()
    assert (made.mtco2("WLD", 1989, "other"), made.mtco2("WLD", 1988, "other")) == (5, None)


def test_land_use_keeps_each_model_and_averages_those_with_a_figure():
    made = Accounts(files.land_use_workbook(2022), edition=2022)
    assert made.row("national_land_use", code="BRA", year=2020, model="OSCAR")["mtco2"] == approx(150 * 3.664)
    germany = made.figure("DEU", 2020, "land_use")
    assert (germany["mtco2"], germany["method"]) == (
        approx(-36.64),
        "gcb_national_luc 2022; mean of 1 of 2 models",
    )
    assert made.mtco2("WLD", 2020, "land_use") == approx((490 + 250) / 2 * 3.664)


def test_consumption_stops_with_the_countries_last_year():
    made = Accounts(files.fossil_workbook())
    assert made.mtco2("XOT", 2000, accounting="consumption") == approx(8 + 60 + 3 + 100 + 400 + 250 + 0.0004)
    assert made.mtco2("WLD", 2024, accounting="consumption") is None


def test_without_an_inventory_the_step_is_left_out():
    with pytest.raises(NotEnoughDataError, match="gcb_fossil_flat"):
        emissions.national_fossil.run(Context({}, 2020))
