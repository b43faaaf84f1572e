"""The static site in Chromium, from a plain file server under a sub-path."""

import csv
import io
from xml.etree import ElementTree

import pytest
from axe_playwright_python.sync_playwright import Axe

from tests.support.browser import DESKTOP, PHONE, hover_at, opened, wait_until_drawn
from tests.support.running import cli
from tests.support.showcase import FORMULA, MARKUP
from tests.support.site import file_server, showcase_home

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("www")
    assert cli(showcase_home(tmp_path_factory.mktemp("home")).root, "site", folder / "some/path").code == 0
    with file_server(folder) as (address, _):
        yield f"{address}some/path/"


@pytest.fixture
def visit(browser, served):
    return lambda path, width=DESKTOP, **options: opened(
        browser, f"{served}releases/2025.2/{path}", served, width, **options
    )


def saved(page, figure, button):
    with page.expect_download() as download:
        page.locator(f"#{figure}").get_by_role("button", name=button).click()
    return download.value.suggested_filename, download.value.path().read_bytes()


def rows_of(content):
    assert content.startswith(b"\xef\xbb\xbf")
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))


def search(page, name):
    page.get_by_role("combobox", name="group").fill(name)
    page.keyboard.press("Enter")


@pytest.mark.parametrize(
    ("path", "width"),
    [
        *((path, PHONE) for path in ("", "countries.html", "compare.html")),
        ("countries/CHN.html", DESKTOP),
        *(
            (f"{name}.html", PHONE)
            for name in ("projection", "downloads", "trace", "changes", "sources", "checks")
        ),
    ],
)
def test_a_page_fits_has_no_serious_fault_and_runs_no_name(visit, path, width):
    with visit(path, width) as page:
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        assert page.locator("main img, main script").count() == 0
        violations = Axe().run(page).response["violations"]
        assert [fault["id"] for fault in violations if fault["impact"] in ("serious", "critical")] == []


@pytest.mark.parametrize("width", [DESKTOP, PHONE])
def test_a_tooltip_holds_only_its_own_year(visit, width):
    with visit("countries/CIV.html", width) as page:
        assert "Land-use emissions: 77.0" in hover_at(page, "country", 2023, 200)
        assert "Flaring: 5.00" in hover_at(page, "country", 2023, 200)
        assert hover_at(page, "country", 2024, 200) == "2024■ All fossil: 366 MtCO₂/yr"
    with visit("projection.html", width) as page:
        assert "Our projection" not in hover_at(page, "outlook", 2024, 35)
        assert "Fossil emissions" not in hover_at(page, "outlook", 2025, 35)


@pytest.mark.parametrize("name", ["civ", "ivory+coast", "cote d'ivoire"])
def test_any_usual_name_in_the_address_opens_that_country(visit, name):
    with visit(f"?country={name}&unit=c#country") as page:
        page.wait_for_url("**/countries/CIV.html?unit=c")
        assert "100\xa0MtC " in page.locator(".lede").inner_text()


def test_an_unknown_name_is_said_and_old_links_lead_on(visit, served):
    with visit("?country=Atlantis") as page:
        assert "No country or group is known as “Atlantis”" in page.get_by_role("alert").inner_text()
        assert f"{served}releases/2025.2/" in page.locator(".citation").first.inner_text()
        page.goto(f"{served}releases/2025.1/#temperature")
        page.wait_for_url("**/2025.1/climate.html#temperature")
        page.get_by_role("link", name="Read the latest release").click()
        page.wait_for_url("**/releases/2025.2/climate.html#temperature")


