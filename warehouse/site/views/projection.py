"""The projection, how its methods did in the past, and how earlier releases' projections turned out."""

import calendar
import re
from collections.abc import Iterator
from typing import Any

import pandas as pd
from markupsafe import Markup

from carbonledger_base.querying.reader import Reader
from warehouse.figures.headline import WHY_SURER, outlook_words, peak_sentence, projected_growth, read_outlook
from warehouse.figures.labels import REGION_LABELS, TERM_LABELS
from warehouse.site.blocks import (
    BLACK,
    PURPLE,
    TERM_COLOURS,
    VERMILION,
    Block,
    Chart,
    Listing,
    Plot,
    Section,
    Series,
    View,
)
from warehouse.site.units import GTC, GTC_A_YEAR, PAGE, PERCENT, PPM_A_YEAR, Unit, say

_YEARS_OF_CONTEXT = 15
_RANGED = "projections.sigma_gtc"
_MONTHS = calendar.month_name[1:]
_PUBLISHED_METHODS = {("WLD", "fossil", "gdp_intensity"), ("WLD", "atmosphere", "enso_regression")}
_BASELINES = {"persistence": "repeating the year before", "ten_year_mean": "the mean of the ten years before"}
# By the unit of a backtest: what is plotted, in which unit, and the unit of its errors.
_SCORED = {
    "%": ("Growth", PERCENT, Unit.of("percentage points")),
    "ppm": ("Rise in CO₂", PPM_A_YEAR, PPM_A_YEAR),
    "GtC": ("Flow", GTC_A_YEAR, GTC_A_YEAR),
}
_METHOD_WORDS = {
    "combined": "GDP",
    "combined_with_sectors": "GDP, power, oil use",
    "sum_of_months": "the year’s months, measured or estimated",
    "combined_without_gdp": "the trend",
    "gdp_intensity": "GDP alone",
    "agency_forecast": "the EIA’s outlook",
    "enso_regression": "emissions and El Niño",
    "emissions_regression": "emissions",
    "persistence": "the last value",
    "recent_trend": "the recent trend",
    "residual": "the other terms",
    "sum_of_regions": "the sum of the regions",
}
# World growth in 2021-2024, forecast each November from the files of that time: our error and the
# publisher's. It needs past forecasts that no release holds, so test_projection_real.py measures both.
_REAL_TIME_RMSE = (0.60, 0.50)
_METHOD_NAME = re.compile(
    rf"(?P<stem>.*?)(_(?P<month>{'|'.join(_MONTHS).lower()})|_(?P<count>\d+)_months(_mauna_loa)?)?(_\d+y)?"
)


def _subject(code: str, term: str) -> str:
    if term == "land":
        return "Land sink and imbalance"
    return TERM_LABELS[term] if code == "WLD" else f"Fossil: {REGION_LABELS.get(code, code)}"


def _in_order(row: Any) -> tuple[int, bool, bool, str]:
    return list(TERM_LABELS).index(row.term), row.code != "WLD", row.code == "ROW", row.code


def _method(name: str) -> str:
    """Say in plain words what the last year of a method rests on, as in "from GDP and data to April"."""
    parts = _METHOD_NAME.fullmatch(name.rpartition("+")[2])
    if parts is None or name == "observed":
        return name
    words = _METHOD_WORDS.get(parts["stem"], parts["stem"].replace("_", " "))
    if parts["month"]:
        words += f" and data to {parts['month'].capitalize()}"
    elif parts["count"]:
        words += f", with data to {_MONTHS[int(parts['count']) - 1]}"
    elif parts["stem"].startswith("combined"):
        words += " and past growth"
    return f"from {words}"


def _years_ahead(method: str) -> int:
    return sum(int(step[-2]) if re.search(r"_\dy$", step) else 1 for step in method.split("+"))


