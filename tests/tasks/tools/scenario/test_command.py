import io
import re

import numpy as np
import pandas as pd
import pytest

import carbonledger
from model.earth.completion import emissions_frame
from model.earth.drivers import SPECIES, UNITS
from model.earth.projections import project
from model.earth.system import Simulation
from tasks.tools.scenario import reading, running
from tests.support.climate import small_earth
from tests.support.homes import CHECKOUT
from tests.support.running import cli

pytestmark = pytest.mark.slow

EARTH = small_earth(20)
PLAN = "Year,Fossil CO2 (GtC/yr),CH4 (Mt/yr),GDP\n2020,10,380,1\n2050,5,300,2\n2100,0,150,3\n"


@pytest.fixture
def home(small_home):
    return small_home


@pytest.fixture
def scenario(home, tmp_path, monkeypatch):
    monkeypatch.setattr(running, "earth_of", lambda *arguments: EARTH)
    monkeypatch.chdir(tmp_path)

    def run(content, *options, name="plan.csv"):
        (tmp_path / name).write_text(content)
        return cli(home, "scenario", name, *options)

    return run


def test_it_writes_tables_and_a_chart_and_says_what_it_filled(scenario, tmp_path):
    ran = scenario(PLAN, "--fill-from", "ssp245")
    assert ran.code == 0, ran.err
    assert "Filled from ssp245: co2_land_use, n2o, so2, nox, co, voc, bc, oc, nh3." in ran.err
    assert "Warning: The model has no use for: GDP." in ran.err
    assert [line.split()[:2] for line in ran.out.splitlines()[-2:]] == [["plan", "2050"], ["plan", "2100"]]
    outcome = pd.read_csv(tmp_path / "plan-climate" / "scenario_outcomes.csv").iloc[0]
    assert ran.out.startswith("plan: warming") and f"{outcome.peak_p50_k:.2f} K" in ran.out.splitlines()[0]
    assert outcome.coolest_fill_k <= outcome.peak_p50_k + 1e-9 <= outcome.warmest_fill_k + 2e-9
    used = pd.read_csv(tmp_path / "plan-climate" / "emissions_used.csv").set_index(["species", "year"])
    assert used.loc[("co2_fossil", 2035), ["value", "origin"]].tolist() == [7.5, "file"]
    assert used.loc[[("so2", 2020), ("so2", 2021)], "origin"].tolist() == ["history", "ssp245"]
    assert '<script src="http' not in (tmp_path / "plan-climate" / "chart.html").read_text()


def test_an_ssp_given_as_a_file_gives_that_ssps_projection(scenario, tmp_path):
    ssp = EARTH.scenarios["ssp245"]
    wide = emissions_frame(ssp)[list(SPECIES)].rename(columns=lambda name: f"{name} [{UNITS[name]}]")
    assert scenario(wide.to_csv(), "--out", "results").code == 0
    found = pd.read_csv(tmp_path / "results" / "climate_projections.csv")
    pd.testing.assert_frame_equal(found, project("plan", EARTH.constrained, EARTH.land, ssp)[0])


def test_a_path_that_starts_later_cuts_nothing_in_years_that_the_release_estimates(scenario, monkeypatch):
    gtc = {"fossil": 10.6, "carbonation": 0.2, "land_use": 1.335}
    rows = [("WLD", year, *term) for year in (2021, 2022) for term in gtc.items()] + [
        ("WLD", 2023, "ocean", 3)
    ]
    earth = running.up_to_date(EARTH, pd.DataFrame(rows, columns=["code", "year", "term", "gtc"]))
    monkeypatch.setattr(running, "earth_of", lambda *arguments: earth)
    assert scenario("Year,CO2 (GtCO2/yr)\n2026,23\n2050,0\n").code == 0
    used = pd.read_csv("plan-climate/emissions_used.csv").query("species.str.startswith('co2')")
    gtco2 = used.groupby("year")["value"].sum() * 3.664
    assert gtco2[[2021, 2022, 2024, 2026]].tolist() == pytest.approx([43, 43, 33, 23], abs=0.01)
    assert used.query("origin == 'history'")["year"].max() == 2022


