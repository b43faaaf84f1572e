"""Lays a diff out for reading: the summary, then ever finer detail."""

from collections.abc import Iterable, Iterator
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
_VERDICT_TITLES = {
    "revised": "Revised",
    "projection": "Projected",
    "filled": "Filled",
    "blanked": "Blanked",
    "relabelled": "Labels",
    "noise": "Noise",
}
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
        blocks: list[Block] = [
            Heading(f"Release {changes['new']}", 1),
            Paragraph(" ".join(changes["summary"])),
        ]
        return blocks + _section(_ACCEPTED, _accepted(changes))
    blocks = [Heading(f"What changed from {changes['old']} to {changes['new']}", 1)]
    blocks += map(Paragraph, [*changes["summary"], *changes.get("corrected_inputs", [])])
    air = [revision for table in _tables(changes, _AIR_TABLES) for revision in table["largest"]]
    sections: dict[str, Iterable[Block]] = {
        _ACCEPTED: _accepted(changes),
        "Corrections of method": [Bullets(changes.get("corrections", []))],
        "Changes of schema and unit": _schema(changes),
        "Headline revisions": _headlines(changes),
        "Why they moved": cause_blocks(changes),
        "Revisions beyond the earlier 1σ": _beyond_sigma(changes),
        "Largest revisions in carbon": [
            _ranking(changes, _ranked(changes, "largest", "change_gtc"), "In GtC")
        ],
        "Largest revisions in per cent": [
            _ranking(changes, _ranked(changes, "largest_relative", "change_pct"), "%")
        ],
        "Revisions to measured CO2": [_ranking(changes, air, "Unit")],
        "Series and methods": _series(changes),
        "Every table that changed": _every_table(changes),
        "Inputs, settings and code": _inputs_and_code(changes),
    }
    return blocks + [block for title, content in sections.items() for block in _section(title, content)]


def _section(title: str, content: Iterable[Block]) -> list[Block]:
    """Leave out empty lists and grids, and the heading too if nothing else remains."""
    filled = [block for block in content if getattr(block, "items", True) and getattr(block, "rows", True)]
    return [Heading(title), *filled] if filled else []


def _sides(changes: Changes) -> tuple[str, str]:
    return changes["old"] or "", changes["new"]


def _accepted(changes: Changes) -> Iterator[Block]:
    if changes["accepted"]:
        yield Paragraph("For these reasons, the gate lets this release out only if its operator accepts it:")
        yield Bullets(changes["accepted"])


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
    yield Grid(["Figure", *_sides(changes), "Change", "In GtCO2/yr", "Earlier 1σ", "Unit"], rows, range(1, 6))


def _tables(changes: Changes, names: tuple[str, ...]) -> list[TableChanges]:
    return [table for table in changes["tables"] if table["table"] in names]


def _beyond_sigma(changes: Changes) -> Iterator[Block]:
    lines = []
    for table in _tables(changes, ("global_budget",)):
        for series in table["beyond_sigma"]["series"] if table["beyond_sigma"] else ():
            name, years = key_text(series["key"], {}), spans(series["years"])
            if len(years) > _YEARS_WIDTH:
                years = f"{series['count']} years between {series['years'][0]} and {series['years'][-1]}"
            term = name in TERM_NAMES and capitalised(TERM_NAMES[name].removeprefix("the "))
            lines.append(f"{term or 'global_budget, ' + name}: {years}")
    yield Bullets(lines)


def _ranked(
    changes: Changes, ranking: Literal["largest", "largest_relative"], by: Literal["change_gtc", "change_pct"]
) -> list[Revision]:
    found = []
    for table in _tables(changes, _CARBON_TABLES):
        found += [r for r in table[ranking] if r["change_gtc"] and "sigma" not in r["column"]][
            :_ROWS_OF_A_TABLE
        ]
    return sorted(found, key=lambda revision: -abs(revision[by] or 0))


def _ranking(changes: Changes, revisions: list[Revision], measure: Literal["In GtC", "%", "Unit"]) -> Grid:
    rows = []
    for revision in revisions:
        place = f"{revision['table']}.{revision['column']}", key_text(revision["key"], changes["names"])
        pct, unit = revision["change_pct"] or 0, revision["unit"] or ""
        last = {
            "In GtC": _carbon(revision["change_gtc"]),
            "%": signed(pct, decimals_for(pct, "Mt")),
            "Unit": unit,
        }
        rows.append([*place, *_values(revision), last[measure]])
    return Grid(["Column", "Row", *_sides(changes), "Change", measure], rows, range(2, 6))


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
    yield Bullets(lines)
    methods = []
    for table in tables:
        for method in table["methods"][: None if table["table"] == "global_budget" else _METHODS_NAMED]:
            name = ", ".join(filter(None, [table["table"], method["term"]]))
            first, last = method["first_year"], method["last_year"]
            methods.append(
                [name, span(first, last) if first and last else "", method["old"] or "", method["new"] or ""]
            )
    yield Grid(["Method of", "Years", *_sides(changes)], methods)


def _every_table(changes: Changes) -> Iterator[Block]:
    if not changes["tables"]:
        return
    counts = [_counts(table) for table in changes["tables"]]
    used = [title for title in counts[0] if any(own[title] for own in counts)]
    rows = [
        [table["table"], *(f"{own[t]:,}" if own[t] else "" for t in used), _largest(table, changes["names"])]
        for table, own in zip(changes["tables"], counts, strict=True)
    ]
    yield Grid(["Table", *used, "Largest revision"], rows, range(1, len(used) + 1))
    yield Paragraph(
        "Additions and removals count rows, and the rest count values. "
        f"For every changed value, run: carbonledger diff {changes['old']} {changes['new']} --cells FOLDER"
    )


def _counts(table: TableChanges) -> dict[str, int]:
    new, rows = table["new_years"]["rows"] if table["new_years"] else 0, table["rows"]
    cells = {title: table["cells"][verdict] for verdict, title in _VERDICT_TITLES.items()}
    return {"New years": new, "Other added": rows["added"] - new, "Removed": rows["removed"], **cells}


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
    yield Grid(["Source", "Change", *_sides(changes)], rows)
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
    yield Bullets(lines)


def _parts(parts: list[str]) -> str:
    return f" ({len(parts)} files)" if len(parts) > 2 else f" ({', '.join(parts)})" if any(parts) else ""
