"""Whatever the sheets of the single terms hold, a budget sheet that reads gives the edition's budget."""

import pytest

from schemas.budget.global_budget import COMPONENT_ESTIMATES, FOSSIL_BY_FUEL, GLOBAL_BUDGET, PUBLISHED_BUDGET
from schemas.checks import CHECKS
from schemas.validation import validate
from tasks.files.oddities import UNFORESEEN
from tasks.options import ComputeOptions, ModelOptions
from tasks.steps.budget import global_budget
from tasks.steps.step import Context
from tests.support.files.budget_workbook import global_sheets, set_cell
from tests.support.mangling import MANGLINGS, sheets_of, shifted
from tests.support.running import read
from tests.support.workbooks import workbook

pytestmark = pytest.mark.slow

TERM_OF_SHEET = {
    "Land-Use Change Emissions": "land_use",
    "Ocean Sink": "ocean",
    "Terrestrial Sink": "land",
    "Cement Carbonation Sink": "carbonation",
    "Fossil Emissions by Category": None,
    "Atmospheric Growth": None,
}


def budget_of(sheets):
    """The step's tables, and all that the reader and the step warned of."""
    _, identity, parsed = read(workbook(sheets))
    context = Context(parsed, int(identity.vintage), False, ModelOptions(), ComputeOptions(), None)
    tables = {
        table: validate(table, frame, origin="test") for table, frame in global_budget.run(context).items()
    }
    return tables, [*parsed.warnings, *context.warnings]


def failed(tables):
    return tables[CHECKS].query("not passed").set_index("name")["difference"].to_dict()


def assert_stands_without(sheet, mangling, sheets):
    tables, warnings = budget_of(sheets | {sheet: MANGLINGS[mangling](sheets[sheet])})
    budget = tables[GLOBAL_BUDGET].query("year >= 1959 and status != 'projected'")
    assert budget["year"].nunique() > 60
    both = budget.merge(tables[PUBLISHED_BUDGET], on=["year", "term"], suffixes=("", "_published"))
    assert both["gtc"].to_numpy() == pytest.approx(both["gtc_published"].to_numpy(), abs=0.01)
    assert not [text for text in warnings if UNFORESEEN in text]
    assert len(warnings) < 8, "a sheet's fault is said once, and not for each cell"
    assert not (tables[CHECKS]["difference"] > tables[CHECKS]["gross_limit"]).any()
    as_published = set(budget.query("method == 'published'")["term"])
    term = TERM_OF_SHEET[sheet]
    # Its estimates end early in every edition, so a shorter sheet changes nothing.
    if (term, mangling) != ("carbonation", "cut short"):
        assert as_published == {term} - {None}
        assert warnings or term is None


@pytest.mark.parametrize(
    ("mangling", "sheet"), list(zip(MANGLINGS, list(TERM_OF_SHEET)[:5] * 2, strict=True))
)
def test_a_surprise_costs_only_its_sheet(sheet, mangling):
    assert_stands_without(sheet, mangling, global_sheets(2026))


@pytest.fixture(scope="module")
def real_sheets(real_data):
    return sheets_of((real_data / "upstream/gcb_global/Global_Carbon_Budget_2025_v1.0.xlsx").read_bytes())


@pytest.mark.parametrize("sheet", TERM_OF_SHEET)
def test_each_member_sheet_of_the_real_workbook_can_be_mangled(real_sheets, sheet, request):
    # Two surprises a sheet cover them all. A longer fuzz run tries every pair.
    first = 2 * list(TERM_OF_SHEET).index(sheet) % len(MANGLINGS)
    is_long = request.config.getoption("--fuzz-rounds") > 8
    for mangling in MANGLINGS if is_long else list(MANGLINGS)[first : first + 2]:
        assert_stands_without(sheet, mangling, real_sheets)


def test_the_real_workbook_passes_the_checks_of_its_sheets_until_one_is_shifted(real_sheets):
    tables, warnings = budget_of(real_sheets)
    assert (tables[CHECKS]["name"].str.contains("_sheet_").sum(), failed(tables), warnings) == (11, {}, [])
    tables, _ = budget_of(real_sheets | {"Ocean Sink": shifted(real_sheets["Ocean Sink"])})
    assert failed(tables)["budget_ocean_sheet_matches_summary"] == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("column", "check"),
    [
        ("GCB", "budget_ocean_sheet_matches_summary"),
        ("Multi-model mean", "budget_ocean_sheet_ocean_model_mean"),
    ],
)
def test_a_shifted_mean_fails_its_own_check(column, check):
    sheets = global_sheets(2025)
    index = next(row for row in sheets["Ocean Sink"] if row[:1] == ["Year"]).index(column)
    for row in sheets["Ocean Sink"][-66:]:
        row[index] += 0.3
    assert failed(budget_of(sheets)[0]) == {check: pytest.approx(0.3)}


def test_with_no_member_sheet_at_all_every_term_is_as_published():
    sheets = {name: rows for name, rows in global_sheets(2026).items() if name not in TERM_OF_SHEET}
    tables, _ = budget_of(sheets)
    methods = tables[GLOBAL_BUDGET].query("year == 2020").set_index("term")["method"]
    assert set(methods[["land_use", "ocean", "land", "carbonation"]]) == {"published"}
    assert not {COMPONENT_ESTIMATES, FOSSIL_BY_FUEL} & set(tables)


def test_an_odd_cell_costs_one_members_year_and_an_unknown_sheet_only_itself():
    sheets = global_sheets(2026)
    members = len(budget_of(sheets)[0][COMPONENT_ESTIMATES])
    set_cell("Terrestrial Sink", 2000, "ISAM", "#REF!")(sheets)
    sheets["Ocean Sink by basin"] = sheets["Methane"] = [["Year", "North"], [2000, 1.0]]
    tables, warnings = budget_of(sheets)
    assert len(tables[COMPONENT_ESTIMATES]) == members - 1
    for named in ("'#REF!' is not a number", "sheet 'Ocean Sink by basin'", "sheet 'Methane'"):
        assert any(named in text for text in warnings), named
