"""The routes of the site's pages, its feed, and each release's own files."""

import gzip
import hashlib
import re
import threading
from collections.abc import Callable
from functools import cache, lru_cache, partial
from pathlib import Path
from urllib.parse import quote

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import FileResponse, RedirectResponse

from carbonledger.server.answers import (
    ASK_AGAIN,
    FOR_GOOD,
    address_of,
    headers_for,
    is_unchanged,
    release_named,
    revalidated,
    root_of,
)
from carbonledger_base.files import file_sha256
from carbonledger_base.home import Home
from carbonledger_base.querying.reader import reading
from carbonledger_base.releases import (
    LATEST,
    MANIFEST_FILE,
    Release,
    earlier_releases,
    public_file,
    public_releases,
)
from warehouse.site.feed import atom_feed
from warehouse.site.rendering import REPORT_FILE, index_page, latest_js, shared_files, shared_folder

router = APIRouter(include_in_schema=False)

_READ = ["GET", "HEAD"]
_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".csv": "text/csv",
    ".md": "text/plain",  # so that a browser shows it
    ".json": "application/json",
    ".parquet": "application/vnd.apache.parquet",
}
_MADE = re.compile(r"|.*\.(html|js|zip|xlsx)|(countries|views)/.*")
_COMPRESSED = (".html", ".css", ".js")


@router.api_route("/", methods=_READ)
@router.api_route("/index.html", methods=_READ)
def index(request: Request) -> Response:
    return revalidated(request, index_page(public_releases(request.app.state.home)).encode(), "text/html")


@router.api_route("/latest.js", methods=_READ)
def _latest_script(request: Request) -> Response:
    return revalidated(
        request, latest_js(public_releases(request.app.state.home)).encode(), "text/javascript"
    )


@router.api_route("/assets/{version}/{name}", methods=_READ)
def _shared_file(request: Request, version: str, name: str) -> Response:
    if f"assets/{version}" != shared_folder() or name not in shared_files():
        raise HTTPException(404, "There is no such file.")
    return _made(request, name, shared_files()[name], FOR_GOOD)


@router.api_route("/papers", methods=_READ)
def to_papers(request: Request) -> Response:
    return RedirectResponse(f"{root_of(request)}papers/", 302)


@router.api_route("/papers/{path:path}", methods=_READ)
def papers(request: Request, path: str) -> Response:
    files, name = request.app.state.pages.papers(), path or REPORT_FILE
    if name not in files:
        raise HTTPException(404, "There is no such file.")
    return _made(request, name, files[name].encode(), ASK_AGAIN)


@router.api_route("/releases", methods=_READ)
@router.api_route("/releases/", methods=_READ)
def to_index(request: Request) -> Response:
    return RedirectResponse(root_of(request), 302)


@router.api_route("/latest", methods=_READ)
@router.api_route("/latest/{path:path}", methods=_READ)
def to_latest(request: Request) -> Response:
    return _redirect(request, release_named(request, LATEST), request.path_params.get("path", ""))


@router.api_route("/releases/{name}", methods=_READ)
def to_report(request: Request, name: str) -> Response:
    return _redirect(request, release_named(request, name), "")


@router.api_route("/releases/{name}/{path:path}", methods=_READ)
def release_file(request: Request, name: str, path: str) -> Response:
    release = release_named(request, name)
    if name == LATEST:
        return _redirect(request, release, path)
    if _is_page(request, release, path):
        page = path or REPORT_FILE
        return _made(request, page, request.app.state.pages.content(release, page), ASK_AGAIN)
    file = _file(release, path)
    return _answer(request, path, file, release.manifest["outputs"].get(path) or file_sha256(file), FOR_GOOD)


def _is_page(request: Request, release: Release, path: str) -> bool:
    """Whether the site makes it. The release's own `index.html` stays as its manifest hashes it."""
    if path == MANIFEST_FILE or path in release.manifest["outputs"] or not _MADE.fullmatch(path):
        return False
    return bool(request.app.state.pages.has(release, path or REPORT_FILE))


