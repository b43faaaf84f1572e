import pandas as pd
import pytest

from schemas.earth.handover import CARBON_HISTORY
from schemas.earth.remaining_budget import REMAINING_CARBON_BUDGET
from schemas.earth.results import CLIMATE_VALIDATION
from schemas.nowcast.forecast import PROJECTIONS
from schemas.validation import validate
from tasks.steps.earth.projections import remaining_budget
from tasks.steps.step import Context

GTC = {"fossil": 10.0, "land_use": 1.5, "carbonation": 0.5}


def medians(last_year, edition, projected=(), is_current=True):
    history = pd.DataFrame(
        {"year": range(2000, last_year + 1), **{f"{t}_gtc": gtc for t, gtc in GTC.items()}}
    )
    terms = [("WLD", term, 2 * gtc) for term, gtc in GTC.items()] + [
        ("CHN", "fossil", 3),
        ("WLD", "ocean", 3),
    ]
    projections = pd.DataFrame(
        [(year, *term) for year in projected for term in terms], columns=["year", "code", "term", "gtc"]
    )
    tables = {CARBON_HISTORY: history} | ({PROJECTIONS: projections} if projected else {})
    made = remaining_budget.run(Context(tables, edition, is_current))
    if not made:
        return None
    rows = validate(REMAINING_CARBON_BUDGET, made[REMAINING_CARBON_BUDGET], origin="test")
    return rows.query("limit_k == 1.5 and probability == 0.5").set_index("start_year")


def test_rows_reach_the_last_projected_year_and_count_projected_emissions():
    rows = medians(2025, 2026, projected=(2026, 2027))
    assert rows["assessed_gtco2"].to_dict() == pytest.approx(
        {2020: 500, 2025: 127, 2026: 134, 2027: 134 - 22 * 3.664}
    )
    assert rows["yearly_gtco2"][[2026, 2027]].tolist() == pytest.approx([11 * 3.664, 22 * 3.664])


def test_the_starter_set_has_each_assessment_as_published():
    rows = medians(2014, None)
    assert rows["assessed_gtco2"].to_dict() == {2020: 500, 2025: 127, 2026: 134}
    assert rows["assessed_years"].isna().all()


def test_a_past_edition_takes_only_the_assessments_of_its_time():
    rows = medians(2022, 2023, projected=(2023, 2024), is_current=False)
    assert rows["assessed_gtco2"].to_dict() == pytest.approx({2020: 500, 2023: 500 - 33 * 3.664})
    assert medians(2019, 2020, is_current=False) is None


def test_the_real_medians_are_within_20_percent_of_the_assessed_ones(real_store):
    rows = (
        real_store.build(CLIMATE_VALIDATION).frame(CLIMATE_VALIDATION).query("measure == 'remaining_budget'")
    )
    assert rows["reference_p05"].tolist() == [34, 296, 689]
    assert rows["p50"].tolist() == pytest.approx([134, 499, 1047], rel=0.2)
