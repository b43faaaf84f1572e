"""The figures that people quote: those that were revised, and those that are given for the first time."""

from statistics import fmean
from typing import cast

from carbonledger_base.words import month_and_year, span
from warehouse.diff import tables
from warehouse.diff.comparison import Comparison, Record, is_noise
from warehouse.diff.layout import BudgetYear, Headline, NewMonth, News, ReplacedProjection, Revision
from warehouse.diff.phrases import series_name
from warehouse.figures.labels import TERM_NAMES

_DECADE_YEARS = 10
_QUOTED_SERIES = "('noaa_global', 'noaa_mauna_loa')"
_COUNTRY_TOTALS = (
    "accounting = 'territorial' AND source = 'fossil' "
    "AND code IN (SELECT code FROM later.entities WHERE kind = 'country') "
    # CDIAC's is another inventory than the budget's, so a step between the two is no revision.
    "AND starts_with(old_method, 'cdiac') = starts_with(new_method, 'cdiac')"
)
# Each kind of headline that is one cell: its table and column, the other columns needed, and its rows.
_MOST_REVISED = {
    "country": ("national_emissions", "mtco2", ("code", "accounting", "source", "method"), _COUNTRY_TOTALS),
    "atmosphere": ("atmosphere", "ppm", ("series", "month"), "true"),
    "projection": ("projections", "gtc", ("code", "term"), "code = 'WLD' AND term = 'fossil'"),
}


def headlines(comparison: Comparison, names: dict[str, str]) -> list[Headline]:
    """Find the revised figures that people quote. `names` gives each country code's name."""
    found = _budget(comparison)
    for kind, (table, column, needed, where) in _MOST_REVISED.items():
        pair = comparison.comparable(table, "year", column, *needed)
        if pair and not pair.has_same_rows and (names or kind != "country"):
            cells = tables.largest(comparison, pair, column, where=where, per_series=False)
            found += [_of_cell(kind, cell, names) for cell in cells[:1]]
    return found


def _budget(comparison: Comparison) -> list[Headline]:
    """Each term over the last decade and year that both have. Failing those, its most revised year."""
    pair = comparison.comparable("global_budget", "year", "term", "gtc", "status")
    if pair is None or pair.has_same_rows:
        return []
    sigma = "o.sigma_gtc" if "sigma_gtc" in pair.old.fields else "NULL"
    rows = comparison.records(
        f"SELECT term, year, o.gtc AS old, n.gtc AS new, {sigma} AS sigma, o.status "
        "FROM earlier.global_budget o JOIN later.global_budget n USING (year, term) "
        "WHERE o.status <> 'projected' AND n.status <> 'projected' ORDER BY year"
    )
    last = max((row["year"] for row in rows), default=0)
    by_term = {term: [row for row in rows if row["term"] == term] for term in TERM_NAMES}
    found = []
    for kind, first in (("decade", last - _DECADE_YEARS + 1), ("year", last)):
        for term, yearly in by_term.items():
            chosen = [row for row in yearly if row["year"] >= first]
            if len(chosen) == last - first + 1:
                found += _period(comparison, kind, term, chosen)
    covered = {headline["where"]["term"] for headline in found}
    for term, yearly in by_term.items():
        if yearly and term not in covered:
            most = max(yearly, key=lambda row: abs(row["new"] - row["old"]))
            found += _period(comparison, "earlier_year", term, [most])
    return found


def _period(comparison: Comparison, kind: str, term: str, rows: list[Record]) -> list[Headline]:
    old, new = (fmean(row[side] for row in rows) for side in ("old", "new"))
    if is_noise(old, new):
        return []
    first, last = rows[0]["year"], rows[-1]["year"]
    sigma = rows[0]["sigma"] if first == last else _period_sigma(comparison, term, first, last)
    status = rows[0]["status"] if first == last else None
    unit = comparison.pairs["global_budget"].unit("gtc")
    return [
        {
            "kind": kind,
            "label": f"{TERM_NAMES[term]} in {span(first, last)}",
            "table": "global_budget",
            "column": "gtc",
            "where": {"term": term},
            "first_year": first,
            "last_year": last,
            "old_status": status,
            **tables.measured(old, new, unit, sigma),
        }
    ]


