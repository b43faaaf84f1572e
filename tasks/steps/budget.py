"""Rebuilds the edition's budget from its workbook and NOAA's newest record, checks it and analyses it."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from model.budget import periods as evaluation
from model.budget.assembly import (
    FIRST_MEASURED_YEAR,
    TOLERANCE_GTC,
    Assembly,
    assemble,
    yearly_sigma,
    yearly_spread,
)
from model.budget.methods import Method, has_method, method_of
from model.budget.periods import fractions, summarise_periods
from model.budget.terms import DECADE_YEARS, closing_term, ensemble, residual_land_sink, with_river_flux
from schemas.budget.analysis import (
    BUDGET_FRACTIONS,
    BUDGET_RECONCILIATION,
    ESTIMATE_COMPARISON,
    ESTIMATE_CORRELATIONS,
    RIVER_ADJUSTMENT,
    UNACCOUNTED_CARBON,
)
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
from tasks.steps.step import Context, CrossCheck, NotEnoughDataError, Tables, record, step

_NO_MEMBERS = pd.DataFrame(columns=WORKBOOK_MEMBERS.column_names).astype({"year": int, "gtc": float})


@step(
    "Computing the global budget",
    needs=(WORKBOOK_BUDGET,),
    optional=(WORKBOOK_MEMBERS, WORKBOOK_FUELS, WORKBOOK_MEANS, NOAA_GROWTH),
    makes=(
        GLOBAL_BUDGET,
        PUBLISHED_BUDGET,
        BUDGET_PERIODS,
        COMPONENT_ESTIMATES.part("workbook"),
        FOSSIL_BY_FUEL,
        CHECKS.part("global_budget"),
        BUDGET_RECONCILIATION,
        BUDGET_FRACTIONS,
        UNACCOUNTED_CARBON,
        ESTIMATE_CORRELATIONS,
        ESTIMATE_COMPARISON,
        RIVER_ADJUSTMENT,
    ),
)
def global_budget(context: Context) -> Tables:
    assert context.edition is not None  # a workbook always belongs to an edition
    method, workbook = method_of(context.edition), context[WORKBOOK_BUDGET]
    complete = workbook[workbook["status"] != "projected"]
    published = by_term(complete, "gtc")
    given_members = _credible_members(context, published, method)
    members = with_river_flux(given_members, method)
    noaa = _newest_growth(context, published.index[-1])
    assembly = assemble(published, members, method, None if noaa is None else noaa["growth_ppm"])

    land_models = ensemble(members, "land", "dgvm")
    stated = by_term(complete, "sigma_gtc")
    if not has_method(context.edition):
        noted = [term for term in stated if stated[term].notna().any()]
        method = replace(method, land_sigma_is_spread="land" not in noted)
        if lacking := [term for term in ("land_use", "ocean", "land") if term not in noted]:
            context.warn(
                f"Edition {context.edition}: its notes state no uncertainty for {', '.join(lacking)}, "
                "so the rule of the edition before is used."
            )
    if method.land_sigma_is_spread:
        stated["land"] = yearly_spread(land_models, method)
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
        **_analyse(assembly, sigma, periods, published, members, method),
    }
    return {table: frame for table, frame in tables.items() if frame is not None and not frame.empty}


def _credible_members(context: Context, published: pd.DataFrame, method: Method) -> pd.DataFrame:
    """The workbook's members, less those of a term that they miss by so much that they must be misread."""
    members = context.tables.get(WORKBOOK_MEMBERS, _NO_MEMBERS)
    for term, distance in assemble(published, with_river_flux(members, method), method).distance_gtc.items():
        if len(years := distance.index[distance > GROSS_MEMBERS_GTC]):
            is_whole = len(years) > len(distance) / 10
            which = "" if is_whole else f" in {', '.join(map(str, years))}"
            context.warn(
                f"Edition {context.edition}: the members of {term} miss the workbook's own column by "
                f"{distance.max():.2f} GtC/yr in {distance.idxmax()}, so they are left out{which}."
            )
            members = members[(members["term"] != term) | ~(is_whole | members["year"].isin(years))]
    return members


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


