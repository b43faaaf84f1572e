"""One country or group at a glance, for `show --country`, `release.country()` and its page."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from carbonledger_base.errors import LedgerError
from carbonledger_base.names import Names
from carbonledger_base.querying.reader import Reader, reading
from carbonledger_base.querying.revisions import Revision
from carbonledger_base.releases import Release
from carbonledger_base.words import (
    NO_PRINCIPLE_PREFERRED,
    POTENTIALS,
    PRINCIPLE_LABELS,
    WARMING_LABELS,
    measured_words,
    moment,
    month_and_year,
    sector_label,
)

Row = dict[str, Any]
Facts = dict[str, list[Row]]  # one code's rows, by table

# A group is the sum of its members. How their errors go together is unknown, so it gets the widest range.
ESTIMATES = """
    SELECT code, year, source, mtco2, sigma_mtco2, growth_pct, sigma_growth_pct, status, false AS is_sum
    FROM national_projections UNION ALL
    SELECT group_code, year, source, sum(mtco2), sum(sigma_mtco2), 100 * (sum(mtco2) / sum(before) - 1),
        sum(before * sigma_growth_pct) / sum(before), max(status), true
    FROM (SELECT *, mtco2 / nullif(1 + growth_pct / 100, 0) AS before FROM national_projections)
    JOIN entity_groups USING (code)
    WHERE source = 'fossil' AND group_code NOT IN (SELECT code FROM national_projections) GROUP BY ALL"""
_NEWEST = "QUALIFY year = max(year) OVER (PARTITION BY code)"
# By the table or column that each needs.
_QUERIES = {
    "national_projections": f"FROM ({ESTIMATES}) ORDER BY year DESC, source <> 'fossil', mtco2 DESC",
    "monthly_fossil": """FROM monthly_fossil
        QUALIFY rank() OVER (PARTITION BY code ORDER BY year DESC, month DESC) = 1""",
    "country_years": """SELECT code, figure, min(year) AS first_year, max(year) AS year,
            arg_max(value, year) AS value, arg_max(status, year) AS status
        FROM (UNPIVOT country_years ON COLUMNS('(co2|_pct|co2_per_person)$') INTO NAME figure VALUE value)
        GROUP BY ALL""",
    "country_years.note": f"""SELECT code, note FROM country_years
        WHERE consumption_mtco2 NOTNULL AND kind = 'country' {_NEWEST}""",
    "country_years.ch4_mtco2e": f"""SELECT code, year, COLUMNS('^(fossil|land_use|ch4|n2o|ghg).*tco2')
        FROM country_years WHERE ch4_mtco2e NOTNULL {_NEWEST}""",
    "national_sectors": f"FROM national_sectors {_NEWEST} ORDER BY sector = 'bunkers', mtco2e DESC, sector",
    "kaya_decomposition": """FROM kaya_decomposition
        QUALIFY year > max(year) OVER (PARTITION BY code) - 12 ORDER BY year""",
    "national_warming.share": f"FROM national_warming WHERE share NOTNULL {_NEWEST}",
    "group_warming.share": f"FROM group_warming WHERE share NOTNULL {_NEWEST}",
    "warming_by_gas": f"FROM warming_by_gas {_NEWEST} ORDER BY mean_k DESC, gas",
    "fair_shares": "FROM fair_shares WHERE kind <> 'other' AND limit_k = 1.5 AND probability = 0.5",
    "national_revisions": "FROM national_revisions ORDER BY accounting DESC, source",
}
TABLES = ("entities", "entity_names", "entity_groups", *{needs.partition(".")[0]: 0 for needs in _QUERIES})
ESTIMATED, GASES, SECTORS = "Estimates after the inventory", "Greenhouse gases", "All gases by sector"
BY_GAS = "Warming by each gas since 1850"
FAIR_SHARES = "Fair shares of what is left for an even chance of 1.5 °C"
NOTES = {
    ESTIMATED: "These fossil emissions are our estimates, and no inventory has them yet. ± is 1σ.",
    GASES: f"In CO2 equivalents, by {POTENTIALS}. F-gases are not counted.",
    SECTORS: "From Climate Watch, which counts F-gases and has another land use, so the sectors do not add "
    "up to the gases. International transport is outside a country's total.",
    BY_GAS: "Cooling by aerosols is not counted. The ranges leave out the uncertainty of emissions.",
    FAIR_SHARES: NO_PRINCIPLE_PREFERRED,
}
_GASES = {
    "All gases": "ghg_mtco2e",
    "Fossil CO2": "fossil_mtco2",
    "Land-use CO2": "land_use_mtco2",
    "Methane": "ch4_mtco2e",
    "Nitrous oxide": "n2o_mtco2e",
    "All gases without land use": "ghg_without_land_use_mtco2e",
    "All gases, a person": "ghg_tco2e_per_person",
}
_SUMMED = "; the sum of its members, with the widest range that theirs allow"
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
    sigma: float | None = None
    p05: float | None = None
    p95: float | None = None


def names_in(reader: Reader) -> Names:
    if not reader.has("entities"):
        raise LedgerError(
            f"Release {reader.release.name} has no countries. Run `carbonledger update` online."
        )
    return Names(reader.result(Names.query(reader.release.tables)).rows)


def code_in(release: Release, name: str) -> str:
    with reading(release) as reader:
        return names_in(reader).require(name)


def read_facts(reader: Reader, code: str | None = None) -> dict[str, Facts]:
    """Read each table once, for one code or for all. A table that the release lacks costs only its topic."""
    facts: dict[str, Facts] = defaultdict(lambda: defaultdict(list))
    where, chosen = ("WHERE code = ?", [code]) if code else ("", [])
    for needs in filter(reader.has, _QUERIES):
        for row in reader.records(f"FROM ({_QUERIES[needs]}) {where}", *chosen):
            facts[row["code"]][needs].append(row)
    return facts


def profile(reader: Reader, code: str, revisions: Sequence[Revision]) -> list[Figure]:
    facts = read_facts(reader, code)[code]
    if not facts["country_years"]:
        raise LedgerError(
            f"Release {reader.release.name} has no emissions of {code}. The table "
            "`country_years` lists those it has."
        )
    return figures_of(facts, revisions)


def figures_of(facts: Facts, revisions: Sequence[Revision]) -> list[Figure]:
    """List what is known of one code, the newest first."""
    topics = (_estimates, _months, _emissions, _gases, _change, _warming, _fair_shares)
    # A release that was copied away from the earlier ones still has its own record of them.
    revisions = revisions or [Revision(**row) for row in facts["national_revisions"]]
    return [*(figure for topic in topics for figure in topic(facts)), *_revisions(revisions)]


def _estimates(facts: Facts) -> Iterator[Figure]:
    for row in facts["national_projections"]:
        year, note, label = row["year"], row["status"], f"Estimated change in {row['source']}"
        if row["source"] == "fossil":
            label, how = "Estimated change", note + _SUMMED * row["is_sum"]
            yield Figure(ESTIMATED, "Estimated total", year, row["mtco2"], _FLOW, how, row["sigma_mtco2"])
        if row["growth_pct"] is not None:
            yield Figure(ESTIMATED, label, year, row["growth_pct"], "%", note, row["sigma_growth_pct"])


def _emissions(facts: Facts) -> Iterator[Figure]:
    known = {row["figure"]: row for row in facts["country_years"]}

    def newest(topic: str, figure: str, column: str, unit: str, sign: int = 1, note: str = "") -> Figure:
        if not (row := known.get(column)):
            return Figure(topic, figure, None, None, unit)
        notes = filter(None, [note, row["status"].replace("final", "")])
        return Figure(topic, figure, row["year"], sign * row["value"], unit, "; ".join(notes))

    fossil, trade = "Fossil emissions", "Trade and land"
    yield (total := newest(fossil, "Total", "fossil_mtco2", _FLOW))
    fuels = (newest(fossil, fuel.capitalize(), f"{fuel}_mtco2", _FLOW) for fuel in _FUELS)
    yield from (fuel for fuel in fuels if fuel.value and (fuel.year or 0) >= (total.year or 0) - 1)
    yield newest(fossil, "Change on the year before", "fossil_growth_pct", "%")
    yield newest(fossil, "Share of the world", "fossil_world_share_pct", "%")
    yield newest(fossil, "A person", "fossil_tco2_per_person", "tCO2/person/yr")
    since = known.get("cumulative_fossil_mtco2", {}).get("first_year")
    yield newest(fossil, "Cumulative", "cumulative_fossil_mtco2", "MtCO2", note=f"since {since}")
    caveat = "".join(row["note"] or "" for row in facts["country_years.note"])
    yield newest(trade, "Consumption emissions", "consumption_mtco2", _FLOW, note=caveat)
    yield newest(trade, "Net imports of CO2 in goods", "transfer_mtco2", _FLOW, -1)
    yield newest(trade, "Land-use emissions", "land_use_mtco2", _FLOW)


def _gases(facts: Facts) -> Iterator[Figure]:
    for row in facts["country_years.ch4_mtco2e"]:
        for label, column in _GASES.items():
            unit = "tCO2e/person/yr" if "person" in column else "MtCO2e/yr"
            yield Figure(GASES, label, row["year"], row[column], unit)
    for row in facts["national_sectors"]:
        if row["mtco2e"]:
            yield Figure(SECTORS, sector_label(row["sector"]), row["year"], row["mtco2e"], "MtCO2e/yr")


def changes_between(reader: Reader, code: str, first_year: int, last_year: int) -> dict[str, float]:
    """Split the change between two years by cause. It is empty unless every year between them is known."""
    rows = reader.records("FROM kaya_decomposition WHERE code = ? ORDER BY year", code)
    return _causes(rows, first_year, last_year)


def _causes(years: list[Row], first_year: int, last_year: int) -> dict[str, float]:
    rows = [row for row in years if first_year < row["year"] <= last_year]
    if not rows or len(rows) < last_year - first_year:
        return {}
    parts = {name: [row.get(f"{name}_effect_mtco2") for row in rows] for name in _EFFECTS}
    known = {
        _EFFECTS[name]: sum(filter(None, values)) for name, values in parts.items() if None not in values
    }
    if len(known) == len(_EFFECTS):
        del known[_EFFECTS["intensity"]]
    return {"Change": sum(row["change_mtco2"] for row in rows), **known}


def _change(facts: Facts) -> Iterator[Figure]:
    rows = facts["kaya_decomposition"]
    newest = max((row["year"] for row in rows), default=0)
    with_energy = [row["year"] for row in rows if row.get("energy_intensity_effect_mtco2") is not None]
    last = max((year for year in with_energy if year >= newest - 2), default=newest)
    topic = f"Why fossil emissions changed from {last - _YEARS_EXPLAINED} to {last}"
    for figure, mtco2 in _causes(rows, last - _YEARS_EXPLAINED, last).items():
        yield Figure(topic, figure, last, mtco2, _FLOW)


def _warming(facts: Facts) -> Iterator[Figure]:
    def ranged(topic: str, figure: str, row: Row) -> Figure:
        return Figure(topic, figure, row["year"], row["mean_k"], "°C", p05=row["p05_k"], p95=row["p95_k"])

    topic = "Warming by its CO2 since 1850, with land use where it is known"
    for row in facts["national_warming.share"] + facts["group_warming.share"]:
        yield ranged(topic, "Warming", row)
        yield Figure(topic, "Share of all warming by CO2", row["year"], 100 * row["share"], "%")
    if len(gases := facts["warming_by_gas"]) > 1:
        yield from (ranged(BY_GAS, WARMING_LABELS[row["gas"]], row) for row in gases)


def _months(facts: Facts) -> Iterator[Figure]:
    for row in facts["monthly_fossil"]:
        topic, year = f"The twelve months to {month_and_year(row)}", row["year"]
        evidence = measured_words(row["measured_share"], row["measured_to"]) if "measured_to" in row else ""
        yield Figure(topic, "Fossil emissions", year, row["mtco2"], _FLOW, evidence, row["sigma_mtco2"])
        if row["growth_pct"] is not None:
            sigma = row["sigma_growth_pct"] or None
            yield Figure(topic, "Change on a year earlier", year, row["growth_pct"], "%", sigma=sigma)


def _fair_shares(facts: Facts) -> Iterator[Figure]:
    order = list(PRINCIPLE_LABELS)
    for row in sorted(facts["fair_shares"], key=lambda r: (order.index(r["principle"]), r["from_year"])):
        left, last, year = row["left_gtco2"], row["runs_out_year"], row["left_at_year"]
        if left is None:
            note = "no emissions are on record"
        elif left < 0:
            note = f"overdrawn since {last}"
        elif last and last <= _LAST_YEAR_NAMED:
            note = f"runs out in {last} at today's rate"
        else:
            note = f"lasts beyond {_LAST_YEAR_NAMED} at today's rate"
        when = moment(year, row.get("left_at_month", 0))
        label = f"{PRINCIPLE_LABELS[row['principle']]}, from {row['from_year']}"
        yield Figure(FAIR_SHARES, label, year, left, "GtCO2", f"at {when}; {note}")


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
