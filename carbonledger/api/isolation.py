"""Runs a job of `carbonledger.jobs` for the Python interface, and passes on its warnings and errors.

Jobs import our generically named packages. Where a user's own module has taken such a name, the job runs in a
child process that does not see it.
"""

import logging
import pickle
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from importlib.util import find_spec
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

from carbonledger.api.errors import LedgerError, in_python_terms, warn
from carbonledger_base import errors
from carbonledger_base.home import home_folder
from carbonledger_base.log import logging_to

ROOT = Path(__file__).resolve().parents[2]
GENERIC_PACKAGES = ("flows", "tasks", "warehouse", "model", "schemas")
_CHILD = "import sys; sys.path.insert(0, sys.argv[1]); from carbonledger.api.isolation import serve; serve()"


@dataclass
class _Outcome:
    result: Any = None
    error: Exception | None = None
    messages: list[tuple[int, str]] = field(default_factory=list)  # each with its log level


def run_job(job: str, home: Path | None, **arguments: Any) -> Any:
    """The job's result. What it said is shown, and is kept in a frame's `attrs["notes"]`."""
    run = _run_here if all(map(_is_ours, GENERIC_PACKAGES)) else _run_in_child
    outcome = run(job, home, arguments)
    for level, message in outcome.messages:
        if level >= logging.WARNING:
            warn(message)
        else:
            print(message, file=sys.stderr)
    if outcome.error is not None:
        raise outcome.error
    if hasattr(outcome.result, "attrs"):
        outcome.result.attrs["notes"] = [message for _, message in outcome.messages]
    return outcome.result


def serve() -> None:
    """Be the child process: read a job from standard input, and write its outcome to a file."""
    outcome = _run_here(*pickle.load(sys.stdin.buffer))
    Path(sys.argv[2]).write_bytes(pickle.dumps(outcome))


def _is_ours(package: str) -> bool:
    if package in sys.modules:
        origin = getattr(sys.modules[package], "__file__", None)
    else:
        origin = getattr(find_spec(package), "origin", None)
    return origin is not None and Path(origin).resolve().parent == ROOT / package


def _run_here(job: str, home: Path | None, arguments: dict[str, Any]) -> _Outcome:
    from carbonledger import jobs
    from carbonledger.state import State

    outcome, said = _Outcome(), BufferingHandler(sys.maxsize)
    with logging_to(said):
        try:
            outcome.result = getattr(jobs, job)(State(home_folder(home)), **arguments)
        except errors.LedgerError as error:
            outcome.error = LedgerError(in_python_terms(str(error)))
        except OSError as error:
            outcome.error = error
    kept = (record for record in said.buffer if not getattr(record, "is_stage", False))
    outcome.messages = [(record.levelno, in_python_terms(record.getMessage())) for record in kept]
    return outcome


def _run_in_child(job: str, home: Path | None, arguments: dict[str, Any]) -> _Outcome:
    with tempfile.TemporaryDirectory(prefix="carbonledger-") as folder:
        answer = Path(folder) / "outcome"
        command = [sys.executable, "-P", "-c", _CHILD, str(ROOT), str(answer)]
        child = subprocess.run(command, input=pickle.dumps((job, home, arguments)), capture_output=True)
        said = child.stderr.decode(errors="replace")
        if child.returncode != 0:
            raise RuntimeError(f"`{job}` failed in its own process, with status {child.returncode}:\n{said}")
        sys.stderr.write(said)
        return pickle.loads(answer.read_bytes())
