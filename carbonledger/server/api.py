"""Read-only JSON: releases, pages of their tables, and diffs."""

import json
import threading
from functools import lru_cache
from typing import Annotated, Any
from urllib.parse import urlencode

from anyio import to_thread
from fastapi import APIRouter, HTTPException, Query, Request, Response

from carbonledger.server.answers import prefix_of, release_named, revalidated, root_of
from carbonledger_base.files import read_json
from carbonledger_base.querying.paging import DEFAULT_PAGE_ROWS, MAX_PAGE_ROWS, read_page, relations_of
from carbonledger_base.releases import Release, created_at, public_file, public_releases
from warehouse.diff.changes import compare
from warehouse.diff.formats import CHANGES_JSON
from warehouse.diff.layout import Changes

router = APIRouter(prefix="/api")

Limit = Annotated[int, Query(ge=1, le=MAX_PAGE_ROWS, description="Rows on the page")]
Offset = Annotated[int, Query(ge=0, description="Rows to skip")]
_NOT_FILTERS = ("columns", "order", "limit", "offset")
# Each query has a memory limit of its own, so only a few run at once.
_QUERY_SLOTS = threading.BoundedSemaphore(2)
_compared = lru_cache(maxsize=32)(compare)


@router.get("/releases")
def releases(request: Request, limit: Limit = DEFAULT_PAGE_ROWS, offset: Offset = 0) -> Response:
    """The releases, newest first."""
    found = public_releases(request.app.state.home)[::-1]
    return _json(
        request,
        {
            "latest": found[0].name if found else None,
            "total_rows": len(found),
            "next": _next_page(request, "/api/releases", offset + limit, len(found)),
            "releases": [_summary(request, release) for release in found[offset : offset + limit]],
        },
    )


@router.get("/releases/{name}")
def manifest(request: Request, name: str) -> Response:
    """A release's manifest: its sources, settings, warnings and files. `latest` is a name too."""
    return _json(request, release_named(request, name).manifest)


@router.get("/releases/{name}/tables")
def tables(request: Request, name: str) -> Response:
    """Each table and view, with its columns and units."""
    release = release_named(request, name)
    return _json(request, {"release": release.name, "tables": list(relations_of(release).values())})


@router.get("/releases/{name}/tables/{table}")
def rows(
    request: Request,
    name: str,
    table: str,
    columns: Annotated[str, Query(description="Columns to give, separated by commas")] = "",
    order: Annotated[str, Query(description="Columns to sort by; -NAME sorts downwards")] = "",
    limit: Limit = DEFAULT_PAGE_ROWS,
    offset: Offset = 0,
) -> Response:
    """One page of rows. Any other parameter is a filter: COLUMN (may repeat), COLUMN.min or COLUMN.max."""
    release = release_named(request, name)
    relations = relations_of(release)
    if table not in relations:
        raise HTTPException(
            404, f"Release {release.name} has no table '{table}'. Choose from {', '.join(relations)}."
        )
    filters = {
        key: request.query_params.getlist(key) for key in request.query_params if key not in _NOT_FILTERS
    }
    with _QUERY_SLOTS:
        page = read_page(
            release,
            relations[table],
            filters,
            columns=_listed(columns),
            order=_listed(order),
            limit=limit,
            offset=offset,
        )
    # By the release's own name, so that a reader who began at `latest` stays within one release.
    address = f"/api/releases/{release.name}/tables/{table}"
    return _json(
        request,
        {
            "release": release.name,
            "table": table,
            "units": {field["name"]: field["unit"] for field in page.fields if "unit" in field},
            "credits": f"{prefix_of(request)}/api/releases/{release.name}",
            "total_rows": page.total_rows,
            "next": _next_page(request, address, offset + limit, page.total_rows),
            "rows": page.rows,
        },
    )


@router.get("/diff/{old}/{new}")
async def diff(request: Request, old: str, new: str) -> Response:
    """What changed from one release to another, in the layout of changes.json."""
    before, after = [await to_thread.run_sync(release_named, request, name) for name in (old, new)]
    if (before.edition is None) != (after.edition is None):
        raise HTTPException(400, "A starter release cannot be compared with a real one.")
    # Comparing takes seconds, so comparisons queue apart, and hold no thread while they wait.
    changes = await to_thread.run_sync(_recorded, before, after)
    if changes is None:
        changes = await to_thread.run_sync(_compared, before, after, limiter=request.app.state.comparing)
    return await to_thread.run_sync(_json, request, changes)


def _recorded(old: Release, new: Release) -> Changes | None:
    """The release's own record where it is of this pair, since that names causes too."""
    path = public_file(new, CHANGES_JSON)
    recorded: Any = read_json(path) if path else {}
    return recorded if recorded.get("old") == old.name else None


def _summary(request: Request, release: Release) -> dict[str, Any]:
    summary = {
        "name": release.name,
        "edition": release.edition,
        "report": f"{prefix_of(request)}/releases/{release.name}/",
    }
    return summary | {"created_at": created_at(release)}


def _listed(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def _next_page(request: Request, address: str, offset: int, total_rows: int) -> str | None:
    kept = [(key, value) for key, value in request.query_params.multi_items() if key != "offset"]
    query = urlencode([*kept, ("offset", str(offset))])
    return f"{prefix_of(request)}{address}?{query}" if offset < total_rows else None


def _json(request: Request, value: Any) -> Response:
    content = json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ":"), default=float)
    answer = revalidated(request, content.encode(), "application/json")
    if following := value.get("next"):
        # Relative, so it holds even behind a proxy that does not name its prefix.
        relative = root_of(request) + following.removeprefix(prefix_of(request))[1:]
        answer.headers["Link"] = f'<{relative}>; rel="next"'
    return answer
