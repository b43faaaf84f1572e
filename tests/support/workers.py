"""Functions for a test cluster's workers, which can import them from here."""

import os
import signal


def after_one_death(function, folder, fatal, numbered):
    """Run a numbered chunk. The first worker to reach `fatal` kills itself; each leaves its process id."""
    number, chunk = numbered
    (folder / f"{number}.{os.getpid()}").touch()
    if number == fatal and not (folder / "killed").exists():
        (folder / "killed").write_text(str(os.getpid()))
        os.kill(os.getpid(), signal.SIGKILL)
    return function(chunk)


def fail(chunk):
    raise ValueError(f"chunk {chunk} is bad")
