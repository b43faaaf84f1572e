import io
import json
from types import SimpleNamespace

import pandas as pd
import pytest

import carbonledger
from carbonledger.state import State
from model.earth.drivers import GTC_PER_PPM
from schemas.attribution import CO2_ATTRIBUTION, EMITTER_EMISSIONS
from tasks.steps.attribution import attribution
from tasks.tools import attribute
from tests.support.bare_releases import bare_release, flat_budget
from tests.support.land_world import attribution_inputs, run_steps
from tests.support.running import cli

GROUPS = "country,group\nUnited States,West\nCHN,Brics\nBrazil,Brics\nCôte d'Ivoire,Brics\nXIA,West\n"


@pytest.fixture
def tables():
    return dict(attribution_inputs())


@pytest.fixture
def run(tmp_path, monkeypatch, tables):
    """The command, on a release whose tables are the made-up ones."""
    monkeypatch.setattr(State, "release", lambda self, name: SimpleNamespace(name="2025.1", tables={}))
    monkeypatch.setattr(attribute, "recall_tables", lambda *arguments: (tables, "no file of X"))

    def command(*arguments, groups=None):
        if groups is not None:
            (tmp_path / "groups.csv").write_bytes(groups.encode() if isinstance(groups, str) else groups)
            arguments = (*arguments, "--groups", tmp_path / "groups.csv")
        return cli(tmp_path / "home", "attribute", *arguments)

    return command


@pytest.fixture
def rows(run):
    def command(*arguments, **options):
        ran = run(*arguments, "--format", "csv", **options)
        assert ran.code == 0, ran.err
        frame = pd.read_csv(io.StringIO(ran.out))
        return frame.set_index("code").sort_index() if "code" in frame else frame

    return command


@pytest.mark.slow
@pytest.mark.parametrize(("grouping", "approach"), [("country", "induced"), ("sres4", "domestic")])
def test_without_choices_it_gives_the_published_figures(rows, grouping, approach):
    published = run_steps([attribution], attribution_inputs())[CO2_ATTRIBUTION]
    published = published.query("grouping == @grouping and approach == @approach and year == 2024")
    found = rows("--grouping", grouping, "--approach", approach)
    assert found["net_ppm"].to_dict() == pytest.approx(published.set_index("code")["net_ppm"].to_dict())


def test_groups_hold_their_members_and_the_rest_stays_counted(rows, run):
    countries, grouped = rows(), rows(groups=GROUPS)
    members = {"WEST": ["USA", "XIA"], "BRICS": ["CHN", "BRA"], "REST": ["RUS", "IDN", "TWN"], "XIS": ["XIS"]}
    for group, codes in members.items():
        assert grouped.loc[group, "fossil_ppm"] == pytest.approx(countries.loc[codes, "fossil_ppm"].sum())
    assert grouped["net_ppm"].sum() == pytest.approx(countries["net_ppm"].sum())
    assert "No emissions or land are recorded for CIV" in run(groups=GROUPS).err


@pytest.mark.parametrize(
    "content",
    [
        GROUPS.encode("utf-16"),
        GROUPS.replace(",", ";").replace("\n", "\r\n").encode("cp1252"),
        "\ufeffMy groups, 2025\n\n" + GROUPS.upper().replace(",", " , ").replace("\n", "\n\n"),
        "Group\tISO3\tName\nwest\tus\tAmerica\nbrics\tchn\t\nBRICS\tBRA\t\nWest\txia\t\nWest\tUSA\t\n",
    ],
)
def test_a_grouping_reads_the_same_however_it_was_saved(rows, content):
    pd.testing.assert_frame_equal(rows(groups=content), rows(groups=GROUPS))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("USA,West\nCHN,East\n", "no row holds the headers"),
        ("country,group\n", "lists no country"),
        ("country,group\nAtlantis,West\n", "row 2: 'Atlantis' is no known country"),
        ("country,group\nUSSR,East\n", "not a country of today"),
        (
            "country,group\nUSA,West\nUnited States,East\n",
            "row 3: 'United States' (USA) is in both WEST and EAST",
        ),
        ("country,group\nUSA,\n", "'USA' has no group"),
        ("country,group\nUSA,Ocean\n", "OCEAN names a row of its own"),
        ("country,group\nUSA,xis\n", "XIS names a row of its own"),
        ("country,group\nKorea, Republic of,East\n", "row 2"),
    ],
)
def test_a_doubtful_grouping_is_refused_with_its_place(run, content, message):
    ran = run(groups=content)
    assert (ran.code, ran.out) == (1, "")
    assert "groups.csv" in ran.err
    assert message in ran.err


