"""The work behind the tools, which the commands and the Python functions share.

A release is given by its name in the home, or as a folder. Heavy libraries load only when a job runs.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from carbonledger.state import State
from carbonledger_base.errors import LedgerError, UsageError
from carbonledger_base.log import log
from carbonledger_base.releases import Release
from carbonledger_base.tool_options import (
    AttributeOptions,
    FootprintOptions,
    GroupOptions,
    ScenarioOptions,
    ShareOptions,
    Upload,
    UserTable,
    as_list,
)

if TYPE_CHECKING:
    import pandas as pd

    from tasks.files.document import Document
    from tasks.tools.groups import OwnGroups
    from tasks.tools.scenario.output import Results


@dataclass(frozen=True)
class _MovedRelease(Release):
    """A release whose folder may have another name than its own, as after unpacking an export."""

    own_name: str

    @property
    def name(self) -> str:
        return self.own_name


def _own_groups(options: GroupOptions) -> OwnGroups | None:
    from tasks.tools.groups import read_groups

    columns = {"country_column": options.country_column, "group_column": options.group_column}
    return read_groups(_document(options.groups), **columns) if options.groups else None


def attribute(state: State, *, release: str | Path | None, options: AttributeOptions) -> pd.DataFrame:
    """Attribute the rise of CO2 under a user's own choices."""
    from tasks.ingest.workspace import Workspace
    from tasks.tools.attribute import answer, tables_of

    group_of = _own_groups(options)
    rows = answer(tables_of(Workspace.of(state.home), _release(state, release)), options, group_of)
    amounts = [name for name in rows if name.endswith("ppm")]
    rows[amounts] += 0.0  # turns -0.0 into 0.0
    rows.attrs = {"units": dict.fromkeys(amounts, "ppm") | ({} if options.services else {"warming_k": "K"})}
    return rows


def share(state: State, *, release: str | Path | None, options: ShareOptions) -> pd.DataFrame:
    """Divide the remaining budget under a user's own choices. `options.country` holds codes by now."""
    from tasks.tools.share import shares

    chosen, codes = _release(state, release), as_list(options.country)
    rows = shares(chosen, options, _own_groups(options))
    if absent := [code for code in codes if code not in set(rows["code"])]:
        raise LedgerError(
            f"{absent[0]} has no share, since it is no country or group with people or emissions."
        )
    rows = rows[rows["code"].isin(codes)].reset_index(drop=True) if codes else rows
    rows.attrs = {"units": {name: "GtCO2" for name in rows if name.endswith("gtco2")}}
    return rows


def scenario_results(state: State, *, release: str | Path | None, options: ScenarioOptions) -> Results:
    """Project the climate under a user's emissions, and write the tables and the chart if asked to."""
    from flows.cluster import chunk_mapper
    from tasks.tools.scenario.command import run_file

    document, compute = _document(options.emissions), state.settings.options.compute
    if compute.dask_address:
        from flows.server import prepare_environment

        prepare_environment(state.home.root)  # prefect-dask imports Prefect
    with chunk_mapper(compute) as cluster:
        return run_file(state.home, _release(state, release), document, options, compute, cluster)


def scenario(state: State, *, release: str | Path | None, options: ScenarioOptions) -> pd.DataFrame:
    """Give the one table of `scenario_results` that `options.result` names."""
    return scenario_results(state, release=release, options=options).frame()


def trace(state: State, *, release: str | Path | None, table: str, key: dict[str, Any]) -> dict[str, Any]:
    """Follow one row to its method, its arithmetic and the publishers' files."""
    from tasks.tools.trace import Tracer

    return Tracer(state.home, _release(state, release))(table, key)


def footprint(state: State, *, release: str | Path | None, options: FootprintOptions) -> pd.DataFrame:
    """Compute each region's accounts, or the flows between regions, from a user's input-output table."""
    if options.scale_to is None and (options.regions or release):
        raise UsageError("--regions and --release need --scale-to")

    from tasks.tools.footprint.accounts import footprints, territorial_mtco2

    targets = None
    if options.scale_to is not None:
        listing = _document(options.regions) if options.regions else None
        targets = partial(territorial_mtco2, _release(state, release), options.scale_to, listing=listing)
    return footprints(options, targets)


def read(state: State, *, path: Path) -> pd.DataFrame:
    """Read a publisher's file as a tidy frame."""
    from tasks.ingest.probing import tidy_file

    return tidy_file(path)


def diff(
    state: State,
    *,
    old: str | Path,
    new: str | Path,
    explain: bool,
    country: str | None,
    year: int | None,
    outputs: tuple[str, ...] = ("text", "markdown"),
) -> tuple[Any, ...]:
    """Compare two releases, or one country in them. Give the changes, and then each of `outputs`."""
    from warehouse.diff.changes import compare
    from warehouse.diff.country import compare_country, render_country
    from warehouse.diff.formats import render

    releases = _release(state, old), _release(state, new)
    if country is not None or year is not None:
        figures = compare_country(*releases, country or "WLD", year, explain=explain)
        return figures, *(render_country(figures, output) for output in outputs)
    changes = compare(*releases)
    if explain:
        from tasks.ingest.workspace import scratch_workspace
        from tasks.publish.explain.causes import explain as with_causes

        with scratch_workspace(state.home) as workspace:
            log.info("Rebuilding to find the causes", extra={"is_stage": True})
            changes = with_causes(workspace, *releases, changes, state.settings.options.compute)
    return changes, *(render(changes, output) for output in outputs)


def _release(state: State, release: str | Path | None) -> Release:
    if not isinstance(release, Path):
        return state.release(release)
    return _MovedRelease(release, Release(release).manifest["release"])


def _document(given: UserTable) -> Document:
    from tasks.files.document import Document

    return Document(*given) if isinstance(given, Upload) else Document.from_path(cast(Path, given))
