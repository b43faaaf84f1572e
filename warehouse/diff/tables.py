"""What happened to one table: its rows, series and methods, and its largest revisions."""

from collections import Counter
from collections.abc import Mapping
from typing import cast

from carbonledger_base.querying.database import identifier
from warehouse.diff.comparison import (
    NOISE_ABSOLUTE,
    Comparison,
    Pair,
    Record,
    gtc_per,
    listed,
    new_of,
    old_of,
    verdict_of,
)
from warehouse.diff.layout import (
    BeyondSigma,
    Measure,
    NewYears,
    Rankings,
    Relabelling,
    Revision,
    SeriesList,
    TableChanges,
)

RANKED = 10
# A per cent of a smaller amount than this (about 37 MtCO2) says little.
_SMALLEST_BASE_GTC = 0.01
# Nor does a per cent of what is itself a small difference of large numbers.
_DIFFERENCES = {"term": "imbalance", "accounting": "transfer"}
_SIZE = "abs(_new - _old)"
_SERIES_LISTED = 20
_LABELS_LISTED = 12
_VERDICTS = ("revised", "projection", "noise", "filled", "blanked", "relabelled", "other_unit")


def table_changes(comparison: Comparison, pair: Pair) -> TableChanges | None:
    """Count and rank a table's changes. None when no row differs, or none can be matched."""
    if not pair.key or pair.has_same_rows:
        return None
    judged = comparison.judged(pair)
    rows = _counts(comparison, judged, "change")
    if not rows:
        return None
    by_column = {column: _counts(comparison, judged, verdict_of(column)) for column in pair.compared}
    cells = sum(by_column.values(), Counter())
    revised = {column: counts["revised"] for column, counts in by_column.items() if counts["revised"]}
    return {
        "table": pair.name,
        "rows": {change: rows[change] for change in ("added", "removed", "changed")},
        "cells": {verdict: cells[verdict] for verdict in _VERDICTS},
        "revised_columns": revised,
        "new_years": _new_years(comparison, pair) if rows["added"] else None,
        "new_series": _unmatched_series(comparison, pair, "added") if rows["added"] else None,
        "lost_series": _unmatched_series(comparison, pair, "removed") if rows["removed"] else None,
        "methods": _relabelled(comparison, pair, "method") if by_column.get("method") else [],
        "units": _relabelled(comparison, pair, "unit") if by_column.get("unit") else [],
        **_ranked(comparison, pair, revised),
    }


def _ranked(comparison: Comparison, pair: Pair, revised: Mapping[str, int]) -> Rankings:
    """Rank a table's revisions, which `revised` counts by column.

    A few are all listed. Of many, each series' largest in the first column is.
    """
    if not revised:
        return {"largest": [], "largest_relative": [], "beyond_sigma": None}
    lead = next(iter(revised))
    is_few = sum(revised.values()) <= RANKED
    base = _SMALLEST_BASE_GTC / factor if (factor := gtc_per(pair.unit(lead))) else 0
    # Nor does a per cent of a value that changes sign, or that its own error does not tell from zero.
    has_base = f"sign(_old) = sign(_new) AND abs(_old) > {base}"
    has_base += " AND abs(_old) > _sigma" if pair.sigma_of(lead) else ""
    own = "true" if is_few else _is_no_sum(comparison, pair)
    has_base += f" AND {own}" + "".join(
        f" AND {k} <> '{v}'" for k, v in _DIFFERENCES.items() if k in pair.key
    )
    return {
        "largest": [
            revision
            for column in (revised if is_few else [lead])
            for revision in largest(comparison, pair, column, where=own, per_series=not is_few)
        ],
        "largest_relative": largest(comparison, pair, lead, where=has_base, by=f"{_SIZE} / abs(_old)"),
        "beyond_sigma": _beyond_sigma(comparison, pair, lead),
    }


def _is_no_sum(comparison: Comparison, pair: Pair) -> str:
    """SQL that leaves out groups of countries, which would only repeat their largest member."""
    if "code" not in pair.key or not comparison.comparable("entities", "code", "kind"):
        return "true"
    return "code NOT IN (SELECT code FROM later.entities WHERE kind = 'group')"


def largest(
    comparison: Comparison,
    pair: Pair,
    column: str,
    *,
    where: str = "true",
    by: str = _SIZE,
    per_series: bool = True,
) -> list[Revision]:
    """Find the largest revisions of a column.

    `where` and `by` are SQL over the columns of the judged table, and `_old`, `_new` and `_sigma`.
    """
    rows = f"SELECT *, {by} AS _rank FROM ({_revised(comparison, pair, column)}) WHERE {where}"
    order, series = f"_rank DESC, {listed(pair.key)}", listed(pair.series)
    if per_series and series:
        # Finding the leading series first spares a sort of every row.
        leading = f"SELECT {series}, max(_rank) AS _rank FROM ({rows}) GROUP BY ALL"
        rows = (
            f"SELECT DISTINCT ON ({series}) * FROM ({rows}) "
            f"SEMI JOIN ({leading} ORDER BY _rank DESC, {series} LIMIT {RANKED}) USING ({series}, _rank)"
        )
    found = comparison.records(f"{rows} ORDER BY {order} LIMIT {RANKED}")
    return [_revision(pair, column, row) for row in found]