def _made(request: Request, name: str, content: bytes, cache_control: str) -> Response:
    return _answer(request, name, content, hashlib.sha256(content).hexdigest(), cache_control)


def _answer(request: Request, name: str, content: bytes | Path, digest: str, cache_control: str) -> Response:
    suffix = Path(name or REPORT_FILE).suffix
    is_packed = suffix in _COMPRESSED and _takes_gzip(request)
    headers = headers_for(digest + "-gzip" * is_packed, cache_control) | {"Vary": "Accept-Encoding"}
    if is_unchanged(request, headers):
        return Response(status_code=304, headers=headers)
    media_type = _MEDIA_TYPES.get(suffix, "application/octet-stream")
    if is_packed:
        return Response(_packed(content, digest), 200, headers | {"Content-Encoding": "gzip"}, media_type)
    if isinstance(content, Path):
        return FileResponse(content, headers=headers, media_type=media_type)
    return Response(content, 200, headers, media_type)


def _file(release: Release, path: str) -> Path:
    file = public_file(release, path or REPORT_FILE)
    if file is None:
        raise HTTPException(404, f"Release {release.name} has no such file. Its manifest.json lists them.")
    return file


def _redirect(request: Request, release: Release, path: str) -> Response:
    """To the permanent address. A page reached so loads all its files from that one release."""
    if path and not _is_page(request, release, path):
        _file(release, path)
    query = f"?{request.url.query}" if request.url.query else ""
    address = f"{root_of(request)}releases/{release.name}/{quote(path)}{query}"
    return RedirectResponse(address, 302, {"Cache-Control": ASK_AGAIN})


def _takes_gzip(request: Request) -> bool:
    codings = request.headers.get("accept-encoding", "").replace(" ", "").split(",")
    return "gzip" in codings and "range" not in request.headers


@lru_cache(maxsize=16)
def _packed(content: bytes | Path, digest: str) -> bytes:
    """Compress once. `digest` keeps the cache from answering for another file at the same path."""
    return gzip.compress(content.read_bytes() if isinstance(content, Path) else content, 6, mtime=0)


class Pages:
    def __init__(self, home: Home, url: str) -> None:
        self._home, self._url = home, url
        # A workbook takes seconds and much memory, so one file is made at a time.
        self._making = threading.Lock()
        self._of = lru_cache(maxsize=3)(self._makers)
        self._papers: dict[str, dict[str, str]] = {}  # by their stamp

    def papers(self) -> dict[str, str]:
        from tasks.tools.reproduce.page import site_files, site_stamp

        with self._making:
            if (stamp := site_stamp(public_releases(self._home))) not in self._papers:
                self._papers = {stamp: site_files(self._home)}
            return self._papers[stamp]

    def has(self, release: Release, path: str) -> bool:
        with self._making:
            return path in self._of(release, *earlier_releases(self._home, release))

    def content(self, release: Release, path: str) -> bytes:
        with self._making:
            return self._of(release, *earlier_releases(self._home, release))[path]()

    def _makers(self, release: Release, *_earlier: Release) -> dict[str, Callable[[], bytes]]:
        """The earlier releases are part of the cache's key, since a backfill changes the pages."""
        from tasks.tools.site_content import ReleaseContent  # which loads pandas and every step

        def once(make: Callable[[], str | bytes]) -> Callable[[], bytes]:
            def made() -> bytes:
                with reading(release):
                    found = make()
                return found.encode() if isinstance(found, str) else found

            return cache(made)

        content = ReleaseContent(self._home, release, self._url)
        made = {name: partial(content.content_of, name) for name in content.made}
        makers: dict[str, Callable[[], str | bytes]] = {**content.pages(), **made}
        return {path: once(make) for path, make in makers.items()}


@router.api_route("/feed.xml", methods=_READ)
def feed(request: Request) -> Response:
    content = atom_feed(public_releases(request.app.state.home), address_of(request))
    return revalidated(request, content, "application/atom+xml; charset=utf-8")
