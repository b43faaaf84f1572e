"""Words any error for a user, and tells a limit of the machine from a bug."""

import errno
import os

from carbonledger_base.errors import LedgerError

_MACHINE_LIMITS = {
    errno.ENOSPC: "The disk is full. {} Free some space and run the command again.",
    errno.EDQUOT: "The disk quota is used up. {} Free some space and run the command again.",
    errno.EFBIG: "A file has reached the file-size limit (`ulimit -f`). {} Raise the limit.",
    errno.EMFILE: "Too many files are open. {} Raise the limit (`ulimit -n`) and run the command again.",
    errno.ENOMEM: "The machine ran out of memory. {} Free some, or lower the setting compute.workers.",
}
# What DuckDB, Arrow, the loader and the threads say when memory runs out.
_OUT_OF_MEMORY = ("out of memory", "bad_alloc", "failed to map segment", "can't start new thread")


def machine_limit(error: BaseException | None) -> str | None:
    """Say which limit of the machine lies behind an error, whichever library has reworded it."""
    while error is not None:
        said = str(error).lower()
        if isinstance(error, MemoryError) or any(words in said for words in _OUT_OF_MEMORY):
            return _MACHINE_LIMITS[errno.ENOMEM]
        for number, text in _MACHINE_LIMITS.items():
            if getattr(error, "errno", None) == number or os.strerror(number).lower() in said:
                return text
        error = error.__cause__ or error.__context__
    return None


def explain(error: Exception) -> str:
    """Word any error for a user."""
    if limit := machine_limit(error):
        return limit.format("Published releases are untouched.")
    if isinstance(error, LedgerError):
        return str(error)
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}. Check the path and its permissions."
    return f"{type(error).__name__}: {error}\nThis is a bug. `carbonledger --debug ...` shows where."
