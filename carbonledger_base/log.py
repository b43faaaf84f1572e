"""The product's log, and how it is redirected."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

log = logging.getLogger("carbonledger")


@contextmanager
def logging_to(handler: logging.Handler) -> Iterator[None]:
    """Send the product's log to `handler`, and not to the root logger, while the block runs."""
    level, propagated, log.propagate = log.level, log.propagate, False
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
        log.propagate = propagated
