"""Reruns a release's attribution under a user's own choices."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from carbonledger_base.errors import LedgerError
from carbonledger_base.log import log
from carbonledger_base.releases import Release
from carbonledger_base.tool_options import AttributeOptions, as_list
from model.attribution import results
from model.attribution.attribution import attribute
from model.attribution.parties import Parties
from model.attribution.warming import mean_warming_k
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
from tasks.building.recalling import recall_tables
from tasks.files.entities import countries
from tasks.ingest.workspace import Workspace
from tasks.steps import attribution
from tasks.steps.earth.tables import EARTH_TABLES, Tables, load_earth
from tasks.tools.groups import REST

_RANGE = {"net_p05_ppm": 0.05, "net_p95_ppm": 0.95}


def tables_of(workspace: Workspace, release: Release, others: Sequence[Table] = ()) -> Tables:
    """What any attribution needs, and `others`, or else what `answer` can use beside it."""
    usual = [ATTRIBUTION_MEMBERS] * ("attribution_ranges" in release.tables and release.edition is not None)
    usual += [*attribution.OPTIONAL, *EARTH_TABLES * ("national_warming" in release.tables)]
    tables, reasons = recall_tables(workspace, release, [*attribution.NEEDS, *(others or usual)])
    if not all(table in tables for table in attribution.NEEDS):
        raise LedgerError(
            f"Release {release.name} lacks the national emissions, land data or observed CO2 that an "
            f"attribution needs{reasons and f' ({reasons})'}. Run `carbonledger update`."
        )
    return tables


def answer(
    tables: Tables, options: AttributeOptions, own_groups: Mapping[str, str] | None = None
) -> pd.DataFrame:
    """Rows like those of `co2_attribution`, or of `sink_services`. Each year's rows cover the world once."""
    is_consumption = options.accounting == "consumption"
    tables = _with_chosen_land_use(tables, options.land_use_from)
    if is_consumption:
        _explain_consumption(tables[EMITTER_EMISSIONS])
    parties = attribution.published_countries(tables, consumption=is_consumption)
    years = _years(options, parties)
    if options.land_use:
        _explain_land_use(tables, options, years)
    group_of = _group_of(parties, own_groups)
    # The paper attributes to its four regions as wholes. Any other group is the sum of its countries.
    is_regional = options.grouping == "sres4"
    if is_regional or options.land_use:
        parties = attribution.groupings(parties, tables)["sres4" if is_regional else "country"]
    parties = parties.counted_from(_start_year(options))
    if not options.land_use:
        parties = parties.with_land_use_apart()
    sinks = attribution.calibrated_sinks(tables)
    result = attribute(parties, sinks, linearisation=options.linearisation, excess=options.excess)
    if options.services:
        rows = results.service_rows(result, years)
        keys = ["year", *(_placed(rows[c], group_of) for c in ("absorber", "emitter"))]
        rows = rows.groupby(keys)["ppm"].sum().reset_index()
        return results.with_service_sigma(rows).sort_values(["year", "ppm"], ignore_index=True)
    rows = results.party_rows(parties, list(parties.years), result.parts_ppm(options.approach))
    rows = attribution.with_unknown_land_use(rows, tables) if options.land_use else rows
    rows = rows.groupby(["year", _placed(rows.pop("code"), group_of)]).sum(min_count=1).reset_index()
    rows = rows.assign(warming_k=_warming_k(rows, tables))[rows["year"].isin(years)]
    emitters_ppm = rows["net_ppm"].mask(rows["code"].isin(NOT_EMITTERS))
    is_usual = not is_regional and _is_as_published(options)
    ranges = _ranges(tables.get(ATTRIBUTION_MEMBERS) if is_usual else None, options.approach, group_of)
    newest = rows["code"].where(rows["year"] == parties.years[-1])
    rows = rows.assign(
        share=emitters_ppm / emitters_ppm.groupby(rows["year"]).transform("sum"),
        **{name: newest.map(ends) for name, ends in ranges.items()},
        warming_k=rows.pop("warming_k"),
    )
    rows.insert(0, "approach", options.approach)
    if options.approach == "domestic":
        rows = results.widened(results.with_sink_sigma(rows), "net")
    _explain_rows(rows)
    return rows.sort_values(["year", "net_ppm"], ascending=[True, False], ignore_index=True)


def _placed(codes: pd.Series, group_of: Mapping[str, str]) -> pd.Series:
    return codes.map(group_of).fillna(codes).astype(str) if group_of else codes


def _start_year(options: AttributeOptions) -> int:
    return START_YEAR if options.start_year is None else options.start_year


def _is_as_published(options: AttributeOptions) -> bool:
    usual = AttributeOptions()
    same = (getattr(options, c) == getattr(usual, c) for c in ("accounting", "land_use", "linearisation"))
    return _start_year(options) == START_YEAR and all(same)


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
    warming_k = mean_warming_k(ppm, load_earth(tables).constrained)
    return warming_k[ppm.index.get_indexer(rows["year"]), ppm.columns.get_indexer(rows["code"])]


def _explain_rows(rows: pd.DataFrame) -> None:
    if UNCLOSED in set(rows["code"]):
        log.info(
            "%s is the budget's imbalance: carbon that was emitted, and that no sink or measurement accounts "
            "for. It belongs to nobody, so `share` leaves it out, with EARLIER and CARBONATION.",
            UNCLOSED,
        )
    if rows["net_p05_ppm"].isna().all():
        log.info(
            "The 5-95% range is known only for countries and their groups, in the last "
            "year, with the usual options."
        )


def _with_chosen_land_use(tables: Tables, choice: str | None) -> Tables:
    if choice == "budget" and EMITTER_LAND_USE not in tables:
        raise LedgerError(
            f"This release has no national land use from the budget that starts by {START_YEAR}. Add the "
            "national land-use workbook and run `carbonledger update`."
        )
    if choice == "bookkeeping":
        return {table: frame for table, frame in tables.items() if table != EMITTER_LAND_USE}
    return tables


def _explain_land_use(tables: Tables, options: AttributeOptions, years: Sequence[int]) -> None:
    rows = tables.get(EMITTER_LAND_USE)
    if rows is None:
        if options.grouping != "sres4":
            log.warning("This release has no land use by country, so all of it is in the row LAND_USE.")
        return
    last_year = rows.loc[~rows["is_carried_forward"], "year"].max()
    if years[-1] > last_year:
        log.info("National land use ends in %d, and that year is carried forward.", last_year)
    if _start_year(options) < START_YEAR:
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


def _years(options: AttributeOptions, parties: Parties) -> list[int]:
    first, last = parties.first_year, int(parties.years[-1])
    start, years = _start_year(options), as_list(options.year)
    if not first <= start <= last:
        raise LedgerError(f"--start-year {start} is outside the data. Choose {first} to {last}.")
    if outside := [year for year in years if not start <= year <= last]:
        raise LedgerError(f"--year {outside[0]} is not attributed. Choose {start} to {last}.")
    return list(range(start, last + 1)) if options.all_years else sorted({*years} or {last})


def _group_of(parties: Parties, own_groups: Mapping[str, str] | None) -> dict[str, str]:
    if own_groups is None:
        return {}
    if absent := sorted(set(own_groups) - set(parties.codes)):
        log.warning("No emissions or land are recorded for %s.", ", ".join(absent))
    group_of = dict.fromkeys(countries(), REST) | dict(own_groups)
    return group_of | {KUWAITI_FIRES: group_of["KWT"]}
