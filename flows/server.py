"""Finds or starts the Prefect server that a flow runs against.

Prefect's own temporary server writes to the user's terminal and gives up after 20 s, so we start ours.
Prefect reads its settings when it is imported, so this module must not import it.
"""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import requests
from filelock import FileLock

from carbonledger_base.errors import LedgerError
from carbonledger_base.log import log

API_VARIABLE = "PREFECT_API_URL"
START_TIMEOUT_SECONDS = 300
_STOP_TIMEOUT_SECONDS = 10
_TEMPORARY = {
    "PREFECT_UI_ENABLED": "0",
    "PREFECT__SERVER_EPHEMERAL": "1",
    "PREFECT_API_BLOCKS_REGISTER_ON_START": "false",
}


def prepare_environment(home: Path) -> None:
    """Our defaults for Prefect. Whatever the user has set stands."""
    defaults = {
        "PREFECT_HOME": str(home.absolute() / ".prefect"),
        # Usage reporting stops only when both are set.
        "DO_NOT_TRACK": "1",
        "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
        # Otherwise the server keeps every run for good, and the inbox makes 35,000 a year.
        "PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED": "events,flow_runs",
        "PREFECT_SERVER_SERVICES_DB_VACUUM_RETENTION_PERIOD": str(30 * 24 * 3600),
        # A failure is told once, in our words. The server still gets the whole log.
        "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
    }
    for name, value in defaults.items():
        os.environ.setdefault(name, value)
    Path(os.environ["PREFECT_HOME"]).mkdir(parents=True, exist_ok=True)


@contextmanager
def prefect_server(
    home: Path, *, lasting_port: int | None = None, meanwhile: Callable[[], object] = lambda: None
) -> Iterator[str]:
    """The API's address: PREFECT_API_URL if set, else that of a server that runs as long as the block.

    With `lasting_port` it is a full server, with scheduler and dashboard. Enter before importing Prefect.
    `meanwhile` is called while a server starts, for work that need not wait for it.
    """
    prepare_environment(home)
    if url := os.environ.get(API_VARIABLE):
        if not _replies(url, timeout_seconds=15):
            raise LedgerError(
                f"The Prefect server at {url} ({API_VARIABLE}) does not answer. Start it, unset "
                f"{API_VARIABLE}, or run `carbonledger update --direct`."
            )
        yield url
        return
    if lasting_port is None:
        log.info("Starting a temporary Prefect server, which can take a minute (--direct needs none)")
    port = _free_port(lasting_port or 0)
    url = os.environ[API_VARIABLE] = f"http://127.0.0.1:{port}/api"
    os.environ["no_proxy"] = ",".join(
        filter(None, ["127.0.0.1", os.environ.get("no_proxy", os.environ.get("NO_PROXY"))])
    )
    try:
        with _running(port, url, meanwhile, is_lasting=lasting_port is not None):
            yield url
    finally:
        del os.environ[API_VARIABLE]


@contextmanager
def _running(port: int, url: str, meanwhile: Callable[[], object], *, is_lasting: bool) -> Iterator[None]:
    folder = Path(os.environ["PREFECT_HOME"])
    log_file = folder / ("server.log" if is_lasting else "temporary-server.log")
    environment = {**os.environ, "PREFECT__SERVER_FINAL": "1", **({} if is_lasting else _TEMPORARY)}
    environment.pop("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL")
    # Two servers that set up one database at the same moment would both fail.
    starting = FileLock(folder / "starting.lock")
    with starting.acquire(), log_file.open("wb") as output:
        process = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("server_process.py")), str(port)],
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=subprocess.STDOUT,
            env=environment,
            start_new_session=True,  # Ctrl-C must leave it up until the flow has recorded its end
        )
        try:
            meanwhile()
            _wait_until_up(process, url, log_file)
            starting.release()
            yield
        finally:
            process.terminate()
            try:
                process.communicate(timeout=_STOP_TIMEOUT_SECONDS)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


def _wait_until_up(process: subprocess.Popen[bytes], url: str, log_file: Path) -> None:
    deadline = time.monotonic() + START_TIMEOUT_SECONDS
    while not _replies(url, timeout_seconds=2):
        if process.poll() is not None or time.monotonic() > deadline:
            raise LedgerError(
                f"The Prefect server did not start; {log_file} says why. "
                "`carbonledger update --direct` gives the same release without one."
            )
        time.sleep(0.1)


def _replies(url: str, timeout_seconds: float) -> bool:
    """Any reply counts, since a hosted server answers only with credentials, which are Prefect's to send."""
    try:
        requests.get(f"{url.rstrip('/')}/health", timeout=timeout_seconds)
    except requests.exceptions.SSLError:
        return True  # Prefect has certificate settings of its own
    except requests.RequestException:
        return False
    return True


def _free_port(wanted: int) -> int:
    try:
        with socket.create_server(("127.0.0.1", wanted)) as probe:
            return int(probe.getsockname()[1])
    except OSError:
        raise LedgerError(
            f"Port {wanted} is in use. If that is your Prefect server, set {API_VARIABLE} to "
            f"http://127.0.0.1:{wanted}/api. Otherwise choose another with the setting schedule.server_port."
        ) from None
