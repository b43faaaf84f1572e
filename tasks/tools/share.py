"""Divides a release's remaining budget, or a user's own, under a user's own choices."""

from dataclasses import replace

import numpy as np
import pandas as pd

from carbonledger_base.errors import LedgerError
from carbonledger_base.log import log
from carbonledger_base.querying.reader import whole_table
from carbonledger_base.releases import Release
from carbonledger_base.tool_options import ShareOptions, as_list
from carbonledger_base.words import NO_PRINCIPLE_PREFERRED, moment
from schemas.national.countries import PRINCIPLES
from tasks.files.entities import entities
from tasks.steps.national.fair_shares import (
    FROM_YEARS,
    NEEDS,
    OPTIONAL,
    budgets_left,
    countries_of,
    share_rows,
)
from tasks.tools.groups import REST, OwnGroups

_OWN = ":"


def shares(release: Release, options: ShareOptions, group_of: OwnGroups | None) -> pd.DataFrame:
    """Give rows like those of `fair_shares`.

    With `group_of` they are the user's groups, the rest and the world.
    """
    limit_k, from_years = options.limit_k, as_list(options.from_year)
    probability = options.probability / 100 if options.probability > 1 else options.probability
    principles = as_list(options.principle) or PRINCIPLES
    if lacking := [table.name for table in NEEDS if table.name not in release.tables]:
        raise LedgerError(
            f"Release {release.name} has no table {lacking[0]}, which shares need. Run `carbonledger update`."
        )
    tables = {
        t: whole_table(release, t.name, needed_for="the shares")
        for t in (*NEEDS, *OPTIONAL)
        if t.name in release.tables
    }
    countries, assessed = countries_of(tables), budgets_left(tables)
    if options.budget_gtco2 is None and assessed["gtco2"].isna().all():
        raise LedgerError(
            f"Release {release.name} has no assessed budget. Run `carbonledger update`, or give --budget."
        )
    if not options.land_use:
        nothing = countries.other_land_use[[]]
        countries = replace(countries, land_use=countries.land_use * np.nan, other_land_use=nothing)
    if group_of is not None:
        if absent := set(group_of) - set(countries.fossil.columns[countries.has_record]):
            log.warning(
                "No share is given to %s: bunkers and places with no record have none.",
                ", ".join(sorted(absent)),
            )
        # Marked, since a user's group may have the code of a country or of the world.
        placed = pd.Series({code: _OWN + group_of.get(code, REST) for code in countries.fossil.columns})
        countries = replace(countries, groups={str(g): list(own.index) for g, own in placed.groupby(placed)})
    first, start = int(countries.fossil.index[0]), countries.year
    if outside := [year for year in from_years if not first <= year <= start]:
        raise LedgerError(f"--from-year {outside[0]} is outside the data. Choose {first} to {start}.")
    if options.budget_gtco2 is None:
        gtco2 = _assessed_gtco2(assessed, limit_k, probability)
        origin = f"{assessed['assessment'].iloc[0]}, for a {probability:.0%} chance of {limit_k:g} °C"
    else:
        gtco2, origin, limit_k, probability = options.budget_gtco2, "your own budget", np.nan, np.nan
    budget = pd.DataFrame({"limit_k": [limit_k], "probability": probability, "gtco2": gtco2})
    rows = share_rows(countries, budget, from_years or (*FROM_YEARS, start), principles)
    when = moment(start, countries.months)
    log.info(
        "Dividing the %s GtCO2 left at %s (%s). %s", f"{gtco2:,.0f}", when, origin, NO_PRINCIPLE_PREFERRED
    )
    if absent := set(principles) - set(rows["principle"]):
        log.warning("The release lacks the population or GDP for %s.", ", ".join(sorted(absent)))
    rows = rows if group_of is None else rows[rows["kind"] != "country"]
    names = {code: name for code, (name, _) in entities().items()} | {_OWN + REST: REST}
    names |= {_OWN + code: name for code, name in (group_of.names if group_of else {}).items()}
    rows.insert(5, "name", rows["code"].map(names).fillna(rows["code"]))
    rows["code"] = rows["code"].str.removeprefix(_OWN)
    return rows.sort_values(
        ["principle", "from_year", "share"], ascending=[True, True, False], ignore_index=True
    )


def _assessed_gtco2(budgets: pd.DataFrame, limit_k: float, probability: float) -> float:
    """Read the assessment, along straight lines between its limits and chances."""
    grid = budgets.pivot(index="limit_k", columns="probability", values="gtco2")
    for flag, value, known in (
        ("--limit", limit_k, grid.index),
        ("--probability", probability, grid.columns),
    ):
        if not known[0] <= value <= known[-1]:
            raise LedgerError(
                f"{flag} {value:g} is outside the assessment, which runs from {known[0]:g} to {known[-1]:g}. "
                "Choose within that, or give a budget of your own with --budget."
            )
        if value not in known:
            log.info("The assessment has no %s %g, so the budget is interpolated.", flag[2:], value)
    return float(
        np.interp(limit_k, grid.index, [np.interp(probability, grid.columns, row) for row in grid.to_numpy()])
    )
