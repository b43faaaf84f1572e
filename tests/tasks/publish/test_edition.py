"""What the gate holds, what goes on meanwhile, and the ways out, from files to releases."""

import shutil
from dataclasses import replace
from datetime import timedelta
from unittest import mock

import pytest

from carbonledger_base.files import read_json
from carbonledger_base.home import Home
from carbonledger_base.querying.query import run_query
from carbonledger_base.releases import (
    altered_files,
    file_hashes,
    held_releases,
    list_releases,
    public_release,
)
from schemas.errors import InputError
from tasks import clock
from tasks.ingest import parsing
from tests.support.files.national import totals
from tests.support.gate import FEW_STEPS, FIRST_YEAR, GOOD_FILES, Service, failing
from tests.support.homes import OFFLINE, latest, release_names
from tests.support.running import cli

pytestmark = pytest.mark.slow

CHINA_2024 = totals(2025, FIRST_YEAR, agreeing=True)["China", 2024]


def china(service, release=None, source="fossil"):
    rows = service.table("national_emissions", release)
    return rows.query("code == 'CHN' and accounting == 'territorial' and source == @source").set_index("year")


@pytest.fixture
def empty_cache(shared_cache, tmp_path, monkeypatch):
    """In place of the shared one, for a test that alters a reader or a step."""
    monkeypatch.setattr(Home, "cache", tmp_path / "cache")


def test_a_bad_file_waits_while_other_news_is_published_and_can_be_withdrawn_and_brought_back(service):
    assert service.update("flat-tenth.csv", "july.csv", "growth-july.csv") == [
        "published 2025.2",
        "held 2025.3",
    ]
    assert service.suspects == ["flat-tenth.csv"]
    assert "Rule 3, a check is grossly off: The check gcb_fossil_flat_fuels" in service.reasons
    assert "largest revision is of CHN, territorial, fossil, 2024" in service.reasons
    assert service.files_of() == {"budget-2025.xlsx", "flat-2025.csv", "july.csv", "growth-july.csv"}
    assert china(service).at[2024, "mtco2"] == pytest.approx(CHINA_2024)
    assert (service.update(), service.builds, service.suspects) == (["held 2025.3"], [], ["flat-tenth.csv"])

    query = (
        "SELECT round(mtco2) FROM national_emissions WHERE code = 'CHN' AND year = 2024 AND source = 'fossil'"
    )
    assert str(round(CHINA_2024 / 10)) in cli(service.root, "sql", query, "--release", "held").out
    assert "from 2025.2 to 2025.3" in cli(service.root, "diff", "latest", "held").out
    assert cli(service.root, "show", "held").code == 0
    assert [public_release(service.home, name) for name in ("held", "2025.3")] == [None, None]
    status, sha = cli(service.root, "status"), service.outcomes[0].suspects[0].sha256
    assert status.code == 1
    for words in ("Rule 3", "Suspect file: flat-tenth.csv", f"withdraw {sha[:12]}", "update --accept"):
        assert words in status.out

    assert cli(service.root, "withdraw", sha[:12]).code == 0
    assert "No candidate is held" in cli(service.root, "show", "held").err
    assert "Withdrawn:\n  flat-tenth.csv" in cli(service.root, "status").out
    assert service.update() == ["unchanged 2025.2"]
    assert cli(service.root, "add", service.home.snapshots / sha).code == 0
    assert service.update() == ["held 2025.3"]


def test_two_bad_files_among_six_keep_no_good_one_waiting(service):
    good = {"july.csv", "global-july.csv", "means-july.csv", "national-2025.xlsx"}
    outcomes = service.update("flat-no-nigeria.csv", "growth-tenth.csv", *sorted(good))
    assert outcomes == ["published 2025.2", "held 2025.3"]
    assert service.suspects == ["flat-no-nigeria.csv", "growth-tenth.csv"]
    assert service.files_of() - set(GOOD_FILES) == good
    assert len(service.builds) <= 8


