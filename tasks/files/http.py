"""Downloads over HTTP, with cookies, redirects, time-outs, retries, checksums and a size cap."""

import base64
import hashlib
import json
import re
import threading
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from email.utils import parsedate_to_datetime
from time import monotonic
from typing import Any
from urllib.parse import urlsplit

import requests
import urllib3

from carbonledger_base.log import log
from carbonledger_base.version import VERSION
from tasks import clock
from tasks.files.download_errors import (
    UNEXPECTED_REPLY,
    AbsentError,
    BadDownloadError,
    FetchError,
    UnreachableError,
)
from tasks.files.text import decode
from tasks.graph import TryAgainError
from tasks.limits import MEGABYTE
from tasks.options import FetchOptions

# Zenodo has blocked agents that name the HTTP library.
USER_AGENT = f"carbonledger/{VERSION} (carbon budget data pipeline)"
_WORTH_RETRYING = frozenset({408, 425, 429, 500, 502, 503, 504})
_TOO_MANY_REQUESTS = 429
_MAX_REDIRECTS = 10
_CHUNK_BYTES = 1 << 16


@dataclass
class Network:
    """The options of one run, and what its clients have learnt about which hosts answer."""

    options: FetchOptions
    answered: threading.Event = field(default_factory=threading.Event)  # set once any host has replied
    unreachable: dict[str, str] = field(default_factory=dict)  # by host: why
    told: set[str] = field(default_factory=set)
    refusing: dict[str, str] = field(default_factory=dict)  # hosts that limit our rate, and what they said
    _waited_seconds: float = 0.0
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def may_wait(self, seconds: float) -> bool:
        """Take a wait out of the run's allowance, since the run holds the home's lock meanwhile."""
        with self._lock:
            if allowed := self._waited_seconds + seconds <= self.options.max_total_wait_seconds:
                self._waited_seconds += seconds
            return allowed


@dataclass(frozen=True)
class Reply:
    content: bytes | None  # None when the publisher says that nothing has changed
    etag: str | None
    last_modified: str | None


class _PassingError(FetchError):
    """A failure that another try may mend. `final` is what to report if none is made."""

    def __init__(self, final: FetchError, wait_seconds: float | None = None, status: int = 0) -> None:
        super().__init__(str(final))
        self.final, self.wait_seconds, self.status = final, wait_seconds, status