@pytest.mark.filterwarnings("ignore::carbonledger.LedgerWarning")
@pytest.mark.parametrize("groups", [{"USA": "West", "China": "East"}, {"West": ["US"], "East": ("CHN",)}])
def test_from_python_a_dict_gives_what_the_command_gives_for_a_file(rows, tmp_path, groups):
    bare_release(tmp_path, "2025.1", flat_budget())
    found = carbonledger.open(home=tmp_path).attribute(groups, year=2020)
    assert found.attrs["units"]["net_ppm"] == "ppm"
    from_file = rows("--year", 2020, groups="country,group\nUSA,West\nCHN,East\n")
    pd.testing.assert_frame_equal(found.set_index("code").sort_index(), from_file)


def test_a_published_table_is_read_by_the_columns_named(rows):
    table = "Economy,Code,Region,Income\nBrazil,BRA,Americas,Middle\nEuro area,EMU,,\n"
    found = rows("--country-column", "Code", "--group-column", "Income", groups=table)
    pd.testing.assert_frame_equal(found, rows(groups="country,group\nBRA,Middle\n"))


def test_consumption_moves_transfers_and_ends_with_them(rows):
    territorial, consumption = rows("--year", 2023), rows("--accounting", "consumption")
    moved_gtc = (consumption["fossil_ppm"] - territorial["fossil_ppm"]) * GTC_PER_PPM / 34
    assert moved_gtc[["CHN", "USA", "XOT", "RUS"]].tolist() == pytest.approx([-0.5, 0.4, 0.1, 0])
    assert set(consumption["year"]) == {2023}


def test_a_start_year_and_no_land_use_keep_the_whole_rise(rows):
    usual, chosen = rows(), rows("--start-year", 2024, "--no-land-use")
    assert chosen.loc["USA", "fossil_ppm"] * GTC_PER_PPM == pytest.approx(4)
    assert list(chosen.index[chosen["land_use_ppm"] != 0]) == ["LAND_USE"]
    assert chosen["net_ppm"].sum() == pytest.approx(usual["net_ppm"].sum())


def test_services_for_every_year_sum_to_the_sinks(rows):
    services, usual = rows("--services", "--all-years"), rows()
    assert services["year"].nunique() == 175
    sinks = services.query("year == 2024").groupby("emitter")["ppm"].sum()
    assert sinks.to_dict() == pytest.approx((usual["land_sink_ppm"] + usual["ocean_sink_ppm"]).to_dict())


def test_the_table_ends_with_the_total_of_the_json_rows(run):
    total = sum(row["net_ppm"] for row in json.loads(run("--format", "json").out))
    last = run().out.splitlines()[-1].split()
    assert last[0] == "Total" and f"{total:.3f}" in last


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (("--start-year", 1700), 1, "Choose 1750 to 2024"),
        (("--start-year", 1990, "--year", 1980), 1, "Choose 1990 to 2024"),
        (("--groups", "absent.csv"), 1, "absent.csv"),
        (("--land-use-from", "budget"), 1, "Add the national"),
        (("--land-use-from", "bookkeeping"), 2, "Add --grouping sres4"),
        (("--excess", "territorial"), 2, "Add --grouping sres4"),
        (("--group-column", "Income"), 2, "need --groups"),
        (("--year", 2000, "--all-years"), 2, "either"),
    ],
)
def test_bad_choices_are_explained(run, arguments, code, message):
    ran = run(*arguments)
    assert ran.code == code
    assert message in ran.err


def test_a_release_without_the_inputs_says_what_is_missing(run, tables):
    tables[EMITTER_EMISSIONS] = tables[EMITTER_EMISSIONS].assign(transfer_gtc=float("nan"))
    assert "no consumption emissions" in run("--accounting", "consumption").err
    del tables[EMITTER_EMISSIONS]
    assert "(no file of X)" in run().err
