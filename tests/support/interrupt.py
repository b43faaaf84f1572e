"""Interrupts an update at each of its writes in turn: `python -m tests.support.interrupt HOME OUT`.

OUT/kill and OUT/full get a copy of the home as each kill or full disk left it. Each update is a fork, which
spares it the imports.
"""

import errno
import itertools
import os
import shutil
import signal
import sys
from pathlib import Path

import tasks.update  # noqa: F401
from carbonledger_base.home import Home
from tests.support.gate import without_reports
from tests.support.running import cli


def _fork_update(home, at_write):
    """Start an update that calls `at_write(number)` before each of its writes, and give its process id."""
    if child := os.fork():
        return child
    numbers = itertools.count(1)

    def watch(event, arguments):
        if event in ("os.rename", "os.mkdir", "os.remove") and str(arguments[0]).startswith(str(home)):
            is_idle = os.path.exists(arguments[0]) == (event == "os.mkdir")  # noqa: PTH110
            if not is_idle and ".cache" not in str(arguments[0]):
                at_write(next(numbers))

    sys.addaudithook(watch)
    ran = cli(home, "update", "--offline", "--direct")
    home.with_suffix(".txt").write_text(f"{ran.code} {ran.err}")
    os._exit(0)


def _homes_after_a_kill(home, out):
    """A stopped process has left on the disk just what a killed one has, so one update shows every kill."""
    child = _fork_update(home, lambda _: os.kill(os.getpid(), signal.SIGSTOP))
    writes = 0
    while os.WIFSTOPPED(status := os.waitpid(child, os.WUNTRACED)[1]):
        writes += 1
        try:
            shutil.copytree(home, out / str(writes))
        finally:
            os.kill(child, signal.SIGCONT)
    assert status == 0 and (told := home.with_suffix(".txt").read_text()).startswith("0"), status or told
    return writes


def _homes_after_a_full_disk(home, out, writes):
    for fatal in range(1, writes + 1):

        def fail(number, fatal=fatal):
            if number == fatal:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

        assert os.waitpid(_fork_update(shutil.copytree(home, out / str(fatal)), fail), 0)[1] == 0


if __name__ == "__main__":
    home, out = map(Path, sys.argv[1:])
    with without_reports():
        # This update runs to its end. It counts the writes and fills the cache, so the others only publish.
        finished = shutil.copytree(home, home.with_name("finished"))
        writes = _homes_after_a_kill(finished, out / "kill")
        shutil.copytree(Home(finished).cache, Home(home).cache, dirs_exist_ok=True)
        _homes_after_a_full_disk(home, out / "full", writes)
