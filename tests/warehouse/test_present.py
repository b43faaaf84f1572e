"""The newest year, gases and sectors in `show`, `release.country()` and the pages, from made-up tables."""

import pandas as pd
import pytest

import carbonledger as cl
from carbonledger_base.home import Home
from carbonledger_base.querying.reader import reading
from schemas.earth.results import OBSERVED_TEMPERATURE
from schemas.national.accounts import ENTITIES, ENTITY_GROUPS, NATIONAL_EMISSIONS
from schemas.national.countries import COUNTRY_YEARS
from schemas.national.gases import GREENHOUSE_GASES, NATIONAL_SECTORS, WARMING_BY_GAS
from schemas.nowcast.countries import NATIONAL_PROJECTIONS
from tests.support.browser import DESKTOP, chromium, opened
from tests.support.running import cli
from tests.support.showcase import publish_showcase, showcase_frames
from tests.support.site import file_server
from tests.warehouse.site.test_contents import source_of, words
from warehouse.site.country import read_runs

pytestmark = pytest.mark.slow

ADDED = {
    NATIONAL_PROJECTIONS: [
        ("CIV", 2026, "fossil", 440.0, 50.0, 10.0, 3.0, "made_up", "projected", 1.0),
        ("CIV", 2026, "coal", 900.0, 9.0, -2.5, 4.0, "made_up", "projected", 1.0),
        ("NAM", 2026, "fossil", 80.0, 10.0, -20.0, 8.0, "made_up", "projected", 1.0),
    ],
    ENTITY_GROUPS: [("G7", "CIV", "g7"), ("G7", "NAM", "g7")],
    GREENHOUSE_GASES: [("CIV", 2023, "ch4", 250.0)],
    NATIONAL_SECTORS: [("CIV", 2022, "bunkers", 70.0), ("CIV", 2022, "waste", 0.05)],
    WARMING_BY_GAS: [("CIV", 2023, "co2", 0.2, 0.1, 0.3), ("CIV", 2023, "ch4", 0.05, 0.03, 0.08)],
    OBSERVED_TEMPERATURE: [(2024, 1.5, True), (2025, 1.4, False)],
}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    frames = showcase_frames()
    for table, rows in ADDED.items():
        names = table.column_names
        frames[table] = pd.DataFrame(rows, columns=names[: len(rows[0])]).reindex(columns=names)
    frames[COUNTRY_YEARS].loc[lambda rows: rows["year"] == 2023, "ch4_mtco2e"] = 250.0
    for table in (ENTITIES, COUNTRY_YEARS, NATIONAL_EMISSIONS):
        group = frames[table].query("code == 'CIV'").assign(code="G7", name="G7", kind="group")
        frames[table] = pd.concat([frames[table], group[table.column_names]])
    home = Home.open(tmp_path_factory.mktemp("present"))
    return home.root, publish_showcase(home, frames=frames)


def shown(home, *flags):
    return " ".join(cli(home[0], "show", *flags).out.split())


@pytest.mark.parametrize(
    "said",
    [
        "World fossil emissions are estimated at 37.1 ± 2.0 GtCO2 in 2025",
        "The inventory ends in 2024, at 36.6 ± 1.8 GtCO2.",
        "Côte d'Ivoire 0.44 ± 0.05 +10.0 ± 3.0% -2.5 ± 4.0%",
        "above 1850-1900 (HadCRUT5). 2024: 1.50",
    ],
)
def test_show_and_the_report_open_with_the_same_words_in_co2(home, said):
    assert said in shown(home).partition("Fossil emissions 10")[0]
    page = words(source_of(home[1]).replace("</t", " </t"))
    assert said in page.translate(str.maketrans("₂−–", "2--"))


def test_a_country_leads_with_its_estimate_apart_from_its_inventory(home):
    figures = cl.open(home=home[0]).country("CIV")
    assert figures.iloc[0][["figure", "year", "value", "sigma"]].tolist() == [
        "Estimated total",
        2026,
        440,
        50,
    ]
    assert figures.set_index("figure").at["Total", "year"] == 2025
    text = shown(home, "--country", "CIV")
    for said in (
        "Estimated total 2026 440 ± 50 MtCO2/yr projected",
        "Estimated change in coal 2026 -2.5 ± 4.0 %",
        "Methane 2023 250 MtCO2e/yr",
        "All gases 2023 unknown",
        "100-year warming potentials: 273 for N2O",
        "Waste 2022 50.0 ktCO2e/yr International aviation and shipping 2022 70.0",
        "Warming by methane 2023 0.0500 °C 90% range 0.0300 to 0.0800",
    ):
        assert said in text


def test_a_group_is_the_sum_of_its_members_with_the_widest_range(home):
    """400 grows to 440 and 100 falls to 80. Their errors of growth are 12 and 8 Mt."""
    total, change = cl.open(home=home[0]).country("G7").head(2).itertuples()
    assert (total.value, total.sigma, change.value, change.sigma) == pytest.approx((520, 60, 4, 4))


def test_the_comparison_draws_estimates_and_gases_and_sums_no_estimate(home, tmp_path):
    with reading(home[1]) as reader:
        assert read_runs(reader)["CIV"]["fossil"].described()["status"]["2026"] == "projected"
    assert cli(home[0], "site", tmp_path).code == 0
    with chromium() as browser, file_server(tmp_path) as (address, _):
        for choice, newest in (
            ("unit=co2", "MtCO₂/yr Côte d'Ivoire 2026 projected 440 (390 to 490)"),
            ("measure=cumulative&from=2010", "2010–2025 preliminary"),
            ("source=ch4&unit=c", "MtCO₂e/yr Côte d'Ivoire 2023 250"),
            ("source=sector_bunkers", "2022 70.0"),
            ("source=warming_ch4&measure=person", "°C Côte d'Ivoire 2023 0.0500 (0.0300 to 0.0800)"),
        ):
            link = f"{address}releases/2025.1/compare.html?countries=CIV&{choice}"
            with opened(browser, link, address, DESKTOP) as page:
                assert newest in " ".join(page.locator("#comparison table").inner_text().split())
