"""Faults that users of other carbon datasets have reported, one test each."""

import pandas as pd
import pytest
from pytest import approx

from schemas.errors import InputError
from tasks.files.names import codes_of
from tests.support.files import national as files
from tests.support.national import Accounts
from tests.support.running import read
from tests.support.workbooks import workbook

pytestmark = pytest.mark.slow

TOTALS = files.totals()


def flat(figures, codes=None):
    return files.csv_bytes(files.flat_rows(figures, codes))


@pytest.fixture(scope="module")
def accounts():
    return Accounts(
        files.flat_file(), files.fossil_workbook(), files.land_use_workbook(), files.worldbank_csv()
    )


def test_carbon_is_not_labelled_as_co2(accounts):
    assert accounts.mtco2("BRA", 2020, "land_use") == approx(225 * 3.664)
    assert Accounts(files.fossil_workbook()).mtco2("USA", 2000) == approx(6000)
    with pytest.raises(InputError, match="tonnes of carbon in place of CO2"):
        read(flat({key: mtco2 / 3.664 for key, mtco2 in TOTALS.items()}))
    sheets = files.fossil_sheets()
    sheets["Territorial Emissions"][1:3] = [["", "All values in million tonnes of CO2 per year."]]
    with pytest.raises(InputError, match="tonnes of carbon in place of CO2"):
        read(workbook(sheets))


def test_a_total_of_zero_where_every_fuel_is_blank_is_missing():
    rows = files.flat_rows(TOTALS)
    rows[1:1] = [
        ["Chad", "TCD", "", 2000, 0, "", "", "", "", "", "", ""],
        ["Chad", "TCD", "", 2001, 0, "", "", "", 0, "", "", ""],
        ["Chad", "TCD", "", 2002, 0, 0, 0, 0, 0, 0, "", ""],
    ]
    chad = Accounts(files.csv_bytes(rows)).sql(
        "SELECT year, fossil_mtco2 FROM country_years WHERE code = 'TCD'"
    )
    assert chad.to_numpy().tolist() == [[2002, 0]]


def test_a_regions_last_year_does_not_plunge_when_members_have_not_reported():
    late = Accounts(
        flat({key: v for key, v in TOTALS.items() if key not in [("Germany", 2024), ("Tuvalu", 2024)]})
    )
    assert late.mtco2("EU27", 2023) == approx(1300 * 1.01**23)
    assert late.mtco2("EU27", 2024) is None
    # A very small member does not withhold the total, but shows in its coverage.
    assert 1 - late.figure("ASIA", 2024)["coverage"] == approx(0.0004 / 11250, rel=0.02)


def test_a_partial_sum_is_not_shown_as_a_continent():
    sheets = files.fossil_sheets()
    names, *years = sheets["Consumption Emissions"][4:]
    for row in years[:-1]:
        row[names.index("South Africa")] = 100
    partial = Accounts(workbook(sheets))
    assert partial.mtco2("ZAF", 2000, accounting="consumption") == approx(366.4)
    assert partial.mtco2("AFRICA", 2000, accounting="consumption") is None  # Nigeria has no figure
    assert partial.mtco2("EU27", 2000, accounting="consumption") == approx(900 + 120 + 400 + 80)


def test_growth_on_a_negative_base_is_null(accounts):
    assert accounts.mtco2("DEU", 2019, "land_use") < 0
    assert pd.isna(accounts.figure("DEU", 2020, "land_use", table="emissions_growth")["growth_pct"])
    assert accounts.figure("DEU", 2020, table="emissions_growth")["growth_pct"] == approx(1)
    dipped = Accounts(flat(TOTALS | {("Nigeria", 2000): -5}))
    assert pd.isna(dipped.row("country_years", code="NGA", year=2001)["fossil_growth_pct"])


