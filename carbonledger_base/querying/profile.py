"""One country or group at a glance, for `show --country`, `release.country()` and its page."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from carbonledger_base.errors import LedgerError
from carbonledger_base.names import Names
from carbonledger_base.querying.reader import Reader, reading
from carbonledger_base.querying.revisions import Revision
from carbonledger_base.releases import Release
from carbonledger_base.words import (
    NO_PRINCIPLE_PREFERRED,
    PRINCIPLE_LABELS,
    measured_words,
    moment,
    month_and_year,
)

TABLES = (
    *("entities", "entity_names", "country_years", "kaya_decomposition", "national_warming", "group_warming"),
    *("monthly_fossil", "fair_shares", "national_revisions"),
)
FAIR_SHARES = "Fair shares of what is left for an even chance of 1.5 °C"
NOTES = {FAIR_SHARES: NO_PRINCIPLE_PREFERRED}
_FLOW, _YEARS_EXPLAINED, _LAST_YEAR_NAMED = "MtCO2/yr", 10, 2100
_FUELS = ("coal", "oil", "gas", "cement", "flaring", "other")
_EFFECTS = {
    "population": "from people",
    "affluence": "from income a person",
    "energy_intensity": "from energy per unit of income",
    "carbon_intensity": "from carbon per unit of energy",
    "intensity": "from carbon per unit of income",
}


class Figure(NamedTuple):
    topic: str
    figure: str
    year: int | None
    value: float | None  # None when it is unknown
    unit: str
    note: str = ""


def names_in(reader: Reader) -> Names:
    if not reader.has("entities"):
        raise LedgerError(
            f"Release {reader.release.name} has no countries. Run `carbonledger update` online."
        )
    return Names(reader.result(Names.query(reader.release.tables)).rows)


def code_in(release: Release, name: str) -> str:
    with reading(release) as reader:
        return names_in(reader).require(name)


def profile(reader: Reader, code: str, revisions: Sequence[Revision]) -> list[Figure]:
    """List what the release knows of one code. A table that it lacks costs only that topic."""
    years = (
        reader.records("FROM country_years WHERE code = ? ORDER BY year", code)
        if reader.has("country_years")
        else []
    )
    if not years:
        raise LedgerError(
            f"Release {reader.release.name} has no emissions of {code}. The table "
            "`country_years` lists those it has."
        )
    topics = (_change, _warming, _months, _fair_shares)
    figures = (figure for topic in topics for figure in topic(reader, code))
    return [*_emissions(years), *figures, *_revisions(revisions or _recorded_revisions(reader, code))]


def _emissions(years: list[dict[str, Any]]) -> Iterator[Figure]:
    def newest(topic: str, figure: str, column: str, unit: str, sign: int = 1) -> Figure:
        row = next((row for row in reversed(years) if row[column] is not None), None)
        if row is None:
            return Figure(topic, figure, None, None, unit)
        note = row.get("note") if column == "consumption_mtco2" and row["kind"] == "country" else None
        return Figure(
            topic, figure, row["year"], sign * row[column], unit, note or row["status"].replace("final", "")
        )

    fossil = "Fossil emissions"
    yield (total := newest(fossil, "Total", "fossil_mtco2", _FLOW))
    fuels = (newest(fossil, fuel.capitalize(), f"{fuel}_mtco2", _FLOW) for fuel in _FUELS)
    yield from (fuel for fuel in fuels if fuel.value and (fuel.year or 0) >= (total.year or 0) - 1)
    yield newest(fossil, "Change on the year before", "fossil_growth_pct", "%")
    yield newest(fossil, "Share of the world", "fossil_world_share_pct", "%")
    yield newest(fossil, "A person", "fossil_tco2_per_person", "tCO2/person/yr")
    summed = newest(fossil, "Cumulative", "cumulative_fossil_mtco2", "MtCO2")
    since = [f"since {row['year']}" for row in years if row["cumulative_fossil_mtco2"] is not None][:1]
    yield summed._replace(note="; ".join(filter(None, [*since, summed.note])))
    yield newest("Trade and land", "Consumption emissions", "consumption_mtco2", _FLOW)
    yield newest("Trade and land", "Net imports of CO2 in goods", "transfer_mtco2", _FLOW, -1)
    yield newest("Trade and land", "Land-use emissions", "land_use_mtco2", _FLOW)


def changes_between(reader: Reader, code: str, first_year: int, last_year: int) -> dict[str, float]:
    """Split the change between two years by cause. It is empty unless every year between them is known."""
    rows = reader.records(
        "FROM kaya_decomposition WHERE code = ? AND year > ? AND year <= ?", code, first_year, last_year
    )
    if not rows or len(rows) < last_year - first_year:
        return {}
    parts = {name: [row.get(f"{name}_effect_mtco2") for row in rows] for name in _EFFECTS}
    known = {
        _EFFECTS[name]: sum(filter(None, values)) for name, values in parts.items() if None not in values
    }
    if len(known) == len(_EFFECTS):
        del known[_EFFECTS["intensity"]]
    return {"Change": sum(row["change_mtco2"] for row in rows), **known}


def _change(reader: Reader, code: str) -> Iterator[Figure]:
    if not reader.has("kaya_decomposition"):
        return
    query = (
        "SELECT max(year) FILTER (energy_intensity_effect_mtco2 NOTNULL), max(year) FROM "
        "kaya_decomposition WHERE code = ?"
    )
    with_energy, newest = reader.result(query, code).rows[0]
    if newest is not None:
        last = with_energy if (with_energy or 0) >= newest - 2 else newest
        for figure, mtco2 in changes_between(reader, code, last - _YEARS_EXPLAINED, last).items():
            yield Figure(
                f"Why fossil emissions changed from {last - _YEARS_EXPLAINED} to {last}",
                figure,
                last,
                mtco2,
                _FLOW,
            )


def _warming(reader: Reader, code: str) -> Iterator[Figure]:
    topic = "Warming by its CO2 since 1850, with land use where it is known"
    for table in (name for name in ("national_warming", "group_warming") if reader.has(f"{name}.share")):
        for row in reader.rows(
            f"FROM {table} WHERE code = ? AND share NOTNULL ORDER BY year DESC LIMIT 1", code
        ):
            low, high = (f"{Decimal(f'{end_k:.2g}'):f}" for end_k in (row.p05_k, row.p95_k))
            yield Figure(topic, "Warming", row.year, row.mean_k, "°C", f"90% range {low} to {high}")
            yield Figure(topic, "Share of all warming by CO2", row.year, 100 * row.share, "%")


def _months(reader: Reader, code: str) -> Iterator[Figure]:
    query = "FROM monthly_fossil WHERE code = ? ORDER BY year DESC, month DESC LIMIT 1"
    for row in reader.records(query, code) if reader.has("monthly_fossil") else ():
        topic = f"The twelve months to {month_and_year(row)}"
        evidence = measured_words(row["measured_share"], row["measured_to"]) if "measured_to" in row else ""
        yield Figure(topic, "Fossil emissions", row["year"], row["mtco2"], _FLOW, evidence)
        if row["growth_pct"] is not None:
            error = f"± {sigma:.1f} points" if (sigma := row["sigma_growth_pct"]) else ""
            yield Figure(topic, "Change on a year earlier", row["year"], row["growth_pct"], "%", error)


def _fair_shares(reader: Reader, code: str) -> Iterator[Figure]:
    query = """FROM fair_shares WHERE code = ? AND kind <> 'other' AND limit_k = 1.5 AND probability = 0.5
        ORDER BY from_year"""
    rows = reader.rows(query, code) if reader.has("fair_shares") else []
    for row in sorted(rows, key=lambda row: list(PRINCIPLE_LABELS).index(row.principle)):
        if row.left_gtco2 is None:
            note = "no emissions are on record"
        elif row.left_gtco2 < 0:
            note = f"overdrawn since {row.runs_out_year}"
        else:
            is_soon = row.runs_out_year and row.runs_out_year <= _LAST_YEAR_NAMED
            ends = f"runs out in {row.runs_out_year}" if is_soon else f"lasts beyond {_LAST_YEAR_NAMED}"
            note = f"{ends} at today's rate"
        when = moment(row.left_at_year, getattr(row, "left_at_month", 0))
        label = f"{PRINCIPLE_LABELS[row.principle]}, from {row.from_year}"
        yield Figure(FAIR_SHARES, label, row.left_at_year, row.left_gtco2, "GtCO2", f"at {when}; {note}")


def _recorded_revisions(reader: Reader, code: str) -> list[Revision]:
    """A release that was copied away from the earlier ones still has its own record of them."""
    query = "FROM national_revisions WHERE code = ? ORDER BY accounting DESC, source"
    return (
        [Revision(**row) for row in reader.records(query, code)] if reader.has("national_revisions") else []
    )


def _revisions(revisions: Sequence[Revision]) -> Iterator[Figure]:
    topic = "The last revision"
    for last in revisions:
        kind = last.accounting if last.accounting == "consumption" else last.source.replace("_", "-")
        name, change = kind.capitalize(), last.new_mtco2 - last.old_mtco2
        note = f"{100 * change / last.old_mtco2:+.1f}% " if last.old_mtco2 > 0 else ""
        note += f"from release {last.old_release} to {last.release}" + f": {last.cause}" * bool(last.cause)
        yield Figure(topic, f"{name} emissions", last.year, change, _FLOW, note)
        yield Figure(topic, f"{name}, old value", last.year, last.old_mtco2, _FLOW)
        yield Figure(topic, f"{name}, new value", last.year, last.new_mtco2, _FLOW)
        if last.fuel:
            label = f"{name}, change in {last.fuel}"
            yield Figure(topic, label, last.year, last.fuel_change_mtco2, _FLOW, "the fuel that moved most")
    if not revisions:
        yield Figure(topic, "None is on record", None, None, "")
