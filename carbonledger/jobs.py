"""The work behind the tools, which the commands and the Python functions share.

A release is given by its name in the home, or as a folder. Heavy libraries load only when a job runs.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from carbonledger.choices import Accounting, Approach, Grouping, LandUseSource, Linearisation, Ssp, Upload
from carbonledger.console import progress
from carbonledger.state import State
from carbonledger_base.errors import LedgerError
from carbonledger_base.releases import Release

if TYPE_CHECKING:
    import pandas as pd

    from tasks.files.document import Document
    from warehouse.diff.layout import Changes

log = logging.getLogger("carbonledger")


@dataclass(frozen=True)
class _MovedRelease(Release):
    """A release whose folder may have another name than its own, as after unpacking an export."""

    own_name: str

    @property
    def name(self) -> str:
        return self.own_name


class UsageError(LedgerError):
    """Options that do not go together, or a value that an option cannot take."""


@contextmanager
def as_command() -> Iterator[None]:
    """Show a job's progress on the terminal, and end with status 2 on a `UsageError`."""
    try:
        with progress():
            yield
    except UsageError as error:
        raise typer.BadParameter(str(error)) from None


def attribute(
    state: State,
    *,
    release: str | Path | None,
    groups: Path | Upload | None,
    country_column: str | None,
    group_column: str | None,
    grouping: str | None,
    start_year: int | None,
    years: Sequence[int],
    all_years: bool,
    accounting: str,
    land_use: bool,
    land_use_from: str | None,
    approach: str,
    linearisation: str,
    services: bool,
) -> pd.DataFrame:
    """Attribute the rise of CO2 under a user's own choices."""
    if groups and grouping:
        raise UsageError("Give either --groups or --grouping")
    if years and all_years:
        raise UsageError("Give either --year or --all-years")
    if (country_column or group_column) and not groups:
        raise UsageError("--country-column and --group-column need --groups")
    from schemas.attribution import START_YEAR
    from tasks.ingest.workspace import Workspace
    from tasks.tools.attribute import AttributionRequest, answer, tables_of
    from tasks.tools.groups import read_groups

    columns = {"country_column": country_column, "group_column": group_column}
    request = AttributionRequest(
        grouping=_one_of(Grouping, grouping or "country", "--grouping"),
        group_of=read_groups(_document(groups), **columns) if groups else None,
        start_year=START_YEAR if start_year is None else start_year,
        years=years,
        all_years=all_years,
        consumption=_one_of(Accounting, accounting, "--accounting") == Accounting.CONSUMPTION,
        land_use=land_use,
        approach=_one_of(Approach, approach, "--approach"),
        linearisation=_one_of(Linearisation, linearisation, "--linearisation"),
        services=services,
        land_use_from=_one_of(LandUseSource, land_use_from, "--land-use-from") if land_use_from else None,
    )
    rows = answer(tables_of(Workspace.of(state.home), _release(state, release)), request)
    amounts = [name for name in rows if name.endswith("ppm")]
    rows[amounts] += 0.0  # turns -0.0 into 0.0
    rows.attrs = {"units": dict.fromkeys(amounts, "ppm") | ({} if services else {"warming_k": "K"})}
    return rows


def share(
    state: State,
    *,
    release: str | Path | None,
    limit_k: float,
    probability: float,
    budget_gtco2: float | None,
    from_years: Sequence[int],
    principles: Sequence[str],
    groups: Path | Upload | None,
    codes: Sequence[str],
    land_use: bool,
) -> pd.DataFrame:
    """Divide the remaining budget under a user's own choices."""
    from schemas.national.countries import PRINCIPLES
    from tasks.tools.groups import read_groups
    from tasks.tools.share import shares

    if groups and codes:
        raise UsageError("Give either --groups or --country")
    if budget_gtco2 is not None and not abs(budget_gtco2) < 1e5:
        raise UsageError("--budget must be a number of GtCO2, such as 500")
    chosen = _release(state, release)
    rows = shares(
        chosen,
        limit_k=limit_k,
        probability=probability / 100 if probability > 1 else probability,
        budget_gtco2=budget_gtco2,
        from_years=from_years,
        principles=[_one_of(PRINCIPLES, name, "--principle") for name in principles],
        group_of=read_groups(_document(groups)) if groups else None,
        land_use=land_use,
    )
    if absent := [code for code in codes if code not in set(rows["code"])]:
        raise LedgerError(
            f"{absent[0]} has no share, since it is no country or group with people or emissions."
        )
    rows = rows[rows["code"].isin(codes)].reset_index(drop=True) if codes else rows
    rows.attrs = {"units": {name: "GtCO2" for name in rows if name.endswith("gtco2")}}
    return rows


