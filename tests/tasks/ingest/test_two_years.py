"""The service follows two years of its publishers with no change of settings, and is never held."""

import json
import time
from contextlib import nullcontext
from datetime import UTC, datetime, timedelta

import pytest

from tasks import clock
from tasks.sources.hadcrut import SOURCE as HADCRUT
from tests.support.files import earth, national
from tests.support.files.budget import NOAA_PARTS, monthly_ppm, noaa_file
from tests.support.files.budget_numbers import fossil_gtc
from tests.support.files.budget_workbook import cell_of, global_workbook
from tests.support.gate import without_reports
from tests.support.homes import latest, noaa_address, release_names
from tests.support.icos import Icos
from tests.support.publisher import web_page
from tests.support.running import cli
from tests.support.zenodo import Zenodo

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("shared_cache")]

FOLLOWED = ("gcb_global", "gcb_national_fossil", "gcb_national_luc", "gcb_fossil_flat", "noaa_gml", "hadcrut")
SPRING_GTC = 0.05


class World:
    """The publishers, the calendar, and one home that follows them."""

    def __init__(self, publisher, home, monkeypatch):
        self.publisher, self.home = publisher, home
        self.icos, self.zenodo = Icos(publisher), Zenodo(publisher, 17417124)
        self.today, started = None, time.monotonic()
        monkeypatch.setattr(clock, "now", lambda: self.today + timedelta(seconds=time.monotonic() - started))
        monkeypatch.setenv("CARBONLEDGER_FETCH_MIRROR", publisher.url)
        monkeypatch.setenv("CARBONLEDGER_FETCH_BACKOFF_SECONDS", "0")

    def on(self, day):
        """Go to that day. NOAA has overwritten its files on the 5th of the month."""
        self.today = datetime.fromisoformat(day).replace(tzinfo=UTC)
        for part in NOAA_PARTS:
            self.publisher.serve(noaa_address(part), noaa_file(part, created=f"{day[:8]}05"))

    def budget(self, edition, version="0.1", change=None, follows=None):
        content = global_workbook(edition, change=change)
        self.icos.publish(
            {f"Global_Carbon_Budget_{edition}_v{version}.xlsx": content}, next_version_of=follows
        )
        return content

    def national_fossil(self, edition):
        kind = "Fossil_Carbon" if edition >= 2022 else "Carbon"
        content = national.fossil_workbook(edition, agreeing=True)
        self.icos.publish({f"National_{kind}_Emissions_{edition}v0.1.xlsx": content})

    def national_land_use(self, edition):
        content = national.land_use_workbook(edition, agreeing=True)
        self.icos.publish({f"National_LandUseChange_Carbon_Emissions_{edition}v0.1.xlsx": content})

    def flat(self, edition):
        files = {
            f"GCB{edition}v15_MtCO2_flat.csv": national.flat_file(edition, agreeing=True),
            "README.pdf": b"%",
        }
        self.zenodo.publish(edition * 100_000, files)

    def national(self, edition):
        self.national_fossil(edition)
        self.national_land_use(edition)
        self.flat(edition)

    def hadcrut(self, version, last_year):
        self.publisher.serve(
            HADCRUT.addresses["hadcrut"].replace("5.1.0.0", version), earth.hadcrut(last_year)
        )
        link = f'<a href="data/HadCRUT.{version}/download.html">Download</a>'
        self.publisher.serve(HADCRUT.addresses["hadcrut_home"], web_page(link))

    def update(self, stale=(), report=False):
        """Update, see that the newest month is out, and give the vintage of each source that was used."""
        with nullcontext() if report else without_reports():
            ran = cli(self.home, "update", "--direct")
        assert ran.code == 0, ran.out + ran.err
        assert not (self.home / "held").exists()
        table = cli(self.home, "status").out.split("\n\n")[0]
        status = {line.split()[0]: line for line in table.splitlines()}
        assert {name for name in FOLLOWED if " stale" in status[name]} == set(stale)
        if "noaa_gml" not in stale:
            month = self.today.replace(day=1) - timedelta(days=1)
            newest = self.ask(
                "ppm FROM atmosphere WHERE series = 'noaa_mauna_loa' ORDER BY year DESC, month DESC"
            )
            assert newest == pytest.approx(monthly_ppm(month.year, month.month))
        return self.vintages(latest(self.home))

    def manifest(self, release):
        return json.loads((self.home / "releases" / release / "manifest.json").read_text())

    def vintages(self, release):
        used = {source["name"]: source["vintage"] for source in self.manifest(release)["sources"]}
        return [int(used[name]) if name in used else None for name in FOLLOWED[:4]]

    def name_of(self, source):
        return next(i["name"] for i in self.manifest(latest(self.home))["inputs"] if i["source"] == source)

    def ask(self, query):
        ran = cli(self.home, "sql", f"SELECT {query} LIMIT 1", "--format", "csv")
        assert ran.code == 0, ran.err
        return float(ran.out.split()[-1])


