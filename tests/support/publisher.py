"""A stand-in for every publisher, on loopback. The product reaches it through the setting fetch.mirror."""

import hashlib
import json
import threading
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, unquote, urlsplit

from tasks.options import FetchOptions


@dataclass
class Seen:
    url: str  # as the product meant it, without the scheme
    query: dict
    headers: dict
    body: bytes = b""


@dataclass
class Answer:
    body: bytes = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    delay_seconds: float = 0.0
    cut_after_bytes: int | None = None


def web_page(body):
    """A whole HTML page, as a real site serves it."""
    head = '<head><meta charset="utf-8"><title>A publisher</title></head>'
    return f'<!DOCTYPE html>\n<html lang="en">\n{head}\n<body>\n{body}\n</body>\n</html>\n'.encode()


NOT_FOUND = Answer(web_page("<h1>Not found</h1>"), status=404)


class LoopbackServer(ThreadingHTTPServer):
    request_queue_size = 128  # a client that finds the usual five places taken waits a whole second

    def __init__(self, handler):
        super().__init__(("127.0.0.1", 0), handler)


class Publisher:
    """`serve(url, answer)`: bytes (with an ETag), a dict or list (JSON), an Answer, or a function of Seen."""

    def __init__(self):
        self.requests = []
        self._routes = {}
        self._down = ()
        self._closing = threading.Event()
        self._server = LoopbackServer(_handler_for(self))
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()

    def close(self):
        self._closing.set()
        self._server.shutdown()
        self._server.server_close()

    def options(self, **changes):
        return FetchOptions(**{"mirror": self.url, "backoff_seconds": 0.0, **changes})

    def serve(self, url, answer):
        """An address without a query answers every query."""
        self._routes[_bare(url)] = answer

    @contextmanager
    def down(self, *hosts):
        """While the block runs, the hosts that start with one of these answer 503."""
        self._down = hosts
        try:
            yield
        finally:
            self._down = ()

    def redirect(self, url, **headers):
        return Answer(status=302, headers={"Location": f"/{url.split('://', 1)[-1]}", **headers})

    def asked_for(self, fragment):
        return [seen for seen in self.requests if fragment in seen.url]

    def _answer(self, seen):
        self.requests.append(seen)
        if seen.url.startswith(self._down):
            return Answer(web_page("<h1>Service unavailable</h1>"), status=503)
        answer = self._routes.get(seen.url, self._routes.get(seen.url.split("?")[0], NOT_FOUND))
        if callable(answer):
            answer = answer(seen)
        if isinstance(answer, dict | list):
            answer = json.dumps(answer).encode()
        if isinstance(answer, bytes):
            etag = f'"{hashlib.sha256(answer).hexdigest()[:16]}"'
            unchanged = seen.headers.get("If-None-Match") == etag
            answer = Answer(b"" if unchanged else answer, 304 if unchanged else 200, {"ETag": etag})
        self._closing.wait(answer.delay_seconds)
        return answer


def _bare(url):
    return unquote(url.split("://", 1)[-1])


def _handler_for(publisher):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            query = {key: values[0] for key, values in parse_qs(urlsplit(self.path).query).items()}
            answer = publisher._answer(Seen(unquote(self.path[1:]), query, dict(self.headers), body))
            try:
                self.send_response(answer.status)
                for name, value in {"Content-Length": len(answer.body), **answer.headers}.items():
                    if value is not None:
                        self.send_header(name, str(value))
                self.end_headers()
                self.wfile.write(answer.body[: answer.cut_after_bytes])
            except ConnectionError:
                pass  # the product gave up first, as a time-out test wants

        do_POST = do_GET

        def log_message(self, *arguments):
            pass

    return Handler