def test_a_doubtful_month_waits_alone_and_its_corrected_file_is_published(service):
    assert service.update("july-high.csv", "growth-july.csv") == ["published 2025.2"]
    months = "series == 'noaa_mauna_loa' and year == 2026 and month > 0"
    assert service.table("atmosphere").query(months)["month"].max() == 5
    assert "noaa_mauna_loa ppm in 2026-06" in " ".join(service.release().manifest["warnings"])
    assert "waits for a second source" in cli(service.root, "status").out
    assert cli(service.root, "verify").code == 0
    assert service.update("july-corrected.csv") == ["published 2025.3"]
    assert service.table("atmosphere").query(months)["month"].max() == 6


@pytest.mark.parametrize("wrong", ["july-high.csv", "july-off.csv"])
def test_the_correction_of_a_published_month_passes_and_is_called_one(service, wrong):
    assert service.update(wrong, accept=True) == ["published 2025.2"]
    assert service.update("july-corrected.csv") == ["published 2025.3"]
    assert "is a correction of values" in (service.release().folder / "CHANGES.md").read_text(
        encoding="utf-8"
    )


def test_the_name_of_a_deleted_release_is_not_used_again(july_service):
    service = july_service
    shutil.rmtree(service.release().folder)
    service.home.latest_file.write_text("2025.1")
    assert service.update("august.csv") == ["published 2025.3"]


def test_a_new_file_wins_though_the_clock_was_set_back(july_service, monkeypatch):
    service = july_service
    earlier = clock.now() - timedelta(days=3)
    monkeypatch.setattr(clock, "now", lambda: earlier)
    assert service.update("july-again.csv") == ["published 2025.3"]  # of the same date as july.csv
    assert "july-again.csv" in service.files_of()


@pytest.mark.parametrize(
    "lost",
    [
        "manifest.json",
        "datapackage.json",
        "parquet/global_budget.parquet",
        "parquet/national_emissions.parquet",
    ],
)
def test_a_damaged_old_release_costs_only_itself(july_service, lost):
    service = july_service
    service.update("august.csv")
    (service.release("2025.1").folder / lost).unlink()
    assert service.update("growth-july.csv") == ["published 2025.4"]
    assert [cli(service.root, command).code for command in ("releases", "show", "verify")] == [0, 0, 0]
    checked = cli(service.root, "verify", "--all")
    assert (checked.code, "2025.1" in checked.err, "2025.4" in checked.err) == (1, True, False)


def test_the_damaged_record_of_an_unused_file_costs_only_itself(july_service):
    service = july_service
    (june,) = (file for file in service.release("2025.1").manifest["inputs"] if file["name"] == "june.csv")
    (service.home.snapshots / f"{june['sha256']}.json").write_text("{")
    assert service.update("august.csv") == ["published 2025.3"]
    assert "is damaged, so its file is not used" in cli(service.root, "status").out


def test_accept_publishes_the_very_candidate_and_judges_what_came_since(service):
    assert service.update("flat-tenth.csv") == ["held 2025.2"]
    candidate = file_hashes(service.release("held"))
    assert service.update("growth-tenth.csv", accept=True) == ["published 2025.2", "held 2025.3"]
    assert file_hashes(service.release()) == candidate
    assert service.suspects == ["growth-tenth.csv"]
    assert "budget_noaa_near_workbook" in service.reasons
    assert "gcb_fossil_flat" not in service.reasons  # accepted once is enough

    # Regretted: the good file comes back with no second hold, though it moves China tenfold.
    assert "2025.2, was made from it" in cli(service.root, "withdraw", service.path("flat-tenth.csv")).out
    assert cli(service.root, "withdraw", "growth-tenth.csv").code == 0
    assert service.update() == ["published 2025.3"]
    assert china(service).at[2024, "mtco2"] == pytest.approx(CHINA_2024)
    assert cli(service.root, "verify", "--all").code == 0


def test_a_gross_check_holds_a_first_release_too(empty_service):
    outcomes = empty_service.update(*GOOD_FILES, "growth-tenth.csv")
    assert (outcomes, empty_service.suspects) == (["published 2025.1", "held 2025.2"], ["growth-tenth.csv"])
    assert empty_service.files_of() == set(GOOD_FILES)


