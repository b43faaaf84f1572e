"""One page of a table or view, chosen by filters. Names come from the release, and values are bound."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import duckdb

from carbonledger_base.errors import LedgerError
from carbonledger_base.names import CODE_COLUMNS
from carbonledger_base.querying.database import identifier
from carbonledger_base.querying.profile import names_in
from carbonledger_base.querying.reader import reading
from carbonledger_base.releases import Release

DEFAULT_PAGE_ROWS = 1000
MAX_PAGE_ROWS = 10_000
MAX_FILTER_VALUES = 500
TIMEOUT_SECONDS = 20.0
_BOUNDS = {"min": ">=", "max": "<="}
_INTEGER_LIMIT = 2**31

Relation = dict[str, Any]


class FilterError(LedgerError):
    """A filter, column or order that the table cannot take."""


@dataclass(frozen=True)
class Page:
    fields: list[dict[str, Any]]
    rows: list[dict[str, Any]]
    total_rows: int  # on all pages


def relations_of(release: Release) -> dict[str, Relation]:
    """Every table and view, with its description, key and fields."""
    tables = [
        {"name": name, "kind": "table", "description": table["description"]}
        | {"key": table["schema"]["primaryKey"], "fields": table["schema"]["fields"]}
        for name, table in release.tables.items()
    ]
    views = [{"kind": "view", "key": []} | view for view in release.package.get("database_views", [])]
    return {relation["name"]: relation for relation in (*tables, *views)}


def read_page(
    release: Release,
    relation: Relation,
    filters: Mapping[str, Sequence[str]],
    *,
    columns: Sequence[str] = (),
    order: Sequence[str] = (),
    limit: int = DEFAULT_PAGE_ROWS,
    offset: int = 0,
) -> Page:
    """A filter is `COLUMN` (any of the values), `COLUMN.min` or `COLUMN.max`. `-COLUMN` orders downwards."""
    fields = [_field(relation, name) for name in dict.fromkeys(columns)] or relation["fields"]
    names = [field["name"] for field in fields]
    if set(filters) & set(CODE_COLUMNS) and "entities" in release.tables:
        with reading(release) as reader:
            find = names_in(reader).find
        filters = {
            key: [find(t) or t for t in texts] if key in CODE_COLUMNS else texts
            for key, texts in filters.items()
        }
    conditions, values = _conditions(relation, filters)
    source = f"FROM {identifier(relation['name'])} WHERE {' AND '.join(conditions) or 'true'}"
    query = f"SELECT {', '.join(map(identifier, names))} {source} ORDER BY {_ordering(relation, order)}"
    try:
        with reading(release) as reader, reader.time_limit(TIMEOUT_SECONDS):
            total_rows = reader.result(f"SELECT count(*) {source}", *values).rows[0][0]
            page = [min(limit, MAX_PAGE_ROWS), min(offset, total_rows)]
            return Page(fields, reader.records(f"{query} LIMIT ? OFFSET ?", *values, *page), total_rows)
    except duckdb.InterruptException:
        raise FilterError(f"The request was stopped after {TIMEOUT_SECONDS:g} s. Narrow it.") from None


def _conditions(relation: Relation, filters: Mapping[str, Sequence[str]]) -> tuple[list[str], list[Any]]:
    if sum(map(len, filters.values())) > MAX_FILTER_VALUES:
        raise FilterError(f"The filters hold more than {MAX_FILTER_VALUES} values. Split the request.")
    conditions, values = [], []
    for key, texts in filters.items():
        name, dot, bound = key.partition(".")
        field = _field(relation, name)
        if not dot:
            conditions.append(f"{identifier(name)} IN ({', '.join('?' * len(texts))})")
        elif bound in _BOUNDS and len(texts) == 1:
            conditions.append(f"{identifier(name)} {_BOUNDS[bound]} ?")
        else:
            raise FilterError(f"'{key}' is no filter. Use {name}, or {name}.min and {name}.max once each.")
        values += [_typed(field, text) for text in texts]
    return conditions, values


def _ordering(relation: Relation, order: Sequence[str]) -> str:
    """Ends with the key, or for a view with every column, so that pages never overlap."""
    asked = [
        identifier(_field(relation, name.removeprefix("-"))["name"]) + (" DESC" if name[:1] == "-" else "")
        for name in dict.fromkeys(order)
    ]
    # A view's sums can differ in the last digit between runs, so its numbers decide last.
    fields = sorted(relation["fields"], key=lambda field: field["type"] == "number")
    return ", ".join([*asked, *map(identifier, relation["key"] or [field["name"] for field in fields])])


def _field(relation: Relation, name: str) -> dict[str, Any]:
    for field in relation["fields"]:
        if field["name"] == name:
            return field
    known = ", ".join(field["name"] for field in relation["fields"])
    raise FilterError(f"{relation['name']} has no column '{name}'. Choose from {known}.")


def _typed(field: Mapping[str, Any], text: str) -> Any:
    name, kind = field["name"], field["type"]
    allowed = ("true", "false") if kind == "boolean" else field["constraints"].get("enum")
    if allowed and text not in allowed:
        raise FilterError(f"{name} is never '{text}'. Choose from {', '.join(allowed)}.")
    if kind in ("string", "boolean"):
        return text if kind == "string" else text == "true"
    try:
        number = int(text) if kind == "integer" else float(text)
    except ValueError:
        number = math.nan
    if not abs(number) < (_INTEGER_LIMIT if kind == "integer" else math.inf):
        wanted = "a whole number" if kind == "integer" else "a number"
        raise FilterError(f"{name} takes {wanted}, not '{text}'. Repeat the filter for several values.")
    return number
