"""What the routes share: finding a release, and telling caches what they may keep."""

import hashlib
import re
from urllib.parse import urlsplit

from fastapi import HTTPException, Request, Response

from carbonledger_base.releases import Release, public_release

FOR_GOOD = "public, max-age=31536000, immutable"
ASK_AGAIN = "no-cache"
_PATH, _HOST = re.compile(r"(/[\w.~%-]+)+"), re.compile(r"[\w.:\[\]-]+")
_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    # Plotly sets styles inline.
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:",
}


def release_named(request: Request, name: str) -> Release:
    release = public_release(request.app.state.home, name)
    if release is None:
        raise HTTPException(
            404, f"There is no release '{name}'. /api/releases lists them.", {"Cache-Control": ASK_AGAIN}
        )
    return release


def headers_for(digest: str, cache_control: str) -> dict[str, str]:
    return _HEADERS | {"ETag": f'"{digest}"', "Cache-Control": cache_control}


def is_unchanged(request: Request, headers: dict[str, str]) -> bool:
    held = {tag.strip().removeprefix("W/") for tag in request.headers.get("if-none-match", "").split(",")}
    return bool(held & {"*", headers["ETag"]})


def revalidated(request: Request, content: bytes, media_type: str) -> Response:
    """An answer that can change: a cache may keep it, but must ask before using it."""
    headers = headers_for(hashlib.sha256(content).hexdigest(), ASK_AGAIN)
    if is_unchanged(request, headers):
        return Response(status_code=304, headers=headers)
    return Response(content, headers=headers, media_type=media_type)


def root_of(request: Request) -> str:
    """The server's root relative to the request, so that links hold behind a proxy that adds a prefix."""
    return "../" * (request.scope["raw_path"].count(b"/") - 1) or "./"


def prefix_of(request: Request) -> str:
    """The path under which a proxy, or `serve --url`, says that the server is reached."""
    prefix = request.headers.get("x-forwarded-prefix", "").rstrip("/")
    return prefix if _PATH.fullmatch(prefix) else urlsplit(request.app.state.url).path.rstrip("/")


def address_of(request: Request) -> str:
    """The address of the server's root, as the reader reaches it."""
    if request.app.state.url:
        return str(request.app.state.url)
    scheme = "https" if request.headers.get("x-forwarded-proto") == "https" else request.url.scheme
    host = request.headers.get("x-forwarded-host", "")
    return f"{scheme}://{host if _HOST.fullmatch(host) else request.url.netloc}{prefix_of(request)}/"
