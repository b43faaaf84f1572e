"""A release's own files: a folder of CSV or Parquet files, one a table, or everything as one zip."""

import csv
import hashlib
import json
import shutil
import zipfile
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, BinaryIO

from carbonledger_base.cells import as_cell
from carbonledger_base.files import write_json
from carbonledger_base.querying.database import PARQUET_OPTIONS, connect_scratch, identifier, literal
from carbonledger_base.querying.paging import relations_of
from carbonledger_base.querying.reader import reading
from carbonledger_base.releases import MANIFEST_FILE, PACKAGE_FILE, Release
from warehouse.exports.archive import pack
from warehouse.exports.credits import CREDITS_FILE, credits_text

CHECKSUMS_FILE = "SHA256SUMS"
_READABLE_FILE = 0o100644


def write_csv(release: Release, tables: Sequence[str], folder: Path) -> None:
    resources = []
    for name in tables:
        if name in release.tables:
            shutil.copyfile(release.folder / "csv" / f"{name}.csv", folder / f"{name}.csv")
        else:
            rows = view_rows(release, name)
            with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
                cells = (
                    map(as_cell, row)
                    for row in (rows.column_names, *zip(*rows.to_pydict().values(), strict=True))
                )
                csv.writer(file, lineterminator="\n").writerows(cells)
        resources.append(_resource(release, name) | {"path": f"{name}.csv"})
    _describe(release, resources, folder)


def write_parquet(release: Release, tables: Sequence[str], folder: Path) -> None:
    """Each file carries the credits and its own schema, since it may travel alone."""
    resources = []
    with connect_scratch() as connection:
        for name in tables:
            resource, path = _resource(release, name), folder / f"{name}.parquet"
            metadata = {
                "release": release.name,
                "description": resource["description"],
                "schema": json.dumps(resource["schema"]),
                "credits": credits_text(release),
            }
            pairs = ", ".join(f"{literal(key)}: {literal(value)}" for key, value in metadata.items())
            source = (
                f"read_parquet({literal(release.folder / 'parquet' / path.name)}, hive_partitioning = false)"
            )
            if name not in release.tables:
                connection.register(source := "view_rows", view_rows(release, name))
            connection.execute(
                f"COPY (FROM {source}) TO {literal(path)} ({PARQUET_OPTIONS}, KV_METADATA {{{pairs}}})"
            )
            # No size or hash: Frictionless cannot check those of a Parquet file, and calls that a fault.
            resources.append(
                {key: resource[key] for key in ("name", "description")}
                | {
                    "schema": resource["schema"]
                    | {"fields": list(map(_as_read, resource["schema"]["fields"]))}
                }
                | {"path": path.name, "format": "parquet", "mediatype": "application/vnd.apache.parquet"}
            )
    _describe(release, resources, folder, profile="data-package")


def write_zip(
    release: Release, path: Path | BinaryIO, files: Mapping[str, Callable[[], bytes]] | None = None
) -> None:
    """Pack the whole release, or only `files`, with checksums. The same files give the same bytes."""
    files = files or {
        name: (release.folder / name).read_bytes for name in (*release.manifest["outputs"], MANIFEST_FILE)
    }
    made = datetime.fromisoformat(release.manifest["created_at"]).timetuple()[:6]
    checksums = []
    with zipfile.ZipFile(path, "w") as archive:

        def add(name: str, content: bytes) -> None:
            member = zipfile.ZipInfo(f"carbonledger-{release.name}/{name}", made)
            member.external_attr = _READABLE_FILE << 16
            pack(archive, member, content)
            checksums.append(f"{hashlib.sha256(content).hexdigest()}  {name}\n")

        for name in sorted(files):
            add(name, files[name]())
        add(CREDITS_FILE, credits_text(release).encode())
        add(CHECKSUMS_FILE, "".join(checksums).encode())


def _resource(release: Release, name: str) -> dict[str, Any]:
    if name in release.tables:
        return release.tables[name]
    view = relations_of(release)[name]
    described = {"name": name, "description": view["description"], "schema": {"fields": view["fields"]}}
    return {"profile": "tabular-data-resource", "format": "csv", "encoding": "utf-8"} | described


def view_rows(release: Release, name: str) -> Any:
    """Run a view, and give its rows as an Arrow table."""
    with reading(release) as reader:
        return reader.connection.sql(f"FROM {identifier(name)} ORDER BY ALL").to_arrow_table()


def _as_read(field: dict[str, Any]) -> dict[str, Any]:
    """Frictionless reads Parquet through pandas, which turns whole numbers with gaps into floats."""
    has_gaps = field["type"] == "integer" and not field["constraints"]["required"]
    return field | {"type": "number"} if has_gaps else field


def _describe(release: Release, resources: list[dict[str, Any]], folder: Path, **changes: str) -> None:
    package = {key: value for key, value in release.package.items() if key != "database_views"}
    write_json(folder / PACKAGE_FILE, package | {"resources": resources} | changes)
    (folder / CREDITS_FILE).write_text(credits_text(release), encoding="utf-8")
