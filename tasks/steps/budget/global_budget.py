"""Rebuilds the edition's budget from its workbook and, for the current edition, NOAA's newest record."""

import pandas as pd

from model.budget.assembly import FIRST_MEASURED_YEAR, Assembly, assemble, yearly_sigma, yearly_spread
from model.budget.methods import Method, method_of
from model.budget.periods import summarise_periods
from model.budget.terms import closing_term, ensemble, with_river_flux
from schemas.budget.global_budget import (
    ATMOSPHERE,
    ATMOSPHERIC_GROWTH,
    BUDGET_PERIODS,
    COMPONENT_ESTIMATES,
    FOSSIL_BY_FUEL,
    GLOBAL_BUDGET,
    LAW_DOME_CO2,
    NOAA_CO2,
    NOAA_GROWTH,
    PUBLISHED_BUDGET,
    SCRIPPS_CO2,
    WORKBOOK_BUDGET,
    WORKBOOK_FUELS,
    WORKBOOK_MEANS,
    WORKBOOK_MEMBERS,
)
from schemas.checks import CHECKS
from schemas.table import Table
from tasks.steps.budget import analysis, checks
from tasks.steps.budget.analysis import by_term, stacked
from tasks.steps.budget.checks import sheet_checks
from tasks.steps.step import Context, NotEnoughDataError, Step, record

_NO_MEMBERS = pd.DataFrame(columns=WORKBOOK_MEMBERS.column_names).astype({"year": int, "gtc": float})


def _run_budget(context: Context) -> dict[Table, pd.DataFrame]:
    assert context.edition is not None  # a workbook always belongs to an edition
    method, workbook = method_of(context.edition), context[WORKBOOK_BUDGET]
    complete = workbook[workbook["status"] != "projected"]
    published = by_term(complete, "gtc")
    given_members = _credible_members(context, published, method)
    members = with_river_flux(given_members, method)
    noaa = _newest_growth(context, published.index[-1])
    assembly = assemble(published, members, method, None if noaa is None else noaa["growth_ppm"])

    land_models = ensemble(members, "land", "dgvm")
    stated = by_term(complete, "sigma_gtc").assign(land=yearly_spread(land_models, method))
    if noaa is not None:
        stated["atmosphere"] = noaa["sigma_ppm"] * method.gtc_per_ppm
    sigma = yearly_sigma(assembly.gtc, method, stated)
    periods = summarise_periods(assembly.gtc, sigma, method, land_models=land_models)

    tables = {
        GLOBAL_BUDGET: _budget_rows(workbook, assembly, sigma, method),
        PUBLISHED_BUDGET: workbook.drop(columns="sigma_gtc"),
        BUDGET_PERIODS: periods,
        COMPONENT_ESTIMATES: given_members,
        FOSSIL_BY_FUEL: context.get(WORKBOOK_FUELS),
        CHECKS: _checks(context, assembly, published, has_noaa=noaa is not None),
        **analysis.analyse(assembly, sigma, periods, published, members, method),
    }
    return {table: frame for table, frame in tables.items() if frame is not None and not frame.empty}


def _credible_members(context: Context, published: pd.DataFrame, method: Method) -> pd.DataFrame:
    """The workbook's members, less those of a term that they miss by so much that they must be misread."""
    members = context.tables.get(WORKBOOK_MEMBERS, _NO_MEMBERS)
    for term, distance in assemble(published, with_river_flux(members, method), method).distance_gtc.items():
        if len(years := distance.index[distance > checks.GROSS_MEMBERS_GTC]):
            is_whole = len(years) > len(distance) / 10
            which = "" if is_whole else f" in {', '.join(map(str, years))}"
            context.warn(
                f"Edition {context.edition}: the members of {term} miss the workbook's own column by "
                f"{distance.max():.2f} GtC/yr in {distance.idxmax()}, so they are left out{which}."
            )
            members = members[(members["term"] != term) | ~(is_whole | members["year"].isin(years))]
    return members


def _checks(context: Context, assembly: Assembly, published: pd.DataFrame, *, has_noaa: bool) -> pd.DataFrame:
    rows = checks.check_budget(context, assembly, published, has_noaa=has_noaa)
    if (means := context.get(WORKBOOK_MEANS)) is None:
        return rows
    members = context.tables.get(WORKBOOK_MEMBERS, _NO_MEMBERS)
    return pd.concat([rows, record(context, sheet_checks(means, members, published))])


def _newest_growth(context: Context, last_year: int) -> pd.DataFrame | None:
    """NOAA's global growth by year, if this edition takes it and it covers the workbook's years."""
    growth = context.get(NOAA_GROWTH)
    if growth is None or not context.is_current:
        return None
    growth = growth[growth["series"] == "noaa_global"].set_index("year")
    if growth.empty:
        return None
    if growth.index[0] > FIRST_MEASURED_YEAR or growth.index[-1] < last_year:
        context.warn(
            f"NOAA's global growth file covers {growth.index[0]}-{growth.index[-1]} but the workbook "
            f"{FIRST_MEASURED_YEAR}-{last_year}, so atmospheric growth is the workbook's. "
            "Add a newer co2_gr_gl.csv."
        )
        return None
    return growth


def _budget_rows(
    workbook: pd.DataFrame, assembly: Assembly, sigma: pd.DataFrame, method: Method
) -> pd.DataFrame:
    is_projected = workbook["status"] == "projected"
    status = by_term(workbook[~is_projected], "status")
    # The closing term is no firmer than those it is made from.
    is_preliminary = (status == "preliminary").any(axis="columns")
    status[closing_term(method)] = is_preliminary.map({True: "preliminary", False: "final"})
    computed = stacked(gtc=assembly.gtc, sigma_gtc=sigma, method=assembly.method, status=status)
    return pd.concat([computed, workbook[is_projected].assign(method="publisher_projection")])


BUDGET_STEP = Step(
    name="global_budget",
    title="Computing the global budget",
    needs=(WORKBOOK_BUDGET,),
    optional=(WORKBOOK_MEMBERS, WORKBOOK_FUELS, WORKBOOK_MEANS, NOAA_GROWTH),
    makes=(
        GLOBAL_BUDGET,
        PUBLISHED_BUDGET,
        BUDGET_PERIODS,
        COMPONENT_ESTIMATES.part("workbook"),
        FOSSIL_BY_FUEL,
        CHECKS.part("global_budget"),
        *analysis.TABLES,
    ),
    run=_run_budget,
)


_PARTS = {ATMOSPHERE: (NOAA_CO2, SCRIPPS_CO2, LAW_DOME_CO2), ATMOSPHERIC_GROWTH: (NOAA_GROWTH,)}


def _run_atmosphere(context: Context) -> dict[Table, pd.DataFrame]:
    if not context.tables:
        raise NotEnoughDataError("no file of NOAA (noaa_gml), Scripps (scripps) or Law Dome (law_dome)")
    present = {table: [context[p] for p in parts if p in context.tables] for table, parts in _PARTS.items()}
    return {table: pd.concat(frames) for table, frames in present.items() if frames}


ATMOSPHERE_STEP = Step(
    name="atmosphere",
    title="Joining the atmospheric records",
    needs=(),
    optional=tuple(part for parts in _PARTS.values() for part in parts),
    makes=tuple(_PARTS),
    run=_run_atmosphere,
)
