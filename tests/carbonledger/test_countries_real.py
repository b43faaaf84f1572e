"""The ledger of each country on the publishers' files, against Our World in Data's figures for the same
edition.
"""

import json

import frictionless
import openpyxl
import pandas as pd
import pytest

import carbonledger as cl
from tests.support.running import cli
from warehouse.exports.owid import NAMES

REFERENCE = "reference/owid_co2"


@pytest.fixture(scope="module")
def release(real_home):
    return cl.open(home=real_home.root)


def output(home, *arguments):
    ran = cli(home.root, *arguments)
    assert ran.code == 0, ran.err
    return ran.out


def test_emissions_a_person_are_within_one_percent_of_our_world_in_datas(release, real_data):
    ours = release.table("country_years")
    ours["entity"] = [NAMES.get(code, name) for code, name in zip(ours["code"], ours["name"], strict=True)]
    both = pd.read_csv(real_data / REFERENCE / "co-emissions-per-capita.csv").merge(
        ours, on=["entity", "year"]
    )
    off = both[(both["fossil_tco2_per_person"] / both["emissions_total_per_capita"] - 1).abs() > 0.01]
    # They count the oil fires under Kuwait, and have a later population of Togo. Early aggregates lack
    # members.
    off = off[(off["kind"] == "country") | (off["year"] >= 1950)]
    assert set(off["entity"]) <= {"Kuwait", "Togo"}
    assert both.dropna(subset="fossil_tco2_per_person").query("entity == 'Taiwan'")["year"].min() < 1900
    continents = both[
        both["entity"].isin(["Africa", "Asia", "North America", "Oceania"]) & (both["year"] >= 1900)
    ]
    assert continents["fossil_tco2_per_person"].notna().all()


def test_the_owid_export_has_its_columns_units_names_and_figures(real_home, real_data, tmp_path):
    told = cli(real_home.root, "export", "--format", "owid", "--out", tmp_path).err
    ours, book = pd.read_csv(tmp_path / "owid-co2-data.csv"), pd.read_csv(tmp_path / "owid-co2-codebook.csv")
    theirs = pd.read_csv(real_data / REFERENCE / "owid-co2-codebook.csv")
    assert list(ours) == list(theirs["column"])
    assert book["unit"].equals(theirs["unit"].str.replace("2011", "2021"))
    assert list(book["description"].str.startswith("Empty.")) == list(ours.isna().all())
    empty = list(ours.columns[ours.isna().all()])
    assert len(empty) == 7 and all(name in told for name in empty) and "may not be redistributed" in told
    totals = pd.read_csv(real_data / REFERENCE / "annual-co2-emissions-per-country.csv").rename(
        columns={"entity": "country"}
    )
    assert set(totals["country"]) - set(ours["country"]) == {"Ryukyu Islands (GCP)"}
    # We count the Ryukyus under Japan in 1965-1972. This also checks the members of the income classes.
    both = totals.merge(ours).query("not 1965 <= year <= 1972")
    assert (both["emissions_total"] / 1e6 - both["co2"]).abs().max() < 0.005
    gases = pd.read_csv(real_data / "upstream/owid/ghg-emissions-by-gas.csv")
    both = gases.set_axis(["country", "code", "year", "n2o", "ch4", "tonnes"], axis=1).merge(ours)
    for gas, name in (("ch4", "methane"), ("n2o", "nitrous_oxide")):
        off = both[~((both[gas] / 1e6 - both[name]).abs() < 0.01) & both[gas].notna()]
        assert off["country"].str.contains("income|Least").all()  # that file has older lists of these
    ours = ours.set_index(["country", "year"])
    fuels = ours[[f"{fuel}_co2" for fuel in ("coal", "oil", "gas", "cement", "flaring", "other_industry")]]
    assert (fuels.sum(axis=1, min_count=1) - ours["co2"]).abs().max() < 0.05
    assert ours.at[("Europe", 1830), "cumulative_co2"] == pytest.approx(2199, abs=0.5)
    assert ours.at[("Africa", 2024), "cement_co2"] == pytest.approx(91.48, abs=0.005)
    assert ours.at[("World", 2023), "land_use_change_co2"] == pytest.approx(4746, abs=0.5)
    # The workbook's 397.727 MtC, and 0.01 MtCO2 of St Helena.
    assert ours.at[("Africa", 2023), "consumption_co2"] == pytest.approx(397.727 * 3.664, abs=0.02)
    brazil = ours.loc["Brazil", 2023]
    assert brazil["co2_including_luc_per_gdp"] == pytest.approx(
        1e9 * brazil["co2_including_luc"] / brazil["gdp"], abs=1e-3
    )
    assert brazil["total_ghg"] == pytest.approx(
        brazil[["co2_including_luc", "methane", "nitrous_oxide"]].sum(), abs=0.002
    )
    assert brazil["cumulative_co2_including_luc"] == pytest.approx(
        brazil["cumulative_co2"] + brazil["cumulative_luc_co2"]
    )