class HttpClient:
    """One source's connection to its publisher, with a cookie jar of its own.

    After a failure that may pass it raises `TryAgainError`, and the source's job is run again with the
    same client. So it counts its tries, and remembers the answers and failures that it has had.
    """

    def __init__(self, network: Network, addresses: Mapping[str, str]) -> None:
        self._network, self._options, self._addresses = network, network.options, addresses
        self._session = requests.Session()
        self._session.headers["User-Agent"] = USER_AGENT
        self._session.max_redirects = _MAX_REDIRECTS
        self._tries: Counter[str] = Counter()
        self._answers: dict[str, Reply | FetchError] = {}
        self.reached = False
        self.failed_searches: list[FetchError] = []

    def close(self) -> None:
        self._session.close()

    def address(self, key: str) -> str:
        """The address that the source declares under `key`, or the user's override of it."""
        return self._options.addresses.get(key) or self._addresses[key]

    def tell(self, message: str) -> None:
        """Say something to the user, once a run."""
        if message not in self._network.told:
            self._network.told.add(message)
            log.info(message)

    @contextmanager
    def searching(self, what: str) -> Iterator[None]:
        """End the block if its search for newer files fails. The source is then stale, whatever comes."""
        try:
            yield
        except (FetchError, *UNEXPECTED_REPLY) as error:
            why = (
                str(error) if isinstance(error, FetchError) else f"its reply has changed its form ({error!r})"
            )
            # The query of a search would fill the screen.
            why = re.sub(r"\?\S{80,}", "", why)
            kind = UnreachableError if isinstance(error, UnreachableError) else FetchError
            self.failed_searches.append(kind(f"{what} failed, so a newer file may be missed: {why}"))

    def get(self, url: str, *, headers: Mapping[str, str] | None = None) -> bytes:
        return self._data(url, self._ask(url, headers or {}, remember=True)).content or b""

    def get_page(self, url: str) -> str:
        """The text of a web page, which `get` would refuse."""
        return decode(self._ask(url, {"Accept": "text/html"}, remember=True).content or b"")

    def get_json(self, url: str, *, headers: Mapping[str, str] | None = None) -> Any:
        content = self.get(url, headers={"Accept": "application/json", **(headers or {})})
        try:
            return json.loads(decode(content))
        except (ValueError, RecursionError):
            raise BadDownloadError(f"{url} did not answer with JSON", content) from None

    def download(self, url: str, headers: Mapping[str, str]) -> Reply:
        return self._data(url, self._ask(url, headers, remember=False))

    def _data(self, url: str, reply: Reply) -> Reply:
        if reply.content is not None and _is_web_page(reply.content):
            problem = f"{self._through_mirror(url)} answered with an HTML page in place of data"
            raise BadDownloadError(problem, reply.content)
        return reply

    def _ask(self, url: str, headers: Mapping[str, str], *, remember: bool) -> Reply:
        question = f"{url} {sorted(headers.items())}"
        try:
            answer = self._answers.get(question) or self._try(url, headers)
        except FetchError as error:
            answer = error
        if remember or isinstance(answer, FetchError):
            self._answers[question] = answer
        if isinstance(answer, FetchError):
            raise answer
        return answer

    def _try(self, url: str, headers: Mapping[str, str]) -> Reply:
        """Ask once. This is the whole policy of retries: whether there is another, and after what wait."""
        # A mirror stands for many publishers, and passes on what each of them answers.
        publisher, url = _site(url), self._through_mirror(url)
        if why := self._network.unreachable.get(_site(url)):
            raise UnreachableError(why)
        if why := self._network.refusing.get(publisher):
            raise FetchError(f"{publisher} is asked no more in this run, since {why}")
        try:
            return self._attempt(url, headers)
        except _PassingError as failure:
            self._tries[url] += 1
            backoff_seconds = self._options.backoff_seconds * 2 ** (self._tries[url] - 1)
            wait_seconds = backoff_seconds if failure.wait_seconds is None else failure.wait_seconds
            final = self._reason_to_stop(failure, self._tries[url], wait_seconds)
            if final is None:
                raise TryAgainError(str(failure), wait_seconds) from None
            if isinstance(final, UnreachableError):
                self._network.unreachable[_site(url)] = str(final)
            elif failure.status == _TOO_MANY_REQUESTS:
                self._network.refusing[publisher] = str(final)
            raise final from None

    def _reason_to_stop(self, failure: _PassingError, attempt: int, wait_seconds: float) -> FetchError | None:
        # With no reply from anyone the machine is offline, and waiting would only delay saying so.
        is_offline = isinstance(failure.final, UnreachableError) and not self._network.answered.is_set()
        if attempt >= self._options.attempts or is_offline:
            return failure.final
        if wait_seconds > self._options.max_wait_seconds:
            return FetchError(f"{failure}, and asks to be left for {wait_seconds:.0f} s")
        if not self._network.may_wait(wait_seconds):
            return FetchError(
                f"{failure}, and this run has waited all that fetch.max_total_wait_seconds allows"
            )
        return None

    def _through_mirror(self, url: str) -> str:
        mirror = self._options.mirror.rstrip("/")
        is_overridden = any(_site(url) == _site(own) for own in (mirror, *self._options.addresses.values()))
        return f"{mirror}/{url.split('://', 1)[-1]}" if mirror and not is_overridden else url

    def _attempt(self, url: str, headers: Mapping[str, str]) -> Reply:
        timeout = (self._options.connect_timeout_seconds, self._options.read_timeout_seconds)
        try:
            with self._session.get(url, headers=dict(headers), timeout=timeout, stream=True) as response:
                self._note_answer()
                _require_success(url, response)
                content = None if response.status_code == 304 else self._body(url, response)
                return Reply(content, response.headers.get("ETag"), response.headers.get("Last-Modified"))
        except requests.TooManyRedirects:
            self._note_answer()
            raise FetchError(f"{url} redirects in a loop") from None
        except requests.ReadTimeout:
            raise _PassingError(FetchError(f"{url} timed out after {timeout[1]:g} s")) from None
        except requests.ConnectionError as error:
            if error.args and isinstance(error.args[0], urllib3.exceptions.ProtocolError):
                raise _PassingError(FetchError(f"{url} closed the connection without a reply")) from None
            why = (
                " (its certificate is not trusted)" if isinstance(error, requests.exceptions.SSLError) else ""
            )
            raise _PassingError(UnreachableError(f"{urlsplit(url).netloc} cannot be reached{why}")) from None
        except requests.RequestException as error:
            raise FetchError(f"{url} cannot be fetched ({error})") from None

    def _note_answer(self) -> None:
        self.reached = True
        self._network.answered.set()

    def _body(self, url: str, response: requests.Response) -> bytes:
        most_bytes = self._options.max_download_mb * MEGABYTE
        too_large = FetchError(
            f"{url} is larger than {self._options.max_download_mb:g} MB (the setting fetch.max_download_mb)"
        )
        declared = response.headers.get("Content-Length", "")
        if declared.isdecimal() and int(declared) > most_bytes:
            raise too_large
        deadline = monotonic() + self._options.max_download_seconds
        body = bytearray()
        try:
            # read1 returns what has come, so a trickle cannot outlast the deadline.
            while chunk := response.raw.read1(_CHUNK_BYTES, decode_content=True):
                body += chunk
                if len(body) > most_bytes:
                    raise too_large
                if monotonic() > deadline:
                    raise FetchError(
                        f"{url} timed out: it took over {self._options.max_download_seconds:g} s"
                    )
        except urllib3.exceptions.HTTPError:
            cut_off = BadDownloadError(f"{url} was cut off after {len(body):,} bytes", bytes(body))
            raise _PassingError(cut_off) from None
        content = bytes(body)
        if not content.strip():
            raise BadDownloadError(f"{url} answered with an empty file", content)
        return content