def scenario(
    state: State,
    *,
    release: str | Path | None,
    emissions: Path | Upload,
    fill_from: str | None,
    names: Sequence[str],
    prefix: str | None,
    as_given: bool,
    out: Path | None,
    result: str = "climate",
    on_outcomes: Callable[[pd.DataFrame], None] | None = None,
) -> pd.DataFrame:
    """Project the climate under a user's emissions, and write the tables and the chart if `out` is given."""
    from tasks.ingest.workspace import Workspace
    from tasks.tools.scenario.output import require_writable, write_results
    from tasks.tools.scenario.reading import read_scenarios
    from tasks.tools.scenario.running import earth_of, run_scenarios

    fill_from = None if fill_from is None else _one_of(Ssp, fill_from, "--fill-from")
    result = _one_of(("climate", "outcomes", "emissions", "not_used"), result, "--result")
    document = _document(emissions)
    scenarios = read_scenarios(document, names, prefix=prefix)
    chosen, compute = _release(state, release), state.settings.options.compute
    if out is not None:
        require_writable(out, input_file=Path(document.name), releases=state.home.releases)
    earth = earth_of(Workspace.of(state.home), chosen, compute)
    results = run_scenarios(
        scenarios, earth, file_name=document.name, fill_from=fill_from, as_given=as_given, compute=compute
    )
    if out is not None:
        title = f"Climate under {Path(document.name).name}"
        written = write_results(results, out, title=title, release_name=chosen.name)
        log.info("Wrote %s", ", ".join(map(str, written)))
    if on_outcomes:
        on_outcomes(results.outcomes)
    if result == "outcomes":
        return results.outcomes
    if result == "not_used":
        return results.not_used
    frame, by = (results.projections, "variable") if result == "climate" else (results.emissions, "species")
    frame.attrs = {"units": dict(zip(frame[by], frame["unit"], strict=True))}
    return frame


def trace(state: State, *, release: str | Path | None, table: str, key: dict[str, Any]) -> dict[str, Any]:
    """Follow one row to its method, its arithmetic and the publishers' files."""
    from tasks.tools.trace import Tracer

    return Tracer(state.home, _release(state, release))(table, key)


def footprint(
    state: State,
    *,
    release: str | Path | None,
    folder: Path,
    stressors: Sequence[str],
    all_stressors: bool,
    extension: str | None,
    unit: str | None,
    scale_to: int | None,
    regions: Path | Upload | None,
    flows: bool,
) -> pd.DataFrame:
    """Compute each region's accounts, or the flows between regions, from a user's input-output table."""
    if scale_to is None and (regions or release):
        raise UsageError("--regions and --release need --scale-to")
    if all_stressors and (stressors or scale_to is not None):
        raise UsageError("--all-stressors goes with neither --stressor nor --scale-to")
    import pandas as pd

    from tasks.tools.footprint.accounts import Selection, footprints, territorial_mtco2

    targets = None
    if scale_to is not None:
        listing = _document(regions) if regions else None
        targets = partial(territorial_mtco2, _release(state, release), scale_to, listing=listing)
    results = footprints(folder, Selection(stressors, all_stressors, extension, unit), targets)
    frame = pd.concat((one.bilateral() if flows else one.accounts() for one in results), ignore_index=True)
    frame.attrs = {"units": {one.stressor: one.unit for one in results}}
    return frame


def country_diff(
    state: State, *, old: str | Path, new: str | Path, country: str, year: int | None, explain: bool
) -> dict[str, Any]:
    """Compare one country's figures in two releases."""
    from warehouse.diff.country import compare_country

    return compare_country(_release(state, old), _release(state, new), country, year, explain=explain)


def worded_country_diff(state: State, **arguments: Any) -> tuple[dict[str, Any], str, str]:
    from warehouse.diff.country import render_country

    changes = country_diff(state, **arguments)
    return changes, render_country(changes, "text"), render_country(changes, "markdown")


def read(state: State, *, path: Path) -> pd.DataFrame:
    """Read a publisher's file as a tidy frame."""
    from tasks.ingest.probing import tidy_file

    return tidy_file(path)


def diff(state: State, *, old: str | Path, new: str | Path, explain: bool) -> Changes:
    """Compare two releases, and with `explain` rebuild them to split each headline into its causes."""
    from warehouse.diff.changes import compare

    releases = _release(state, old), _release(state, new)
    changes = compare(*releases)
    if not explain:
        return changes
    from tasks.ingest.workspace import scratch_workspace
    from tasks.publish.explain.causes import explain as with_causes

    with scratch_workspace(state.home) as workspace:
        log.info("Rebuilding to find the causes", extra={"is_stage": True})
        return with_causes(workspace, *releases, changes, state.settings.options.compute)


def worded_diff(state: State, *, old: Path, new: Path, explain: bool) -> tuple[Changes, str, str]:
    """A diff as data, as text and as Markdown."""
    from warehouse.diff.formats import render

    changes = diff(state, old=old, new=new, explain=explain)
    return changes, render(changes, "text"), render(changes, "markdown")


def _release(state: State, release: str | Path | None) -> Release:
    if not isinstance(release, Path):
        return state.release(release)
    return _MovedRelease(release, Release(release).manifest["release"])


def _document(given: Path | Upload) -> Document:
    from tasks.files.document import Document

    return Document(*given) if isinstance(given, Upload) else Document.from_path(given)


def _one_of(choices: Iterable[str], value: str, flag: str) -> str:
    allowed = [str(choice) for choice in choices]
    if str(value).lower() not in allowed:
        raise UsageError(f"{flag} cannot be {value!r}. Choose from {', '.join(allowed)}.")
    return str(value).lower()