def test_back_undoes_each_choice_and_a_link_repeats_them(visit):
    def view(page):
        wait_until_drawn(page)
        return page.locator("#world-map .legend > span").first.inner_text()

    with visit("countries.html") as page:
        page.locator("#world-map").get_by_label("Per person").check()
        page.locator("#unit").get_by_label("C", exact=True).check()
        assert view(page) == "Fossil emissions in 2024 (tC/person/yr)"
        link = page.url.rpartition("/2025.2/")[2]
        page.go_back()
        assert view(page) == "Fossil emissions in 2024 (tCO₂/person/yr)"
        page.go_back()
        assert view(page) == "Fossil emissions in 2024 (MtCO₂/yr)"
        assert page.locator("#world-map").get_by_label("In all").is_checked()
    with visit(link) as page:
        assert (view(page), link.endswith("#world-map")) == ("Fossil emissions in 2024 (tC/person/yr)", True)


def test_the_comparison_takes_names_and_saves_what_it_draws(visit):
    with visit("compare.html?countries=NAM&unit=c") as page:
        search(page, "Ivory Coast")
        page.get_by_label("Measure").select_option("person")
        wait_until_drawn(page)
        assert "countries=NAM,CIV" in page.url
        name, content = saved(page, "comparison", "CSV")
        rows = rows_of(content)
        assert name.endswith("-all-fossil-territorial-emissions-a-person-1950-nam-civ-tc-person-yr.csv")
        assert rows[0][:3] == ["Series", "Year", "All fossil, territorial: Emissions a person (tC/person/yr)"]
        assert rows[1][:4] == [f"'{FORMULA}", "2005", "1", ""]  # 36.64 MtCO2 among ten million
        assert rows[-1][:4] == ["Côte d'Ivoire", "2025", "10", "preliminary"]
        page.locator(".legend").get_by_role("button", name=FORMULA).click()
        assert {row[0] for row in rows_of(saved(page, "comparison", "CSV")[1])[1:]} == {"Côte d'Ivoire"}


@pytest.mark.parametrize(
    ("figure", "texts"),
    [
        ("world-map", ["CO₂ by country: In all", "No figure", "Natural Earth"]),
        ("top-emitters", [MARKUP, "(GtCO₂/yr)"]),
    ],
)
def test_a_picture_stands_alone(visit, figure, texts):
    with visit("countries.html") as page:
        (_, svg), (name, png) = (saved(page, figure, form) for form in ("SVG", "PNG"))
        assert MARKUP in {row[0] for row in rows_of(saved(page, figure, "CSV")[1])}
    shown = " ".join(ElementTree.fromstring(svg).itertext())
    assert all(text in shown for text in (*texts, "Source:", "release 2025.2"))
    assert name.startswith(f"carbonledger-2025.2-{figure}-in-") and png[:4] == b"\x89PNG"


def test_the_map_works_by_keyboard(visit):
    with visit("countries.html") as page:
        page.locator("#world-map svg").focus()
        reached = []
        while len(reached) == len(set(reached)):
            page.keyboard.press("ArrowRight")
            reached.append(page.locator("#world-map output button").inner_text())
        assert len(set(reached)) == page.evaluate("Object.keys(WORLD.centres).filter(codeOf).length")
        for key in ["ArrowRight"] * reached.index("Côte d'Ivoire") + ["+"]:
            page.keyboard.press(key)
        assert page.locator("#world-map output").text_content() == "Côte d'Ivoire366 MtCO₂/yr"
        assert page.url.endswith(",2#world-map")
        page.keyboard.press("Enter")
        page.wait_for_url("**/countries/CIV.html")


def test_a_tap_beside_a_small_country_shows_it_and_a_second_opens_it(visit):
    with visit("countries.html#world-map", PHONE, has_touch=True) as page:
        shape = page.locator("[data-code=CIV]")
        shape.scroll_into_view_if_needed()
        box = shape.bounding_box()
        at_sea = (box["x"] + box["width"] / 2, box["y"] + box["height"] + 9)
        page.touchscreen.tap(*at_sea)
        assert page.locator("#world-map output button").inner_text() == "Côte d'Ivoire"
        page.touchscreen.tap(*at_sea)
        page.wait_for_url("**/countries/CIV.html")


