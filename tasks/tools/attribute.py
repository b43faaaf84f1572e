"""Reruns a release's attribution under a user's own choices."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from carbonledger_base.errors import LedgerError
from carbonledger_base.releases import Release
from model.attribution import results
from model.attribution.attribution import attribute
from model.attribution.parties import Parties
from schemas.attribution import (
    ATTRIBUTION_MEMBERS,
    EMITTER_EMISSIONS,
    EMITTER_LAND_USE,
    NOT_EMITTERS,
    START_YEAR,
    UNCLOSED,
)
from schemas.national.accounts import KUWAITI_FIRES, UNLISTED
from schemas.table import Table
from tasks.building.rebuild import rebuild_tables
from tasks.files.entities import entities_frame
from tasks.ingest.workspace import Workspace
from tasks.steps.attribution import parties as world
from tasks.steps.attribution.results import warming_rows
from tasks.steps.earth.tables import EARTH_TABLES, Tables, load_earth

log = logging.getLogger("carbonledger")

# The group of the countries that a user's file does not list.
REST = "REST"
_RANGE = {"net_p05_ppm": 0.05, "net_p95_ppm": 0.95}


@dataclass(frozen=True)
class AttributionRequest:
    grouping: str = "country"
    group_of: Mapping[str, str] | None = None  # a user's own groups, in place of `grouping`
    start_year: int = START_YEAR
    years: Sequence[int] = ()  # the last one if empty
    all_years: bool = False
    consumption: bool = False
    land_use: bool = True
    approach: str = "induced"
    linearisation: str = "residual"
    services: bool = False
    land_use_from: str | None = None  # "budget" or "bookkeeping". If None, as in the release's tables


def tables_of(workspace: Workspace, release: Release) -> dict[Table, pd.DataFrame]:
    wanted = [*world.NEEDS, *world.OPTIONAL]
    wanted += [ATTRIBUTION_MEMBERS] * ("attribution_ranges" in release.tables and release.edition is not None)
    wanted += EARTH_TABLES * ("national_warming" in release.tables)
    build = rebuild_tables(workspace, release, wanted)
    if not all(map(build.has, world.NEEDS)):
        reasons = sorted({reason for item in build.left_out() for reason in item.reason.split("; ")})
        because = f" ({'; '.join(reasons)})" if reasons else ""
        raise LedgerError(
            f"Release {release.name} lacks the national emissions, land data or observed CO2 that an "
            f"attribution needs{because}. Run `carbonledger update`, or choose another with --release."
        )
    return {table: build.frame(table) for table in wanted if build.has(table)}


def answer(tables: Mapping[Table, pd.DataFrame], request: AttributionRequest) -> pd.DataFrame:
    """Rows like those of `co2_attribution`, or of `sink_services`. Each year's rows cover the world once."""
    tables = _with_chosen_land_use(tables, request.land_use_from)
    if request.consumption:
        _explain_consumption(tables[EMITTER_EMISSIONS])
    parties = world.published_countries(tables, consumption=request.consumption)
    years = _years(request, parties)
    if request.land_use:
        _explain_land_use(tables, request, years)
    group_of = _group_of(parties, request)
    # The paper attributes to its four regions as wholes. Any other group is the sum of its countries.
    is_regional = request.group_of is None and request.grouping == "sres4"
    parties = (world.regions(parties, None) if is_regional else parties).counted_from(request.start_year)
    if not request.land_use:
        parties = parties.with_land_use_apart()
    result = attribute(parties, world.calibrated_sinks(tables), linearisation=request.linearisation)
    if request.services:
        rows = results.service_rows(result, years)
        rows = rows.groupby(["year", *(_placed(rows[c], group_of) for c in ("absorber", "emitter"))])[
            "ppm"
        ].sum()
        return rows.reset_index().sort_values(["year", "ppm"], ignore_index=True)
    rows = results.party_rows(parties, list(parties.years), result.parts_ppm(request.approach))
    rows = world.with_unknown_land_use(rows, tables) if request.land_use else rows
    rows = rows.groupby(["year", _placed(rows.pop("code"), group_of)]).sum(min_count=1).reset_index()
    rows = rows.assign(warming_k=_warming_k(rows, tables))[rows["year"].isin(years)]
    emitters_ppm = rows["net_ppm"].mask(rows["code"].isin(NOT_EMITTERS))
    is_usual = not is_regional and _is_as_published(request)
    ranges = _ranges(tables.get(ATTRIBUTION_MEMBERS) if is_usual else None, request.approach, group_of)
    rows = rows.assign(
        share=emitters_ppm / emitters_ppm.groupby(rows["year"]).transform("sum"),
        **{
            name: rows["code"].map(ends).where(rows["year"] == parties.years[-1])
            for name, ends in ranges.items()
        },
        warming_k=rows.pop("warming_k"),
    )
    rows.insert(0, "approach", request.approach)
    _explain_rows(rows)
    return rows.sort_values(["year", "net_ppm"], ascending=[True, False], ignore_index=True)


