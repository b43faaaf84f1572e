"""The opening sentences of a diff. Each stands alone, so that it can be quoted.

They speak of the budget, countries, the air and the projection. Model ensembles are left to the tables
below them, since their figures also move with the random draw.
"""

from calendar import isleap
from collections.abc import Iterator

from carbonledger_base.words import capitalised, counted, joined, month_and_year
from warehouse.diff.layout import Cause, Changes, Headline, SeriesList, TableChanges
from warehouse.diff.phrases import MEMBER_MOVES, decimals_for, key_text, old_and_new, series_name
from warehouse.figures.headline import left_sentence
from warehouse.figures.labels import MONTHLY_TERM_LABELS
from warehouse.figures.style import PLAIN, Style
from warehouse.figures.twelve_months import (
    MonthlyNews,
    TwelveMonths,
    compared,
    standing_of,
    twelve_months_sentence,
)

_TERMS_QUOTED = 3
_QUOTED_SERIES = ("global_budget", "atmosphere")
# The headlines give one decimal, so a smaller revision is left to the tables.
_NOTABLE_GTC = 0.05
_MAIN_SHARE = 0.5  # one cause is named if it made more than this share of a revision


def summarise(changes: Changes) -> list[str]:
    failed = changes.get("failed_steps", [])
    steps = f"the step{'s' if len(failed) > 1 else ''} {joined(failed)}"
    incomplete = [f"{changes['new']} is incomplete, because {steps} failed."] if failed else []
    return [*incomplete, *monthly_sentences(changes.get("monthly")), *_what_changed(changes)]


def headline_news(changes: Changes, style: Style) -> list[str]:
    """Word what is new and every revised headline, for readers who have no use for the names of tables."""
    if changes["is_first"] or changes["is_empty"]:
        return _what_changed(changes)[:1]
    sentences = [
        *_edition(changes),
        *_new_year(changes, style),
        *monthly_sentences(changes.get("monthly"), style),
        *_measurements(changes),
        *(_revised(headline, style) for headline in changes["headlines"]),
    ]
    return sentences or [f"No headline figure is revised since {changes['old']}, but other values are."]


def monthly_sentences(news: MonthlyNews | None, style: Style = PLAIN) -> Iterator[str]:
    """Word the newest twelve months if they are new or notably revised, and else say nothing."""
    if news is None:
        return
    newest, earlier, revised = news["newest"], news["earlier"], news["earlier_revised"]
    revisions = _monthly_revisions(earlier, revised, style) if earlier and revised else []
    now, before = month_and_year(newest), earlier and month_and_year(earlier)
    if now == before and not revisions:
        return
    yield style.say("{} {}", twelve_months_sentence(news, style), standing_of(newest))
    if news["remaining"]:
        yield left_sentence(news["remaining"], now, style)
    if revisions:
        yield style.say("The twelve months to {} are revised: {}.", before, style.joined(revisions))
    elif earlier and not revised:
        yield f"The monthly budget reached {before} before, and now ends with {now}."


def _monthly_revisions(old: TwelveMonths, new: TwelveMonths, style: Style) -> list[str]:
    return [
        style.say("{} {}", title.lower(), _from_to(before["gtc"], after["gtc"], "GtC", 2, style))
        for term, title in MONTHLY_TERM_LABELS.items()
        if (before := old["terms"].get(term)) and (after := new["terms"].get(term))
        if abs(after["gtc"] - before["gtc"]) >= _NOTABLE_GTC
    ]


def _from_to(old: float, new: float, unit: str, decimals: int, style: Style) -> str:
    before, after = style.number(old, unit, decimals=decimals), style.amount(new, unit, decimals=decimals)
    return style.say("from {} to {}", before, after)


def _what_changed(changes: Changes) -> list[str]:
    old, new = changes["old"], changes["new"]
    if changes["is_first"]:
        basis = f"It rests on the {changes['new_edition']} edition of the Global Carbon Budget."
        if changes["new_edition"] is None:
            basis = "It is made from the small bundled starter set, and is not the Global Carbon Budget."
        return [f"When {new} was made, there was no earlier release to compare it with.", basis]
    if changes["is_empty"]:
        return [f"No value differs between {old} and {new}."]
    sentences = [*_edition(changes), *_new_year(changes), *_budget(changes), *_country(changes)]
    sentences += [*_measurements(changes), *_air(changes), *map(_revised, _of_kind(changes, "projection"))]
    sentences += _losses(changes)
    if not changes["headlines"] and not any(changes["news"].values()):
        sentences += _elsewhere(changes)
    return sentences


