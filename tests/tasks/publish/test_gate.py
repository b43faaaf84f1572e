from dataclasses import replace

import pytest

from schemas.budget.global_budget import ATMOSPHERE, COMPONENT_ESTIMATES, FOSSIL_BY_FUEL
from schemas.national.accounts import NATIONAL_EMISSIONS
from schemas.nowcast.forecast import PROJECTION_SKILL, PROJECTIONS
from schemas.table import YEAR, Column, Table
from tasks.gate import rules
from tasks.gate.rules import Excuses, losses_and_revisions
from tasks.options import GateOptions
from tasks.steps.registry import STEPS
from tests.support.bare_releases import bare_release, flat_budget
from warehouse.diff.changes import changes_of
from warehouse.diff.comparison import comparing

MODEL = Table("model", "", ("run", "year"), (Column("run", "str", ""), YEAR, Column("k", "float", "", "K")))
MONTHS = {ATMOSPHERE: [("noaa_global", 2010, 1, 390.0), ("noaa_mauna_loa", 2010, 1, 391.0)]}


@pytest.fixture
def reasons(tmp_path):
    def of(old, new, *, name="2024.2", options=None, old_inputs=(), old_version="1", **facts):
        releases = (
            bare_release(tmp_path, "2024.1", old, inputs=old_inputs, code_version=old_version),
            bare_release(tmp_path, name, new, **facts),
        )
        with comparing(*releases) as comparison:
            found = losses_and_revisions(
                comparison, changes_of(comparison), options or GateOptions(), Excuses()
            )
            return [finding.text for finding in found]

    return of


def file_of(source, vintage):
    return {
        "source": source,
        "part": "",
        "vintage": vintage,
        "name": "f",
        "sha256": vintage,
        "parsed": {"t": vintage},
    }


def national(status="final", **mtco2):
    rows = [(code, 2010, "territorial", "fossil", value, "m", status, None) for code, value in mtco2.items()]
    return {NATIONAL_EMISSIONS: rows}


@pytest.mark.parametrize(
    ("year", "gtc", "is_held"),
    [
        (2019, 10.26, True),
        (2019, 9.7, True),
        (2019, 10.25, False),
        (2020, 10.5, False),
        (2020, 10.51, True),
        (2023, 1.0, True),
    ],
)
def test_final_values_may_move_only_within_a_limit_that_is_wider_for_recent_years(
    reasons, year, gtc, is_held
):
    found = reasons(flat_budget(), flat_budget(edits={(year, "fossil"): gtc}))
    assert [f"fossil, {year}, from 10.00 to {gtc:.2f} GtC/yr" in reason for reason in found] == [
        True
    ] * is_held


def test_the_limit_is_a_setting(reasons):
    options = GateOptions(settled_after_years=1, max_revision_gtc=0.01)
    assert reasons(flat_budget(), flat_budget(edits={(2023, "land"): 3.02}), options=options)


@pytest.mark.parametrize(("mtco2", "is_held"), [(10_900, False), (10_930, True)])
def test_the_limit_holds_in_carbon_whatever_the_unit(reasons, mtco2, is_held):
    assert bool(reasons(national(CHN=10_000), national(CHN=mtco2))) is is_held  # 0.25 GtC is 916 MtCO2


def test_a_lost_series_table_or_settled_value_is_held(reasons):
    old = flat_budget() | MONTHS | {FOSSIL_BY_FUEL: [(2010, "coal", 4.0, "final")]}
    new = flat_budget(edits={(2000, "land"): None}) | {ATMOSPHERE: MONTHS[ATMOSPHERE][:1]}
    assert reasons(old, new) == [
        "global_budget loses 1 final value: land, 2000.",
        "atmosphere loses 1 series of 2024.1: noaa_mauna_loa.",
        "The table fossil_by_fuel of 2024.1 is lost.",
    ]


def test_a_model_may_move_but_not_lose_a_series(reasons):
    found = reasons({MODEL: [("a", 2000, 1.0), ("b", 2000, 1.0)]}, {MODEL: [("a", 2000, 9.0)]})
    assert found == ["model loses 1 series of 2024.1: b."]


def test_a_new_edition_excuses_revisions_but_no_loss(reasons):
    found = reasons(flat_budget() | MONTHS, flat_budget(edits={(2005, "land"): 1.0}), name="2025.1")
    assert found == ["The table atmosphere of 2024.1 is lost."]


def test_a_past_edition_need_not_have_what_the_edition_before_it_had(reasons):
    assert not reasons(flat_budget() | MONTHS, flat_budget(), name="2025.1", is_current=False)


@pytest.mark.parametrize(("ppm", "is_held"), [(390.9, False), (391.1, True)])
def test_measured_co2_has_a_limit_of_its_own(reasons, ppm, is_held):
    revised = {ATMOSPHERE: [("noaa_global", 2010, 1, ppm), MONTHS[ATMOSPHERE][1]]}
    assert bool(reasons(MONTHS, revised)) is is_held


