"""Builds the revision history, reading only the newest release of each edition."""

from collections.abc import Sequence
from itertools import groupby

import pandas as pd

from carbonledger_base.querying.reader import whole_table
from carbonledger_base.releases import Release
from schemas.budget.global_budget import GLOBAL_BUDGET, REVISION_HISTORY
from schemas.table import Table

_FIGURES = GLOBAL_BUDGET.column_names


def revision_history(earlier: Sequence[Release], release: Release, budget: pd.DataFrame) -> pd.DataFrame:
    """Add `budget`, the global budget of `release`, to the history of the `earlier` ones (oldest first).

    An edition's rows come from its own newest release, not from the release before this one, which
    knows nothing of editions that were backfilled after it.
    """
    editions = {edition: _of_edition(list(found)) for edition, found in groupby(earlier, lambda r: r.edition)}
    editions[release.edition] = _extended(editions.get(release.edition), release, budget)
    history = pd.concat([rows for rows in editions.values() if rows is not None])
    history = history.astype({"edition": "Int64"})[REVISION_HISTORY.column_names]
    return history.sort_values(["year", "term", "edition", "first_serial"], ignore_index=True)


def _of_edition(releases: list[Release]) -> pd.DataFrame | None:
    """Read one edition's history, release by release where none was recorded."""
    rows, unrecorded = None, []
    for release in reversed(releases):
        if REVISION_HISTORY.name in release.tables:
            rows = _read(release, REVISION_HISTORY)
            rows = rows if release.edition is None else rows[rows["edition"] == release.edition]
            break
        unrecorded.append(release)
    for release in reversed(unrecorded):
        if GLOBAL_BUDGET.name in release.tables:
            rows = _extended(rows, release, _read(release, GLOBAL_BUDGET))
    return rows


def _extended(rows: pd.DataFrame | None, release: Release, budget: pd.DataFrame) -> pd.DataFrame:
    """Add the budget of an edition's next release to that edition's history."""
    serial = release.serial
    fresh = budget[_FIGURES].assign(
        first_release=release.name, edition=release.edition, first_serial=serial, last_serial=serial
    )
    if rows is None:
        return fresh
    is_open = (
        rows["last_serial"] == rows["last_serial"].max()
    )  # serials have gaps where a release was deleted
    candidates = pd.concat([rows[is_open], fresh], ignore_index=True)
    candidates.loc[candidates.duplicated(_FIGURES, keep=False), "last_serial"] = serial
    return pd.concat([rows[~is_open], candidates.drop_duplicates(_FIGURES)], ignore_index=True)


def _read(release: Release, table: Table) -> pd.DataFrame:
    return whole_table(release, table.name, needed_for="the revision history").reindex(
        columns=table.column_names
    )
