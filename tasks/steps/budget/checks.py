"""The budget's rows in the table of checks, and the warning for each that fails."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from model.budget.assembly import FIRST_MEASURED_YEAR, TOLERANCE_GTC, Assembly
from model.budget.terms import ensemble, residual_land_sink
from schemas.budget.global_budget import WORKBOOK_FUELS
from tasks.steps.step import Context, CrossCheck

# NOAA revises a recent year by up to a few tenths of a ppm; more than this points to a wrong file.
NOAA_TOLERANCE_GTC = 1.0
# The gross limits. docs/gate.md sets each beside the worst that the real editions show.
_GROSS_SUM_GTC = 0.5
_GROSS_NOAA_GTC = 1.5
# An edition whose method we do not know yet must pass: that of 2025 moved the land sink by 0.7 GtC/yr.
GROSS_MEMBERS_GTC = 1.5


def check_budget(
    context: Context, assembly: Assembly, published: pd.DataFrame, *, has_noaa: bool
) -> pd.DataFrame:
    rows = []

    def check(
        name: str,
        what: str,
        distance: pd.Series,
        effect: str,
        gross_limit: float,
        tolerance: float = TOLERANCE_GTC,
    ) -> None:
        rows.append(row := _row(name, what, distance, tolerance) | {"gross_limit": gross_limit})
        if not row["passed"]:
            found = f"by {row['difference']:.3f} GtC/yr in " if distance.notna().all() else "with "
            context.warn(f"Edition {context.edition}: {what} differ, {found}{row['detail']}. {effect}")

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
    return pd.DataFrame(rows)


def _row(name: str, what: str, difference: pd.Series, tolerance: float) -> dict[str, Any]:
    distance, lacking = difference.abs().fillna(0.0), difference.index[difference.isna()]
    detail = str(distance.idxmax())
    if not lacking.empty:
        detail = f"members lacking in {len(lacking)} of {len(difference)} years, first in {lacking[0]}"
    return {
        "name": name,
        "description": f"Compares {what}",
        "passed": lacking.empty and distance.max() <= tolerance,
        "difference": distance.max(),
        "tolerance": tolerance,
        "unit": "GtC/yr",
        "detail": detail,
    }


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
        yield CrossCheck(name, description, stated - other, TOLERANCE_GTC, "GtC/yr")
