"""Puts the routes together, serves them on a port, and turns errors into answers that give away no path."""

import socket
import sys

import uvicorn
from anyio import CapacityLimiter
from fastapi import FastAPI, Request
from fastapi.exception_handlers import http_exception_handler
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, JSONResponse, Response
from starlette.exceptions import HTTPException

from carbonledger.server import api, files
from carbonledger.server.answers import ASK_AGAIN, root_of
from carbonledger.server.files import Pages
from carbonledger_base.errors import LedgerError
from carbonledger_base.home import Home
from carbonledger_base.log import log
from carbonledger_base.querying.paging import FilterError
from carbonledger_base.releases import public_releases
from carbonledger_base.version import VERSION
from warehouse.site.rendering import lost_page


def create_app(home: Home, url: str = "") -> FastAPI:
    # FastAPI's own documentation pages load from a CDN. The index page lists the routes instead.
    app = FastAPI(
        title="carbonledger", version=VERSION, docs_url=None, redoc_url=None, openapi_url="/api/openapi.json"
    )
    app.state.home, app.state.url = home, url
    app.state.pages = Pages(home, url)
    app.state.comparing = CapacityLimiter(1)
    app.include_router(api.router)
    app.include_router(files.router)

    @app.exception_handler(HTTPException)
    async def refused(request: Request, error: HTTPException) -> Response:
        wants_json = request.url.path.startswith("/api/") or "application/json" in request.headers.get(
            "accept", ""
        )
        if error.status_code != 404 or wants_json:
            return await http_exception_handler(request, error)
        return HTMLResponse(lost_page(root_of(request)), 404, {"Cache-Control": ASK_AGAIN})

    @app.exception_handler(FilterError)
    def bad_filter(request: Request, error: FilterError) -> JSONResponse:
        return JSONResponse({"detail": str(error)}, 400)

    @app.exception_handler(RequestValidationError)
    def bad_parameter(request: Request, error: RequestValidationError) -> JSONResponse:
        problems = "; ".join(f"{problem['loc'][-1]}: {problem['msg']}" for problem in error.errors())
        return JSONResponse({"detail": f"{problems}."}, 400)

    @app.exception_handler(LedgerError)
    def unreadable(request: Request, error: LedgerError) -> JSONResponse:
        log.error("%s", error)
        return JSONResponse({"detail": "The release cannot be read. The server's log says why."}, 500)

    return app


_SHUTDOWN_SECONDS = 5


def run_server(home: Home, host: str, port: int, url: str = "") -> None:
    is_ipv6 = ":" in host
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if is_ipv6 else socket.AF_INET)
    except OSError as error:
        raise LedgerError(
            f"Cannot listen on {host} port {port}: {error.strerror}. Choose another --port or --host."
        ) from None
    with listener:
        if not public_releases(home):
            print(f"There is no release in {home.root} yet. Run `carbonledger update`.", file=sys.stderr)
        address = f"http://{f'[{host}]' if is_ipv6 else host}:{listener.getsockname()[1]}/"
        print(f"Serving the releases of {home.root} at {address} (Ctrl+C stops it)", flush=True)
        config = uvicorn.Config(
            create_app(home, url), log_level="warning", timeout_graceful_shutdown=_SHUTDOWN_SECONDS
        )
        uvicorn.Server(config).run(sockets=[listener])