def test_a_failed_step_holds_names_its_tables_and_is_tried_again(service, empty_cache):
    service.steps = failing(FEW_STEPS, "national_fossil")
    assert (service.update("july.csv"), service.suspects) == (["held 2025.2"], [])
    assert "Rule 1, a step failed: The step national_fossil" in service.reasons
    assert "KeyError('CHN')" in service.reasons
    assert "Absent: state_successions, national_emissions" in service.reasons
    service.steps = FEW_STEPS
    assert service.update() == ["published 2025.2"]
    assert held_releases(service.home) == []


def test_with_no_release_a_failure_is_published_as_incomplete_until_it_is_mended(tmp_path, monkeypatch):

    service = Service(tmp_path)
    service.add(*GOOD_FILES)
    monkeypatch.setattr("tasks.steps.registry.STEPS", failing(FEW_STEPS, "national_fossil"))
    first, second = (cli(service.root, "update", *OFFLINE) for _ in range(2))
    assert (first.code, second.code, release_names(service.root)) == (1, 1, ["2025.1"])
    assert "Nothing has changed" not in second.out + second.err
    assert all("2025.1 is incomplete" in ran.err for ran in (first, second, cli(service.root, "status")))
    manifest = service.release().manifest
    (failed,) = (step for step in manifest["steps"] if step["state"] == "failed")
    assert (manifest["incomplete"], failed["name"]) == (True, "national_fossil")
    assert "national_emissions" in failed["absent"]
    assert "This release is incomplete" in (service.release().folder / "index.html").read_text(
        encoding="utf-8"
    )
    assert "Traceback" in (service.root / "failures.log").read_text(encoding="utf-8")
    monkeypatch.setattr("tasks.steps.registry.STEPS", FEW_STEPS)
    assert cli(service.root, "update", *OFFLINE).code == 0
    assert (latest(service.root), service.release().manifest["incomplete"]) == ("2025.2", False)


def test_fuels_stay_labelled_when_the_national_workbook_comes_before_the_flat_file(empty_service):
    service = empty_service
    assert service.update("budget-2024.xlsx", "flat-2024.csv") == ["published 2024.1"]
    assert service.update("budget-2025.xlsx", "national-2025.xlsx") == ["published 2025.1"]
    coal = china(service, source="coal")
    assert (list(coal.index), set(coal["method"])) == (
        list(range(FIRST_YEAR, 2024)),
        {"gcb_fossil_flat 2024"},
    )
    assert china(service).at[2024, "method"] == "gcb_national_fossil 2025"
    assert service.update("flat-2025.csv") == ["published 2025.2"]
    assert china(service, source="coal").index.max() == 2024


def test_a_backfill_never_leaves_a_stripped_past_edition_as_latest(service):
    service.steps = [step for step in FEW_STEPS if step.name != "atmosphere"]
    assert service.update("budget-2026.xlsx", every_edition=True)[-1] == "held 2026.1"
    assert "The table atmosphere of 2025.1 is lost" in service.reasons
    assert release_names(service.root) == ["2025.1"]


def test_a_new_edition_excuses_no_lost_country(service):
    assert service.update("budget-2026.xlsx", "flat-2026-no-nigeria.csv") == [
        "published 2026.1",
        "held 2026.2",
    ]
    # Its total, coal, oil and gas. The other three stay under 10 MtCO2.
    assert "Rule 2, data is lost: national_emissions loses 4 series of 2026.1: NGA" in service.reasons
    assert "flat-2025.csv" in service.files_of()


def test_a_file_that_a_newer_reader_refuses_costs_only_its_own_tables(service, empty_cache):
    def parse(source, document, usual=parsing.parse):
        if source.name == "gcb_fossil_flat":
            raise InputError(document.name, "a stricter reader refuses it", "Add another.")
        return usual(source, document)

    with mock.patch.object(parsing, "parse", parse):
        assert service.update("july.csv") == ["published 2025.2"]
    assert set(service.release("2025.1").tables) - set(service.release().tables) == {"national_emissions"}
    assert any("a stricter reader refuses it" in text for text in service.release().manifest["warnings"])