def test_the_world_has_the_budgets_land_use_in_the_shares_and_the_attribution(release):
    budget = release.table("global_budget", year=range(1850, 2025)).groupby("term")["gtc"].sum()
    gtc = release.attribute().set_index("code")["land_use_ppm"] * 2.124
    assert gtc["UNCLOSED"] == pytest.approx(-budget["imbalance"])
    assert gtc.drop(["UNCLOSED", "EARLIER"]).sum() == pytest.approx(budget["land_use"])
    unassigned = release.table("national_emissions", code="XLU", year=range(1850, 2024))["mtco2"].sum()
    assert unassigned / 1000 == pytest.approx(83, abs=0.5)
    shares = release.share(from_year=1850, principle="equal_per_person").set_index("code")
    last_gtc = release.table("global_budget", term="land_use", year=2024)["gtc"].item()
    held = shares.at["WLD", "left_at_year"] - 2025 + shares.at["WLD", "left_at_month"] / 12
    assert shares.at["WLD", "land_use_gtco2"] == pytest.approx(3.664 * (budget["land_use"] + held * last_gtc))


def test_fair_shares_are_of_the_headlines_month_and_the_profile_has_every_principle(release):
    rows = release.table("fair_shares", limit_k=1.5, probability=0.5)
    assert rows.query("code == 'WLD'")["left_gtco2"].to_numpy() == pytest.approx(109, abs=0.5)
    assert rows.query("code == 'PRI'")["used_gtco2"].isna().tolist() == [True] * 13
    china = release.country("China").query("topic.str.startswith('Fair')")
    assert sorted(china["value"]) == sorted(rows.query("code == 'CHN'")["left_gtco2"])


def test_share_takes_groups_as_attribute_does_and_keeps_their_names(release):
    groups = pd.DataFrame({"Economy": ["China", "Canada"], "Bloc": ["Asia", "NAM"]})
    rows = release.share(groups=groups, group_column="Bloc", principle="current_emissions")
    names = rows.query("kind == 'group'").set_index("code")["name"]
    assert names.to_dict() == {"ASIA": "Asia", "NAM": "NAM", "REST": "REST"}


def test_a_group_is_the_sum_of_its_countries_whoever_else_is_grouped(release):
    alone = release.attribute().set_index("code")
    g7 = release.table("entity_groups", group_code="G7")["code"].tolist()
    grouped = release.attribute({"SEVEN": g7}).set_index("code").loc["SEVEN"]
    columns = ["net_ppm", "share", "warming_k"]
    assert grouped[columns].tolist() == pytest.approx(alone.loc[g7, columns].sum().tolist())
    assert grouped["warming_k"] == pytest.approx(release.table("group_warming", code="G7")["mean_k"].iloc[-1])
    assert (
        alone.loc[g7, "net_p05_ppm"].sum()
        < grouped["net_p05_ppm"]
        < grouped["net_ppm"]
        < grouped["net_p95_ppm"]
    )
    assert pd.isna(alone.at["TWN", "land_use_ppm"])


def test_the_causes_add_up_exactly_between_any_two_years(release):
    for name in ("Germany", "G20", "World"):
        parts = release.why_changed(name, 2000, 2023)
        mtco2 = release.table("country_years", code=name).set_index("year")["fossil_mtco2"]
        assert len(parts) == 5
        assert parts.iloc[1:].sum() == pytest.approx(mtco2[2023] - mtco2[2000])


