import html
import re

import pytest

from carbonledger_base.home import Home
from carbonledger_base.releases import Release, altered_files
from schemas.attribution import CO2_ATTRIBUTION
from schemas.budget.global_budget import BUDGET_PERIODS, GLOBAL_BUDGET
from schemas.earth.results import CLIMATE_PROJECTIONS
from schemas.national.accounts import POPULATION_GDP
from tests.support.showcase import SOURCE, publish_showcase, showcase_frames
from warehouse.site.contents import changes_of
from warehouse.site.units import GTC, MTCO2
from warehouse.site.views.budget import schematic


def source_of(release):
    return (release.folder / "index.html").read_text(encoding="utf-8")


def words(markup):
    """What a reader sees, with the switch at CO2."""
    markup = re.sub(r'<span class="as-c">.*?</span>', "", str(markup))
    return " ".join(html.unescape(re.sub(r"<[^>]+>", "", markup)).split())


@pytest.fixture
def home(tmp_path):
    return Home.open(tmp_path)


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    home = Home.open(tmp_path_factory.mktemp("contents"))
    publish_showcase(home, "2024.1", showcase_frames(land_shift_gtc=0.5))
    return publish_showcase(home)


@pytest.mark.parametrize(
    "sentence",
    [
        "In 2024, fossil fuels and cement released 36.6 GtCO₂, and land-use change a further 3.7 GtCO₂.",
        "in 2024 were coal 75% and oil 25%",
        "emitted the most fossil CO₂ in 2024: 7.33 GtCO₂. These 3 countries emitted 100% of the world’s.",
        "For 2025 we project 37.1 ± 2.0 GtCO₂.",
        "CO₂ 150 ppm above its preindustrial level",
        "it accounts for 50.0% of the rise in CO₂ (30.0 ppm) and 12.5% of the warming by CO₂ (0.200 °C).",
        "is 100 by the budget’s land use, −1,200 by the national inventory and −2,000 ± 500 by the",
        "the budget’s land use and the inventories differ by 7.0 GtCO₂/yr.",
        "together gave off 2.3 GtCO₂/yr in 2015–2020. As a sink, the 2 inversions give from −3.4 to −1.1.",
        "The budget’s fossil emissions less atmospheric growth are 14.7.",
        "runs from 2.0 °C (SSP1-2.6) to 5.0 °C (SSP5-8.5)",
        "is “The Earth’s response”, at 90%",
        "For 2015–2024, their means range from 7.3 (the 2025 edition) to 9.2 GtCO₂/yr (2024).",
    ],
)
def test_sentences_quote_the_tables(release, sentence):
    assert sentence in words(source_of(release))


def test_every_link_leads_somewhere_and_the_manifest_covers_the_report(release):
    page = source_of(release)
    targets = set(re.findall(r'(?:href|src)="([^"]+)"', page)) - {"data:,", SOURCE["homepage"]}
    anchors = {target for target in targets if target.startswith("#")}
    assert all(f'id="{anchor[1:]}"' in page for anchor in anchors)
    assert targets - anchors == {*release.manifest["outputs"], "manifest.json"} - {"index.html"}
    assert altered_files(release) == []


@pytest.mark.slow
def test_an_absent_view_is_left_out_with_the_manifests_reason(home):
    frames = {table: frame for table, frame in showcase_frames().items() if table is not POPULATION_GDP}
    left_out = [{"step": "Population", "tables": ["population_gdp"], "reason": "no file of the World Bank"}]
    page = source_of(publish_showcase(home, frames=frames, left_out=left_out))
    assert 'id="per-person"' not in page and 'id="top-emitters"' in page
    assert "<dt>Emissions per person</dt><dd>No file of the World Bank.</dd>" in page


def test_a_starter_release_says_so(home):
    frames = showcase_frames()
    frames = {table: frames[table] for table in (GLOBAL_BUDGET, CO2_ATTRIBUTION, CLIMATE_PROJECTIONS)}
    page = source_of(publish_showcase(home, "starter.1", frames))
    assert "This is the starter set" in page and "The starter set has no data for this." in page
    assert all(f'id="{chart}"' in page for chart in ("stacked-budget", "rise-by-region", "temperature"))
    assert 'href="#countries"' not in page


def test_a_release_with_no_budget_still_has_a_report(home):
    page = source_of(publish_showcase(home, frames={POPULATION_GDP: showcase_frames()[POPULATION_GDP]}))
    assert "<figure" not in page and 'href="csv/population_gdp.csv"' in page


@pytest.mark.slow
def test_stale_sources_warnings_and_past_editions_show(home):
    sources = [SOURCE | {"stale": True, "last_error": "HTTP 503"}, SOURCE | {"overdue": True}]
    text = words(
        source_of(publish_showcase(home, sources=sources, warnings=["A check failed."], is_current=False))
    )
    assert "1 source is stale, 1 source is overdue, 1 warning" in text
    assert all(
        part in text for part in ("HTTP 503", "A check failed.", "This is a past edition", "40 days old")
    )


def test_changes_can_hold_no_tag_link_or_picture(tmp_path):
    (tmp_path / "CHANGES.md").write_text(
        "# Title\n\n<b>a</b> ![b](c.png) [d](e)\n\n## More\n\n|x|\n|-|\n|1|\n"
    )
    changes = changes_of(Release(tmp_path))
    assert changes.summary == "<p>&lt;b&gt;a&lt;/b&gt; ![b](c.png) [d](e)</p>\n"
    assert changes.details.startswith("<h3>More</h3>\n<table>")


@pytest.mark.parametrize(
    ("figure", "shown"),
    [
        (GTC.amount(-1), "−3.66 GtCO₂"),
        (GTC.number(-0.001, 1), "0.00 ± 3.66"),
        (GTC.number(1, float("nan")), "3.66"),
        (MTCO2.amount(12345.6), "12,346 MtCO₂"),
    ],
)
def test_figures(figure, shown):
    assert words(figure) == shown


def test_the_schematic_points_each_flow_the_way_that_its_carbon_goes():
    values = {
        "fossil": (10, 0.5),
        "land_use": (-1, 0.7),
        "atmosphere": (5, None),
        "land": (-2, 1),
        "ocean": (3, 0.4),
    }
    drawn = schematic("flows", "", values | {"imbalance": (3, None)}, GTC, ())
    assert [(flow.label, flow.rises, flow.size) for flow in drawn.rows] == [
        ("Fossil emissions", True, 1),
        ("Land-use emissions", False, 0.1),
        ("Land sink", True, 0.2),
        ("Ocean sink", False, 0.3),
    ]
    assert words(drawn.air) == "18.3 GtCO₂" and "imbalance of 11.0 GtCO₂" in words(drawn.caption)


def test_a_release_has_the_schematic_of_its_last_decade(home):
    frames = showcase_frames()
    frames[BUDGET_PERIODS] = frames[BUDGET_PERIODS].assign(first_year=2015)
    page = words(source_of(publish_showcase(home, "2025.1", frames)))
    assert "The flows of an average year, 2015–2024 Atmospheric growth" in page