def test_after_a_backfill_the_latest_release_gains_its_history_and_its_diff(service):
    assert service.update("budget-2024.xlsx", every_edition=True) == ["published 2024.1", "published 2025.2"]
    changes = read_json(service.release().folder / "changes.json")
    assert (changes["is_first"], changes["old"], changes["is_empty"]) == (False, "2024.1", False)
    editions = cli(service.root, "sql", "SELECT DISTINCT edition FROM budget_by_release", "--format", "csv")
    assert sorted(editions.out.split()[1:]) == ["2024", "2025"]
    assert (service.update(every_edition=True), service.builds) == (
        ["unchanged 2024.1", "unchanged 2025.2"],
        [],
    )


def test_new_code_publishes_only_if_the_release_would_differ(tmp_path, monkeypatch):
    from warehouse import site

    def upgrade(digest):
        for module in ("tasks.building.recipe", "tasks.publish.candidate"):
            monkeypatch.setattr(f"{module}.code_version", lambda: f"0.2.0+{digest}")

    service = Service(tmp_path)
    service.update("budget-2025.xlsx")
    assert {"pandas", "country-converter table"} <= service.release().manifest["libraries"].keys()
    upgrade("comment")
    assert (service.update(), len(service.builds)) == (["unchanged 2025.1"], 1)
    assert (service.update(), len(service.builds)) == (["unchanged 2025.1"], 0)
    upgrade("script")
    shared = site.shared_files()
    monkeypatch.setattr(site, "shared_files", lambda: shared | {"report.js": b"// mended"})
    assert service.update() == ["published 2025.2"]
    old, new = (release.folder / "csv" / "global_budget.csv" for release in list_releases(service.home))
    assert old.samefile(new)


def test_tables_taken_over_from_the_release_before_are_whole_and_never_damaged_ones(service):
    damaged = service.release().folder / "csv" / "entities.csv"
    damaged.chmod(0o644)
    damaged.write_text("")
    assert service.update("july.csv") == ["published 2025.2"]
    release = service.release()
    assert altered_files(release) == []
    assert (release.folder / "csv" / "entities.csv").stat().st_size > 1000
    for table, frame in service.builds[0].published().items():
        stored = run_query(release, f"FROM {table.name}").rows
        assert len(stored) == len(service.table(table.name)) == len(frame)
        assert release.manifest["tables"][table.name] == {"rows": len(frame)}
    assert run_query(release, "SELECT DISTINCT serial FROM budget_by_release ORDER BY 1").rows == [(1,), (2,)]


def test_a_changed_view_is_a_change_too(service, monkeypatch):
    from tasks.publish import records as candidate

    monkeypatch.setattr("tasks.building.recipe.code_version", lambda: "0.2.0+view")
    view = candidate.BUDGET_BY_RELEASE
    monkeypatch.setattr(candidate, "BUDGET_BY_RELEASE", replace(view, sql=f"{view.sql} WHERE year > 0"))
    assert service.update() == ["published 2025.2"]


def test_a_damaged_candidate_is_not_accepted(service):
    service.update("cut-short.csv")
    assert "atmosphere loses" in service.reasons
    (service.release("held").folder / "csv" / "atmosphere.csv").chmod(0o644)
    (service.release("held").folder / "csv" / "atmosphere.csv").write_text("")
    ran = cli(service.root, "update", *OFFLINE, "--accept")
    assert (ran.code, "csv/atmosphere.csv has changed" in ran.err, latest(service.root)) == (
        1,
        True,
        "2025.1",
    )


def test_withdraw_says_when_it_finds_no_file_or_several(service):
    assert "is no file here" in cli(service.root, "withdraw", "nothing.csv").err
    assert "No stored file has the content" in cli(service.root, "withdraw", service.path("july.csv")).err
    cli(service.root, "add", service.path("july.csv").rename(service.folder / "june.csv"))
    ran = cli(service.root, "withdraw", "june.csv")
    assert (ran.code, ran.err.count("SHA-256 "), "Several stored files" in ran.err) == (1, 3, True)
