"""A release's yearly headlines: the latest budget, the forecast, and what is left."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from carbonledger_base.querying.reader import Reader
from carbonledger_base.words import month_and_year
from warehouse.figures.labels import REGION_LABELS, TERM_LABELS
from warehouse.figures.style import Style

Row = dict[str, Any]

SIGNS = "± is 1σ. Sinks are positive, and fossil emissions are gross of carbonation."
WHY_SURER = (
    "The range of growth is narrower than that of the level, since the inventory's own error shifts every "
    "year alike and cancels in a change."
)

_CUMULATIVE_FROM = 1850
_LAST_YEAR = "(SELECT max(last_year) FROM budget_periods)"
# The last year, the last decade, and the cumulative period that starts nearest to 1850.
_PERIODS = f"""
    SELECT * FROM budget_periods
    WHERE last_year = {_LAST_YEAR} AND (last_year - first_year IN (0, 9) OR first_year = (
        SELECT arg_min(first_year, abs(first_year - {_CUMULATIVE_FROM})) FROM budget_periods
        WHERE last_year = {_LAST_YEAR} AND last_year - first_year > 9))
    ORDER BY first_year DESC"""
_YEARS = """FROM global_budget WHERE year >= (
    SELECT max(year) FROM global_budget WHERE term = 'fossil' AND status <> 'projected') ORDER BY year"""
_SHARES = "FROM budget_fractions WHERE last_year - first_year = 9 QUALIFY last_year = max(last_year) OVER ()"
# An assessment appears in the June of the year in which its budgets start.
_USUAL_MONTH, _OVERDUE_MONTHS = 6, 15


@dataclass(frozen=True)
class Period:
    """A column of the budget: one year, a decade's mean, or a longer total."""

    first_year: int
    last_year: int
    values: dict[str, tuple[float, float | None]]  # by term, in `unit`, with 1σ
    fossil_growth_pct: float | None = None
    is_projected: bool = False

    @property
    def kind(self) -> str:
        years = self.last_year - self.first_year + 1
        return "projected" if self.is_projected else "total" if years > 10 else "mean" if years > 1 else ""

    @property
    def unit(self) -> str:
        return "GtC" if self.kind == "total" else "GtC/yr"


@dataclass(frozen=True)
class Budget:
    """The newest budget. What a release has no table for is empty."""

    last_year: dict[str, Row]  # the last complete one, by term
    periods: list[Period]  # that year, its decade, the total, and any year that the publisher projects
    shares: dict[str, Row]  # of the last decade's emissions, by where they went

    def term_labels(self) -> dict[str, str]:
        """Label the terms that any period has. A star marks those whose last year is preliminary."""
        return {
            term: label + "*" * (self.last_year.get(term, {}).get("status") == "preliminary")
            for term, label in TERM_LABELS.items()
            if any(term in period.values for period in self.periods)
        }

    def preliminary_note(self) -> str:
        years = [row["year"] for row in self.last_year.values() if row["status"] == "preliminary"]
        return f"* Preliminary in {years[0]}." if years else ""


def read_budget(reader: Reader) -> Budget:
    def rows(table: str, query: str) -> list[Row]:
        return reader.records(query) if reader.has(table) else []

    years, by_period = rows("global_budget", _YEARS), dict[tuple[int, int], dict[str, Row]]()
    for row in rows("budget_periods", _PERIODS):
        by_period.setdefault((row["first_year"], row["last_year"]), {})[row["term"]] = row
    periods = []
    for (first, last), terms in by_period.items():
        period = Period(first, last, {}, terms.get("fossil", {}).get("growth_pct"))
        value, sigma = (
            ("total_gtc", "total_sigma_gtc") if period.kind == "total" else ("mean_gtc", "sigma_gtc")
        )
        period.values.update({term: (row[value], row[sigma]) for term, row in terms.items()})
        periods.append(period)
    projected = [row for row in years if row["status"] == "projected"]
    for year in dict.fromkeys(row["year"] for row in projected):
        values = {row["term"]: (row["gtc"], row["sigma_gtc"]) for row in projected if row["year"] == year}
        periods.append(Period(year, year, values, is_projected=True))
    return Budget(
        {row["term"]: row for row in years if row["year"] == years[0]["year"] and row not in projected},
        periods,
        {row["term"]: row for row in rows("budget_fractions", _SHARES)},
    )


def growth_words(period: Period, style: Style) -> str:
    """Say how fossil emissions changed in a year or a decade. It is empty for other periods."""
    if period.fossil_growth_pct is None or period.kind == "total":
        return ""
    rate = style.signed(period.fossil_growth_pct)
    if period.kind == "mean":
        return f"{rate}%/yr in {style.span(period.first_year, period.last_year)}"
    return f"{rate}% in {period.last_year} (leap-year adjusted)"


def shares_sentence(budget: Budget, style: Style) -> str:
    """Say where the last decade's emissions went. It is empty unless air, ocean and land are all known."""
    if not {"atmosphere", "ocean", "land"} <= budget.shares.keys():
        return ""
    percents = [round(100 * budget.shares[term]["fraction"]) for term in ("atmosphere", "ocean", "land")]
    sentence = "Over {}, {}% of emissions stayed in the air, while the ocean took up {}% and the land {}%."
    if sum(percents) != 100 and "imbalance" in budget.shares:
        sentence += (
            " These add up to {}%, since each is estimated on its own: the gap is the budget’s imbalance."
        )
    years = style.span(budget.shares["land"]["first_year"], budget.shares["land"]["last_year"])
    return style.say(sentence, years, *percents, sum(percents))


