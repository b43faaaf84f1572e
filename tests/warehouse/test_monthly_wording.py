import re

import pytest

from warehouse.diff.summary import monthly_sentences
from warehouse.figures.style import PLAIN, Style
from warehouse.site.units import PAGE


def twelve_months(month, year=2024, fossil=10.0, air=7.5, status="final", air_method="noaa_global"):
    values = {
        "fossil": fossil,
        "atmosphere": air,
        "ocean": 3.3,
        "carbonation": 0.2,
        "net_land": fossil - air - 3.5,
    }
    terms = {
        term: {
            "gtc": gtc,
            "sigma_gtc": 0.5,
            "method": air_method if term == "atmosphere" else "",
            "status": status,
        }
        for term, gtc in values.items()
    }
    return {"year": year, "month": month, "terms": terms}


def sentences(newest, earlier=None, earlier_revised=None, remaining=None, style=PLAIN):
    news = {"newest": newest, "year_before": twelve_months(newest["month"], 2023, fossil=10.2)}
    return list(
        monthly_sentences(
            news | {"earlier": earlier, "earlier_revised": earlier_revised, "remaining": remaining}, style
        )
    )


def test_a_loss_is_called_a_loss_and_final_figures_are_not_called_early():
    (sentence,) = sentences(twelve_months(12))
    assert sentence.startswith(
        "In the twelve months to December 2024, fossil fuels and cement released 10.0 ± 0.5 GtC "
        "(36.6 ± 1.8 GtCO2), 2.0% less than a year earlier. "
        "The air gained 7.5 ± 0.5 GtC, the ocean gained 3.3 ± 0.5 GtC, and the land "
        "lost 1.0 ± 0.5 GtC net of land use. Cement took back 0.2 GtC. The land is not measured"
    )


def test_projected_growth_comes_with_its_range():
    (sentence,) = sentences(twelve_months(7, status="projected") | {"sigma_growth_pct": 1.26})
    assert "2.0 ± 1.3% less than a year earlier" in sentence


def test_early_figures_say_what_they_rest_on():
    (sentence,) = sentences(
        twelve_months(7, status="projected", air_method="estimated_from_mauna_loa_and_el_nino")
    )
    assert "fossil emissions and their growth rest on a projection" in sentence
    assert "atmospheric growth is estimated from Mauna Loa and El Niño" in sentence


def test_the_same_month_is_told_again_only_if_it_moved():
    old, nudged, moved = (twelve_months(7, air=air) for air in (7.5, 7.52, 7.8))
    assert sentences(nudged, old, nudged) == []
    assert sentences(moved, old, moved)[-1] == (
        "The twelve months to July 2024 are revised: atmospheric growth from 7.50 to 7.80 GtC and net land "
        "sink from -1.00 to -1.30 GtC."
    )


def test_months_that_are_lost_are_told():
    assert (
        "reached July 2024 before, and now ends with May 2024"
        in sentences(twelve_months(5), twelve_months(7))[-1]
    )


@pytest.mark.parametrize(
    ("gtco2", "told"), [(109.4, "stood at 109 GtCO2 at the end of July"), (-3, "was used up by")]
)
def test_the_remaining_budget_is_never_told_as_negative(gtco2, told):
    left = {"limit_k": 1.5, "gtco2": gtco2, "years_left": 2.5, "assessment": "IGCC 2025"}
    assert told in sentences(twelve_months(7), remaining=left)[1]


def test_a_page_gives_the_terminals_words_and_a_publishers_name_stays_text():
    left = {"limit_k": 1.5, "gtco2": 109.4, "years_left": 2.5, "assessment": "<i>IGCC</i>"}
    told = (twelve_months(7, air=6.0), twelve_months(7, air=5.0), twelve_months(7, air=6.0), left)
    plain, page = sentences(*told, Style("CO2")), sentences(*told, PAGE)
    assert "released 36.6 ± 1.8 GtCO2, 2.0% less" in plain[0]
    assert "&lt;i&gt;IGCC" in page[1]
    shown = [type(html)(re.sub(r'<span class="as-c">.*?</span>', "", html)).striptags() for html in page]
    assert [text.replace("CO₂", "CO2") for text in shown] == plain