def test_the_ussr_is_not_counted_beside_its_successors():
    split = Accounts(files.cdiac_nations(), edition=2016)
    assert split.mtco2("SUN", 1990) is None
    assert split.mtco2("RUS", 1990) == approx(750 * 3.664)
    assert split.mtco2("REF", 1990) == approx(1000 * 3.664)
    rows = files.flat_rows(TOTALS)
    rows.insert(1, ["USSR", "SUN", "", 1990, 1400, 1400, 0, 0, 0, 0, 0, ""])
    repeated = Accounts(files.csv_bytes(rows))
    assert repeated.mtco2("RUS", 1990) == approx(TOTALS["Russia", 1990])
    assert repeated.failed_checks() == set()


@pytest.mark.parametrize(
    "inputs", [[files.flat_file], [files.fossil_workbook], [files.flat_file, files.fossil_workbook]]
)
def test_the_kuwaiti_fires_are_counted_once(inputs):
    made = Accounts(*(make() for make in inputs))
    assert made.mtco2("XKF", 1991) == approx(files.FIRES_MTCO2)
    assert made.mtco2("KWT", 1991) == approx(TOTALS["Kuwait", 1991])
    assert made.mtco2("XSD", 1991) is None and made.mtco2("XOT", 1991) is None
    for year, fires in ((1991, files.FIRES_MTCO2), (1992, 0)):
        assert made.mtco2("ALM", year) == approx((60 + 3 + 100 + 400) * 1.01 ** (year - 2000) + fires)


def test_there_is_one_palau():
    made = Accounts(
        flat(TOTALS | {("Pacific Islands (Palau)", 1991): 0.25, ("Palau", 1992): 0.2}, {"Palau": "PLW"})
    )
    palau = made.sql(
        "SELECT code, year, fossil_mtco2 FROM country_years WHERE name LIKE '%Palau%' ORDER BY year"
    )
    assert palau.to_numpy().tolist() == [["PLW", 1991, 0.25], ["PLW", 1992, 0.2]]


def test_kosovos_several_codes_are_one(accounts):
    assert set(codes_of(["Kosovo", "KSV", "XKX", "UVK", "XK", "KOS"], place="test")) == {"XKX"}
    assert accounts.row("country_years", code="XKX", year=2000)["fossil_tco2_per_person"] == approx(4)


def test_namibia_is_not_read_as_missing(accounts):
    assert codes_of(["NA", "NAM", "Namibia"], place="test") == ["NAM"] * 3
    assert accounts.row("country_years", code="NAM", year=2000)["fossil_tco2_per_person"] == approx(1.5)


def test_no_country_is_lost_in_a_join_on_its_name():
    spelled = {
        ("Russian Federation" if name == "Russia" else name, year): v for (name, year), v in TOTALS.items()
    }
    made = Accounts(flat(spelled), files.fossil_workbook(), files.worldbank_csv())
    russia = made.row("country_years", code="RUS", year=2000)
    assert [russia["fossil_mtco2"], russia["consumption_mtco2"], russia["population"]] == approx(
        [1500, 1500, 1.5e8]
    )
    (warning,) = read(flat(TOTALS | {("Atlantis", 2000): 1}))[2].warnings
    assert "'Atlantis'" in warning


def test_population_covers_the_same_members_as_emissions(accounts):
    # Taiwan has emissions and no population; Monaco the reverse.
    asia = accounts.figure("ASIA", 2000, table="emissions_per_person")
    assert asia["tco2_per_person"] == approx(11000.0004e6 / (2.2e9 + 1e4))
    assert asia["coverage"] == approx(11000 / 11250)
    assert pd.isna(accounts.row("country_years", code="ASIA", year=2000)["fossil_tco2_per_person"])
    assert accounts.figure("OECD90", 2000, table="emissions_per_person")["population"] == 4.4e8
    assert accounts.row("country_years", code="OECD90", year=2000)["population"] == 4.4e8


def test_tiny_values_are_not_rounded_to_zero(accounts):
    assert accounts.mtco2("TUV", 2000, "other") == 0.000008
    tuvalu = accounts.row("country_years", code="TUV", year=2000)
    assert [tuvalu["other_mtco2"], tuvalu["fossil_tco2_per_person"]] == approx([0.000008, 0.04])
