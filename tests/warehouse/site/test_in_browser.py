import re

import pytest

from carbonledger_base.home import Home
from carbonledger_base.releases import find_release
from tests.support.browser import DESKTOP, PHONE, hover_at, report_of, wait_until_drawn
from tests.support.showcase import FORMULA, MARKUP, SOURCE, publish_showcase, showcase_frames

pytestmark = pytest.mark.slow

CHARTS = {
    *("stacked-budget", "atmosphere", "by-fuel", "top-emitters", "per-person", "country", "outlook", "skill"),
    *(f"term-{term}" for term in ("fossil", "land_use", "atmosphere", "ocean", "land")),
    *("rise-by-region", "rise-by-country", "warming-by-country", "temperature", "variance", "revisions"),
    *("world-map", "country-land", "band-north", "band-tropics", "band-south", "band-all"),
}
AXIS_TITLES = (
    "areas => areas.map(area => [...area.querySelectorAll('.xtitle, .ytitle')].map(t => t.textContent))"
)


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    home = Home.open(tmp_path_factory.mktemp("report"))
    publish_showcase(home, "2024.1", showcase_frames(land_shift_gtc=0.5))
    source = SOURCE | {"title": MARKUP, "stale": True, "last_error": MARKUP, "homepage": "javascript:void(0)"}
    return publish_showcase(home, sources=[source], warnings=[MARKUP])


@pytest.fixture(scope="module")
def page(browser, release):
    with report_of(browser, release) as opened:
        yield opened


def traces(page, chart):
    return page.locator(f"#{chart} .plot").evaluate("area => area.data.filter(trace => !trace.isLabels)")


def assert_drawn_and_fitting(page):
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    titles = page.locator(".plot:not(.empty)").evaluate_all(AXIS_TITLES)
    assert titles and all(any(title.endswith(")") for title in own) for own in titles)
    assert page.locator(".captions p:visible").count() == page.locator(".chart").count()
    shown = " ".join(page.locator("header, figure").all_text_contents())
    assert not re.search(r"\b(nan|NaN|None|undefined)\b", shown)


def test_every_chart_is_drawn_with_a_unit_and_a_sentence(page):
    assert set(page.locator(".chart").evaluate_all("all => all.map(chart => chart.id)")) == CHARTS
    assert_drawn_and_fitting(page)


def test_hovering_gives_the_value_and_its_status(page):
    assert "Fossil emissions: 36.6 GtCO₂/yr" in hover_at(page, "stacked-budget", 2024, 10)  # 10 x 3.664
    assert "37.1 GtCO₂/yr projected" in hover_at(page, "stacked-budget", 2025, 10)


def test_unsettled_years_are_set_apart_and_missing_ones_are_gaps(page):
    fossil = traces(page, "stacked-budget")[0]
    assert [
        year for year, shape in zip(fossil["x"], fossil["marker"]["pattern"]["shape"], strict=True) if shape
    ] == [2025]
    solid, dashed, hollow = traces(page, "country")
    assert [year for year, value in zip(solid["x"], solid["y"], strict=True) if value is None] == [2010, 2025]
    assert (dashed["line"]["dash"], hollow["x"]) == ("dot", [2025])


def test_a_name_holding_markup_stays_text(page):
    assert page.locator("main img, main script").count() == 0
    assert page.locator("a[href^=javascript]").count() == 0
    assert MARKUP in page.locator("#top-emitters .ytick").all_text_contents()
    assert MARKUP in hover_at(page, "term-ocean", 2015, 2.5 * 3.664)
    for place in ("#country figcaption", "#warnings", "#sources"):
        assert MARKUP in page.locator(place).text_content()


def test_the_legend_hides_and_shows_a_series(page):
    coal = page.locator("#by-fuel").get_by_role("button", name="Coal")
    coal.click()
    wait_until_drawn(page)
    assert len(traces(page, "by-fuel")) == 1
    coal.click()
    wait_until_drawn(page)
    assert len(traces(page, "by-fuel")) == 2


def test_on_a_phone_the_switch_and_the_picker_work_and_the_address_keeps_them(browser, release):
    with report_of(browser, release, PHONE, "?country=C%C3%B4te+d%27Ivoire") as page:
        assert_drawn_and_fitting(page)
        assert "366\xa0MtCO₂" in page.locator("#country .captions").inner_text()
        assert "36.6\xa0GtCO₂" in page.locator(".lede").last.inner_text()

        page.locator("#unit").get_by_label("C", exact=True).check()
        page.locator("#country select").select_option(label=FORMULA)
        wait_until_drawn(page)

        assert "10.0\xa0GtC," in page.locator(".lede").last.inner_text()
        assert page.locator("#stacked-budget .ytitle").text_content() == "Flow (GtC/yr)"
        assert traces(page, "stacked-budget")[0]["y"][-2] == 10
        assert traces(page, "country")[0]["y"][0] == pytest.approx(10)  # 36.64 MtCO2
        assert "ranks 3 of 3" in page.locator("#country .captions").inner_text()
        assert "unit=c" in page.url and "country=NAM" in page.url


def test_the_map_colours_countries_by_the_chosen_figure_and_names_them(page):
    shape = page.locator("#world-map [data-code=CHN]")
    shape.hover()
    assert page.locator("#world-map output").text_content() == f"{MARKUP}7,328 MtCO₂/yr"
    fills = [
        page.locator(f"[data-code={code}]").get_attribute("fill") for code in ("CHN", "CIV", "NAM", "PER")
    ]
    assert len(set(fills)) == 4

    page.locator("#world-map").get_by_label("Share of the rise").check()
    shape.hover()
    assert page.locator("#world-map output b").text_content() == "50.0 %"
    assert page.locator("#world-map .valued").count() == 2


def test_the_bands_switch_realm_together(page):
    assert traces(page, "band-south")[-1]["y"][0] == pytest.approx(1.625 * 3.664)
    page.locator("#band-north").get_by_label("Ocean").check()
    assert traces(page, "band-south")[-1]["y"][0] == pytest.approx(1.5 * 3.664)
    assert page.locator("#band-south g.xtick").all_text_contents() == [
        str(year) for year in range(2015, 2021)
    ]


def test_a_click_on_the_map_opens_the_country_in_both_of_its_charts(browser, release):
    with report_of(browser, release) as page:
        assert [trace["y"][0] for trace in traces(page, "country-land")][1:] == [100, -1200, -2000]
        page.locator("#world-map [data-code=CIV]").click()
        assert "366\xa0MtCO₂" in page.locator("#country .captions").inner_text()
        assert page.locator("#country-land .captions").inner_text() == "Côte d'Ivoire: there is no estimate."
        assert 0 <= page.locator("#country").bounding_box()["y"] < 100 and "country=CIV" in page.url

        page.locator("#country-land select").select_option(label="World")
        assert "World emitted" in page.locator("#country .captions").inner_text()
        assert [trace["y"][0] for trace in traces(page, "country-land")] == [4000, -3000]


@pytest.mark.parametrize(("name", "width"), [("latest", DESKTOP), ("latest", PHONE), ("2016.1", PHONE)])
def test_real_reports_draw_and_fit(browser, real_home, name, width):
    with report_of(browser, find_release(real_home, name), width) as page:
        page.locator("details").evaluate_all("all => all.forEach(fold => fold.open = true)")
        assert_drawn_and_fitting(page)
        # The record needs a projection of an earlier release whose year has since been counted.
        absent = set(page.locator("#absent dt").all_text_contents()) - {"The record of our projections"}
        assert name != "latest" or not absent