# NOAA revises a recent year by up to a few tenths of a ppm; more than this points to a wrong file.
NOAA_TOLERANCE_GTC = 1.0
# The gross limits. docs/gate.md sets each beside the worst that the real editions show.
_GROSS_SUM_GTC = 0.5
_GROSS_NOAA_GTC = 1.5
# An edition whose method we do not know yet must pass: that of 2025 moved the land sink by 0.7 GtC/yr.
GROSS_MEMBERS_GTC = 1.5


def _checks(context: Context, assembly: Assembly, published: pd.DataFrame, *, has_noaa: bool) -> pd.DataFrame:
    rows = []

    def check(
        name: str,
        what: str,
        difference: pd.Series,
        effect: str,
        gross_limit: float,
        tolerance: float = TOLERANCE_GTC,
    ) -> None:
        sizes, lacking = difference.abs().fillna(0.0), difference.index[difference.isna()]
        worst, detail = sizes.max(), str(sizes.idxmax())
        if not lacking.empty:
            detail = f"members lacking in {len(lacking)} of {len(difference)} years, first in {lacking[0]}"
        passed = lacking.empty and worst <= tolerance
        rows.append((name, f"Compares {what}", passed, worst, tolerance, "GtC/yr", detail, gross_limit))
        if not passed:
            found = f"by {worst:.3f} GtC/yr in " if lacking.empty else "with "
            context.warn(f"Edition {context.edition}: {what} differ, {found}{detail}. {effect}")

    for term, distance in assembly.distance_gtc.items():
        check(
            f"budget_{term}_from_members",
            f"{term} rebuilt from its members and the workbook's own column",
            distance,
            "There the workbook's column is used, with method 'published'; see budget_reconciliation.",
            GROSS_MEMBERS_GTC,
        )
    modern = published.loc[FIRST_MEASURED_YEAR:]
    remedy = "Check that the workbook has not been edited."
    left_over = residual_land_sink(modern) - modern["land"] - modern.get("imbalance", 0.0)
    check(
        "budget_workbook_balances",
        "the workbook's sources and its sinks with any imbalance",
        left_over,
        remedy,
        _GROSS_SUM_GTC,
    )
    if (fuels := context.get(WORKBOOK_FUELS)) is not None:
        excess = (fuels.groupby("year")["gtc"].sum() - published["fossil"]).dropna()
        check(
            "budget_fuels_sum_to_fossil",
            "the sum of the fuels and the fossil term",
            excess,
            remedy,
            _GROSS_SUM_GTC,
        )
    if has_noaa:
        check(
            "budget_noaa_near_workbook",
            "atmospheric growth in NOAA's newest file and in the workbook",
            (assembly.gtc - modern)["atmosphere"].dropna(),
            "NOAA's is used; check its file.",
            _GROSS_NOAA_GTC,
            NOAA_TOLERANCE_GTC,
        )
    own = pd.DataFrame(rows, columns=CHECKS.column_names)
    if (means := context.get(WORKBOOK_MEANS)) is None:
        return own
    members = context.tables.get(WORKBOOK_MEMBERS, _NO_MEMBERS)
    return pd.concat([own, record(context, sheet_checks(means, members, published))])


