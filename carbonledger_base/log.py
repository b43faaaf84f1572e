"""Redirects the product's log."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def logging_to(handler: logging.Handler) -> Iterator[None]:
    """Send the product's log to `handler`, and not to the root logger, while the block runs."""
    log = logging.getLogger("carbonledger")
    level, propagated, log.propagate = log.level, log.propagate, False
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
        log.propagate = propagated
