"""Lays a diff out for reading: the summary, then ever finer detail."""

from collections.abc import Iterator
from typing import Literal

from carbonledger_base.words import capitalised, counted, joined, number, signed, span
from schemas.table import CO2_PER_CARBON
from warehouse.diff.causes import cause_blocks
from warehouse.diff.layout import Changes, Measure, Revision, TableChanges
from warehouse.diff.phrases import (
    Block,
    Bullets,
    Grid,
    Heading,
    Paragraph,
    decimals_for,
    key_text,
    keys_text,
    old_and_new,
    spans,
)
from warehouse.figures.labels import TERM_NAMES

_NAMED = 6
_METHODS_NAMED = 3
# The tables of record. Most others restate them, or are the results of models.
_CARBON_TABLES = ("global_budget", "fossil_by_fuel", "national_emissions")
_AIR_TABLES = ("atmosphere", "atmospheric_growth")
_ROWS_OF_A_TABLE = 5
_YEARS_WIDTH = 70
_ACCEPTED = "Published with --accept"
# Their rows only follow those of another table.
_RESTATING = (
    "checks",
    "estimate_correlations",
    "estimate_comparison",
    "budget_reconciliation",
    "river_adjustment",
)


def document(changes: Changes) -> list[Block]:
    if changes["is_first"]:
        opening: list[Block] = [
            Heading(f"Release {changes['new']}", 1),
            Paragraph(" ".join(changes["summary"])),
        ]
        return [*opening, *([Heading(_ACCEPTED), *_accepted(changes)] if changes["accepted"] else [])]
    blocks: list[Block] = [Heading(f"What changed from {changes['old']} to {changes['new']}", 1)]
    blocks += map(Paragraph, [*changes["summary"], *changes.get("corrected_inputs", [])])
    sections = {
        _ACCEPTED: _accepted,
        "Corrections of method": _corrections,
        "Changes of schema and unit": _schema,
        "Headline revisions": _headlines,
        "Why they moved": cause_blocks,
        "Revisions beyond the earlier 1σ": _beyond_sigma,
        "Largest revisions in carbon": _by_carbon,
        "Largest revisions in per cent": _by_share,
        "Revisions to measured CO2": _air,
        "Series and methods": _series,
        "Every table that changed": _every_table,
        "Inputs, settings and code": _inputs_and_code,
    }
    for title, section in sections.items():
        if content := list(section(changes)):
            blocks += [Heading(title), *content]
    return blocks


def _accepted(changes: Changes) -> Iterator[Block]:
    if changes["accepted"]:
        yield Paragraph("For these reasons, the gate lets this release out only if its operator accepts it:")
        yield Bullets(changes["accepted"])


def _corrections(changes: Changes) -> Iterator[Block]:
    if corrections := changes.get("corrections"):
        yield Bullets(corrections)


def _values(revision: Measure) -> list[str]:
    return [
        *old_and_new(revision),
        signed(revision["change"], decimals_for(revision["change"], revision["unit"])),
    ]


def _carbon(change_gtc: float | None, factor: float = 1.0) -> str:
    return "" if change_gtc is None else signed(change_gtc * factor, decimals_for(change_gtc, "GtC"))


def _headlines(changes: Changes) -> Iterator[Block]:
    rows = [
        [
            capitalised(headline["label"].removeprefix("the ")),
            *_values(headline),
            _carbon(headline["change_gtc"], CO2_PER_CARBON),
            f"±{number(headline['sigma'], 2)}" if headline["sigma"] else "",
            (headline["unit"] or "") + (", beyond 1σ" if headline["beyond_sigma"] else ""),
        ]
        for headline in changes["headlines"]
    ]
    if rows:
        header = [
            "Figure",
            changes["old"] or "",
            changes["new"],
            "Change",
            "In GtCO2/yr",
            "Earlier 1σ",
            "Unit",
        ]
        yield Grid(header, rows, range(1, 6))


