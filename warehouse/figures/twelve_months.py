"""Reads and words the budgets of the twelve months that end with each month."""

from collections.abc import Mapping
from typing import Any, NotRequired, TypedDict, cast

from carbonledger_base.querying.reader import Reader, reading
from carbonledger_base.releases import Release
from carbonledger_base.words import measured_words, month_and_year
from warehouse.figures.style import Style

_EVIDENCE = {"noaa_global": "NOAA's newest global month", "mauna_loa": "Mauna Loa", "el_nino": "El Niño"}


class Flux(TypedDict):
    gtc: float
    sigma_gtc: float | None
    method: str
    status: str


class TwelveMonths(TypedDict):
    year: int
    month: int  # the last of the twelve
    terms: dict[str, Flux]
    sigma_growth_pct: NotRequired[float | None]  # of world fossil emissions, in the newest twelve months only
    measured: NotRequired[str]  # how much of them is measured, in words; likewise
    months_past_noaa: NotRequired[int]  # how far they reach beyond NOAA's global record; likewise


class Remaining(TypedDict):
    limit_k: float
    gtco2: float
    years_left: float
    assessment: str
    status: str


class MonthlyNews(TypedDict):
    """The part of changes.json that tells of the newest twelve months."""

    newest: TwelveMonths
    year_before: TwelveMonths
    # The older release's newest twelve months, if any: as it gave them, and as the newer one does.
    earlier: TwelveMonths | None
    earlier_revised: TwelveMonths | None
    remaining: Remaining | None  # for an even chance of the lowest limit


def read_twelve_months(release: Release) -> list[TwelveMonths]:
    """Read the budget that ends with each month, oldest first. The list is empty if the release has none."""
    if "monthly_budget" not in release.tables:
        return []
    with reading(release) as reader:
        rows = reader.records("FROM monthly_budget ORDER BY year, month")
        newest = "FROM monthly_fossil WHERE code = 'WLD' ORDER BY year DESC, month DESC LIMIT 1"
        world = reader.records(newest) if reader.has("monthly_fossil") else []
    terms: dict[tuple[int, int], dict[str, Flux]] = {}
    for row in rows:
        flux = Flux(gtc=row["gtc"], sigma_gtc=row["sigma_gtc"], method=row["method"], status=row["status"])
        terms.setdefault((row["year"], row["month"]), {})[row["term"]] = flux
    months = [TwelveMonths(year=year, month=month, terms=own) for (year, month), own in terms.items()]
    for row in world:
        months[-1]["sigma_growth_pct"] = row["sigma_growth_pct"]
        if "measured_share" in row:
            months[-1]["measured"] = measured_words(row["measured_share"], row["measured_to"])
    if ends := [
        at for at, own in enumerate(months, 1) if "noaa_global" in own["terms"]["atmosphere"]["method"]
    ]:
        months[-1]["months_past_noaa"] = len(months) - ends[-1]
    return months


def read_remaining(release: Release) -> list[Remaining]:
    """Read what is left for an even chance of each limit, the lowest first."""
    if "remaining_budget_countdown" not in release.tables:
        return []
    columns = ", ".join(Remaining.__annotations__)
    with reading(release) as reader:
        query = f"SELECT {columns} FROM remaining_budget_countdown WHERE probability = 0.5 ORDER BY limit_k"
        return cast(list[Remaining], reader.records(query))


def monthly_news(old: Release | None, new: Release) -> MonthlyNews | None:
    if "monthly_budget" not in new.tables:
        return None
    with reading(new):
        months, remaining = read_twelve_months(new), read_remaining(new)
        if len(months) <= 12:
            return None
    earlier = next(reversed(read_twelve_months(old)), None) if old else None
    return MonthlyNews(
        newest=months[-1],
        year_before=months[-13],
        earlier=earlier,
        earlier_revised=next(
            (own for own in months if earlier and month_and_year(own) == month_and_year(earlier)), None
        ),
        remaining=next(iter(remaining), None),
    )


