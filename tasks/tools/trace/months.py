"""The arithmetic of the monthly headline, whose terms come from models and not from single cells."""

from typing import Any

from carbonledger_base.querying.reader import Reader
from schemas.table import CO2_PER_CARBON
from tasks.tools.trace.budget import signed_sum
from tasks.tools.trace.evidence import Files, Working, figure
from warehouse.figures.labels import REGION_LABELS

_SAME_MONTH = "year = ? AND month = ?"


def twelve_months(reader: Reader, files: Files, row: dict[str, Any], working: Working) -> None:
    when, subject = (
        (row["year"], row["month"]),
        f"{row['term']} in the twelve months to {row['year']}-{row['month']:02}",
    )
    if row["term"] == "net_land":
        others = reader.rows(f"FROM monthly_budget WHERE {_SAME_MONTH} AND term <> 'net_land'", *when)
        working.conclude(subject, *signed_sum({other.term: other.gtc for other in others}), row["gtc"], "GtC")
    elif row["term"] == "fossil" and reader.has("monthly_fossil"):
        regions = reader.rows(
            f"FROM monthly_fossil WHERE {_SAME_MONTH} AND code <> 'WLD' AND list_contains(?, code)",
            *when,
            list(REGION_LABELS),
        )
        if regions:
            formula = " + ".join(f"{figure(region.mtco2)} ({region.code})" for region in regions)
            gtc = sum(region.mtco2 for region in regions) / 1000 / CO2_PER_CARBON
            working.conclude(
                subject, f"({formula}) MtCO2 / {1000 * CO2_PER_CARBON:g}", gtc, row["gtc"], "GtC"
            )
    elif row["method"].endswith("_interpolated"):
        parts = [
            (term, months)
            for year, months in ((row["year"] - 1, 12 - row["month"]), (row["year"], row["month"]))
            for term in _yearly_terms(reader, year, [row["term"]])
            if months
        ]
        formula = " + ".join(
            f"{figure(term.gtc)} ({term.year}{', projected' * (not term.is_recorded)}) × {months}/12"
            for term, months in parts
        )
        gtc = sum(term.gtc * months / 12 for term, months in parts)
        working.conclude(subject, formula, gtc, row["gtc"], "GtC")
    else:
        working.notes.append(
            "It is estimated from many values, as the manual's page on the monthly budget describes."
        )


def countdown(reader: Reader, files: Files, row: dict[str, Any], working: Working) -> None:
    starts = reader.rows(
        "FROM remaining_carbon_budget WHERE limit_k = ? AND probability = ? AND assessment = ? ORDER BY "
        "start_year",
        row["limit_k"],
        row["probability"],
        row["assessment"],
    )
    assessed, first_year = starts[0].assessed_gtco2, starts[0].start_year
    formula, left = f"{figure(assessed)} ({row['assessment']}, from 1 January {first_year})", assessed
    for year in range(first_year, row["year"] + 1):
        net_gtco2 = _net_gtco2(reader, working, year)
        months = row["month"] if year == row["year"] else 12
        formula += f" - {figure(net_gtco2)} ({year})" + f" × {months}/12" * (months < 12)
        left -= net_gtco2 * months / 12
    working.conclude("What is left", formula, left, row["gtco2"], "GtCO2")


def _net_gtco2(reader: Reader, working: Working, year: int) -> float:
    terms = _yearly_terms(reader, year, ["fossil", "land_use", "carbonation"])
    formula, gtc = signed_sum({term.term: term.gtc for term in terms})
    net_gtco2 = gtc * CO2_PER_CARBON
    is_projected = any(term.year < year or not term.is_recorded for term in terms)
    subject = f"Net emissions in {year}" + ", projected" * is_projected
    working.arithmetic.append(f"{subject} = ({formula}) GtC × {CO2_PER_CARBON:g} = {figure(net_gtco2)} GtCO2")
    return net_gtco2


def _yearly_terms(reader: Reader, year: int, names: list[str]) -> list[Any]:
    """Give each of the world's terms as recorded, else as projected, else as it was last known."""
    known = "SELECT term, year, gtc, true AS is_recorded FROM global_budget WHERE status <> 'projected'"
    if reader.has("projections"):
        known += " UNION ALL SELECT term, year, gtc, false FROM projections WHERE code = 'WLD'"
    return reader.rows(
        f"""SELECT DISTINCT ON (term) * FROM ({known}) WHERE year <= ? AND list_contains(?, term)
        ORDER BY term, year DESC, is_recorded DESC""",
        year,
        names,
    )