def _tables(changes: Changes, names: tuple[str, ...]) -> list[TableChanges]:
    return [table for table in changes["tables"] if table["table"] in names]


def _place(changes: Changes, revision: Revision) -> list[str]:
    return [f"{revision['table']}.{revision['column']}", key_text(revision["key"], changes["names"])]


def _beyond_sigma(changes: Changes) -> Iterator[Block]:
    lines = []
    for table in _tables(changes, ("global_budget",)):
        for series in table["beyond_sigma"]["series"] if table["beyond_sigma"] else ():
            name, years = key_text(series["key"], {}), spans(series["years"])
            if len(years) > _YEARS_WIDTH:
                years = f"{series['count']} years between {series['years'][0]} and {series['years'][-1]}"
            label = TERM_NAMES.get(name, f"{table['table']}, {name}")
            lines.append(
                f"{capitalised(label.removeprefix('the ')) if name in TERM_NAMES else label}: {years}"
            )
    if lines:
        yield Bullets(lines)


def _ranked(
    changes: Changes, ranking: Literal["largest", "largest_relative"], by: Literal["change_gtc", "change_pct"]
) -> list[Revision]:
    found = [
        revision
        for table in _tables(changes, _CARBON_TABLES)
        for revision in [r for r in table[ranking] if r["change_gtc"] and "sigma" not in r["column"]][
            :_ROWS_OF_A_TABLE
        ]
    ]
    return sorted(found, key=lambda revision: -abs(revision[by] or 0))


def _ranking(changes: Changes, revisions: list[Revision], measure: str, values: list[str]) -> Grid:
    rows = [
        [*_place(changes, revision), *_values(revision), value]
        for revision, value in zip(revisions, values, strict=True)
    ]
    return Grid(["Column", "Row", changes["old"] or "", changes["new"], "Change", measure], rows, range(2, 6))


def _by_carbon(changes: Changes) -> Iterator[Block]:
    if revisions := _ranked(changes, "largest", "change_gtc"):
        yield _ranking(changes, revisions, "In GtC", [_carbon(r["change_gtc"]) for r in revisions])


def _by_share(changes: Changes) -> Iterator[Block]:
    if revisions := _ranked(changes, "largest_relative", "change_pct"):
        shares = [signed(pct, decimals_for(pct, "Mt")) for pct in (r["change_pct"] or 0 for r in revisions)]
        yield _ranking(changes, revisions, "%", shares)


def _air(changes: Changes) -> Iterator[Block]:
    if revisions := [r for table in _tables(changes, _AIR_TABLES) for r in table["largest"]]:
        yield _ranking(changes, revisions, "Unit", [revision["unit"] or "" for revision in revisions])


def _schema(changes: Changes) -> Iterator[Block]:
    lines = []
    for kind, words in (("table_removed", "Breaking: tables removed"), ("table_added", "Tables added")):
        if tables := [change["table"] for change in changes["schema"] if change["change"] == kind]:
            lines.append(f"{words}: {joined(tables)}.")
    for change in changes["schema"]:
        place = ".".join(filter(None, [change["table"], change["column"]]))
        if change["change"].startswith("column_"):
            what = f"column {place} was {change['change'].removeprefix('column_')}"
        elif not change["change"].startswith("table_"):
            old, new = change["old"] or "none", change["new"] or "none"
            what = f"the {change['change']} of {place} was {old} and is {new}"
            what += "" if change["change"] == "type" else ", so its values are not compared"
        else:
            continue
        lines.append(f"Breaking: {what}." if change["breaking"] else f"The {what}.")
    if lines:
        yield Bullets(sorted(lines, key=lambda line: not line.startswith("Breaking")))


