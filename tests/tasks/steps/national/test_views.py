import math

import pandas as pd
import pytest
from pytest import approx

from schemas.national.accounts import NATIONAL_EMISSIONS
from schemas.national.views import NATIONAL_VIEWS
from tests.support.files import national as files
from tests.support.national import Accounts


@pytest.fixture(scope="module")
def accounts():
    """With a preliminary 2025 at 1 % above 2024, as a later step would add it."""
    last = Accounts(files.flat_file()).tables[NATIONAL_EMISSIONS].query("year == 2024 and coverage.isna()")
    later = last.assign(year=2025, mtco2=last["mtco2"] * 1.01, status="preliminary", method="energy")
    economy = [files.worldbank_csv(name, years=range(2000, 2026)) for name in files.INDICATOR_NAMES]
    return Accounts(
        files.flat_file(), files.fossil_workbook(), *economy, later_rows={NATIONAL_EMISSIONS: later}
    )


@pytest.mark.parametrize("view", NATIONAL_VIEWS, ids=lambda view: view.name)
def test_a_view_has_its_declared_columns_and_carries_the_status(accounts, view):
    rows = accounts.sql(f"FROM {view.name}")
    assert list(rows) == [column.name for column in view.columns]
    assert (rows["status"] == "preliminary").tolist() == (rows["year"] == 2025).tolist()
    assert 2025 in set(rows["year"])
    assert not rows.duplicated([name for name in NATIONAL_EMISSIONS.key if name in rows]).any()


def test_groups_and_the_wide_table_reach_the_preliminary_year(accounts):
    union = accounts.row("country_years", code="EU27", year=2025)
    assert (union["status"], union["fossil_mtco2"]) == ("preliminary", approx(1300 * 1.01**25))
    assert union["fossil_growth_pct"] == approx(1)
    assert accounts.row("country_years", code="EU27", year=2024)["status"] == "final"


def test_ratios(accounts):
    assert accounts.figure("USA", 2000, table="emissions_per_person")["tco2_per_person"] == approx(20)
    assert accounts.figure("USA", 2000, table="emissions_per_gdp")["kgco2_per_usd"] == approx(2)
    assert accounts.figure("USA", 2000, table="emissions_per_gdp_ppp")["kgco2_per_ppp_usd"] == approx(1)
    wide = accounts.row("country_years", code="USA", year=2000)
    assert list(
        wide[["fossil_tco2_per_person", "fossil_kgco2_per_usd", "fossil_kgco2_per_ppp_usd"]]
    ) == approx([20, 2, 1])


def test_cumulative_emissions_are_a_geometric_series(accounts):
    expected = 1300 * 1.01**-12 * (1.01**37 - 1) / 0.01
    row = accounts.figure("EU27", 2024, table="cumulative_emissions")
    assert (row["first_year"], row["cumulative_mtco2"]) == (1988, approx(expected))
    assert accounts.row("country_years", code="EU27", year=2024)["cumulative_fossil_mtco2"] == approx(
        expected
    )


def test_a_groups_cumulative_emissions_include_years_in_which_a_member_has_no_figure():
    figures = {key: mtco2 for key, mtco2 in files.totals().items() if key != ("Germany", 2000)}
    made = Accounts(files.csv_bytes(files.flat_rows(figures)))
    expected = 1300 * 1.01**-12 * (1.01**37 - 1) / 0.01 - 900
    assert made.figure("EU27", 2024, table="cumulative_emissions")["cumulative_mtco2"] == approx(expected)
    assert made.row("country_years", code="EU27", year=2024)["cumulative_fossil_mtco2"] == approx(expected)


def test_shares_are_of_a_world_with_bunkers_and_only_countries_are_ranked(accounts):
    assert accounts.figure("CHN", 2000, table="emissions_world_share")["share_pct"] == approx(
        100 * 9000 / 21621
    )
    assert accounts.row("country_years", code="CHN", year=2000)["fossil_world_share_pct"] == approx(
        100 * 9000 / 21621
    )
    ranked = accounts.sql(
        "FROM emissions_rankings WHERE year = 2001 AND source = 'fossil' "
        "AND accounting = 'territorial' ORDER BY rank"
    )
    assert list(ranked["code"][:5]) == ["CHN", "USA", "IND", "RUS", "DEU"]
    assert set(ranked["countries"]) == {13}


def test_kaya_effects_follow_the_growth_rates_and_sum_to_the_change(accounts):
    usa = accounts.row("kaya_decomposition", code="USA", year=2001)
    rates = [math.log(1.02), math.log(1.03 / 1.02), math.log(1.01 / 1.03)]
    effects = usa[["population_effect_mtco2", "affluence_effect_mtco2", "intensity_effect_mtco2"]]
    assert list(effects) == approx([60 * rate / math.log(1.01) for rate in rates])
    assert effects.sum() == approx(usa["change_mtco2"]) == approx(60)
    assert pd.notna(accounts.row("kaya_decomposition", code="EU27", year=2001)["change_mtco2"])
    assert accounts.row("kaya_decomposition", code="ASIA", year=2001) is None  # Taiwan has no GDP
