"""Runs ensemble chunks on a Dask cluster, through prefect-dask.

Chunks are plain Dask tasks inside the step's Prefect task, so workers need no route to a Prefect server.
Dask gives the chunks of a lost worker to another, and a chunk's result does not depend on where it ran.
Workers import this module, so it imports Prefect and Dask only when it connects.
"""

import pickle
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from functools import partial
from importlib.util import find_spec
from typing import Any

from carbonledger_base.errors import LedgerError
from carbonledger_base.log import log
from tasks.options import ComputeOptions
from tasks.steps.step import ChunkMapper
from tasks.version import code_version

_POLL_SECONDS = 1.0
_OR_RUN_HERE = "or clear the setting compute.dask_address to run on this machine."


class ClusterError(LedgerError):
    """The cluster cannot do the work."""


@contextmanager
def chunk_mapper(compute: ComputeOptions) -> Iterator[ChunkMapper | None]:
    """A mapper for the cluster at `compute.dask_address`, or None when no address is set."""
    if not compute.dask_address:
        yield None
        return
    if find_spec("prefect_dask") is None:
        raise ClusterError(
            "A Dask scheduler is set, but prefect-dask is not installed. "
            f"Install it with `pip install 'carbonledger[dask]'`, {_OR_RUN_HERE}"
        )
    with closing(DaskMapper(compute.dask_address)) as mapper:
        yield mapper


@dataclass
class DaskMapper:
    """Connects on first use, so an update with nothing to compute needs no cluster."""

    address: str
    connect_seconds: float = 10.0
    without_workers_seconds: float = 120.0
    _client: Any = None
    _connecting: threading.Lock = field(default_factory=threading.Lock)

    def __call__(self, function: Callable[[Any], Any], chunks: Sequence[Any]) -> list[Any]:
        from distributed import KilledWorker

        with self._connecting:  # steps run side by side
            client = self._connected()
        # As bytes, so that Dask neither searches them for tasks of its own nor unpickles them too early.
        work = partial(_run_chunk, code_version(), pickle.dumps(function))
        try:
            futures = client.map(work, [pickle.dumps(chunk) for chunk in chunks], key="chunk", pure=False)
            self._wait(futures)
            return list(client.gather(futures))
        except KilledWorker:
            raise self._error(
                "lost every worker that took one chunk", "Lower compute.chunk_members"
            ) from None
        except ImportError as error:
            remedy = "Install carbonledger on the scheduler and on every worker"
            raise self._error(f"cannot load the model ({error})", remedy) from None
        except (OSError, CancelledError):
            raise self._error("stopped answering", "Check its scheduler's log and run again") from None

    def close(self) -> None:
        if self._client is not None:
            self._client.close()
            self._client = None

    def _connected(self) -> Any:
        if self._client is None:
            from prefect_dask.client import PrefectDaskClient

            try:
                self._client = PrefectDaskClient(
                    self.address, timeout=self.connect_seconds, set_as_default=False
                )
            except (OSError, ValueError) as error:
                remedy = "Start its scheduler or correct the address (tcp://HOST:PORT)"
                raise self._error(f"cannot be reached ({error})", remedy) from None
            log.info("Running ensembles on the Dask cluster at %s", self.address)
        return self._client

    def _wait(self, futures: list[Any]) -> None:
        """Until all are done or one has failed. Dask itself would wait for a worker for ever."""
        from distributed import wait

        last_worker_seen = time.monotonic()
        while not any(future.status in ("error", "cancelled") for future in futures):
            try:
                with self._client.as_current():
                    wait(futures, timeout=_POLL_SECONDS)
                return
            except TimeoutError:
                if self._client.nthreads():
                    last_worker_seen = time.monotonic()
                elif time.monotonic() - last_worker_seen > self.without_workers_seconds:
                    problem = f"has had no worker for {self.without_workers_seconds:g} s"
                    raise self._error(problem, "Start one with `dask worker ADDRESS`") from None

    def _error(self, problem: str, remedy: str) -> ClusterError:
        return ClusterError(f"The Dask cluster at {self.address} {problem}. {remedy}, {_OR_RUN_HERE}")


def _run_chunk(version: str, function: bytes, chunk: bytes) -> Any:
    # Other code would give other numbers under this release's name.
    if code_version() != version:
        raise ClusterError(
            f"A Dask worker runs carbonledger {code_version()}, and this machine {version}. "
            "Install the same version on every worker, and restart them."
        )
    return pickle.loads(function)(pickle.loads(chunk))
