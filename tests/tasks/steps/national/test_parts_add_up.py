"""Groups add up from their members and their fuels, and the world's land use is the budget's."""

import pandas as pd
import pytest
from pytest import approx

from schemas.budget.global_budget import GLOBAL_BUDGET
from schemas.national.accounts import ENTITIES, NATIONAL_EMISSIONS
from tasks.steps.national.checks import of_groups
from tests.support.files import national as files
from tests.support.national import Accounts, largest_gap_to_world

pytestmark = pytest.mark.slow


def flat_rows_and_row(name, year):
    rows = files.flat_rows(files.totals())
    return rows, next(row for row in rows if row[0] == name and row[3] == year)


def test_a_group_keeps_a_year_that_the_inventory_leaves_blank_for_a_member():
    figures = {key: mtco2 for key, mtco2 in files.totals().items() if key != ("Germany", 2000)}
    made = Accounts(files.csv_bytes(files.flat_rows(figures)))
    assert (made.mtco2("EU27", 2000), made.mtco2("EU27", 2000, "coal")) == approx((400, 160))
    assert made.figure("EU27", 2000)["coverage"] < 0.4
    assert made.failed_checks() == set()


def test_a_group_has_no_total_when_the_world_includes_what_a_member_lacks():
    rows, germany = flat_rows_and_row("Germany", 2000)
    rows.remove(germany)
    assert Accounts(files.csv_bytes(rows)).mtco2("EU27", 2000) is None


def test_a_fuel_that_a_member_no_longer_has_stays_in_its_group():
    rows, nigeria = flat_rows_and_row("Nigeria", 2024)
    world = next(row for row in rows if row[0] == "Global" and row[3] == 2024)
    cement, total = rows[0].index("Cement"), rows[0].index("Total")
    gone, nigeria[cement] = nigeria[cement], ""
    for row, column in ((nigeria, total), (world, total), (world, cement)):
        row[column] -= gone
    made = Accounts(files.csv_bytes(rows))
    assert made.mtco2("AFRICA", 2024, "cement") == approx(0.05 * 403 * 1.01**24)
    assert made.failed_checks() == set()


def test_a_group_that_lacks_a_fuel_fails_both_checks():
    rows = Accounts(files.flat_file()).tables[NATIONAL_EMISSIONS]
    broken = rows.query("not (code == 'AFRICA' and year == 2000 and source == 'cement')")
    assert [check.differences.abs().max() for check in of_groups(broken, "x")] == approx([25.15] * 2)


def test_a_group_has_the_consumption_that_the_publisher_gives_it():
    made = Accounts(files.fossil_workbook())
    territorial = made.mtco2("NON_ANNEX_B", 2000)
    assert made.mtco2("NON_ANNEX_B", 2000, accounting="transfer") == approx(500)
    assert made.mtco2("NON_ANNEX_B", 2000, accounting="consumption") == approx(territorial - 500)
    first = made.figure("NON_ANNEX_B", 1990, accounting="consumption", table="cumulative_emissions")
    assert first["cumulative_mtco2"] == approx(made.mtco2("NON_ANNEX_B", 1990) - 500)


def test_the_worlds_land_use_is_the_budgets_and_the_rest_has_a_row():
    budget = pd.DataFrame({"year": [2020, 2024], "term": "land_use", "gtc": 1.5, "status": "final"})
    alone = Accounts(files.land_use_workbook(2024))
    made = Accounts(files.land_use_workbook(2024), tables={GLOBAL_BUDGET: budget})
    for year in (2020, 2024):
        assert made.row("country_years", code="WLD", year=year)["land_use_mtco2"] == approx(5496)
    assert made.mtco2("XLU", 2020, "land_use") == approx(5496 - alone.mtco2("WLD", 2020, "land_use"))
    assert made.mtco2("BRA", 2020, "land_use") == alone.mtco2("BRA", 2020, "land_use")
    assert largest_gap_to_world(made.tables[NATIONAL_EMISSIONS], made.tables[ENTITIES]) < 1e-3
