"""A release's headline figures: the latest budget, the forecast, and what is left."""

import calendar
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from carbonledger_base.errors import LedgerError
from carbonledger_base.querying.reader import Reader, reading
from carbonledger_base.releases import Release
from warehouse.figures.labels import REGION_LABELS

Row = dict[str, Any]

_CUMULATIVE_FROM = 1850
_LAST_YEAR = "(SELECT max(last_year) FROM budget_periods)"
# The last year, the last decade, and the cumulative period that starts nearest to 1850.
_PERIODS = f"""
    SELECT * FROM budget_periods
    WHERE last_year = {_LAST_YEAR} AND (last_year - first_year IN (0, 9) OR first_year = (
        SELECT arg_min(first_year, abs(first_year - {_CUMULATIVE_FROM})) FROM budget_periods
        WHERE last_year = {_LAST_YEAR} AND last_year - first_year > 9))
    ORDER BY first_year DESC"""
_YEARS = f"SELECT * FROM global_budget WHERE year >= {_LAST_YEAR} ORDER BY year"
_FRACTIONS = f"SELECT * FROM budget_fractions WHERE last_year = {_LAST_YEAR} AND first_year = last_year - 9"


@dataclass(frozen=True)
class Headline:
    periods: list[Row]
    years: list[Row]  # the last complete year, and any that the publisher projects
    fractions: list[Row]  # of the last decade; none if the release has no such table


def read_headline(release: Release) -> Headline:
    if not {"global_budget", "budget_periods"} <= release.tables.keys():
        raise LedgerError(
            f"Release {release.name} has no global budget. `carbonledger releases` lists others."
        )
    with reading(release) as reader:
        fractions = reader.records(_FRACTIONS) if "budget_fractions" in release.tables else []
        return Headline(reader.records(_PERIODS), reader.records(_YEARS), fractions)


WHY_SURER = (
    "The range of growth is narrower than that of the level, since the inventory's own error shifts every "
    "year alike and cancels in a change."
)


def read_outlook(reader: Reader) -> list[Row]:
    """Read `emissions_peak`, the world first. The list is empty if the release has none."""
    rows = (
        {row["code"]: row for row in reader.records("FROM emissions_peak")}
        if reader.has("emissions_peak")
        else {}
    )
    return [rows[code] for code in REGION_LABELS if code in rows]


def growth_range(row: Row) -> str:
    return f"{row['low_growth_pct']:+z.1f} to {row['high_growth_pct']:+z.1f}%"


def chance_words(chance: float) -> str:
    """Round to 5 points, which is all that twenty years of errors can tell."""
    rounded = 5 * round(20 * chance)
    return "under 5%" if rounded < 5 else "over 95%" if rounded > 95 else f"{rounded}%"


def highest_year(row: Row) -> str:
    return f"{row['highest_year']}{' (estimated)' * row['highest_is_estimated']}"


def peak_sentence(row: Row) -> str:
    """Answer "have emissions peaked?" for the world."""
    theirs = row["published_growth_pct"]
    beside = "" if theirs is None else f" The Global Carbon Project projects {theirs:+z.1f}%."
    return (
        f"World fossil emissions were highest so far in {highest_year(row)}. "
        f"We project {row['growth_pct']:+z.1f}% for {row['year']} ({growth_range(row)}), "
        f"so the chance of a fall is {chance_words(row['chance_of_fall'])}.{beside}"
    )


# An assessment appears in the June of the year in which its budgets start.
_USUAL_MONTH, _OVERDUE_MONTHS = 6, 15


def newest_budgets(reader: Reader) -> tuple[list[dict[str, Any]], str]:
    """Read every limit and chance at the latest date, with `gtco2` and `years_left`, and say that date."""
    if reader.has("remaining_budget_countdown"):
        rows = reader.records("FROM remaining_budget_countdown ORDER BY limit_k, probability")
        return rows, f"the end of {calendar.month_name[rows[0]['month']]} {rows[0]['year']}"
    rows = reader.records(
        """SELECT limit_k, probability, start_year, assessment, assessed_gtco2 AS gtco2,
        assessed_years AS years_left FROM remaining_carbon_budget
        QUALIFY start_year = max(start_year) OVER () ORDER BY ALL"""
    )
    return rows, f"the start of {rows[0]['start_year']}"


def overdue_words(reader: Reader, assessment: str, today: date) -> str:
    """Say that the assessment is over 15 months old, if it is. A past edition keeps that of its time."""
    year = int(assessment[-4:]) + 1 if assessment.startswith("IGCC") else 2021
    months = 12 * (today.year - year) + today.month - _USUAL_MONTH
    if months <= _OVERDUE_MONTHS or not reader.release.manifest["is_current"]:
        return ""
    return f"Overdue: this assessment dates from {year}, and a newer one was expected by now."


def explanation(
    reader: Reader, amount: Callable[[float], str], say: Callable[..., str], today: date
) -> Iterator[str]:
    """Lead from the assessment to the headline. `amount` words GtCO2, and `say` fills in a sentence."""
    rows, when = newest_budgets(reader)
    left = next(row for row in rows if row["probability"] == 0.5)
    starts = reader.records(
        "FROM remaining_carbon_budget WHERE probability = 0.5 AND limit_k = ? ORDER BY start_year",
        left["limit_k"],
    )
    first = next(row for row in starts if row["assessment"] == left["assessment"])
    name = left["assessment"].replace("IGCC", "Indicators of Global Climate Change")
    yield say(
        "For an even chance of {:g} °C, {} gave {} from the start of {}. Less {} emitted since, that "
        "leaves {} at {}.",
        left["limit_k"],
        name,
        amount(first["assessed_gtco2"]),
        first["start_year"],
        amount(round(first["assessed_gtco2"]) - round(left["gtco2"])),
        amount(left["gtco2"]),
        when,
    )
    if less_gtco2 := first.get("other_file_gtco2"):
        yield say(
            "We infer which of the publisher’s files is its headline. Another gives {} less.",
            amount(less_gtco2),
        )
    for before in starts:
        if before["start_year"] == first["start_year"] - 1 and first["yearly_gtco2"]:
            counted = round(before["assessed_gtco2"]) - round(first["yearly_gtco2"])
            change = round(first["assessed_gtco2"]) - counted
            yield say(
                "A year earlier {} left {}, which emissions of {} would have brought to {}. The new "
                "assessment {} that by {}: a revision of the estimate, and not of emissions.",
                before["assessment"],
                amount(before["assessed_gtco2"]),
                amount(first["yearly_gtco2"]),
                amount(counted),
                "raised" if change >= 0 else "lowered",
                amount(abs(change)),
            )
    if overdue := overdue_words(reader, left["assessment"], today):
        yield say("{}", overdue)
