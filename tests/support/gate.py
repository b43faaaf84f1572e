"""A home that runs only the steps behind the budget and the countries, for quick tests of the gate."""

from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from unittest import mock

import pandas as pd

from carbonledger_base.home import Home
from carbonledger_base.releases import find_release
from tasks.building.build import Build
from tasks.building.edition_files import Wanted, plan
from tasks.graph import run_directly
from tasks.ingest.local_files import take_paths
from tasks.ingest.workspace import writing_to
from tasks.options import GateOptions, ModelOptions
from tasks.publish.publish import release_edition
from tasks.steps.registry import STEPS
from tests.support.files import national
from tests.support.files.budget import monthly_ppm, noaa_file
from tests.support.files.budget_numbers import growth_ppm
from tests.support.files.budget_workbook import global_workbook

FEW_STEPS = [s for s in STEPS if s.name in ("atmosphere", "global_budget", "entities", "national_fossil")]
FIRST_YEAR = 2015


def flat(edition=2025, change=None):
    figures = national.totals(edition, FIRST_YEAR, agreeing=True)
    return national.csv_bytes(national.flat_rows(change(figures) if change else figures))


def china_at_a_tenth():
    rows = national.flat_rows(national.totals(2025, FIRST_YEAR, agreeing=True))
    next(row for row in rows if (row[0], row[3]) == ("China", 2024))[4] /= 10
    return national.csv_bytes(rows)


def nigeria_in_india(figures):
    """Every sum still holds, so only the loss of a country shows."""
    kept = {key: mtco2 for key, mtco2 in figures.items() if key[0] != "Nigeria"}
    return {(n, y): mtco2 + figures["Nigeria", y] * (n == "India") for (n, y), mtco2 in kept.items()}


def _july(off_ppm, created):
    return noaa_file("mm_mlo", created=created, revised={(2026, 6): round(monthly_ppm(2026, 6) + off_ppm, 2)})


_MAKERS = {
    "budget-2024.xlsx": lambda: global_workbook(2024),
    "budget-2025.xlsx": global_workbook,
    "budget-2026.xlsx": lambda: global_workbook(2026),
    "national-2025.xlsx": lambda: national.fossil_workbook(2025, FIRST_YEAR, agreeing=True),
    "flat-2024.csv": lambda: flat(2024),
    "flat-2025.csv": flat,
    "flat-tenth.csv": china_at_a_tenth,
    "flat-no-nigeria.csv": lambda: flat(change=nigeria_in_india),
    "flat-2026-no-nigeria.csv": lambda: flat(2026, nigeria_in_india),
    "growth.csv": lambda: noaa_file("gr_gl"),
    "growth-july.csv": lambda: noaa_file(
        "gr_gl", created="2026-07-05", revised={2024: growth_ppm(2024) + 0.03}
    ),
    "growth-tenth.csv": lambda: noaa_file("gr_gl", created="2026-08-05", revised={2024: 0.374}),
    "june.csv": lambda: noaa_file("mm_mlo"),
    "july.csv": lambda: noaa_file("mm_mlo", created="2026-07-05"),
    "august.csv": lambda: noaa_file("mm_mlo", created="2026-08-05"),
    "july-high.csv": lambda: _july(+10, "2026-07-05"),
    "july-off.csv": lambda: _july(+2.2, "2026-07-05"),
    "july-again.csv": lambda: _july(0.1, "2026-07-05"),
    "july-corrected.csv": lambda: _july(0, "2026-07-09"),
    "global-july.csv": lambda: noaa_file("mm_gl", created="2026-07-05"),
    "means-july.csv": lambda: noaa_file("annmean_gl", created="2026-07-05"),
    "cut-short.csv": lambda: noaa_file("mm_mlo", created="2026-09-05", first_year=1975),
}
GOOD_FILES = ("budget-2025.xlsx", "flat-2025.csv", "growth.csv", "june.csv")


@cache
def content_of(name):
    return _MAKERS[name]()


class Service:
    def __init__(self, folder):
        self.folder, self.root = folder, folder / "home"
        self.home, self.steps, self.builds = Home.open(self.root), list(FEW_STEPS), []

    def path(self, name):
        """`name` is that of a known file, or a pair of a name and its content."""
        name, content = name if isinstance(name, tuple) else (name, content_of(name))
        (self.folder / name).write_bytes(content)
        return self.folder / name

    def add(self, *names):
        with writing_to(self.home) as workspace:
            take_paths(workspace, [self.path(name) for name in names])

    def update(self, *names, accept=False, every_edition=False):
        """Gives each outcome as "KIND NAME", and keeps them whole in `outcomes`."""
        self.add(*names)
        self.builds, self.outcomes = [], []
        with writing_to(self.home) as workspace:

            def build_from(recipe):
                self.builds.append(Build(recipe, workspace.cache, keep_going=True).run_all(self.steps))
                return self.builds[-1]

            for recipe in plan(workspace, Wanted(every_edition=every_edition), ModelOptions()):
                self.outcomes += release_edition(
                    workspace, recipe, build_from, GateOptions(), accept=accept, run=run_directly
                )
        return [f"{outcome.kind} {outcome.name}" for outcome in self.outcomes]

    @property
    def suspects(self):
        return sorted(snapshot.name for snapshot in self.outcomes[-1].suspects)

    @property
    def reasons(self):
        return "\n".join(self.outcomes[-1].reasons)

    def release(self, name=None):
        return find_release(self.home, name)

    def table(self, table, release=None):
        return pd.read_parquet(self.release(release).folder / "parquet" / f"{table}.parquet")

    def files_of(self, release=None):
        return {file["name"] for file in self.release(release).manifest["inputs"]}


@contextmanager
def without_reports():
    """The report takes a third of a small release's time, and the gate never reads it."""
    with mock.patch("tasks.publish.candidate.write_report"):
        yield


def failing(steps, name):
    """The same steps, but the one of that name raises a KeyError."""
    return [replace(s, run=lambda context: {}["CHN"]) if s.name == name else s for s in steps]