def _outlook(reader: Reader) -> Iterator[Block]:
    plots = []
    for term in ("fossil", "atmosphere"):
        ahead = reader.frame("FROM projections WHERE code = 'WLD' AND term = ? ORDER BY year", term)
        if ahead.empty:
            continue
        known = reader.frame(
            "FROM global_budget WHERE term = ? AND year >= ? ORDER BY year",
            term,
            int(ahead["year"].min()) - _YEARS_OF_CONTEXT,
        )
        past, theirs = known[known["status"] != "projected"], known[known["status"] == "projected"]
        series = [
            Series(
                TERM_LABELS[term],
                TERM_COLOURS[term],
                past["year"],
                past["gtc"],
                low=past["gtc"] - past["sigma_gtc"],
                high=past["gtc"] + past["sigma_gtc"],
                status=past["status"],
            ),
            *(
                Series(
                    f"{'Observed' if is_observed else 'Our projection'}, 68% range",
                    TERM_COLOURS[term] if is_observed else VERMILION,
                    own["year"],
                    own["gtc"],
                    "points",
                    own["gtc"] - own["sigma_gtc"],
                    own["gtc"] + own["sigma_gtc"],
                    ["observed" if is_observed else "projected"] * len(own),
                )
                for is_observed, own in ahead.groupby(ahead["method"] == "observed")
            ),
            Series(
                "The Global Carbon Budget’s projection",
                PURPLE,
                theirs["year"],
                theirs["gtc"],
                "points",
                status=theirs["status"],
            ),
        ]
        last = ahead.iloc[-1]
        caption = say(
            "For {} {} {}. Bands and bars are 68% ranges. The axis does not start at zero.",
            last["year"],
            "NOAA observed" if last["method"] == "observed" else "we project",
            GTC.amount(last["gtc"], last["sigma_gtc"], decimals=1),
        )
        plots.append(Plot(series, TERM_LABELS[term], GTC_A_YEAR, caption, TERM_LABELS[term], from_zero=False))
    yield Chart("outlook", "After the last inventory year", plots, ["projections"])


def _measured_shares(reader: Reader) -> dict[tuple[str, int], float]:
    if not reader.has("monthly_fossil.measured_share"):
        return {}
    return {(r.code, r.year): r.measured_share for r in reader.rows("FROM monthly_fossil WHERE month = 12")}


def _figures(reader: Reader) -> Iterator[Block]:
    rows = sorted(reader.rows("FROM projections"), key=_in_order)
    years = sorted({row.year for row in rows})
    cells: dict[str, dict[int, str]] = {}
    measured = _measured_shares(reader)
    for row in rows:
        basis = _method(row.method)
        if row.method.endswith("sum_of_months") and (row.code, row.year) in measured:
            basis = f"{measured[row.code, row.year]:.0%} measured"
        note = Markup(" · ").join(filter(None, [projected_growth(vars(row), PAGE), basis]))
        cell = say("{}<small>{}</small>", GTC.number(row.gtc, row.sigma_gtc, decimals=2), note)
        cells.setdefault(_subject(row.code, row.term), {})[row.year] = cell
    yield Listing(
        "projected-figures",
        "The projection in figures",
        ["Term", *(say("{}<small>{}</small>", year, GTC_A_YEAR.label) for year in years)],
        [[subject, *(by_year.get(year, "–") for year in years)] for subject, by_year in cells.items()],
        say(
            "Under each figure are its change on the year before and its method, or the share of it that "
            "monthly statistics measure. ± is the 68% range. {}",
            WHY_SURER,
        ),
        ["projections"],
        is_projected=all(row.method != "observed" for row in rows),
    )


