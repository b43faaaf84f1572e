import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

import carbonledger as cl
from carbonledger_base.version import VERSION
from tests.support.files.budget import noaa_file
from tests.support.homes import CHECKOUT
from tests.support.running import cli
from tests.tasks.tools.footprint.test_footprint import write


@pytest.fixture
def release(shown_home):
    return cl.open(home=shown_home.root)


def land_gtc(release):
    return release.table("global_budget", term="land", year=2020)["gtc"].item()


@pytest.mark.slow
def test_a_release_opens_by_name_by_folder_or_as_the_latest(shown_home, tmp_path, monkeypatch):
    monkeypatch.setenv("CARBONLEDGER_HOME", str(shown_home.root))
    copy = shutil.copytree(shown_home.releases / "2024.1", tmp_path / "unzipped")
    opened = [cl.open(), cl.open("latest"), cl.open(shown_home.root), cl.open("2024.1"), cl.open(copy)]
    assert [(one.name, land_gtc(one)) for one in opened] == [("2025.1", 2)] * 3 + [("2024.1", 2.5)] * 2
    assert cl.releases()[["release", "notes"]].to_numpy().tolist() == [["2024.1", ""], ["2025.1", "latest"]]
    assert cl.diff(copy).changes["old"] == "2024.1"
    assert cl.__version__ == VERSION


@pytest.mark.parametrize(
    ("years", "expected"),
    [
        (2020, [2020]),
        (range(2009, 2012), [2009, 2011]),
        (np.array([2021, 2020]), [2020, 2021]),
        (slice(2023, 2024), [2023, 2024]),
        (slice(2025, None), [2025]),
        ([], []),
    ],
)
def test_filters(release, years, expected):
    frame = release.table("national_emissions", code="NAM", year=years, columns=["year", "mtco2"])
    assert frame.to_numpy().tolist() == [[year, 36.64] for year in expected]
    assert frame.attrs == {"units": {"mtco2": "MtCO2/yr"}, "release": "2025.1"}


def test_none_selects_missing_values_and_name_is_a_column_like_any_other(release):
    assert release.table("global_budget", sigma_gtc=None)["year"].tolist() == [2025]
    assert release.table("entities", name="Côte d'Ivoire")["code"].tolist() == ["CIV"]


def test_a_value_that_no_row_has_is_warned_of(release):
    with pytest.warns(cl.LedgerWarning, match="no row whose code is 'CHNN'. Did you mean 'CHN'"):
        assert set(release.table("national_emissions", code=["CHNN", "CIV"])["code"]) == {"CIV"}


def test_a_query_takes_parameters_and_keeps_the_units_of_untouched_columns(release):
    frame = release.sql("SELECT * FROM global_budget WHERE year = ? AND term = ?", np.int64(2024), "fossil")
    assert (frame["gtc"].item(), frame.attrs["units"]["gtc"]) == (10, "GtC/yr")
    for rescaled in ("3.664 * gtc AS gtc", "gtc * 3.664 gtc", "3.664 * gtc gtc", "gtc: gtc * 3.664"):
        assert list(release.sql(f"SELECT sigma_gtc, {rescaled} FROM global_budget").attrs["units"]) == [
            "sigma_gtc"
        ]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: r.table("global_budgets"), "Did you mean 'global_budget'?"),
        (lambda r: r.describe("attribution"), "Did you mean 'co2_attribution'"),
        (lambda r: r.table("global_budget", yaer=2020), "no column 'yaer'. Did you mean 'year'"),
        (lambda r: r.table("global_budget", term="oceans"), "Did you mean 'ocean'"),
        (lambda r: r.table("global_budget", year="last"), "'last'"),
        (lambda r: r.sql("FROM national_emission"), "Did you mean 'national_emissions'"),
        (lambda r: r.sql("SELECT gtcc FROM global_budget"), '"gtc"'),
        (lambda r: r.sql("DELETE FROM global_budget"), "read-only"),
        (lambda r: r.sql(f"FROM '{r.location}/csv/entities.csv'"), "only the release's tables"),
        (lambda r: r.scenario([1, 2]), "not a list"),
        (lambda r: r.attribute({"Atlantis": "A"}), "groups, row 2: 'Atlantis' is no known country"),
        (lambda r: r.attribute(approach="induce"), "approach= cannot be 'induce'"),
        (lambda r: cl.open("2025.7", r.home), "Choose one of 2024.1, 2025.1"),
        (lambda r: cl.open(2025.1, r.home), 'such as "2025.1"'),
        (lambda r: cl.open(r.home / "nowhere"), "is not a release's folder"),
        (lambda r: cl.open(home=r.home / "nowhere"), "or check home="),
    ],
)
def test_errors_say_what_to_do(release, call, message):
    with pytest.raises(cl.LedgerError) as error:
        call(release)
    assert message in str(error.value)


def test_a_release_describes_itself(release):
    assert {"global_budget", "emissions_rankings"} <= set(release.tables) == set(release.describe()["table"])
    columns = release.describe("global_budget").set_index("column")
    assert (columns.loc["gtc", "unit"], list(columns.index[columns["is_key"]])) == (
        "GtC/yr",
        ["year", "term"],
    )
    assert release.citation.startswith("carbonledger release 2025.1, made 2026-01-15.")
    assert "Examples (2025), A made-up budget" in release.citation
    assert "&lt;b&gt;Late&lt;/b&gt; data" in release._repr_html_()


def test_a_diff_is_the_commands(shown_home):
    found = cl.diff("2024.1", "2025.1", shown_home.root)
    assert repr(found) == cli(shown_home.root, "diff", "2024.1", "2025.1").out
    assert set(found.headlines["change"]) == {-0.5}
    assert found.tables.set_index("table").loc["global_budget", "changed"] == 20


def test_read_is_the_command_inspect(tmp_path):
    (tmp_path / "a.csv").write_bytes(noaa_file("mm_mlo"))
    assert cl.read(tmp_path / "a.csv").to_csv(index=False) == cli(tmp_path, "inspect", tmp_path / "a.csv").out


BESIDE_OWN_MODULES = """
import sys, warnings
import carbonledger as cl

release = cl.open(home=sys.argv[1])
cl.releases(sys.argv[1]), release.table("entities"), release.sql("SELECT 1"), release.describe("entities")
print({"tasks", "model", "schemas", "warehouse", "flows", "prefect", "numba"} & set(sys.modules))
import tasks

frame = cl.footprint("table")
print(frame["consumption"].round(6).tolist(), frame.attrs["notes"])
try:
    cl.footprint("absent")
except cl.LedgerError as error:
    print(error.args[0][:26])
import model, schemas

print(tasks.OWNER, model.OWNER, schemas.OWNER)
"""


@pytest.mark.slow
def test_reading_and_the_models_work_beside_a_users_own_modules(shown_home, tmp_path):
    for name in ("tasks", "model", "schemas"):
        (tmp_path / f"{name}.py").write_text("OWNER = 'user'")
    write(tmp_path / "table")
    ran = subprocess.run(
        [sys.executable, "-c", BESIDE_OWN_MODULES, shown_home.root],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(CHECKOUT), "PYTHONSAFEPATH": ""},
        capture_output=True,
        text=True,
    )
    assert ran.stdout.splitlines() == [
        "set()",
        """[52.5, 50.0] ["Stressors not used: 'CH4' in air."]""",
        "absent: it is not a folder",
        "user user user",
    ], ran.stderr
