"""The attribution on the budget's national land use, with the row that closes the budget."""

import numpy as np
import pandas as pd
import pytest

from carbonledger_base.errors import LedgerError
from carbonledger_base.tool_options import AttributeOptions
from model.earth.drivers import GTC_PER_PPM
from schemas.attribution import ATTRIBUTION_RANGES, CO2_ATTRIBUTION, EMITTER_LAND_USE, SINK_SERVICES
from schemas.budget.global_budget import GLOBAL_BUDGET
from schemas.earth.experiment import NATIONAL_WARMING
from schemas.earth.results import CARBON_CYCLE, CARBON_CYCLE_CALIBRATION
from schemas.land import NATIONAL_LAND
from schemas.national.accounts import NATIONAL_LAND_USE
from tasks.steps.attribution import attribution, attribution_ranges, emitter_land_use
from tasks.steps.earth import carbon_cycle
from tasks.tools.attribute import answer
from tests.support.land_world import attribution_inputs, run_steps

pytestmark = pytest.mark.slow

# GtC/yr in the models Low and High. The budget's world has 1.0, and these means sum to 0.9.
NATIONAL_GTC = {
    "BRA": (0.4, 0.8),
    "RUS": (0.1, 0.3),
    "TUV": (0.04, 0.04),
    "XDS": (0.06, 0.06),
    "WLD": (0.6, 1.2),
}
IMBALANCE_GTC = 0.3
YEARS = 175


def workbook(first_year=1850, last_year=2023, gtc=NATIONAL_GTC):
    rows = [
        (code, year, model, value * 3664)
        for code, values in gtc.items()
        for model, value in zip(("Low", "High"), values, strict=True)
        for year in range(first_year, last_year + 1)
    ]
    return pd.DataFrame(rows, columns=["code", "year", "model", "mtco2"])


@pytest.fixture(scope="module")
def closed():
    budget = pd.DataFrame({"year": range(1850, 2025), "term": "imbalance", "gtc": IMBALANCE_GTC})
    tables = {
        t: frame for t, frame in attribution_inputs().items() if t not in carbon_cycle.carbon_cycle.makes
    }
    return run_steps([carbon_cycle.carbon_cycle], tables | {GLOBAL_BUDGET: budget})


@pytest.fixture(scope="module")
def made(closed):
    return run_steps(
        [emitter_land_use, attribution, attribution_ranges],
        closed | {NATIONAL_LAND_USE: workbook()},
    )


def in_2024(frame, grouping="country", approach="induced"):
    chosen = (frame["grouping"] == grouping) & (frame["approach"] == approach) & (frame["year"] == 2024)
    return frame[chosen].set_index("code")


def test_countries_have_the_mean_of_the_models_and_none_of_the_imbalance(made):
    gtc = in_2024(made[CO2_ATTRIBUTION])["land_use_ppm"].drop("EARLIER") * GTC_PER_PPM / YEARS
    # The budget's world exceeds the workbook's by 0.1.
    expected = {"BRA": 0.6, "RUS": 0.2, "TUV": 0.04, "XOT": 0.06, "XLU": 0.1, "UNCLOSED": -IMBALANCE_GTC}
    assert gtc[gtc.abs() > 1e-12].dropna().to_dict() == pytest.approx(expected)


@pytest.mark.parametrize("grouping", ["country", "sres4"])
@pytest.mark.parametrize("approach", ["domestic", "induced"])
def test_the_rows_sum_to_the_closed_carbon_cycle(made, grouping, approach):
    cycle = made[CARBON_CYCLE].query("run == 'closed'")
    rise_ppm = (cycle["emissions_gtc"] - cycle["ocean_sink_gtc"] - cycle["land_sink_gtc"]).sum() / GTC_PER_PPM
    rows = in_2024(made[CO2_ATTRIBUTION], grouping, approach)
    services = made[SINK_SERVICES].query("grouping == @grouping and year == 2024")
    assert rows["net_ppm"].sum() == pytest.approx(rise_ppm)
    assert services["ppm"].sum() == pytest.approx(rows[["land_sink_ppm", "ocean_sink_ppm"]].sum().sum())
    assert rows.loc["UNCLOSED", "net_ppm"] < 0


def test_the_closed_run_is_the_budget_less_its_imbalance_and_has_no_hindcast(closed):
    gtc = closed[CARBON_CYCLE].pivot(index="year", columns="run", values="emissions_gtc")
    assert (gtc["budget"] - gtc["closed"])[[1849, 1850, 2024]].tolist() == pytest.approx([0, 0.3, 0.3])
    assert "closed_to_2006" not in set(closed[CARBON_CYCLE_CALIBRATION]["run"])


def test_each_year_says_what_its_land_use_rests_on(made):
    rows = made[CO2_ATTRIBUTION].query("code == 'ALM' and approach == 'induced'").set_index("year")
    assert rows["land_use_basis"][[2023, 2024, 2025]].tolist() == [
        "budget",
        "budget_carried_forward",
        "scenario",
    ]