def _skill(reader: Reader) -> Iterator[Block]:
    skills = reader.rows("FROM projection_skill ORDER BY method")
    used = {(row.code, row.term, row.range_method) for row in reader.rows("FROM projections")}
    # The methods behind this projection come first, and then the published ones.
    shown = [
        row
        for methods in (used, _PUBLISHED_METHODS - used)
        for row in sorted(skills, key=_in_order)
        if (row.code, row.term, row.method) in methods and row.unit in _SCORED
    ]
    backtest = reader.frame("FROM projection_backtest ORDER BY year").groupby(["code", "term", "method"])
    newest = reader.rows("FROM projections WHERE code = 'WLD' AND term = 'fossil' ORDER BY year DESC LIMIT 1")
    shown.sort(
        key=lambda row: all(
            (row.code, row.term, row.method) != (own.code, own.term, own.range_method) for own in newest
        )
    )
    plots = []
    for skill in shown:
        rows = backtest.get_group((skill.code, skill.term, skill.method))
        quantity, unit, _ = _SCORED[skill.unit]
        series = [
            Series(
                "Forecast, 68% range",
                VERMILION,
                rows["year"],
                rows["forecast"],
                "line",
                rows["low"],
                rows["high"],
            ),
            Series("What happened", BLACK, rows["year"], rows["outturn"], "points"),
        ]
        label = f"{_subject(skill.code, skill.term)}, {_method(skill.method)}"
        if (ahead := _years_ahead(skill.method)) > 1:
            label += f" ({ahead} years ahead)"
            quantity += f" over {ahead} years" * (unit is PERCENT)
        plots.append(Plot(series, quantity, unit, _skill_caption(skill, skills, rows), label))
    yield Chart(
        "skill",
        "How the methods did in the past",
        plots,
        ["projection_skill", "projection_backtest"],
        "Method",
        note=_real_time_note(reader),
    )


def _real_time_note(reader: Reader) -> str:
    if not reader.has("emissions_peak"):  # an earlier method made the release
        return ""
    return (
        "In real time, with the files of each November from 2021 to 2024, our forecast of that year’s "
        "world growth was off by {:.2f} points, and the Global Carbon Project’s by {:.2f}. "
        "Four years prove little, and a forecast made earlier or further ahead does less well."
    ).format(*_REAL_TIME_RMSE)


def _peak(reader: Reader) -> Iterator[Block]:
    if rows := read_outlook(reader):
        yield Listing(
            "peak",
            "Have fossil emissions peaked?",
            ["Region", "Highest so far", f"Growth in {rows[0]['year']}", "Chance of a fall"],
            [
                [
                    words["region"],
                    words["highest_year"],
                    say("{growth}<small>{growth_range}</small>", **words),
                    words["chance_of_fall"],
                ]
                for words in (outlook_words(row, PAGE) for row in rows)
            ],
            say("{} Ranges hold about two times in three. {}", peak_sentence(rows[0], PAGE), WHY_SURER),
            ["emissions_peak"],
        )


def _skill_caption(skill: Any, skills: list[Any], backtest: pd.DataFrame) -> Markup:
    errors = _SCORED[skill.unit][2]
    years = PAGE.span(skill.first_year, skill.last_year)
    caption = say("Over {} its typical error (RMSE) was {}", years, errors.amount(skill.rmse, decimals=2))
    # A baseline scored over other years, or further ahead, is no fair comparison.
    same = ("code", "term", "unit", "first_year", "last_year")
    horizon = f"_{ahead}y" if (ahead := _years_ahead(skill.method)) > 1 else ""
    for other in skills:
        baseline = other.method.removesuffix(horizon)
        is_peer = other.method.endswith(horizon) and all(getattr(other, k) == getattr(skill, k) for k in same)
        if is_peer and baseline in _BASELINES and other.method != skill.method:
            caption += say("; {} gives {}", _BASELINES[baseline], errors.number(other.rmse, decimals=2))
    caption += "."
    if skill.coverage is not None:
        ranged = backtest.dropna(subset="low")["year"]
        held, span = round(skill.coverage * len(ranged)), PAGE.span(ranged.min(), ranged.max())
        caption += say(" The 68% range held in {} of the {} years {}.", held, len(ranged), span)
        if len(early := backtest[backtest["low"].isna()]):
            caption += say(
                " A range is made from earlier errors, so the {} years before have none and are not scored. "
                "They count in the typical error, and their largest miss was {}.",
                len(early),
                errors.amount((early["forecast"] - early["outturn"]).abs().max(), decimals=2),
            )
    if not skill.is_real_time:
        caption += " The test uses today’s revised figures, so a real forecast does less well."
    return caption