@pytest.fixture
def world(publisher, tmp_path, monkeypatch):
    return World(publisher, tmp_path / "home", monkeypatch)


def revise_last_growth(sheets):
    for header, gtc in (("atmospheric growth", SPRING_GTC), ("budget imbalance", -SPRING_GTC)):
        row, column = cell_of(sheets["Global Carbon Budget"], 2025, header)
        row[column] += gtc


def test_two_years(world):
    growth = "gtc FROM published_budget WHERE term = 'atmosphere' AND year = 2025"
    world.on("2026-12-10")
    november = world.budget(2026)
    world.national(2026)
    world.hadcrut("5.1.0.0", 2026)
    assert world.update() == [2026] * 4
    november_gtc = world.ask(growth)

    world.on("2027-04-10")
    world.budget(2026, "1.0", revise_last_growth, follows=november)
    world.update()
    assert world.ask(growth) == pytest.approx(november_gtc + SPRING_GTC)

    world.on("2027-05-10")
    with world.publisher.down("meta.icos-cp.eu", "zenodo.org", "www.metoffice.gov.uk"):
        world.update(stale=set(FOLLOWED) - {"noaa_gml"}, report=True)
    assert world.ask(growth) == pytest.approx(november_gtc + SPRING_GTC)
    errors = {
        source["name"]: source["last_error"] for source in world.manifest(latest(world.home))["sources"]
    }
    assert "the search of ICOS by file name failed" in errors["gcb_global"]

    world.on("2027-06-10")
    standing = latest(world.home)
    with world.publisher.down(""):
        world.update(stale=FOLLOWED)
    assert latest(world.home) == standing

    # The national workbook comes before the budget, and has to wait for it.
    world.on("2027-11-06")
    world.hadcrut("5.2.0.0", 2027)
    world.national_fossil(2027)
    assert world.update() == [2026] * 4
    assert world.name_of("hadcrut").startswith("HadCRUT.5.2.0.0.")

    world.on("2027-11-14")
    world.budget(2027)
    assert world.update() == [2027, 2027, 2026, 2026]

    world.on("2027-12-10")
    world.flat(2027)
    world.national_land_use(2027)
    assert world.update() == [2027] * 4

    # This time the budget comes alone, and the flat file next.
    world.on("2028-11-14")
    world.budget(2028)
    assert world.update(report=True) == [2028, 2027, 2027, 2027]

    world.on("2028-11-28")
    world.flat(2028)
    assert world.update() == [2028, 2027, 2027, 2028]

    world.on("2028-12-20")
    world.national_fossil(2028)
    world.national_land_use(2028)
    assert world.update() == [2028] * 4
    fossil = world.ask("gtc FROM global_budget WHERE term = 'fossil' AND year = 2027")
    assert fossil == pytest.approx(fossil_gtc(2027))


def test_backfill_from_an_empty_home_publishes_every_edition_on_offer(world):
    world.on("2027-12-10")
    for edition in (2018, 2023, 2027):
        world.budget(edition)
    world.national_fossil(2018)
    # These push the next record onto the second page of Zenodo's list.
    for number in range(1, 30):
        world.zenodo.publish(number, {"notes.txt": b"-"})
    world.national(2023)
    world.national(2027)

    with without_reports():
        ran = cli(world.home, "backfill", "--direct")

    assert ran.code == 0, ran.out + ran.err
    assert {name: world.vintages(name) for name in release_names(world.home)} == {
        "2018.1": [2018, 2018, None, None],
        "2023.1": [2023] * 4,
        "2027.1": [2027] * 4,
    }


def test_a_fall_back_by_one_edition_takes_that_editions_national_files(world):
    world.on("2027-12-10")
    for edition in (2026, 2027):
        world.national(edition)
    world.budget(2026)
    world.icos.hold(b"damaged", under=world.icos.hold(world.budget(2027)))
    world.hadcrut("5.1.0.0", 2027)
    assert world.update(stale={"gcb_global"}) == [2026] * 4
