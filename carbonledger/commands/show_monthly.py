"""`show --monthly`: the budget of the twelve months that end with each recent month."""

import calendar
import textwrap

from carbonledger.console import print_table
from carbonledger_base.errors import LedgerError
from carbonledger_base.querying.reader import reading
from carbonledger_base.releases import Release
from carbonledger_base.words import measured_words
from schemas.table import CO2_PER_CARBON
from tasks import clock
from warehouse.figures.headline import explanation
from warehouse.figures.labels import REGION_LABELS
from warehouse.figures.twelve_months import (
    Flux,
    TwelveMonths,
    end_of,
    read_remaining,
    read_twelve_months,
    standing_of,
)

_COLUMNS = {
    "fossil": "Fossil",
    "atmosphere": "Air",
    "ocean": "Ocean",
    "carbonation": "Cement",
    "net_land": "Net land",
}
_MONTHS_SHOWN = 13  # so that the first row is a year before the last
_NEWEST_FOSSIL = "FROM monthly_fossil QUALIFY 12 * year + month = max(12 * year + month) OVER ()"
_TEXT_WIDTH = 100


def print_months(release: Release, title: str, unit: str, per_gtc: float) -> None:
    months = read_twelve_months(release)[-_MONTHS_SHOWN:]
    if not months:
        raise LedgerError(f"Release {release.name} has no monthly budget. {_why_not(release)}")
    print(title, end="\n\n")
    terms = [term for term in _COLUMNS if term in months[-1]["terms"]]
    rows = [
        [
            _short_name(own),
            *(_cell(own["terms"][term], per_gtc) for term in terms),
            own["terms"]["net_land"]["status"],
        ]
        for own in months
    ]
    header = ["12 months to", *(_COLUMNS[term] for term in terms), "Status"]
    print_table(header, [["", *[unit] * len(terms), ""], *rows], range(1, len(terms) + 1))
    notes = (
        "± is 1σ. Sinks are positive and add up to fossil emissions. Net land is the land sink less land use."
    )
    print("", *textwrap.wrap(f"{notes} {standing_of(months[-1])}", _TEXT_WIDTH), "", sep="\n")
    _print_regions(release, months[-1], unit, per_gtc)
    _print_remaining(release, months[-1], unit, per_gtc)


def _why_not(release: Release) -> str:
    if release.edition is None:
        return "The starter set has no monthly records: run `carbonledger update` online."
    if not release.manifest["is_current"]:
        return "Only the current edition has one: leave the release's name out."
    for item in release.manifest["left_out"]:
        if "monthly_budget" in item["tables"]:
            return f"It was left out: {item['reason']}."
    return "It was made by an earlier version: run `carbonledger update`."


def _short_name(months: TwelveMonths) -> str:
    return f"{calendar.month_abbr[months['month']]} {months['year']}"


def _cell(flux: Flux, per_gtc: float) -> str:
    error = "" if flux["sigma_gtc"] is None else f" ± {flux['sigma_gtc'] * per_gtc:.2f}"
    return f"{flux['gtc'] * per_gtc:z.2f}{error}"


def _print_regions(release: Release, newest: TwelveMonths, unit: str, per_gtc: float) -> None:
    with reading(release) as reader:
        regions = {row["code"]: row for row in reader.records(_NEWEST_FOSSIL)}
    per_mtco2 = per_gtc / CO2_PER_CARBON / 1000
    rows = [
        [
            name,
            f"{row['mtco2'] * per_mtco2:.2f} ± {row['sigma_mtco2'] * per_mtco2:.2f}",
            ""
            if row["growth_pct"] is None
            else f"{row['growth_pct']:+z.1f} ± {row['sigma_growth_pct']:.1f}%",
            measured_words(row["measured_share"], row["measured_to"]) if "measured_share" in row else "",
            row["method"],
        ]
        for code, name in REGION_LABELS.items()
        if (row := regions.get(code))
    ]
    print_table(
        [f"Fossil, 12 months to {_short_name(newest)}", unit, "On a year earlier", "Evidence", "Method"],
        rows,
        (1, 2),
    )


def _print_remaining(release: Release, newest: TwelveMonths, unit: str, per_gtc: float) -> None:
    if not (limits := read_remaining(release)):
        return
    rows = [
        [
            f"{left['limit_k']:.1f} °C",
            f"{left['gtco2'] * per_gtc / CO2_PER_CARBON:,.0f}" if left["gtco2"] > 0 else "used up",
            f"{left['years_left']:.1f}",
        ]
        for left in limits
    ]
    source = limits[0]["assessment"]
    print(f"\nLeft at the end of {end_of(newest)} for an even chance, counted down from {source}\n")
    print_table(["Limit", unit, "Years at present emissions"], rows, (1, 2))

    def amount(gtco2: float) -> str:
        return f"{gtco2 * per_gtc / CO2_PER_CARBON:,.0f} {unit}"

    with reading(release) as reader:
        print(
            "\n" + textwrap.fill(" ".join(explanation(reader, amount, str.format, clock.now().date())), 100)
        )