def _placed(codes: pd.Series, group_of: Mapping[str, str]) -> pd.Series:
    return codes.map(lambda code: group_of.get(code, code)).astype(str)


def _is_as_published(request: AttributionRequest) -> bool:
    usual = AttributionRequest()
    choices = ("start_year", "consumption", "land_use", "linearisation")
    return request.land_use_from != "bookkeeping" and all(
        getattr(request, c) == getattr(usual, c) for c in choices
    )


def _ranges(members: pd.DataFrame | None, approach: str, group_of: Mapping[str, str]) -> dict[str, pd.Series]:
    """Give the 5th and 95th percentiles of each group's sum over the parameter sets."""
    if members is None:
        return {name: pd.Series(dtype=float) for name in _RANGE}
    own = members[members["approach"] == approach]
    sums = own.groupby([_placed(own["code"], group_of), "member"])["net_ppm"].sum().groupby("code")
    return {name: sums.quantile(share) for name, share in _RANGE.items()}


def _warming_k(rows: pd.DataFrame, tables: Tables) -> np.ndarray | float:
    if not all(table in tables for table in EARTH_TABLES):
        return np.nan
    ppm = rows.pivot(index="year", columns="code", values="net_ppm")
    warming = warming_rows(ppm, load_earth(tables).constrained, pd.DataFrame(index=ppm.columns, dtype=float))
    return np.asarray(rows[["year", "code"]].merge(warming)["mean_k"])


def _explain_rows(rows: pd.DataFrame) -> None:
    if UNCLOSED in set(rows["code"]):
        log.info(
            "%s is the budget's imbalance: carbon that was emitted, and that no sink or "
            "measurement accounts for. "
            "It belongs to nobody, so `share` leaves it out, with EARLIER and CARBONATION.",
            UNCLOSED,
        )
    if rows["net_p05_ppm"].isna().all():
        log.info(
            "The 5-95% range is known only for countries and their groups, in the last "
            "year, with the usual options."
        )


def _with_chosen_land_use(tables: Tables, choice: str | None) -> Tables:
    if choice not in (None, "budget", "bookkeeping"):
        raise LedgerError(f"Land use cannot be taken from '{choice}'. Choose budget or bookkeeping.")
    if choice == "budget" and EMITTER_LAND_USE not in tables:
        raise LedgerError(
            f"This release has no national land use from the budget that starts by {START_YEAR}. Add the "
            "national land-use workbook and run `carbonledger update`, or use --land-use-from bookkeeping."
        )
    if choice == "bookkeeping":
        return {table: frame for table, frame in tables.items() if table != EMITTER_LAND_USE}
    return tables


def _explain_land_use(tables: Tables, request: AttributionRequest, years: Sequence[int]) -> None:
    rows = tables.get(EMITTER_LAND_USE)
    if rows is None:
        log.warning("Land use is from our own bookkeeping, which is far off for some countries.")
        return
    last_year = rows.loc[~rows["is_carried_forward"], "year"].max()
    if years[-1] > last_year:
        log.info("National land use ends in %d, and that year is carried forward.", last_year)
    if request.start_year < START_YEAR:
        log.info("Land use before %d is not known by country, and is in the row %s.", START_YEAR, UNLISTED)


def _explain_consumption(emissions: pd.DataFrame) -> None:
    known = emissions[emissions["transfer_gtc"].notna() & (emissions["code"] != UNLISTED)]
    if known.empty:
        raise LedgerError(
            "This release has no consumption emissions. Add the budget's national fossil workbook and run "
            "`carbonledger update`, or use --accounting territorial."
        )
    log.info(
        "Consumption emissions cover %d countries in %d-%d. Earlier years, other countries and land use stay "
        "territorial.",
        known["code"].nunique(),
        known["year"].min(),
        known["year"].max(),
    )


def _years(request: AttributionRequest, parties: Parties) -> list[int]:
    first, last = parties.first_year, int(parties.years[-1])
    if not first <= request.start_year <= last:
        raise LedgerError(f"--start-year {request.start_year} is outside the data. Choose {first} to {last}.")
    if outside := [year for year in request.years if not request.start_year <= year <= last]:
        raise LedgerError(f"--year {outside[0]} is not attributed. Choose {request.start_year} to {last}.")
    return (
        list(range(request.start_year, last + 1)) if request.all_years else sorted({*request.years} or {last})
    )


def _group_of(parties: Parties, request: AttributionRequest) -> dict[str, str]:
    if request.group_of is None:
        return {}
    if absent := sorted(set(request.group_of) - set(parties.codes)):
        log.warning("No emissions or land are recorded for %s.", ", ".join(absent))
    countries = entities_frame().query("kind == 'country'")["code"]
    group_of = dict.fromkeys(countries, REST) | dict(request.group_of)
    return group_of | {KUWAITI_FIRES: group_of["KWT"]}
