"""What changed in one country's figures between two releases, and why."""

import json
from collections.abc import Iterator
from typing import Any

from carbonledger_base.errors import LedgerError
from carbonledger_base.querying.profile import code_in
from carbonledger_base.querying.reader import reading
from carbonledger_base.releases import Release
from warehouse.diff.formats import rendered
from warehouse.diff.phrases import INDENT, Block, Bullets, Grid, Heading, Paragraph
from warehouse.figures.labels import FUEL_LABELS

Row = dict[str, Any]
Figures = dict[tuple[int, str, str], Row]

_FOSSIL = ("territorial", "fossil")
_LABELS = {
    _FOSSIL: "Fossil emissions",
    **{("territorial", fuel): INDENT + label for fuel, label in FUEL_LABELS.items()},
    ("territorial", "land_use"): "Land use",
    ("consumption", "fossil"): "Consumption",
}
_NEGLIGIBLE_MTCO2, _YEARS_COMPARED = 5e-4, 10


def compare_country(old: Release, new: Release, name: str, year: int | None, *, explain: bool) -> Row:
    """Compare one year, or else the newest that both releases have."""
    if lacking := [release.name for release in (old, new) if "national_emissions" not in release.tables]:
        raise LedgerError(
            f"Release {lacking[0]} has no national emissions. `carbonledger releases` lists others."
        )
    code = code_in(new, name)
    before, after = _figures(old, code), _figures(new, code)
    shared = sorted(key[0] for key in before if key in after and key[1:] == _FOSSIL)
    years = {key[0] for key in (*before, *after)}
    if not years or (year is not None and year not in years):
        known = f" They have {min(years)} to {max(years)}." if years else ""
        raise LedgerError(
            f"Neither release has emissions of {code}{f' in {year}' * (year is not None)}.{known}"
        )
    year = max(shared or years) if year is None else year
    rows = [
        _pair(before.get(key), after.get(key), key)
        for series in _LABELS
        if (key := (year, *series)) in before | after
    ]
    with reading(new) as reader:
        (entity,) = reader.records("SELECT code, name FROM entities WHERE code = ?", code)
    changes = {"old": old.name, "new": new.name, **entity, "year": year, "unit": "MtCO2/yr", "figures": rows}
    recent = [
        _pair(before[y, *_FOSSIL], after[y, *_FOSSIL], (y, *_FOSSIL)) for y in shared[-_YEARS_COMPARED:]
    ]
    changes["years"] = recent
    return changes | ({"causes": list(_causes(old, new, rows, recent))} if explain else {})


def _figures(release: Release, code: str) -> Figures:
    with reading(release) as reader:
        rows = reader.records("FROM national_emissions WHERE code = ?", code)
    return {(row["year"], row["accounting"], row["source"]): row for row in rows}


def _pair(old: Row | None, new: Row | None, key: tuple[int, str, str]) -> Row:
    sides = {"old": old or {}, "new": new or {}}
    return {
        **dict(zip(("year", "accounting", "source"), key, strict=True)),
        **{side: row.get("mtco2") for side, row in sides.items()},
        "change": new["mtco2"] - old["mtco2"] if old and new else None,
        **{f"{side}_{part}": row.get(part) for side, row in sides.items() for part in ("method", "status")},
    }


def _has_moved(row: Row) -> bool:
    return row["change"] is None or abs(row["change"]) > _NEGLIGIBLE_MTCO2


def _causes(old: Release, new: Release, rows: list[Row], recent: list[Row]) -> Iterator[str]:
    fuels = [row for row in rows if row["source"] in FUEL_LABELS and row["change"] and _has_moved(row)]
    for row in (row for row in rows if row["source"] not in FUEL_LABELS and _has_moved(row)):
        label = _LABELS[row["accounting"], row["source"]]
        files = _origin(old, row["old_method"]), _origin(new, row["new_method"])
        if row["change"] is None:
            holder = old if row["new"] is None else new
            yield f"{label}: only {holder.name} has it, from {files[0] or files[1]}."
        elif files[0] != files[1]:
            yield f"{label}: the figure came from {files[0]}, and now comes from {files[1]}."
        else:
            yield (
                f"{label}: both rest on {files[1]}, so the change comes from the statistics that "
                "extend it, or from the code."
            )
    if fuels:
        parts = ", ".join(
            f"{r['source']} {r['change']:+,.1f}" for r in sorted(fuels, key=lambda r: -abs(r["change"]))
        )
        yield f"By fuel, in MtCO2, the change is: {parts}."
    if any(map(_has_moved, rows)) and recent:
        moved = [row for row in recent if abs(row["change"]) > 0.001 * abs(row["old"])]
        yield (
            f"Of the last {len(recent)} years of fossil emissions that both have, "
            f"{len(moved)} moved by over 0.1%."
        )


def _origin(release: Release, method: str | None) -> str | None:
    """Name the publisher's file behind a figure, or else its method."""
    source = (method or "").split(" ")[0]
    file = next((file for file in release.manifest["inputs"] if file["source"] == source), None)
    return f"{file['name']} (vintage {file['vintage']}, SHA-256 {file['sha256'][:12]})" if file else method


def render_country(changes: Row, output: str) -> str:
    if output == "json":
        return json.dumps(changes, indent=2, ensure_ascii=False) + "\n"
    header = [changes["old"], changes["new"], "Change"]
    rows = [[_LABELS[row["accounting"], row["source"]], *_cells(row)] for row in changes["figures"]]
    title = f"{changes['name']} in {changes['year']}, from {changes['old']} to {changes['new']}"
    blocks: list[Block] = [Heading(title, 1), Grid(["MtCO2", *header], rows, range(1, 4))]
    if not any(map(_has_moved, changes["figures"])):
        blocks.append(Paragraph("None of these figures has changed."))
    if changes.get("causes"):
        blocks += [Heading("Why"), Bullets(changes["causes"])]
    if any(map(_has_moved, changes["years"])):
        rows = [[str(row["year"]), *_cells(row)] for row in changes["years"]]
        blocks += [Heading("Fossil emissions in recent years"), Grid(["Year", *header], rows, range(1, 4))]
    return rendered(blocks, output)


def _cells(row: Row) -> list[str]:
    forms = {"old": "z,.1f", "new": "z,.1f", "change": "+z,.1f"}
    return ["" if row[name] is None else format(row[name], form) for name, form in forms.items()]
