"""The opening sentences of a diff. Each stands alone, so that it can be quoted.

They speak of the budget, countries, the air and the projection. Model ensembles are left to the tables
below them, since their figures also move with the random draw.
"""

from calendar import isleap
from collections.abc import Iterator

from schemas.table import CO2_PER_CARBON
from warehouse.diff.layout import Cause, Changes, Headline, SeriesList, TableChanges
from warehouse.diff.phrases import (
    MEMBER_MOVES,
    capitalised,
    counted,
    decimals_for,
    joined,
    key_text,
    month_and_year,
    number,
    series_name,
    span,
    with_co2,
)
from warehouse.figures.labels import MONTHLY_TERM_LABELS
from warehouse.figures.twelve_months import (
    Flux,
    MonthlyNews,
    Remaining,
    TwelveMonths,
    end_of,
    fossil_change,
    standing_of,
)

# The sentences give one decimal, so a smaller revision is left to the tables.
_NOTABLE_MONTHLY_GTC = 0.05


def monthly_sentences(news: MonthlyNews | None) -> Iterator[str]:
    """Word the newest twelve months if they are new or notably revised, and else say nothing."""
    if news is None:
        return
    newest, earlier, revised = news["newest"], news["earlier"], news["earlier_revised"]
    revisions = _revisions(earlier, revised) if earlier and revised else []
    if earlier and end_of(earlier) == end_of(newest) and not revisions:
        return
    yield f"{_monthly_budget(newest, news['year_before'])} {standing_of(newest)}"
    if news["remaining"]:
        yield _remaining(news["remaining"], newest)
    if earlier and revisions:
        yield f"The twelve months to {end_of(earlier)} are revised: {joined(revisions)}."
    elif earlier and not revised:
        yield f"The monthly budget reached {end_of(earlier)} before, and now ends with {end_of(newest)}."


def _monthly_budget(months: TwelveMonths, year_before: TwelveMonths) -> str:
    fossil, air, ocean, land = (
        months["terms"][term] for term in ("fossil", "atmosphere", "ocean", "net_land")
    )
    cement = months["terms"].get("carbonation")
    return (
        f"In the twelve months to {end_of(months)}, fossil emissions were {_amount(fossil)} "
        f"({fossil['gtc'] * CO2_PER_CARBON:.1f} GtCO2), {fossil_change(months, year_before)}. "
        f"The air {_gained(air)}, the ocean {_gained(ocean)}, and the land {_gained(land)} net of land use."
    ) + (f" Cement took back {cement['gtc']:.1f} GtC." if cement else "")


def _amount(flux: Flux) -> str:
    return f"{abs(flux['gtc']):.1f} ± {flux['sigma_gtc']:.1f} GtC"


def _gained(flux: Flux) -> str:
    return f"{'gained' if flux['gtc'] >= 0 else 'lost'} {_amount(flux)}"


def _remaining(left: Remaining, months: TwelveMonths) -> str:
    subject = f"The carbon budget for an even chance of staying within {left['limit_k']:.1f} °C"
    when = f"the end of {end_of(months)}, counted down from {left['assessment']}"
    if left["gtco2"] <= 0:
        return f"{subject} was used up by {when}."
    lasts = f"That lasts {left['years_left']:.1f} years at present emissions."
    return f"{subject} stood at {left['gtco2']:,.0f} GtCO2 at {when}. {lasts}"


def _revisions(old: TwelveMonths, new: TwelveMonths) -> list[str]:
    pairs = {
        title.lower(): (old["terms"][term]["gtc"], new["terms"][term]["gtc"])
        for term, title in MONTHLY_TERM_LABELS.items()
        if term in old["terms"] and term in new["terms"]
    }
    return [
        f"{name} from {number(before, 2)} to {number(after, 2)} GtC"
        for name, (before, after) in pairs.items()
        if abs(after - before) >= _NOTABLE_MONTHLY_GTC
    ]


_TERMS_QUOTED = 3
_QUOTED_SERIES = ("global_budget", "atmosphere")
# A further term is quoted only if it moved by this much, and one cause if it made this share of a revision.
_NOTABLE_GTC, _MAIN_SHARE = 0.05, 0.5


def summarise(changes: Changes) -> list[str]:
    return [*_incomplete(changes), *monthly_sentences(changes.get("monthly")), *_what_changed(changes)]


def _incomplete(changes: Changes) -> Iterator[str]:
    if failed := changes.get("failed_steps"):
        steps = f"the step{'s' if len(failed) > 1 else ''} {joined(failed)}"
        yield f"{changes['new']} is incomplete, because {steps} failed."


def _what_changed(changes: Changes) -> list[str]:
    old, new = changes["old"], changes["new"]
    if changes["is_first"]:
        return [
            f"{new} is the first release, so there is no earlier one to compare it with.",
            _basis(changes),
        ]
    if changes["is_empty"]:
        return [f"No value differs between {old} and {new}."]
    parts = (_edition, _new_year, _budget, _country, _air, _projection, _losses)
    sentences = [sentence for part in parts for sentence in part(changes)]
    if not changes["headlines"] and not any(changes["news"].values()):
        sentences += _elsewhere(changes)
    return sentences