def read_outlook(reader: Reader) -> list[Row]:
    """Read `emissions_peak` with the 1σ of each level, the world first. It is empty if there is none."""
    if not reader.has("emissions_peak", "projections"):
        return []
    rows = reader.records("FROM emissions_peak")
    # Earlier releases have the 1σ only in `projections`.
    levels = reader.records("FROM projections WHERE term = 'fossil'")
    sigmas = {(level["code"], level["year"]): level.get("sigma_gtc") for level in levels}
    return [
        row | {"sigma_gtc": sigmas.get((code, row["year"]))}
        for code in REGION_LABELS
        for row in rows
        if row["code"] == code
    ]


def projected_growth(row: Mapping[str, Any], style: Style) -> str:
    """Word the growth of a row of `projections` with its own 1σ. It is empty unless both are known."""
    if row["growth_pct"] is None or row["sigma_growth_pct"] is None:
        return ""
    return style.growth(row["growth_pct"], row["sigma_growth_pct"])


def outlook_words(row: Row, style: Style) -> dict[str, str]:
    """Word each figure of one region's outlook."""
    chance = 5 * round(20 * row["chance_of_fall"])  # twenty years of errors can tell no finer
    return {
        "region": REGION_LABELS[row["code"]],
        "level": style.number(row["gtc"], "GtC", row["sigma_gtc"], decimals=2),
        "growth": f"{style.signed(row['growth_pct'])}%",
        "growth_range": f"{style.signed(row['low_growth_pct'])} to {style.signed(row['high_growth_pct'])}%",
        "chance_of_fall": "under 5%" if chance < 5 else "over 95%" if chance > 95 else f"{chance}%",
        "highest_year": f"{row['highest_year']}{' (estimated)' * row['highest_is_estimated']}",
    }


def peak_sentence(world: Row, style: Style) -> str:
    """Answer "have emissions peaked?"."""
    words, theirs = outlook_words(world, style), world["published_growth_pct"]
    beside = "" if theirs is None else f" The Global Carbon Project projects {style.signed(theirs)}%."
    return (
        f"World fossil emissions were highest so far in {words['highest_year']}. "
        f"We project {words['growth']} for {world['year']} ({words['growth_range']}), "
        f"so the chance of a fall is {words['chance_of_fall']}.{beside}"
    )


def read_left(reader: Reader) -> tuple[list[Row], str]:
    """Read every limit and chance at the latest date, with `gtco2` and `years_left`, and say that date."""
    if reader.has("remaining_budget_countdown"):
        rows = reader.records("FROM remaining_budget_countdown ORDER BY limit_k, probability")
        return rows, f"the end of {month_and_year(rows[0])}"
    rows = reader.records(
        """SELECT limit_k, probability, start_year, assessment, assessed_gtco2 AS gtco2,
        assessed_years AS years_left FROM remaining_carbon_budget
        QUALIFY start_year = max(start_year) OVER () ORDER BY ALL"""
    )
    return rows, f"the start of {rows[0]['start_year']}"


def left_words(left: Mapping[str, Any], style: Style) -> tuple[str, str]:
    """Word what is left, and the years that it lasts. Neither is ever given as negative."""
    if left["gtco2"] <= 0:
        return "used up", ""
    years = "" if left["years_left"] is None else f"{left['years_left']:.1f}"
    return style.number(left["gtco2"], "GtCO2", decimals=0), years


def left_sentence(left: Mapping[str, Any], month: str, style: Style) -> str:
    amount, years = left_words(left, style)
    subject = f"The carbon budget for an even chance of staying within {left['limit_k']:.1f} °C"
    when = f"the end of {month}, counted down from {left['assessment']}"
    if left["gtco2"] <= 0:
        return style.say("{} was used up by {}.", subject, when)
    sentence = "{} stood at {} {} at {}. That lasts {} years at present emissions."
    return style.say(sentence, subject, amount, style.unit("GtCO2"), when, years)


def overdue_words(reader: Reader, assessment: str, today: date) -> str:
    """Say that the assessment is over 15 months old, if it is. A past edition keeps that of its time."""
    year = int(assessment[-4:]) + 1 if assessment.startswith("IGCC") else 2021
    months = 12 * (today.year - year) + today.month - _USUAL_MONTH
    if months <= _OVERDUE_MONTHS or not reader.release.manifest["is_current"]:
        return ""
    return f"Overdue: this assessment dates from {year}, and a newer one was expected by now."


def explanation(reader: Reader, style: Style, today: date) -> Iterator[str]:
    """Lead from the assessment to what is left."""

    def amount(gtco2: float) -> str:
        return style.amount(gtco2, "GtCO2", decimals=0)

    rows, when = read_left(reader)
    left = next(row for row in rows if row["probability"] == 0.5)
    starts = reader.records(
        "FROM remaining_carbon_budget WHERE probability = 0.5 AND limit_k = ? ORDER BY start_year",
        left["limit_k"],
    )
    first = next(row for row in starts if row["assessment"] == left["assessment"])
    name = left["assessment"].replace("IGCC", "Indicators of Global Climate Change")
    yield style.say(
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
    for before in starts:
        if before["start_year"] == first["start_year"] - 1 and first["yearly_gtco2"]:
            counted = round(before["assessed_gtco2"]) - round(first["yearly_gtco2"])
            change = round(first["assessed_gtco2"]) - counted
            yield style.say(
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
        yield style.say("{}", overdue)
