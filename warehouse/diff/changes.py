"""Gathers a diff as plain data, in the layout of changes.json."""

from typing import Literal

from carbonledger_base.manifest import InputFile
from carbonledger_base.releases import Release
from warehouse.diff.comparison import Comparison, comparing
from warehouse.diff.headlines import headlines, news
from warehouse.diff.layout import Changes, FileIdentity, InputChange, OldAndNew, SettingChange, Value
from warehouse.diff.summary import summarise
from warehouse.diff.tables import table_changes
from warehouse.figures.twelve_months import monthly_news

FORMAT_VERSION = 1


def compare(old: Release, new: Release) -> Changes:
    """What changed from `old` to `new`, ready for `json.dumps`. Either may be the more recent."""
    with comparing(old, new) as comparison:
        return changes_of(comparison)


def first_release(release: Release) -> Changes:
    changes = _nothing(None, release)
    return {**changes, "summary": summarise(changes)}


def changes_of(comparison: Comparison) -> Changes:
    old, new, pairs = comparison.old, comparison.new, comparison.pairs.values()
    tables = [found for pair in pairs if (found := table_changes(comparison, pair))]
    schema = [change for pair in pairs for change in pair.schema_changes()]
    # Some tables give each row's unit in a column.
    units = ((comparison.pairs[table["table"]], unit) for table in tables for unit in table["units"])
    schema += [pair.change("unit", None, unit["old"], unit["new"]) for pair, unit in units]
    names = _entity_names(comparison)
    changes: Changes = {
        **_nothing(old, new),
        "is_empty": not tables and not schema,
        "is_breaking": any(change["breaking"] for change in schema),
        "news": news(comparison),
        "headlines": headlines(comparison, names),
        "tables": tables,
        "schema": schema,
        "inputs": _input_changes(old, new),
        "settings": _setting_changes(old, new),
        "code": _difference(old.manifest["code_version"], new.manifest["code_version"]),
        "is_current": _difference(old.manifest["is_current"], new.manifest["is_current"]),
        "names": {code: names[code] for code in sorted(_codes_in(tables) & set(names))},
    }
    return {**changes, "summary": summarise(changes)}


def _nothing(old: Release | None, new: Release) -> Changes:
    return {
        "format_version": FORMAT_VERSION,
        "old": old.name if old else None,
        "new": new.name,
        "old_edition": old.edition if old else None,
        "new_edition": new.edition,
        "is_first": old is None,
        "is_empty": True,
        "is_breaking": False,
        "summary": [],
        "news": {"budget_year": None, "months": []},
        "monthly": monthly_news(old, new),
        "headlines": [],
        "tables": [],
        "schema": [],
        "inputs": [],
        "settings": [],
        "code": None,
        "is_current": None,
        "names": {},
        "explanation": None,
        "accepted": [],
        "corrections": [],
        "failed_steps": [s["name"] for s in new.manifest.get("steps", []) if s["state"] == "failed"],
        "libraries": _library_changes(old, new) if old else {},
        "earlier_inputs": _vintage_changes(old, new) if old else [],
    }


def _entity_names(comparison: Comparison) -> dict[str, str]:
    entities = comparison.pairs.get("entities")
    if entities is None or not {"code", "name", "kind"} <= set(entities.new.fields):
        return {}
    return dict(comparison.connection.execute("SELECT code, name FROM later.entities").fetchall())


def _codes_in(value: object) -> set[str]:
    if isinstance(value, dict):
        return _codes_in(list(value.values())) | ({value["code"]} if "code" in value else set())
    return set().union(*map(_codes_in, value)) if isinstance(value, list) else set()


def _input_changes(old: Release, new: Release) -> list[InputChange]:
    """List the input files that were added, removed, changed or reissued with the same values."""
    before, after = ({(f["source"], f["part"]): f for f in r.manifest["inputs"]} for r in (old, new))
    titles = {s["name"]: s["title"] for release in (old, new) for s in release.manifest["sources"]}
    found: list[InputChange] = []
    for source, part in sorted(before | after):
        was, now = before.get((source, part)), after.get((source, part))
        if was and now and was["sha256"] == now["sha256"]:
            continue
        old_tables, new_tables = (file["parsed"] if file else {} for file in (was, now))
        tables = [name for name in old_tables | new_tables if old_tables.get(name) != new_tables.get(name)]
        in_both: Literal["changed", "reissued"] = "changed" if tables else "reissued"
        found.append(
            {
                "source": source,
                "title": titles.get(source, source),
                "part": part,
                "change": in_both if was and now else "added" if now else "removed",
                "old": _file(was),
                "new": _file(now),
                "parsed_tables": tables,
            }
        )
    return found


def _setting_changes(old: Release, new: Release) -> list[SettingChange]:
    before, after = old.manifest["settings"], new.manifest["settings"]
    return [
        {"setting": name, "old": before.get(name), "new": after.get(name)}
        for name in before | after
        if before.get(name) != after.get(name)
    ]


def _library_changes(old: Release, new: Release) -> dict[str, OldAndNew[str]]:
    before, after = old.manifest.get("libraries", {}), new.manifest.get("libraries", {})
    return {
        name: found for name in before if name in after and (found := _difference(before[name], after[name]))
    }


def _vintage_changes(old: Release, new: Release) -> list[str]:
    """Name the sources of which the two releases used different older vintages."""
    before, after = (
        {(f["source"], f["sha256"]) for f in r.manifest.get("earlier_inputs", [])} for r in (old, new)
    )
    return sorted({source for source, _ in before ^ after})


def _difference(before: Value, after: Value) -> OldAndNew[Value] | None:
    return None if before == after else {"old": before, "new": after}


def _file(item: InputFile | None) -> FileIdentity | None:
    return {"name": item["name"], "vintage": item["vintage"], "sha256": item["sha256"]} if item else None