def _basis(changes: Changes) -> str:
    if changes["new_edition"] is None:
        return "It is made from the small bundled starter set, and is not the Global Carbon Budget."
    return f"It rests on the {changes['new_edition']} edition of the Global Carbon Budget."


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


def _new_year(changes: Changes) -> Iterator[str]:
    if not (year := changes["news"]["budget_year"]):
        return
    growth_pct = 100 * (year["fossil_gtc"] / year["year_before_gtc"] - 1) if year["year_before_gtc"] else None
    growth = ""
    if growth_pct is not None and round(growth_pct, 1) == 0:
        growth = f", about the same as in {year['year'] - 1}"
    elif growth_pct is not None:
        growth = (
            f", {abs(growth_pct):.1f} % {'more' if growth_pct > 0 else 'less'} than in {year['year'] - 1}"
        )
    if growth_pct is not None and (days := isleap(year["year"]) - isleap(year["year"] - 1)):
        daily_pct = (100 + growth_pct) * (365 / 366) ** days - 100
        growth += f" ({daily_pct:+.1f} % when adjusted for the leap year)"
    yield (
        f"The budget gains {span(year['first_year'], year['year'])}: world fossil emissions in "
        f"{year['year']} were {with_co2(year['fossil_gtc'])} before cement carbonation{growth}."
    )
    if replaced := year["replaced_projection"]:
        yield (
            f"For {replaced['year']}, an estimate of {replaced['estimated_gtc']:.2f} GtC of fossil emissions "
            f"replaces a projection of {replaced['projected_gtc']:.2f} GtC."
        )


def _budget(changes: Changes) -> Iterator[str]:
    # A decade is the usual figure, unless it moved only because one year did.
    candidates = [h for kind in ("decade", "year", "earlier_year") for h in _quotable(changes, kind)]
    decades = [h for h in candidates if h["kind"] == "decade" and abs(h["change"]) >= _NOTABLE_GTC]
    ranked = sorted(decades or candidates, key=lambda headline: -abs(headline["change"]))
    for headline in ranked[: _TERMS_QUOTED if decades else 1]:
        yield _revised(headline) + main_cause(headline)
    budget = _table(changes, "global_budget")
    if budget and (beyond := budget["beyond_sigma"]):
        yield (
            f"{counted(beyond['count'], 'yearly value')} of the global budget moved by more than the 1σ "
            f"uncertainty that {changes['old']} gave."
        )
    elif ranked and any(headline["sigma"] for headline in ranked):
        yield f"No yearly value of the global budget moved beyond the 1σ uncertainty of {changes['old']}."


def _quotable(changes: Changes, kind: str) -> list[Headline]:
    """List the headlines of a kind, without the imbalance, which only mirrors the other terms."""
    return [headline for headline in _of_kind(changes, kind) if headline["where"]["term"] != "imbalance"]


def _revised(headline: Headline) -> str:
    unit, size = headline["unit"] or "", abs(headline["change"])
    decimals = decimals_for(size, unit)
    amount = with_co2(size, unit) if unit.startswith("GtC/") else f"{number(size, decimals)} {unit}"
    figure = "preliminary estimate" if headline["old_status"] == "preliminary" else "estimate"
    is_named = headline["kind"] in ("projection", "atmosphere")
    subject = headline["label"] if is_named else f"the {figure} of {headline['label']}"
    return (
        f"{capitalised(subject)} is revised {'up' if headline['change'] > 0 else 'down'} by {amount}, "
        f"from {number(headline['old'], decimals)} to {number(headline['new'], decimals)} {unit}."
    )


def main_cause(headline: Headline) -> str:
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
        decimals = decimals_for(headline["change"], headline["unit"])
        figure = "the preliminary figure for " if headline["old_status"] == "preliminary" else ""
        yield (
            f"The largest revision of a country's fossil total is to {figure}{headline['label']}, from "
            f"{number(headline['old'], decimals)} to {number(headline['new'], decimals)} {headline['unit']}."
        )


def _air(changes: Changes) -> Iterator[str]:
    months = [
        f"{series_name(month['series'])} was {month['ppm']:.2f} ppm in {month_and_year(month)}"
        for month in changes["news"]["months"]
    ]
    if months:
        yield f"There are new measurements: {joined(months)}."
    air = _table(changes, "atmosphere")
    # Between editions there is larger news than the hundredths by which NOAA moves its past.
    if air and changes["old_edition"] == changes["new_edition"]:
        for headline in _of_kind(changes, "atmosphere"):
            count = air["cells"]["revised"]
            among = f" It is the largest of {count:,} revisions to measured CO2." if count > 1 else ""
            yield _revised(headline) + among


def _projection(changes: Changes) -> Iterator[str]:
    for headline in _of_kind(changes, "projection"):
        yield _revised(headline) + main_cause(headline)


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


def _elsewhere(changes: Changes) -> Iterator[str]:
    """Say what did change, for a diff in which no headline figure moved."""
    tables = [table["table"] for table in changes["tables"] if not is_only_noise(table)]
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


def is_only_noise(table: TableChanges) -> bool:
    cells, rows = table["cells"], table["rows"]
    return bool(0 < cells["noise"] == sum(cells.values()) and not rows["added"] and not rows["removed"])