def test_a_scenarios_name_cannot_add_markup_to_the_chart(scenario, tmp_path):
    assert scenario("Scenario,Year,CO2 (GtC)\n<u>a</u>,2050,5\nb,2060,5\n").code == 0
    assert "<u>a" not in (tmp_path / "plan-climate" / "chart.html").read_text()


def test_a_start_far_from_history_runs_only_as_given(scenario):
    carbon_as_co2 = PLAN.replace("GtC/", "GtCO2/")
    refused, forced = scenario(carbon_as_co2), scenario(carbon_as_co2, "--as-given")
    assert (refused.code, forced.code) == (1, 0)
    assert "co2_fossil is 2.729 GtC/yr in 2020, and history has 10" in refused.err
    assert "Warning: co2_fossil is 2.729" in forced.err


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("Year,CH4 (kt)\n2025,380\n2100,150\n", "ch4 is 0.38 Mt CH4/yr in 2025"),
        ("Year,CH4 (kt)\n2050,380\n2100,150\n", "ch4 is 0.38 Mt CH4/yr in 2050"),
        ("Year,CO2 (GtC)\n2100,60\n2300,60\n", "past the range of the ocean's chemistry"),
        ("Year,Land-use CO2 (GtC)\n2020,5.5\n2100,0\n", "co2_land_use is 5.5 GtC/yr"),
        (
            "Year,CO2 (GtC),co2_fossil_gtc,co2_land_use_gtc\n2050,5,3,1\n",
            "miss their total by 1.00 GtC in 2050",
        ),
    ],
)
def test_doubtful_values_run_with_a_warning(scenario, content, warning):
    ran = scenario(content)
    assert ran.code == 0
    assert warning in ran.err


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("Year,CO2 (GtC)\n2100,36000\n", (), "over 10 times the most"),
        ("Year,CO2 (GtC)\n2000,7\n2010,9\n", (), "co2 ends in 2010"),
        ("Year,CO2 (GtC)\n2040,-50\n2300,-50\n", (), "far outside the range"),
        (PLAN, ("--fill-from", "ssp119"), "The release has no ssp119"),
        (PLAN, ("--out", "plan.csv"), "is a file"),
    ],
)
def test_what_cannot_be_run_is_refused_and_nothing_is_written(scenario, tmp_path, content, options, message):
    ran = scenario(content, *options)
    assert ran.code == 1
    assert message in ran.err
    assert [path.name for path in tmp_path.iterdir()] == ["plan.csv"]


def test_results_never_replace_the_input_or_enter_a_release(scenario, home):
    assert "would replace" in scenario(PLAN, "--out", ".", name="emissions_used.csv").err
    assert "never changed" in scenario(PLAN, "--out", home / "releases" / "2025.1").err


def test_a_release_without_the_climate_model_names_what_it_lacks(home, tmp_path):
    (tmp_path / "plan.csv").write_text(PLAN)
    ran = cli(home, "scenario", tmp_path / "plan.csv", "--out", tmp_path / "out")
    assert ran.code == 1
    assert "Release 2025.1 has no climate model" in ran.err
    assert "rcmip" in ran.err


@pytest.mark.filterwarnings("ignore::carbonledger.LedgerWarning")
@pytest.mark.parametrize(
    "shaped",
    [
        lambda frame: frame,
        lambda frame: frame.set_index("Year").rename_axis(None),
        lambda frame: frame.set_index("Year").T,
    ],
)
def test_from_python_a_frame_gives_what_the_command_gives_for_a_file(scenario, home, tmp_path, shaped):
    assert scenario(PLAN).code == 0
    found = carbonledger.open(home=home).scenario(shaped(pd.read_csv(io.StringIO(PLAN))))
    written = pd.read_csv(tmp_path / "plan-climate" / "climate_projections.csv")
    pd.testing.assert_frame_equal(found.drop(columns="scenario"), written.drop(columns="scenario"))
    assert found.attrs["units"]["temperature"] == "K"
    assert any(note.startswith("Filled from ssp245") for note in found.attrs["notes"])


