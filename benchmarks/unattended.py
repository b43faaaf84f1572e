"""Replays five years of arrivals, with seeded accidents, to a service that nobody watches.

    python -m benchmarks.unattended [SEED ...]

Each month's files come on its 5th through a loopback mirror. A publisher that has had an accident mends it on
the 20th, or with its next file. A twin with no accidents and no gate says what the headlines should be.
"""

import logging
import random
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from pathlib import Path
from unittest import mock

import pandas as pd

from benchmarks.measuring import print_markdown, upstream
from benchmarks.publishers import ACCIDENTS, LAYOUTS, Record, by_month, record_of
from carbonledger_base.home import Home
from carbonledger_base.releases import find_release
from schemas.nowcast.forecast import PROJECTIONS
from tasks.building.build import Build, steps_for
from tasks.building.edition_files import Wanted, plan, recipe_of_release
from tasks.building.recipe import Recipe
from tasks.files.document import Document
from tasks.graph import run_directly
from tasks.ingest.downloads import fetch_all
from tasks.ingest.local_files import take_paths
from tasks.ingest.parsing import parse
from tasks.ingest.workspace import Workspace, writing_to
from tasks.options import GateOptions, ModelOptions
from tasks.publish.publish import release_edition
from tasks.sources.registry import SOURCES_BY_NAME
from tasks.steps.registry import STEPS
from tests.support.publisher import Publisher

SEEDS = (201, 202)
HEADLINE_STEPS = steps_for([PROJECTIONS], STEPS)
ISSUE_DAY, MENDING_DAY = 5, 20


@dataclass(frozen=True)
class World:
    records: Sequence[Record]
    months: range  # counted from year 0
    other_files: Mapping[int, Sequence[Path]]  # by month. They come unharmed, and not through the mirror
    accidents_a_month: float = 0.6


@dataclass
class Tally:
    accidents: list[str] = field(default_factory=list)
    wrong_days: int = 0  # a headline is over 1σ from the twin's of this month and of the last
    off_days: int = 0  # it is over 1σ from this month's, if only because news is late
    late: dict[tuple[str, int], tuple[int, int]] = field(default_factory=dict)  # days and files, by month
    people: list[str] = field(default_factory=list)  # holds that no accident on offer explains


class Service:
    """A home that follows the mirror. It runs only the steps behind the headlines."""

    def __init__(self, root: Path, world: World, mirror: Publisher) -> None:
        self.home, self.world, self.mirror = Home.open(root), world, mirror

    @contextmanager
    def on(self, day: date, offers: Mapping[Record, pd.DataFrame]) -> Iterator[tuple[Workspace, Recipe]]:
        for record, values in offers.items():
            self.mirror.serve(record.url, record.write(values, day).encode())
        sources = [SOURCES_BY_NAME[name] for name in sorted({record.source for record in self.world.records})]
        noon = datetime(day.year, day.month, day.day, 12, tzinfo=UTC)
        with mock.patch("tasks.clock.now", lambda: noon), writing_to(self.home) as workspace:
            take_paths(workspace, self.world.other_files.get(12 * day.year + day.month - 1, ()))
            fetch_all(workspace, self.mirror.options(attempts=1), sources)
            yield workspace, plan(workspace, Wanted(), ModelOptions())[0]


def built(workspace: Workspace, recipe: Recipe) -> Build:
    return Build(recipe, workspace.cache, keep_going=True).run_all(HEADLINE_STEPS)


def headlines(build: Build) -> pd.DataFrame:
    """The projected growth of fossil emissions in each region, and the other terms of the budget."""
    rows = build.frame(PROJECTIONS).set_index(list(PROJECTIONS.key))
    is_fossil = rows.index.get_level_values("term") == "fossil"
    value = rows["growth_pct"].where(is_fossil, rows["gtc"])
    return pd.DataFrame(
        {"value": value, "sigma": rows["sigma_growth_pct"].where(is_fossil, rows["sigma_gtc"])}
    )


