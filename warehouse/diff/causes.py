"""Words the section of a diff that says why its headline figures moved."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from carbonledger_base.words import capitalised, joined, signed, span
from warehouse.diff.layout import Changes, Headline, Part, PossibleCause
from warehouse.diff.phrases import (
    INDENT,
    MEMBER_MOVES,
    Block,
    Bullets,
    Grid,
    Heading,
    Paragraph,
    decimals_for,
)
from warehouse.figures.labels import TERM_NAMES

_NAMED_OF_A_KIND = {"left": 3, "joined": 3, "revised": 3, "country": 5}
_TABLES_NAMED = 6

# One line of a grid: its label, and its value in each period.
Line = tuple[str, list[float]]
Item = TypeVar("Item")


def cause_blocks(changes: Changes) -> Iterator[Block]:
    if not (explanation := changes["explanation"]):
        return
    by_series: dict[str, list[Headline]] = {}
    for headline in changes["headlines"]:
        if "causes" in headline:
            by_series.setdefault(f"{headline['table']} {headline['where']}", []).append(headline)
    if by_series:
        yield Paragraph(
            "Each revision is the sum of its causes, and indented lines sum to the line above them."
        )
    for headlines in sorted(by_series.values(), key=_precedence):
        yield from _of_series(headlines)
    yield Bullets(list(_sole_causes(explanation["possible_causes"])))
    if missing := explanation["not_rebuilt"]:
        yield Paragraph(f"Today's code cannot rebuild {joined(missing)}, so no causes are given for that.")


def _precedence(headlines: list[Headline]) -> tuple[bool, bool, float]:
    first = headlines[0]
    is_budget = first["table"] == "global_budget"
    return not is_budget, first["where"].get("term") == "imbalance", -abs(first["change"]) * is_budget


def _of_series(headlines: list[Headline]) -> Iterator[Block]:
    first = headlines[0]
    name = TERM_NAMES[str(first["where"]["term"])] if first["table"] == "global_budget" else first["label"]
    yield Heading(f"{capitalised(name.removeprefix('the '))}, {first['unit']}", 3)
    lines: list[Line] = []
    for causes in _aligned([headline["causes"] for headline in headlines], lambda c: (c["name"],)):
        label = next(filter(None, causes))["label"]
        lines.append((capitalised(label), [cause["change"] if cause else 0.0 for cause in causes]))
        lines += _part_lines([cause["parts"] if cause else [] for cause in causes])
    totals = [headline["change"] for headline in headlines]
    lines.append(("Revision", totals))
    for found in _aligned([headline["breakdowns"] for headline in headlines], lambda b: (b["by"],)):
        lines.append((f"The same revision by {next(filter(None, found))['by']}", totals))
        lines += _part_lines([breakdown["parts"] if breakdown else [] for breakdown in found])
    is_mt = (first["unit"] or "").startswith("Mt")
    decimals = max(decimals_for(max(map(abs, totals)), first["unit"]), 0 if is_mt else 3)
    header = ["Cause", *(span(headline["first_year"], headline["last_year"]) for headline in headlines)]
    rows = [
        [label, *(signed(value, decimals) if value else "" for value in values)] for label, values in lines
    ]
    yield Grid(header, rows, range(1, len(header)))


def _aligned(
    periods: Sequence[Sequence[Item]], key: Callable[[Item], tuple[str, ...]]
) -> list[list[Item | None]]:
    """Line up the periods' items by `key`, with None where a period lacks one."""
    indexed = [{key(item): item for item in items} for items in periods]
    names = dict.fromkeys(name for items in indexed for name in items)
    return [
        [items.get(name) for items in indexed] for name in sorted(names, key=lambda n: "interaction" in n)
    ]


def _part_lines(periods: Sequence[Sequence[Part]]) -> list[Line]:
    by_kind: dict[str, list[Line]] = {kind: [] for kind in ("left", "joined", "revised", "country")}
    for parts in _aligned(periods, lambda p: (p["kind"], p["name"])):
        known = next(filter(None, parts))
        by_kind.setdefault(known["kind"], []).append(
            (known["name"], [p["change"] if p else 0.0 for p in parts])
        )
    lines: list[Line] = []
    for kind in sorted(by_kind, key="rest".__eq__):
        found, shown = by_kind[kind], _NAMED_OF_A_KIND.get(kind)
        if kind == "others" and by_kind["country"]:
            continue  # they are in the countries' last line
        if kind == "country" and found:
            rest = found[shown:] + by_kind.get("others", [])
            found = found[:shown] + ([("all other countries", _summed(rest))] if rest else [])
        elif shown and len(found) > shown + 1:
            found = [*found[:shown], (f"{len(found) - shown} others", _summed(found[shown:]))]
        lines += [(f"{INDENT}{name} {MEMBER_MOVES.get(kind, '')}".rstrip(), values) for name, values in found]
    return lines


def _summed(lines: list[Line]) -> list[float]:
    return [sum(column) for column in zip(*(values for _, values in lines), strict=True)]


def _sole_causes(possible: dict[str, list[PossibleCause]]) -> Iterator[str]:
    tables_of: dict[str, list[str]] = {}
    for table, causes in possible.items():
        if len(causes) == 1:
            tables_of.setdefault(causes[0]["label"], []).append(table)
    for label, tables in tables_of.items():
        yield f"In {joined(tables[:_TABLES_NAMED], len(tables))}, the only cause is {label}."