def _revised(comparison: Comparison, pair: Pair, column: str) -> str:
    sigma = pair.sigma_of(column)
    return (
        f"SELECT *, {old_of(column)}::DOUBLE AS _old, {new_of(column)}::DOUBLE AS _new, "
        f"{old_of(sigma) if sigma else 'NULL'}::DOUBLE AS _sigma "
        f"FROM {comparison.judged(pair)} WHERE {verdict_of(column)} = 'revised'"
    )


def _beyond_sigma(comparison: Comparison, pair: Pair, column: str) -> BeyondSigma | None:
    if not pair.sigma_of(column):
        return None
    beyond = f"_sigma > 0 AND {_SIZE} > _sigma"
    years = "list(year ORDER BY year)" if "year" in pair.key else "[]"
    series = comparison.records(
        f"SELECT {', '.join(filter(None, [listed(pair.series), 'count(*) AS _count']))}, {years} AS _years "
        f"FROM ({_revised(comparison, pair, column)}) WHERE {beyond} GROUP BY ALL HAVING _count > 0 "
        "ORDER BY ALL"
    )
    if not series:
        return None
    return {
        "count": sum(row["_count"] for row in series),
        "series": [
            {"key": {name: row[name] for name in pair.series}, "count": row["_count"], "years": row["_years"]}
            for row in sorted(series, key=lambda row: -row["_count"])[:RANKED]
        ],
        "largest": largest(comparison, pair, column, where=beyond, by=f"{_SIZE} / _sigma"),
    }


def _revision(pair: Pair, column: str, row: Record) -> Revision:
    unit = pair.unit(column) or row.get("new_unit")
    key = {name: row[name] for name in pair.key}
    size = measured(row["_old"], row["_new"], unit, row["_sigma"])
    return {"table": pair.name, "key": key, "column": column, "old_status": row.get("old_status"), **size}


def measured(old: float, new: float, unit: str | None, sigma: float | None) -> Measure:
    change = new - old
    return {
        "unit": unit,
        "old": old,
        "new": new,
        "change": change,
        "change_gtc": change * factor if (factor := gtc_per(unit)) else None,
        "change_pct": 100 * change / abs(old) if abs(old) > NOISE_ABSOLUTE else None,
        "sigma": sigma,
        "beyond_sigma": abs(change) > sigma if sigma else None,
    }


def unmatched_rows(comparison: Comparison, pair: Pair, change: str) -> str:
    """SQL for the added rows of a series that is new, or the removed rows of one that is lost."""
    rows = f"(SELECT * FROM {comparison.judged(pair)} WHERE change = '{change}')"
    if not pair.series:
        return f"SELECT * FROM {rows} WHERE false"
    other = f"{'earlier' if change == 'added' else 'later'}.{identifier(pair.name)}"
    series = listed(pair.series)
    return f"SELECT * FROM {rows} ANTI JOIN (SELECT DISTINCT {series} FROM {other}) USING ({series})"


def _counts(comparison: Comparison, judged: str, column: str) -> Counter[str]:
    sql = f"SELECT {column}, count(*) FROM {judged} WHERE {column} IS NOT NULL GROUP BY ALL"
    return Counter(dict(comparison.connection.execute(sql).fetchall()))


def _unmatched_series(comparison: Comparison, pair: Pair, change: str) -> SeriesList | None:
    if not pair.series:
        return None
    found = comparison.records(
        f"SELECT {listed(pair.series)}, count(*) AS _rows FROM ({unmatched_rows(comparison, pair, change)}) "
        "GROUP BY ALL ORDER BY ALL"
    )
    rows = sum(series.pop("_rows") for series in found)
    return {"count": len(found), "rows": rows, "keys": found[:_SERIES_LISTED]} if found else None


def _new_years(comparison: Comparison, pair: Pair) -> NewYears | None:
    """Added rows that carry a series on past its earlier end."""
    year = next((name for name in ("year", "last_year") if name in pair.key), None)
    if year is None:
        return None
    # A whole year has month 0, and is known only after its December.
    time = f"{year} * 100 + if(month = 0, 13, month)" if "month" in pair.key else year
    series = listed(pair.series)
    ends = f"SELECT max({time}) AS _end, {series} FROM earlier.{identifier(pair.name)} GROUP BY ALL"
    join = f"JOIN ({ends}) USING ({series})" if series else f"CROSS JOIN ({ends})"
    (found,) = comparison.records(
        f"SELECT count(*) AS rows, min({year}) AS first_year, max({year}) AS last_year "
        f"FROM {comparison.judged(pair)} {join} WHERE change = 'added' AND {time} > _end"
    )
    return cast(NewYears, found) if found["rows"] else None


def _relabelled(comparison: Comparison, pair: Pair, column: str) -> list[Relabelling]:
    term = "term" if "term" in pair.key else "NULL"
    year = "year" if "year" in pair.key else "NULL"
    found = comparison.records(
        f"SELECT {term} AS term, {old_of(column)} AS old, {new_of(column)} AS new, count(*) AS rows, "
        f"min({year}) AS first_year, max({year}) AS last_year FROM {comparison.judged(pair)} "
        f"WHERE {verdict_of(column)} IS NOT NULL GROUP BY 1, 2, 3 ORDER BY 4 DESC, 1, 2, 3 "
        f"LIMIT {_LABELS_LISTED}"
    )
    return cast(list[Relabelling], found)
