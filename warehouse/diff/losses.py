"""Finds what a release loses against an earlier one, and which final values it moves beyond a limit."""

from collections.abc import Collection, Iterator

from carbonledger_base.querying.database import identifier, literal
from carbonledger_base.words import counted
from schemas.declared import WITHDRAWN
from schemas.national.accounts import STATISTICAL_DIFFERENCE, UNASSIGNED, UNLISTED
from warehouse.diff import tables
from warehouse.diff.comparison import Comparison, Pair, Record, gtc_per, listed, old_of, verdict_of
from warehouse.diff.phrases import key_text, keys_text, old_and_new

_NAMED = 5
# These rows only close a sum, so they come and go with the others.
CLOSING_CODES = (UNLISTED, UNASSIGNED, STATISTICAL_DIFFERENCE)


def losses(
    comparison: Comparison,
    pair: Pair,
    *,
    ignored_columns: Collection[str] = (),
    ignored_codes: Collection[str] = CLOSING_CODES,
    negligible_gtc: float = 0.0,
) -> Iterator[str]:
    """Say if the table is lost, or any series of it that ever reached `negligible_gtc`."""
    if pair.name in WITHDRAWN:
        return
    old, table = comparison.old.name, identifier(pair.name)
    series = listed(name for name in pair.series if name not in ignored_columns)
    if not pair.new.fields:
        yield f"The table {pair.name} of {old} is lost."
    elif series and not pair.has_same_rows:
        sizes = [
            f"abs({identifier(c)}) * {factor} >= {negligible_gtc}" for c, factor in _fluxes(pair).items()
        ]
        is_notable = " OR ".join(sizes) if negligible_gtc and sizes else "true"
        lost = comparison.records(
            f"SELECT {series} FROM earlier.{table} WHERE {_code_not_in(pair, ignored_codes)} "
            f"AND ({is_notable}) EXCEPT SELECT {series} FROM later.{table} ORDER BY ALL"
        )
        if lost:
            yield f"{pair.name} loses {counted(len(lost), 'series', 'series')} of {old}: {_named(lost)}."


def lost_values(
    comparison: Comparison,
    pair: Pair,
    *,
    years: str = "true",
    ignored_codes: Collection[str] = CLOSING_CODES,
    negligible_gtc: float = 0.0,
) -> Iterator[str]:
    """Say which final values vanish from series that go on. `years` is an SQL condition."""
    if "year" not in pair.key or pair.has_same_rows:
        return
    gone = [
        f"((change = 'removed' OR {verdict_of(c)} = 'blanked') "
        f"AND abs({old_of(c)}) * {factor} >= {negligible_gtc})"
        for c, factor in _fluxes(pair).items()
    ] or ["change = 'removed'"]
    dropped = comparison.records(
        f"SELECT {listed(pair.key)} FROM {comparison.judged(pair)} "
        f"ANTI JOIN ({tables.unmatched_rows(comparison, pair, 'removed')}) USING ({listed(pair.key)}) "
        f"WHERE ({' OR '.join(gone)}) AND {years} AND {_was_final(pair)} "
        f"AND {_code_not_in(pair, ignored_codes)} ORDER BY ALL"
    )
    if dropped:
        yield f"{pair.name} loses {counted(len(dropped), 'final value')}: {_named(dropped)}."


def large_revisions(
    comparison: Comparison,
    pair: Pair,
    what: str,
    years: str,
    limit: float,
    unit: str = "GtC/yr",
    groups: Collection[str] = (),
) -> Iterator[str]:
    """Name the largest revision of a final value beyond `limit`, in each column of carbon or of ppm.

    One of the `groups` is named only when no country moves so far.
    """
    if "year" not in pair.key or pair.has_same_rows:
        return
    in_ppm = {c: 1.0 for c in pair.compared if (pair.unit(c) or "").startswith("ppm") and "sigma" not in c}
    chosen = f"{years} AND {_was_final(pair)} AND {_code_not_in(pair, CLOSING_CODES)}"
    if {"code", "source"} <= set(pair.key):  # the world's land use is judged in global_budget
        chosen += " AND NOT (code = 'WLD' AND source = 'land_use')"
    for column, factor in (in_ppm if unit == "ppm" else _fluxes(pair)).items():
        beyond = f"{chosen} AND abs(_new - _old) * {factor}::DOUBLE > {limit}::DOUBLE + 1e-9"
        if found := tables.largest(comparison, pair, column, where=beyond):
            own = f"{beyond} AND {_code_not_in(pair, groups)}"
            worst = (tables.largest(comparison, pair, column, where=own) or found)[0]
            old, new = old_and_new(worst)
            yield (
                f"{pair.name} revises {what} by more than the limit of {limit:g} {unit}. The "
                f"largest revision is of {key_text(worst['key'], {})}, from {old} to {new} {worst['unit']}."
            )


def _fluxes(pair: Pair) -> dict[str, float]:
    """Give the columns that hold carbon, each with the GtC in one of its units."""
    return {c: factor for c in pair.compared if (factor := gtc_per(pair.unit(c))) and "sigma" not in c}


def _was_final(pair: Pair) -> str:
    return "old_status = 'final'" if "status" in pair.shared else "true"


def _code_not_in(pair: Pair, codes: Collection[str]) -> str:
    return f"code NOT IN ({', '.join(map(literal, codes))})" if "code" in pair.key and codes else "true"


def _named(keys: list[Record]) -> str:
    return keys_text(keys[:_NAMED], len(keys), {})