def _site(url: str) -> str:
    return urlsplit(url).netloc


def _require_success(url: str, response: requests.Response) -> None:
    if response.status_code in (200, 304):
        return
    # Object stores answer 403 for a file that is not there.
    kind = AbsentError if response.status_code in (403, 404, 410) else FetchError
    failure = kind(f"{url} answered {response.status_code} {response.reason}".rstrip())
    if response.status_code in _WORTH_RETRYING:
        wait_seconds = _retry_after_seconds(response.headers.get("Retry-After", "").strip())
        raise _PassingError(failure, wait_seconds, response.status_code)
    raise failure


def _retry_after_seconds(header: str) -> float | None:
    if header.isdecimal():
        return float(header)
    try:
        return max(0.0, (parsedate_to_datetime(header) - clock.now()).total_seconds())
    except (ValueError, TypeError):
        return None


def _is_web_page(content: bytes) -> bool:
    """Whether the body is HTML. The header cannot tell, since some publishers label data text/html."""
    start = decode(content[:2048]).lstrip().lower()
    return start.startswith("<") and any(
        tag in start for tag in ("<html", "<!doctype html", "<head", "<body")
    )


def icos_id(sha256: str) -> str:
    """A file's object id at ICOS: the first 18 bytes of its SHA-256, in URL-safe base64."""
    return base64.urlsafe_b64encode(bytes.fromhex(sha256)[:18]).decode()


def names_sha256(checksum: str, sha256: str) -> bool:
    return checksum in (f"sha256:{sha256}", f"icos:{icos_id(sha256)}")


def require_checksum(url: str, content: bytes, checksum: str) -> None:
    if checksum.startswith("md5:"):
        matches = checksum.lower() == f"md5:{hashlib.md5(content, usedforsecurity=False).hexdigest()}"
    else:
        matches = names_sha256(checksum, hashlib.sha256(content).hexdigest())
    if not matches:
        raise BadDownloadError(f"{url} does not match its checksum, {checksum}", content)
