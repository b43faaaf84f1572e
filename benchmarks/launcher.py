"""Runs a command and prints its cost as JSON: launcher.py UNTIL CAP_MB COMMAND...

A process's peak memory counts that of its parent, so this one imports next to nothing.
"""

import json
import os
import resource
import signal
import subprocess
import sys
import time

if __name__ == "__main__":
    until, cap_mb, *command = sys.argv[1:]
    if cap := int(cap_mb) * 1_000_000:
        resource.setrlimit(resource.RLIMIT_DATA, (cap, cap))
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job would pass on ignoring it
    started, ready, errors = time.perf_counter(), 0.0, ""
    output = subprocess.PIPE if until else subprocess.DEVNULL
    process = subprocess.Popen(
        command, stdout=output, stderr=subprocess.STDOUT if until else subprocess.PIPE, errors="replace"
    )
    for line in process.stdout or process.stderr or ():
        errors = (errors + line)[-4000:]
        if until and until in line and not ready:
            ready = time.perf_counter()
            process.send_signal(signal.SIGINT)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = (ready or time.perf_counter()) - started
    megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    code = 0 if ready else os.waitstatus_to_exitcode(status)
    print(json.dumps([seconds, usage.ru_utime + usage.ru_stime, megabytes, code, errors]))