def _table(changes: Changes, name: str) -> TableChanges | None:
    return next((table for table in changes["tables"] if table["table"] == name), None)


def _of_kind(changes: Changes, kind: str) -> list[Headline]:
    return [headline for headline in changes["headlines"] if headline["kind"] == kind]


def _edition(changes: Changes) -> Iterator[str]:
    old, new = changes["old_edition"], changes["new_edition"]
    if old != new:
        yield (
            f"Release {changes['new']} rests on the {new} edition of the Global Carbon Budget, and "
            f"{changes['old']} on the {old} edition."
        )
    elif changes["is_current"] and not changes["is_current"]["new"]:
        yield f"The {new} edition is no longer the newest, so it now uses only files of its own time."


def _new_year(changes: Changes, style: Style = PLAIN) -> Iterator[str]:
    if not (news := changes["news"]["budget_year"]):
        return
    year, gtc, growth = news["year"], news["fossil_gtc"], ""
    if before := news["year_before_gtc"]:
        growth = f", {compared(gtc, before, f'in {year - 1}')}"
        if days := isleap(year) - isleap(year - 1):
            daily_pct = 100 * (gtc / before * (365 / 366) ** days - 1)
            growth += f" ({style.signed(daily_pct)}% when adjusted for the leap year)"
    yield style.say(
        "The budget gains {}: world fossil emissions in {} were {} before cement carbonation{}.",
        style.span(news["first_year"], year),
        year,
        style.main_amount(gtc, "GtC", decimals=2),
        growth,
    )
    if replaced := news["replaced_projection"]:
        yield style.say(
            "For {}, an estimate of {} of fossil emissions replaces a projection of {}.",
            replaced["year"],
            style.amount(replaced["estimated_gtc"], "GtC", decimals=2),
            style.amount(replaced["projected_gtc"], "GtC", decimals=2),
        )


def _budget(changes: Changes) -> Iterator[str]:
    # The imbalance only mirrors the other terms.
    terms = [h for h in changes["headlines"] if h["table"] == "global_budget"]
    candidates = [headline for headline in terms if headline["where"]["term"] != "imbalance"]
    # A decade is the usual figure, unless it moved only because one year did.
    decades = [h for h in candidates if h["kind"] == "decade" and abs(h["change"]) >= _NOTABLE_GTC]
    ranked = sorted(decades or candidates, key=lambda headline: -abs(headline["change"]))
    for headline in ranked[: _TERMS_QUOTED if decades else 1]:
        yield _revised(headline)
    budget = _table(changes, "global_budget")
    if budget and (beyond := budget["beyond_sigma"]):
        yield (
            f"{counted(beyond['count'], 'yearly value')} of the global budget moved by more than the 1σ "
            f"uncertainty that {changes['old']} gave."
        )
    elif ranked and any(headline["sigma"] for headline in ranked):
        yield f"No yearly value of the global budget moved beyond the 1σ uncertainty of {changes['old']}."


def _revised(headline: Headline, style: Style = PLAIN) -> str:
    unit, size = headline["unit"] or "", abs(headline["change"])
    decimals = decimals_for(size, unit)
    figure = "preliminary estimate" if headline["old_status"] == "preliminary" else "estimate"
    is_named = headline["kind"] in ("projection", "atmosphere")
    return style.say(
        "{} is revised {} by {}, {}.{}",
        capitalised(headline["label"] if is_named else f"the {figure} of {headline['label']}"),
        "up" if headline["change"] > 0 else "down",
        style.main_amount(size, unit, decimals=decimals),
        _from_to(headline["old"], headline["new"], unit, decimals, style),
        _main_cause(headline),
    )


def _main_cause(headline: Headline) -> str:
    causes = [cause for cause in headline.get("causes", ()) if cause["change"]]
    if not causes:
        return ""
    main = max(causes, key=lambda cause: cause["change"] / headline["change"])
    overlap = sum(abs(cause["change"]) for cause in causes if cause["kind"] == "interaction")
    if main["change"] / headline["change"] <= _MAIN_SHARE or overlap >= _MAIN_SHARE * abs(main["change"]):
        return ""
    return f" The {'only' if len(causes) == 1 else 'main'} cause is {main['label']}{_main_part(main)}."