def test_charts_shrink_to_the_paper(visit):
    with visit("budget.html") as page:
        page.evaluate("removeEventListener('resize', refresh)")  # printing gives no time to draw again
        page.emulate_media(media="print")
        page.set_viewport_size({"width": 700, "height": 1000})
        box = page.locator("#stacked-budget .ytitle").bounding_box()
        last = page.locator("#stacked-budget .xtick").last.bounding_box()
        assert box["height"] > 50 and last["x"] + last["width"] < 700
        assert not page.locator("nav").is_visible()


def test_a_cumulative_total_runs_from_the_chosen_year(visit):
    with visit("compare.html?countries=CIV&from=2010") as page:
        _, *yearly = rows_of(saved(page, "comparison", "CSV")[1])
        page.get_by_label("Measure").select_option("cumulative")
        header, *summed = rows_of(saved(page, "comparison", "CSV")[1])
    assert "since 2010 " in header[2] and int(yearly[0][1]) >= 2010
    assert float(summed[-1][2]) == pytest.approx(sum(float(row[2]) for row in yearly), rel=1e-4)


def test_a_table_is_saved_as_numbers_in_the_chosen_unit(visit):
    with visit("countries/CIV.html?unit=c") as page:
        header, total, *_ = rows_of(saved(page, "figures-1", "CSV")[1])
        row = dict(zip(header, total, strict=True))
        assert (row["Value"], row["Unit"], row["Release"]) == ("100", "MtC/yr", "2025.2")
    with visit("budget.html") as page:
        header, *rows = rows_of(saved(page, "budget-periods", "CSV")[1])
        assert all(float(row[header.index("sigma (GtCO₂/yr)")] or 0) >= 0 for row in rows) and rows


def test_the_map_zooms_where_the_reader_points_and_its_label_follows(visit):
    with visit("countries.html#world-map") as page:
        label, shape = page.locator("#world-map output"), page.locator("[data-code=CIV]")
        shape.hover()
        before = shape.bounding_box()
        page.locator("#world-map svg").evaluate("svg => svg.focus({preventScroll: true})")
        page.keyboard.press("+")
        after = shape.bounding_box()
        assert after["x"] + after["width"] / 2 == pytest.approx(before["x"] + before["width"] / 2, abs=2)
        page.keyboard.press("-")
        page.locator("[data-code=GRL]").hover()
        assert label.inner_text() == "There are no figures for this place."
        shape.hover()
        page.get_by_label("Zoom in").click()
        left, _, width, _ = page.evaluate("WORLD.view_box")
        assert f"view={left + width / 2:.0f}," in page.url


def test_a_suggestion_can_be_clicked(visit):
    with visit("") as page:
        search(page, "Ivory")
        page.get_by_role("alert").get_by_role("button", name="Côte d'Ivoire").click()
        page.wait_for_url("**/countries/CIV.html")


def test_choices_hold_while_scripts_load_and_a_failure_is_said_plainly(browser, served):
    page, held = browser.new_page(), {}
    for name in ("report.js", "plotly.min.js"):
        page.route(f"**/{name}", lambda route: held.update({route.request.url.rpartition("/")[2]: route}))
    page.goto(f"{served}releases/2025.2/countries.html", wait_until="commit")
    page.locator("#world-map").get_by_label("Per person").check()
    held["report.js"].continue_()
    page.wait_for_selector("html[data-state=waiting]")
    assert "/person/" in page.locator("#world-map .legend").inner_text()
    said = "plot => getComputedStyle(plot, '::before').content"
    assert "Loading" in page.locator("#top-emitters .plot").evaluate(said)
    held["plotly.min.js"].abort()
    assert "could not be loaded" in page.get_by_role("alert").inner_text()
    assert "could not be loaded" in page.locator("#top-emitters .plot").evaluate(said)
    page.close()


def test_every_download_has_its_size(visit):
    with visit("downloads.html") as page:
        sizes = page.locator("#downloads dd").all_inner_texts()
    assert sizes and all(size.endswith(("B)", "Bytes)")) for size in sizes)