def sheet_checks(means: pd.DataFrame, members: pd.DataFrame, published: pd.DataFrame) -> Iterator[CrossCheck]:
    """None of them holds a release, since no figure of the budget is taken from these means."""
    for (term, mean_of, excluded), rows in means.groupby(["term", "mean_of", "excluded"]):
        stated = rows.set_index("year")["gtc"]
        if mean_of == "budget":
            name, other = f"budget_{term}_sheet_matches_summary", published[term]
            description = f"The figure for {term} on its own sheet is that of the budget sheet"
        else:
            models = ensemble(members, str(term), str(mean_of)).drop(columns=[excluded], errors="ignore")
            name, other = f"budget_{term}_sheet_{mean_of}_mean", models.mean(axis="columns")
            description = f"The mean that the sheet of {term} states is that of its members of kind {mean_of}"
        yield CrossCheck(name, description, stated - other, TOLERANCE_GTC, unit="GtC/yr")


def by_term(table: pd.DataFrame, values: str = "gtc") -> pd.DataFrame:
    """Years down and terms across."""
    return table.pivot(index="year", columns="term", values=values)


def stacked(**frames: pd.DataFrame) -> pd.DataFrame:
    """A column for each frame, and a row for each cell of the first one that has a value."""
    columns = {name: frame.rename_axis(columns="term").stack() for name, frame in frames.items()}
    rows = next(iter(columns.values())).dropna().index
    return pd.DataFrame({name: column.reindex(rows) for name, column in columns.items()}).reset_index()


_PERIOD = ["first_year", "last_year"]


def _analyse(
    assembly: Assembly,
    sigma: pd.DataFrame,
    periods: pd.DataFrame,
    published: pd.DataFrame,
    members: pd.DataFrame,
    method: Method,
) -> Tables:
    budget, sigma = assembly.gtc.loc[FIRST_MEASURED_YEAR:], sigma.loc[FIRST_MEASURED_YEAR:]
    periods = periods[periods["last_year"] > FIRST_MEASURED_YEAR]
    spans = {
        (first, last)
        for first, last in periods[_PERIOD].itertuples(index=False)
        if last - first < DECADE_YEARS
    }
    unaccounted = evaluation.unaccounted_carbon(budget, sigma, members, method)
    return {
        BUDGET_RECONCILIATION: stacked(
            difference_gtc=budget - published,
            gtc=budget,
            published_gtc=published,
            from_members_gtc=assembly.rebuilt_gtc,
            method=assembly.method,
        ),
        BUDGET_FRACTIONS: fraction_rows(budget, sigma, periods, method),
        UNACCOUNTED_CARBON: unaccounted.reset_index(names="year"),
        ESTIMATE_CORRELATIONS: evaluation.correlations(budget, members),
        ESTIMATE_COMPARISON: evaluation.compare_estimates(periods, members, spans, method),
        RIVER_ADJUSTMENT: evaluation.river_adjustment(members, method),
    }


def fraction_rows(
    budget: pd.DataFrame, sigma: pd.DataFrame, periods: pd.DataFrame, method: Method
) -> pd.DataFrame:
    wide = periods[periods["first_year"] < periods["last_year"]].pivot(index=_PERIOD, columns="term")
    years = pd.MultiIndex.from_arrays([budget.index, budget.index], names=_PERIOD)
    share, share_sigma = fractions(
        pd.concat([budget.set_axis(years), wide["total_gtc"]]),
        pd.concat([sigma.set_axis(years), wide["total_sigma_gtc"]]),
        method,
    )
    return stacked(fraction=share, sigma_fraction=share_sigma)


_PARTS = {ATMOSPHERE: (NOAA_CO2, SCRIPPS_CO2, LAW_DOME_CO2), ATMOSPHERIC_GROWTH: (NOAA_GROWTH,)}


@step(
    "Joining the atmospheric records",
    optional=tuple(part for parts in _PARTS.values() for part in parts),
    makes=tuple(_PARTS),
)
def atmosphere(context: Context) -> Tables:
    if not context.tables:
        raise NotEnoughDataError("no file of NOAA (noaa_gml), Scripps (scripps) or Law Dome (law_dome)")
    present = {table: [context[p] for p in parts if p in context.tables] for table, parts in _PARTS.items()}
    return {table: pd.concat(frames) for table, frames in present.items() if frames}