def _main_part(cause: Cause) -> str:
    for part in cause["parts"][:1]:
        if part["change"] / cause["change"] > _MAIN_SHARE and part["kind"] == "rule":
            return f", chiefly {part['name']}"
        if part["change"] / cause["change"] > _MAIN_SHARE and part["kind"] in MEMBER_MOVES:
            was = "was " if part["kind"] == "revised" else ""
            return f", chiefly that {part['name']} {was}{MEMBER_MOVES[part['kind']]}"
    return ""


def _country(changes: Changes) -> Iterator[str]:
    for headline in _of_kind(changes, "country"):
        old, new = old_and_new(headline)
        figure = "the preliminary figure for " if headline["old_status"] == "preliminary" else ""
        yield (
            f"The largest revision of a country's fossil total is to {figure}{headline['label']}, from "
            f"{old} to {new} {headline['unit']}."
        )


def _measurements(changes: Changes) -> Iterator[str]:
    months = [
        f"{series_name(month['series'])} was {month['ppm']:.2f} ppm in {month_and_year(month)}"
        for month in changes["news"]["months"]
    ]
    if months:
        yield f"There are new measurements: {joined(months)}."


def _air(changes: Changes) -> Iterator[str]:
    air = _table(changes, "atmosphere")
    # Between editions there is larger news than the hundredths by which NOAA moves its past.
    if air and changes["old_edition"] == changes["new_edition"]:
        for headline in _of_kind(changes, "atmosphere"):
            count = air["cells"]["revised"]
            among = f" It is the largest of {count:,} revisions to measured CO2." if count > 1 else ""
            yield _revised(headline) + among


def _losses(changes: Changes) -> Iterator[str]:
    gone = [change["table"] for change in changes["schema"] if change["change"] == "table_removed"]
    altered = sorted({c["table"] for c in changes["schema"] if c["breaking"] and c["table"] not in gone})
    if altered:
        yield f"Queries may break: a unit, key or column has changed in {joined(altered[:3], len(altered))}."
    if gone:
        names = joined(gone[:3], len(gone))
        yield f"{changes['new']} lacks {counted(len(gone), 'table')} of {changes['old']}: {names}."
    for name in _QUOTED_SERIES:
        if (table := _table(changes, name)) and (lost := table["lost_series"]):
            yield f"The table {name} no longer has the series {_series_names(lost)}."


def _series_names(series: SeriesList) -> str:
    return joined([key_text(key, {}) for key in series["keys"][:3]], series["count"])


def _is_only_noise(table: TableChanges) -> bool:
    cells, rows = table["cells"], table["rows"]
    return bool(0 < cells["noise"] == sum(cells.values()) and not rows["added"] and not rows["removed"])


def _elsewhere(changes: Changes) -> Iterator[str]:
    """Say what did change, for a diff in which no headline figure moved."""
    tables = [table["table"] for table in changes["tables"] if not _is_only_noise(table)]
    added = [change["table"] for change in changes["schema"] if change["change"] == "table_added"]
    if not tables and not changes["schema"]:
        yield f"{changes['old']} and {changes['new']} differ only by rounding noise."
        return
    has_monthly_news = any(monthly_sentences(changes.get("monthly")))
    if not changes["is_breaking"] and not has_monthly_news:  # if breaking, some figures could not be compared
        yield "No headline figure is revised."
    if tables:
        yield f"Rows have changed in {joined(tables[:4], len(tables))}."
    for name in _QUOTED_SERIES:
        if (table := _table(changes, name)) and (gained := table["new_series"]):
            yield f"The table {name} gains the series {_series_names(gained)}."
    if added:
        yield f"{changes['new']} adds {counted(len(added), 'table')}: {joined(added[:3], len(added))}."
    if sources := sorted({item["title"] for item in changes["inputs"] if item["change"] != "reissued"}):
        yield f"The inputs that differ are {joined(sources[:3], len(sources))}."
    if {setting["setting"] for setting in changes["settings"]} & {"seed", "members"}:
        yield "The ensembles were drawn anew, which moves their results without any new knowledge."