def test_fair_shares_add_up_to_the_headline_and_the_command_gives_the_same(release):
    rows = release.table("fair_shares", limit_k=1.7, probability=0.5)
    left = release.table("remaining_budget_countdown", limit_k=1.7, probability=0.5)["gtco2"].item()
    assert rows.query("kind == 'country'").groupby(["principle", "from_year"])[
        "left_gtco2"
    ].sum().to_numpy() == pytest.approx(left)
    own = release.share(1.7, from_year=1990, country="India", principle="equal_per_person")
    assert own["left_gtco2"].item() == pytest.approx(
        rows.query("code == 'IND' and from_year == 1990 and principle == 'equal_per_person'")[
            "left_gtco2"
        ].item()
    )
    grouped = release.share(
        budget_gtco2=1000, from_year=2000, groups={"DEU": "ONE"}, principle="ability_to_pay"
    )
    assert grouped.set_index("code")["left_gtco2"][["ONE", "REST"]].sum() == pytest.approx(1000)
    with pytest.raises(cl.LedgerError, match="outside the assessment"):
        release.share(3.0)


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("UK", "GBR"),
        ("indonesia", "IDN"),
        ("Korea, Rep.", "KOR"),
        ("Asia", "ASIA_CONTINENT"),
        ("ASIA", "ASIA"),
        ("EU", "EU27"),
    ],
)
def test_any_usual_name_works_for_a_code(release, name, code):
    assert (
        set(release.table("country_years", code=name)["code"])
        == {code}
        == {release.country(name).attrs["code"]}
    )


def test_one_country_at_a_glance_and_why_one_of_its_figures_changed(real_home):
    shown = output(real_home, "show", "--country", "Indonesia")
    for words in (
        "Coal",
        "A person",
        "Cumulative",
        "Net imports",
        "Land-use",
        "Warming",
        "prefers none",
        "+4.0%",
    ):
        assert words in shown
    assert "unknown" in next(
        line for line in output(real_home, "show", "--country", "Taiwan").splitlines() if "Land-use" in line
    )
    assert "Did you mean 'Indonesia'" in cli(real_home.root, "show", "--country", "Indonsia").err
    changes = json.loads(
        output(
            real_home,
            "diff",
            "2024.1",
            "2025.1",
            "--country",
            "IDN",
            "--year",
            "2023",
            "--explain",
            "--format",
            "json",
        )
    )
    assert [round(changes["figures"][0][side]) for side in ("old", "new")] == [733, 762]
    assert "GCB2025v15_MtCO2_flat.csv" in changes["causes"][0]


def test_what_a_reader_would_trip_on_is_flagged(release):
    notes = release.table("country_years", code="PAN").set_index(["code", "year"])["note"]
    assert "below zero" in notes["PAN", 2006]


def test_a_view_is_exported_like_a_table(real_home, tmp_path):
    for form in ("csv", "parquet"):
        output(
            real_home, "export", "--format", form, "--table", "budget_by_release", "--out", tmp_path / form
        )
        assert frictionless.Package(tmp_path / form / "datapackage.json").validate(limit_rows=200).valid
    output(
        real_home, "export", "--format", "xlsx", "--table", "emissions_peak", "--out", tmp_path / "one.xlsx"
    )
    assert openpyxl.load_workbook(tmp_path / "one.xlsx").sheetnames == ["Summary", "emissions_peak"]


def test_a_missing_source_costs_only_its_columns(real_store):
    from schemas.national.countries import COUNTRY_YEARS, KAYA_DECOMPOSITION

    build = real_store.build(KAYA_DECOMPOSITION, without=("owid_energy", "owid_population"))
    assert build.frame(KAYA_DECOMPOSITION)["energy_intensity_effect_mtco2"].isna().all()
    people = build.frame(COUNTRY_YEARS).query("year == 2020").set_index("code")["population"]
    assert (people["DEU"] > 8e7, pd.isna(people["TWN"])) == (True, True)
