"""The arithmetic of the global budget, by the model's functions on the rows of `sources`."""

import math
from collections.abc import Callable
from typing import Any

from model.budget.methods import LandModels, Method, method_of
from tasks.tools.trace.working import Row, Sum, Values, Working, figure, mean_of, of_cell, weighed


def term(working: Working, row: Row) -> None:
    name, year, method = row["term"], row["year"], method_of(working.reader.release.edition or 0)
    same = f"year = {year} AND term = '{name}'"
    stated = working.walk.rows("sources.workbook_budget", same)
    if row["method"] == "residual":
        others = working.walk.rows("global_budget", f"year = {year} AND term <> '{name}'")
        for other in others:
            term(working, vars(other))
        found = _residual(name, {other.term: other.gtc for other in others}, method)
    elif row["method"] == "noaa_growth":
        ppm = working.walk.rows("sources.noaa_growth", f"year = {year}")[0].growth_ppm
        found = f"{figure(ppm)} ppm × {method.gtc_per_ppm} GtC/ppm", ppm * method.gtc_per_ppm
    elif members := {own.estimate: own.gtc for own in working.walk.rows("sources.workbook_members", same)}:
        # The model takes a second to load, so it is asked only for a figure that is more than a plain mean.
        if not math.isclose((found := mean_of(members))[1], row["gtc"]):
            found = _of_members(working, name, year, members, method)
    elif stated:
        found, stated = of_cell(stated[0], stated[0].gtc), []
    else:
        return  # no source row gives it
    working.conclude(f"{name} in {year}", *found, row["gtc"], "GtC")
    working.notes += [f"The workbook's own figure for {name} is {figure(own.gtc)} GtC." for own in stated]


def _residual(name: str, others: Values, method: Method) -> Sum:
    import pandas as pd

    from model.budget.terms import close_budget

    return weighed(lambda gtc: close_budget(pd.DataFrame([gtc]), method).at[0, name], others)


def _of_members(working: Working, name: str, year: int, given: Values, method: Method) -> Sum:
    from model.budget import terms

    functions: dict[str, Callable[[Any], Any]] = {
        "land_use": lambda members: terms.land_use_emissions(members, method.land_use),
        "ocean": lambda members: terms.ocean_sink(members, method.ocean),
        "carbonation": terms.carbonation_sink,
    }
    if isinstance(land := method.land, LandModels):
        functions["land"] = lambda members: terms.modelled_land_sink(members, land)
    query = f"SELECT year, term, estimate, kind, gtc FROM sources.workbook_members WHERE term = '{name}'"
    members = terms.with_river_flux(working.reader.frame(query), method)
    own = members.loc[(members["year"] == year) & members["estimate"].isin(given), "estimate"]

    def with_values(gtc: Values) -> float:
        moved = members["gtc"].to_numpy(copy=True)
        moved[own.index] += [gtc[estimate] - given[estimate] for estimate in own]
        return float(functions[name](members.assign(gtc=moved))[year])

    return weighed(with_values, given)