def test_an_older_workbooks_last_year_is_carried_forward_with_a_warning(closed):
    older, warnings = workbook(last_year=2021), []
    older.loc[older["year"] == 2021, "mtco2"] *= 2
    rows = run_steps([emitter_land_use], closed | {NATIONAL_LAND_USE: older}, warnings=warnings)[
        EMITTER_LAND_USE
    ]
    brazil = rows.query("code == 'BRA' and model == 'mean'").set_index("year")["gtc"]
    assert brazil[[1849, 2020, 2021, 2024]].tolist() == pytest.approx([0, 0.6, 1.2, 1.2])
    assert "carries that year forward to 2024" in warnings[0]


def test_a_workbook_that_is_up_to_date_gives_no_warning(closed):
    warnings = []
    rows = run_steps(
        [emitter_land_use], closed | {NATIONAL_LAND_USE: workbook(last_year=2025)}, warnings=warnings
    )
    assert (warnings, rows[EMITTER_LAND_USE]["is_carried_forward"].any()) == ([], False)


def test_a_country_that_one_model_lacks_takes_the_others_mean(closed):
    partial = workbook().query("not (code == 'BRA' and model == 'Low')")
    rows = run_steps([emitter_land_use], closed | {NATIONAL_LAND_USE: partial})[EMITTER_LAND_USE]
    assert rows.query("code == 'BRA' and year == 2000")["gtc"].tolist() == pytest.approx([0.8] * 3)


@pytest.mark.parametrize("first_year", [None, 1959])
def test_without_a_workbook_from_1850_no_country_is_given_our_bookkeeping(closed, first_year):
    warnings, given = [], {NATIONAL_LAND_USE: workbook(first_year)} if first_year else {}
    found = run_steps([emitter_land_use, attribution], closed | given, warnings=warnings)
    rows = in_2024(found[CO2_ATTRIBUTION])
    world_gtc = found[NATIONAL_LAND].query("year >= 1850")["gtc"].sum()
    gtc = rows["land_use_ppm"].drop("EARLIER").dropna() * GTC_PER_PPM
    assert gtc[gtc != 0].to_dict() == pytest.approx({"LAND_USE": world_gtc})
    assert ("UNCLOSED" in rows.index, set(rows["land_use_basis"])) == (False, {"world_only"})
    assert "only countries' fossil emissions" in warnings[0]


def test_every_land_use_model_enters_the_ranges(made):
    rows = in_2024(made[ATTRIBUTION_RANGES])
    gtc = rows[["land_use_p05_ppm", "land_use_p95_ppm"]] * GTC_PER_PPM / YEARS
    np.testing.assert_allclose(gtc.loc[["BRA", "XLU", "UNCLOSED"]], [[0.4, 0.8], [-0.2, 0.4], [-0.3, -0.3]])
    assert set(rows["members"]) == {2 * 2 * 3}


def asked(tables, own_groups=None, **choices):
    return answer(tables, AttributeOptions(**choices), own_groups).set_index("code")


def test_the_tool_gives_the_published_figures_or_those_of_the_bookkeeping(made):
    published = in_2024(made[CO2_ATTRIBUTION])["net_ppm"].to_dict()
    assert asked(made)["net_ppm"].to_dict() == pytest.approx(published)
    pd.testing.assert_frame_equal(
        asked(made, grouping="sres4", land_use_from="bookkeeping"),
        asked(attribution_inputs(), grouping="sres4"),
    )


def test_the_tool_gives_a_domestic_sink_its_published_range(made):
    found = asked(made, approach="domestic").loc["RUS"]
    for table, name in ((CO2_ATTRIBUTION, "land_sink_sigma_ppm"), (ATTRIBUTION_RANGES, "net_p95_ppm")):
        assert found[name] == pytest.approx(in_2024(made[table], approach="domestic").loc["RUS", name])


def test_the_tool_keeps_the_imbalance_out_of_groups_and_of_land_use(made):
    rows = asked(made, {"BRA": "SOUTH"}, land_use=False, accounting="consumption")
    gtc = rows["land_use_ppm"] * GTC_PER_PPM
    # Consumption ends in 2023, and LAND_USE also has the century before 1850.
    assert gtc[gtc != 0].dropna().to_dict() == pytest.approx(
        {"LAND_USE": 100 + 174 * 1.0, "UNCLOSED": 174 * -IMBALANCE_GTC}
    )


@pytest.mark.parametrize(
    ("choice", "message"), [("budget", "Add the national"), ("fao", "Choose from budget, bookkeeping")]
)
def test_the_tool_refuses_land_use_that_it_lacks(choice, message):
    with pytest.raises(LedgerError, match=message):
        asked(attribution_inputs(), land_use_from=choice)


def test_real_shares_of_warming_are_within_15_percent_of_jones_et_al(real_store):
    # Jones et al. (2023), updated: warming by CO2 to 2023, of a world total of 1.161 K.
    jones_k = {"USA": 0.241, "CHN": 0.142, "RUS": 0.089, "BRA": 0.055, "KAZ": 0.0105}
    shares = (
        real_store.build(NATIONAL_WARMING).frame(NATIONAL_WARMING).query("year == 2023").set_index("code")
    )
    assert shares["share"][list(jones_k)].tolist() == pytest.approx(
        [k / 1.161 for k in jones_k.values()], rel=0.15
    )
