"""The tables that a release draws from earlier ones: their budgets, forecasts and national revisions."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from carbonledger_base.files import file_sha256
from carbonledger_base.log import log
from carbonledger_base.manifest import Provenance
from carbonledger_base.querying.history import History, file_of
from carbonledger_base.querying.reader import whole_table
from carbonledger_base.querying.revisions import last_revisions
from carbonledger_base.releases import Release
from model.nowcast.revisions import outturns, score
from schemas.budget.global_budget import BUDGET_BY_RELEASE, GLOBAL_BUDGET, REVISION_HISTORY
from schemas.national.accounts import NATIONAL_EMISSIONS
from schemas.national.countries import NATIONAL_REVISIONS
from schemas.nowcast.forecast import FORECAST_RECORD, PROJECTIONS
from schemas.nowcast.sources import REGIONAL_INVENTORY
from schemas.table import Table
from schemas.validation import validate
from tasks.building.build import Build
from tasks.steps.nowcast.evidence import REGIONS
from warehouse.releases.history import revision_history
from warehouse.releases.tables import Reused, write_package, write_tables

# The columns that never change once a release has made its projection.
_KEPT = [
    name
    for name in FORECAST_RECORD.column_names
    if name in (*PROJECTIONS.column_names, "release", "made_on", "is_backfilled")
]


def forecast_record(
    earlier: Sequence[Release], release: Release, build: Build, created_at: str
) -> pd.DataFrame | None:
    """Make the table `forecast_record`, or None if no release has projected. `earlier` is oldest first."""
    made = _earlier_projections(earlier)
    if build.has(PROJECTIONS):
        made.append(_stamped(build.frame(PROJECTIONS), release, created_at, build.recipe.is_current))
    if not made or not build.has(GLOBAL_BUDGET):
        return None
    # Two editions' records can both hold a release that has since been deleted.
    projections = pd.concat(made).drop_duplicates(list(FORECAST_RECORD.key))
    return validate(FORECAST_RECORD, score(projections, _outturns_of(build)), origin="The forecast record")


def _earlier_projections(earlier: Sequence[Release]) -> list[pd.DataFrame]:
    """Read the newest record, and then only the releases that it lacks, such as those backfilled since."""
    made, known, read = [], set[str](), partial(whole_table, needed_for="the forecast record")
    for release in reversed(earlier):
        if release.name in known:
            continue
        if FORECAST_RECORD.name in release.tables:
            made.append(read(release, FORECAST_RECORD.name).reindex(columns=_KEPT))
            known.update(made[-1]["release"])
        elif PROJECTIONS.name in release.tables:
            made_at, is_current = release.manifest["created_at"], release.manifest["is_current"]
            made.append(_stamped(read(release, PROJECTIONS.name), release, made_at, is_current))
    return made


def _stamped(projections: pd.DataFrame, release: Release, created_at: str, is_current: bool) -> pd.DataFrame:
    """Mark projections with their release. One made before there were ranges with revisions has none."""
    rows = projections.assign(release=release.name, made_on=created_at[:10], is_backfilled=not is_current)
    return rows.reindex(columns=_KEPT)


def _outturns_of(build: Build) -> pd.DataFrame:
    budget = build.frame(GLOBAL_BUDGET).query("status != 'projected'")
    regions = pd.DataFrame()
    if build.has(REGIONAL_INVENTORY):
        regions = build.frame(REGIONAL_INVENTORY).pivot(index="year", columns="code", values="gtc")
    return outturns(
        budget.pivot(index="year", columns="term", values="gtc"), regions.reindex(columns=REGIONS)
    )


def is_as_published(release: Release, name: str) -> bool:
    path = release.folder / name
    return path.is_file() and file_sha256(path) == release.manifest["outputs"].get(name)


def _intact(earlier: Sequence[Release], table: Table) -> list[Release]:
    """Leave out damaged files, so that an old release cannot stop every update."""
    name, releases = file_of(table.name), []
    for release in History(earlier).having(table.name):
        if is_as_published(release, name):
            releases.append(release)
        else:
            log.warning(
                "%s is damaged, so the history leaves it out. Restore it from a backup.",
                release.folder / name,
            )
    return releases


def write_data(
    release: Release,
    build: Build,
    earlier: Sequence[Release],
    facts: Provenance,
    reused: Reused | None = None,
) -> None:
    """Write the build's tables, those drawn from earlier releases, and the data package."""
    tables, views = build.published_tables(), build.views()
    frames = {table: build.frame(table) for table in tables if not (reused and table in reused.tables)}
    if build.has(GLOBAL_BUDGET):
        frames[REVISION_HISTORY] = revision_history(
            _intact(earlier, GLOBAL_BUDGET), release, build.frame(GLOBAL_BUDGET)
        )
        views.append(BUDGET_BY_RELEASE)
    if (record := forecast_record(earlier, release, build, facts["created_at"])) is not None:
        frames[FORECAST_RECORD] = record
    if build.has(NATIONAL_EMISSIONS):
        past = History(_intact(earlier, NATIONAL_EMISSIONS))
        if revised := last_revisions(release, past, unwritten=build.frame(NATIONAL_EMISSIONS)):
            frames[NATIONAL_REVISIONS] = pd.DataFrame(revised)[NATIONAL_REVISIONS.column_names]
    write_tables(release, frames, views, reused)
    write_package(release, dict.fromkeys([*tables, *frames]), views, facts["sources"])