def test_from_python_warnings_and_errors_speak_of_arguments(scenario, home):
    release, frame = carbonledger.open(home=home), pd.read_csv(io.StringIO(PLAN))
    with pytest.warns(carbonledger.LedgerWarning, match="no use for: GDP") as warned:
        used = release.scenario(frame, result="emissions")
    assert warned[0].filename == __file__
    assert used.query("species == 'co2_fossil' and year == 2035")["value"].item() == 7.5
    with pytest.raises(carbonledger.LedgerError, match="pass as_given="):
        release.scenario(frame.rename(columns=lambda name: name.replace("GtC/", "GtCO2/")))
    with pytest.raises(carbonledger.LedgerError, match="fill_from= cannot be 'rcp45'"):
        release.scenario(frame, fill_from="rcp45")


def test_a_missing_total_is_the_sum_of_its_parts(scenario, tmp_path):
    parts = "Year,co2_fossil_gtc,co2_land_use_gtc\n2030,10,1\n2100,-2,-1\n"
    assert scenario(parts, "--out", "parts").code == 0
    assert scenario("Year,co2_gtc,co2_fossil_gtc,co2_land_use_gtc\n2030,11,10,1\n2100,,-2,-1\n").code == 0
    for name in ("emissions_used.csv", "climate_projections.csv"):
        pd.testing.assert_frame_equal(
            *(pd.read_csv(tmp_path / out / name) for out in ("parts", "plan-climate"))
        )


def test_carbon_is_named_however_much_else_is_unused(scenario, tmp_path):
    rows = [f"Indicator {n},index,1" for n in range(30)]
    ran = scenario("\n".join(["Variable,Unit,2050", "CO2,GtC,5", *rows, "Direct air,Mt CO2/yr,-900", ""]))
    assert "not run: Direct air." in ran.err
    assert "and 18 more" in ran.err
    assert len(pd.read_csv(tmp_path / "plan-climate" / "not_used.csv")) == 31


def database(count, **lines):
    """IAMC rows of two models. Pathway `n` ends at n / 10 GtC, unless `lines` gives `at_n` other cells."""
    rows = [
        f"{'AB'[n % 2]},path {n // 2},World,Emissions|CO2,{lines.get(f'at_{n}', f'GtC/yr,11,{n / 10}')}"
        for n in range(count)
    ]
    return "\n".join(["Model,Scenario,Region,Variable,Unit,2025,2060", *rows, ""])


def test_each_of_many_pathways_gives_what_it_gives_alone_and_history_is_run_once(scenario, monkeypatch):
    assert scenario(database(60), "--scenario", "B/path 28", "--out", "alone").code == 0
    starts, start = [], Simulation.start
    monkeypatch.setattr(Simulation, "start", lambda *given: starts.append(1) or start(*given))
    ran = scenario(database(60))
    assert (ran.code, len(starts)) == (0, 2)  # the ensemble, and the few members that compare fillings
    assert "Running 60 scenarios" in ran.err and "Only the first 50" in ran.err
    for name in ("scenario_outcomes.csv", "climate_projections.csv", "emissions_used.csv", "notes.csv"):
        among = pd.read_csv(f"plan-climate/{name}")
        assert among["scenario"].nunique() == 60
        among = among[among["scenario"] == "B/path 28"].reset_index(drop=True)
        pd.testing.assert_frame_equal(
            among, pd.read_csv(f"alone/{name}"), check_dtype=False, check_exact=True
        )


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        ("GtC/yr,11,lots", "row 3, column 7"),
        ("furlongs,11,5", "not a known unit"),
        ("GtC/yr,11,36000", "over 10 times the most"),
        ("GtC/yr,-90,-90", "far outside the range"),
    ],
)
def test_a_bad_pathway_is_named_and_costs_only_itself(scenario, cells, reason):
    ran = scenario(database(4, at_1=cells))
    assert ran.code == 1 and "Not run: B/path 0." in ran.err and reason in ran.err
    written = pd.read_csv("plan-climate/climate_projections.csv")["scenario"]
    assert list(written.unique()) == ["A/path 0", "A/path 1", "B/path 1"]
    refused = pd.read_csv("plan-climate/notes.csv").query("kind == 'refused'")
    assert refused["scenario"].item() == "B/path 0" and reason in refused["text"].item()