def _skill_by_month(reader: Reader) -> Iterator[Block]:
    skills = {
        (row.code, row.method): row for row in reader.rows("FROM projection_skill WHERE term = 'fossil'")
    }
    shown = {_MONTHS[month - 1]: f"combined_{_MONTHS[month - 1].lower()}" for month in (2, 4, 6, 8, 10, 12)}
    rows = []
    for code in REGION_LABELS:
        own = [skills.get((code, method)) for method in shown.values()]
        if found := [skill for skill in own if skill is not None]:
            years = PAGE.span(found[0].first_year, found[0].last_year)
            errors = ("–" if skill is None else f"{skill.rmse:.2f}" for skill in own)
            rows.append([say("{}<small>{}</small>", REGION_LABELS[code], years), *errors])
    if rows:
        yield Listing(
            "skill-by-month",
            "How the error changes as the year’s months come in",
            ["Data to", *(month[:3] for month in shown)],
            rows,
            say(
                "The typical error (RMSE) of the year’s growth in fossil emissions, in percentage points. "
                "This test uses monthly emissions alone, which only the listed regions have, and not power "
                "or oil use. "
                "Most inputs of this test are revised figures, which flatters it."
            ),
            ["projection_skill"],
            where=f"term = 'fossil' AND method IN {tuple(shown.values())}",
        )


def _record(reader: Reader) -> Iterator[Block]:
    # A measured rise in CO2 is no forecast, and nor is a figure made after its year.
    rows = reader.rows(
        """FROM forecast_record
        WHERE code = 'WLD' AND outturn_gtc IS NOT NULL AND method <> 'observed' AND NOT is_backfilled
        AND made_on[:4]::INTEGER <= year
        ORDER BY made_on, string_split(release, '.')[2]::INTEGER"""
    )
    by_subject: dict[tuple[int, str], list[Any]] = {}
    for row in sorted(rows, key=lambda row: (-row.year, _in_order(row))):
        by_subject.setdefault((row.year, row.term), []).append(row)
    if not by_subject:
        return
    yield Listing(
        "forecast-record",
        "What we projected, and what happened",
        [
            "Term",
            *(
                say("{}<small>{}</small>", title, GTC_A_YEAR.label)
                for title in ("First projection", "Last projection", "Outcome")
            ),
        ],
        [
            [
                f"{_subject('WLD', term)}, {year}",
                _recorded(made[0]),
                _recorded(made[-1]),
                GTC.number(made[-1].outturn_gtc, decimals=2),
            ]
            for (year, term), made in by_subject.items()
        ],
        say(
            "These were published here before their year had ended, with the ranges given here. "
            "The outcome is this release’s figure. It shares the record’s own error, so a projection is "
            "expected to come nearer to it than its whole range, two times in three. "
            "The download holds every release’s projection, those of the regions too."
        ),
        ["forecast_record"],
        where="code = 'WLD' AND outturn_gtc IS NOT NULL AND NOT is_backfilled",
    )


def _recorded(row: Any) -> Markup:
    high = row.high_gtc if row.high_with_revisions_gtc is None else row.high_with_revisions_gtc
    return say(
        "{}<small>made on {}, in release {} · {} than expected</small>",
        GTC.number(row.gtc, high - row.gtc, decimals=2),
        row.made_on,
        row.release,
        "no further off" if row.is_in_range else "further off",
    )


SECTION = Section(
    "projection",
    "Projection",
    "The projection",
    "Inventories run a year or two behind. "
    "These figures fill the gap, and only those marked “observed” are measured.",
    (
        View("The projection", (_RANGED, "global_budget"), _outlook),
        View("Whether emissions have peaked", ("emissions_peak",), _peak),
        View("The projection", (_RANGED,), _figures),
        View(
            "The projection’s past skill",
            ("projections", "projection_skill.is_real_time", "projection_backtest"),
            _skill,
        ),
        View(
            "The projection’s skill by month",
            ("projection_skill",),
            _skill_by_month,
            when_empty="There are no monthly emissions.",
        ),
        View(
            "The record of our projections",
            ("forecast_record",),
            _record,
            when_empty="No projected year has an outturn yet.",
        ),
    ),
)