def _day(month: int, day: int) -> date:
    return date(month // 12, month % 12 + 1, day)


def twin_of(service: Service) -> dict[int, pd.DataFrame]:
    found = {}
    for month in service.world.months:
        with service.on(
            _day(month, ISSUE_DAY), {r: r.known_in(month) for r in service.world.records}
        ) as today:
            found[month] = headlines(built(*today))
    return found


def arrivals(world: World, seed: int) -> Iterator[tuple[date, dict[Record, pd.DataFrame], dict[Record, str]]]:
    """Give each day with news, its files, and the accidents in the files that are on offer."""
    chance = random.Random(seed)
    kinds = chance.sample(ACCIDENTS, len(ACCIDENTS))
    for month in world.months:
        offers, faulty = {record: record.known_in(month).copy() for record in world.records}, {}
        if month > world.months[0] and chance.random() < world.accidents_a_month:
            record, accident = chance.choice(world.records), kinds[0]
            kinds.append(kinds.pop(0))
            large = list(offers[record].iloc[-1].nlargest(4 if record.source == "ember" else 3).index)
            accident(offers[record], chance.sample(large, len(large)), chance)
            faulty[record] = accident.__name__
        yield _day(month, ISSUE_DAY), offers, faulty
        if faulty and chance.random() < 0.5:
            yield _day(month, MENDING_DAY), {record: record.known_in(month) for record in faulty}, {}


def replay(
    service: Service, twin: Mapping[int, pd.DataFrame], seed: int, say: Callable[[str], None]
) -> Tally:
    tally, days = Tally(), list(arrivals(service.world, seed))
    ends = [*(day for day, _, _ in days[1:]), _day(service.world.months[-1] + 1, ISSUE_DAY)]
    for (day, offers, faulty), end in zip(days, ends, strict=True):
        month, span = 12 * day.year + day.month - 1, (end - day).days
        with service.on(day, offers) as (workspace, recipe):
            outcomes = release_edition(
                workspace,
                recipe,
                lambda r: built(workspace, r),
                GateOptions(),
                accept=False,
                run=run_directly,
            )
            latest = recipe_of_release(workspace.store, find_release(service.home, None))
            published = headlines(built(workspace, latest))
            true_records = [record for record in service.world.records if record not in faulty]
            lacking = [key for record in true_records for key in _lacking(workspace, latest, record, month)]
        tally.accidents += [f"{day} {r.address} {kind}" for r, kind in faulty.items()]
        excused = {(record.source, record.part) for record in faulty}
        for outcome in (outcome for outcome in outcomes if outcome.needs_attention):
            if not outcome.suspects or {(s.source, s.part) for s in outcome.suspects} - excused:
                tally.people.append(f"{day} {outcome.problem}")
        for key in lacking:
            so_far = tally.late.get(key, (0, 0))
            tally.late[key] = (so_far[0] + span, so_far[1] + (day.day == ISSUE_DAY))
        now, before = (_is_off(published, twin.get(at, twin[month])) for at in (month, month - 1))
        tally.off_days += span * bool(now.any())
        tally.wrong_days += span * bool((wrong := now & before).any())
        said = [*(f"{r.address} {kind}" for r, kind in faulty.items()), *(o.reason[:300] for o in outcomes)]
        say(f"{day} {'; '.join(said)} late: {lacking[:4]} wrong: {list(wrong.index[wrong])[:4]}")
    return tally


def _is_off(published: pd.DataFrame, true: pd.DataFrame) -> pd.Series:
    true = true.reindex(published.index)
    return (published["value"] - true["value"]).abs() > true["sigma"]


def _lacking(workspace: Workspace, latest: Recipe, record: Record, month: int) -> list[tuple[str, int]]:
    """List the months of the true file on offer that the latest release does not have, whole and right."""
    (item,) = (i for i in latest.inputs if (i.source.name, i.snapshot.part) == (record.source, record.part))
    (rows,), true = item.frames(workspace.cache).values(), record.known_in(month)
    is_there = ((by_month(rows).reindex_like(true) - true).abs() < 1e-6) | true.isna()
    return [(record.address, int(at)) for at in true.index[~is_there.all(axis=1)]]


def simulate(
    folder: Path, world: World, seeds: Sequence[int], say: Callable[[str], None] = lambda line: None
) -> list[Tally]:
    with (
        closing(Publisher()) as mirror,
        mock.patch.object(Home, "cache", folder / "cache"),
        mock.patch("tasks.publish.candidate.write_report"),
        mock.patch("tasks.publish.candidate.explain_briefly", lambda *given: given[-1]),
        mock.patch("os.fsync"),
    ):
        twin = twin_of(Service(folder / "twin", world, mirror))
        return [replay(Service(folder / f"seed-{seed}", world, mirror), twin, seed, say) for seed in seeds]


def real_world(upstream: Path) -> World:
    """2020 to 2024, from today's records cut off at each month, and the yearly files of the time."""
    paths = (
        *("noaa_gml/2026-08-05/co2_mm_mlo.txt", "noaa_gml/2026-01-05/co2_mm_gl.csv"),
        *("andrew/EU27_monthly_CO2_data.csv", "andrew/india_co2_emissions_data.csv"),
        *("eia/2025-10/MER_T11_01.csv", "ember/2025-06/api_country_overview_monthly.csv"),
    )
    records = []
    for (source, part), path in zip(LAYOUTS, paths, strict=True):
        (rows,) = parse(SOURCES_BY_NAME[source], Document.from_path(upstream / path)).values()
        records.append(record_of(source, part, by_month(rows)))
    dated = {
        (2020, 1): "gcb_global/*2018* gcb_national_fossil/*2018* eia/oct19*",
        (2020, 12): "gcb_global/*2020*",
        (2022, 11): "gcb_global/*2022*",
        (2022, 12): "gcb_national_fossil/*2022*",
        (2023, 12): "gcb_global/*2023*",
        (2024, 11): "gcb_national_fossil/*2024*",
        (2024, 12): "gcb_global/*2024*",
    }
    other_files: dict[int, list[Path]] = {}
    for (year, month), patterns in dated.items():
        other_files[12 * year + month - 1] = [path for p in patterns.split() for path in upstream.glob(p)]
    for path in upstream.glob("eia/???2[0-4]_base.xlsx"):
        issue = pd.to_datetime(path.name[:5], format="%b%y")
        other_files.setdefault(12 * issue.year + issue.month - 1, []).append(path)
    return World(records, range(12 * 2020, 12 * 2025), other_files)


def run(folder: Path, _rounds: int, seeds: Sequence[int] = SEEDS) -> None:
    logging.getLogger("carbonledger").setLevel(logging.CRITICAL)
    tallies = simulate(folder, real_world(upstream()), seeds, lambda line: print(line, file=sys.stderr))
    rows = []
    for seed, tally in zip(seeds, tallies, strict=True):
        days, files = (max(each) for each in zip((0, 0), *tally.late.values(), strict=True))
        counts = (len(tally.accidents), tally.wrong_days, tally.off_days, len(tally.late), days, files)
        rows.append(tuple(map(str, (seed, *counts, len(tally.people)))))
    header = (
        "seed",
        "accidents",
        "days wrong",
        "days off",
        "months late",
        "most days",
        "most files",
        "people",
    )
    print_markdown(header, rows, texts=0)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        run(Path(scratch), 1, [int(seed) for seed in sys.argv[1:]] or SEEDS)