def test_a_warning_of_a_pathway_that_is_not_shown_is_still_told(scenario):
    assert "also has warnings of B/path 27." in scenario(database(56, at_55="GtC/yr,1,1")).err


def test_too_many_pathways_are_refused_before_any_is_run(scenario, monkeypatch):
    monkeypatch.setattr(reading, "MAX_SCENARIOS", 3)
    monkeypatch.setattr(running, "earth_of", None)
    assert "Split it into files of up to 3" in scenario(database(4)).err


def test_a_scenarios_name_is_no_formula_in_any_table(scenario, tmp_path):
    assert scenario("Scenario,Year,CO2 (GtC),=GDP\n=1+1,2050,5,1\n").code == 0
    for path in (tmp_path / "plan-climate").glob("*.csv"):
        assert set(pd.read_csv(path)["scenario"]) == {"'=1+1"}
    assert pd.read_csv("plan-climate/not_used.csv")["not_used"].item() == "'=GDP"


@pytest.mark.filterwarnings("ignore::carbonledger.LedgerWarning")
def test_members_give_the_percentiles_and_the_statistic_of_the_docs(scenario, home, tmp_path):
    assert scenario(PLAN, "--members").code == 0
    members = pd.read_parquet("plan-climate/members.parquet")
    assert list(members) == ["scenario", "member", "year", "temperature", "co2"]
    pd.testing.assert_frame_equal(
        carbonledger.open(home=home).scenario("plan.csv", result="members"), members
    )
    published = pd.read_csv("plan-climate/climate_projections.csv").set_index("variable")
    for name in ("temperature", "co2"):
        high = members.groupby("year")[name].quantile(0.95)
        assert high.to_numpy() == pytest.approx(published.loc[name, "p95"].to_numpy())

    warming_k = members["temperature"].to_numpy().reshape(20, -1)
    limit_k = np.median(warming_k.max(axis=1))
    (code,) = re.findall(r"```python\n(.*?)```", (CHECKOUT / "docs/scenarios.md").read_text(), re.DOTALL)
    names = {"release": carbonledger.open(home=home)}
    exec(code.replace("carbonledger.open()", "release").replace("1.5", str(limit_k)), names)
    years_above = (warming_k > limit_k).sum(axis=1)
    assert names["years_above"].tolist() == years_above.tolist() and 0 < years_above.max() < 251
    assert names["chance"]["plan"] == np.mean(years_above <= 30)

    assert scenario(PLAN).code == 0
    assert not (tmp_path / "plan-climate" / "members.parquet").exists()  # it would be of another run


@pytest.mark.filterwarnings("ignore:Port .* is already in use")
def test_on_a_cluster_the_results_are_the_same(scenario, tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    content = database(6, at_1="GtC/yr,11,36000")
    scenario(content, "--out", "here")
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 60}
    with distributed.LocalCluster(n_workers=1, processes=False, protocol="tcp", **loopback) as cluster:
        monkeypatch.setenv("PREFECT_HOME", str(tmp_path / "prefect"))
        monkeypatch.setenv("CARBONLEDGER_COMPUTE_DASK_ADDRESS", cluster.scheduler_address)
        assert "on the Dask cluster" in scenario(content, "--out", "there").err
    for path in (tmp_path / "here").glob("*.csv"):
        assert (tmp_path / "there" / path.name).read_bytes() == path.read_bytes()