@pytest.mark.parametrize(("name", "is_held"), [("2025.1", False), ("2024.2", True)])
def test_a_model_may_leave_an_ensemble_only_with_a_new_edition(reasons, name, is_held):
    members = [(2010, "land", model, "dgvm", 3.0) for model in ("ISAM", "OCN")]
    found = reasons({COMPONENT_ESTIMATES: members}, {COMPONENT_ESTIMATES: members[:1]}, name=name)
    assert bool(found) is is_held


def test_a_lost_projection_is_held(reasons):
    def row(code):
        return [{"code": code}.get(c.name, "x" if c.type == "str" else 1) for c in PROJECTIONS.columns]

    found = reasons({PROJECTIONS: [row("WLD"), row("CHN")]}, {PROJECTIONS: [row("WLD")]})
    assert found == ["projections loses 1 series of 2024.1: CHN, x."]


def test_a_file_that_arrives_may_drop_a_small_territory_but_cut_no_series_short(reasons):
    def coal(*years):
        return [("CHN", year, "territorial", "coal", 50.0, "m", "final", None) for year in years]

    old = {NATIONAL_EMISSIONS: [*coal(1849, 1850), *national(REU=4.5)[NATIONAL_EMISSIONS]]}
    found = reasons(old, {NATIONAL_EMISSIONS: coal(1849)}, inputs=[file_of("gcb_national_fossil", "2024")])
    assert found == ["national_emissions loses 1 final value: CHN, territorial, coal, 1850."]


@pytest.mark.parametrize(("name", "is_held"), [("2025.1", False), ("2024.2", True)])
def test_only_a_new_edition_may_drop_years_of_consumption(reasons, name, is_held):
    rows = [("NOR", year, "consumption", "fossil", 45.0, "m", "final", None) for year in (1990, 2005)]
    assert bool(reasons({NATIONAL_EMISSIONS: rows}, {NATIONAL_EMISSIONS: rows[1:]}, name=name)) is is_held


@pytest.mark.parametrize(("old_version", "is_held"), [("0.1.0+abc", False), ("0.2.0+abc", True)])
def test_a_declared_correction_passes_once_and_only_for_its_tables(reasons, old_version, is_held):
    corrected = replace(MODEL, name="carbon_cycle")
    old, new = [("a", 2000, 1.0), ("b", 2000, 1.0)], [("a", 2000, 9.0)]
    versions = {"old_version": old_version, "code_version": "0.2.0+def"}
    found = reasons({corrected: old, MODEL: old}, {corrected: new, MODEL: new}, **versions)
    assert [text.split()[0] for text in found] == ["carbon_cycle"] * is_held + ["model"]


def test_a_guard_is_renewed_only_with_a_table_of_record():
    guards = [table.guard for step in STEPS for table in step.makes if table.published]
    named = {guard.renewed_with for guard in guards if guard.renewed_with}
    assert named
    assert [name for name in named if not rules.guard_of(name).of_record] == []


def test_forecasts_and_closing_rows_may_come_and_go(reasons):
    def skill(method):
        return {
            PROJECTION_SKILL: [
                [
                    {"method": method}.get(c.name, "x" if c.type == "str" else 1)
                    for c in PROJECTION_SKILL.columns
                ]
            ]
        }

    old = national(CHN=1, XOT=1)
    assert not reasons(
        flat_budget(projected=11.0) | skill("gdp") | old, flat_budget() | skill("energy") | national(CHN=1)
    )


def test_an_edition_that_turns_past_may_give_up_living_sources_but_not_its_workbook(reasons):
    old = flat_budget() | MONTHS | {MODEL: [("a", 2000, 1.0)], FOSSIL_BY_FUEL: [(2010, "coal", 4.0, "final")]}
    new = flat_budget(edits={(2005, "land"): 1.0})
    assert reasons(old, new, is_current=False) == ["The table fossil_by_fuel of 2024.1 is lost."]


@pytest.mark.parametrize("old_inputs", [[], [file_of("gcb_fossil_flat", "2023")]])
def test_a_source_that_arrives_may_replace_its_own_figures_and_no_others(reasons, old_inputs):
    old, new = (
        national(CHN=9000, XIT=1) | flat_budget(),
        national(CHN=11_000) | flat_budget(edits={(2005, "land"): 1.0}),
    )
    (reason,) = reasons(old, new, old_inputs=old_inputs, inputs=[file_of("gcb_fossil_flat", "2024")])
    assert reason.startswith("global_budget revises settled history")


def test_another_version_of_the_same_national_file_is_held(reasons):
    inputs = {
        "old_inputs": [file_of("gcb_fossil_flat", "2024 v1")],
        "inputs": [file_of("gcb_fossil_flat", "2024 v2")],
    }
    assert reasons(national(CHN=1, IND=1), national(CHN=1), **inputs)