def _period_sigma(comparison: Comparison, term: str, first: int, last: int) -> float | None:
    periods = comparison.pairs.get("budget_periods")
    if periods is None or "sigma_gtc" not in periods.old.fields:
        return None
    found = comparison.records(
        "SELECT sigma_gtc FROM earlier.budget_periods "
        f"WHERE term = '{term}' AND first_year = {first} AND last_year = {last}"
    )
    return found[0]["sigma_gtc"] if found else None


def _of_cell(kind: str, cell: Revision, names: dict[str, str]) -> Headline:
    where = dict(cell["key"])
    year = int(where.pop("year"))
    if kind == "country":
        label = f"fossil emissions of {names[str(where['code'])]} in {year}"
    elif kind == "atmosphere":
        label = f"{series_name(str(where['series']))} in {month_and_year(cell['key'])}"
    else:
        label = f"the projection of world fossil emissions in {year}"
    return {
        "kind": kind,
        "label": label,
        "where": where,
        "first_year": year,
        "last_year": year,
        "table": cell["table"],
        "column": cell["column"],
        "old_status": cell["old_status"],
        **tables.measured(cell["old"], cell["new"], cell["unit"], cell["sigma"]),
    }


def news(comparison: Comparison) -> News:
    return {"budget_year": _budget_year(comparison), "months": _months(comparison)}


def _budget_year(comparison: Comparison) -> BudgetYear | None:
    """The newest complete year of fossil emissions, if the earlier release had at most a projection of it."""
    pair = comparison.comparable("global_budget", "year", "term", "gtc", "status")
    if pair is None or pair.unit("gtc") != "GtC/yr":
        return None
    complete = "global_budget WHERE term = 'fossil' AND status <> 'projected'"
    (earlier,) = comparison.records(f"SELECT max(year) AS end FROM earlier.{complete}")
    later = comparison.records(f"SELECT year, gtc FROM later.{complete} ORDER BY year DESC LIMIT 2")
    if len(later) < 2 or earlier["end"] is None or later[0]["year"] <= earlier["end"]:
        return None
    year = later[0]["year"]
    return {
        "first_year": earlier["end"] + 1,
        "year": year,
        "fossil_gtc": later[0]["gtc"],
        "year_before_gtc": later[1]["gtc"],
        "replaced_projection": _replaced_projection(comparison, earlier["end"], year),
    }


def _replaced_projection(
    comparison: Comparison, after_year: int, last_year: int
) -> ReplacedProjection | None:
    """Find the projection that an estimate replaces: our own if there was one, else the publisher's."""
    projected = {"global_budget": "o.status = 'projected'"}
    if (own := comparison.pairs.get("projections")) and {"code", "year", "term", "gtc"} <= set(
        own.old.fields
    ):
        projected = {"projections": "o.code = 'WLD'"} | projected
    for table, condition in projected.items():
        found = comparison.records(
            f"SELECT year, o.gtc AS projected_gtc, n.gtc AS estimated_gtc FROM earlier.{table} o "
            f"JOIN later.global_budget n USING (year, term) WHERE term = 'fossil' AND {condition} "
            f"AND o.gtc IS NOT NULL AND year > {after_year} AND year <= {last_year} ORDER BY year DESC"
        )
        if found:
            return cast(ReplacedProjection, found[0])
    return None


def _months(comparison: Comparison) -> list[NewMonth]:
    """The newest month of each of NOAA's two records that has been carried on."""
    pair = comparison.comparable("atmosphere", "series", "year", "month", "ppm")
    if pair is None or pair.has_same_rows:
        return []
    found = comparison.records(
        "SELECT DISTINCT ON (series) series, year, month, ppm FROM later.atmosphere n "
        f"WHERE series IN {_QUOTED_SERIES} AND month > 0 AND year * 12 + month > "
        "(SELECT max(year * 12 + month) FROM earlier.atmosphere o WHERE o.series = n.series AND month > 0) "
        "ORDER BY series DESC, year DESC, month DESC"
    )
    return cast(list[NewMonth], found)
