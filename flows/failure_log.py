"""Keeps the traceback of every failure in the home, since the terminal shows only a line."""

import logging
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from logging.handlers import RotatingFileHandler

from carbonledger_base.failures import explain
from carbonledger_base.files import write_json
from carbonledger_base.home import Home
from tasks import clock

FAILURE_LOG = "failures.log"
_MOST_BYTES = 1_000_000


@contextmanager
def logging_failures(home: Home) -> Iterator[None]:
    """Copy the errors that are logged in the block to the home's failures.log, which the first one makes.

    An error that ends the block is noted for `status` too.
    """
    log = logging.getLogger("carbonledger")
    handler = RotatingFileHandler(
        home.root / FAILURE_LOG, maxBytes=_MOST_BYTES, backupCount=1, encoding="utf-8", delay=True
    )
    handler.setLevel(logging.ERROR)
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    log.addHandler(handler)
    with closing(handler):
        try:
            yield
        except Exception as error:
            record = log.makeRecord(log.name, logging.ERROR, "", 0, "The update failed", (), sys.exc_info())
            with suppress(OSError):  # the disk may be what failed, and the error itself goes on to the user
                write_json(home.failure_file, {"at": clock.timestamp(), "error": explain(error)})
                handler.handle(record)
            raise
        finally:
            log.removeHandler(handler)