def _series(changes: Changes) -> Iterator[Block]:
    tables = [table for table in changes["tables"] if table["table"] not in _RESTATING]
    lines = [
        f"{words} {table['table']}, {counted(series['count'], 'series', 'series')}: "
        f"{keys_text(series['keys'][:_NAMED], series['count'], changes['names'])}."
        for words, is_lost in (("Lost from", True), ("New in", False))
        for table in tables
        if (series := table["lost_series"] if is_lost else table["new_series"])
    ]
    if lines:
        yield Bullets(lines)
    methods = [
        [
            ", ".join(filter(None, [table["table"], method["term"]])),
            span(method["first_year"], method["last_year"])
            if method["first_year"] and method["last_year"]
            else "",
            method["old"] or "",
            method["new"] or "",
        ]
        for table in tables
        for method in table["methods"][: None if table["table"] == "global_budget" else _METHODS_NAMED]
    ]
    if methods:
        yield Grid(["Method of", "Years", changes["old"] or "", changes["new"]], methods)


def _every_table(changes: Changes) -> Iterator[Block]:
    if not changes["tables"]:
        return
    columns = {
        "New years": _rows_in_new_years,
        "Other added": lambda table: table["rows"]["added"] - _rows_in_new_years(table),
        "Removed": lambda table: table["rows"]["removed"],
        "Revised": lambda table: table["cells"]["revised"],
        "Projected": lambda table: table["cells"]["projection"],
        "Filled": lambda table: table["cells"]["filled"],
        "Blanked": lambda table: table["cells"]["blanked"],
        "Labels": lambda table: table["cells"]["relabelled"],
        "Noise": lambda table: table["cells"]["noise"],
    }
    used = {title: count for title, count in columns.items() if any(map(count, changes["tables"]))}
    rows = [
        [
            table["table"],
            *(f"{n:,}" if (n := count(table)) else "" for count in used.values()),
            _largest(table, changes["names"]),
        ]
        for table in changes["tables"]
    ]
    yield Grid(["Table", *used, "Largest revision"], rows, range(1, len(used) + 1))
    yield Paragraph(
        "Additions and removals count rows, and the rest count values. "
        f"For every changed value, run: carbonledger diff {changes['old']} {changes['new']} --cells FOLDER"
    )


def _rows_in_new_years(table: TableChanges) -> int:
    return table["new_years"]["rows"] if table["new_years"] else 0


def _largest(table: TableChanges, names: dict[str, str]) -> str:
    if not table["largest"]:
        return ""
    revision = table["largest"][0]
    old, new = old_and_new(revision)
    return f"{key_text(revision['key'], names)}: {revision['column']} {old} to {new}"


def _inputs_and_code(changes: Changes) -> Iterator[Block]:
    by_source: dict[tuple[str, ...], list[str]] = {}
    for item in changes["inputs"]:
        old, new = (file["vintage"] if file else "" for file in (item["old"], item["new"]))
        change = "same values in another file" if item["change"] == "reissued" else item["change"]
        by_source.setdefault((item["source"], change, old, new), []).append(item["part"])
    rows = [
        [source + _parts(parts), change, old, new] for (source, change, old, new), parts in by_source.items()
    ]
    if rows:
        yield Grid(["Source", "Change", changes["old"] or "", changes["new"]], rows)
    lines = [f"The setting {s['setting']} was {s['old']} and is {s['new']}." for s in changes["settings"]]
    if code := changes["code"]:
        lines.append(f"The code was {code['old']} and is {code['new']}.")
    lines += [f"{name} was {v['old']} and is {v['new']}." for name, v in changes.get("libraries", {}).items()]
    if sources := changes.get("earlier_inputs"):
        lines.append(f"The older files on which forecasts are tested differ for {joined(sources)}.")
    if current := changes["is_current"]:
        live, past = (changes["new"], changes["old"]) if current["new"] else (changes["old"], changes["new"])
        lines.append(
            f"{live} took the living sources at their newest, and {past} only files of its own time."
        )
    if lines:
        yield Bullets(lines)


def _parts(parts: list[str]) -> str:
    return f" ({len(parts)} files)" if len(parts) > 2 else f" ({', '.join(parts)})" if any(parts) else ""
