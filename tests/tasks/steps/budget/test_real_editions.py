import pandas as pd
import pytest

from model.budget.methods import method_of
from model.budget.terms import budget_from_members
from schemas.budget.analysis import BUDGET_RECONCILIATION
from schemas.budget.global_budget import COMPONENT_ESTIMATES, FOSSIL_BY_FUEL, GLOBAL_BUDGET
from tasks.steps.budget import by_term
from tests.support.budget import run_budget, series
from tests.support.files.budget_workbook import global_workbook

EDITIONS = (2014, 2016, 2017, 2018, 2020, 2022, 2023, 2024, 2025)


@pytest.mark.parametrize("edition", EDITIONS)
def test_members_give_the_workbooks_columns(real_edition, edition):
    tables, warnings = real_edition(edition)
    rows = tables[BUDGET_RECONCILIATION]
    assert warnings == []
    assert "published" not in set(rows["method"])
    assert rows["difference_gtc"].abs().max() < 0.005
    assert rows.query("term in ['land_use', 'ocean', 'land']")["difference_gtc"].abs().max() < 1e-4


@pytest.mark.parametrize("edition", EDITIONS)
def test_nothing_past_the_last_complete_year_is_final(real_edition, edition):
    tables, _ = real_edition(edition)
    later = tables[GLOBAL_BUDGET].query("year >= @edition")
    assert later["status"].tolist() == (["projected"] * 3 if edition == 2020 else [])
    assert tables[FOSSIL_BY_FUEL]["year"].max() == tables[COMPONENT_ESTIMATES]["year"].max() == edition - 1


@pytest.mark.parametrize("edition", EDITIONS)
def test_vegetation_models_emit_carbon_from_land_use(real_edition, edition):
    members = real_edition(edition)[0][COMPONENT_ESTIMATES].query("term == 'land_use' and kind == 'dgvm'")
    assert members.groupby("estimate")["gtc"].mean().min() > 0


def test_2024_in_the_2025_edition(real_edition):
    budget = by_term(real_edition(2025)[0][GLOBAL_BUDGET])
    assert budget.loc[2024, ["land_use", "ocean", "land"]].round(3).tolist() == [1.252, 3.389, 1.942]


# The last value of each Terrestrial Sink sheet's own column of standard deviations.
@pytest.mark.parametrize(("edition", "spread"), [(2017, 0.976), (2020, 1.232), (2022, 0.888), (2025, 1.105)])
def test_the_land_sinks_error_is_the_workbooks_model_spread(real_edition, edition, spread):
    sigma = series(real_edition(edition)[0][GLOBAL_BUDGET], "land", "sigma_gtc")
    assert sigma[edition - 1] == pytest.approx(spread, abs=5e-4)


def test_noaas_file_of_november_2025_is_close_to_that_editions_growth(real_data):
    upstream = real_data / "upstream"
    paths = [*upstream.glob("gcb_global/*2025*.xlsx"), upstream / "noaa_gml/2025-11-13/co2_gr_gl.csv"]
    tables, warnings = run_budget(*(path.read_bytes() for path in paths))
    assert warnings == []
    assert series(tables[GLOBAL_BUDGET], "atmosphere")[2024] == pytest.approx(3.72 * 2.124)


def test_2025s_members_under_the_2024_method_give_its_unadjusted_land_column(real_edition):
    tables, _ = real_edition(2025)
    budget = budget_from_members(tables[COMPONENT_ESTIMATES], method_of(2024), by_term(tables[GLOBAL_BUDGET]))
    assert budget.loc[2024, "land"] == pytest.approx(2.484, abs=5e-4)


def test_the_2026_figures_pass_in_the_2026_layout(real_data):
    (path,) = (real_data / "reference" / "gcb_extract").glob("*2026*.csv")
    rows = [[int(year), *values] for year, *values in pd.read_csv(path).to_numpy().tolist()]

    def fill(sheets):
        for name in set(sheets) - {"Summary", "Global Carbon Budget", "Historical Budget"}:
            del sheets[name]
        for name, first_year in (("Global Carbon Budget", 1959), ("Historical Budget", 1850)):
            notes = [row for row in sheets[name] if not (row and isinstance(row[0], int))]
            sheets[name] = notes + [row for row in rows if row[0] >= first_year]

    budget = run_budget(global_workbook(2026, change=fill))[0][GLOBAL_BUDGET]
    assert series(budget, "imbalance", "status").loc[2025:].tolist() == ["final", "projected"]
    assert series(budget, "imbalance")[2025] == pytest.approx(0.466, abs=0.003)