def twelve_months_sentence(news: MonthlyNews, style: Style) -> str:
    """Word the headline: the newest twelve months' emissions, and where they went."""
    newest, terms = news["newest"], news["newest"]["terms"]
    fossil, cement = terms["fossil"], terms.get("carbonation")
    return style.say(
        "In the twelve months to {}, fossil fuels and cement released {}{}, {}. "
        "The air {}, the ocean {}, and the land {} net of land use.{}",
        month_and_year(newest),
        "" if fossil["status"] == "final" else "an estimated ",
        style.main_amount(fossil["gtc"], "GtC", fossil["sigma_gtc"]),
        compared(
            fossil["gtc"],
            news["year_before"]["terms"]["fossil"]["gtc"],
            "a year earlier",
            newest.get("sigma_growth_pct"),
        ),
        *(gained(terms[term], style) for term in ("atmosphere", "ocean", "net_land")),
        style.say(" Cement took back {}.", style.amount(cement["gtc"], "GtC")) if cement else "",
    )


def gained(flux: Flux, style: Style) -> str:
    verb = "gained" if flux["gtc"] >= 0 else "lost"
    return style.say("{} {}", verb, style.amount(abs(flux["gtc"]), "GtC", flux["sigma_gtc"]))


def compared(value: float, before: float, when: str, sigma_pct: float | None = None) -> str:
    """1.2 ± 0.5% more than a year earlier."""
    percent = 100 * (value / before - 1)
    if round(percent, 1) == 0:
        return f"about the same as {when}"
    error = f" ± {sigma:.1f}" if (sigma := round(sigma_pct or 0, 1)) else ""
    return f"{abs(percent):.1f}{error}% {'more' if percent > 0 else 'less'} than {when}"


def region_words(row: Mapping[str, Any], style: Style) -> dict[str, str]:
    """Word each figure of a row of `monthly_fossil`. One that the row lacks is empty."""
    return {
        "level": style.number(row["mtco2"] / 1000, "GtCO2", row["sigma_mtco2"] / 1000, decimals=2),
        "growth": ""
        if row["growth_pct"] is None
        else style.growth(row["growth_pct"], row["sigma_growth_pct"]),
        "measured": measured_words(row["measured_share"], row["measured_to"])
        if "measured_share" in row
        else "",
    }


def read_regions(reader: Reader) -> dict[str, dict[str, Any]]:
    """Read each code's fossil emissions in the newest twelve months."""
    query = "FROM monthly_fossil QUALIFY 12 * year + month = max(12 * year + month) OVER ()"
    return {row["code"]: row for row in reader.records(query)}


def standing_of(months: TwelveMonths) -> str:
    """Say what the figures rest on, so that nobody takes an estimate for a measurement."""
    terms, clauses = months["terms"], []
    if terms["fossil"]["method"].startswith("last_value"):
        clauses.append("no projection reaches this far, so fossil emissions are held at their last value")
    elif "measured" in months and terms["fossil"]["status"] != "final":
        clauses.append(f"fossil emissions are {months['measured']}, and the rest of them is estimated")
    elif terms["fossil"]["status"] == "projected":
        clauses.append("fossil emissions and their growth rest on a projection")
    if terms["ocean"]["status"] == "projected":
        clauses.append("the ocean sink is carried forward from its yearly record")
    if (method := terms["atmosphere"]["method"]).startswith("estimated"):
        evidence = " and ".join(words for name, words in _EVIDENCE.items() if name in method)
        past = (
            f", {count} months past NOAA's global record"
            if (count := months.get("months_past_noaa", 0)) > 1
            else ""
        )
        clauses.append(f"atmospheric growth is estimated from {evidence or 'its trend'}{past}")
    elif terms["atmosphere"]["status"] != "final":
        clauses.append("NOAA will still revise the atmospheric growth")
    early = f"These are early figures: {'; '.join(clauses)}. " if clauses else ""
    return early + "The land is not measured: it is what the other terms leave over, with all their errors."
