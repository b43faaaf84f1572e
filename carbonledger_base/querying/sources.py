"""The schema `sources`: the validated tables of the files behind a release, each row with its place.

They lie in the home's `sources/`, in one folder a file. No release holds them, so a source that may not be
redistributed stays in the home.
"""

import json
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from carbonledger_base.errors import LedgerError
from carbonledger_base.files import read_json, reading_name
from carbonledger_base.home import Home
from carbonledger_base.manifest import InputFile
from carbonledger_base.querying.database import Schema, identifier, literal
from carbonledger_base.releases import Release

SOURCES, FILES, VINTAGES = "sources", "files", "_vintages"
_FILE_COLUMNS = {
    **dict.fromkeys(("sha256", "source", "name", "vintage", "address"), "VARCHAR"),
    **dict.fromkeys(("redistributable", "is_earlier"), "BOOLEAN"),
}
_LETTER = "chr(65 + ((column_number - {}) // {} % 26))"
_CELL = (
    f"if(column_number > 702, {_LETTER.format(703, 676)}, '') || "
    f"if(column_number > 26, {_LETTER.format(27, 26)}, '') || {_LETTER.format(1, 1)} || line"
)


def folder_of(home: Home, file: InputFile) -> Path:
    return home.sources / reading_name(file["sha256"], file["part"])


def files_of(release: Release) -> list[InputFile]:
    files = [*release.manifest["inputs"], *release.manifest.get("earlier_inputs", [])]
    own = {file["sha256"] for file in files}
    return files + [other for file in files for other in _stand_ins(file) if other["sha256"] not in own]


def _stand_ins(file: InputFile) -> Iterator[InputFile]:
    """The earlier files that give the rows which the gate has left out of this one."""
    for sha256 in dict.fromkeys(filter(None, (wait["instead"] for wait in file.get("waiting", [])))):
        waits = [wait for wait in file["waiting"] if wait["instead"] == sha256]
        vintage, tables = f"before {file['vintage']}", {wait["table"]: "" for wait in waits}
        yield file | {"sha256": sha256, "vintage": vintage, "parsed": tables, "waiting": waits}


def tables_of(release: Release) -> dict[str, list[InputFile]]:
    """The files of each table. `TABLE_vintages` adds the older issues on which the release also rests."""
    tables: dict[str, list[InputFile]] = {}
    for file in (own for one in release.manifest["inputs"] for own in (one, *_stand_ins(one))):
        for table in file["parsed"]:
            tables.setdefault(table, []).append(file)
    every = files_of(release)
    return tables | {name + VINTAGES: [f for f in every if name in f["parsed"]] for name in tables}


def scan(name: str, found: Mapping[Path, InputFile]) -> str:
    """The SQL of one table, from the Parquet file of each publisher's file that holds it."""
    sha256, vintage = (
        f"[{', '.join(literal(text) for text in texts)}][file_index::BIGINT + 1]"
        for texts in zip(*((file["sha256"], file["vintage"]) for file in found.values()), strict=True)
    )
    used = [_used(file, name.removesuffix(VINTAGES), at) for at, file in enumerate(found.values())]
    return f"""SELECT * EXCLUDE (sheet, line, column_number, path, written, is_derived),
        {f"{vintage} AS vintage," * name.endswith(VINTAGES)} {sha256} AS sha256, sheet,
        if(sheet IS NULL, path, {_CELL}) AS cell, if(sheet IS NULL, line, NULL) AS line, column_number,
        written, is_derived FROM read_parquet([{", ".join(map(literal, found))}], union_by_name = true,
        hive_partitioning = false) WHERE {" AND ".join(used)}"""


def _used(file: InputFile, table: str, index: int) -> str:
    """Leave out a file's rows that wait, and all others of a file that stands in for them."""
    waits = [wait for wait in file.get("waiting", []) if wait["table"] == table]
    keys = (" AND ".join(f"{identifier(k)} = {literal(str(v))}" for k, v in w["key"].items()) for w in waits)
    stands_in = any(wait["instead"] == file["sha256"] for wait in waits)
    return f"(file_index <> {index} OR ({' OR '.join(keys)}) = {stands_in})" if waits else "true"


def described(home: Home, release: Release, file: InputFile) -> dict[str, Any]:
    """Give a file's hash, date and address. A path of this machine, or a log-in, never shows."""
    source = next(s for s in release.manifest["sources"] if s["name"] == file["source"])
    try:
        record = read_json(home.snapshots / f"{file['sha256']}.json")
        origin, taken_on = urlsplit(record["origin"]), record["taken_at"][:10]
    except (OSError, ValueError, LookupError, TypeError):  # a bundled file has no record
        origin, taken_on = urlsplit(""), None
    is_download = origin.scheme in ("http", "https")
    fetched = f"{origin.scheme}://{origin.netloc.rpartition('@')[2]}{origin.path}"
    return {
        "source": file["source"],
        "title": source["title"],
        "publisher": source["publisher"],
        "name": file["name"],
        "sha256": file["sha256"],
        "date": file["vintage"],
        "taken_on": taken_on,
        "is_download": is_download,
        "address": fetched if is_download else source["homepage"],
        "redistributable": source["redistributable"],
    }


def sources_schema(release: Release, names: Collection[str] | None) -> Schema:
    """Give these of its tables, or for None all that can be read."""
    home, schema, tables = Home(release.folder.parent.parent), Schema(SOURCES), tables_of(release)
    serving = {file["sha256"] for file in release.manifest["inputs"]}
    if names is None or FILES in names:
        rows = [
            described(home, release, file) | file | {"is_earlier": file["sha256"] not in serving}
            for file in files_of(release)
        ]
        listed = json.dumps([{name: row[name] for name in _FILE_COLUMNS} for row in rows])
        types = json.dumps([_FILE_COLUMNS])
        unpacked = f"SELECT unnest(from_json({literal(listed)}, '{types}'), recursive := true)"
        schema.views[FILES] = f"SELECT DISTINCT ON (sha256) * FROM ({unpacked})"
    for name in tables.keys() & (tables if names is None else names):
        table, files = name.removesuffix(VINTAGES), tables[name]
        if names is None and name != table and files == tables[table]:
            continue
        found = {folder_of(home, file) / f"{table}.parquet": file for file in files}
        if all(path.is_file() for path in found):
            schema.views[name] = scan(name, found)
            schema.files.extend(found)
        elif names is not None:
            raise LedgerError(
                f"The rows of sources.{name} are not at hand. They are only in the home that made release "
                f"{release.name}, where `carbonledger update --offline` reads them from the stored files."
            )
    return schema
